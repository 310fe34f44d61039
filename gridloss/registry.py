"""The analyses that gridloss has. Nothing else outside `analyses/`, but for `init` and the demo, names one."""

from importlib import import_module
from types import ModuleType
from typing import Literal

# Each is a folder in `analyses/` and a section of the study. The report shows them in this order.
ANALYSES = (
    "losses",
    "meters",
    "sample",
    "campaign",
    "curves",
    "fr",
    "connection",
    "zones",
    "balance",
    "works",
)
# Those with a step that `follows` another's table. Any other is imported only if it is asked for or required.
FOLLOWERS = ("curves",)

Part = Literal["settings", "labels", "columns", "results", "step", "report"]


def part_of(analysis: str, part: Part) -> ModuleType:
    """One module of an analysis's folder."""
    return import_module(f"gridloss.analyses.{analysis}.{part}")
