"""The results of the whole study or of one feeder, in the form that the section draws."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from gridloss.columns.results import LOSS_CATEGORIES
from gridloss.output import StudyOutput

_POWERS = ["head_kw", "load_kw", "generation_kw", "loss_kw", *(f"{code}_kw" for code in LOSS_CATEGORIES)]
_ELEMENT_COLUMNS = ["id", "feeder", "loss_kwh", "loading_max_pct", "v_min_pu", "v_max_pu", "distance_km"]
_LAYER_COLUMNS = {"lines": ["level", "conductor", "length_m"], "transformers": ["kva"]}


@dataclass
class Part:
    losses: pd.DataFrame
    feeders: pd.DataFrame
    losses_monthly: pd.DataFrame
    feeders_monthly: pd.DataFrame
    hourly: pd.DataFrame
    lines: pd.DataFrame
    transformers: pd.DataFrame

    @classmethod
    def of(cls, result: StudyOutput) -> "Part":
        hourly = result.tables["hourly"]
        frames = {name: result.tables[name] for name in ("losses", "feeders", "losses_monthly", "feeders_monthly")}
        for name, own in _LAYER_COLUMNS.items():
            frames[name] = pd.DataFrame(result.layers.get(name)).reindex(columns=_ELEMENT_COLUMNS + own)
        return cls(
            hourly=hourly[["time", "feeder", "converged", *hourly.columns.intersection([*_POWERS, "measured"])]],
            **frames,
        )

    def by_feeder(self) -> Iterator[tuple[str, "Part"]]:
        frames = [getattr(self, field.name) for field in fields(self)]
        rows = [frame.groupby("feeder", sort=False, observed=True).indices for frame in frames]
        for name in sorted(rows[0], key=str):
            yield str(name), Part(*(frame.take(own.get(name, [])) for frame, own in zip(frames, rows, strict=True)))

    def is_measured(self, time: pd.Timestamp) -> bool:
        """Whether every head has a reading of its own in that hour."""
        return "measured" not in self.hourly or bool(self.hourly["measured"][self.hourly["time"] == time].all())

    def hours(self) -> tuple[pd.DataFrame, int]:
        """The feeders' powers added up by time, as in the tables, and in how many hours some feeder was not solved."""
        steps, times = pd.factorize(self.hourly["time"], sort=True)
        sums = {
            name: np.bincount(steps, np.nan_to_num(self.hourly[name].to_numpy(float)), len(times))
            for name in _POWERS
            if name in self.hourly
        }
        solved = np.bincount(steps, self.hourly["converged"].to_numpy(bool), len(times))
        return pd.DataFrame(sums, times)[solved > 0], int((solved < np.bincount(steps)).sum())
