"""What a file seems to be, and the reading options guessed for it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from gridloss.columns.spec import InputTable
from gridloss.findings import Findings
from gridloss.init.file import Cells, File, quiet
from gridloss.network.schema import Net
from gridloss.read.tables.coverage import missing_groups
from gridloss.read.tables.headers import match_headers
from gridloss.settings.source import Options, Scalar
from gridloss.text import Text


class Guess(NamedTuple):
    """The value of one option. It is `doubtful` if it matters and no reader could tell that it is wrong."""

    value: Any
    why: Text
    doubtful: bool = False


class Found:
    """A file read as one of our tables. `guesses` are by their key in the study, such as "columns.kva"."""

    def __init__(self, file: File, table: InputTable) -> None:
        self.file = file
        self.table = table
        self.guesses: dict[str, Guess] = {}
        self.matched = match_headers(file.sheet, table, Options(), quiet())
        self.evidence: dict[str, float] = {}  # how sure each column is
        self.reasons: list[Text] = []
        self.score = 0.0
        self.named = False
        self.wide = False
        self.join = False
        self.is_completed = False  # by a file that is joined to it
        self.is_doubtful = False  # another table, or another version of the file, came close

    def guess(self, key: str, value: Any, why: Text, *, doubtful: bool = False) -> None:
        self.guesses[key] = Guess(value, why, doubtful)
        if key.startswith("columns."):
            self.matched = match_headers(self.file.sheet, self.table, self.options(), quiet())

    def take(self, name: str, cells: Cells, why: Text, *, doubtful: bool = False) -> None:
        """Read a column from these cells, unless the reader already does."""
        if self.cells(name) is not cells:
            self.guess(f"columns.{name}", cells.header.strip(), why, doubtful=doubtful)

    def options(self, guesses: dict[str, Guess] | None = None) -> Options:
        written: dict[str, Any] = {"path": self.file.entry.path, "join": self.join}
        if not self.file.entry.alone:
            written[self.file.entry.option] = self.file.entry.name
        for key, guess in (self.guesses if guesses is None else guesses).items():
            option, _, name = key.partition(".")
            written[option] = {**written.get(option, {}), name: guess.value} if name else guess.value
        return Options(**written)

    def cells(self, name: str) -> Cells | None:
        return self.file.cells[self.matched[name].headers[0]] if name in self.matched else None

    def value(self, name: str) -> Scalar | None:
        guess = self.guesses.get(f"values.{name}")
        return guess.value if guess else None

    def given(self) -> set[str]:
        return {*self.matched, *(name for name in self.table.names if self.value(name) is not None)}

    def lacking(self) -> list[tuple[str, ...]]:
        return missing_groups(self.table, self.given())

    def free(self) -> list[Cells]:
        used = {header for match in self.matched.values() for header in match.headers}
        return [cells for cells in self.file.columns if cells.header not in used]

    @property
    def has_bills_by_row(self) -> bool:
        ids = self.cells("id")
        return self.table.name == "customers" and bool(self.file.months) and not (ids and ids.is_key)

    @property
    def is_placed(self) -> bool:
        """Whether its rows say where they are in the network."""
        return bool(self.file.drawn or self.matched.keys() & {"node", "from_node", "transformer", "line_id"})


@dataclass
class Folder:
    """All that was made of a user's files. `network` is a file that holds a whole network by itself."""

    files: list[File] = field(default_factory=list)
    found: list[Found] = field(default_factory=list)
    network: Path | None = None
    networks: list[Path] = field(default_factory=list)  # every model that was seen
    model: Net | None = None  # its tables, where it is a model that can be read
    feeders: list[str] = field(default_factory=list)  # those of the model to study; all if empty
    model_findings: Findings = field(default_factory=Findings)
    consulted: list[File] = field(default_factory=list)  # such as a catalogue whose names went into the study
    unused: list[str] = field(default_factory=list)
    left_out: list[Text] = field(default_factory=list)  # each with its reason
    offered: list[Found] = field(default_factory=list)  # written as comments, for the user to switch on
    source_rows: list[tuple[dict[str, Scalar], Text]] = field(default_factory=list)
    source_crs: str | None = None

    def of(self, *tables: str) -> list[Found]:
        return [item for item in self.found if item.table.name in tables]

    @property
    def has_sources(self) -> bool:
        return bool(self.of("sources")) or any("kv" in row for row, _ in self.source_rows)

    def drop(self, items: list[Found], why: Text) -> None:
        """Leave some files out, and say why. One that the user has settled stays, unless heads are made from it."""
        items = [item for item in items if not item.file.settled or item.table.name == "sources"]
        if not items:
            return
        self.found = [item for item in self.found if item not in items]
        self.files = [file for file in self.files if all(item.file is not file for item in items)]
        self.left_out.append(why)

    def spare(self) -> list[File]:
        return [file for file in self.files if all(item.file is not file for item in self.found)]


def values_of(items: Iterable[Found], *names: str) -> set[str]:
    return {value for item in items for name in names if (cells := item.cells(name)) for value in cells.values}
