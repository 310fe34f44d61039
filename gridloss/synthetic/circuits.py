"""What hangs from the transformers: LV poles, customers with their bills, and street lights."""

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.synthetic.plan import FeederPlan
from gridloss.synthetic.poles import spread
from gridloss.synthetic.practice import Practice
from gridloss.synthetic.shapes import RESIDENTIAL_BLOCKS

MOST_LV_SPANS = 32
SHOP_TO_HOME = 4.0
_CURVE_OF = {"commercial": "shop", "industrial": "plant", "irrigation": "pump"}


def _pattern(steps: list[tuple[complex, complex]]) -> tuple[np.ndarray, np.ndarray]:
    """The places of LV poles, in spans from the transformer, and their parents (-1 is the transformer)."""
    places = [place for place, _ in steps]
    return np.array(places), np.array([places.index(place - step) if place != step else -1 for place, step in steps])


# Any first part of a pattern is a whole circuit. Blocks are three spans long; a road's LV runs beside its MV.
_CROSS = [(way * span, way) for span in range(1, 5) for way in (1, -1, 1j, -1j)]
_SIDE_STREETS = [(corner + way * span, way) for span in range(1, 5) for corner in (3, -3) for way in (1j, -1j)]
_STREETS = _pattern(_CROSS + _SIDE_STREETS)
_ROAD = _pattern([(way * span, way) for span in range(1, MOST_LV_SPANS // 2 + 1) for way in (1 + 0j, -1 + 0j)])


def lv_poles(plan: FeederPlan) -> pd.DataFrame:
    """site, place, parent (a row of this table, or -1 for the transformer) and the place of that parent."""
    site, rank = spread(plan.sites["lv_spans"])
    pole, streets = plan.sites["pole"].to_numpy()[site], plan.sites["streets"].to_numpy()[site]
    origin = plan.poles.place[pole]
    offset, parent = (np.where(streets, grid[rank], road[rank]) for grid, road in zip(_STREETS, _ROAD, strict=True))
    place = origin + plan.lv_span_m * offset * np.exp(1j * plan.poles.heading[pole])
    parent = np.where(parent < 0, -1, np.arange(len(site)) - rank + parent)
    start = np.where(parent < 0, origin, place[parent])
    return pd.DataFrame({"site": site, "place": place, "parent": parent, "start": start})


def lv_customers(plan: FeederPlan, lv: pd.DataFrame, practice: Practice, rng: np.random.Generator) -> pd.DataFrame:
    """Homes and shops, each beside the span of the `lv` pole that feeds it."""
    sites = plan.sites
    site, rank = spread(sites["customers"])
    spans = sites["lv_spans"].to_numpy()
    pole = (np.cumsum(spans) - spans)[site] + rng.integers(spans[site])
    along = ((lv["place"] - lv["start"]) / plan.lv_span_m).to_numpy()[pole]
    aside = rng.uniform(-16, 10, len(site)) + 1j * rng.choice([-1, 1], len(site)) * rng.uniform(8, 24, len(site))

    shop = rng.random(len(site)) < sites["shops"].to_numpy()[site]
    kwh = sites["kwh"].to_numpy()[site] * np.where(shop, SHOP_TO_HOME, 1) * rng.lognormal(-0.15, 0.55, len(site))
    customers = bills(np.where(shop, "commercial", "residential"), kwh, practice, rng)
    phases = _customer_phases(sites["phases"].to_numpy()[site] == "ABC", rank, shop, kwh, practice)
    place = _apart(lv["place"].to_numpy()[pole] + along * aside)
    return customers.assign(site=site, pole=pole, place=place, phases=phases)


def _apart(place: np.ndarray) -> np.ndarray:
    """The same places in whole metres, no two alike: drops that ended together would close a loop."""
    place = place.round()
    while (taken := pd.Index(place).duplicated()).any():
        place[taken] += 1
    return place


def _customer_phases(
    three_phase: np.ndarray, rank: np.ndarray, shop: np.ndarray, kwh: np.ndarray, practice: Practice
) -> np.ndarray:
    """Small customers take the phases or legs in turn, the first a little more often. Large ones take all."""
    of_three = np.array(list("ABCABCABCA"), dtype=object)[rank % 10]
    of_single = np.array(list("AB") if practice.connection_single == "split" else [None, None], dtype=object)[rank % 2]
    phases = np.where(three_phase, of_three, of_single)
    phases[shop | (kwh > 500)] = None
    return phases


def street_lights(plan: FeederPlan, lv: pd.DataFrame, practice: Practice, rng: np.random.Generator) -> pd.DataFrame:
    lit = lv[rng.random(len(lv)) < plan.sites["lamps"].to_numpy()[lv["site"]]]
    columns = {"class": "lighting", "curve": "lamp", "kw": practice.lamp_kw}
    return pd.DataFrame({"site": lit["site"], "pole": lit.index, "place": lit["place"], **columns})


def bills(classes: np.ndarray, kwh: np.ndarray, practice: Practice, rng: np.random.Generator) -> pd.DataFrame:
    """Class, curve and twelve monthly bills in whole kWh, for customers who use about `kwh` a month."""
    names, which = np.unique(classes, return_inverse=True)
    seasons = np.array([practice.season(name) for name in names]).reshape(-1, 12)
    monthly = np.round(kwh[:, None] * seasons[which] * rng.uniform(0.88, 1.12, (len(kwh), 12)))
    limits = [upper for _, upper in RESIDENTIAL_BLOCKS.values()][:-1]
    home = np.array(list(RESIDENTIAL_BLOCKS), dtype=object)[np.searchsorted(limits, monthly.mean(axis=1))]
    other = np.array([_CURVE_OF.get(name) for name in names], dtype=object)[which]
    labels = {"class": names.astype(object)[which], "curve": np.where(classes == "residential", home, other)}
    return pd.DataFrame(labels | dict(zip(MONTHLY_KWH, monthly.T, strict=True)))
