"""A stated shape for a solar plant that has no records."""

import numpy as np
import pandas as pd

# No solar plant yields more, even with trackers in the Atacama: the sun is up for half of the year.
HIGHEST_PLANT_FACTOR = 0.45


def solar_shape(
    time: pd.DatetimeIndex, latitude: float, longitude: float | None = None, plant_factor: float | None = None
) -> np.ndarray:
    """Mean output over each hour, in per unit: the sine of the sun's elevation, under a sky that is always clear.

    With a `plant_factor`, it is scaled, and clipped at 1, to have that mean over a year. Where the times have no zone
    or there is no longitude, the clock is taken for solar time.
    """
    scale = 1.0
    if plant_factor is not None:
        from scipy.optimize import brentq

        year = _sun_height(pd.date_range("2025-01-01", periods=8760, freq="h", tz=time.tz), latitude, longitude)
        scale = brentq(lambda times: np.minimum(times * year, 1).mean() - plant_factor, 0, 1000)
    return np.minimum(scale * _sun_height(time, latitude, longitude), 1)


def _sun_height(time: pd.DatetimeIndex, latitude: float, longitude: float | None) -> np.ndarray:
    day = time.dayofyear.to_numpy()
    if time.tz is None or longitude is None:
        solar_hour = (time.hour + time.minute / 60).to_numpy()
    else:
        utc, angle = time.tz_convert("UTC"), 2 * np.pi * (day - 81) / 364
        equation_of_time_minutes = 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)
        solar_hour = (utc.hour + utc.minute / 60).to_numpy() + longitude / 15 + equation_of_time_minutes / 60
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + day) / 365)
    within_hour = (np.arange(6)[:, None] + 0.5) / 6
    hour_angle = np.radians(15 * (solar_hour + within_hour - 12))
    place = np.radians(latitude)
    height = np.sin(place) * np.sin(declination) + np.cos(place) * np.cos(declination) * np.cos(hour_angle)
    return np.maximum(height, 0).mean(axis=0)
