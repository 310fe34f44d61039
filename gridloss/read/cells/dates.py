"""Dates and times of day as people write them, before any time zone."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.arrays import take
from gridloss.columns.words import MONTHS
from gridloss.findings import Kind
from gridloss.read.formats.sheet import Report, distinct, holds, matches
from gridloss.read.names import key

DAY_S = 86_400
_EXCEL_DAYS_TO_1970 = 25_569
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:h.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)?"
    r"\s*(?:hrs?\.?|h)?\s*(?P<half>[ap]\.?\s?m\.?)?"
)
_STAMP = (
    r"^(?:[a-zà-ü]+(?:-feira)?\.?,?\s+)??(?P<a>\d{1,4}|[a-zà-ü]{3,})"
    r"(?:\s+de\s+|\.?[-/. ]\s*)(?P<b>\d{1,2}|[a-zà-ü]{3,})"
    r"(?:\s+del?\s+|\.?[-/., ]\s*)(?P<c>\d{1,4})(?:(?:t|,?\s+|\s+-\s+|_)" + _CLOCK + r")?"
    r"\s*(?P<offset>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?$"
)
_COMPACT = r"^((?:19|20)\d\d)(\d\d)(\d\d)"

NOT_A_TIME = Kind(
    "time_unreadable",
    "error",
    "{value!r} is not a date and time{order}. Write it as 2024-12-31 23:00 or 31/12/2024 23:00.",
    "{value!r} no es una fecha y hora{order}. Escríbala como 2024-12-31 23:00 o 31/12/2024 23:00.",
)
AMBIGUOUS = Kind(
    "date_ambiguous",
    "error",
    "{value!r} may have the day or the month first, and no other date in the file says which. "
    'Set date_order = "dmy" (day first), "mdy" or "ymd" for this file.',
    "{value!r} puede llevar primero el día o el mes, y ninguna otra fecha del archivo indica cuál. "
    'Indique date_order = "dmy" (primero el día), "mdy" o "ymd" para este archivo.',
)
NOT_A_CLOCK = Kind(
    "clock_unreadable",
    "error",
    "{value!r} is not a time of day. Write it as HH:MM, from 00:00 to 24:00.",
    "{value!r} no es una hora del día. Escríbala como HH:MM, de 00:00 a 24:00.",
)
# A longer number fits no column of whole numbers.
_MOST_DIGITS = 18


class Stamps(NamedTuple):
    """Seconds, NaN where absent: from 1970 to each day, from its midnight, and of the offset from UTC if written."""

    day: np.ndarray
    clock: np.ndarray
    offset: np.ndarray


def shown_order(columns: list[pa.Array]) -> str | None:
    """The order of day and month that the dates of a file prove, if any does."""
    pattern = r"^(?:[a-zà-ü]+\.?,?\s+)?(?P<a>\d\d?)[-/. ](?P<b>\d\d?)[-/. ]\d"
    texts = pa.concat_arrays([distinct(cells)[0] for cells in columns])
    starts = pc.if_else(
        pc.utf8_is_digit(pc.utf8_slice_codeunits(texts, 0, 1)), pc.utf8_slice_codeunits(texts, 0, 7), texts
    )
    parts = pc.extract_regex(pc.utf8_lower(pc.unique(starts)), pattern)
    day_first, month_first = ((_numbers(pc.struct_field(parts, name)) > 12).sum() for name in "ab")
    return None if not day_first + month_first else "dmy" if day_first >= month_first else "mdy"


def read_stamps(cells: pa.Array, header: str, order: str | None, report: Report, *, stated: bool = False) -> Stamps:
    """A column of dates, with or without their time. `stated` is that the study gives the `order`."""
    texts, places = distinct(cells)
    colons = pc.unique(pc.find_substring(texts, ":")).to_pylist()
    if len(texts) > 200 and len(colons) == 1 and colons[0] > 8 and _is_cut_at(texts, colons[0] - 3):
        # Thousands of stamps of one width are a few days and a few times of day, which are far quicker to read.
        days, day_places = distinct(pc.utf8_slice_codeunits(texts, 0, colons[0] - 3))
        hours, hour_places = distinct(pc.utf8_slice_codeunits(texts, colons[0] - 2))
        dated, doubtful = _parse(days, order, stated)
        timed, _ = _parse(pc.binary_join_element_wise("2000-01-01", hours, " "), None, stated)
        day, doubtful = dated.day[day_places] + 0 * timed.day[hour_places], doubtful[day_places]
        stamps = Stamps(day, timed.clock[hour_places], timed.offset[hour_places])
    else:
        stamps, doubtful = _parse(texts, order, stated)
    if doubtful.any():
        report.cells(AMBIGUOUS, np.arange(len(cells)) == np.argmax(places == np.argmax(doubtful)), header, cells)
        return Stamps(*np.full((3, len(cells)), np.nan))
    wrong = take(np.isnan(stamps.day), places, missing=False)
    report.cells(NOT_A_TIME, wrong, header, cells, order=f" ({order})" if order else "")
    return Stamps(*(take(values, places, missing=np.nan) for values in stamps))


def _is_cut_at(texts: pa.Array, place: int) -> bool:
    is_ascii = pc.all(pc.string_is_ascii(texts)).as_py()
    return is_ascii and set(pc.unique(pc.utf8_slice_codeunits(texts, place, place + 1)).to_pylist()) <= {" ", "T"}


def _parse(texts: pa.Array, order: str | None, stated: bool) -> tuple[Stamps, np.ndarray]:
    """The stamps, with no day where one is unreadable, and which of them have two readings."""
    texts = pc.replace_substring_regex(pc.utf8_lower(texts), r"[\x{a0}\x{202f}]", " ")
    with_clock = _COMPACT + r"[t _]?(\d\d)(\d\d)(?:\d\d)?(z|[+-]\d{4})?$"
    texts = pc.replace_substring_regex(texts, with_clock, r"\1-\2-\3 \4:\5\6")
    texts = pc.replace_substring_regex(texts, _COMPACT + r"($|\s)", r"\1-\2-\3\4")
    parts = pc.extract_regex(texts, _STAMP)
    first, second, third = (pc.struct_field(parts, name) for name in "abc")
    a, b, c = _month_numbers(first), _month_numbers(second), _numbers(third)
    first_named, second_named = holds(pc.utf8_is_alpha(first)), holds(pc.utf8_is_alpha(second))
    year_first = (a > 999) | (order == "ymd")
    month_first = first_named | ((order == "mdy") & ~second_named)
    year, day = np.where(year_first, a, c), np.where(year_first, c, np.where(month_first, b, a))
    month = np.where(month_first & ~year_first, a, b)
    short = year < 100
    year = np.where(short, year + 2000, year)
    doubtful = ~year_first & ~first_named & ~second_named & (np.abs(a - b) > 0) & (order is None)
    # 19-01-31 read day first scatters one year's readings over thirty.
    if short.any() and np.ptp(year[short]) > 10 and not stated:
        doubtful = short
    days, clock = day_seconds(year, month, day), _clock_seconds(parts)
    serial = _numbers(pc.if_else(matches(texts, r"[2-7]\d{4}([.,]\d+)?"), texts, None))
    seconds = np.round((serial - _EXCEL_DAYS_TO_1970) * DAY_S)
    days = np.where(np.isnan(serial), days, seconds // DAY_S * DAY_S)
    clock = np.where(np.isnan(serial), clock, seconds % DAY_S)
    return Stamps(np.where(clock > DAY_S, np.nan, days), clock, _offsets(parts)), doubtful


def read_clock(cells: pa.Array, header: str, report: Report) -> tuple[np.ndarray, bool]:
    """A column of times of day in seconds, and false; or of bare hour or interval numbers, and true."""
    texts, places = distinct(cells)
    texts = pc.replace_substring_regex(pc.utf8_lower(texts), r"[\x{a0}\x{202f}]", " ")
    # Excel dates a bare time on its day zero, and 24:00 on the day after.
    texts = pc.replace_substring_regex(texts, r"^1900-01-01( 00:00:00)?$", "24:00")
    texts = pc.replace_substring_regex(
        texts, r"^(?:1899-12-3[01]|1900-01-0[01]|1970-01-01|30[-/]12[-/]1899|12/30/1899) |\s*(?:-|a)\s*\d\d?:\d\d$", ""
    )
    texts = pc.replace_substring_regex(texts, r"^pt0*(\d\d?)h(\d\d)m(\d\d)s$", r"\1:\2:\3")  # OpenDocument
    texts = pc.replace_substring_regex(texts, r"^(?:h|he|hora|hour)\s*(\d+)$|^(\d+)[.,]0$", r"\1\2")
    numbers = _numbers(pc.if_else(matches(texts, r"\d{1,4}|0[.,]\d+"), texts, None))
    if len(texts) and not np.isnan(numbers).any():
        if (numbers % 1).any() and numbers.max() <= 1:
            return take(np.round(numbers * DAY_S), places, missing=np.nan), False
        if numbers.max() <= 100 or (numbers.max() <= 300 and (numbers % 100 >= 60).any()):
            return take(numbers, places, missing=np.nan), True
        texts = pa.array([f"{int(number) // 100}:{int(number) % 100:02}" for number in numbers])
    seconds = _clock_seconds(pc.extract_regex(texts, f"^{_CLOCK}$"))
    wrong = ~(seconds <= DAY_S)
    report.cells(NOT_A_CLOCK, take(wrong, places, missing=False), header, cells)
    return take(np.where(wrong, np.nan, seconds), places, missing=np.nan), False


def month_and_year(text: str) -> tuple[int, int | None] | None:
    """A month written as a name, "2024-03", "03/2024", "mar-24", or the date of its first or last day."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"^(20\d\d)(\d\d)$", r"\1-\2", re.sub(r"[ T]\d\d?:\d\d.*", "", text)))
    named = [MONTHS[key(word)] for word in words if key(word) in MONTHS]
    numbers = [int(word) for word in words if word.isdecimal() and len(word) <= _MOST_DIGITS]
    if len(named) == 1 and len(numbers) <= 2:
        year = max(numbers) if numbers and max(numbers) > 1900 else numbers[-1] + 2000 if numbers else None
        return named[0], year
    years, rest = [number for number in numbers if number > 1900], [number for number in numbers if number <= 1900]
    if len(numbers) < len(words) or len(years) != 1 or len(rest) not in (1, 2):
        return None
    if len(rest) == 1 or numbers[0] > 1900:
        return rest[0], years[0]
    if 1 in rest or max(rest) > 12:
        return (min(rest) if max(rest) > 12 else max(rest)), years[0]
    return None


def day_seconds(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Seconds from 1970 to the start of each day, NaN where there is no such day."""
    valid = (year >= 1900) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (days.astype("datetime64[M]") == months), days.astype(np.int64) * float(DAY_S), np.nan)


def whole_numbers(cells: pa.Array) -> np.ndarray:
    """A column of years, months or days, in which a month may be named."""
    texts, places = distinct(cells)
    return take(_month_numbers(texts), places, missing=np.nan)


def _numbers(texts: pa.Array) -> np.ndarray:
    digits = pc.if_else(matches(texts, r"\d+([.,]\d+)?"), pc.replace_substring(texts, ",", "."), None)
    return digits.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)


def _month_numbers(texts: pa.Array) -> np.ndarray:
    numbers = _numbers(texts)
    named = np.isnan(numbers) & holds(texts.is_valid())
    numbers[named] = [MONTHS.get(key(name), np.nan) for name in texts.filter(named).to_pylist()]
    return numbers


def _clock_seconds(parts: pa.Array) -> np.ndarray:
    """NaN where no time is written, and infinite where it is impossible."""
    hour, minute, second = (_numbers(pc.struct_field(parts, name)) for name in ("hour", "minute", "second"))
    half = pc.struct_field(parts, "half")
    morning, afternoon = matches(half, "a.*"), matches(half, "p.*")
    hour = np.where((morning | afternoon) & (hour <= 12), hour % 12 + 12 * afternoon, hour)
    seconds = hour * 3600 + np.nan_to_num(minute) * 60 + np.round(np.nan_to_num(second))
    return np.where((minute >= 60) | (second >= 61), np.inf, seconds)


def _offsets(parts: pa.Array) -> np.ndarray:
    def seconds(text: str) -> float:
        found = re.search(r"([+-])(\d\d?):?(\d\d)?$", text)
        return (-1 if found[1] == "-" else 1) * (int(found[2]) * 3600 + int(found[3] or 0) * 60) if found else 0

    texts, places = distinct(pc.struct_field(parts, "offset"))
    return np.array([*map(seconds, texts.to_pylist()), np.nan])[places]


def to_times(seconds: np.ndarray) -> pd.DatetimeIndex:
    """Seconds from 1970 as times, NaT where NaN."""
    missing = np.isnan(seconds)
    nanoseconds = np.where(missing, 0, seconds).astype(np.int64) * 10**9
    return pd.DatetimeIndex(np.where(missing, np.iinfo(np.int64).min, nanoseconds).view("datetime64[ns]"))
