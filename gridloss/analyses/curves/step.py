"""`[curves]` as steps of a run: curves from readings, estimates from curves, and the loss from their variance."""

from datetime import date

import numpy as np
import pandas as pd

from gridloss.analyses.curves import estimates, messages
from gridloss.analyses.curves.columns import CLASSES
from gridloss.analyses.curves.method import variance
from gridloss.analyses.curves.method.measured import Measured, curves_from_readings
from gridloss.analyses.curves.settings import CurvesSettings
from gridloss.columns.readings import READINGS
from gridloss.demand.calendar import holidays_of
from gridloss.findings import Findings
from gridloss.network.schema import mean_kw
from gridloss.output import Figure, StepOutput
from gridloss.read.series.reader import read_series
from gridloss.running.context import Context
from gridloss.running.memo import call
from gridloss.running.network import Layers, layers_of
from gridloss.running.step import Step
from gridloss.running.tables import table_of
from gridloss.settings.source import Source
from gridloss.text import Text

_TITLE = Text("Demand curves", "Curvas de demanda")
_VARIANCE_LOSS = Text("Further loss expected from variance", "Pérdida adicional esperada por varianza")
_HOURS_A_MONTH = 730


def make_curves(context: Context) -> StepOutput:
    study = context.study
    settings = context.settings(CurvesSettings)
    if settings.readings is None:
        if study.network is None:
            context.findings.add(messages.NOTHING_TO_DO, "study", "curves")
        return StepOutput()
    made = call(
        _from_readings,
        settings.readings,
        classes=settings.classes and table_of(study, settings.classes, CLASSES),
        layers=layers_of(study) if study.network and not settings.classes else None,
        blocks_kwh=settings.blocks_kwh,
        min_customers=settings.min_customers,
        step_minutes=settings.step_minutes,
        timezone=study.timezone,
        country=study.country,
        own_holidays=study.period.holidays,
    )
    curves, blocks = context.data.value(made)
    if "curves" in context.earlier:
        context.findings.add(messages.CAMPAIGN_REPLACED, "study", "curves.readings")
    if study.demand.curves is not None and study.network is not None:
        context.findings.add(messages.NOT_IN_USE, "study", "demand.curves")
    return StepOutput({"curves": curves, "curve_blocks": blocks})


def _from_readings(
    source: Source,
    *,
    classes: pd.DataFrame | None,
    layers: Layers | None,
    blocks_kwh: tuple[float, ...],
    min_customers: int,
    step_minutes: int,
    timezone: str | None,
    country: str | None,
    own_holidays: tuple[date, ...],
    findings: Findings,
) -> Measured:
    """The customers' classes and bills come from `classes`, or else from the layer of customers."""
    series = read_series(source, READINGS, findings, timezone=timezone, step_minutes=step_minutes)
    findings.refuse_if_errors()
    readings = series[["id", "time"]].assign(kw=series["kw"].fillna(series["kwh"] * 60 / step_minutes))
    if layers is not None:
        classes = layers["customers"][layers["customers"]["id"].isin(readings["id"].unique())]
        if classes.empty:
            findings.add(messages.ONE_CLASS, "readings")
            classes = None
    if classes is not None:
        is_billed = classes.filter(regex="^kwh").notna().any(axis=1)
        kwh_month = np.where(is_billed, mean_kw(classes.assign(p_mw=0)) * _HOURS_A_MONTH, np.nan)
        classes = classes[["id", "class"]].assign(kwh_month=kwh_month)
    holidays = holidays_of(country, own_holidays, readings["time"].dt.year.unique().tolist())
    return curves_from_readings(
        readings, classes, blocks_kwh, holidays=holidays, min_customers=min_customers, findings=findings
    )


def add_variance_losses(context: Context) -> StepOutput:
    """The loss that the flows of `[losses]` leave out, where the curves have deviations."""
    hourly = context.earlier.get("hourly")
    std = np.nan_to_num(context.data.curves().std)
    if hourly is None or not std.any():
        return StepOutput()
    factor_p = hourly["factor_p"].where(hourly["converged"]).groupby(hourly["feeder"])
    mean_factors = factor_p.mean().dropna().to_dict()
    feeders = [
        feeder
        for feeder in context.data.feeders()
        if feeder.name in mean_factors and len(variance.varying_terms(feeder, std)[0])
    ]
    solved = context.map_feeders(variance.variance_weights, feeders, std, mean_factors)
    added_kwh = {
        feeder.name: variance.variance_kwh(feeder, weights, std, factor_p.get_group(feeder.name).to_numpy())
        for feeder in feeders
        if (weights := solved.get(feeder.name, {}).get("weights")) is not None
    }
    if not added_kwh:
        return StepOutput()
    table = variance.variance_table(context.earlier["losses"], added_kwh)
    figure = Figure("variance_loss_kwh", _VARIANCE_LOSS, table["variance_kwh"].sum(), "kWh")
    return StepOutput({"variance_losses": table}, figures=[figure])


STEPS = (
    # It reads a campaign's curves only to replace them.
    Step(analysis="curves", title=_TITLE, check=make_curves, run=make_curves, reads=("curves",), gives=("curves",)),
    Step(analysis="curves", title=_TITLE, check=estimates.check, run=estimates.run, reads=("curves", "hourly")),
    Step(
        analysis="curves", title=_TITLE, run=add_variance_losses, reads=("curves", "hourly", "losses"), follows="hourly"
    ),
)
