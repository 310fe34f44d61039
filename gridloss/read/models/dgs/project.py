"""A PowerFactory project as its DGS file tells it: objects with attributes, which hold and point to one another."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from gridloss.read.formats.sheet import Refusal
from gridloss.read.models.dgs import messages
from gridloss.read.models.dgs.files import Record

_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_OLDEST_VERSION = 5
# In the column OP, an object to delete or to ignore.
_NOT_CREATED = ("D", "I")


class Item:
    """One object. `name` is its own, made distinct within its class."""

    def __init__(self, record: Record, project: "Project") -> None:
        self.kind = record.kind
        self.row = record.row
        self.project = project
        # Letter case tells some attributes apart, such as q_min and Q_min, so the exact spelling comes first.
        self._cells = record.cells
        self._any_case = {attribute.lower(): cell for attribute, cell in record.cells.items()}
        self.id = self.text("FID") or self.text("ID")
        self.name = self.text("loc_name") or f"{self.kind} {self.id}"

    def is_a(self, *kinds: str) -> bool:
        return self.kind.lower() in map(str.lower, kinds)

    def has(self, attribute: str) -> bool:
        return bool(self.text(attribute))

    def text(self, attribute: str) -> str:
        return self._cells.get(attribute) or self._any_case.get(attribute.lower(), "")

    def number(self, attribute: str, default: float | None = None) -> float:
        """With a decimal point or comma. One with no `default` is required."""
        cell = self.text(attribute)
        if not cell:
            if default is None:
                raise self.refusal(messages.NO_VALUE, attribute=attribute)
            return default
        value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
        if not math.isfinite(value):
            raise self.impossible(attribute, messages.A_NUMBER)
        return value

    def whole(self, attribute: str, default: int | None = None) -> int:
        return round(self.number(attribute, default))

    def positive(self, attribute: str, default: float | None = None) -> float:
        value = self.number(attribute, default)
        if value <= 0:
            raise self.impossible(attribute, messages.ABOVE_ZERO)
        return value

    def not_negative(self, attribute: str, default: float | None = None) -> float:
        value = self.number(attribute, default)
        if value < 0:
            raise self.impossible(attribute, messages.NOT_NEGATIVE)
        return value

    def link(self, attribute: str) -> "Item | None":
        """The object that an attribute points to, if the file has it."""
        return self.project.find(self.text(attribute))

    def linked(self, attribute: str) -> "Item":
        """As `link`, for an object that this one cannot do without."""
        found = self.link(attribute)
        if found is None:
            kind = messages.NOT_EXPORTED if self.has(attribute) else messages.NO_VALUE
            raise self.refusal(kind, attribute=attribute, value=self.text(attribute))
        return found

    def length_of(self, vector: str) -> int:
        """A vector's cells are the attributes `vector:0`, `vector:1` and so on."""
        count = 0
        while self.has(f"{vector}:{count}"):
            count += 1
        return count

    def matrix(self, attribute: str) -> list[list[float]]:
        """Its rows: from the attributes `name:row:column`, or from the table Matrix that `name:MATRIX` points to."""
        cells = {
            (entry.whole("MatRow"), entry.whole("MatColumn")): entry.number("Val", 0)
            for entry in self.project.matrices.get(self.text(f"{attribute}:MATRIX"), ())
        }
        for name in self._cells:
            if name.startswith(attribute) and (place := re.fullmatch(rf"{attribute}:(\d+):(\d+)", name)):
                cells[int(place[1]), int(place[2])] = self.number(name)
        rows: dict[int, list[float]] = defaultdict(list)
        for (row, _), value in sorted(cells.items()):
            rows[row].append(value)
        return list(rows.values())

    def holds(self, *kinds: str) -> list["Item"]:
        return [item for item in self.project.contents.get(self.id, ()) if item.is_a(*kinds)]

    def with_folders(self) -> Iterator["Item"]:
        """Itself, and each object that it is within, outwards."""
        seen = set()
        item: Item | None = self
        while item is not None and item.id not in seen:
            seen.add(item.id)
            yield item
            item = item.link("fold_id")

    @property
    def in_service(self) -> bool:
        return not any(item.number("outserv", 0) for item in self.with_folders())

    def refusal(self, kind: Any, **values: Any) -> Refusal:
        return Refusal(kind, table=self.kind, name=self.name, row=self.row, **values)

    def impossible(self, attribute: str, allowed: Any) -> Refusal:
        return self.refusal(messages.IMPOSSIBLE, attribute=attribute, value=self.text(attribute)[:60], allowed=allowed)


class Project:
    """`items` are sorted by name and id, so that the order of a file's rows changes nothing."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.items: list[Item] = []
        self.matrices: dict[str, list[Item]] = defaultdict(list)
        self._by_id: dict[str, Item] = {}
        for record in records:
            self._take(Item(record, self))
        self.items.sort(key=lambda item: (item.name, item.id))
        self._by_foreign_key = {item.text("for_name"): item for item in self.items}
        self._by_kind: dict[str, list[Item]] = defaultdict(list)
        self.contents: dict[str, list[Item]] = defaultdict(list)
        for item in self.items:
            self._by_kind[item.kind.lower()].append(item)
            if folder := item.link("fold_id"):
                self.contents[folder.id].append(item)
        for items in self._by_kind.values():
            _make_names_distinct(items)

    def of(self, *kinds: str) -> list[Item]:
        return [item for kind in kinds for item in self._by_kind.get(kind.lower(), ())]

    def find(self, reference: str) -> Item | None:
        """By id, or by `##` and a foreign key."""
        if reference.startswith("##") and reference[2:]:
            return self._by_foreign_key.get(reference[2:])
        return self._by_id.get(reference)

    def option(self, attribute: str, default: float) -> float:
        """A setting of the load flow command, which only some exports have."""
        commands = self.of("ComLdf")
        return commands[0].number(attribute, default) if len(commands) == 1 else default

    def _take(self, item: Item) -> None:
        if item.is_a("General"):
            if item.text("Descr").lower() == "version" and item.number("Val") < _OLDEST_VERSION:
                raise Refusal(messages.OLD_VERSION, version=item.text("Val"))
        elif item.is_a("Matrix"):
            self.matrices[item.id].append(item)
        elif item.text("OP").upper() not in _NOT_CREATED and not item.kind.startswith(("IntGrf", "Vec")):
            if not item.id:
                raise Refusal(messages.NO_ID, row=item.row, table=item.kind)
            if first := self._by_id.get(item.id):
                raise item.refusal(messages.ID_REPEATED, key=item.id, other=first.kind, other_row=first.row)
            self._by_id[item.id] = item
            self.items.append(item)


def _make_names_distinct(items: list[Item]) -> None:
    """PowerFactory keeps names apart only within a folder. A repeated one takes its folder's, or else its id."""
    repeats = Counter(item.name for item in items)
    repeated = [item for item in items if repeats[item.name] > 1]
    longer = [
        f"{folder.text('loc_name')}/{item.name}" if (folder := item.link("fold_id")) else item.name for item in repeated
    ]
    repeats.update(longer)
    for item, name in zip(repeated, longer, strict=True):
        item.name = name if repeats[name] == 1 else f"{item.name} #{item.id}"
