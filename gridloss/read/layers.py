"""Reads the network's layers into their columns and one metric CRS."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa

from gridloss.columns.layers import LAYERS, MATRIX_TERMS
from gridloss.columns.spec import MONTHLY_KWH, InputTable
from gridloss.findings import Findings, Kind
from gridloss.network.connections import read_vector_group
from gridloss.network.schema import picked
from gridloss.read.bills.monthly import mend_bills
from gridloss.read.formats import files
from gridloss.read.formats.sheet import Refusal, Report, Sheet
from gridloss.read.gis import elements, impedances, lengths, strays, swaps
from gridloss.read.gis.edits import apply_edits
from gridloss.read.gis.joins import Loaded, with_joins
from gridloss.read.gis.nodes import NODES, place_on_lines, place_on_nodes
from gridloss.read.gis.places import read_geometry
from gridloss.read.gis.projection import FileGeometry, project
from gridloss.read.models import bdgd
from gridloss.read.names import key
from gridloss.read.tables.conform import conform, empty_frame
from gridloss.read.tables.headers import match_headers
from gridloss.read.tables.long import widen_bills
from gridloss.read.tables.reader import NO_PATH, NO_ROWS, stack
from gridloss.read.tables.skipping import without_skipped
from gridloss.read.tables.sources import Entry, entries, load_entry, load_source
from gridloss.read.tables.written import written_rows
from gridloss.settings.network import NetworkFiles
from gridloss.settings.source import Options, Source
from gridloss.text import some_of

NO_LAYERS = Kind(
    "layers_not_found",
    "error",
    "It has no layer named {known}. It has: {names}. Run `gridloss init` on it, "
    'or name each one, as layer = "..." under [network.lines].',
    "No tiene ninguna capa llamada {known}. Tiene: {names}. Ejecute `gridloss init` sobre él, "
    'o indique cada una, como layer = "..." bajo [network.lines].',
)
UNUSED = Kind(
    "layers_unused",
    "note",
    'Its layers {names} are not used. To use one, name it, as layer = "..." under [network.switches].',
    'Sus capas {names} no se usan. Para usar una, indíquela, como layer = "..." bajo [network.switches].',
)


def read_layers(network: NetworkFiles, findings: Findings) -> dict[str, gpd.GeoDataFrame]:
    """Every layer of `LAYERS`, empty where absent. What is wrong is recorded in `findings`, not raised."""
    sources = {name: getattr(network, name) or Source() for name in LAYERS}
    listed = listed_entries(network, findings)
    replaced = {name for name, source in sources.items() if _replaces(source)}
    ready = bdgd.read_sheets(listed, replaced, findings) if bdgd.is_bdgd(listed) else {}
    if listed and not ready:
        _report_unused(listed, sources, network, findings)
    parts = {}
    for name, table in LAYERS.items():
        parts[name] = read_layer_sheets(
            _load(table, sources[name], network, listed, ready.pop(name, None), findings), table, network
        )
        pa.default_memory_pool().release_unused()
    nodes = read_layer_sheets(load_source(network.nodes, NODES, findings), NODES, network) if network.nodes else []
    lines_first = [part for name in sorted(LAYERS, key=lambda name: name != "lines") for part in parts[name]]
    for frame, drawing in parts["lines"]:
        in_degrees = drawing.crs is not None and drawing.crs.is_geographic
        if in_degrees and swaps.fits_lengths_if_turned(drawing.shapes, frame["length_m"].to_numpy()):
            drawing.turn(swaps.AS_LONG)
            drawing.is_confirmed = True
    crs = project([drawing for _, drawing in (*lines_first, *nodes)])
    place_on_nodes(parts, nodes)
    layers = {name: _joined(table, parts[name], findings) for name, table in LAYERS.items()}
    place_on_lines(layers, findings)
    drawn_m = _measure_lines(layers["lines"], [drawing for _, drawing in parts["lines"]], findings)
    unedited = layers["lines"][["id", "length_m"]].assign(drawn_m=drawn_m)
    apply_edits(layers, network.edits, findings, crs, network.crs)
    strays.report_far_points(layers, findings)
    impedances.spread_section_ohms(layers["lines"], findings)
    if network.edits:  # a length that the study states is meant, whatever the drawing says
        drawn_m = layers["lines"][["id", "length_m"]].merge(unedited, "left", ["id", "length_m"])["drawn_m"]
    lengths.report_odd_lengths(layers["lines"], drawn_m, findings)
    for name, frame in layers.items():
        mend_bills(frame, name, findings)
        if "phases" in frame:
            elements.letter_phases(frame, name, findings)
        if "geometry" in frame:
            shapes = gpd.array.GeometryArray(frame.pop("geometry").to_numpy(object), crs)
            layers[name] = gpd.GeoDataFrame(frame, geometry=shapes, copy=False)
    elements.check_switches(layers["switches"], findings)
    return layers


def share_names(layers: Mapping[str, pd.DataFrame]) -> None:
    """Make one text of each node's name, wherever it is written: a text takes some 60 bytes."""
    nodes = [(layer, name) for layer in layers.values() for name in ("from_node", "to_node", "node") if name in layer]
    numbers, names = pd.factorize(np.concatenate([layer[name].to_numpy(object) for layer, name in nodes]))
    ends = np.cumsum([len(layer) for layer, _ in nodes])
    for (layer, name), own in zip(nodes, np.split(numbers, ends), strict=False):
        if (own >= 0).any():
            layer[name] = pd.Series(picked(names, own), layer.index, object)


def _replaces(source: Source) -> bool:
    """Whether the study takes this layer from somewhere else than its usual place in `network.path`."""
    return bool(source.rows) or any((part.path and not part.join) or part.layer for part in source.parts())


def read_layer_sheets(
    loaded: Iterable[Loaded], table: InputTable, network: NetworkFiles
) -> list[tuple[pd.DataFrame, FileGeometry]]:
    parts = []
    widened = [(*widen_bills(sheet, table, options, report), report) for sheet, options, report in loaded]
    for sheet, options, report in with_joins(widened, table) if "id" in table.by_name else widened:
        drawing = FileGeometry(np.full(len(sheet), None), report)
        if table.geometry:
            sheet, drawing = read_geometry(sheet, table, options, network.crs, report, alone=False)
        if table.name == "lines":
            options = lengths.with_unit_column(sheet, options)
        if table.name == "customers":
            options = _without_bare_powers(sheet, table, options)
        columns = table
        if table.name == "conductors":
            columns, options = _with_or_without_matrices(sheet, table, options)
        conformed = conform(sheet, columns, options, report)
        frame = conformed.frame
        if table.name == "transformers" and "connection" in conformed.matched:
            _take_clocks(frame, sheet.cells[conformed.matched["connection"].headers[0]])
        if len(frame):
            drawing.rows = sheet.rows
            drawing.matched = conformed.matched
            parts.append((frame, drawing))
        elif options.path:
            report.add(NO_ROWS)
    return parts


def _take_clocks(transformers: pd.DataFrame, connections: pa.Array) -> None:
    """A `connection` such as Dyn11 also gives the `clock`, unless `codes` made it another connection."""
    written = pd.Series(connections.to_pylist(), transformers.index, object)
    for text, rows in transformers.groupby(written).groups.items():
        connection, clock = read_vector_group(str(text))
        own = transformers.loc[rows]
        transformers.loc[own.index[own["clock"].isna() & (own["connection"] == connection)], "clock"] = clock


def _without_bare_powers(sheet: Sheet, table: InputTable, options: Options) -> Options:
    """Beside bills, a header such as "P" or "Carga", with no unit, may be anything, and is not needed."""
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    if matched.keys().isdisjoint(("kwh", *MONTHLY_KWH)):
        return options
    bare = {name: "" for name in ("load_kw", "kvar") if name not in matched or matched[name].unit is None}
    return options.model_copy(update={"columns": bare | dict(options.columns)})


def _with_or_without_matrices(sheet: Sheet, table: InputTable, options: Options) -> tuple[InputTable, Options]:
    """Beside a phase matrix, no sequence impedance is required. Alone, "Rac" and "Rcc" are AC and DC resistances."""
    matched = match_headers(sheet, table, options, Report(Findings(), "", ""))
    terms = {name: matched[name] for name in MATRIX_TERMS if name in matched}
    if all(key(match.label)[1:3] in ("ac", "ca", "cc") and not match.stated for match in terms.values()):
        return table, options.model_copy(update={"columns": dict.fromkeys(terms, "") | dict(options.columns)})
    columns = tuple(replace(column, required=column.name == "id") for column in table.columns)
    return replace(table, columns=columns), options


def listed_entries(network: NetworkFiles, findings: Findings) -> list[Entry]:
    """What `network.path` holds. Of a folder, only the files that are named after a layer or an entity count."""
    if network.path is None:
        return []
    with Report(findings, "network", network.path.name).refusals():
        with files.reading():
            paths = files.expand(network.path)
        named = [path for path in paths if paths == [network.path] or key(path.name.split(".")[0]) in LAYERS]
        named = bdgd.loose_files(paths) or named
        if not named:
            raise Refusal(NO_LAYERS, known=some_of(LAYERS, 10), names=some_of((path.name for path in paths), 30))
        return [entry for path in named for entry in entries(path)]
    return []


def _load(
    table: InputTable,
    source: Source,
    network: NetworkFiles,
    listed: list[Entry],
    ready: list[Sheet] | None,
    findings: Findings,
) -> Iterable[Loaded]:
    if source.rows:
        from_files = load_source(source, table, findings) if source.path else ()
        return [written_rows(source, table.name, findings), *from_files]
    if source.path and all(part.join for part in source.parts()):
        return [*_load(table, Source(), network, listed, ready, findings), *load_source(source, table, findings)]
    if source.path:
        return load_source(source, table, findings)
    if not listed or network.path is None:
        if source != Source() and network.path is None:
            findings.add(NO_PATH, table.name)
        return []
    if any(part.layer or part.sheet for part in source.parts()):
        own = tuple(part.model_copy(update={"path": (network.path,)}) for part in source.files)
        return load_source(source.model_copy(update={"path": (network.path,), "files": own}), table, findings)
    findings.files[table.name] = network.path.name
    if ready is not None:
        loaded = []
        for sheet in ready:
            report = Report(findings, table.name, sheet.file)
            with report.refusals():
                loaded.append((without_skipped(sheet, source, report), source, report))
        return loaded
    named = [entry for entry in listed if key(entry.name) == table.name]
    return (loaded for entry in named for loaded in load_entry(entry, source, table.name, findings))


def _report_unused(listed: list[Entry], sources: dict[str, Source], network: NetworkFiles, findings: Findings) -> None:
    asked = {key(part.layer or part.sheet or "") for source in sources.values() for part in source.parts()}
    unused = [entry.name for entry in listed if key(entry.name) not in {*LAYERS, *asked, "layerstyles"}]
    file = network.path.name if network.path else ""
    if len(unused) == len(listed):
        findings.add(NO_LAYERS, "network", file=file, known=some_of(LAYERS, 10), names=some_of(unused, 30))
    elif unused:
        findings.add(UNUSED, "network", file=file, names=some_of(unused, 30))


def _joined(table: InputTable, parts: list[tuple[pd.DataFrame, FileGeometry]], findings: Findings) -> pd.DataFrame:
    frame = stack([frame for frame, _ in parts]) if parts else empty_frame(table)
    if table.geometry:
        shapes = np.concatenate([np.zeros(0, object), *(drawing.shapes for _, drawing in parts)])
        frame["geometry"] = pd.Series(shapes, dtype=object, copy=False)
    if "id" not in table.by_name:
        return frame
    frame = elements.with_unique_ids(frame, table.name, findings)
    if parts:
        findings.origins[table.name] = _origins([drawing for _, drawing in parts], frame["id"])
    frame.index = pd.RangeIndex(len(frame))
    return frame


def _measure_lines(lines: pd.DataFrame, files: list[FileGeometry], findings: Findings) -> pd.Series:
    """Settle each line's drawing, length and impedance, in place. Returns the drawn lengths that are a guide."""
    strays.remove_strays(lines, findings)
    length_m = lines["length_m"].to_numpy(copy=True)
    drawn_m = pd.Series(np.nan, lines.index)
    start = 0
    for drawing in files:
        rows = slice(start, start + len(drawing.rows))
        start = rows.stop
        own = lines.iloc[rows].copy(deep=False)
        length_m[rows], drawn_m.iloc[rows] = lengths.in_metres(own, drawing)
        own["length_m"] = length_m[rows]
        impedances.check_impedances(own, drawing)
    lines["length_m"] = length_m
    impedances.spread_section_ohms(lines, findings)
    return drawn_m


def _origins(parts: list[FileGeometry], ids: pd.Series) -> pd.DataFrame:
    """The file and row of each element. The index of `ids` is their positions among the rows of all the files."""
    names = pd.Categorical([part.report.file for part in parts])
    files = names.repeat([len(part.rows) for part in parts])
    rows = np.concatenate([part.rows for part in parts]).astype(np.int32)
    return pd.DataFrame({"id": ids.to_numpy(), "file": files[ids.index], "row": rows[ids.index]})
