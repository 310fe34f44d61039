"""A feeder's large arrays and tables wait on disk while other feeders are worked on."""

import pickle
from collections.abc import Iterator, MutableMapping
from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from gridloss.demand.model import Demand
from gridloss.network.schema import TABLES, Net
from gridloss.scratch import Kept, Scratch

# An array or a table smaller than this stays in memory.
LEAST_BYTES = 100_000
_LARGE_ARRAYS = ("shapes", "p_kw", "q_kvar")


def _mapped(name: str) -> Any:
    def get(demand: Demand) -> np.ndarray:
        array = vars(demand)[name]
        return array.mapped() if isinstance(array, Kept) else array

    def put(demand: Demand, array: np.ndarray | Kept) -> None:
        vars(demand)[name] = array

    return property(get, put)


class _DemandOnDisk(Demand):
    """Its large arrays take memory only while they are in use."""

    shapes = _mapped("shapes")
    p_kw = _mapped("p_kw")
    q_kvar = _mapped("q_kvar")


class _NetOnDisk(MutableMapping[str, Any]):
    """Like any net that a study shares, its tables are to be copied before they are changed."""

    def __init__(self, items: dict[str, Any], store: "FeederStore") -> None:
        self._items = items
        self._store = store

    def __getitem__(self, name: str) -> Any:
        item = self._items[name]
        return self._store.table(item) if isinstance(item, Kept) else item

    def __setitem__(self, name: str, item: Any) -> None:
        self._items[name] = item

    def __delitem__(self, name: str) -> None:
        del self._items[name]

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process receives a plain net."""
        return dict, (list(self.items()),)


class FeederStore:
    """One file for all the feeders. The tables of about one stay in memory: those that were last used."""

    def __init__(self) -> None:
        self._scratch: Scratch | None = None
        self.table = lru_cache(len(TABLES))(_load_table)

    def demands(self, *demands: Demand) -> list[Demand]:
        """The same demands, on disk. Those that share an array still do."""
        kept: dict[tuple[Any, ...], Kept] = {}
        stored: list[Demand] = []
        for demand in demands:
            values = {field.name: vars(demand)[field.name] for field in fields(demand)}
            for name in _LARGE_ARRAYS:
                array = values[name]
                if isinstance(array, np.ndarray) and array.nbytes >= LEAST_BYTES:
                    memory = (array.ctypes.data, array.shape, array.strides)
                    values[name] = kept[memory] = kept.get(memory) or self._keep(array)
            stored.append(_DemandOnDisk(**values))
        return stored

    def net(self, net: Net) -> Net:
        """The same net, on disk."""
        items = dict(net)
        for name, table in net.items():
            if isinstance(table, pd.DataFrame) and table.size * 8 >= LEAST_BYTES:
                items[name] = self._keep(np.frombuffer(pickle.dumps(table, pickle.HIGHEST_PROTOCOL), np.uint8))
        return _NetOnDisk(items, self)

    def _keep(self, array: np.ndarray) -> Kept:
        self._scratch = self._scratch or Scratch()
        return self._scratch.keep(array)


def _load_table(kept: Kept) -> pd.DataFrame:
    """From this process's own file, which no other can open."""
    return pickle.loads(kept.mapped().data)
