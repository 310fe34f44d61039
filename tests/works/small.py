"""Small feeders, written both as layers and as an OpenDSS script, so that OpenDSS can try every choice of works."""

import numpy as np
import opendssdirect
import pandas as pd

import gridloss
from tests.studies import DAY, write_study

KV = 13.2
# Each conductor's resistance. All have x = 0.4, r0 = r + 0.3 and x0 = 1.2 Ω/km.
WIRES = {"thin": 1.5, "middle": 0.6, "thick": 0.3}
# Loads draw their whole power from 08:00 to 22:00, and this share of it at night.
NIGHT, DAY_HOURS = 0.25, 14

_engine = opendssdirect.NewContext()
_engine.Basic.AllowChangeDir(False)
_losses = {}


def line(start, end, km, phases="ABC", conductor="thin"):
    ends = {"from_node": start, "to_node": end}
    return {"id": f"l{end}", **ends, "length_m": 1000 * km, "phases": phases, "conductor": conductor}


def load(node, kw, kvar=0.0, phases="ABC"):
    level = "lv" if node.endswith("x") else "mv"
    return {"id": f"c{node}", "node": node, "load_kw": kw, "kvar": kvar, "phases": phases, "level": level}


def unit(node, kva, no_load_w, load_loss_w, phases="ABC"):
    """Its secondary is the node with an x after it."""
    winding = {"connection": "dyn", "kv_lv": 0.4} if phases == "ABC" else {"connection": "single", "kv_lv": 0.23}
    plate = {"kva": kva, "no_load_w": no_load_w, "load_loss_w": load_loss_w, "x_pct": 3.0}
    return {"id": f"t{node}", "from_node": node, "to_node": f"{node}x", "phases": phases, **winding, **plate}


def tables_of(feeder):
    """`feeder` has a list of rows for each layer. Its source is at the node s."""
    r_ohm_km = np.array(list(WIRES.values()))
    impedance = {"r_ohm_km": r_ohm_km, "x_ohm_km": 0.4, "r0_ohm_km": r_ohm_km + 0.3, "x0_ohm_km": 1.2}
    day = [1.0 if 8 <= hour < 8 + DAY_HOURS else NIGHT for hour in range(24)]
    times = [f"{hour:02}:00" for hour in range(24)]
    tables = {name: pd.DataFrame(rows) for name, rows in feeder.items()}
    return tables | {
        "sources": {"id": ["F"], "kv": KV, "node": "s"},
        "conductors": {"id": list(WIRES), **impedance, "c_nf_km": 0.0, "max_a": 400},
        "customers": tables["customers"].assign(curve="day"),
        "curves": {"curve": "day", "day_type": "weekday", "time": times, "mean": day},
    }


def plan(folder, feeder, works, **keys):
    """`works` are the keys of the section."""
    return gridloss.run(write_study(folder, tables_of(feeder), f"{DAY}[works]\n{works}\n", **keys))


def script(feeder):
    def at(node, phases):
        return node + "".join(f".{'ABC'.index(phase) + 1}" for phase in phases)

    commands = [f"New Circuit.F bus1=s basekv={KV} pu=1 r1=0 x1=1e-7 r0=0 x0=1e-7"]
    for name, r in WIRES.items():
        for count in {len(row["phases"]) for row in feeder["lines"] if row["conductor"] == name}:
            r_matrix, x_matrix, c_matrix = (
                "|".join(" ".join([str(mutual)] * row + [str(own)]) for row in range(count))
                for own, mutual in ((r + 0.1, 0.1), (2 / 3, 0.8 / 3), (0, 0))
            )
            commands.append(
                f"New Linecode.{name}{count} nphases={count} units=km normamps=400 "
                f"rmatrix=[{r_matrix}] xmatrix=[{x_matrix}] cmatrix=[{c_matrix}]"
            )
    for row in feeder["lines"]:
        ends = f"bus1={at(row['from_node'], row['phases'])} bus2={at(row['to_node'], row['phases'])}"
        code = f"{row['conductor']}{len(row['phases'])}"
        commands.append(f"New Line.{row['id']} {ends} linecode={code} length={row['length_m']} units=m")
    for row in feeder.get("transformers", ()):
        phases, kva = row["phases"], row["kva"]
        wound = f"conns=[delta wye] kvs=[{KV} 0.4]" if phases == "ABC" else f"kvs=[{KV / 3**0.5} 0.23]"
        commands.append(
            f"New Transformer.{row['id']} phases={len(phases)} {wound} kvas=[{kva} {kva}] xhl={row['x_pct']} ppm=0 "
            f"buses=[{at(row['from_node'], phases)} {at(row['to_node'], phases)}] "
            f"%loadloss={row['load_loss_w'] / kva / 10} %noloadloss={row['no_load_w'] / kva / 10}"
        )
    for row in feeder["customers"]:
        kv = (0.4 if row["level"] == "lv" else KV) / (1 if row["phases"] == "ABC" else 3**0.5)
        commands.append(
            f"New Load.{row['id']} bus1={at(row['node'], row['phases'])} phases={len(row['phases'])} kv={kv} "
            f"kw={row['load_kw']} kvar={row['kvar']} vminpu=0.5 vmaxpu=1.5"
        )
    for number, row in enumerate(feeder.get("capacitors", ())):
        commands.append(f"New Capacitor.k{number} bus1={row['node']} kv={KV} kvar={row['kvar']}")
    return "\n".join(["Clear", *commands, f"Set VoltageBases=[{KV} 0.4] Tolerance=1e-9 MaxIterations=100", "CalcV"])


def solve(feeder, share=1.0):
    _engine(f"{script(feeder)}\nSet LoadMult={share}\nSolve")
    assert _engine.Solution.Converged()
    return _engine


def peak_loss_kw(feeder, share=1.0):
    if (case := (script(feeder), share)) not in _losses:
        _losses[case] = solve(feeder, share).Circuit.Losses()[0] / 1000
    return _losses[case]


def day_loss_kwh(feeder, at_night=None):
    """By OpenDSS. `at_night` is the feeder in those hours, if it differs."""
    return DAY_HOURS * peak_loss_kw(feeder) + (24 - DAY_HOURS) * peak_loss_kw(at_night or feeder, NIGHT)


def changed(feeder, **values):
    """The feeder with those values on the rows of those ids, as in `la={"conductor": "thick"}`."""
    return {name: [row | values.get(row["id"], {}) for row in rows] for name, rows in feeder.items()}
