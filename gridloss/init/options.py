"""Guesses the options that a layer needs once its columns are known: units, codes, and values for all its rows."""

import re

import numpy as np

from gridloss.columns.words import MONTHS, NO, YES
from gridloss.init import remarks
from gridloss.init.clues import CLOSED_HEADER, LAMP_POWER, OPEN_HEADER, gauge_of, mv_kv
from gridloss.init.file import MOST, Cells, spread
from gridloss.init.found import Folder, Found, values_of
from gridloss.init.signs import LEVEL_NAMES
from gridloss.read.names import key

_LIGHTING_NAMES = r"alumbrado|luminaria|ilumina|lighting|\b(ap|lum)\b"
# ArcFM's phase designation, which Ecuador's national model follows: one bit for each phase.
_PHASE_BITS = {"1": "C", "2": "B", "3": "BC", "4": "A", "5": "AC", "6": "AB", "7": "ABC"}
# Colombia's voltage levels: 1 is below 1 kV.
_LEVEL_NUMBERS = {"1": "lv", "2": "mv", "3": "mv"}
_UNITS_IN_HEADERS = {"kw": {"kw": "kW", "mw": "MW"}, "kva": {"kva": "kVA", "mva": "MVA"}, "kvar": {"kvar": "kvar"}}
# A home uses more than this in a year, and less in a month.
_HOME_KWH = 500
_SHORTEST_SPAN_M = 5
_LAMP_KW = 1
_FEW_EMPTY = 0.1


def guess_by_name(folder: Folder) -> None:
    """What each file's name says of all its rows."""
    for item in folder.found:
        _guess_kind(item)
    _guess_months(folder)


def _guess_months(folder: Folder) -> None:
    """A file or sheet of bills for each month."""
    bills = [item for item in folder.of("customers") if "kwh" in item.matched and not item.file.drawn]
    months = {item: month for item in bills if (month := _month_named(item.file.name))}
    for item, month in months.items() if len(set(months.values())) > 2 else ():
        item.guess(f"columns.kwh_{month:02}", item.matched["kwh"].label, remarks.BY_FILE_NAME)
        item.guess("columns.kwh", "", remarks.BY_FILE_NAME)


def _month_named(name: str) -> int | None:
    numbered = re.search(r"\b20\d\d ?(0[1-9]|1[0-2])\b", name)
    return int(numbered[1]) if numbered else next((MONTHS[word] for word in name.split() if word in MONTHS), None)


def _guess_kind(item: Found) -> None:
    name = item.file.name
    if "level" in item.table.by_name and item.table.geometry and "level" not in item.matched:
        levels = [level for level in item.table["level"].choices if re.search(LEVEL_NAMES[level], name)]
        if "drop" in levels or len(levels) == 1:
            item.guess("values.level", levels[-1], remarks.BY_FILE_NAME)
    elif item.table.name == "lines" and re.search(LEVEL_NAMES["drop"], name) and "columns.level" in item.guesses:
        # Their voltage would make them LV lines.
        item.guess("columns.level", "", remarks.BY_FILE_NAME)
        item.guess("values.level", "drop", remarks.BY_FILE_NAME)
    if item.table.name == "customers" and re.search(_LIGHTING_NAMES, name):
        if "class" not in item.matched:
            item.guess("values.class", "lighting", remarks.BY_FILE_NAME)
        _guess_lamp_power(item)
    if item.table.name == "generators" and "pmgd" in name and "pmgd" not in item.matched:
        item.guess("values.pmgd", True, remarks.BY_FILE_NAME)


def guess_options(folder: Folder) -> None:
    phases_in_bits = any(_is_in_bits(item.cells("phases")) for item in folder.found)
    for item in [item for item in folder.found if item.table.geometry]:
        _guess_place(item)
        _ignore_placeholders(item)
        _guess_units(item)
        _guess_codes(item, phases_in_bits)
        _guess_state(item)
        if item.table.name == "lines":
            _guess_conductor(item, folder)
            _guess_length_unit(item, folder)
        if item.table.name == "regulators" and item.lacking():
            item.guess("values.v_set_pu", 1.0, remarks.NO_SET_POINT, doubtful=True)
        if item.table.name == "customers":
            _guess_billed_ids(item)
            _guess_loads(item, folder)
        _fill_empty_cells(item)


def _guess_place(item: Found) -> None:
    for name, header in item.file.coordinates.items():
        item.guess(f"columns.{name}", header, remarks.BY_CONTENT)
    if item.file.crs_like:
        item.guess("crs", item.file.crs, remarks.LIKE_OTHER.fill(other=item.file.crs_like), doubtful=True)


def _ignore_placeholders(item: Found) -> None:
    """A column with nothing but "N/D" or "NOT_AVAILABLE" has no values."""
    for name in list(item.matched):
        cells = item.cells(name)
        if cells and cells.filled and not cells.sample and not item.table[name].required:
            item.guess(f"columns.{name}", "", remarks.NO_VALUES.fill(header=cells.header))


def _guess_lamp_power(item: Found) -> None:
    powers = [cells for cells in item.free() if cells.says(LAMP_POWER.header) and not cells.says(LAMP_POWER.against)]
    if item.lacking() and (power := next(filter(LAMP_POWER.fits, powers), None)):
        item.take("kw", power, remarks.BY_WORDS)
    if (power := item.cells("kw")) and not item.matched["kw"].unit and _median(power) >= 5:
        item.guess("units.kw", "W", remarks.BY_SIZE, doubtful=True)


def _guess_units(item: Found) -> None:
    for name, units in _UNITS_IN_HEADERS.items():
        cells = item.cells(name)
        if cells and not item.matched[name].unit and (unit := re.search("|".join(units), cells.words)):
            item.guess(f"units.{name}", units[unit[0]], remarks.BY_HEADER)
    energy = item.cells("kwh")
    if (
        item.table.name == "customers"
        and energy
        and not item.has_bills_by_row
        and not energy.says(r"an+ual|\bano\b|year|^kwh$")
    ):
        if energy.says(r"mes\b|mensual|month"):
            item.guess("units.kwh", "kWh/month", remarks.BY_HEADER)
        elif not energy.says("mwh") and _median(energy) < _HOME_KWH:
            item.guess("units.kwh", "kWh/month", remarks.FOR_A_MONTH, doubtful=True)


def _guess_length_unit(item: Found, folder: Folder) -> None:
    """With a drawing, the reader tells the unit by itself."""
    lengths = item.cells("length_m")
    is_shown = "length_unit" in item.matched or item.file.drawn or folder.of("nodes")
    if lengths and not item.matched["length_m"].unit and not is_shown and _median(lengths) < _SHORTEST_SPAN_M:
        item.guess("units.length_m", "km", remarks.BY_SIZE, doubtful=True)


def _median(cells: Cells) -> float:
    positive = cells.numbers[cells.numbers > 0]
    return float(np.median(positive)) if len(positive) else np.nan


def _is_in_bits(phases: Cells | None) -> bool:
    return phases is not None and phases.values <= {"0", *_PHASE_BITS} and bool(phases.values & {"4", "5", "6", "7"})


def _guess_codes(item: Found, phases_in_bits: bool) -> None:
    phases, level, voltage = item.cells("phases"), item.cells("level"), item.cells("kv")
    if phases_in_bits and phases and phases.values <= {"0", *_PHASE_BITS}:
        item.guess("codes.phases", _PHASE_BITS, remarks.PHASE_BITS, doubtful=True)
    if level and level.values and level.values <= _LEVEL_NUMBERS.keys():
        item.guess("codes.level", _LEVEL_NUMBERS, remarks.LEVEL_NUMBERS, doubtful=True)
    if voltage and (ratios := {cell: mv_kv(cell) for cell in sorted(voltage.values) if "/" in cell and mv_kv(cell)}):
        item.guess("codes.kv", ratios, remarks.LOWER_VOLTAGE, doubtful=True)


def _guess_state(item: Found) -> None:
    if item.table.name != "switches":
        return
    state = item.cells("closed")
    if state is None:
        item.guess("values.closed", True, remarks.NO_STATE, doubtful=True)
        return
    # Whether each code is a yes. Words such as "open" need no guess.
    answers = {code: key(code) in YES for code in sorted(state.values) if key(code) in (*YES, *NO)}
    if len(answers) < len(state.values) or not answers or state.says(CLOSED_HEADER):
        return
    if state.says(OPEN_HEADER):
        codes = {code: "open" if is_yes else "closed" for code, is_yes in answers.items()}
        item.guess("codes.closed", codes, remarks.BY_OPEN_HEADER)
    else:
        codes = {code: "closed" if is_yes == answers[state.commonest()] else "open" for code, is_yes in answers.items()}
        item.guess("codes.closed", codes, remarks.MOST_ARE_CLOSED, doubtful=True)


def _guess_billed_ids(item: Found) -> None:
    """Where each row is a month's bill, the customer is the column with about one value for each run of months."""
    if "id" not in item.matched and "kwh" in item.matched and (months := item.file.months):
        customers = len(item.file) / months.count
        fitting = [cells for cells in item.free() if cells.could_be_ids and 1 <= cells.count / customers < 1.3]
        if fitting:
            item.take("id", fitting[0], remarks.BY_CONTENT)


def _guess_loads(item: Found, folder: Folder) -> None:
    """A column "kW" is a load's, not a lamp's, if it is large. With no transformers or LV lines, loads are at MV."""
    has_bills = any(name.startswith("kwh") for other in folder.of("customers") for name in other.matched)
    power = item.cells("kw")
    if power and not has_bills and item.value("class") is None and (_median(power) > _LAMP_KW or item.cells("kvar")):
        item.guess("columns.load_kw", power.header.strip(), remarks.BY_SIZE)
    has_lv = any(lines.value("level") not in (None, "mv") or lines.cells("level") for lines in folder.of("lines"))
    if "load_kw" in item.matched and "level" not in item.given() and not has_lv and not folder.of("transformers"):
        item.guess("values.level", "mv", remarks.NO_LV)


def _guess_conductor(item: Found, folder: Folder) -> None:
    """Join a size to its material and its unit, or look a utility's own codes up in its catalogue."""
    size = item.cells("conductor")
    if size is None or size.values & values_of(folder.of("conductors"), "id"):
        return
    parts = [size]
    for _ in range(2):
        others = [cells for cells in item.free() if cells.count < 20 and cells not in parts and not cells.says("neut")]
        best = max(others, key=lambda cells: _detail([*parts, cells]), default=None)
        if best and _detail([*parts, best]) > _detail(parts) + 0.3:
            parts.append(best)
    if len(parts) > 1:
        item.guess("columns.conductor", " + ".join(cells.header.strip() for cells in parts), remarks.WITH_MATERIAL)
    elif size.share(gauge_of) < 0.5:
        _look_up_conductors(item, size, folder)


def _detail(parts: list[Cells]) -> float:
    """How much these columns, joined, say of a conductor: 1 for its size, and 1 more for its material."""
    rows = spread(len(parts[0].text))
    columns = [cells.text.take(rows).to_pylist() for cells in parts]
    gauges = [gauge_of(" ".join(filter(None, row))) for row in zip(*columns, strict=True)]
    return float(np.mean([1 + bool(gauge.material) if gauge else 0 for gauge in gauges]))


def _look_up_conductors(item: Found, codes: Cells, folder: Folder) -> None:
    for file in folder.spare():
        for listed in [cells for cells in file.keys if not cells.is_row_number and codes.within(cells.ids) >= MOST]:
            for names in file.columns:
                pairs = zip(listed.text.to_pylist(), names.text.to_pylist(), strict=True)
                read = {code: name for code, name in pairs if code in codes.values and name and gauge_of(name)}
                if codes.share(read.get) >= 0.5 and not all(name.isdigit() for name in read.values()):
                    item.guess("codes.conductor", read, remarks.LOOKED_UP.fill(other=file.entry.label))
                    folder.consulted.append(file)
                    return


def _fill_empty_cells(item: Found) -> None:
    """A few rows with no conductor or state would refuse the whole study. They take the commonest, as a guess."""
    for name in ("conductor", "kva", "closed"):
        cells = item.cells(name)
        if cells and cells.sample and 0 < 1 - cells.filled <= _FEW_EMPTY and len(item.matched[name].headers) == 1:
            codes = item.guesses.get(f"codes.{name}")
            usual = "closed" if name == "closed" else cells.commonest()
            why = remarks.FOR_EMPTY.fill(count=cells.text.null_count)
            item.guess(f"values.{name}", codes.value.get(usual, usual) if codes else usual, why, doubtful=True)
