"""Which sections a result's report has."""

from gridloss.output import StudyOutput
from gridloss.quality.results import TABLES as QUALITY_TABLES
from gridloss.registry import ANALYSES, part_of
from gridloss.study import analyses_in
from gridloss.write.report import comparison
from gridloss.write.report.section import ReportSection


def sections_of(result: StudyOutput) -> dict[str, ReportSection]:
    """Those that describe any of its tables, by name: the analyses', and last the comparison of scenarios."""
    found = {}
    unclaimed = result.tables.keys() - QUALITY_TABLES.keys()
    # Two analyses may make a table of the same name: those that the study asks for claim theirs first.
    for name in dict.fromkeys([*analyses_in(result.study), "comparison", *ANALYSES]):
        if not unclaimed:
            break
        section = comparison.SECTION if name == "comparison" else part_of(name, "report").SECTION
        if unclaimed & section.tables.keys():
            found[name] = section
        unclaimed -= section.tables.keys()
    return {name: found[name] for name in (*ANALYSES, "comparison") if name in found}
