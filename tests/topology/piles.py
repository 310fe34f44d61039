"""Drawings with no node ids that pile many lines up in one place. Each starts at a source at the origin."""

import geopandas as gpd
import numpy as np
import shapely

ORIGIN = np.array([350_000.0, 6_300_000.0])
POLE = np.array([100.0, 0.0])
HOUSE = np.array([100.0, 30.0])


def street(count, random):
    x = POLE[0] + 40.0 * np.arange(count + 1) / count * 50
    ends = np.stack([np.c_[x[:-1], 0 * x[1:]], np.c_[x[1:], 0 * x[1:]]], axis=1)
    ends[:, :, 1] = 20.0 * (np.c_[np.arange(count), np.arange(count) + 1] % 2)
    return ends, ends[:, 1]


def coincident(count, random):
    return np.tile([POLE, HOUSE], (count, 1, 1)), np.tile(HOUSE, (count, 1))


def nearly_coincident(count, random):
    ends, customers = coincident(count, random)
    return ends + random.uniform(-0.15, 0.15, ends.shape), customers


def from_one_pole(count, random):
    angle = np.linspace(-1.5, 1.5, count)
    tips = POLE + 0.3 * max(count, 100) * np.c_[np.cos(angle), np.sin(angle)]
    return np.stack([np.tile(POLE, (count, 1)), tips], axis=1), tips


def from_nearly_one_pole(count, random):
    ends, customers = from_one_pole(count, random)
    ends[:, 0] += random.uniform(-0.15, 0.15, (count, 2))
    return ends, customers


def short_from_one_pole(count, random):
    """The far ends are so close that they chain together."""
    ends, _ = from_one_pole(count, random)
    ends[:, 1] = POLE + (ends[:, 1] - POLE) * 100 / (0.3 * max(count, 100))
    return ends, np.tile(POLE, (count, 1))


def routes_between_two_poles(count, random):
    ends, customers = coincident(count, random)
    bends = np.c_[POLE[0] + 2.0 * np.arange(1, count + 1) % 300, 15 + 2.0 * (np.arange(count) // 150)]
    return np.stack([ends[:, 0], bends, ends[:, 1]], axis=1), customers


# The lines and their customers, and the lines' level.
PILES = {
    "street": (street, "mv"),
    "coincident": (coincident, "mv"),
    "nearly coincident": (nearly_coincident, "mv"),
    "coincident drops": (coincident, "drop"),
    "nearly coincident drops": (nearly_coincident, "drop"),
    "from one pole": (from_one_pole, "mv"),
    "from nearly one pole": (from_nearly_one_pole, "mv"),
    "short, from one pole": (short_from_one_pole, "mv"),
    "routes between two poles": (routes_between_two_poles, "mv"),
}


def study_of(name, count):
    """A trunk to the pole, and there `count` lines and as many customers, who take 100 kW in all."""
    draw, level = PILES[name]
    vertices, customers = draw(count, np.random.default_rng(1))
    is_mv = level == "mv"

    def layer(columns, shapes):
        return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=32719)

    ids = [f"{number:05}" for number in range(count)]
    trunk = shapely.linestrings([ORIGIN, ORIGIN + POLE])
    lines = {"id": ["trunk", *ids], "level": ["mv" if is_mv else "lv"] + [level] * count, "conductor": "4/0 ACSR"}
    loads = {"id": ids, "kwh": 876_000 / count, "level": "mv" if is_mv else "lv", "curve": "flat", "phases": "ABC"}
    network = {
        "sources": layer({"id": ["F"], "kv": 23.0 if is_mv else 0.4}, shapely.points([ORIGIN])),
        "lines": layer(lines, [trunk, *shapely.linestrings(ORIGIN + vertices)]),
        "customers": layer(loads, shapely.points(ORIGIN + customers)),
    }
    return {"period": {"start": "2023-03-01", "end": "2023-03-01"}, "network": network, "losses": {}}
