"""Reads one layer of a GIS file through GDAL."""

import html
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gridloss.findings import Kind
from gridloss.read.formats.delimited import CODE_PAGE
from gridloss.read.formats.files import CODE_PAGES, archive_names, decode, guess_encoding, read_bytes, reading, sibling
from gridloss.read.formats.limits import check_limit
from gridloss.read.formats.plain_path import plain_path
from gridloss.read.formats.references import check_self_contained
from gridloss.read.formats.sheet import Refusal, Report, Sheet, as_text, matches

_DBF_SAMPLE_BYTES = 50_000_000
_SHAPES_AT_ONCE = 50_000
_KML_DISPLAY = {"timestamp", "begin", "end", "altitudeMode", "tessellate", "extrude", "visibility", "drawOrder", "icon"}
_HTML_PAIR = re.compile(r"<t[dh][^>]*>([^<]+)</t[dh]>\s*<td[^>]*>([^<]*)</td>", re.IGNORECASE)

PART_MISSING = Kind(
    "shapefile_incomplete",
    "error",
    "Its {suffix} file is missing. A shapefile is several files of one name: copy them all.",
    "Falta su archivo {suffix}. Un shapefile son varios archivos con el mismo nombre: cópielos todos.",
)


def layer_kinds(path: Path, member: str = "") -> dict[str, str | None]:
    """Each layer's name and the kind of its geometry, as GDAL names it."""
    if path.is_file():
        is_text = path.suffix.lower() in (".kml", ".json", ".geojson")
        check_limit("table_bytes" if is_text else "layer_bytes", path.stat().st_size)
    if path.suffix.lower() == ".shp":
        for suffix in (".dbf", ".shx"):
            if not sibling(path, suffix):
                raise Refusal(PART_MISSING, suffix=suffix)
    check_self_contained(path, member)
    with _opened(path, member) as address:
        return dict(pyogrio.list_layers(address).tolist())


def read_layer(
    path: Path, member: str, layer: str, report: Report, encoding: str | None = None, only: Sequence[str] | None = None
) -> Sheet:
    """A layer's fields, or `only` those of them that it has, and its geometry as drawn."""
    suffix = Path(member or path).suffix.lower()
    encoding = (encoding or _dbf_encoding(path, member, report)) if suffix in (".shp", ".dbf") else None
    with _opened(path, member) as address:
        if member or path.is_dir() or path.stat().st_size > 100_000_000:
            check_limit("features", pyogrio.read_info(address, layer=layer, encoding=encoding)["features"])
        meta, table = pyogrio.read_arrow(address, layer=layer, encoding=encoding, columns=only, return_fids=True)
    columns = {name: column.combine_chunks() for name, column in zip(table.column_names, table.columns, strict=True)}
    del table  # a national layer is half a gigabyte, and the geometry can reuse it
    numbers = columns.pop(meta["fid_column"] or "OGC_FID")
    if meta["fid_column"].lower() == "id":
        columns = {"id": numbers} | columns
    drawn = columns.pop(meta["geometry_name"] or "wkb_geometry", None) if meta["geometry_type"] else None
    cells = {name: _plain(column) for name, column in columns.items() if _is_simple(column.type)}
    if suffix in (".kml", ".kmz"):
        cells = _kml_fields(cells)
    sheet = Sheet(report.file, layer, cells, np.arange(len(numbers)) + 1, crs=meta["crs"])
    if drawn is not None:
        sheet.geometry = _shapes(drawn, path, member, layer)
    return sheet


@contextmanager
def _opened(path: Path, member: str) -> Iterator[str]:
    """The file's address for GDAL, whose errors in the block become a `Refusal`."""
    errors = (DataSourceError, DataLayerError, UnicodeError, pa.ArrowException)
    with reading(*errors), warnings.catch_warnings(), plain_path(path) as plain:
        warnings.simplefilter("ignore")
        yield f"/vsizip/{{{plain.as_posix()}}}/{member}" if member else str(plain)


def _shapes(drawn: pa.Array, path: Path, member: str, layer: str) -> np.ndarray:
    drawn, shapes = getattr(drawn, "storage", drawn), np.full(len(drawn), None)
    try:
        for first in range(0, len(drawn), _SHAPES_AT_ONCE):
            block = slice(first, first + _SHAPES_AT_ONCE)
            shapes[block] = shapely.from_wkb(drawn[block].to_numpy(zero_copy_only=False), on_invalid="fix")
        return shapes
    except (NotImplementedError, shapely.errors.GEOSException):
        # Arcs, which ArcGIS draws and shapely lacks: GDAL's slower reader turns them into short straight pieces.
        with _opened(path, member) as address:
            return shapely.from_wkb(pyogrio.raw.read(address, layer=layer, columns=[])[2], on_invalid="fix")


def _is_simple(kind: pa.DataType) -> bool:
    return not (pa.types.is_nested(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind))


def _plain(column: pa.Array) -> pa.Array:
    if isinstance(column, pa.ExtensionArray):
        return column.storage
    if pa.types.is_string(column.type):
        try:
            column.validate(full=True)
        except pa.ArrowInvalid:
            cells = column.view(pa.binary()).to_pylist()
            return pa.array([None if cell is None else decode(cell, "utf-8") for cell in cells], pa.string())
    if pa.types.is_float32(column.type):
        return column.cast(pa.string()).cast(pa.float64())  # 13.8, not 13.800000190734863
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _dbf_encoding(path: Path, member: str, report: Report) -> str:
    """From the text itself: the .cpg file that should say it is often absent or wrong."""
    if member:
        wanted = member[:-4].lower() + ".dbf"
        table = next((name for name in archive_names(path) if name.lower() == wanted), None)
        if table is None:
            raise Refusal(PART_MISSING, suffix=".dbf")
        content = read_bytes(path, table, _DBF_SAMPLE_BYTES)
    else:
        content = read_bytes(sibling(path, ".dbf") or path, most=_DBF_SAMPLE_BYTES)
    records = int.from_bytes(content[8:10], "little")
    names = b" ".join(content[start : start + 11].split(b"\0")[0] for start in range(32, records - 1, 32))
    encoding = guess_encoding(names + content[records:].replace(b"\0", b" "))
    if encoding in CODE_PAGES:
        report.add(CODE_PAGE, encoding=encoding)
    return {"mac_roman": "MACINTOSH"}.get(encoding, encoding.upper())


def _kml_fields(cells: dict[str, pa.Array]) -> dict[str, pa.Array]:
    """A placemark's data, which ArcGIS writes as an HTML table in its description."""
    fields = {name: column for name, column in cells.items() if name not in _KML_DISPLAY}
    balloon = fields.pop("description", fields.pop("Description", None))
    pairs = [dict(_HTML_PAIR.findall(text or "")) for text in ([] if balloon is None else balloon.to_pylist())]
    for name in dict.fromkeys(name for row in pairs for name in row):
        values = [html.unescape(row.get(name, "")).replace("<Null>", "").replace("<Nulo>", "") for row in pairs]
        fields.setdefault(html.unescape(name).strip(), pa.array(values, pa.string()))
    fields = {name: column for name, column in fields.items() if as_text(column).null_count < len(column)}
    # GDAL calls the placemark's own XML id "id", and renames a data field of that name.
    if "id" in fields and matches(as_text(fields["id"]), r".+\.\d+|ID_\d+|kml_\d+").all():
        del fields["id"]
    if "Name" in fields and len(fields["Name"].unique()) == len(fields["Name"]):
        fields["placemark"] = fields.pop("Name")
    if "id2" in fields:
        fields["id"] = fields.pop("id2")
    return fields
