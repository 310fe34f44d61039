"""Compiles functions with numba, and keeps their machine code in the user's own folder.

numba's own store looks only at the file that defines a function, so it would go on running the old code of a function
or a constant from another file. Here an entry is named by a digest of all that it was compiled from.
"""

import ast
import hashlib
import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from gridloss.private import private_folder, seal, user_key, write_whole

# For each function: enough for its few signatures in several installations. Those longest unused go first.
MOST_ENTRIES = 12

_IMPORT = re.compile(rb"^(?:from [\w.]+ import (?:\([^)]*\)|.*)|import .*)", re.MULTILINE)
_VERSIONS = (sys.version, sys.platform, numba.__version__, llvmlite.__version__, np.__version__)
_LOADED = time.time()


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Use it in place of `numba.njit(cache=True)`. `options` are numba's."""
    dispatcher: Any = numba.njit(**options)(function)
    dispatcher._cache = _Store(function)
    return dispatcher


class _Store(NullCache):
    """What numba asks before it compiles a function for the types of some arguments, and tells afterwards."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.name = function.__name__
        # Read as the module is imported: the files may change while a long-lived process still runs the old ones.
        self.sources = _sources_digest(function.__module__)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Stored code needs numba's allocator, but not its whole compiler, which is slow to import.
        rtsys.initialize(target_context)
        with suppress(OSError):
            if path := self._path(sig, target_context.codegen()):
                content = path.read_bytes()
                if content[:32] == seal(user_key(), path.name.encode() + content[32:]):
                    os.utime(path)
                    return CompileResult._rebuild(target_context, *pickle.loads(content[32:]))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Code that cannot be stored is compiled again next time, and that is all."""
        if cres.library.has_dynamic_globals:  # it holds addresses of this process
            return
        with suppress(OSError):
            if path := self._path(sig, cres.codegen):
                code = dumps(cres._reduce())
                write_whole(path, seal(user_key(), path.name.encode() + code) + code)
                entries = sorted(path.parent.glob(f"{self.name}-*.code"), key=os.path.getmtime)
                for entry in entries[:-MOST_ENTRIES]:
                    entry.unlink()

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = private_folder(os.environ.get("NUMBA_CACHE_DIR", ""))
        processor = codegen.magic_tuple()
        digest = hashlib.sha256(repr((self.sources, signature, processor, _VERSIONS)).encode())
        return folder and folder / f"{self.name}-{digest.hexdigest()[:32]}.code"


@cache
def _sources_digest(module: str) -> str:
    """Of the module, and of every module of its package that it imports, directly or not."""
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources:
            sources[name], imported = _read(name)
            waiting += imported
    state = hashlib.sha256(module.encode())
    for name in sorted(sources):
        state.update(sources[name])
    return state.hexdigest()


@cache
def _read(module: str) -> tuple[bytes, list[str]]:
    """The digest of an imported module's file, and the modules of its own package that it imports at its top."""
    path = Path(str(sys.modules[module].__file__))
    source = path.read_bytes()
    if _LOADED < path.stat().st_mtime <= time.time():
        # This process may have imported what the file held before, so its code is for no other.
        return os.urandom(32), []
    package = module.partition(".")[0]
    lines = [line for line in _IMPORT.findall(source) if f" {package}".encode() in line]
    names = []
    for statement in ast.parse(b"\n".join(lines)).body:
        if isinstance(statement, ast.ImportFrom):
            names += [str(statement.module), *(f"{statement.module}.{alias.name}" for alias in statement.names)]
        elif isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
    return hashlib.sha256(source).digest(), [name for name in names if name in sys.modules]
