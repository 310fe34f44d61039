"""The Base de Datos Madre and its validation."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from gridloss.findings import InputError
from tests.research.helpers import analyse, members, readings_of, strata_of, week_of, weeks

GOOD = dict(zip(["good1", "good2"], weeks(2, seed=9), strict=True))


def test_a_week_starts_on_sunday_and_leaves_out_the_day_of_installation():
    time = pd.date_range("2024-03-06 10:30", "2024-03-14 09:00", freq="15min")
    kw = 1 + ((time.dayofweek + 1) % 7 * 96 + time.hour * 4 + time.minute // 15).to_numpy() / 1000
    tables, _ = analyse(readings_of({"a": np.where(time.day == 6, 0, kw)}, time[0]))
    assert week_of(tables, "a") == pytest.approx(1 + np.arange(672) / 1000)
    row = tables["base_madre"].iloc[0]
    assert (row["start"], row["end"]) == (pd.Timestamp("2024-03-07"), pd.Timestamp("2024-03-14"))
    assert row["monthly_kwh"] == pytest.approx(1.3355 * 720)
    assert row["monthly_kw"] == pytest.approx(1.671)


def test_exactly_seven_days_from_noon():
    tables, _ = analyse(readings_of({"a": GOOD["good1"]}, "2024-03-05 12:00"))
    assert week_of(tables, "a") == pytest.approx(np.roll(GOOD["good1"], 2 * 96 + 48))


def test_the_holiday_rule():
    days = np.repeat([1.0, 10, 20, 3, 30, 4, 2], 96)
    rules = {"half_holidays": [date(2024, 3, 8)]}
    tables, findings = analyse(readings_of({"a": days}), rules=rules, holidays=[date(2024, 3, 6)])
    assert week_of(tables, "a")[::96] == pytest.approx([2, 10, 20, 20, 30, 20, 3])
    assert "campaign_holidays" in findings.codes()
    with pytest.raises(InputError, match="No customer has a valid week"):
        analyse(readings_of({"a": days}), holidays=[date(2024, 3, day) for day in range(4, 9)])


@pytest.mark.parametrize(("start", "count"), [("2024-09-02", 668), ("2024-04-01", 676)])
def test_a_week_in_which_the_clocks_change(start, count):
    tables, _ = analyse(readings_of({"a": np.full(count, 2.0)}, start, "America/Santiago"))
    assert week_of(tables, "a") == pytest.approx(2)
    assert tables["measurements"]["missing"].tolist() == [0]


def spoiled():
    names = ["negative", "zero_run", "zeros", "gap", "spike"]
    kw = dict(zip(names, weeks(5), strict=True))
    kw["negative"][5] = -0.1
    kw["zero_run"][100:149] = 0
    kw["zeros"][::2] = 0
    kw["gap"][300:302] = np.nan
    kw["spike"][400] = 200
    return kw


def test_each_check_fails_its_own_measurement():
    tables, findings = analyse(readings_of(spoiled() | GOOD))
    problems = tables["measurements"].set_index("id")["problems"].dropna()
    assert problems.to_dict() == {name: name for name in spoiled()}
    assert set(tables["repeats"]["id"]) == set(spoiled())
    assert {finding.id for finding in findings if finding.code == "campaign_measurement_invalid"} == set(spoiled())
    clean, _ = analyse(readings_of(GOOD))
    pd.testing.assert_frame_equal(tables["factors"], clean["factors"])


def test_limits_by_category_and_the_users_word():
    kw = spoiled()
    own = {"self_producer": True, "max_zero_run": 49, "max_zeros": 336, "max_missing": 2}
    customers = members([*kw, *GOOD], accept=[None, None, None, None, True, False, None])
    tables, findings = analyse(readings_of(kw | GOOD), customers, rules={"categories": {"BTS": own}})
    assert tables["repeats"][["id", "problems"]].to_numpy().tolist() == [["good1", "overruled"]]
    assert week_of(tables, "gap")[299:303] == pytest.approx(np.linspace(kw["gap"][299], kw["gap"][302], 4))
    assert {"campaign_gaps_filled", "campaign_measurement_accepted"} <= findings.codes()


def test_a_long_gap_that_is_accepted_takes_the_other_days():
    day = 1 + np.arange(96.0)
    kw = np.tile(day, 7)
    kw[200:260] = np.nan
    tables, _ = analyse(readings_of({"a": kw}), members("a", accept=True))
    assert week_of(tables, "a") == pytest.approx(np.tile(day, 7))


def test_the_load_factor_is_checked_for_demand_tariffs():
    kw = GOOD | {"stuck": np.ones(672), "idle": np.where(np.arange(672) < 10, 100, 1.0)}
    tables, _ = analyse(readings_of(kw), members(kw, "BTDP"), strata_of("BTDP"))
    assert tables["repeats"].set_index("id")["problems"].to_dict() == {"idle": "load_factor", "stuck": "load_factor"}
    assert analyse(readings_of(kw))[0]["repeats"].empty


def test_several_weeks():
    first, second, third = weeks(3)
    first[0] = -1
    readings = readings_of({"a": np.concatenate([first, second, third, third[:200]])})
    tables, findings = analyse(readings)
    assert week_of(tables, "a") == pytest.approx(np.array([first, second, third]))
    assert tables["base_madre"]["valid"].tolist() == [False, True, True]
    assert tables["repeats"].empty
    assert "campaign_measurement_invalid" not in findings.codes()
    assert week_of(analyse(readings, rules={"validation": {"weeks": "first"}})[0], "a") == pytest.approx(second)
    again = pd.concat([readings_of({"a": first}), readings_of({"a": third}, "2024-05-01")])
    assert week_of(analyse(again)[0], "a")[1] == pytest.approx(np.roll(third, 3 * 96))


def test_strays_absentees_and_substitutes():
    customers = members(
        ["t1", "t2", "t3", "s1", "s2"],
        role=["titular"] * 3 + ["substitute"] * 2,
        replaces=[None, None, None, "t1", "t2"],
        code=["c1", "c2", "c3", "c4", "c5"],
    )
    kw = dict(zip(["c3", "s1", "nobody"], weeks(3), strict=True))
    tables, findings = analyse(readings_of(kw), customers)
    assert tables["base_madre"]["id"].tolist() == ["s1", "t3"]
    assert tables["repeats"][["id", "problems", "substitute"]].to_numpy().tolist() == [["t2", "not_measured", "s2"]]
    assert [finding.id for finding in findings if finding.code == "campaign_reading_without_customer"] == ["nobody"]


def test_a_stratum_is_the_same_however_its_number_is_written():
    tables, _ = analyse(readings_of(GOOD), members(GOOD, stratum=["010", "10.0"]), strata_of(stratum=[10]))
    assert tables["expansion"]["valid_measurements"].tolist() == [2]


def test_hourly_readings_are_named():
    readings = readings_of(GOOD)
    _, findings = analyse(readings[(readings["id"] == "good1") | (readings["time"].dt.minute == 0)])
    assert [finding.id for finding in findings if finding.code == "campaign_readings_coarse"] == ["good2"]


def test_a_stored_base_grows_with_new_readings():
    kw = dict(zip("abcd", weeks(4), strict=True))
    broken = {name: -kw[name] for name in kw}
    earlier, _ = analyse(readings_of({"a": kw["a"], "b": kw["b"], "c": broken["c"]}))
    later = readings_of({"b": broken["b"], "c": kw["c"], "d": kw["d"]})
    tables, _ = analyse(later, members(kw), base_madre=earlier["base_madre"])
    pd.testing.assert_frame_equal(tables["factors"], analyse(readings_of(kw))[0]["factors"])


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"customers": members(["good1", "good1"])}, "campaign_repeated_customer"),
        ({"customers": members(GOOD, stratum=7)}, "campaign_unknown_stratum"),
        ({"strata": strata_of(stratum=[1, 1])}, "campaign_repeated_stratum"),
        ({"strata": strata_of(population=1)}, "campaign_over_population"),
        ({"strata": strata_of(population=np.nan)}, "campaign_incomplete_stratum"),
        ({"rules": {"categories": {"BST": {}}}}, "research_unknown_category"),
        ({"readings": readings_of(GOOD, "2024-03-03 00:05")}, "campaign_readings_off_step"),
        ({"customers": members(["other"])}, "campaign_nothing_valid"),
        (
            {"readings": pd.concat([readings_of(GOOD), readings_of({"good1": GOOD["good2"]})])},
            "campaign_readings_clash",
        ),
    ],
)
def test_input_that_does_not_fit_is_refused(change, code):
    with pytest.raises(InputError) as refusal:
        analyse(**{"readings": readings_of(GOOD)} | change)
    assert code in {finding.code for finding in refusal.value.findings if finding.severity == "error"}


@pytest.mark.parametrize(
    ("change", "code"), [({"kw_100": np.nan}, "campaign_base_incomplete"), ({"format": 2}, "campaign_base_format")]
)
def test_a_damaged_or_newer_base_is_refused(change, code):
    base = analyse(readings_of(GOOD))[0]["base_madre"].copy().assign(**change)
    with pytest.raises(InputError) as refusal:
        analyse(None, members([]), base_madre=base)
    assert code in {finding.code for finding in refusal.value.findings}
