import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.curves import estimate_demand
from gridloss.analyses.curves.method.measured import curves_from_readings
from gridloss.demand import generic
from gridloss.findings import Findings, InputError

WEEK = pd.date_range("2025-03-03", periods=168, freq="h")
EVENING = np.where(WEEK.hour >= 18, 2.5, 0.5)  # its mean is 1


def readings(**kw):
    return pd.concat(pd.DataFrame({"id": id, "time": WEEK, "kw": values}) for id, values in kw.items())


def at(curves, time, day="weekday"):
    return curves[(curves.day_type == day) & (curves.time == time)].set_index("curve")


def test_mean_and_deviation_of_two_equal_customers_by_hand():
    curves = curves_from_readings(readings(a=0.2 * EVENING, b=0.2)).curves
    assert at(curves, "19:00").loc["all", ["mean", "std"]].tolist() == pytest.approx([1.75, 0.75])
    assert at(curves, "03:00", "sunday").loc["all", ["mean", "std"]].tolist() == pytest.approx([0.75, 0.25])


def test_blocks_include_their_upper_limit_leave_no_gap_and_warn_when_thin():
    kwh = {"a": 100, "b": 100.5, "c": 150, "d": 450, "shop": 50}
    classes = pd.DataFrame({"id": list(kwh), "class": ["home"] * 4 + ["shop"]})
    findings = Findings()
    made = curves_from_readings(
        readings(**{id: EVENING * value / 720 for id, value in kwh.items()}),
        classes,
        min_customers=2,
        findings=findings,
    )
    assert made.blocks.curve.tolist() == ["home 0-100", "home 100-200", "home over 200", "shop"]
    assert made.blocks.customers.tolist() == [1, 2, 1, 1]
    assert [f.id for f in findings if f.code == "curves_few_customers"] == ["home 0-100", "home over 200", "shop"]


def test_a_bill_chooses_the_block_before_the_readings():
    classes = pd.DataFrame({"id": ["a", "b"], "class": "home", "kwh_month": [80, np.nan]})
    blocks = curves_from_readings(readings(a=1.0, b=1.0), classes).blocks
    assert blocks.kwh_month.tolist() == pytest.approx([80, 720])


def test_holidays_count_as_sundays():
    kw = np.where(WEEK.dayofweek == 2, 3.0, 1.0)
    curves = curves_from_readings(readings(a=kw), holidays=[WEEK[48].date()]).curves
    assert at(curves, "10:00", "sunday")["mean"].item() == pytest.approx(2 * at(curves, "10:00")["mean"].item())


def test_faulty_readings_are_left_out_and_named():
    weeks = pd.concat(
        readings(a=EVENING, b=EVENING).assign(time=lambda r, n=n: r.time + pd.Timedelta(weeks=n)) for n in (0, 1)
    )
    weeks = weeks.reset_index(drop=True)
    weeks.loc[[5, 200], "kw"] = -4, 900
    others = readings(zero=0.0, brief=np.where(WEEK.hour < 9, 7, np.nan), stranger=5.0)
    findings, classes = Findings(), pd.DataFrame({"id": ["a", "b", "zero", "brief"], "class": "home"})
    curves = curves_from_readings(pd.concat([weeks, others]), classes, min_customers=1, findings=findings).curves
    assert curves["mean"].tolist() == pytest.approx(list(EVENING[:72]))
    assert {(finding.code, finding.id) for finding in findings} == {
        ("curves_negative_readings", "a"),
        ("curves_spikes", "b"),
        ("curves_no_consumption", "zero"),
        ("curves_part_of_day", "brief"),
        ("curves_class_missing", ""),
    }


def test_a_day_type_that_nobody_measured_is_copied_and_said():
    findings = Findings()
    curves = curves_from_readings(readings(a=EVENING)[:120], findings=findings).curves
    assert curves["mean"].tolist() == pytest.approx(list(EVENING[:72]))
    assert "curves_times_filled" in findings.codes()


def test_one_customer_that_decides_the_deviation_is_named():
    findings = Findings()
    curves_from_readings(readings(mill=30 * EVENING, **{f"h{n}": 1.0 for n in range(200)}), findings=findings)
    assert [finding.code for finding in findings if "mill" in finding.message] == ["curves_one_dominates"]


def test_nothing_usable_is_refused():
    with pytest.raises(InputError, match="no curve can be made"):
        curves_from_readings(readings(a=0.0))


def test_row_order_changes_nothing_and_the_estimates_give_back_the_measured_total():
    random = np.random.default_rng(3)
    given = readings(**{f"c{n}": random.gamma(2, random.uniform(0.03, 0.5), 168) * EVENING for n in range(40)})
    curves = curves_from_readings(given).curves
    pd.testing.assert_frame_equal(curves, curves_from_readings(given.sample(frac=1, random_state=1)).curves)
    customers = (given.groupby("id").kw.mean() * 720).rename("kwh_month").reset_index().assign(feeder="F")
    total = given.groupby("time").kw.sum().to_numpy().reshape(7, 24)
    expected = np.r_[total[:5].mean(axis=0), total[5], total[6]]
    assert estimate_demand(customers, curves, "feeder").mean_kw.tolist() == pytest.approx(list(expected))


def test_the_published_base_and_the_sums_of_means_and_variances():
    curves = curves_from_readings(readings(a=EVENING, b=1.0)).curves
    customers = pd.DataFrame({"id": list("wxyz"), "kwh_month": 339, "transformer": "T"})
    one = estimate_demand(customers, curves).set_index(["id", "day_type", "time"]).loc["w", "weekday", "19:00"]
    assert [one.mean_kw, one.std_kw] == pytest.approx([0.470833 * 1.75, 0.470833 * 0.75], rel=1e-5)
    four = estimate_demand(customers, curves, "transformer", 0.98).iloc[19]
    assert four.level_kw == pytest.approx(4 * one.mean_kw + 2.0537 * 2 * one.std_kw, rel=1e-4)


def test_a_meter_that_stops_at_noon_keeps_its_base():
    curves = curves_from_readings(readings(a=np.where(WEEK < "2025-03-08 12:00", EVENING, np.nan))).curves
    assert at(curves, "19:00").loc["all", "mean"] == pytest.approx(2.5)


def test_a_class_written_in_two_cases_has_one_curve():
    made = curves_from_readings(readings(a=0.2, b=0.2), pd.DataFrame({"id": ["a", "b"], "class": ["bt1", "BT1"]}))
    assert made.blocks[["curve", "customers"]].to_numpy().tolist() == [["BT1", 2]]


def test_generic_shapes_follow_the_meaning_of_a_name():
    shapes = {
        "Servicio doméstico": "residential",
        "No residencial": "commercial",
        "Light industrial": "industrial",
        "Alumbrado público": "lighting",
        "Servicio público": "commercial",
    }
    assert {name: generic.for_class(name, "lv") for name in shapes} == shapes
    assert [generic.for_technology(name) for name in ("gasolina", "solid waste", "UFV")] == ["flat", "flat", "solar"]


def test_a_script_is_told_when_a_generic_curve_stands_in():
    curves = pd.DataFrame(
        {"curve": "shop", "day_type": ["weekday", "saturday", "sunday"], "time": "00:00", "mean": 1.0}
    )
    with pytest.warns(UserWarning, match="curve_generic"):
        estimate_demand(pd.DataFrame({"id": ["house"], "kwh_month": 200.0}), curves)
