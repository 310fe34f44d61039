"""A study as a dict, with frames and nets in place of files."""

import copy
import gc
import json
import pickle
import tempfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import gridloss
from tests import studies

DAY = {"start": "2023-03-01", "end": "2023-03-01"}
HOURS = pd.date_range("2023-03-01", periods=24, freq="h")


def two_buses(**changes):
    network = {name: pd.DataFrame(columns) for name, columns in studies.two_buses().items()}
    return {"period": DAY, "network": network | changes, "losses": {}}


def loss_kwh(result):
    return result.tables["feeders"]["technical_kwh"].sum()


def errors(study):
    with pytest.raises(gridloss.InputError) as refusal:
        gridloss.run(study)
    return str(refusal.value)


def test_frames_give_the_tables_and_findings_of_the_same_files(tmp_path):
    layers = studies.random_feeders(1, poles=7)
    before = copy.deepcopy(layers)
    from_files = studies.run(tmp_path, layers)
    from_frames = gridloss.run({"period": DAY, "network": layers, "losses": {}})
    for name in ("losses", "feeders", "hourly"):
        pd.testing.assert_frame_equal(from_frames.tables[name], from_files.tables[name])
    said = [result.tables["findings"][["code", "id", "message"]] for result in (from_frames, from_files)]
    assert len(said[0])
    pd.testing.assert_frame_equal(*said)
    for name, frame in layers.items():
        pd.testing.assert_frame_equal(frame, before[name])


@pytest.mark.parametrize(
    "retyped",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("number"), "float32")),
        lambda frame: frame.set_index("id"),
        lambda frame: frame.set_index("id", drop=False),
        lambda frame: frame.assign(notes=[[1, 2]], more=pd.NA, seen=pd.NaT).set_axis([-7]),
    ],
)
def test_any_type_of_column_or_index_keeps_its_values(retyped):
    study = two_buses()
    study["network"]["lines"] = study["network"]["lines"].assign(id="007", length_m=1234.567)
    study["network"] = {name: retyped(frame) for name, frame in study["network"].items()}
    result = gridloss.run(study)
    assert loss_kwh(result) == pytest.approx(24 * studies.two_bus_loss_kw(1000, ohm=1.234567), rel=1e-6)
    assert list(result.layers["lines"]["id"]) == ["007"]


LOCAL = HOURS.tz_localize("America/Santiago")
HEAD_KW = 500.0 + 10 * np.arange(24)


@pytest.mark.parametrize(
    "head",
    [
        pd.DataFrame({"p_kw": HEAD_KW}, HOURS),
        pd.Series(HEAD_KW, LOCAL.tz_convert("UTC"), name="p_kw"),
        pd.Series(HEAD_KW, HOURS.to_period("h").rename("fecha"), name="p_kw")[::-1],
        pd.DataFrame({"time": LOCAL.tz_convert("Asia/Kolkata"), "feeder": "F", "p_kw": HEAD_KW}).set_index(
            ["feeder", "time"]
        ),
        pd.DataFrame({"fecha": HOURS.date, "hora": HOURS.time, "p_kw": HEAD_KW}),
        {"path": pd.DataFrame({"time": HOURS, "P": HEAD_KW / 1000}), "columns": {"p_kw": "P"}, "units": {"p_kw": "MW"}},
        [pd.DataFrame({"time": HOURS[part], "p_kw": HEAD_KW[part]}) for part in (slice(12), slice(12, 24))],
    ],
)
def test_times_are_read_in_any_form(head):
    hourly = gridloss.run(two_buses() | {"country": "CL", "measurements": {"head": head}}).tables["hourly"]
    assert list(hourly["time"]) == list(LOCAL)
    assert list(hourly["head_kw"]) == pytest.approx(HEAD_KW, rel=1e-6)


def test_a_geodataframe_keeps_its_crs():
    start, end = shapely.Point(350_000, 6_290_000), shapely.Point(351_200, 6_291_600)
    shapes = {"sources": start, "lines": shapely.LineString([start, end]), "customers": end}
    network = two_buses()["network"]
    for name, shape in shapes.items():
        frame = network[name].drop(columns=["node", "from_node", "to_node", "length_m"], errors="ignore")
        network[name] = gpd.GeoDataFrame(frame, geometry=[shape], crs=32719).to_crs(4326).rename_geometry("shape")
    result = gridloss.run({"period": DAY, "network": network, "losses": {}})
    assert loss_kwh(result) == pytest.approx(24 * studies.two_bus_loss_kw(1000, ohm=2), rel=1e-3)


def test_a_net_stands_for_its_file():
    import pandapower as pp

    net = gridloss.build_network(two_buses())
    before = pp.to_json(net)
    result = gridloss.run({"period": DAY, "network": {"path": net}, "losses": {}})
    assert loss_kwh(result) == pytest.approx(24 * studies.two_bus_loss_kw(1000), rel=1e-5)
    assert pp.to_json(net) == before
    assert "network.lines: A pandapowerNet cannot go here" in errors(two_buses(lines=net))


def test_a_scenario_takes_a_frame_or_options_for_the_frame_of_its_base():
    study = two_buses()
    longer = study["network"]["lines"].assign(length_m=3000)
    study["scenario"] = [
        {"name": "longer", "network": {"lines": longer}},
        {"name": "feet", "network": {"lines": {"units": {"length_m": "ft"}}}},
    ]
    scenarios = gridloss.run(study).scenarios
    assert loss_kwh(scenarios["longer"]) == pytest.approx(24 * studies.two_bus_loss_kw(1000, ohm=3), rel=1e-6)
    assert loss_kwh(scenarios["feet"]) == pytest.approx(24 * studies.two_bus_loss_kw(1000, ohm=0.6096), rel=1e-6)


FACTORS = 1 + np.arange(100).reshape(10, 10) / 1000
NUMBERS = np.arange(1, 11)
WINDOWS = pd.DataFrame(
    {"generation_interval": NUMBERS.repeat(10), "demand_interval": np.tile(NUMBERS, 10), "fr": FACTORS.ravel()}
)


@pytest.mark.parametrize(
    "matrix",
    [
        WINDOWS,
        WINDOWS.pivot(index="generation_interval", columns="demand_interval", values="fr"),
        WINDOWS.pivot(index="demand_interval", columns="generation_interval", values="fr"),
        pd.DataFrame(FACTORS, [f"IG{n}" for n in NUMBERS], [f"ID{n}" for n in NUMBERS]),
        pd.DataFrame(FACTORS[::-1]),
    ],
)
def test_a_frame_stands_for_an_fr_matrix(matrix):
    published = {"path": matrix, "feeder": "F", "generation_kw": (0, 1000), "demand_kw": np.array([0, 2000])}
    applied = {
        "head": pd.DataFrame({"time": HOURS, "p_kw": 1000.0 + HOURS.hour}),
        "generation": pd.DataFrame({"time": HOURS, "generator": "G", "p_kw": 250.0 + HOURS.hour}),
    }
    result = gridloss.run({"fr": {"calculate": False, "published": published, "apply": applied}})
    assert set(result.tables["fr_hourly"]["fr"]) == {1.026}  # IG3 and ID7


def test_an_error_names_the_key_and_the_row():
    customers = pd.DataFrame({"id": ["c", "d"], "node": "b", "kwh": [1000, "mucho"]}, index=[40, 41])
    said = errors(two_buses(customers=customers))
    assert "network.customers (DataFrame)" in said and "Row 41, column `kwh`" in said
    assert "no name" in errors(two_buses() | {"measurements": {"head": pd.Series(HEAD_KW, HOURS)}})
    assert "network.path: A DataFrame cannot go here" in errors(two_buses(path=customers))
    assert "demand.power_factor: A DataFrame is not" in errors(two_buses() | {"demand": {"power_factor": customers}})


def test_a_study_keeps_its_frames_as_they_were_while_it_lives(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    keys = two_buses()
    study = gridloss.load_study(keys).model_copy(update={"name": "copy"}, deep=True)
    keys["network"]["lines"]["length_m"] = 9000
    gc.collect()
    result = pickle.loads(pickle.dumps(gridloss.run(study)))
    assert loss_kwh(result) == pytest.approx(24 * studies.two_bus_loss_kw(1000), rel=1e-6)
    del study
    gc.collect()
    assert not list(tmp_path.iterdir())

    result.write(tmp_path / "out")
    record, report = ((tmp_path / "out" / name).read_text("utf-8") for name in ("run.json", "report.html"))
    assert "network.lines (DataFrame)" in [item["path"] for item in json.loads(record)["inputs"]]
    assert "network.lines (DataFrame)" in report
    assert "gridloss-frames" not in record + report
