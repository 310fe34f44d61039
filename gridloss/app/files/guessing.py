"""Asks `init` what files are: all of a new folder's, those that are dropped later, or one whose role the user gives."""

import tomllib
from collections.abc import Collection
from pathlib import Path

from gridloss.app.files import editing
from gridloss.app.files.editing import Keys
from gridloss.app.files.parts import Part, folder_files, study_parts
from gridloss.app.files.roles import ROLES, WHOLE_NETWORK, Role, role_of
from gridloss.app.refusals import Refused
from gridloss.app.study_text import changed, value_at
from gridloss.app.workspace import Workspace
from gridloss.findings import Findings, InputError
from gridloss.init import understand
from gridloss.init.blocks import Page, relative_path, write_options
from gridloss.init.draft import draft
from gridloss.init.found import Folder, Found
from gridloss.read.tables.sources import Entry
from gridloss.registry import ANALYSES
from gridloss.study.load import study_from_dict
from gridloss.text import Text

_SOURCES = ROLES["network.sources"]
_HAS_LAYERS = Text(
    "The study already has a network in layers. Mark those files as not used first, or put this one in a folder of "
    "its own.",
    "El estudio ya tiene una red en capas. Marque antes esos archivos como sin usar, o ponga este en una carpeta "
    "propia.",
)


def draft_study(workspace: Workspace) -> None:
    """Write the study of a folder that has none. If nothing is recognised it is empty, and the user gives the roles."""
    findings = Findings()
    try:
        folder = understand(folder_files(workspace), findings)
    except InputError:
        page = Page(workspace.folder, workspace.language)
        page.key("name", workspace.folder.name)
        page.key("language", workspace.language)
        workspace.write_text(page.text())
        return
    text = changed(draft(folder, findings, workspace.folder, workspace.language), "name", workspace.folder.name)
    # `init` leaves heads with no voltage as comments. In the study, the lack is a finding, which has a remedy.
    if folder.source_rows and not folder.has_sources:
        text = changed(text, _SOURCES.key, _written_heads(folder))
    workspace.write_text(text)


def add_files(workspace: Workspace, added: list[Path], only: Collection[Entry] = ()) -> list[Text]:
    """Put new files in the study, and change nothing of what it says. Returns why any of them was left out.

    With `only`, those layers or sheets are taken, and not the others of their files.
    """
    if not workspace.exists:
        draft_study(workspace)
        return []
    used = study_parts(workspace.require_study())
    new = [path for path in folder_files(workspace) if any(path == each or path in each.parents for each in added)]
    taken = {entry for part in used for entry in part.entries}
    try:
        folder = _understood(used, new, {})
    except InputError:
        return []
    items = [item for item in folder.found if item.file.entry.path in new and item.file.entry not in taken]
    items = [item for item in items if not only or item.file.entry in only]

    def change(keys: Keys) -> None:
        if any(role_of(item.table).is_layer for item in items):
            editing.spell_out(keys, used, workspace.folder)
        if folder.network and not _has_network(used):
            editing.table_at(keys, ("network",))["path"] = relative_path(folder.network, workspace.folder)
        for item in items:
            role = role_of(item.table)
            # A file starts no analysis by itself.
            if role.key[0] not in ANALYSES or role.key[0] in keys:
                _add(keys, role, _options(item, workspace))
        _complete(keys, folder, used, workspace)

    editing.save(workspace, change)
    return folder.left_out


def set_role(workspace: Workspace, part: Part, role: Role | None) -> None:
    """Give a file another role, with its columns guessed anew; or none."""
    used = study_parts(workspace.require_study())
    others = [each for each in used if each != part]
    if role is WHOLE_NETWORK and any(each.role and each.role.is_layer for each in others if each.role is not role):
        raise Refused(_HAS_LAYERS)
    folder = None
    if role:
        settled = dict.fromkeys(part.entries, role)
        folder = _understood(others, [entry.path for entry in part.entries] or list(part.options.path), settled)

    def change(keys: Keys) -> None:
        if part.is_implied or (role and role.is_layer):
            editing.spell_out(keys, used, workspace.folder)
        if part in used:
            # Spelling the layers out may have moved it.
            now = study_parts(study_from_dict(keys, workspace.folder))
            same = [each for each in now if (each.role, each.entries) == (part.role, part.entries)]
            editing.remove_part(keys, part if part in now else same[0])
        if role is None or folder is None:
            return
        if role is WHOLE_NETWORK:
            editing.table_at(keys, ("network",))["path"] = relative_path(part.options.path[0], workspace.folder)
        for entry in part.entries:
            item = next((item for item in folder.found if item.file.entry == entry and item.table is role.table), None)
            if role is _SOURCES and item is None and folder.source_rows:
                # It has the substations, and the heads are where the feeders leave them.
                editing.table_at(keys, ("network",))["sources"] = _written_heads(folder)
            else:
                options = _options(item, workspace) if item else editing.naming(entry, workspace.folder)
                _add(keys, role, _as_saved(part) | options)
        _complete(keys, folder, others, workspace)

    editing.save(workspace, change)


def _understood(used: list[Part], paths: list[Path], chosen: dict[Entry, Role]) -> Folder:
    """Files are guessed together, so those that the study already has are read too, each in its role."""
    roles = {entry: part.role for part in used for entry in part.entries} | chosen
    settled = {entry: role.table for entry, role in roles.items() if role and role.table}
    whole = [path for part in used if part.role is WHOLE_NETWORK for path in part.options.path if path.exists()]
    return understand(list(dict.fromkeys([*whole, *(entry.path for entry in settled), *paths])), Findings(), settled)


def _has_network(parts: list[Part]) -> bool:
    return any(part.role in (WHOLE_NETWORK, ROLES["network.lines"]) for part in parts)


def _options(item: Found, workspace: Workspace) -> Keys:
    page = Page(workspace.folder, workspace.language)
    if item.join:
        page.key("join", True)
    write_options(page, item)
    return editing.naming(item.file.entry, workspace.folder) | tomllib.loads(page.text())


def _as_saved(part: Part) -> Keys:
    """The options that are about the file itself, whatever its role."""
    stated = {name: getattr(part.options, name) for name in ("crs", "encoding", "decimal", "date_order", "skip")}
    return {name: value for name, value in stated.items() if value}


def _add(keys: Keys, role: Role, options: Keys) -> None:
    if role is _SOURCES and "rows" in value_at(keys, (*role.key, "guessed"), []):
        del keys["network"]["sources"]  # they were only a guess, for want of a file
    editing.add_file(keys, role, options)


def _complete(keys: Keys, folder: Folder, used: list[Part], workspace: Workspace) -> None:
    """What `init` would have written had these files been there from the start, where the study has nothing yet."""
    has_heads = value_at(keys, _SOURCES.key) or value_at(keys, WHOLE_NETWORK.key)
    if folder.source_rows and not has_heads and "network" in keys:
        keys["network"]["sources"] = _written_heads(folder)
    if "network" in keys and not _has_network(used):
        drafted = tomllib.loads(draft(folder, Findings(), workspace.folder, workspace.language))
        has_analysis = any(name in keys for name in ANALYSES)
        for name in ("country", "period", *(() if has_analysis else ("losses", "fr", "zones"))):
            if name in drafted:
                keys.setdefault(name, drafted[name])


def _written_heads(folder: Folder) -> Keys:
    rows = [row for row, _ in folder.source_rows]
    crs = {"crs": folder.source_crs} if folder.source_crs and any("x" in row for row in rows) else {}
    return {"rows": rows, **crs, "guessed": ["rows"]}
