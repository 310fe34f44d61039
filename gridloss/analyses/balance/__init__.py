"""The energy and power balance, non-technical losses, and the audit of feeder results."""

from gridloss.analyses.balance.method.audit import audit_feeders, totals_by_voltage
from gridloss.analyses.balance.method.sheet import Supply, draw_balance

__all__ = ["Supply", "audit_feeders", "draw_balance", "totals_by_voltage"]
