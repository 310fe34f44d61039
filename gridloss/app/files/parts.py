"""Lists what a study reads, and what its folder holds besides."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gridloss.app.files.roles import ROLES, WHOLE_NETWORK, Role, role_at
from gridloss.app.folders import Outside
from gridloss.app.workspace import Workspace
from gridloss.columns.layers import LAYERS
from gridloss.columns.measurements import NETWORK_METER_SERIES, NETWORK_METERS
from gridloss.findings import Findings
from gridloss.init.found import Folder
from gridloss.init.models import take_models
from gridloss.init.survey import walk
from gridloss.read.formats.sheet import Report
from gridloss.read.layers import listed_entries
from gridloss.read.models.bdgd import is_bdgd
from gridloss.read.models.opendss import is_opendss, model_files
from gridloss.read.models.readers import is_model
from gridloss.read.names import key
from gridloss.read.network_meters import hourly_rows
from gridloss.read.tables.sources import Entry, chosen_entries, entries, load_entry
from gridloss.settings.network import NetworkSettings
from gridloss.settings.source import Options, Source
from gridloss.study import Study
from gridloss.text import some_of


@dataclass(frozen=True)
class Part:
    """A file, layer or sheet; or several that the study reads with the same options; or rows written in the study.

    `role` is `None` if it is not used. `place` is its position among its key's `files`. It `is_implied` if the study
    takes it from `network.path` by its name.
    """

    role: Role | None
    options: Options
    entries: tuple[Entry, ...] = ()
    place: int | None = None
    is_implied: bool = False
    is_bdgd: bool = False

    @property
    def label(self) -> str:
        return some_of([entry.label for entry in self.entries] or [path.name for path in self.options.path], 2)

    @property
    def is_written(self) -> bool:
        return bool(self.options.rows)

    def is_named(self, file: str) -> bool:
        """Whether a finding's `file` is one of its own."""
        return file in {*(entry.label for entry in self.entries), *(path.name for path in self.options.path)}


def study_parts(study: Study) -> list[Part]:
    """In the order of the roles."""
    network = study.network or NetworkSettings()
    listed = [] if is_model(network.path) else listed_entries(network, Findings())
    parts = []
    if network.path and (not listed or is_bdgd(listed)):
        parts.append(Part(WHOLE_NETWORK, Options(path=(network.path,)), is_bdgd=bool(listed)))
        listed = []
    sources = {("network", name): Source() for name in LAYERS} | dict(_sources(study, ()))
    for place, source in sources.items():
        role = role_at(place)
        parts += _parts_of(role, source, network.path, listed if role.is_layer else [])
    order = {name: number for number, name in enumerate((WHOLE_NETWORK.name, *ROLES))}
    return sorted(map(_by_its_step, parts), key=lambda part: order.get(part.role.name if part.role else "", len(order)))


def unused_parts(workspace: Workspace, used: list[Part]) -> list[Part]:
    """The folder's other files, layers and sheets. One that cannot be opened has no entries."""
    taken = {entry for part in used for entry in part.entries}
    whole = {path for part in used if not part.entries for path in part.options.path}
    found = Folder()
    tables = take_models(folder_files(workspace), found, Findings())
    parts = [Part(WHOLE_NETWORK, Options(path=(path,))) for path in found.networks if path not in whole]
    for path in [path for path in tables if path not in whole]:
        listed = []
        with Report(Findings(), "", "").refusals():
            listed = entries(path)
        if is_bdgd(listed):
            parts.append(Part(WHOLE_NETWORK, Options(path=(path,))))
        elif listed:
            parts += [Part(None, Options(path=(path,)), (entry,)) for entry in listed if entry not in taken]
        else:
            parts.append(Part(None, Options(path=(path,))))
    return parts


def folder_files(workspace: Workspace) -> list[Path]:
    """The data files and models under the opened folder. A link or a model that leads out of it is passed over."""
    return [path for path in walk(workspace.folder, Findings()) if _is_inside(path, workspace)]


def leading_out(workspace: Workspace) -> list[str]:
    """The names of the links and models that `folder_files` passes over."""
    return [path.name for path in walk(workspace.folder, Findings()) if not _is_inside(path, workspace)]


def _by_its_step(part: Part) -> Part:
    """The meters below the head have one key and two tables, for months and for hours."""
    if part.role and part.role.table is NETWORK_METERS and part.entries:
        for sheet, options, _ in load_entry(part.entries[0], part.options, "", Findings()):
            if hourly_rows(sheet, options).any():
                return replace(part, role=replace(part.role, table=NETWORK_METER_SERIES))
    return part


def _is_inside(path: Path, workspace: Workspace) -> bool:
    try:
        workspace.opened.require_all([path])
        if is_opendss(path):
            model_files(path, vet=workspace.opened.require)
    except Outside:
        return False
    return True


def _parts_of(role: Role, source: Source, network_path: Path | None, listed: list[Entry]) -> Iterator[Part]:
    if source.rows:
        yield Part(role, source.model_copy(update={"path": (), "files": ()}))
    elif listed and source.path and all(part.join for part in source.parts()):
        yield from _parts_of(role, Source(), network_path, listed)
    for number, options in enumerate(source.parts()):
        place = number if source.files else None
        options = options.model_copy(update={"rows": ()})
        if options.path:
            yield Part(role, options, tuple(chosen_entries(options, role.table, Findings())), place)
        elif listed and not source.rows and (options.layer or options.sheet):
            options = options.model_copy(update={"path": (network_path,)})
            yield Part(role, options, tuple(chosen_entries(options, role.table, Findings())), place, True)
        elif not source.rows and (named := [entry for entry in listed if key(entry.name) == role.key[-1]]):
            yield Part(role, options, tuple(named), None, True)


def _sources(value: Any, above: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], Source]]:
    if isinstance(value, Source):
        yield above, value
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            if not field.exclude:
                yield from _sources(getattr(value, name), (*above, field.alias or name))
    elif isinstance(value, dict | tuple):
        for place, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _sources(item, (*above, place))
