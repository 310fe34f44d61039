"""Which weeks count, and at which peak: periods, repeat visits, hourly tariffs and metered levels."""

import runpy
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.campaign import analyse_campaign
from gridloss.findings import Findings, InputError
from tests.research.helpers import SUNDAY, analyse, factor, members, readings_of, strata_of, weeks

HOUR, DAY = np.arange(672) % 96 // 4, np.arange(672) // 96
COVERAGE = Path(__file__).resolve().parents[2] / "benchmarks/coverage_of_factors.py"


def evening(kw):
    return np.where(HOUR == 19, kw, 1.0)


def two_visits():
    visits = {"2025-11-09": evening(2), "2026-04-12": evening(4)}
    return pd.concat(readings_of(dict.fromkeys("ab", kw), start) for start, kw in visits.items())


def input_of(kw, start=SUNDAY, step="h"):
    return pd.DataFrame({"time": pd.date_range(start, periods=len(kw), freq=step), "p_kw": kw})


def test_each_period_has_its_own_factors_and_balance():
    def month(start, end):
        return {"name": start, "period": {"start": start, "end": end}}

    campaign = {"readings": two_visits(), "customers": members("ab"), "strata": strata_of(), "resamples": 100}
    campaign |= {"input": input_of(np.tile(1250 * evening(4)[::4], 27), "2025-11-02")}
    campaign |= {"technical_loss": {"mv": 0.02, "lv": 0.05}}
    every = month("2026-04-02", "2026-04-30") | {"campaign": {"use_period": False}}
    scenarios = [month("2026-04-01", "2026-04-30"), month("2025-11-01", "2025-12-31"), every]
    result = gridloss.run({"campaign": campaign, "scenario": scenarios})
    april, november, unselected = (one.tables for one in result.scenarios.values())
    assert factor(april, "FC")[["value", "measurements"]].tolist() == pytest.approx([1.125 / 4, 2])
    assert factor(november, "FC")["value"] == pytest.approx(25 / 48)
    for whole in (result.tables, unselected):
        assert factor(whole, "FC")[["value", "measurements"]].tolist() == pytest.approx([(1.125 + 25 / 24) / 6, 4])
    balance = april["period_balance"].set_index("item")
    used = 1.125 * 720
    items = ["input", "mv_losses", "lv_input", "lv_losses", "non_technical", "category"]
    assert balance.loc[items, "mwh"].tolist() == pytest.approx(1.25 * used * np.array([1, 0.02, 0.98, 0.05, 0.13, 0.8]))
    assert balance.loc[["input", "lv_billed"], "mw"].tolist() == pytest.approx([5, 4])
    assert "series_gaps" not in set(april["findings"]["code"])
    assert "campaign_input_filled" in set(november["findings"]["code"])


def test_a_stored_base_keeps_repeat_visits_and_follows_the_period():
    readings = two_visits()
    is_april = readings["time"] > "2026"
    stored = analyse(readings[~is_april])[0]["base_madre"]
    both = analyse(readings[is_april], base_madre=stored)[0]
    pd.testing.assert_frame_equal(both["factors"], analyse(readings)[0]["factors"])
    april, _ = analyse(None, members([]), base_madre=both["base_madre"], start=date(2026, 4, 1))
    assert factor(april, "FC")["value"] == pytest.approx(1.125 / 4)
    with pytest.raises(InputError, match="same days"):
        analyse(None, members([]), base_madre=pd.concat([stored, stored]))


def test_a_week_counts_in_one_month_and_a_record_is_cut_to_it():
    readings = pd.concat(
        [readings_of({"visit": evening(2)}, "2024-03-30"), readings_of({"long": np.ones(96 * 61)}, "2024-03-01")]
    )
    march, april = (
        analyse(readings, start=date(2024, month, 1), end=date(2024, month, days))[0]["base_madre"]
        for month, days in ((3, 31), (4, 30))
    )
    assert march["start"].dt.day.tolist() == [1, 8, 15, 22]
    assert april["start"].dt.day.tolist() == [1, 8, 15, 22, 30]
    assert "campaign_period_empty" in analyse(readings, start=date(2025, 1, 1))[1].codes()


def test_a_return_two_days_later_is_another_visit():
    readings = pd.concat(readings_of({"a": evening(2)}, start) for start in ("2024-03-04", "2024-03-13"))
    assert analyse(readings)[0]["base_madre"]["valid"].tolist() == [True, True]


def test_the_same_week_again_does_not_make_the_error_smaller():
    kw = dict(zip("abcde", weeks(5), strict=True))
    once, thrice = (analyse(readings_of({name: np.tile(kw[name], count) for name in kw}))[0] for count in (1, 3))
    columns = ["value", "std_error", "resampled_low"]
    assert thrice["factors"][columns].to_numpy() == pytest.approx(once["factors"][columns].to_numpy())


def test_weeks_weigh_alike_in_a_sample_and_customers_in_a_census():
    readings = readings_of({"a": np.tile(evening(9), 3), "b": evening(1)})
    tables, findings = analyse(readings)
    assert factor(tables, "FC")[["value", "value_as_drawn"]].tolist() == pytest.approx([(23 + 7) / 24 / 7, 28 / 24 / 5])
    assert "campaign_unequal_weeks" in findings.codes()
    assert factor(analyse(readings, strata=strata_of(population=2))[0], "FC")["value"] == pytest.approx(28 / 24 / 5)


def shifting(count=4):
    """50 kW for four hours, on another day each week, and otherwise 10 kW."""
    return np.concatenate([np.where((day + 1 == DAY) & (HOUR // 4 == 2), 50, 10.0) for day in range(count)])


def test_an_hourly_tariff_keeps_each_weeks_maximum():
    # One record starts earlier, and has a fault in its last week.
    late, early = shifting(), np.concatenate([np.full(200, 10.0), shifting()])
    early[-5] = -1
    readings = pd.concat(
        [readings_of({"a": late, "b": late}), readings_of({"c": early}, pd.Timestamp(SUNDAY) - pd.Timedelta(hours=50))]
    )
    tables, _ = analyse(readings, members("abc", "BTH"), strata_of("BTH", population=3))
    mean = 10 + 40 / 42
    row = factor(tables, "FC", "BTH")
    assert row[["lowest_week", "highest_week"]].tolist() == pytest.approx([mean / 50, 3 * mean / 110])
    assert row[["value", "measurements"]].tolist() == pytest.approx([12 * mean / (3 * 150 + 110), 11])
    assert tables["base_madre"]["monthly_kw"].eq(50).all()
    assert tables["category_demand"]["load_factor"].item() == pytest.approx(row["value"])


def test_a_short_record_of_an_hourly_tariff_is_named():
    readings = readings_of({"whole": shifting(), "short": shifting(2)})
    _, findings = analyse(readings, members(["whole", "short"], "BTH"), strata_of("BTH", population=2))
    assert [finding.message[:10] for finding in findings if finding.code == "campaign_records_short"] == ["short have"]


def test_an_hourly_tariff_meets_each_weeks_own_metered_peak():
    inputs = readings_of(dict.fromkeys("ab", shifting())), members("ab", "MTH"), strata_of("MTH", population=2)
    tables, _ = analyse(*inputs, metered=input_of(2.1 * shifting()[::4]))
    assert factor(tables, "FCTotalMT", "MTH")["value"] == pytest.approx(1)


def test_a_census_of_some_weeks_has_the_error_between_weeks():
    kw = np.concatenate([evening(2), evening(4)])
    inputs = readings_of(dict.fromkeys("ab", kw)), members("ab", "BTH"), strata_of("BTH", population=2)
    y, x = np.array([25, 27]) / 24, np.array([2, 4])
    expected = np.sqrt((1 - 2 / 10) / 2 * np.var(y - y.sum() / x.sum() * x, ddof=1)) / x.mean()
    assert factor(analyse(*inputs, {"period_weeks": 10})[0], "FC", "BTH")["std_error"] == pytest.approx(expected)


@pytest.mark.long
def test_real_households_as_an_hourly_tariff_lie_within_their_single_weeks(shared):
    benchmark = runpy.run_path(str(COVERAGE))
    factors = benchmark["as_hourly_tariff"](benchmark["read_households"](shared / "data/households/kwh_15min.csv.gz"))
    assert factors["value"].between(factors["lowest"], factors["highest"]).all()


def lights_and_homes(**more):
    night = 0.1 * ((HOUR >= 18) | (HOUR < 6))
    readings = readings_of({"h1": evening(2), "h2": evening(2), "l1": night, "l2": night})
    customers = members(readings["id"].unique(), ["BTS", "BTS", "AP", "AP"])
    return readings, customers, pd.concat([strata_of(name, population=100) for name in ("BTS", "AP")])


def test_a_metered_level_peaks_when_its_meter_does():
    noon = input_of(np.where(HOUR == 13, 260, 121)[::4])
    tables, findings = analyse(*lights_and_homes(), metered=noon)
    values = tables["factors"].pivot(index="factor", columns="category", values="value")
    assert values.loc[["FCTotalMT", "FSE", "FCTotalBT"], ["BTS", "AP"]].to_numpy().tolist() == [
        [0.5, 0],
        [0.5, 0],
        [1, 1],
    ]
    assert tables["category_demand"]["simultaneity"].tolist() == [0, 0.5]
    said = {finding.code: finding.message for finding in findings}
    assert "13:00" in said["campaign_peak_elsewhere"] and "19:00" in said["campaign_peak_elsewhere"]
    assert "38 %" in said["campaign_peak_unexplained"]

    readings, customers, strata = lights_and_homes()
    campaign = {"readings": readings, "customers": customers, "strata": strata, "lv_input": noon, "resamples": 100}
    tables = gridloss.run({"campaign": campaign}).tables
    assert [factor(tables, name, "AP")["value"] for name in ("FCTotalBT", "FCTotalMT")] == [0, 1]
    agreeing = analyse(*lights_and_homes(), metered=input_of(110 * evening(2)[::4]))[1].codes()
    assert not {"campaign_peak_elsewhere", "campaign_peak_unexplained"} & agreeing


@pytest.mark.parametrize(("step", "expected"), [("15min", 1 / 3), ("h", 1.5 / 3)])
def test_the_peak_is_as_fine_as_the_meter(step, expected):
    kw, metered = np.ones(672), np.full(672, 1100.0)
    kw[76], metered[77] = 3, 2000
    series = input_of(metered, step="15min").resample(step, on="time").mean().reset_index()
    inputs = readings_of(dict.fromkeys("ab", kw)), members("ab"), strata_of()
    tables = analyse_campaign(*inputs, {"resamples": 100}, Findings(), metered=series)
    assert factor(tables, "FCTotalMT")["value"] == pytest.approx(expected)


def test_reactive_energy_is_kept_by_quarter_hour():
    readings = readings_of({"a": evening(2)}, "2024-03-04").assign(kvarh=np.arange(672) / 1000)
    base = analyse(readings)[0]["base_madre"]
    assert base.filter(like="kvarh_").to_numpy()[0] == pytest.approx(np.roll(np.arange(672) / 1000, 96))
    assert "kvarh_001" not in analyse(readings.drop(columns="kvarh"))[0]["base_madre"]
