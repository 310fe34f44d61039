"""The estimated curves of the study's customers, transformers and feeders, corrected to the head after a flow."""

import difflib

import numpy as np
import pandas as pd

from gridloss.analyses.curves import messages
from gridloss.analyses.curves.method import correction
from gridloss.analyses.curves.method.estimate import population_in_flow, population_of
from gridloss.analyses.curves.method.tables import EVERY, Estimates
from gridloss.analyses.curves.settings import CurvesSettings
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.output import Figure, StepOutput
from gridloss.read.models.readers import is_model
from gridloss.running.context import Context
from gridloss.text import Text, some_of


def check(context: Context) -> None:
    if context.study.network:
        context.data.curves()
        _months(context)
        _customers(context)


def run(context: Context) -> StepOutput:
    if context.study.network is None:
        return StepOutput()
    if "hourly" not in context.planned:
        return _estimate(context, None)
    if "hourly" not in context.earlier:
        return StepOutput()
    hours = correction.matched_hours(context.earlier["hourly"], context.data.calendar())
    if len(hours) and any(feeder.by_kva for feeder in context.data.feeders()):
        context.findings.add(messages.SHARED_BY_KVA, "study", "demand.allocate")
        hours = hours.iloc[:0]
    tables = {}
    if hours["measured"].any():
        tables["correction_factors"] = correction.correction_table(hours[hours["measured"]])
    estimated = _estimate(context, hours)
    return StepOutput(tables | estimated.tables, figures=estimated.figures)


def _customers(context: Context) -> tuple[pd.DataFrame, pd.Series]:
    """The customers, and each transformer's kVA. Without a source to trace from, customers must name theirs."""
    network, settings = context.study.network, context.settings(CurvesSettings)
    assert network is not None
    if is_model(network.path) or not (context.data.layers()["sources"].empty or context.data.layers()["lines"].empty):
        net = context.data.net("transformers" if network.depth == "mv" else network.depth)
        customers = net["load"][net["load"]["kva"].isna()].rename(columns={"name": "id"})
        kva = net["trafo"].query("kind == 'transformer' and not private").set_index("name")["sn_mva"] * 1000
    else:
        customers, transformers = (
            pd.DataFrame(context.data.layers()["customers"]),
            context.data.layers()["transformers"],
        )
        transformers = transformers.set_index("id")
        feeder = customers["feeder"].where(
            customers["feeder"].notna(), customers["transformer"].map(transformers["feeder"])
        )
        customers = customers.assign(p_mw=np.nan, feeder=feeder)
        customers = customers[feeder.isin(network.feeders)] if network.feeders else customers
        kva = transformers["kva"]
    for key, ids in (("customers", customers["id"]), ("transformers", customers["transformer"].dropna())):
        wanted = pd.Index(getattr(settings, key)).difference(EVERY)
        for name in wanted[~wanted.isin(ids)]:
            nearest = next(iter(difflib.get_close_matches(name, ids.unique()[:20_000], 1, 0)), "")
            context.findings.add(messages.UNKNOWN_ID, "study", f"curves.{key}", name=name, nearest=nearest)
    context.findings.refuse_if_errors()
    return customers, kva


def _months(context: Context) -> list[int]:
    period, chosen = context.study.period, context.settings(CurvesSettings).month
    if chosen:
        return [chosen]
    if "hourly" in context.planned or (period.start and period.end):
        return sorted(set(context.data.calendar().months.month))
    return list(range(1, 13))


def _report_unbilled(customers: pd.DataFrame, months: list[int], findings: Findings) -> None:
    """Months that nobody has cannot hold the peak, and so matter only if there are no others."""
    billed = customers[list(MONTHLY_KWH)].notna().to_numpy()
    sought = billed[:, np.array(months) - 1]
    sought = sought[:, sought.any(axis=0)] if sought.any() else sought
    otherwise = customers[["kwh", "kw", "p_mw"]].notna().any(axis=1).to_numpy()
    unbilled = np.where(billed.any(axis=1), ~sought.all(axis=1), ~otherwise)
    if unbilled.any():
        findings.add(messages.UNBILLED, "customers", count=unbilled.sum(), ids=some_of(customers["id"][unbilled]))


def _estimate(context: Context, hours: pd.DataFrame | None) -> StepOutput:
    output = StepOutput()
    (customers, kva), settings, findings = _customers(context), context.settings(CurvesSettings), context.findings
    if customers.empty:
        findings.add(messages.NO_CUSTOMERS, "customers")
        return output
    curves, measured = context.data.curves(), context.study.measurements
    # The flows have already said how the curves were chosen.
    population = population_of(customers, curves, findings if hours is None else Findings())
    steady = np.isnan(curves.std).all(axis=1)[population.curve] & (customers["class"] != "lighting").to_numpy()
    if steady.any():
        names = some_of(curves.about["curve"][np.unique(population.curve[steady])])
        findings.add(messages.NO_DEVIATION, "customers", count=steady.sum(), names=names)
    months = _months(context)
    _report_unbilled(customers, months, findings)
    loose = ~customers["transformer"].isin(kva.index) & (customers["level"] == "lv")
    if len(kva) and loose.any():
        findings.add(messages.NO_TRANSFORMER, "customers", count=loose.sum(), ids=some_of(customers["id"][loose]))
    if hours is None and (measured.head or measured.head_energy):
        findings.add(messages.NOT_CORRECTED, "study", "curves")

    feeders = pd.Index(sorted(customers["feeder"].dropna().unique()))
    factors = {}
    if hours is not None and len(hours):
        flowed, feeder = (
            population_in_flow(customers, curves, context.data.calendar()),
            feeders.get_indexer(customers["feeder"]),
        )
        factors = correction.monthly_factors(hours, feeders, feeder, population, flowed)
    power_factor = customers["power_factor"].astype(float).fillna(context.study.demand.power_factor)
    members = customers[["id", "feeder", "transformer"]].assign(power_factor=power_factor).reset_index(drop=True)
    estimates = Estimates(members, population, settings, months, feeders, factors)
    peaks = estimates.transformer_peaks(kva)
    if len(table := estimates.curves(peaks["id"])):
        output.tables["estimated_curves"] = table
    if len(peaks):
        output.tables["transformer_peaks"] = peaks
        worst = peaks[["loading_pct", "corrected_loading_pct"]].max(axis=1)
        over = worst > 100
        percent = 100 * settings.probability
        findings.add_each(
            messages.PEAK_OVER_RATING, "transformers", peaks["id"][over], loading=worst[over], pct=percent
        )
        label = Text(
            "Transformers with a probable peak over their rating",
            "Transformadores con máximo probable sobre su capacidad",
        )
        output.figures.append(Figure("transformers_over_rating", label, int(over.sum())))
    return output
