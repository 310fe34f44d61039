"""A BDGD's entities as our layers."""

import numpy as np
import pandas as pd

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Sheet
from gridloss.read.gis.elements import renamed
from gridloss.read.models.bdgd import codes
from gridloss.read.models.bdgd.base import MONTHS, Base, look_up, positive, total_by
from gridloss.read.models.bdgd.entities import report_missing
from gridloss.read.models.bdgd.inactive import Tables, is_inactive, settle_inactive
from gridloss.read.models.bdgd.transformers import phases_below, read_devices, read_units, transformer_sheet
from gridloss.read.tables.sources import Entry

_BRANCH = ("COD_ID", "CTMT", "PAC_1", "PAC_2", "SIT_ATIV")
_POINT = ("COD_ID", "CTMT", "PAC", "PN_CON", "FAS_CON", "UNI_TR_MT", "SIT_ATIV", "CEG_GD", *MONTHS)
_LINES = {"SSDMT": "mv", "SSDBT": "lv", "RAMLIG": "drop"}
_CUSTOMERS = {"UCBT": "lv", "UCMT": "mv", "PIP": "lv"}
_GENERATORS = {"UGBT": "lv", "UGMT": "mv"}
_SWITCHES = ("UNSEMT", "UNSEBT")
_CAPACITORS = ("UNCRMT", "UNCRBT")
_FIELDS = {
    **dict.fromkeys(_LINES, (*_BRANCH, "FAS_CON", "TIP_CND", "COMP", "UNI_TR_MT")),
    **dict.fromkeys(_CUSTOMERS, (*_POINT, "CLAS_SUB", "TIP_CC")),
    **dict.fromkeys(_GENERATORS, (*_POINT, "POT_INST")),
    **dict.fromkeys(_SWITCHES, (*_BRANCH, "P_N_OPE")),
    **dict.fromkeys(_CAPACITORS, (*_BRANCH, "FAS_CON", "POT_NOM")),
    "UNREMT": (*_BRANCH, "TIP_REGU"),
}

TAKEN_AS_SOLAR = Kind(
    "bdgd_taken_as_solar",
    "note",
    "The BDGD does not give the source of {count:,} distributed generators, and they were taken as solar. "
    "Set `technology` with network.edits for those that are not.",
    "La BDGD no indica la fuente de {count:,} generadores distribuidos, y se tomaron como solares. "
    "Indique `technology` con network.edits en los que no lo sean.",
)
REGULATOR_LOSSLESS = Kind(
    "bdgd_regulator_lossless",
    "note",
    "EQRE does not give PER_FER, PER_TOT and COR_NOM for all its units, so some or all of its loss is not counted. "
    "Set no_load_w, load_loss_w and max_a with network.edits.",
    "EQRE no indica PER_FER, PER_TOT y COR_NOM de todas sus unidades, así que su pérdida no se cuenta, o solo en "
    "parte. Indique no_load_w, load_loss_w y max_a con network.edits.",
)
NO_HEAD_VOLTAGE = Kind(
    "bdgd_head_voltage_default",
    "warning",
    "CTMT gives it no TEN_OPE, so its head is at 1.0 pu wherever no voltage is measured. At 1.04 pu its lines would "
    "lose about 8 % less. Set v_pu with network.edits.",
    "CTMT no indica su TEN_OPE, así que su cabecera está a 1,0 pu donde no se mide la tensión. A 1,04 pu sus líneas "
    "perderían cerca de un 8 % menos. Indique v_pu con network.edits.",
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


def read_sheets(listed: list[Entry], replaced: set[str], findings: Findings) -> dict[str, list[Sheet]]:
    """`replaced` names the layers that the study takes from elsewhere, and so does not miss."""
    base = Base(listed, findings)
    tables = {name: base.table(name, *fields) for name, fields in _FIELDS.items()}
    devices = read_devices(base)
    units = tables["UNTRMT"] = read_units(base, devices)
    below = (*_LINES, *_CUSTOMERS, *_GENERATORS)
    named = pd.concat([tables[name]["UNI_TR_MT"] for name in below]).dropna().unique()
    # MV lines name no transformer, so a step-down is known by the network on both its sides.
    units["steps_down"] = units[["PAC_1", "PAC_2"]].isin(_nodes(tables, "SSDMT", "UNSEMT", "UNREMT")).all(axis=1)
    has_network_below = units[["PAC_1", "PAC_2"]].isin(_nodes(tables, "SSDBT", "RAMLIG")).any(axis=1)
    units["feeds"] = units["COD_ID"].isin(named) | units["steps_down"] | has_network_below
    poles = base.table("PONNOT", "COD_ID")
    for rows in (tables[name] for name in below):
        rows["phases"] = phases_below(rows, units)
        if "PN_CON" in rows and rows["geometry"].isna().all():
            rows["geometry"] = look_up(rows["PN_CON"], poles, "geometry")
    settle_inactive(base, tables)
    report_missing(base.entries, _expected(tables), replaced, base.file, findings)
    meters = base.table("EQME", "UC_UG", "TIP_UNID")
    regulators = tables["UNREMT"]
    bypassed = regulators[is_inactive(regulators) & regulators["conducts"]].assign(P_N_OPE=codes.CLOSED)
    return {
        "sources": [_sources(base)],
        "lines": [_lines(base, name, tables[name]) for name in _LINES],
        "conductors": [_conductors(base, tables)],
        "transformers": [transformer_sheet(base, tables["UNTRMT"], devices)],
        "switches": [*(_switches(base, name, tables[name]) for name in _SWITCHES), _switches(base, "UNREMT", bypassed)],
        "regulators": [_regulators(base, regulators[~is_inactive(regulators)])],
        "capacitors": [_capacitors(base, name, tables) for name in _CAPACITORS],
        "customers": [_customers(base, name, tables[name], meters) for name in _CUSTOMERS],
        "generators": _generators(base, {name: tables[name] for name in _GENERATORS}),
    }


def _nodes(tables: Tables, *names: str) -> np.ndarray:
    ends = pd.concat([tables[name][end] for name in names for end in ("PAC_1", "PAC_2")])
    return np.asarray(ends.dropna().unique())


def _expected(tables: Tables) -> dict[str, str]:
    """The entities with no rows, each with another entity whose rows show that it should have some."""
    units = tables["UNTRMT"]
    shown_by = {
        "UCBT": {"SSDBT": len(tables["SSDBT"]), "RAMLIG": len(tables["RAMLIG"]), "UGBT": len(tables["UGBT"])},
        "UNTRMT": {name: len(tables[name]) for name in ("SSDBT", "UCBT")},
        "UCMT": {"UNTRMT": ((units["POS"] == codes.CONSUMER) & ~units["feeds"]).sum()},
        "UGBT": {"UCBT": tables["UCBT"]["CEG_GD"].str.startswith("GD").eq(True).sum()},
    }
    return {
        name: next(other for other, count in counts.items() if count)
        for name, counts in shown_by.items()
        if tables[name].empty and any(counts.values())
    }


def _sources(base: Base) -> Sheet:
    rows = base.circuits.copy()
    rows["geometry"] = look_up(rows["SUB"], base.table("SUB", "COD_ID"), "geometry")
    v_pu = positive(rows["TEN_OPE"])
    kv = rows["TEN_NOM"].map(codes.VOLTAGE_KV)
    base.findings.add_each(NO_HEAD_VOLTAGE, "sources", rows["feeder"][v_pu.isna()])
    return base.sheet("CTMT", rows, id=rows["feeder"], node=rows["PAC_INI"], kv=kv, v_pu=v_pu)


def _lines(base: Base, name: str, rows: pd.DataFrame) -> Sheet:
    columns = base.ends(rows) | {"id": _LINES[name] + "-" + rows["COD_ID"], "phases": rows["phases"]}
    return base.sheet(name, rows, **columns, level=_LINES[name], conductor=rows["TIP_CND"], length_m=rows["COMP"])


def _conductors(base: Base, tables: Tables) -> Sheet:
    rows = base.table("SEGCON", "COD_ID", "R1", "X1", "CMAX")
    is_used = rows["COD_ID"].isin(pd.concat([tables[name]["TIP_CND"] for name in _LINES]).unique())
    rows = rows[is_used | (rows[["R1", "X1"]] >= 0).all(axis=1)]  # a faulty row that no line names stops nothing
    return base.sheet(
        "SEGCON", rows, id=rows["COD_ID"], r_ohm_km=rows["R1"], x_ohm_km=rows["X1"], max_a=positive(rows["CMAX"])
    )


def _switches(base: Base, name: str, rows: pd.DataFrame) -> Sheet:
    # An open tie lies between two feeders, so a switch is given to neither.
    ends = base.ends(rows) | {"feeder": None}
    unsaid = rows["P_N_OPE"].isna() | (rows["P_N_OPE"] == codes.NOT_INFORMED)
    base.findings.add_each(NO_POSITION, "switches", rows["COD_ID"][unsaid & rows["conducts"]])
    position = rows["P_N_OPE"].mask(unsaid, codes.CLOSED).where(rows["conducts"], codes.OPEN)
    return base.sheet(name, rows, **ends, closed=position.replace(codes.SWITCH_CLOSED))


def _regulators(base: Base, rows: pd.DataFrame) -> Sheet:
    devices = base.table("EQRE", "UN_RE", "TEN_REG", "PER_FER", "PER_TOT", "COR_NOM")
    bank = devices["UN_RE"]
    rated_a = devices["COR_NOM"].map(codes.CURRENT_A).astype(float)
    max_a = rated_a.groupby(bank).min()
    # Each unit's load loss is at its own rated current, and the bank's at that of its smallest unit.
    load_loss_w = positive(devices["PER_TOT"] - positive(devices["PER_FER"])) * (bank.map(max_a) / rated_a) ** 2
    of_bank = {
        "v_set_pu": positive(devices["TEN_REG"]).groupby(bank).mean().round(6),
        "no_load_w": total_by(positive(devices["PER_FER"]), bank),
        "load_loss_w": total_by(load_loss_w, bank),
        "max_a": max_a,
    }
    columns = {name: rows["COD_ID"].map(values).astype(float) for name, values in of_bank.items()}
    base.findings.add_each(NO_SET_POINT, "regulators", rows["COD_ID"][columns["v_set_pu"].isna()])
    base.findings.add_each(REGULATOR_LOSSLESS, "regulators", rows["COD_ID"][columns["load_loss_w"].isna()])
    columns["v_set_pu"] = columns["v_set_pu"].fillna(1)
    connection = rows["TIP_REGU"].map(codes.REGULATOR_CONNECTION)
    return base.sheet("UNREMT", rows, **base.ends(rows), **columns, connection=connection)


def _capacitors(base: Base, name: str, tables: Tables) -> Sheet:
    rows = tables[name]
    ends = _nodes(tables, *_LINES) if len(rows) else np.zeros(0, object)
    node = rows["PAC_2"].where(rows["PAC_2"].isin(ends) & ~rows["PAC_1"].isin(ends), rows["PAC_1"])
    kvar = rows["POT_NOM"].map(codes.CAPACITOR_KVAR) if rows["POT_NOM"].dtype == object else rows["POT_NOM"]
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


def _customers(base: Base, name: str, rows: pd.DataFrame, meters: pd.DataFrame) -> Sheet:
    tariff = "lighting" if name == "PIP" else rows["CLAS_SUB"].str[:2].map(codes.CUSTOMER_CLASS)
    columns = _connected(base, rows, "ip" if name == "PIP" else _CUSTOMERS[name]) | {"class": tariff}
    if name != "PIP":
        columns["meter_type"] = look_up(rows["COD_ID"], meters, "TIP_UNID", "UC_UG").map(codes.METER_TYPE)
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
