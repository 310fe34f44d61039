"""The energy and power balance, non-technical losses, and the audit of feeder results."""

from typing import TYPE_CHECKING

from gridloss.analyses.stable import on_first_use

if TYPE_CHECKING:
    from gridloss.analyses.balance.checked import audit_feeders, draw_balance, totals_by_voltage
    from gridloss.analyses.balance.method.sheet import Supply

__all__ = ["Supply", "audit_feeders", "draw_balance", "totals_by_voltage"]
__getattr__, __dir__ = on_first_use(__name__)
