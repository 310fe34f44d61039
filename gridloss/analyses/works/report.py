"""The plan of works in the report."""

from gridloss.analyses.works.results import TABLES
from gridloss.text import Text
from gridloss.write.report.section import ReportSection

SECTION = ReportSection(Text("Works", "Obras"), TABLES, lambda result: ())
