"""How a result table and its columns are declared, for the workbook, the report and the manual.

CSV files and map layers keep the English names.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace

import pandas as pd

from gridloss.text import Language, Text

# A plain `str` is shown as it is in both languages: a feeder's name, a symbol, a unit.
Words = Text | str


def say(words: Words, language: Language) -> str:
    return words(language) if isinstance(words, Text) else str(words)


@dataclass(frozen=True)
class Label:
    """A column or a chart's axis. `values` translates the codes that it holds, and gives their order in a legend.

    Without `decimals`, a number is shown with as many as its column needs. `meaning` is for the manual, where
    the name is not enough.
    """

    en: str
    es: str
    unit: Words = ""
    decimals: int | None = None
    values: Mapping[str, Text] = field(default_factory=dict)
    thousands: bool = True  # False for a year or a code
    meaning: str = ""

    def means(self, meaning: str) -> "Label":
        """The same label, with the meaning that it has in one table."""
        return replace(self, meaning=meaning)

    @property
    def text(self) -> Text:
        return Text(self.en, self.es)

    def name(self, language: Language) -> str:
        return self.es if language == "es" else self.en

    def header(self, language: Language) -> str:
        return f"{self.name(language)} ({say(self.unit, language)})" if self.unit else self.name(language)

    def value(self, code: object, language: Language) -> str:
        return say(code if isinstance(code, Text) else self.values.get(str(code), str(code)), language)


@dataclass(frozen=True)
class ResultTable:
    """A result table or map layer: its sheet's name (31 letters at most), its line in the index, and all its columns.

    The `optional` columns are there only in some studies.
    """

    title: Text
    about: Text
    columns: Mapping[str, Label] = field(default_factory=dict)
    optional: Collection[str] = ()


YES, NO = Text("Yes", "Sí"), Text("No", "No")
TOTAL = Text("Total", "Total")

MONTHS = tuple(
    map(
        Text,
        ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"),
        ("ene", "feb", "mar", "abr", "may", "jun", "jul", "ago", "sep", "oct", "nov", "dic"),
    )
)

LEVELS = {"mv": Text("MV", "MT"), "lv": Text("LV", "BT"), "drop": Text("Service drop", "Acometida")}

LOSS_CATEGORIES = {
    "mv_lines": Text("MV lines", "Líneas de MT"),
    "regulators": Text("Regulators", "Reguladores"),
    "transformers_no_load": Text("Transformers, no-load", "Transformadores, en vacío"),
    "transformers_load": Text("Transformers, load", "Transformadores, en carga"),
    "lv_lines": Text("LV lines", "Líneas de BT"),
    "service_drops": Text("Service drops", "Acometidas"),
    "meters": Text("Meters", "Medidores"),
}

COMMON = {
    "id": Label("Id", "Id", thousands=False),
    "feeder": Label("Feeder", "Alimentador"),
    "scenario": Label("Scenario", "Escenario"),
    "time": Label("Time", "Fecha y hora", meaning="The start of the hour"),
    "year": Label("Year", "Año", thousands=False),
    "month": Label("Month", "Mes"),
    "level": Label("Level", "Nivel", values=LEVELS),
    "customers": Label("Customers", "Clientes", decimals=0),
    "energy_kwh": Label("Energy", "Energía", "kWh", 0),
    "peak_kw": Label("Peak", "Máximo", "kW", 2),
    "kv": Label("Voltage", "Tensión", "kV", meaning="Nominal, between phases"),
    "feeders": Label("Feeders", "Alimentadores", decimals=0),
    "conductor": Label("Conductor", "Conductor"),
    "technology": Label("Technology", "Tecnología"),
    "v_min_pu": Label("Lowest voltage", "Tensión mínima", "pu", 4),
    "v_max_pu": Label("Highest voltage", "Tensión máxima", "pu", 4),
    "x": Label("Easting", "Este", "m", 0, thousands=False),
    "y": Label("Northing", "Norte", "m", 0, thousands=False),
}


def pick(names: str, labels: Mapping[str, Label] = COMMON, /, **own: Label) -> dict[str, Label]:
    """A table's columns, from their `names` with spaces between. Each label is its `own`, in `labels`, or `COMMON`."""
    known = {**COMMON, **labels, **own}
    return {name: known[name] for name in names.split()}


def label_of(column: object, labels: Mapping[str, Label]) -> Label:
    """The label of a column. One that has none is headed by its own name, which may be a `Text`."""
    if isinstance(column, Text):
        return Label(column.en, column.es)
    name = str(column)
    return labels.get(name) or COMMON.get(name) or Label(name, name)


def in_language(frame: pd.DataFrame, language: Language) -> pd.DataFrame:
    """Of each pair of columns such as `message` and `message_es`, the one in `language`, under the plain name."""
    pairs = {name: f"{name}_es" for name in frame.columns if f"{name}_es" in frame.columns}
    if not pairs:
        return frame
    chosen = frame.assign(**{name: frame[other] for name, other in pairs.items()}) if language == "es" else frame
    return chosen.drop(columns=list(pairs.values()))


def month_names(months: Iterable[tuple[int, int]]) -> list[Text]:
    return [Text(f"{MONTHS[month - 1].en} {year}", f"{MONTHS[month - 1].es} {year}") for year, month in months]
