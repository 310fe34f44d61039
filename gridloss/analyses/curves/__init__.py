"""Demand curves: made from metered customers, estimated for any customer or transformer, and corrected to the head."""

from typing import TYPE_CHECKING

from gridloss.analyses.stable import on_first_use

if TYPE_CHECKING:
    from gridloss.analyses.curves.checked import curves_from_readings, estimate_demand

__all__ = ["curves_from_readings", "estimate_demand"]
__getattr__, __dir__ = on_first_use(__name__)
