"""What is amiss in a plant's readings, in a matrix's limits, and in the hours and the energy that it has referred."""

import numpy as np
import pandas as pd

from gridloss.analyses.fr import matrix_messages, messages
from gridloss.analyses.fr.method.plants import LEFT_OUT, Plant, is_conventional
from gridloss.analyses.fr.method.suspects import lags_by_month, looks_unsigned
from gridloss.analyses.fr.method.windows import FrMatrix
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings
from gridloss.text import some_of

# With more of its hours outside the matrix than this, the matrix may be another feeder's.
MOST_OUTSIDE = 0.2
# Of the matrix's greatest power. A series in MW reaches a thousandth of it; one in kW passes this within a day.
_LEAST_REACH = 0.003
_DAY_HOURS = 24
# Published limits are rounded to whole kW.
_SAME_LIMITS_KW = 1.0
# A plant's own services take a few per cent of what it injects in a month.
_MOST_DRAWN = 0.1
# A plant may pass its cap by this ratio while its limiter acts.
_OVER_CAP = 1.05
# One year's plant factor may be this many times another's. A percentage taken for a fraction is a hundred times.
_FACTOR_RATIO = 20


def remark_on_status(plant: Plant, settings: FrSettings, findings: Findings) -> None:
    """Why the plant is left out, or that it might have to be."""
    if plant.status in LEFT_OUT:
        findings.add(messages.LEFT_OUT[plant.status], "generators", plant.name, factor=plant.last_year_factor)
        return
    is_unknown = plant.status != "projected" and np.isnan(plant.last_year_factor)
    if is_unknown and is_conventional(plant, settings) and plant.plant_factor < settings.min_plant_factor:
        findings.add(messages.FACTOR_UNKNOWN, "generators", plant.name, factor=plant.plant_factor)


def remark_on_keys(plant: Plant, settings: FrSettings, findings: Findings) -> None:
    """What [fr.plants] states of the plant and its readings contradict. `plant` is as they show it."""
    own = settings.plant(plant.name)
    highest = np.nanmax(plant.p_kw, initial=0)
    if own.congestion_kw and highest > _OVER_CAP * own.congestion_kw:
        findings.add(messages.OVER_CAP, "generators", plant.name, highest=highest, cap=own.congestion_kw)
    stated, recorded = own.last_year_plant_factor or 0, plant.last_year_factor
    decides = is_conventional(plant, settings) and recorded < settings.min_plant_factor <= stated
    if decides and stated > _FACTOR_RATIO * recorded:
        findings.add(messages.FACTOR_DIFFERS, "generators", plant.name, stated=stated, factor=recorded)


def remark_on_draws(injections_kw: pd.DataFrame, findings: Findings) -> None:
    """Negative readings are not referred. They are a plant's own consumption, or injections with the wrong sign."""
    month = pd.DatetimeIndex(injections_kw.index).tz_localize(None).to_period("M")
    for plant, output in injections_kw.items():
        drawn = -output.clip(upper=0).groupby(month).sum()
        injected = output.clip(lower=0).groupby(month).sum()
        if (doubtful := drawn > _MOST_DRAWN * injected).any():
            sums = {"drawn": drawn[doubtful].sum(), "injected": injected[doubtful].sum()}
            findings.add(matrix_messages.DRAWS_MUCH, "generation", plant, months=some_of(drawn.index[doubtful]), **sums)
        elif drawn.any():
            findings.add(matrix_messages.DRAWS, "generation", plant, drawn=drawn.sum())


def remark_on_energy(feeder: str, referred: pd.DataFrame, findings: Findings) -> None:
    for kind, column in ((matrix_messages.UNREFERRED, "unreferred_kwh"), (matrix_messages.UNPRICED, "unpriced_kwh")):
        if column in referred and referred[column].any():
            findings.add(kind, "fr", feeder, kwh=referred[column].sum())
    missing = referred.groupby("plant")["missing_hours"].sum()
    findings.add_each(matrix_messages.NO_READING, "generation", missing.index[missing > 0], hours=missing[missing > 0])


def remark_on_hours(matrix: FrMatrix, hourly: pd.DataFrame, findings: Findings) -> None:
    feeder = matrix.feeder
    greatest_kw = {"head_kw": matrix.grid.demand.high_kw, "generation_kw": matrix.grid.generation.high_kw}
    tiny = [name for name, kw in greatest_kw.items() if 0 < hourly[name].abs().max() < _LEAST_REACH * kw]
    if len(tiny) == len(greatest_kw) or (tiny and len(hourly) >= _DAY_HOURS):
        findings.add(matrix_messages.FAR_BELOW, "fr", feeder, names=", ".join(tiny), share=_LEAST_REACH)
        return
    known = hourly[hourly["fr"].notna()]
    if looks_unsigned(known["head_kw"].to_numpy(), known["generation_kw"].to_numpy()):
        findings.add(messages.UNSIGNED_HEAD, "head", feeder)
    outside = hourly["outside"].sum() / max(hourly["demand_interval"].count(), 1)
    if outside > MOST_OUTSIDE:
        findings.add(matrix_messages.OFTEN_OUTSIDE, "fr", feeder, share=outside)


def remark_on_clocks(
    feeder: str, time: pd.DatetimeIndex, head_kw: np.ndarray, generation_kw: np.ndarray, findings: Findings
) -> None:
    lags = lags_by_month(time, head_kw, generation_kw)
    for lag in lags.unique():
        months = some_of(lags.index[lags == lag], 12)
        way = messages.LATER if lag > 0 else messages.EARLIER
        findings.add(messages.CLOCKS_DIFFER, "fr", feeder, months=months, hours=abs(int(lag)), way=way)


def remark_on_limits(published: FrMatrix, ours: FrMatrix, findings: Findings) -> None:
    if not np.allclose(np.array(published.grid), np.array(ours.grid), rtol=0, atol=_SAME_LIMITS_KW):
        (g0, g1), (d0, d1) = ours.grid
        findings.add(matrix_messages.OTHER_LIMITS, "fr", ours.feeder, g0=g0, g1=g1, d0=d0, d1=d1)
