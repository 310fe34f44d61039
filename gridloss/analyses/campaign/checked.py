"""The stable functions: each checks its arguments as the command does, and calls the method."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

import pandas as pd
from numpy.typing import ArrayLike

from gridloss.analyses.campaign import messages
from gridloss.analyses.campaign.columns import BASE_MADRE, MEASURED, REPEATS, STRATA
from gridloss.analyses.campaign.inputs import Reader, customer_readings, level_input
from gridloss.analyses.campaign.method import estimator, process
from gridloss.analyses.campaign.settings import CampaignRules
from gridloss.analyses.sample.columns import EARLIER
from gridloss.analyses.sample.settings import SamplePlan
from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import Column, InputTable
from gridloss.findings import Findings
from gridloss.read.arguments import Arguments, documented_by, with_empty_cells
from gridloss.settings.demand import Period
from gridloss.text import Text, some_of

_MEASUREMENTS = (
    Column("y", "number", "Each measurement's part of the numerator", required=True),
    Column("x", "number", "Its part of the denominator", required=True),
    STRATA["stratum"],
    replace(STRATA["population"], low=1),
)
_TWO_POPULATIONS = Text(
    "All the measurements of a stratum must give the same one, and those of {strata} do not",
    "Todas las mediciones de un estrato deben indicar la misma, y las de {strata} no lo hacen",
)
_NO_DENOMINATOR = Text("It is zero throughout, so there is no ratio", "Es siempre cero, así que no hay razón")


@documented_by(process.analyse_campaign)
def analyse_campaign(
    readings: pd.DataFrame | None,
    customers: pd.DataFrame | None,
    strata: pd.DataFrame,
    rules: CampaignRules | None = None,
    findings: Findings | None = None,
    *,
    holidays: Collection[date] = (),
    base_madre: pd.DataFrame | None = None,
    metered: pd.DataFrame | None = None,
    lv_metered: pd.DataFrame | None = None,
    start: date | None = None,
    end: date | None = None,
    earlier: pd.DataFrame | None = None,
    repeats: pd.DataFrame | None = None,
    recorders: Collection[int] = (),
    code_first_month: int = 10,
) -> dict[str, pd.DataFrame]:
    given = Arguments(findings)
    if readings is not None:
        readings = customer_readings(_reader("readings", readings, READINGS), given.findings)
    if customers is not None:
        drawn = customers
        customers = given.table("customers", drawn, with_empty_cells(MEASURED))
        if isinstance(drawn, pd.DataFrame) and {"month", "ticket"} <= set(drawn) and len(drawn) == len(customers):
            customers = customers.assign(month=drawn["month"].array)
    if base_madre is not None:
        base_madre = given.table("base_madre", base_madre, with_empty_cells(BASE_MADRE))
    if metered is not None:
        metered = level_input(_reader("metered", metered, HEAD), given.findings)
    if lv_metered is not None:
        lv_metered = level_input(_reader("lv_metered", lv_metered, HEAD), given.findings)
    if earlier is not None:
        earlier = given.table("earlier", earlier, EARLIER)
    if repeats is not None:
        repeats = given.table("repeats", repeats, REPEATS)
    period = given.keys(Period, start=start, end=end)
    plan = given.keys(SamplePlan, code_first_month=code_first_month)
    recorders = given.value("recorders", recorders, tuple[int, ...])
    strata = given.table("strata", strata, with_empty_cells(STRATA))
    rules = given.value("rules", rules or {}, CampaignRules)
    holidays = given.value("holidays", holidays, tuple[date, ...])
    given.refuse_if_errors()
    return process.analyse_campaign(
        readings,
        customers,
        strata,
        rules,
        given.findings,
        holidays=holidays,
        base_madre=base_madre,
        metered=metered,
        lv_metered=lv_metered,
        start=period.start,
        end=period.end,
        earlier=earlier,
        repeats=repeats,
        recorders=recorders,
        code_first_month=plan.code_first_month,
    )


def _reader(name: str, frame: pd.DataFrame, table: InputTable) -> Reader:
    return lambda findings, minutes: Arguments(findings).series(name, frame, table, minutes)


@documented_by(estimator.combined_ratio)
def combined_ratio(y: ArrayLike, x: ArrayLike, stratum: ArrayLike, population: ArrayLike) -> tuple[float, float]:
    given = Arguments()
    rows = given.arrays(*_MEASUREMENTS, y=y, x=x, stratum=stratum, population=population)
    given.refuse_if_errors()
    strata = rows.groupby("stratum")["population"].agg(["min", "max", "size"])
    if len(unlike := strata.index[strata["min"] < strata["max"]]):
        given.wrong("population", _TWO_POPULATIONS.fill(strata=some_of(unlike)))
    over = strata[strata["size"] > strata["max"]]
    given.findings.add_each(messages.OVER_POPULATION, "stratum", over.index, count=over["size"], population=over["max"])
    if not rows["x"].any():
        given.wrong("x", _NO_DENOMINATOR)
    given.refuse_if_errors()
    return estimator.combined_ratio(rows["y"], rows["x"], rows["stratum"], rows["population"])
