"""How a campaign reads its series. `read(findings, minutes)` gives one of them at that step."""

from collections.abc import Callable

import pandas as pd

from gridloss.findings import Findings

Reader = Callable[[Findings, int], pd.DataFrame]


def customer_readings(read: Reader, findings: Findings) -> pd.DataFrame:
    """The time between two visits is no gap. The campaign's own validation finds those within each week."""
    found = Findings()
    series = read(found, 15)
    findings.files.update(found.files)
    findings.extend(finding for finding in found if finding.code != "series_gaps")
    return series


def level_input(read: Reader, findings: Findings) -> pd.DataFrame:
    """By quarter hour, as the regulator asks, or else by hour."""
    found = Findings()
    series = read(found, 15)
    if found.has_errors:
        return read(findings, 60)
    findings.files.update(found.files)
    findings.extend(found)
    return series
