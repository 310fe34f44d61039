"""The solver alone on a synthetic feeder's year, against power-grid-model's batch methods and a `runpp` loop.

    python benchmarks/solver.py [--nodes 2000] [--hours 8760] [--threads N]

A load stands on one node in four, on all three phases or on a single one, and follows one of six noisy shapes, so no
two hours are alike. Both are timed from their own input to hourly losses, on the same threads, and stop at 1e-6.
power-grid-model is asked for the source's power only, and its table of loads by hours is made beforehand; gridloss also
gathers every element's loss, loading and voltages. `runpp` is timed on a sample of the hours.
"""

import argparse
import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandapower as pp
import pandas as pd
import power_grid_model as pgm
from measuring import best_of, machine

from gridloss.flow import circuit_of
from gridloss.flow.threads import THREADS
from gridloss.network.pandapower.export import to_pandapower
from gridloss.running.data import StudyData
from gridloss.study.load import study_from_dict

KV, SHAPES, TOLERANCE = 13.8, 6, 1e-6
METHODS = ("iterative_current", "newton_raphson")


def make_feeder(nodes, hours, balanced):
    random = np.random.default_rng(1)
    child = np.arange(1, nodes)
    parent = np.where(random.random(nodes - 1) < 0.9, child - 1, (random.random(nodes - 1) * child).astype(int))
    loaded = random.choice(child, nodes // 4, replace=False)
    tables = {
        "sources": {"id": ["F"], "kv": KV, "node": 0},
        "conductors": {"id": ["c"], "r_ohm_km": 0.3, "x_ohm_km": 0.4, "r0_ohm_km": 0.5, "x0_ohm_km": 1.4, "c_nf_km": 0},
        "lines": {
            "from_node": parent,
            "to_node": child,
            "conductor": "c",
            "length_m": random.uniform(30, 120, nodes - 1),
        },
        "customers": {
            "node": loaded,
            "level": "mv",
            "kwh": random.gamma(2, 2e7 / len(loaded), len(loaded)),
            "phases": "ABC" if balanced else random.choice(list("ABC"), len(loaded)),
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, columns in tables.items():
            pd.DataFrame(columns).to_csv(Path(folder, f"{name}.csv"), index=False)
        keys = {
            "period": {"start": "2023-01-01", "end": "2023-12-31"},
            "network": {name: f"{name}.csv" for name in tables},
        }
        (feeder,) = StudyData(study_from_dict(keys, Path(folder))).feeders()
    demand = feeder.demand.at(np.arange(hours))
    daily = 1 + 0.4 * np.sin(2 * np.pi * (np.arange(hours) / 24 + random.random((SHAPES, 1)) / 4))
    shapes, shape = daily * random.uniform(0.8, 1.2, daily.shape), random.integers(SHAPES, size=len(demand.row))
    return feeder.net, replace(demand, shapes=shapes, scaled=np.ones(SHAPES, bool), shape=shape)


def by_hour(demand):
    """P and Q in kW, hours × loads."""
    return (weights[:, demand.month].T * demand.shapes[demand.shape].T for weights in (demand.p_kw, demand.q_kvar))


def power_grid_model(net, demand, balanced, threads, method):
    line, first_id, arrays = net["line"], 0, {}
    kind, (p_kw, q_kvar) = "sym_load" if balanced else "asym_load", by_hour(demand)
    ends = {"from_node": line["from_bus"], "to_node": line["to_bus"], "from_status": 1, "to_status": 1}
    ohms = {
        f"{part}{order or 1}": line[f"{part}{order}_ohm_per_km"] * line["length_km"]
        for part in "rx"
        for order in ("", "0")
    }
    for name, count, columns in (
        ("node", len(net["bus"]), {"u_rated": KV * 1000}),
        ("line", len(line), {**ends, **ohms, "c1": 0, "tan1": 0, "c0": 0, "tan0": 0}),
        ("source", 1, {"node": net["ext_grid"]["bus"], "status": 1, "u_ref": net["ext_grid"]["vm_pu"], "sk": 1e15}),
        (
            kind,
            len(demand.row),
            {"node": net["load"]["bus"][demand.row], "status": 1, "type": pgm.LoadGenType.const_power},
        ),
    ):
        arrays[name] = pgm.initialize_array("input", name, count)
        for column, values in {"id": first_id + np.arange(count), **columns}.items():
            arrays[name][column] = values
        first_id += count
    share = 1000 if balanced else 1000.0 * (net["load"]["phases"].to_numpy()[demand.row, None] == np.array(list("ABC")))
    update = {
        name: np.ascontiguousarray((kw if balanced else kw[..., None]) * share)
        for name, kw in (("p_specified", p_kw), ("q_specified", q_kvar))
    }

    def solve():
        return pgm.PowerGridModel(arrays).calculate_power_flow(
            symmetric=balanced,
            error_tolerance=TOLERANCE,
            calculation_method=method,
            update_data={kind: update},
            threading=threads,
            output_component_types={"source": ["p"]},
        )

    seconds, output = best_of(2, solve)
    return seconds, output["source"]["p"].reshape(len(demand), -1).sum(axis=1) / 1000 - p_kw.sum(axis=1)


def runpp_loop(net, demand, hours):
    model, (p_kw, q_kvar) = to_pandapower(net), by_hour(demand.at(hours))
    pp.runpp(model)

    def solve(hour):
        model.load["p_mw"], model.load["q_mvar"] = p_kw[hour] / 1000, q_kvar[hour] / 1000
        pp.runpp(model, init="results")
        return model.res_line["pl_mw"].sum() * 1000

    seconds, loss_kw = best_of(2, lambda: [solve(hour) for hour in range(len(hours))])
    return seconds * len(demand) / len(hours), np.array(loss_kw)


def compare(nodes, hours, threads, balanced):
    net, demand = make_feeder(nodes, hours, balanced)
    ours, solution = best_of(5, lambda: circuit_of(net).solve(demand, elements=True))
    print(
        f"{'Balanced' if balanced else 'Three-phase'}: gridloss {ours:.3f} s, "
        f"{solution.sweeps.mean():.1f} sweeps an hour, lowest voltage {solution.v_min_pu.min():.3f} pu"
    )

    def beside(name, seconds, loss_kw, sample=slice(None)):
        difference = np.abs(loss_kw / solution.loss_kw[sample] - 1).max()
        print(f"  {name}: {seconds:.2f} s, ratio {seconds / ours:,.0f}; hourly losses differ by up to {difference:.1e}")

    for method in METHODS:
        beside(f"power-grid-model, {method}", *power_grid_model(net, demand, balanced, threads, method))
    if balanced:
        sample = np.arange(min(hours, 96))
        beside("runpp", *runpp_loop(net, demand, sample), sample)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--nodes", type=int, default=2000)
    parser.add_argument("--hours", type=int, default=8760)
    parser.add_argument("--threads", type=int, default=os.cpu_count())
    arguments = parser.parse_args()
    THREADS.set(arguments.threads)
    print(machine())
    for balanced in (True, False):
        compare(arguments.nodes, arguments.hours, arguments.threads, balanced)


if __name__ == "__main__":
    main()
