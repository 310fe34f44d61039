"""The whole plan: its scenario, its limits, and what it says of its input."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gridloss
from gridloss.analyses.works.method.hours import MOST_HOURS, weighted_hours
from gridloss.analyses.works.method.kinds import transformers
from gridloss.analyses.works.report import SECTION
from tests.manual.declared import assert_as_declared
from tests.studies import DAY, codes, two_buses, write_study
from tests.works.small import changed, day_loss_kwh, line, load, plan, script, solve, tables_of, unit

FEEDER = {
    "lines": [line("s", "a", 3), line("a", "b", 2), line("a", "p", 1, "A"), line("b", "r", 1, "A")],
    "transformers": [unit("b", 300, 900, 3000), unit("a", 50, 150, 560, "A"), unit("r", 100, 260, 1100, "A")],
    "customers": [
        *(load("b", 500, 450), load("p", 160, 50, "A")),
        *(load("bx", 25, 5), load("ax", 45, 10, "A"), load("rx", 80, 20, "A")),
    ],
}
LOCAL_KINDS = {"capacitors", "phases", "conductors", "transformers"}


def saved_by_scenario(result, folder):
    """What `gridloss run` finds for the plan's file, and that run."""
    result.write(folder)
    again = gridloss.run(folder / "works_plan.toml")
    before, after = (
        each.tables["hourly"].groupby("time")["loss_kw"].sum() for each in (again, again.scenarios["works"])
    )
    return (before - after).to_numpy(), again


def drawn(feeder):
    """The MV lines and what stands on them as geometry alone. One line is drawn through the node a."""
    at = {"s": (0, 0), "a": (3000, 0), "b": (5000, 0), "p": (3000, 1000), "r": (5000, 1000)}
    at = {node: shapely.Point(350_000 + x, 6_300_000 + y) for node, (x, y) in at.items()}
    tables = tables_of(feeder)
    lines = tables["lines"].drop(columns="length_m").iloc[1:].replace({"from_node": {"a": "s"}}).copy()
    lines.loc[lines["id"] == "lp", "from_node"] = "a"
    shapes = [shapely.LineString([at[a], at[b]]) for a, b in zip(lines["from_node"], lines["to_node"], strict=True)]
    customers = tables["customers"]
    on_unit = ("t" + customers["node"].str[0]).where(customers["level"] == "lv")
    frames = {
        "lines": (lines, shapes),
        "sources": (pd.DataFrame(tables["sources"]), [at["s"]]),
        "transformers": (tables["transformers"], [at[node] for node in tables["transformers"]["from_node"]]),
        "customers": (customers.assign(transformer=on_unit), [at[node[0]] for node in customers["node"]]),
    }
    nodes = ["node", "from_node", "to_node"]
    return {
        name: gpd.GeoDataFrame(frame.drop(columns=nodes, errors="ignore"), geometry=own, crs=32719)
        for name, (frame, own) in frames.items()
    }


def test_the_plan_of_a_drawn_and_measured_feeder_runs_as_written(tmp_path):
    for name, layer in drawn(FEEDER).items():
        layer.to_file(tmp_path / "layers.gpkg", layer=name)
    time = pd.date_range("2023-03-01", periods=72, freq="h")
    p_kw = np.where((time.hour >= 8) & (time.hour < 22), 850, 230) * np.random.default_rng(0).uniform(0.8, 1, len(time))
    tables = {name: tables_of(FEEDER)[name] for name in ("conductors", "curves")}
    tables["head"] = {"time": time, "p_kw": p_kw.round(1), "q_kvar": (0.6 * p_kw).round(1)}
    own_edit = 'edits = [{ layer = "lines", where = { id = "lp" }, set = { conductor = "middle" } }]'
    study = write_study(
        tmp_path, tables, 'language = "es"\n[works]\nmax_works = 4\n', network=f'path = "layers.gpkg"\n{own_edit}'
    )
    result = gridloss.run(study)
    works = result.tables["works"]
    assert set(works["kind"]) == LOCAL_KINDS
    assert_as_declared(result, whole=["works"])
    assert set(result.layers["works"]["rank"]) == set(works["rank"])
    assert "reactive_power" not in works["assumptions"].sum()
    assert "works_period_not_a_year" in codes(result)

    saved_kw, again = saved_by_scenario(result, tmp_path / "out")
    assert saved_kw.sum() == pytest.approx(works["saved_kwh"].sum(), rel=1e-4)
    assert saved_kw[p_kw.argmax()] == pytest.approx(works["saved_kw"].sum(), rel=1e-4)
    hourly = again.scenarios["works"].tables["hourly"]
    assert hourly["load_kw"].to_numpy() == pytest.approx(again.tables["hourly"]["load_kw"].to_numpy())
    assert hourly["loss_kw"].sum() == pytest.approx(works["loss_after_kwh"].iloc[-1], rel=1e-4)
    assert "Pérdida según el número de obras" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def with_edits(result, study):
    """The loss of the study with the plan's edits, which are held to the table and not to the file."""
    edits = ", ".join(result.tables["works_edits"]["edit"])
    text = study.read_text(encoding="utf-8").split("[works]")
    study.write_text(
        f"{text[0]}[losses]\n[network]\nedits = [{edits}]{text[1].split('[network]')[1]}", encoding="utf-8"
    )
    return gridloss.run(study).tables["hourly"]["loss_kw"].sum()


def test_the_plan_of_an_opendss_model_saves_what_it_says(tmp_path):
    (tmp_path / "Master.dss").write_text(script(FEEDER))
    study = write_study(
        tmp_path, {}, f"{DAY}[works]\nmax_works = 5\nconductors.max_growth = 1.1\n", 'path = "Master.dss"'
    )
    result = gridloss.run(study)
    works = result.tables["works"]
    assert set(works["kind"]) == LOCAL_KINDS - {"conductors"}
    assert works["assumptions"].str.contains("steady_load").all()
    before = 24 * solve(FEEDER).Circuit.Losses()[0] / 1000
    assert before - with_edits(result, study) == pytest.approx(works["saved_kwh"].sum(), rel=1e-3)


def test_at_depth_mv_a_transformer_still_moves_and_guesses_are_named(tmp_path):
    feeder = {
        "lines": [line("s", "a", 5), line("a", "b", 1)],
        "transformers": [unit("a", 100, 200, 1000, "A"), unit("b", 100, 200, 1000, "A")],
        "customers": [load("ax", 90, 0, "A"), load("bx", 70, 0, "A")],
    }
    tables = tables_of(feeder)
    tables["customers"] = tables["customers"].drop(columns=["load_kw", "kvar", "curve"])
    tables["customers"] = tables["customers"].assign(kwh=[5e5, 4e5], **{"class": "residential"})
    del tables["curves"]
    text = f'{DAY}[works]\nkinds = ["phases", "transformers"]\n'
    study = write_study(tmp_path, tables, text, 'depth = "mv"')
    result = gridloss.run(study)
    [work] = result.tables["works"].itertuples()
    assert (work.kind, work.element in ("ta", "tb"), work.assumptions) == ("phases", True, "generic_curves")
    assert {"works_assumption", "works_transformers_not_modelled"} <= codes(result)
    assert with_edits(result, study) == pytest.approx(work.loss_after_kwh, rel=1e-5)


def test_a_work_that_would_take_a_voltage_under_its_limit_is_refused(tmp_path):
    feeder = {
        "lines": [line("s", "a", 1)],
        "transformers": [unit("a", 300, 900, 3000)],
        "customers": [load("ax", 30, 10)],
    }
    small, large = ({"kva": kva, "no_load_w": kva * 3, "load_loss_w": kva * 10} for kva in (45, 150))
    assert day_loss_kwh(changed(feeder, ta=small)) < day_loss_kwh(changed(feeder, ta=large))
    lowest = [min(solve(changed(feeder, ta=plate)).Circuit.AllBusMagPu()) for plate in (small, large)]
    assert lowest[0] < 0.99 < lowest[1]
    options = ", ".join(
        "{" + ", ".join(f"{key} = {value}" for key, value in own.items()) + "}" for own in (small, large)
    )
    keys = f'kinds = ["transformers"]\nlimits.lv_v_min_pu = 0.99\ntransformers.options = [{options}]'
    tables = plan(tmp_path, feeder, keys).tables
    assert tables["works"]["action"].str.endswith("150 kVA").tolist() == [True]
    assert tables["works_refused"][["reason", "at"]].to_numpy().tolist() == [["low_voltage", "ax"]]
    # Where the limit is already broken, even the larger unit makes it worse.
    result = plan(tmp_path, feeder, keys.replace("0.99", "0.999"))
    assert result.tables["works"].empty
    assert {"works_none", "works_refused"} <= codes(result)
    assert len(list(SECTION.blocks(result))) == 3
    assert not list(SECTION.files(result))


def test_a_plan_that_its_edits_would_not_reproduce_is_made_again_from_them(tmp_path, monkeypatch):
    def too_good(feeder, plates):
        return replace(feeder, net={**feeder.net, "trafo": feeder.net["trafo"].assign(pfe_kw=0.0, i0_percent=0.0)})

    monkeypatch.setattr(transformers, "_with_units", too_good)
    feeder = {"lines": [line("s", "a", 1)], "transformers": [unit("a", 300, 900, 3000)], "customers": [load("ax", 30)]}
    keys = 'kinds = ["transformers"]\ntransformers.options = [{ kva = 75, no_load_w = 250, load_loss_w = 1000 }]'
    [work] = plan(tmp_path, feeder, keys).tables["works"].itertuples()
    after = changed(feeder, ta={"kva": 75, "no_load_w": 250, "load_loss_w": 1000})
    assert work.saved_kwh == pytest.approx(day_loss_kwh(feeder) - day_loss_kwh(after), rel=1e-3)


PRICES = "prices = { energy_per_kwh = 0.1, rate_pct = 0, life_years = 10, currency = 'USD' }\n"


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("budget = 1000", "needs [works.prices]"),
        (PRICES, "each kind needs its costs"),
        (f'{PRICES}kinds = ["phases", "capacitors"]\nphases.cost_per_move = 50', "in [works.capacitors], or"),
        ('conductors.options = [{ conductor = "wirre" }]', "The nearest names are wire"),
    ],
)
def test_incomplete_settings_are_refused_with_the_way_out(tmp_path, keys, said):
    with pytest.raises(gridloss.InputError) as refusal:
        gridloss.run(write_study(tmp_path, two_buses(), f"{DAY}[works]\n{keys}\n"))
    assert said in str(refusal.value)


def test_kinds_without_costs_are_left_out_and_named(tmp_path):
    keys = f"{PRICES}min_saving_pct = 1\nswitching.cost_per_operation = 5\ncapacitors.cost_per_kvar = 1\n"
    keys += "limits = { v_min_pu = 0.8, lv_v_max_pu = 1.2, loading_pct = 120, tolerance_pct = 0 }\n"
    keys += "conductors.min_kwh_per_km = 0\n"
    result = gridloss.run(write_study(tmp_path, two_buses(power_factor=0.8), f"{DAY}[works]\n{keys}"))
    [work] = result.tables["works"].itertuples()
    assert work.assumptions.startswith("reactive_power")
    # At a rate of 0, ten years of the day's saving.
    assert work.net_present_value == pytest.approx(10 * 365 * 0.1 * work.saved_kwh - work.quantity)
    assert "phases, conductors, transformers" in " ".join(result.tables["findings"]["message"])


def test_weighted_hours_keep_the_peak_the_count_and_the_mean_square():
    random, hour = np.random.default_rng(3), np.arange(8760)
    p_kw = (2 + np.sin(hour * np.pi / 12) + 0.4 * np.cos(hour * np.pi / 4380)) * random.uniform(0.9, 1.1, 8760)
    powers = np.array([p_kw, 0.4 * p_kw])
    powers[:, 5] = np.nan
    peak = int(p_kw.argmax())
    hours = weighted_hours(powers, hour // 730, hour % 24 * 60, peak)
    assert len(hours.steps) <= MOST_HOURS + 1
    assert (hours.steps[hours.peak], hours.weights.sum()) == (peak, 8759)
    assert hours.saving(p_kw[hours.steps] ** 2).kwh == pytest.approx(np.nansum(powers[0] ** 2), rel=0.005)


def test_the_plan_moves_with_the_folder_of_its_study(tmp_path):
    (tmp_path / "first").mkdir()
    result = plan(tmp_path / "first", FEEDER, 'kinds = ["phases"]\nmax_works = 1')
    result.write(tmp_path / "first/results/2025")
    moved = (tmp_path / "first").rename(tmp_path / "second")
    again = gridloss.run(moved / "results/2025/works_plan.toml").scenarios["works"]
    assert again.tables["hourly"]["loss_kw"].sum() == pytest.approx(result.tables["works"]["loss_after_kwh"].iloc[-1])


def test_an_overload_that_changes_feeder_does_not_bar_the_works_of_its_new_one(tmp_path):
    tie = line("c", "b", 1) | {"id": "tie", "normally_open": True}
    lines = [line("s", "a", 1), line("a", "b", 9), line("z", "c", 1), tie]
    feeder = {
        "lines": [{"normally_open": False} | row for row in lines],
        "transformers": [unit("b", 75, 250, 1000)],
        "customers": [load("a", 100), load("b", 900, 600), load("bx", 100, 30), load("c", 100)],
    }
    tables = tables_of(feeder) | {"sources": {"id": ["F", "G"], "kv": 13.2, "node": ["s", "z"]}}
    keys = 'kinds = ["switching", "capacitors"]\nmax_works = 2'
    tables = gridloss.run(write_study(tmp_path, tables, f"{DAY}[works]\n{keys}\n")).tables
    assert tables["works"][["kind", "feeder"]].to_numpy().tolist()[1:] == [["capacitors", "G"]]
    assert tables["works_refused"].empty
