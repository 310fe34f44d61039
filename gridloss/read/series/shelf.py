"""Sorts readings by meter on disk: they come in any order, and go out a few whole meters at a time."""

from collections.abc import Iterator, Mapping

import numpy as np

from gridloss.scratch import Kept, Scratch

ROWS_A_GROUP = 200_000
# Meters with numbers this close always come out together, which keeps the index of the file small.
_METERS_A_BIN = 8


class Shelf:
    """Rows of a `meter`, by its number, and of columns of those types."""

    def __init__(self, **types: type) -> None:
        self._dtype = np.dtype([("meter", np.int32), *types.items()])
        self._scratch = Scratch()
        # Each piece that was put, its first bin, and the row at which each of its bins starts.
        self._pieces: list[tuple[Kept, int, np.ndarray]] = []

    def rows(self, meter: np.ndarray, columns: Mapping[str, np.ndarray | float]) -> np.ndarray:
        """Those columns as the records that are put."""
        rows = np.empty(len(meter), self._dtype)
        rows["meter"] = meter
        for name, values in columns.items():
            rows[name] = values
        return rows

    def put(self, rows: np.ndarray) -> None:
        if not len(rows):
            return
        rows = _by_meter(rows)
        first, last = rows["meter"][[0, -1]] // _METERS_A_BIN
        starts = np.searchsorted(rows["meter"], np.arange(first, last + 2, dtype=np.int32) * _METERS_A_BIN)
        self._pieces.append((self._scratch.keep(rows), int(first), starts.astype(np.int32)))

    def groups(self) -> Iterator[tuple[range, np.ndarray]]:
        """The numbers of some meters, and their rows: by meter, and then in the order in which they were put."""
        sizes = np.zeros(max((first + len(starts) - 1 for _, first, starts in self._pieces), default=0), np.int64)
        for _, first, starts in self._pieces:
            sizes[first : first + len(starts) - 1] += np.diff(starts)
        before = np.concatenate([[0], np.cumsum(sizes)])
        low = 0
        while low < len(sizes):
            high = max(int(np.searchsorted(before, before[low] + ROWS_A_GROUP, "right")) - 1, low + 1)
            yield range(low * _METERS_A_BIN, high * _METERS_A_BIN), self._read(low, high, before[high] - before[low])
            low = high

    def _read(self, low: int, high: int, size: int) -> np.ndarray:
        rows, filled = np.empty(size, self._dtype), 0
        for kept, first, starts in self._pieces:
            if low < first + len(starts) - 1 and high > first:
                start, stop = int(starts[max(low - first, 0)]), int(starts[min(high - first, len(starts) - 1)])
                kept.read_into(rows[filled : filled + stop - start], start)
                filled += stop - start
        return _by_meter(rows)


def _by_meter(rows: np.ndarray) -> np.ndarray:
    meter = rows["meter"].copy()
    if (meter[1:] >= meter[:-1]).all():
        return rows
    meter -= meter.min()
    # numpy sorts numbers of 16 bits in linear time.
    return rows.take(np.argsort(meter.astype(np.uint16) if meter.max() < 2**16 else meter, kind="stable"))
