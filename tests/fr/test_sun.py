import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.fr.method.sun import solar_shape

YEAR = pd.date_range("2025-01-01", periods=8760, freq="h", tz="America/Santiago")
SANTIAGO = (-33.45, -70.67)


def test_noon_follows_longitude_and_summer_time():
    day = pd.Series(solar_shape(YEAR, *SANTIAGO), YEAR).loc["2025-12-21"]
    # 70.67° W is 4 h 43 min behind UTC, and the clock 3 h; the sun is 2 min early at the solstice.
    assert np.average(day.index.hour + 0.5, weights=day) == pytest.approx(13 + 41 / 60, abs=0.03)
    assert day.max() == pytest.approx(np.cos(np.radians(33.45 - 23.45)), abs=0.005)


def test_at_the_equator_on_the_equinox_the_mean_is_one_over_pi():
    assert solar_shape(pd.date_range("2025-03-22", periods=24, freq="h"), 0).mean() == pytest.approx(1 / np.pi, 1e-3)


@pytest.mark.parametrize("plant_factor", [0.15, 0.35])
def test_a_plant_factor_is_met_without_passing_the_rating(plant_factor):
    shape = solar_shape(YEAR, *SANTIAGO, plant_factor)
    assert shape.mean() == pytest.approx(plant_factor)
    assert shape.max() <= 1
