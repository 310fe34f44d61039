"""Finds the files of the meters below the head: readings whose ids are those of transformers, switches or lines."""

import re

import numpy as np

from gridloss.columns.measurements import NETWORK_METER_SERIES, NETWORK_METERS
from gridloss.init import remarks
from gridloss.init.file import MOST, File, quiet
from gridloss.init.found import Folder, Found, values_of
from gridloss.network.heads import inner_heads
from gridloss.read.formats.sheet import distinct
from gridloss.read.network_meters import hourly_rows
from gridloss.read.tables.coverage import missing_groups
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.wide import lengthen
from gridloss.settings.source import Options

_BRANCHES = ("transformers", "switches", "regulators", "lines")
_NAMES = r"network meters|macro ?med|totalizador"
_SAMPLED_ROWS = 3000


def take_network_meters(folder: Folder) -> None:
    """By its columns alone, such a file passes for a head's, a plant's or the customers'."""
    roles = {item.file: item for item in folder.found}
    for file in folder.files:
        role = roles.get(file)
        if file.drawn or file.settled or (role and _is_surely(role)):
            continue
        item, names = _as_meters(file)
        is_linked = bool(names) and len(names & _branch_ids(folder, file)) >= MOST * len(names)
        if is_linked or (names and re.search(_NAMES, file.name)):
            item.reasons = [remarks.FOR_COLUMNS, remarks.FOR_LINKS if is_linked else remarks.FOR_NAME]
            folder.found = [*(other for other in folder.found if other is not role), item]


def _is_surely(role: Found) -> bool:
    """A layer that says where its rows are. Customers also name their transformer, but have ids of their own."""
    if role.table.geometry is None:
        return False
    own_id, meter = role.cells("id"), Found(role.file, NETWORK_METERS).cells("meter")
    return bool(role.matched.keys() & {"node", "from_node", "kva"}) or (own_id is not None and own_id is not meter)


def _as_meters(file: File) -> tuple[Found, set[str]]:
    """The file as meters' readings, and the meters that its first rows name. None, if it lacks the columns."""
    sheet = file.sheet.take(np.arange(min(len(file), _SAMPLED_ROWS)))
    table = NETWORK_METER_SERIES if hourly_rows(sheet, Options()).any() else NETWORK_METERS
    item, names = Found(file, table), set[str]()
    for long, options in lengthen(sheet, table, Options(), quiet()):
        matched = match_headers(long, table, options, quiet())
        if not missing_groups(table, set(matched)):
            item.wide = bool(options.columns)
            names.update(distinct(long.cells[matched["meter"].headers[0]])[0].to_pylist())
    return item, {name.casefold().removeprefix("line.").removeprefix("transformer.") for name in names}


def _branch_ids(folder: Folder, besides: File) -> set[str]:
    """Those that are not also a feeder's, a plant's or a customer's."""

    def ids_in(*layers: str, column: str = "id") -> set[str]:
        return values_of([item for item in folder.of(*layers) if item.file is not besides], column)

    branches = ids_in(*_BRANCHES)
    others = ids_in("sources", "generators", "customers") | ids_in(*_BRANCHES, column="feeder")
    if (model := folder.model) is not None:
        branches |= {name for table in ("trafo", "switch", "line") for name in model[table]["name"]}
        others |= {*inner_heads(model), *model["ext_grid"]["name"], *model["sgen"]["name"]}
    return {str(name).casefold() for name in branches - others}
