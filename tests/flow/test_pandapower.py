import json

import pandapower as pp
import pandapower.networks
import pandas as pd
import pytest

import gridloss
from gridloss.pipeline import export
from tests.studies import DAY, codes, energy, random_feeders, run, two_bus_loss_kw, two_buses, write_study


def run_saved(folder, net, network="", text=DAY + "[losses]\n"):
    pp.to_json(net, folder / "net.json")
    return run(folder, {}, text, network='path = "net.json"\n' + network)


def assert_like_runpp(result, net):
    pp.runpp(net, numba=False)
    losses = energy(result) / 24_000
    assert losses[["mv_lines", "lv_lines"]].sum() == pytest.approx(net.res_line["pl_mw"].sum(), rel=1e-5)
    assert losses.filter(like="transformers").sum() == pytest.approx(net.res_trafo["pl_mw"].sum(), rel=1e-5)
    first = result.tables["hourly"].groupby("feeder").first()
    assert (first[["head_kw", "head_kvar"]].sum() / 1000).tolist() == pytest.approx(
        net.res_ext_grid.sum().tolist(), abs=1e-5
    )
    assert first["v_min_pu"].min() == pytest.approx(net.res_bus["vm_pu"].min(), abs=1e-6)
    ours, theirs = (sorted(values) for values in (result.layers["lines"]["loss_kwh"] / 24_000, net.res_line["pl_mw"]))
    assert ours[-1000:] == pytest.approx(theirs[-1000:], abs=1e-7)


@pytest.mark.parametrize("scenario", ["load", "generation"])
@pytest.mark.long
def test_the_kernel_agrees_with_runpp_on_mv_oberrhein(tmp_path, scenario):
    net = pandapower.networks.mv_oberrhein(scenario)
    result = run_saved(tmp_path, net)
    assert "solved_by_pandapower" not in codes(result)
    assert_like_runpp(result, net)
    assert result.layers["lines"].length.sum() == pytest.approx(net.line["length_km"].sum() * 1000, rel=0.1)


@pytest.mark.long
def test_the_kernel_agrees_with_runpp_on_lv_schutterwald(tmp_path):
    net = pandapower.networks.lv_schutterwald()
    result = run_saved(tmp_path, net)
    assert "solved_by_pandapower" not in codes(result)  # though one of its 14 circuits has a ring
    assert_like_runpp(result, net)


def test_the_kernel_agrees_with_runpp_on_a_mesh_with_two_sources(tmp_path):
    net = pandapower.networks.mv_oberrhein()
    net.switch["closed"] = True
    result = run_saved(tmp_path, net)
    assert "solved_by_pandapower" not in codes(result)
    assert_like_runpp(result, net)


def test_the_kernel_takes_a_phase_shifter_and_loads_of_every_kind(tmp_path):
    net = pandapower.networks.create_cigre_network_mv()
    net.switch["closed"] = True
    net.trafo.loc[0, "shift_degree"] += 2
    pp.create_storage(net, 4, 0.0, 1)
    pp.create_storage(net, 5, -0.4, 1, q_mvar=0.1, scaling=0.5)
    pp.create_motor(net, 6, 0.3, 0.85, efficiency_percent=90, loading_percent=80)
    pp.create_ward(net, 8, 0.1, 0.05, 0.2, 0.1)
    pp.create_shunt(net, 9, -0.3, p_mw=0.02, vn_kv=22)
    net.load.loc[net.load["bus"] == 11, ["const_z_p_percent", "const_i_q_percent"]] = 60.0
    result = run_saved(tmp_path, net)
    assert "solved_by_pandapower" not in codes(result)
    assert_like_runpp(result, net)


@pytest.mark.parametrize("enforce_q_lims", [False, True])
def test_generators_hold_their_voltages_as_in_runpp(tmp_path, enforce_q_lims):
    net = pandapower.networks.case33bw()
    net.line["in_service"] = True
    for bus, vm_pu in ((17, 0.99), (14, 0.98), (30, 0.97)):
        pp.create_gen(net, bus, 0.3, vm_pu, min_q_mvar=-2.0, max_q_mvar=0.7)
    pp.set_user_pf_options(net, enforce_q_lims=enforce_q_lims)
    result = run_saved(tmp_path, net)
    assert "solved_by_pandapower" not in codes(result)
    assert_like_runpp(result, net)
    assert result.tables["hourly"]["generation_kw"].to_numpy() == pytest.approx(900)


def test_what_is_left_to_pandapower_names_all_that_it_ignores(tmp_path):
    net = pandapower.networks.case33bw()
    pp.create_xward(net, 17, 0.1, 0, 0, 0, 1, 50, 0.97)
    assert codes(run_saved(tmp_path, net)) & {"unbalance_ignored", "model_ignored"} == set()
    net.load.loc[0, "phase_shares"], net.load.loc[1, "p_exponent"] = "[1, 0, 0]", 1.0
    assert codes(run_saved(tmp_path, net)) >= {"solved_by_pandapower", "unbalance_ignored", "model_ignored"}


@pytest.mark.parametrize("name", ["create_cigre_network_mv", "example_simple", "example_multivoltage", "case33bw"])
def test_other_elements_taps_and_parallels_are_kept(tmp_path, name):
    net = getattr(pandapower.networks, name)()
    net.line.loc[net.line.index[1], "parallel"] = 2
    result = run_saved(tmp_path, net)
    pp.runpp(net, numba=False)
    expected_mw = sum(net[f"res_{table}"]["pl_mw"].sum() for table in ("line", "trafo", "trafo3w", "impedance"))
    assert not result.failures
    assert result.tables["hourly"]["loss_kw"].sum() / 24_000 == pytest.approx(expected_mw, rel=1e-5)


def test_build_network_gives_a_net_that_runpp_solves(tmp_path):
    net = gridloss.build_network(gridloss.load_study(write_study(tmp_path, two_buses())))
    pp.runpp(net, numba=False)
    assert isinstance(net, pp.pandapowerNet)
    assert net.res_line["pl_mw"].sum() * 1000 == pytest.approx(two_bus_loss_kw(1000))


@pytest.mark.parametrize("depth", ["mv", "lv"])
def test_an_exported_net_reads_back_to_the_same_losses(tmp_path, depth):
    tables = random_feeders(2)
    tables["lines"].loc[len(tables["lines"])] = {
        "id": "island",
        "from_node": "y",
        "to_node": "z",
        "conductor": "1/0 ACSR",
        "length_m": 5,
        "level": "mv",
    }
    study = gridloss.load_study(write_study(tmp_path, tables, network=f'depth = "{depth}"'))
    export(gridloss.load_study(write_study(tmp_path, tables)), "pandapower", tmp_path / "nets", lambda *_: None)
    again = run(tmp_path / "nets", {}, network=f'path = "F.json"\ndepth = "{depth}"')
    pd.testing.assert_frame_equal(again.tables["losses"], gridloss.run(study).tables["losses"], rtol=1e-7)
    for net in (pp.from_json(tmp_path / "nets/F.json"), gridloss.build_network(study)):
        pp.runpp(net, numba=False)
        assert net.res_ext_grid["p_mw"].sum() > 0


def test_both_engines_agree_on_a_balanced_feeder_with_a_regulator(tmp_path):
    tables = random_feeders(3, poles=8)
    tables["transformers"]["phases"] = tables["customers"]["phases"] = "ABC"
    kernel, runpp = (
        run(tmp_path / engine, tables, network=f'engine = "{engine}"') for engine in ("auto", "pandapower")
    )
    # pandapower puts the core in the middle of a transformer, which moves a little loss between its two kinds.
    ours, theirs = (energy(result).groupby(lambda category: category[:12]).sum() for result in (kernel, runpp))
    assert theirs.tolist() == pytest.approx(ours.tolist(), rel=0.002, abs=1e-9)
    assert runpp.tables["hourly"]["v_max_pu"].tolist() == pytest.approx(
        kernel.tables["hourly"]["v_max_pu"].tolist(), abs=1e-4
    )
    assert "unbalance_ignored" in codes(
        run(tmp_path / "uneven", random_feeders(3, poles=4), network='engine = "pandapower"')
    )


def test_objects_that_a_file_names_are_not_built(tmp_path):
    content = json.loads(pp.to_json(pandapower.networks.case33bw()))
    content["_object"]["extra"] = {"_module": "no_such_module", "_class": "Thing", "_object": "{}"}
    (tmp_path / "net.json").write_text(json.dumps(content))
    assert energy(run(tmp_path, {}, network='path = "net.json"'))["mv_lines"] / 24 == pytest.approx(
        202.68, abs=0.01
    )  # Baran and Wu


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("{", "pandapower_unreadable"),
        ('{"type": "FeatureCollection"}', "pandapower_unreadable"),
        (None, "network_format_newer"),
    ],
)
def test_a_file_that_is_no_net_of_ours_is_refused(tmp_path, content, code):
    net = pandapower.networks.case33bw()
    net["gridloss_format"] = 99
    (tmp_path / "net.json").write_text(content or pp.to_json(net))
    with pytest.raises(gridloss.InputError) as refusal:
        run(tmp_path, {}, network='path = "net.json"')
    assert code in codes(refusal.value)


def test_the_european_lv_feeder_agrees_with_runpp_3ph(tmp_path):
    net = pandapower.networks.ieee_european_lv_asymmetric("on_peak_566")
    hour = run_saved(tmp_path, net).tables["hourly"].iloc[0]
    # From pandapower 3's runpp_3ph, which takes many seconds to compile.
    assert hour["lv_lines_kw"] == pytest.approx(2.06473, rel=1e-3)
    assert hour["v_min_pu"] == pytest.approx(0.99624, abs=5e-4)


def test_edits_to_an_exported_net_are_used_or_named(tmp_path):
    net = gridloss.build_network(write_study(tmp_path, two_buses()))
    net.load["scaling"] = 1.5
    result = run_saved(tmp_path, net)
    assert energy(result)["mv_lines"] == pytest.approx(24 * two_bus_loss_kw(1500), rel=1e-5)
    assert "pandapower_power_unused" not in codes(result)
    net.load["p_mw"] = 2.0
    assert "pandapower_power_unused" in codes(run_saved(tmp_path, net))
    with pytest.raises(gridloss.InputError) as refusal:
        run_saved(tmp_path, net, 'edits = [{layer = "lines", set = {in_parallel = true}}]')
    assert codes(refusal.value) == {"network_key_unused"}


def test_what_only_measurements_describe_is_built_at_its_mean_power(tmp_path):
    time = pd.date_range("2023-03-01", periods=2, freq="h")
    tables = {name: table for name, table in two_buses().items() if name != "customers"}
    tables["transformers"] = {"from_node": ["a", "b"], "to_node": ["x", "y"], "kva": [300, 100]}
    tables["generators"] = {"id": ["g"], "node": "b", "kw": 200}
    tables["generation"] = {"time": time, "generator": "g", "p_kw": [50, 150]}
    net = gridloss.build_network(write_study(tmp_path, tables | {"head": {"time": time, "p_kw": [80, 120]}}, ""))
    assert [*net.load["p_mw"], *net.sgen["p_mw"]] == pytest.approx([0.15, 0.05, 0.1])


def test_a_saved_net_that_lacks_a_value_is_refused(tmp_path):
    net = gridloss.build_network(write_study(tmp_path, two_buses()))
    net.line["length_km"] = float("nan")
    with pytest.raises(gridloss.InputError, match="line 0: It has no length_km"):
        run_saved(tmp_path, net)
    net["f_hz"] = None
    with pytest.raises(gridloss.InputError, match="not a network"):
        run_saved(tmp_path, net)
