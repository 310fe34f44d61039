"""`[balance]` as a step of a run."""

import numpy as np
import pandas as pd

from gridloss.analyses.balance import figures, flows, messages
from gridloss.analyses.balance.inputs import EnteredTables, read_entered
from gridloss.analyses.balance.method import alerts, assemble, ranking
from gridloss.analyses.balance.method.audit import audit_feeders, totals_by_voltage
from gridloss.analyses.balance.method.declared import beside_declaration
from gridloss.analyses.balance.method.sheet import draw_balance
from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.analyses.balance.upstream import required_by_keys, requires, uses_flows
from gridloss.analyses.zones.settings import ZonesSettings
from gridloss.demand.calendar import Calendar
from gridloss.findings import Findings
from gridloss.output import Figure, StepOutput
from gridloss.running.context import Context
from gridloss.running.network import network_of
from gridloss.running.step import Step
from gridloss.text import Text

_AUDIT_FAILED = Text("Feeders that fail the audit", "Alimentadores que no pasan la auditoría")
_FLOW_KEYS = ("period", "blocks", "loss_from_unbilled")
_PEAK_PERIODS = {"peak_day": "D", "peak_month": "M"}


def check(context: Context) -> None:
    study, settings, findings = context.study, context.settings(BalanceSettings), context.findings
    entered = read_entered(context, settings)
    if settings.is_audit_only:
        return
    if uses_flows(study, entered):
        _check_against_flows(context, settings)
        if settings.generation_mwh is not None or context.data.layers()["generators"].empty:
            _check_entered_losses(entered, settings, findings)
        return
    required = ["hours", "input_mwh", "categories"]
    required += [] if settings.feeder_results else ["technical_losses"]
    required += ["input_mw"] if settings.substation_transformers else []
    for key in (key for key in required if getattr(settings, key) is None):
        findings.add(messages.KEY_NEEDED, "study", f"balance.{key}", key=key)
    for key in sorted(settings.model_fields_set & {*_FLOW_KEYS, *(() if study.network else ["lv_from"])}):
        findings.add(messages.KEY_UNUSED, "study", f"balance.{key}", key=key)
    # Figures that wait for no other analysis are checked to the end.
    waits = required_by_keys(study) or "factors" in context.planned or "lv_losses" in context.planned
    if not findings.has_errors and not waits:
        _balance_tables(context, entered, None)
    else:
        _check_entered_losses(entered, settings, findings)


def _check_against_flows(context: Context, settings: BalanceSettings) -> None:
    """What the flows will contradict, which their depth and their calendar already tell."""
    depth, calendar, findings = network_of(context.study).depth, context.data.calendar(), context.findings
    context.data.bdgd_tables()
    if settings.lv_from == "flow" and depth != "lv":
        findings.add(messages.FLOW_STOPS, "study", "balance.lv_from", depth=depth)
    possible = _possible_hours(settings.period, calendar)
    if possible == [0]:
        start, end = (f"{time:%Y-%m-%d}" for time in calendar.time[[0, -1]])
        findings.add(messages.OUTSIDE_PERIOD, "study", "balance.period", period=settings.period, start=start, end=end)
    elif settings.hours not in (None, *possible):
        findings.add(messages.OTHER_HOURS, "study", "balance.hours", entered=settings.hours, solved=possible[0])


def _possible_hours(period: str, calendar: Calendar) -> list[int]:
    """How many hours the period can have, the likeliest first. Only the flows tell which day or month has the peak."""
    if period == "study":
        return [len(calendar)]
    if period in _PEAK_PERIODS:
        return calendar.clock.to_period(_PEAK_PERIODS[period]).value_counts().value_counts().index.tolist()
    return [int(flows.dated_hours(period, calendar).sum())]


def _check_entered_losses(entered: EnteredTables, settings: BalanceSettings, findings: Findings) -> None:
    """Other analyses can only add to the losses that were entered."""
    if settings.input_mwh is None or findings.has_errors:
        return
    supplied = settings.input_mwh + (settings.generation_mwh or 0)
    lost = (settings.non_technical_mwh or 0) + (0 if entered.losses is None else entered.losses["mwh"].sum())
    if lost >= supplied:
        findings.add(messages.NOTHING_BILLED, "study", "balance", lost=lost, supplied=supplied)


def run(context: Context) -> StepOutput:
    check(context)
    context.findings.refuse_if_errors()
    settings = context.settings(BalanceSettings)
    entered = read_entered(context, settings)
    output = StepOutput()
    if entered.feeder_results is not None:
        audit = _audit(context, entered.feeder_results, "feeder_results")
        alerts.check_peak_losses(entered.feeder_results, "feeder_results", context.findings)
        output.tables |= {"audit": audit, "audit_totals": totals_by_voltage(entered.feeder_results)}
        output.figures.append(Figure("audit_failed_feeders", _AUDIT_FAILED, audit["feeder"].nunique()))
    if settings.is_audit_only:
        return output
    has_flows = "hourly" in context.earlier
    if not uses_flows(context.study, entered):
        tables = _balance_tables(context, entered, None)
    elif has_flows:
        tables = _with_flows(context, entered, output.labels)
    else:
        context.findings.add(messages.NO_FLOWS, "study", "balance")
        return output
    context.findings.refuse_if_errors()
    output.tables |= tables
    output.figures += figures.headline(tables, len(context.data.calendar()) if has_flows else None)
    return output


def _with_flows(context: Context, entered: EnteredTables, labels: dict[str, Text]) -> dict[str, pd.DataFrame]:
    """Adds to `labels` where the balance changes what a figure of `[losses]` means."""
    settings, findings = context.settings(BalanceSettings), context.findings
    assert context.study.network is not None
    solved, ranked = flows.from_flows(context, settings)
    if settings.hours not in (None, solved.supply.hours):
        findings.add(
            messages.OTHER_HOURS, "study", "balance.hours", entered=settings.hours, solved=int(solved.supply.hours)
        )
        return {}
    tables = _balance_tables(context, entered, solved)
    if not tables:
        return {}
    alerts.check_reach(tables, context.study.network.depth, findings)
    _audit(context, _own_results(context.earlier["hourly"]), "sources")
    if ranked:
        ranking.report_negatives(ranked, findings)
        if flows.lv_is_from_zones(context, settings) and not context.earlier["hourly"]["lv_lines_kw"].any():
            labels |= figures.relabel_remainder(context.earlier["feeders"], ranked["non_technical"], findings)
    elif (settings.input_mwh, settings.non_technical_mwh, settings.categories) == (None, None, None):
        # With nothing to tell it from, the loss is unknown, not zero.
        for table in (tables["balance"], tables["balance_losses"]):
            unknown = table["item"].isin(["non_technical", "total_losses"])
            table.loc[unknown, table.columns.intersection(["mwh", "mw", "energy_pct", "power_pct"])] = np.nan
    declared = context.data.bdgd_tables().get("declared_losses")
    if declared is not None and solved.supply.hours in (8760, 8784):
        ours = declared[declared["feeder"].isin(solved.head_mva.columns)]
        tables["balance_declared"] = beside_declaration(tables["balance_losses"], ours)
    time = solved.head_mva.index
    period = {"start": time[:1], "end": time[-1:], "hours": solved.supply.hours, "peak_time": time[[solved.peak]]}
    origin = flows.origin_of_power(context, settings, solved)
    return tables | ranked | {"balance_period": pd.DataFrame(period | origin)}


def _own_results(hourly: pd.DataFrame) -> pd.DataFrame:
    """The flows as a table of feeder results."""
    kw = {
        "head": hourly["head_kw"],
        "generation": hourly["generation_kw"],
        "loss": hourly["loss_kw"],
        "lv_loss": hourly["lv_lines_kw"] + hourly["service_drops_kw"],
    }
    by_feeder = (pd.DataFrame(kw) / 1000).groupby(hourly["feeder"], observed=True)
    results = by_feeder.max().add_suffix("_mw").join(by_feeder.sum().add_suffix("_mwh"))
    results = results.rename(columns={"head_mw": "peak_mw", "head_mwh": "energy_mwh"})
    return results.assign(hours=by_feeder["head"].count()).reset_index()


def _balance_tables(
    context: Context, entered: EnteredTables, solved: assemble.SolvedBalance | None
) -> dict[str, pd.DataFrame]:
    settings, findings = context.settings(BalanceSettings), context.findings
    zones = context.earlier.get("lv_losses")
    if zones is not None:
        zones = zones[zones["method"] == context.settings(ZonesSettings).method]
    supply, losses = assemble.supply_and_losses(
        settings, entered, solved, zones, context.study.demand.power_factor, findings
    )
    categories = assemble.categories_with_factors(
        entered.categories, solved.categories if solved else None, context.earlier.get("factors"), findings
    )
    alerts.check_inputs(supply, losses, categories, settings.non_technical_mwh, findings)
    if findings.has_errors:
        return {}
    tables = draw_balance(supply, losses, categories, settings.non_technical_mwh)
    alerts.check_remainder(tables, findings)
    if settings.non_technical_mwh is not None:
        factor = tables["balance_categories"]["mwh"].sum() / categories["mwh"].sum()
        findings.add(messages.BILLS_SCALED, "study", "balance.non_technical_mwh", factor=factor)
    tables["balance_period"] = pd.DataFrame(
        {
            "start": pd.NaT,
            "end": pd.NaT,
            "hours": [supply.hours],
            "peak_time": pd.NaT,
            "power_from": "typed",
            "peak_days": 1,
        }
    )
    return tables


def _audit(context: Context, results: pd.DataFrame, layer: str) -> pd.DataFrame:
    audit = audit_feeders(results, results["hours"], context.settings(BalanceSettings).plausible_loss_pct)
    for name, rows in audit.groupby("check", sort=False):
        kind = messages.AUDIT_CHECKS[str(name)]
        where = "lv_feeder_results" if name == "lv_share" else layer
        context.findings.add_each(kind, where, rows["feeder"], value=rows["value"], limit=rows["limit"])
    return audit


STEPS = (
    Step(
        analysis="balance",
        title=Text("Balance", "Balance"),
        check=check,
        run=run,
        reads=("curves", "factors", "hourly", "feeders", "lv_losses", "lv_losses_monthly", "lv_methods"),
        requires=requires,
    ),
)
