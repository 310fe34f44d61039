"""The connection study, in the order of article 3-31, and the hosting map."""

from collections.abc import Iterator

from gridloss.analyses.connection.report import hosting, study
from gridloss.analyses.connection.report.formulas import formulas
from gridloss.analyses.connection.results import TABLES
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.write.report.blocks import Block, Paragraph
from gridloss.write.report.section import ReportSection

_INTRODUCTION = Text(
    "By Chile's technical norm for the connection and operation of PMGD (NTCO, CNE, February 2026), whose articles are "
    "in brackets. It does not include the coordination of protection (3-33), the zonal line (3-35) or the design and "
    "cost of works.",
    "Según la Norma Técnica de Conexión y Operación de PMGD (NTCO, CNE, febrero de 2026), cuyos artículos van entre "
    "paréntesis. No incluye la coordinación de protecciones (3-33), la línea zonal (3-35) ni el diseño y costo de las "
    "obras.",
)


def _blocks(result: StudyOutput) -> Iterator[Block]:
    yield Paragraph(_INTRODUCTION)
    yield from study.blocks(result.tables) if "connection" in result.tables else study.fault_levels(result.tables)
    if "hosting" in result.tables:
        yield from hosting.blocks(result)


SECTION = ReportSection(
    Text("Connection study", "Estudio de conexión"),
    TABLES,
    _blocks,
    formulas,
    hosting.map_layers,
    subjects={"connection": Text("Connection study", "Estudio de conexión")},
)
