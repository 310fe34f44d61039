"""A BDGD's entities as our layers."""

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Sheet
from gridloss.read.gis.elements import renamed
from gridloss.read.models.bdgd import codes
from gridloss.read.models.bdgd.base import MONTHS, Base, look_up, number, positive
from gridloss.read.tables.sources import Entry
from gridloss.text import some_of

_BRANCH = ("COD_ID", "CTMT", "PAC_1", "PAC_2")
_POINT = ("COD_ID", "CTMT", "PAC", "PN_CON", "FAS_CON", "UNI_TR_MT", *MONTHS)
_LINES = {"SSDMT": "mv", "SSDBT": "lv", "RAMLIG": "drop"}
_CUSTOMERS = {"UCBT": "lv", "UCMT": "mv", "PIP": "lv"}
_GENERATORS = {"UGBT": "lv", "UGMT": "mv"}
# No centre-tapped secondary is this low from end to end, so such a figure is one leg's.
_HIGHEST_LEG_KV = 0.13

TAKEN_AS_SOLAR = Kind(
    "bdgd_taken_as_solar",
    "note",
    "The BDGD does not give the source of {count:,} distributed generators, and they were taken as solar. "
    "Set `technology` with network.edits for those that are not.",
    "La BDGD no indica la fuente de {count:,} generadores distribuidos, y se tomaron como solares. "
    "Indique `technology` con network.edits en los que no lo sean.",
)
REGULATOR_LOSSES = Kind(
    "bdgd_regulator_lossless",
    "note",
    "It is modelled without losses. Its units declare {no_load:,.0f} W at no load ({mwh:,.1f} MWh a year) and "
    "{load:,.0f} W more at rated current. To count them, set no_load_w, load_loss_w and max_a with network.edits.",
    "Se modela sin pérdidas. Sus unidades declaran {no_load:,.0f} W en vacío ({mwh:,.1f} MWh al año) y {load:,.0f} W "
    "más a corriente nominal. Para contarlas, indique no_load_w, load_loss_w y max_a con network.edits.",
)
NO_SET_POINT = Kind(
    "bdgd_set_point_default",
    "warning",
    "EQRE gives it no set point, so it holds 1.0 pu. Set v_set_pu with network.edits.",
    "EQRE no indica su consigna, así que mantiene 1,0 pu. Indique v_set_pu con network.edits.",
)
NO_POSITION = Kind(
    "bdgd_switch_taken_as_closed",
    "warning",
    "P_N_OPE does not give its normal position, and it was taken as closed. If it is open, say so with network.edits.",
    "P_N_OPE no indica su posición normal, y se tomó como cerrado. Si está abierto, indíquelo con network.edits.",
)
INACTIVE = Kind(
    "bdgd_inactive",
    "note",
    "{count:,} elements are marked as deactivated and feed nothing, and were left out ({ids}).",
    "{count:,} elementos figuran como desactivados y no alimentan nada, y se omitieron ({ids}).",
)


def read_sheets(listed: list[Entry], findings: Findings) -> dict[str, list[Sheet]]:
    base = Base(listed, findings)
    lines = {name: base.table(name, *_BRANCH, "FAS_CON", "TIP_CND", "COMP", "UNI_TR_MT") for name in _LINES}
    users = {name: base.table(name, *_POINT, "CLAS_SUB", "TIP_CC") for name in _CUSTOMERS}
    plants = {name: base.table(name, *_POINT, "POT_INST", "CEG_GD") for name in _GENERATORS}
    below = [*lines.values(), *users.values(), *plants.values()]
    units = _transformer_units(base, pd.concat([rows["UNI_TR_MT"] for rows in below]).dropna().unique())
    poles = base.table("PONNOT", "COD_ID")
    for rows in below:
        rows["phases"] = _phases_below(rows, units)
        if "PN_CON" in rows and rows["geometry"].isna().all():
            rows["geometry"] = look_up(rows["PN_CON"], poles, "geometry")
    ends = pd.concat([rows[end] for rows in lines.values() for end in ("PAC_1", "PAC_2")]).unique()
    return {
        "sources": [_sources(base)],
        "lines": [_lines(base, name, rows) for name, rows in lines.items()],
        "conductors": [_conductors(base)],
        "transformers": [_transformers(base, units)],
        "switches": [_switches(base, name) for name in ("UNSEMT", "UNSEBT")],
        "regulators": [_regulators(base)],
        "capacitors": [_capacitors(base, name, ends) for name in ("UNCRMT", "UNCRBT")],
        "customers": [_customers(base, name, rows) for name, rows in users.items()],
        "generators": _generators(base, plants),
    }


def _sources(base: Base) -> Sheet:
    rows = base.circuits.copy()
    rows["geometry"] = look_up(rows["SUB"], base.table("SUB", "COD_ID"), "geometry") if "SUB" in rows else None
    node, kv = rows.get("PAC_INI", rows.get("PAC")), rows["TEN_NOM"].map(codes.VOLTAGE_KV)
    return base.sheet("CTMT", rows, id=rows["feeder"], node=node, kv=kv, v_pu=positive(rows["TEN_OPE"]))


def _ends(base: Base, rows: pd.DataFrame) -> dict[str, pd.Series]:
    return {"id": rows["COD_ID"], "feeder": base.feeders(rows), "from_node": rows["PAC_1"], "to_node": rows["PAC_2"]}


def _lines(base: Base, name: str, rows: pd.DataFrame) -> Sheet:
    columns = _ends(base, rows) | {"id": _LINES[name] + "-" + rows["COD_ID"], "phases": rows["phases"]}
    return base.sheet(name, rows, **columns, level=_LINES[name], conductor=rows["TIP_CND"], length_m=rows["COMP"])


def _conductors(base: Base) -> Sheet:
    rows = base.table("SEGCON", "COD_ID", "R1", "X1", "CMAX")
    return base.sheet(
        "SEGCON", rows, id=rows["COD_ID"], r_ohm_km=rows["R1"], x_ohm_km=rows["X1"], max_a=positive(rows["CMAX"])
    )


def _transformer_units(base: Base, feeding: np.ndarray) -> pd.DataFrame:
    fields = ("FAS_CON_P", "FAS_CON_S", "FAS_CON_T", "SIT_ATIV", "POS", "TEN_LIN_SE", "TAP", "POT_NOM", "TIP_TRAFO")
    rows = base.table("UNTRMT", *_BRANCH, *fields, "PER_FER", "PER_TOT")
    rows["feeds"] = rows["COD_ID"].isin(feeding)
    connection = rows["TIP_TRAFO"].map(codes.TRANSFORMER_CONNECTION).astype(object)
    has_third_winding = rows["FAS_CON_T"].notna() & (rows["FAS_CON_T"] != "0")
    rows["connection"] = connection.mask((connection == "single") & has_third_winding, "split")
    return _active(base, rows, "transformers", keep=rows["feeds"] | ~rows["POS"].isin(("PD", codes.NOT_INFORMED)))


def _transformers(base: Base, rows: pd.DataFrame) -> Sheet:
    devices = base.table("EQTRMT", "UNI_TR_MT", "XHL", "TEN_SEC")
    kv = positive(rows["TEN_LIN_SE"])
    # For a centre-tapped unit some utilities give one leg's voltage here, and the whole winding's in EQTRMT.
    whole = np.fmax(kv, look_up(rows["COD_ID"], devices, "TEN_SEC", "UNI_TR_MT").map(codes.VOLTAGE_KV).astype(float))
    kv = kv.mask(rows["connection"] == "split", whole * np.where(whole < _HIGHEST_LEG_KV, 2, 1))
    return base.sheet(
        "UNTRMT",
        rows,
        **_ends(base, rows),
        kva=rows["POT_NOM"],
        phases=rows["FAS_CON_P"],
        connection=rows["connection"],
        kv_lv=kv,
        no_load_w=positive(rows["PER_FER"]),
        load_loss_w=positive(number(rows["PER_TOT"]) - positive(rows["PER_FER"])),
        x_pct=rows["COD_ID"].map(positive(devices["XHL"]).groupby(devices["UNI_TR_MT"]).median()),
        tap=positive(rows["TAP"]),
        private=rows["POS"].notna() & ~rows["POS"].isin(("PD", codes.NOT_INFORMED)) & ~rows["feeds"],
    )


def _phases_below(rows: pd.DataFrame, units: pd.DataFrame) -> pd.Series:
    """Below a single-phase unit the BDGD's letters are its own: ours are the primary's, or A and B for the legs."""
    phases = rows["FAS_CON"].replace({"AX": "AB", "BX": "BC", "CX": "AC"})
    small = units[units["connection"].isin(("single", "split"))]
    under = rows["UNI_TR_MT"][rows["UNI_TR_MT"].isin(small["COD_ID"]) & phases.notna()]
    if under.empty:
        return phases
    letters = phases[under.index].str.replace("N", "")
    first_leg = look_up(under, small, "FAS_CON_S").fillna("A").str[0]
    legs = np.where(letters.str.len() > 1, "AB", np.where(letters == first_leg, "A", "B"))
    phases[under.index] = np.where(look_up(under, small, "connection") == "split", legs, np.array(None))
    return phases


def _switches(base: Base, name: str) -> Sheet:
    rows = base.table(name, *_BRANCH, "P_N_OPE")
    # An open tie lies between two feeders, so a switch is given to neither.
    ends = _ends(base, rows) | {"feeder": None}
    unsaid = rows["P_N_OPE"].isna() | (rows["P_N_OPE"] == codes.NOT_INFORMED)
    base.findings.add_each(NO_POSITION, "switches", rows["COD_ID"][unsaid])
    return base.sheet(name, rows, **ends, closed=rows["P_N_OPE"].mask(unsaid, "F").replace(codes.SWITCH_CLOSED))


def _regulators(base: Base) -> Sheet:
    rows, devices = (
        base.table("UNREMT", *_BRANCH, "TIP_REGU"),
        base.table("EQRE", "UN_RE", "TEN_REG", "PER_FER", "PER_TOT"),
    )
    devices = devices[["TEN_REG", "PER_FER", "PER_TOT"]].apply(positive).groupby(devices["UN_RE"])
    banks = devices.agg({"TEN_REG": "mean", "PER_FER": "sum", "PER_TOT": "sum"}).reindex(rows["COD_ID"])
    base.findings.add_each(NO_SET_POINT, "regulators", banks.index[banks["TEN_REG"].isna()])
    lossy = banks[banks["PER_FER"] > 0]
    watts = {
        "no_load": lossy["PER_FER"],
        "load": lossy["PER_TOT"] - lossy["PER_FER"],
        "mwh": lossy["PER_FER"] * 8760e-6,
    }
    base.findings.add_each(REGULATOR_LOSSES, "regulators", lossy.index, **watts)
    set_point, connection = (
        banks["TEN_REG"].astype(float).fillna(1).round(6).to_numpy(),
        rows["TIP_REGU"].map(codes.REGULATOR_CONNECTION),
    )
    return base.sheet("UNREMT", rows, **_ends(base, rows), v_set_pu=set_point, connection=connection)


def _capacitors(base: Base, name: str, ends: np.ndarray) -> Sheet:
    rows = _active(base, base.table(name, *_BRANCH, "FAS_CON", "POT_NOM", "SIT_ATIV"), "capacitors")
    node = rows["PAC_2"].where(rows["PAC_2"].isin(ends) & ~rows["PAC_1"].isin(ends), rows["PAC_1"])
    kvar = (
        rows["POT_NOM"].map(codes.CAPACITOR_KVAR)
        if name == "UNCRMT" or rows["POT_NOM"].dtype == object
        else rows["POT_NOM"]
    )
    return base.sheet(
        name, rows, id=rows["COD_ID"], feeder=base.feeders(rows), node=node, kvar=kvar, phases=rows["FAS_CON"]
    )


def _connected(base: Base, rows: pd.DataFrame, prefix: str) -> dict[str, object]:
    """A unit has a row for each place or tariff that it had in the year, all under one code."""
    ids = (prefix + "-" + rows["COD_ID"].fillna("")).to_numpy(object)
    return {
        "id": renamed(ids, pd.Index(ids).duplicated()),
        "feeder": base.feeders(rows),
        "node": rows["PAC"],
        "phases": rows["phases"],
        "transformer": rows["UNI_TR_MT"],
        **{ours: rows[theirs] for ours, theirs in zip(MONTHLY_KWH, MONTHS, strict=True)},
    }


def _customers(base: Base, name: str, rows: pd.DataFrame) -> Sheet:
    tariff = "lighting" if name == "PIP" else rows["CLAS_SUB"].str[:2].map(codes.CUSTOMER_CLASS)
    columns = _connected(base, rows, "ip" if name == "PIP" else _CUSTOMERS[name]) | {"class": tariff}
    return base.sheet(name, rows, **columns, level=_CUSTOMERS[name], curve=rows["TIP_CC"])


def _generators(base: Base, plants: dict[str, pd.DataFrame]) -> list[Sheet]:
    sheets, unsaid = [], 0
    for name, rows in plants.items():
        technology = rows["CEG_GD"].str[:3].map(codes.TECHNOLOGY).astype(object)
        unsaid += int(technology.isna().sum())
        columns = _connected(base, rows, _GENERATORS[name]) | {
            "technology": technology.where(technology.notna(), "solar")
        }
        sheets.append(base.sheet(name, rows, **columns, level=_GENERATORS[name], kw=rows["POT_INST"]))
    if unsaid:
        base.findings.add(TAKEN_AS_SOLAR, "generators", file=base.file, count=unsaid)
    return sheets


def _active(base: Base, rows: pd.DataFrame, layer: str, keep: pd.Series | bool = False) -> pd.DataFrame:
    idle = (rows["SIT_ATIV"] == "DS") & np.logical_not(keep)
    if idle.any():
        base.findings.add(INACTIVE, layer, file=base.file, count=int(idle.sum()), ids=some_of(rows["COD_ID"][idle]))
    return rows[~idle]
