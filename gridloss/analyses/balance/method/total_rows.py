"""Finds the rows of a typed table that are sums of others, as spreadsheets and published tables have."""

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.columns.totals import IS_TOTAL, ROUNDING, SAYS_TOTAL
from gridloss.findings import Findings

_AMOUNTS = ("mwh", "month_mwh", "mw", "energy_mwh", "loss_kw", "mva")


def row_names(table: pd.DataFrame, keys: list[str]) -> pd.Series:
    return table[keys].fillna("").astype(str).agg(" ".join, axis=1).str.split().str.join(" ")


def without_totals(table: pd.DataFrame, layer: str, keys: list[str], findings: Findings) -> pd.DataFrame:
    """A row called "Total" is one. So is a row such as "Total LV", if its energy is the sum of others."""
    cells, names = table[keys].fillna("").astype(str), row_names(table, keys)
    is_total = cells.apply(lambda column: column.str.fullmatch(IS_TOTAL)).any(axis=1)
    # A category whose only block is called "Total" is no sum of others.
    is_total &= cells[keys[0]].str.fullmatch(IS_TOTAL) | cells[keys[0]].duplicated(keep=False)
    is_total &= len(table) > 1
    is_category = pd.Series(False, table.index)
    if "block" in keys:
        in_blocks = _energy_of_its_blocks(table[~is_total]).reindex(table.index)
        is_category |= np.isclose(table["mwh"], in_blocks, rtol=ROUNDING)
        differs = in_blocks.notna() & ~is_category
        findings.add_each(
            messages.BESIDE_BLOCKS, layer, names[differs], mwh=table["mwh"][differs], blocks=in_blocks[differs]
        )
        is_total |= is_category
        # Its energy is in the blocks, but its load factor does not follow from theirs.
        own_factor = table["load_factor"].where(is_total).groupby([table["category"], table["level"]])
        table = table.assign(category_load_factor=own_factor.transform("first"))
    suspect = cells[keys[0]].str.contains(SAYS_TOTAL) & ~is_total
    if suspect.any():
        parts = table[~is_total & ~suspect]
        is_total |= suspect & table.apply(_is_a_sum, axis=1, parts=parts)
        beside_others = table["level"].isin(parts["level"]) if "level" in keys else len(parts) > 0
        findings.add_each(messages.PERHAPS_TOTAL, layer, names[suspect & ~is_total & beside_others])
    findings.add_each(messages.TOTAL_ROW, layer, names[is_total & ~is_category])
    findings.add_each(messages.CATEGORY_ROW, layer, names[is_category])
    return table[~is_total].reset_index(drop=True)


def _energy_of_its_blocks(categories: pd.DataFrame) -> pd.Series:
    """A published table prints each category, without a block, above the blocks that add up to it. Else NaN."""
    no_block = categories["block"].isna()
    in_blocks = categories["mwh"].mask(no_block).groupby([categories["category"], categories["level"]]).transform("sum")
    return in_blocks.where(no_block & (in_blocks > 0))


def _is_a_sum(row: pd.Series, parts: pd.DataFrame) -> bool:
    """Of all the parts, of those at its level or voltage, or of a run of them just above or below it."""
    column = next((name for name in _AMOUNTS if pd.notna(row.get(name))), None)
    if column is None or not row[column] > 0:
        return False
    amounts = parts[column].fillna(0)
    above, below = amounts[amounts.index < row.name], amounts[amounts.index > row.name]
    alike = [amounts[parts[key] == row[key]].sum() for key in ("level", "kv") if key in parts]
    sums = [amounts.sum(), *alike, *above[::-1].cumsum(), *below.cumsum()]
    return bool(np.isclose(sums, row[column], rtol=ROUNDING).any())
