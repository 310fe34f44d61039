"""Two or three single units between the same nodes are one bank, not transformers in parallel."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from gridloss.countries import Country
from gridloss.findings import Findings, Kind
from gridloss.network.connections import BETWEEN, DELTA_SECONDARY, NO_TAP
from gridloss.network.schema import Net
from gridloss.network.secondaries import AROUND_120, AROUND_208, AROUND_220, AROUND_277, AROUND_380, SQRT3, is_in
from gridloss.text import Text

MERGED = Kind(
    "transformer_bank",
    "repaired",
    "The single units {units} share their nodes, and are modelled as one {connection} bank under this id{voltage}.",
    "Las unidades monofásicas {units} comparten sus nodos y se modelan como un banco {connection} con este id"
    "{voltage}.",
)
_AT = Text(", at {volts:,.0f} V between lines", ", a {volts:,.0f} V entre fases")
DOUBTFUL = Kind(
    "secondary_doubtful",
    "warning",
    "This bank is modelled at {volts:,.0f} V between lines, but its kv_lv may also mean {other:,.0f} V, which changes "
    "the LV losses threefold. Give each unit connection = single, and as kv_lv its winding's voltage: 0.127 for "
    "220/127 V, or 0.22 for 380/220 V.",
    "Este banco se modela a {volts:,.0f} V entre fases, pero su kv_lv también puede significar {other:,.0f} V, lo que "
    "cambia al triple las pérdidas de BT. Dé a cada unidad connection = single, y como kv_lv la tensión de su "
    "devanado: 0.127 para 220/127 V, o 0.22 para 380/220 V.",
    grave=True,
)
NOT_MODELLED = Kind(
    "transformer_bank_unsupported",
    "error",
    "The units {units} form a bank that is not modelled: their voltages, taps or kinds of primary differ, or several "
    "have a centre tap. For a wye, give each connection = single and its winding's kv_lv. For a delta, give connection "
    "= split to one at most, and different `lv_phases` to each.",
    "Las unidades {units} forman un banco que no se modela: difieren en tensión, derivación o tipo de primario, o "
    "varias tienen toma central. Para una estrella, dé a cada una connection = single y el kv_lv de su devanado. Para "
    "un delta, dé connection = split a una como máximo, y `lv_phases` distintas a cada una.",
)


class Reading(NamedTuple):
    """A bank: its units in the order of the secondary's conductors, and its voltage between lines."""

    units: pd.DataFrame
    connection: str
    kv_lv: float
    centre_tap: str | None = None


def merge_banks(net: Net, country: Country, findings: Findings) -> pd.DataFrame:
    """Leave one row in `net["trafo"]` for each bank. Returns the units, with that row's label in `bank`."""
    trafo = net["trafo"]
    trafo["bank_layout"] = None
    single = trafo[
        (trafo["kind"] == "transformer")
        & trafo["in_service"]
        & trafo["phases"].isin(["A", "B", "C", "AB", "BC", "AC"])
        & ~trafo["connection"].isin(["dyn", "ynyn", "open_wye"])
    ]
    low, high = np.sort(single[["hv_bus", "lv_bus"]].to_numpy(), axis=1).T
    single = single.assign(pole=low * len(net["bus"]) + high)
    single = single[single["pole"].duplicated(keep=False)]
    # Units on the same phases are in parallel: the second of each makes a second bank.
    turn = single.sort_values(["kva", "name"], ascending=[False, True]).groupby(["pole", "phases"]).cumcount()
    banks = []
    for _, units in single.groupby(["pole", turn.reindex(single.index)]):
        if len(units) == 1:
            continue
        names = ", ".join(sorted(units["name"]))
        reading = _read_bank(units, country)
        if reading is None and units["private"].all():
            reading = Reading(units, "dyn", np.nan)  # it is only a weight, so its windings do not matter
        if reading is None:
            findings.add(NOT_MODELLED, "transformers", min(units["name"]), units=names)
            continue
        units, connection, kv_lv, centre_tap = reading
        label = units.index[0]
        phases = "".join(sorted(set("".join(units["phases"]))))
        merged = {"phases": phases, "connection": connection, "kv_lv": kv_lv, "kva": units["kva"].sum()}
        merged |= {"centre_tap": centre_tap, "i0_pct": np.average(units["i0_pct"].fillna(0), weights=units["kva"])}
        # The units' own phases decide the shift: AB, BC and CA on A, B and C make a Dyn11.
        merged["clock"] = 11 if connection == "dyn" else np.nan
        if connection in DELTA_SECONDARY:
            merged["bank_layout"] = " ".join(units["phases"] + units["lv_phases"].fillna(""))
        trafo.loc[label, list(merged)] = list(merged.values())
        voltage = _AT.fill(volts=1000 * kv_lv) if connection in ("dyn", "ynyn") and kv_lv > 0 else ""
        findings.add(MERGED, "transformers", units["name"].iloc[0], units=names, connection=connection, voltage=voltage)
        if voltage:
            _report_other_reading(units, kv_lv, country, findings)
        banks.append(units.assign(bank=label))
    if not banks:
        return trafo.iloc[:0].assign(bank=0)
    units = pd.concat(banks)
    net["trafo"] = trafo.drop(units.index[units.index != units["bank"]])
    leader = dict(zip(units["name"], trafo.loc[units["bank"], "name"], strict=True))
    for table in ("load", "sgen"):
        named = net[table]["transformer"]
        net[table]["transformer"] = named.map(leader).where(named.isin(leader), named)
    return units


def _report_other_reading(units: pd.DataFrame, kv_lv: float, country: Country, findings: Findings) -> None:
    """Units of about 220 V may make a wye of 220 or of 380 V. The country, or else their `connection`, must tell."""
    given = units["kv_lv"].max()
    if not is_in(given, AROUND_220):
        return
    other = given * SQRT3 if kv_lv == given else given
    systems = np.array([country.kv_lv_three, country.kv_lv_also or 0])
    is_stated = units["connection"].notna().all() and np.isclose(systems, kv_lv, rtol=0.1).any()
    if np.isclose(systems, other, rtol=0.02).any() and not is_stated:
        findings.add(DOUBTFUL, "transformers", units["name"].iloc[0], volts=1000 * kv_lv, other=1000 * other)


def _read_bank(units: pd.DataFrame, country: Country) -> Reading | None:
    widths, voltages = units["phases"].str.len().unique(), units["kv_lv"].dropna().unique()
    if len(units) > 3 or len(widths) > 1 or len(voltages) > 1 or units["tap"].nunique() > 1:
        return None
    kv = voltages[0] if len(voltages) else country.kv_lv_single
    is_split = units["connection"] == "split"
    tapped = units["connection"].fillna(country.connection_single if kv < 1 else "single") == "split"
    if is_in(kv, AROUND_208, AROUND_380):  # only a wye has such a voltage
        tapped = is_split
    is_delta = units["connection"].isin(DELTA_SECONDARY).any() or units["lv_phases"].isin(BETWEEN).any()
    if len(units) == 2 and (is_delta or tapped.any() or widths[0] == 2):
        return _read_delta(units, "open_wye", kv, tapped)
    if is_split.sum() > 1:
        return None
    if is_delta or is_split.any():
        on_wye = "yd" if (units["connection"] == "yd").any() else "ynd"
        return _read_delta(units, "dd" if widths[0] == 2 else on_wye, kv, is_split)
    in_order = units.sort_values("phases", key=lambda phases: phases.replace("AC", "CA"))
    return Reading(in_order, "ynyn" if widths[0] == 1 else "dyn", _wye_line_kv(kv, bool(tapped.any())))


def _read_delta(units: pd.DataFrame, connection: str, kv: float, tapped: pd.Series) -> Reading | None:
    """The neutral comes from the largest unit that has a centre tap."""
    places = units["lv_phases"]
    if places.notna().any() and (not places.isin(BETWEEN).all() or places.duplicated().any()):
        return None
    order = units.assign(tapped=tapped).sort_values(["tapped", "kva", "phases"], ascending=[False, False, True]).index
    lighting = units.loc[order[0], ["lv_phases", "centre_tap"]]
    centre_tap = next(iter(lighting.dropna()), "AB") if tapped.any() else NO_TAP
    return Reading(units.loc[order], connection, kv, centre_tap)


def _wye_line_kv(kv: float, tapped: bool) -> float:
    """A unit's `kv_lv` is its winding's, but records often repeat the bank's line voltage on each unit."""
    # No wye is made of the 110 V halves of a 220 V winding, or of whole windings of 440 to 480 V.
    if is_in(kv, AROUND_208, AROUND_380) or kv in ((0.22, 0.48) if tapped else (0.44, 0.46, 0.48)):
        return kv
    halves_in_parallel = tapped and not is_in(kv, AROUND_120, AROUND_277)
    return SQRT3 * (kv / 2 if halves_in_parallel else kv)
