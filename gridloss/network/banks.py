"""Two or three single units between the same nodes are one bank, not transformers in parallel."""

import numpy as np
import pandas as pd

from gridloss.countries import Country
from gridloss.findings import Findings, Kind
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
    "The units {units} form a bank that is not modelled (a closed delta, or mixed voltages or primaries). "
    "For a wye bank, give each connection = single and its winding's kv_lv; else draw it as one transformer.",
    "Las unidades {units} forman un banco que no se modela (delta cerrado, o tensiones o primarios distintos). "
    "Para un banco en estrella, dé a cada una connection = single y el kv_lv de su devanado; si no, dibújelo como uno.",
)


def merge_banks(net: Net, country: Country, findings: Findings) -> pd.DataFrame:
    """Leave one row in `net["trafo"]` for each bank. Returns the units, with that row's label in `bank`."""
    trafo = net["trafo"]
    single = trafo[
        (trafo["kind"] == "transformer")
        & trafo["phases"].isin(["A", "B", "C", "AB", "BC", "AC"])
        & ~trafo["connection"].isin(["dyn", "ynyn", "open_wye"])
    ]
    ends = np.sort(single[["hv_bus", "lv_bus"]].to_numpy(), axis=1)
    pole = pd.Series(ends[:, 0] * len(net["bus"]) + ends[:, 1], single.index)
    banks = []
    for _, units in single[pole.duplicated(keep=False)].groupby(pole):
        if len(units) > 3 or units["phases"].duplicated().any():
            continue  # on the same phase they really are in parallel
        names = ", ".join(sorted(units["name"]))
        reading = _read_bank(units, country)
        if reading is None and units["private"].all():
            reading = units, "dyn", np.nan  # it is only a weight, so its windings do not matter
        if reading is None:
            findings.add(NOT_MODELLED, "transformers", min(units["name"]), units=names)
            continue
        units, connection, kv_lv = reading
        label = units.index[0]
        phases = "".join(sorted(set("".join(units["phases"]))))
        merged = {"phases": phases, "connection": connection, "kv_lv": kv_lv, "kva": units["kva"].sum()}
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


def _read_bank(units: pd.DataFrame, country: Country) -> tuple[pd.DataFrame, str, float] | None:
    """The units in the order of the secondary's conductors, and the bank's connection and line voltage."""
    widths, voltages = units["phases"].str.len().unique(), units["kv_lv"].dropna().unique()
    if len(widths) > 1 or len(voltages) > 1 or units["tap"].nunique() > 1:
        return None
    kv = voltages[0] if len(voltages) else country.kv_lv_single
    tapped = units["connection"].fillna(country.connection_single if kv < 1 else "single") == "split"
    if is_in(kv, AROUND_208, AROUND_380):  # only a wye has such a voltage
        tapped = units["connection"] == "split"
    if len(units) == 2 and tapped.any():
        lighting_first = units.assign(tapped=tapped).sort_values(
            ["tapped", "kva", "phases"], ascending=[False, False, True]
        )
        return lighting_first.drop(columns="tapped"), "open_wye", kv
    if (units["connection"] == "split").any() or (len(units) == 2 and widths[0] == 2):
        return None
    in_order = units.sort_values("phases", key=lambda phases: phases.replace("AC", "CA"))
    return in_order, "ynyn" if widths[0] == 1 else "dyn", _wye_line_kv(kv, bool(tapped.any()))


def _wye_line_kv(kv: float, tapped: bool) -> float:
    """A unit's `kv_lv` is its winding's, but records often repeat the bank's line voltage on each unit."""
    # No wye is made of the 110 V halves of a 220 V winding, or of whole windings of 440 to 480 V.
    if is_in(kv, AROUND_208, AROUND_380) or kv in ((0.22, 0.48) if tapped else (0.44, 0.46, 0.48)):
        return kv
    halves_in_parallel = tapped and not is_in(kv, AROUND_120, AROUND_277)
    return SQRT3 * (kv / 2 if halves_in_parallel else kv)
