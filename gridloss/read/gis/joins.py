"""Adds the columns of a table, such as the bills, to the elements of a layer that have the same id."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from gridloss.columns.layers import MONTHLY_KWH
from gridloss.columns.spec import InputTable
from gridloss.findings import Findings, Kind
from gridloss.read.cells.values import read_text_cells
from gridloss.read.formats.sheet import Report, Sheet
from gridloss.read.gis.elements import NAME_REPEATED
from gridloss.read.tables.conform import conform
from gridloss.read.tables.coverage import missing_groups, report_missing
from gridloss.read.tables.headers import match_headers
from gridloss.settings.source import Options
from gridloss.text import Text, some_of

Loaded = tuple[Sheet, Options, Report]

UNMATCHED = Kind(
    "join_rows_unmatched",
    "warning",
    "{count:,} of its {total:,} rows have an id that the layer lacks, and were left out{energy} ({ids}). "
    "Check the ids, and their leading zeros.",
    "{count:,} de sus {total:,} filas tienen un id que no está en la capa, y se omitieron{energy} ({ids}). "
    "Revise los ids y sus ceros iniciales.",
)
NONE_MATCHED = Kind(UNMATCHED.code, "error", UNMATCHED.en, UNMATCHED.es)
WITHOUT_ROW = Kind(
    "join_elements_unmatched",
    "warning",
    "{count:,} elements have no row in {other}, so its columns stay empty for them ({ids}).",
    "{count:,} elementos no tienen fila en {other}, así que sus columnas quedan vacías para ellos ({ids}).",
)
ZEROS_IGNORED = Kind(
    "join_zeros_ignored",
    "repaired",
    "{count:,} ids differ from those of {other} only in their leading zeros, and were joined.",
    "{count:,} ids difieren de los de {other} solo en sus ceros iniciales, y se unieron.",
)
_ENERGY = Text(" with their {kwh:,.0f} kWh", " con sus {kwh:,.0f} kWh")


def with_joins(loaded: list[Loaded], table: InputTable) -> list[Loaded]:
    """The sheets that are not marked `join`, each with the columns that it lacks and a joined one has."""
    layer = [part for part in loaded if not part[1].join]
    for sheet, options, report in loaded:
        if options.join:
            layer = _join(layer, sheet, options, report, table)
    return layer


def _join(layer: list[Loaded], sheet: Sheet, options: Options, report: Report, table: InputTable) -> list[Loaded]:
    optional = tuple(replace(column, required=column.name == "id", default=None) for column in table.columns)
    extra = conform(sheet, replace(table, columns=optional, one_of=()), options, report)
    if "id" not in extra.matched:
        return layer
    ids = extra.frame["id"]
    for repeated in ids[ids.duplicated()].dropna().unique()[:100]:
        report.add(NAME_REPEATED, repeated)
    rows = extra.frame[ids.notna() & ~ids.duplicated()]
    index, used, joined = pd.Index(rows["id"]), np.zeros(len(rows), bool), []
    for own, stated, own_report in layer:
        matched = match_headers(own, table, stated, Report(Findings(), "", ""))
        # Street lights with their nameplate power, say, need no bill.
        complete = bool(table.one_of) and not missing_groups(table, {*matched, *stated.values})
        if "id" not in matched:
            if complete:
                joined.append((own, stated, own_report))
            else:
                taken = [header for match in matched.values() for header in match.headers]
                report_missing(("id",), own, table, taken, own_report)
            continue
        names = read_text_cells(own.cells[matched["id"].headers[0]], table["id"], matched["id"], own_report)
        found = index.get_indexer(names)
        if padded := _match_without_zeros(names, index, found):
            own_report.add(ZEROS_IGNORED, count=padded, other=report.file)
        used[found[found >= 0]] = True
        if (found < 0).any():
            own_report.add(WITHOUT_ROW, count=int((found < 0).sum()), other=report.file, ids=some_of(names[found < 0]))
        added = [name for name in (*extra.matched, *options.values) if name in rows and name not in matched]
        cells = {name: _cells(rows[name], table[name].type).take(pa.array(found, mask=found < 0)) for name in added}
        # The added columns are already in our names, units and codes.
        settled = {option: _without(getattr(stated, option), added) for option in ("columns", "units", "codes")}
        settled["units"] |= {name: "kWh" for name in added if name in MONTHLY_KWH}
        joined.append((replace(own, cells=own.cells | cells), stated.model_copy(update=settled), own_report))
    if not used.all():
        kwh = rows.filter(like="kwh")[~used].sum().sum()
        values = {"count": int((~used).sum()), "total": len(rows), "energy": _ENERGY.fill(kwh=kwh) if kwh else ""}
        report.add(UNMATCHED if used.any() else NONE_MATCHED, **values, ids=some_of(rows["id"][~used]))
    return joined


def _match_without_zeros(names: np.ndarray, index: pd.Index, found: np.ndarray) -> int:
    """Fill in `found` where only leading zeros differ, as Excel drops them, and only one row and one id read so."""
    if (found >= 0).all():
        return 0
    ours, theirs = (pd.Series(ids, dtype=object).str.replace(r"^0+(?=\d+$)", "", regex=True) for ids in (names, index))
    theirs = theirs[~theirs.duplicated(keep=False)]
    places = ours.map(pd.Series(theirs.index, theirs.to_numpy()))
    mended = ((found < 0) & places.notna() & ~ours.duplicated(keep=False)).to_numpy()
    found[mended] = places[mended]
    return int(mended.sum())


def _cells(column: pd.Series, kind: str) -> pa.Array:
    if kind == "clock":
        column = column.map(lambda minutes: f"{minutes // 60:.0f}:{minutes % 60:02.0f}", na_action="ignore")
    elif kind == "phases":
        column = column.replace({"1": "1F", "2": "2F"})
    return pa.array(column, from_pandas=True)


def _without(option: dict[str, object], names: list[str]) -> dict[str, object]:
    return {name: value for name, value in option.items() if name not in names}
