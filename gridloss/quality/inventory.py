"""What a feeder's network and bills amount to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.formulas import ratio
from gridloss.network.tree import bus_positions
from gridloss.quality.model import HOURS_A_MONTH, FeederModel
from gridloss.quality.observation import Observation, unusual
from gridloss.text import Text, some_of

# Fewer elements than this may be a sketch, or stand for many, and have no usual mean or share.
ENOUGH = 30
# Nominal voltages line to line that are in use, in kV, and how near to one a voltage must be to count as it.
_SYSTEM_KV = np.array([4.16, 11.4, 12, 12.47, 13.2, 13.8, 24.94, 34.5])
_ALSO_SYSTEMS_KV = np.array([2.3, 2.4, 6.6, 6.9, 20])
_SAME_KV = 0.004
_HOUSEHOLD_KWH_MONTH = 1000
_TOWN = 3000

_LINE_TO_LINE = Text("{kv:.4g} kV", "{kv:.4g} kV")


def observe_network(model: FeederModel, with_lv: bool) -> Iterator[Observation]:
    """`with_lv` says that the study means to model the LV lines."""
    yield from _source(model)
    yield from _lines(model, with_lv)
    yield from _transformers(model)
    yield from _customers(model)
    if with_lv:
        yield from _private(model)
    yield from _phases(model)
    yield from _plants_and_capacitors(model)


def percent(part: float, whole: float) -> float:
    return 100 * float(ratio(part, whole, otherwise=np.nan))


def _source(model: FeederModel) -> Iterator[Observation]:
    yield Observation("kv", model.kv, model.name)
    is_own_system = np.isclose(_ALSO_SYSTEMS_KV, model.kv, rtol=_SAME_KV).any()
    systems = _SYSTEM_KV[np.isclose(_SYSTEM_KV / np.sqrt(3), model.kv, rtol=_SAME_KV)]
    if len(systems) and not is_own_system:
        yield Observation("phase_voltage_kv", model.kv, model.name, _LINE_TO_LINE.fill(kv=systems[0]))


def _lines(model: FeederModel, with_lv: bool) -> Iterator[Observation]:
    by_level = dict(tuple(model.lines.groupby("level", observed=True)))
    for level in ("mv", "lv", "drop"):
        lines = by_level.get(level, model.lines.iloc[:0])
        example = lines["name"].iloc[0] if len(lines) else ""
        yield Observation(f"{level}_km", lines["length_km"].sum(), example, is_judged=len(lines) > 0)
        is_span = model.is_distribution[model.net["bus"].index.get_indexer(model.net["line"]["from_bus"][lines.index])]
        yield Observation(f"{level}_span_m", 1000 * lines["length_km"][is_span].mean(), example)
    km = model.lines.groupby("conductor", observed=True)["length_km"].sum().sort_values(ascending=False, kind="stable")
    yield Observation("conductors", len(km), detail=some_of(km.index))

    if with_lv and _are_single(model) and len(model.transformers):
        lv_km = model.lines["length_km"][model.lines["level"] != "mv"].sum()
        yield Observation("lv_m_per_customer", 1000 * lv_km / model.is_lv_customer.sum())
        yield from _circuits_without_lines(model)

    is_drop = ((model.net["line"]["level"] == "drop") & model.net["line"]["in_service"]).to_numpy(bool)
    if is_drop.sum() >= ENOUGH and not (model.feeder and model.feeder.by_kva):
        far_end = model.far_end("line")
        is_unused = is_drop & (far_end >= 0) & (model.below(np.ones(len(model.load_kwh)))[far_end] == 0)
        example = next(iter(model.net["line"]["name"][is_unused]), "")
        yield Observation("drops_unused_pct", percent(is_unused.sum(), is_drop.sum()), detail=example)


def _circuits_without_lines(model: FeederModel) -> Iterator[Observation]:
    """A building may hang from its own transformer, but few do."""
    line = model.net["line"]
    starts = bus_positions(model.net, "line", "from_bus")[line["in_service"].to_numpy(bool)]
    lines_below = model.summed_toward_source(np.bincount(starts, minlength=len(model.net["bus"])))
    shared = model.transformers[model.transformers["loads"] >= 5]
    if len(shared) >= 5:
        bare = shared[lines_below[shared["secondary"]] == 0]
        yield Observation("circuits_without_lines_pct", percent(len(bare), len(shared)), detail=some_of(bare["name"]))


def _transformers(model: FeederModel) -> Iterator[Observation]:
    units, load = model.transformers, model.net["load"]
    if units.empty:
        # At depth "mv", transformers are loads.
        standing = load["kva"].notna().to_numpy() & model.supplied
        units = pd.DataFrame({"name": load["name"], "kva": load["kva"], "load_kwh": model.load_kwh})[standing]
    yield Observation("transformers", len(units))
    yield Observation("transformer_kva", units["kva"].sum())
    if units.empty:
        return
    example = units["name"].iloc[0]
    loaded = units[units["load_kwh"] != 0]
    use = percent(loaded["load_kwh"].sum() / model.hours, loaded["kva"].sum())
    yield Observation("mean_load_pct", use, example, is_judged=len(loaded) >= 3)
    if "kv" not in units:
        return
    kva = units.groupby((units["kv"] * 1000).round())["kva"].sum().sort_values(ascending=False, kind="stable")
    example = units["name"][(units["kv"] * 1000).round() == kva.index[0]].iloc[0]
    others = some_of(f"{volts:g} V" for volts in kva.index) if len(kva) > 1 else ""
    yield Observation("lv_voltage_v", kva.index[0], example, others)

    public = units[~units["private"].to_numpy(bool)]
    customers = model.is_lv_customer.sum()
    if len(public) >= 10 and customers >= ENOUGH:
        unused = public[public["loads"] == 0]
        share = percent(len(unused), len(public))
        yield Observation("transformers_unused_pct", share, detail=some_of(unused["name"]))
    if len(public) and customers >= ENOUGH:
        yield Observation("kva_per_customer", public["kva"].sum() / customers, example, is_judged=_are_single(model))


def _are_single(model: FeederModel) -> bool:
    """Whether the LV loads are single customers, and not one for all those of a transformer."""
    return model.is_lv_customer.sum() >= max(ENOUGH, 3 * len(model.transformers))


def _customers(model: FeederModel) -> Iterator[Observation]:
    load = model.net["load"]
    names = load["name"].to_numpy()
    is_light = (load["class"] == "lighting").to_numpy()
    kwh_a_month = model.billed_kwh * HOURS_A_MONTH / model.hours
    yield Observation("customers", model.is_customer.sum())
    yield Observation("street_lights", is_light.sum())
    yield Observation("billed_kwh", model.billed_kwh.sum())
    yield Observation("mean_load_kw", model.mean_load_kw)
    if np.abs(model.load_kwh).sum() > 0:
        yield Observation("supplied_pct", 100 - percent(model.unserved_kwh, np.abs(model.load_kwh).sum()))
    if model.kv > 1 and model.mean_load_kw > 0:
        yield Observation("mean_current_a", model.mean_load_kw / (np.sqrt(3) * model.kv))

    is_billed = model.is_lv_customer & (model.billed_kwh != 0)
    if is_billed.any():
        # The median, since a few large customers would hide the unit of all the others.
        typical = np.median(kwh_a_month[is_billed])
        is_metered = bool(model.transformers["kva"].any()) or typical < 0 or _stand_alone(model)
        is_judged = _are_single(model) and is_metered
        yield Observation("customer_kwh_month", typical, names[is_billed][0], is_judged=is_judged)
    if model.is_customer.sum() >= ENOUGH and model.billed_kwh.any():
        is_idle = model.is_customer & (model.billed_kwh == 0)
        share = percent(is_idle.sum(), model.is_customer.sum())
        yield Observation("customers_idle_pct", share, next(iter(names[is_idle]), ""))
    if model.feeder and model.feeder.head.is_measured and is_billed.sum() >= _TOWN and not is_light.any():
        yield Observation("unlit_town", 1)
    if _are_single(model):
        is_single_phase = is_billed & load["phases"].isin(["A", "B", "C"]).to_numpy()
        kw = model.billed_kwh[is_single_phase] / model.hours
        yield from unusual("single_phase_kw", kw, load["name"][is_single_phase])
    if (is_lit := is_light & (model.billed_kwh != 0)).any():
        typical = np.median(kwh_a_month[is_lit])
        yield Observation("light_kwh_month", typical, names[is_lit][0], is_judged=is_lit.sum() >= ENOUGH)


def _stand_alone(model: FeederModel) -> bool:
    """Without transformers in the model, many loads on each bus are still single customers."""
    return model.is_lv_customer.sum() >= 3 * model.net["load"]["bus"].nunique() or model.kv <= 1


def _private(model: FeederModel) -> Iterator[Observation]:
    """What lies behind a private transformer is moved to its MV node."""
    if model.is_customer.sum() >= 10 * ENOUGH and not (model.feeder and model.feeder.by_kva):
        is_on_mv = model.net["bus"]["level"].to_numpy()[bus_positions(model.net, "load")] == "mv"
        is_small = (model.billed_kwh > 0) & (model.billed_kwh * HOURS_A_MONTH / model.hours < _HOUSEHOLD_KWH_MONTH)
        households = model.is_customer & model.supplied & is_on_mv & is_small
        yield Observation("households_on_mv_pct", percent(households.sum(), model.is_customer.sum()))


def _phases(model: FeederModel) -> Iterator[Observation]:
    """How far single-phase customers and transformers crowd on one phase, where all three are there to choose from."""
    bus_phases = model.net["bus"]["phases"].to_numpy()
    load, units = model.net["load"], model.transformers
    tree = model.tree
    # A customer's phase is chosen where its single-phase drop leaves the three-phase line.
    is_three_phase = bus_phases == "ABC"
    chosen_at = tree.nearest(is_three_phase)[bus_positions(model.net, "load")]
    is_lv = model.net["bus"]["level"].to_numpy() == "lv"
    single = load[model.is_lv_customer & model.supplied & (chosen_at >= 0) & is_lv[chosen_at]]
    on_trunk = units[is_three_phase[model.net["bus"].index.get_indexer(units["hv_bus"])]]
    for quantity, elements in (("customers_on_one_phase_pct", single), ("transformers_on_one_phase_pct", on_trunk)):
        counts = elements["phases"][elements["phases"].isin(["A", "B", "C"])].value_counts()
        if counts.sum() >= max(ENOUGH, len(elements) / 2):
            example = elements["name"][elements["phases"] == counts.index[0]].iloc[0]
            yield Observation(quantity, percent(counts.iloc[0], counts.sum()), example, counts.index[0])


def _plants_and_capacitors(model: FeederModel) -> Iterator[Observation]:
    plants, banks = model.net["sgen"], model.net["shunt"]
    yield Observation("generators", len(plants))
    yield Observation("generator_kw", plants["kw"].sum())
    yield Observation("generation_kwh", model.generated_kwh.sum())
    banks = banks[banks["in_service"].to_numpy(bool) & (banks["q_mvar"] < 0)]
    kvar = -1000 * banks["q_mvar"].sum()
    yield Observation("capacitor_kvar", abs(kvar))
    if kvar > 0 and model.mean_load_kw > 0:
        yield Observation("capacitors_over_load", kvar / model.mean_load_kw, banks["name"][banks["q_mvar"].idxmin()])
