"""Demand curves: made from metered customers, estimated for any customer or transformer, and corrected to the head."""

from gridloss.analyses.curves.method.estimate import estimate_demand
from gridloss.analyses.curves.method.measured import curves_from_readings

__all__ = ["curves_from_readings", "estimate_demand"]
