"""Bills that come one in a row."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from gridloss.columns.layers import CUSTOMERS
from gridloss.columns.spec import MONTHLY_KWH
from tests.read.helpers import errors, layers_of, message, saved, table_of

MONTHS = pd.date_range("2025-01-01", periods=12, freq="MS")
DAYS = MONTHS.days_in_month.to_numpy()
NAMES = "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro".split()  # noqa: SIM905


def read(folder, header, rows, **options):
    customers, findings = table_of(saved(folder, "\n".join([header, *rows])), CUSTOMERS, **options)
    return customers[list(MONTHLY_KWH)].to_numpy(), findings


def warnings(findings):
    return {found.code for found in findings if found.severity in ("error", "warning")}


def steady(dates, form="{0:%d/%m/%Y};{1:%d/%m/%Y}", name="A"):
    """The bills of a customer who takes 10 kWh each day."""
    dates = pd.DatetimeIndex(dates)
    return [f"{name};{form.format(a, b)};{10 * (b - a).days}" for a, b in pairwise(dates)]


def readings(first, count, months=1):
    slips = np.resize([0, 2, -1, 3, -2, 1], count + 1)
    return [pd.Timestamp(first) + pd.DateOffset(months=n * months, days=int(slip)) for n, slip in enumerate(slips)]


@pytest.mark.parametrize(
    ("header", "when"),
    [
        ("Año;Mes;Consumo", lambda day: f"2025;{day.month}"),
        ("Periodo;Nro Mes;kWh facturados", lambda day: f"2025;{day.month}"),
        ("Competência;Consumo faturado (kWh)", lambda day: f"{day:%m/%Y}"),
        ("Mês de referência;Energia", lambda day: f"{NAMES[day.month - 1]} de 2025"),
        ("Billing period;Usage (kWh)", lambda day: f"{day:%b-%y}"),
        ("PER_FACT;Consumo", lambda day: f"{day.month}2025"),
        ("MESFACT;ConsumoKWh", lambda day: day.month),
        ("Periodo;Consumo", lambda day: f"{day:%m/%y}"),
        ("Periodo;Consumo", lambda day: f"{day:%y%m}"),
        ("X7;Consumo", lambda day: f"{day:%Y%m}"),
        ("Fecha;Consumo", lambda day: f"{day:%d/%m/%Y}"),
        ("Mes;Consumo", lambda day: (day - pd.Timestamp("1899-12-30")).days),
        ("Fecha de alta;Fecha de lectura;Consumo", lambda day: f"13/05/2019;{day + pd.offsets.MonthEnd():%d/%m/%Y}"),
        ("Vencimiento;Periodo;Consumo", lambda day: f"{day + pd.DateOffset(days=45):%d/%m/%Y};{day:%Y-%m}"),
        ("Start date;End date;kWh", lambda day: f"{day:%m/%d/%Y};{day + pd.offsets.MonthEnd():%m/%d/%Y}"),
    ],
)
def test_a_bill_finds_its_month_under_any_usual_header(tmp_path, header, when):
    kwh = [310, 250, 330, 280, 290, 340, 300, 360, 270, 320, 260, 350]
    rows = [f"{name};{when(day)};{used}" for day, used in zip(MONTHS, kwh, strict=True) for name in "AB"]
    bills, findings = read(tmp_path, f"NIS;{header}", rows)
    assert (warnings(findings), bills.tolist()) == (set(), [pytest.approx(kwh)] * 2)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("Desde;Hasta", "{0:%d/%m/%Y};{1:%d/%m/%Y}"),
        ("Data da leitura atual;Data da leitura anterior", "{1:%Y%m%d};{0:%Y%m%d}"),
        ("Periodo desde;Periodo hasta", "{0:%Y-%m-%d};{1:%Y-%m-%d}"),
        ("Periodo", "{0:%d/%m/%Y} al {1:%d/%m/%Y}"),
        ("FechaLectura", "{1:%Y-%m-%d}"),
        ("Fecha de lectura", "{1:%d/%m/%Y}"),
    ],
)
def test_bills_between_reading_dates_are_spread_over_their_days(tmp_path, header, form):
    rows = steady(readings("2024-12-08", 12), form) + steady(readings("2025-01-05", 6, months=2), form, "B")
    bills, findings = read(tmp_path, f"id;{header};Consumo", rows[::-1])
    assert (warnings(findings), bills.tolist()) == (set(), [pytest.approx(10 * DAYS)] * 2)


def test_days_beyond_the_year_are_left_out_and_two_years_are_refused(tmp_path):
    rows = steady(["2024-12-15", *readings("2025-01-15", 11), "2026-01-15"])
    rows[0] = rows[0].replace(";310", ";620")
    bills, findings = read(tmp_path, "id;Desde;Hasta;kWh", rows)
    assert bills[0] == pytest.approx([14 * 20 + 17 * 10, *10 * DAYS[1:]])
    assert "2025-01 to 2025-12 are used, and 480 kWh" in message(findings, "bills_beyond_year")
    _, findings = read(tmp_path, "id;Desde;Hasta;kWh", steady(readings("2024-01-15", 24)))
    assert errors(findings) == ["bills_several_years"]


def test_faults_in_the_dates_are_named(tmp_path):
    rows = steady(readings("2025-01-15", 6))
    assert "month 1, 7" in message(read(tmp_path, "id;Desde;Hasta;kWh", rows)[1], "bills_month_partial")
    assert "rows 8" in message(read(tmp_path, "id;Desde;Hasta;kWh", [*rows, rows[2]])[1], "bills_added")
    assert "A; rows 4" in message(read(tmp_path, "id;Desde;Hasta;kWh", rows[:2] + rows[3:])[1], "bills_days_missing")
    backwards = [*rows, "A;20/09/2025;20/08/2025;5"]
    assert errors(read(tmp_path, "id;Desde;Hasta;kWh", backwards)[1]) == ["bills_dates_backwards"]


def test_a_period_that_is_not_recognised_is_asked_for_and_can_be_named(tmp_path):
    rows = [f"A;{month};{DAYS[month - 1]}" for month in range(1, 13)]
    assert "bills_period_unknown" in read(tmp_path, "id;N;kWh", rows)[1].codes()
    bills, findings = read(tmp_path, "id;N;kWh", rows, columns={"month": "N"})
    assert (warnings(findings), bills[0].tolist()) == (set(), DAYS.tolist())


def test_joined_bills_of_two_months_are_spread_and_joined_registers_are_named(tmp_path):
    def joined(header, rows):
        bills = {"path": saved(tmp_path, "\n".join([header, *rows])), "join": True}
        return layers_of(customers={"files": [{"path": saved(tmp_path, "id,node\nA,a\n", "points.csv")}, bills]})

    layers, _ = joined("id;Bimestre;kWh", [f"A;{n + 1};{days}" for n, days in enumerate(DAYS[::2] + DAYS[1::2])])
    assert layers["customers"].loc[0, list(MONTHLY_KWH)].tolist() == pytest.approx(DAYS)
    registers = 70_000 + (100 * DAYS).cumsum()
    for header, form in (("Mes", "%Y%m"), ("Fecha de lectura", "%Y-%m-14")):
        rows = [f"A;{day:{form}};{kwh}" for day, kwh in zip(MONTHS, registers, strict=True)]
        assert "bills_cumulative" in joined(f"id;{header};kWh", rows)[1].codes()
