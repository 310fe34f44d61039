"""What one launch of the app holds, for every page that shows it."""

from dataclasses import dataclass
from pathlib import Path

from gridloss.app.workspace import STUDY, Workspace
from gridloss.text import Language


@dataclass
class Session:
    """`language` is `None` until the user has chosen one."""

    language: Language | None = None
    workspace: Workspace | None = None

    def open(self, path: Path) -> None:
        """Open a folder, or a study file in its folder."""
        folder, name = (path, STUDY) if path.is_dir() else (path.parent, path.name)
        self.close()
        self.workspace = Workspace(folder, name=name)

    def close(self) -> None:
        """A run that nobody could follow or cancel any more is stopped."""
        if self.workspace and (run := self.workspace.kept.get("running")):
            run.cancel()
            run.wait()
        self.workspace = None

    def language_for(self, browser_languages: str) -> Language:
        """The user's choice, else the study's language, else the browser's."""
        stated = self.workspace.get("language") if self.workspace else None
        language = self.language or stated or browser_languages[:2].lower()
        return "es" if language == "es" else "en"
