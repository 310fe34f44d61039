"""Finds the files that a model names, as Windows would: with either slash, and in any letter case."""

import unicodedata
from pathlib import Path, PureWindowsPath


def find(written: str, folder: Path) -> Path | None:
    """The file or folder at a path that is written in a script of `folder`."""
    path = PureWindowsPath(written.strip())
    if not path.anchor:
        return _below(folder, path.parts)
    # Merely looking at another computer's share would send it the user's name.
    is_here = path.drive.lower() in ("", folder.drive.lower()) or (bool(folder.drive) and path.drive.endswith(":"))
    return _below(Path(path.drive + "/" if path.drive else folder.anchor), path.parts[1:]) if is_here else None


def find_moved(written: str, folder: Path) -> Path | None:
    """What a full path on the author's computer stands for here: its longest ending that `folder` holds."""
    path = PureWindowsPath(written.strip())
    if not path.anchor:
        return None
    endings = (_below(folder, path.parts[start:]) for start in range(1, len(path.parts)))
    return next(filter(None, endings), None)


def _below(folder: Path, parts: tuple[str, ...]) -> Path | None:
    try:
        for part in parts:
            if part == "..":
                folder = folder.parent
            elif (folder / part).exists():
                folder /= part
            else:
                folder = min(entry for entry in folder.iterdir() if _folded(entry.name) == _folded(part))
    except (OSError, ValueError):
        return None
    return folder


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
