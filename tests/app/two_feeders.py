"""A small synthetic town with something for each of the three users: two drawn feeders with a tie between them."""

import numpy as np
import pandas as pd

from tests.studies import write_study

EAST, NORTH = 300_000, 6_100_000
CRS = "EPSG:32719"
HOURS = pd.date_range("2025-03-03", periods=48, freq="h")
SUN = np.clip(np.sin((HOURS.hour.to_numpy() - 6.5) / 13 * np.pi), 0, None).round(3)
POLES = 6
SPAN_M = 500
SECTIONS = '[losses]\n[zones]\nrural_customers = 3\n[fr]\nrules = "2026"\n'


def place(feeder, pole):
    """F runs east along y = NORTH, and G runs 600 m to the north of it."""
    return EAST + SPAN_M * pole, NORTH + 600 * (feeder == "G")


def write_town(folder, sections=SECTIONS, drawn=True, named=True, network=""):
    """Line F3 runs from node F2 to F3. Switch `cut` is between G3 and G4; `tie` joins the ends, and is open.

    A town that is not `drawn` has no coordinates. One that is not `named` has no node ids, and no switches.
    """
    rows = {name: [] for name in ("sources", "lines", "transformers", "customers")}

    def point(node, xy):
        return ({"node": node} if named else {}) | ({"x": xy[0], "y": xy[1]} if drawn else {})

    def line(name, start, end, **own):
        ends = {"from_node": start[0], "to_node": end[0]} if named else {}
        shape = dict(zip(("x1", "y1", "x2", "y2"), (*start[1], *end[1]), strict=True))
        length = {"length_m": np.hypot(*np.subtract(start[1], end[1]))}
        rows["lines"].append({"id": name} | ends | (shape if drawn else length) | own)

    for feeder in "FG":
        rows["sources"].append({"id": feeder, "kv": 13.2, "sc_mva": 100} | point(f"{feeder}0", place(feeder, 0)))
        for pole in range(1, POLES + 1):
            node, (x, y) = f"{feeder}{pole}", place(feeder, pole)
            above = "G3s" if node == "G4" else f"{feeder}{pole - 1}"
            wire = "thick" if pole < 3 else "thin"
            line(node, (above, place(feeder, pole - 1)), (node, (x, y)), conductor=wire, level="mv")
            ends = {"from_node": node, "to_node": f"{node}.0"} if named else {}
            where = {"x": x, "y": y} if drawn else {}
            rows["transformers"].append({"id": f"0{node}", "kva": 150, "kv_lv": 0.4} | ends | where)
            for house in range(1, pole + 2):
                start, end = ((f"{node}.{at}", (x, y + 20 * at)) for at in (house - 1, house))
                line(end[0], start, end, conductor="thick", level="lv")
                rows["customers"].append({"id": f"c{end[0]}", "kwh": 60_000, "phases": "ABC"} | point(*end))
    demand_kw = np.interp(HOURS.hour, [0, 3, 7, 20, 23], [170, 130, 160, 290, 200])
    tables = rows | {
        "conductors": {"id": ["thin", "thick"], "r_ohm_km": [1.2, 0.3], "x_ohm_km": 0.4, "max_a": [140, 340]},
        "capacitors": [{"id": "K", "kvar": 30} | point("G2", place("G", 2))],
        "generators": [{"id": "PV", "kw": 200, "pmgd": True, "technology": "solar"} | point("F5", place("F", 5))],
        "generation": {"time": HOURS, "generator": "PV", "p_kw": 150 * SUN},
        "head": pd.concat(
            pd.DataFrame({"time": HOURS, "feeder": name, "p_kw": demand_kw - own, "q_kvar": 0.4 * demand_kw})
            for name, own in (("F", 150 * SUN), ("G", 0))
        ),
    }
    if named:
        tables["switches"] = {"id": ["cut", "tie"], "from_node": ["G3", "F6"], "to_node": ["G3s", "G6"]}
        tables["switches"]["closed"] = [True, False]
    return write_study(folder, tables, f"# A comment of the user's.\n{sections}", f'crs = "{CRS}"\n' * drawn + network)
