"""The result tables of `[works]`."""

from gridloss.columns.results import ResultTable

TABLES: dict[str, ResultTable] = {}
