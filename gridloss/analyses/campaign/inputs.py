"""Reads a level's metered input at the finest step that it has."""

from collections.abc import Callable

import pandas as pd

from gridloss.findings import Findings


def at_finest_step(read: Callable[[Findings, int], pd.DataFrame], findings: Findings) -> pd.DataFrame:
    """`read(findings, minutes)` by quarter hour, as the regulator asks, or else by hour."""
    trial = Findings()
    series = read(trial, 15)
    if trial.has_errors:
        return read(findings, 60)
    findings.extend(trial)
    findings.files.update(trial.files)
    return series
