"""The findings of a check, by cause and in order of rank."""

from dataclasses import dataclass

import pandas as pd

from gridloss.app.check.remedy import Case
from gridloss.checked import CheckResult
from gridloss.findings import Scope, findings_from_frame
from gridloss.write.report.findings import by_kind


@dataclass(frozen=True)
class Cause:
    """The findings of one code, the weightiest first. `follows_from` is the code of the cause that explains them."""

    cases: list[Case]
    verdict: str
    kwh: float
    follows_from: str

    @property
    def first(self) -> Case:
        return self.cases[0]


def causes_of(checked: CheckResult) -> list[Cause]:
    causes = []
    for rows in by_kind(checked):
        cases = [
            Case(finding, checked._scopes.get(finding[1:5], Scope()), _text(accepted))
            for finding, accepted in zip(findings_from_frame(rows), rows["accepted"], strict=True)
        ]
        first = rows.iloc[0]
        causes.append(Cause(cases, first["verdict"], first["cause_kwh"], _text(first["follows_from"])))
    return causes


def _text(cell: object) -> str:
    return str(cell) if pd.notna(cell) else ""
