"""A quantity's value, as the inventory shows it and as the usual ranges judge it."""

from typing import NamedTuple

from gridloss.text import Text


class Observation(NamedTuple):
    """`quantity` is a key of `ranges.QUANTITIES`.

    `element` is the id that has the value or, for a whole feeder's value, one at which to start looking.
    `detail` is what the number alone does not say. Too small a sample is shown, but `is_judged` is false.
    `layer` is the element's, where it is not the quantity's usual one.
    """

    quantity: str
    value: float
    element: str = ""
    detail: Text | str = ""
    is_judged: bool = True
    layer: str = ""
