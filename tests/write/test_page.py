"""Each kind of block in a real browser."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from gridloss.columns.results import Label, ResultTable
from gridloss.text import Text
from gridloss.write.report import blocks as b
from gridloss.write.report import page as pages
from gridloss.write.report.section import ReportSection
from tests.write.results import AWKWARD, result_with

KWH = Label("Loss", "Pérdidas", "kWh", 1)
NAME = Label("Name", "Nombre")
EAST, NORTH = 280_000, 6_200_000


@pytest.fixture
def show(open_report, tmp_path, monkeypatch):
    def show_(*blocks, name="Test"):
        section = ReportSection(Text("T", "T"), {"t": ResultTable(Text("t", "t"), Text("", ""))}, lambda result: blocks)
        monkeypatch.setattr(pages, "sections_of", lambda result: {"test": section})
        pages.write_report(result_with("es", name), tmp_path / "report.html")
        return open_report(tmp_path / "report.html")

    return show_


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def test_names_stay_text_in_tables_charts_and_menus(show):
    ones = np.ones(len(AWKWARD))
    page = show(
        b.Table(AWKWARD[0], pd.DataFrame({"id": AWKWARD})),
        b.Chart("", NAME, KWH, [b.Series(name, AWKWARD, ones, "bar") for name in AWKWARD], stacked=True),
        b.Sankey("", KWH, [("a", name, 1) for name in AWKWARD]),
        b.Matrix("", pd.DataFrame({"c": ones}, AWKWARD), KWH, hover=AWKWARD),
        b.Selector("", {name: [b.Paragraph(name)] for name in AWKWARD}),
        name=AWKWARD[1],
    )
    assert page.title() == page.text_content("h1") == AWKWARD[1]
    for selector in (".table td", ".xtick text", ".legendtext", ".matrix tbody th", "option", ".panel p"):
        assert texts(page, f"#test {selector}") == AWKWARD
    assert texts(page, ".sankey text")[2:] == [f"{name}: 1,0 kWh" for name in AWKWARD]
    assert page.locator("main img, main b").count() == 0


def test_charts_use_spanish_numbers_and_months(show):
    days = pd.date_range("2025-01-01", periods=8760, freq="h", tz="America/Santiago")
    page = show(b.Chart("", NAME, KWH, [b.Series("", days, np.linspace(0, 25_000, len(days)))]))
    assert "20.000" in texts(page, ".ytick text")
    assert "ene 2025" in texts(page, ".xtick text")
    assert page.text_content(".ytitle") == "Pérdidas (kWh)"


def test_a_chosen_option_is_drawn_and_print_draws_them_all(show):
    options = {name: [b.Chart("", NAME, KWH, [b.Series("", [1, 2], [3, 4])])] for name in "ABC"}
    page = show(b.Selector("", options))
    assert page.locator(".js-plotly-plot").count() == 1
    page.select_option(".choice select", "B")
    page.wait_for_selector(".panel:nth-of-type(2) .js-line")
    assert not page.is_visible(".panel:nth-of-type(1)")
    assert page.pdf().startswith(b"%PDF")
    assert page.locator(".js-line").count() == 3


def two_lines():
    """One along the top of a square kilometre, and one along the bottom."""
    shapes = [shapely.LineString([(EAST, NORTH + up), (EAST + 1000, NORTH + up)]) for up in (1000, 0)]
    columns = {"id": AWKWARD[:2], "feeder": ["N", "S"], "loss": [1_234_567.8, 5.0], "v": [1.0, 0.8]}
    frame = gpd.GeoDataFrame(columns, geometry=shapes, crs=32719)
    return b.MapLayer("Lines", frame, [b.Colour("loss", [10]), b.Colour("v", [0.9], "low")], ["id"], {"loss": KWH})


def point_at(page, across, down):
    """Move the pointer by pixels from the middle of the first map, and return the values that it shows."""
    page.locator("canvas").first.scroll_into_view_if_needed()
    box = page.locator("canvas").first.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2 + across, box["y"] + box["height"] / 2 + down)
    return texts(page, ".tip:not([hidden]) b")


def colour_at(page, down):
    script = """(canvas, down) => {
        const y = canvas.height / 2 + down * canvas.height / canvas.clientHeight;
        return [...canvas.getContext("2d").getImageData(canvas.width / 2, y, 1, 1).data];
    }"""
    return page.locator("canvas").first.evaluate(script, down)


def test_the_map_shows_values_and_can_be_moved_recoloured_and_filtered(show):
    page = show(b.Map("", [two_lines()]))
    edge = 0.45 * page.evaluate("document.querySelector('canvas').clientHeight")
    assert point_at(page, 0, -edge) == [AWKWARD[0], "1.234.567,8 kWh", "1,0"]
    assert point_at(page, 0, 0) == []

    dark = [0x1B, 0x0C, 0x6B, 255]
    assert colour_at(page, -edge) == dark != colour_at(page, edge)
    page.select_option(".entry select", "v")
    assert colour_at(page, edge) == dark != colour_at(page, -edge)

    page.click("[data-zoom=out]")
    page.wait_for_function("() => !document.querySelector('canvas').style.transform")
    assert point_at(page, 0, edge / 2)[0] == AWKWARD[1]
    page.mouse.down()
    point_at(page, 0, 0)
    page.mouse.up()
    page.wait_for_function("() => !document.querySelector('canvas').style.transform")
    assert point_at(page, 5, 0)[0] == AWKWARD[1]

    page.select_option(".feeder select", "N")
    assert point_at(page, 0, 0)[0] == AWKWARD[0]
    page.uncheck(".entry input")
    assert point_at(page, 0, 0) == []


def test_maps_side_by_side_hold_any_shapes_and_say_what_has_no_place(show):
    ring = shapely.box(0, 0, 900, 900).difference(shapely.box(300, 300, 600, 600))
    shapes = [ring, shapely.MultiPoint([(0, 0), (900, 900)]), None, shapely.Point(np.nan, np.nan)]
    layer = b.MapLayer("Areas", gpd.GeoDataFrame({"id": list("abcd")}, geometry=shapes), hover=["id"])
    page = show(b.Maps("", [b.Map("one", [layer]), b.Map("two", [layer])]))
    assert page.locator("canvas").count() == 2
    assert point_at(page, 0, 130) == ["a"]
    assert point_at(page, 0, 0) == []
    assert colour_at(page, 0)[3] == 0
    assert "Areas: 2 sin coordenadas, no se dibujan." in texts(page, ".caption")
