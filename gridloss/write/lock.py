"""One writer at a time in a folder. The system holds the lock, so a run that is killed does not leave it held."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from itertools import takewhile
from pathlib import Path

from gridloss.findings import Findings, Kind

# Enough for a run that has just been cancelled to end.
WAIT_S = 3.0

BUSY = Kind(
    "output_busy",
    "error",
    "Another run of gridloss is writing in this folder. Wait until it ends, or give another folder after -o.",
    "Otra ejecución de gridloss está escribiendo en esta carpeta. Espere a que termine, o indique otra carpeta "
    "después de -o.",
)

_HELD: ContextVar[tuple[Path, ...]] = ContextVar("held", default=())


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and hold it, or raise `InputError`. Whoever holds it may ask again.

    Folders that were made for the purpose are removed if they stay empty.
    """
    real = folder.resolve()
    if real in _HELD.get():
        yield
        return
    absent = list(takewhile(lambda path: not path.exists(), (real, *real.parents)))
    deadline = time.monotonic() + WAIT_S
    with ExitStack() as stack:
        while not _acquire(real, stack):
            if time.monotonic() > deadline:
                findings = Findings()
                findings.add(BUSY, file=str(folder))
                findings.refuse_if_errors()
            time.sleep(0.05)
        token = _HELD.set((*_HELD.get(), real))
        try:
            yield
        finally:
            _HELD.reset(token)
            stack.close()
            for path in absent:
                with suppress(OSError):
                    path.rmdir()


if sys.platform == "win32":

    def _acquire(folder: Path, stack: ExitStack) -> bool:
        """Windows lets no one delete a file while a process has it open."""
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / ".lock"
        try:
            path.unlink(missing_ok=True)
        except PermissionError as error:
            if error.winerror == 32:  # in use by another process
                return False
            raise
        try:
            file = path.open("xb")
        except FileExistsError:
            return False

        def release() -> None:
            file.close()
            with suppress(OSError):  # the next run has it already
                path.unlink()

        stack.callback(release)
        return True

else:
    import fcntl

    def _acquire(folder: Path, stack: ExitStack) -> bool:
        """The lock is on the folder itself, so it leaves no file."""
        folder.mkdir(parents=True, exist_ok=True)
        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            os.close(handle)
            return False
        except OSError:
            pass  # some network drives have no locks, and results may go there too
        stack.callback(os.close, handle)
        return True
