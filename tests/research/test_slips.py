"""Slips in a campaign's files that its validation does not see."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from tests.research.helpers import analyse, bills, members, readings_of, strata_of, weeks
from tests.research.test_field_work import lamps


def named(findings, code):
    return [finding.id for finding in findings if finding.code == code]


@pytest.mark.parametrize(
    ("count", "scale", "is_named"), [(10, 1 / 40, True), (10, 20, True), (10, 1 / 4, False), (80, 1 / 40, False)]
)
def test_a_measurement_far_from_its_own_bills_is_named_if_it_matters(count, scale, is_named):
    kw = weeks(count)
    kw /= kw.mean(axis=1, keepdims=True)
    kw[0] *= scale
    ids = [f"u{number}" for number in range(count)]
    _, findings = analyse(readings_of(dict(zip(ids, kw, strict=True))), members(ids, mean_kwh=720))
    assert named(findings, "campaign_unlike_own_bills") == ["u0"] * is_named


def test_one_file_under_two_names():
    one, other = weeks(2)
    steady = np.ones(672)
    _, findings = analyse(readings_of({"a": one, "b": other, "c": one, "d": steady, "e": steady}))
    assert named(findings, "campaign_same_readings") == ["a"]


@pytest.mark.parametrize(("peak_hour", "lit_mw"), [(11, 0), (19, 0.01)])
def test_lamps_with_no_bills_and_no_measurement_stay_in_the_balance(peak_hour, lit_mw):
    strata = pd.concat([strata_of(), strata_of("AP", population=100, nameplate_w=100, variable="nameplate")])
    hours = pd.date_range("2024-03-03", periods=168, freq="h")
    metered = pd.DataFrame({"time": hours, "p_kw": 1000.0 + 500 * (hours.hour == peak_hour)})
    tables, _ = analyse(readings_of(dict(zip("ab", weeks(2), strict=True))), strata=strata, metered=metered)
    row = tables["period_balance"].set_index("item").loc["not_sampled"]
    # 100 lamps of 100 W, for 12 hours of 7 days.
    assert (row["mwh"], row["mw"]) == pytest.approx((0.84, lit_mw))


@pytest.mark.parametrize(("written", "compared"), [("AP - APPN", ["AP"]), ("%EAP-APPN", ["AP"]), ("APPN", [])])
def test_the_resolutions_row_of_lighting_is_compared(written, compared):
    readings = readings_of(dict(zip("ab", weeks(2), strict=True)))
    earlier = pd.DataFrame({"category": [written], "fc": [0.5]})
    tables, _ = analyse(readings, members("ab", "AP"), strata_of("AP"), earlier=earlier)
    assert tables["factor_comparison"]["category"].tolist() == compared


def test_the_resolutions_own_headers_in_files_with_options_of_their_own(tmp_path):
    headers = {"id": "Contrato", "category": "Categoría tarifaria", "nameplate_w": "Potencia (W)"}
    particulars = {"Nombre del usuario": "Tienda", "No. de Medidor": "07", "Número de cuenta": "12"}
    bills(6).rename(columns=headers).assign(**particulars).to_csv(tmp_path / "bills.csv", index=False)
    lamps().rename(columns=headers | {"id": "Poste"}).to_csv(tmp_path / "lamps.csv", index=False)
    frame = [tmp_path / "bills.csv", {"path": tmp_path / "lamps.csv", "columns": {"id": "Poste"}}]
    tables = gridloss.run({"sample": {"frame": frame}}).tables
    assert "unit_assumed" not in set(tables["findings"]["code"])
    sample = tables["sample"].groupby("category").first()
    assert sample.loc["BTS", ["name", "meter", "account"]].tolist() == ["Tienda", "07", "12"]
    assert sample.loc["AP", "nameplate_w"] == 50
