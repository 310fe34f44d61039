"""Finds the header among the first rows of a grid, and makes one name for each column from a header of several rows."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache
from itertools import pairwise
from statistics import median_high

from gridloss.columns.layers import LAYERS
from gridloss.columns.words import ALIASES, BILL_MONTH, COORDINATES, TIME_PARTS
from gridloss.read.formats.limits import check_limit
from gridloss.read.names import key, split_unit, split_zone, tokens, unit_named
from gridloss.read.tables.headers import month_in

ROWS_SEARCHED = 60
UNNAMED = "(unnamed)"
Row = Sequence[str]

_NUMBER = r"-?\d[\d.,]*"
_HOUR = r"(?i)(h|he|hr|hora|hour)?[ _.]*(\d{1,3}|\d\d?:\d\d(:00)?)"
_YEAR = r"\b20\d\d\b"
_TIME_WORDS = {key(name) for name in (*ALIASES["time"], *TIME_PARTS["date"], *TIME_PARTS["hour"])}
# What may stand over the months and say nothing of their quantity.
_PERIOD_WORDS = {"", "meses", "months", *map(key, (*BILL_MONTH, *TIME_PARTS["year"]))}


def find_header(rows: Sequence[Row], expected: Collection[str] = ()) -> tuple[int, list[str]]:
    """How many rows come before the data, and the headers. `expected` are headers that the study names."""
    rows = [[cell.strip().strip("\ufeff") for cell in row] for row in rows[:ROWS_SEARCHED]]
    if not any(map(any, rows)):
        return len(rows), []
    candidates = [_with_labels_below(rows, number, expected) for number in range(len(rows))]
    usual = median_high([sum(map(bool, row)) for row in rows if any(row)][-20:])

    def likeness(number: int) -> float:
        row = candidates[number][1]
        filled = sum(map(bool, row))
        # The column of times, or of row numbers, often has no header.
        corner = usual > 1 and len(row) == usual and not row[0] and all(row[1:])
        follows_text = any(sum(map(bool, above)) >= usual and not _has_number(above) for above in rows[:number])
        names = _but_values(row, rows[candidates[number][0] + 1 :]) if follows_text else row
        return known_headers(names, expected) + 1.5 * (filled + corner >= usual) + 0.1 * (filled > 0)

    first = max(range(len(rows)), key=likeness)
    last, headers = candidates[first]
    check_limit("columns", len(headers))
    above = rows[first - 1] if first else []
    below = rows[last + 1] if last + 1 < len(rows) else []
    named = [header for header in headers if header]
    if len(set(named)) < len(named) and sum(map(bool, above)) > 1:
        headers = _joined(_carried(above), headers)
    elif _continues_header(below):
        headers = _joined(_carried(headers, below), below)
        last += 1
    elif first:
        headers = _with_groups_above(above, headers, below, expected)
    return last + 1, _unique(_with_titles(rows[:first], headers, expected))


def known_headers(row: Row, expected: Collection[str] = ()) -> int:
    """How many of a row's cells are names of columns."""
    stated = _stated(expected)
    names = [name for name in map(str.strip, row[:50]) if name and not name.endswith(":") and not name[0].isdigit()]
    return sum(key(name) in stated or _is_known(name) for name in names)


def _but_values(row: Row, later: Sequence[Row]) -> list[str]:
    """The cells that may be names of columns. NORTE is a value if it recurs, or is beside numbers and over words."""
    others = [other for other in later if other[:2] != row[:2] and any(other)]
    names = []
    for place, cell in enumerate(row[:50]):
        below = [other[place] for other in others if place < len(other) and other[place]]
        is_value = cell in below or (_has_number(row) and not any(text[0].isdigit() for text in below))
        names += [] if is_value else [cell]
    return names


def _has_number(row: Row) -> bool:
    return any(re.fullmatch(_NUMBER, cell) for cell in row[:50])


def _is_known(name: str) -> bool:
    known = _vocabulary()
    return key(name) in known or split_unit(name)[0] in known or key(split_zone(name)[0]) in _TIME_WORDS


def _stated(expected: Collection[str]) -> set[str]:
    return {key(part) for header in expected for part in (header, *re.split(r"\+| - ", header))} - {""}


def _with_labels_below(rows: Sequence[Row], first: int, expected: Collection[str]) -> tuple[int, list[str]]:
    """The last row and the names of a header that starts here, such as "Consumo (kWh)" over "Ene" to "Dic".

    Its other names are merged downwards, so the rows of labels are empty under the first of them.
    """
    lead = next((place for place, cell in enumerate(rows[first]) if cell), 0)
    under_lead = [row[lead] for row in rows[first + 1 : first + 2] if lead < len(row)]
    if under_lead not in ([""], rows[first][lead : lead + 1]):
        return first, list(rows[first])
    # Some programs write a merged cell's text in every cell that it spans.
    top = ["" if cell == before else cell for before, cell in pairwise(["", *rows[first]])]
    for last in range(first + 1, min(first + 3, len(rows))):
        width = max(len(top), len(rows[last]))
        top, labels = _padded(top, width), _padded(rows[last], width)
        labels = ["" if label == cell else label for cell, label in zip(top, labels, strict=True)]
        if any(labels[: lead + 1]) or not any(top) or _continues_header(labels):
            break
        spanned = [bool(label) and not cell for cell, label in zip(top, labels, strict=True)]
        if any(spanned) and not _are_readings(labels, spanned):
            return last, _grouped(_carried(top, labels), labels, expected)
        top = [" ".join(filter(None, pair)) for pair in zip(top, labels, strict=True)]
    return first, list(rows[first])


def _are_readings(labels: Row, spanned: Sequence[bool]) -> bool:
    """Whether a row holds values. The numbers of months or hours count up by one."""
    numbers = [cell for cell in labels if re.fullmatch(_NUMBER, cell)]
    if not all(map(str.isdigit, numbers)):
        return True
    counted = sum(float(later) - float(earlier) == 1 for earlier, later in pairwise(numbers))
    follows_its_group = labels[spanned.index(True) - 1]
    return not follows_its_group or counted * 2 < len(numbers)


def _grouped(groups: Row, labels: Row, expected: Collection[str]) -> list[str]:
    """Each label with what its group adds. Labels that would read the same keep their groups' whole names."""
    stated = _stated(expected)
    names = [
        label if key(label) in stated and labels.count(label) == 1 else _under(group, label)
        for group, label in zip(groups, labels, strict=True)
    ]
    counts = Counter(names)
    whole = _joined(groups, labels)
    return [name if counts[name] == 1 else full for name, full in zip(names, whole, strict=True)]


def _under(group: str, label: str) -> str:
    """One name for a label and the group above it: "Ene (kWh)", "Pérdidas vacío (W)", "X"."""
    if not group or not label:
        return group or label
    if unit_named(label) and len(label) > 1:
        return f"{group} ({label})"
    unit = _unit_in(group)
    suffix = f" ({unit})" if unit and not split_unit(label)[1] else ""
    if _is_month(label):
        year = re.search(_YEAR, group)
        dated = f"{label} {year[0]}" if year and not re.search(r"\d", label) else label
        is_plain = unit or key(re.sub(_YEAR, "", group)) in _PERIOD_WORDS
        return dated + suffix if is_plain else f"{group} ({label})"
    whole = f"{_stem(group)} {label}".strip()
    return (whole if _is_known(whole) else label) + suffix


def _stem(group: str) -> str:
    """Its name without its unit."""
    unit = _unit_in(group)
    return re.sub(rf"[(\[]?\s*\b{re.escape(unit)}\b\s*[)\]]?", "", group).strip() if unit else group


def _with_groups_above(above: Row, headers: list[str], below: Row, expected: Collection[str]) -> list[str]:
    """The header, with the groups and units that the row above sets over some of its columns of numbers."""
    above, below = _padded(above, len(headers)), _padded(below, len(headers))
    lead = next((place for place, header in enumerate(headers) if header), 0)
    if any(above[: lead + 1]):  # a title
        return headers
    named = []
    for own, group, header, value in zip(above, _carried(above), headers, below, strict=False):
        is_free = header and key(header) not in _stated(expected) and re.fullmatch(r"[-\d.,]*", value)
        is_its_unit = unit_named(own) and len(own) > 1
        completes = _stem(group) and _is_known(f"{_stem(group)} {header}")
        is_label = (completes or not _is_known(header)) and not header[:1].isdigit()
        name = _under(group, header) if is_free and (is_its_unit or is_label) else header
        # A group with no unit may be a remark, such as the day of the export.
        named.append(name if _unit_in(group) or _is_known(name) else header)
    return named


def _with_titles(titles: Sequence[Row], headers: list[str], expected: Collection[str]) -> list[str]:
    """The header, with the unit of its months or hours and the zone of its times where a row above gives them."""
    if not titles:
        return headers
    stated = _stated(expected)
    # A zone beside a time of day is that of the export, not of the readings.
    plain = [cell for row in titles if not re.search(r"\s\d\d?:\d\d", " ".join(row)) for cell in row]
    zones = {split_zone(cell)[1] for cell in plain} - {None}
    zone = zones.pop() if len(zones) == 1 and not any(split_zone(header)[1] for header in headers) else None
    hours = [place for place, header in enumerate(headers) if re.fullmatch(_HOUR, header)]
    months = [place for place, header in enumerate(headers[:200]) if _is_month(header)]
    periods, endings = (hours, ("w", "wh")) if len(hours) >= 23 else (months, ("wh",))
    named = list(headers)
    for place in periods if len(periods) > 1 else ():
        unit = _unit_over(titles, place, periods[-1], endings)
        if unit and key(headers[place]) not in stated and not _unit_in(headers[place]):
            named[place] += f" ({unit})"
    for place, header in enumerate(headers):
        if zone and key(header) in _TIME_WORDS - stated:
            named[place] += f" ({zone})"
    return named


def _unit_over(titles: Sequence[Row], place: int, last: int, endings: tuple[str, ...]) -> str:
    """The nearest unit with such an ending above a column and to its left; or else above any up to the `last`."""
    # A row such as "Total (MWh) | 12.5" is a figure with its own unit.
    titles = [row for row in titles if not _has_number([cell for cell in row if not re.fullmatch(_YEAR, cell)])]
    cells = [cell for row in titles for cell in row[place + 1 : last + 1] if cell]
    cells += [cell for row in titles for cell in row[: place + 1] if cell]
    units = [unit for unit in map(_unit_in, cells) if unit.lower().endswith(endings)]
    return units[-1] if units else ""


def _is_month(label: str) -> bool:
    return bool(label) and month_in(label, ("",)) is not None


def _unit_in(text: str) -> str:
    """The unit that a title names, as it is written: "MWh" of "Consumos en MWh, 2025"."""
    text = re.sub(r"(?i)\b(miles de|milhares de|thousands? of|thousand) k(?=wh?\b)", "M", text)
    # "Clientes de más de 5 MWh" gives an amount, not the table's unit.
    words = re.findall(r"[^\W\d_]+", re.sub(r"\b(?!20\d\d\b)\d+\s*[^\W\d_]+", " ", text))
    bracketed = re.findall(r"[(\[]\s*([^\W\d_]|%)\s*[)\]]", text)
    return next((word for word in [*bracketed, *(word for word in words if len(word) > 1)] if unit_named(word)), "")


def _continues_header(row: Row) -> bool:
    """Whether the row under the header holds its units, or the quantities under each feeder's name."""
    zones = [cell for cell in row if split_zone(cell)[1] and not tokens(split_zone(cell)[0])]
    cells = [cell for cell in row if cell.strip("-–[]()") and cell not in zones]
    if not (cells or zones) or any(re.search(r"\d", cell) for cell in cells):
        return False
    units = [cell for cell in cells if len(cell) > 1 and (unit_named(cell) or split_unit(cell)[1])]
    return (
        (all(map(unit_named, cells)) and "" in row)
        or len(units) * 2 >= len(cells)
        or (len(set(cells)) < len(cells) and all(key(cell) in _vocabulary() for cell in cells))
    )


def _padded(row: Row, width: int) -> list[str]:
    return [*row, *[""] * width][:width]


def _carried(row: Row, below: Row | None = None) -> list[str]:
    """A merged cell's text in each of the columns that it spans."""
    carried, last = [], ""
    for number, cell in enumerate(row):
        last = cell or last
        spans = below is None or (number < len(below) and below[number])
        carried.append(last if spans else cell)
    return carried


def _joined(upper: Row, lower: Row) -> list[str]:
    width = max(len(upper), len(lower))
    upper = [*upper, *[upper[-1]] * width][:width]
    return [
        f"{top} ({low})" if top and low and not top.endswith(f"({low})") else top or low
        for top, low in zip(upper, _padded(lower, width), strict=True)
    ]


def _unique(headers: Sequence[str]) -> list[str]:
    """A repeated header gets trailing spaces: it stays a name of its own, and still reads the same."""
    seen: dict[str, int] = {}
    unique = []
    for header in (" ".join(header.split()) or UNNAMED for header in headers):
        seen[header] = seen.get(header, -1) + 1
        unique.append(header + " " * seen[header])
    return unique


@cache
def _vocabulary() -> set[str]:
    names = [name for table in LAYERS.values() for column in table.columns for name in (column.name, *column.aliases)]
    for group in (ALIASES, TIME_PARTS, COORDINATES):
        names += [*group, *(alias for aliases in group.values() for alias in aliases)]
    keys = {key(name) for name in [*names, "generator", "customer", "category", "stratum"]}
    # A single letter or a number is more often a value than a header.
    return {name for name in keys if len(name) > 1 and not name.isdigit()} | {"p", "q", "x", "y"}
