"""A flow diagram, as SVG. plotly's would cross the flows and write names over each other."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from graphlib import TopologicalSorter

from markupsafe import Markup

from gridloss.text import Text
from gridloss.write.numbers import decimals_for, number
from gridloss.write.report.blocks import Sankey
from gridloss.write.report.charts import nothing_to_draw
from gridloss.write.report.html import Translator, figure, tag
from gridloss.write.report.palette import GREY, hue

Flow = tuple[str, str, float]

_WIDTH, _BAR, _GAP, _MARGIN, _LETTER = 1060, 12, 18, 16, 7.5
NEGATIVE = Text("Not drawn, because it is negative: {flows}.", "No se dibuja, por ser negativo: {flows}.")


def sankey(block: Sankey, translator: Translator) -> Markup:
    flows = [(translator(start), translator(end), float(amount)) for start, end, amount in block.flows]
    decimals, unit = decimals_for([amount for *_, amount in flows], block.value), translator(block.value.unit)

    def quantity(amount: float) -> str:
        return f"{number(amount, decimals, translator.language)} {unit}"

    negative = "; ".join(f"{start} → {end}, {quantity(amount)}" for start, end, amount in flows if amount < 0)
    notes = [block.note, NEGATIVE.fill(flows=negative) if negative else ""]
    drawn = [flow for flow in flows if flow[2] > 0]
    if not drawn:
        return nothing_to_draw(block.title, notes, translator)
    layout = _Layout(drawn, quantity)
    box = f"0 {-_MARGIN} {_WIDTH} {layout.height + 2 * _MARGIN}"
    picture = tag("svg", layout.bands(), layout.nodes(), viewBox=box, role="img", aria_label=translator(block.title))
    return figure(translator(block.title), picture, notes=map(translator, notes), kind="sankey")


class _Layout:
    def __init__(self, flows: list[Flow], quantity: Callable[[float], str]) -> None:
        self.flows, self.quantity, self.sizes = flows, quantity, _sizes(flows)
        columns = _columns(flows)
        self.ends = {name: f"{name}: {quantity(self.sizes[name])}" for name in columns[-1]}
        self.height = 260 + _GAP * max(map(len, columns))
        names = min(_LETTER * max(map(len, self.ends.values())), _WIDTH / 2)
        self.step = (_WIDTH - names - 2 * _BAR) / (len(columns) - 1)
        self.left = {name: place * self.step for place, column in enumerate(columns) for name in column}
        self.scale = min(
            (self.height - _GAP * (len(column) - 1)) / sum(self.sizes[name] for name in column) for column in columns
        )
        self.top: dict[str, float] = {}
        for column in reversed(columns):
            self._stack(column)
        # The ends of one node share a colour.
        parents = list(dict.fromkeys(start for start, end, _ in flows if end in self.ends))
        self.colours = {end: hue(parents.index(start)) for start, end, _ in flows if end in self.ends}

    def _stack(self, column: list[str]) -> None:
        """Put each node level with what it feeds, as far as its neighbours allow."""
        wanted = dict.fromkeys(column, 0.0)
        for start, end, amount in self.flows:
            if start in wanted:
                wanted[start] += (self.top[end] + self.scale * self.sizes[end] / 2) * amount / self.sizes[start]
        top, needed = 0.0, sum(self.scale * self.sizes[name] + _GAP for name in column) - _GAP
        for name in sorted(column, key=wanted.__getitem__):
            size = self.scale * self.sizes[name]
            self.top[name] = top = min(max(top, wanted[name] - size / 2), self.height - needed)
            top, needed = top + size + _GAP, needed - size - _GAP

    def bands(self) -> Iterator[Markup]:
        leaves, enters = dict(self.top), dict(self.top)
        for start, end, amount in sorted(self.flows, key=lambda flow: (self.top[flow[1]], self.top[flow[0]])):
            size, y0, y1 = self.scale * amount, leaves[start], enters[end]
            leaves[start], enters[end] = y0 + size, y1 + size
            # A band bends before the next column, and then runs straight past it.
            x0, x1, x2 = self.left[start] + _BAR, self.left[start] + self.step, self.left[end]
            bend, size = (x0 + x1) / 2, max(size, 1)
            outline = (
                f"M{x0:.1f} {y0:.1f}C{bend:.1f} {y0:.1f} {bend:.1f} {y1:.1f} {x1:.1f} {y1:.1f}H{x2:.1f}v{size:.1f}"
                f"H{x1:.1f}C{bend:.1f} {y1 + size:.1f} {bend:.1f} {y0 + size:.1f} {x0:.1f} {y0 + size:.1f}Z"
            )
            hover = tag("title", f"{start} → {end}: {self.quantity(amount)}")
            yield tag("path", hover, d=outline, fill=self.colours.get(end, GREY))

    def nodes(self) -> Iterator[Markup]:
        for name, amount in self.sizes.items():
            x, y, size = round(self.left[name], 1), round(self.top[name], 1), round(max(self.scale * amount, 1), 1)
            yield tag("rect", x=x, y=y, width=_BAR, height=size, fill=self.colours.get(name, GREY))
            lines = [self.ends[name]] if name in self.ends else [name, self.quantity(amount)]
            for place, line in enumerate(lines):
                yield tag("text", line, x=x + _BAR + 5, y=round(y + size / 2 + 16 * place - 8 * len(lines) + 12, 1))


def _sizes(flows: list[Flow]) -> dict[str, float]:
    leaving: dict[str, float] = defaultdict(float)
    entering: dict[str, float] = defaultdict(float)
    for start, end, amount in flows:
        leaving[start] += amount
        entering[end] += amount
    return {name: max(leaving[name], entering[name]) for flow in flows for name in flow[:2]}


def _columns(flows: list[Flow]) -> list[list[str]]:
    """The nodes from left to right. Every end is in the last column, and what leaves earlier is higher up."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for start, end, _ in flows:
        sorter.add(end, start)
    depth: dict[str, int] = {}
    for name in sorter.static_order():
        depth[name] = max((depth[start] + 1 for start, end, _ in flows if end == name), default=0)
    starts = list(dict.fromkeys(start for start, _, _ in flows))
    ends = sorted(dict.fromkeys(end for _, end, _ in flows if end not in starts), key=depth.__getitem__)
    for name in starts:
        if depth[name] == 0:
            depth[name] = min((depth[end] for start, end, _ in flows if start == name), default=1) - 1
    return [*([name for name in starts if depth[name] == level] for level in range(max(depth.values()))), ends]
