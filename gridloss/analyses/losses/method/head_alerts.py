"""What matching the heads shows about the measurements: gaps, outages, and figures that cannot both be true."""

from typing import Any

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.demand.measured import OUTAGE_PU
from gridloss.findings import Findings, Kind
from gridloss.flow import Solution

METERS_AGREE = 0.02

HEAD_GAPS = Kind(
    "head_gaps_filled",
    "warning",
    "The head is not measured in {count:,} of the period's {hours:,} hours. Their loads take the mean correction of "
    "like hours, so their losses and head energy are estimates. Fill in the measurements if you have them.",
    "La cabecera no está medida en {count:,} de las {hours:,} horas del período. Sus cargas toman la corrección media "
    "de horas similares, así que sus pérdidas y su energía son estimadas. Complete las mediciones si las tiene.",
)
OFF_BILLS = Kind(
    "load_differs_from_bills",
    "warning",
    "Its loads follow the voltage and its head is not measured, so they draw {pct:+.1f} % of energy against their "
    "bills, and the load's losses are off by about twice that. Measure the head, or use constant power.",
    "Sus cargas dependen de la tensión y su cabecera no está medida, así que consumen {pct:+.1f} % de energía respecto "
    "de lo facturado, y sus pérdidas se desvían cerca del doble. Mida la cabecera, o use potencia constante.",
)
NOT_MEASURED = Kind(
    "head_not_measured",
    "warning",
    "Other feeders have head measurements and this one has none, so its losses rest on its bills alone.",
    "Otros alimentadores tienen mediciones en cabecera y este no, así que sus pérdidas se basan solo en su "
    "facturación.",
)
NOTHING_TO_SCALE = Kind(
    "head_not_matched",
    "warning",
    "In {count:,} hours it has no load that may be scaled, so the solved head is not the measured one. "
    "Check that its customers have energy.",
    "En {count:,} horas no tiene cargas que se puedan escalar, así que la cabecera calculada no es la medida. "
    "Revise que sus clientes tengan energía.",
)
OUTAGE = Kind(
    "head_outage",
    "warning",
    "In {count:,} hours the head's voltage is under {limit:g} pu: an outage, or a failed reading. They are solved at "
    "the usual voltage. Remove those rows if their power is wrong too.",
    "En {count:,} horas la tensión de cabecera es menor que {limit:g} pu: una interrupción o una lectura fallida. Se "
    "resuelven con la tensión habitual. Quite esas filas si su potencia también es errónea.",
)
NEGATIVE_FACTOR = Kind(
    "head_below_fixed_loads",
    "warning",
    "In {count:,} hours, the first at {first}, the head is so low that the scaled customers must inject power to match "
    "it. Look for an outage, a generator that is missing, or a wrong sign.",
    "En {count:,} horas, la primera el {first}, la cabecera es tan baja que los clientes escalados deben inyectar "
    "potencia. Busque una interrupción, un generador que falte o un signo equivocado.",
)
NEGATIVE_REMAINDER = Kind(
    "non_technical_negative",
    "warning",
    "Its bills and technical losses exceed the energy that enters it by {kwh:,.0f} kWh. Look for customers that belong "
    "to another feeder, generation that is missing, or bills of other dates.",
    "Su facturación y sus pérdidas técnicas superan en {kwh:,.0f} kWh la energía que le ingresa. Busque clientes de "
    "otro alimentador, generación que falte o facturas de otras fechas.",
)
ENERGY_DIFFERS = Kind(
    "head_energy_differs",
    "warning",
    "In {count:,} months its hourly readings, which are used, do not add up to its monthly energy: {hourly:,.0f} "
    "against {monthly:,.0f} kWh in {month}. Check the units and the dates of both.",
    "En {count:,} meses sus lecturas horarias, que son las que se usan, no suman su energía mensual: {hourly:,.0f} "
    "frente a {monthly:,.0f} kWh en {month}. Revise las unidades y las fechas de ambas.",
)


def report_matching(feeder: Feeder, solution: Solution, findings: Findings) -> None:
    head, calendar, demand = feeder.head, feeder.calendar, feeder.demand

    def report(kind: Kind, hours: np.ndarray, **values: Any) -> None:
        if hours.any():
            first = f"{calendar.time[hours.argmax()]:%Y-%m-%d %H:%M}"
            count = int(hours.sum())
            findings.add(
                kind, "sources", feeder.name, during=count, count=count, hours=len(hours), first=first, **values
            )

    report(OUTAGE, head.v_pu < OUTAGE_PU, limit=OUTAGE_PU)
    if not head.is_measured:
        return
    hourly, monthly = np.isfinite(head.p_kw), head.hours_by_energy(calendar)
    scaled_kw = demand.total_kw(demand.is_scaled)
    report(HEAD_GAPS, ~hourly & ~monthly)
    report(
        NOTHING_TO_SCALE, (hourly & ~solution.matched) | (monthly & (calendar.by_month(scaled_kw) <= 0)[demand.month])
    )
    report(NEGATIVE_FACTOR, solution.factor_p < 0)
    _compare_meters(feeder, solution, findings)


def report_off_bills(feeder: Feeder, solution: Solution, findings: Findings) -> None:
    """A bill is what was drawn at the real voltage, so a flow that draws something else has the wrong currents."""
    demand, solved = feeder.demand, solution.converged
    stated_kwh = demand.total_kw(~demand.generates)[solved].sum()
    more_kwh = solution.load_kw[solved].sum() - stated_kwh
    if not feeder.head.sets_the_load and abs(more_kwh) > METERS_AGREE * stated_kwh > 0:
        findings.add(OFF_BILLS, "sources", feeder.name, pct=100 * more_kwh / stated_kwh)


def report_remainders(feeders: pd.DataFrame, findings: Findings) -> None:
    measured = feeders["measured_hours"] > 0
    findings.add_each(NOT_MEASURED, "sources", feeders["feeder"][~measured & measured.any()])
    negative = feeders[feeders["non_technical_kwh"] < 0]
    findings.add_each(NEGATIVE_REMAINDER, "sources", negative["feeder"], kwh=-negative["non_technical_kwh"])


def _compare_meters(feeder: Feeder, solution: Solution, findings: Findings) -> None:
    """Over the whole months whose energy is given, and not used because most of their hours are."""
    calendar, whole, monthly = feeder.calendar, feeder.calendar.whole_months, feeder.head.energy_kwh
    complete = calendar.by_month(solution.converged) == np.bincount(whole.month_index)
    unused = calendar.by_month(feeder.head.hours_by_energy(calendar)) == 0
    hourly = calendar.by_month(solution.head_kw)
    apart = np.flatnonzero(complete & unused & (np.abs(hourly - monthly) > METERS_AGREE * np.abs(monthly)))
    if len(apart):
        first = {"hourly": hourly[apart[0]], "monthly": monthly[apart[0]], "month": str(calendar.months[apart[0]])}
        findings.add(ENERGY_DIFFERS, "sources", feeder.name, count=len(apart), **first)
