"""The folders that the user has opened. The app reads and writes nothing outside them."""

import os
from collections.abc import Iterable
from pathlib import Path

from gridloss.app.refusals import Refused
from gridloss.read.formats.files import input_files
from gridloss.read.models.opendss import is_opendss, model_files
from gridloss.study import Study
from gridloss.text import Text

_OUTSIDE = Text(
    "{path} is outside the folders that you opened, and the app does not touch it. Open its folder too, or copy it "
    "into the study's folder.",
    "{path} está fuera de las carpetas que usted abrió, y la aplicación no lo toca. Abra también su carpeta, o cópielo "
    "a la carpeta del estudio.",
)


class Outside(Refused):
    """`path` is where a name leads, outside the opened folders."""

    def __init__(self, path: Path) -> None:
        super().__init__(_OUTSIDE.fill(path=str(path)))
        self.path = path


class OpenedFolders:
    def __init__(self, *folders: Path) -> None:
        self._folders: list[Path] = []
        for folder in folders:
            self.add(folder)

    def add(self, folder: Path) -> None:
        # Both spellings, since a mapped drive resolves to the server's name.
        self._folders += [_tidy(folder), folder.resolve()]

    def holds(self, path: Path) -> bool:
        try:
            self.require(path)
        except Outside:
            return False
        return True

    def require(self, path: Path) -> Path:
        """`path`, if it lies under an opened folder with every link followed. Raises `Outside` if not."""
        # By its spelling first: on Windows, merely looking at \\server\share would call that server.
        if "\0" in str(path) or not self._is_under(_tidy(path)):
            raise Outside(_tidy(path))
        real = Path(os.path.realpath(path))
        if not self._is_under(real):
            raise Outside(real)
        return path

    def require_all(self, paths: Iterable[Path]) -> None:
        """The same for each path, and for the files that it stands for: a folder's, a pattern's, a shapefile's."""
        named = [self.require(path) for path in paths]
        for file in input_files(named):
            self.require(file)

    def require_study(self, study: Study) -> None:
        """The same for every file that a study or its scenarios would read."""
        parts = (study, *study.scenarios.values())
        for model in {part.network.path for part in parts if part.network and part.network.path}:
            if is_opendss(self.require(model)):  # its files are opened in order to list them
                model_files(model, vet=self.require)
        self.require_all({path for part in parts for path in part.named_paths()})

    def _is_under(self, path: Path) -> bool:
        return any(path.is_relative_to(folder) for folder in self._folders)


def _tidy(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))
