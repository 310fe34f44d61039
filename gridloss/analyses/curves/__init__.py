"""Demand curves: made from metered customers, estimated for any customer or transformer, and corrected to the head."""

from gridloss.analyses.curves.checked import curves_from_readings, estimate_demand

__all__ = ["curves_from_readings", "estimate_demand"]
