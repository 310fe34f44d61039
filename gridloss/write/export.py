"""The folder of exported models. It changes all or nothing, and loses only the files that it lists."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gridloss.findings import Findings, Kind
from gridloss.version import NETWORK_FORMAT, __version__
from gridloss.write.folder import IS_INPUT, refusing, taken
from gridloss.write.swap import is_inside, is_plain_file, read_listing, staging, swap_in

LISTING = "exported.txt"

IN_THE_WAY = Kind(
    "output_in_the_way",
    "error",
    "A model would replace this, which no earlier export wrote. Move or delete it, or give another folder after -o.",
    "Un modelo lo reemplazaría, y no proviene de una exportación anterior. Muévalo o bórrelo, o indique otra carpeta "
    "después de -o.",
)


@contextmanager
def export_folder(folder: Path, kind: str, inputs: list[Path]) -> Iterator[Path]:
    """A place to write the models. When the block ends, they replace the folder's earlier models of this kind."""
    findings = Findings()
    with refusing(folder), taken(folder), staging(folder) as staged:
        yield staged
        listed = _listed(folder)
        protected = {path.resolve() for path in inputs}
        old = [name for name in listed.get(kind, []) if is_plain_file(folder, name)]
        old = [name for name in old if (folder / name).resolve() not in protected]
        new = sorted(path.relative_to(staged).as_posix() for path in staged.rglob("*") if path.is_file())
        for name in (*new, *([] if listed else [LISTING])):
            if name not in old and (os.path.lexists(folder / name) or not is_inside(folder, name)):
                is_input = Path(os.path.realpath(folder / name)) in protected
                findings.add(IS_INPUT if is_input else IN_THE_WAY, file=str(folder / name))
        findings.refuse_if_errors()
        listing = {"format": NETWORK_FORMAT, "gridloss": __version__, "files": listed | {kind: new}}
        (staged / LISTING).write_text(json.dumps(listing, indent=1), encoding="utf-8")
        swap_in(staged, [*new, LISTING], [*old, *([LISTING] if listed else [])])


def _listed(folder: Path) -> dict[str, list[str]]:
    files = read_listing(folder, LISTING).get("files")
    if not isinstance(files, dict):
        return {}
    return {kind: names for kind, names in files.items() if isinstance(names, list)}
