"""Takes in a `pandapowerNet`, ours or anyone's, as our tables. Nothing in it is opened: a mesh stays a mesh."""

from typing import Any

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings, Kind
from gridloss.network.connections import CONNECTIONS
from gridloss.network.pandapower import checks, folding
from gridloss.network.pandapower.vector_groups import name_connections
from gridloss.network.schema import BUS_COLUMNS, LAYER_OF, OTHER_BUS_COLUMNS, TABLES, Net, mean_kw
from gridloss.text import some_of
from gridloss.version import FORMAT_KEY

NO_GRID = Kind(
    "sources_missing",
    "error",
    "It has no ext_grid in service. Add one at the head of each feeder.",
    "No tiene ningún ext_grid en servicio. Agregue uno en la cabecera de cada alimentador.",
)
POWER_UNUSED = Kind(
    "pandapower_power_unused",
    "warning",
    "{count:,} elements have a p_mw that is not the mean of their kwh columns, and the kwh are used ({ids}). Change "
    "their `scaling`, or empty those columns to use p_mw.",
    "{count:,} elementos tienen un p_mw que no es la media de sus columnas kwh, y se usan los kwh ({ids}). Cambie su "
    "`scaling`, o vacíe esas columnas para usar p_mw.",
)
FOREIGN_COLUMN = Kind(
    "pandapower_column_foreign",
    "note",
    "`{column}` has the name of a column of gridloss, but values such as {value} that mean nothing there. Those are "
    "not used.",
    "`{column}` se llama como una columna de gridloss, pero tiene valores como {value} que allí no significan nada. "
    "Esos no se usan.",
)

# For each end of a line, the column that names the closed switch there.
SWITCH_AT = {"from_bus": "from_switch", "to_bus": "to_switch"}
_BRANCH_OF_SWITCH = {"l": "line", "t": "trafo", "t3": "trafo3w"}
_WORDS = {
    "phases": "ABC|AB|BC|AC|A|B|C",
    "level": "mv|lv|drop",
    "kind": "transformer|regulator",
    "core": "secondary|middle",
    "connection": "|".join((*CONNECTIONS, "wye", "open_delta", "closed_delta")),
    "windings": r"\[\s*\{[\s\S]*\]",
    "centre_tap": "AB|BC|AC|none",
}
_BILLS = dict.fromkeys(("power_factor", "kw", "kwh", *MONTHLY_KWH), np.nan)
_INJECTION: dict[str, Any] = {"level": None, "curve": None, "transformer": None, **_BILLS}
# Our columns, and what each is where a net lacks it.
OUR_DEFAULTS: dict[str, dict[str, Any]] = {
    "bus": {},
    "ext_grid": {"wires": 4.0},
    "line": {"level": None, "z_ohm_per_km": None, "conductor": None, "r0_ohm_per_km": np.nan, "x0_ohm_per_km": np.nan},
    "trafo": {"kind": "transformer", "connection": "dyn", "private": False, "units": None, "core": "middle"}
    | {"v_set_pu": np.nan, "max_a": np.nan, "reverse": None, "windings": None, "centre_tap": None},
    "switch": {},
    "shunt": {"type": "wye", "on_minute": np.nan, "off_minute": np.nan},
    "load": {**_INJECTION, "class": None, "kva": np.nan},
    "sgen": {**_INJECTION, "pmgd": False, "technology": None},
}


def adopt(saved: Any, findings: Findings) -> Net:
    """Taps, parallels and scalings are folded into the parameters, and only bus switches remain.

    `saved` may be a plain dict, which may lack the tables that are not in `TABLES`.
    """
    options = dict(saved.get("user_pf_options") or {})
    checks.check_supported(saved, findings)
    net: Net = {table: saved[table].copy() for table in TABLES}
    net.update({table: saved[table].copy() for table in OTHER_BUS_COLUMNS if len(saved.get(table, ()))})
    folding.fold_characteristics(net, saved, findings)
    _make_slacks_sources(net)
    _add_single_phase(net, saved)
    checks.check_values(net, options, findings)
    _drop_foreign_values(net, findings)
    if "conductor" not in net["line"]:
        net["line"]["conductor"] = net["line"]["std_type"]
    name_connections(net)
    for table, frame in net.items():
        frame["name"] = _distinct_names(frame["name"], "feeder" if table == "ext_grid" else table)
        for column, default in ({"feeder": None, "phases": "ABC"} | OUR_DEFAULTS.get(table, {})).items():
            frame[column] = _filled(frame, column, default)
    checks.report_unused(net, options, findings)
    folding.fold_lines(net, options)
    folding.fold_transformers(net["trafo"])
    folding.fold_shunts(net)
    folding.fold_power_options(net, options)
    _fold_powers(net, findings, is_ours=FORMAT_KEY in saved)
    _open_ends(net, options)
    live = net["bus"].index[net["bus"]["in_service"]]
    for table, columns in (BUS_COLUMNS | OTHER_BUS_COLUMNS).items():
        if table in net:
            state = "closed" if table == "switch" else "in_service"
            net[table][state] = net[table][state].astype(bool) & net[table][list(columns)].isin(live).all(axis=1)
    net["ext_grid"] = net["ext_grid"][net["ext_grid"]["in_service"]]
    if net["ext_grid"].empty:
        findings.add(NO_GRID, "network")
    checks.report_voltages(net, findings)
    net["f_hz"] = float(saved["f_hz"])
    net["user_pf_options"] = {name: options[name] for name in folding.HANDED_ON if name in options}
    return net


def _filled(frame: pd.DataFrame, column: str, default: object) -> np.ndarray:
    """The column, with `default` wherever it has no value."""
    cells = np.full(len(frame), default, object)
    if column in frame:
        given = frame[column].to_numpy(object)
        np.copyto(cells, given, where=pd.notna(given))
    return cells.astype(type(default)) if isinstance(default, float | bool) else cells


def _distinct_names(names: pd.Series, word: str) -> pd.Series:
    """Results and series find an element by its name, so one with no name of its own takes its index."""
    text = names.astype(object).where(names.notna(), "").astype(str)
    unusable = (text == "") | text.duplicated(keep=False)
    return text.where(~unusable, text.replace("", word) + " " + names.index.astype(str)).astype(object)


def _make_slacks_sources(net: Net) -> None:
    """A `gen` that is the slack holds its bus's voltage and gives what is drawn, as an ext_grid does."""
    if "gen" not in net:
        return
    gen, grids = net["gen"], net["ext_grid"]
    is_slack = checks.is_set(gen, "slack") & gen["in_service"] & ~gen["bus"].isin(grids["bus"][grids["in_service"]])
    slacks = gen.loc[is_slack, ["name", "bus", "vm_pu", "slack_weight", "in_service"]].assign(va_degree=0.0)
    net["ext_grid"] = _appended(grids, slacks.drop_duplicates("bus"))
    net["gen"] = gen[~is_slack].copy()


def _appended(frame: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    if rows.empty:
        return frame
    rows = rows.set_axis(frame.index.to_numpy().max(initial=-1) + 1 + np.arange(len(rows)))
    return pd.concat([frame, rows]) if len(frame) else rows.reindex(columns=frame.columns.union(rows.columns))


def _drop_foreign_values(net: Net, findings: Findings) -> None:
    """A user's own column may have the name of one of ours, and another meaning."""
    for table in TABLES:
        frame = net[table]
        foreign = {}
        for column, default in ({"phases": "ABC"} | OUR_DEFAULTS.get(table, {})).items():
            if column in frame and column in _WORDS:
                foreign[column] = ~frame[column].astype(str).str.fullmatch(_WORDS[column])
            elif column in frame and isinstance(default, float):
                foreign[column] = checks.numbers(frame, column).isna()
        for column, is_foreign in foreign.items():
            names = frame["name"][is_foreign & frame[column].notna()]
            if len(names):
                findings.add(FOREIGN_COLUMN, "network", column=f"{table}.{column}", value=frame[column][names.index[0]])
                frame[column] = frame[column].astype(object).mask(is_foreign, None)


def _add_single_phase(net: Net, saved: Any) -> None:
    """An asymmetric load or generator becomes one on each phase that it uses."""
    for table in ("load", "sgen"):
        uneven = saved.get(f"asymmetric_{table}")
        if uneven is None:
            continue
        for phase, pair in zip("ABC", ("AB", "BC", "AC"), strict=True):
            p_mw, q_mvar = uneven[f"p_{phase.lower()}_mw"], uneven[f"q_{phase.lower()}_mvar"]
            part = uneven[["name", "bus", "scaling", "in_service", "type"]].assign(p_mw=p_mw, q_mvar=q_mvar)
            part = part.assign(phases=np.where(part["type"] == "delta", pair, phase))[(p_mw != 0) | (q_mvar != 0)]
            net[table] = _appended(net[table], part)


def _fold_powers(net: Net, findings: Findings, *, is_ours: bool) -> None:
    """Where an element has bills, its `p_mw` is only their mean, and they decide."""
    for table in ("load", "sgen"):
        frame = net[table]
        if table == "load" and not is_ours:
            # In another's net, these are a load's ratings, and its power is what `runpp` takes.
            frame.loc[frame["p_mw"].fillna(0) != 0, ["kw", "kva"]] = np.nan
        bills = ["kwh", *MONTHLY_KWH, *(["kw"] if table == "load" else [])]
        billed = frame[[*bills, *(["kva"] if table == "load" else [])]].notna().any(axis=1)
        edited = frame["name"][~np.isclose(mean_kw(frame), frame["p_mw"] * 1000, rtol=1e-3, atol=1e-6)]
        if len(edited):
            findings.add(POWER_UNUSED, LAYER_OF[table], count=len(edited), ids=some_of(edited))
        frame[bills] = frame[bills].mul(frame["scaling"].replace(0, 1), axis=0)
        if table == "sgen":
            frame["kw"] = frame["kw"].fillna((frame["p_mw"] * np.maximum(frame["scaling"], 1) * 1000).abs())
        for column in ("p_mw", "q_mvar"):
            frame[column] = (frame[column] * frame["scaling"]).where(~billed).astype(float)
        frame["scaling"] = np.where(billed & (frame["scaling"] == 0), 0.0, 1.0)


def _open_ends(net: Net, options: dict[str, Any]) -> None:
    """A branch that is open at one end is still live from the other, so that end gets a bus of its own.

    An end is open at an open switch and, for a line, at a bus that is out of service. A line's open switch stays,
    between its two buses, so that it can be closed. A closed one needs no bus, and the line only names it.
    """
    switch, bus = net["switch"], net["bus"]
    opened = switch[switch["et"].isin(list(_BRANCH_OF_SWITCH)) & ~switch["closed"].astype(bool)]
    of_lines = switch[(switch["et"] == "l") & switch["element"].isin(net["line"].index)]
    ends = {(_BRANCH_OF_SWITCH[end.et], end.element, end.bus): end.name for end in opened.itertuples()}
    ends = {end: name for end, name in ends.items() if end[0] in net and end[1] in net[end[0]].index}
    if options.get("neglect_open_switch_branches"):
        for table, element, _ in [end for end in ends if end[0] != "trafo3w"]:
            net[table].at[element, "in_service"] = False
        of_lines = of_lines[of_lines["closed"].astype(bool)]
    is_named = of_lines["closed"].astype(bool) & ~of_lines.reindex(columns=["operable"])["operable"].eq(False)
    _name_switches(net["line"], of_lines[is_named])
    # Of several at one end, the open one counts.
    kept = of_lines[~is_named].sort_values("closed", kind="stable").drop_duplicates(["element", "bus"])
    for end in kept.itertuples():
        ends.setdefault(("line", end.element, end.bus), end.name)
    line = net["line"][net["line"]["in_service"].astype(bool)]
    for column in BUS_COLUMNS["line"]:
        at_dead_bus = line[~bus["in_service"][line[column]].to_numpy(bool)]
        for index, name, dead in zip(at_dead_bus.index, at_dead_bus["name"], at_dead_bus[column], strict=True):
            ends.setdefault(("line", index, dead), name)
    copies = bus.loc[[end[2] for end in ends]]
    names = [f"{name} ({cause})" for name, cause in zip(copies["name"], ends.values(), strict=True)]
    net["bus"] = _appended(bus, copies.assign(name=names, in_service=True))
    for (table, element, old), new in zip(ends, net["bus"].index[len(bus) :], strict=True):
        for column in (BUS_COLUMNS | OTHER_BUS_COLUMNS)[table]:
            if net[table].at[element, column] == old:
                net[table].at[element, column] = new
    own_bus = dict(zip(ends, net["bus"].index[len(bus) :], strict=True))
    kept = kept.assign(et="b", element=[own_bus["line", end.element, end.bus] for end in kept.itertuples()])
    net["switch"] = switch[switch["et"] == "b"].copy()
    if len(kept):
        net["switch"] = pd.concat([frame for frame in (net["switch"], kept) if len(frame)])


def _name_switches(line: pd.DataFrame, closed: pd.DataFrame) -> None:
    for end, column in SWITCH_AT.items() if len(closed) else ():
        there = closed[closed["bus"].to_numpy() == line[end][closed["element"]].to_numpy()]
        names = there.drop_duplicates("element").set_index("element")["name"].reindex(line.index)
        line[column] = names.astype(object).where(names.notna(), None)
