"""Which sections a result's report has."""

from gridloss.output import StudyOutput
from gridloss.study import analyses_in
from gridloss.write.report import comparison
from gridloss.write.report.section import ReportSection, analysis_sections


def sections_of(result: StudyOutput) -> dict[str, ReportSection]:
    """Those that describe any of its tables, by name: the analyses', and last the comparison of scenarios."""
    found = {}
    unclaimed = set(result.tables)
    every = analysis_sections() | {"comparison": comparison.SECTION}
    # Two analyses may make a table of the same name: those that the study asks for claim theirs first.
    for name in dict.fromkeys([*analyses_in(result.study), *every]):
        section = every[name]
        if unclaimed & section.tables.keys():
            found[name] = section
        unclaimed -= section.tables.keys()
    return {name: section for name, section in every.items() if name in found}
