"""The report's section on technical losses: the whole network first, then each feeder."""

from collections.abc import Iterator

from gridloss.analyses.losses.report import elements, hours, ranges, totals
from gridloss.analyses.losses.report.compared import compared
from gridloss.analyses.losses.report.formulas import formulas
from gridloss.analyses.losses.report.part import Part
from gridloss.analyses.losses.results import TABLES
from gridloss.columns.results import COMMON
from gridloss.output import Figure, StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Heading, KeyFigures, Selector
from gridloss.write.report.section import ReportSection

# Points in a voltage profile: of the whole study, and of all its feeders together.
_MOST_POINTS = 1500
_POINTS_FOR_FEEDERS = 40_000
_FEEDER_FIGURES = ("technical_kwh", "substation_kwh", "input_loss_pct", "non_technical_kwh", "head_kwh", "peak_kw")


def _blocks(result: StudyOutput) -> Iterator[Block]:
    whole = Part.of(result)
    if whole.losses.empty:
        return
    yield totals.by_category(whole)
    yield from totals.by_feeder(whole)
    yield totals.by_level(result.tables["voltage_levels"])
    yield from totals.by_month(whole)
    if "loss_ranges" in result.tables:
        yield from ranges.by_assumption(
            result.tables["loss_ranges"], whole.feeders.set_index("feeder")["technical_kwh"]
        )
    yield Heading(Text("Hour by hour", "Hora a hora"))
    yield from hours.over_time(whole)
    yield Heading(Text("Element by element", "Elemento por elemento"))
    yield from elements.voltage_profiles(whole, _MOST_POINTS)
    yield from elements.worst_elements(whole)
    if len(whole.feeders) > 1:
        most = min(_MOST_POINTS, max(100, _POINTS_FOR_FEEDERS // len(whole.feeders)))
        yield Heading(Text("Each feeder", "Cada alimentador"))
        label = Text(COMMON["feeder"].en, COMMON["feeder"].es)
        yield Selector(label, {name: list(_feeder(part, most)) for name, part in whole.by_feeder()})


def _feeder(part: Part, most: int) -> Iterator[Block]:
    row, labels = part.feeders.iloc[0].dropna(), TABLES["feeders"].columns
    yield KeyFigures(
        [
            Figure(name, Text(label.en, label.es), row[name], str(label.unit), label.decimals or 0)
            for name in _FEEDER_FIGURES
            if name in row and (label := labels[name])
        ]
    )
    yield totals.by_category(part)
    yield from totals.by_month(part)
    yield from hours.over_time(part)
    yield from elements.voltage_profiles(part, most)
    yield from elements.worst_elements(part)


SECTION = ReportSection(Text("Losses", "Pérdidas"), TABLES, _blocks, formulas, elements.map_layers, compared=compared)
