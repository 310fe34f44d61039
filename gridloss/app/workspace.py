"""The opened folder and its study file, in which the app keeps all that it does."""

import codecs
import os
import re
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from gridloss import pipeline
from gridloss.app.folders import OpenedFolders, Outside
from gridloss.app.refusals import Refused
from gridloss.app.study_text import Appended, Key, changed, value_at
from gridloss.causes import remedy_for
from gridloss.checked import CheckResult
from gridloss.findings import Finding, InputError
from gridloss.read.formats.files import input_files
from gridloss.running.memo import Memo
from gridloss.study import Study
from gridloss.study.load import study_from_content
from gridloss.study.toml_text import parse_toml, valid_toml
from gridloss.tasks import Progress
from gridloss.text import Language, Text

STUDY = "study.toml"
RESULTS = "results"

# Each key, and its new value.
Changes = Mapping[Any, Any] | Sequence[tuple[Key, Any]]

_CHANGED_ON_DISK = Text(
    "Another program has changed {name}, so your last change was not saved. The app has read the file again: repeat "
    "the change if you still want it.",
    "Otro programa modificó {name}, así que su último cambio no se guardó. La aplicación leyó el archivo de nuevo: "
    "repita el cambio si aún lo desea.",
)
_NOT_SAVED = Text(
    "{name} could not be saved, and is unchanged. {remedy}", "No se pudo guardar {name}, y quedó como estaba. {remedy}"
)
_NOT_READ = Text("{name} cannot be read. {remedy}", "No se puede leer {name}. {remedy}")
_CLOSE_IT = Text("Close any program that has it open.", "Cierre el programa que lo tenga abierto.")
_NO_STUDY = Text(
    "This folder has no study yet. Start in Files.", "Esta carpeta aún no tiene un estudio. Comience en Archivos."
)


class Workspace:
    """One study file, and what has been read for it.

    `study` is `None` while there is no file, and while `problem` says why the file cannot be used. A change that is
    refused raises `InputError` or `Refused`, and leaves the file as it was.
    """

    def __init__(self, folder: Path, language: Language = "en", name: str = STUDY) -> None:
        self.folder = Path(os.path.normpath(folder.absolute()))
        self.path = self.folder / name
        self.results_folder = self.folder / (RESULTS if name == STUDY else f"{RESULTS}-{self.path.stem}")
        self.opened = OpenedFolders(self.folder)
        self.language = language
        self.study: Study | None = None
        self.problem: InputError | Refused | None = None
        self.kept: dict[str, Any] = {}  # what each screen keeps, under its name, while the folder is open
        self.outside_changes = 0
        self._writing = threading.RLock()
        self._content: bytes | None = None
        self._earlier: list[bytes | None] = []
        self._memo = Memo(serves_scenarios=True)
        self._stamps: Mapping[Path, object] = {}  # of the files behind each path that has been named
        self._checked: tuple[Study, Memo, CheckResult] | None = None
        self.reload()

    def say(self, text: Text, /, **values: Any) -> str:
        return text(self.language, **values)

    def inside(self, path: str | Path) -> Path:
        """A path, relative to the study's folder, that the app may read or write. Raises `Outside` for any other."""
        return self.opened.require(self.folder / path)

    @property
    def exists(self) -> bool:
        return self._content is not None

    @property
    def content(self) -> bytes:
        return self._content or b""

    @property
    def text(self) -> str:
        try:
            return valid_toml(self.content)[0]
        except UnicodeError:
            return self.content.decode(errors="replace")

    @property
    def keys(self) -> dict[str, Any]:
        """What the file states, as plain values. Empty if it is not TOML."""
        try:
            return parse_toml(self.content)[0]
        except (ValueError, RecursionError):
            return {}

    def get(self, key: Key, default: Any = None) -> Any:
        return value_at(self.keys, key, default)

    def require_study(self) -> Study:
        """The study, with its files looked at again: one of them may have become a link to elsewhere."""
        if self.study is None:
            raise self.problem or Refused(_NO_STUDY)
        self.opened.require_study(self.study)
        return self.study

    def set(self, key: Key, value: Any) -> None:
        self.change([(key, value)])

    def remove(self, key: Key) -> None:
        self.set(key, None)

    def append(self, key: Key, entry: Any) -> None:
        self.set(key, Appended(entry))

    def change(self, changes: Changes, incomplete: bool = False) -> None:
        """Set several keys, in order, as one step to undo. `None` removes a key, and `Appended` adds to a list.

        Changes that bring a new mistake into the study are refused, unless it may be left `incomplete`.
        """
        content = self._encoded(self._changed_text(changes))
        try:
            self._load(content)
        except InputError as refusal:
            new = [finding for finding in refusal.findings if finding not in self._mistakes()]
            if new and not incomplete:
                raise InputError(new) from None
        except Outside as outside:
            if not (isinstance(self.problem, Outside) and self.problem.path == outside.path):
                raise
        self._save(content)

    def trial(self, changes: Changes) -> Study:
        """The study as it would be with those changes. Nothing is saved."""
        return self._load(self._changed_text(changes).encode())

    def write_text(self, text: str, replacing: bytes | None = None) -> None:
        """Replace the whole study, whatever it then says: see `problem` afterwards.

        `replacing` is the `content` that the user began to edit. It must still be the study's.
        """
        if replacing not in (None, self.content):
            raise Refused(_CHANGED_ON_DISK.fill(name=self.path.name))
        self._save(self._encoded(text))

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def undo(self) -> None:
        self._write(self._earlier[-1])
        self._earlier.pop()

    def open_also(self, folder: Path) -> None:
        """Let the study read from one more folder. Only the user's own choice may call this."""
        self.opened.add(folder)
        self._take(self._content)

    def reload(self) -> None:
        """Read the file again if another program has changed it, and count that in `outside_changes`."""
        with self._writing:
            try:
                content = self._on_disk()
            except Refused as refusal:
                self._content, self.study, self.problem = None, None, refusal
                return
            if content != self._content:
                self.outside_changes += 1
                self._earlier.clear()  # undoing would throw the other program's change away
            if content != self._content or content is None:
                self._take(content)

    @property
    def memo(self) -> Memo:
        """What has been read and built so far. It is forgotten when one of the files changes on disk."""
        parts = [self.study, *self.study.scenarios.values()] if self.study else []
        named = [path for part in parts for path in part.named_paths() if path != self.path]
        stamps = {path: [(file, stamp_of(file)) for file in input_files([path])] for path in (*self._stamps, *named)}
        if any(stamps[path] != stamp for path, stamp in self._stamps.items()):
            self._memo = Memo(serves_scenarios=True)
        self._stamps = stamps
        return self._memo

    def check(self, progress: Progress | None = None) -> CheckResult:
        """What `gridloss check` finds. It is worked out again only after the study or its files have changed."""
        study = self.require_study()
        memo = self.memo
        if not self._checked or self._checked[0] is not study or self._checked[1] is not memo:
            self._checked = (study, memo, pipeline.check_with(study, memo, progress))
        return self._checked[2]

    def _changed_text(self, changes: Changes) -> str:
        try:
            parse_toml(self.content)
        except (ValueError, RecursionError):
            raise self.problem or Refused(_NO_STUDY) from None
        text = self.text
        for key, value in changes.items() if isinstance(changes, Mapping) else changes:
            text = changed(text, key, value)
        return text

    def _mistakes(self) -> list[Finding]:
        return self.problem.findings if isinstance(self.problem, InputError) else []

    def _encoded(self, text: str) -> bytes:
        """As UTF-8, with the line ends and the mark that the file had."""
        before = self.content
        text = text.replace("\r\n", "\n")
        if b"\r\n" in before.replace(b"\0", b""):
            text = text.replace("\n", "\r\n")
        return text.encode("utf-8-sig" if before.startswith(codecs.BOM_UTF8) else "utf-8")

    def _load(self, content: bytes) -> Study:
        with suppress(UnicodeError):
            # Loading looks on the disk for a name that has backslashes, and must not look at another computer's.
            for name in chain.from_iterable(valid_toml(content)[1].items()):
                if re.match(r"[\\/]{2}[^\\/]", name):
                    self.inside(name.replace("\\", "/"))
        study = study_from_content(content, self.path)
        self.opened.require_study(study)
        return study

    def _take(self, content: bytes | None) -> None:
        study = None
        problem: InputError | Refused | None = None
        try:
            study = None if content is None else self._load(content)
        except (InputError, Refused) as refusal:
            problem = refusal
        except OSError as error:  # a folder that it names cannot be listed
            problem = Refused(_NOT_READ.fill(name=str(error.filename), remedy=remedy_for(error, _CLOSE_IT)))
        self._content, self.study, self.problem = content, study, problem

    def _on_disk(self) -> bytes | None:
        try:
            return self.opened.require(self.path).read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise Refused(_NOT_READ.fill(name=self.path.name, remedy=remedy_for(error, _CLOSE_IT))) from None

    def _save(self, content: bytes) -> None:
        before = self._content
        self._write(content)
        if content != before:
            self._earlier.append(before)

    def _write(self, content: bytes | None) -> None:
        with self._writing:
            if self._on_disk() != self._content:
                self.reload()
                raise Refused(_CHANGED_ON_DISK.fill(name=self.path.name))
            if content == self._content:
                return
            try:
                _replace_file(self.path.resolve(), content)
            except OSError as error:
                raise Refused(_NOT_SAVED.fill(name=self.path.name, remedy=remedy_for(error, _CLOSE_IT))) from None
            self._take(content)


def _replace_file(path: Path, content: bytes | None) -> None:
    """All or nothing."""
    if content is None:
        path.unlink()
        return
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        with draft.open("xb") as file:
            file.write(content)
        if path.exists():
            path.open("r+b").close()  # a file that is marked read-only stays as it is
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def stamp_of(path: Path) -> tuple[int, int]:
    with suppress(OSError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size
    return 0, 0
