import numpy as np
import pytest

from gridloss.columns.layers import CUSTOMERS, LINES, REGULATORS, SOURCES, SWITCHES, TRANSFORMERS
from tests.read.helpers import errors, message, saved, table_of

REQUIRED = {"conductor": "x", "kva": 10, "v_set_pu": 1, "kv": 13.2, "kwh": 1}


def read(tmp_path, table, header, cells, **options):
    text = f"id;{header}\n" + "".join(f"e{row};{cell}\n" for row, cell in enumerate(cells))
    values = {name: value for name, value in REQUIRED.items() if name in table.names}
    return table_of(saved(tmp_path, text), table, values=values, **options)


@pytest.mark.parametrize(
    ("header", "written"),
    [
        (
            "fases",
            {"ABCN": "ABC", "CBAN": "ABC", "BN": "B", "ca": "AC", "": None, "N": None, "3F": "ABC", "3F+N": "ABC"},
        ),
        ("fases", {"RST": "ABC", "R-S": "AB", "T": "C", "SN": "B", "Trifásico": "ABC", "L1 L3": "AC"}),
        ("fases", {"1-2-3": "ABC", "23": "BC", "3": "C", "1": "A"}),
        ("N° fases", {"3": "ABC", "1": "1", "2": "2"}),
        ("fases", {"3": "ABC", "1": "1"}),
        ("fases", {"M": "1", "B": "2", "T": "ABC"}),
    ],
)
def test_phases(tmp_path, header, written):
    frame, findings = read(tmp_path, LINES, header, written)
    assert (frame["phases"].tolist(), errors(findings)) == (list(written.values()), [])


@pytest.mark.parametrize(
    ("header", "closed", "opened"),
    [
        ("estado", "NC", "NA"),
        ("Estado", "Cerrado", "ABIERTO"),
        ("P_N_OPE", "F", "A"),
        ("status", "N.C.", "N.O."),
        ("closed", "T", "F"),
        ("closed", "1.0", "0"),
        ("cerrado", "Sí", "no"),
        ("abierto", "0", "1"),
    ],
)
def test_switch_states(tmp_path, header, closed, opened):
    assert read(tmp_path, SWITCHES, header, [closed, opened])[0]["closed"].tolist() == [True, False]


@pytest.mark.parametrize(
    ("table", "header", "cells", "code"),
    [
        (SWITCHES, "estado", ["1", "0"], "value_ambiguous"),
        (SWITCHES, "closed", ["F"], "value_ambiguous"),
        (LINES, "fases", ["1", "2", "3"], "value_ambiguous"),
        (LINES, "fases", ["AAB"], "value_unknown"),
        (LINES, "nivel", ["2"], "value_unknown"),
        (REGULATORS, "v_set_pu", ["122"], "value_out_of_range"),
        (SOURCES, "kv", ["380"], "value_out_of_range"),
        (CUSTOMERS, "power_factor", ["9.5"], "value_out_of_range"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(tmp_path, table, header, cells, code):
    assert set(errors(read(tmp_path, table, header, cells)[1])) == {code}


def test_codes_settle_a_doubtful_state(tmp_path):
    frame, findings = read(tmp_path, SWITCHES, "estado", ["1", "0"], codes={"closed": {"1": "open", "0": "closed"}})
    assert (frame["closed"].tolist(), errors(findings)) == ([False, True], [])
    frame, findings = read(tmp_path, SWITCHES, "estado", ["1", "0"], codes={"closed": {"1": False, "0": True}})
    assert (frame["closed"].tolist(), errors(findings)) == ([False, True], [])


def test_a_connection_that_is_not_modelled_is_refused_by_name(tmp_path):
    frame, findings = read(tmp_path, TRANSFORMERS, "conexión", ["Dyn11", "Estrella abierta", "Scott"])
    assert frame["connection"].tolist() == ["dyn", "open_wye", None]
    assert "'Scott'" in message(findings, "value_unknown")


@pytest.mark.parametrize(
    ("table", "name", "cells", "expected"),
    [
        (SOURCES, "kv", ["13800", "23"], [13.8, 23]),
        (TRANSFORMERS, "kv_lv", ["380", "13200", "0,24"], [0.38, 13.2, 0.24]),
        (CUSTOMERS, "power_factor", ["95", "0.9"], [0.95, 0.9]),
        (TRANSFORMERS, "tap", ["104,5"], [1.045]),
    ],
)
def test_a_value_that_can_only_be_in_another_unit_is_converted_with_a_finding(tmp_path, table, name, cells, expected):
    frame, findings = read(tmp_path, table, name, cells)
    assert (frame[name].tolist(), findings.codes()) == (expected, {"unit_converted"})


@pytest.mark.parametrize(
    ("header", "cell"), [("length_m (m)", "1500"), ("Largo [km]", "1,5"), ("LongKm", "1.5"), ("Largo (K m)", "1.5")]
)
def test_the_unit_in_a_header(tmp_path, header, cell):
    assert read(tmp_path, LINES, header, [cell])[0]["length_m"].tolist() == [1500]


def test_a_months_energy_is_not_taken_for_a_years_in_silence(tmp_path):
    assert "energy_period_assumed" in read(tmp_path, CUSTOMERS, "Consumo (kWh)", ["150"])[1].codes()
    assert read(tmp_path, CUSTOMERS, "Consumo (kWh/mes)", ["150"])[0]["kwh"].tolist() == [1800]


def test_a_node_written_as_a_float_is_the_same_node_and_a_gauge_stays_as_written(tmp_path):
    frame, _ = read(tmp_path, LINES, "conductor;from_node", ["4.0;3.0", "2.0;3.1", "1.0;mv2"])
    assert frame[["conductor", "from_node"]].to_numpy().tolist() == [["4.0", "3"], ["2.0", "3.1"], ["1.0", "mv2"]]


def test_a_gis_zero_is_empty_where_zero_is_impossible(tmp_path):
    frame, findings = read(tmp_path, TRANSFORMERS, "kv_lv;tap", ["0;0"])
    assert np.isnan(frame["kv_lv"][0])
    assert (frame["tap"][0], findings.codes()) == (1, {"zero_as_empty"})


def test_levels_classes_and_gauges(tmp_path):
    assert read(tmp_path, LINES, "nivel", ["MT", "Baja Tensión", "acometida", "13,2", "380"])[0]["level"].tolist() == [
        *("mv", "lv", "drop", "mv", "lv")
    ]
    classes = read(tmp_path, CUSTOMERS, "clase", ["RESIDENCIAL", "Iluminação Pública", "BT1"])[0]["class"]
    assert classes.tolist() == ["residential", "lighting", "BT1"]
    gauges = ["1/0", "4/0AWG", "336.4 MCM", "ACSR #2", "02"]
    assert read(tmp_path, LINES, "calibre", gauges)[0]["conductor"].tolist() == gauges


def test_the_code_proposed_for_a_number_of_phases_keeps_that_number(tmp_path):
    findings = read(tmp_path, LINES, "fases", ["2"])[1]
    assert any('"2" = "2F"' in finding.message for finding in findings)
