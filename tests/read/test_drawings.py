"""Lengths judged by the drawing, swapped coordinates, stray vertices, and the CRS that other layers suggest."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from gridloss.findings import GRAVE_CODES
from tests.read.helpers import errors, layers_of, message

X, Y = 350_000, 6_300_000


def written(folder, name, crs="EPSG:32719", **columns):
    pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    return {"path": folder / f"{name}.csv"} | ({"crs": crs} if crs else {})


def street(count=4, x=X, y=Y):
    """Spans of 500 m, one after another."""
    step = np.arange(count)
    ends = {"x1": x + 300.0 * step, "y1": y + 400.0 * step, "x2": x + 300.0 * (step + 1), "y2": y + 400.0 * (step + 1)}
    return {"id": [f"L{row}" for row in step], "conductor": "Raven"} | ends


def swapped(columns):
    return {{"x": "y", "y": "x"}.get(name[0], name[0]) + name[1:]: cells for name, cells in columns.items()}


@pytest.mark.parametrize("stated", [[0.51], [510 / 0.3048] * 2, [510 / 1609.344] * 4, [510, 0.51, 0.51, 510]])
def test_a_length_with_no_unit_takes_the_one_that_the_drawing_shows(tmp_path, stated):
    layers, findings = layers_of(lines=written(tmp_path, "lines", **street(len(stated)), largo=stated))
    assert layers["lines"]["length_m"].tolist() == pytest.approx([510] * len(stated))
    assert "length_converted" in findings.codes()


def test_a_length_with_no_unit_and_no_drawing_is_a_warning(tmp_path):
    lines = written(tmp_path, "lines", from_node=["a"], to_node="b", conductor="Raven", largo=3)
    assert "read in m" in message(layers_of(lines=lines)[1], "unit_assumed")


@pytest.mark.parametrize(("length_m", "differs"), [(550, False), (725, True)])
def test_lengths_that_are_longer_than_sag_explains_are_a_warning(tmp_path, length_m, differs):
    _, findings = layers_of(lines=written(tmp_path, "lines", **street(10), length_m=length_m))
    assert ("length_differs" in findings.codes()) == differs


def test_a_stated_unit_that_the_drawing_denies_is_grave_in_a_few_lines_too(tmp_path):
    _, findings = layers_of(lines=written(tmp_path, "lines", **street(2), length_m=0.5))
    assert findings.codes() & GRAVE_CODES == {"length_unit_doubtful"}


@pytest.mark.parametrize(
    ("count", "typo", "code"),
    [(3, 5001, "length_far_from_drawn"), (3, 50, "length_far_from_drawn"), (100, 1500, "length_not_as_drawn")],
)
def test_one_mistyped_length_is_named_until_an_edit_mends_it(tmp_path, count, typo, code):
    lines = written(tmp_path, "lines", **street(count), length_m=[500, typo, *[530] * (count - 2)])
    assert [(found.code, found.id) for found in layers_of(lines=lines)[1]] == [(code, "L1")]
    edit = {"layer": "lines", "where": {"id": "L1"}, "set": {"length_m": 500}}
    assert layers_of(lines=lines, edits=[edit])[1].codes() == {"edit_applied"}


@pytest.mark.parametrize(
    ("crs", "x", "y"),
    [("EPSG:32719", X, Y), ("EPSG:32618", 500_000, 700_000), ("EPSG:22185", 5_640_000, 6_170_000)],
)
@pytest.mark.parametrize("wrong", ["lines", "customers"])
def test_one_swapped_layer_is_turned(tmp_path, crs, x, y, wrong):
    tables = {
        "lines": street(x=x, y=y),
        "customers": {"kwh": [1], "x": x + 300, "y": y + 400},
        "sources": {"id": ["F"], "kv": 13.2, "x": x, "y": y},
    }
    tables[wrong] = swapped(tables[wrong])
    layers, findings = layers_of(**{name: written(tmp_path, name, crs, **table) for name, table in tables.items()})
    assert [(found.code, found.layer) for found in findings] == [("coordinates_swapped", wrong)]
    assert layers["customers"].geometry[0].coords[0] == layers["lines"].geometry[0].coords[1] == (x + 300, y + 400)


def test_single_swapped_rows_are_turned(tmp_path):
    layers, findings = layers_of(customers=written(tmp_path, "customers", kwh=1, x=[X, Y, X], y=[Y, X, Y]))
    assert layers["customers"].geometry.x.tolist() == [X] * 3
    assert "rows 3)" in message(findings, "coordinates_swapped")


# Santiago and Mexico City are told by their place; Madrid only by its stated lengths.
@pytest.mark.parametrize(("lon", "lat", "states"), [(-70.6, -33.4, False), (-99.1, 19.4, False), (-3.7, 40.4, True)])
def test_swapped_degrees_give_true_lengths(tmp_path, lon, lat, states):
    east, north, _ = pyproj.Geod(ellps="WGS84").fwd([lon] * 4, [lat] * 4, [0, 90, 180, 270], [500] * 4)
    columns = swapped({"x1": lon, "y1": lat, "x2": east, "y2": north}) | ({"length_m": 500} if states else {})
    layers, findings = layers_of(lines=written(tmp_path, "lines", "EPSG:4326", conductor="Raven", **columns))
    assert layers["lines"].length.tolist() == pytest.approx([500] * 4, rel=1e-3)
    assert findings.codes() == {"coordinates_swapped"}


@pytest.mark.parametrize(
    ("vertices", "level", "length_m", "code"),
    [
        ([(0, 0), (3_000, 0), (30, 40)], "mv", 50, "vertex_removed"),
        ([(0, 0), (0, -5_670_000), (10, -5_670_000), (30, 40)], "mv", 50, "vertex_removed"),
        ([(-315_000, 0), (0, 0), (30, 40)], "mv", 50, "vertex_stray"),
        ([(0, 0), (30, 40), (30, 10_040)], "lv", 50, "vertex_stray"),
        ([(0, 0), (0, 600_000)], "mv", 0, "vertex_stray"),
        ([(0, 0), (0, 20_000), (15_000, 20_000)], "mv", 35_000, None),
    ],
)
def test_a_stray_vertex_is_left_out(tmp_path, vertices, level, length_m, code):
    shapes = [shapely.LineString(np.add(line, (X, Y))).wkt for line in ([(-50, 0), (0, 0)], vertices)]
    layers, findings = layers_of(lines=written(tmp_path, "l", id=["a", "b"], conductor="4", level=level, wkt=shapes))
    assert layers["lines"]["length_m"].tolist() == pytest.approx([50, length_m])
    assert [(found.code, found.id) for found in findings] == ([(code, "b")] if code else [])


def test_a_point_far_from_the_network_is_named(tmp_path):
    customers = written(tmp_path, "customers", id=list("abcde"), kwh=1, x=X, y=[Y, Y, Y - 3_000_000, Y, Y])
    _, findings = layers_of(lines=written(tmp_path, "lines", **street()), customers=customers)
    assert "3,000 km (c)" in message(findings, "points_far_away")


@pytest.mark.parametrize(("crs", "place"), [("EPSG:32617", (500_000, 1_000_000)), ("EPSG:4326", (-81, 9.0465))])
def test_a_missing_crs_is_hinted_from_another_layer(tmp_path, crs, place):
    sources = written(tmp_path, "sources", crs, id=["F"], kv=13.2, x=place[0], y=place[1])
    _, findings = layers_of(lines=written(tmp_path, "lines", None, **street(x=500_000, y=1_000_000)), sources=sources)
    assert errors(findings) == ["crs_missing"]
    assert 'crs = "EPSG:32617" it lies beside sources.csv' in message(findings, "crs_missing")


def test_the_ends_of_a_drawn_line_are_no_reactance(tmp_path):
    wkt = shapely.LineString([(X, Y), (X + 300, Y + 400)]).wkt
    layers, _ = layers_of(lines=written(tmp_path, "lines", **street(1), wkt=wkt, r_ohm_km=0.5))
    assert layers["lines"]["x_ohm_km"].isna().all()
