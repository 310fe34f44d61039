"""What becomes of the equipment that a BDGD marks as deactivated. Nothing that was billed loses its supply."""

import numpy as np
import pandas as pd

from gridloss.findings import Kind
from gridloss.network.graphs import spanning_forest
from gridloss.read.models.bdgd import codes
from gridloss.read.models.bdgd.base import MONTHS, Base
from gridloss.read.models.bdgd.entities import LAYER_OF
from gridloss.text import some_of

Tables = dict[str, pd.DataFrame]
_ENDS = ["PAC_1", "PAC_2"]
_POINTS = ("UCBT", "UCMT", "PIP", "UGBT", "UGMT")
_LV = ("SSDBT", "RAMLIG", "UCBT", "PIP", "UGBT")
_IN_LINE = ("UNSEMT", "UNSEBT", "UNREMT")

INACTIVE = Kind(
    "bdgd_inactive",
    "note",
    "{count:,} elements are marked as deactivated and feed nothing, and were left out ({ids}).",
    "{count:,} elementos figuran como desactivados y no alimentan nada, y se omitieron ({ids}).",
)
STILL_NEEDED = Kind(
    "bdgd_inactive_kept",
    "note",
    "{count:,} elements are marked as deactivated, but are the only supply of what lies beyond, and still conduct "
    "({ids}). A regulator among them is bypassed.",
    "{count:,} elementos figuran como desactivados, pero son el único suministro de lo que sigue, y aún conducen "
    "({ids}). Un regulador entre ellos queda puenteado.",
)
UNRATED = Kind(
    "bdgd_unrated_left_out",
    "note",
    "{count:,} transformers have no POT_NOM, feed nothing, and their loss is not the utility's. They were left out "
    "({ids}).",
    "{count:,} transformadores no tienen POT_NOM, no alimentan nada y su pérdida no es de la distribuidora. Se "
    "omitieron ({ids}).",
)


def settle_inactive(base: Base, tables: Tables) -> None:
    """Drop the rows that do nothing. The switches and regulators gain `conducts`."""
    for name in ("UNCRMT", "UNCRBT"):
        _drop(base, tables, name, is_inactive(tables[name]))
    for name in ("UGBT", "UGMT"):
        _drop(base, tables, name, is_inactive(tables[name]) & ~_has_energy(tables[name]))
    _drop_idle_transformers(base, tables)
    _open_spare_devices(base, tables)


def is_inactive(rows: pd.DataFrame) -> pd.Series:
    return rows["SIT_ATIV"] == codes.DEACTIVATED


def _has_energy(rows: pd.DataFrame) -> pd.Series:
    return rows[list(MONTHS)].fillna(0).ne(0).any(axis=1)


def _drop_idle_transformers(base: Base, tables: Tables) -> None:
    """A deactivated transformer goes, with its LV network, unless some energy passed through it."""
    units = tables["UNTRMT"]
    unrated = units["is_foreign"] & ~units["feeds"] & units["POT_NOM"].isna()
    if not (is_inactive(units) | unrated).any():
        return
    billed = pd.concat([tables[name].loc[_has_energy(tables[name]), ["PAC", "UNI_TR_MT"]] for name in _POINTS])
    lv_lines = pd.concat([tables[name][[*_ENDS, "UNI_TR_MT"]] for name in ("SSDBT", "RAMLIG")])
    named = pd.concat(
        [billed["UNI_TR_MT"], lv_lines["UNI_TR_MT"][lv_lines[_ENDS].isin(set(billed["PAC"])).any(axis=1)]]
    )
    mv_nodes = set(tables["SSDMT"][_ENDS].to_numpy().ravel())
    is_on_mv = units[_ENDS].isin(mv_nodes)
    stands_on_secondary = (units[_ENDS].isin(set(billed["PAC"])) & ~is_on_mv).any(axis=1)
    is_used = units["COD_ID"].isin(named) | stands_on_secondary | units["steps_down"]
    _report(base, STILL_NEEDED, "UNTRMT", units["COD_ID"][is_inactive(units) & is_used])
    _report(base, UNRATED, "UNTRMT", units["COD_ID"][unrated & ~is_inactive(units) & ~is_used])
    _report(base, INACTIVE, "UNTRMT", units["COD_ID"][is_inactive(units) & ~is_used])
    is_dropped = (is_inactive(units) | unrated) & ~is_used
    tables["UNTRMT"] = units[~is_dropped]
    for name in _LV:
        tables[name] = tables[name][~tables[name]["UNI_TR_MT"].isin(units["COD_ID"][is_dropped])]


def _open_spare_devices(base: Base, tables: Tables) -> None:
    """A deactivated switch or regulator conducts only where nothing else joins its two ends."""
    for name in _IN_LINE:
        tables[name]["conducts"] = True if name == "UNREMT" else tables[name]["P_N_OPE"] != codes.OPEN
    parts = {name: tables[name].loc[tables[name]["conducts"], [*_ENDS, "SIT_ATIV"]] for name in _IN_LINE}
    if not any(is_inactive(rows).any() for rows in parts.values()):
        return
    parts |= {name: tables[name][_ENDS] for name in ("SSDMT", "SSDBT", "RAMLIG", "UNTRMT")}
    parts["CTMT"] = pd.DataFrame({"PAC_1": "", "PAC_2": base.circuits["PAC_INI"]})  # all the heads are one supply
    branches = pd.concat(parts).dropna(subset=_ENDS)
    numbers, nodes = pd.factorize(branches[_ENDS].to_numpy().ravel())
    order = np.argsort(is_inactive(branches).to_numpy(), kind="stable")
    is_needed = spanning_forest(numbers[::2], numbers[1::2], len(nodes), order)
    spare = branches.index[is_inactive(branches) & ~is_needed]
    for name in _IN_LINE:
        rows = tables[name]
        is_spare = rows.index.isin([row for entity, row in spare if entity == name])
        rows["conducts"] &= ~is_spare
        _report(base, INACTIVE, name, rows["COD_ID"][is_spare])
        _report(base, STILL_NEEDED, name, rows["COD_ID"][is_inactive(rows) & rows["conducts"]])


def _drop(base: Base, tables: Tables, name: str, is_dropped: pd.Series) -> None:
    _report(base, INACTIVE, name, tables[name]["COD_ID"][is_dropped])
    tables[name] = tables[name][~is_dropped]


def _report(base: Base, kind: Kind, name: str, ids: pd.Series) -> None:
    if len(ids):
        base.findings.add(kind, LAYER_OF[name], file=base.file, count=len(ids), ids=some_of(ids))
