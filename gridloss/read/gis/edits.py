"""Applies `network.edits`: how a study or a scenario changes the layers without touching their files."""

import difflib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from gridloss.columns.layers import LAYERS, WIRE_COLUMNS
from gridloss.findings import Findings, Kind
from gridloss.read.formats.sheet import Report
from gridloss.read.tables.conform import read_value
from gridloss.settings.network import Edit

UNKNOWN = Kind(
    "edit_unknown_name",
    "error",
    "`{name}` is not a layer, or not a column that it can use. The nearest is `{nearest}`.",
    "`{name}` no es una capa, o no es una columna que pueda usar. La más parecida es `{nearest}`.",
)
NO_MATCH = Kind(
    "edit_matches_nothing",
    "error",
    "No element of `{edited}` has {name} = {value!r} and meets the rest. Correct `where`.",
    "Ningún elemento de `{edited}` tiene {name} = {value!r} y cumple lo demás. Corrija `where`.",
)
APPLIED = Kind(
    "edit_applied",
    "note",
    "{count:,} elements of `{edited}` were set to {changes}.",
    "A {count:,} elementos de `{edited}` se les asignó {changes}.",
)


def apply_edits(layers: dict[str, pd.DataFrame], edits: Iterable[Edit], findings: Findings) -> None:
    """Change the layers in place, one edit after another."""
    for number, edit in enumerate(edits, start=1):
        place = f"network.edits.{number}"
        if edit.layer not in LAYERS:
            _unknown([edit.layer], list(LAYERS), place, findings)
            continue
        table, frame = LAYERS[edit.layer], layers[edit.layer]
        settable = [name for name in table.names if name not in ("id", "length_unit")]
        if _unknown(edit.where, table.names, place, findings) | _unknown(edit.set, settable, place, findings):
            continue
        report, chosen = Report(findings, edit.layer, ""), np.ones(len(frame), bool)
        for name, written in edit.where.items():
            listed = written if isinstance(written, list) else [written]
            wanted = [read_value(value, table[name], report) for value in listed]
            for value, typed in zip(listed, wanted, strict=True):
                if not (chosen & _is_among(frame[name], [typed])).any():
                    findings.add(NO_MATCH, "study", place, edited=edit.layer, name=name, value=value)
            chosen &= _is_among(frame[name], wanted)
        if "conductor" in edit.set:  # the row's own impedance was that of the old conductor
            frame.loc[chosen, list(WIRE_COLUMNS)] = np.nan
        for name, value in edit.set.items():
            frame.loc[chosen, name] = read_value(value, table[name], report)
        changes = ", ".join(f"{name} = {value}" for name, value in edit.set.items())
        findings.add(APPLIED, "study", place, count=int(chosen.sum()), edited=edit.layer, changes=changes)


def _is_among(column: pd.Series, wanted: list[object]) -> np.ndarray:
    return column.isin(wanted).to_numpy(bool) | (column.isna().to_numpy() & any(map(pd.isna, wanted)))


def _unknown(names: Iterable[str], known: list[str], place: str, findings: Findings) -> bool:
    unknown = [name for name in names if name not in known]
    for name in unknown:
        findings.add(UNKNOWN, "study", place, name=name, nearest=difflib.get_close_matches(name, known, 1, 0)[0])
    return bool(unknown)
