"""What the app answers when it will not, or cannot, do what was asked."""

import logging

from gridloss.causes import remedy_for
from gridloss.findings import InputError
from gridloss.text import Language, Text

MOST_SHOWN = 8

_UNEXPECTED = Text("That could not be done ({reason}). {remedy}", "No se pudo hacer ({reason}). {remedy}")
_UNCHANGED = Text("Your files are unchanged.", "Sus archivos no cambiaron.")
_MORE = Text("... and {count:,} more.", "... y {count:,} más.")


class Refused(Exception):
    """Something that the app will not do. `reason` ends with the way out."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason)
        self.reason = reason

    def __str__(self) -> str:
        return self.reason.en


def explain(error: BaseException, language: Language) -> list[str]:
    """The lines that tell the user of any exception."""
    if isinstance(error, Refused):
        return [error.reason(language)]
    if isinstance(error, InputError):
        errors = [finding for finding in error.findings if finding.severity == "error"]
        # A key of the study is placed well enough by the study's file.
        lines = [(each._replace(layer="") if each.layer == "study" else each).describe(language) for each in errors]
        more = [_MORE(language, count=len(lines) - MOST_SHOWN)] if len(lines) > MOST_SHOWN else []
        return lines[:MOST_SHOWN] + more
    logging.getLogger(__name__).error("Unexpected error", exc_info=error)
    return [_UNEXPECTED(language, reason=f"{type(error).__name__}: {error}", remedy=remedy_for(error, _UNCHANGED))]
