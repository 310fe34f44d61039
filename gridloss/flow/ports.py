"""What stands between two conductors of a node: an admittance, or a load that is not plain constant power to earth."""

from typing import Any

import numpy as np

from gridloss.flow.kernel.records import SERIES_REACH, SERIES_TERMS
from gridloss.flow.nodes import PORT

# `law` is a row of the model's laws, and `state` the row of the steps that switches it. Each is -1 where it has none.
SHUNT = np.dtype([*PORT.descr, ("law", int), ("state", int)])
_SERIES_ERROR = 1e-9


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


def with_series(laws: np.ndarray) -> np.ndarray:
    """Each law's (z·v² + i·v + p)·vᵉ also as a binomial series in v² − 1, for the voltages near the rated one."""
    laws = laws.copy()
    error = np.zeros(len(laws))
    for part in (np.real, np.imag):
        terms = sum(
            part(laws[share])[:, None] * _binomials((power + part(laws["exponent"])) / 2)
            for share, power in (("impedance", 2), ("current", 1), ("power", 0))
        )
        part(laws["series"])[:] = np.asarray(terms)[:, :-1]
        error = np.maximum(error, np.abs(np.asarray(terms)[:, -1]) * SERIES_REACH**SERIES_TERMS)
    # A law so steep that its series is too short is always worked out in full.
    reach = np.where(error < _SERIES_ERROR, SERIES_REACH, 0)
    laws["series_from"] = np.maximum(laws["v_min"] ** 2 - 1, -reach)
    laws["series_to"] = np.minimum(laws["v_max"] ** 2 - 1, reach)
    return laws


def _binomials(exponents: np.ndarray) -> np.ndarray:
    """The coefficients of (1 + x) to each exponent, up to the first that the series leaves out."""
    orders = np.arange(SERIES_TERMS)
    ratios = (exponents[:, None] - orders) / (orders + 1)
    return np.cumprod(np.column_stack([np.ones(len(exponents)), ratios]), axis=1)
