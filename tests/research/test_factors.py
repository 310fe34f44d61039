import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.campaign import combined_ratio
from gridloss.analyses.campaign.method.estimator import Weighting
from gridloss.analyses.campaign.results import TABLES
from tests.manual.declared import assert_columns
from tests.research.helpers import SUNDAY, analyse, factor, members, readings_of, strata_of, weeks

HOUR = np.arange(672) % 96 / 4
PEAK, VALLEY = (HOUR >= 18) & (HOUR < 22), (HOUR >= 22) | (HOUR < 6)


def named(kw):
    return {f"c{number:03}": own for number, own in enumerate(kw)}


def test_the_ratio_of_r_survey(shared):
    api = pd.read_csv(shared / "published/survey_apistrat.csv")
    ratio, error = combined_ratio(api["y"], api["x"], api["stratum"], api["population"])
    assert (round(ratio, 7), round(error, 7)) == (0.8369569, 0.0077571)


def printed_formula(y, x, stratum, populations):
    """Section 4.2.2 of the resolution, term by term."""
    parts = [(size, y[stratum == name], x[stratum == name]) for name, size in populations.items()]
    below = sum(size * x.mean() for size, _, x in parts)
    r = sum(size * y.mean() for size, y, _ in parts) / below
    variance = sum(
        size**2
        * (size - len(y))
        / (size * len(y))
        * (y.var(ddof=1) + r**2 * x.var(ddof=1) - 2 * r * np.cov(y, x)[0, 1])
        for size, y, x in parts
    )
    return r, np.sqrt(variance) / below


def test_every_factor_against_the_printed_formulas():
    kw = weeks(30)
    kw[12:20], kw[20:] = np.roll(kw[12:20], -8, axis=1) * 6, np.roll(kw[20:], -28, axis=1) * 90
    category, stratum = np.repeat(["BTS", "VSC", "MTDP"], [12, 8, 10]), np.tile([1, 2], 15)
    populations = {"BTS": {1: 900, 2: 150}, "VSC": {1: 60, 2: 25}, "MTDP": {1: 12, 2: 7}}
    strata = pd.concat(strata_of(name, own, list(own.values())) for name, own in populations.items())
    readings = readings_of(named(kw))
    tangent = np.linspace(0.1, 0.9, 30)
    readings["kvarh"] = readings["kwh"] * np.repeat(tangent, 672)
    shuffled = readings.sample(frac=1, random_state=0)
    tables, _ = analyse(shuffled, members(named(kw), category, stratum)[::-1], strata, {"period_weeks": 30})

    curves = {
        name: sum(size * kw[(category == name) & (stratum == j)].mean(axis=0) for j, size in own.items())
        for name, own in populations.items()
    }
    lv, mv, always = curves["BTS"] + curves["VSC"], sum(curves.values()), np.ones(672, bool)
    for name, sizes in populations.items():
        own, curve = kw[category == name], curves[name]

        def at(curve, hours, own=own):
            return own[:, np.where(hours, curve, -np.inf).argmax()]

        pairs = {
            "FC": (own.mean(axis=1), at(curve, always)),
            "FCIP": (at(curve, PEAK), own[:, PEAK].max(axis=1)),
            "FCIFP": (at(curve, ~PEAK), own[:, ~PEAK].max(axis=1)),
            "FP": (own.mean(axis=1), own.mean(axis=1) * np.sqrt(1 + tangent[category == name] ** 2)),
            "FSE": (at(mv, always), at(curve, always)),
        }
        for level, total in [("MT", mv)] if name == "MTDP" else [("MT", mv), ("BT", lv)]:
            pairs[f"FCRed{level}P"] = at(total, PEAK), at(curve, PEAK)
            pairs[f"FCRed{level}FP"] = at(total, ~PEAK), at(curve, ~PEAK)
            pairs[f"FCTotal{level}"] = at(total, always), own.max(axis=1)
        for band, hours in {"peak": PEAK, "valley": VALLEY, "intermediate": ~PEAK & ~VALLEY}.items():
            pairs[f"E_{band}"] = own[:, hours].sum(axis=1), own.sum(axis=1)
        assert set(tables["factors"].query("category == @name")["factor"]) == set(pairs)
        for code, (y, x) in pairs.items():
            units = {j: size * (30 if code.startswith("E_") else 1) for j, size in sizes.items()}
            value, error = printed_formula(y, x, stratum[category == name], units) if (y != x).any() else (1, 0)
            row = factor(tables, code, name)
            assert [row["value"], row["std_error"]] == pytest.approx([value, error], abs=1e-9), (name, code)
            assert row["relative_error_pct"] == pytest.approx(164.4854 * error / value, rel=1e-5)
            assert row["meets_limit"] == (164.4854 * error / value <= 10)
    assert tables["week_curves"]["p_kw"].sum() == pytest.approx(mv.sum())


def test_bands_with_several_ranges():
    bands = {"peak": ["11:00-13:00", "18:00-21:00"], "valley": "23:00-05:30"}
    tables, _ = analyse(readings_of(named(np.ones((2, 672)))), rules={"bands": bands})
    shares = [factor(tables, f"E_{band}")["value"] for band in ("peak", "valley", "intermediate")]
    assert shares == pytest.approx([5 / 24, 6.5 / 24, 12.5 / 24])


def test_resampled_weights_have_the_variance_of_the_design():
    rng = np.random.default_rng(0)
    y, stratum, population = rng.normal(10, 2, 13), np.repeat([0, 1], [3, 10]), np.array([40.0, 12])
    weights = Weighting(stratum, population, np.array([3, 10]) / population).resampled(20_000, 1)
    assert weights.sum(axis=1) == pytest.approx(52)
    assert (weights @ y / 52).std() == pytest.approx(
        printed_formula(y, np.ones(13), stratum, {0: 40, 1: 12})[1], rel=0.02
    )


def test_a_census_has_no_error_and_no_reassignment():
    kw = weeks(10)
    strata = strata_of(stratum=[1, 2], population=5, upper=[1, 2])
    tables, _ = analyse(readings_of(named(kw)), members(named(kw), stratum=[1, 2] * 5), strata)
    fc = factor(tables, "FC")
    assert fc[["value", "resampled_low", "resampled_high"]].tolist() == pytest.approx(
        [kw.mean() / kw.mean(0).max()] * 3
    )
    assert (tables["factors"]["std_error"] == 0).all()


def test_strata_without_limits_say_that_nothing_is_reassigned():
    kw = named(weeks(4))
    _, findings = analyse(readings_of(kw), members(kw, stratum=[1, 2] * 2), strata_of(stratum=[1, 2]))
    assert "campaign_not_reassigned" in findings.codes()


def test_a_stratum_that_reassignment_overfills_is_no_census():
    kw, strata = weeks(7), strata_of(stratum=[1, 2], population=[5, 4], upper=[1, 1e6])
    kw[:2] *= 1e-7
    customers = members(named(kw), stratum=[1, 1, 1, 1, 2, 2, 2])
    tables, findings = analyse(readings_of(named(kw)), customers, strata)
    assert "campaign_stratum_overfull" in findings.codes()
    # The first stratum uses next to nothing, so the error is that of the five that are now in the second.
    y, x = kw[2:].mean(axis=1), kw[2:, kw[2:].sum(axis=0).argmax()]
    expected = np.sqrt((1 - 7 / 9) / 5 * np.var(y - y.sum() / x.sum() * x, ddof=1)) / x.mean()
    assert factor(tables, "FC")["std_error"] == pytest.approx(expected, rel=1e-4)


def test_reassignment_and_the_factor_without_it():
    kw = weeks(6)
    kw *= np.array([50, 90, 100, 101, 400, 900])[:, None] / 720 / kw.mean(axis=1, keepdims=True)
    inputs = readings_of(named(kw)), members(named(kw), stratum=[1, 1, 2, 1, 2, 2])
    strata = strata_of(stratum=[1, 2], population=[800, 200], lower=[0, 100], upper=[100, 500])
    tables, findings = analyse(*inputs, strata)
    assert tables["base_madre"]["stratum"].tolist() == list("111222")
    assert "campaign_reassigned" in findings.codes()
    curve = 800 * kw[:3].mean(axis=0) + 200 * kw[3:].mean(axis=0)
    assert factor(tables, "FC")["value"] == pytest.approx(curve.mean() / curve.max())
    fixed, _ = analyse(*inputs, strata, {"reassign": False})
    assert tables["factors"]["value_as_drawn"].tolist() == pytest.approx(fixed["factors"]["value"].tolist())


def test_strata_with_one_measurement_or_none():
    kw = weeks(4)
    strata = strata_of(stratum=[1, 2, 3], population=[100, 50, 10], billed_kwh=[1e5, 1e5, 6e4], size=3)
    strata = pd.concat([strata, strata_of("VSC")])
    tables, findings = analyse(readings_of(named(kw)), members(named(kw), stratum=[1, 1, 1, 2]), strata)
    said = {(finding.code, finding.id) for finding in findings}
    assert {
        ("campaign_stratum_single", "BTS 2"),
        ("campaign_stratum_empty", "BTS 3"),
        ("campaign_category_unmeasured", "VSC"),
    } <= said
    # The ten customers of stratum 3 use as much as thirty of stratum 2.
    assert tables["category_demand"]["mean_kw"].item() == pytest.approx(100 * kw[:3].mean() + 80 * kw[3].mean())
    assert tables["expansion"]["to_measure"].tolist() == [0, 2, 3, 2]
    assert tables["factors"].notna().all().all()
    assert factor(tables, "FC")["std_error"] > 0


def test_a_single_measurement_has_no_error_and_says_so():
    tables, findings = analyse(readings_of(named(weeks(1))))
    assert tables["factors"]["std_error"].isna().all()
    assert not tables["factors"]["meets_limit"].any()
    assert {"campaign_error_unknown", "campaign_no_reactive"} <= findings.codes()


def test_net_exporters():
    kw = np.vstack([weeks(3), weeks(3) - 8 * (np.abs(HOUR - 12) < 4)])
    strata = pd.concat([strata_of(), strata_of("BTSA", population=10)])
    tables, findings = analyse(readings_of(named(kw)), members(named(kw), ["BTS"] * 3 + ["BTSA"] * 3), strata)
    assert tables["repeats"].empty
    assert set(tables["curves"]["curve"]) == {"BTS"}
    assert {"campaign_no_curve", "campaign_factor_undefined"} <= findings.codes()
    assert tables["factors"].notna().all().all()


def test_curves_give_back_the_expanded_days():
    kw = weeks(6)
    strata = strata_of(stratum=[1, 2], population=[900, 100], upper=[500, 900])
    tables, _ = analyse(readings_of(named(kw)), members(named(kw), stratum=[1, 2] * 3), strata, {"reassign": False})
    days = (900 * kw[::2].mean(axis=0) + 100 * kw[1::2].mean(axis=0)).reshape(7, 96)
    curves = tables["curves"].pivot(index="day_type", columns="time", values="mean") * days.mean()
    assert curves.loc[["sunday", "weekday", "saturday"]].to_numpy() == pytest.approx(
        np.array([days[0], days[1:6].mean(axis=0), days[6]])
    )
    ranges = tables["stratum_curves"].groupby("curve")[["kwh_from", "kwh_to"]].first().fillna(-1)
    assert ranges.to_numpy().tolist() == [[-1, 500], [500, -1]]


def test_the_expanded_total_against_the_input():
    kw = weeks(4)
    hourly = 1000 * kw.mean(axis=0).reshape(-1, 4).mean(axis=1)
    strata = strata_of(billed_kwh=hourly.mean() * 8760, excluded_kwh=hourly.mean() * 876)
    time = pd.date_range(SUNDAY, periods=336, freq="h")
    half = np.concatenate([hourly * 1.25 / 2, np.full(168, 1e6)])
    metered = pd.concat(pd.DataFrame({"feeder": name, "time": time, "p_kw": half}) for name in "AB")
    tables, findings = analyse(readings_of(named(kw)), strata=strata, metered=metered)
    assert_columns(tables, TABLES)
    assert tables["input_balance"]["energy_pct"].tolist() == pytest.approx([100, 80, 8, 12])
    assert tables["input_balance"]["power_pct"].tolist() == pytest.approx([100, 80, 8, 12])
    assert not {"campaign_input_differs", "campaign_unlike_bills"} & findings.codes()
    _, findings = analyse(readings_of(named(4 * kw)), strata=strata, metered=metered)
    assert {"campaign_input_differs", "campaign_unlike_bills"} <= findings.codes()
    assert "campaign_input_short" in analyse(readings_of(named(kw)), metered=metered[metered.index > 5])[1].codes()


def test_the_input_is_taken_when_the_customers_were_measured():
    summer, winter = readings_of(named(np.ones((3, 672)))), readings_of({"w": np.full(672, 5.0)}, "2024-03-17")
    time = pd.date_range(SUNDAY, periods=3 * 168, freq="h")
    metered = pd.DataFrame({"time": time, "p_kw": np.repeat([1100, 9999, 5500], 168)})
    tables, _ = analyse(pd.concat([summer, winter]), metered=metered)
    assert tables["input_balance"]["energy_pct"][1] == pytest.approx(100 / 1.1)
    tables, _ = analyse(summer, metered=metered, holidays=[time[50].date()])
    assert tables["input_week"]["input_kw"].to_numpy() == pytest.approx(1100)


def test_street_lights_against_their_nameplate():
    night = (HOUR >= 18.5) | (HOUR < 6)
    kw = np.outer([0.115, 0.2875, 0.051, 0.051], night)
    lamps = members(named(kw), "AP", technology=["sodium"] * 2 + ["LED"] * 2, nameplate_w=[100, 250, 50, 50])
    tables, _ = analyse(readings_of(named(kw)), lamps, strata_of("AP"))
    lighting = tables["lighting"].set_index("technology")
    assert lighting["power_ratio"].to_dict() == pytest.approx({"LED": 1.02, "sodium": 1.15})
    assert lighting["energy_ratio"].to_dict() == pytest.approx({"LED": 1.02 * 11.5 / 12, "sodium": 1.15 * 11.5 / 12})
    assert tables["lighting_ratings"]["loss_w"].tolist() == pytest.approx([1, 15, 37.5])
    assert factor(tables, "FC", "AP")["value"] == pytest.approx(11.5 / 24)
