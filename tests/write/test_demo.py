"""The demo's report in a real browser, and its workbook, against the CSV files beside them."""

import re

import openpyxl
import pandas as pd
import pytest

WORDS = {
    "en": {"mv_lines": "MV lines", "service_drops": "Service drops", "meters": "Meters", "total": "Total"},
    "es": {"mv_lines": "Líneas de MT", "service_drops": "Acometidas", "meters": "Medidores", "total": "Total"},
}
CELLS = "table => [...table.tBodies[0].rows].map(row => [...row.cells].map(cell => cell.textContent))"
PLOTS = """[...document.querySelectorAll(".plot")].filter(plot => plot.checkVisibility()).map(plot => [
    plot.querySelectorAll(".point, .js-line").length,
    [...plot.querySelectorAll(".xtitle, .ytitle")].map(title => title.textContent).join(),
])"""
PAINTED = """canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height - 100).data
    .filter((value, at) => at % 4 === 3 && value).length"""


def shown(value, decimals, language):
    english = f"{value:,.{decimals}f}"
    return english if language == "en" else english.replace(",", " ").replace(".", ",").replace(" ", ".")


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_report_is_drawn_offline_and_its_figures_are_the_tables(demo, open_report, language):
    folder = demo(language) / "results"
    page = open_report(folder / "report.html")
    sections = page.locator("section").evaluate_all("all => all.map(section => section.id)")
    assert sections[:2] == ["summary", "losses"]
    assert sections[-3:] == ["map", "findings", "record"]
    assert {"fr", "zones", "balance"} < set(sections)

    check_drawings(page)
    check_losses(page, folder, language)
    check_matrix(page, folder, language)
    for item in pd.read_json(folder / "run.json", typ="series")["inputs"]:
        assert item["sha256"] in page.text_content("#record")


def test_the_screen_shows_one_section_and_each_figure_once(demo, open_report):
    folder = demo("en") / "results"
    page = open_report(folder / "report.html", section="")
    assert page.locator("section:visible").evaluate_all("all => all.map(section => section.id)") == ["summary"]
    assert 3 <= page.locator("#summary [data-key]").count() <= 6
    assert "could be" in page.text_content("#summary [data-key=technical_kwh]")

    kwh = pd.read_csv(folder / "feeders.csv")["non_technical_kwh"].sum()
    text = page.text_content("main")
    assert (f"{kwh / 1000:,.2f}" in text, f"{kwh:,.0f}" in text) == (True, False)
    assert page.locator("[data-key=non_technical_mwh]").count() == 0

    page.click("nav a[href='#balance']")
    page.wait_for_selector("#balance .js-plotly-plot")
    assert page.locator("section:visible").count() == 1
    page.emulate_media(media="print")
    assert page.locator("section:visible").count() == page.locator("section").count()


def check_drawings(page):
    plots = page.evaluate(PLOTS)
    assert len(plots) > 15
    for marks, axes in plots:
        assert marks > 0
        assert re.search(r"\(.+\)", axes), "no unit"
    assert page.locator(".sankey path").count() > 5
    for section in ("#map", "#zones"):
        assert page.locator(f"{section} canvas").evaluate(PAINTED) > 5000


def check_losses(page, folder, language):
    def in_mwh(kwh):
        return shown(kwh / 1000, 2, language)

    losses, feeders, monthly = (pd.read_csv(folder / f"{name}.csv") for name in ("losses", "feeders", "losses_monthly"))
    for key in ("technical_kwh", "head_kwh", "non_technical_kwh"):
        assert page.text_content(f"#losses > dl [data-key={key}] .value") == in_mwh(feeders[key].sum())

    # The whole network, then each feeder.
    tables = page.locator("table[data-source=losses]").all()
    for table, part in zip(tables, [losses, *(part for _, part in losses.groupby("feeder"))], strict=True):
        energy = {**part.groupby("category")["energy_kwh"].sum(), "total": part["energy_kwh"].sum()}
        rows = {row[0]: row[1] for row in table.evaluate(CELLS)}
        assert rows.items() >= {(words, in_mwh(energy[code])) for code, words in WORDS[language].items()}

    rows = {row[0]: row[1:6] for row in page.locator("#losses table[data-source=feeders]").evaluate(CELLS)}
    energies = feeders.set_index("feeder")[
        ["head_kwh", "generation_kwh", "billed_kwh", "technical_kwh", "non_technical_kwh"]
    ]
    energies.loc["Total"] = energies.sum()
    assert rows == {name: [in_mwh(value) for value in row] for name, row in energies.iterrows()}

    traces = page.locator("#losses .js-plotly-plot").evaluate_all(
        "plots => plots.flatMap(plot => plot.data).filter(trace => trace.y.length < 25)"
    )
    by_month = next(t["y"] for t in traces if t["name"] == WORDS[language]["mv_lines"] and len(t["y"]) == 12)
    expected = monthly.query("category == 'mv_lines'").groupby("month")["energy_kwh"].sum() / 1000
    assert by_month == pytest.approx(expected.tolist(), rel=1e-6)
    peak = pd.read_csv(folder / "hourly.csv").groupby("time")["head_kw"].sum().max()
    assert max(next(t["y"] for t in traces if len(t["y"]) == 24)) == pytest.approx(peak, rel=1e-6)


def matrix_of(folder, column):
    """As Chile prints it: the greatest generation on top, and demand growing to the right."""
    windows = pd.read_csv(folder / "fr_windows.csv")
    return windows.pivot(index="generation_interval", columns="demand_interval", values=column).iloc[::-1]


def check_matrix(page, folder, language):
    table = page.locator("#fr .matrix table").first
    expected = [[f"IG{g}", *(shown(fr, 4, language) for fr in row)] for g, row in matrix_of(folder, "fr").iterrows()]
    assert table.evaluate(CELLS) == expected
    marked = table.locator("tbody td").evaluate_all("cells => cells.map(cell => cell.matches('.marked'))")
    assert any(marked)
    assert marked == (matrix_of(folder, "records") == 0).to_numpy().ravel().tolist()


def test_the_workbook_holds_every_table_under_spanish_headers_and_the_matrix(demo):
    folder = demo("es") / "results"
    book = openpyxl.load_workbook(folder / "results.xlsx", read_only=True)
    listed = {row[2]: row for row in book["Índice"].values if str(row[2]).endswith(".csv")}
    assert set(listed) == {path.name for path in folder.glob("*.csv")}
    for file, (sheet, rows, *_) in listed.items():
        table = pd.read_csv(folder / file)
        assert rows == len(table) == book[sheet].max_row - 1
        assert not set(next(book[sheet].values)) & set(table.columns) - {"k"}, f"{file} has a column with no label"
    matrix = [row[1:11] for row in book.worksheets[1].values if str(row[0]).startswith("IG")]
    assert matrix == [pytest.approx(tuple(row)) for row in matrix_of(folder, "fr").to_numpy()]
    book.close()
