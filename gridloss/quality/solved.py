"""The solved losses, as quantities to judge."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridloss.quality.inventory import percent
from gridloss.quality.observation import Observation


def observe_flow(feeder: str, totals: pd.Series, losses: pd.DataFrame) -> Iterator[Observation]:
    """`totals` is the feeder's row of the table `feeders`, and `losses` its rows of the table of that name."""
    # A feeder that exports has its plants' output as its input.
    input_kwh = max(totals["head_kwh"], 0) + totals["generation_kwh"]
    kwh = losses.set_index("category")["energy_kwh"]
    if np.isfinite(totals["technical_kwh"]):
        yield Observation("technical_pct", percent(totals["technical_kwh"] - kwh["meters"], input_kwh), feeder)
        if kwh["meters"] > 0 and totals["meters"] > 0:
            yield Observation("meter_w", 1000 * kwh["meters"] / totals["meters"] / totals["solved_hours"])
    yield Observation("solved_hours", totals["solved_hours"])
