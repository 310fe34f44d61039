import datetime
import gzip
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridloss.columns.layers import CONDUCTORS, CUSTOMERS
from gridloss.columns.measurements import CURVES, EXCLUSIONS, HEAD_ENERGY
from gridloss.findings import Findings
from gridloss.read.formats import limits
from gridloss.read.formats.files import checksums, input_files, read_text
from gridloss.read.tables.reader import read_grids
from gridloss.settings.source import Source
from tests.read.helpers import errors, message, read_raw, saved, table_of

PLAIN = "id,feeder,kwh\n007,Ñuñoa,1234.5\n010,São João,80\n"
SPANISH = "CÓDIGO;Alimentador;Consumo anual (kWh)\n007;Ñuñoa;1.234,5\n010;São João;80\n"
SAVED_AS = {
    "plain": PLAIN,
    "spanish": SPANISH,
    **{code: SPANISH.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman")},
    "cp850": SPANISH.encode("cp850"),
    "tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n"),
    "old mac lines": PLAIN.replace("\n", "\r"),
    "separator line": "sep=|\n" + PLAIN.replace(",", "|"),
    "title": "Clientes, año 2024;;\nAlimentador:;todos;\n\n" + SPANISH,
    "blank rows": PLAIN.replace("\n0", "\n\n,,\n0") + ",,\n",
    "total and footer": SPANISH + "TOTAL;;1.314,5\n\nFuente: sistema comercial\n",
    "thousands in quotes": PLAIN.replace("1234.5", '"1,234.5"'),
    "spaces": 'id , feeder, kwh\n007 , "Ñuñoa",1\xa0234.5\n010, São João , 80\n',
    "megawatt hours": "id,feeder,Energía [MWh]\n007,Ñuñoa,1.2345\n010,São João,0.08\n",
    "units in cells": "id,feeder,kwh\n007,Ñuñoa,1.2345 MWh\n010,São João,80 kWh\n",
    "units in a row": "id,feeder,energia\n,,MWh\n007,Ñuñoa,1.2345\n010,São João,0.08\n",
    "a row of dashes": PLAIN.replace("\n007", "\n,,-\n007") + "```\n",
    "padded with NULs": PLAIN.replace("Ñuñoa", "Ñuñoa\0\0"),
    "two encodings": PLAIN.encode().replace("São".encode(), "São".encode("cp1252")),
    "ids as formulas": PLAIN.replace("007", '="007"'),
    "two files joined": PLAIN.replace("\n010", "\nid,feeder,kwh\n010"),
}


def assert_the_two_customers(frame, findings):
    assert errors(findings) == []
    assert frame["id"].tolist() == ["007", "010"]
    assert frame["feeder"].tolist() == ["Ñuñoa", "São João"]
    assert frame["kwh"].tolist() == pytest.approx([1234.5, 80])


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, form):
    assert_the_two_customers(*table_of(saved(tmp_path, SAVED_AS[form]), CUSTOMERS))


def test_packed_tables_and_text_that_is_called_xls(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("export/data.csv", SPANISH)
    packed = saved(tmp_path, gzip.compress(PLAIN.encode()), "data.csv.gz")
    for path in (tmp_path / "data.zip", packed, saved(tmp_path, SAVED_AS["tabs"], "data.xls")):
        assert_the_two_customers(*table_of(path, CUSTOMERS))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_a_title_and_numbers_stored_as_text(tmp_path):
    rows = [
        ["Informe"],
        [],
        [None, "ID", "Alimentador", "kWh"],
        [None, "007", "Ñuñoa", "1.234,5"],
        [None, "010", "São João", 80],
    ]
    path = workbook(tmp_path / "data.xlsx", Vacia=[], Datos=rows)
    assert_the_two_customers(*table_of(path, CUSTOMERS))
    assert read_grids(Source(path=path, sheet="datos"), Findings())["data.xlsx [Datos]"][4] == [
        "",
        "010",
        "São João",
        "80",
    ]


def test_a_stored_number_keeps_its_point_among_decimal_commas(tmp_path):
    path = workbook(tmp_path / "data.xlsx", Datos=[["id", "kwh"], [1, 1.234], [2, "2,5"], [3, "1.234"]])
    frame, _ = table_of(path, CUSTOMERS)
    assert frame[["id", "kwh"]].to_numpy().tolist() == [["1", 1.234], ["2", 2.5], ["3", 1234]]


def test_failed_formulas_are_pointed_out(tmp_path):
    path = workbook(tmp_path / "data.xlsx", Otra=[["x"], ["#N/A"]], Datos=[["id", "kwh"], [1, "#DIV/0!"], [2, 5]])
    assert "(B2)" in message(table_of(path, CUSTOMERS, sheet="Datos")[1], "formula_errors")


def test_one_of_two_fitting_sheets_is_never_picked_unasked(tmp_path):
    path = workbook(tmp_path / "data.xlsx", Norte=[["kwh"], [1]], Sur=[["kwh"], [2]])
    assert errors(table_of(path, CUSTOMERS)[1]) == ["layer_ambiguous"]
    assert errors(table_of(path, CUSTOMERS, sheet="Este")[1]) == ["layer_not_found"]
    assert table_of(path, CUSTOMERS, sheet="sur")[0]["kwh"].tolist() == [2]
    assert table_of(path, CUSTOMERS, sheet="*")[0]["kwh"].tolist() == [1, 2]


@pytest.mark.parametrize("text", ["id;kwh\na;1.234\nb;2.500\n", "id;kwh\na;1,234\n", "id,kwh\na,950\nb,1.020\n"])
def test_a_number_with_two_readings_is_refused(tmp_path, text):
    _, findings = table_of(saved(tmp_path, text), CUSTOMERS)
    assert errors(findings) == ["number_ambiguous"]
    assert "decimal =" in message(findings, "number_ambiguous")


@pytest.mark.parametrize(
    ("text", "options", "kwh"),
    [
        ("id;kwh\na;1.234\n", {"decimal": ","}, 1234),
        ("id;kwh\na;1.234\n", {"decimal": "."}, 1.234),
        ("id;kwh;fp\na;1.234;0,9\n", {}, 1234),
        ("id;kwh\na;1.234\nb;1.234.567\n", {}, 1234),
        ("id;kwh\na;1,234\nb;5000\n", {}, 1.234),
        ("id;kwh\na;(12,5)\n", {}, -12.5),
    ],
)
def test_the_rest_of_the_file_or_the_study_settles_the_mark(tmp_path, text, options, kwh):
    frame, findings = table_of(saved(tmp_path, text), CUSTOMERS, **options)
    assert (frame["kwh"][0], errors(findings)) == (kwh, [])


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    cents=st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8), marks=st.sampled_from([",.", ".,", " ,"])
)
def test_any_number_comes_back_from_any_marks(tmp_path_factory, cents, marks):
    cells = [f"{value / 100:,.2f}".translate(str.maketrans(",.", marks)) for value in cents]
    text = "id;kwh\n" + "".join(f"c{row};{cell}\n" for row, cell in enumerate(cells))
    frame, _ = table_of(saved(tmp_path_factory.mktemp("marks"), text), CUSTOMERS)
    assert frame["kwh"].tolist() == [value / 100 for value in cents]


def test_every_fault_is_named_with_its_file_row_and_element(tmp_path):
    text = "Conductores\n\nid,r_ohm_km,x_ohm_km\na,0.5,0.4\n\nb,mucho,0.4\nc,-1,0.4\nd,0.5,\ne,inf,0.4\n"
    _, findings = table_of(saved(tmp_path, text), CONDUCTORS)
    found = {(item.code, item.id, item.message[:5], item.file) for item in findings}
    assert found == {
        ("number_unreadable", "b", "Row 6", "data.csv"),
        ("value_out_of_range", "c", "Row 7", "data.csv"),
        ("value_missing", "d", "Row 8", "data.csv"),
        ("number_unreadable", "e", "Row 9", "data.csv"),
    }


@pytest.mark.parametrize(
    ("content", "options", "code"),
    [
        ("id,x\na,1\n", {}, "column_missing"),
        ("id,kwh,kwh\na,1,2\n", {}, "column_ambiguous"),
        ("id,kwh\na,1\nb,2\nc,1,5\n", {}, "row_too_long"),
        ('id,feeder,kwh\na,"x,1\nb,y,2\nc,z,3\n', {}, "quote_unclosed"),
        ("id;kwh\na;1.5\nb;2.5\nc;1,5\n", {}, "number_unreadable"),
        (b"\x89PNG\0\0\1\2" * 9, {}, "file_format_unknown"),
        ("<html><table><tr><td>kwh</td></tr></table>", {}, "file_format_unknown"),
        (SPANISH.encode("cp1252"), {"encoding": "utf-8"}, "encoding_wrong"),
        (PLAIN, {"columns": {"kwh": "Energia"}}, "column_not_in_file"),
        (PLAIN, {"columns": {"kwhh": "kwh"}}, "column_unknown"),
        (PLAIN, {"units": {"kwh": "kV"}}, "unit_unknown"),
        (PLAIN, {"values": {"level": "alta"}}, "value_unknown"),
    ],
)
def test_a_bad_file_is_refused_by_its_cause(tmp_path, content, options, code):
    frame, findings = table_of(saved(tmp_path, content), CUSTOMERS, **options)
    assert errors(findings) == [code]
    assert list(frame.columns) == CUSTOMERS.names


@pytest.mark.parametrize("name", ["data.xlsx", "data.zip", "data.csv.gz", "data.gpkg", "data.kmz", "data.geojson"])
def test_a_damaged_file_is_refused(tmp_path, name):
    assert errors(table_of(saved(tmp_path, b"PK\3\4 cut short", name), CUSTOMERS)[1]) == ["file_unreadable"]


def test_a_missing_file_names_the_nearest(tmp_path):
    saved(tmp_path, PLAIN, "clientes.csv")
    assert "clientes.csv" in message(table_of(tmp_path / "cliente.csv", CUSTOMERS)[1], "file_missing")


def test_a_misspelt_header_and_an_unsaid_unit_are_pointed_out(tmp_path):
    _, findings = table_of(saved(tmp_path, "id,consumo,power_facter\na,1,0.9\n"), CUSTOMERS)
    assert {"column_unused", "unit_assumed"} <= findings.codes()


def test_columns_may_be_added_recoded_and_filled(tmp_path):
    path = saved(tmp_path, "id,punta,valle,T\na,1,2,7\nb,3,s/i,\n")
    options = {"columns": {"kwh": "punta + valle", "level": "T"}, "codes": {"level": {"7": "mv"}}}
    frame, findings = table_of(path, CUSTOMERS, values={"class": "Alumbrado Público"}, **options)
    assert errors(findings) == []
    assert frame["kwh"].tolist() == pytest.approx([3, np.nan], nan_ok=True)
    assert frame[["level", "class"]].to_numpy().tolist() == [["mv", "lighting"], ["lv", "lighting"]]


@pytest.mark.parametrize(
    "headers",
    [
        "ENE_01,ENE_02,ENE_03",
        "Enero,Febrero,Marzo",
        "ene-24,feb-24,mar-24",
        "2024-01,2024-02,2024-03",
        "kWh 1,kWh 2,kWh 3",
    ],
)
def test_monthly_bills_under_any_headers(tmp_path, headers):
    frame, _ = table_of(saved(tmp_path, f"id,{headers}\na,10,,30\n"), CUSTOMERS)
    assert frame.loc[0, ["kwh_01", "kwh_02", "kwh_03"]].tolist() == pytest.approx([10, np.nan, 30], nan_ok=True)


@pytest.mark.parametrize(
    "text",
    [
        "feeder,month,year,kwh\nN,1,2024,5000\nN,2,2024,6000\n",
        "Alimentador;Mes;Año;Energía (MWh)\nN;Enero;2024;5\nN;Febrero;2024;6\n",
        "feeder,month,kwh\nN,2024-01,5000\nN,2024-02,6000\n",
        "feeder,fecha,kwh\nN,01/01/2024,5000\nN,01/02/2024,6000\n",
        "mes,N\nene-24,5000\nfeb-24,6000\n",
        "alimentador,ene-24,feb-24,Total\nN,5000,6000,11000\n",
    ],
)
def test_monthly_head_energy_in_any_layout(tmp_path, text):
    frame, findings = table_of(saved(tmp_path, text), HEAD_ENERGY)
    assert (frame.to_numpy().tolist(), errors(findings)) == ([["N", 1, 2024, 5000], ["N", 2, 2024, 6000]], [])


@pytest.mark.parametrize("label", ["{0:02}:00", "{0}", "{1}", "{1}:00:00", "wide"])
def test_a_curve_by_clock_or_by_numbered_hours(tmp_path, label):
    text = "curva;tipo de día;hora;media\n" + "".join(
        f"R;Sábado;{label.format(hour, hour + 1)};{hour}\n" for hour in range(24)
    )
    if label == "wide":
        text = (
            f"curva;tipo de día;{';'.join(f'H{hour + 1}' for hour in range(24))}\nR;SA;{';'.join(map(str, range(24)))}"
        )
    frame, findings = table_of(saved(tmp_path, text), CURVES)
    assert errors(findings) == []
    assert frame["time"].tolist() == (frame["mean"] * 60).tolist() == list(range(0, 1440, 60))
    assert set(frame["day_type"]) == {"saturday"}


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-25T14:30:00",
        "25/03/2024 14:30",
        "25.3.24 14:30:00",
        "3/25/2024 2:30 PM",
        "25-03-2024 02:30:00 p.\xa0m.",
        "25-mar-24 14:30",
        "lunes, 25 de marzo de 2024 14:30",
        "March 25, 2024 14:30",
        "202403251430",
        "45376,6041666667",
        "2024-03-25 17:30Z",
        "2024-03-25 14:30:00.000-03:00",
    ],
)
def test_a_time_as_people_write_it(tmp_path, cell):
    frame, _ = table_of(saved(tmp_path, f"start;end\n{cell};2024-04-01\n"), EXCLUSIONS, "America/Santiago")
    assert frame["start"][0] == pd.Timestamp("2024-03-25 14:30-03:00")


def test_spans_with_date_and_hour_apart_in_a_workbook(tmp_path):
    day = datetime.datetime(2024, 2, 1)
    rows = [["Fecha inicio", "Hora inicio", "Fecha término", "Hora término"], [day, datetime.time(9), day, "24:00"]]
    frame, _ = table_of(workbook(tmp_path / "data.xlsx", Fallas=rows), EXCLUSIONS)
    assert frame.loc[0, ["start", "end"]].tolist() == [pd.Timestamp("2024-02-01 09:00"), pd.Timestamp("2024-02-02")]


def test_day_and_month_are_never_guessed(tmp_path):
    path = saved(tmp_path, "start,end\n01/02/2024,03/02/2024\n")
    assert set(errors(table_of(path, EXCLUSIONS)[1])) == {"date_ambiguous"}
    assert table_of(path, EXCLUSIONS, date_order="mdy")[0]["start"][0] == pd.Timestamp("2024-01-02")
    path = saved(tmp_path, "start,end\n01/02/2024,13/02/2024\n30/02/2024,13/03/2024\n")
    frame, findings = table_of(path, EXCLUSIONS)
    assert (frame["start"][0], errors(findings)) == (pd.Timestamp("2024-02-01"), ["time_unreadable"])


def test_a_zip_or_gzip_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_FREE_BYTES", 1000)
    content = b"id,kwh\n" + b"0" * 3_000_000
    for name in ("data.zip", "data.xlsx", "data.kmz"):
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("data.csv", content)
    saved(tmp_path, gzip.compress(content), "data.csv.gz")
    for path in tmp_path.iterdir():
        assert errors(table_of(path, CUSTOMERS)[1]) == ["file_too_large"]


@pytest.mark.parametrize("limit", ["table_bytes", "rows", "columns"])
def test_a_table_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setitem(limits.LIMITS, limit, 2)
    assert errors(table_of(saved(tmp_path, PLAIN), CUSTOMERS)[1]) == ["file_too_large"]


def test_a_stray_cell_in_a_far_corner_is_refused_before_it_takes_the_memory(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = "kwh", 1
    book.save(tmp_path / "data.xlsx")
    assert errors(table_of(tmp_path / "data.xlsx", CUSTOMERS)[1]) == ["file_too_large"]


@pytest.mark.parametrize(
    "text",
    [
        "interval,level_of,fr\n1,1,1.0017\n1,2,f\n",
        "id,note,kwh\na,x | y,1\nb,x; y | z,2\n",
        "CTO,KV_N,SSEE\nA11,23,NORTE\nA12,23,SUR\n",
        "ELEM,CLASE_E\nT1,CLIENTE\nT2,CLIENTE\n",
    ],
)
def test_values_are_not_taken_for_a_header_or_a_separator(tmp_path, text):
    frame = read_raw(Source(path=saved(tmp_path, text)), Findings())
    assert frame.to_csv(index=False, lineterminator="\n") == text


def test_raw_cells_text_and_checksums(tmp_path):
    path = saved(tmp_path, SAVED_AS["title"].encode("cp1252"))
    assert read_raw(Source(path=path), Findings()).iloc[0].tolist() == ["007", "Ñuñoa", "1.234,5"]
    assert read_text(path) == SAVED_AS["title"]
    parts = [saved(tmp_path, "abc", f"red{suffix}") for suffix in (".shp", ".dbf", ".prj")]
    assert input_files([parts[0], tmp_path / "absent.csv"]) == parts
    # The test vector of FIPS 180-2.
    assert checksums(parts[:1])[str(parts[0])].startswith("ba7816bf8f01cfea414140de5dae2223")


@pytest.mark.parametrize(
    ("options", "hint"),
    [
        ({}, 'columns = { kwh = "CONS_FACT" }'),
        ({"columns": {"kwh": "CONS_FAC"}}, "The nearest is 'CONS_FACT'"),
        ({"skip": {"DIRECION": "-"}}, "The nearest is 'DIRECCION'"),
    ],
)
def test_a_hint_proposes_one_of_the_file_s_own_headers(tmp_path, options, hint):
    path = saved(tmp_path, "id,x,y,DIRECCION,MEDIDOR,CONS_FACT\na,1,2,Calle 3,9001,120\n")
    (error,) = (finding for finding in table_of(path, CUSTOMERS, **options)[1] if finding.severity == "error")
    assert hint in error.message
