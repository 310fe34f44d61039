"""OpenDSS's command language, as far as it must be known to tell what a line would do."""

import re
from collections.abc import Iterator
from typing import NamedTuple

# In OpenDSS's own order, which decides what an abbreviation stands for.
COMMANDS = re.findall(
    r"\S+",
    """new edit more m ~ select save show solve enable disable plot reset compile set dump open close redirect help quit
    ? next panel sample clear about calcvoltagebases setkvbase buildy get init export fileedit voltages currents powers
    seqvoltages seqcurrents seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity classes
    userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist makeposseq reduce
    interpolate alignfile top rotate vdiff summary distribute di_plot comparecases yearlycurves cd visualize closedi
    doscmd estimate reconductor _initsnap _solvenocontrol _samplecontrols _docontrolactions _showcontrolqueue
    _solvedirect _solvepflow addbusmarker uuids setloadandgenkv cvrtloadshapes nodediff rephase setbusxy updatestorage
    obfuscate latlongcoords batchedit pstcalc variable reprocessbuses clearbusmarkers relcalc var cleanup finishtimestep
    nodelist connect disconnect remove calcincmatrix calcincmatrix_o refine_buslevels calclaplacian exportoverloads
    exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords clearall comhelp newactor wait solveall abort
    clone""",
)
_CLOSING = {"(": ")", "[": "]", "{": "}", '"': '"', "'": "'"}
_TOKEN = re.compile(
    r"""[ \t]*
    (\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|"[^"]*"?|'[^']*'?|(?:[^ \t,=!/]+|/(?!/))*)
    [ \t]*([,=]?)""",
    re.VERBOSE,
)
# They would end a command early for the engine. The last is the end mark of a DOS file.
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\xa0]")


class Parameter(NamedTuple):
    """`name` is empty if only the position tells. `written` keeps its quotes or brackets."""

    name: str
    written: str
    end: int = 0

    @property
    def value(self) -> str:
        return unquoted(self.written)


def unquoted(written: str) -> str:
    return written[1:-1] if written[:1] in _CLOSING else written


def parameters(line: str) -> Iterator[Parameter]:
    """Up to a comment, or to the first empty value, where OpenDSS stops too."""
    position = 0
    while True:
        name = ""
        written, delimiter, position = _token(line, position)
        if delimiter == "=":
            name = written
            written, _, position = _token(line, position)
        if not unquoted(written):
            return
        yield Parameter(unquoted(name), written, position)


def command_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, less the blocks of comments."""
    in_comment = False
    lines = _CONTROL_CHARACTERS.sub(" ", text).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    for number, line in enumerate(lines, start=1):
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
        elif line:
            yield number, line


def full_command(word: str) -> str | None:
    word = word.lower()
    if word in COMMANDS:
        return word
    return next((command for command in COMMANDS if command.startswith(word)), None)


def _token(line: str, position: int) -> tuple[str, str, int]:
    found = _TOKEN.match(line, position)
    assert found is not None
    written = found[1]
    closing = _CLOSING.get(written[:1])
    if closing and not written[1:].endswith(closing):
        written += closing
    return written, found[2], found.end()
