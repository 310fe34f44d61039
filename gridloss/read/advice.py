"""A reader's findings for a caller in Python, who has no study in which to write a reading option."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from gridloss.findings import Findings, Kind
from gridloss.text import Language, Text

_OPTION = re.compile(r"\b(values|columns|units|codes) = \{")
_NAMING = re.compile(r'(?:set|indique) columns = \{ (\w+) = "[^"]+" \}')
_RENAME = Text("rename it to `{name}`", "cambie su nombre a `{name}`")
_IN_PLACE_OF = {
    "values": Text("Add the column if it is absent.", "Agregue la columna si falta."),
    "columns": Text("Rename a column, or add it.", "Cambie el nombre de una columna, o agréguela."),
    "units": Text("Check the unit, and put it in the column's name.", "Revise la unidad y póngala en el encabezado."),
    "codes": Text("Replace that value.", "Reemplace ese valor."),
}


@contextmanager
def reworded_into(findings: Findings) -> Iterator[Findings]:
    """What is found within the block goes to `findings` at its end."""
    found = Findings()
    yield found
    for finding in found:
        kind = Kind(finding.code, finding.severity, "{message}", "{message}")
        message = Text(_reworded(finding.message, "en"), _reworded(finding.message_es, "es"))
        findings.add(kind, finding.layer, finding.id, file=finding.file, message=message)


def _reworded(message: str, language: Language) -> str:
    message = _NAMING.sub(lambda naming: _RENAME(language, name=naming[1]), message)
    sentences = re.split(r"(?<=\.) (?=[A-ZÁÉÍÓÚ])", message)
    for place, sentence in enumerate(sentences[1:], start=1):
        if option := _OPTION.search(sentence):
            # "Correct it, or set ..." begins with advice that can be followed.
            first, *alternatives = re.split(
                r"[,;]? (?:or|o) (?=say|set|give|diga|indique|dé)", sentence[: option.start()]
            )
            advice = f"{first}." if alternatives else _IN_PLACE_OF[option[1]](language)
            return " ".join([*sentences[:place], advice])
    return message
