"""What the rows of a typed table must be, whether a study names it or a caller passes it."""

import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.method.total_rows import row_names, without_totals
from gridloss.findings import Findings

_NON_TECHNICAL = r"(?i)\b(?:non?|n[aã]o)[\s_-]*t[eé]ch?nic"


def each_once(table: pd.DataFrame, name: str, keys: list[str], findings: Findings) -> pd.DataFrame:
    """The table without the total rows that a spreadsheet usually has."""
    if table.empty:
        if not any(finding.severity == "error" and finding.layer == name for finding in findings):
            findings.add(messages.NO_ROWS, name)
        return table
    table = without_totals(table.reset_index(drop=True), name, keys, findings)
    if len(table):
        names = row_names(table, keys)
        findings.add_each(messages.TWICE, name, names[names.duplicated()])
    return table


def check_rows(categories: pd.DataFrame | None, losses: pd.DataFrame | None, findings: Findings) -> None:
    """Some energy must be billed, and the non-technical loss is neither a category nor a technical loss."""
    if categories is not None and len(categories) and not categories["mwh"].sum() > 0:
        findings.add(messages.NO_ROWS, "categories")
    for layer, table, column in (("categories", categories, "category"), ("technical_losses", losses, "item")):
        if table is not None:
            names = table[column].dropna().astype(str)
            findings.add_each(messages.NON_TECHNICAL_ROW, layer, names[names.str.contains(_NON_TECHNICAL)])
