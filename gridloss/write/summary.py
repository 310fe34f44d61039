"""A run in a few lines of both languages. `run.json` keeps it, and the app shows it."""

import math

from pydantic import BaseModel, Field

from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report import opening, verdict
from gridloss.write.units import Units, each_once

_MOST_REASONS = 3


class HeadlineFigure(BaseModel):
    """In the unit that the report shows. `limits` are those of its range, and one that `leads` opens the report."""

    key: str
    label: Text
    value: float
    unit: Text | str
    decimals: int = Field(ge=0, le=12)
    limits: list[float]
    leads: bool


class Summary(BaseModel):
    verdict: Text | None
    reasons: list[Text]
    figures: list[HeadlineFigure]


def summary_of(result: StudyOutput) -> Summary:
    units = Units.of(result.figures)
    leading = {figure.key for figure in opening.leading_figures(result)}
    known = [figure for figure in each_once(result.figures) if math.isfinite(figure.value)]
    figures = []
    for figure in known:
        if figure.bounds:
            continue
        label, factor = units.label(Label("", "", figure.unit, figure.decimals), [figure.value])
        figures.append(
            HeadlineFigure(
                key=figure.key,
                label=figure.label,
                value=figure.value * factor,
                unit=label.unit,
                decimals=label.decimals or 0,
                limits=[limit.value * factor for limit in known if limit.bounds == figure.key],
                leads=figure.key in leading,
            )
        )
    causes = [cases.iloc[0] for cases in verdict.reasons(result)[:_MOST_REASONS]]
    reasons = [Text(_placed(case["id"], case["message"]), _placed(case["id"], case["message_es"])) for case in causes]
    return Summary(verdict=verdict.headline(result), reasons=reasons, figures=figures)


def _placed(element: str, message: str) -> str:
    return f"{element}: {message}" if element else message
