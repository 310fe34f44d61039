"""Tells MV lines from LV ones where neither a column nor a name does: each transformer stands on one of each."""

import numpy as np
import shapely

from gridloss.init import remarks
from gridloss.init.file import spread
from gridloss.init.found import Folder, Found
from gridloss.network.graphs import components

_AT_TRANSFORMER_M = 5


def guess_levels(folder: Folder) -> None:
    """Of two layers that both reach the same transformers, the LV is the one in more separate pieces."""
    drawn = [item.file.metres for item in folder.of("transformers") if item.file.metres is not None]
    layers = [item for item in folder.of("lines") if item.file.metres is not None and "level" not in item.matched]
    if not drawn or all(item.value("level") for item in layers):
        return
    transformers = np.concatenate(drawn)
    transformers = transformers[spread(len(transformers), 2000)]
    reached = {item: _reached(item, transformers) for item in layers}
    for item in [item for item in layers if not item.value("level") and len(reached[item]) > 2]:
        above = [other for other in layers if other is not item and other.value("level") in (None, "mv")]
        sharing = [other for other in above if len(reached[item] & reached[other]) > len(reached[item]) / 2]
        if any(_pieces(item) > 2 * _pieces(other) for other in sharing):
            item.guess("values.level", "lv", remarks.BELOW_TRANSFORMERS, doubtful=True)


def _reached(lines: Found, transformers: np.ndarray) -> set[int]:
    return set(shapely.STRtree(lines.file.metres).query(transformers, "dwithin", _AT_TRANSFORMER_M)[0])


def _pieces(lines: Found) -> int:
    shapes = lines.file.metres
    assert shapes is not None
    shapes = shapes[shapely.get_dimensions(shapes) == 1]
    first, second = shapely.STRtree(shapes).query(shapes, "dwithin", 0.5)
    return int(components(first, second, len(shapes)).max()) + 1
