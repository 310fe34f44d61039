"""Keeps each solved task's tables in a file, so that a killed run resumes and an edit solves only what changed.

An entry is a SHA-256, a seal on it, and a zip of Arrow tables. The checksum shows that the entry is whole, and the seal
whose gridloss made it: a results folder may come from anyone.
"""

import hashlib
import io
import re
import stat
import zipfile
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pyarrow as pa

from gridloss.private import seal, write_whole

_ENTRY = re.compile(r"[0-9a-f]{64}\.(task|\d+\.part)|tmp\w{8}\.part")


class Cache:
    """With an `owner`'s key, only entries sealed with it are read. Without one, any are, and none is sealed."""

    def __init__(self, folder: Path, owner: bytes = b"") -> None:
        self.folder = folder
        self.owner = owner
        self.used: set[str] = set()

    def load(self, key: str) -> dict[str, pd.DataFrame] | None:
        """The tables stored under `key`, or None if there are none, or they are damaged or another's."""
        path = self.folder / f"{key}.task"
        self.used.add(path.name)
        try:
            if not stat.S_ISREG(path.lstat().st_mode):
                return None
            with path.open("rb") as file:
                checksum = file.read(32)
                sealed = file.read(32)
                if self.owner and sealed != seal(self.owner, checksum):
                    return None
                content = file.read()
        except OSError:
            return None
        if checksum != _checksum(key, content):
            return None
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return {name: pa.ipc.open_stream(archive.read(name)).read_all().to_pandas() for name in archive.namelist()}

    def store(self, key: str, tables: dict[str, pd.DataFrame]) -> None:
        """A task that cannot be stored is solved again next time, and that is all."""
        content = io.BytesIO()
        with suppress(OSError, pa.ArrowException):
            with zipfile.ZipFile(content, "w") as archive:
                for name, frame in tables.items():
                    table, sink = pa.Table.from_pandas(frame, nthreads=1), pa.BufferOutputStream()
                    with pa.ipc.new_stream(sink, table.schema) as stream:
                        stream.write_table(table)
                    archive.writestr(name, sink.getvalue().to_pybytes())
            self.folder.mkdir(parents=True, exist_ok=True)
            checksum = _checksum(key, content.getvalue())
            write_whole(self.folder / f"{key}.task", checksum + seal(self.owner, checksum) + content.getvalue())

    def drop_unused(self) -> None:
        with suppress(OSError):
            for path in list(self.folder.iterdir()):
                if _ENTRY.fullmatch(path.name) and path.name not in self.used:
                    path.unlink()


class MemoryCache:
    """Stands for a `Cache` in a program that stays open. It keeps the `most` tasks that were last used."""

    def __init__(self, most: int) -> None:
        self.most = most
        self._tasks: dict[str, dict[str, pd.DataFrame]] = {}

    def load(self, key: str) -> dict[str, pd.DataFrame] | None:
        if key not in self._tasks:
            return None
        self._tasks[key] = self._tasks.pop(key)
        return {name: frame.copy() for name, frame in self._tasks[key].items()}

    def store(self, key: str, tables: dict[str, pd.DataFrame]) -> None:
        self._tasks[key] = {name: frame.copy() for name, frame in tables.items()}

    def drop_unused(self) -> None:
        for key in list(self._tasks)[: -self.most]:
            del self._tasks[key]


def _checksum(key: str, content: bytes) -> bytes:
    state = hashlib.sha256(key.encode())
    state.update(content)
    return state.digest()
