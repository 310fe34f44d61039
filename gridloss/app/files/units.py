"""The units and the values that a column can be given from a list."""

import math

from gridloss.catalogue.tables import built_in
from gridloss.columns.spec import Column, InputTable
from gridloss.columns.words import KNOWN_VALUES
from gridloss.read.names import Unit, unit_named
from gridloss.read.tables.headers import converts

_UNITS = (
    "W kW MW Wh kWh MWh GWh var kvar Mvar varh kvarh Mvarh VA kVA MVA V kV A kA mm cm m km ft kft mi pu % "
    "ohm ohm/km ohm/m mohm/km ohm/mi ohm/kft nF/km uF/km"
).split()
_PHASES = ("ABC", "AB", "BC", "AC", "A", "B", "C", "1F", "2F")
_MATERIALS = {"acsr": "ACSR", "aac": "AAC", "aaac": "AAAC", "copper": "Cu"}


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
        return list(dict.fromkeys(f"{_MATERIALS[wire.material]} {wire.sizes.split()[0]}" for wire in wires))
    by_type = {"flag": ("true", "false"), "phases": _PHASES, "choice": column.choices}
    return list(by_type.get(column.type, KNOWN_VALUES.get(column.name, ())))


def _names_for(column: Column) -> list[str]:
    if column.unit.endswith("/year"):
        return ["kWh/year", "kWh/month", *(name for name in _UNITS if name != "kWh")]
    return _UNITS


def _same(first: Unit | None, second: Unit) -> bool:
    is_alike = first is not None and (first.quantity, first.times_a_year) == (second.quantity, second.times_a_year)
    return first is not None and is_alike and math.isclose(first.size, second.size, rel_tol=1e-3)
