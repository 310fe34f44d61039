"""The stable functions: each checks its arguments as the command does, and calls the method."""

from collections.abc import Sequence

import numpy as np
from pydantic import PositiveInt

from gridloss.analyses.zones.method import breaks
from gridloss.columns.spec import Column
from gridloss.read.arguments import Arguments, documented_by

_VALUES = Column("values", "number", "What is classed, such as each cell's MW/km²", required=True)
_LIMITS = Column("limits", "number", "The greatest value of each class but the last", required=True)


@documented_by(breaks.jenks_limits)
def jenks_limits(values: np.ndarray, most_classes: int) -> dict[int, list[float]]:
    given = Arguments()
    values = given.arrays(_VALUES, values=values, may_be_empty=True)["values"].to_numpy()
    most_classes = given.value("most_classes", most_classes, PositiveInt)
    given.refuse_if_errors()
    return breaks.jenks_limits(values, most_classes)


@documented_by(breaks.goodness_of_fit)
def goodness_of_fit(values: np.ndarray, limits: Sequence[float]) -> float:
    given = Arguments()
    values = given.arrays(_VALUES, values=values, may_be_empty=True)["values"].to_numpy()
    limits = sorted(given.arrays(_LIMITS, limits=limits, may_be_empty=True)["limits"])
    given.refuse_if_errors()
    return breaks.goodness_of_fit(values, limits)
