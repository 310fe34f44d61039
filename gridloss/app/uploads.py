"""Files and zips that the user drops on the page go into the study's folder, and replace nothing there."""

import filecmp
import re
import shutil
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.findings import Kind
from gridloss.read.formats.files import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, archive_names, reading
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.sheet import Refusal
from gridloss.text import Text, some_of
from gridloss.write.swap import staging

_BLOCK_BYTES = 1 << 20
# What Windows forbids in a name, or takes for a drive, a stream or a device.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)', re.IGNORECASE)

_BAD_NAME = Text(
    "{name} was not added: its name leads out of the folder, or is not allowed for a file. Rename it.",
    "No se agregó {name}: su nombre lleva fuera de la carpeta, o no se permite en un archivo. Cámbiele el nombre.",
)
_TWICE = Text(
    "The zip holds {name} twice, and nothing was added. Unpack it yourself, and keep one.",
    "El zip contiene {name} dos veces, y no se agregó nada. Descomprímalo usted, y conserve uno.",
)
_TAKEN = Text(
    "The folder already has a different {names}, and nothing was added. Rename or remove one of the two.",
    "La carpeta ya tiene un {names} distinto, y no se agregó nada. Cambie el nombre de uno de los dos, o elimínelo.",
)


@dataclass
class Stored:
    """`added` are new in the folder. `already_there` were there with the same content."""

    added: list[Path] = field(default_factory=list)
    already_there: list[Path] = field(default_factory=list)


def store_upload(workspace: Workspace, name: str, content: IO[bytes]) -> Stored:
    """Put a file in the study's folder, or unpack a zip in a folder of its name. All of it is added, or none.

    Raises `Refused` for a name that would leave the folder, a file that is there with other content, a damaged zip,
    and anything beyond the readers' limits.
    """
    relative = _safe(name)
    with staging(workspace.folder) as scratch:
        try:
            with reading(RuntimeError):  # zipfile's error for a password
                received = scratch / "received"
                _copy(content, received, relative)
                is_zip = relative.suffix.lower() == ".zip"
                files = _unpack(received, _safe(str(relative.with_suffix("")))) if is_zip else {relative: received}
                return _move_in(workspace, files)
        except Refusal as refusal:
            raise Refused(_told(name, refusal.kind, refusal.values)) from None


def _safe(name: str) -> Path:
    parts = [part for part in re.split(r"[/\\]", name) if part != "."]
    if not parts or any(not part or _UNSAFE.search(part) for part in parts):
        raise Refused(_BAD_NAME.fill(name=name))
    return Path(*parts)


def _copy(content: IO[bytes], target: Path, name: Path) -> None:
    suffix = name.suffix.lower()
    limits = dict.fromkeys(TEXT_SUFFIXES, "table_bytes") | dict.fromkeys(WORKBOOK_SUFFIXES, "workbook_bytes")
    with target.open("xb") as file:
        while block := content.read(_BLOCK_BYTES):
            check_limit(limits.get(suffix, "layer_bytes"), file.tell() + len(block))
            file.write(block)


def _unpack(archive: Path, folder: Path) -> dict[Path, Path]:
    """Each member's place in the study's folder, and the scratch file that holds it. A link becomes a plain file."""
    members = {member: _safe(member) for member in archive_names(archive)}
    if all(place.parts[0] == folder.name and len(place.parts) > 1 for place in members.values()):
        folder = folder.parent  # the zip of a folder brings that folder
    files: dict[Path, Path] = {}
    seen = set()
    with zipfile.ZipFile(archive) as packed:
        for number, member in enumerate(name for name in packed.namelist() if name in members):
            place = folder / members[member]
            if str(place).casefold() in seen:
                raise Refused(_TWICE.fill(name=member))
            seen.add(str(place).casefold())
            files[place] = archive.with_name(str(number))
            with packed.open(member) as content:
                _copy(content, files[place], place)
    return files


def _move_in(workspace: Workspace, files: dict[Path, Path]) -> Stored:
    targets = {workspace.inside(place): scratch for place, scratch in files.items()}
    there = [target for target in targets if target.exists() or target.is_symlink()]
    taken = [target for target in there if not (target.is_file() and filecmp.cmp(target, targets[target], False))]
    if taken:
        raise Refused(_TAKEN.fill(names=some_of(target.relative_to(workspace.folder).as_posix() for target in taken)))
    stored = Stored(already_there=there)
    try:
        for target in sorted(targets.keys() - set(there)):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.move(targets[target], target)
            stored.added.append(target)
    except OSError:
        for target in stored.added:
            target.unlink()
        raise
    return stored


def _told(name: str, kind: Kind, values: dict[str, object]) -> Text:
    reason = Text(kind.en, kind.es).fill(**values)
    return Text(f"{name}: {reason.en}", f"{name}: {reason.es}")
