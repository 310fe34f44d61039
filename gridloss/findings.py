"""What gridloss has to tell the user about the input: errors, warnings, repairs and notes."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from gridloss.text import Language, ShortList, Text, some_of

if TYPE_CHECKING:
    import pandas as pd

Severity = Literal["error", "warning", "repaired", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "repaired", "note")

# Past this many elements of one kind in one call, the rest are counted in a single finding.
MOST_LISTED = 10_000

# Filled in as each `Kind` is defined, which is before any finding of that kind can be made.
GRAVE_CODES: set[str] = set()
ADVISORY_CODES: set[str] = set()


@dataclass(frozen=True)
class Kind:
    """A kind of finding: its stable code, and a message template that ends with the way out.

    A `grave` warning is one that, if true, puts the losses of what it touches far off: see `quality.verdict`.
    An `advisory` one casts no doubt on the data or the figures.
    """

    code: str
    severity: Severity
    en: str
    es: str
    grave: bool = False
    advisory: bool = False

    def __post_init__(self) -> None:
        if self.grave:
            GRAVE_CODES.add(self.code)
        if self.advisory:
            ADVISORY_CODES.add(self.code)


class Finding(NamedTuple):
    """One thing found. `x` and `y` place it on the map where `layer` and `id` do not."""

    severity: Severity
    code: str
    layer: str
    id: str
    message: str
    message_es: str
    file: str = ""
    x: float | None = None
    y: float | None = None

    def describe(self, language: Language = "en") -> str:
        """The message, after the file, layer and element that it is about."""
        place = ", ".join(part for part in (self.file, self.layer, self.id) if part)
        message = self.message_es if language == "es" else self.message
        return f"{place}: {message}" if place else message


class Scope(NamedTuple):
    """What a finding is about beyond its id: further elements of its layer or a whole feeder, and how many hours."""

    elements: tuple[str, ...] = ()
    hours: float | None = None
    feeder: str = ""
    rows: Sequence[int] = ()  # of its file, for a finding about cells


class _ScopedFinding(Finding):
    """The scope is no field, since programs may unpack a `Finding`."""

    scope = Scope()


def scope_of(finding: Finding) -> Scope:
    return finding.scope if isinstance(finding, _ScopedFinding) else Scope()


def with_scope(finding: Finding, scope: Scope) -> Finding:
    if scope == Scope():
        return finding
    scoped = _ScopedFinding(*finding)
    scoped.scope = scope
    return scoped


class InputError(Exception):
    """The input was refused. `findings` holds all that was found, not only the first error."""

    _language: Language = "en"

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = list(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        errors = [finding.describe(self._language) for finding in self.findings if finding.severity == "error"]
        rest = [_MORE_ERRORS(self._language, count=len(errors) - 50)] if len(errors) > 50 else []
        return "\n".join(errors[:50] + rest)


@contextmanager
def refusals_in(language: Language) -> Iterator[None]:
    """An `InputError` that leaves the block has its text in that language."""
    try:
        yield
    except InputError as refusal:
        refusal._language = language
        raise


_MORE_ERRORS = Text(
    "... and {count} more, in this exception's `findings`", "... y {count} más, en `findings` de esta excepción"
)
_MORE = Text(
    "The same holds for {count:,} more elements, which are not listed one by one.",
    "Lo mismo ocurre en otros {count:,} elementos, que no se listan uno por uno.",
)


class Findings:
    """Collects findings in order, each once.

    `files` maps a layer's or table's name to the file it came from. `origins` has, for each layer, the `file` and `row`
    of each element, by its id. `units` has the unit that each (layer, column) of numbers was read in.
    """

    def __init__(
        self,
        files: dict[str, str] | None = None,
        origins: dict[str, "pd.DataFrame"] | None = None,
        units: dict[tuple[str, str], Any] | None = None,
    ) -> None:
        self.units = {} if units is None else units
        self.files = {} if files is None else files
        self.origins = {} if origins is None else origins
        self._found: dict[Finding, None] = {}

    def __iter__(self) -> Iterator[Finding]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def add(
        self,
        kind: Kind,
        layer: str = "",
        id: Any = "",
        *,
        file: str | None = None,
        at: tuple[float, float] | None = None,
        during: float | None = None,
        across: str = "",
        in_rows: Iterable[int] = (),
        **values: Any,
    ) -> None:
        """Record one finding. `values` fill the message; `at` is its place in the layers' CRS.

        Its `Scope` is the elements in a value `ids=some_of(...)`, the number of hours `during` which it holds, and
        the feeder `across` which it holds, where `id` is only an example.
        """
        text = Text(kind.en, kind.es).fill(file=file, id=id, layer=layer, **values)
        x, y = (float(at[0]), float(at[1])) if at is not None else (None, None)
        source = self.files.get(layer, "") if file is None else file
        finding = Finding(kind.severity, kind.code, layer, str(id), text.en, text.es, source, x, y)
        ids = values.get("ids")
        scope = Scope(ids.names if isinstance(ids, ShortList) else (), during, across, tuple(map(int, in_rows)))
        self._found[with_scope(finding, scope)] = None

    def add_each(self, kind: Kind, layer: str, ids: Iterable[Any], **values: Any) -> None:
        """Record one finding for each id. A value that is a list, array or Series gives one item to each."""
        listed = list(ids)
        if not listed:
            return
        varying = {name: list(value) for name, value in values.items() if _is_column(value)}
        for row, element in enumerate(listed[:MOST_LISTED]):
            self.add(kind, layer, element, **(values | {name: column[row] for name, column in varying.items()}))
        if rest := listed[MOST_LISTED:]:
            self.add(Kind(kind.code, kind.severity, _MORE.en, _MORE.es), layer, count=len(rest), ids=some_of(rest))

    def extend(self, findings: Iterable[Finding]) -> None:
        for finding in findings:
            if not finding.file and (file := self.files.get(finding.layer)):
                finding = with_scope(finding._replace(file=file), scope_of(finding))
            self._found[finding] = None

    def codes(self) -> set[str]:
        return {finding.code for finding in self}

    @property
    def has_errors(self) -> bool:
        return any(finding.severity == "error" for finding in self)

    def refuse_if_errors(self) -> None:
        """Raise `InputError` if any error has been recorded: call it where going on would make no sense."""
        if self.has_errors:
            raise InputError(self)

    def to_frame(self) -> "pd.DataFrame":
        """The `findings` table, the gravest first."""
        import pandas as pd

        rows = sorted(self, key=lambda finding: SEVERITIES.index(finding.severity))
        return pd.DataFrame(rows, columns=Finding._fields).astype({"x": float, "y": float})


class FindingsAsWarnings(Findings):
    """For a caller that collects none: the first warning or repair of each kind becomes a Python warning."""

    def add(self, kind: Kind, *args: Any, **values: Any) -> None:
        is_first = kind.severity in ("warning", "repaired") and not any(found.code == kind.code for found in self)
        super().add(kind, *args, **values)
        if is_first:
            warnings.warn(f"[{kind.code}] {next(reversed(self._found)).describe()}", stacklevel=2)


def findings_from_frame(frame: "pd.DataFrame") -> list[Finding]:
    """The inverse of `Findings.to_frame`."""
    cells = frame[list(Finding._fields)].astype(object)
    return [Finding(*row) for row in cells.where(cells.notna(), None).itertuples(index=False)]


def _is_column(value: Any) -> bool:
    return isinstance(value, list) or getattr(value, "ndim", 0) > 0
