"""A BDGD's transformers: UNTRMT has a row for each site, and EQTRMT one for each device that stands on it."""

import numpy as np
import pandas as pd

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Sheet
from gridloss.read.models.bdgd import codes
from gridloss.read.models.bdgd.banks import DEVICE_FIELDS, primary_phases, with_bank_units
from gridloss.read.models.bdgd.base import Base, look_up, positive, total_by
from gridloss.text import some_of

# No centre-tapped secondary is this low from end to end, so such a figure is one leg's.
_HIGHEST_LEG_KV = 0.13
# What the open converter bdgd2opendss puts in series with each earth-return transformer.
ELECTRODE_OHM = 15.0
_FIELDS = (
    *("COD_ID", "CTMT", "PAC_1", "PAC_2", "FAS_CON_P", "FAS_CON_S", "FAS_CON_T", "SIT_ATIV", "POS", "ATRB_PER"),
    *("TEN_LIN_SE", "TAP", "POT_NOM", "TIP_TRAFO", "PER_FER", "PER_TOT", "MRT"),
)

FROM_DEVICES = Kind(
    "bdgd_from_equipment",
    "note",
    "UNTRMT gives no {field} for {count:,} transformers, which take that of their devices in EQTRMT ({ids}).",
    "UNTRMT no indica {field} en {count:,} transformadores, que toman el de sus equipos en EQTRMT ({ids}).",
)
OTHERS_LOSS = Kind(
    "bdgd_loss_of_another",
    "note",
    "By ATRB_PER or POS, the loss of {count:,} transformers is not the utility's. They supply its lines or customers, "
    "so that loss is never billed, and it is counted ({ids}). To leave it out, as the regulator does, set no_load_w "
    "and load_loss_w to 0 with network.edits.",
    "Según ATRB_PER o POS, la pérdida de {count:,} transformadores no es de la distribuidora. Alimentan sus líneas o "
    "clientes, así que esa pérdida no se factura, y se cuenta ({ids}). Para omitirla, como hace el regulador, ponga "
    "no_load_w y load_loss_w en 0 con network.edits.",
)
EARTH_RETURN = Kind(
    "bdgd_earth_return",
    "note",
    "By MRT, the current of {count:,} transformers returns by the earth ({ids}). Each takes an electrode of {ohm:g} Ω, "
    "whose loss counts in the MV lines. Set earth_ohm with network.edits where it was measured.",
    "Según MRT, la corriente de {count:,} transformadores retorna por tierra ({ids}). Cada uno toma un electrodo de "
    "{ohm:g} Ω, cuya pérdida se cuenta en las líneas MT. Indique earth_ohm con network.edits donde se haya medido.",
)


def read_devices(base: Base) -> pd.DataFrame:
    return base.table("EQTRMT", "UNI_TR_MT", "POT_NOM", "PER_FER", "PER_TOT", "XHL", "TEN_SEC", *DEVICE_FIELDS)


def read_units(base: Base, devices: pd.DataFrame) -> pd.DataFrame:
    """UNTRMT, completed from EQTRMT. `is_foreign` marks the sites whose loss is not the utility's."""
    rows = base.table("UNTRMT", *_FIELDS)
    rows["FAS_CON_P"] = primary_phases(rows["FAS_CON_P"])
    connection = rows["TIP_TRAFO"].map(codes.TRANSFORMER_CONNECTION).astype(object)
    has_third_winding = rows["FAS_CON_T"].notna() & (rows["FAS_CON_T"] != codes.NOT_INFORMED)
    rows["connection"] = connection.mask((connection == "single") & has_third_winding, "split")
    has_other_owner = rows["POS"].notna() & ~rows["POS"].isin((codes.UTILITY, codes.NOT_INFORMED))
    rows["is_foreign"] = (rows["ATRB_PER"] != codes.UTILITYS_LOSS) & (
        has_other_owner | (rows["ATRB_PER"] == codes.CONSUMERS_LOSS)
    )
    _complete(base, rows, devices)
    return rows


def transformer_sheet(base: Base, rows: pd.DataFrame, devices: pd.DataFrame) -> Sheet:
    """`rows` also has `feeds`: whether any of the utility's lines or LV customers lies below the site."""
    is_private = rows["is_foreign"] & ~rows["feeds"]
    by_earth = (rows["MRT"] == "1") & rows["FAS_CON_P"].str.fullmatch("[ABC]N?").eq(True) & ~is_private
    for kind, marked in ((OTHERS_LOSS, rows["is_foreign"] & rows["feeds"]), (EARTH_RETURN, by_earth)):
        _report(base, kind, rows["COD_ID"][marked], ohm=ELECTRODE_OHM)
    rows = rows.assign(private=is_private, earth_ohm=np.where(by_earth, ELECTRODE_OHM, np.nan))
    rows = with_bank_units(base, rows, devices)
    return base.sheet(
        "UNTRMT",
        rows,
        **base.ends(rows),
        kva=rows["POT_NOM"],
        phases=rows["FAS_CON_P"],
        connection=rows["connection"],
        kv_lv=rows["TEN_LIN_SE"],
        no_load_w=rows["PER_FER"],
        load_loss_w=positive(rows["PER_TOT"] - rows["PER_FER"]),
        x_pct=rows["XHL"],
        tap=positive(rows["TAP"]),
        **{column: rows[column] for column in ("private", "earth_ohm", "lv_phases", "centre_tap")},
    )


def phases_below(rows: pd.DataFrame, units: pd.DataFrame) -> pd.Series:
    """Below a single-phase unit the BDGD's letters are its own: ours are the primary's, or A and B for the legs."""
    phases = rows["FAS_CON"].replace(codes.PHASES_BELOW)
    small = units[units["connection"].isin(("single", "split"))]
    under = rows["UNI_TR_MT"][rows["UNI_TR_MT"].isin(small["COD_ID"]) & phases.notna()]
    if under.empty:
        return phases
    letters = phases[under.index].str.replace("N", "")
    first_leg = look_up(under, small, "FAS_CON_S").fillna("A").str[0]
    legs = np.where(letters.str.len() > 1, "AB", np.where(letters == first_leg, "A", "B"))
    phases[under.index] = np.where(look_up(under, small, "connection") == "split", legs, np.array(None))
    return phases


def _complete(base: Base, rows: pd.DataFrame, devices: pd.DataFrame) -> None:
    """Fill in, in place, what only the devices say."""
    site = devices["UNI_TR_MT"]
    winding_kv = devices["TEN_SEC"].map(codes.VOLTAGE_KV).astype(float).groupby(site).max()
    of_devices = {
        "POT_NOM": total_by(devices["POT_NOM"].map(codes.RATING_KVA).astype(float), site),
        "PER_FER": total_by(positive(devices["PER_FER"]), site),
        "PER_TOT": total_by(positive(devices["PER_TOT"]), site),
        "TEN_LIN_SE": winding_kv,
    }
    for field, values in of_devices.items():
        own = positive(rows[field])
        rows[field] = own.fillna(rows["COD_ID"].map(values).astype(float))
        _report(base, FROM_DEVICES, rows["COD_ID"][own.isna() & rows[field].notna()], field=field)
    rows["XHL"] = rows["COD_ID"].map(positive(devices["XHL"]).groupby(site).median())
    # For a centre-tapped unit some utilities give one leg's voltage in UNTRMT, and the whole winding's in EQTRMT.
    whole_kv = np.fmax(rows["TEN_LIN_SE"], rows["COD_ID"].map(winding_kv).astype(float))
    whole_kv *= np.where(whole_kv < _HIGHEST_LEG_KV, 2, 1)
    rows["TEN_LIN_SE"] = rows["TEN_LIN_SE"].mask(rows["connection"] == "split", whole_kv)


def _report(base: Base, kind: Kind, ids: pd.Series, **values: object) -> None:
    if len(ids):
        filled = {"count": len(ids), "ids": some_of(ids), **values}
        base.findings.add(kind, "transformers", file=base.file, **filled)  # type: ignore[arg-type]
