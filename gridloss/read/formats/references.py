"""GDAL tells a format by its content, and some formats make it open other files or addresses. None of ours needs to."""

import json
import re
from pathlib import Path

from gridloss.findings import Kind
from gridloss.read.formats.files import DAMAGED, UNREADABLE, archive_names, read_bytes
from gridloss.read.formats.sheet import Refusal

_START_BYTES = 65_536
_POINTER = re.compile(rb"(?i)<OGR\w*DataSource|WFS_Capabilities|gdal_streamed_alg|<GDAL|<VRTDataset")
_JSON = re.compile(rb"(?:\xef\xbb\xbf)?[\s\x1e]*\{")
# The key "crs", however JSON lets it be spelt, with a value that may be more than a name.
_CRS = re.compile(rb"""(?i)["'](?:c|\\u00[46]3)(?:r|\\u00[57]2)(?:s|\\u00[57]3)["']\s*(?::\s*(?=[{/])|(?=/))""")

POINTS_ELSEWHERE = Kind(
    "file_points_elsewhere",
    "error",
    "It refers to another file or to a web address, for its data or its `crs`, and gridloss opens only the files that "
    "you name. Export the layer itself, such as to GeoPackage.",
    "Remite a otro archivo o a una dirección web, para sus datos o su `crs`, y gridloss solo abre los archivos que "
    "usted indica. Exporte la capa misma, por ejemplo a GeoPackage.",
)


def check_self_contained(path: Path, member: str) -> None:
    """Refuse a GIS file that is text, unless it is plain JSON or KML."""
    is_folder = member not in archive_names(path) if member else path.is_dir()
    if is_folder:
        return
    start = read_bytes(path, member, _START_BYTES)
    if b"\0" in start[:16]:
        return
    if _POINTER.search(start, 0, 4096):
        raise Refusal(POINTS_ELSEWHERE)
    if _JSON.match(start):
        content = read_bytes(path, member)
        if any(_may_be_a_link(content[key.end() : key.end() + _START_BYTES]) for key in _CRS.finditer(content)):
            raise Refusal(POINTS_ELSEWHERE)
    elif not re.search(rb"<(?:\w+:)?kml\b", start):
        raise Refusal(UNREADABLE, reason=Path(member or path).suffix, remedy=DAMAGED)


def _may_be_a_link(value: bytes) -> bool:
    try:
        crs, _ = json.JSONDecoder(strict=False).raw_decode(value.decode("latin-1"))
    except (ValueError, RecursionError):
        return True
    return any(key.lower() == "type" and str(kind).lower().startswith(("link", "url")) for key, kind in crs.items())
