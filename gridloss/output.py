"""What a step adds to a study, and what all its steps have made together."""

from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from gridloss.text import Text

if TYPE_CHECKING:
    import geopandas as gpd

    from gridloss.study import Study


@dataclass(frozen=True)
class Figure:
    """A headline figure. `key` is stable, and is the `quantity` by which scenarios are compared.

    `analysis` is filled in by the run. A figure that `leads` is among the few that open the report. `bounds` is the key
    of the figure of which it is a limit, and `repeats` that of another analysis's which it may equal.
    """

    key: str
    label: Text
    value: float
    unit: str = ""
    decimals: int = 0
    analysis: str = ""
    _: KW_ONLY
    leads: bool = False
    bounds: str = ""
    repeats: str = ""


@dataclass
class StepOutput:
    """`hours` are those that the step solved, if it solved the study's period.

    `labels` renames the figures of earlier steps, by their keys, where this step changes what they mean.
    """

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    layers: dict[str, "gpd.GeoDataFrame"] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    hours: pd.DatetimeIndex | None = None
    labels: dict[str, Text] = field(default_factory=dict)


@dataclass
class StudyOutput:
    """All that the writers need. `gridloss.Result` adds the methods that call them."""

    study: "Study"
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    layers: dict[str, "gpd.GeoDataFrame"] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
    scenarios: dict[str, Self] = field(default_factory=dict)
    record: dict[str, Any] = field(default_factory=dict)
