"""The effect of the keys of `[fr]`, on the two-bus feeder."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gridloss
from gridloss.study import study_from_dict
from tests.fr.cases import KV, OHM, counts, loss_kva, real_records


def test_hours_below_the_least_voltage_are_left_out(feeder):
    result = feeder.run(min_v_pu=1.01)
    counted = (feeder.output["Sol"].real > 0) & (feeder.v_pu >= 1.01)
    assert list(real_records(result)["time"]) == list(feeder.time[counted])
    assert counts(result)["low_voltage"] == (feeder.v_pu < 1.01).sum()


@pytest.mark.parametrize(
    ("technology", "least", "own", "status"),
    [
        ("diesel", 0.05, {}, "operating"),
        ("diesel", 0.11, {}, "low_plant_factor"),
        ("diesel", 0.11, {"conventional": False}, "operating"),
        ("hidro", 0.11, {"conventional": True}, "low_plant_factor"),
    ],
)
def test_a_conventional_plant_under_the_least_plant_factor_is_left_out(feeder, technology, least, own, status):
    feeder.add("Planta", 800, np.where(np.arange(480) % 5 == 0, 800, 0), technology=technology)
    result = feeder.run(min_plant_factor=least, plants={"Planta": own | {"last_year_plant_factor": 0.1}})
    plant = result.tables["fr_plants"].set_index("plant").loc["Planta"]
    assert plant["plant_factor"] == pytest.approx(0.2)
    assert plant["status"] == status


def test_at_the_depth_of_transformers_their_loss_counts(feeder):
    """An idle transformer at the head loses its no-load loss, times the square of the voltage."""
    unit = {"id": "T", "kva": 500, "from_node": "head", "to_node": "low", "no_load_w": 2000, "load_loss_w": 0}
    feeder.layers["transformers"] = [unit | {"connection": "dyn", "kv_lv": 0.4}]
    feeder.layers["customers"] = [{"id": "Viña", "level": "mv", "node": "far", "kwh": 1e7, "curve": "flat"}]
    no_load_kw = 2 * feeder.v_pu**2
    feeder.edit_head = lambda head: head.assign(p_kw=head["p_kw"] + no_load_kw)
    expected = (feeder.loss_kw("Sol") + no_load_kw)[feeder.output["Sol"].real > 0]
    assert real_records(feeder.run(depth="transformers"))["loss_with_kw"].to_numpy() == pytest.approx(
        expected, abs=1e-3
    )


@pytest.mark.parametrize("way", ["shape", "series", "typical_year"])
def test_the_output_of_a_projected_plant(feeder, way):
    output = np.full(480, 600.0) if way == "shape" else 300 + 10.0 * feeder.time.hour.to_numpy()
    time = pd.date_range("1990-01-01", periods=8760, freq="h") if way == "typical_year" else feeder.time
    series = feeder.write("yield", {"time": time, "p_kw": np.resize(output, len(time))})
    keys = {
        "shape": {"shape": "flat", "plant_factor": 0.6},
        "series": {"series": series},
        "typical_year": {"series": series, "typical_year": True},
    }
    feeder.add("Nuevo", 1000)
    records = real_records(feeder.run(plants={"Nuevo": {"projected": True} | keys[way]}))
    feeder.output["Nuevo"] = output
    assert records["loss_with_kw"].to_numpy() == pytest.approx(feeder.loss_kw("Sol", "Nuevo"))


def test_the_applicants_voltage_limit(feeder):
    applicant = {"kw": 4000, "node": "far", "like": "Sol", "sizes_kw": [], "max_v_pu": 1.03}
    hours = feeder.run(applicant=applicant).tables["fr_applicant_hours"]
    net_load = feeder.load - 3 * feeder.output["Sol"]
    head = net_load + loss_kva(net_load, feeder.v_pu)
    far_pu = np.abs(feeder.v_pu - OHM * np.conj(head) / (1000 * KV**2 * feeder.v_pu))
    over = (np.maximum(far_pu, feeder.v_pu) > 1.03) & (feeder.output["Sol"].real > 0)
    assert list(hours["time"][hours["overvoltage"]]) == list(feeder.time[over])


def test_an_applicants_technology_shares_the_created_records_as_it_will_when_it_runs(feeder):
    output = 300 + 10.0 * feeder.time.hour.to_numpy()
    series = feeder.write("yield", {"time": feeder.time, "p_kw": output})
    # It absorbs reactive power, so its share of a created record shows in the FR.
    applicant = {"id": "Nuevo", "kw": 600, "node": "far", "series": series, "sizes_kw": []}
    applicant |= {"technology": "solar", "power_factor": -0.8}
    asked = feeder.run(created="technology", applicant=applicant).tables["fr_applicant_windows"]
    feeder.add("Nuevo", 600, output * (1 - 0.75j), technology="solar")
    filed = feeder.run(created="technology").tables["fr_windows"]
    assert asked["fr"].to_numpy() == pytest.approx(filed["fr"].to_numpy(), abs=1e-8)


@pytest.mark.parametrize(("east_m", "node"), [(4000, "head"), (6000, "far")])
def test_an_applicant_placed_by_x_and_y_takes_the_nearest_node(feeder, east_m, node):
    line = shapely.LineString([(300_000, 6_100_000), (310_000, 6_100_000)])
    columns = {"id": ["L"], "conductor": "c", "from_node": "head", "to_node": "far"}
    gpd.GeoDataFrame(columns, geometry=[line], crs=32719).to_file(feeder.folder / "lines.gpkg")
    applicant = {"kw": 500, "shape": "flat", "sizes_kw": [], "x": 300_000 + east_m, "y": 6_100_050}
    files = {name: f"{name}.csv" for name in ("sources", "conductors", "transformers", "generators")}
    study = feeder.study({"applicant": applicant}, network=files | {"lines": "lines.gpkg"})
    assert gridloss.run(study).tables["fr_applicant"]["node"].tolist() == [node]


def published(feeder, name="F", fr=0.95, **keys):
    """A matrix with one factor in every window."""
    generation, demand = np.divmod(np.arange(100), 10)
    table = {"generation_interval": generation + 1, "demand_interval": demand + 1, "fr": fr}
    limits = {"generation_kw": [0, 2000], "demand_kw": [0, 3000]}
    return {"path": feeder.write(f"matrix_{name}", table), "feeder": name} | limits | keys


@pytest.mark.parametrize("matrix", ["published", "calculated"])
def test_which_matrix_is_applied_and_the_currency_of_its_worth(feeder, matrix):
    apply = {"matrix": matrix, "price_per_mwh": 50, "currency": "USD"}
    row = feeder.run(published=published(feeder), apply=apply).tables["fr_referred"].iloc[0]
    injected = feeder.output["Sol"].real.sum()
    referred = {"published": 0.95 * injected, "calculated": injected + (feeder.loss_kw() - feeder.loss_kw("Sol")).sum()}
    assert row["referred_kwh"] == pytest.approx(referred[matrix])
    assert row["fr_worth"] == pytest.approx(0.05 * (referred[matrix] - injected))
    assert row["currency"] == "USD"


def test_each_plant_takes_its_feeders_matrix_and_each_matrix_its_own_definition_of_demand(feeder):
    time = ["2025-03-01 12:00", "2025-03-01 13:00"] * 2
    head = feeder.write("head", {"time": time, "feeder": list("FFGG"), "p_kw": [500, 600, 700, 800]})
    series = {"time": time, "generator": ["Río", "Río", "Sol", "Sol"], "p_kw": [100, 200, 1000, 1500]}
    keys = {
        "calculate": False,
        "published": [published(feeder), published(feeder, "G", 1.04, demand="flow_without_pmgd")],
        "apply": {"head": head, "generation": feeder.write("generation", series)},
        "plants": {"Río": {"feeder": "F"}, "Sol": {"feeder": "G"}},
    }
    tables = gridloss.run(study_from_dict({"fr": keys}, feeder.folder)).tables
    referred = tables["fr_referred"].set_index("plant")["referred_kwh"]
    assert referred.to_dict() == pytest.approx({"Río": 0.95 * 300, "Sol": 1.04 * 2500})
    assert tables["fr_hourly"]["demand_kw"].tolist() == pytest.approx([600, 800, 700 + 1040, 800 + 1560])
