"""Articles 3-16 to 3-23, against a worked example and closed forms."""

import numpy as np
import pandas as pd
import pytest

from tests.connection.feeders import outcomes, study, tables
from tests.studies import codes

Z_AT_KM_4 = 2 + 1j * (1.7424 + 1.52)
SC_MVA = 13.2**2 / abs(Z_AT_KM_4)


def expedited(folder, given=None, **keys):
    result = study(folder, given, hosting=False, **keys)
    return result.tables["connection"].iloc[0], outcomes(result, "expedited"), result


def test_the_worked_example_comes_back_to_its_digits(tmp_path):
    own, tests, result = expedited(tmp_path, tables(sources={"breaking_ka": 12.5}))
    levels = result.tables["fault_levels"].set_index("node").round(2)
    assert (levels["sc_mva"]["N1"], levels["angle_deg"]["N1"], levels["sc_mva"]["N2"]) == (45.53, 58.49, 30.98)
    assert round(result.tables["connection_path"]["cap_mw"][0], 3) == 4.573
    limits = tests["limit"].round(3)
    assert (limits["current_day"], limits["steady_voltage"], limits["short_circuit"]) == (4.673, 1.249, 4.253)
    assert (round(own["dv_unity_pct"], 2), round(own["dv_absorbing_pct"], 2)) == (1.38, 0.72)
    assert list(tests.index[tests["binds"]]) == ["steady_voltage"]
    assert (own["expedited"], round(own["expedited_max_kw"])) == (True, 1249)
    # By night the solar plant is off, and half of 600 kW is beyond the line.
    assert limits["current_night"] == 4.873


def test_a_plant_over_the_binding_limit_fails_and_is_told_the_power_that_passes(tmp_path):
    own, tests, _ = expedited(tmp_path, kw=1400)
    assert list(tests.index[~tests["passes"].fillna(True)]) == ["steady_voltage"]
    assert (own["expedited"], round(own["expedited_max_kw"])) == (False, 1249)


def test_what_has_no_data_is_not_checked_and_never_passed(tmp_path):
    switch = {"id": ["S"], "from_node": "N0", "to_node": "N1", "closed": True}
    given = tables(sources={"sc_mva": None}, conductors={"max_a": None}, switches=switch)
    own, tests, result = expedited(tmp_path, given)
    assert list(tests.index[tests["passes"].notna()]) == ["size"]
    assert pd.isna(own[["expedited", "expedited_max_kw", "needs_works"]]).all()
    in_flows = outcomes(result, "flows")
    assert set(in_flows.index[in_flows["passes"].isna()]) == {"loading", "switches", "breaking", "substation"}
    assert result.tables["connection_flows"]["loading_after_pct"].isna().all()
    assert result.tables["fault_levels"]["i3_ka"].isna().all()
    assert {"connection_not_checked", "connection_ratings_missing", "connection_fault_level_missing"} <= codes(result)


def test_plants_count_by_their_stage_installed_power_and_machine_3_19_3_22(tmp_path):
    hydro = {"node": "N1", "kw": 110, "installed_kw": 150, "technology": "hydro", "machine": "synchronous"}
    plants = [hydro | {"id": stage, "stage": stage} for stage in ("approved", "construction", "applied", "withdrawn")]
    _, tests, result = expedited(tmp_path, tables(plants), installed_kw=1500)
    assert tests["limit"]["steady_voltage"] == pytest.approx(1.249 - 0.3, abs=5e-4)
    assert tests["limit"]["short_circuit"] == pytest.approx(0.1 * SC_MVA - 0.3 - 2 * 8 * 0.15, rel=1e-4)
    assert tests["value"]["short_circuit"] == 1.5
    assert tests["limit"]["current_night"] == pytest.approx(4.873 - 0.22, abs=5e-4)
    assert set(result.tables["connection_lapses"]["lapsed"]) == {"approved"}


@pytest.mark.parametrize(("machine", "k"), [("induction", 6), ("doubly_fed", 4)])
def test_an_induction_machine_is_limited_on_synchronising_3_21(tmp_path, machine, k):
    own, tests, _ = expedited(tmp_path, technology="wind", machine=machine, extremely_inverse=False)
    assert tests["limit"]["synchronising"] == pytest.approx(SC_MVA / 16 / k, rel=1e-4)
    assert tests["limit"]["short_circuit"] == pytest.approx((0.1 * SC_MVA - 0.3) / 6, rel=1e-4)
    assert own["expedited_max_kw"] == pytest.approx(1000 * min(SC_MVA / 16 / k, (0.1 * SC_MVA - 0.3) / 6), rel=1e-4)


@pytest.mark.parametrize(("curves", "passes"), [(True, False), (False, True), (None, pd.NA)])
def test_the_rise_of_a_fault_is_held_to_5_or_10_per_cent_3_23(tmp_path, curves, passes):
    given = tables(generators={"kw": 0.001}, generation={"p_kw": 0})
    _, tests, _ = expedited(
        tmp_path, given, kw=500, technology="hydro", machine="synchronous", extremely_inverse=curves
    )
    z1, z0 = 1 / (1 / Z_AT_KM_4 + 8 * 0.5 / 13.2**2 / 1j), 2.6 + 1j * (1.7424 + 6)
    assert tests["value"]["protection_three_phase"] == pytest.approx(100 * (abs(Z_AT_KM_4 / z1) - 1), rel=1e-3)
    single_phase = 100 * (abs((2 * Z_AT_KM_4 + z0) / (2 * z1 + z0)) - 1)
    assert tests["value"]["protection_single_phase"] == pytest.approx(single_phase, rel=1e-3)
    assert str(tests["passes"]["protection_three_phase"]) == str(passes)


def test_a_change_in_voltage_that_fails_at_unity_is_tried_absorbing_3_19(tmp_path):
    own, tests, _ = expedited(tmp_path, kw=6000, density="high")
    assert own["dv_unity_pct"] == pytest.approx(100 * 6 * 2 / 13.2**2, rel=1e-4)
    assert (own["expedited_power_factor"], tests["passes"]["voltage_change"]) == (-0.96, True)
    assert tests["value"]["steady_voltage"] == pytest.approx(6 / 0.96)


def test_a_recloser_limits_the_current_and_its_duty_counts_every_source_and_a_fuse_is_skipped_3_18_3_22(tmp_path):
    switches = {"id": ["R", "U"], "from_node": ["N0", "N1"], "to_node": ["N1", "N2"], "closed": True}
    switches |= {"device": ["reconectador", "fusible"], "rated_a": [40, 10], "breaking_ka": [5.22, 8]}
    _, tests, result = expedited(tmp_path, tables(switches=switches), node="N2", kw=1100)
    assert tests["limit"]["current_day"] == pytest.approx(3**0.5 * 13.2 * 0.04 + 0.4 - 0.3, rel=1e-5)
    assert tests["place"]["current_day"] == "R"

    def duty_pct(mva):
        z1 = 1 / (1 / 1.7424j + 1 / (7 * (0.5 + 0.38j) + 1j * 13.2**2 / mva))
        return 100 * 13.2 / 3**0.5 / abs(z1) / 5.22

    breaking = tests.loc["breaking"]
    assert [breaking["before"], breaking["value"]] == pytest.approx([duty_pct(0.3), duty_pct(1.4)], rel=1e-4)
    assert duty_pct(0.3 + breaking["max_kw"] / 1000) == pytest.approx(85, abs=0.01)
    assert outcomes(result, "flows")["place"]["loading"] == "R"


def test_the_order_of_the_rows_changes_nothing(tmp_path):
    plants = [{"id": "Next", "node": "N1", "kw": 400, "technology": "solar", "stage": "approved"}]
    given = {name: pd.DataFrame(table) for name, table in tables(plants).items()}
    shuffled = {name: table.sample(frac=1, random_state=np.random.default_rng(3)) for name, table in given.items()}
    first, second = (study(tmp_path / name, it).tables for name, it in (("a", given), ("b", shuffled)))
    for name in ("connection", "connection_tests"):
        pd.testing.assert_frame_equal(first[name], second[name], rtol=1e-4)
