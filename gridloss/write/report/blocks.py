"""What a section is made of. Blocks hold plain data: language, number format, colour and escaping are the page's job.

Wherever a block names a frame's column, its `Label` is sought in the block's `labels`, then among the section's tables,
then in `COMMON`. A `note` is printed under its block.
"""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import geopandas as gpd
import pandas as pd

from gridloss.columns.results import Label, Words
from gridloss.output import Figure

# A list, array or Series of numbers, times, names or `Text`s.
Values = Any
# Places on an axis, alone or under their `Words`.
Rules = Sequence[float] | Mapping[Any, float]
Symbol = Literal["circle", "square", "triangle", "diamond", "cross"]


@dataclass
class Heading:
    text: Words


@dataclass
class Paragraph:
    text: Words
    tone: Literal["plain", "note", "warning", "sound", "check", "unreliable"] = "plain"


@dataclass
class KeyFigures:
    figures: Sequence[Figure]
    title: Words = ""


@dataclass
class Table:
    """Every column of `frame`, without its index. A cell or a column's name may be a `Text`.

    Rows beyond `most` are left out, and the page says so and points to the result table named by `source`.
    """

    title: Words
    frame: pd.DataFrame
    labels: Mapping[str, Label] = field(default_factory=dict)
    _: KW_ONLY
    bold: Sequence[int] = ()  # positions of total rows: [-1] is the last
    most: int = 200
    source: str = ""
    note: Words = ""


@dataclass
class Series:
    """`colour` is a place in the palette (-1 is grey), to keep a thing's colour from chart to chart."""

    name: Words
    x: Values
    y: Values
    kind: Literal["line", "dashed", "area", "bar", "points", "crosses"] = "line"
    _: KW_ONLY
    colour: int | Sequence[int] | None = None  # bars may have one each
    error: Values = None  # half the length of each error bar
    low: Values = None  # with `high`, a shaded band about a line
    high: Values = None
    hover: Values = None  # a name for each point


@dataclass
class Chart:
    """Lines, bars or points. Names or `Text`s as x make an axis of categories, translated by `x.values`.

    A very long series is thinned, keeping its extremes, and the page says so.
    """

    title: Words
    x: Label
    y: Label
    series: Sequence[Series]
    _: KW_ONLY
    stacked: bool = False  # bars; areas always stack
    horizontal: bool = False  # bars run across: x is still the category
    log_x: bool = False
    log_y: bool = False
    x_rules: Rules = ()  # lines across the plot
    y_rules: Rules = ()
    x_step: float | None = None  # between ticks
    most: int = 5000  # points in a series, beyond which it is thinned
    note: Words = ""


@dataclass
class Histogram:
    """How many of `values` fall in each bin. `y` says what is counted; `breaks` are drawn as labelled lines."""

    title: Words
    x: Label
    y: Label
    values: Values
    _: KW_ONLY
    breaks: Sequence[float] = ()
    bins: int = 40
    log_y: bool = False
    note: Words = ""


@dataclass
class Matrix:
    """A heat map that prints every value, laid out as `frame` is: its index down the side, first row on top.

    `marked` (booleans of the same shape) flags cells, and `mark` says what that means. With `centre`, colours diverge
    from that value. Returned by a section's `sheets`, it is a sheet of the workbook.
    """

    title: Words
    frame: pd.DataFrame
    value: Label
    _: KW_ONLY
    rows: Words = ""
    columns: Words = ""
    columns_below: bool = False
    centre: float | None = None
    marked: Values = None
    mark: Words = ""
    hover: Values = None  # `Words` for each cell
    note: Words = ""


@dataclass
class Sankey:
    """Flows as (from, to, amount). Amounts that are not positive cannot be drawn: the page names the negative ones."""

    title: Words
    value: Label
    flows: Sequence[tuple[Words, Words, float]]
    note: Words = ""


@dataclass
class Colour:
    """A column to colour a layer by: classes of a number, or codes in the order of their label's `values`."""

    column: str
    breaks: Sequence[float] = ()  # upper limits, inclusive; default: round figures that suit the data
    worst: Literal["high", "low"] = "high"  # the end that is drawn darkest and on top
    ordered: bool = True  # codes run from light to dark; False gives each a hue of its own
    hues: Mapping[Words, int] = field(default_factory=dict)  # or these places in the palette, by name


@dataclass
class MapLayer:
    """Lines, points or polygons in a metric CRS. The reader picks among `colours`; these and `hover` show on hover.

    Rows without geometry are left out and a very large layer is merged on a grid; the page says both.
    """

    title: Words
    frame: gpd.GeoDataFrame
    colours: Sequence[Colour] = ()
    hover: Sequence[str] = ()
    labels: Mapping[str, Label] = field(default_factory=dict)
    _: KW_ONLY
    symbol: Symbol = "circle"
    colour: int = -1  # without `colours`: a place in the palette
    size: float = 1.0  # of lines and symbols
    visible: bool = True
    cool: bool = False  # classes in blues, as polygons have them, to tell them from those of the lines


@dataclass
class Map:
    title: Words
    layers: Sequence[MapLayer]
    note: Words = ""


@dataclass
class Maps:
    """Maps side by side that pan together. Layers with the same title share their colour classes."""

    title: Words
    maps: Sequence[Map]
    note: Words = ""


@dataclass
class Row:
    """Blocks side by side, two to a row."""

    blocks: Sequence["Block"]


@dataclass
class Selector:
    """One of `options` at a time, such as a feeder. A print-out has them all, unless they are very many."""

    label: Words
    options: Mapping[Words, Sequence["Block"]]


@dataclass
class Details:
    """Blocks folded under a title. They are unfolded in print, or else left out of it."""

    title: Words
    blocks: Sequence["Block"]
    printed: bool = True


@dataclass
class Formula:
    """Equations in plain Unicode, one a line, what their symbols mean, and their source. P_loss has a subscript."""

    title: Words
    expression: Words
    where: Words = ""
    source: Words = ""


Block = (
    Heading
    | Paragraph
    | KeyFigures
    | Table
    | Chart
    | Histogram
    | Matrix
    | Sankey
    | Map
    | Maps
    | Row
    | Selector
    | Details
    | Formula
)
