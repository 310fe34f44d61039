import geopandas as gpd
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.zones import step as zones
from gridloss.running import network as study_network
from gridloss.running.comparison import changed_keys
from tests.zones.studies import lines, points, run, town, write_study

FC = {"load_factor": 0.6}
SCENARIOS = [
    {"name": "fine", "zones": {"cell_m": 200}},
    {"name": "limits", "zones": {"breaks": [0.05, 0.1]}},
    {"name": "3/0", "network": {"edits": [{"layer": "lines", "set": {"conductor": "3/0"}}]}},
]


def values(result):
    return result.tables["comparison"].pivot(index="quantity", columns="scenario", values="value")


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    layers = town()
    layers["lines"]["conductor"] = "1/0"
    return run(tmp_path_factory.mktemp("town"), layers, FC, scenario=SCENARIOS), layers


def test_a_scenario_equals_the_same_study_run_alone(compared, tmp_path):
    result, layers = compared
    alone = run(tmp_path, layers, FC | {"cell_m": 200})
    for name, table in alone.tables.items():
        pd.testing.assert_frame_equal(result.scenarios["fine"].tables[name], table)


def test_limits_move_losses_between_zones_and_leave_the_totals(compared):
    table = values(compared[0])
    totals = ["lv_lines_cell_kw", "lv_lines_span_kw", "zones_loss_kwh"]
    assert table.loc[totals, "limits"].tolist() == pytest.approx(table.loc[totals, "base"].tolist())
    by_zone = table.filter(regex="^zone_.*_kwh$", axis=0)
    assert by_zone.sum().tolist() == pytest.approx(table.loc["zones_loss_kwh"].tolist())
    assert by_zone.loc["zone_high_loss_kwh", "limits"] != pytest.approx(by_zone.loc["zone_high_loss_kwh", "base"])


def test_a_new_gauge_scales_line_losses_by_its_resistance(compared):
    row = compared[0].tables["comparison"].query("scenario == '3/0' and quantity == 'lv_lines_span_kw'")
    assert row["change_pct"].item() == pytest.approx(100 * (0.269 / 0.427 - 1))


def test_cells_and_customers_that_change_class(tmp_path):
    places = [(5, 5)] * 20 + [(205, 5)] * 20 + [(405, 5)] * 10 + [(805, 5)] * 2
    layers = {"customers": points(places, kwh=2000), "lines": lines([[(0, 20), (900, 20)]])}
    scenarios = [{"name": "km2", "zones": {"rural_basis": "km2"}}, SCENARIOS[0]]
    table = values(run(tmp_path, layers, FC | {"breaks": [0.5, 1.5]}, scenario=scenarios))
    assert table.loc[["cells_changed", "customers_changed"], "km2"].tolist() == [1, 10]
    assert table.loc["customers_changed", "fine"] == 40
    assert pd.isna(table.loc["cells_changed", "fine"])


def test_scenarios_share_the_reading_and_the_grid(tmp_path, monkeypatch):
    calls = []
    for module, name in ((study_network, "read_layers"), (zones, "overlay")):
        original = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, _f=original, _n=name, **k: calls.append(_n) or _f(*a, **k))
    run(tmp_path, town(), FC, scenario=SCENARIOS[:2])
    assert sorted(calls) == ["overlay", "overlay", "read_layers"]


def test_changed_keys(tmp_path):
    study = write_study(tmp_path, {}, FC, scenario=[*SCENARIOS[:2], {"name": "flow", "losses": {}}])
    found = [changed_keys(study, scenario) for scenario in study.scenarios.values()]
    assert found == [["zones.cell_m = 200"], ["zones.breaks = [0.05, 0.1]"], ["[losses]"]]


@pytest.mark.parametrize(("language", "words"), [("en", "side by side"), ("es", "lado a lado")])
def test_the_report_and_the_files(tmp_path, language, words):
    result = gridloss.run(write_study(tmp_path, town(), FC, language=language, scenario=SCENARIOS[:1]))
    result.write(tmp_path / "out")
    assert (tmp_path / "out" / "report.html").read_text(encoding="utf-8").count(words) >= 2
    cells = gpd.read_file(tmp_path / "out" / "results.gpkg", layer="cells")
    assert cells.area.tolist() == pytest.approx([400**2] * len(result.tables["cells"]))
    assert len(pd.read_csv(tmp_path / "out" / "scenarios" / "fine" / "cells.csv")) > len(cells)
