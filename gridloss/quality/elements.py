"""Single elements against their peers and their own other figures."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import pandas as pd

from gridloss.arrays import take
from gridloss.catalogue.transformers import catalogue_loss_w
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.network.schema import BUS_COLUMNS
from gridloss.network.tree import bus_positions
from gridloss.quality.conductors import observe_conductors
from gridloss.quality.inventory import ENOUGH, percent
from gridloss.quality.model import FeederModel
from gridloss.quality.observation import Observation, unusual
from gridloss.quality.ranges import QUANTITIES
from gridloss.text import Text, some_of

# No span is far too long while it is shorter than this, in km.
_ORDINARY_SPAN_KM = {"mv": 3.0, "lv": 0.5, "drop": 0.2}
# A plant or a bill that is less than this share of its feeder's load does not move the losses.
_LEAST_SHARE = 0.02
_DOMINANT_SHARE = 0.2
# Models give their switches and jumpers a length of 1 m, which is not tiny.
_TINY_KM = 0.00099
_LEAST_HOURS = 7 * 24
_COPY = r" \(\d+\)$"

_LARGEST = Text(
    "its largest load, {name}, is {share:.0f} % of it", "su mayor carga, {name}, es el {share:.0f} % del total"
)


def observe_elements(model: FeederModel) -> Iterator[Observation]:
    """Only the values that are outside their usual range: a feeder has thousands of elements."""
    yield from _copies(model)
    yield from _doubled_branches(model)
    yield from _bypassed_lines(model)
    yield from _line_lengths(model)
    is_judged = model.is_distribution[bus_positions(model.net, "line", "from_bus")]
    yield from observe_conductors(model.net["line"][is_judged & model.net["line"]["in_service"].to_numpy(bool)])
    yield from _transformer_losses(model)
    odd_bills = list(_bills(model))
    is_dominant = model.billed_kwh > _DOMINANT_SHARE * np.abs(model.billed_kwh).sum()
    dominant = set(model.net["load"]["name"][is_dominant])
    yield from (each._replace(dominates=each.element in dominant) for each in odd_bills)
    yield from _transformer_loads(model, {each.element for each in odd_bills})
    yield from _plants(model)
    banks = model.net["shunt"]
    is_mv = model.net["bus"]["level"].to_numpy()[bus_positions(model.net, "shunt")] == "mv"
    banks = banks[is_mv & model.is_distribution[bus_positions(model.net, "shunt")] & (banks["q_mvar"] < 0)]
    yield from unusual("bank_kvar", -1000 * banks["q_mvar"], banks["name"])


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


def _doubled_branches(model: FeederModel) -> Iterator[Observation]:
    """Some branches run in parallel, but not most of a feeder's."""
    for layer, table, figures in (
        ("lines", "line", ["length_km", "r_ohm_per_km"]),
        ("transformers", "trafo", ["sn_mva"]),
    ):
        branches = model.net[table][model.net[table]["in_service"].to_numpy(bool)]
        copies = branches["name"][branches.duplicated([*BUS_COLUMNS[table], "phases", *figures])]
        if len(copies) >= 5:
            yield Observation(f"{layer}_doubled_pct", percent(len(copies), len(branches)), detail=some_of(copies))


def _bypassed_lines(model: FeederModel) -> Iterator[Observation]:
    switch, line = model.net["switch"], model.net["line"]
    couplers = switch[(switch["et"] == "b") & switch["closed"].astype(bool)]
    if couplers.empty:
        return
    joined = {frozenset(ends) for ends in zip(couplers["bus"], couplers["element"], strict=True)}
    near = line[line["in_service"].to_numpy(bool) & line["from_bus"].isin([*couplers["bus"], *couplers["element"]])]
    for name, *ends in zip(near["name"], near["from_bus"], near["to_bus"], strict=True):
        if frozenset(ends) in joined:
            yield Observation("line_bypassed", 1, name)


def observe_undrawn_lengths(undrawn_ids: pd.Index, model: FeederModel) -> Iterator[Observation]:
    """Kilometres among metres become centimetres, and in these lines of the layer have no drawing to be held to."""
    spans = model.lines[model.lines["level"] != "drop"]
    tiny = spans["name"][(spans["length_km"] > 0) & (spans["length_km"] < _TINY_KM)]
    if len(tiny) < 3:
        return
    rows = np.unique(undrawn_ids.get_indexer(tiny))
    undrawn = undrawn_ids[rows[rows >= 0]]
    if len(undrawn) >= 3:
        yield Observation("tiny_spans_pct", percent(len(undrawn), len(spans)), detail=some_of(undrawn))


def _line_lengths(model: FeederModel) -> Iterator[Observation]:
    for level, lines in model.lines.groupby("level", observed=True):
        km = lines["length_km"]
        if len(lines) >= 5:
            longest_usual = np.quantile(km, 0.9 if len(lines) >= 20 else 0.5)
            long = lines[km > _ORDINARY_SPAN_KM[str(level)]]
            yield from unusual("length_over_peers", long["length_km"] / longest_usual, long["name"])


def _transformer_losses(model: FeederModel) -> Iterator[Observation]:
    units = model.transformers
    names, kva = units["name"], units["sn_mva"] * 1000
    dominant = set(names[kva > _DOMINANT_SHARE * kva.sum()])
    yield from (each._replace(dominates=each.element in dominant) for each in unusual("rating_kva", kva, names))
    watts = {"no_load_w": units["pfe_kw"] * 1000, "load_loss_w": units["vkr_percent"] * kva * 10}
    phases = np.where(units["phases"] == "ABC", 3, 1)
    kinds = list(zip(kva.round(3), phases.tolist(), units["vn_hv_kv"], strict=True))
    yield from unusual("load_over_no_load", watts["load_loss_w"] / watts["no_load_w"].replace(0, np.nan), names)
    for column, stated in watts.items():
        usual = np.array([_catalogue_w(column, *kind) for kind in kinds], float)
        yield from unusual(column.removesuffix("_w") + "_over_catalogue", stated.replace(0, np.nan) / usual, names)
    for name in names[(watts["no_load_w"] == 0) | (watts["load_loss_w"] == 0)]:
        yield Observation("stated_loss_w", 0, name)


@lru_cache(maxsize=4096)
def _catalogue_w(column: str, kva: float, phases: int, kv: float) -> float:
    return catalogue_loss_w(column, kva, phases, kv)[0] if kva > 0 else np.nan


def _transformer_loads(model: FeederModel, odd_customers: set[str]) -> Iterator[Observation]:
    """Not of those that are overloaded by one of the `odd_customers`, which is then the cause."""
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
            name = model.net["load"]["name"].iloc[row]
            if name in odd_customers and share > 80:
                continue
            detail = _LARGEST.fill(name=name, share=share)
        yield Observation("transformer_load_pct", unit.load_pct, unit.name, detail)


def _bills(model: FeederModel) -> Iterator[Observation]:
    """Among those large enough to matter: a customer against all the others, and a bill against its own others."""
    load, total_kwh = model.net["load"], np.abs(model.billed_kwh).sum()
    is_large = model.is_customer & (model.billed_kwh > _LEAST_SHARE / 10 * total_kwh)
    large = load[is_large]
    bills = large[list(MONTHLY_KWH)].to_numpy(float)
    is_monthly = (bills > 0).sum(axis=1) >= 4
    ordered = np.sort(np.nan_to_num(bills[is_monthly]), axis=1)
    yield from unusual("bill_over_own", ordered[:, -1] / ordered[:, -2], large["name"][is_monthly])

    if model.is_lv_customer.sum() >= ENOUGH:
        usual_kwh = np.quantile(model.billed_kwh[model.is_lv_customer], 0.99, method="lower")
        is_lv = model.is_lv_customer[is_large] & (usual_kwh > 0)
        yield from unusual("bills_over_peers", model.billed_kwh[is_large][is_lv] / usual_kwh, large["name"][is_lv])


def _plants(model: FeederModel) -> Iterator[Observation]:
    plants = model.net["sgen"]
    if model.feeder is None or model.hours < _LEAST_HOURS:
        return
    matters = (plants["kw"] >= _LEAST_SHARE * model.mean_load_kw) | (
        model.generated_kwh >= _LEAST_SHARE * model.mean_load_kw * model.hours
    )
    running = (matters & (plants["kw"] > 0)).to_numpy() & (model.generated_kwh > 0)
    factor_pct = 100 * model.generated_kwh[running] / model.hours / plants["kw"][running]
    yield from unusual("plant_factor_pct", factor_pct, plants["name"][running])
