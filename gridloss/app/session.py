"""What one launch of the app holds, for every page that shows it."""

from dataclasses import dataclass
from pathlib import Path

from gridloss.app.browsing import study_in
from gridloss.app.refusals import Refused
from gridloss.app.runs import RUNNING
from gridloss.app.workspace import Workspace
from gridloss.text import Language, Text

_STILL_RUNNING = Text(
    "The study is still running. Wait for it, or cancel it, before you open another.",
    "El estudio aún se está ejecutando. Espere a que termine, o cancélelo, antes de abrir otro.",
)


@dataclass
class Session:
    """`language` is `None` until the user has chosen one."""

    language: Language | None = None
    workspace: Workspace | None = None

    def open(self, path: Path) -> None:
        """Open a folder, or a study file in its folder."""
        run = self.workspace.kept.get(RUNNING) if self.workspace else None
        if run and run.state == "running":
            raise Refused(_STILL_RUNNING)
        study = study_in(path) if path.is_dir() else path
        self.workspace = Workspace(study.parent, name=study.name)

    def close(self) -> None:
        if self.workspace and (run := self.workspace.kept.get(RUNNING)):
            run.cancel()
            run.wait()
        self.workspace = None

    def language_for(self, browser_languages: str) -> Language:
        """The user's choice, else the study's language, else the browser's."""
        stated = self.workspace.get("language") if self.workspace else None
        language = self.language or stated or browser_languages[:2].lower()
        return "es" if language == "es" else "en"
