"""The sample utility, in the style of central Chile: a town's feeder and a long rural one. None of it exists."""

import geopandas as gpd
import numpy as np
import pandas as pd

from gridloss.synthetic.feeder import Layers, feeder_layers, join_layers, points, segments
from gridloss.synthetic.plan import FeederPlan
from gridloss.synthetic.poles import PoleRoutes
from gridloss.synthetic.practice import CHILE

TOWN, RURAL = "Pueblo", "Campo"
KV = 13.2
SUBSTATION = 288_130 + 6_110_170j
EAST, NORTH, SOUTH = 0.0, np.pi / 2, -np.pi / 2
# Town poles are half a block apart, and transformers three blocks.
_TOWN_SPAN_M, _TOWN_PITCH = 60.0, 6
_RURAL_SPAN_M = 110.0


def sample_layers(rng: np.random.Generator) -> Layers:
    town, rural = _town(rng), _countryside(rng)
    feeders = [feeder_layers(plan, CHILE, rng) for plan in (town, rural)]
    return join_layers([*feeders, _tie(town, rural)]) | {"conductors": CHILE.conductor_table()}


def _town(rng: np.random.Generator) -> FeederPlan:
    """An avenue from the substation, and five streets across it. Density falls away from the square."""
    poles = PoleRoutes(SUBSTATION, rng)
    approach = poles.grow(0, EAST, 20, _TOWN_SPAN_M, "AAAC 120")
    avenue = poles.grow(approach[-1], EAST, 5 * _TOWN_PITCH, _TOWN_SPAN_M, "AAAC 120")
    corners = avenue[_TOWN_PITCH - 1 :: _TOWN_PITCH]
    streets = [
        poles.grow(corners, way, np.array(reach) * _TOWN_PITCH, _TOWN_SPAN_M, "Cu 25")
        for way, reach in ((NORTH, (1, 2, 2, 2, 1)), (SOUTH, (1, 1, 2, 2, 1)))
    ]
    estate = poles.grow(approach[9], NORTH, 9, _TOWN_SPAN_M, "AAAC 70")

    pole = np.concatenate([corners, *(street[_TOWN_PITCH - 1 :: _TOWN_PITCH] for street in streets)])
    central = np.exp(-((np.abs(poles.place[pole] - poles.place[corners[2]]) / 520) ** 2))
    sites = {
        "pole": pole,
        "phases": "ABC",
        "streets": True,
        "lv_spans": np.where(central > 0.2, 32, 16),
        "customers": np.round((32 + 135 * central) * rng.uniform(0.85, 1.15, len(pole))).astype(int),
        "kwh": 185 + 60 * central,
        "shops": 0.03 + 0.17 * central,
        "lamps": 0.5,
    }
    large = {
        "pole": [estate[4], estate[-1], avenue[14]],
        "class": ["industrial", "industrial", "commercial"],
        "kwh": [45_000, 70_000, 25_000],
    }
    switches = (approach[2], avenue[20], estate[0])
    return FeederPlan(TOWN, "P", KV, poles, pd.DataFrame(sites), pd.DataFrame(large), switches=switches, v_pu=1.02)


def _countryside(rng: np.random.Generator) -> FeederPlan:
    """A trunk of 22 km down a valley, with villages, farms on two-phase laterals, pumps and two solar plants."""
    poles = PoleRoutes(SUBSTATION - 30j, rng)
    near = poles.grow(0, -0.9, 100, _RURAL_SPAN_M, "AAAC 70", bend=0.25)
    trunk = np.append(near, poles.grow(near[-1], -0.6, 100, _RURAL_SPAN_M, "Cu 25", bend=0.3))
    forks = trunk[[60, 140]]
    branches = poles.grow(forks, poles.heading[forks] + [-1.3, 1.3], 24, _RURAL_SPAN_M, "Cu 25", bend=0.2)
    taps = trunk[[28, 44, 78, 104, 120, 158, 174, 190]]
    sides, pairs = np.resize([1.5, -1.5], len(taps)), np.resize(["AB", "BC", "AC"], len(taps))
    laterals = poles.grow(taps, poles.heading[taps] + sides, 15, _RURAL_SPAN_M, "Cu 16", pairs, bend=0.25)

    farms = np.concatenate([laterals[4::5], trunk[[20, 52, 70, 130, 166, 182]]])
    villages = np.array([*trunk[[86, 90, 110, 114, 146, 186]], branches[11], branches[31]])
    farm_sites = {
        "pole": farms,
        "phases": poles.phases[farms],
        "streets": False,
        "lv_spans": rng.integers(3, 8, len(farms)),
        "customers": rng.integers(4, 13, len(farms)),
        "kwh": 190.0,
        "shops": 0.03,
        "lamps": 0.1,
    }
    village_sites = {
        "pole": villages,
        "phases": "ABC",
        "streets": True,
        "lv_spans": 16,
        "customers": rng.integers(70, 130, len(villages)),
    }
    village_sites |= {"kwh": 230.0, "shops": 0.1, "lamps": 0.5}
    sites = pd.concat([pd.DataFrame(farm_sites), pd.DataFrame(village_sites)], ignore_index=True)
    large = {
        "pole": [trunk[36], branches[23], trunk[124], branches[36], trunk[170], trunk[199]],
        "class": ["industrial", "irrigation", "industrial", "irrigation", "industrial", "irrigation"],
        "kwh": [120_000, 45_000, 140_000, 40_000, 70_000, 35_000],
    }
    plants = {"pole": [trunk[96], branches[-1]], "id": ["PMGD-1", "PMGD-2"], "kw": [1800.0, 700.0]}
    return FeederPlan(
        RURAL,
        "C",
        KV,
        poles,
        sites,
        pd.DataFrame(large),
        pd.DataFrame(plants),
        switches=(trunk[2], trunk[134], branches[0], branches[24]),
        regulators=(trunk[100],),
        capacitors={trunk[150]: 300.0},
    )


def _tie(town: FeederPlan, rural: FeederPlan) -> Layers:
    """A line from the town's southern edge to the rural trunk, with an open switch halfway."""
    here = int(np.argmin(town.poles.place.imag + 0.1 * town.poles.place.real))
    there = int(
        np.argmin(np.where(rural.poles.phases == "ABC", np.abs(rural.poles.place - town.poles.place[here]), np.inf))
    )
    ends = np.array([town.poles.place[here], rural.poles.place[there]])
    middle = np.full(2, ends.mean())
    lines = {
        "id": ["TIE-P", "TIE-C"],
        "feeder": [TOWN, RURAL],
        "level": "mv",
        "conductor": "AAAC 70",
        "phases": "ABC",
        "from_node": [f"{town.code}m{here + 1}", f"{rural.code}m{there + 1}"],
        "to_node": ["Ptie", "Ctie"],
    }
    switch = {"id": ["TIE"], "feeder": TOWN, "closed": False, "from_node": "Ptie", "to_node": "Ctie"}
    return {
        "lines": gpd.GeoDataFrame(lines, geometry=segments(ends, middle), crs=CHILE.crs),
        "switches": gpd.GeoDataFrame(switch, geometry=points(middle[:1]), crs=CHILE.crs),
    }
