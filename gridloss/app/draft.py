"""The changes made in a form. Each is saved as soon as the study is right with it."""

import tomllib
from typing import Any

from pydantic import BaseModel

from gridloss.app.forms import GENERAL, Form, FormField, fields_of, forms
from gridloss.app.refusals import Refused, explain
from gridloss.app.study_text import Parts, changed, value_at
from gridloss.app.workspace import Workspace
from gridloss.findings import InputError
from gridloss.read.formats.files import DATA_SUFFIXES
from gridloss.study.load import MISSING_KEY
from gridloss.text import Language, Text

_MISSING = Text("{field}: fill this in.", "{field}: complete este dato.")


class Draft:
    """Some keys are right only together, such as an applicant's size, place and output.

    So changes wait here, and `refusal` says why, until the study can take them all. `mistyped` has the fields whose
    text is no value at all, with that text and the reason.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self._switched_off: dict[str, Any] = {}
        self.discard()

    @property
    def is_saved(self) -> bool:
        return not (self._changes or self.mistyped)

    def discard(self) -> None:
        self.refusal: InputError | Refused | None = None
        self.mistyped: dict[Parts, tuple[str, Text]] = {}
        self._changes: list[tuple[Parts, Any]] = []
        self._text = self._saved_text = self.workspace.text

    def follow_study(self) -> None:
        """Start again if the study was changed elsewhere, since the waiting changes may no longer fit it."""
        if self._saved_text != self.workspace.text:
            self.discard()

    def get(self, key: Parts) -> Any:
        """What is stated, saved or not."""
        return value_at(tomllib.loads(self._text), key)

    def default_of(self, key: Parts, field: FormField) -> Any:
        """What holds where the key is not stated. It may follow from other keys, as the FR's follow from `rules`."""
        section: Any = self.workspace.study
        for part in key[:-1]:
            section = getattr(section, part, None) if isinstance(part, str) else None
        if isinstance(section, BaseModel) and field.name not in section.model_fields_set:
            return getattr(section, field.name)
        return field.default

    def set(self, key: Parts, value: Any) -> None:
        """`None` removes the key."""
        self.mistyped = {other: typed for other, typed in self.mistyped.items() if other[: len(key)] != key}
        self._text = changed(self._text, key, value)
        self._changes.append((key, value))
        try:
            self.workspace.change(self._changes)
        except (InputError, Refused) as refusal:
            self.refusal = refusal
            if self._saved_text == self.workspace.text:
                return
            self.discard()
            raise
        mistyped = self.mistyped
        self.discard()
        self.mistyped = mistyped

    def is_implied(self, form: Form) -> bool:
        """Whether an analysis runs with no section of its own, as the balances of the meters below the head do."""
        needed = (("losses",), ("measurements", "network_meters"))
        return form.name == "meters" and all(self.get(key) is not None for key in needed)

    def switch(self, form: Form, is_on: bool) -> None:
        """Add or remove an analysis's section. One that was switched off comes back as it was."""
        if not is_on:
            self._switched_off[form.name] = self.get(form.key)
            self.set(form.key, None)
        elif self.get(form.key) is None:
            earlier = self._switched_off.get(form.name)
            self.set(form.key, form.start if earlier is None else earlier)

    def reasons(self, language: Language) -> list[str]:
        """Why the changes are not saved, with each key called as its form calls it."""
        lines = []
        for key, (_, reason) in self.mistyped.items():
            parts = [str(part + 1) if isinstance(part, int) else part for part in key]
            lines.append(f"{_called(parts, language)}: {reason(language)}")
        if not isinstance(self.refusal, InputError):
            return lines + (explain(self.refusal, language) if self.refusal else [])
        for finding in self.refusal.findings:
            field = _called(finding.id.split("."), language)
            if finding.code == MISSING_KEY.code:
                lines.append(_MISSING(language, field=field))
            else:
                lines.append(finding._replace(file="", layer="", id=field).describe(language))
        return lines

    def files_to_offer(self) -> list[str]:
        """The data files in the study's folder and the folders just below it."""
        folder = self.workspace.folder
        found = [*folder.glob("*"), *folder.glob("*/*")]
        names = [
            path.relative_to(folder).as_posix()
            for path in found
            if path.suffix.lower() in (*DATA_SUFFIXES, ".dss", ".dgs")
            and not path.is_relative_to(self.workspace.results_folder)
            and self.workspace.opened.holds(path)
        ]
        return sorted(name for name in names if not any(part[0] in ".~" for part in name.split("/")))


def _called(parts: list[str], language: Language) -> str:
    form = forms().get(parts[0])
    titles = [form.label.title(language)] if form else []
    fields = (form or forms()[GENERAL]).fields
    for part in parts[len(titles) :]:
        field = next((each for each in fields if each.name == part), None)
        titles.append(field.label.title(language) if field else part)
        if field and field.model:
            fields = fields_of(field.model)
    return " › ".join(titles)
