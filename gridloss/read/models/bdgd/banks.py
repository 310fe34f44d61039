"""A BDGD's open- and closed-delta banks, as the single units that EQTRMT lists."""

import numpy as np
import pandas as pd

from gridloss.findings import Kind
from gridloss.read.models.bdgd import codes
from gridloss.read.models.bdgd.base import Base, positive
from gridloss.text import some_of

DEVICE_FIELDS = ("LIG_FAS_P", "LIG_FAS_S", "LIG_FAS_T")
_UNITS_IN = {"DA": 2, "DF": 3}

OPEN_DELTA_ASSUMED = Kind(
    "bdgd_open_delta_assumed",
    "warning",
    "EQTRMT does not give the phases of the two units of {count:,} open-delta banks ({ids}). Each is taken as two "
    "equal units, with the neutral between A and B unless FAS_CON_S and FAS_CON_T name other legs. If it lies "
    "elsewhere, set centre_tap with network.edits.",
    "EQTRMT no indica las fases de las dos unidades de {count:,} bancos en delta abierto ({ids}). Cada uno se toma "
    "como dos unidades iguales, con el neutro entre A y B salvo que FAS_CON_S y FAS_CON_T nombren otras fases. Si está "
    "en otro lugar, indique centre_tap con network.edits.",
)
CLOSED_DELTA_ASSUMED = Kind(
    "bdgd_closed_delta_assumed",
    "note",
    "EQTRMT does not give three units in delta for {count:,} closed-delta banks, so each is taken as one delta-wye "
    "transformer ({ids}). Otherwise, set connection and centre_tap with network.edits.",
    "EQTRMT no indica tres unidades en delta para {count:,} bancos en delta cerrado, así que cada uno se toma como un "
    "transformador delta-estrella ({ids}). Si no lo es, indique connection y centre_tap con network.edits.",
)


def primary_phases(written: pd.Series) -> pd.Series:
    """On a primary, X is the return of a single phase: AX lies between A and the earth."""
    return written.replace({"AX": "A", "BX": "B", "CX": "C"})


def with_bank_units(base: Base, sites: pd.DataFrame, devices: pd.DataFrame) -> pd.DataFrame:
    """`sites`, with a row for each unit in place of each delta bank whose units are known.

    The centre-tapped unit keeps the site's code, and the others add /2 and /3 to it.
    """
    sites = sites.assign(lv_phases=None, centre_tap=None)
    banks = sites[sites["TIP_TRAFO"].isin(_UNITS_IN)].drop_duplicates("COD_ID")
    if banks.empty:
        return sites
    units = _whole_banks(_units_of(banks, devices))
    assumed = banks[~banks.index.isin(units.index)]
    is_open = assumed["TIP_TRAFO"] == "DA"
    legs = _between(assumed["FAS_CON_S"], assumed["FAS_CON_T"])
    sites.loc[assumed.index[is_open], "centre_tap"] = legs[is_open]
    is_modelled = assumed["feeds"] | ~assumed["is_foreign"]
    for kind, marked in ((OPEN_DELTA_ASSUMED, is_open), (CLOSED_DELTA_ASSUMED, ~is_open)):
        ids = assumed["COD_ID"][marked & is_modelled]
        if len(ids):
            base.findings.add(kind, "transformers", file=base.file, count=len(ids), ids=some_of(ids))
    if units.empty:
        return sites
    return pd.concat([sites.drop(units.index), units[sites.columns]]).sort_index(kind="stable")


def _units_of(banks: pd.DataFrame, devices: pd.DataFrame) -> pd.DataFrame:
    """Each device as a row of UNTRMT, under its site's index. The site's losses are shared among its devices."""
    devices = devices[devices["UNI_TR_MT"].isin(banks["COD_ID"])]
    is_tapped = devices["LIG_FAS_T"].str.contains("[ABC]", na=False) | devices["LIG_FAS_S"].str.match("..N", na=False)
    devices = devices.assign(is_tapped=is_tapped).sort_values(["is_tapped", "LIG_FAS_P"], ascending=[False, True])
    site = devices["UNI_TR_MT"]
    rows = banks.iloc[pd.Index(banks["COD_ID"]).get_indexer(site)]
    units = rows.set_axis(devices.index)

    def share_of(values: pd.Series) -> pd.Series:
        return (values / values.groupby(site).transform("sum")).where(values.notna().groupby(site).transform("all"))

    kva = devices["POT_NOM"].map(codes.RATING_KVA).astype(float)
    by_size = share_of(kva).fillna(1 / site.groupby(site).transform("size"))
    no_load, total = positive(devices["PER_FER"]), positive(devices["PER_TOT"])
    no_load_w = units["PER_FER"] * share_of(no_load).fillna(by_size)
    load_loss_w = (units["PER_TOT"] - units["PER_FER"]) * share_of(positive(total - no_load)).fillna(by_size)
    number = site.groupby(site).cumcount() + 1
    units = units.assign(
        COD_ID=site.where(number == 1, site + "/" + number.astype(str)),
        POT_NOM=kva.where(share_of(kva).notna(), units["POT_NOM"] * by_size),
        PER_FER=no_load_w,
        PER_TOT=no_load_w + load_loss_w,
        XHL=positive(devices["XHL"]).fillna(units["XHL"]),
        FAS_CON_P=_letters(primary_phases(devices["LIG_FAS_P"])),
        connection=np.where(devices["is_tapped"], "split", "single"),
        lv_phases=_between(devices["LIG_FAS_S"], devices["LIG_FAS_T"]),
        earth_ohm=np.nan,
    )
    return units.set_axis(rows.index)


def _whole_banks(units: pd.DataFrame) -> pd.DataFrame:
    """The units that make up a bank with the others on their nodes. Some utilities give each a site of its own."""
    width = units["FAS_CON_P"].str.len()
    by_pole = units.assign(width=width, is_tapped=units["connection"] == "split").groupby(["PAC_1", "PAC_2"])
    wanted = units["TIP_TRAFO"].map(_UNITS_IN).to_numpy()
    is_whole = width.isin((1, 2)).to_numpy() & (by_pole["width"].transform("nunique") == 1).to_numpy()
    is_whole &= (by_pole["is_tapped"].transform("sum") <= 1).to_numpy()
    for column, count in (("COD_ID", "size"), ("FAS_CON_P", "nunique"), ("lv_phases", "nunique")):
        is_whole &= by_pole[column].transform(count).to_numpy() == wanted
    return units[is_whole]


def _between(secondary: pd.Series, tertiary: pd.Series) -> pd.Series:
    """The two phases that a unit's secondary windings reach, or None."""
    reached = _letters(secondary.replace(codes.PHASES_BELOW).fillna("") + tertiary.fillna(""))
    return reached.where(reached.str.len() == 2, None)


def _letters(written: pd.Series) -> pd.Series:
    return written.fillna("").map(lambda text: "".join(phase for phase in "ABC" if phase in text)).astype(object)
