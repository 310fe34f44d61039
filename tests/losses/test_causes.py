"""A flow that fails or strains names its cause, once. Each fault is planted, so the cause is known."""

import numpy as np
import pandas as pd
import pytest

from gridloss import check
from gridloss.findings import GRAVE_CODES
from tests.studies import DAY, WIRE, run, two_buses, write_study

HOURS = pd.date_range("2023-03-01", periods=24, freq="h")
STRESS = "overloaded|voltage_implausible|voltage_unusual"


def street(circuits=6):
    """An MV line with a 50 kVA, 400 V unit on each pole, and 10 kW at the end of two 50 m LV spans below each."""
    numbers = range(1, circuits + 1)
    lines = []
    for n in numbers:
        lines.append((f"M{n}", f"p{n - 1}", f"p{n}", "mv", 500))
        lines += [(f"A{n}", f"s{n}", f"a{n}", "lv", 50), (f"B{n}", f"a{n}", f"b{n}", "lv", 50)]
    lines = pd.DataFrame(lines, columns=["id", "from_node", "to_node", "level", "length_m"])
    units = [{"id": f"T{n}", "from_node": f"p{n}", "to_node": f"s{n}", "kva": 50.0, "kv_lv": 0.4} for n in numbers]
    customers = [{"id": f"C{n}", "node": f"b{n}", "kwh": 10.0 * 8760, "curve": "flat"} for n in numbers]
    return {
        "sources": {"id": ["F"], "kv": 10.0, "node": "p0"},
        "conductors": WIRE | {"max_a": 100},
        "lines": lines.assign(conductor="wire").set_index("id", drop=False),
        "transformers": pd.DataFrame(units).set_index("id", drop=False),
        "customers": pd.DataFrame(customers).set_index("id", drop=False),
    }


def found(result, pattern):
    findings = result.tables["findings"]
    return findings[findings["code"].str.fullmatch(f".*({pattern})")]


def only(result, pattern):
    rows = found(result, pattern)
    assert len(rows) == 1, rows["message"].tolist()
    return rows.iloc[0]


def test_a_customer_that_collapses_its_circuit_is_named_with_any_other_such_circuit(tmp_path):
    tables = street()
    tables["customers"].loc[["C2", "C5"], "kwh"] *= [90, 50]
    finding = only(run(tmp_path, tables), "hours_not_converged")
    assert finding["id"] == "C2"
    assert all(name in finding["message"] for name in ("T2", "C2", "900 kW", "T5"))
    assert finding["code"] in GRAVE_CODES


def test_a_line_that_is_far_too_long_is_named(tmp_path):
    tables = street(3)
    tables["lines"].loc["M2", "length_m"] = 5e6
    finding = only(run(tmp_path, tables), "hours_not_converged")
    assert (finding["layer"], finding["id"]) == ("lines", "M2")
    assert "5,000,000 m" in finding["message"]


@pytest.mark.parametrize("column", ["p_kw", "q_kvar"])
def test_head_readings_out_of_scale_are_one_finding(tmp_path, column):
    head = pd.DataFrame({"time": HOURS, "p_kw": 62.0, "q_kvar": 25.0})
    head.loc[[3, 9, 15], column] *= 1000
    finding = only(run(tmp_path, street() | {"head": head}), "hours_not_converged")
    assert (finding["layer"], finding["id"]) == ("sources", "F")
    assert "head's measurement" in finding["message"]
    assert "3 hours" in finding["message"]


def test_overloads_and_a_voltage_along_one_path_are_one_finding(tmp_path):
    tables = street()
    kw = np.full(24, 10.0)
    kw[19] = 200
    result = run(tmp_path, tables | {"generation": {"time": HOURS, "customer": "C3", "p_kw": kw}})
    finding = only(result, STRESS)
    assert (finding["code"], finding["id"]) == ("transformer_overloaded", "T3")
    assert all(part in finding["message"] for part in ("A3", "B3", "pu"))


def test_separate_overloads_stay_apart_until_most_circuits_have_them(tmp_path):
    tables = street()
    tables["transformers"].loc[["T1", "T4"], "kva"] = 7.5
    assert sorted(found(run(tmp_path / "two", tables), STRESS)["id"]) == ["T1", "T4"]
    tables["transformers"]["kva"] = 7.5
    finding = only(run(tmp_path / "all", tables), STRESS)
    assert (finding["code"], finding["layer"]) == ("transformer_overloaded", "sources")


def test_a_low_voltage_is_put_at_its_cause_and_is_grave_only_if_it_weighs_on_the_loss(tmp_path):
    tables = street()
    tables["lines"].loc["M2", "length_m"] = 380_000
    finding = only(run(tmp_path / "mv", tables), STRESS)
    assert (finding["code"], finding["id"]) == ("voltage_implausible", "M2")
    assert finding["code"] in GRAVE_CODES

    tables = street()
    tables["lines"].loc["A4", "length_m"] = 300_000
    tables["customers"].loc["C4", "kwh"] /= 100
    finding = only(run(tmp_path / "lv", tables), STRESS)
    assert (finding["code"], finding["id"]) == ("voltage_unusual", "A4")
    assert finding["code"] not in GRAVE_CODES


@pytest.mark.parametrize(
    ("keys", "code"),
    [
        ("hours = 48", "balance_hours_differ"),
        ('hours = 720\nperiod = "peak_day"', "balance_hours_differ"),
        ("input_mwh = 5\nnon_technical_mwh = 6", "balance_nothing_left"),
        ('hours = 24\nperiod = "peak_month"', None),
    ],
)
def test_check_finds_what_a_balance_would_refuse_after_the_flows(tmp_path, keys, code):
    study = write_study(tmp_path, two_buses(), f"{DAY}[balance]\n{keys}\n")
    assert set(check(study).findings.query("severity == 'error'")["code"]) == ({code} if code else set())


def test_check_reads_the_curves_that_estimates_will_use(tmp_path):
    curves = {"curve": "c", "day_type": "weekday", "time": ["00:00", "05:00"], "mean": 1}
    study = write_study(tmp_path, two_buses() | {"curves": curves}, DAY + "[curves]\n")
    assert "curve_incomplete" in set(check(study).findings["code"])
