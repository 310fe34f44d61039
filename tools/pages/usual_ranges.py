"""usual-ranges.md: the ranges that the verdict judges a model by."""

from math import inf

from gridloss.quality.quantity import ANY, Quantity
from gridloss.quality.ranges import QUANTITIES, SOURCES
from tools.pages import markdown

OPENING = """# Usual ranges

gridloss compares the model that it builds with these ranges. A value outside the **usual** range gets a warning. A
value outside the **possible** range gets a grave warning. [Finding codes](findings.md#plausibility-and-the-verdict)
has the messages.

The ranges are gridloss's own. They are the values seen in each [source](#sources), widened so that an ordinary network
is inside them. A quantity with no range is a yes-or-no test."""
HEADER = ("Quantity", "Unit", "Usual", "Possible", "Codes", "Source")


def page() -> str:
    judged = {key: quantity for key, quantity in QUANTITIES.items() if quantity.cause}
    of_feeders = [_row(key, quantity) for key, quantity in judged.items() if not quantity.of_elements]
    of_elements = [_row(key, quantity) for key, quantity in judged.items() if quantity.of_elements]
    described = [(f"`{key}`", each.label.en, each.unit) for key, each in QUANTITIES.items() if key not in judged]
    return markdown.paragraphs(
        [
            OPENING,
            "## Of each feeder",
            markdown.table(HEADER, of_feeders),
            "## Of single elements",
            markdown.table(HEADER, of_elements),
            "## Shown in the inventory, but not judged",
            markdown.table(("Name", "Quantity", "Unit"), described),
            "## Sources",
            markdown.table(("Source", "The range is based on"), SOURCES.items()),
        ]
    )


def _row(key: str, quantity: Quantity) -> tuple[str, ...]:
    assert quantity.cause
    kinds = []
    if quantity.usual != quantity.possible:
        kinds.append(quantity.cause.unusual)
    if quantity.possible != ANY:
        kinds.append(quantity.cause.implausible)
    ranges = ("", "") if quantity.is_fact else (_range(*quantity.usual), _range(*quantity.possible))
    codes = ", ".join(f"`{kind.code}`" for kind in kinds)
    return f"`{key}`<br>{markdown.escaped(quantity.label.en)}", quantity.unit, *ranges, codes, quantity.source


def _range(low: float, high: float) -> str:
    if (low, high) == ANY:
        return "Any"
    if high == inf:
        return f"{_number(low)} or more"
    if low == -inf:
        return f"Up to {_number(high)}"
    return f"{_number(low)} to {_number(high)}"


def _number(value: float) -> str:
    return f"{value:,.10g}".replace("-", "−")
