import numpy as np
import pytest
import shapely

from gridloss.analyses.zones.method.grid import cell_keys, corners, cut_lines, point_coordinates


def shares(*geometries):
    pieces = cut_lines(np.array([shapely.from_wkt(text) for text in geometries]), 100)
    x, y = corners(pieces["cell"].to_numpy(), 100)
    return dict(zip(zip(pieces["line"], x, y, strict=True), pieces["share"], strict=True))


def test_a_point_on_an_edge_belongs_to_the_cell_to_its_north_east():
    x, y = corners(cell_keys(np.array([400, 399.999, -0.001, -400]), np.array([800, 800, 0, -400]), 400), 400)
    assert (x.tolist(), y.tolist()) == ([400, 0, -400, -400], [800, 800, 0, -400])


def test_lines_are_cut_as_shapely_cuts_them():
    rng = np.random.default_rng(1)
    geometry = shapely.linestrings(rng.uniform(-300, 300, (200, 4, 2)))
    pieces = cut_lines(geometry, 100)
    x, y = corners(pieces["cell"].to_numpy(), 100)
    whole = geometry[pieces["line"]]
    inside = shapely.length(shapely.intersection(whole, shapely.box(x, y, x + 100, y + 100)))
    np.testing.assert_allclose(pieces["share"] * shapely.length(whole), inside, atol=1e-6)
    np.testing.assert_allclose(np.bincount(pieces["line"], pieces["share"]), 1)


def test_a_line_along_an_edge_counts_once():
    assert shares("LINESTRING (100 50, 100 150)") == pytest.approx({(0, 100, 0): 0.5, (0, 100, 100): 0.5})


def test_a_line_leaves_nothing_in_cells_that_it_only_touches():
    found = shares("LINESTRING (0 200, 200 0)", "LINESTRING (10 10, 100 10)")
    assert found == pytest.approx({(0, 0, 100): 0.5, (0, 100, 0): 0.5, (1, 0, 0): 1})


def test_the_gap_between_a_lines_parts_is_not_line():
    found = shares(None, "MULTILINESTRING ((0 5, 30 5), (500 5, 510 5))", "LINESTRING (7 7, 7 7)", "LINESTRING EMPTY")
    assert found == pytest.approx({(1, 0, 0): 0.75, (1, 500, 0): 0.25, (2, 0, 0): 1})


def test_a_customer_drawn_as_a_plot_stands_at_its_centre():
    x, y = point_coordinates(np.array([shapely.box(0, 0, 10, 20), None, shapely.Point(), shapely.Point(1, 2)]))
    np.testing.assert_array_equal([x, y], [[5, np.nan, np.nan, 1], [10, np.nan, np.nan, 2]])
