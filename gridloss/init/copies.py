"""Takes one of several copies or versions of a layer. Its true parts, which hold other elements, all stay."""

import re

import numpy as np
import pandas as pd
import shapely

from gridloss.init import remarks
from gridloss.init.file import Cells, spelled, spread
from gridloss.init.found import Folder, Found

# Two files are versions of one layer when this share of the smaller's elements is in the larger.
SAME_ELEMENTS = 0.6
SAME_PLACE_M = 2
_OLD = r"\b(old|viej[oa]|antigu[oa]s?|anterior|ant|copia|copy|backup|bak|bkp|respaldos?|borrador|prueba|te?mp)\b"
_NEW = r"\b(new|nuev[oa]|actual\w*|final|vigente|corregid[oa])\b"
# A shapefile cuts its headers, and text has no CRS.
_FORMATS = (".gpkg", ".gdb", ".fgb", ".geojson", ".shp", ".xlsx", ".csv")


def drop_copies(folder: Folder) -> None:
    kept: list[Found] = []
    for item in sorted(folder.found, key=_preference, reverse=True):
        twins = [other for other in kept if other.table is item.table and _are_versions(item, other)]
        if not twins:
            kept.append(item)
        elif not twins[0].file.settled and len(item.file) * SAME_ELEMENTS > sum(len(twin.file) for twin in twins):
            # Those were extracts of this one, however new.
            kept = [other for other in kept if other not in twins] + [item]
            for twin in twins:
                _leave_out(twin, item, folder)
        else:
            _leave_out(item, twins[0], folder)


def _leave_out(item: Found, taken: Found, folder: Folder) -> None:
    shared = item.matched.keys() & taken.matched.keys()
    is_copy = len(item.file) == len(taken.file) and _rows(item, shared) == _rows(taken, shared)
    taken.is_doubtful |= not is_copy and not re.search(_OLD, _name(item))
    names = [other.file.entry.label for other in (item, taken)]
    if names[0] == names[1]:
        names = [f"{other.file.entry.path.parent.name}/{other.file.entry.label}" for other in (item, taken)]
    why = remarks.IS_COPY if is_copy else remarks.IS_VERSION
    folder.drop([item], why.fill(file=names[0], other=names[1], rows=len(item.file), other_rows=len(taken.file)))


def _name(item: Found) -> str:
    return f"{item.file.name} {spelled(item.file.entry.path.parent.name)}"


def _preference(item: Found) -> tuple[object, ...]:
    """The settled or usable one; then the newest by its name, the fullest, the best format and the plainest name."""
    path = item.file.entry.path
    name = _name(item)
    date = re.search(r"\b(20\d\d) ?(\d\d\b|\d{4}\b)?", name)
    version = re.search(r"\b(?:v|ver|rev) (\d+)", name)
    suffix = path.suffix.lower()
    return (
        item.file.settled is not None,
        not re.search(_OLD, name),
        not item.lacking(),
        bool(re.search(_NEW, name)),
        date[1] + (date[2] or "") if date else "",
        int(version[1]) if version else 0,
        bool(item.file.crs and not item.file.crs_like),
        len(item.file),
        -_FORMATS.index(suffix) if suffix in _FORMATS else -len(_FORMATS),
        -len(item.file.entry.label),
    )


def _are_versions(first: Found, second: Found) -> bool:
    small, large = sorted((first, second), key=lambda item: len(item.file))
    if _differ_in_kind(small, large):
        return False
    if small.file.metres is not None and large.file.metres is not None:
        return _share_in_place(small.file.metres, large.file.metres) >= SAME_ELEMENTS
    # A layer and the table that completes it have the same ids, but not the same columns.
    if bool(small.lacking()) != bool(large.lacking()) or small.is_placed != large.is_placed:
        return False
    ids, other_ids = _ids(small), _ids(large)
    is_listing = small.table.geometry or small.table.name == "conductors"
    if is_listing and ids and other_ids and (ids.is_distinctive or _stem(small) == _stem(large)):
        return ids.within(other_ids.ids) >= SAME_ELEMENTS
    if not is_listing and _stem(small) != _stem(large):
        # Two meters may have read alike.
        return False
    shared = small.matched.keys() & large.matched.keys()
    rows = _rows(small, shared)
    return len(rows & _rows(large, shared)) >= SAME_ELEMENTS * len(rows)


def _ids(item: Found) -> Cells | None:
    return item.cells("id") or next((cells for cells in item.free() if cells.is_key and cells.is_distinctive), None)


def _differ_in_kind(small: Found, large: Found) -> bool:
    """MV and LV, two feeders, or customers and lights may share every pole. Bills may be of other months."""
    if any(
        small.value(name) != large.value(name) for name in ("level", "class") if small.value(name) and large.value(name)
    ):
        return True
    months = [{name for name in item.matched if name.startswith("kwh_")} for item in (small, large)]
    if all(months) and months[0].isdisjoint(months[1]):
        return True
    if (small.value("class") == "lighting") != (large.value("class") == "lighting"):
        return True
    names = ["feeder", "level", "phases", "conductor"]
    names += ["id"] if small.table.name in ("customers", "generators", "sources") else []
    return any(_disjoint(small.cells(name), large.cells(name)) for name in names)


def _disjoint(first: Cells | None, second: Cells | None) -> bool:
    return bool(first and second and first.sample and second.sample and first.within(second.ids) < 0.1)


def _share_in_place(small: np.ndarray, large: np.ndarray) -> float:
    """A line is looked for by its middle, since a new version may cut it elsewhere, and any two lines may meet."""
    shapes = small[spread(len(small))]
    is_line = shapely.get_dimensions(shapes) == 1
    shapes[is_line] = shapely.line_interpolate_point(shapes[is_line], 0.5, normalized=True)
    return len(np.unique(shapely.STRtree(large).query(shapes, "dwithin", SAME_PLACE_M)[0])) / len(shapes)


def _stem(item: Found) -> str:
    """Its name without what marks a version."""
    name = re.sub(r"\(\d+\)", "", item.file.entry.name)
    return " ".join(re.sub(rf"{_OLD}|{_NEW}|\b20\d\d[\d ]*|\b(v|ver|rev) \d+|\bde\b", "", spelled(name)).split())


def _rows(item: Found, names: set[str]) -> set[int]:
    """A checksum of each row: of these columns in a layer, and of all in any other table."""
    chosen = [item.cells(name) for name in sorted(names)] if item.table.geometry else list(item.file.cells.values())
    columns = {place: cells.text.to_numpy(zero_copy_only=False) for place, cells in enumerate(chosen) if cells}
    return set(pd.util.hash_pandas_object(pd.DataFrame(columns), index=False)) if columns else set()
