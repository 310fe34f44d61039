"""Synthetic daily load curves, and a year of weather and sunshine."""

import numpy as np
import pandas as pd

from gridloss.clock import clock_texts
from gridloss.columns.spec import DAY_TYPES
from gridloss.demand.calendar import Calendar

RESIDENTIAL_BLOCKS = {"home_small": (0, 150), "home_medium": (150, 300), "home_large": (300, np.nan)}

# class, deviation over mean, base level, (hour, width, height) of each bump, and the bumps' size on Saturday and Sunday
_CURVES = {
    "home_small": ("residential", 0.95, 0.45, ((7.5, 1.2, 0.35), (13, 2.5, 0.4), (20.5, 1.9, 1.35)), 1.03, 1.06),
    "home_medium": ("residential", 0.75, 0.5, ((7.5, 1.2, 0.4), (13, 2.8, 0.5), (20.5, 2.1, 1.15)), 1.04, 1.08),
    "home_large": ("residential", 0.6, 0.6, ((7.5, 1.3, 0.4), (13.5, 3.2, 0.55), (20.5, 2.3, 0.95)), 1.05, 1.08),
    "shop": ("commercial", 0.55, 0.4, ((11, 2.2, 1.0), (17, 2.6, 1.05)), 0.8, 0.3),
    "plant": ("industrial", 0.25, 0.6, ((10, 2.4, 0.65), (15.5, 2.6, 0.6)), 0.5, 0.1),
    "pump": ("irrigation", 0.45, 0.5, ((4, 3.0, 0.45), (12, 3.5, 0.75)), 0.95, 0.7),
}
_DAYS_A_WEEK = np.array([5, 1, 1])
_HOURS = np.arange(24) + 0.5


def curve_table() -> pd.DataFrame:
    """The `curves` table: hourly means that average 1 over a week, with their deviations."""
    lit = np.tile((_HOURS < 7) | (_HOURS > 20), (3, 1)).astype(float)
    curves = [_rows("lamp", "lighting", lit, 0.0)]
    for name, (customer_class, deviation, base, bumps, saturday, sunday) in _CURVES.items():
        day = sum(height * np.exp(-0.5 * (((_HOURS - at + 12) % 24 - 12) / width) ** 2) for at, width, height in bumps)
        curves.append(_rows(name, customer_class, base + np.outer([1, saturday, sunday], day), deviation))
    return pd.concat(curves, ignore_index=True)


def _rows(name: str, customer_class: str, shape: np.ndarray, deviation: float) -> pd.DataFrame:
    mean = (shape / np.average(shape.mean(axis=1), weights=_DAYS_A_WEEK)).ravel()
    kwh_from, kwh_to = RESIDENTIAL_BLOCKS.get(name, (np.nan, np.nan))
    return pd.DataFrame(
        {
            "curve": name,
            "day_type": np.repeat(DAY_TYPES, 24),
            "time": clock_texts(range(0, 1440, 60)) * 3,
            "mean": mean.round(4),
            "std": (deviation * mean**0.75).round(4),
            "class": customer_class,
            "kwh_from": kwh_from,
            "kwh_to": kwh_to,
        }
    )


def wander(count: int, memory: int, rng: np.random.Generator) -> np.ndarray:
    """Noise of unit variance that forgets its past in about `memory` steps."""
    kernel = np.exp(-np.arange(6 * memory) / memory)
    return np.convolve(rng.normal(size=count + len(kernel) - 1), kernel / np.linalg.norm(kernel), "valid")


def weather(calendar: Calendar, rng: np.random.Generator) -> np.ndarray:
    """What a real year does to a mean curve, hour by hour: spells of some days, and quicker noise. About 1."""
    return 1 + 0.04 * wander(len(calendar), 72, rng) + 0.02 * wander(len(calendar), 3, rng)


def clearness(calendar: Calendar, rng: np.random.Generator) -> np.ndarray:
    """The share of a clear sky's light that gets through in each hour. June is the cloudiest month."""
    winter = np.cos(2 * np.pi * (calendar.clock.dayofyear.to_numpy() - 172) / 365)
    cloud = wander(len(calendar), 18, rng) + 0.7 * winter - 0.5
    return 1 - 0.8 / (1 + np.exp(-3 * cloud))


def sunshine(calendar: Calendar, latitude: float, longitude: float) -> np.ndarray:
    """A tracking solar plant's output under a clear sky, in per unit, from the sun's height at mid-hour."""
    utc = calendar.time.tz_convert("UTC")
    declination = np.radians(23.45) * np.sin(2 * np.pi * (284 + utc.dayofyear.to_numpy()) / 365)
    hour_angle = np.radians(15 * (utc.hour.to_numpy() + 0.5 - 12) + longitude)
    phi = np.radians(latitude)
    height = np.sin(phi) * np.sin(declination) + np.cos(phi) * np.cos(declination) * np.cos(hour_angle)
    return np.minimum(1.12 * np.maximum(height, 0) ** 0.6, 1.0)
