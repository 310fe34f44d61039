"""A synthetic feeder with ordinary figures, all known in closed form."""

import numpy as np
import pandas as pd

import gridloss
from gridloss.columns.layers import LAYERS

POLES, HOUSES = 5, 12
SPAN_M, LV_SPAN_M, KVA, KWH_A_YEAR = 400.0, 30.0, 25.0, 3650.0
HOURS = 48
EVENING = np.r_[np.linspace(0.5, 0.7, 18), 2.2, 2.6, 2.4, 2.2, 2.0, 1.8]


def town(name="F"):
    """Each pole has a transformer, and a row of houses that each take 10 kWh a day."""
    lines, transformers, customers = [], [], []
    for pole in range(1, POLES + 1):
        here = f"{name}{pole}"
        lines.append((f"{here}m", f"{name}{pole - 1}", here, "mv", "ACSR 1/0", SPAN_M))
        transformers.append((f"{here}t", here, f"{here}.0", KVA, "dyn", 0.38, 110.0, 500.0))
        for house in range(1, HOUSES + 1):
            node = f"{here}.{house}"
            lines.append((f"{node}l", f"{here}.{house - 1}", node, "lv", "Al 50 mm2", LV_SPAN_M))
            customers.append((f"{node}c", node, "ABC"[house % 3], "home", KWH_A_YEAR))
    return {
        "sources": pd.DataFrame({"id": [name], "kv": 13.2, "node": f"{name}0"}),
        "conductors": pd.DataFrame(
            {"id": ["ACSR 1/0", "Al 50 mm2"], "r_ohm_km": [0.59, 0.7], "x_ohm_km": [0.4, 0.1], "max_a": [240, 150]}
        ),
        "lines": pd.DataFrame(lines, columns=["id", "from_node", "to_node", "level", "conductor", "length_m"]),
        "transformers": pd.DataFrame(
            transformers,
            columns=["id", "from_node", "to_node", "kva", "connection", "kv_lv", "no_load_w", "load_loss_w"],
        ),
        "customers": pd.DataFrame(customers, columns=["id", "node", "phases", "curve", "kwh"]),
        "curves": pd.DataFrame(
            [
                ("home", day, f"{hour:02}:00", EVENING[hour])
                for day in ("weekday", "saturday", "sunday")
                for hour in range(24)
            ],
            columns=["curve", "day_type", "time", "mean"],
        ),
    }


def two_towns():
    first, second = town("F"), town("G")
    return {name: pd.concat([first[name], second[name]]).drop_duplicates(ignore_index=True) for name in first}


def with_head(tables, days=21, times=1.08, late_h=0):
    time = pd.date_range("2023-03-01", periods=24 * days, freq="h")
    p_kw = times * POLES * HOUSES * KWH_A_YEAR / 8760 * np.roll(np.tile(EVENING / EVENING.mean(), days), late_h)
    return tables | {"head": pd.DataFrame({"time": time, "p_kw": p_kw})}


def study(tables, options=(), **keys):
    """`options` are further reading options, by table."""
    sections = {"network": {}, "demand": {}, "measurements": {}, "losses": {}, "country": "PE"}
    if "head" not in tables:
        sections["period"] = {"start": "2023-03-01", "end": "2023-03-02"}
    for name, frame in tables.items():
        section = "network" if name in LAYERS else "demand" if name == "curves" else "measurements"
        sections[section][name] = {"path": frame, **dict(options).get(name, {})}
    return sections | keys


def warnings_of(result):
    findings = result.tables["findings"]
    return findings[findings["severity"].isin(["error", "warning"])]


def checked(tables, **keys):
    return gridloss.check(study(tables, **keys))
