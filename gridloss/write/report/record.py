"""The calculation record: all that someone else needs to repeat the run and get the same figures."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import BaseModel

from gridloss.columns.results import Label
from gridloss.output import StudyOutput
from gridloss.settings.source import Options
from gridloss.study.frames import name_of_stored
from gridloss.text import Text
from gridloss.version import __version__
from gridloss.write.report.blocks import Table

TITLE = Text("Calculation record", "Memoria de cálculo")
FORMULAS_OF = Text("Formulas: {section}", "Fórmulas: {section}")

_LABELS = {
    "file": Label("File", "Archivo"),
    "bytes": Label("Size", "Tamaño", "bytes", 0),
    "sha256": Label("SHA-256", "SHA-256"),
    "key": Label("Key", "Clave"),
    "value": Label("Value", "Valor"),
    "program": Label("Program", "Programa"),
    "version": Label("Version", "Versión"),
    "failure": Label("Not solved", "Sin resolver"),
}
_INPUTS = Text("Input files", "Archivos de entrada")
_STATED = Text("Settings stated in the study", "Parámetros indicados en el estudio")
_DEFAULTS = Text("Defaults used", "Valores por defecto utilizados")
_VERSIONS = Text("Versions", "Versiones")
_FAILURES = Text("What could not be solved", "Lo que no se pudo resolver")
_AS_WRITTEN = Text("Written as in a study file.", "Escritos como en un archivo de estudio, con punto decimal.")
_CHECKSUMS = Text(
    "To verify a file: Get-FileHash FILE in PowerShell, or sha256sum FILE on Linux.",
    "Para verificar un archivo: Get-FileHash ARCHIVO en PowerShell, o sha256sum ARCHIVO en Linux.",
)
# Without a network, these say nothing about the run.
_NETWORK_SECTIONS = ("demand.", "measurements.")


def tables(result: StudyOutput) -> Iterator[Table]:
    """Each is whole, however long."""
    study = result.study
    folder = study.file.parent if study.file else None
    inputs = [
        (_name(item["path"], folder), item.get("bytes"), item["sha256"]) for item in result.record.get("inputs", [])
    ]
    settings = list(_settings(study, "", folder))
    stated = [(key, value) for key, value, is_default in settings if not is_default]
    defaults = [
        (key, value)
        for key, value, is_default in [*settings, *_from_country(result)]
        if is_default and (study.network or not key.startswith(_NETWORK_SECTIONS))
    ]
    versions = {"gridloss": __version__, **result.record.get("versions", {})}
    for title, rows, columns, note in (
        (_FAILURES, [(failure,) for failure in result.failures], ["failure"], ""),
        (_INPUTS, inputs, ["file", "bytes", "sha256"], _CHECKSUMS),
        (_STATED, stated, ["key", "value"], _AS_WRITTEN),
        (_DEFAULTS, defaults, ["key", "value"], _AS_WRITTEN),
        (_VERSIONS, [(name, str(version)) for name, version in versions.items()], ["program", "version"], ""),
    ):
        if rows:
            yield Table(title, pd.DataFrame(rows, columns=columns), _LABELS, most=len(rows), note=note)


def _from_country(result: StudyOutput) -> Iterator[tuple[str, str, bool]]:
    study = result.study
    if study.timezone and not study.period.timezone:
        yield "period.timezone", _as_toml(study.timezone, None), True
    if study.network and not study.network.frequency_hz:
        yield "network.frequency_hz", _as_toml(study.frequency_hz, None), True


def _settings(section: BaseModel, prefix: str, folder: Path | None) -> Iterator[tuple[str, str, bool]]:
    """Each key that has a value, with whether that is its default."""
    for name, field in type(section).model_fields.items():
        value, key = getattr(section, name), prefix + (field.alias or name)
        if field.exclude or value is None or (isinstance(value, dict | list | tuple) and not value):
            continue
        if isinstance(value, BaseModel) and not isinstance(value, Options):
            yield from _settings(value, f"{key}.", folder)
        else:
            yield key, _as_toml(value, folder), name not in section.model_fields_set


def _as_toml(value: Any, folder: Path | None) -> str:
    if isinstance(value, BaseModel):
        value = {name: getattr(value, name) for name in type(value).model_fields if name in value.model_fields_set}
        if list(value) == ["path"]:
            value = value["path"][0] if len(value["path"]) == 1 else value["path"]
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_as_toml(item, folder)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_as_toml(item, folder) for item in value) + "]"
    if isinstance(value, Path):
        value = _name(value, folder)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)


def _name(path: str | Path, folder: Path | None) -> str:
    """As the study names it: a report that is handed on need not show its author's folders."""
    if stored := name_of_stored(path):
        return stored
    path = Path(path)
    for base in [folder.absolute(), folder.resolve()] if folder else []:
        if path.is_relative_to(base):
            return path.relative_to(base).as_posix()
    return path.as_posix()
