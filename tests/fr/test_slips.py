"""Slips in the readings or the keys that move the FR, and right inputs that must not be taken for slips."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.fr.method.suspects import lags_by_month
from tests.fr.cases import TwoBus, codes
from tests.fr.test_in_force import TIME, matrix, monthly, settle


def message(result, code):
    return result.tables["findings"].set_index("code")["message"][code]


def test_one_misread_hour_that_widens_the_matrix_is_suspect(feeder):
    assert "fr_suspect_hours" not in codes(feeder.run(rules=2026))
    feeder.edit_head = lambda head: head.assign(p_kw=head["p_kw"].mask(head.index == 200, 4400))
    result = feeder.run(rules=2026)
    assert result.tables["fr_suspects"][["start", "hours", "reason"]].values.tolist() == [
        [feeder.time[200], 1, "outlier"]
    ]
    assert "fr_suspect_hours" in codes(result)


@pytest.mark.parametrize("lag", [-3, 0, 1])
def test_a_clock_that_differs_from_may_on_is_found_with_its_hours(lag):
    rng = np.random.default_rng(1)
    sun = np.maximum(np.sin((TIME.hour.to_numpy() - 6) * np.pi / 12), 0) * rng.uniform(0.6, 1, len(TIME))
    # Customers' own panels make demand follow the same clouds.
    head = rng.normal(1500, 30, len(TIME)) - 100 * sun - 1000 * sun
    stamped = 1000 * np.where(TIME.month >= 5, np.roll(sun, lag), sun)
    found = lags_by_month(TIME, head, stamped).rename(str).to_dict()
    assert found == ({"2025-05": lag, "2025-06": lag} if lag else {})
    assert ("fr_clocks_differ" in codes(settle(matrix(1.0), {"Sol": stamped}, head))) == bool(lag)


def test_the_filing_is_warned_of_a_meter_that_stamps_an_hour_late(feeder):
    assert "fr_clocks_differ" not in codes(feeder.run())
    feeder.edit_generation = lambda rows: rows.assign(p_kw=np.roll(rows["p_kw"], 1))
    assert "1 h later" in message(feeder.run(), "fr_clocks_differ")


def test_4_10_design_limits_that_miss_the_records_are_a_warning(feeder):
    keys = {"rules": 2026, "min_days": 60}
    assert "fr_records_outside_design" not in codes(feeder.run(design_kw=3000, **keys))
    assert "2,700 to 9,000 kW" in message(feeder.run(design_kw=9000, **keys), "fr_records_outside_design")
    assert "fr_records_outside_design" not in codes(feeder.run(design_kw=9000, fallback="generation", **keys))


def test_4_3_a_cap_that_the_readings_pass_is_a_warning(feeder):
    for cap, warned in ((1.5, True), (1990, False)):
        assert ("fr_output_above_cap" in codes(feeder.run(plants={"Sol": {"congestion_kw": cap}}))) == warned


def test_1_13_sizes_that_contradict_being_a_pmgd_or_not(feeder):
    feeder.generators["Sol"]["kw"] = 20_000
    feeder.add("Hidro", 800, np.linspace(100, 700, 480), pmgd=None)
    feeder.add("Techo", 300, np.linspace(10, 70, 480), pmgd=None)
    found = feeder.run(rules=2026).tables["findings"].groupby("code")["id"].agg(list)
    assert (found["fr_plant_too_large"], found["fr_generator_not_pmgd"]) == (["Sol"], ["Hidro"])
    # The readings are right: only made-up records have negative loads.
    assert "fr_created_negative_load" in found
    assert "fr_negative_load" not in found


def test_4_6_a_generating_set_is_conventional_and_its_factor_is_a_fraction(tmp_path):
    feeder = TwoBus(tmp_path, 8760)
    feeder.add("Respaldo", 1000, 1000.0 * (np.arange(8760) % 125 == 0), technology="Grupo electrógeno")
    assert "fr_plant_low_factor" in codes(feeder.run())
    for stated, warned in ((0.8, True), (0.06, False)):
        found = gridloss.check(feeder.study({"plants": {"Respaldo": {"last_year_plant_factor": stated}}})).findings
        assert ("fr_plant_factor_differs" in set(found["code"])) == warned


def test_4_3_records_from_before_a_change_of_topology_are_a_warning(feeder):
    keys = {"rules": 2026, "events": {"date": "2025-03-05", "kind": "topology"}}
    assert "96 valid hours" in message(feeder.run(**keys), "fr_records_before_change")
    since = gridloss.run(feeder.study(keys, period={"start": "2025-03-06"}))
    assert "fr_records_before_change" not in codes(since)


@pytest.mark.parametrize("begun", [False, True])
def test_4_3_a_projected_plant_lacks_neither_energy_nor_earlier_readings(feeder, begun):
    output = feeder.output["Sol"] / 2 * (feeder.time >= "2025-03-10")
    feeder.add("Nuevo", 1000, output if begun else None)
    feeder.edit_generation = lambda rows: rows[(rows["generator"] == "Sol") | (rows["time"] >= "2025-03-10")]
    result = feeder.run(plants={"Nuevo": {"projected": True, "like": "Sol"}})
    assert not {"energy_missing", "generation_gaps"} & codes(result)
    assert result.tables["fr_plants"].set_index("plant")["injected_kwh"]["Nuevo"] == pytest.approx(
        feeder.output["Sol"].real.sum() / 2
    )


def test_4_9_a_month_settled_alone_comes_out_as_within_its_year():
    dry = np.where(TIME.month == 4, 0, 50.0)
    with_gap = pd.Series(150.0, TIME).mask((TIME >= "2025-03-30") & (TIME < "2025-04-03"))
    output = {"Sol": with_gap, "Hidro": dry, "Nuevo": 100.0 * (TIME >= "2025-03-12")}
    published = matrix(1.02, ["Sol", "Hidro"])
    year = settle(published, output)
    april = settle(published, output, study={"period": {"start": "2025-04-01", "end": "2025-04-30"}})
    assert monthly(april, "Nuevo", "unreferred_kwh") == [48 * 100]
    assert monthly(april, "Nuevo", "referred_kwh") == pytest.approx(monthly(year, "Nuevo", "referred_kwh")[1:2])
    pd.testing.assert_frame_equal(april.tables["fr_dates"], year.tables["fr_dates"])
    assert "2025-06-01" in message(april, "fr_new_matrix_joined")
    assert "fr_new_matrix_left" not in codes(april)


def test_4_9_a_plant_that_only_the_update_names_has_no_readings_missing():
    output = {"Sol": 100.0, "Nuevo": pd.Series(150.0, TIME)["2025-03-12":]}
    update = matrix(0.95, ["Sol", "Nuevo"], event="2025-03-12")
    result = settle([matrix(1.02), update], output)
    assert {code for code in codes(result) if code.startswith("fr_")} == {"fr_plant_first_read"}
    assert "fr_injection_missing" in codes(settle([matrix(1.02, ["Sol", "Nuevo"]), update], output))


def test_4_9_the_day_of_the_event_is_not_taken_for_the_start_in_silence():
    result = settle([matrix(1.02), matrix(0.95, valid_from="2025-03-12")])
    assert "2025-06-01" in message(result, "fr_matrix_starts_midmonth")


def test_4_3_the_report_tells_the_days_of_each_matrix_and_agreement(tmp_path):
    published = [matrix(1.02), matrix(0.95, event="2025-03-12")]
    settle(published, plants={"Sol": {"loss_agreement_to": "2025-04-20"}}).write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    matrices, agreements = page.split("The days that each matrix settles")[1].split("Loss agreements, settled")
    assert "2025-05-31" in matrices
    assert "2025-04-20" in agreements.split("By plant")[0]


def test_4_9_the_first_day_of_a_months_file_is_not_given_as_the_day_of_an_earlier_event():
    published = [matrix(1.02), matrix(0.95, ["Sol", "Nuevo"], event="2025-03-12")]
    april = settle(published, {"Sol": 100.0, "Nuevo": 150.0}, time=TIME[TIME.month == 4])
    assert list(april.tables["fr_renewal"]["joined"]) == ["Nuevo"]
    assert "fr_dates" not in april.tables
