"""Real networks. Tapejara's expected figures were worked out apart from gridloss, its power flow by OpenDSS."""

import numpy as np
import pandapower as pp
import pytest
from pandapower.networks import lv_schutterwald

import gridloss
from benchmarks.zones_accuracy import accuracy, saved_study, solve_all
from gridloss.analyses.zones.method.tables import result_tables
from gridloss.study.load import study_from_dict

KEYS = {"network": {"path": "layers.gpkg"}, "demand": {"curves": "curves.csv"}, "zones": {"load_factor": 0.6}}


@pytest.fixture(scope="module")
def tapejara(shared):
    return solve_all(gridloss.load_study(shared / "data" / "tapejara" / "study.toml"))


def test_tapejaras_cells_and_methods(tapejara):
    tables = result_tables(tapejara)
    cells, methods = tables["cells"], tables["lv_methods"].set_index("method")
    assert ((cells["customers"] > 0).sum(), (cells["zone_class"] > 0).sum()) == (101, 56)
    assert np.round(tapejara.zoning.limits, 3).tolist() == [0.808, 1.733]
    assert cells[["loss_cell_kw", "loss_span_kw"]].sum().tolist() == pytest.approx([52_566, 10.6], rel=0.03)
    for method in ("flow", "circuit"):
        assert methods.loc[method, ["all_lines_kw", "all_lines_kwh"]].tolist() == pytest.approx([131, 292e3], rel=0.01)
    assert tables["lv_feeders"]["implausible"].tolist() == ["cell", "cell"]


@pytest.mark.parametrize("form", ["moment", "length"])
def test_a_quarter_of_tapejaras_circuits_calibrate_the_rest(tapejara, form):
    fine, usual, coarse = (accuracy(tapejara, form, *case) for case in ((200, 1), (400, 100), (1000, 1)))
    assert usual["median_error_pct"] <= 15
    assert 82 <= usual["covered_pct"] <= 97
    assert [fine["k"], coarse["k"]] == pytest.approx([usual["k"]] * 2, rel=0.2)
    assert fine["cell_kw"] == pytest.approx(3865, rel=0.03)


def test_tapejaras_circuits_solved_without_their_mv_network(shared):
    row = gridloss.run(study_from_dict(KEYS, shared / "data" / "tapejara")).tables["lv_methods"].query("used").iloc[0]
    assert [row["all_lines_kw"], row["all_lines_kwh"]] == pytest.approx([131, 292e3], rel=0.04)


def test_schutterwald_against_pandapower(tmp_path):
    net = lv_schutterwald()
    found = solve_all(saved_study(net, tmp_path))
    pp.runpp(net, numba=False)
    expected = np.bincount(found.solved.transformer + 1, 1000 * net.res_line["pl_mw"][net.line["in_service"]])[1:]
    # One of the 14 circuits has a closed ring, which gridloss opens.
    assert np.isclose(found.circuit.circuits["flow_kw"], expected, rtol=0.005).sum() == 13
    assert found.circuit.kw.sum() == pytest.approx(expected.sum(), rel=0.03)
    assert abs(accuracy(found, "branches", 400, draws=1)["default_k_pct"]) < 20
