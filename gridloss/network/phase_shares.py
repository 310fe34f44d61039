"""Loads that state how they are connected, or how their power is shared among their phases."""

import json

import numpy as np
import pandas as pd

from gridloss.columns.controls import PHASE_SHARES, names_of
from gridloss.findings import Findings, Kind
from gridloss.network.phases import COUNT, masks
from gridloss.network.schema import LAYER_OF, Net
from gridloss.network.tree import bus_positions

SHARES = names_of(*PHASE_SHARES)
# What describes an element at its own node, and not once it is moved to a transformer's primary.
OWN_CONNECTION = [*SHARES, "between_phases"]
# The share that belongs to the one part of an element between two phases.
_OF_PAIR = {"AB": "A", "BC": "B", "AC": "C"}

ONE_PHASE = Kind(
    "between_phases_on_one",
    "warning",
    "It is marked `between_phases`, but is on {phases} alone, so it is connected to neutral. Name two phases that "
    "reach it.",
    "Figura como `between_phases`, pero está solo en {phases}, así que se conecta al neutro. Indique dos fases que le "
    "lleguen.",
)
NO_NEUTRAL = Kind(
    "between_phases_assumed",
    "warning",
    "Its `between_phases` is false, but its node has no neutral for {phases}, so it is connected between them. Correct "
    "it, or its source's `wires`.",
    "Su `between_phases` es falso, pero su nodo no tiene neutro para {phases}, así que se conecta entre ellas. "
    "Corríjalo, o corrija `wires` en su cabecera.",
)
SHARE_ELSEWHERE = Kind(
    "phase_share_unused",
    "warning",
    "It has a share on {others}, but is connected to {phases}, where all its power was put. Correct its shares, its "
    "`phases` or those upstream.",
    "Tiene una fracción en {others}, pero está conectado a {phases}, donde se puso toda su potencia. Corrija sus "
    "fracciones, su `phases` o las de aguas arriba.",
)


def set_connections(net: Net, findings: Findings) -> None:
    """Apply `between_phases` and the shares to elements whose phases have been fitted."""
    for table in ("load", "sgen", "shunt"):
        frame = net[table]
        if frame.columns.intersection(OWN_CONNECTION).empty:
            continue
        shares = frame.reindex(columns=SHARES).astype(float).fillna(0)
        has_shares = shares.any(axis=1) & frame["in_service"]
        _set_types(net, table, has_shares, findings)
        if has_shares.any():
            frame["phase_shares"] = None
            frame.loc[has_shares, "phase_shares"] = _written(frame[has_shares], shares[has_shares], table, findings)
        net[table] = frame.drop(columns=OWN_CONNECTION, errors="ignore")


def _set_types(net: Net, table: str, has_shares: pd.Series, findings: Findings) -> None:
    frame = net[table]
    stated = frame.get("between_phases", pd.Series(None, frame.index)).astype("boolean").where(frame["in_service"])
    is_between, is_to_neutral = stated.fillna(False).astype(bool), ~stated.fillna(True).astype(bool)
    has_several = COUNT[masks(frame["phases"])] > 1
    system = net["bus"]["system"].to_numpy()[bus_positions(net, table)]
    has_no_neutral = np.isin(system, ("three_wire", "open_wye")) & (frame["type"] == "delta")
    for kind, wrong in ((ONE_PHASE, is_between & ~has_several), (NO_NEUTRAL, is_to_neutral & has_no_neutral)):
        findings.add_each(kind, LAYER_OF[table], frame["name"][wrong], phases=frame["phases"][wrong])
    # Two MV phases are otherwise taken for one load across them, which has nothing to share.
    frame.loc[(is_to_neutral | has_shares) & ~has_no_neutral, "type"] = "wye"
    frame.loc[is_between & has_several, "type"] = "delta"
    frame["type_given"] = stated.notna() | has_shares


def _written(frame: pd.DataFrame, shares: pd.DataFrame, table: str, findings: Findings) -> list[str | None]:
    """Each element's shares as JSON, one for each of its parts."""
    written = []
    for row, values in zip(frame.itertuples(), shares.to_numpy(), strict=True):
        share = dict(zip("ABC", values.tolist(), strict=True))
        phases = str(row.phases)
        parts = _OF_PAIR.get(phases, phases) if row.type == "delta" else phases
        if others := "".join(phase for phase in "ABC" if share[phase] and phase not in {*phases, *parts}):
            findings.add(SHARE_ELSEWHERE, LAYER_OF[table], row.name, others=others, phases=phases)
        total = sum(share[part] for part in parts)
        written.append(json.dumps([share[part] / total for part in parts]) if total and len(parts) > 1 else None)
    return written
