"""How a quantity of the model, its usual range, and the likely causes of leaving it are described."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from math import inf, isnan
from typing import NamedTuple

from gridloss.findings import Kind
from gridloss.text import Text

ANY = (-inf, inf)

_CHECK_MODEL = Text("Check those data in the model's file.", "Revise esos datos en el archivo del modelo.")
_IN_MODEL = Text(
    "Check the unit in the model's file: the values would be usual if multiplied by {factor:,g}.",
    "Revise la unidad en el archivo del modelo: los valores serían usuales multiplicados por {factor:,g}.",
)
_SOME_ROWS = Text(
    "The other rows are usual, so these may be in another unit: if so, multiply them by {factor:,g} in the file.",
    "Las demás filas son usuales, así que estas pueden estar en otra unidad: si es así, multiplíquelas por "
    "{factor:,g} en el archivo.",
)


@dataclass(frozen=True)
class Cause:
    """One kind of mistake. Its findings have the code `<name>_unusual`, or `<name>_implausible` if they are grave."""

    name: str
    about: Text
    grave_code: str = ""

    @cached_property
    def unusual(self) -> Kind:
        return self._kind(f"{self.name}_unusual", grave=False)

    @cached_property
    def implausible(self) -> Kind:
        return self._kind(self.grave_code or f"{self.name}_implausible", grave=True)

    def _kind(self, code: str, grave: bool) -> Kind:
        en, es = (f"{about}. {{what}} {{advice}}" for about in (self.about.en, self.about.es))
        return Kind(code, "warning", en, es, grave=grave)


class Remedy(NamedTuple):
    """What to do if the true value is `factor` times the one that was read.

    One that proposes a unit has the `section` of the study, the `column`, and the `unit` that it would have if it was
    read in our own.
    """

    factor: float
    advice: Text
    section: str = ""
    column: str = ""
    unit: str = ""


@dataclass(frozen=True)
class Quantity:
    """A value outside `usual` gets a warning, and one outside `possible` a grave one, if the quantity has a `cause`.

    - `source` is the key, in `ranges.SOURCES`, of what the ranges rest on.
    - `layer` is where the mistake is likeliest to be.
    - `remedies` are tried in order, and the first that would make the value usual is proposed. Failing that, the
      advice is `if_low` or `if_high`.
    - `unless` names the causes, and the codes of other findings, that would explain it.
    - `of_elements` marks a quantity of single elements, and `is_fact` one whose number is not worth showing.
    """

    label: Text
    unit: str = ""
    usual: tuple[float, float] = ANY
    possible: tuple[float, float] = ANY
    _: KW_ONLY
    source: str = ""
    cause: Cause | None = None
    layer: str = ""
    remedies: tuple[Remedy, ...] = ()
    if_low: Text | None = None
    if_high: Text | None = None
    unless: tuple[str, ...] = ()
    of_elements: bool = False
    is_fact: bool = False

    @property
    def is_shown(self) -> bool:
        """Whether it has a row in the inventory."""
        return not (self.of_elements or self.is_fact)

    def is_usual(self, value: float) -> bool:
        return isnan(value) or self.usual[0] <= value <= self.usual[1]

    def is_possible(self, value: float) -> bool:
        return isnan(value) or self.possible[0] <= value <= self.possible[1]

    def excess(self, value: float) -> float:
        """How far outside the usual range."""
        return max(self.usual[0] - value, value - self.usual[1])

    def advice(self, value: float, is_exception: bool = False, is_in_model: bool = False) -> Text:
        """The remedies are for a whole column, and would spoil the rows that are right beside an exception.

        A value that `is_in_model` came from a whole model's file, which has no columns for the study to set.
        """
        for remedy in self.remedies:
            if self.is_usual(value * remedy.factor):
                if is_in_model:
                    return _IN_MODEL.fill(factor=remedy.factor)
                return _SOME_ROWS.fill(factor=remedy.factor) if is_exception else remedy.advice
        advice = (self.if_low if value < self.usual[0] else self.if_high) or self.if_low or self.if_high
        assert advice is not None
        is_about_layers = "[network." in advice.en or "`no_load_w`" in advice.en
        return _CHECK_MODEL if is_in_model and is_about_layers else advice
