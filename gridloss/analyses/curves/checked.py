"""The stable functions: each checks its arguments as the command does, and calls the method."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from gridloss.analyses.curves.columns import CLASSES
from gridloss.analyses.curves.method import estimate, measured
from gridloss.analyses.curves.settings import CurvesSettings
from gridloss.clock import clock_texts
from gridloss.columns.measurements import CURVES
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import Column
from gridloss.findings import Findings, Kind
from gridloss.read.arguments import Arguments, documented_by, with_columns
from gridloss.settings.base import Probability
from gridloss.text import Text, some_of

COUNTED_TWICE = Kind(
    "customer_counted_twice",
    "warning",
    "Customers {ids} come more than once in a group, and count each time. Keep one row for each customer.",
    "Los clientes {ids} aparecen más de una vez en un grupo, y cuentan cada vez. Deje una fila por cliente.",
)
_KWH_MONTH = Column("kwh_month", "number", "Mean energy in a month", low=0)
_METERED = replace(with_columns(CLASSES, "id", "class", _KWH_MONTH, required=["id"]), one_of=(("class", "kwh_month"),))
_CURVE = Column("curve", "text", "The name of its curve")
_UNMETERED = with_columns(CLASSES, "id", "class", _CURVE, _KWH_MONTH, required=["kwh_month"])
_TIMES = with_columns(READINGS, "id", "time")
_GROUP = "gridloss_by"
_NO_GROUP = Text(
    "`customers` needs a column {by!r} that is filled in for every customer",
    "`customers` necesita una columna {by!r} con un valor para cada cliente",
)


@documented_by(measured.curves_from_readings)
def curves_from_readings(
    readings: pd.DataFrame,
    customers: pd.DataFrame | None = None,
    blocks_kwh: Sequence[float] = (100, 200, 300, 500),
    *,
    holidays: Iterable[date] = (),
    min_customers: int = 30,
    findings: Findings | None = None,
) -> measured.Measured:
    given = Arguments(findings)
    step_minutes = _step_minutes(readings)
    readings = given.series("readings", readings, READINGS, step_minutes)
    if customers is not None:
        customers = given.table("customers", customers, _METERED)[_METERED.names]
        customers = given.each_once("customers", customers, ["id"])
    settings = given.keys(CurvesSettings, blocks_kwh=blocks_kwh, min_customers=min_customers)
    holidays = given.value("holidays", list(holidays), tuple[date, ...])
    given.refuse_if_errors()
    kw = readings["kw"].fillna(readings["kwh"] * 60 / step_minutes)
    return measured.curves_from_readings(
        readings[["id", "time"]].assign(kw=kw),
        customers,
        settings.blocks_kwh,
        holidays=holidays,
        min_customers=settings.min_customers,
        findings=given.findings,
    )


@documented_by(estimate.estimate_demand)
def estimate_demand(
    customers: pd.DataFrame, curves: pd.DataFrame, by: str = "id", probability: float = 0.9
) -> pd.DataFrame:
    given = Arguments()
    if isinstance(customers, pd.DataFrame) and by in customers.columns:
        # A copy that no reader takes, so that the groups keep their type and their order.
        customers = customers.assign(**{_GROUP: customers[by]})
    customers = given.table("customers", customers, _UNMETERED)
    curves = given.table("curves", curves, CURVES)
    given.require_rows("curves", curves)
    probability = given.value("probability", probability, Probability)
    given.refuse_if_errors()
    groups = customers.get(_GROUP, customers.get(by))
    if groups is None or groups.isna().any():
        given.wrong("by", _NO_GROUP.fill(by=by))
    given.refuse_if_errors()

    customers[_GROUP] = groups
    if len(twice := customers["id"][customers.duplicated(["id", _GROUP])].dropna()):
        given.findings.add(COUNTED_TWICE, "customers", ids=some_of(twice.unique()))
    curves["time"] = clock_texts(curves["time"].astype(int))
    return estimate.estimate_demand(customers, curves, _GROUP, probability).rename(columns={_GROUP: by})


def _step_minutes(readings: pd.DataFrame) -> int:
    """The longest of the meters' usual steps, if it divides an hour. Otherwise an hour, as in a study."""
    times = Arguments(Findings()).table("readings", readings, _TIMES)[_TIMES.names].drop_duplicates()
    times = times.fillna({"id": ""}).sort_values("time")
    steps = times.groupby("id")["time"].diff().dt.total_seconds() / 60
    longest = steps.groupby(times["id"]).median().round().max()
    return int(longest) if longest > 0 and 60 % longest == 0 else 60
