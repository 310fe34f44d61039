"""Synthetic feeders sized after those of Honduras. Only their voltage, energy and generation are the published ones.

The source of honduras_mv_feeders.csv and of the totals here is the "Balance de Energía y Potencia" of ENEE
Distribución for April 2019: table 2, and the introduction and tables 7 and 8 of its annex 1.
"""

from importlib import resources
from typing import Any

import numpy as np
import pandas as pd

from gridloss.synthetic.circuits import MOST_LV_SPANS, SHOP_TO_HOME
from gridloss.synthetic.plan import FeederPlan
from gridloss.synthetic.poles import PoleRoutes, apportion
from gridloss.synthetic.practice import CENTRAL_AMERICA

MV_KM, MV_SPANS, LV_KM, CUSTOMERS = 33_587, 560_000, 29_506, 2_188_791
SPAN_M, LV_SPAN_M = 1000 * MV_KM / MV_SPANS, 40.0
# Bills as shares of all that enters the feeders, near those of table 2.
LV_BILLED_SHARE, MV_BILLED_SHARE = 0.49, 0.19
HOURS_IN_APRIL = 720
_LOAD_FACTOR, _SHOPS = 0.62, 0.08
_LV_SPANS_A_SITE = 9
# The trunk's voltage drop at peak. Beyond the first figure a regulator holds it up.
_REGULATED_DROP, _MOST_DROP = 0.05, 0.09


def published_feeders() -> pd.DataFrame:
    with (resources.files("gridloss.synthetic") / "honduras_mv_feeders.csv").open("rb") as file:
        return pd.read_csv(file)


def feeder_sizes(scale: float, rng: np.random.Generator) -> pd.DataFrame:
    """One row for each feeder of a country `scale` times the size, with its share of the lines and customers.

    A part of the country takes feeders evenly, long and short, with and without plants, to be like the whole.
    """
    table = published_feeders()
    table["mwh"] = table["energy_mwh"] + table["generation_mwh"]
    # No length is published by feeder. The long ones are taken to be those at 34.5 kV and those that lose most.
    table["loss_pct"] = (100 * table["loss_mwh"] / table["mwh"]).clip(1, 12)
    table["reach"] = np.where(table["kv"] > 15, 2.5, 1) * np.sqrt(table["mwh"]) * table["loss_pct"] ** 0.7
    count = max(round(scale * len(table)), 1)
    ranked = np.lexsort((table["reach"], table["generation_mw"] > 0))
    picked = ranked[((np.arange(count) + 0.5) * len(table) / count).astype(int)]
    sizes = table.iloc[np.sort(picked)].reset_index(drop=True)
    growth = scale * table["mwh"].sum() / sizes["mwh"].sum()

    substation, _ = pd.factorize(sizes["feeder"].str[:3])
    places = rng.uniform(300e3, 750e3, count) + 1j * rng.uniform(1480e3, 1730e3, count)
    return sizes.assign(
        name=[f"F{number:03}" for number in range(1, count + 1)],
        mwh=sizes["mwh"] * growth,
        generation_mw=sizes["generation_mw"] * growth,
        source=places[substation].round() + 5 * sizes.groupby(substation).cumcount(),
        spans=apportion(round(scale * MV_SPANS), sizes["reach"], least=20),
        lv_spans=apportion(round(scale * 1000 * LV_KM / LV_SPAN_M), np.sqrt(sizes["reach"] * sizes["mwh"]), least=20),
        customers=apportion(round(scale * CUSTOMERS), sizes["mwh"], least=20),
    )


def plan_feeder(size: Any, rng: np.random.Generator) -> FeederPlan:
    """A row of `feeder_sizes` as a trunk, three-phase branches and single-phase laterals."""
    peak_mw = size.mwh / HOURS_IN_APRIL / _LOAD_FACTOR
    light_a = CENTRAL_AMERICA.conductors["MV branch"][2]
    conductor = "MV branch" if 1000 * peak_mw / (3**0.5 * size.kv) < 0.7 * light_a else "MV trunk"
    r_ohm_km, x_ohm_km, _ = CENTRAL_AMERICA.conductors[conductor]
    drop_a_span = peak_mw * (r_ohm_km + 0.4 * x_ohm_km) * SPAN_M / 1000 / (2 * size.kv**2)
    trunk_spans = int(np.clip(min(2 * size.loss_pct / 100, _MOST_DROP) / drop_a_span, 4, 0.3 * size.spans))
    branch_spans = int(0.25 * size.spans)

    poles = PoleRoutes(size.source, rng)
    trunk = poles.grow(0, rng.uniform(0, 2 * np.pi), trunk_spans, SPAN_M, conductor, bend=0.3)
    branches = _side_runs(poles, trunk, branch_spans, 2 + int(np.sqrt(branch_spans) / 2), "MV branch", ["ABC"])
    lateral_spans = size.spans - trunk_spans - branch_spans
    _side_runs(poles, branches, lateral_spans, 3 * (1 + lateral_spans // 75), "MV lateral", ["A", "B", "C"])

    backbone = np.append(trunk, branches)
    april_kwh = 1000 * size.mwh
    count = 1 + int(size.mwh / 300)
    large = {
        "pole": rng.choice(backbone, count),
        "class": "industrial",
        "kwh": MV_BILLED_SHARE * april_kwh * rng.dirichlet(np.full(count, 3.0)),
    }
    plants = {"pole": [trunk[len(trunk) // 2]], "id": [f"{size.name}-PV"], "kw": [round(1000 * size.generation_mw)]}
    return FeederPlan(
        size.name,
        f"{size.name}-",
        size.kv,
        poles,
        _sites(poles, size, rng),
        pd.DataFrame(large),
        pd.DataFrame(plants).query("kw > 0"),
        switches=(trunk[0],),
        regulators=(trunk[len(trunk) // 3],) if trunk_spans * drop_a_span > _REGULATED_DROP else (),
        capacitors={trunk[2 * len(trunk) // 3]: 600.0} if peak_mw > 6 else {},
        lv_span_m=LV_SPAN_M,
    )


def _side_runs(
    poles: PoleRoutes, along: np.ndarray, spans: int, runs: int, conductor: str, phases: list[str]
) -> np.ndarray:
    """`spans` in all, in `runs` that leave evenly to the left and right of the poles `along`."""
    start = along[((np.arange(runs) + 0.5) * len(along) / runs).astype(int)]
    heading = poles.heading[start] + np.resize([1, -1], runs) * poles.rng.uniform(1.2, 1.9, runs)
    lengths = apportion(spans, poles.rng.uniform(0.4, 1.6, runs), least=1)
    return poles.grow(start, heading, lengths, SPAN_M, conductor, np.resize(phases, runs), bend=0.3)


def _sites(poles: PoleRoutes, size: Any, rng: np.random.Generator) -> pd.DataFrame:
    """Transformers all over the feeder, with more customers each in a town by the substation."""
    count = int(np.clip(size.lv_spans / _LV_SPANS_A_SITE, 1, len(poles) - 1))
    pole = np.sort(rng.choice(np.arange(1, len(poles)), count, replace=False))
    urban = np.exp(-np.abs(poles.place[pole] - size.source) / 4000)
    phases = poles.phases[pole]
    # Most transformers on the three-phase lines are single-phase too.
    single = (phases == "ABC") & (rng.random(count) > 0.2)
    phases[single] = np.resize(["A", "B", "C"], single.sum())
    kwh = 1000 * size.mwh * LV_BILLED_SHARE / size.customers / (1 + _SHOPS * (SHOP_TO_HOME - 1))
    sites = {
        "pole": pole,
        "phases": phases,
        "streets": urban > 0.3,
        "lv_spans": np.minimum(apportion(size.lv_spans, rng.uniform(0.5, 1.5, count), least=1), MOST_LV_SPANS),
        "customers": apportion(size.customers, (0.3 + urban) * rng.uniform(0.5, 1.5, count), least=1),
        "kwh": kwh / CENTRAL_AMERICA.season("residential")[3],
        "shops": _SHOPS,
        "lamps": 0.25,
    }
    return pd.DataFrame(sites)
