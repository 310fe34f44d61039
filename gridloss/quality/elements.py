"""Single elements against their peers, their name and their own other figures."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from gridloss.arrays import take
from gridloss.catalogue.gauges import read_gauge
from gridloss.catalogue.transformers import catalogue_loss_w
from gridloss.catalogue.wires import wire_for
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.network.tree import bus_positions
from gridloss.quality.inventory import ENOUGH, percent
from gridloss.quality.model import FeederModel
from gridloss.quality.observation import Observation
from gridloss.quality.ranges import QUANTITIES
from gridloss.text import Text

# Jumpers and busbars are rightly given almost no resistance.
_SHORTEST_CONDUCTOR_KM = 0.2
# No span is far too long while it is shorter than this, in km.
_ORDINARY_SPAN_KM = {"mv": 3.0, "lv": 0.5, "drop": 0.2}
# A bare aluminium conductor's rating goes as A · (Ω/km)^0.64 ≈ 177, from ACSR 6 to 795 kcmil in the catalogue.
_RATING_EXPONENT = 0.64
_RATING_OF_ONE_OHM_A = 177
# A plant or a bill that is less than this share of its feeder's load does not move the losses.
_LEAST_SHARE = 0.02
_LEAST_HOURS = 7 * 24
_COPY = r" \(\d+\)$"

_OHM_KM = Text("{r:.4g} Ω/km against {expected:.4g}", "{r:.4g} Ω/km frente a {expected:.4g}")
_LARGEST = Text(
    "its largest load, {name}, is {share:.0f} % of it", "su mayor carga, {name}, es el {share:.0f} % del total"
)


def observe_elements(model: FeederModel) -> Iterator[Observation]:
    """Only the values that are outside their usual range: a feeder has thousands of elements."""
    yield from _copies(model)
    yield from _line_lengths(model)
    yield from _conductors(model)
    yield from _transformer_losses(model)
    yield from _transformer_loads(model)
    yield from _bills(model)
    yield from _plants(model)
    banks = model.net["shunt"]
    is_mv = model.net["bus"]["level"].to_numpy()[bus_positions(model.net, "shunt")] == "mv"
    banks = banks[is_mv & (banks["q_mvar"] < 0)]
    yield from _unusual("bank_kvar", -1000 * banks["q_mvar"], banks["name"])


def _unusual(quantity: str, values: pd.Series | np.ndarray, names: pd.Series) -> Iterator[Observation]:
    values = np.asarray(values, float)
    low, high = QUANTITIES[quantity].usual
    for position in np.flatnonzero((values < low) | (values > high)):
        yield Observation(quantity, values[position], names.iloc[position])


def _copies(model: FeederModel) -> Iterator[Observation]:
    """Rows that repeat another's node and figures, and also its id or else a whole year of varying bills."""
    for quantity, table, columns in (
        ("customer_copies", "load", ["kwh", "kw", "p_mw", *MONTHLY_KWH]),
        ("generator_copies", "sgen", ["kwh", "kw", "p_mw", *MONTHLY_KWH]),
        ("capacitor_copies", "shunt", ["q_mvar"]),
    ):
        elements = model.net[table]
        elements = elements[elements["bus"].duplicated(keep=False)]
        figures = elements[["bus", *columns]]
        repeated = elements[figures.duplicated(keep=False)]
        if repeated.empty:
            continue
        identity = repeated["name"].str.replace(_COPY, "", regex=True)
        if table == "load":
            bills = repeated[list(MONTHLY_KWH)]
            is_varied = (bills.nunique(axis="columns") >= 6) & (repeated["class"] != "lighting")
            identity = identity.mask(is_varied, "")
        keys = repeated[["bus", *columns]].assign(identity=identity)
        for name in repeated["name"][keys.duplicated()]:
            yield Observation(quantity, 2, name)


def _line_lengths(model: FeederModel) -> Iterator[Observation]:
    for level, lines in model.lines.groupby("level", observed=True):
        km = lines["length_km"]
        if len(lines) >= 5:
            longest_usual = np.quantile(km, 0.9 if len(lines) >= 20 else 0.5)
            long = lines[km > _ORDINARY_SPAN_KM[str(level)]]
            yield from _unusual("length_over_peers", long["length_km"] / longest_usual, long["name"])


def _conductors(model: FeederModel) -> Iterator[Observation]:
    columns = ["conductor", "level", "r_ohm_per_km", "x_ohm_per_km", "r0_ohm_per_km", "x0_ohm_per_km", "max_i_ka"]
    line = model.net["line"]
    # Exactly 1 km is how models give a section's whole impedance.
    is_judged = line["in_service"].to_numpy(bool) & (line["length_km"] != 1).to_numpy()
    used = line.reindex(columns=[*columns, "name", "length_km"])[is_judged]
    is_named = used["conductor"].notna()
    kinds = used[is_named].groupby(columns, dropna=False, observed=True)["length_km"].sum().reset_index()
    yield from _impedances(kinds[kinds["length_km"] >= _SHORTEST_CONDUCTOR_KM], with_gauges=True)
    own = used[~is_named & (used["length_km"] >= _SHORTEST_CONDUCTOR_KM / 10)]
    for observation in _impedances(own.assign(conductor=own["name"]), with_gauges=False):
        yield observation._replace(layer="lines")


def _impedances(kinds: pd.DataFrame, with_gauges: bool) -> Iterator[Observation]:
    if kinds.empty:
        return
    names, r = kinds["conductor"], kinds["r_ohm_per_km"]
    yield from _unusual("r_ohm_km", r, names)
    yield from _unusual("x_ohm_km", kinds["x_ohm_per_km"].where(kinds["x_ohm_per_km"] > 0), names)
    z0 = np.hypot(kinds["r0_ohm_per_km"], kinds["x0_ohm_per_km"])
    yield from _unusual("z0_over_z", z0.where(z0 > 0) / np.hypot(r, kinds["x_ohm_per_km"]), names)
    by_gauge = np.full(len(kinds), np.nan)
    if with_gauges:
        by_gauge[:] = [_gauge_ohm_km(*kind) for kind in zip(names, kinds["level"], r, strict=True)]
    # Models that state no rating often hold 1 kA or more.
    rated_a = (1000 * kinds["max_i_ka"]).where(kinds["max_i_ka"] < 1)
    by_rating = (_RATING_OF_ONE_OHM_A / rated_a) ** (1 / _RATING_EXPONENT)
    for quantity, expected in (("r_over_gauge", by_gauge), ("r_over_rating", by_rating.to_numpy(float))):
        low, high = QUANTITIES[quantity].usual
        for name, ohm_km, usual in zip(names, r, expected, strict=True):
            if ohm_km / usual < low or ohm_km / usual > high:
                yield Observation(quantity, ohm_km / usual, name, _OHM_KM.fill(r=ohm_km, expected=usual))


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


def _transformer_losses(model: FeederModel) -> Iterator[Observation]:
    units = model.transformers
    names, kva = units["name"], units["sn_mva"] * 1000
    yield from _unusual("rating_kva", kva, names)
    watts = {"no_load_w": units["pfe_kw"] * 1000, "load_loss_w": units["vkr_percent"] * kva * 10}
    phases = np.where(units["phases"] == "ABC", 3, 1)
    kinds = list(zip(kva.round(3), phases.tolist(), units["vn_hv_kv"], strict=True))
    yield from _unusual("load_over_no_load", watts["load_loss_w"] / watts["no_load_w"].replace(0, np.nan), names)
    for column, stated in watts.items():
        usual = np.array([_catalogue_w(column, *kind) for kind in kinds], float)
        yield from _unusual(column.removesuffix("_w") + "_over_catalogue", stated.replace(0, np.nan) / usual, names)
    for name in names[(watts["no_load_w"] == 0) | (watts["load_loss_w"] == 0)]:
        yield Observation("stated_loss_w", 0, name)


@lru_cache(maxsize=4096)
def _catalogue_w(column: str, kva: float, phases: int, kv: float) -> float:
    return catalogue_loss_w(column, kva, phases, kv)[0] if kva > 0 else np.nan


def _transformer_loads(model: FeederModel) -> Iterator[Observation]:
    units = model.transformers
    units = units.assign(load_pct=100 * units["load_kwh"] / model.hours / units["kva"])
    overloaded = units[units["load_pct"] > QUANTITIES["transformer_load_pct"].usual[1]]
    if overloaded.empty:
        return
    is_secondary = np.zeros(len(model.net["bus"]), bool)
    is_secondary[units["secondary"]] = True
    fed_from = take(model.tree.nearest(is_secondary), bus_positions(model.net, "load"), missing=-1)
    largest = pd.Series(model.load_kwh).groupby(fed_from).idxmax()
    for unit in overloaded.itertuples():
        detail: Text | str = ""
        if unit.secondary in largest.index:
            row = largest[unit.secondary]
            share = percent(model.load_kwh[row], unit.load_kwh)
            detail = _LARGEST.fill(name=model.net["load"]["name"].iloc[row], share=share)
        yield Observation("transformer_load_pct", unit.load_pct, unit.name, detail)


def _bills(model: FeederModel) -> Iterator[Observation]:
    """Among those large enough to matter: a customer against all the others, and a bill against its own others."""
    load, total_kwh = model.net["load"], np.abs(model.billed_kwh).sum()
    is_large = model.is_customer & (model.billed_kwh > _LEAST_SHARE / 10 * total_kwh)
    large = load[is_large]
    bills = large[list(MONTHLY_KWH)].to_numpy(float)
    is_monthly = (bills > 0).sum(axis=1) >= 4
    ordered = np.sort(np.nan_to_num(bills[is_monthly]), axis=1)
    yield from _unusual("bill_over_own", ordered[:, -1] / ordered[:, -2], large["name"][is_monthly])

    if model.is_lv_customer.sum() >= ENOUGH:
        usual_kwh = np.quantile(model.billed_kwh[model.is_lv_customer], 0.99, method="lower")
        is_lv = model.is_lv_customer[is_large] & (usual_kwh > 0)
        yield from _unusual("bills_over_peers", model.billed_kwh[is_large][is_lv] / usual_kwh, large["name"][is_lv])


def _plants(model: FeederModel) -> Iterator[Observation]:
    plants = model.net["sgen"]
    if model.feeder is None or model.hours < _LEAST_HOURS:
        return
    matters = (plants["kw"] >= _LEAST_SHARE * model.mean_load_kw) | (
        model.generated_kwh >= _LEAST_SHARE * model.mean_load_kw * model.hours
    )
    running = (matters & (plants["kw"] > 0)).to_numpy() & (model.generated_kwh > 0)
    factor_pct = 100 * model.generated_kwh[running] / model.hours / plants["kw"][running]
    yield from _unusual("plant_factor_pct", factor_pct, plants["name"][running])
