"""The energy and power balance, non-technical losses, and the audit of feeder results."""

from gridloss.analyses.balance.checked import audit_feeders, draw_balance, totals_by_voltage
from gridloss.analyses.balance.method.sheet import Supply

__all__ = ["Supply", "audit_feeders", "draw_balance", "totals_by_voltage"]
