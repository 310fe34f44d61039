"""From the billing file to every table of the sample."""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridloss.analyses.sample import messages
from gridloss.analyses.sample.columns import LAMP, MONTHLY_KW, PARTICULARS
from gridloss.analyses.sample.method import tariffs
from gridloss.analyses.sample.method.category import (
    VARIABLE_COLUMNS,
    compare_with_population,
    draw_category,
    remark_on_design,
    size_for_factors,
)
from gridloss.analyses.sample.method.design import Design, census, design_sample
from gridloss.analyses.sample.method.earlier import earlier_factors, sizes_compared
from gridloss.analyses.sample.method.frame import REASONS, exclusion_reasons, month, summarise_bills
from gridloss.analyses.sample.method.lamps import GROUP, design_lamps, remark_on_lamps
from gridloss.analyses.sample.method.recorders import check_inventory, recorders_table
from gridloss.analyses.sample.method.schedule import (
    LAST_CODE_MONTH,
    TURNS,
    code_months,
    is_visited,
    months_needed,
    schedule,
    schedule_table,
    unique_codes,
)
from gridloss.analyses.sample.settings import SampleCategory, SamplePlan
from gridloss.findings import Findings, FindingsAsWarnings
from gridloss.text import some_of

_MUCH_EXCLUDED = 0.2
_CARRIED = [column.name for column in (*LAMP, *PARTICULARS)]
_BILLS = ["annual_kwh", "mean_kwh", "std_kwh", "mean_kw"]
_COLUMNS = {
    "strata": "category stratum lower upper population size",
    "sample": "id category stratum role code replaces",
    "sample_categories": "category variable",
    "sample_sizes": "category confidence precision size allocated",
    "strata_options": "category strata cv fall_pct size chosen limits",
    "strata_classes": "category lower upper f cumulative_root_f",
    "sample_tests": "category variable test population_mean sample_mean statistic p_value passed",
    "sample_histograms": "category lower upper population_pct sample_pct",
    "frame_exclusions": "category reason customers annual_kwh",
}


def draw_sample(
    frame: pd.DataFrame,
    plan: SamplePlan | None = None,
    findings: Findings | None = None,
    *,
    factor_confidence: float = 0.90,
    factor_precision: float = 0.10,
    holidays: Collection[date] = (),
    recorders: pd.DataFrame | None = None,
    earlier: pd.DataFrame | None = None,
) -> dict[str, pd.DataFrame]:
    """Clean the billing file, design the sample of each tariff category, and draw it.

    Parameters
    ----------
    frame : DataFrame
        A year of bills, with a row for each customer: ``id``, ``category`` and ``kwh_01`` to ``kwh_12`` [kWh]. It may
        have the maximum demands ``kw_01`` to ``kw_12`` [kW], and the flags ``arrears`` and ``unsafe``. Street lights
        need only ``technology`` and ``nameplate_w`` [W] in place of bills.
    plan : SamplePlan, optional
        The seed, the precision and the field work.
    findings : Findings, optional
        For gridloss's own use. Without it, each kind of doubt is a Python warning.
    factor_confidence : float, default 0.90
        The confidence level that the campaign's factors will have to meet [pu].
    factor_precision : float, default 0.10
        The relative error allowed in them [pu]. A sample too small for it gets a warning.
    holidays : collection of date, optional
        Days on which no recorder is installed or removed, besides Saturdays and Sundays.
    recorders : DataFrame, optional
        The inventory of recorders: ``serial``, and perhaps ``code``, ``brand``, ``model`` and ``accuracy_class``.
    earlier : DataFrame, optional
        The table ``factors`` of an earlier study, to compare the sample's size with.

    Returns
    -------
    dict of str to DataFrame
        The tables of ``[sample]`` by name, among them ``sample``, ``strata``, ``schedule`` and ``frame_exclusions``.

    Notes
    -----
    ``design_sample`` gives each category's strata, and ``ticket`` draws the customers. The size is::

        n₀ = z² · Σ Wⱼ · Sⱼ² / (D · ȳ)²
        n = n₀ / (1 + n₀ / N)

    References
    ----------
    CNEE (Guatemala), resolution CNEE-196-2025, annex A1.3 and A1.7.
    """
    plan = plan or SamplePlan()
    findings = FindingsAsWarnings() if findings is None else findings
    variables = check_frame(frame, plan, findings)
    if recorders is not None:
        check_inventory(recorders, plan, findings)
    findings.refuse_if_errors()
    rules = {name: plan.categories.get(name, SampleCategory()) for name in variables}
    hourly = [name for name, own in rules.items() if (tariffs.is_hourly(name) if own.hourly is None else own.hourly)]
    customers = _cleaned(frame, variables, rules, hourly)

    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    strata = np.zeros(len(customers), int)
    working = customers[["id", "reason", *_BILLS, *customers.columns.intersection(GROUP)]]
    for name, rows in sorted(customers.groupby("category").indices.items()):
        own, variable = working.iloc[rows], variables[name]
        values, keep = own[VARIABLE_COLUMNS[variable]].to_numpy(), own["reason"].isna().to_numpy()
        parts["frame_exclusions"].append(_exclusions(name, own, findings))
        if not keep.any():
            continue
        if name in hourly:
            design = census(values, "hourly")
            stratum = design.stratum_of(values)
        elif variable == "nameplate":
            design, stratum = design_lamps(own, keep, rules[name], plan)
        else:
            design = design_sample(values[keep], rules[name], plan.confidence, plan.precision, plan.min_fall)
            stratum = design.stratum_of(values)
        own = own.assign(stratum=stratum)
        strata[rows[keep]] = own["stratum"][keep]
        remark_on_design(name, design, rules[name], variable, plan.substitutes, findings)
        tables = _category_tables(own, design, variable, plan)
        needed = size_for_factors(design, factor_confidence, factor_precision)
        if variable == "nameplate" or tariffs.is_lighting(name):
            # Street lights all switch together, and are nothing like households.
            needed = np.nan
            remark_on_lamps(name, own[keep], tables["sample"].query("role == 'titular'").index, findings)
        tables["sample_categories"]["size_for_factors"] = needed
        _remark_on_sample(name, tables, plan, (factor_confidence, factor_precision), findings)
        for table, part in tables.items():
            parts[table].append(part.assign(category=name))
    if not strata.any():
        findings.add(messages.EMPTY_FRAME, "frame")
        findings.refuse_if_errors()

    customers.insert(2, "stratum", pd.arrays.IntegerArray(strata, strata == 0))
    drawn = pd.concat(parts["sample"])
    months = _months(int(is_visited(drawn).sum()), plan, recorders, findings)
    parts["sample"] = [_scheduled(drawn, customers, schedule(drawn, months, plan.start, holidays), plan, findings)]
    tables = {name: _joined(parts[name], first.split()) for name, first in _COLUMNS.items()}
    tables["recorders"] = recorders_table(tables["sample"], recorders, plan)
    if earlier is not None:
        factors = earlier_factors(earlier, variables, findings)
        tables["earlier_sizes"] = sizes_compared(tables["sample_categories"], factors, factor_precision)
    carried = [name for name in _CARRIED if name in customers]
    clean = customers.loc[strata > 0, ["id", "category", "stratum", *_BILLS, *carried]].reset_index(drop=True)
    return tables | {"schedule": schedule_table(tables["sample"]), "frame": customers, "frame_clean": clean}


def check_frame(frame: pd.DataFrame, plan: SamplePlan, findings: Findings) -> dict[str, str]:
    """Record what stands in the way of a draw. Returns the variable that each category is stratified by."""
    if frame.empty:
        findings.add(messages.NO_ROWS, "frame")
    unnamed = frame["id"].isna() | frame["category"].isna()
    if unnamed.any():
        findings.add(messages.UNNAMED, "frame", count=int(unnamed.sum()))
    repeated = frame.loc[frame["id"].duplicated(), "id"].value_counts()
    findings.add_each(messages.REPEATED_ID, "frame", repeated.index, count=repeated.to_numpy() + 1)

    with_demand = np.logical_or.reduce([month(frame, name) > 0 for name in MONTHLY_KW])
    counts = pd.Series(with_demand).groupby(frame["category"].to_numpy()).agg(["sum", "size"])
    for name in sorted(plan.categories.keys() - set(counts.index)):
        findings.add(messages.UNKNOWN_CATEGORY, "study", f"sample.categories.{name}", known=some_of(counts.index, 20))
    rated = pd.Series(~np.isnan(month(frame, "nameplate_w"))).groupby(frame["category"].to_numpy()).mean()
    variables: dict[str, str] = {}
    spellings = defaultdict(list)
    for name, count, total in counts.itertuples():
        spellings[re.sub(r"[\W_]", "", name).casefold()].append(name)
        rules = plan.categories.get(name, SampleCategory())
        asked = rules.variable
        variables[name] = asked or _usual_variable(name, rules, count / total, rated[name])
        if asked == "nameplate" and not rated[name]:
            findings.add(messages.NO_NAMEPLATE, "frame", name)
        if asked == "demand" and not count:
            findings.add(messages.NO_DEMAND, "frame", name)
        if not asked and variables[name] == "energy" and tariffs.bills_demand(name) and not tariffs.is_hourly(name):
            findings.add(messages.ENERGY_INSTEAD, "frame", name, count=count, total=total)
    for names in spellings.values():
        if len(names) > 1:
            findings.add(messages.ALIKE_CATEGORIES, "frame", names[0], names=some_of(names))
    return variables


def lamps_by_bills(frame: pd.DataFrame, plan: SamplePlan) -> dict[str, SampleCategory]:
    """For each category that is drawn by nameplate unasked, the rules that draw it by its bills."""
    if np.isnan(month(frame, "nameplate_w")).all():
        return {}
    variables = check_frame(frame, plan, Findings())
    by_bills = check_frame(frame.drop(columns="nameplate_w"), plan, Findings())
    return {
        name: plan.categories.get(name, SampleCategory()).model_copy(update={"variable": variable})
        for name, variable in by_bills.items()
        if variable != variables[name]
    }


def _usual_variable(name: str, rules: SampleCategory, demand_share: float, rated_share: float) -> str:
    """The shares are those of the category's customers that have a demand, and a nameplate power."""
    may_be_lamps = tariffs.is_lighting(name) or not tariffs.is_listed(name)
    limits_asked = rules.blocks or rules.strata or rules.outsized
    if may_be_lamps and rated_share >= 0.5 and not limits_asked:
        return "nameplate"
    return "demand" if demand_share >= 0.5 else "energy"


def _cleaned(
    frame: pd.DataFrame, variables: dict[str, str], rules: dict[str, SampleCategory], hourly: list[str]
) -> pd.DataFrame:
    """The frame by id, with each customer's means and reason for exclusion, and without its empty columns."""
    by_demand = [name for name, variable in variables.items() if variable == "demand"]
    producers = [
        name
        for name, own in rules.items()
        if (tariffs.is_self_producer(name) if own.self_producer is None else own.self_producer)
    ]
    lamps = [name for name, variable in variables.items() if variable == "nameplate"]
    reason = exclusion_reasons(frame, by_demand, producers, lamps).where(~frame["category"].isin(hourly), None)
    columns = {"id": frame["id"], "category": frame["category"], "reason": reason} | dict(summarise_bills(frame))
    columns |= {
        name: cells for name, cells in frame.items() if name not in {*columns, "stratum"} and cells.notna().any()
    }
    order = pc.sort_indices(pa.array(frame["id"], pa.large_string())).to_numpy()
    return pd.DataFrame({name: cells.array.take(order) for name, cells in columns.items()}, copy=False)


def _exclusions(name: str, own: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Each excluded customer is counted once, under the first rule that it breaks."""
    out = own.dropna(subset="reason")
    if len(out):
        kind = messages.EMPTY_CATEGORY if len(out) == len(own) else messages.EXCLUDED
        findings.add(kind, "frame", name, count=len(out), total=len(own))
    energy, everything = out["annual_kwh"].abs().sum(), own["annual_kwh"].abs().sum()
    if len(out) < len(own) and energy > _MUCH_EXCLUDED * everything:
        findings.add(messages.MUCH_EXCLUDED, "frame", name, share=100 * energy / everything)
    first = out["reason"].map({reasons: reasons.split(";")[0] for reasons in out["reason"].unique()})
    counted = out.groupby(first)["annual_kwh"].agg(customers="size", annual_kwh="sum")
    return counted.loc[[reason for reason in REASONS if reason in counted.index]].reset_index().assign(category=name)


def _category_tables(own: pd.DataFrame, design: Design, variable: str, plan: SamplePlan) -> dict[str, pd.DataFrame]:
    keep = own["reason"].isna()
    kept = own[keep]
    drawn = draw_category(kept, design, plan)
    tests, histogram = compare_with_population(kept, design, drawn, variable, plan.confidence)
    strata = design.strata.assign(variable=variable)
    for column, part in (("billed_kwh", kept), ("excluded_kwh", own[~keep])):
        strata[column] = strata["stratum"].map(part.groupby("stratum")["annual_kwh"].sum()).fillna(0.0)
    if variable == "nameplate":
        # What an unmetered lamp uses is unknown, not zero.
        unmetered = kept.loc[~(kept["annual_kwh"] > 0), "stratum"]
        strata["billed_kwh"] = strata["billed_kwh"].mask(strata["stratum"].isin(unmetered))
    sampled = strata["kind"] == "sampled"
    summary = {
        "variable": variable,
        "customers": len(own),
        "excluded": len(own) - len(kept),
        "population": len(kept),
        "strata": sampled.sum(),
        "cv": design.variation,
        "formula_size": design.formula_size,
        "sampled": strata.loc[sampled, "size"].sum(),
        "in_full": strata.loc[~sampled, "size"].sum(),
        "substitutes": (drawn["role"] == "substitute").sum(),
    }
    return {
        "strata": strata,
        "sample": drawn,
        "sample_categories": pd.DataFrame([summary]),
        "sample_sizes": design.sizes,
        "strata_options": design.options,
        "strata_classes": design.classes,
        "sample_tests": tests,
        "sample_histograms": histogram,
    }


def _remark_on_sample(
    name: str, tables: dict[str, pd.DataFrame], plan: SamplePlan, limit: tuple[float, float], findings: Findings
) -> None:
    size, needed = tables["sample_categories"].loc[0, ["sampled", "size_for_factors"]]
    if size < needed:
        percents: dict[str, Any] = {"confidence": 100 * limit[0], "precision": 100 * limit[1]}
        findings.add(messages.SMALL_FOR_FACTORS, "frame", name, size=int(size), needed=int(needed), **percents)
    for test in tables["sample_tests"].itertuples():
        if not test.passed:
            variable, chance = messages.VARIABLES[test.variable], 100 * (1 - plan.confidence)
            findings.add(messages.REJECTED, "frame", name, variable=variable, p=test.p_value, chance=chance)


def _months(count: int, plan: SamplePlan, inventory: pd.DataFrame | None, findings: Findings) -> int:
    """The length of the field work. All of `meters` are put to use; of an inventory, as many as `months` needs."""
    if plan.meters:
        meters = plan.meters
        months = months_needed(count, meters)
    elif inventory is not None:
        meters = len(inventory)
        months = max(months_needed(count, meters), plan.months)
    else:
        return plan.months
    if months > plan.months:
        enough = math.ceil(count / (plan.months * TURNS))
        findings.add(
            messages.LONG_CAMPAIGN,
            "study",
            "sample.meters",
            meters=meters,
            needed=months,
            months=plan.months,
            enough=enough,
        )
    return months


def _scheduled(
    drawn: pd.DataFrame, customers: pd.DataFrame, places: pd.DataFrame, plan: SamplePlan, findings: Findings
) -> pd.DataFrame:
    known = customers.loc[drawn.index].reindex(columns=["level", *_BILLS, *(n for n in _CARRIED if n in customers)])
    known["level"] = known["level"].astype(object).fillna(drawn["category"].map(tariffs.usual_level))
    sample = drawn.drop(columns="ticket").join([places, known])
    if late := int((code_months(sample[is_visited(sample)], plan.code_first_month) > LAST_CODE_MONTH).sum()):
        findings.add(messages.CODE_MONTH, "study", "sample.code_first_month", count=late)
    codes = unique_codes(sample, plan.code_prefix, plan.code_first_month, sample)
    return sample.assign(code=codes, ticket=drawn["ticket"])


def _joined(parts: list[pd.DataFrame], first: list[str]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    table = pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=first)
    return table[[*first, *(name for name in table if name not in first)]]
