"""Curves from half of the real households, against the other half."""

import pandas as pd
import pytest

from benchmarks import households


@pytest.fixture(scope="module")
def kw(shared):
    return households.hourly_kw(shared / "data" / "households" / "kwh_15min.csv.gz")


@pytest.mark.long
def test_the_90_percent_level_holds_as_often_as_the_docs_say(kw):
    found = pd.DataFrame([households.coverage(kw, seed, groups=40) for seed in range(4)]).mean()
    # Weather moves all households together, which a sum of variances does not know and a head measurement does.
    assert 80 < found["level holds, all hours"] < found["level holds, corrected hour by hour"] < 95
    assert found["level holds, all hours"] < 90
    assert found["error of the mean curve"] < 15


@pytest.mark.long
def test_the_variance_brings_losses_near_those_on_own_readings(kw, tmp_path):
    kwh = households.variance_check(kw, 0, tmp_path)
    drops = kwh.loc["service_drops"]
    assert drops.flow_kwh < 0.75 * drops.own_kwh
    assert drops.expected_kwh == pytest.approx(drops.own_kwh, rel=0.15)
    assert ((kwh.expected_kwh - kwh.own_kwh).abs() < (kwh.flow_kwh - kwh.own_kwh).abs()).all()
