import random

import pytest

from gridloss.catalogue.gauges import read_gauge, read_known_part

READINGS = {
    "1/0": ("1/0", "awg", None, False),
    "#1/O": ("1/0", "awg", None, False),
    "00": ("2/0", "awg", None, False),
    "2/0 AWG": ("2/0", "awg", None, False),
    "4/0AWG": ("4/0", "awg", None, False),
    "336.4 MCM": ("336.4", "kcmil", None, False),
    "CAA 336,4": ("336.4", "kcmil", "acsr", False),
    "556": ("556.5", "kcmil", None, False),
    "4AWGCUXLPE": ("4", "awg", "copper", True),
    "ACSR #2": ("2", "awg", "acsr", False),
    "Nº 2 AWG 7 hilos": ("2", "awg", None, False),
    "Raven": ("1/0", "awg", "acsr", False),
    "ACSR 1/0 AWG 6/1 Raven": ("1/0", "awg", "acsr", False),
    "3#1/0(1/0) CA": ("1/0", "awg", "aac", False),
    "Tríplex 6 ACSR": ("6", "awg", "aac", True),
    "XLPE 15KV 500 MCM CU": ("500", "kcmil", "copper", True),
    "70 mm2": ("70", "mm2", None, False),
    "CU DESN 13,3 mm²": ("13.3", "mm2", "copper", False),
    "4.0 mm2 Cu": ("4", "mm2", "copper", False),
    "AAAC-120": ("120", "mm2", "aaac", False),
    "CALPE 3x70+54.6": ("70", "mm2", "aac", True),
    "1x240 mm2 AL XLPE 12/20kV": ("240", "mm2", "aac", True),
    "N2XSY 50 mm2": ("50", "mm2", "copper", True),
    "NAYY 4x150": ("150", "mm2", "aac", True),
    "Al-Ac 95/15": ("95", "mm2", "acsr", False),
}


@pytest.mark.parametrize(("name", "expected"), READINGS.items())
def test_names_as_people_write_them(name, expected):
    gauge = read_gauge(name)
    assert (gauge.size, gauge.unit, gauge.material, gauge.insulated) == expected


@pytest.mark.parametrize(
    "name",
    [
        *("", "ACSR", "TIPO 2", "C-104", "7", "2 4"),
        *("4.0 ACSR", "10", "Cu 300", "CAL 2"),  # each has two readings
        *("Raven 2/0", "Raven Cu", "AL CU 2", "1/0 mm2", "4 MCM", "Al-Ac 95/55"),
    ],
)
def test_a_name_without_a_single_reading_is_not_read(name):
    assert read_gauge(name) is None


@pytest.mark.parametrize(
    ("name", "same_as", "left_out"),
    [
        ("ACSR 1/0 GRASA", "ACSR 1/0", "GRASA"),
        ("1/0ACSRGR", "ACSR 1/0", "GR"),
        ("4AWGCUHDPE", "Cu 4 AWG", "HDPE"),
        ("AAAC 70 mm2 (nuevo)", "AAAC 70 mm2", "NUEVO"),
        ("1/0_ACSR_3F", "ACSR 1/0", "3F"),
        ("CUADRUPLE 1/0", "1/0", "CUADRUPLE"),
    ],
)
def test_unknown_words_are_left_out_of_a_sure_gauge(name, same_as, left_out):
    assert read_known_part(name) == (read_gauge(same_as), left_out)


@pytest.mark.parametrize("name", ["TIPO 2", "C-104", "CAL 2", "2 XYZ", "ACSR 3F", "AL CU 2 ZZ"])
def test_a_code_with_a_number_is_no_gauge(name):
    assert read_known_part(name) is None


def test_case_and_outer_spaces_change_nothing():
    rng = random.Random(1)
    for name in READINGS:
        retyped = "".join(rng.choice([letter.upper(), letter.lower()]) for letter in name)
        assert read_gauge(f" {retyped}\u00a0") == read_gauge(name)


@pytest.mark.parametrize(("name", "kcmil"), [("6", 26.24), ("2", 66.36), ("1/0", 105.6), ("4/0", 211.6)])
def test_awg_areas_are_those_of_nec_table_8(name, kcmil):
    assert read_gauge(name).area_mm2 == pytest.approx(kcmil * 0.506707, rel=1e-3)
