"""LV losses by density zone, from customers as points and LV lines with a gauge."""

from gridloss.analyses.zones.checked import goodness_of_fit, jenks_limits

__all__ = ["goodness_of_fit", "jenks_limits"]
