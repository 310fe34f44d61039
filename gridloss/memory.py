"""Hands memory that has been freed back to the system."""

import ctypes
import sys
import time
from functools import cache

import pyarrow as pa

# Memory that is handed back must be fetched again, so a short run keeps it.
_CPU_SECONDS_APART = 2.0
_last = {"cpu_seconds": 0.0}


def release_memory() -> None:
    """Call it between stages. On Linux, what a national study frees in one would stay with the process in the next."""
    if time.process_time() - _last["cpu_seconds"] < _CPU_SECONDS_APART:
        return
    pa.default_memory_pool().release_unused()
    if trim := getattr(_c_library(), "malloc_trim", None):
        trim(0)
    _last["cpu_seconds"] = time.process_time()


@cache
def _c_library() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if sys.platform == "linux" else None
