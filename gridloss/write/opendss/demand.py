"""Loads and generators, with the shapes that they follow through the period."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from gridloss.demand.feeder import Feeder
from gridloss.demand.model import Demand
from gridloss.network.schema import LAYER_OF
from gridloss.write.opendss.names import Bus, Names, conductors, stated


@dataclass
class Shapes:
    """Load shapes by name: P in the real part, Q in the imaginary."""

    values: dict[str, np.ndarray] = field(default_factory=dict)

    def add(self, multipliers: np.ndarray) -> str:
        name = f"shape_{len(self.values) + 1}"
        self.values[name] = multipliers
        return name


@dataclass(frozen=True)
class Injection:
    """`element` is its class and name, and `kva` its complex power for each month, before its shape."""

    element: str
    settings: str
    kva: np.ndarray

    def power(self, month: int) -> str:
        return f"kw={self.kva[month].real:.8g} kvar={self.kva[month].imag:.8g}"


def injections(
    feeder: Feeder, demand: Demand, factors: np.ndarray, buses: dict[int, Bus], names: Names, shapes: Shapes
) -> Iterator[Injection]:
    """`factors` are those that match the head, by step: P's in the real part and Q's in the imaginary."""
    multipliers = demand.shapes * np.where(demand.scaled[:, None], factors, 1 + 1j)
    weights = demand.p_kw + 1j * demand.q_kvar
    on_curves = _on_curves(feeder, demand)
    shared: dict[tuple[int, int], str] = {}
    terms_of = pd.DataFrame({"generates": demand.generates, "row": demand.row}).groupby(["generates", "row"]).indices
    rows = {table: list(feeder.net[table].itertuples()) for table in ("load", "sgen")}
    for (generates, position), terms in terms_of.items():
        table = "sgen" if generates else "load"
        # A held load has one term for its P and another for its Q.
        of_p, of_q = (terms[part[terms].any(axis=1)] for part in (demand.p_kw, demand.q_kvar))
        if on_curves[terms[0]] and len(of_p) <= 1 and len(of_q) <= 1:
            pair = (demand.shape[[*of_p, *terms][0]], demand.shape[[*of_q, *terms][0]])
            if pair not in shared:
                shared[pair] = shapes.add(multipliers[pair[0]].real + 1j * multipliers[pair[1]].imag)
            shape, kva = shared[pair], weights[terms].sum(axis=0)
        else:
            by_step, own = weights[terms][:, demand.month], multipliers[demand.shape[terms]]
            series = (by_step.real * own.real + 1j * by_step.imag * own.imag).sum(axis=0)
            kw, kvar = (np.abs(part).max() for part in (series.real, series.imag))
            shape = shapes.add(series.real / (kw or 1) + 1j * series.imag / (kvar or 1))
            kva = np.full(weights.shape[1], complex(kw, kvar))
        row = rows[table][position]
        model = _voltage_model(row)
        # Only a load can follow the voltage in OpenDSS, so a generator that does is a negative one.
        kind = "Generator" if generates and not model else "Load"
        sign = -1 if generates and model else 1
        parts = _parts(row)
        for phases, share in parts:
            place = connection(buses[row.bus], phases, row.type == "delta", stated(row, "rated_pu", 1))
            name = names.new(kind, row.name, LAYER_OF[table], suffix=f"_{phases}" if len(parts) > 1 else "")
            settings = f"{place} {model or 'model=1'} {_limits(row, kind)} yearly={shape}"
            yield Injection(f"{kind}.{name}", settings, sign * share * kva)


def _parts(row: Any) -> list[tuple[str, float]]:
    """The phases and the share of each element that stands for a load: one, unless its power is unequal."""
    if not stated(row, "phase_shares"):
        return [(row.phases, 1.0)]
    shares = np.array(json.loads(row.phase_shares), float)
    places = list(row.phases)
    if row.type == "delta":
        places = ["AB", "BC", "AC"] if row.phases == "ABC" else [row.phases]
    return [(phases, share) for phases, share in zip(places, shares / shares.sum(), strict=True) if share]


def _voltage_model(row: Any) -> str | None:
    """None for constant power."""
    exponents = [stated(row, name) for name in ("p_exponent", "q_exponent")]
    if exponents != [None, None]:
        return f"model=4 cvrwatts={exponents[0] or 0:.9g} cvrvars={exponents[1] or 0:.9g}"
    shares = [[stated(row, f"const_{kind}_{power}_percent", 0) / 100 for kind in "zi"] for power in "pq"]
    if not np.any(shares):
        return None
    return f"model=8 zipv=[{' '.join(f'{z:.9g} {i:.9g} {1 - z - i:.9g}' for z, i in shares)} 0]"


def _limits(row: Any, kind: str) -> str:
    """OpenDSS turns a load into an impedance outside 0.95 to 1.05 pu unless told otherwise."""
    v_min_pu = stated(row, "v_min_pu", 0.3)
    limits = f"vminpu={v_min_pu:.9g} vmaxpu={stated(row, 'v_max_pu', 2):.9g}"
    return limits if kind == "Generator" else f"{limits} vlowpu={stated(row, 'v_low_pu', 0):.9g}"


def _on_curves(feeder: Feeder, demand: Demand) -> np.ndarray:
    """The mask of the terms whose element has no series of its own."""
    loads, generators = (np.isin(demand.row, list(feeder.recorded.get(table, ()))) for table in ("load", "sgen"))
    return ~np.where(demand.generates, generators, loads)


def connection(bus: Bus, phases: str, delta: bool, rated_pu: float = 1) -> str:
    """OpenDSS takes the voltage across a single-phase element, and otherwise √3 times a wye's phase voltage."""
    place = f"bus1={bus.on(conductors(phases))}"
    if delta and len(phases) > 1:
        return f"phases={3 if len(phases) == 3 else 1} {place} conn=delta kv={rated_pu * bus.kv_between:.9g}"
    return f"phases={len(phases)} {place} kv={rated_pu * bus.kv * (3**0.5 if len(phases) > 1 else 1):.9g}"
