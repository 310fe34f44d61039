"""`[zones]` as a step of a run."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridloss.analyses.losses.meters import meter_w_of
from gridloss.analyses.losses.settings import LossesSettings
from gridloss.analyses.zones import messages
from gridloss.analyses.zones.comparison import ZonesOutput, compared_figures
from gridloss.analyses.zones.figures import headline_figures
from gridloss.analyses.zones.hourly import SpreadBills, known_factors, measured_kw, on_own_curves, own_curves
from gridloss.analyses.zones.method.alerts import report_results
from gridloss.analyses.zones.method.cells import Overlay, overlay
from gridloss.analyses.zones.method.circuit import SolvedCircuits
from gridloss.analyses.zones.method.demand import PeakDemand, peak_demand
from gridloss.analyses.zones.method.drops import Services, usual_is_three_phase
from gridloss.analyses.zones.method.estimate import Estimate, estimate
from gridloss.analyses.zones.method.flows import from_losses
from gridloss.analyses.zones.method.grid import with_neighbours
from gridloss.analyses.zones.method.inference import with_inferred_transformers
from gridloss.analyses.zones.method.inputs import ZoneInputs, distribution_transformers, gather_inputs
from gridloss.analyses.zones.method.months import monthly_losses
from gridloss.analyses.zones.method.solving import SampleRules, solve_sample
from gridloss.analyses.zones.method.tables import cell_polygons, result_tables
from gridloss.analyses.zones.method.tracing import trace
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.arrays import take, with_columns
from gridloss.demand.curves import Curves
from gridloss.demand.meters import meter_watts
from gridloss.findings import Findings
from gridloss.memory import lightened
from gridloss.network import geometry
from gridloss.network.build import Modelling
from gridloss.network.geometry.nodes import ENDS
from gridloss.running.context import Context
from gridloss.running.memo import Call, call
from gridloss.running.network import Layers, layers_of, network_of
from gridloss.running.step import Step
from gridloss.settings.meters import MeterWatts
from gridloss.study import section_of
from gridloss.text import Text


def check(context: Context) -> None:
    own_curves(context)
    context.data.head()
    measured_kw(context, context.data.value(_grid(context)).feeders)
    _meter_w(context, context.data.value(_inputs(context)))


def run(context: Context) -> ZonesOutput:
    found = estimate_study(context)
    tables = result_tables(found) | {"lv_losses_monthly": monthly_losses(found, context.data.layers()["customers"])}
    report_results(found, tables, context.findings)
    _check_meters_agree(context)
    return ZonesOutput(
        tables,
        {"cells": cell_polygons(tables["cells"], found.grid.cell_m, found.inputs.crs)},
        headline_figures(tables),
        asked=section_of(context.study, ZonesSettings),
        customer_classes=_customer_classes(found),
    )


def estimate_study(context: Context) -> Estimate:
    settings, findings = _settings(context), context.findings
    inputs = context.data.value(_inputs(context))
    grid = context.data.value(_grid(context))
    curves = own_curves(context)
    bills = SpreadBills(context.data.layers()["customers"], curves) if curves else None
    demand = peak_demand(inputs, grid, known_factors(context, inputs, grid, bills), settings, findings)
    solved = from_losses(context.earlier, context.data.joined_layers, inputs, findings)
    if solved is None:
        inputs, solved = _solve(context, inputs, demand)
    services = Services(_meter_w(context, inputs), context.study.demand.power_factor)
    if bills and not (solved.drops and solved.drops.cover(~inputs.loads["light"].to_numpy())):
        peak_kw, mean_square_kw = on_own_curves(bills, inputs)
        services = replace(services, peak_kw=peak_kw, mean_square_kw=mean_square_kw)
    del bills  # a country's take 0.2 GB
    return estimate(inputs, grid, demand, solved, services, settings, findings)


def _meter_w(context: Context, inputs: ZoneInputs) -> np.ndarray:
    """Of each load. A street light has no meter."""
    stated = context.settings(ZonesSettings).meter_w
    meter_w = _flows_meter_w(context) if stated is None else stated
    if isinstance(meter_w, int | float):
        return meter_w * ~inputs.loads["light"].to_numpy()
    watts = meter_watts(context.data.layers()["customers"], meter_w, context.findings)
    return watts.reindex(inputs.loads.index, fill_value=0).to_numpy()


def _settings(context: Context) -> ZonesSettings:
    settings = context.settings(ZonesSettings)
    return settings.model_copy(update={"meter_w": _flows_meter_w(context)}) if settings.meter_w is None else settings


def _flows_meter_w(context: Context) -> MeterWatts:
    return meter_w_of(context.study, context.settings(LossesSettings))


def _check_meters_agree(context: Context) -> None:
    """The balance runs the flows even without `[losses]`."""
    if "feeders" in context.earlier and _settings(context).meter_w != _flows_meter_w(context):
        context.findings.add(messages.METERS_DIFFER, "zones")


def _inputs(context: Context) -> Call[ZoneInputs]:
    study = context.study
    return call(
        gather_inputs,
        layers_of(study),
        only=network_of(study).feeders,
        frequency_hz=study.frequency_hz,
        country=study.preset,
    )


def _grid(context: Context) -> Call[Overlay]:
    return call(_overlay, _inputs(context), _settings(context).cell_m)


def _overlay(inputs: ZoneInputs, cell_m: float, findings: Findings) -> Overlay:
    grid = overlay(inputs, cell_m)
    has_loads, has_lines = (grid.by_cell(rows, np.ones(len(rows)))[:-1] > 0 for rows in (grid.loads, grid.pieces))
    if not with_neighbours(grid.keys, has_lines)[has_loads].any():
        findings.add(messages.APART, "customers")
        findings.refuse_if_errors()
    return replace(grid, loads=lightened(grid.loads), pieces=lightened(grid.pieces))


def _solve(context: Context, inputs: ZoneInputs, demand: PeakDemand) -> tuple[ZoneInputs, SolvedCircuits]:
    """The inputs come back with any transformers that were inferred.

    Scenarios that differ only in their grid or classes share one solution.
    """
    study, settings = context.study, _settings(context)
    if settings.k or not settings.calibration_circuits:
        return inputs, SolvedCircuits.nothing(len(inputs.lines))
    rules = SampleRules(
        circuits=settings.calibration_circuits,
        seed=settings.seed,
        stated_voltage_v=settings.voltage_v if "voltage_v" in settings.model_fields_set else None,
        phases=3 if inputs.transformers.empty and usual_is_three_phase(inputs, settings) else settings.phases,
        modelling=Modelling(frequency_hz=study.frequency_hz, country=study.preset),
        demand=study.demand,
    )
    network = network_of(study)
    peak_kw = demand.peak_kw + demand.lighting_kw
    joining = (layers_of(study), network.snap_m, network.attach_m, _inputs(context))
    loading = own_curves(context) or peak_kw
    if inputs.transformers.empty:
        stated = settings.model_dump(include={"voltage_v", "phases"}, exclude_unset=True)
        return context.data.value(call(_solve_inferred, *joining, loading, rules, peak_kw, stated))
    return inputs, context.data.value(call(_solve_sample, *joining, loading, rules))


def _joined(layers: Layers, snap_m: float, attach_m: float) -> Layers:
    # A customer's node may be the end of a drop that is not in the layers. Its place then tells where it joins.
    customers = layers["customers"]
    nodes = pd.concat([layers[name][end] for name in ("lines", "transformers", "switches") for end in ENDS])
    node = customers["node"].where(customers["node"].isin(nodes), None)
    layers = layers | {"customers": with_columns(customers, node=node)}
    # The joining of a rough layer has much to say, which matters only to a study that solves all of it.
    return geometry.join(layers, snap_m, attach_m, Findings())


def _solve_sample(
    layers: Layers,
    snap_m: float,
    attach_m: float,
    inputs: ZoneInputs,
    loading: Curves | np.ndarray,
    rules: SampleRules,
    findings: Findings,
) -> SolvedCircuits:
    return solve_sample(trace(_joined(layers, snap_m, attach_m), inputs), inputs, loading, rules, findings)


def _solve_inferred(
    layers: Layers,
    snap_m: float,
    attach_m: float,
    inputs: ZoneInputs,
    loading: Curves | np.ndarray,
    rules: SampleRules,
    peak_kw: np.ndarray,
    stated: dict[str, Any],
    findings: Findings,
) -> tuple[ZoneInputs, SolvedCircuits]:
    inferred = with_inferred_transformers(_joined(layers, snap_m, attach_m), inputs, peak_kw, ZonesSettings(**stated))
    if inferred is not None:
        units = distribution_transformers(inferred["transformers"], inputs.country, findings)
        with_units = replace(inputs, transformers=units)
        solved = solve_sample(trace(inferred, with_units), with_units, loading, rules, findings)
        if np.isfinite(solved.peak_kw).any():
            return with_units, replace(solved, is_inferred=True)
    return inputs, SolvedCircuits.nothing(len(inputs.lines))


def _customer_classes(found: Estimate) -> pd.Series:
    loads = found.inputs.loads
    classes = take(found.zoning.zone_class, found.grid.loads["cell"], missing=-1).astype(np.int8)
    return pd.Series(classes, loads["id"].to_numpy())[~loads["light"].to_numpy()]


STEPS = (
    Step(
        analysis="zones",
        title=Text("Density zones", "Zonas de densidad"),
        check=check,
        run=run,
        reads=("curves", "hourly", "feeders", "lines"),
        gives=("lv_losses", "lv_losses_monthly", "lv_methods"),
        compare=compared_figures,
    ),
)
