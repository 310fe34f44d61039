"""Each bus's nominal voltage and wiring, which it takes from the source or transformer above it."""

import numpy as np
import pandas as pd

from gridloss.countries import Country
from gridloss.findings import Findings, Kind
from gridloss.network.connections import DELTA_SECONDARY, NO_TAP, THREE_PHASE, centre_tap_of, clock_of, has_centre_tap
from gridloss.network.schema import LV_LIMIT_KV, Net
from gridloss.network.secondaries import settled_kv
from gridloss.network.tree import Tree, bus_positions
from gridloss.text import some_of

USUAL_SECONDARY = Kind(
    "transformer_secondary_default",
    "note",
    "{count:,} {connection} transformers have no kv_lv and take the usual {kv:g} kV ({ids}). "
    "LV losses go with its inverse square: give kv_lv, or set `country`, if that is not their voltage.",
    "{count:,} transformadores {connection} no tienen kv_lv y toman el usual de {kv:g} kV ({ids}). "
    "Las pérdidas de BT varían con su cuadrado inverso: indique kv_lv, o `country`, si no es su tensión.",
)
RELEVELLED = Kind(
    "line_level_repaired",
    "repaired",
    "{count:,} lines marked MV, or with no level, are at low voltage and count as LV lines ({ids}).",
    "{count:,} líneas marcadas como MT, o sin nivel, están en baja tensión y se cuentan como BT ({ids}).",
)
LV_ON_MV = Kind(
    "lv_line_on_mv",
    "error",
    "This LV line is joined to the MV network with no transformer between. "
    "Give MV and LV different node ids on shared poles, or correct its level.",
    "Esta línea de BT está unida a la red de MT sin transformador de por medio. "
    "Dé ids de nodo distintos a MT y BT en los postes compartidos, o corrija su nivel.",
)

WRONG_CLOCK = Kind(
    "transformer_clock",
    "error",
    "A {connection} transformer cannot have the clock number {clock:g}. It is odd between a delta and a wye, and "
    "otherwise even. Correct `connection` or `clock`.",
    "Un transformador {connection} no puede tener el índice horario {clock:g}. Es impar entre un delta y una estrella, "
    "y par en los demás casos. Corrija `connection` o `clock`.",
)
ABOVE_MV = Kind(
    "value_out_of_range",
    "error",
    "Its kv of {kv:g} is above medium voltage. Give the feeder's voltage in kV or, if it is the substation's high "
    "side, add the substation's transformer to `transformers`, with the feeder's voltage as its kv_lv.",
    "Su kv de {kv:g} supera la media tensión. Indique la tensión del alimentador en kV o, si es el lado de alta de la "
    "subestación, agregue su transformador a `transformers`, con la tensión del alimentador como kv_lv.",
)

MV_LIMIT_KV = 70.0
# Subtransmission starts at 44 kV, though a few feeders run at up to 69.
LEAST_SUBSTATION_KV = 40.0
_THIRD_PHASE = {"AB": "C", "BC": "A", "AC": "B", NO_TAP: ""}


def trace_voltages(net: Net, tree: Tree, country: Country, findings: Findings) -> None:
    """Set `vn_kv` on the buses. For a single winding it is √3 times its voltage, as in a balanced equivalent."""
    trafo = net["trafo"]
    used = trafo[(trafo["kind"] == "transformer") & trafo["in_service"] & ~trafo["private"]]
    _check_clocks(used, findings)
    trafo.loc[used.index, "kv_lv"] = settled_kv(used, country, findings)
    lacking = trafo[(trafo["kind"] == "transformer") & trafo["kv_lv"].isna()]
    for (connection, is_tapped), group in lacking.groupby(["connection", has_centre_tap(lacking)]):
        kv = usual_kv(str(connection), bool(is_tapped), country)
        trafo.loc[group.index, "kv_lv"] = kv
        names = group["name"][group["in_service"] & ~group["private"]]
        if len(names):
            findings.add(
                USUAL_SECONDARY, "transformers", count=len(names), connection=connection, kv=kv, ids=some_of(names)
            )
    own = np.full(len(net["bus"]) + 1, np.nan)
    buses, rows = tree.fed_through("trafo")
    own[buses] = (trafo["kv_lv"] * np.where(trafo["connection"] == "single", 3**0.5, 1)).to_numpy()[rows]
    own[bus_positions(net, "ext_grid")] = net["ext_grid"]["kv"]
    net["bus"]["vn_kv"] = own[tree.nearest(np.isfinite(own))]


def _check_clocks(transformers: pd.DataFrame, findings: Findings) -> None:
    three_phase = transformers[transformers["connection"].isin(THREE_PHASE)]
    for (connection, clock), names in three_phase.groupby(["connection", "clock"])["name"]:
        if clock_of(connection, 30 * clock) != clock:
            findings.add_each(WRONG_CLOCK, "transformers", names, connection=connection, clock=clock)


def trace_systems(net: Net, tree: Tree) -> None:
    """Set `level`, `system`, `high_leg` and `v_base_v` on the buses, from `vn_kv` and the connections above them."""
    bus = net["bus"]
    is_mv = (bus["vn_kv"] > LV_LIMIT_KV).to_numpy()
    three_wire = np.zeros(len(bus) + 1, bool)
    three_wire[bus_positions(net, "ext_grid")] = net["ext_grid"]["wires"] == 3
    is_wound, is_earthed, third_phase = _windings_at(net, tree)
    above = tree.nearest(is_wound)
    is_tapped = third_phase[above] != ""
    has_high_leg = is_tapped & (bus["phases"] == "ABC").to_numpy()[above]
    system = np.repeat(np.array(["wye"], object), len(bus))  # one text for all, where np.full makes one for each
    system[three_wire[tree.root] & is_mv] = "three_wire"
    system[(above >= 0) & ~is_earthed[above]] = "three_wire"
    system[is_tapped] = "split"
    system[has_high_leg] = "open_wye"
    bus["level"] = np.array(["lv", "mv"], object)[is_mv.astype(int)]
    bus["system"] = system
    bus["high_leg"] = np.where(has_high_leg, third_phase[above], np.array(None))
    bus["v_base_v"] = bus["vn_kv"] * 1000 / np.where(is_tapped, 2, 3**0.5)


def _windings_at(net: Net, tree: Tree) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By bus: whether transformers feed it, whether any earths it, and the phase that a centre tap leaves out."""
    trafo, count = net["trafo"], len(net["bus"]) + 1
    buses, rows = tree.fed_through("trafo")
    is_transformer = trafo["kind"].to_numpy()[rows] == "transformer"
    buses, rows = buses[is_transformer], rows[is_transformer]
    connection = trafo["connection"].to_numpy()[rows]
    given = trafo["centre_tap"].to_numpy()[rows] if "centre_tap" in trafo else [None] * len(rows)
    third = np.array([_THIRD_PHASE[centre_tap_of(*pair)] for pair in zip(connection, given, strict=True)], object)
    earths = ~np.isin(connection, DELTA_SECONDARY) | (third != "")
    backwards = bus_positions(net, "trafo", "lv_bus")[rows] != buses
    earths[backwards] = ~np.isin(connection[backwards], ("dyn", "dd", "yd"))
    third[backwards] = ""
    is_wound, is_earthed = np.zeros((2, count), bool)
    is_wound[buses] = is_earthed[buses[earths]] = True
    third_phase = np.full(count, "", object)
    third_phase[buses[third != ""]] = third[third != ""]
    return is_wound[:-1], is_earthed, third_phase


def check_levels(net: Net, findings: Findings) -> None:
    """Make each line's level agree with the voltage that reaches it."""
    line = net["line"]
    on_mv = (net["bus"]["level"] == "mv").to_numpy()[bus_positions(net, "line", "from_bus")]
    marked_mv = line["level"] == "mv"
    misplaced = line["in_service"] & on_mv & ~marked_mv
    first = misplaced & ~line["from_bus"].isin(line["to_bus"][misplaced])
    findings.add_each(LV_ON_MV, "lines", line["name"][first])
    lower = line["in_service"] & ~on_mv & marked_mv
    if lower.any():
        findings.add(RELEVELLED, "lines", count=int(lower.sum()), ids=some_of(line["name"][lower]))
        line.loc[lower, "level"] = "lv"


def check_high_voltage(net: Net, findings: Findings) -> None:
    """A voltage above MV is believed only where it feeds nothing but the substation's transformers."""
    sources, trafo = net["ext_grid"], net["trafo"]
    high = sources[sources["kv"] > MV_LIMIT_KV]
    if high.empty:
        return
    is_high = (net["bus"]["vn_kv"] > MV_LIMIT_KV).to_numpy()
    from_high = is_high[bus_positions(net, "trafo", "hv_bus")] & (trafo["kind"] == "transformer")
    to_mv = trafo["kv_lv"] > LV_LIMIT_KV
    is_wrong = high["name"].isin(trafo["feeder"][from_high & ~to_mv]) | ~high["name"].isin(trafo["feeder"][from_high])
    findings.add_each(ABOVE_MV, "sources", high["name"][is_wrong], kv=high["kv"][is_wrong])


def substation_transformers(net: Net) -> np.ndarray:
    """Which rows of `trafo` bring a high voltage down to MV, in a feeder where none makes LV from it."""
    trafo, kv = net["trafo"], net["bus"]["vn_kv"].to_numpy(float)
    primary_kv, secondary_kv = (kv[bus_positions(net, "trafo", end)] for end in ("hv_bus", "lv_bus"))
    from_high = (trafo["kind"] == "transformer").to_numpy() & trafo["in_service"].to_numpy(bool)
    from_high &= primary_kv >= LEAST_SUBSTATION_KV
    to_mv = secondary_kv > LV_LIMIT_KV
    return from_high & to_mv & ~(from_high & ~to_mv).any()


def nominal_kv(net: Net) -> float:
    """That of one feeder's lines: its source's, or else that behind the substation's transformer."""
    buses = net["trafo"]["lv_bus"][substation_transformers(net)]
    if buses.empty:
        buses = net["ext_grid"]["bus"].iloc[:1]
    kv = net["bus"]["vn_kv"][buses]
    # A tertiary winding may feed no line.
    of_lines = kv[kv.isin(net["bus"]["vn_kv"][net["line"]["from_bus"]])]
    return float((of_lines if len(of_lines) else kv).min())


def usual_kv(connection: str, is_tapped: bool, country: Country) -> float:
    if connection == "single":
        return country.kv_lv_single
    if not is_tapped:
        return country.kv_lv_three
    return country.kv_lv_single * (1 if country.connection_single == "split" else 2)
