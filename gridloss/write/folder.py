"""The results folder: what goes in it, and what a run may replace there."""

import json
import math
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from gridloss.causes import remedy_for
from gridloss.findings import Findings, InputError, Kind
from gridloss.output import StudyOutput
from gridloss.text import Text
from gridloss.version import RESULTS_FORMAT
from gridloss.write.lock import locked
from gridloss.write.names import csv_names, safe_names
from gridloss.write.swap import is_inside, is_plain_file, read_listing, recover, staging, swap_in

RECORD = "run.json"
WORKBOOK = "results.xlsx"
GEOPACKAGE = "results.gpkg"
REPORT = "report.html"
CACHE = ".cache"
# SQLite keeps unsaved changes beside a GeoPackage, and would apply them to a new file of the same name.
_JOURNALS = ("-wal", "-shm", "-journal")

NOT_A_FOLDER = Kind(
    "output_not_a_folder",
    "error",
    "Results need a folder, and this is a file. Give another name after -o.",
    "Los resultados necesitan una carpeta, y esto es un archivo. Indique otro nombre después de -o.",
)
IS_INPUT = Kind(
    "output_is_input",
    "error",
    "This is an input of the study, and a result of the same name would replace it. Give another folder after -o.",
    "Es un dato de entrada del estudio, y un resultado del mismo nombre lo reemplazaría. "
    "Indique otra carpeta después de -o.",
)
NOT_OURS = Kind(
    "output_in_the_way",
    "error",
    "A result would replace this, and the folder's run.json does not list it as written by gridloss. "
    "Move or delete it, or give another folder after -o.",
    "Un resultado lo reemplazaría, y el run.json de la carpeta no lo registra como escrito por gridloss. "
    "Muévalo o bórrelo, o indique otra carpeta después de -o.",
)
LOCKED = Kind(
    "output_locked",
    "error",
    "It is open in another program, such as Excel or QGIS, or you may not write there. Close it and run again, or give "
    "another folder after -o. Earlier results are unchanged.",
    "Está abierto en otro programa, como Excel o QGIS, o usted no tiene permiso de escritura. Ciérrelo y vuelva a "
    "ejecutar, o indique otra carpeta después de -o. Los resultados anteriores no cambiaron.",
)
NOT_WRITTEN = Kind(
    "output_not_written",
    "error",
    "The results could not be written ({reason}). {remedy} Earlier results are unchanged.",
    "No se pudieron escribir los resultados ({reason}). {remedy} Los resultados anteriores no cambiaron.",
)
_ANOTHER_FOLDER = Text("Give another folder after -o.", "Indique otra carpeta después de -o.")


@contextmanager
def reserved(folder: Path, inputs: Iterable[Path]) -> Iterator[Path | None]:
    """Keep other runs out of `folder` during the block. Gives the place for its cache, unless that is a link.

    Raises `InputError` at once, before any solving, if the results could not go there. `write_result` checks again,
    with the names of all the tables.
    """
    with ExitStack() as stack:
        with refusing(folder):
            stack.enter_context(taken(folder))
            _replaceable(folder, ["findings.csv", WORKBOOK, GEOPACKAGE, REPORT, RECORD], list(inputs))
        yield folder / CACHE if is_inside(folder, f"{CACHE}/_") else None


def write_result(result: StudyOutput, folder: Path) -> list[Path]:
    """Write every file of `result` and of its scenarios, all or nothing, and return their paths."""
    names = _file_names(result)
    inputs = [path for _, part in _parts(result) for path in _inputs(part)]
    with refusing(folder), taken(folder):
        _replaceable(folder, names, inputs)
        with staging(folder) as staged:
            for place, part in _parts(result):
                _write_files(part, staged / place)
            # Asked again, as writing takes a while. run.json leaves first and arrives last: with it, a folder is whole.
            swap_in(staged, new=names, old=_replaceable(folder, names, inputs))
    return [folder / name for name in names]


@contextmanager
def taken(folder: Path) -> Iterator[None]:
    """The folder, made if need be, locked, and cleared of what a killed run left."""
    found = Findings()
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        found.add(NOT_A_FOLDER, file=str(nearest))
    elif not os.access(nearest, os.W_OK):
        found.add(LOCKED, file=str(nearest))
    found.refuse_if_errors()
    with locked(folder):
        recover(folder)
        yield


@contextmanager
def refusing(folder: Path) -> Iterator[None]:
    """Turn the system's refusal to write in `folder` into an `InputError` that says why."""
    try:
        yield
    except OSError as error:
        found = Findings()
        if isinstance(error, PermissionError):
            found.add(LOCKED, file=str(error.filename or folder))
        else:
            reason = error.strerror or str(error)
            found.add(NOT_WRITTEN, file=str(folder), reason=reason, remedy=remedy_for(error, _ANOTHER_FOLDER))
        raise InputError(found) from error


def _parts(result: StudyOutput, place: str = "") -> Iterator[tuple[str, StudyOutput]]:
    """Each scenario and then the result itself, with its place in the folder."""
    for name, safe in safe_names(result.scenarios).items():
        yield from _parts(result.scenarios[name], f"{place}scenarios/{safe}/")
    yield place, result


def _file_names(result: StudyOutput) -> list[str]:
    return [
        place + name
        for place, part in _parts(result)
        for name in [*csv_names(part.tables).values(), *_further_files(part), WORKBOOK, GEOPACKAGE, REPORT, RECORD]
    ]


def _further_files(result: StudyOutput) -> dict[str, Callable[[Path], None]]:
    from gridloss.write.report.sections import sections_of

    return {name: write for section in sections_of(result).values() for name, write in section.files(result)}


def _inputs(result: StudyOutput) -> list[Path]:
    return [*result.study.named_paths(), *(Path(item["path"]) for item in result.record.get("inputs", []))]


def _write_files(result: StudyOutput, folder: Path) -> None:
    # Imported here, so that checking a folder does not wait for the writers' libraries.
    from gridloss.write.geopackage import write_geopackage
    from gridloss.write.report.page import write_report
    from gridloss.write.summary import summary_of
    from gridloss.write.tables import write_csv
    from gridloss.write.workbook import write_workbook

    folder.mkdir(parents=True, exist_ok=True)
    for name, file in csv_names(result.tables).items():
        write_csv(result.tables[name], folder / file)
    for file, write in _further_files(result).items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        write(folder / file)
    write_workbook(result, folder / WORKBOOK)
    write_geopackage(
        result.layers or {"findings": result.tables.get("findings", Findings().to_frame())}, folder / GEOPACKAGE
    )
    write_report(result, folder / REPORT)
    summary = summary_of(result).model_dump()
    record = {"format": RESULTS_FORMAT, **result.record, "summary": summary, "files": _file_names(result)}
    (folder / RECORD).write_text(json.dumps(_plain(record), indent=2) + "\n", encoding="utf-8")


def _plain(value: Any) -> Any:
    """`value` in the types of strict JSON."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)


def _replaceable(folder: Path, names: list[str], inputs: list[Path]) -> list[str]:
    """The earlier run's files that are to go. Raises `InputError` if anything else is in the way of `names`."""
    found = Findings()
    protected = {_identity(path) for path in inputs if path.exists()}
    old = [name for name in _listed(folder) if _identity(folder / name) not in protected]
    ours = {_identity(folder / name) for name in old}
    for name in names:
        path = folder / name
        if path.exists() and _identity(path) in protected:
            found.add(IS_INPUT, file=str(path))
        elif os.path.lexists(path) and not (is_plain_file(folder, name) and _identity(path) in ours):
            found.add(NOT_OURS, file=str(path))
        for parent in Path(name).parents[:-1]:
            if (folder / parent).is_file() or not is_inside(folder, f"{parent}/_"):
                found.add(NOT_OURS, file=str(folder / parent))
    bases = [name for name in (*old, *names) if name.endswith(GEOPACKAGE)]
    journals = [base + end for base in bases for end in _JOURNALS if is_inside(folder, base)]
    old = list(dict.fromkeys([*old, *(name for name in journals if os.path.lexists(folder / name))]))
    for name in old:
        if is_plain_file(folder, name) and _is_locked(folder / name):
            found.add(LOCKED, file=str(folder / name))
    found.refuse_if_errors()
    return old


def _listed(folder: Path) -> list[str]:
    """The files inside `folder` that its run.json lists, that one first. An unreadable run.json lists none."""
    files = read_listing(folder, RECORD).get("files")
    if not isinstance(files, list):
        return []
    inside = [Path(name) for name in [RECORD, *files] if is_plain_file(folder, name)]
    return list(dict.fromkeys(path.as_posix() for path in inside if path.parts[0] != CACHE))


def _identity(path: Path) -> object:
    """Equal for two spellings of one file. Some network drives do not number their files."""
    status = path.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def _is_locked(path: Path) -> bool:
    try:
        path.open("r+b").close()
    except PermissionError:
        return True
    return False
