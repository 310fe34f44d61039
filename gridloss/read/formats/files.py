"""The files behind a study's paths, their checksums and their text."""

import codecs
import difflib
import gzip
import hashlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from gridloss.causes import remedy_for
from gridloss.findings import Kind
from gridloss.read.formats.limits import check_limit, check_unpacked
from gridloss.read.formats.sheet import Refusal
from gridloss.text import Text

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".gz")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
GIS_SUFFIXES = (".shp", ".gpkg", ".geojson", ".json", ".gdb", ".kml", ".kmz", ".fgb", ".dbf")
PARQUET_SUFFIXES = (".parquet", ".pq", ".geoparquet")
DATA_SUFFIXES = (*TEXT_SUFFIXES, *PARQUET_SUFFIXES, *WORKBOOK_SUFFIXES, *GIS_SUFFIXES, ".zip")
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_LETTERS = "áéíóúñüãõçâêôàÁÉÍÓÚÑÜÃÕÇÂÊÔ°ºª²"

MISSING = Kind(
    "file_missing",
    "error",
    "There is no such file in {folder}.{nearest} Paths are relative to the study file.",
    "No existe ese archivo en {folder}.{nearest} Las rutas son relativas al archivo del estudio.",
)
UNREADABLE = Kind(
    "file_unreadable",
    "error",
    "It cannot be read ({reason}). {remedy}",
    "No se puede leer ({reason}). {remedy}",
)
DAMAGED = Text(
    "It is damaged, or is not what its extension says: save or export it again.",
    "Está dañado, o no es lo que indica su extensión: guárdelo o expórtelo de nuevo.",
)
_NEAREST = Text(" The nearest name is {name}.", " El nombre más parecido es {name}.")


def input_files(paths: list[Path]) -> list[Path]:
    """The real files behind the paths that a study names: a shapefile's parts, and a folder's data files."""
    files: list[Path] = []
    for path in (found for named in paths for found in expand(named)):
        if path.is_dir():
            files += sorted(file for file in path.iterdir() if file.is_file() and file.suffix != ".lock")
        elif path.suffix.lower() == ".shp":
            files += filter(None, (sibling(path, suffix) for suffix in SHAPEFILE_PARTS))
        elif path.is_file():
            files.append(path)
    return list(dict.fromkeys(files))


def checksums(files: list[Path]) -> dict[str, str]:
    """The SHA-256 of each file, by its path."""
    sums = {}
    for file in files:
        with file.open("rb") as content:
            sums[str(file)] = hashlib.file_digest(content, "sha256").hexdigest()
    return sums


def read_text(path: Path) -> str:
    """A text file's content, in whichever usual encoding it was saved."""
    content = path.read_bytes()
    return decode(content, guess_encoding(content))


def decode(content: bytes, encoding: str) -> str:
    """The text. A byte that is not UTF-8 is taken as Windows wrote it: exports get pasted together."""
    if encoding != "utf-8":
        return content.decode(encoding, "replace").lstrip("\ufeff")
    text = content.decode("utf-8", "surrogateescape").lstrip("\ufeff")
    return re.sub("[\udc80-\udcff]", lambda found: bytes([ord(found[0]) & 255]).decode("cp1252", "replace"), text)


def expand(path: Path) -> list[Path]:
    """The data files of a folder, or those that a name with `*` matches; otherwise the path itself."""
    if path.is_dir() and path.suffix.lower() != ".gdb":
        return data_files(sorted(path.iterdir()))
    if "*" in path.name:
        return data_files(sorted(path.parent.glob(path.name))) or [path]
    return [path]


def data_files(paths: list[Path]) -> list[Path]:
    """Those that can hold a table or layer: no lock file, hidden file, or table that belongs to a shapefile."""
    shapes = {path.with_suffix("") for path in paths if path.suffix.lower() == ".shp"}
    return [
        path
        for path in paths
        if path.suffix.lower() in DATA_SUFFIXES
        and not path.name.startswith((".", "~$"))
        and not (path.suffix.lower() == ".dbf" and path.with_suffix("") in shapes)
    ]


def sibling(path: Path, suffix: str) -> Path | None:
    return next((file for file in map(path.with_suffix, (suffix, suffix.upper())) if file.is_file()), None)


def require(path: Path) -> None:
    """The libraries take a file that they may not open for a damaged one, so the system is asked first."""
    if path.is_file():
        path.open("rb").close()
    if not path.exists():
        names = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        close = difflib.get_close_matches(path.name, names, 1)
        raise Refusal(MISSING, folder=str(path.parent), nearest=_NEAREST.fill(name=close[0]) if close else "")


@contextmanager
def reading(*errors: type[BaseException]) -> Iterator[None]:
    """Turn the errors of a damaged or locked file into a `Refusal`."""
    errors += (OSError, EOFError, zlib.error, zipfile.BadZipFile)
    try:
        yield
    except errors as error:
        reason = getattr(error, "strerror", None) or str(error).split(";")[0]
        raise Refusal(UNREADABLE, reason=reason[:300].rstrip("."), remedy=remedy_for(error, DAMAGED)) from None


def archive_names(path: Path, limit: str = "layer_bytes") -> list[str]:
    """The files of a zip, once its directory shows that it unpacks within the limits."""
    with reading(), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    check_limit("files", len(members))
    check_unpacked(limit, sum(member.file_size for member in members), path.stat().st_size)
    return [member.filename for member in members if not member.is_dir() and "__MACOSX" not in member.filename]


def read_bytes(path: Path, member: str = "", most: int = -1) -> bytes:
    """The content of a file, a gzipped file or a zip's member; or only its first `most` bytes."""
    # zipfile raises RuntimeError for a password, and for a packing method that it lacks.
    with reading(RuntimeError):
        if member:
            with zipfile.ZipFile(path) as archive, archive.open(member) as packed:
                check_limit("table_bytes", archive.getinfo(member).file_size if most < 0 else 0)
                return packed.read(most)
        size = path.stat().st_size
        check_limit("table_bytes", size if most < 0 else 0)
        if path.suffix.lower() != ".gz":
            with path.open("rb") as plain:
                return plain.read(most)
        blocks, unpacked = [], 0
        with gzip.open(path) as stream:
            while block := stream.read(1 << 24):
                blocks.append(block)
                unpacked += len(block)
                check_unpacked("table_bytes", unpacked, size)
        return b"".join(blocks)


def guess_encoding(content: bytes) -> str:
    """By byte-order mark; else UTF-8 if it reads so; else the code page that gives Spanish and Portuguese letters."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = content[:400]
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > 0.9 * len(zeros) and start.count(0) < 0.6 * len(start):
            return encoding
    if content.isascii():
        return "utf-8"
    text = content.decode("utf-8", "replace")
    # Text in a code page almost never happens to spell an accented letter in UTF-8.
    if "\ufffd" not in text or len(re.findall("[\xc0-\xff]", text)) > text.count("\ufffd") / 20:
        return "utf-8"
    codes = np.frombuffer(content, np.uint8)
    counts = np.bincount(codes[codes > 127], minlength=256)
    return max(CODE_PAGES, key=lambda page: counts[list(_LETTERS.encode(page, "ignore"))].sum())
