"""Follows the ids that files share: tables that complete a layer, nodes that place it, and what `id` must be."""

from collections.abc import Iterable

from gridloss.columns.layers import CUSTOMERS, ENERGY, LAYERS, SWITCHES
from gridloss.init import remarks
from gridloss.init.clues import CLOSED_HEADER, OPEN_HEADER, state_words
from gridloss.init.file import MOST, Cells, File
from gridloss.init.found import Folder, Found
from gridloss.init.roles import as_layer
from gridloss.read.gis.nodes import NODES

_ENERGY = {column.name for column in ENERGY}
_SECTION = r"section|seccion|tramo|branch|line|rama"


def follow_links(folder: Folder) -> None:
    _place_on_points(folder)
    _join_tables(folder)
    _place_on_sections(folder)
    _find_nodes(folder)
    _read_states(folder)
    _align_ids(folder, "transformers", "transformer", folder.of("customers", "generators"))
    _align_ids(folder, "conductors", "conductor", folder.of("lines"))
    _align_feeders(folder)
    _drop_unplaced(folder)
    _drop_unbilled(folder)
    _offer_transformer_loads(folder)


def _link(columns: Iterable[Cells], keys: Iterable[Cells]) -> tuple[Cells, Cells] | None:
    """The column and the key that share the most ids. Small numbers count only under headers that agree."""
    shares = {
        (cells, key): cells.within(key.ids) + 0.1 * (cells.words == key.words)
        for key in keys
        for cells in columns
        if cells.could_be_ids and (cells.is_distinctive or (cells.words == key.words and not cells.is_row_number))
    }
    return max((pair for pair in shares if shares[pair] > 0.5), key=shares.__getitem__, default=None)


def _same_elements(table: Found, layer: Found) -> tuple[Cells, Cells] | None:
    """The two columns by which each row of a table is one element of a layer. Bills may have a row for each month."""
    by_month = table.table is CUSTOMERS and table.file.months
    others = [item.cells(name) for item in (table, layer) for name in item.matched if name != "id"]
    own = [cells for cells in (table.file.columns if by_month else table.file.keys) if cells not in others]
    keys = [cells for cells in layer.file.keys if cells not in others]
    if found := _link(own, keys):
        return found
    # The table may cover more than the layer does.
    if found := _link(keys, own):
        return found[1], found[0]
    first = table.cells("id")
    if first and (layer.lacking() or not table.is_placed):
        return next(((first, key) for key in keys if not key.is_row_number and first.within(key.ids) > MOST), None)
    return None


def _join_tables(folder: Folder) -> None:
    """A table with no geometry completes the layer that has the same elements and lacks some of its columns."""
    for name in ("customers", "lines", "transformers", "switches", "generators"):
        layers = [item for item in folder.of(name) if item.is_placed]
        for file in [file for file in folder.files if not file.drawn and file.settled in (None, LAYERS[name])]:
            role = next((item for item in folder.found if item.file is file), None)
            is_free = role is None or (role.table.name in (name, "frame", "measured", "conductors") and not role.join)
            if not layers or not is_free or (role and role.table.name == "conductors" and name != "lines"):
                continue
            table = role if role and role.table.name == name else as_layer(file, LAYERS[name], folder)
            if _join(table, [layer for layer in layers if layer is not table and not layer.join]):
                folder.found = [item for item in folder.found if item is not role] + [table]
    _join_unnamed(folder)


def _join(table: Found, layers: list[Found]) -> bool:
    for layer in layers:
        wanted = {name for group in layer.lacking() for name in group}
        if table.table is CUSTOMERS and wanted.isdisjoint(_ENERGY) and layer.matched.keys().isdisjoint(_ENERGY):
            # Its power is then the contracted one, which bills replace.
            wanted |= _ENERGY
        if not table.is_placed and table.table is not CUSTOMERS:
            wanted |= {"length_m", "closed", "no_load_w", "load_loss_w"} - layer.given()
        if wanted & table.given() and (link := _same_elements(table, layer)):
            table.take("id", link[0], remarks.BY_LINK)
            layer.take("id", link[1], remarks.BY_LINK)
            table.join = True
            layer.is_completed = True
            table.reasons.append(remarks.FOR_LINKS)
    return table.join


def _join_unnamed(folder: Folder) -> None:
    """Rows that say only where they are, are the elements of a table that has their ids and no place."""
    for table in [item for item in folder.found if _needs_place(item) and not item.lacking()]:
        for file in [file for file in folder.spare() if file.drawn != "line"]:
            layer = as_layer(file, table.table, folder)
            if layer.is_placed and not table.join and _join(table, [layer]):
                layer.reasons.append(remarks.FOR_LINKS)
                folder.found.insert(0, layer)


def _needs_place(item: Found) -> bool:
    return (
        item.table.geometry in ("point", "any")
        and not item.is_placed
        and not item.join
        and item.table.name != "sources"
    )


def _place_on_points(folder: Folder) -> None:
    """Several meters at one point of a layer, as in Ecuador's model: the points are nodes, and the meters name them."""
    for item in [item for item in folder.of("customers") if _needs_place(item)]:
        points = [layer.file for layer in folder.of("customers") if layer.lacking()] + folder.spare()
        repeating = [cells for cells in item.free() if not cells.is_key and cells.is_distinctive]
        for file in [file for file in points if file.drawn == "point"]:
            if not item.file.months and (link := _link(repeating, file.keys)):
                item.take("node", link[0], remarks.BY_LINK)
                folder.found = [other for other in folder.found if other.file is not file]
                folder.found.append(_as_nodes(file, link[1]))
                break


def _place_on_sections(folder: Folder) -> None:
    """Loads and switches that name a section, as CYME's do, take its nodes."""
    for name in ("customers", "switches", "capacitors", "generators"):
        unplaced = [item for item in folder.of(name) if _needs_place(item)]
        for lines in [item for item in folder.of("lines") if "to_node" in item.matched]:
            for item in unplaced:
                named = [cells for cells in item.file.columns if cells.says(_SECTION)]
                if link := _link(named, lines.file.keys):
                    _take_nodes(item, link[0], link[1], lines)


def _take_nodes(item: Found, sections: Cells, key: Cells, lines: Found) -> None:
    item.guess("columns.line_id", sections.header.strip(), remarks.BY_LINK)
    lines.take("id", key, remarks.BY_LINK)


def _find_nodes(folder: Folder) -> None:
    """Points whose ids are the nodes of lines that are not drawn."""
    ends = [cells for item in folder.of("lines") if not item.file.drawn and (cells := item.cells("to_node"))]
    points = [file for file in folder.files if file.drawn == "point"]
    has_lengths = all("length_m" in item.given() for item in folder.of("lines") if item.join) and any(
        "length_m" in item.given() for item in folder.of("lines")
    )
    chosen: dict[File, Cells] = {}
    for cells in ends:
        keys = {key: file for file in points for key in file.keys if not key.is_row_number}
        key = max(keys, key=lambda key: (round(cells.within(key.ids), 1), key.says("nod|bus|barra")), default=None)
        if (
            key
            and cells.within(key.ids) >= MOST
            and (cells.is_distinctive or keys[key] in folder.spare() or key.says("nod|bus|barra"))
        ):
            chosen[keys[key]] = key
    for file, key in chosen.items():
        # Without a CRS they would refuse a study that does not need them.
        (folder.offered if has_lengths and not file.crs else folder.found).append(_as_nodes(file, key))


def _read_states(folder: Folder) -> None:
    """A table of sections that says which are open is its own table of switches."""
    for lines in [] if folder.of("switches") else folder.of("lines"):
        if "to_node" in lines.matched:
            switches = as_layer(lines.file, SWITCHES, folder)
            state = switches.cells("closed")
            if state and state.count > 1 and (state_words(state) or state.says(f"{OPEN_HEADER}|{CLOSED_HEADER}")):
                for name in ("from_node", "to_node"):
                    switches.guess(f"columns.{name}", lines.matched[name].label, remarks.BY_GRAPH)
                switches.reasons.append(remarks.FOR_COLUMNS)
                folder.found.append(switches)


def _as_nodes(file: File, key: Cells) -> Found:
    nodes = Found(file, NODES)
    nodes.take("id", key, remarks.BY_LINK)
    nodes.reasons.append(remarks.FOR_LINKS)
    return nodes


def _align_ids(folder: Folder, table: str, name: str, referring: list[Found]) -> None:
    """Of a layer's several codes, `id` is the one that other layers use."""
    used = [cells for item in referring if (cells := item.cells(name))]
    for item in [] if any(item.join for item in folder.of(table)) else folder.of(table):
        shared = {key: sum(len(key.ids & cells.ids) for cells in used) for key in item.file.keys}
        best = max(shared, key=lambda key: (shared[key], key is item.cells("id")), default=None)
        if best and shared[best] and (best in item.free() or best is item.cells("id")):
            item.take("id", best, remarks.BY_LINK)


def _align_feeders(folder: Folder) -> None:
    """A guessed `feeder` that names none of the lines' feeders is something else."""
    feeders = {name for item in folder.of("lines") if (cells := item.cells("feeder")) for name in cells.ids}
    for item in folder.found:
        cells = item.cells("feeder")
        if cells and feeders and "columns.feeder" in item.guesses and not cells.within(feeders):
            item.guess("columns.feeder", "", remarks.NOT_FEEDERS.fill(header=cells.header))


def _drop_unplaced(folder: Folder) -> None:
    """A list with no place, beside a layer that has one, is a catalogue or a summary."""
    for item in [item for item in folder.found if _needs_place(item)]:
        rivals = [other for other in folder.of(item.table.name) if other.is_placed]
        if item.lacking() or (rivals and item.table is not CUSTOMERS):
            folder.drop([item], remarks.NO_PLACE.fill(file=item.file.entry.label, table=item.table.name))


def _drop_unbilled(folder: Folder) -> None:
    """Meters or lights with no energy at all, beside customers that have it, would refuse the whole study."""
    unbilled = [item for item in folder.of("customers") if item.lacking() and not item.is_completed]
    for item in unbilled if len(unbilled) < len(folder.of("customers")) else ():
        folder.drop([item], remarks.NO_ENERGY.fill(file=item.file.entry.label))


def _offer_transformer_loads(folder: Folder) -> None:
    """With no customers, an energy on each transformer's row may be the demand. It may as well be its losses."""
    for item in [] if folder.of("customers") or len(folder.of("transformers")) != 1 else folder.of("transformers"):
        loads = as_layer(item.file, CUSTOMERS, folder)
        if not loads.lacking() and (names := item.cells("id")):
            loads.guess("columns.transformer", names.header, remarks.BY_LINK)
            loads.guess("columns.phases", "", remarks.OF_PRIMARY)
            loads.reasons.append(remarks.FOR_COLUMNS)
            folder.offered.append(loads)
