"""The lists from which a unit, a value or a reading option is chosen."""

import math

from gridloss.app.files.labels import OPTION_VALUES, verbatim
from gridloss.catalogue.tables import built_in
from gridloss.columns.spec import Column, InputTable, words
from gridloss.columns.words import KNOWN_VALUES
from gridloss.countries import COUNTRIES
from gridloss.read.names import Unit, unit_named
from gridloss.read.tables.headers import converts
from gridloss.text import Text

_UNITS = words(
    "W kW MW Wh kWh MWh GWh var kvar Mvar varh kvarh Mvarh VA kVA MVA V kV A kA mm cm m km ft kft mi pu % "
    "ohm ohm/km ohm/m mohm/km ohm/mi ohm/kft nF/km uF/km"
)
_PHASES = ("ABC", "AB", "BC", "AC", "A", "B", "C", "1F", "2F")
_COPPER_AWG = ("8", "6", "4", "2", "1/0", "2/0", "3/0", "4/0")
_METRIC_MM2 = (10, 16, 25, 35, 50, 70, 95, 120, 150, 185, 240)
_ENCODINGS = ("utf-8", "cp1252", "cp850", "utf-16")
_FIXED_CLOCKS = ("UTC", "UTC-3", "UTC-4", "UTC-5", "UTC-6")
# The UTM zones from Mexico to Brazil, and the EPSG code of zone 0 in each datum and hemisphere.
_UTM = (
    ("WGS 84", "S", 32700, range(15, 26)),
    ("WGS 84", "N", 32600, range(11, 23)),
    ("SIRGAS 2000", "S", 31960, range(17, 26)),
    ("PSAD56", "S", 24860, range(17, 23)),
)
_DEGREES = Text("Degrees, WGS 84 (EPSG:4326)", "Grados, WGS 84 (EPSG:4326)")


def units_for(column: Column, table: InputTable) -> list[str]:
    """Those that the reader converts to the column's own."""
    if column.type != "number" or not column.unit:
        return []
    return [name for name in _names_for(column) if (unit := unit_named(name)) and converts(unit, column, table)]


def unit_name(unit: Unit | None, column: Column) -> str:
    """As the list has it. The column's own, if the list does not."""
    return next((name for name in _names_for(column) if unit and _same(unit_named(name), unit)), column.unit)


def values_for(column: Column) -> list[str]:
    """What a code of the column may stand for. A text column also takes any other."""
    if column.name == "closed":
        return ["closed", "open"]
    if column.name in ("conductor", "neutral"):
        wires = built_in("conductors").itertuples()
        sizes = [(wire.material.upper(), wire.sizes.split()[0]) for wire in wires]
        names = [f"{material} {size}" + " kcmil" * ("/" not in size and float(size) > 8) for material, size in sizes]
        names += [f"Cu {size} AWG" for size in _COPPER_AWG]
        names += [f"{material} {size} mm2" for material in ("Cu", "AAC", "AAAC") for size in _METRIC_MM2]
        return list(dict.fromkeys(names))
    by_type = {"flag": ("true", "false"), "phases": _PHASES, "choice": column.choices}
    return list(by_type.get(column.type, KNOWN_VALUES.get(column.name, ())))


def option_choices(option: str) -> dict[str, Text]:
    """The values of a reading option. One that is not among `OPTION_VALUES` takes others too."""
    if option == "crs":
        systems = {
            f"EPSG:{first + zone}": verbatim(f"UTM {zone}{side}, {datum} (EPSG:{first + zone})")
            for datum, side, first, zones in _UTM
            for zone in zones
        }
        return {"EPSG:4326": _DEGREES} | systems
    clocks = (*_FIXED_CLOCKS, *sorted(str(country.timezone) for country in COUNTRIES.values()))
    return OPTION_VALUES.get(option) or {
        name: verbatim(name) for name in (clocks if option == "timezone" else _ENCODINGS)
    }


def _names_for(column: Column) -> list[str]:
    if column.unit.endswith("/year"):
        return ["kWh/year", "kWh/month", *(name for name in _UNITS if name != "kWh")]
    return list(_UNITS)


def _same(first: Unit | None, second: Unit) -> bool:
    is_alike = first is not None and (first.quantity, first.times_a_year) == (second.quantity, second.times_a_year)
    return first is not None and is_alike and math.isclose(first.size, second.size, rel_tol=1e-3)
