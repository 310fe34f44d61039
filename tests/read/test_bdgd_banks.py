"""A BDGD's delta banks, and the code AX on a primary."""

import json

import pytest

import gridloss
from tests.read.test_bdgd_kinds import BASE, T1, run, saved
from tests.studies import codes, energy

SITE = T1 | {"TEN_LIN_SE": 0.24, "FAS_CON_P": "AB", "TIP_TRAFO": "DA"}
LIGHTING = {"UNI_TR_MT": "T1", "POT_NOM": "14", "LIG_FAS_P": "AN", "LIG_FAS_S": "BN", "LIG_FAS_T": "CN", "XHL": 2.0}
POWER = {"UNI_TR_MT": "T1", "POT_NOM": "7", "LIG_FAS_P": "BN", "LIG_FAS_S": "AB", "LIG_FAS_T": "0", "XHL": 3.0}
THIRD = POWER | {"LIG_FAS_P": "CN", "LIG_FAS_S": "CA"}


def on_legs(*legs):
    return [BASE["UCBT"][0] | {"COD_ID": leg, "FAS_CON": leg} for leg in legs]


@pytest.mark.parametrize(
    ("kind", "devices", "connection"), [("DA", [POWER, LIGHTING], "open_wye"), ("DF", [POWER, THIRD, LIGHTING], "ynd")]
)
def test_a_delta_bank_has_its_units_own_phases_and_sizes(tmp_path, kind, devices, connection):
    folder = saved(tmp_path, UNTRMT=[SITE | {"TIP_TRAFO": kind}], EQTRMT=devices, UCBT=on_legs("BN", "CN"))
    net = gridloss.build_network({"country": "BR", "network": {"path": folder}})
    bank = net.trafo.iloc[0]
    assert bank[["name", "connection", "centre_tap"]].tolist() == ["T1", connection, "BC"]
    units = json.loads(bank["units"])
    assert [(unit[0], unit[1], *unit[4:]) for unit in units[:2]] == [("A", 50, 2, "BC"), ("B", 25, 3, "AB")]
    assert sum(unit[2] for unit in units) == pytest.approx(255)
    # Equal loads on the two legs leave the neutral idle: 20 kW at 240 V, there and back.
    amperes = 20_000 / 0.92 / 240
    assert energy(run(folder))["lv_lines"] == pytest.approx(24 * 2 * 0.0603 * amperes**2 / 1000, rel=0.15)
    assert net.load["type"].tolist() == ["wye", "wye"]


def test_an_open_delta_without_its_units_is_reported(tmp_path):
    site = SITE | {"FAS_CON_S": "BN", "FAS_CON_T": "CN"}
    folder = saved(tmp_path, UNTRMT=[site], EQTRMT=[LIGHTING], UCBT=on_legs("BN", "CN"))
    assert "bdgd_open_delta_assumed" in codes(run(folder))
    assert gridloss.build_network({"country": "BR", "network": {"path": folder}}).trafo["centre_tap"].iloc[0] == "BC"


def test_ax_on_a_primary_is_phase_a(tmp_path):
    result = run(saved(tmp_path, UNTRMT=[SITE | {"TIP_TRAFO": "MT", "FAS_CON_P": "AX"}]))
    assert result.layers["transformers"]["phases"].tolist() == ["A"]
