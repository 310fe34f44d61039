"""The effect of the keys of `[sample]` and `[campaign]`."""

import math
import re

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.sample import SamplePlan, draw_sample
from gridloss.analyses.sample.columns import MONTHLY_KW
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.study.load import study_from_dict
from tests.research.helpers import SUNDAY, analyse, factor, members, readings_of, strata_of, week_of, weeks

HOUR = np.arange(672) % 96 / 4


def uniform_bills(category="BTS"):
    """1,000 customers, of 1 to 1,000 kWh every month."""
    kwh = np.arange(1.0, 1001)
    return pd.DataFrame({"id": kwh.astype(int).astype(str), "category": category} | dict.fromkeys(MONTHLY_KWH, kwh))


def draw(frame, rules=None, **keys):
    plan = SamplePlan(categories={frame["category"][0]: rules or {}}, **keys)
    return draw_sample(frame, plan, Findings())


def test_the_confidence_and_precision_of_a_sample_with_its_strata_given():
    strata = draw(uniform_bills(), {"strata": 4}, confidence=0.99, precision=0.02)["strata"]
    population = strata["population"].to_numpy()
    assert population == pytest.approx([250] * 4, abs=50)
    # N consecutive whole numbers have a variance of N(N + 1)/12.
    variance = population / 1000 @ (population * (population + 1) / 12)
    unlimited = 2.575829**2 * variance / (0.02 * 500.5) ** 2
    size = unlimited / (1 + unlimited / 1000)
    assert strata["size"].tolist() == [math.ceil(size * count / 1000) for count in population]


@pytest.mark.parametrize(("min_fall", "count"), [(0.3, 4), (0.185, 5), (0.05, 10)])
def test_a_further_stratum_must_bring_the_least_fall(min_fall, count):
    """With L equal strata the variation goes as 1/L: the fifth lowers it by 20 %, the sixth by 17 %."""
    assert len(draw(uniform_bills(), min_fall=min_fall)["strata"]) == count


def test_customers_above_the_outsized_limit_are_all_measured():
    tables = draw(uniform_bills(), {"outsized": 995})
    last = tables["strata"].iloc[-1]
    assert last[["kind", "lower", "population", "size"]].tolist() == ["outsized", 995, 5, 5]
    assert {"996", "997", "998", "999", "1000"} <= set(tables["sample"].query("role == 'titular'")["id"])


@pytest.mark.parametrize(("rules", "highest"), [({}, 10), ({"variable": "energy"}, 1000)])
def test_the_variable_that_stratifies(rules, highest):
    frame = uniform_bills("BTDP")
    frame[list(MONTHLY_KW)] = frame[list(MONTHLY_KWH)].to_numpy() / 100
    assert draw(frame, rules)["strata"]["upper"].max() == highest


@pytest.mark.parametrize(("category", "hourly"), [("BTS", True), ("BTH", False)])
def test_only_an_hourly_category_is_taken_whole(category, hourly):
    strata = draw(uniform_bills(category), {"hourly": hourly})["strata"]
    assert (strata["size"].sum() == 1000) == hourly


@pytest.mark.parametrize(("category", "producer", "kept"), [("BTS", True, 1000), ("BTSA", False, 999)])
def test_only_a_self_producer_may_have_a_negative_bill(category, producer, kept):
    frame = uniform_bills(category)
    frame.loc[500, "kwh_05"] = -20
    assert len(draw(frame, {"self_producer": producer})["frame_clean"]) == kept


def test_the_deviation_of_a_customers_bills_between_months():
    frame = uniform_bills()
    frame.loc[0, list(MONTHLY_KWH)] = np.arange(1.0, 13)
    assert draw(frame)["frame"]["std_kwh"][0] == pytest.approx(math.sqrt(12 * 13 / 12))


@pytest.mark.parametrize(("keys", "months"), [({}, 8), ({"months": 5}, 5)])
def test_the_measurements_are_spread_evenly_over_the_months(keys, months):
    by_month = draw(uniform_bills(), **keys)["schedule"].groupby("month")["measurements"].sum()
    assert by_month.index.tolist() == list(range(1, months + 1))
    assert by_month.max() - by_month.min() <= 1


@pytest.mark.parametrize(
    ("rules", "z", "meets"),
    [({}, 1.644854, True), ({"confidence": 0.99}, 2.575829, False), ({"precision": 0.09}, 1.644854, False)],
)
def test_the_confidence_and_precision_of_a_factor(rules, z, meets):
    """Four of 1,000 customers draw 1 kW at the peak, and means of 0.45, 0.45, 0.55 and 0.55 kW."""
    kw = {}
    for name, mean in zip("abcd", [0.45, 0.45, 0.55, 0.55], strict=True):
        kw[name] = np.where(HOUR >= 18, 1, (24 * mean - 6) / 18)
    tables, findings = analyse(readings_of(kw), rules=rules)
    row = factor(tables, "FC")
    error = math.sqrt((1 - 4 / 1000) / 4 * (4 * 0.05**2 / 3))
    assert row[["value", "low", "high"]].tolist() == pytest.approx([0.5, 0.5 - z * error, 0.5 + z * error])
    assert row["relative_error_pct"] == pytest.approx(100 * z * error / 0.5)
    assert row["meets_limit"] == meets
    imprecise = " ".join(finding.message for finding in findings if finding.code == "campaign_factor_imprecise")
    assert bool(re.search(r"\bFC\b", imprecise)) != meets


def test_the_hours_behind_a_lamps_nameplate_energy():
    kw = dict.fromkeys("ab", np.where((HOUR >= 19) | (HOUR < 6), 0.11, 0))
    lamps = members(kw, "AP", technology="sodium", nameplate_w=100)
    row = analyse(readings_of(kw), lamps, strata_of("AP"), {"lamp_hours": 10})[0]["lighting"].iloc[0]
    assert row["hours_lit"] == pytest.approx(11)
    assert row["nameplate_kwh"] == pytest.approx(0.1 * 10 * 30)
    assert row["loss_kwh"] == pytest.approx(0.11 * 11 * 30 - 0.1 * 10 * 30)


@pytest.mark.parametrize(
    ("limits", "problems"),
    [
        ({}, {}),
        ({"max_spike": 4.9}, {"spiky": "spike"}),
        ({"min_load_factor": 0.25}, {"spiky": "load_factor"}),
        ({"max_load_factor": 0.75}, {"flat": "load_factor"}),
    ],
)
def test_limits_for_every_category(limits, problems):
    kw = {"flat": np.ones(672), "spiky": np.ones(672), "stepped": np.where(HOUR < 12, 1.0, 2.0)}
    kw["spiky"][100] = 5
    tables, _ = analyse(readings_of(kw), rules={"validation": limits})
    assert tables["measurements"].set_index("id")["problems"].dropna().to_dict() == problems


def test_a_categorys_choice_of_weeks_overrides_the_general_one():
    first, second = weeks(2)
    readings = readings_of({"a": np.concatenate([first, second])})
    rules = {"validation": {"weeks": "mean"}}
    assert week_of(analyse(readings, rules=rules)[0], "a") == pytest.approx((first + second) / 2)
    rules["categories"] = {"BTS": {"weeks": "first"}}
    assert week_of(analyse(readings, rules=rules)[0], "a") == pytest.approx(first)


def test_the_file_of_the_networks_input(tmp_path):
    """1,000 customers with a mean of 1.5 kW, against 2,000 kW metered."""
    kw = dict.fromkeys("ab", np.where(HOUR < 12, 1.0, 2.0))
    files = {
        "readings": readings_of(kw),
        "customers": members(kw),
        "strata": strata_of(),
        "input": pd.DataFrame({"time": pd.date_range(SUNDAY, periods=168, freq="h"), "p_kw": [1900, 2100] * 84}),
    }
    for key, table in files.items():
        table.to_csv(tmp_path / f"{key}.csv", index=False)
    keys = {key: f"{key}.csv" for key in files} | {"resamples": 100}
    balance = gridloss.run(study_from_dict({"campaign": keys}, tmp_path)).tables["input_balance"].set_index("item")
    assert balance.loc[["input", "expanded", "difference"], "week_kwh"].tolist() == pytest.approx(
        [2000 * 168, 1500 * 168, 500 * 168]
    )
