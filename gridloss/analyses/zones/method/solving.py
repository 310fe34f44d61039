"""Solves a sample of LV circuits, each from its transformer with no MV network above it, with what is billed on it."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from gridloss.analyses.zones.method import tracing
from gridloss.analyses.zones.method.bills import whole_year
from gridloss.analyses.zones.method.circuit import SolvedCircuits
from gridloss.analyses.zones.method.flows import on_drawn_lines, solved_drops
from gridloss.analyses.zones.method.inputs import ZoneInputs, positions_of
from gridloss.analyses.zones.method.tracing import Layers, Traced
from gridloss.arrays import take
from gridloss.demand.calendar import Calendar, hours_between
from gridloss.demand.curves import Curves
from gridloss.demand.feeder import make_feeders
from gridloss.demand.model import Demand
from gridloss.findings import Findings, InputError, Kind
from gridloss.flow import Circuit, Solution, circuit_of
from gridloss.flow.collapse import collapsing_circuits, transformer_of_terms
from gridloss.formulas import tan_phi
from gridloss.network.build import Modelling, build_net
from gridloss.network.connections import THREE_PHASE
from gridloss.network.legs import BOTH_LEGS
from gridloss.network.schema import Net
from gridloss.network.voltages import USUAL_SECONDARY
from gridloss.settings.demand import DemandSettings
from gridloss.text import Text, some_of

# Any year of 8,760 hours: the zones have no period of their own.
YEAR = Calendar(hours_between(date(2025, 1, 1), date(2025, 12, 31), None))
_STEPS_TO_SEARCH = 16
_LOOSE_SHARE = 0.001

NOT_BUILT = Kind(
    "zones_circuits_not_built",
    "warning",
    "{count:,} LV circuits could not be modelled to calibrate `circuit`. {reason}",
    "No se pudieron modelar {count:,} circuitos de BT para calibrar `circuit`. {reason}",
)
COLLAPSED = Kind(
    "zones_circuit_collapses",
    "warning",
    "{count:,} LV circuits cannot carry their customers' demand ({ids}), so they take the formula's loss and do not "
    "calibrate it. Look there for MV customers marked as LV, or a wrong kva, gauge or voltage.",
    "{count:,} circuitos de BT no soportan la demanda de sus clientes ({ids}), así que toman la pérdida de la fórmula "
    "y no la calibran. Busque allí clientes de MT marcados como BT, o un error de kva, calibre o tensión.",
)
BROKEN = Kind(
    "zones_circuit_broken",
    "note",
    "{km:,.2f} km of LV line belong to no whole circuit ({ids}): they reach no transformer, or it does not reach its "
    "customers. They take the formula's loss. To have them solved, add the transformers, close the gaps, or raise "
    "`network.snap_m` or `network.attach_m`.",
    "{km:,.2f} km de red de BT no forman un circuito completo ({ids}): no llegan a un transformador, o este no llega a "
    "sus clientes. Toman la pérdida de la fórmula. Para resolverlos, agregue los transformadores, cierre las brechas, "
    "o aumente `network.snap_m` o `network.attach_m`.",
)


@dataclass(frozen=True)
class SampleRules:
    """How many circuits to solve, and how. `stated_voltage_v` is `zones.voltage_v`, if the study gives it."""

    circuits: int
    seed: int
    stated_voltage_v: float | None
    phases: int
    modelling: Modelling
    demand: DemandSettings


def solve_sample(
    traced: Traced, inputs: ZoneInputs, loading: Curves | np.ndarray, rules: SampleRules, findings: Findings
) -> SolvedCircuits:
    """`loading` is the curves, to solve a year; or the kW of each of `ZoneInputs.loads`, to solve the peak alone."""
    loose = inputs.lines[~take(traced.whole, traced.group_of("lines", inputs.lines["id"]), missing=False)]
    if loose["km"].sum() > _LOOSE_SHARE * inputs.lines["km"].sum():
        findings.add(BROKEN, "lines", km=loose["km"].sum(), ids=some_of(loose["id"]))
    known = tracing.lone_transformers(traced, inputs)
    net = _build(traced, tracing.pick(traced, rules.circuits, rules.seed), rules, findings)
    if net is None:
        return SolvedCircuits(known, np.full(len(known), np.nan))

    over_year = isinstance(loading, Curves)
    if isinstance(loading, Curves):
        feeder = make_feeders(net, YEAR, loading, Findings(), rules.demand)[0]
        net, demand = feeder.net, feeder.demand
    else:
        demand = _at_peak(net, inputs, loading, rules.demand.power_factor)
    circuit = circuit_of(net)
    demand, year, collapsed = _solve_what_holds(circuit, net, demand)
    if collapsed:
        findings.add(COLLAPSED, "transformers", count=len(collapsed), ids=some_of(sorted(collapsed)))
    peak = circuit.solve(demand.at(np.array([year.load_kw.argmax()])), elements=True) if over_year else year
    lines = net["line"][["name", "level", "transformer"]].rename(columns={"name": "id"})
    lines = lines.assign(loss_kwh=year.elements["line"]["loss_kwh"], at_peak_kw=peak.elements["line"]["loss_kwh"])
    lines = lines[net["line"]["transformer"].notna() & ~lines["transformer"].isin(collapsed)].fillna(0)
    transformer, peak_kw, kwh = on_drawn_lines(lines[lines["level"] == "lv"], inputs)
    drops = solved_drops(lines if over_year else lines.assign(loss_kwh=np.nan), traced, inputs)
    solved = SolvedCircuits(np.where(transformer >= 0, transformer, known), peak_kw, drops=drops)
    return replace(solved, energy_kwh=kwh, origin="curves") if over_year else solved


def _build(traced: Traced, groups: np.ndarray, rules: SampleRules, findings: Findings) -> Net | None:
    """The net of those groups, less any that an error names. The errors do not stop the study."""
    while len(groups):
        found, layers = Findings(), tracing.cut_out(traced, groups)
        layers["customers"] = whole_year(layers["customers"])
        try:
            net = build_net(_at_stated_voltage(layers, rules), rules.modelling, found)
            found.refuse_if_errors()
        except InputError:
            errors = [finding for finding in found if finding.severity == "error"]
            named = np.concatenate([traced.groups_named(error.layer, error.id) for error in errors])
            rest = np.setdiff1d(groups, named) if np.isin(groups, named).any() else groups[:0]
            reason = Text(errors[0].describe("en"), errors[0].describe("es"))
            findings.add(NOT_BUILT, "zones", count=len(groups) - len(rest), reason=reason)
            groups = rest
        else:
            findings.extend(finding for finding in found if finding.code in (USUAL_SECONDARY.code, BOTH_LEGS.code))
            return net
    return None


def _at_stated_voltage(layers: Layers, rules: SampleRules) -> Layers:
    """A transformer with no `kv_lv` takes `zones.voltage_v`, if the study gives it and the phases do not disagree."""
    if rules.stated_voltage_v is None:
        return layers
    units = layers["transformers"].copy()
    bare = units[["phases", "connection", "kv_lv"]].isna().all(axis=1)
    units["phases"] = units["phases"].astype(object).mask(bare, "ABC" if rules.phases == 3 else "A")
    three = units["connection"].isin(THREE_PHASE) | (units["connection"].isna() & (units["phases"] == "ABC"))
    units.loc[units["kv_lv"].isna() & (three == (rules.phases == 3)), "kv_lv"] = rules.stated_voltage_v / 1000
    return layers | {"transformers": units}


def _at_peak(net: Net, inputs: ZoneInputs, kw: np.ndarray, power_factor: float) -> Demand:
    rows = np.flatnonzero(net["load"]["in_service"])
    load = net["load"].iloc[rows]
    place = positions_of(inputs.loads["id"], load["name"])
    p_kw = np.bincount(place + 1, kw, len(rows) + 1)[1:]
    q_kvar = p_kw * tan_phi(load["power_factor"].astype(float).fillna(power_factor))
    return Demand.snapshot(load_rows=rows, p_kw=p_kw, q_kvar=q_kvar, hour=19)


def _solve_what_holds(circuit: Circuit, net: Net, demand: Demand) -> tuple[Demand, Solution, list[str]]:
    """One circuit that collapses fails the step for all, so such circuits are sought by halving, and left unloaded."""
    transformer = transformer_of_terms(net, demand)
    collapsed: list[str] = []
    while True:
        held = demand.only(~transformer.isin(collapsed).to_numpy())
        solution = circuit.solve(held, elements=True)
        if solution.converged.all():
            return held, solution, collapsed
        if not len(held.row):
            raise RuntimeError("the LV circuits do not converge even with no load")
        failed = np.flatnonzero(~solution.converged)
        hard = held.at(failed[:: 1 + len(failed) // _STEPS_TO_SEARCH])
        collapsed += collapsing_circuits(circuit, net, hard) or sorted(set(transformer).difference(collapsed))
