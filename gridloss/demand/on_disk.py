"""A feeder's shapes wait on disk while other feeders are worked on: its customers' own series are most of its size."""

from dataclasses import fields

import numpy as np

from gridloss.demand.model import Demand
from gridloss.scratch import Kept, Scratch

# Shapes smaller than this stay in memory.
LEAST_BYTES = 500_000


class _OnDisk(Demand):
    """Its `shapes` take memory only while they are in use."""

    @property
    def shapes(self) -> np.ndarray:
        shapes = vars(self)["shapes"]
        return shapes.mapped() if isinstance(shapes, Kept) else shapes

    @shapes.setter
    def shapes(self, shapes: np.ndarray | Kept) -> None:
        vars(self)["shapes"] = shapes


class ShapeStore:
    """One file for the shapes of all the feeders."""

    def __init__(self) -> None:
        self._scratch: Scratch | None = None

    def put_away(self, *demands: Demand) -> list[Demand]:
        """The same demands, with their shapes on disk. Those that share their shapes still do."""
        kept: dict[int, Kept] = {}
        stored = []
        for demand in demands:
            shapes = vars(demand)["shapes"]
            if isinstance(shapes, Kept) or shapes.nbytes < LEAST_BYTES:
                stored.append(demand)
                continue
            self._scratch = self._scratch or Scratch()
            if id(shapes) not in kept:
                kept[id(shapes)] = self._scratch.keep(shapes)
            values = {field.name: getattr(demand, field.name) for field in fields(demand)}
            stored.append(_OnDisk(**values | {"shapes": kept[id(shapes)]}))
        return stored
