"""What a BDGD may hold beyond a small three-phase utility's, each on a synthetic base of a few rows."""

from datetime import date

import pandas as pd
import pytest

import gridloss
from gridloss.demand.calendar import holidays_of
from tests.read.helpers import errors, layers_of, message
from tests.studies import codes, energy

BILLS = {f"ENE_{month:02}": 7440.0 for month in range(1, 13)}  # 10 kW in January
SPAN = {"CTMT": "C", "FAS_CON": "ABC", "TIP_CND": "k", "COMP": 100.5}
UNIT = {"CTMT": "C", "FAS_CON_P": "ABC", "TIP_TRAFO": "T", "POS": "PD", "TEN_LIN_SE": 0.22, "POT_NOM": 75.0}
UNIT |= {"PER_FER": 255.0, "PER_TOT": 1260.0}
T1 = UNIT | {"COD_ID": "T1", "PAC_1": "m1", "PAC_2": "b0"}
T2 = UNIT | {"COD_ID": "T2", "PAC_1": "m1", "PAC_2": "x"}
FIRST_SPAN = SPAN | {"COD_ID": "1", "PAC_1": "m0", "PAC_2": "m1"}
BASE = {
    "CTMT": [{"COD_ID": "C", "PAC_INI": "m0", "TEN_NOM": "49", "TEN_OPE": 1.0}],
    "SEGCON": [{"COD_ID": "k", "R1": 0.6, "X1": 0.4}],
    "SSDMT": [FIRST_SPAN],
    "UNTRMT": [T1],
    "SSDBT": [SPAN | {"COD_ID": "1", "PAC_1": "b0", "PAC_2": "b1", "UNI_TR_MT": "T1"}],
    "UCBT": [{"COD_ID": "u", "CTMT": "C", "PAC": "b1", "UNI_TR_MT": "T1", "TIP_CC": "flat"} | BILLS],
}
# The first span ends at "ma", and something else must join that to "m1".
CUT = {"SSDMT": [FIRST_SPAN | {"PAC_2": "ma"}, SPAN | {"COD_ID": "2", "PAC_1": "mb", "PAC_2": "m1"}]}
ACROSS = {"CTMT": "C", "PAC_1": "ma", "PAC_2": "mb"}


def saved(folder, name="{}.csv", csv=None, **changes):
    folder.mkdir(exist_ok=True)
    for entity, rows in (BASE | changes).items():
        if rows:
            pd.DataFrame(rows).to_csv(folder / name.format(entity), index=False, **csv or {})
    return folder


def run(folder, **network):
    day = {"start": date(2023, 1, 10), "end": date(2023, 1, 10)}
    return gridloss.run({"country": "BR", "period": day, "network": {"path": folder, **network}, "losses": {}})


def test_loose_files_read_alike_with_any_name_and_decimal_mark(tmp_path):
    plain, _ = layers_of(path=saved(tmp_path / "plain"))
    circuit = [BASE["CTMT"][0] | {"TEN_NOM": 49.0}]
    folder = saved(tmp_path / "excel", "Base_2023_{}_tab.csv", {"sep": ";", "decimal": ","}, CTMT=circuit)
    layers, findings = layers_of(path=folder)
    assert errors(findings) == []
    assert layers["lines"]["length_m"].tolist() == [100.5, 100.5]
    assert layers["transformers"].loc[0, ["kv_lv", "load_loss_w"]].tolist() == [0.22, 1005]
    for name, frame in plain.items():
        pd.testing.assert_frame_equal(layers[name], frame)


def test_two_files_of_one_entity_are_refused(tmp_path):
    _, findings = layers_of(path=saved(tmp_path, UCBT_2=BASE["UCBT"]))
    assert errors(findings) == ["bdgd_table_repeated"]


@pytest.mark.parametrize(
    ("entity", "code"),
    [
        ("UCBT", "bdgd_main_table_missing"),
        ("UNTRMT", "bdgd_main_table_missing"),
        ("SEGCON", "bdgd_essential_table_missing"),
        ("CTMT", "bdgd_essential_table_missing"),
    ],
)
def test_a_missing_table_is_named(tmp_path, entity, code):
    _, findings = layers_of(path=saved(tmp_path, **{entity: None}))
    assert entity in message(findings, code)


def test_a_table_that_the_study_replaces_is_not_missed(tmp_path):
    own = {"rows": [{"node": "b1", "kwh": 1000}]}
    _, findings = layers_of(path=saved(tmp_path, UCBT=None), customers=own)
    assert {finding.severity for finding in findings} == {"note"}


def test_earth_return_adds_the_loss_of_an_electrode(tmp_path):
    unit = T1 | {"FAS_CON_P": "A", "TIP_TRAFO": "MT", "TEN_LIN_SE": 0.24}
    by_wire, by_earth = (run(saved(tmp_path / str(flag), UNTRMT=[unit | {"MRT": flag}])) for flag in (0, 1))
    head = by_earth.tables["hourly"].iloc[0]
    amperes = abs(complex(head["head_kw"], head["head_kvar"])) / (13.8 / 3**0.5)
    added = energy(by_earth)["mv_lines"] - energy(by_wire)["mv_lines"]
    assert added == pytest.approx(15 * amperes**2 * 24 / 1000, rel=1e-3)


@pytest.mark.parametrize(
    ("owner", "attributed", "private"), [("PD", 2, True), ("CS", 1, False), ("CS", 0, True), ("PD", 0, False)]
)
def test_whose_loss_a_transformer_is(tmp_path, owner, attributed, private):
    layers, _ = layers_of(path=saved(tmp_path, UNTRMT=[T1, T2 | {"POS": owner, "ATRB_PER": attributed}]))
    assert layers["transformers"]["private"].tolist() == [False, private]


def test_another_owners_step_down_supplies_what_lies_below(tmp_path):
    circuit = [BASE["CTMT"][0] | {"TEN_NOM": "72"}]
    step_down = UNIT | ACROSS | {"COD_ID": "S", "TEN_LIN_SE": 13.8}
    own, foreign = (
        run(saved(tmp_path / owner, CTMT=circuit, UNTRMT=[T1, step_down | {"POS": owner}], **CUT))
        for owner in ("PD", "OD")
    )
    assert energy(foreign)["lv_lines"] > 0
    pd.testing.assert_series_equal(energy(foreign), energy(own))
    assert "bdgd_loss_of_another" in codes(foreign) - codes(own)


@pytest.mark.parametrize("rating", [0, "setenta"])
def test_a_bad_row_stops_only_its_own_feeder(tmp_path, rating):
    folder = saved(
        tmp_path,
        CTMT=[*BASE["CTMT"], BASE["CTMT"][0] | {"COD_ID": "D", "PAC_INI": "n0"}],
        SSDMT=[FIRST_SPAN, SPAN | {"COD_ID": "2", "CTMT": "D", "PAC_1": "n0", "PAC_2": "n1"}],
        UNTRMT=[T1, T2 | {"CTMT": "D", "PAC_1": "n1", "POT_NOM": rating}],
        SEGCON=[*BASE["SEGCON"], {"COD_ID": "unused"}],
    )
    with pytest.raises(gridloss.InputError, match="UNTRMT"):
        run(folder)
    assert energy(run(folder, feeders=["C"]))["transformers_no_load"] == pytest.approx(0.255 * 24, rel=0.01)


def test_values_that_only_the_devices_have(tmp_path):
    unsaid = dict.fromkeys(("POT_NOM", "PER_FER", "PER_TOT", "TEN_LIN_SE"), 0)
    device = {"UNI_TR_MT": "T1", "POT_NOM": "13", "PER_FER": 170, "PER_TOT": 855, "TEN_SEC": "15"}
    layers, findings = layers_of(path=saved(tmp_path, UNTRMT=[T1 | unsaid], EQTRMT=[device, device]))
    assert layers["transformers"].loc[0, ["kva", "no_load_w", "load_loss_w", "kv_lv"]].tolist() == [90, 340, 1370, 0.38]
    assert "bdgd_from_equipment" in findings.codes()


def test_regulators_lose_what_their_units_declare(tmp_path):
    unit = {"UN_RE": "R", "TEN_REG": 1.0, "PER_FER": 100, "PER_TOT": 500_100, "COR_NOM": "1"}
    result = run(saved(tmp_path, UNREMT=[ACROSS | {"COD_ID": "R"}], EQRE=[unit] * 3, **CUT))
    head = result.tables["hourly"].iloc[0]
    amperes = abs(complex(head["head_kw"], head["head_kvar"])) / (13.8 * 3**0.5)
    assert energy(result)["regulators"] == pytest.approx(24 * 3 * (0.1 + 500 * (amperes / 25) ** 2), rel=0.08)


def test_deactivated_equipment_conducts_only_where_it_must(tmp_path):
    off = {"SIT_ATIV": "DS"}
    tie = off | {"COD_ID": "s", "PAC_1": "m0", "PAC_2": "ma", "P_N_OPE": "F"}
    idle_line = SPAN | {"COD_ID": "2", "PAC_1": "x", "PAC_2": "y", "UNI_TR_MT": "T2"}
    folder = saved(
        tmp_path,
        UNREMT=[ACROSS | off | {"COD_ID": "R"}],
        UNSEMT=[tie],
        UNTRMT=[T1 | off, T2 | off],
        SSDBT=[*BASE["SSDBT"], idle_line],
        UGBT=[off | {"COD_ID": "g", "PAC": "b1", "POT_INST": 5}],
        **CUT,
    )
    layers, _ = layers_of(path=folder)
    assert dict(zip(layers["switches"]["id"], layers["switches"]["closed"], strict=True)) == {"s": False, "R": True}
    assert layers["transformers"]["id"].tolist() == ["T1"]
    assert "lv-2" not in set(layers["lines"]["id"])
    assert layers["regulators"].empty
    assert layers["generators"].empty


@pytest.mark.parametrize("field", [{}, {"TEN_OPE": 0}])
def test_a_missing_head_voltage_is_reported(tmp_path, field):
    circuit = {"COD_ID": "C", "PAC_INI": "m0", "TEN_NOM": "49"} | field
    layers, findings = layers_of(path=saved(tmp_path, CTMT=[circuit]))
    assert layers["sources"]["v_pu"].tolist() == [1]
    assert "bdgd_head_voltage_default" in findings.codes()


def test_a_customer_has_the_type_of_its_meter(tmp_path):
    layers, _ = layers_of(path=saved(tmp_path, EQME=[{"UC_UG": "u", "TIP_UNID": 2}]))
    assert layers["customers"]["meter_type"].tolist() == ["electromechanical"]


def test_carnival_and_corpus_christi_are_holidays_in_brazil():
    assert {date(2024, 2, 13), date(2024, 5, 30), date(2025, 3, 4)} <= set(holidays_of("BR", (), (2024, 2025)))
    assert date(2024, 2, 13) not in holidays_of("CL", (), (2024,))
