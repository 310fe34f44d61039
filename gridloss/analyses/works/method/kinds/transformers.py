"""Distribution transformers: a new unit at a site, or two sites that exchange theirs.

A site whose unit of rating S loses E₀ in its core and E_k in its windings would lose, with a unit of rating S′,

    E₀·P₀′/P₀ + E_k·(P_k′/P_k)·(S/S′)²

where P₀ is a unit's no-load loss and P_k its load loss at rated current.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from gridloss.analyses.works.method.state import State
from gridloss.analyses.works.method.work import Key, Saving, Site, Terms, Work
from gridloss.analyses.works.settings import TransformerOption
from gridloss.catalogue.tables import built_in
from gridloss.catalogue.transformers import fill_transformers
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.flow.loops import written
from gridloss.network.connections import THREE_PHASE
from gridloss.network.parameters import IDEAL_X_PCT
from gridloss.network.tree import bus_positions
from gridloss.settings.network import Edit
from gridloss.text import Text

PLATE = ["kva", "no_load_w", "load_loss_w", "x_pct", "i0_pct"]
# Each site offers its best few, so that another is at hand if one breaks a limit or goes to another site.
_ALTERNATIVES = 3
IDLE_PCT = 0.5
_SWAP = Text(
    "Replace the unit of {old:,g} kVA with a new one of {new:,g} kVA",
    "Reemplazar la unidad de {old:,g} kVA por una nueva de {new:,g} kVA",
)
_EXCHANGE = Text(
    "Exchange the unit of {own:,g} kVA at {here} with that of {other:,g} kVA at {there}",
    "Intercambiar la unidad de {own:,g} kVA de {here} con la de {other:,g} kVA de {there}",
)


def propose(state: State, terms: Terms, done: Sequence[Work], refused: Collection[Key]) -> list[Work]:
    changed = {site.id for work in done if work.kind == "transformers" for site in work.sites}
    sites = _sites(state, terms)
    sites = sites[~sites["name"].isin(changed)]
    settings, works = terms.settings.transformers, []
    is_priced = terms.settings.prices is not None
    if settings.options or not is_priced:
        for _, alike in sites.groupby(["n_phases", "kv_hv"]):
            works += _swaps(state, terms, alike, refused)
    if settings.exchanges and (settings.cost_per_site is not None or not is_priced):
        for _, alike in sites.groupby(["connection", "between", "kv_hv", "kv_lv"]):
            works += _exchanges(state, terms, alike, refused)
    return works


def _sites(state: State, terms: Terms) -> pd.DataFrame:
    """The sites with one unit from MV to LV and no tap changer: its plate, and what it loses."""
    net, figures = state.feeder.net, state.period.elements["trafo"]
    trafo = net["trafo"]
    primary, secondary = (net["bus"].iloc[bus_positions(net, "trafo", side)] for side in ("hv_bus", "lv_bus"))
    kva = trafo["sn_mva"] * 1000
    at_peak = state.elements_at_peak(terms)["trafo"]
    is_three_phase = trafo["connection"].isin(THREE_PHASE) & (trafo["phases"] == "ABC")
    sites = pd.DataFrame(
        {
            "name": trafo["name"],
            "connection": trafo["connection"],
            "between": trafo["phases"].astype(str).str.len() == 2,
            "n_phases": np.where(is_three_phase, 3, 1),
            "kv_hv": primary["vn_kv"].to_numpy(),
            "kv_lv": secondary["vn_kv"].to_numpy(),
            "kva": kva,
            "no_load_w": trafo["pfe_kw"] * 1000,
            "load_loss_w": trafo["vkr_percent"] * kva * 10,
            "x_pct": np.sqrt((trafo["vk_percent"] ** 2 - trafo["vkr_percent"] ** 2).clip(lower=0)),
            "i0_pct": trafo["i0_percent"],
            "assumed": trafo.reindex(columns=["no_load_assumed", "load_loss_assumed"]).eq(True).any(axis=1),
            "has_windings": written(trafo, "windings"),
            "plants_kw": trafo["name"].map(net["sgen"].groupby("transformer")["kw"].sum()).astype(float).fillna(0),
            "loading_pct": figures["loading_max_pct"],
            "core_kwh": figures["no_load_kwh"],
            "windings_kwh": figures["loss_kwh"] - figures["no_load_kwh"],
            "core_kw": at_peak["no_load_kwh"],
            "windings_kw": at_peak["loss_kwh"] - at_peak["no_load_kwh"],
        }
    )
    is_one_unit = (is_three_phase | trafo["connection"].isin(["single", "split"])) & ~written(trafo, "units")
    steps_down = (primary["level"] == "mv").to_numpy() & (secondary["level"] == "lv").to_numpy()
    is_plain = (trafo["kind"] == "transformer") & trafo["in_service"] & ~written(trafo, "control")
    # A unit that carries next to nothing is more likely one whose customers are missing from the data.
    is_known = (sites["load_loss_w"] > 0) & (sites["loading_pct"] >= IDLE_PCT)
    return sites[is_one_unit & steps_down & is_plain & is_known].round(dict.fromkeys(PLATE, 6))


def _savings(state: State, terms: Terms, sites: pd.DataFrame, units: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The kWh and the kW that each unit would save at each site: NaN where it would be overloaded."""

    def ratio(column: str) -> np.ndarray:
        own = sites[column].to_numpy(float)[:, None]
        return units[column].to_numpy(float) / np.where(own > 0, own, np.nan)

    def saved(core: str, windings: str, hours: int) -> np.ndarray:
        in_core = sites[core].to_numpy()[:, None] * (1 - ratio("no_load_w"))
        # A model may give its unit no core loss at all.
        in_core = np.where(np.isnan(in_core), -units["no_load_w"].to_numpy(float) * hours / 1000, in_core)
        return in_core + sites[windings].to_numpy()[:, None] * (1 - ratio("load_loss_w") / ratio("kva") ** 2)

    loading = sites["loading_pct"].to_numpy()[:, None]
    fits = loading / ratio("kva") <= np.maximum(loading, terms.settings.limits.loading_pct)
    # The plants behind it may not have run in the period.
    fits &= units["kva"].to_numpy(float) >= np.minimum(sites["plants_kw"], sites["kva"]).to_numpy()[:, None]
    kwh = saved("core_kwh", "windings_kwh", int(state.period.converged.sum()))
    return np.where(fits, kwh, np.nan), saved("core_kw", "windings_kw", 1)


def _leading(state: State, terms: Terms, kwh: np.ndarray, kw: np.ndarray, cost: np.ndarray) -> list[list[list[int]]]:
    """For each of the sites that gain most, the site and each unit that gains there, the best first."""
    gain = np.nan_to_num(terms.net_worth(Saving(kwh, kw), cost), nan=0)  # type: ignore[arg-type]
    gain[~(kwh > state.least_kwh / 2) | (cost > terms.budget)] = 0
    order = np.argsort(-gain, axis=1, kind="stable")
    best = np.argsort(-gain.max(axis=1, initial=0), kind="stable")[: 2 * terms.settings.max_works]
    return [[[site, unit] for unit in order[site, : (gain[site] > 0).sum()].tolist()] for site in best.tolist()]


def _best_few(works: Iterator[Work], refused: Collection[Key]) -> list[Work]:
    allowed = (work for work in works if work.key not in refused)
    return [work for _, work in zip(range(_ALTERNATIVES), allowed, strict=False)]


def _swaps(state: State, terms: Terms, sites: pd.DataFrame, refused: Collection[Key]) -> list[Work]:
    units = _new_units(
        terms.settings.transformers.options, int(sites["n_phases"].iloc[0]), float(sites["kv_hv"].iloc[0])
    )
    if units.empty:
        return []
    kwh, kw = _savings(state, terms, sites, units)
    cost = np.broadcast_to(units["cost"].fillna(0) + (terms.settings.transformers.cost_per_site or 0), kwh.shape)
    old, new = sites.to_dict("records"), units.to_dict("records")

    def swap(site: int, unit: int) -> Work:
        action = _SWAP.fill(old=old[site]["kva"], new=new[unit]["kva"])
        work = _work(state, [(old[site], new[unit])], action, Saving(kwh[site, unit], kw[site, unit]), cost[site, unit])
        return replace(work, assumes=work.assumes + ("new_unit",) * new[unit]["from_catalogue"])

    pairs = _leading(state, terms, kwh, kw, cost)
    return [work for own in pairs for work in _best_few((swap(*pair) for pair in own), refused)]


@lru_cache(32)
def _new_units(options: tuple[TransformerOption, ...], n_phases: int, kv_hv: float) -> pd.DataFrame:
    listed = [option.model_dump() for option in options]
    units = pd.DataFrame(listed) if listed else built_in("transformers")[["phases", "kva"]].drop_duplicates()
    units = units[units["phases"] == n_phases].reindex(columns=[*PLATE, "cost"]).astype(float)
    units["from_catalogue"] = units[["no_load_w", "load_loss_w"]].isna().any(axis=1)
    units = fill_transformers(units.assign(id="", n_phases=n_phases, kv_hv=kv_hv), Findings())
    return units.assign(i0_pct=units["no_load_w"] / units["kva"] / 10).round(dict.fromkeys(PLATE, 6))


def _exchanges(state: State, terms: Terms, sites: pd.DataFrame, refused: Collection[Key]) -> list[Work]:
    kwh, kw = (one_way + one_way.T for one_way in _savings(state, terms, sites, sites))
    cost = np.full(kwh.shape, 2 * (terms.settings.transformers.cost_per_site or 0))
    rows = sites.to_dict("records")

    def exchange(one: int, other: int) -> Work:
        first, second = sorted((rows[one], rows[other]), key=lambda site: site["name"])
        action = _EXCHANGE.fill(own=first["kva"], here=first["name"], other=second["kva"], there=second["name"])
        saving = Saving(kwh[one, other], kw[one, other])
        return _work(state, [(first, second), (second, first)], action, saving, cost[one, other])

    pairs = _leading(state, terms, kwh, kw, cost)
    works = (work for own in pairs for work in _best_few((exchange(*pair) for pair in own), refused))
    return list({work.key: work for work in works}.values())


def _work(state: State, moves: list[tuple[dict, dict]], action: Text, estimate: Saving, cost: float) -> Work:
    """Each move is a site, and the unit that it gets."""
    plates = {site["name"]: {column: unit[column] for column in PLATE} for site, unit in moves}
    return Work(
        kind="transformers",
        feeders=(state.feeder.name,),
        element=", ".join(plates),
        action=action,
        sites=tuple(Site("transformers", name) for name in plates),
        edits=tuple(Edit(layer="transformers", where={"id": name}, set=plate) for name, plate in plates.items()),
        estimate=estimate,
        cost=float(cost),
        quantity=len(plates),
        change=None if any(site["has_windings"] for site, _ in moves) else partial(_with_units, plates=plates),
        assumes=("transformer_losses",) * any(site["assumed"] for site, _ in moves),
    )


def _with_units(feeder: Feeder, plates: dict[str, dict[str, float]]) -> Feeder:
    trafo = feeder.net["trafo"].copy()
    for name, plate in plates.items():
        r_pct = plate["load_loss_w"] / plate["kva"] / 10
        ratings = {
            "sn_mva": plate["kva"] / 1000,
            "vkr_percent": r_pct,
            "vk_percent": np.hypot(r_pct, max(plate["x_pct"], IDEAL_X_PCT)),
            "pfe_kw": plate["no_load_w"] / 1000,
            "i0_percent": max(plate["i0_pct"], plate["no_load_w"] / plate["kva"] / 10),
        }
        trafo.loc[trafo["name"] == name, list(ratings)] = list(ratings.values())
    return replace(feeder, net={**feeder.net, "trafo": trafo})
