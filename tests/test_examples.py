"""Every example and every study in scenarios/ runs as it stands, and gives figures that are known from elsewhere."""

import runpy
import sys
import tempfile
from functools import cache
from pathlib import Path

import geopandas as gpd
import nbformat
import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.synthetic.demo import THEFT
from tests.manual.declared import assert_as_declared
from tools.pages.result_tables import declared

ROOT = Path(__file__).resolve().parents[1]
run_once = cache(gridloss.run)


def scenario(name):
    return run_once(ROOT / "scenarios" / f"{name}.toml")


@cache
def readings(name):
    """The sample's `head` or `generation` in kW by instant, with a column for each meter."""
    table = pd.read_csv(ROOT / "gis" / f"{name}.csv")
    table["time"] = pd.to_datetime(table["time"], utc=True).dt.tz_convert("America/Santiago")
    return table.pivot(index="time", columns="feeder" if name == "head" else "generator", values="p_kw")


@cache
def customers():
    return gpd.read_file(ROOT / "gis" / "layers.gpkg", layer="customers")


def stolen_kwh(months):
    """What the sample's LV customers were made to take without a bill, by feeder."""
    low = customers().query("level == 'lv' and `class` != 'lighting'")
    return low.groupby("feeder")[[f"kwh_{month:02}" for month in months]].sum().sum(axis=1) * pd.Series(THEFT)


def by_feeder(table, column):
    return table.set_index("feeder")[column].to_dict()


@pytest.fixture
def example(tmp_path, monkeypatch, capsys):
    """Runs a script from another folder, and gives its variables and what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    # Examples run the same studies as `scenarios/`: each is solved once.
    monkeypatch.setattr(gridloss, "run", lambda study: run_once(Path(getattr(study, "file", study)).resolve()))

    def run(name):
        monkeypatch.setattr(sys, "argv", [name])
        return runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__"), capsys.readouterr().out

    return run


def test_each_example_has_a_test():
    # tests/research runs load_research.py, and checks its figures.
    names = {path.stem for path in (ROOT / "examples").glob("*.*")} - {"load_research"}
    assert {name for name in names if f"test_{name}" not in globals()} == set()


def test_demand_curves(example):
    names, printed = example("demand_curves")
    shape, peak = names["shape"], names["peak"]
    base_kw = names["homes"]["kwh_month"].to_numpy() / 720
    mean = max(shape) / np.mean(list(shape))
    assert (peak.time, names["made"].blocks["customers"].sum()) == ("20:00", 120)
    # The readings scatter as a gamma of shape 2, whose deviation is 1 / √2 of its mean. Two weeks leave some error.
    assert peak.mean_kw == pytest.approx(mean * base_kw.sum(), rel=0.1)
    assert peak.std_kw == pytest.approx(mean / np.sqrt(2) * np.linalg.norm(base_kw), rel=0.2)
    assert f"under {peak.mean_kw + 2.0537 * peak.std_kw:.1f} kW" in printed


def test_fr_matrix(example):
    names, printed = example("fr_matrix")
    window = names["windows"].query("generation_from_kw <= 1200 < generation_to_kw")
    window = window.query("demand_from_kw <= 1500 < demand_to_kw").iloc[0]
    hours = names["result"].tables["fr_records"]
    hours = hours[hours["generation_kw"].between(window.generation_from_kw, window.generation_to_kw, "left")]
    hours = hours[hours["demand_kw"].between(window.demand_from_kw, window.demand_to_kw, "left")]
    saved_kwh = (hours["loss_without_kw"] - hours["loss_with_kw"]).sum()
    assert f"FR = {1 + saved_kwh / hours['generation_kw'].sum():.4f}" in printed


def test_loss_factors(example):
    lines = example("loss_factors")[1].splitlines()
    assert "FPE 1.5215" in lines[0] and float(lines[0].split()[-1]) == pytest.approx(1.6789, abs=1.5e-4)
    # Published: 21,789.31 MWh billed, 16,001.33 of them in LV, and 949.44 lost there. Every bill grows alike.
    for line, non_technical_mwh in zip(lines[1:], (5000, 2500), strict=True):
        lv_billed_mwh = 16_001.33 * (1 + (7396 - non_technical_mwh) / 21_789.31)
        assert f"FPE {1 + (949.44 + non_technical_mwh) / lv_billed_mwh:.4f}" in line


def test_run_a_study(example):
    names, printed = example("run_a_study")
    found = by_feeder(names["result"].tables["non_technical"], "non_technical_kwh")
    assert found == pytest.approx(stolen_kwh([7]).to_dict(), rel=0.02)
    assert Path(printed.splitlines()[-1].removeprefix("The report is ")).is_file()


def test_with_pandapower(example):
    net = example("with_pandapower")[0]["net"]
    billed_kwh = customers().query("`class` != 'lighting'").filter(regex=r"^kwh_\d").sum().sum()
    metered = net.res_load["p_mw"][net.load["class"] != "lighting"]
    assert 1000 * metered.sum() == pytest.approx(billed_kwh / 8760)
    assert 1000 * net.res_sgen["p_mw"].sum() == pytest.approx(readings("generation").mean().sum(), rel=1e-3)


@pytest.mark.long
def test_notebook(tmp_path, monkeypatch):
    import pandapower

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    notebook = nbformat.read(ROOT / "examples" / "notebook.ipynb", as_version=4)
    nbformat.validate(notebook)
    names = {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert not cell.outputs
        exec(cell.source, names)
    result, net = names["result"], names["net"]

    # pandapower's loss in each hour, with the loads scaled until the head has its measured power.
    hourly = result.tables["hourly"]
    for hour in (0, 13):
        for _ in range(4):
            net.load["scaling"] *= names["head"]["p_kw"].iloc[hour] / 1000 / net.res_ext_grid["p_mw"].sum()
            pandapower.runpp(net, numba=False)
        assert hourly["loss_kw"][hour] == pytest.approx(1000 * net.res_line["pl_mw"].sum(), rel=1e-4)
    # The trunk is 3 km long, and the branch 4 km with a third of its current.
    thick = result.scenarios["Thick trunk"].tables["hourly"]
    expected = (3 * 0.28 + 4 * 0.95 / 9) / (3 * 0.95 + 4 * 0.95 / 9)
    assert thick["loss_kw"].sum() / hourly["loss_kw"].sum() == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "scenarios").glob("*.toml")))
def test_a_scenario_runs_whole(name):
    result = scenario(name)
    assert result.scenarios.keys() == gridloss.load_study(result.study.file).scenarios.keys()
    for each in (result, *result.scenarios.values()):
        assert not each.failures
        assert any(len(table) for name, table in each.tables.items() if name != "findings")
        assert_as_declared(each)


def test_no_table_is_declared_that_nothing_makes():
    made = {name for path in (ROOT / "scenarios").glob("*.toml") for name in scenario(path.stem).tables}
    # These need data that no scenario has. The tests of their analyses, or of the demo, check them.
    elsewhere = {table for name in ("campaign", "connection", "meters", "works") for table in declared()[name].tables}
    elsewhere |= {"curve_blocks", "balance_declared", "earlier_sizes", "fr_comparison", "loss_ranges"}
    assert {name for section in declared().values() for name in section.tables} - made - elsewhere == set()


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("losses", "2025", "2025"), ("curves", "2025-07", "2025-07"), ("pandapower", "2025-07-21", "2025-07-27")],
)
def test_a_scenario_meets_the_measured_head(name, first, last):
    measured = readings("head").loc[first:last].sum()
    assert by_feeder(scenario(name).tables["feeders"], "head_kwh") == pytest.approx(measured.to_dict(), rel=1e-4)


def test_the_year_of_losses_finds_what_was_stolen():
    found = by_feeder(scenario("losses").tables["feeders"], "non_technical_kwh")
    assert found == pytest.approx(stolen_kwh(range(1, 13)).to_dict(), rel=0.02)


def test_the_honduran_balance_gives_the_published_factors():
    factors = scenario("balance-honduras").tables["loss_factors"]
    assert [*factors["energy"], *factors["power"]] == pytest.approx([1.0784, 1.5215, 1.0950, 1.6789], abs=1.5e-4)


def test_a_stored_matrix_refers_all_that_was_injected():
    referred = (
        scenario("fr-apply").tables["fr_referred"].groupby("plant")[["injected_kwh", "referred_kwh", "worth"]].sum()
    )
    assert referred["injected_kwh"].to_dict() == pytest.approx(readings("generation").sum().to_dict())
    assert list(referred["worth"]) == pytest.approx(list(referred["referred_kwh"] * 60 / 1000))


def test_the_zones_and_the_sample_count_every_customer():
    metered = customers().query("level == 'lv' and `class` != 'lighting'")
    losses = scenario("zones").tables["lv_losses"].query("item == 'meters' and method == 'circuit'")
    assert losses["energy_kwh"].sum() == pytest.approx(len(metered) * 3 * 8760 / 1000)
    assert len(scenario("sample").tables["frame"]) == len(customers())
