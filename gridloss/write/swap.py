"""Replace a set of files in a folder, all or nothing.

New files are written under a hidden staging folder. Then the old ones move into it and the new ones move out. A journal
lies beside them meanwhile, so that the moves are undone after an error, or by the next run after a kill.

A folder may come from anyone. So no link in it is followed, and only a journal that this user sealed removes a file.
"""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from gridloss.private import seal, user_key

_PREFIX = ".writing-"
_JOURNAL = "journal.json"


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """An empty folder to write into and pass to `swap_in`. Nothing is left of it afterwards."""
    stage = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=folder))
    try:
        # On Windows the private permissions of a temporary folder would follow the files out of it.
        stage.rmdir()
        (stage / "new").mkdir(parents=True)
        yield stage / "new"
    finally:
        _discard(stage)


def destination(path: Path) -> Path:
    """Where a file that is being written under `staging` will be once it is swapped in."""
    stage = next((above for above in path.parents if above.name.startswith(_PREFIX)), None)
    return stage.parent / path.relative_to(stage / "new") if stage else path


def swap_in(staged: Path, new: list[str], old: list[str]) -> None:
    """Take away `old` and put `new` in place. Both are paths relative to the folder, moved in the order given."""
    stage, folder = staged.parent, staged.parent.parent
    (stage / "draft").write_text(json.dumps({"new": new, "seal": _seal(stage, new)}), encoding="utf-8")
    (stage / "draft").replace(stage / _JOURNAL)
    for name in old:
        _move(folder / name, stage / "old" / name)
    for name in new:
        _move(staged / name, folder / name)
    (stage / _JOURNAL).unlink()
    _prune(folder, old)


def recover(folder: Path) -> None:
    """Undo what a killed run left half done. Call it with the folder locked, or the run may be a live one."""
    for stage in folder.glob(f"{_PREFIX}*"):
        if is_inside(folder, f"{stage.name}/new") and stage.is_dir():
            _discard(stage)


def is_inside(folder: Path, name: object) -> bool:
    """Whether `name` is a relative path within `folder`, with no link on the way to it."""
    if not isinstance(name, str) or not Path(name).name or Path(name).anchor or ".." in Path(name).parts:
        return False
    try:
        above = (folder / name).parent
        return not os.path.islink(above) and above.resolve() == folder.resolve() / Path(name).parent  # noqa: PTH114
    except (OSError, ValueError, RuntimeError):  # no file can have this name, or links go round in a circle
        return False


def is_plain_file(folder: Path, name: object) -> bool:
    """Whether `name` is a file within `folder`, and neither a link nor behind one."""
    path = folder / str(name)
    return is_inside(folder, name) and os.path.isfile(path) and not path.is_symlink()  # noqa: PTH113


def read_listing(folder: Path, name: str) -> dict[str, Any]:
    """A JSON file in which gridloss lists what it wrote. Empty if it is absent or damaged."""
    if not is_plain_file(folder, name):
        return {}
    try:
        listing = json.loads((folder / name).read_text(encoding="utf-8-sig"))
    except (ValueError, RecursionError):
        return {}
    return listing if isinstance(listing, dict) else {}


def _seal(stage: Path, new: object) -> str:
    return seal(user_key(), json.dumps([stage.name, new]).encode()).hex()


def _discard(stage: Path) -> None:
    if is_plain_file(stage, _JOURNAL):
        _roll_back(stage)
    shutil.rmtree(stage, ignore_errors=True)


def _roll_back(stage: Path) -> None:
    """Each step can be repeated, so a roll-back that is itself interrupted loses nothing."""
    folder = stage.parent
    journal = read_listing(stage, _JOURNAL)
    is_ours = journal.get("seal") == _seal(stage, journal.get("new"))
    new = [name for name in journal["new"] if is_inside(folder, name)] if is_ours else []
    for name in new:
        if is_inside(stage, f"new/{name}") and not (stage / "new" / name).exists() and (folder / name).exists():
            _move(folder / name, stage / "new" / name)
    old = _put_aside(stage)
    # With no journal to say which files are new, the old ones return only if none would land among them.
    if is_ours or all(_is_free(folder / name) for name in old):
        for name in old:
            _move(stage / "old" / name, folder / name)
    (stage / _JOURNAL).unlink()
    _prune(folder, new)


def _put_aside(stage: Path) -> list[str]:
    """The old files that were moved into `stage`, by their places in the folder."""
    if not is_inside(stage, "old/_"):
        return []
    names = [path.relative_to(stage / "old").as_posix() for path in (stage / "old").rglob("*")]
    return [name for name in names if is_plain_file(stage / "old", name) and is_inside(stage.parent, name)]


def _is_free(path: Path) -> bool:
    return not os.path.lexists(path) and not any(above.is_file() for above in path.parents)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _prune(folder: Path, names: list[str]) -> None:
    """Remove the subfolders that these files were in, if they are now empty."""
    for parent in sorted({parent for name in names for parent in Path(name).parents[:-1]}, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()
