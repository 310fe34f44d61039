"""The user's own folder, for what must come from no one else: compiled code, and the key that seals stored work."""

import hmac
import os
import secrets
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_KEY_BYTES = 32


@cache
def private_folder(wanted: str = "") -> Path | None:
    """A folder that only this user can write, within `wanted` if possible. None if there is no such place."""
    for folder in _candidates(wanted):
        with suppress(OSError):
            folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder.mkdir(mode=0o700, exist_ok=True)
            real = folder.parent.resolve() / folder.name
            if os.access(real, os.W_OK) and _is_private(real):
                return real
    return None


@cache
def user_key() -> bytes:
    """A random key, made once for each user. Where it cannot be kept, it lasts as long as the process."""
    key = secrets.token_bytes(_KEY_BYTES)
    if folder := private_folder():
        with suppress(OSError):
            path = folder / "key"
            if not path.exists() or path.stat().st_size != _KEY_BYTES:
                write_whole(path, key)
            return path.read_bytes()
    return key


def seal(key: bytes, content: bytes) -> bytes:
    """32 bytes that only the holder of `key` can make for `content`."""
    return hmac.digest(key, content, "sha256")


def write_whole(path: Path, content: bytes) -> None:
    """No reader sees half of the file, no other user can read it, and a link in its place is not followed."""
    handle, draft = tempfile.mkstemp(suffix=".part", dir=path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)


def _candidates(wanted: str) -> Iterator[Path]:
    stated = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME", "")
    for place in (wanted, stated):
        if place:
            yield Path(place, "gridloss")
    with suppress(RuntimeError):  # there is no home
        yield Path.home() / ".cache" / "gridloss"
    with suppress(OSError):  # there is no temporary folder
        yield Path(tempfile.gettempdir(), "gridloss" if sys.platform == "win32" else f"gridloss-{os.geteuid()}")


def _is_private(folder: Path) -> bool:
    """Whether no other user can write in the folder, or put another in its place."""
    if sys.platform == "win32":
        # Permissions are not in a file's mode there. The folder is made with the user's alone.
        return True
    user = os.geteuid()

    def others_write(status: os.stat_result) -> bool:
        # Many systems give each user a group of the same number, with no one else in it.
        return bool(status.st_mode & (stat.S_IWOTH if status.st_gid == user else stat.S_IWOTH | stat.S_IWGRP))

    own = folder.lstat()
    if not stat.S_ISDIR(own.st_mode) or own.st_uid != user or own.st_mode & (stat.S_IWOTH | stat.S_IWGRP):
        return False
    # In a sticky folder, such as /tmp, only its owner may rename an entry.
    return all(
        above.st_uid in (0, user) and (above.st_mode & stat.S_ISVTX or not others_write(above))
        for above in map(Path.stat, folder.parents)
    )
