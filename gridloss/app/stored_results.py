"""The results that a folder holds, whether the app or the command wrote them."""

from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from gridloss.app.workspace import Workspace, stamp_of
from gridloss.read.formats.files import checksums, input_files
from gridloss.write.folder import RECORD
from gridloss.write.summary import Summary
from gridloss.write.swap import is_inside


class _Input(BaseModel):
    sha256: str


class StoredResults(BaseModel):
    """What the app uses of `run.json`. Those of an earlier gridloss have no `summary`."""

    started: datetime
    files: list[str]
    inputs: list[_Input]
    verdict: Literal["sound", "check", "unreliable"] | None = None
    failures: list[str] = []
    summary: Summary | None = None


def stored_results(workspace: Workspace, name: str = RECORD) -> StoredResults | None:
    """`None` if the folder holds no whole run. Only the files that are really inside it are listed."""
    if not _is_there(workspace, name):
        return None
    try:
        stored = StoredResults.model_validate_json((workspace.results_folder / name).read_bytes())
    except (OSError, ValidationError):
        return None
    stored.files = [file for file in stored.files if _is_there(workspace, file)]
    return stored


def result_file(workspace: Workspace, name: str) -> Path | None:
    """A file that may be sent to the browser: one that the run wrote."""
    stored = stored_results(workspace)
    return workspace.results_folder / name if stored and name in stored.files else None


def is_current(workspace: Workspace, stored: StoredResults) -> bool:
    """Whether the study and its files have the content that was run, wherever the folder has been moved."""
    study = workspace.require_study()
    files = input_files([path for part in (study, *study.scenarios.values()) for path in part.named_paths()])
    return {_checksum(file, stamp_of(file)) for file in files} == set(_recorded(workspace, stored))


def _recorded(workspace: Workspace, stored: StoredResults) -> Iterator[str]:
    scenarios = [stored_results(workspace, name) for name in stored.files if name.endswith(f"/{RECORD}")]
    for part in filter(None, (stored, *scenarios)):
        yield from (entry.sha256 for entry in part.inputs)


@lru_cache(maxsize=4096)
def _checksum(file: Path, stamp: tuple[int, int]) -> str:
    return checksums([file])[str(file)]


def _is_there(workspace: Workspace, name: str) -> bool:
    path = workspace.results_folder / name
    return workspace.opened.holds(path) and is_inside(workspace.results_folder, name) and path.is_file()
