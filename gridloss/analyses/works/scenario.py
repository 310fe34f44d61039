"""The plan as a study that `gridloss run` takes as it is: the base study's network and demand, and one scenario."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from gridloss.registry import ANALYSES
from gridloss.settings.network import Edit, NetworkSettings
from gridloss.study import Study
from gridloss.study.frames import with_stored_names
from gridloss.text import Text, on_one_line
from gridloss.write.swap import destination

FILE, NAME = "works_plan.toml", "works"
# Of the analyses, only these can decide the demand.
_KEPT = ("curves", "campaign")
_OPENING = Text(
    "# The plan of works as a scenario, with the loads held as the base study matched them.\n"
    "# Run it with: gridloss run {file}\n"
    "# To leave a work out, delete its lines. The savings of the others may then change.\n"
    "# Save it under another name in this same folder: its files are found from here, and a new run replaces it.\n",
    "# El plan de obras como escenario, con las cargas tal como las ajustó el estudio base.\n"
    "# Ejecútelo con: gridloss run {file}\n"
    "# Para omitir una obra, borre sus líneas. El ahorro de las demás puede entonces cambiar.\n"
    "# Guárdelo con otro nombre en esta carpeta: sus archivos se buscan desde aquí; otra ejecución lo reemplaza.\n",
)
_FROM_MEMORY = Text(
    "# Some tables were given from Python, not as files. Name their files below, or add the scenario to that study.\n",
    "# Algunas tablas se dieron desde Python, no como archivos. Indique abajo sus archivos, o agregue el escenario a "
    "ese estudio.\n",
)


def as_toml(edit: Edit) -> str:
    """On one line."""
    import tomlkit

    def inline(keys: dict[str, Any]) -> Any:
        table = tomlkit.inline_table()
        table.update({key: inline(value) if isinstance(value, dict) else value for key, value in keys.items()})
        return table

    return str(inline(edit.model_dump(mode="json", exclude_unset=True, exclude_none=True)).as_string())


def write_plan(study: Study, works: pd.DataFrame, edits: pd.DataFrame, path: Path) -> None:
    """`works` and `edits` are the result tables."""
    import tomlkit

    assert study.network is not None
    keys: dict[str, Any] = _keys(study.base or study) | {"losses": {}}
    scenario: dict[str, Any] = {"name": NAME}
    if study.base:
        scenario |= {name: own for name, own in _keys(study).items() if name in ("network", "demand", "measurements")}
    scenario["demand"] = scenario.get("demand", {}) | {"hold": True}
    # A scenario's list of edits replaces the study's own, so it starts with those.
    lines = [f"{as_toml(edit)}," for edit in study.network.edits]
    actions = works["action_es" if study.language == "es" else "action"]
    for rank, action in zip(works["rank"], actions, strict=True):
        lines += [f"# {rank}. {on_one_line(action)}", *(f"{edit}," for edit in edits["edit"][edits["rank"] == rank])]
    listed = tomlkit.value("[\n" + "".join(f"    {line}\n" for line in lines) + "]")

    keys["scenario"] = [scenario]
    named = with_stored_names(keys)
    opening = _OPENING(study.language, file=FILE) + _FROM_MEMORY(study.language) * (named != keys)
    named = _renamed(named, _relative_names(study, destination(path).parent))
    named["scenario"][0].setdefault("network", {})["edits"] = listed
    path.write_text(f"{opening}\n{tomlkit.dumps(named)}", encoding="utf-8")


def _relative_names(study: Study, folder: Path) -> dict[str, str]:
    """By whole path, the way from the plan's folder to each file, where both move with the study's folder."""
    base = study.base or study
    if base.file is None or not folder.resolve().is_relative_to(base.file.parent.resolve()):
        return {}
    home = Path(os.path.relpath(base.file.parent.resolve(), folder.resolve()))
    paths = [path for path in (*base.named_paths(), *study.named_paths()) if path.is_relative_to(base.file.parent)]
    return {str(path): (home / path.relative_to(base.file.parent)).as_posix() for path in paths}


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def _keys(study: Study) -> dict[str, Any]:
    left_out = {name for name in ANALYSES if name not in _KEPT}
    keys = study.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True, exclude=left_out)
    keys["network"] = {key: value for key, value in keys["network"].items() if key in NetworkSettings.model_fields}
    return keys
