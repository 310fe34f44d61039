"""Registers in place of energies, in series and in bills, and bills of several months."""

import numpy as np
import pandas as pd
import pytest

from gridloss.columns.measurements import HEAD
from gridloss.columns.readings import READINGS
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.read.bills.monthly import mend_bills
from tests.read.helpers import errors, message, series_of

DAYS = pd.period_range("2025-01", periods=12, freq="M").days_in_month.to_numpy()
MONTH = np.arange(12)
HOUR = np.arange(240)
USE = 1 + 0.5 * np.sin(HOUR * np.pi / 12) + 0.1 * np.cos(HOUR)
SUN = np.maximum(np.sin((HOUR % 24 - 6) * np.pi / 12), 0).round(6)


def series(folder, table, options=None, **columns):
    frame = pd.DataFrame(columns).round(4)
    frame.insert(0, "time", pd.date_range("2025-03-01", periods=len(frame), freq="h"))
    frame.to_csv(folder / "meter.csv", index=False)
    return series_of(folder / "meter.csv", table, **(options or {}))[1]


def mended(*rows):
    frame = pd.DataFrame(np.array(rows, float), columns=MONTHLY_KWH).assign(id=[f"C{n}" for n in range(len(rows))])
    findings = Findings()
    mend_bills(frame, "customers", findings)
    return frame[list(MONTHLY_KWH)].to_numpy(), findings


def town(count):
    random = np.random.default_rng(1)
    season = 1 + 0.2 * np.cos(MONTH * np.pi / 6)
    return (random.gamma(3, 2, (count, 1)) * DAYS * season * random.normal(1, 0.08, (count, 12))).round() + 1


@pytest.mark.parametrize(
    "kwh",
    [
        np.where(HOUR % 17 == 5, 0, 5000 + USE.cumsum()),
        np.where(HOUR == 90, 37, 5000 + USE.cumsum()),
        (9900 + USE.cumsum()) % 10_000,
        USE.cumsum() + np.where(HOUR < 100, 5000, 800),
        USE.reshape(-1, 24).cumsum(axis=1).ravel(),
        (USE.cumsum() + np.where(HOUR < 20, 5000, 800))[:40],
        700 + SUN.cumsum(),
        np.floor(700 + USE.cumsum() / 8),
    ],
    ids=["dropouts", "glitch", "rollover", "replaced", "reset daily", "replaced soon", "solar", "whole kWh"],
)
def test_a_register_is_refused_whatever_breaks_its_rise(tmp_path, kwh):
    assert errors(series(tmp_path, READINGS, kwh=kwh)) == ["series_cumulative"]


@pytest.mark.parametrize("kwh", [USE * (1 + HOUR / 50), SUN, 1000 + HOUR % 24, 5 + HOUR // 48, USE - 3 * SUN])
def test_a_load_that_grows_is_no_register(tmp_path, kwh):
    assert "series_cumulative" not in series(tmp_path, HEAD, kWh=kwh).codes()


def test_the_difference_of_two_registers_is_refused(tmp_path):
    stated = {"columns": {"p_kw": "kWh del - kWh rec"}}
    findings = series(tmp_path, HEAD, stated, **{"kWh del": 900 + USE.cumsum(), "kWh rec": 3 * SUN.cumsum()})
    assert errors(findings) == ["series_cumulative"]


def test_a_register_called_a_power_is_a_warning_and_a_ramp_is_not(tmp_path):
    findings = series(tmp_path, HEAD, kW=5000 + USE.cumsum())
    assert [(found.code, found.severity) for found in findings if found.severity != "note"] == [
        ("series_cumulative", "warning")
    ]
    assert "series_cumulative" not in series(tmp_path, HEAD, kW=100 + HOUR).codes()


@pytest.mark.parametrize(
    "values",
    [
        (2400 * DAYS).cumsum(),
        500_000 + (2400 * DAYS).cumsum(),
        np.where(MONTH == 4, 0, 8000 + town(1)[0].cumsum()),
        (99_000 + (7 * DAYS).cumsum()) % 100_000,
        np.roll(8000 + (7 * DAYS).cumsum(), 6),
        np.where(MONTH % 2, 8000 + town(1)[0].cumsum(), np.nan),
        50_000 + 300 * MONTH,
    ],
    ids=["from zero", "old", "dropout", "rollover", "July to June", "every second month", "even"],
)
def test_monthly_registers_are_named(values):
    assert mended(values)[1].codes() == {"bills_cumulative"}


def test_registers_are_found_in_a_whole_file_in_half_a_year_and_among_true_bills():
    registers = town(300).cumsum(axis=1) + np.linspace(0, 60_000, 300)[:, None]
    assert "300 elements" in message(mended(*registers)[1], "bills_cumulative")
    assert "bills_cumulative" in mended(*np.where(MONTH < 6, registers, np.nan))[1].codes()
    assert "1 elements" in message(mended(*town(300), registers[0])[1], "bills_cumulative")


@pytest.mark.parametrize(
    "rows",
    [
        [1000 * 1.03**MONTH],
        [100 + 10 * MONTH],
        [DAYS * 100 * 1.15**MONTH],
        [size * 1.02**MONTH for size in range(100, 900, 50)],
        [[0, 0, 0, 0, 0, 0, 0, 50, 110, 160, 220, 270]],
        [[90, 80, 70, 60, 50, 60, 80, 110, 150, 190, 220, 250]],
        [np.where(MONTH < 5, size * (1 + 0.15 * MONTH), np.nan) for size in range(100, 900, 50)],
        town(20_000),
    ],
    ids=["3 %", "linear", "15 %", "all grow", "new", "irrigation", "spring", "town"],
)
def test_growth_and_seasons_are_left_alone(rows):
    bills, findings = mended(*rows)
    assert not findings.codes()
    np.testing.assert_array_equal(bills, rows)


@pytest.mark.parametrize("between", [0, np.nan])
@pytest.mark.parametrize("months", [2, 3])
def test_bills_of_several_months_give_a_steady_customer_its_days_whichever_month_it_is_read_in(months, between):
    covered = sum(np.roll(DAYS, back) for back in range(months))
    rows = [np.where(MONTH % months == turn, 24 * covered, between) for turn in range(months)]
    bills, findings = mended(*rows, 24 * DAYS)
    assert bills == pytest.approx(np.tile(24 * DAYS, (months + 1, 1)))
    assert findings.codes() == {"bills_spread"}


def test_a_newcomer_is_spread_only_where_the_rhythm_is_common():
    newcomer = [0, 0, 0, 0, 0, 0, 0, 0, 0, 61, 0, 61]
    assert mended(newcomer, [0, 60] * 6)[0][0].tolist() == [0] * 8 + [30, 31, 30, 31]
    assert mended(newcomer, [30] * 12)[0][0].tolist() == newcomer
