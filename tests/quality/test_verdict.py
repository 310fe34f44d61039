import json

import pandas as pd
import pytest
from typer.testing import CliRunner

import gridloss
from gridloss.cli import app
from tests.quality.town import HOURS, checked, study, town, two_towns, warnings_of
from tests.studies import write_study

A_HOUSE_KWH = 10 * HOURS / 24


def in_km(tables, feeder="G"):
    lines = tables["lines"]
    lines.loc[lines["id"].str.startswith(feeder), "length_m"] /= 1000
    return tables


def verdicts(result):
    return result.tables["verdicts"].set_index("feeder")["verdict"].to_dict()


def test_each_feeder_has_its_own_verdict_and_the_study_the_worst():
    result = gridloss.run(study(in_km(two_towns())))
    assert verdicts(result) == {"F": "sound", "G": "unreliable"}
    assert result.tables["verdicts"]["reason"].tolist() == [None, "lengths_implausible"]
    assert result.record["verdict"] == "unreliable"
    assert warnings_of(result)["code"].tolist() == ["lengths_implausible"]


def test_findings_are_ranked_by_the_energy_that_they_touch():
    tables = town()
    tables["transformers"].loc[0, "no_load_w"] = 0  # twelve houses
    tables["conductors"].loc[0, "r_ohm_km"] *= 1.6  # all sixty, each counted once though five lines have it
    tables["customers"].loc[[20, 21], "curve"] = "other"
    found = warnings_of(checked(tables)).set_index("code")
    assert list(found.index[:3]) == ["conductor_unusual", "transformer_losses_unusual", "curve_unknown"]
    assert found["cause_kwh"].iloc[:3].tolist() == pytest.approx([60 * A_HOUSE_KWH, 12 * A_HOUSE_KWH, 2 * A_HOUSE_KWH])


@pytest.mark.parametrize(("cut", "houses", "verdict"), [("F5.11l", 2, "check"), ("F4m", 24, "unreliable")])
def test_unserved_energy_counts_by_its_share(cut, houses, verdict):
    tables = town()
    tables["lines"] = tables["lines"][tables["lines"]["id"] != cut]
    result = checked(tables)
    assert result.verdict == verdict
    assert result.record["unserved_kwh"] == pytest.approx(houses * A_HOUSE_KWH)
    island = result.findings.set_index("code").loc["island"]
    assert island["cause_kwh"] == pytest.approx(houses * A_HOUSE_KWH)


def test_customers_cut_off_from_every_feeder_are_counted_too():
    tables = two_towns()
    tables["lines"] = tables["lines"][tables["lines"]["id"] != "G2m"]
    result = checked(tables)
    assert (result.verdict, result.record["unserved_kwh"]) == ("unreliable", pytest.approx(48 * A_HOUSE_KWH))


def test_a_study_that_supplies_nobody_is_refused_with_the_energy():
    tables = town()
    tables["lines"].loc[0, "to_node"] = "elsewhere"
    with pytest.raises(gridloss.InputError, match="1,200 kWh") as refusal:
        gridloss.run(study(tables))
    assert [found.code for found in refusal.value.findings if found.severity == "error"] == ["nothing_supplied"]


def test_what_follows_from_a_grave_cause_comes_after_it():
    tables = town()
    tables["transformers"][["kva", "no_load_w", "load_loss_w"]] = [3.0, 20.0, 60.0]
    tables["customers"].loc[0, "curve"] = "other"
    found = warnings_of(gridloss.run(study(tables))).drop_duplicates("code").set_index("code")
    assert found.index[0] == "transformer_load_implausible"
    symptoms = found[found["follows_from"].notna()]
    assert set(symptoms["follows_from"]) == {found.index[0]}
    assert symptoms["rank"].min() > found.at["curve_unknown", "rank"]


@pytest.mark.parametrize(
    ("only", "expected"),
    [({}, "sound"), ({"feeder": "g"}, "sound"), ({"id": "G1m"}, "sound"), ({"feeder": "F"}, "unreliable")],
)
def test_an_accepted_warning_leaves_the_verdict_and_keeps_its_reason(only, expected):
    accept = [{"code": "lengths_implausible", "reason": "a test bench", **only}]
    result = checked(in_km(two_towns()), accept=accept)
    assert result.verdict == expected
    assert ("accept_unused" in set(result.findings["code"])) == (expected != "sound")
    assert set(warnings_of(result)["accepted"]) == {"a test bench" if expected == "sound" else None}


def test_an_acceptance_needs_a_reason():
    with pytest.raises(gridloss.InputError, match="say why"):
        gridloss.load_study(study(town(), accept=[{"code": "island", "reason": " "}]))


def test_the_verdict_leads_the_summary_the_report_and_the_workbook(tmp_path):
    accepted = '[[accept]]\ncode = "conductor_unusual"\nreason = "measured <here>"\n'
    tables = in_km(two_towns())
    tables["conductors"].loc[0, "r_ohm_km"] *= 1.6
    path = write_study(tmp_path, tables, f"[period]\nstart = 2023-03-01\nend = 2023-03-01\n[losses]\n{accepted}")
    command = ["run", str(path), "-o", str(tmp_path / "out")]
    plain, strict = (CliRunner().invoke(app, command + flag) for flag in ([], ["--strict"]))
    assert (plain.exit_code, strict.exit_code) == (0, 4)
    assert plain.output.splitlines()[1].startswith("Verdict: UNRELIABLE.")
    # The header is row 1, and F has 65 lines.
    assert "[lengths_implausible] lines.csv, row 67" in plain.output
    record = json.loads((tmp_path / "out" / "run.json").read_text())
    assert (record["verdict"], record["settings"]["accept"][0]["reason"]) == ("unreliable", "measured <here>")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert page.index("Verdict: UNRELIABLE") < page.index("Technical losses")
    assert "ACCEPTED: measured &lt;here&gt;" in page
    index = pd.read_excel(tmp_path / "out" / "results.xlsx", header=None)[0]
    assert index[2].startswith("Verdict: UNRELIABLE") and "lengths_implausible" in index[3]


def test_a_cached_run_ranks_as_a_fresh_one(tmp_path):
    tables = town()
    tables["transformers"]["kva"] = 10.0
    first, second = (gridloss.run(study(tables), cache=tmp_path) for _ in range(2))
    assert second.record["tasks"]["solved"] == 0
    assert "transformer_overloaded" in set(first.tables["findings"]["code"])
    pd.testing.assert_frame_equal(first.tables["findings"], second.tables["findings"])
