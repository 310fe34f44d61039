"""What stands between two conductors of a node: an admittance, or a load that is not plain constant power to earth."""

from typing import Any

import numpy as np

from gridloss.flow.nodes import PORT

# `law` is a row of the model's laws, and `state` the row of the steps that switches it. Each is -1 where it has none.
SHUNT = np.dtype([*PORT.descr, ("law", int), ("state", int)])


def as_shunts(ports: np.ndarray, law: np.ndarray | int = -1, state: int = -1) -> np.ndarray:
    shunts = np.zeros(len(ports), SHUNT)
    shunts[list(PORT.names or ())] = ports
    shunts["law"] = law
    shunts["state"] = state
    return shunts


def records(dtype: np.dtype, **columns: Any) -> np.ndarray:
    """As many records as the first column has values. Fields that are not given are zero."""
    made = np.zeros(len(np.atleast_1d(next(iter(columns.values())))), dtype)
    for name, values in columns.items():
        made[name] = values
    return made
