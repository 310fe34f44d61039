"""Checks the names that `[fr]` gives against the study's."""

import difflib
from collections.abc import Collection

from gridloss.analyses.fr import messages
from gridloss.analyses.fr.settings import FrSettings
from gridloss.findings import Findings
from gridloss.text import Text


def check_plants(settings: FrSettings, names: Collection[str], findings: Findings) -> None:
    """Settings under a name that no plant has would be lost."""
    known = [*names, *([settings.applicant.id] if settings.applicant else [])]
    for name in settings.plants:
        check_name(name, known, messages.PLANT, f"fr.plants.{name}", findings)


def check_name(name: str, known: Collection[str], what: Text, key: str, findings: Findings) -> bool:
    if name not in known:
        findings.add(messages.UNKNOWN_NAME, "study", key, what=what, name=name, nearest=nearest_names(name, known))
    return name in known


def nearest_names(name: str, known: Collection[str]) -> str:
    return ", ".join(difflib.get_close_matches(name, list(known), 3, 0)) or "—"
