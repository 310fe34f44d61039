"""The small synthetic cases in ../shared, each held to the figures in its note."""

import tomllib

import pytest

import gridloss
from gridloss.study import study_from_dict
from tests.fr.cases import codes


@pytest.fixture
def run(shared):
    def run_case(name, sections=(), **fr):
        folder = shared / "cases/fr" / name
        keys = tomllib.loads((folder / "study.toml").read_text())
        return gridloss.run(study_from_dict(keys | dict(sections) | {"fr": keys["fr"] | fr}, folder))

    return run_case


def factor(result, generation, demand):
    return result.tables["fr_windows"]["fr"][10 * (generation - 1) + demand - 1]


# The notes' factors are on the limits of the hours with generation.
@pytest.mark.parametrize(
    ("name", "keys", "window", "expected"),
    [
        ("created-mixed-technology", {"generation_max": "records"}, (2, 10), 1.0109),
        ("gmax-below-authorised", {"limits": "generating_hours"}, (10, 10), 0.9842),
        ("projected-plant-already-running", {"rules": "2019"}, (10, 1), 1.0152),
    ],
)
def test_a_windows_factor(run, name, keys, window, expected):
    assert factor(run(name, **{"rules": "2026"} | keys), *window) == pytest.approx(expected, abs=5e-5)


def test_limits_with_a_night_peak(run):
    tables = run("night-peak-limits", rules="2026").tables
    assert list(tables["fr_feeders"].iloc[0][["demand_min_kw", "demand_max_kw", "generation_min_kw"]]) == [800, 2246, 0]
    assert not tables["fr_renewal"]["due"].any()


def test_a_month_of_low_plant_factor(run):
    tables = run("plant-factor-of-the-month").tables
    assert list(tables["fr_referred"]["referred_kwh"].round()) == [58_820, 248_576]
    assert not tables["fr_renewal"]["due"].any()


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("short-record-no-voltage", {"fr_under_twelve_months", "fr_head_voltage_missing"}),
        ("fr-apply-negative-injection", {"fr_injection_negative"}),
        ("overload-without-rating", {"fr_loading_not_checked"}),
        ("applicant-against-authorised-power", {"fr_applicant_voltage_at_authorised"}),
    ],
)
def test_its_warnings(run, name, expected):
    assert expected <= codes(run(name, rules="2026"))


def test_the_applicant_fails_the_connection_study_at_authorised_power(run):
    result = run("applicant-against-authorised-power", {"connection": {"density": "high"}})
    tests = result.tables["connection_tests"].query("limit == 1.06 and article == '3-31'")
    assert tests["value"].max() == pytest.approx(1.075, abs=5e-4)
    assert not tests["passes"].all()
