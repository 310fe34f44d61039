"""Transformers."""

from collections.abc import Iterable, Iterator

from gridloss.network.connections import (
    GROUND,
    NEUTRAL,
    Nameplate,
    Rating,
    Unit,
    clock_of,
    nameplates,
    units_of,
    whole_rating,
)
from gridloss.network.schema import Net
from gridloss.write.opendss.names import Bus, Names, in_service

# Without it, OpenDSS hangs a small reactor on every winding.
_EXACT = "ppm_antifloat=0"
_ANCHORED = "ppm_antifloat=1"
_VECTOR_GROUPS = {
    ("ynyn", 0): "conns=[wye wye]",
    ("dyn", 1): "conns=[delta wye]",
    ("dyn", 11): "conns=[delta wye] leadlag=lead",
}
_LEAST_X_PCT = 0.001
# The conductors below this one may be a regulator's.
_FIRST_NEUTRAL = 9


def transformers(net: Net, buses: dict[int, Bus], secondaries: dict[int, Bus], names: Names) -> Iterator[str]:
    """`secondaries` has, by its label, the bus of each transformer that ends at a tap changer."""
    trafo = in_service(net["trafo"]).query("kind != 'regulator'")
    for row, plate in zip(trafo.itertuples(), nameplates(trafo), strict=True):
        ends = (buses[row.hv_bus], secondaries.get(row.Index, buses[row.lv_bus]))
        # Each bank's floating neutral is its own, though several may stand on one bus.
        neutral = _FIRST_NEUTRAL + net["bus"].index.get_loc(row.lv_bus)
        is_earthed = net["bus"].at[row.hv_bus, "system"] != "three_wire"
        yield from _transformer(row.name, plate, ends, neutral, is_earthed, names)


def _transformer(
    id: str, plate: Nameplate, ends: tuple[Bus, Bus], neutral: int, is_earthed: bool, names: Names
) -> Iterator[str]:
    """One three-phase transformer for the usual connections, and else one for each single-phase unit.

    `is_earthed` is about the primary's network, and `neutral` is the conductor to use for one that floats.
    """
    primary, secondary = ends
    units = units_of(plate)
    is_earthed &= any(GROUND in pair for unit in units for pair in unit.pairs[1:])
    is_earthed &= all(NEUTRAL not in pair for unit in units for pair in unit.pairs)
    # What has no path to earth has no voltage to it, unless OpenDSS hangs its small reactors there.
    anchor = _EXACT if is_earthed else _ANCHORED
    is_whole = plate.connection in ("dyn", "ynyn") and plate.phases == "ABC" and not (plate.units or plate.windings)
    if is_whole and (group := (plate.connection, clock_of(plate.connection, plate.shift_degree))) in _VECTOR_GROUPS:
        name = names.new("Transformer", id, "transformers", "transformers")
        ratings = two_windings(whole_rating(plate), plate.vn_hv_kv, plate.vn_lv_kv, anchor=anchor)
        buses = f"{primary.name} {secondary.name}"
        yield f"New Transformer.{name} phases=3 buses=[{buses}] {_VECTOR_GROUPS[group]} {ratings}"
        return
    for number, unit in enumerate(units, start=1):
        name = names.new("Transformer", id, "transformers", "transformers", f"_{number}" if len(units) > 1 else "")
        pairs = [[neutral if conductor == NEUTRAL else conductor for conductor in pair] for pair in unit.pairs]
        buses = " ".join([primary.on(pairs[0]), *map(secondary.on, pairs[1:])])
        yield f"New Transformer.{name} phases=1 windings={len(pairs)} buses=[{buses}] {_windings(unit)} {anchor}"


def two_windings(rating: Rating, *kv: float, anchor: str = _EXACT) -> str:
    r, x, core = rating.series.real, rating.series.imag, rating.core
    unit = Unit(rating.kva, (), tuple(1000 * value for value in kv), (r / 2, r / 2), (x,), core.real, core.imag)
    return f"{_windings(unit)} {anchor}"


def _windings(unit: Unit) -> str:
    def listed(values: Iterable[float]) -> str:
        return f"[{' '.join(f'{value:.9g}' for value in values)}]"

    ratings = f"kvs={listed(volts / 1000 for volts in unit.volts)} kvas={listed([unit.kva] * len(unit.volts))}"
    leakage = (f"{name}={max(x, _LEAST_X_PCT):.9g}" for name, x in zip(("xhl", "xht", "xlt"), unit.x_pct, strict=False))
    core = f"%noloadloss={unit.no_load_pct:.9g} %imag={unit.magnetising_pct:.4f}"
    return f"{ratings} %rs={listed(unit.r_pct)} {' '.join(leakage)} {core}"
