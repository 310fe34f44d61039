"""LV losses by density zone, from customers as points and LV lines with a gauge."""

from typing import TYPE_CHECKING

from gridloss.analyses.stable import on_first_use

if TYPE_CHECKING:
    from gridloss.analyses.zones.checked import goodness_of_fit, jenks_limits

__all__ = ["goodness_of_fit", "jenks_limits"]
__getattr__, __dir__ = on_first_use(__name__)
