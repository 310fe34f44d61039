import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from gridloss.columns.results import Label, ResultTable
from gridloss.text import Text
from gridloss.write.numbers import decimals_for, number
from gridloss.write.report import page
from gridloss.write.report.blocks import Colour, Map, MapLayer, Sankey, Table
from gridloss.write.report.html import Translator
from gridloss.write.report.maps.classes import classify
from gridloss.write.report.maps.merging import merged
from gridloss.write.report.palette import WARM
from gridloss.write.report.render import render
from gridloss.write.report.section import ReportSection
from gridloss.write.report.thinning import along_line, among_points
from tests.write.results import result_with

PLAIN = Label("Value", "Valor")


def html(block):
    return render([block], Translator("en", {}))[0]


@pytest.mark.parametrize(
    ("value", "english", "spanish"),
    [(1234567.891, "1,234,567.89", "1.234.567,89"), (-0.001, "0.00", "0,00"), (np.nan, "–", "–"), (np.inf, "∞", "∞")],
)
def test_numbers_take_the_marks_of_their_language(value, english, spanish):
    assert (number(value, 2, "en"), number(value, 2, "es")) == (english, spanish)


@pytest.mark.parametrize(
    ("values", "decimals"), [([15, 75], 0), ([37.5, 75], 1), ([1.23456], 3), ([0.00123456], 6), ([98765.4], 0), ([], 0)]
)
def test_a_column_gets_the_decimals_that_it_needs(values, decimals):
    assert decimals_for(values, PLAIN) == decimals


def test_a_shortened_table_says_so_and_keeps_its_total():
    shown = html(Table("t", pd.DataFrame({"a": [*range(100), 4950]}), most=3, bold=[-1], source="whole"))
    assert shown.count("<td") == 4
    assert "4,950" in shown
    assert "the first 3 of 101 rows" in shown
    assert "whole.csv" in shown


def test_a_flow_diagram_names_what_it_cannot_draw():
    shown = html(Sankey("t", Label("E", "E", "MWh"), [("In", "Billed", 10), ("In", "Non-technical", -2)]))
    assert "negative: In → Non-technical, -2 MWh" in shown


def test_thinning_keeps_the_extremes():
    rng = np.random.default_rng(3)
    x, y = rng.normal(size=(2, 50_001))
    y[100:900] = np.nan
    line, cloud = along_line(y, 500), among_points(x, y, 500)
    assert 100 < len(line) <= 500
    assert 100 < len(cloud) <= 500
    assert {0, 50_000, np.nanargmin(y), np.nanargmax(y)} <= set(line)
    assert {np.nanargmin(y), np.nanargmax(y)} <= set(cloud)


def test_a_class_includes_its_upper_limit_and_the_worst_is_darkest():
    values = pd.Series([0.9, 0.9001, 0.95, 1.0, np.nan])
    classes = classify(values, Colour("v", (0.9, 0.95), worst="low"), PLAIN, WARM, "es")
    names = [classes.names[place] for place in classes.of_rows]
    assert names == ["≤ 0,90", "0,90 – 0,95", "0,90 – 0,95", "> 0,95", "Sin valor"]
    assert classes.colours[classes.of_rows[0]] == WARM[-1]


@pytest.mark.parametrize("values", [[5.0] * 4, [0, 0, 0, 0, 0, 0, 9.0], [-3.0, 1e-7, 4e9], [np.nan], [1.0001, 1.0002]])
def test_any_values_get_classes_with_names_of_their_own(values):
    classes = classify(pd.Series(values), Colour("v"), PLAIN, WARM, "en")
    assert len(set(classes.names)) == len(classes.colours) > classes.of_rows.max()
    assert (np.diff(classes.of_rows) >= 0).all()


def test_merged_lines_stay_joined_and_keep_the_worst_values():
    rng = np.random.default_rng(4)
    xy = rng.normal(20, 40, (5001, 2)).cumsum(axis=0) - 30_000
    values = {"loss": rng.lognormal(size=5000), "v": rng.normal(1, 0.02, 5000)}
    lines = gpd.GeoDataFrame(values, geometry=shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)))
    fewer, side = merged(lines, 1, [(Colour("loss"), PLAIN), (Colour("v", worst="low"), PLAIN)], 300)
    assert 100 < len(fewer) < 400
    assert (fewer["loss"].max(), fewer["v"].min()) == (lines["loss"].max(), lines["v"].min())
    assert fewer.geometry[fewer["v"].idxmin()].distance(lines.geometry[lines["v"].idxmin()]) < side
    corners, ends = np.unique(shapely.get_coordinates(fewer.geometry), axis=0, return_inverse=True)
    graph = coo_array((np.ones(len(fewer)), tuple(ends.reshape(-1, 2).T)), shape=(len(corners),) * 2)
    assert connected_components(graph, directed=False)[0] == 1


def test_a_section_that_fails_is_named_and_costs_no_other_result(tmp_path, monkeypatch):
    section = ReportSection(
        Text("Odd", "Raro"), {"t": ResultTable(Text("t", "t"), Text("", ""))}, lambda result: [1 / 0]
    )
    monkeypatch.setattr(page, "sections_of", lambda result: {"odd": section})
    with pytest.warns(UserWarning, match="section 'odd'"):
        result_with(t={"a": [1]}).write(tmp_path)
    assert "could not be drawn" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (tmp_path / "t.csv").exists()


def test_two_analyses_may_give_a_map_layers_of_one_title():
    units = gpd.GeoDataFrame({"loading": [40.0], "rank": [1]}, geometry=[shapely.Point(0, 0)])
    layers = [MapLayer("Transformers", units[["loading", "geometry"]], [Colour("loading")])]
    layers.append(MapLayer("Transformers", units[["rank", "geometry"]]))
    assert html(Map("Map", layers)).count('type="checkbox"') == 2
