"""Finds which columns say when each bill is, where a table has a row for each bill.

Headers only rank the candidates. The cells decide: they must be months or dates, and change between one id's rows.
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.columns.spec import Column, InputTable, words
from gridloss.findings import Findings
from gridloss.read.cells.months import read_month
from gridloss.read.formats.sheet import Report, Sheet, as_text, holds, is_numeric, matches
from gridloss.read.names import tokens
from gridloss.read.tables.conform import conform
from gridloss.settings.source import Options

PARTS = ("month", "year", "start", "end")
# The months that one numbered period holds.
MONTHS_IN = {"bimestre": 2, "trimestre": 3, "quarter": 3}
# From weekly readings to one each half year.
USUAL_DAYS = (6, 190)

_SAMPLED_IDS = 200
_DAY = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"
_RANGE = rf"(?:del? )?(?P<start>{_DAY}) *(?:[-–]|al?|to|até|hasta) *(?P<end>{_DAY})"
_MONTH = words("mes month anomes mesano periodo period per competencia referencia ref bimestre trimestre quarter")
_YEAR = words("ano anio anho year yr ejercicio exercicio gestion periodo")
_DATE = words("fecha fec fch f data dt date desde hasta from to ate periodo period")
_START = words("desde inicio inicial ini anterior ant from start begin previous prev prior")
_END = words("hasta fin final fim termino ate actual atual act to end current")
_READING = words("lectura lect lec leitura leit read reading medicion medicao toma")
_LATER = words("vencimiento vencimento venc vto due pago pagamento payment proxima proximo prox next corte")


class Periods(NamedTuple):
    """The header of each of `PARTS` that is used, and the order of day and month in their dates."""

    headers: dict[str, str]
    date_order: str | None = None


def with_ranges_split(sheet: Sheet) -> Sheet:
    """A column of "10/01/2025 - 09/02/2025" becomes one for each date."""
    for header, cells in sheet.cells.items():
        if not is_numeric(cells) and _mostly(as_text(cells[:200]), _RANGE):
            dates = pc.extract_regex(as_text(cells), f"(?i){_RANGE}")
            split = {f"{header} {part}": pc.struct_field(dates, part) for part in ("start", "end")}
            return replace(sheet, cells={name: kept for name, kept in sheet.cells.items() if name != header} | split)
    return sheet


def find_periods(sheet: Sheet, ids: pa.Array, free: list[str], options: Options) -> Periods | None:
    """A billing month comes first, then two reading dates, then one, then any other month or date."""
    chosen = holds(pc.is_in(ids, ids.drop_null().unique()[:_SAMPLED_IDS]))
    sample = sheet.take(np.flatnonzero(chosen))
    owners = ids.filter(chosen).to_numpy(zero_copy_only=False)
    texts = {header: as_text(sample.cells[header]) for header in free}
    changing = [header for header in free if _changes(texts[header], owners)]
    years = [header for header in free if _says(header, _YEAR) and _mostly(texts[header], r"(19|20)\d\d")]
    year = {"year": years[0]} if years else {}

    if stated := {part: options.columns[part] for part in PARTS if options.columns.get(part)}:
        if "month" in stated:
            return Periods(year | stated)
        return Periods(stated, options.date_order or _dates(sample, stated.get("end", ""), owners, options)[1])

    dates = {}
    for header in changing:
        is_serial = _says(header, _DATE) and _mostly(texts[header], r"[2-7]\d{4}(\.\d+)?")
        if is_serial or _mostly(texts[header], r".*\w[-/. ]+\w+[-/., ]+\w.*|20\d{6}"):
            days, order = _dates(sample, header, owners, options)
            if days is not None:
                dates[header] = (days, order)
    ranked = sorted(dates, key=lambda header: (_says(header, _LATER), not _says(header, _READING)))
    ends = [header for header in ranked if _says(header, _END) and not _says(header, _LATER)]
    # "De" starts a period only as the last word: "Período de", but "Fecha de lectura".
    starts = [header for header in ranked if _says(header, _START) or tokens(header)[-1:] == ("de",)]
    ends = [header for header in (*ends, *ranked) if header not in starts]
    pair = {"start": starts[0], "end": ends[0]} if starts and ends else {}

    months = [header for header in changing if header not in pair.values() and _holds_months(header, texts[header])]
    named = [header for header in months if _says(header, _MONTH)]
    if named:
        best = min(named, key=lambda header: min(_MONTH.index(word) for word in _words(header) if word in _MONTH))
        return Periods(year | {"month": best})
    if pair:
        return Periods(pair, dates[pair["end"]][1] or dates[pair["start"]][1])
    # Excel stores a month as its first day.
    for header in ranked[:1]:
        days, order = dates[header]
        if header in ends and (_says(header, _READING) or (days.dropna().dt.day > 1).any()):
            return Periods({"end": header}, order)
        if header in starts and (days.dropna().dt.day > 1).any():
            return None
        return Periods({"month": header})
    return next((Periods(year | {"month": header}) for header in months if not _is_full_date(texts[header])), None)


def _says(header: str, names: tuple[str, ...]) -> bool:
    return not set(_words(header)).isdisjoint(names)


def _words(header: str) -> tuple[str, ...]:
    """Databases join the words of a header: "FechaLectura", "MESFACT"."""
    return tokens(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=^MES)(?=[A-Z]{3})|(?<=^FECHA)|(?<=^ANIO)", " ", header))


def _mostly(texts: pa.Array, pattern: str) -> bool:
    filled = texts.drop_null()
    return len(filled) > 0 and matches(filled, pattern).mean() > 0.8


def _is_full_date(texts: pa.Array) -> bool:
    return _mostly(texts, r"\d+[-/.]\w+[-/.]\d+.*")


def _changes(texts: pa.Array, owners: np.ndarray) -> bool:
    different = pd.Series(texts.to_numpy(zero_copy_only=False)).groupby(owners).nunique()
    return bool((different > 1).mean() > 0.3)


def _holds_months(header: str, texts: pa.Array) -> bool:
    """Numbers alone, such as 3 or 2403, are months only under a header that says so."""
    if _says(header, _MONTH) and _mostly(texts, r"0?[1-9]|1[0-2]"):
        return True
    if not _says(header, _MONTH) and _mostly(texts, r"[\d.,]+") and not _mostly(texts, r"20\d\d(0[1-9]|1[0-2])"):
        return False
    filled = texts.drop_null().unique().to_pylist()[:200]
    return bool(np.mean([read_month(text) is not None for text in filled]) > 0.7)


def _dates(sample: Sheet, header: str, owners: np.ndarray, options: Options) -> tuple[pd.Series | None, str | None]:
    """The column's dates if they come as bills do, and their order: 05/01, 05/02, 05/03 are months apart, not days."""
    table = InputTable("", "", (Column("day", "time", ""),))
    fitting: list[tuple[int, pd.Series, str | None]] = []
    for order in [options.date_order] if options.date_order else ["dmy", "mdy"]:
        stated = Options.model_validate({"columns": {"day": header}, "date_order": order})
        days = conform(sample, table, stated, Report(Findings(), "", "")).frame["day"]
        rows = pd.DataFrame({"id": owners, "day": days}).dropna().drop_duplicates().sort_values("day")
        gap = rows.groupby("id")["day"].diff().dt.days
        if gap.notna().any() and USUAL_DAYS[0] <= gap.median() <= USUAL_DAYS[1]:
            regular = int(gap.between(0.75 * gap.median(), 1.25 * gap.median()).sum())
            fitting.append((regular, days, order))
    if not fitting:
        return None, None
    regular, days, best = max(fitting, key=lambda fit: fit[0])
    # Where both orders fit alike, the reader of dates takes the one that they show, or asks for it.
    is_clear = sum(fit[0] > 0.8 * regular for fit in fitting) == 1
    return days, best if is_clear else None
