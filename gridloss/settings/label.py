"""How a key of the study is named and explained to a user who fills in a form."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from gridloss.settings.base import Section
from gridloss.text import Text


@dataclass(frozen=True)
class KeyLabel:
    """`en` and `es` are each written "Label | Help". `choices` names the values of a key that has few.

    A form shows the `main` keys at once, and the others when asked.
    """

    en: str
    es: str
    unit: str | Text = ""
    _: KW_ONLY
    choices: Mapping[str, Text] = field(default_factory=dict)
    main: bool = False

    @property
    def title(self) -> Text:
        return Text(self.en.partition(" | ")[0], self.es.partition(" | ")[0])

    @property
    def help(self) -> Text:
        return Text(self.en.partition(" | ")[2], self.es.partition(" | ")[2])


# By the model that declares the keys, in the order in which a form shows them.
Labels = Mapping[type[Section], Mapping[str, KeyLabel]]

KWH_A_MONTH = Text("kWh/month", "kWh/mes")
