"""What the layers alone amount to, in a study that builds no network from them."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd

from gridloss.network.schema import mean_kw
from gridloss.quality.conductors import observe_conductors
from gridloss.quality.inventory import ENOUGH
from gridloss.quality.model import HOURS_A_MONTH, HOURS_A_YEAR
from gridloss.quality.observation import Observation

# The feeder of the elements that name none.
UNNAMED = "all"


def observe_layers(layers: Mapping[str, pd.DataFrame]) -> dict[str, list[Observation]]:
    """By the feeder that each element names."""
    observed: dict[str, list[Observation]] = {}
    observe_lines = partial(_lines, conductors=layers["conductors"].set_index("id"))
    for name, observe in (("lines", observe_lines), ("transformers", _transformers), ("customers", _customers)):
        layer = layers[name]
        for feeder, elements in layer.groupby(layer["feeder"].fillna(UNNAMED)):
            observed.setdefault(feeder, []).extend(observe(elements))
    return dict(sorted(observed.items()))


def _lines(lines: pd.DataFrame, conductors: pd.DataFrame) -> Iterator[Observation]:
    for level, spans in lines.groupby("level"):
        # A line may be drawn whole, and not span by span, since nothing is joined to it.
        yield Observation(f"{level}_km", spans["length_m"].sum() / 1000, is_judged=False)
        yield Observation(
            f"{level}_span_m", spans["length_m"].mean(), spans["id"].iloc[0], is_judged=len(spans) >= ENOUGH
        )
    yield Observation("conductors", lines["conductor"].nunique())
    stated = {
        name: lines[column].fillna(lines["conductor"].map(conductors[column]))
        for name, column in (("r_ohm_per_km", "r_ohm_km"), ("x_ohm_per_km", "x_ohm_km"))
    }
    described = lines[["conductor", "level"]].assign(name=lines["id"], length_km=lines["length_m"] / 1000, **stated)
    yield from observe_conductors(described)


def _transformers(transformers: pd.DataFrame) -> Iterator[Observation]:
    yield Observation("transformers", len(transformers))
    yield Observation("transformer_kva", transformers["kva"].sum())


def _customers(customers: pd.DataFrame) -> Iterator[Observation]:
    kw = mean_kw(customers)
    is_light = (customers["class"] == "lighting").to_numpy()
    yield Observation("customers", (~is_light).sum())
    yield Observation("street_lights", is_light.sum())
    yield Observation("billed_kwh", kw.sum() * HOURS_A_YEAR)
    is_billed = ~is_light & (customers["level"] == "lv").to_numpy() & (kw != 0)
    if is_billed.any():
        typical = np.median(kw[is_billed]) * HOURS_A_MONTH
        example = customers["id"][is_billed].iloc[0]
        yield Observation("customer_kwh_month", typical, example, is_judged=is_billed.sum() >= ENOUGH)
