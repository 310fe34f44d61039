"""What is refused or remarked on, and the report."""

import re

import pandas as pd
import pytest

import gridloss
from tests.connection.feeders import HOURS, SUN, outcomes, study, tables
from tests.manual.declared import assert_as_declared
from tests.studies import codes

NEXT = {"id": "Next", "node": "N1", "kw": 400, "technology": "solar", "stage": "approved"}
PLACES = {"id": ["N0", "N1", "N2"], "x": [300_000, 304_000, 307_000], "y": 6_200_000}


@pytest.mark.parametrize(
    ("code", "given", "keys"),
    [
        ("connection_kw_missing", tables(), {"kw": None}),
        (
            "connection_not_three_phase",
            tables(
                lines={"phases": ["ABC", "AB"]}, transformers={"phases": ["ABC", "AB"], "connection": ["dyn", "single"]}
            ),
            {"node": "N2"},
        ),
        ("connection_value_unknown", tables([NEXT | {"stage": "maybe"}]), {}),
        ("connection_value_unknown", tables([NEXT | {"blocks": "evening"}]), {}),
        ("connection_fault_levels_impossible", tables(sources={"sc1_mva": 160}), {}),
        ("connection_no_hours", tables(exclusions={"start": HOURS[:1], "end": "2026-01-01 00:00"}), {}),
    ],
)
def test_refusals(tmp_path, code, given, keys):
    with pytest.raises(gridloss.InputError) as refusal:
        study(tmp_path, given, **keys)
    assert codes(refusal.value) == {code}


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("connection.node: .*N1", {"node": "N11"}),
        ("must follow one another", {"blocks": ["B2", "B6"]}),
        ("give its place once", {"x": 1, "y": 2}),
        ("connection.substation.feeders", {"substation": {"mva": 10, "feeders": "H"}}),
    ],
)
def test_a_wrong_key_is_named(tmp_path, words, keys):
    with pytest.raises(gridloss.InputError, match=words):
        study(tmp_path, **keys)


def test_sizes_and_power_factors_outside_the_norm_are_findings_and_a_flow_with_no_solution_fails(tmp_path):
    usual = codes(study(tmp_path, kw=9000, power_factor=-0.96, hosting=False))
    given = tables([NEXT | {"stage": "operating", "technology": None}], sources={"sc_mva": 4.4})
    result = study(tmp_path, given, kw=900_000, installed_kw=900, power_factor=-0.95, hosting=False)
    assert codes(result) - usual >= {
        "connection_size_outside_norm",
        "connection_power_factor_outside_norm",
        "connection_installed_below_kw",
        "connection_fault_level_unusual",
        "connection_plant_unrecorded",
        "connection_technology_assumed",
        "connection_machine_assumed",
    }
    tests = result.tables["connection_tests"].set_index("test")
    assert tests.loc["voltage_high", ["passes", "lacks"]].tolist() == [False, "no_solution"]
    assert result.tables["connection"]["needs_works"][0]
    result.write(tmp_path / "out")


@pytest.mark.parametrize(
    "changes", [{"conductors": {"max_a": 200_000}}, {"conductors": {"max_a": 0.2}}, {"sources": {"breaking_ka": 8000}}]
)
def test_a_rating_in_the_wrong_unit_is_a_warning(tmp_path, changes):
    assert "connection_rating_unusual" in codes(study(tmp_path, tables(**changes), hosting=False))


def test_a_machine_feeds_a_fault_by_its_kva_3_22(tmp_path):
    hydro = {"technology": "hydro", "machine": "synchronous"}
    given = tables([NEXT | hydro | {"kw": 200, "installed_kva": 250, "stage": "ICC aprobado"}])
    result = study(tmp_path, given, kw=400, installed_kva=500, hosting=False, **hydro)
    cce_mva = (4.553 - 0.3 - 8 * 0.25) / 8
    test = outcomes(result, "expedited").loc["short_circuit"]
    assert test[["value", "limit", "max_kw"]].tolist() == pytest.approx([0.5, cce_mva, 800 * cce_mva], rel=1e-3)
    assert not codes(result) & {"connection_installed_kva_assumed", "connection_rating_unusual"}

    given = tables([NEXT | hydro])
    found = codes(study(tmp_path, given, installed_kva=1.5, hosting=False))
    assert found >= {"connection_installed_kva_assumed", "connection_installed_kva_below_kw"}


def test_the_largest_power_that_the_report_states_may_be_asked_for(tmp_path):
    given = tables(sources={"sc_mva": 100.2})
    result = study(tmp_path, given, hosting=False)
    assert result.tables["connection"]["expedited_max_kw"][0] % 1 > 0.5
    result.write(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "The plant asks to inject" in page
    stated = int(re.search(r"The largest power is ([\d,]+) kW", page)[1].replace(",", ""))
    assert outcomes(study(tmp_path, given, kw=stated, hosting=False), "expedited")["passes"]["steady_voltage"]


def test_a_mobile_unit_does_not_count_and_a_customer_s_generator_stays_within_the_demand_3_16(tmp_path):
    plants = [
        NEXT | {"id": "Truck", "stage": None, "technology": "diesel"},
        NEXT | {"id": "Roof", "stage": None, "kw": 50},
    ]
    given = tables(plants)
    given["generators"] = given["generators"].assign(pmgd=[True, True, False])
    result = study(tmp_path, given, {"fr": {"min_days": 0, "plants": {"Truck": {"mobile": True}}}}, hosting=False)
    assert result.tables["connection_plants"].set_index("plant")["netted"].to_dict() == {
        "PV": False,
        "Roof": True,
        "applicant": False,
    }
    assert result.tables["connection_flows"]["plants_kw"].max() == 300
    assert result.tables["connection_tests"].set_index("test")["limit"]["steady_voltage"] == pytest.approx(
        1.199, abs=5e-4
    )


def test_with_no_place_there_is_a_map_and_no_answer(tmp_path):
    given = {name: table for name, table in tables().items() if "genera" not in name}
    result = study(tmp_path, given, kw=None, node=None, feeder="F", shape="flat", plant_factor=0.5, technology="hydro")
    assert {"hosting", "fault_levels"} <= result.tables.keys() and "connection" not in result.tables
    assert "connection_not_checked" in codes(result)
    result.write(tmp_path / "out")


@pytest.mark.parametrize(("language", "words"), [("en", "Not checked"), ("es", "Obras que requiere la central")])
def test_every_table_is_declared_and_the_report_reads_as_a_study(tmp_path, language, words):
    pd.DataFrame(PLACES).to_csv(tmp_path / "nodes.csv", index=False)
    keys = {
        "id": "<b>Sol</b>",
        "kw": 4500,
        "density": "high",
        "substation": {"mva": 3},
        "node": None,
        "x": 304_010,
        "y": 6_200_000,
    }
    result = study(tmp_path, tables([NEXT]), {"language": language}, network='crs = 32719\nnodes = "nodes.csv"', **keys)
    assert_as_declared(result, whole=["connection"])
    result.write(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert words in page and "(3-34)" in page and "<b>Sol</b>" not in page


def test_a_yield_study_of_the_fr_s_applicant_is_scaled_to_the_power_asked_here(tmp_path):
    pd.DataFrame({"time": HOURS - pd.DateOffset(years=6), "p_kw": 1000 * SUN}).to_csv(
        tmp_path / "year.csv", index=False
    )
    pd.DataFrame(PLACES).to_csv(tmp_path / "nodes.csv", index=False)
    output = {"series": "year.csv", "typical_year": True}
    place = {"node": None, "latitude": -34.3222, "longitude": -71.1302, "hosting": False}
    network = 'crs = 32719\nnodes = "nodes.csv"'
    own = study(tmp_path, network=network, kw=1000, **output, **place).tables["connection"].iloc[0]
    assert own["node"] == "N1"

    pd.DataFrame({"time": HOURS, "p_kw": 4000 * SUN}).to_csv(tmp_path / "larger.csv", index=False)
    fr = {"min_days": 0, "applicant": {"kw": 4000, "node": "N2", "series": "larger.csv", "sizes_kw": [4000]}}
    scaled = study(tmp_path, None, {"fr": fr}, kw=1000, hosting=False).tables["connection"].iloc[0]
    assert scaled["loss_after_kwh"] == pytest.approx(own["loss_after_kwh"], rel=1e-5)
