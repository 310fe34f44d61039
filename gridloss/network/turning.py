"""Elements moved to other phases. A turn of 1 takes A to B, B to C and C to A, and so keeps the way motors turn."""

import json
from typing import Any

import numpy as np

from gridloss.network.connections import Unit


def turned_phases(phases: str, turn: int) -> str:
    return "".join(sorted("ABC"[("ABC".index(phase) + turn) % 3] for phase in phases))


def turned_matrices(written: Any, turn: int) -> str | None:
    """A line's `z_ohm_per_km`."""
    if not isinstance(written, str):
        return None
    return json.dumps({part: np.roll(matrix, turn, (0, 1)).tolist() for part, matrix in json.loads(written).items()})


def turned_unit(unit: Unit, turn: int) -> Unit:
    """Its primary turns, and its secondary's conductors keep their names."""
    first, second = ((conductor + turn) % 3 if 0 <= conductor < 3 else conductor for conductor in unit.pairs[0])
    return unit._replace(pairs=((first, second), *unit.pairs[1:]))
