"""Writes a synthetic utility's files, and never over anyone else's."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyogrio

from gridloss.causes import remedy_for
from gridloss.findings import Findings, Kind
from gridloss.read.formats.plain_path import plain_path
from gridloss.synthetic.feeder import Layers
from gridloss.text import Text

RECORD = ".synthetic.json"

IN_THE_WAY = Kind(
    "sample_would_overwrite",
    "error",
    "The sample would overwrite this file, which is yours or has been edited. Choose another folder, or use "
    "`gridloss run` to run a study that you have changed.",
    "El ejemplo sobrescribiría este archivo, que es suyo o fue modificado. Elija otra carpeta, o use "
    "`gridloss run` para ejecutar un estudio que haya cambiado.",
)
NOT_WRITABLE = Kind(
    "sample_not_written",
    "error",
    "The sample cannot be written here ({reason}). {remedy}",
    "No se puede escribir el ejemplo aquí ({reason}). {remedy}",
)
_ANOTHER_FOLDER = Text("Choose another folder.", "Elija otra carpeta.")


@contextmanager
def replacing(folder: Path, names: tuple[str, ...]) -> Iterator[Path]:
    """A scratch folder in which to write `names`. They move to `folder` once all are whole.

    Raises `InputError` if one of them is there already and is not as an earlier call left it.
    """
    findings = Findings()
    try:
        recorded = _recorded(folder)
        for name in names:
            if (folder / name).exists() and _checksum(folder / name) != recorded.get(name):
                findings.add(IN_THE_WAY, file=str(folder / name))
        findings.refuse_if_errors()
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=".writing-") as scratch:
            yield Path(scratch)
            for name in names:
                checksum = _checksum(Path(scratch, name))
                shutil.move(Path(scratch, name), folder / name)
                recorded[name] = checksum
                (folder / RECORD).write_text(json.dumps(recorded, indent=1), encoding="utf-8")
    except OSError as error:
        remedy = remedy_for(error, _ANOTHER_FOLDER)
        findings.add(NOT_WRITABLE, file=str(folder), reason=error.strerror or str(error), remedy=remedy)
        findings.refuse_if_errors()


def _recorded(folder: Path) -> dict[str, str]:
    try:
        recorded = json.loads((folder / RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    return recorded if isinstance(recorded, dict) else {}


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def append_layers(path: Path, layers: Layers) -> None:
    """Add rows to a GeoPackage's layers. It has no spatial index, which would double its size."""
    with plain_path(path, writing=True) as plain:
        _append_layers(plain, layers)


def _append_layers(path: Path, layers: Layers) -> None:
    present = set(pyogrio.list_layers(path)[:, 0]) if path.exists() else set()
    # A fixed date, so that the same seed gives the same bytes.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": "2026-01-01T00:00:00.000Z"})
    try:
        for name, table in layers.items():
            options = {} if name in present else {"SPATIAL_INDEX": "NO", "DESCRIPTION": "Synthetic data"}
            pyogrio.write_dataframe(table, path, name, append=name in present, layer_options=options, use_arrow=True)
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})


def append_csv(path: Path, table: pd.DataFrame) -> None:
    table.to_csv(path, mode="a", header=not path.exists(), index=False, lineterminator="\n")
