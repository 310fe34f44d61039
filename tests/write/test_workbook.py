import zipfile
from datetime import datetime
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from gridloss.columns.results import Label, ResultTable
from gridloss.findings import Findings, Kind
from gridloss.output import Figure
from gridloss.text import Text
from gridloss.write import workbook
from gridloss.write.report.blocks import Matrix
from gridloss.write.report.section import ReportSection
from tests.write.results import AWKWARD, result_with


def written(result, folder):
    workbook.write_workbook(result, folder / "results.xlsx")
    return openpyxl.load_workbook(folder / "results.xlsx")


def rows(sheet):
    return [list(row) for row in sheet.values]


@pytest.mark.parametrize(
    ("language", "sheet", "header", "category"),
    [
        ("en", "Losses", ["Feeder", "Category", "Energy lost (kWh)"], "Service drops"),
        ("es", "Pérdidas", ["Alimentador", "Categoría", "Energía perdida (kWh)"], "Acometidas"),
    ],
)
def test_a_table_has_frozen_headers_with_units_and_numbers_as_numbers(tmp_path, language, sheet, header, category):
    losses = {"feeder": ["101"], "category": ["service_drops"], "energy_kwh": [12345.678901234]}
    table = written(result_with(language, losses=losses), tmp_path)[sheet]
    assert rows(table) == [header, ["101", category, 12345.678901234]]
    assert table.freeze_panes == "A2"
    assert table["C2"].number_format == "#,##0"


def test_the_index_comes_first_with_the_figures_and_a_link_to_each_sheet(tmp_path):
    result = result_with("es", one={"a": [1, 2]})
    result.figures = [Figure("loss", Text("Loss", "Pérdidas"), 7.25, "%", 2)]
    book = written(result, tmp_path)
    index = book.worksheets[0]
    assert index.title == "Índice"
    assert ["Pérdidas", 7.25, "%", None] in rows(index)
    assert ["one", 2, "one.csv", None] in rows(index)
    links = [cell.hyperlink.location for cell in index["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:]]


def test_every_cell_of_a_long_table_is_in_its_place(tmp_path):
    rng = np.random.default_rng(2)
    frame = pd.DataFrame(rng.normal(size=(9000, 3)) * [1e-9, 1, 1e12], columns=["a", "b", "c"])
    frame = frame.mask(rng.random(frame.shape) < 0.2).assign(ok=frame["b"] > 0, n=range(9000))
    workbook.write_workbook(result_with(long=frame), tmp_path / "results.xlsx")
    back = pd.read_excel(tmp_path / "results.xlsx", "long", engine="calamine")
    pd.testing.assert_frame_equal(back, frame, check_exact=True)


def test_each_cell_states_its_address_as_gnumeric_requires(tmp_path):
    workbook.write_workbook(result_with(t={"a": [np.nan, 1], "b": ["x", ""], "c": True}), tmp_path / "results.xlsx")
    with zipfile.ZipFile(tmp_path / "results.xlsx") as book:
        cells = ElementTree.fromstring(book.read("xl/worksheets/sheet3.xml")).findall(".//{*}c")
    assert [cell.get("r") for cell in cells] == ["A1", "B1", "C1", "B2", "C2", "A3", "C3"]


def test_names_stay_text(tmp_path):
    names = [*AWKWARD, "@SUM(A1)", "{=A1}", "internal:A1", " padded ", "bell\x07", "1e5"]
    book = written(result_with(name="=2+2", names={"id": names}), tmp_path)
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert not any(cell.hyperlink for cell in book["names"]["A"])
    assert book["Index"]["A1"].value == "=2+2"
    read = CalamineWorkbook.from_path(tmp_path / "results.xlsx").get_sheet_by_name("names").to_python()
    assert [row[0] for row in read[1:]] == names


def test_times_are_dates_with_their_offset_beside_them(tmp_path):
    times = pd.date_range("2025-04-05 23:00-03:00", periods=2, freq="h").tz_convert("America/Santiago")
    twice = datetime(2025, 4, 5, 23)
    assert rows(written(result_with(t={"time": times}), tmp_path)["t"])[1:] == [[twice, "-03:00"], [twice, "-04:00"]]


def test_a_table_too_long_for_a_sheet_is_pointed_to(tmp_path):
    book = written(result_with(long={"a": np.zeros(1_048_576)}), tmp_path)
    ((pointer,),) = rows(book["long"])
    assert "1,048,576 rows" in pointer
    assert "long.csv" in pointer
    assert any(pointer in str(row[3]) for row in rows(book["Index"]))


def test_text_too_long_for_a_cell_says_that_it_was_cut(tmp_path):
    text = written(result_with(t={"a": ["x" * 40_000]}), tmp_path)["t"]["A2"].value
    assert len(text) == 32_767
    assert text.endswith("[CSV]")


def test_findings_are_in_the_studys_language(tmp_path):
    result, found = result_with("es"), Findings()
    found.add(Kind("odd", "warning", "It is odd.", "Es raro."), "lines", "L1")
    result.tables["findings"] = found.to_frame()
    assert rows(written(result, tmp_path)["Hallazgos"])[1][:5] == ["Advertencia", "odd", "Líneas", "L1", "Es raro."]


def test_a_matrix_is_laid_out_as_one_with_its_marks(tmp_path, monkeypatch):
    frame = pd.DataFrame([[0.98, 1.01], [1.0, np.nan]], ["IG2", "IG1"], ["ID1", "ID2"])
    matrix = Matrix("FR", frame, Label("FR", "FR", decimals=4), marked=[[True, False]] * 2, mark="created", centre=1)
    tables = {"t": ResultTable(Text("t", "t"), Text("", ""))}
    section = ReportSection(Text("FR", "FR"), tables, lambda result: [], sheets=lambda result: [matrix])
    monkeypatch.setattr(workbook, "sections_of", lambda result: {"fr": section})
    sheet = written(result_with(t={"a": [1]}), tmp_path)["FR"]
    assert [row[1:] for row in rows(sheet)[3:6]] == [["ID1", "ID2"], [0.98, 1.01], [1.0, None]]
    assert [sheet["A5"].value, sheet["A6"].value] == ["IG2", "IG1"]
    assert (sheet["B5"].number_format, sheet["B5"].font.i, sheet["C5"].font.i) == ('#,##0.0000"*"', True, False)
    assert ["* created", None, None] in rows(sheet)
