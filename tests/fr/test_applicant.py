import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.fr.method.typical_year import over_period
from tests.fr.cases import KV, OHM, codes, counts, loss_kva, real_records

LIKE_SOL = {"id": "Nuevo", "kw": 1500, "node": "far", "like": "Sol"}


def test_the_matrix_after_is_the_one_that_the_distributor_will_file(feeder):
    before = feeder.run().tables
    result = feeder.run(applicant=LIKE_SOL).tables
    feeder.add("Nuevo", 1500, feeder.output["Sol"] * 0.75)
    after = feeder.run().tables
    pd.testing.assert_frame_equal(result["fr_windows"], before["fr_windows"])
    assert result["fr_applicant_windows"]["fr"].to_numpy() == pytest.approx(after["fr_windows"]["fr"], abs=1e-8)

    filed, own = after["fr_plants"].set_index("plant"), result["fr_applicant"].iloc[0]
    assert own["fr"] == pytest.approx(filed.loc["Nuevo", "fr"], abs=1e-8)
    assert own["others_change_kwh"] == pytest.approx(
        filed.loc["Sol", "referred_kwh"] - before["fr_plants"]["referred_kwh"][0]
    )
    assert own["others_change_kwh"] < 0
    assert result["fr_sizes"].set_index("kw").loc[1500, "fr"] == pytest.approx(own["fr"], abs=1e-9)


def test_fr_against_size_equals_the_closed_form(feeder):
    sizes = feeder.run(applicant={**LIKE_SOL, "sizes_kw": [4000, 100]}).tables["fr_sizes"]
    assert list(sizes["kw"]) == [100, 1500, 4000]
    for size in sizes.itertuples():
        feeder.output["Nuevo"] = feeder.output["Sol"] * size.kw / 2000
        energy, after = feeder.output["Nuevo"].real.sum(), feeder.loss_kw("Sol", "Nuevo")
        assert size.own_fr == pytest.approx(1 + (feeder.loss_kw("Sol") - after).sum() / energy, abs=1e-8)
        # Plants of one shape have the same share of every window.
        assert size.fr == pytest.approx(
            1 + (feeder.loss_kw() - after).sum() / (energy + feeder.output["Sol"].real.sum())
        )


def test_hours_of_overvoltage_overload_and_reverse_flow(feeder):
    result = feeder.run(applicant={**LIKE_SOL, "kw": 4000})
    net_load = feeder.load - 3 * feeder.output["Sol"]
    head = net_load + loss_kva(net_load, feeder.v_pu)
    far_pu = np.abs(feeder.v_pu - OHM * np.conj(head) / (1000 * KV**2 * feeder.v_pu))
    amperes = np.abs(head) / (3**0.5 * KV * feeder.v_pu)
    hours = result.tables["fr_applicant_hours"]
    for problem, expected in {
        "overvoltage": far_pu > 1.06,
        "overload": amperes > 150,
        "reverse_flow": head.real < 0,
    }.items():
        assert list(hours["time"][hours[problem]]) == list(feeder.time[expected]) != []
    assert result.tables["fr_applicant"]["v_max_pu"][0] == pytest.approx(far_pu.max())
    assert "fr_applicant_limits" in codes(result)


def test_the_first_plant_on_a_feeder_with_a_flat_shape(feeder):
    feeder.generators, feeder.output = {}, {}
    tables = feeder.run(applicant={"kw": 1000, "node": "far", "shape": "flat", "plant_factor": 0.6}).tables
    feeder.output["flat"] = 600
    assert "fr_windows" not in tables
    assert tables["fr_applicant"]["fr"][0] == pytest.approx(
        1 + (feeder.loss_kw() - feeder.loss_kw("flat")).mean() / 600
    )
    assert tables["fr_applicant_windows"]["fr"].notna().all()


def test_its_own_series_with_a_gap_and_a_power_factor(feeder):
    output = np.linspace(100, 900, 480)
    series = feeder.write("own", pd.DataFrame({"time": feeder.time, "p_kw": output}).drop(index=[5, 12]))
    result = feeder.run(applicant={"kw": 900, "node": "far", "series": series, "power_factor": -0.8})
    feeder.output["own"], kept = output * (1 - 0.75j), ~np.isin(np.arange(480), [5, 12])
    saving = (feeder.loss_kw("Sol") - feeder.loss_kw("Sol", "own"))[kept].sum()
    assert result.tables["fr_applicant"]["loss_saving_kwh"][0] == pytest.approx(saving)
    assert "fr_hours_missing" in codes(result)


def test_a_size_that_the_feeder_cannot_carry_has_no_fr(feeder):
    sizes = feeder.run(applicant={**LIKE_SOL, "sizes_kw": [200_000]}).tables["fr_sizes"]
    assert list(sizes["fr"].isna()) == list(sizes["failed_hours"] > 0) == [False, True]


def test_a_siting_map_needs_no_place(feeder):
    tables = feeder.run(applicant={"kw": 1500, "like": "Sol", "siting": True}).tables
    nodes, placed = tables["fr_siting"].set_index("node"), feeder.run(applicant=LIKE_SOL).tables["fr_applicant"].iloc[0]
    assert "fr_applicant" not in tables
    assert nodes.loc["head", "own_fr"] == pytest.approx(1, abs=1e-8)
    for column in ("fr", "own_fr", "v_max_pu"):
        assert nodes.loc["far", column] == pytest.approx(placed[column], abs=3e-4)


def test_hours_beyond_design_limits_count_at_every_size(feeder):
    result = feeder.run(design_kw=5000, min_days=60, applicant={**LIKE_SOL, "sizes_kw": [500], "siting": True})
    tables = result.tables
    assert counts(result)["outside_limits"] > 50
    feeder.add("Nuevo", 1500, feeder.output["Sol"] * 0.75)
    settled = feeder.run(design_kw=5000, min_days=60, apply={}).tables["fr_referred"].set_index("plant")
    assert tables["fr_sizes"].set_index("kw").loc[1500, "fr"] == pytest.approx(settled.loc["Nuevo", "fr"], abs=1e-8)
    assert "fr_siting_rough" in codes(result)


def test_a_typical_year_in_standard_time_is_laid_over_the_period(feeder):
    year = pd.date_range("1990-01-01", periods=8760, freq="h")
    series = feeder.write("yield", {"time": year, "p_kw": np.where(year.hour == 12, 10.0 * year.day + year.month, 0)})
    asked = {"kw": 400, "node": "far", "series": series}
    assert "typical_year" in feeder.refusal(applicant=asked)["fr_series_do_not_overlap"].message

    feeder.generators, feeder.output = {}, {}
    result = gridloss.run(feeder.study({"applicant": asked | {"typical_year": True}}, country="CL"))
    records = real_records(result, "fr_applicant_records")
    # March is summer in Chile.
    assert set(records["time"].dt.hour) == {13}
    assert list(records["generation_kw"]) == [10 * day + 3 for day in range(1, 21)]


def test_a_typical_year_covers_a_leap_day_and_the_new_year():
    year = pd.date_range("1990-01-01", periods=8760, freq="h")
    period = pd.date_range("2023-12-31", "2024-03-01 23:00", freq="h")
    days = over_period(pd.DataFrame({"day": year.dayofyear}, year), period)["day"]
    assert list(days[::24]) == [365, *range(1, 60), 59, 60]


def test_a_series_in_mw_or_of_no_injection_is_remarked(feeder):
    def asked(times):
        series = feeder.write("own", {"time": feeder.time, "p_kw": times * feeder.output["Sol"].real})
        return {"kw": 2000, "node": "far", "series": series, "sizes_kw": []}

    assert "fr_output_far_below_rating" in codes(feeder.run(applicant=asked(0.001)))
    assert set(feeder.refusal(applicant=asked(-1))) == {"fr_applicant_no_output"}


def test_its_power_factor_is_not_lost_under_plants(feeder):
    assert feeder.refusal(applicant=LIKE_SOL, plants={"Nuevo": {"power_factor": 0.9}})


def far_pu(feeder, output):
    net_load = feeder.load - output
    head = net_load + loss_kva(net_load, feeder.v_pu)
    return np.abs(feeder.v_pu - OHM * np.conj(head) / (1000 * KV**2 * feeder.v_pu))


@pytest.mark.parametrize(("keys", "least_pu"), [({}, 0.94), ({"max_v_pu": 1.08}, 0.92), ({"min_v_pu": 0.96}, 0.96)])
def test_3_31_the_voltage_band_has_a_lower_side(feeder, keys, least_pu):
    asked = {"kw": 2000, "node": "far", "shape": "flat", "power_factor": -0.5, "sizes_kw": []}
    tables = feeder.run(applicant=asked | keys).tables
    expected = far_pu(feeder, feeder.output["Sol"] + 2000 * (1 - 3**0.5 * 1j))
    hours = tables["fr_applicant_hours"]
    assert list(hours["time"][hours["undervoltage"]]) == list(feeder.time[expected < least_pu]) != []
    assert tables["fr_applicant"]["v_min_pu"][0] == pytest.approx(expected.min())


def test_3_30_loading_with_no_rating_is_not_passed(feeder):
    feeder.layers["conductors"] = [{"id": "c", "r_ohm_km": 0.4, "x_ohm_km": 0.3}]
    result = feeder.run(applicant={**LIKE_SOL, "kw": 9000, "sizes_kw": []})
    for name in ("fr_applicant", "fr_sizes"):
        assert result.tables[name][["loading_max_pct", "overload_hours"]].isna().all(axis=None)
    assert result.tables["fr_applicant_hours"]["overload"].isna().all()
    assert {"fr_loading_not_checked", "fr_not_a_connection_study"} <= codes(result)
    result.write(feeder.folder / "out")
    assert "Overload: not checked" in (feeder.folder / "out/report.html").read_text("utf-8")


def test_3_27_a_voltage_that_passes_only_below_the_authorised_power_is_remarked(feeder):
    feeder.generators["Sol"]["kw"] = 4000
    result = feeder.run(applicant={"kw": 500, "node": "far", "shape": "flat", "sizes_kw": []})
    own, output = result.tables["fr_applicant"].iloc[0], feeder.output["Sol"].real
    assert own["v_max_authorised_pu"] == pytest.approx(far_pu(feeder, 500 + 4000 * output / output.max()).max())
    assert own["overvoltage_hours"] == 0
    assert "fr_applicant_voltage_at_authorised" in codes(result)
