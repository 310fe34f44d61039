"""Keeps a national study's memory down: its shared tables are made light, and what is idle goes back to the system."""

import ctypes
import mmap
import sys
import time
from functools import cache
from weakref import WeakSet

import numpy as np
import pandas as pd
import pyarrow as pa

from gridloss.arrays import Frame
from gridloss.scratch import Scratch

# A column of numbers this large is kept in a file.
LARGE_BYTES = 1_000_000
# Memory that is handed back must be fetched again, so a short run keeps it.
_CPU_SECONDS_APART = 2.0

_last_release = {"cpu_seconds": 0.0}
_filed_columns: WeakSet[mmap.mmap] = WeakSet()


def lightened(frame: Frame) -> Frame:
    """The same table, for one that is shared and so never changed in place.

    An empty column becomes one cell, and a large one of numbers stays in a file until it is used. Both are read-only.
    """
    if frame.empty:
        return frame
    columns = {}
    for name, column in frame.items():
        if isinstance(column.dtype, np.dtype):
            column = pd.Series(_light(column.to_numpy()), frame.index, column.dtype, copy=False)
        columns[name] = column
    return type(frame)(columns, copy=False)


def release_memory() -> None:
    """Call it between stages: what one has freed, or no longer reads, would otherwise stay with the process."""
    if time.process_time() - _last_release["cpu_seconds"] < _CPU_SECONDS_APART:
        return
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux":
        for pages in list(_filed_columns):
            pages.madvise(mmap.MADV_DONTNEED)
        if trim := getattr(_c_library(), "malloc_trim", None):
            trim(0)
    _last_release["cpu_seconds"] = time.process_time()


def _light(cells: np.ndarray) -> np.ndarray:
    if pd.isna(cells[0]) and pd.isna(cells).all():
        return np.broadcast_to(cells[:1].copy(), len(cells))
    if cells.dtype.kind not in "if" or cells.nbytes < LARGE_BYTES:
        return cells
    kept = Scratch().keep(cells)
    pages = kept.scratch.map_to_read()
    _filed_columns.add(pages)
    return np.frombuffer(pages, cells.dtype, len(cells), kept.offset)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)
