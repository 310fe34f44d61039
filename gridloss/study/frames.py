"""Lets a caller's frames and nets stand for files, by storing each one as a file for as long as its study lives.

The readers then treat them as they treat any file. The record has their checksums, and a study does not change when
the caller goes on to edit a frame.
"""

import os
import re
import shutil
import sys
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.read.formats.frame import MARK, store_frame
from gridloss.read.formats.sheet import Report
from gridloss.study.limits import MOST_LEVELS, TOO_DEEP

NOT_STORED = Kind(
    "object_unusable",
    "error",
    "This {type} cannot be used ({reason}). Keep only numbers, text, times and shapes in it.",
    "No se puede usar este {type} ({reason}). Deje en él solo números, texto, fechas y geometrías.",
)
MISPLACED = Kind(
    "object_misplaced",
    "error",
    'A {type} cannot go here. A pandapowerNet goes in "network": {{"path": net}}, and each layer under its own key, '
    'as in "network": {{"lines": lines}}.',
    'Un {type} no puede ir aquí. Un pandapowerNet va en "network": {{"path": net}}, y cada capa en su propia clave, '
    'como en "network": {{"lines": lines}}.',
)
NAMELESS = Kind(
    "series_without_name",
    "error",
    'This Series has no name to say what it holds. Give it that of its column, as in .rename("p_kw").',
    'Esta Series no tiene un nombre que diga qué contiene. Dele el de su columna, como en .rename("p_kw").',
)
_NET_MARK = " (pandapowerNet).json"


def name_of_stored(path: str | Path) -> str | None:
    """The key and type of what the path stands for, such as "network.lines (DataFrame)". `None` for a user's file."""
    name = Path(path).name
    return name.removesuffix(".json") if name.endswith((MARK, _NET_MARK)) else None


def with_stored_names(value: Any) -> Any:
    """A run's record, with those names in place of temporary paths."""
    if isinstance(value, dict):
        return {key: with_stored_names(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_stored_names(item) for item in value]
    return (name_of_stored(value) or value) if isinstance(value, str) else value


class FrameStore:
    """A temporary folder, which is made when it is first needed and removed with the last study that holds it."""

    def __init__(self) -> None:
        self._folder: Path | None = None

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __bool__(self) -> bool:
        return self._folder is not None

    def as_toml_values(self, value: Any, findings: Findings, key: tuple[str, ...] = ()) -> Any:
        """A copy of `value` in the types that a study file gives, with a path for each frame and net."""
        if len(key) > MOST_LEVELS:
            findings.add(TOO_DEEP, "study", key[0])
            findings.refuse_if_errors()
        if isinstance(value, pd.DataFrame | pd.Series) or _is_net(value):
            return self._stored(value, key, findings)
        if isinstance(value, Mapping):
            return {str(name): self.as_toml_values(item, findings, (*key, str(name))) for name, item in value.items()}
        if isinstance(value, list | tuple | set | np.ndarray | pd.Index):
            numbered = enumerate(value, start=1)
            return [self.as_toml_values(item, findings, (*key, str(number))) for number, item in numbered]
        if isinstance(value, np.datetime64):
            return pd.Timestamp(value)
        if isinstance(value, np.number | np.bool_):
            return value.item()
        return Path(value) if isinstance(value, os.PathLike) else value

    def _stored(self, value: Any, key: tuple[str, ...], findings: Findings) -> Path | None:
        written_key = ".".join(key)
        is_net = _is_net(value)
        if not key or is_net != (key[-2:] == ("network", "path")):
            findings.add(MISPLACED, "study", written_key, type=type(value).__name__)
            return None
        if isinstance(value, pd.Series) and value.name is None:
            findings.add(NAMELESS, "study", written_key)
            return None
        path = self._new_path(written_key, _NET_MARK if is_net else MARK)
        with Report(findings, "study", path.name).refusals():
            try:
                if is_net:
                    sys.modules["pandapower"].to_json(value, str(path))
                else:
                    store_frame(value.to_frame() if isinstance(value, pd.Series) else value, path)
            except (TypeError, ValueError, OverflowError) as error:
                findings.add(NOT_STORED, "study", written_key, type=type(value).__name__, reason=str(error)[:200])
        return path

    def _new_path(self, key: str, mark: str) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="gridloss-frames-"))
            weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        # A key may hold a plant's name, and so any character. Two such names may then become one.
        name = re.sub(r"[^\w. -]", "_", key)[:80] + mark
        return Path(tempfile.mkdtemp(dir=self._folder)) / name


def _is_net(value: Any) -> bool:
    """Whoever holds a net has imported pandapower already, and nobody else should wait for it."""
    return "pandapower" in sys.modules and isinstance(value, sys.modules["pandapower"].pandapowerNet)
