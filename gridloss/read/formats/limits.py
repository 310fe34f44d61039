"""How large an input may be. Each limit is many times what a national utility's files reach."""

from gridloss.findings import Kind
from gridloss.read.formats.sheet import Refusal
from gridloss.text import Text

GIGABYTE = 10**9
LIMITS = {
    "table_bytes": 4 * GIGABYTE,
    "workbook_bytes": 2 * GIGABYTE,
    "layer_bytes": 100 * GIGABYTE,
    "rows": 200_000_000,
    "features": 50_000_000,
    "columns": 50_000,
    "cells": 200_000_000,
    "empty_cells": 5_000_000,
    "files": 100_000,
    "packing": 500,
}
# A small file may pack as tightly as it likes: a column of zeros does.
PACKING_FREE_BYTES = 50_000_000

_BYTES = Text("bytes, unpacked", "bytes, sin comprimir")
_MEASURES = {
    "table_bytes": _BYTES,
    "workbook_bytes": _BYTES,
    "layer_bytes": _BYTES,
    "rows": Text("rows", "filas"),
    "features": Text("elements", "elementos"),
    "columns": Text("columns", "columnas"),
    "cells": Text("cells", "celdas"),
    "empty_cells": Text("cells that its rows lack", "celdas que les faltan a sus filas"),
    "files": Text("files", "archivos"),
    "packing": Text("bytes for each packed byte", "bytes por cada byte comprimido"),
}
TOO_LARGE = Kind(
    "file_too_large",
    "error",
    "It holds {size:,.0f} {measure}, and the limit is {limit:,}. Split it, or export only what the study needs.",
    "Contiene {size:,.0f} {measure}, y el límite es {limit:,}. Divídalo o exporte solo lo que el estudio necesita.",
)


def check_limit(name: str, size: float) -> None:
    if size > LIMITS[name]:
        raise Refusal(TOO_LARGE, size=size, measure=_MEASURES[name], limit=LIMITS[name])


def check_unpacked(name: str, unpacked: int, packed: int) -> None:
    check_limit(name, unpacked)
    if unpacked > PACKING_FREE_BYTES:
        check_limit("packing", unpacked / max(packed, 1))
