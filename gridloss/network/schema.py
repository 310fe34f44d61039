"""The model: pandapower's element tables, with extra columns for what pandapower lacks.

A `Net` is a `pandapowerNet`, or a plain dict of the same tables: a run needs only those, and so does not wait for
pandapower to be imported. Branches point away from the source. What no source reaches is out of service.

Every table also has `name`, `feeder` and `phases`, and all but `switch` have `in_service`. A net built from
layers has `phases_assumed` on `line`, `trafo` and `load`: true where the layer gave no phases, or only their number.

bus       level (mv, lv); system (wye, three_wire, split, open_wye); v_base_v, a phase's nominal voltage to neutral;
          high_leg: on open_wye, which is any delta with a centre tap, the phase that is √3 times as high (C if empty)
ext_grid  r1_ohm, x1_ohm, r0_ohm, x0_ohm, the source's impedance; wires
line      level (mv, lv, drop); conductor; z_ohm_per_km, phase matrices as JSON: r, x and maybe c (nF/km);
          conductor_source (given, catalogue, guessed), where its resistance came from; operable, where it is said
          whether it can be opened and closed; from_switch, to_switch, a model's closed switch at that end
trafo     kind (transformer, regulator); connection; private; `vn_lv_kv` is the tapped secondary;
          `shift_degree` gives the clock number; centre_tap (AB, BC, AC, none), where a delta's tapped unit lies;
          units, [primary phases, kva, no_load_w, load_loss_w, x_pct, and in a delta maybe its secondary phases] for
          each unit of a bank, as JSON; windings, a JSON list of `connections.Unit`, which prevails over all of these;
          core (secondary, middle), where the no-load admittance stands; v_set_pu; reverse;
          no_load_assumed, load_loss_assumed: true where that loss is the catalogue's;
          control, a JSON list with an entry for each tap: moves (pairs of conductors: 0, 1, 2, and -1 for earth),
          senses, set_v, band_v (its whole width), r_ohm, x_ohm, bus (a remote one's name), step_pu,
          lowest, highest, start, delay_s
switch    head_of, head_pu, where a model marks it as the head of a feeder: see heads.py; operable
shunt     on_minute, off_minute; control, as JSON: by (voltage, current, kvar), on, off, senses (a pair; null for all),
          line and bus (where flow and voltage are sensed), v_min, v_max, v_senses, start, delay_s, off_delay_s
load      level; class; curve; power_factor; kwh, kwh_01..kwh_12; kw; kva, where demand is shared by rating;
          transformer; `type` is delta where it lies between its phases; `scaling` is 0 for a customer that is
          billed but draws nothing itself, because its transformer stands for it; phase_shares, a JSON list;
          pandapower's ZIP shares, or p_exponent and q_exponent; rated_pu, the voltage of its stated power over the
          nominal one; v_min_pu, v_max_pu and v_low_pu, OpenDSS's limits on that voltage
sgen      as load, and pmgd, technology

For a connection study, and only where they are given, as in the layers: sc_mva, x_r, sc1_mva, i3_ka, i1_ka and
breaking_ka on ext_grid; device, rated_a and breaking_ka on switch; installed_kw, installed_kva, stage, machine,
storage_kw and blocks on sgen.

A whole model's reader may add `type_given` on load, sgen and shunt, which keeps their `type` and `phases` as stated;
hourly shapes (`demand/shapes.py`); energy meters (`meter_heads.py`); and `ext_grid.own_loss_kw`, the loss that its own
tool finds in its snapshot.
"""

from collections.abc import Mapping, MutableMapping
from typing import Any

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH

Net = MutableMapping[str, Any]

TABLES = ("bus", "ext_grid", "line", "trafo", "switch", "shunt", "load", "sgen")
BUS_COLUMNS = {
    "ext_grid": ("bus",),
    "line": ("from_bus", "to_bus"),
    "trafo": ("hv_bus", "lv_bus"),
    "switch": ("bus", "element"),
    "shunt": ("bus",),
    "load": ("bus",),
    "sgen": ("bus",),
}
# What a user's own pandapower file may also hold.
OTHER_BUS_COLUMNS = {
    "gen": ("bus",),
    "storage": ("bus",),
    "motor": ("bus",),
    "ward": ("bus",),
    "xward": ("bus",),
    "impedance": ("from_bus", "to_bus"),
    "trafo3w": ("hv_bus", "mv_bus", "lv_bus"),
}
LAYER_OF = {
    "ext_grid": "sources",
    "line": "lines",
    "trafo": "transformers",
    "switch": "switches",
    "shunt": "capacitors",
    "load": "customers",
    "sgen": "generators",
}
LV_LIMIT_KV = 1.0


def mean_kw(elements: pd.DataFrame) -> np.ndarray:
    """A load's or generator's mean power over a year, from its bills or else from `p_mw`; 0 with neither."""
    monthly = elements[list(MONTHLY_KWH)].to_numpy(float)
    months = np.isfinite(monthly).sum(axis=1)
    yearly = np.where(months > 0, np.nansum(monthly, axis=1) * 12 / np.maximum(months, 1), elements["kwh"])
    return np.nan_to_num(np.where(np.isnan(yearly), elements.get("p_mw", np.nan) * 1000, yearly / 8760))


def picked(cells: Any, rows: np.ndarray) -> np.ndarray:
    """The cells at those positions, and None for -1."""
    return np.append(np.asarray(cells, object), np.full(1, None))[rows]


def rows_where(net: Net, keep: Mapping[str, Any]) -> Net:
    """The net with only those rows of each named table."""
    return {name: value[keep[name]].copy() if name in keep else value for name, value in net.items()}
