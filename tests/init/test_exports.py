"""From a stranger's files to a run, with nothing added but a shorter period."""

import re
import shutil

import pandapower as pp
import pandas as pd
import pytest

import gridloss
from gridloss.init import guess_study
from tests.init import exports


def run_draft(folder):
    """The feeders and the findings of one day of the drafted study."""
    text = guess_study([folder], folder / "study.toml")
    text = re.sub(r"start = .*\nend = .*", "start = 2025-01-01\nend = 2025-01-01", text)
    (folder / "study.toml").write_text(text.replace("ranges = true", ""), "utf-8")
    tables = gridloss.run(folder / "study.toml").tables
    return tables["feeders"].set_index("feeder").sort_index(), tables["findings"]


def daily_loss_kwh(kv, root, lines, loads):
    """pandapower's loss over 24 equal hours. Lines are (from, to, km, r, x) and loads (node, kW, kvar)."""
    net = pp.create_empty_network()
    bus = {name: pp.create_bus(net, kv) for name in {name for line in lines for name in line[:2]}}
    pp.create_ext_grid(net, bus[root])
    for start, end, km, r, x in lines:
        pp.create_line_from_parameters(net, bus[start], bus[end], km, r, x, 0, 1)
    for node, kw, kvar in loads:
        pp.create_load(net, bus[node], kw / 1000, kvar / 1000)
    pp.runpp(net, numba=False)
    return net.res_line["pl_mw"].sum() * 1000 * 24


@pytest.fixture(scope="module")
def net():
    return exports.utility()


@pytest.fixture(scope="module")
def in_our_columns(net, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ours")
    exports.ours(net, folder)
    study = 'period = { start = 2025-01-01, end = 2025-01-01 }\nnetwork.path = "."\n[losses]'
    (folder / "study.toml").write_text(study)
    return gridloss.run(folder / "study.toml").tables["feeders"].set_index("feeder").sort_index()


@pytest.mark.parametrize("export", [exports.ecuador, exports.colombia, exports.cryptic, exports.by_feeder])
def test_an_export_gives_the_losses_of_the_same_network_in_our_columns(export, net, in_our_columns, tmp_path):
    export(net, tmp_path)
    feeders, findings = run_draft(tmp_path)
    # January has 31 days of a month's bill, or 31/365 of twelve such bills.
    assert feeders["billed_kwh"].sum() == pytest.approx(net.customers["monthly"].sum() / 31, rel=0.02)
    assert feeders["technical_kwh"].to_dict() == pytest.approx(in_our_columns["technical_kwh"].to_dict(), rel=0.003)
    assert set(findings.query("severity == 'warning'")["code"]) == {"guess_unconfirmed", "curve_generic"}


def test_cymes_tables_agree_with_pandapower(net, tmp_path):
    exports.cyme(net, tmp_path)
    feeders, _ = run_draft(tmp_path)
    ohms = {"ACSR": (0.5, 0.4), "CU": (1.4, 0.45)}
    own = net.level("mv").query("feeder == '04AL11'")
    lines = [(row.from_node, row.to_node, row.length_m / 1000, *ohms[row.material]) for row in own.itertuples()]
    loads = [(node, 120, 40) for node in net.transformers.query("feeder == '04AL11'")["from_node"]]
    expected = daily_loss_kwh(exports.KV, lines[0][0], lines, loads)
    assert feeders.loc["04AL11", "technical_kwh"] == pytest.approx(expected, rel=1e-3)


def test_a_real_feeder_in_three_tables_agrees_with_pandapower(shared, tmp_path):
    folder = shutil.copytree(shared / "data/sections", tmp_path / "sections")
    closed = pd.read_csv(folder / "branches.csv").query("not is_normally_open")
    lines = list(closed[["from_bus", "to_bus", "length", "R1", "X1"]].itertuples(index=False))
    loads = pd.read_csv(folder / "loads.csv")[["bus", "P_kW", "Q_kVAr"]].itertuples(index=False)
    feeders, _ = run_draft(folder)
    assert feeders["technical_kwh"].item() == pytest.approx(daily_loss_kwh(13.2, 0, lines, loads), rel=1e-3)
