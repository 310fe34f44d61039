"""Turns a TOML file or a dict into a `Study`, or into one list of all that is wrong with it."""

import difflib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from gridloss.findings import Findings, InputError, Kind, refusals_in
from gridloss.settings.reasons import BAD_VALUE, reason_for
from gridloss.study.frames import FrameStore, name_of_stored
from gridloss.study.limits import MOST_SCENARIOS, TOO_DEEP, TOO_MANY_SCENARIOS
from gridloss.study.model import Study
from gridloss.study.toml_text import parse_toml
from gridloss.text import Language, Text

UNREADABLE = Kind(
    "study_unreadable",
    "error",
    "The study file cannot be opened ({reason}). Check its name and folder.",
    "No se puede abrir el archivo del estudio ({reason}). Revise su nombre y su carpeta.",
)
NOT_TOML = Kind(
    "study_syntax",
    "error",
    "This is not valid TOML: {reason}. Text goes in straight quotes, and decimals take a point.",
    "No es TOML válido: {reason}. El texto va entre comillas rectas y los decimales con punto.",
)
KEY_TWICE = Kind(
    NOT_TOML.code,
    "error",
    "A key or a section is there twice: {reason}. Join the two. If the section already has lines such as "
    'columns.kva = "KVA", write the new entry in that way too. If it has columns = {{ ... }}, write it inside those '
    "braces. The same goes for `units`, `values` and `codes`.",
    "Una clave o una sección aparece dos veces: {reason}. Únalas. Si la sección ya tiene líneas como "
    'columns.kva = "KVA", escriba así también la nueva. Si tiene columns = {{ ... }}, escríbala dentro de esas llaves. '
    "Lo mismo vale para `units`, `values` y `codes`.",
)
UNKNOWN_KEY = Kind(
    "study_unknown_key",
    "error",
    "Unknown key. The nearest known one is `{nearest}`: correct it or remove it.",
    "Clave desconocida. La más parecida es `{nearest}`: corríjala o elimínela.",
)
MISSING_KEY = Kind("study_missing_key", "error", "This key is required: add it.", "Falta esta clave: agréguela.")
BAD_SCENARIO = Kind(
    "study_bad_scenario",
    "error",
    'Write each scenario as [[scenario]] with a name of its own, such as name = "200 m".',
    'Escriba cada escenario como [[scenario]] con un nombre propio, por ejemplo name = "200 m".',
)
HOLD_IN_BASE = Kind(
    "hold_outside_scenario",
    "error",
    "Only a scenario of a study with a network can hold that study's loads. Move this key to a [[scenario]].",
    "Solo un escenario de un estudio con red puede mantener las cargas de ese estudio. Pase esta clave a un "
    "[[scenario]].",
)
HOLD_CONTRADICTED = Kind(
    "hold_contradicted",
    "error",
    "With demand.hold the loads are the base study's, so a scenario cannot change this key. Change it in the base "
    "study, or remove demand.hold.",
    "Con demand.hold las cargas son las del estudio base, así que un escenario no puede cambiar esta clave. Cámbiela "
    "en el estudio base, o quite demand.hold.",
)

# What decides the loads, and of that what a scenario that holds them may still change.
_OF_THE_LOADS = ("period", "demand", "measurements")
_FREE_WHEN_HELD = ("demand.hold", "demand.load_model", "measurements.generation")
_SET_BY_LOADER = ("file", "scenarios", "base")


def load_study(path: str | os.PathLike[str] | Mapping[str, Any]) -> Study:
    """Read a study and check its keys. Its tables and layers are read later, by `check` or `run`.

    Parameters
    ----------
    path : str, path or dict
        A study file, or a dict with the same keys. In a dict, a DataFrame, GeoDataFrame or Series may stand for any
        file, and a ``pandapowerNet`` for ``network.path``. They are copied, so later changes to them do not reach the
        study. The paths in a dict are relative to the working folder.

    Returns
    -------
    Study

    Raises
    ------
    InputError
        With everything that is wrong in the keys.
    """
    if isinstance(path, Mapping):
        return study_from_dict(path)
    file = Path(path).absolute()
    findings = Findings()
    try:
        content = file.read_bytes()
    except OSError as error:
        findings.add(UNREADABLE, "study", file=str(path), reason=error.strerror)
        raise InputError(findings) from None
    return study_from_content(content, file)


def study_from_content(content: bytes, file: Path) -> Study:
    """The study that `file` would be if it held `content`."""
    findings = Findings()
    try:
        keys, as_typed = parse_toml(content)
    except RecursionError:
        findings.add(TOO_DEEP, "study", file=file.name)
        raise InputError(findings) from None
    except ValueError as error:
        is_twice = str(error).startswith(("Cannot overwrite", "Cannot mutate", "Cannot declare", "Cannot redefine"))
        findings.add(KEY_TWICE if is_twice else NOT_TOML, "study", file=file.name, reason=str(error))
        raise InputError(findings) from None
    return study_from_dict({"name": file.stem} | keys, file.parent, file, as_typed)


def study_from_dict(
    keys: Mapping[str, Any], folder: Path = Path(), file: Path | None = None, as_typed: Mapping[str, str] | None = None
) -> Study:
    """A study from the keys that a file would hold. `folder` and `as_typed` are for `resolve_path`."""
    findings = Findings({"study": file.name if file else ""})
    frames = FrameStore()
    base = frames.as_toml_values(keys, findings)
    language: Language = "es" if base.get("language") == "es" else "en"
    with refusals_in(language):
        findings.refuse_if_errors()
    written_scenarios = base.pop("scenario", [])
    context = {"folder": folder, "as_typed": as_typed or {}}
    study = _validate(base, context, findings)
    if study and study.demand.hold:
        findings.add(HOLD_IN_BASE, "study", "demand.hold")
        study = None
    scenarios = {}
    for name, changes in _scenario_changes(written_scenarios, findings).items():
        # A mistake in the base would come back once for each scenario.
        scenario = study and _validate(_replace(base, changes), context, findings, f"scenario {name!r}: ")
        if study and scenario:
            if scenario.demand.hold:
                _check_held(study, scenario, findings, f"scenario {name!r}: ")
                scenario = scenario.model_copy(update={"base": study.model_copy(update={"file": file})})
            scenarios[name] = scenario.model_copy(update={"file": file, "name": f"{scenario.name}: {name}"})
    if study is None or findings.has_errors:
        with refusals_in(language):
            raise InputError(findings)
    study = study.model_copy(update={"file": file, "scenarios": scenarios})
    for each in (study, *scenarios.values()):
        each._stored_frames = frames or None
    return study


def _check_held(base: Study, scenario: Study, findings: Findings, prefix: str) -> None:
    if base.network is None:
        findings.add(HOLD_IN_BASE, "study", prefix + "demand.hold")
    changed = ["country"] if scenario.country != base.country else []
    for section in _OF_THE_LOADS:
        before = dict(getattr(base, section))
        changed += [f"{section}.{key}" for key, value in getattr(scenario, section) if value != before[key]]
    findings.add_each(HOLD_CONTRADICTED, "study", [prefix + key for key in changed if key not in _FREE_WHEN_HELD])


def _scenario_changes(written: Any, findings: Findings) -> dict[str, dict[str, Any]]:
    if isinstance(written, list) and len(written) > MOST_SCENARIOS:
        findings.add(TOO_MANY_SCENARIOS, "study", count=len(written), limit=MOST_SCENARIOS)
        return {}
    changes: dict[str, dict[str, Any]] = {}
    for number, entry in enumerate(written if isinstance(written, list) else [{}], start=1):
        name = entry.get("name") if isinstance(entry, dict) else None
        if not isinstance(name, str) or not name.strip() or name in changes:
            findings.add(BAD_SCENARIO, "study", f"scenario {number}")
        else:
            changes[name] = {key: value for key, value in entry.items() if key != "name"}
    return changes


def _replace(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        before = base.get(key)
        if isinstance(value, dict) and isinstance(before, str | Path) and key != "path":
            before = {"path": before}  # reading options for a file that the base names bare
        merged[key] = _replace(before, value) if isinstance(value, dict) and isinstance(before, dict) else value
    return merged


def _validate(keys: dict[str, Any], context: dict[str, Any], findings: Findings, prefix: str = "") -> Study | None:
    for key in _SET_BY_LOADER:
        if key in keys:
            findings.add(UNKNOWN_KEY, "study", prefix + key, nearest=_nearest_key((key,)))
    written = {key: value for key, value in keys.items() if key not in _SET_BY_LOADER}
    try:
        return Study.model_validate(written, context=context)
    except ValidationError as refusal:
        for error in refusal.errors():
            _report(dict(error), written, findings, prefix)
        return None


def _report(error: dict[str, Any], written: dict[str, Any], findings: Findings, prefix: str) -> None:
    path = _written_part(error["loc"], written)
    key = prefix + ".".join(map(str, path))
    if error["type"] == "extra_forbidden":
        findings.add(UNKNOWN_KEY, "study", key, nearest=_nearest_key(error["loc"]))
    elif error["type"] == "missing":
        findings.add(MISSING_KEY, "study", prefix + ".".join(map(str, error["loc"])))
    else:
        findings.add(BAD_VALUE, "study", key, value=_shown(error["input"]), reason=reason_for(error))


def _shown(value: Any) -> Text | str:
    if isinstance(value, dict):
        return Text("This section", "esta sección")
    if isinstance(value, Path) and name_of_stored(value):
        return Text("A DataFrame", "un DataFrame")
    return repr(value)


def _written_part(location: tuple[Any, ...], written: Any) -> list[Any]:
    """The start of an error's location that the user wrote: the rest names members of a union."""
    path = []
    for part in location:
        in_list = isinstance(written, list) and isinstance(part, int)
        if not in_list and not (isinstance(written, dict) and part in written):
            break
        path.append(part + 1 if in_list else part)
        written = written[part]
    return path


def _nearest_key(location: tuple[Any, ...]) -> str:
    """The most similar key of the same section or, if the key is right but misplaced, where it belongs."""
    *section, key = (part for part in location if isinstance(part, str))
    known = [*_key_paths(Study), ("scenario",)]
    siblings = [path[-1] for path in known if list(path[:-1]) == section]
    close = difflib.get_close_matches(key.lower(), siblings, 1)
    misplaced = [".".join(path) for path in sorted(known, key=len) if path[-1] == key]
    return (close or misplaced or difflib.get_close_matches(key, siblings or ["name"], 1, 0))[0]


def _key_paths(annotation: Any, above: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            if not field.exclude:
                path = (*above, field.alias or name)
                yield path
                yield from _key_paths(field.annotation, path)
    for member in get_args(annotation):
        yield from _key_paths(member, above)
