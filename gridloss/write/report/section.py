"""An analysis's part of the report and the workbook: the `SECTION` of its `report` module."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from gridloss.columns.results import Label, ResultTable
from gridloss.output import StudyOutput
from gridloss.registry import ANALYSES, part_of
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Formula, MapLayer, Matrix

T = TypeVar("T")
# A further file of the results folder: its path there, with "/" between folders, and what writes it.
File = tuple[str, Callable[[Path], None]]


def _nothing(results: object) -> tuple[()]:
    return ()


@dataclass(frozen=True)
class ReportSection:
    """It appears when the result holds any of its `tables`."""

    title: Text
    tables: Mapping[str, ResultTable]
    blocks: Callable[[StudyOutput], Iterable[Block]]
    formulas: Callable[[StudyOutput], Iterable[Formula]] = _nothing  # for the calculation record
    map_layers: Callable[[StudyOutput], Iterable[MapLayer]] = _nothing  # for the report's main map
    sheets: Callable[[StudyOutput], Iterable[Matrix]] = _nothing  # for the workbook, beside the tables
    compared: Callable[[Mapping[str, StudyOutput]], Iterable[Block]] = _nothing  # the base and each scenario, by name
    subjects: Mapping[str, Text] = field(default_factory=dict)  # what its findings' `layer` may be, in words
    files: Callable[[StudyOutput], Iterable[File]] = _nothing

    @property
    def labels(self) -> dict[str, Label]:
        """The columns of all its tables. Where two share a name, the first has it."""
        return {name: label for table in reversed(list(self.tables.values())) for name, label in table.columns.items()}


def analysis_sections() -> dict[str, ReportSection]:
    return {name: part_of(name, "report").SECTION for name in ANALYSES}


def guarded(name: str, make: Callable[[StudyOutput], Iterable[T]], result: StudyOutput) -> tuple[list[T], str]:
    """What a section makes, or why it could not: a fault in a drawing must not cost the user the results."""
    try:
        return list(make(result)), ""
    except Exception as error:
        reason = f"{type(error).__name__}: {error}"
        warnings.warn(f"The report could not show part of its section {name!r}: {reason}", stacklevel=2)
        return [], reason
