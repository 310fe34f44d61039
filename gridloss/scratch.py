"""Keeps large arrays on disk until they are needed, so that memory does not grow with a utility's size."""

import mmap
import tempfile
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gridloss.causes import remedy_for
from gridloss.findings import Findings, InputError, Kind
from gridloss.text import Text

NO_SCRATCH = Kind(
    "scratch_unusable",
    "error",
    "The study's working data cannot be kept in the temporary folder ({reason}). {remedy} The environment variable "
    "TMPDIR names another folder.",
    "Los datos de trabajo no se pueden guardar en la carpeta temporal ({reason}). {remedy} La variable de "
    "entorno TMPDIR indica otra carpeta.",
)
_CHECK = Text("Check that it can be written.", "Revise que se pueda escribir en ella.")


class Scratch:
    """A temporary file with no name. The system removes it when its last array is dropped, or the process ends."""

    def __init__(self) -> None:
        with _refusing():
            self._file = tempfile.TemporaryFile(prefix="gridloss-", buffering=0)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()

    def keep(self, array: np.ndarray) -> "Kept":
        content = _bytes_of(np.ascontiguousarray(array))
        with self._lock, _refusing():
            offset = self._file.seek(0, 2)
            offset = self._file.seek(-offset % 64, 1)
            while len(content):
                content = content[self._file.write(content) :]
        return Kept(self, offset, array.shape, array.dtype)

    def read_into(self, array: np.ndarray, offset: int) -> None:
        content = _bytes_of(array)
        with self._lock:
            self._file.seek(offset)
            while len(content):
                content = content[self._file.readinto(content) or len(content) :]

    def map(self, offset: int, size: int) -> memoryview:
        before = offset % mmap.ALLOCATIONGRANULARITY
        # A private mapping, since numba would compile its code again for an array that is read-only.
        pages = mmap.mmap(self._file.fileno(), before + size, access=mmap.ACCESS_COPY, offset=offset - before)
        return memoryview(pages)[before:]

    def map_to_read(self) -> mmap.mmap:
        """The whole file, which then lasts as long as the mapping does."""
        return mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ)


class Kept:
    """An array in a `Scratch`. Another process receives it as a plain array."""

    def __init__(self, scratch: Scratch, offset: int, shape: tuple[int, ...], dtype: np.dtype) -> None:
        self.scratch = scratch
        self.offset = offset
        self.shape = shape
        self.dtype = dtype
        self._in_use: weakref.ref[np.ndarray] | None = None

    def read_into(self, array: np.ndarray, first: int) -> None:
        """Fill `array` with the items from the `first` on."""
        self.scratch.read_into(array, self.offset + first * self.dtype.itemsize)

    def mapped(self) -> np.ndarray:
        """The whole array, which takes memory only for as long as it is used."""
        array = self._in_use() if self._in_use else None
        if array is None:
            size = int(np.prod(self.shape)) * self.dtype.itemsize
            array = np.ndarray(self.shape, self.dtype, self.scratch.map(self.offset, size))
            self._in_use = weakref.ref(array)
        return array

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self.mapped(),)


def _bytes_of(array: np.ndarray) -> memoryview:
    return array.reshape(-1).view(np.uint8).data


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        findings = Findings()
        findings.add(NO_SCRATCH, "study", reason=error.strerror, remedy=remedy_for(error, _CHECK))
        raise InputError(findings) from None
