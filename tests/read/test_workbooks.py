"""Workbooks as people lay them out. Each must read as the plain table that it shows."""

import csv
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

from gridloss.columns.layers import CUSTOMERS, TRANSFORMERS
from gridloss.columns.measurements import GENERATION, HEAD, HEAD_ENERGY
from tests.read.helpers import errors, message, series_of, table_of

HOURS = pd.date_range("2025-03-01", periods=3, freq="h")
BILLS = [["c1", "n1", 1.5, 2.5, 3.5], ["c2", "n2", 4.0, 5.0, 6.0]]
MONTHS = ["Ene", "Feb", "Mar"]
NOTHING = [None, None]


def book(folder, merged=(), hidden=(), **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for name, rows in sheets.items():
        sheet = made.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    made.save(folder / "data.xlsx")
    return folder / "data.xlsx"


def as_csv(folder, rows):
    with (folder / "data.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([*row, *[None] * (len(rows[-1]) - len(row))] for row in rows)
    return folder / "data.csv"


def warnings_of(findings):
    return [finding.code for finding in findings if finding.severity in ("warning", "error")]


def test_a_merged_cell_holds_for_every_row_that_it_spans(tmp_path):
    rows = [["id", "feeder", "kwh", "fp"], ["Sector norte"], ["a", "N", 1, 0.7], ["b", None, 2], ["c", "S", 3, 0.9]]
    frame, findings = table_of(book(tmp_path, ["A2:D2", "B3:B4", "D3:D4"], Datos=rows), CUSTOMERS)
    assert frame[["id", "feeder", "power_factor"]].to_numpy().tolist() == [
        ["a", "N", 0.7],
        ["b", "N", 0.7],
        ["c", "S", 0.9],
    ]
    assert warnings_of(findings) == []


def test_merged_cells_of_an_opendocument_sheet(tmp_path):
    def cell(text, more=""):
        return f'<table:table-cell office:value-type="string" {more}><text:p>{text}</text:p></table:table-cell>'

    rows = [
        cell("kwh") + cell("feeder"),
        cell(1) + cell("N", 'table:number-rows-spanned="2"'),
        cell(2) + "<table:covered-table-cell/>",
    ]
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "data.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="Datos">{body}</table:table>'
        archive.writestr("content.xml", f"<office:document-content {spaces}>{table}</office:document-content>")
    assert table_of(tmp_path / "data.ods", CUSTOMERS)[0]["feeder"].tolist() == ["N", "N"]


@pytest.mark.parametrize("cells", ["C2:C3", "C2:D2"])
def test_a_merged_energy_counts_once_with_a_warning(tmp_path, cells):
    frame, findings = table_of(book(tmp_path, [cells], Datos=[["id", "node", *MONTHS], *BILLS]), CUSTOMERS)
    assert frame.filter(like="kwh_").sum().sum() == 22.5 - (4.0 if cells == "C2:C3" else 2.5)
    assert "`Ene` (rows 2)" in message(findings, "merged_amount")


@pytest.mark.parametrize("form", ["workbook", "csv"])
@pytest.mark.parametrize(
    "header",
    [
        [["id", "node", "Consumo (MWh)"], [*NOTHING, *MONTHS]],
        [["id", "node", "Energía facturada en MWh, 2025"], [*NOTHING, 1, 2, 3]],
        [["id", "node", "MWh"], [*NOTHING, *pd.date_range("2025-01", periods=3, freq="MS").date]],
        [["id", "node", "Consumo [MWh]"], [*NOTHING, 2025], [*NOTHING, *MONTHS]],
        [["id", "node", "Año 2025"], [*NOTHING, *MONTHS], [*NOTHING, "MWh", "MWh", "MWh"]],
        [["Consumos en MWh"], ["id", "node", "Meses"], [*NOTHING, *MONTHS]],
        [[*NOTHING, "Consumo (MWh)"], ["id", "node", *MONTHS]],
        [["Cliente", None, "Consumo (MWh)"], ["id", "node", *MONTHS]],
        [["id", "node", *["Consumo (MWh)"] * 3], ["id", "node", *MONTHS]],
        [["Ventas en miles de kWh"], ["id", "node", *MONTHS]],
        [[*NOTHING, None, "MWh"], ["id", "node", *MONTHS]],
        [["Informe"], ["Unidad:", "MWh"], [], ["id", "node", "ene-25", "feb-25", "mar-25"]],
    ],
)
def test_the_unit_above_the_months_holds_for_them(tmp_path, header, form):
    path = book(tmp_path, Datos=header + BILLS) if form == "workbook" else as_csv(tmp_path, header + BILLS)
    frame, findings = table_of(path, CUSTOMERS)
    assert warnings_of(findings) == []
    assert frame[["id", "node", "kwh_01", "kwh_03"]].to_numpy().tolist() == [
        ["c1", "n1", 1500, 3500],
        ["c2", "n2", 4000, 6000],
    ]


@pytest.mark.parametrize("title", [["Clientes de menos de 5 MWh"], ["Total (MWh)", 0.0225]])
def test_an_amount_in_the_title_is_not_the_unit_of_the_months(tmp_path, title):
    frame, _ = table_of(book(tmp_path, Datos=[title, ["id", "node", *MONTHS], *BILLS]), CUSTOMERS)
    assert frame["kwh_01"].tolist() == [1.5, 4]


def test_months_of_another_quantity_are_not_taken_for_energy(tmp_path):
    header = [["id", "Importe ($)", *NOTHING, "Consumo (kWh)"], [None, *MONTHS, *MONTHS]]
    frame, findings = table_of(book(tmp_path, Datos=[*header, ["c", 91, 92, 93, 1, 2, 3]]), CUSTOMERS)
    assert (frame["kwh_02"][0], errors(findings)) == (2, [])


@pytest.mark.parametrize(
    "header",
    [
        [["id", "kVA", "Pérdidas (kW)"], [*NOTHING, "Vacío", "Carga"]],
        [[*NOTHING, "Pérdidas (kW)"], ["id", "kVA", "Vacío", "Carga"]],
    ],
)
def test_a_group_and_its_labels_make_one_name(tmp_path, header):
    frame, _ = table_of(book(tmp_path, Datos=[*header, ["t", 75, 0.2, 1.1]]), TRANSFORMERS)
    assert frame.loc[0, ["kva", "no_load_w", "load_loss_w"]].tolist() == pytest.approx([75, 200, 1100])


def test_a_unit_above_the_feeders_or_the_months_of_a_head(tmp_path):
    rows = [["Fecha", "Potencia (MW)"], [None, "Norte", "Sur"], *([time, 1.5, 2.5] for time in HOURS)]
    frame, findings = series_of(book(tmp_path, Datos=rows), HEAD)
    assert frame.groupby("feeder")["p_kw"].mean().to_dict() == {"Norte": 1500, "Sur": 2500}
    assert warnings_of(findings) == []
    rows = [["Energía en cabecera (MWh)"], ["Alimentador", *MONTHS], ["N", 1, 2, 3]]
    assert table_of(book(tmp_path, Datos=rows), HEAD_ENERGY)[0]["kwh"].tolist() == [1000, 2000, 3000]


@pytest.mark.parametrize("writer", ["openpyxl", "xlsxwriter"])
def test_a_formula_with_no_value_is_refused_where_it_is_used(tmp_path, writer):
    def read(header):
        rows = [["time", "p_kw", header], *([str(time), 100, "=B2*0.9"] for time in HOURS), ["Mes", "=SUM(B2:B4)"]]
        if writer == "openpyxl":
            return series_of(book(tmp_path, **{'P & "Q"': rows}), HEAD)[1]
        with xlsxwriter.Workbook(tmp_path / "data.xlsx") as made:
            sheet = made.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        return series_of(tmp_path / "data.xlsx", HEAD)[1]

    assert "3 formulas of `q_kvar` were saved with no value (C2, C3, C4)" in message(
        read("q_kvar"), "formula_uncalculated"
    )
    assert warnings_of(read("control")) == []


def test_a_formula_with_its_value_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "data.xlsx") as made:
        sheet = made.add_worksheet()
        sheet.write("A1", "kwh")
        sheet.write_formula("A2", "=2*3", value=6)
        sheet.write_formula("A3", "=2*0", value=0)
    frame, findings = table_of(tmp_path / "data.xlsx", CUSTOMERS)
    assert (frame["kwh"].tolist(), warnings_of(findings)) == ([6, 0], [])


def test_a_hidden_sheet_is_read_only_by_name_or_with_a_warning(tmp_path):
    old, new = [["id", "kwh"], ["a", 1]], [["id", "kwh"], ["a", 2]]
    path = book(tmp_path, hidden=["customers"], Actual=new, customers=old)
    for options, kwh in (({}, 2), ({"sheet": "*"}, 2), ({"sheet": "customers"}, 1)):
        frame, findings = table_of(path, CUSTOMERS, **options)
        assert (frame["kwh"].tolist(), warnings_of(findings)) == ([kwh], [])
    frame, findings = table_of(book(tmp_path, hidden=["Datos"], Portada=[["Informe"], ["Uno"]], Datos=old), CUSTOMERS)
    assert (frame["kwh"].tolist(), warnings_of(findings)) == ([1], ["sheet_hidden"])


def test_hidden_rows_count_with_a_warning(tmp_path):
    made = openpyxl.load_workbook(book(tmp_path, Datos=[["kwh"], [1], [2]]))
    made["Datos"].row_dimensions[3].hidden = True
    made.save(tmp_path / "data.xlsx")
    frame, findings = table_of(tmp_path / "data.xlsx", CUSTOMERS)
    assert frame["kwh"].tolist() == [1, 2]
    assert "(rows 3)" in message(findings, "rows_hidden")


@pytest.mark.parametrize(
    "notes",
    [
        [["Notas"], ["Datos del sistema comercial"], ["Revisado"]],
        [["Campo", "Descripción"], ["id", "Número de cliente"], ["kwh", "Energía del año"], ["x", "Este"]],
        [["N°", "Observación"], [1, "Faltan dos clientes"], [2, "Revisado"]],
        [["Alimentador", "Clientes"], ["Norte", 1]],
        [["Fecha", "Cambio"], [HOURS[0], "Primera versión"]],
    ],
)
def test_a_sheet_of_notes_is_passed_over(tmp_path, notes):
    frame, findings = table_of(book(tmp_path, Notas=notes, Datos=[["id", "kwh"], ["a", 2]]), CUSTOMERS)
    assert (frame["kwh"].tolist(), warnings_of(findings)) == ([2], [])
    head = [["time", "p_kw"], *([time, 5] for time in HOURS)]
    assert np.array_equal(series_of(book(tmp_path, Notas=notes, Datos=head), HEAD)[0]["p_kw"], [5, 5, 5])


@pytest.mark.parametrize("above", [["Central", "Fecha", "Potencia (MW)"], ["Valores en MW"], [*NOTHING, "MWh"]])
def test_the_unit_above_the_hours_holds_for_them(tmp_path, above):
    names = NOTHING if "Fecha" in above else ["Central", "Fecha"]
    rows = [above, [*names, *range(1, 25)], ["g", "2025-03-20", *range(24)]]
    frame, findings = series_of(book(tmp_path, Datos=rows), GENERATION)
    assert (frame["p_kw"].tolist(), warnings_of(findings)) == (list(range(0, 24_000, 1000)), [])
