"""A conductor's impedance against what is usual, its gauge and its rating."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from gridloss.catalogue.gauges import read_gauge
from gridloss.catalogue.wires import wire_for
from gridloss.formulas import ohm_km_for_rating
from gridloss.quality.observation import Observation, unusual
from gridloss.text import Text

# Jumpers and busbars are rightly given almost no resistance.
_SHORTEST_CONDUCTOR_KM = 0.2
_OHM_KM = Text("{r:.4g} Ω/km against {expected:.4g}", "{r:.4g} Ω/km frente a {expected:.4g}")


def observe_conductors(line: pd.DataFrame) -> Iterator[Observation]:
    """`line` has the columns of the net's table. Lines that name no conductor are judged one by one."""
    columns = ["conductor", "level", "r_ohm_per_km", "x_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km", "max_i_ka"]
    # Exactly 1 km is how models give a section's whole impedance.
    is_judged = line["length_km"] != 1
    used = line.reindex(columns=[*columns, "name", "length_km"])[is_judged]
    is_named = used["conductor"].notna()
    kinds = used[is_named].groupby(columns, dropna=False, observed=True)["length_km"].sum().reset_index()
    yield from _impedances(kinds[kinds["length_km"] >= _SHORTEST_CONDUCTOR_KM], with_gauges=True)
    yield from _all_mv(kinds[kinds["level"] == "mv"])
    own = used[~is_named & (used["length_km"] >= _SHORTEST_CONDUCTOR_KM / 10)]
    for observation in _impedances(own.assign(conductor=own["name"]), with_gauges=False):
        yield observation._replace(layer="lines")


def _all_mv(kinds: pd.DataFrame) -> Iterator[Observation]:
    """One conductor's rating says little of its resistance, but those of several, weighed by their length, say more."""
    rated = kinds[kinds["max_i_ka"] < 1]
    if rated["max_i_ka"].nunique() >= 3 and rated["length_km"].sum() > 0:
        by_rating = ohm_km_for_rating(1000 * rated["max_i_ka"].to_numpy(float))
        times = np.quantile(rated["r_ohm_per_km"] / by_rating, 0.5, weights=rated["length_km"], method="inverted_cdf")
        yield Observation("mv_r_over_rating", float(times))


def _impedances(kinds: pd.DataFrame, with_gauges: bool) -> Iterator[Observation]:
    if kinds.empty:
        return
    names, r = kinds["conductor"], kinds["r_ohm_per_km"]
    yield from unusual("r_ohm_km", r, names)
    yield from unusual("x_ohm_km", kinds["x_ohm_per_km"].where(kinds["x_ohm_per_km"] > 0), names)
    z0 = np.hypot(kinds["r0_ohm_per_km"], kinds["x0_ohm_per_km"])
    yield from unusual("z0_over_z", z0.where(z0 > 0) / np.hypot(r, kinds["x_ohm_per_km"]), names)
    by_gauge = np.full(len(kinds), np.nan)
    if with_gauges:
        by_gauge[:] = [_gauge_ohm_km(*kind) for kind in zip(names, kinds["level"], r, strict=True)]
    # Models that state no rating often hold 1 kA or more.
    rated_a = (1000 * kinds["max_i_ka"]).where(kinds["max_i_ka"] < 1)
    by_rating = ohm_km_for_rating(rated_a.to_numpy(float))
    for quantity, expected in (("r_over_gauge", by_gauge), ("r_over_rating", by_rating)):
        # One conductor's name may come with several ratings.
        usual_of = dict(zip(zip(names, r / expected, strict=True), expected, strict=True))
        for each in unusual(quantity, r / expected, names):
            usual = usual_of[each.element, each.value]
            yield each._replace(detail=_OHM_KM.fill(r=each.value * usual, expected=usual))


@lru_cache(maxsize=4096)
def _gauge_ohm_km(name: str, level: str, stated_ohm_km: float) -> float:
    """NaN unless the name gives a size and a material. A bare 6 is AWG or mm², whichever suits the stated value."""
    gauge = read_gauge(str(name))
    if gauge is None or gauge.material is None:
        return np.nan
    readings = [gauge]
    if not gauge.has_unit and gauge.size.isdecimal() and int(gauge.size) > 0:
        readings.append(replace(gauge, unit="mm2"))
    return min((wire_for(each, level).r_ohm_km for each in readings), key=lambda ohm: abs(1 - stated_ohm_km / ohm))
