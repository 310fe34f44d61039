"""The countries that a network may be in, from its coordinates."""

import numpy as np
import shapely

from gridloss.countries import BOXES
from gridloss.init.found import Folder
from gridloss.init.places import middle_in_degrees
from gridloss.network.schema import Net

# A drawing's coordinates can fall within the range of degrees too, but would span a continent.
_WIDEST_DEGREES = 3


def countries_of(folder: Folder) -> list[str]:
    middles = (middle_in_degrees(item.file) for item in folder.found)
    middle = (folder.model and _middle_of_model(folder.model)) or next(filter(None, middles), None)
    if middle is None:
        return []
    x, y = middle
    return [code for code, boxes in BOXES.items() if any(w <= x <= e and s <= y <= n for w, s, e, n in boxes)]


def _middle_of_model(model: Net) -> tuple[float, float] | None:
    points = shapely.get_coordinates(shapely.from_geojson(model["bus"]["geo"].dropna().to_numpy(object), "ignore"))
    if not len(points) or np.ptp(points, axis=0).max() > _WIDEST_DEGREES:
        return None
    x, y = np.median(points, axis=0)
    return x, y
