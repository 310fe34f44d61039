"""Each plant's own share of the change in losses."""

from collections.abc import Callable, Sequence

import numpy as np

from gridloss.analyses.fr.method.plants import Plant


def loss_shares(
    loss_kw: Callable[[Sequence[Plant]], np.ndarray],
    plants: Sequence[Plant],
    without_kw: np.ndarray,
    with_kw: np.ndarray,
) -> np.ndarray:
    """The losses that each plant saves at each step, adding up to `without_kw - with_kw`.

    A plant gets the mean of what it saves alone and what it saves when it is the last to join. That is its Shapley
    value if there are two plants, or if losses are quadratic; any remainder is shared by output. `loss_kw` gives the
    losses with only some plants running, and NaN where the flow fails: such a step is shared by output alone.
    """
    saving = without_kw - with_kw
    if len(plants) == 1:
        return saving[None]
    alone = np.array([loss_kw([plant]) for plant in plants])
    if len(plants) == 2:
        others = alone[::-1]
    else:
        others = np.array([loss_kw([other for other in plants if other is not plant]) for plant in plants])
    shares = ((without_kw - alone) + (others - with_kw)) / 2
    shares[:, np.isnan(shares).any(axis=0)] = 0
    output = np.abs([plant.p_kw for plant in plants])
    return shares + (saving - shares.sum(axis=0)) * output / output.sum(axis=0)
