"""The power-flow study and the hosting map, against pandapower."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.study import study_from_dict
from tests.connection.feeders import DEMAND_KW, HOURS, SUN, Peer, outcomes, study, tables
from tests.manual.declared import assert_as_declared
from tests.studies import codes

LIGHT, HEAVY = 7, 20


@pytest.fixture(scope="module")
def light():
    return Peer().match(LIGHT)


def test_voltage_loading_and_step_at_the_percentiles_with_the_others_at_authorised_power_3_27_3_31_9_2(tmp_path, light):
    result = study(tmp_path, kw=3000, hosting=False)
    tests, flows = outcomes(result, "flows"), result.tables["connection_flows"]
    assert flows[["demand_kw", "plants_kw"]].round().to_numpy().tolist() == [[800, 300], [1600, 0], [1600, 300]]
    solved = light.solve(3000, 300)
    assert tests["value"]["voltage_high"] == pytest.approx(solved.res_bus["vm_pu"].max(), abs=1e-5)
    assert tests["value"]["loading"] == pytest.approx(solved.res_line["loading_percent"].max(), abs=0.01)
    heavy = Peer().match(HEAVY)
    before, after = (heavy.solve(kw, 0).res_bus["vm_pu"].copy() for kw in (0, 3000))
    assert tests["before"]["voltage_low"] == pytest.approx(before.min(), abs=1e-5)
    assert tests["value"]["voltage_step"] == pytest.approx(100 * (after[1] / before[1] - 1), abs=1e-3)
    assert tests["limit"][["voltage_high", "voltage_low"]].tolist() == [1.08, 0.92]


def test_the_largest_plant_meets_its_limit_on_the_map_as_at_its_node(tmp_path, light):
    result = study(tmp_path, density="high")
    own, hosting = result.tables["connection"].iloc[0], result.tables["hosting"].set_index("node")
    assert hosting["limited_by"].to_dict() == {"N0": "size", "N1": "voltage_high", "N2": "voltage_high"}
    assert hosting["kw"]["N1"] == pytest.approx(own["max_kw_without_works"], rel=0.003)
    for kw in ((hosting["kw"]["N1"], 300), (0, hosting["kw"]["N2"] + 300)):
        assert 1.0598 < light.solve(*kw).res_bus["vm_pu"].max() < 1.06001

    own = study(tmp_path, hosting=False).tables["connection"].iloc[0]
    assert own["limited_by"] == "loading"
    assert 99.7 < light.solve(own["max_kw_without_works"], 300).res_line["loading_percent"].max() < 100.01


def test_where_voltage_fails_the_nearest_power_factor_that_passes_is_found_3_31(tmp_path, light):
    result = study(tmp_path, tables(sources={"breaking_ka": 16}), kw=4300, density="high", hosting=False)
    own = result.tables["connection"].iloc[0]
    highest = {pf: light.solve(4300, 300, -4300 * np.tan(np.arccos(pf))).res_bus["vm_pu"].max() for pf in (1, 0.99)}
    assert highest[0.99] < 1.06 < highest[1]
    assert (own["power_factor"], own["needs_works"]) == (-0.99, False)
    factors = result.tables["connection_power_factors"].set_index("power_factor")
    assert factors["v_max_pu"][-0.99] == pytest.approx(highest[0.99], abs=1e-5)
    assert not outcomes(result, "flows")["passes"]["voltage_high"]


def test_without_the_density_class_a_voltage_between_the_two_bands_is_not_judged(tmp_path):
    result = study(tmp_path, kw=4300, density=None, hosting=False)
    assert outcomes(result, "flows").loc["voltage_high", ["passes", "lacks"]].tolist() == [pd.NA, "density"]


def test_the_extra_losses_of_all_generators_are_held_to_a_tenth_of_the_demand_3_26(tmp_path):
    """With a steady demand and steady plants, the year is one flow."""
    steady = {"p_kw": DEMAND_KW[3], "q_kvar": 0.3 * DEMAND_KW[3]}
    given = tables(head=steady, generation={"p_kw": 0})
    result = study(tmp_path, given, kw=3000, technology="hydro")
    peer = Peer().match(3)

    def extra_pct(kw):
        with_plant, without = (peer.solve(it, 0).res_line["pl_mw"].sum() for it in (kw, 0))
        return 100 * (with_plant - without) / peer.net.load["p_mw"].sum()

    losses = outcomes(result, "flows").loc["losses"]
    assert (losses["value"], losses["passes"]) == (pytest.approx(extra_pct(3000), rel=1e-3), False)
    at_node = result.tables["hosting"].set_index("node").loc["N1"]
    assert (at_node["limited_by"], extra_pct(at_node["kw"])) == ("losses", pytest.approx(10, abs=0.05))
    assert at_node["fr"] == pytest.approx(1 - 0.1 * peer.net.load["p_mw"].sum() * 1000 / at_node["kw"], abs=2e-4)


def test_what_the_feeder_already_lacks_is_told_apart_and_does_not_stop_a_plant_that_helps(tmp_path):
    thin = tables(head={"v_pu": 0.93}, lines={"max_a": [200, 30]})
    result = study(tmp_path, thin, hosting=False)
    violations = result.tables["connection_violations"]
    assert {*map(tuple, violations[["test", "element"]].to_numpy())} >= {("loading", "L2"), ("voltage_low", "N2")}
    assert violations["already"].all()
    assert not outcomes(result, "flows")["passes"]["loading"]
    assert result.tables["connection"]["max_kw_without_works"][0] > 4000


def test_a_feeder_whose_voltage_is_too_high_already_takes_nothing(tmp_path):
    result = study(tmp_path, head_v_pu=1.085)
    assert not result.tables["hosting"]["kw"].any()
    assert "connection_no_room" in codes(result)


def test_storage_is_studied_in_its_blocks_with_solar_at_1_2_times_its_peak_there_3_29(tmp_path):
    battery = {"id": "Night", "node": "N1", "kw": 500, "technology": "solar", "blocks": "B6-B1", "stage": "approved"}
    result = study(tmp_path, tables([battery]), blocks=["B6", "B1", "B2"], hosting=False)
    light = result.tables["connection_flows"].query("demand == 'minimum'").set_index("period")
    assert light["plants_kw"].to_dict() == pytest.approx({"B6": 500, "B1": 500, "B2": 1.2 * 250 * SUN[7]})
    assert light["demand_kw"].to_dict() == pytest.approx({"B6": 1100, "B1": 600, "B2": 650})

    # A solar applicant beside it adds the block of dawn, in which it too is not at full power.
    flows = study(tmp_path, tables([battery]), hosting=False).tables["connection_flows"]
    applicant_kw = flows.groupby("period")["applicant_kw"].max().to_dict()
    assert applicant_kw == pytest.approx({"day": 1200, "B2": 1.2 * 1200 * SUN[7] / SUN.max()})
    with_battery = study(tmp_path, storage=True, hosting=False).tables["connection_flows"]
    assert set(with_battery["period"]) == {"day", "night", "B2", "B6"}


def test_the_primary_transformer_caps_the_plant_over_all_its_feeders_3_34(tmp_path):
    given = {name: pd.DataFrame(table) for name, table in tables().items()}
    second = {
        "sources": {"id": "G", "node": "M0"},
        "transformers": {"id": "TG", "from_node": "M0", "to_node": "BG"},
        "generators": {"id": "Big", "node": "M0", "kw": 4000, "stage": "construction"},
    }
    given |= {name: pd.concat([given[name], given[name][:1].assign(**row)]) for name, row in second.items()}
    given["head"] = pd.concat([given["head"], given["head"].assign(feeder="G", p_kw=500)])
    others = {"other_min_day_kw": 300, "other_min_night_kw": 100, "other_solar_kw": 900, "other_non_solar_kw": 200}
    result = study(tmp_path, given, substation={"mva": 4.5, "feeders": ["G"], **others})
    cap_kw = 4500 + (800 + 500 + 300) - (300 + 4000 + 900 + 200)
    own = result.tables["connection"].iloc[0]
    assert own[["substation_max_kw", "max_kw_without_works"]].tolist() == pytest.approx([cap_kw, cap_kw])
    assert not outcomes(result, "flows")["passes"]["substation"]
    assert set(result.tables["hosting"]["limited_by"]) == {"substation"}


def test_excluded_hours_are_no_part_of_the_percentiles_and_the_north_has_fewer_sun_hours_3_18_3_28(tmp_path):
    spans = {"start": HOURS[LIGHT::24], "end": HOURS[LIGHT + 1 :: 24], "reason": "transfer"}
    late = tables(head={"p_kw": np.where(HOURS.hour == 21, 3000, DEMAND_KW - 250 * SUN)}, exclusions=spans)
    for region, most_kw in (("centre_south", 3000), ("north", 1600)):
        flows = study(tmp_path, late, region=region, hosting=False).tables["connection_flows"]
        assert flows["demand_kw"][:2].tolist() == pytest.approx([DEMAND_KW[LIGHT + 1], most_kw])


def test_with_no_records_the_minimum_is_30_per_cent_of_the_maximum(tmp_path):
    given = tables(customers={"id": ["c"], "node": "N2", "level": "mv", "load_kw": 1000})
    given = {name: given[name] for name in ("sources", "conductors", "lines", "customers")}
    period = {"period": {"start": HOURS[0].date(), "end": HOURS[0].date()}}
    result = study(tmp_path, given, period, latitude=-30)
    light, heavy = result.tables["connection_flows"]["demand_kw"]
    assert light == pytest.approx(0.3 * heavy)
    assert result.tables["connection_flows"]["head_before_kw"][0] == pytest.approx(light, rel=0.02)
    assert "connection_demand_assumed" in codes(result)


def test_the_plant_comes_from_the_fr_s_applicant_and_earns_the_matrix_s_fr(tmp_path):
    fr = {"min_days": 0, "applicant": {"id": "New", "kw": 1500, "node": "N2", "like": "PV", "sizes_kw": [1500]}}
    result = study(tmp_path, sections={"fr": fr}, kw=None, node=None, technology=None)
    own = result.tables["connection"].iloc[0]
    assert own[["plant", "kw", "node"]].tolist() == ["New", 1500, "N2"]
    assert own["fr"] == pytest.approx(result.tables["fr_applicant"]["fr"][0], abs=1e-4)
    assert_as_declared(result)


def test_on_a_real_feeder_the_map_agrees_with_the_study_of_one_node(shared):
    folder = shared / "data/fr-case"
    keys = tomllib.loads((folder / "study.toml").read_text())
    del keys["fr"]
    connection = {"kw": 1400, "node": "76471", "technology": "solar", "density": "low"}
    result = gridloss.run(study_from_dict(keys | {"connection": connection}, folder))
    hosting = result.tables["hosting"].set_index("node")
    assert hosting["kw"]["76471"] == pytest.approx(result.tables["connection"]["max_kw_without_works"][0], rel=0.003)
    assert len(result.layers["hosting"]) == len(hosting) > 900


def test_two_lines_in_parallel_share_the_plant_s_power(tmp_path):
    lines = pd.DataFrame(tables()["lines"])
    doubled = tables() | {"lines": pd.concat([lines, lines.assign(id=["M1", "M2"], in_parallel=True)])}
    result = study(tmp_path, doubled, kw=8000, hosting=False)
    solved = Peer(parallel=2).match(LIGHT).solve(8000, 300)
    in_flows = outcomes(result, "flows")["value"]
    assert in_flows["loading"] == pytest.approx(solved.res_line["loading_percent"].max(), abs=0.01)
    assert in_flows["voltage_high"] == pytest.approx(solved.res_bus["vm_pu"].max(), abs=1e-5)
    assert outcomes(result, "expedited")["limit"]["current_day"] == pytest.approx(2 * 4.5726 + 0.4 - 0.3, abs=1e-3)


def test_a_ring_that_is_kept_closed(tmp_path):
    lines = pd.DataFrame(tables()["lines"])
    ring = pd.concat([lines, lines[:1].assign(id="L3", to_node="N2", length_m=9000)])
    result = study(tmp_path, tables() | {"lines": ring}, network='loops = "keep"', density="high")
    peer = Peer()
    peer.pp.create_line_from_parameters(peer.net, 0, 2, 9, 0.5, 0.38, 0, 0.2)
    solved = peer.match(LIGHT).solve(result.tables["hosting"].set_index("node")["kw"]["N1"], 300)
    assert 1.0598 < solved.res_bus["vm_pu"].max() < 1.06001
    shares = result.tables["connection_path"].set_index("element")["share"].to_dict()
    assert shares == pytest.approx({"L1": 0.75, "L2": 0.25, "L3": 0.25}, abs=1e-4)


def test_a_projected_plant_s_series_was_never_in_the_head_s_readings(tmp_path):
    fr = {"min_days": 0, "plants": {"PV": {"projected": True}}}
    result = study(tmp_path, tables(head={"p_kw": DEMAND_KW}), {"fr": fr}, hosting=False)
    assert result.tables["connection_flows"][["demand_kw", "plants_kw"]].iloc[0].tolist() == [800, 300]
