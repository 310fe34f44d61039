"""What the user sees of the disk while choosing a folder: the names of folders and of studies, and nothing else."""

import os
import re
import string
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gridloss.app.refusals import Refused
from gridloss.app.workspace import STUDY
from gridloss.causes import remedy_for
from gridloss.read.formats.files import read_text
from gridloss.registry import ANALYSES
from gridloss.synthetic.demo import write_demo
from gridloss.text import Language, Text

DEMO = "gridloss-demo"

_NOT_LISTED = Text("{path} cannot be opened. {remedy}", "No se puede abrir {path}. {remedy}")
_CHECK_NAME = Text("Check its name.", "Revise su nombre.")


@dataclass(frozen=True)
class Listing:
    folder: Path
    folders: list[Path]
    studies: list[Path]


def listing_of(typed: str | Path) -> Listing:
    """Windows puts quotes around a path that is copied from its Explorer."""
    folder = Path(os.path.abspath(os.path.expanduser(str(typed).strip().strip('"'))))  # noqa: PTH100, PTH111
    try:
        with os.scandir(folder) as entries:
            shown = sorted((Path(entry) for entry in entries if entry.name[0] not in ".$"), key=_in_any_case)
    except (OSError, ValueError) as error:
        raise Refused(_NOT_LISTED.fill(path=str(folder), remedy=remedy_for(error, _CHECK_NAME))) from None
    folders = list(filter(os.path.isdir, shown))
    return Listing(folder, folders, [path for path in shown if path.suffix.lower() == ".toml"])


def study_in(folder: Path) -> Path:
    """Its study.toml, even if that is yet to be written; or else its only study, of whatever name."""
    studies = [path for path in folder.glob("*.toml") if _is_study(path)]
    return studies[0] if len(studies) == 1 and not (folder / STUDY).exists() else folder / STUDY


def _is_study(path: Path) -> bool:
    section = rf"^\W*({'|'.join(('network', *ANALYSES))})[].]"
    with suppress(OSError):
        return not path.is_symlink() and bool(re.search(section, read_text(path), re.MULTILINE))
    return False


def drives() -> list[Path]:
    """None but on Windows."""
    roots = [f"{letter}:\\" for letter in string.ascii_uppercase] if os.name == "nt" else []
    return [Path(root) for root in filter(os.path.isdir, roots)]


def demo_in(parent: Path, language: Language) -> Path:
    """The demo's folder. One that is there already is left as the user has changed it."""
    folder = parent / DEMO
    if not (folder / STUDY).exists():
        write_demo(folder, language)
    return folder


def _in_any_case(path: Path) -> str:
    return path.name.casefold()
