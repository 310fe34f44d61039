"""The energy and power balance, and its loss factors.

The method is that of ENEE Distribución's "Balance de Energía y Potencia" for April 2019, section 3.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gridloss.formulas import ratio

LOSS_LEVELS = ("substation", "mv", "lv")
_UNITS = ["mwh", "mw"]
_BALANCE_COLUMNS = ["item", "mwh", "mw", "kind", "level", "category", "block", "load_factor", "simultaneity"]


@dataclass(frozen=True)
class Supply:
    """What enters in `hours`: at the substations' HV side, and from generators. MW are at the system's peak."""

    hours: float
    input_mwh: float
    input_mw: float
    generation_mwh: float = 0.0
    generation_mw: float = 0.0

    @property
    def input(self) -> np.ndarray:
        return np.array([self.input_mwh, self.input_mw])

    @property
    def generation(self) -> np.ndarray:
        return np.array([self.generation_mwh, self.generation_mw])


def coincident_mw(mwh: Any, load_factor: Any, simultaneity: Any, hours: float) -> Any:
    """A category's demand at the system's peak: E / (FC · t) · FSE."""
    return mwh / (load_factor * hours) * simultaneity


def draw_balance(
    supply: Supply, losses: pd.DataFrame, categories: pd.DataFrame, non_technical_mwh: float | None = None
) -> dict[str, pd.DataFrame]:
    """The tables `balance`, `balance_losses`, `balance_categories` and `loss_factors`.

    `losses` has item, level, mwh and mw; `categories` has category, block, level, mwh, load_factor and simultaneity.
    Given `non_technical_mwh`, billed energy is what remains, shared among the categories in proportion. Otherwise
    their energy stands, and the non-technical loss is what remains. In power it is always what remains.
    """
    lost = {level: _total(losses, level) for level in LOSS_LEVELS}
    delivered = supply.input + supply.generation - sum(lost.values())
    billed = categories.assign(given_mwh=categories["mwh"])
    if non_technical_mwh is not None:
        billed["mwh"] *= (delivered[0] - non_technical_mwh) / billed["mwh"].sum()
    demand_mw = coincident_mw(billed["mwh"], billed["load_factor"], billed["simultaneity"], supply.hours)
    billed["mw"] = demand_mw.where(billed["mwh"] != 0, 0.0)

    mv_billed, lv_billed = _total(billed, "mv"), _total(billed, "lv")
    non_technical = delivered - mv_billed - lv_billed
    lv_input = lv_billed + lost["lv"] + non_technical
    rows = [
        _row("input", supply.input, "total", "substation"),
        _row("substation_losses", lost["substation"], "loss", "substation"),
        _row("generation", supply.generation, "supply", "mv"),
        _row("mv_input", supply.input + supply.generation - lost["substation"], "total", "mv"),
        _row("mv_losses", lost["mv"], "loss", "mv"),
        _row("mv_billed", mv_billed, "billed", "mv"),
        *_category_rows(billed, "mv"),
        _row("lv_input", lv_input, "total", "lv"),
        _row("lv_losses", lost["lv"], "loss", "lv"),
        _row("non_technical", non_technical, "loss", "lv"),
        _row("lv_billed", lv_billed, "billed", "lv"),
        *_category_rows(billed, "lv"),
    ]
    mv_factor = 1 + ratio(lost["substation"] + lost["mv"], lv_input + mv_billed, otherwise=np.nan)
    lv_factor = 1 + ratio(lost["lv"] + non_technical, lv_billed, otherwise=np.nan)
    first = ["category", "block", "level", "given_mwh", "mwh", "load_factor", "simultaneity", "mw"]
    return {
        "balance": pd.DataFrame(rows, columns=_BALANCE_COLUMNS),
        "balance_losses": _losses_by_level(supply, losses, non_technical),
        "balance_categories": billed[[*first, *billed.columns.difference(first)]].reset_index(drop=True),
        "loss_factors": _factor_table(mv_factor, lv_factor),
    }


def _total(table: pd.DataFrame, level: str) -> np.ndarray:
    """MWh and MW. One unknown figure makes its sum unknown."""
    return table.loc[table["level"] == level, _UNITS].to_numpy(float).sum(axis=0)


def _row(item: str, amounts: Any, kind: str, level: str | None, **more: Any) -> dict[str, Any]:
    return {"item": item, "mwh": amounts[0], "mw": amounts[1], "kind": kind, "level": level, **more}


def _category_rows(billed: pd.DataFrame, level: str) -> list[dict[str, Any]]:
    """Each category, and under it its blocks. The factors of a sum of blocks do not follow from theirs."""
    rows = []
    for name, blocks in billed[billed["level"] == level].groupby("category", sort=False):
        factors = blocks[["load_factor", "simultaneity"]].to_dict("records")
        whole = factors[0] if len(blocks) == 1 else {}
        rows.append(_row(f"{level}: {name}", _total(blocks, level), "category", level, category=name, **whole))
        if len(blocks) > 1 or blocks["block"].notna().any():
            for block, amounts, own in zip(blocks["block"].fillna(""), blocks[_UNITS].values, factors, strict=True):
                item = f"{level}: {name}: {block}"
                rows.append(_row(item, amounts, "block", level, category=name, block=block, **own))
    return rows


def _losses_by_level(supply: Supply, losses: pd.DataFrame, non_technical: np.ndarray) -> pd.DataFrame:
    """Each loss as a share of all that enters, generation included."""
    technical = losses[_UNITS].to_numpy(float).sum(axis=0)
    entering = supply.input + supply.generation
    items = {level: losses[losses["level"] == level].assign(kind="loss").to_dict("records") for level in LOSS_LEVELS}
    rows = [
        _row("input", supply.input, "total", "substation"),
        *items["substation"],
        _row("generation", supply.generation, "supply", "mv"),
        _row("mv_input", entering - _total(losses, "substation"), "total", "mv"),
        *items["mv"],
        *items["lv"],
        _row("technical", technical, "total", None),
        _row("non_technical", non_technical, "remainder", "lv"),
        _row("total_losses", technical + non_technical, "total", None),
    ]
    table = pd.DataFrame(rows, columns=["item", "level", "kind", "mwh", "mw", "origin"])
    table.insert(4, "energy_pct", 100 * ratio(table["mwh"], entering[0], otherwise=np.nan))
    table.insert(6, "power_pct", 100 * ratio(table["mw"], entering[1], otherwise=np.nan))
    return table


def _factor_table(mv: np.ndarray, lv: np.ndarray) -> pd.DataFrame:
    """A cumulative factor carries a billed unit all the way up to the supply."""
    columns = ["energy", "power", "energy_cumulative", "power_cumulative"]
    table = pd.DataFrame([[*mv, *mv], [*lv, *(lv * mv)]], columns=columns)
    table.insert(0, "level", ["mv", "lv"])
    return table
