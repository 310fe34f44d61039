"""Runs the study in another process, so that cancelling really stops the work."""

import hashlib
import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Literal

from gridloss import pipeline
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.findings import InputError
from gridloss.read.formats.files import input_files
from gridloss.study import Study
from gridloss.text import Text
from gridloss.write.folder import reserved, taken

RUNNING = "running"  # under which a workspace keeps its last run

_STOPPED = Text(
    "The run stopped ({reason}). Earlier results are unchanged.",
    "La ejecución se detuvo ({reason}). Los resultados anteriores no cambiaron.",
)
_KILLED = Text(
    "the system ended it, most likely for lack of memory: study fewer feeders at a time",
    "el sistema la terminó, probablemente por falta de memoria: estudie menos alimentadores a la vez",
)


@dataclass(frozen=True)
class Stage:
    """`name` is an analysis, "read" or "write". `total` is 0 if it is not known."""

    name: str = "read"
    done: int = 0
    total: int = 0


class Run:
    """One run of the study as it is saved, into its results folder. It starts at once.

    `error` says why a run has failed.
    """

    def __init__(self, workspace: Workspace) -> None:
        study = workspace.require_study()
        self.state: Literal["running", "done", "failed", "cancelled"] = "running"
        self.stage = Stage()
        self.error: Exception | None = None
        self._folder = workspace.inside(workspace.results_folder)
        self._is_cancelled = False
        spawning = multiprocessing.get_context("spawn")
        ours, theirs = spawning.Pipe()
        self.process = spawning.Process(target=_work, args=(study, workspace.content, self._folder, theirs))
        self.process.start()
        theirs.close()
        self._listener = threading.Thread(target=self._listen, args=(ours,), daemon=True)
        self._listener.start()

    def cancel(self) -> None:
        self._is_cancelled = True
        self.process.kill()

    def wait(self) -> None:
        self._listener.join()

    def _listen(self, connection: Connection) -> None:
        with connection, suppress(EOFError, OSError):
            # On Windows, the pipe of a process that is killed as it starts never closes.
            while connection in wait([connection, self.process.sentinel]):
                message = connection.recv()
                if isinstance(message, Stage):
                    self.stage = message
                else:
                    self.error = message
        self.process.join()
        if self.process.exitcode == 0:
            self.state = "failed" if self.error else "done"
            return
        # Taking the folder puts back whatever the run had begun to replace.
        with suppress(InputError, OSError), taken(self._folder):
            pass
        self.error = None if self._is_cancelled else Refused(_STOPPED.fill(reason=_KILLED))
        self.state = "cancelled" if self._is_cancelled else "failed"


def run_into(study: Study, content: bytes, folder: Path, tell: Callable[[Stage], None]) -> None:
    """What `gridloss run` does. `content` is that of the study's file when `study` was made from it."""
    with reserved(folder, input_files(study.named_paths())) as cache:
        result = pipeline.run(study, jobs=None, cache=cache, progress=lambda *stage: tell(Stage(*stage)))
        # The user may have gone on changing the file meanwhile.
        for part in (result, *result.scenarios.values()):
            for entry in part.record["inputs"]:
                if entry["path"] == str(study.file):
                    entry.update(sha256=hashlib.sha256(content).hexdigest(), bytes=len(content))
        tell(Stage("write"))
        result.write(folder)


def _work(study: Study, content: bytes, folder: Path, connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the app, which then cancels
    threading.Thread(target=_end_with_app, daemon=True).start()
    try:
        run_into(study, content, folder, connection.send)
    except InputError as refusal:
        connection.send(InputError(finding for finding in refusal.findings if finding.severity == "error"))
    except Exception as error:
        traceback.print_exc()
        connection.send(Refused(_STOPPED.fill(reason=f"{type(error).__name__}: {error}")))


def _end_with_app() -> None:
    if app := multiprocessing.parent_process():
        app.join()
        os._exit(1)
