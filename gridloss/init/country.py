"""The countries that a network may be in, from its coordinates."""

from gridloss.countries import BOXES
from gridloss.init.found import Found
from gridloss.init.places import middle_in_degrees


def countries_of(found: list[Found]) -> list[str]:
    for item in found:
        if middle := middle_in_degrees(item.file):
            x, y = middle
            return [code for code, boxes in BOXES.items() if any(w <= x <= e and s <= y <= n for w, s, e, n in boxes)]
    return []
