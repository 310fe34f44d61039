"""Hours with no solution: one finding for each feeder, which names what collapses."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gridloss.analyses.losses.method.branches import branches_by_bus
from gridloss.demand.calendar import Calendar
from gridloss.demand.feeder import Feeder
from gridloss.demand.model import Demand
from gridloss.findings import Findings, Kind
from gridloss.flow import Circuit, Conditions, Solution
from gridloss.flow.collapse import WeakestPoint, collapsing_circuits, weakest_point
from gridloss.flow.solution import at_steps
from gridloss.network.schema import Net
from gridloss.network.tree import Tree, bus_positions
from gridloss.tasks import Tables
from gridloss.text import Text, some_of

# A head that asks for this many times the bills is suspected before the network is.
_SUSPECT_FACTOR = 3.0
_MOST_HOURS_SEARCHED = 16
_MOST_CIRCUITS_SOUGHT = 4

NOT_CONVERGED = Kind(
    "hours_not_converged",
    "warning",
    "{cause} The power flow of feeder {feeder} has no solution in {count:,} hours, from {first} to {last}, which are "
    "left out of every sum.",
    "{cause} El flujo de potencia del alimentador {feeder} no tiene solución en {count:,} horas, de {first} a {last}, "
    "que quedan fuera de todas las sumas.",
    grave=True,
)
_HEAD = Text(
    "At {time} the head's measurement asks for {asked:,.0f} {unit} of load, against {usual:,.0f} by the bills or the "
    "transformers' kVA, and the network cannot carry it. Check that reading, and its unit in [measurements].",
    "El {time} la medición de cabecera exige {asked:,.0f} {unit} de carga, frente a {usual:,.0f} según la facturación "
    "o los kVA de los transformadores, y la red no la soporta. Revise esa lectura y su unidad en [measurements].",
)
_WEAKEST = Text(
    "The voltage collapses in {element}{circuit}, which takes {share:.0%} of the drop. It must carry {kw:,.0f} kW, of "
    "which {largest} has {largest_kw:,.0f} kW. Check its {columns}, and the energy, level and node of {largest}."
    "{others}",
    "La tensión colapsa en {element}{circuit}, con el {share:.0%} de la caída. Debe llevar {kw:,.0f} kW, de los "
    "cuales {largest_kw:,.0f} kW son de {largest}. Revise {columns}, y la energía, el nivel y el nodo de {largest}."
    "{others}",
)
_LINE = Text(
    "line {id} ({length_m:,.0f} m at {ohm_km:.3g} Ω/km)", "la línea {id} ({length_m:,.0f} m a {ohm_km:.3g} Ω/km)"
)
_LINE_COLUMNS = Text("length and conductor", "su longitud y su conductor")
_UNIT = Text("{id} ({kva:,.4g} kVA)", "{id} ({kva:,.4g} kVA)")
_UNIT_COLUMNS = Text("rating and impedance", "su capacidad y su impedancia")
_BELOW = Text(", below transformer {name}", ", bajo el transformador {name}")
_OTHERS = Text(" Other circuits collapse too, such as {names}.", " También colapsan otros circuitos, como {names}.")
_UNKNOWN = Text(
    "No one element is to blame. Look for a capacitor, a length or a measurement in the wrong unit.",
    "La causa no es un solo elemento. Busque un condensador, una longitud o una medición en la unidad equivocada.",
)


def report_unsolved(
    feeder: Feeder, circuit: Circuit, tree: Tree, conditions: Conditions, solution: Solution, findings: Findings
) -> None:
    failed = np.flatnonzero(~solution.converged)
    if not len(failed):
        return
    searched = failed[:: 1 + len(failed) // _MOST_HOURS_SEARCHED]
    conditions = at_steps(conditions, searched)
    billed = feeder.demand.at(searched)
    asked = _as_asked(billed, conditions)
    hardest = np.abs(asked.total_kw(~asked.generates) - asked.total_kw(asked.generates)).argmax(keepdims=True)
    time = f"{feeder.calendar.time[searched[hardest[0]]]:%Y-%m-%d %H:%M}"
    conditions = at_steps(conditions, hardest)

    layer = "sources"
    element = feeder.name
    cause = _head_out_of_scale(feeder, circuit, billed.at(hardest), conditions, time)
    if cause is None:
        weakest = weakest_point(circuit, tree, asked.at(hardest), np.asarray(conditions.v_pu).item())
        if weakest and tree.parent[weakest.bus] >= 0:
            layer, element, cause = _collapse(feeder.net, circuit, tree, asked.at(hardest), weakest)
    first, last = feeder.calendar.time[failed[[0, -1]]].strftime("%Y-%m-%d %H:%M")
    when: dict[str, Any] = {"count": len(failed), "first": first, "last": last, "during": len(failed)}
    findings.add(NOT_CONVERGED, layer, element, cause=cause or _UNKNOWN, feeder=feeder.name, across=feeder.name, **when)


def failed_hours(solved: Mapping[str, Tables], calendar: Calendar) -> list[str]:
    """A line for `result.failures` about each feeder that has such hours."""
    failures = []
    for name, tables in solved.items():
        failed = ~tables["hourly"]["converged"].to_numpy()
        if failed.any():
            starts, ends = np.flatnonzero(np.diff(failed, prepend=False, append=False)).reshape(-1, 2).T
            firsts, lasts = (calendar.time[hours].strftime("%Y-%m-%d %H:%M") for hours in (starts, ends - 1))
            spans = (a if a == b else f"{a} … {b}" for a, b in zip(firsts, lasts, strict=True))
            failures.append(f"{name}: {failed.sum()} h ({some_of(spans)})")
    return failures


def _factor(demand: Demand, weights: np.ndarray, head: Any, otherwise: Any) -> np.ndarray:
    """By step, the factor on the scaled loads that would meet the head's power if there were no losses."""
    scaled = demand.total(weights, demand.is_scaled)
    fixed = demand.total(weights, ~demand.is_scaled & ~demand.generates) - demand.total(weights, demand.generates)
    is_matched = np.isfinite(head) & (scaled != 0)
    return np.where(is_matched, (head - fixed) / np.where(is_matched, scaled, 1), otherwise)


def _as_asked(demand: Demand, conditions: Conditions) -> Demand:
    """The demand with its loads scaled to the head."""
    factor = _factor(demand, demand.p_kw, conditions.p_kw, conditions.factor_p)
    return replace(demand, shapes=np.where(demand.scaled[:, None], demand.shapes * factor, demand.shapes))


def _head_out_of_scale(
    feeder: Feeder, circuit: Circuit, step: Demand, conditions: Conditions, time: str
) -> Text | None:
    if not feeder.head.is_measured:
        return None
    billed_kw = step.total_kw(step.is_scaled).item()
    asked_kw = _factor(step, step.p_kw, conditions.p_kw, conditions.factor_p).item() * billed_kw
    for asked, unit in ((asked_kw, "kW"), (np.asarray(conditions.q_kvar).item(), "kvar")):
        # Bills that have no solution either point at the network. Ratings that stand for bills are too heavy to tell.
        if abs(asked) > _SUSPECT_FACTOR * billed_kw > 0 and (feeder.by_kva or circuit.solve(step).converged.all()):
            return _HEAD.fill(time=time, asked=asked, unit=unit, usual=billed_kw)
    return None


def _collapse(net: Net, circuit: Circuit, tree: Tree, step: Demand, weakest: WeakestPoint) -> tuple[str, str, Text]:
    """The layer and id of the element to blame, and what to say about it."""
    branches = branches_by_bus(net, tree)
    branch = branches.iloc[weakest.bus]
    if branch["layer"] == "lines":
        line = net["line"].iloc[tree.row[weakest.bus]]
        element = _LINE.fill(id=branch["id"], length_m=line["length_km"] * 1000, ohm_km=line["r_ohm_per_km"])
    elif branch["layer"] == "switches":
        return "switches", branch["id"], _UNKNOWN
    else:
        element = _UNIT.fill(id=branch["id"], kva=net["trafo"]["sn_mva"].iloc[tree.row[weakest.bus]] * 1000)

    circuit_name: Text | str = ""
    others: Text | str = ""
    if branch["circuit"] >= 0:
        transformer = branches["id"][branch["circuit"]]
        if branch["layer"] == "lines":
            circuit_name = _BELOW.fill(name=transformer)
        collapsing = collapsing_circuits(circuit, net, step, _MOST_CIRCUITS_SOUGHT)
        if names := [name for name in collapsing if name not in ("", transformer)]:
            others = _OTHERS.fill(names=some_of(names))

    kw, names = _power_below(net, tree, step, weakest.bus)
    largest = int(np.abs(kw).argmax())
    cause = _WEAKEST.fill(
        element=element,
        circuit=circuit_name,
        share=weakest.drop_share,
        kw=abs(kw.sum()),
        largest=names[largest],
        largest_kw=abs(kw[largest]),
        columns=_LINE_COLUMNS if branch["layer"] == "lines" else _UNIT_COLUMNS,
        others=others,
    )
    # Where no branch takes most of the drop, and one customer or generator has most of the power, it is the cause.
    if weakest.drop_share < 0.5 < abs(kw[largest]) / np.abs(kw).sum():
        return "customers" if largest < len(net["load"]) else "generators", names[largest], cause
    return branch["layer"], branch["id"], cause


def _power_below(net: Net, tree: Tree, step: Demand, bus: int) -> tuple[np.ndarray, list[str]]:
    """The kW and name of every load and generator, with 0 kW for those that the bus does not feed."""
    is_below = tree.nearest(np.arange(len(net["bus"])) == bus) >= 0
    buses = np.concatenate([bus_positions(net, "load"), bus_positions(net, "sgen")])
    term_kw = step.p_kw[:, step.month[0]] * step.shapes[step.shape, 0] * np.where(step.generates, -1, 1)
    kw = np.bincount(step.row + step.generates * len(net["load"]), term_kw, len(buses))
    return kw * is_below[buses], [*net["load"]["name"], *net["sgen"]["name"]]
