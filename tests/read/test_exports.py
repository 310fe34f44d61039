"""Tables as billing systems, historians and meters export them."""

import pandas as pd
import pyogrio
import pytest

from gridloss.analyses.sample.columns import FRAME
from gridloss.columns.layers import CUSTOMERS, LAYERS, LINES, TRANSFORMERS
from gridloss.columns.measurements import GENERATION, HEAD
from tests.read.helpers import errors, layers_of, message, saved, series_of, table_of

BILLS = """NIS;Tarifa;Periodo;Consumo (MWh)
7;BT1;202401;0,1
8;BT2;202401;0,5
7;BT1;202402;0,2
8;BT3;202402;0,6
"""


def hours(folder, header, *rows):
    lines = [f"13/03/2024 {hour:02}:00;{row}" for hour in range(3) for row in rows]
    return saved(folder, "\n".join([f"Fecha;{header}", *lines]))


def test_a_row_for_each_bill_is_one_customer_with_its_months(tmp_path):
    customers, findings = table_of(saved(tmp_path, BILLS + "8;BT3;202402;-0,1\n"), CUSTOMERS)
    assert customers[["id", "class", "kwh_01", "kwh_02"]].to_numpy().tolist() == [
        ["7", "BT1", 100, 200],
        ["8", "BT3", 500, 500],
    ]
    assert customers[["kwh", "kwh_03"]].isna().all(axis=None)
    assert "rows 6" in message(findings, "bills_added")


def test_a_sample_frame_may_have_a_row_for_each_bill(tmp_path):
    rows = [f"{name};BT1;{month};{month * name}" for month in range(1, 13) for name in (1, 2)]
    frame, findings = table_of(saved(tmp_path, "\n".join(["id;category;mes;kWh", *rows])), FRAME)
    assert (errors(findings), frame["kwh_12"].tolist()) == ([], [12, 24])


def test_two_years_of_bills_are_refused_until_one_is_skipped(tmp_path):
    path = saved(tmp_path, BILLS + "7;BT1;202301;9\n")
    assert errors(table_of(path, CUSTOMERS)[1]) == ["bills_several_years"]
    assert table_of(path, CUSTOMERS, skip={"periodo": 202301})[0]["kwh_01"].tolist() == [100, 500]


def test_bills_join_though_excel_dropped_their_zeros(tmp_path):
    points = saved(tmp_path, "id,node\n007,a\n08,b\n008,c\n", "points.csv")
    layers, findings = layers_of(
        customers={"files": [{"path": points}, {"path": saved(tmp_path, BILLS), "join": True}]}
    )
    assert layers["customers"]["kwh_02"].fillna(-1).tolist() == [200, -1, -1]
    assert {"join_zeros_ignored", "join_rows_unmatched"} <= findings.codes()


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Tag;Valor", ["Norte.MW;1,5", "Norte.MVAR;0,25"]),
        ("Alimentador;Variable;Valor;Unidad", ["Norte;P;1,5;MW", "Norte;Q;250;kvar"]),
        ("Alimentador;Potencia Activa Total (MW);Pot. React. Trif. (MVAr)", ["Norte;1,5;0,25"]),
        ("Alimentador;Pa (kW);Pb (kW);Pc (kW);kvar", ["Norte;400;500;600;250"]),
        ("Norte (kW);Norte (kvar);Norte (kVA);Norte Hz", ["1500;250;1520;50"]),
    ],
)
def test_a_historians_forms_give_one_series(tmp_path, header, rows):
    head, _ = series_of(hours(tmp_path, header, *rows), HEAD)
    assert head[["feeder", "p_kw", "q_kvar"]].to_numpy().tolist() == [["Norte", 1500, 250]] * 3


def test_tags_keep_both_readings_of_the_hour_that_comes_twice(tmp_path):
    rows = [f"2024-04-06 {clock};N.kW;{value}" for value, clock in enumerate(("22:00", "23:00", "23:00"))]
    head, _ = series_of(saved(tmp_path, "\n".join(["Fecha;Tag;Valor", *rows])), HEAD, "America/Santiago")
    assert head["p_kw"].tolist() == [0, 1, 2]


def test_a_meters_two_directions_are_netted_only_as_the_study_says(tmp_path):
    path = hours(tmp_path, "kWh del;MWh rec", "100;0,25")
    _, findings = series_of(path, HEAD)
    assert errors(findings) == ["column_missing"]
    assert '"kWh del - MWh rec"' in message(findings, "column_other_direction")
    head, findings = series_of(path, HEAD, columns={"p_kw": "kWh del - MWh rec"})
    assert head["p_kw"].tolist() == [-150] * 3
    assert "column_other_direction" not in findings.codes()


@pytest.mark.parametrize(
    ("table", "header", "row", "code"),
    [
        (HEAD, "Energía Activa (kWh);Energía Activa Inversa (kWh)", "5;2", "column_other_direction"),
        (GENERATION, "Energía Inyectada (kWh);Energía Retirada (kWh)", "5;2", "column_other_direction"),
        (HEAD, "kW;Reactivos medidor (kvar)", "5;2", "column_unused"),
        (HEAD, "kW;Calidad", "5;Mala", "rows_marked_unfit"),
        (HEAD, "Norte (kW);Calidad", "5;Mala", "rows_marked_unfit"),
        (HEAD, "Alimentador;Tag;Valor", "Norte;PT-001;5", "unit_assumed"),
        (HEAD, "Energía", "5", "unit_assumed"),
    ],
)
def test_a_reading_that_is_not_used_is_named(tmp_path, table, header, row, code):
    series, findings = series_of(hours(tmp_path, header, row), table)
    assert series["p_kw"].tolist() == [5] * 3
    assert code in findings.codes()


@pytest.mark.parametrize(
    ("header", "cells", "code"),
    [
        ("TIPO_RED", ("BT", "MT"), "column_unused"),
        ("TENSION", ("0,38", "13,2"), "column_unused"),
        ("FAS", ("ABC", "A"), "column_unused"),
        ("MATERIAL", ("CU", "ACSR"), "column_material_unused"),
        ("ESTADO", ("Existente", "Proyectado"), "rows_marked_unfit"),
        ("ZONA", ("A", "B"), None),
    ],
)
def test_a_layers_unused_column_that_matters_is_a_warning(tmp_path, header, cells, code):
    _, findings = table_of(saved(tmp_path, f"id;CALIBRE;{header}\n1;2;{cells[0]}\n2;1/0;{cells[1]}\n"), LINES)
    assert [finding.code for finding in findings if finding.severity == "warning"] == ([code] if code else [])


@pytest.mark.parametrize(
    ("layer", "text"),
    [("capacitors", "kvar;Conecta bajo (V)\n600;118"), ("regulators", "v_set_pu;Ancho de banda (V)\n1;2")],
)
def test_a_setting_in_a_relay_s_volts_is_not_dropped_in_silence(tmp_path, layer, text):
    _, findings = table_of(saved(tmp_path, text), LAYERS[layer])
    assert [finding.code for finding in findings if finding.severity == "warning"] == ["column_unused"]


def test_skip_leaves_rows_out_and_says_when_it_finds_none(tmp_path):
    path = saved(tmp_path, "id;conductor;Estado\n1;2;Existente\n2;2;PROYECTADO\n3;2;\n")
    lines, findings = table_of(path, LINES, skip={"ESTADO": ["Proyectado", "Retirado"]})
    assert lines["id"].tolist() == ["1", "3"]
    assert findings.codes() == {"rows_skipped_as_asked", "skip_matches_nothing"}
    assert errors(table_of(path, LINES, skip={"Fase": "A"})[1]) == ["skip_column_missing"]


def test_a_nameplates_pair_of_voltages_is_its_higher_one(tmp_path):
    rows = [f"75;{pair}" for pair in ("400/231", "120/240 V", "0,38-0,22", "208Y/120", "13200/400")]
    units, findings = table_of(saved(tmp_path, "\n".join(["kva;kv_lv", *rows])), TRANSFORMERS)
    assert units["kv_lv"][:4].tolist() == pytest.approx([0.4, 0.24, 0.38, 0.208])
    assert errors(findings) == ["number_unreadable"]


@pytest.mark.parametrize("clock", ["30/12/1899 {:02}:00:00", "PT0{}H00M00S"])
def test_hours_as_access_and_opendocument_write_them(tmp_path, clock):
    rows = [f"13/03/2024;{clock.format(hour)};5" for hour in (9, 10)]
    head, _ = series_of(saved(tmp_path, "\n".join(["Fecha;Hora;kW", *rows])), HEAD)
    assert head["time"].dt.hour.tolist() == [9, 10]


@pytest.mark.parametrize("name", ["clientes.ods", "clientes.dbf"])
def test_opendocument_and_dbase_tables(tmp_path, name):
    pyogrio.write_dataframe(pd.DataFrame({"NIS": ["007", "Ñuñoa"], "kwh": [1.234, 1200.0]}), tmp_path / name)
    customers, _ = table_of(tmp_path / name, CUSTOMERS)
    assert customers[["id", "kwh"]].to_numpy().tolist() == [["007", 1.234], ["Ñuñoa", 1200]]
