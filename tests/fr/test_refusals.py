import pandas as pd
import pytest

from gridloss.findings import InputError
from gridloss.study import study_from_dict
from tests.fr.cases import codes


def test_no_pmgd(feeder):
    feeder.generators["Sol"]["pmgd"] = False
    assert set(feeder.refusal()) == {"fr_no_pmgd"}


def test_a_pmgd_on_an_island_is_not_said_to_be_missing(feeder):
    feeder.generators["Sol"]["node"] = "nowhere"
    with pytest.raises(InputError, match=r"Sol.*No PMGD is joined to a feeder"):
        feeder.run()


def test_every_plant_with_no_series_is_named_with_the_other_mistakes(feeder):
    feeder.add("Mudo", 500)
    errors = feeder.refusal(plants={"Sal": {"mobile": True}}, design_kw={"G": 5000})
    assert errors["fr_plant_without_series"].id == "Mudo"
    assert "fr_unknown_name" in errors


def test_a_plants_series_from_another_year(feeder):
    feeder.add("Viejo", 500, 100)
    year = pd.Timedelta(days=365)
    feeder.edit_generation = lambda rows: rows.assign(
        time=rows["time"].mask(rows["generator"] == "Viejo", rows["time"] - year)
    )
    assert feeder.refusal()["fr_series_do_not_overlap"].id == "Viejo"


def test_constant_generation_and_its_way_out(feeder):
    feeder.output["Sol"][:] = 800
    assert "800.0 kW" in feeder.refusal()["fr_constant_generation"].message
    assert feeder.run(design_kw=3000, min_days=400).tables["fr_windows"]["fr"].notna().all()


def test_constant_demand(feeder):
    feeder.edit_head = lambda head: head.assign(p_kw=1500 - feeder.output["Sol"].real)
    assert "1,500.0 kW" in feeder.refusal()["fr_constant_demand"].message


def test_every_hour_excluded(feeder):
    feeder.measurements["exclusions"] = feeder.write("exclusions", {"start": ["2025-01-01"], "end": ["2026-01-01"]})
    assert "exclusions: 480 h" in feeder.refusal()["fr_no_records"].message


def test_an_exclusion_that_excludes_nothing_is_not_passed_over(feeder):
    spans = {"feeder": ["f"], "start": ["2025-03-02"], "end": ["2025-03-03"]}
    feeder.measurements["exclusions"] = feeder.write("exclusions", spans)
    assert "fr_exclusion_unused" in codes(feeder.run())
    feeder.write("exclusions", {"start": ["2025-03-02"], "end": ["2025-03-02"]})
    assert "fr_exclusion_empty" in feeder.refusal()


def test_a_series_in_megawatts_is_remarked(feeder):
    feeder.output["Sol"] /= 1000
    assert "fr_output_far_below_rating" in codes(feeder.run())


@pytest.mark.parametrize(
    ("applicant", "code"),
    [
        ({"node": "fra", "shape": "flat"}, "fr_unknown_name"),
        ({"node": "far", "like": "Luna"}, "fr_unknown_name"),
        ({"node": "far", "shape": "flat", "feeder": "G"}, "fr_unknown_name"),
        ({"node": "far", "shape": "flat", "id": "Sol"}, "fr_applicant_name_taken"),
        ({"node": "far", "shape": "solar"}, "fr_latitude_missing"),
        ({"node": "far", "shape": "solar", "latitude": -35, "plant_factor": 0.6}, "fr_solar_plant_factor"),
        ({"x": 1, "y": 2, "shape": "flat"}, "fr_no_coordinates"),
        ({"node": "far", "series": "old.csv"}, "fr_series_do_not_overlap"),
    ],
)
def test_an_applicant_that_cannot_be_studied(feeder, applicant, code):
    feeder.write("old", {"time": feeder.time - pd.Timedelta(days=365), "p_kw": range(480)})
    assert set(feeder.refusal(applicant={"kw": 500, **applicant})) == {code}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"applicant": {"kw": 1, "node": "a"}}, "say what it injects"),
        ({"applicant": {"kw": 1, "shape": "flat"}}, "give its place"),
        ({"applicant": {"kw": 1, "shape": "flat", "x": 1}}, "both `x` and `y`"),
        ({"applicant": {"kw": 1, "node": "a", "shape": "flat", "like": "b"}}, "only one of"),
        ({"plants": {"a": {"shape": "flat"}}}, "projected = true"),
        ({"plants": {"a": {"power_factor": 0}}}, "0.5 to 1"),
        ({"published": {"path": "m.csv", "demand_kw": [5, 1]}}, "least and then the greatest"),
        ({"calculate": False}, "only applies a matrix"),
        ({"apply": {"matrix": "published"}}, "needs"),
    ],
)
def test_keys_that_contradict_each_other(keys, words):
    with pytest.raises(InputError, match=words):
        study_from_dict({"fr": keys})
