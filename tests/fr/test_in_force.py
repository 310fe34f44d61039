"""A year's settlement under Chile's NTCO of February 2026. Each test's name gives its article."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.fr.method.dates import update_dates, yearly_dates
from gridloss.findings import InputError
from tests.fr.cases import codes
from tests.manual.declared import assert_as_declared

TIME = pd.date_range("2025-03-01", "2025-06-30 23:00", freq="h")
MONTH_HOURS = np.array([744, 720, 744, 720])


def matrix(fr, plants=("Sol",), **keys):
    """`fr` in IG1, up to 200 kW, and 0.01 more in each interval above."""
    generation, demand = np.divmod(np.arange(100), 10)
    table = {"generation_interval": generation + 1, "demand_interval": demand + 1, "fr": fr + generation / 100}
    limits = {"generation_kw": [0, 2000], "demand_kw": [0, 3000]}
    return {"path": pd.DataFrame(table), "feeder": "F", "plants": plants} | limits | keys


def settle(published, output=None, head_kw=1000, apply=None, time=TIME, study=None, **fr):
    series = pd.DataFrame(output or {"Sol": 100.0}, time).rename_axis("time").reset_index()
    files = {
        "head": pd.DataFrame({"time": time, "p_kw": head_kw}),
        "generation": series.melt("time", var_name="generator", value_name="p_kw"),
    }
    keys = {"calculate": False, "published": published, "apply": files | (apply or {}), **fr}
    return gridloss.run({"fr": keys, **(study or {})})


def monthly(result, plant="Sol", column="fr"):
    return list(result.tables["fr_referred"].query("plant == @plant")[column])


@pytest.mark.parametrize(
    ("old", "new"),
    [({}, {"event": "2025-03-12"}), ({}, {"valid_from": "2025-06-01"}), ({"valid_to": "2025-05-31"}, {})],
)
def test_4_9_a_year_with_an_update_is_settled_in_one_run(old, new):
    output = {"Sol": 100.0, "Nuevo": 150.0 * (TIME >= "2025-03-12")}
    result = settle([matrix(0.95, ["Sol", "Nuevo"], **new), matrix(1.02, **old)], output)
    assert monthly(result, "Nuevo") == pytest.approx([1.03, 1.03, 1.03, 0.96])
    assert list(result.tables["fr_renewal"]["due"]) == [True, True, True, False]
    dates = result.tables["fr_dates"].set_index("milestone")
    assert list(dates.loc["in_force", ["event_date", "date"]]) == [
        pd.Timestamp("2025-03-12"),
        pd.Timestamp("2025-06-01"),
    ]
    assert not [code for code in codes(result) if code.startswith("fr_")]
    assert_as_declared(result)


def test_4_9_an_update_that_is_missing_is_asked_for_with_its_date():
    result = settle(matrix(1.02), {"Sol": 100.0, "Nuevo": 150.0 * (TIME >= "2025-03-12")})
    assert "2025-06-01" in result.tables["findings"].set_index("code")["message"]["fr_new_matrix_joined"]


def test_a_matrix_starts_at_local_midnight():
    result = settle(
        [matrix(1.02), matrix(0.95, valid_from="2025-06-01")],
        time=TIME.tz_localize("UTC") + pd.Timedelta(hours=3),
        study={"country": "CL"},
    )
    assert monthly(result) == pytest.approx([1.02, 1.02, 1.02, 0.95])


def test_4_5_hours_with_no_matrix_in_force_are_not_referred():
    result = settle(matrix(1.02, valid_from="2025-04-01", valid_to="2025-05-31"))
    assert monthly(result, column="unreferred_kwh") == list(100 * MONTH_HOURS * [1, 0, 0, 1])
    assert "fr_no_matrix_in_force" in codes(result)
    assert monthly(settle(matrix(1.02, valid_from="2026-01-01")), column="referred_kwh") == [0] * 4
    assert "fr_matrix_outlived" in codes(settle(matrix(1.02, valid_from="2024-01-01")))


@pytest.mark.parametrize(
    ("published", "code"),
    [
        ([matrix(1), matrix(1.1)], "fr_matrix_twice"),
        ([matrix(1, event="2025-03-05"), matrix(1.1, valid_from="2025-06-01")], "fr_matrix_twice"),
        (matrix(1, event="2025-03-05", valid_to="2025-04-30"), "fr_matrix_never_in_force"),
    ],
)
def test_dates_that_leave_a_doubt_are_refused(published, code):
    with pytest.raises(InputError) as refused:
        settle(published)
    assert code in {finding.code for finding in refused.value.findings}


def test_4_3_a_plant_is_settled_at_one_while_its_loss_agreement_lasts():
    result = settle(
        matrix(1.02), plants={"Sol": {"loss_agreement_from": "2025-04-01", "loss_agreement_to": "2025-05-31"}}
    )
    assert monthly(result) == pytest.approx([1.02, 1, 1, 1.02])


def test_4_6_a_low_plant_factor_never_drops_a_plant_that_the_matrix_names():
    published = [matrix(1.02, ["Sol", "Diésel"]), matrix(1.02, valid_from="2025-06-01")]
    own = {"conventional": True, "last_year_plant_factor": 0.01}
    result = settle(published, {"Sol": 100.0, "Diésel": 150.0}, plants={"Diésel": own})
    assert monthly(result) == pytest.approx([1.03, 1.03, 1.03, 1.02])
    assert monthly(result, "Diésel", "injected_kwh") == list(150 * MONTH_HOURS * [1, 1, 1, 0])
    assert "fr_plant_low_factor" in codes(result)


@pytest.mark.parametrize(("last_year_kw", "this_year_kw", "referred"), [(400, 10, True), (10, 400, False)])
def test_4_6_the_plant_factor_of_a_settlement_is_that_of_the_year_before(feeder, last_year_kw, this_year_kw, referred):
    time = pd.date_range("2024-01-01", "2025-01-31 23:00", freq="h")
    feeder.add("Diésel", 800, 0, technology="diesel")
    feeder.study()
    network = {name: feeder.folder / f"{name}.csv" for name in ("sources", "conductors", "lines", "generators")}
    output = {"Sol": 100.0, "Diésel": np.where(time.year == 2024, last_year_kw, this_year_kw)}
    study = {"network": network, "period": {"start": "2025-01-01", "end": "2025-01-31"}}
    assert bool(monthly(settle(matrix(1.02), output, time=time, study=study), "Diésel")) == referred


@pytest.mark.parametrize(("high_hours", "due"), [(24, True), (23, False)])
def test_4_9_c_counts_the_months_data_and_not_its_hours(high_hours, due):
    head_kw = np.r_[np.full(high_hours, 3200.0), np.full(240 - high_hours, 1000), np.full(480, np.nan)]
    result = settle(matrix(1.02), head_kw=head_kw, time=TIME[:720])
    assert list(result.tables["fr_renewal"]["due"]) == [due]


def test_7_16_a_month_of_injections_written_as_negative_is_not_clipped_in_silence():
    result = settle(matrix(1.02), {"Sol": np.where(TIME.month == 4, -100.0, 100)})
    assert monthly(result, column="drawn_kwh") == [0, 72_000, 0, 0]
    assert "2025-04" in result.tables["findings"].set_index("code")["message"]["fr_injection_negative"]


def test_4_1_capacity_is_referred_by_the_factors_of_the_peak_hours():
    output = {"Sol": 100.0 * (TIME.hour == 12), "Río": np.where(TIME.hour == 20, 500.0, 50), "Viento": 0.0}
    peaks = pd.DataFrame({"time": ["2025-05-05 20:00", "2025-05-06 21:30"]})
    plants = {"Sol": {"capacity_kw": 40}}
    result = settle(matrix(1.02), output, apply={"peak_hours": peaks, "price_per_kw": 8}, plants=plants)
    table = result.tables["fr_capacity"].set_index("plant")
    expected = {"Río": (500 * 1.04 + 50 * 1.02) / 2, "Sol": 40 * 1.02, "Viento": 0}
    assert table["referred_kw"].to_dict() == pytest.approx(expected)
    assert table["worth"].sum() == pytest.approx(8 * sum(expected.values()))
    assert "fr_peak_hours_missing" not in codes(result)
    assert "fr_peak_hours_missing" in codes(settle(matrix(1.02), apply={"peak_hours": peaks}, time=TIME[:48]))


def test_4_9_and_1_6_the_dates_that_follow_from_an_event():
    """Counted on Chile's calendar of 2026: 3 April, 1 May and 21 May are holidays."""
    expected = [date(2026, 4, 15), date(2026, 4, 22), date(2026, 5, 7), date(2026, 5, 22), date(2026, 6, 1)]
    assert [step.date for step in update_dates(date(2026, 3, 31))] == expected
    assert update_dates(date(2026, 11, 1))[-1].date == date(2027, 2, 1)
    stated = settle(matrix(1.02), events=[{"date": "2026-03-10", "kind": "topology", "feeder": "F"}])
    assert list(stated.tables["fr_dates"]["date"].dt.date) == expected


def test_4_3_and_4_5_the_dates_of_the_yearly_calculation():
    """1 November 2024 was a Friday, and 1 December a Sunday."""
    days = [f"{step.date:%d/%m/%y}" for step in yearly_dates(2024)]
    assert days == ["30/09/24", "05/10/24", "01/11/24", "15/11/24", "02/12/24", "01/01/25"]


def test_peak_hours_numbered_from_1_to_24_and_days_with_no_hour():
    output = {"Sol": 10.0 * TIME.hour}
    numbered = {"path": pd.DataFrame({"Fecha": ["2025-05-05", "2025-05-06"], "Hora": [21, 24]}), "stamp": "end"}
    assert list(settle(matrix(1), output, apply={"peak_hours": numbered}).tables["fr_capacity"]["capacity_kw"]) == [215]
    days = pd.DataFrame({"time": ["2025-05-05"]})
    assert "fr_peak_hours_at_midnight" in codes(settle(matrix(1), output, apply={"peak_hours": days}))
