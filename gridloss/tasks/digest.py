"""Names a task by all that its result depends on: its function, its input and the code that will run."""

import dataclasses
import hashlib
import inspect
from collections.abc import Mapping
from datetime import date
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pydantic import BaseModel

_SOLVING_LIBRARIES = ("numpy", "pandas", "numba", "scipy", "pandapower", "shapely")


def digest(*values: Any) -> str:
    state = hashlib.sha256(_code_digest())
    _feed(state, values)
    return state.hexdigest()


@cache
def source_digest() -> str:
    """The source itself, not its version number: an installation from git changes without one.

    It is the same on every system, whatever ends its lines there.
    """
    package = Path(__file__).parents[1]
    state = hashlib.sha256()
    for path in sorted([*package.rglob("*.py"), *package.glob("catalogue/data/*")], key=Path.as_posix):
        state.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return state.hexdigest()


@cache
def _code_digest() -> bytes:
    return " ".join([source_digest(), *map(metadata.version, _SOLVING_LIBRARIES)]).encode()


def _feed(state: Any, value: Any) -> None:
    state.update(f"<{type(value).__name__}>".encode())
    if value is None or isinstance(value, str | int | float | date | Path | np.generic):
        state.update(repr(value).encode())
    elif isinstance(value, np.ndarray):
        state.update(f"{value.dtype}{value.shape}".encode())
        state.update(
            _text_bytes(value.ravel()) if value.dtype == object else np.ascontiguousarray(value).view(np.uint8)
        )
    elif isinstance(value, pd.DataFrame):
        _feed(state, (value.index, [(name, column.to_numpy()) for name, column in value.items()]))
    elif isinstance(value, pd.Series):
        _feed(state, value.to_frame())
    elif isinstance(value, pd.Index):
        _feed(state, (str(value.dtype), value.asi8 if isinstance(value, pd.DatetimeIndex) else value.to_numpy()))
    elif isinstance(value, Mapping):
        _feed(state, list(value.items()))
    elif isinstance(value, list | tuple | set | frozenset):
        state.update(str(len(value)).encode())
        for item in sorted(value) if isinstance(value, set | frozenset) else value:
            _feed(state, item)
    elif isinstance(value, BaseModel):
        # Which keys were written counts too: a default that is stated can mean more than one that is not.
        _feed(state, (dict(value), value.model_fields_set))
    elif dataclasses.is_dataclass(value):
        _feed(state, [getattr(value, field.name) for field in dataclasses.fields(value)])
    elif inspect.isfunction(value) and "<" not in value.__qualname__:
        # A lambda or an inner function could depend on values that are not among its arguments.
        _feed(state, (value.__module__, value.__qualname__))
    else:
        raise TypeError(f"a task's input cannot be a {type(value).__name__}: use tables, arrays or dataclasses")


def _text_bytes(cells: np.ndarray) -> bytes:
    # Many optional columns are empty, and counting is several times quicker than converting them.
    if len(cells) and cells[0] is None and cells.tolist().count(None) == len(cells):
        return b""
    try:
        texts = pa.array(cells, pa.large_string(), from_pandas=True)
    except pa.ArrowException:
        return repr(cells.tolist()).encode()
    return b"".join(buffer.to_pybytes() for buffer in texts.buffers() if buffer is not None)
