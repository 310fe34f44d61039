"""The edition and the articles that a matrix follows, and the reading taken wherever the norm is open."""

from collections.abc import Iterable, Iterator
from datetime import date

import pandas as pd

from gridloss.analyses.fr.results import COLUMNS
from gridloss.analyses.fr.settings import DEFAULTS_2026, FrSettings
from gridloss.columns.results import Label
from gridloss.text import Text
from gridloss.write.report.blocks import Formula, Paragraph, Table

NORM = Text(
    "Chile's technical norm for the connection and operation of PMGD (NTCO), CNE, February 2026",
    "Norma Técnica de Conexión y Operación de PMGD (NTCO), CNE, febrero de 2026",
)
_SPAN = {"first_day": Label("First day", "Primer día"), "last_day": Label("Last day", "Último día")}
DEMAND = {
    "head_plus_generation": Text(
        "the head's power plus the PMGD's output", "la potencia de cabecera más la inyección de los PMGD"
    ),
    "flow_without_pmgd": Text(
        "the head's power in the flow without PMGD", "la potencia de cabecera del flujo sin PMGD"
    ),
}

_UNDER_2026 = Text(
    "Calculated under chapter 4 of {norm}, articles 4-1 to 4-10.",
    "Cálculo según el capítulo 4 de la {norm}, artículos 4-1 a 4-10.",
).fill(norm=NORM)
_UNDER_2019 = Text(
    "Calculated by the practice under the NTCO of July 2019, chapter 3. That is not the current norm, which is {norm}.",
    "Cálculo según la práctica de la NTCO de julio de 2019, capítulo 3. No es la norma vigente, que es la {norm}.",
).fill(norm=NORM)
_DEPARTS = Text(
    "{edition} The study departs from it in these keys of [fr]: {keys}.",
    "{edition} El estudio se aparta de ella en estas claves de [fr]: {keys}.",
)
_AS_THE_NORM = DEFAULTS_2026 | {"demand": "head_plus_generation", "min_plant_factor": 0.05, "min_days": 60}

_LIMITS = {
    "all_hours": Text(
        "The limits are the extremes of every valid hour. Hours with no generation count as G = 0, and add nothing to "
        "the sums.",
        "Los límites son los extremos de todas las horas válidas. Las horas sin generación cuentan como G = 0 y no "
        "aportan a las sumas.",
    ),
    "generating_hours": Text(
        "The limits are the extremes of the valid hours with generation only.",
        "Los límites son los extremos solo de las horas válidas con generación.",
    ),
}
_GMAX = {
    "authorised": Text(
        "Gmax reaches the sum of the plants' authorised powers, each limited by its cap for congestion, if any.",
        "Gmax alcanza la suma de las potencias autorizadas, cada una acotada por su límite por congestión, si lo "
        "tiene.",
    ),
    "records": Text("Gmax is the highest generation recorded.", "Gmax es la mayor generación registrada."),
}
_CREATED = {
    "technology": Text(
        "Each technology takes the share of G that it has in the 24 nearest real records, up to its power. Plants of "
        "one technology share by power.",
        "Cada tecnología toma la parte de G que tiene en los 24 registros reales más cercanos, hasta su potencia. Las "
        "centrales de una misma tecnología se reparten según su potencia.",
    ),
    "capacity": Text("The plants share G by their power.", "Las centrales se reparten G según su potencia."),
}
_REGULATORS = {
    "free": Text("Regulators may change step.", "Los reguladores pueden cambiar de paso."),
    "held": Text("Regulators keep their steps.", "Los reguladores mantienen sus pasos."),
}
_DEPTHS = {
    "mv": Text(
        "The losses are those of the MV network: distribution transformers are loads.",
        "Las pérdidas son las de la red de MT: los transformadores de distribución son cargas.",
    ),
    "transformers": Text(
        "The losses are those of the MV network and the distribution transformers.",
        "Las pérdidas son las de la red de MT y de los transformadores de distribución.",
    ),
    "lv": Text(
        "The losses are those of the MV network, the distribution transformers and the LV network.",
        "Las pérdidas son las de la red de MT, los transformadores de distribución y la red de BT.",
    ),
}
_HOURS = Text(
    "Left out are the hours listed as abnormal, those that lack a reading, and those with a head voltage under "
    "{v_pu:.2f} pu, taken as an abnormal state. The norm sets no threshold.",
    "Se excluyen las horas declaradas anormales, las que carecen de alguna lectura y las de tensión de cabecera menor "
    "que {v_pu:.2f} pu, que se toma como condición anormal. La norma no fija un umbral.",
)
_FLOWS = Text(
    "The flow is solved by phase. Loads are scaled until it meets the head's P, its Q if measured, and any meters "
    "along the feeder. They are then held for the flow without PMGD. {regulators} {depth}",
    "El flujo se resuelve por fase. Las cargas se escalan hasta igualar la P de cabecera, su Q si está medida, y los "
    "medidores que haya a lo largo del alimentador. Luego se mantienen en el flujo sin PMGD. {regulators} {depth}",
)
_PROJECTED = Text(
    "A projected plant that has begun to run enters with its readings from its first injection, and with its "
    "projection before. The head is matched with what it really injected.",
    "Una central proyectada que ya opera entra con sus lecturas desde su primera inyección, y antes con su proyección. "
    "La cabecera se ajusta con lo que realmente inyectó.",
)
_LEFT_OUT = Text(
    "Left out are mobile emergency units, and conventional plants with a plant factor under {least:.0%} in the year "
    "before: as stated, or else over the last twelve months of records, on the authorised power. Their output stays "
    "in both flows, and is in neither G nor D.",
    "Se excluyen los generadores de emergencia móvil y los convencionales con factor de planta menor que {least:.0%} "
    "en el año anterior: el indicado o, en su defecto, el de los últimos doce meses de registros, sobre la potencia "
    "autorizada. Su inyección permanece en ambos flujos y no entra en G ni en D.",
)
_INTERVALS = Text(
    "D is {demand}. An interval includes its lower limit, and the last one both. A window whose hours all have G = 0 "
    "is empty.",
    "D es {demand}. Cada intervalo incluye su límite inferior, y el último ambos. Una ventana que solo tiene horas con "
    "G = 0 se considera sin registros.",
)
_LEVELS = Text(
    "The k + 2 levels of G are the centres of equal parts of the interval. {shares}",
    "Los k + 2 niveles de G son los centros de partes iguales del intervalo. {shares}",
)
_FEW = Text(
    "With under {days:.0f} days of data, D may follow the design capacity (√3 · V · I at the head), and G the plants' "
    "total. Real records beyond those limits are not used.",
    "Con menos de {days:.0f} días de datos, D puede seguir la capacidad de diseño (√3 · V · I en cabecera) y G el "
    "total de las centrales. Los registros reales fuera de esos límites no se usan.",
)


def cited(*articles: str) -> Text:
    words = Text("{norm}, article {numbers}", "{norm}, artículo {numbers}")
    if len(articles) > 1:
        words = Text("{norm}, articles {numbers}", "{norm}, artículos {numbers}")
    return words.fill(norm=NORM, numbers=", ".join(articles))


def edition(settings: FrSettings) -> Paragraph:
    if settings.rules == "2019":
        return Paragraph(_UNDER_2019, "warning")
    if keys := [key for key, value in _AS_THE_NORM.items() if getattr(settings, key) != value]:
        return Paragraph(_DEPARTS.fill(edition=_UNDER_2026, keys=", ".join(keys)), "warning")
    return Paragraph(_UNDER_2026)


def assumptions(settings: FrSettings) -> Table:
    rows = [
        ("4-3", _GMAX[settings.generation_max]),
        ("4-3", _PROJECTED),
        ("4-4", _HOURS.fill(v_pu=settings.min_v_pu)),
        ("4-4", _FLOWS.fill(regulators=_REGULATORS[settings.regulators], depth=_DEPTHS[settings.depth])),
        ("4-6", _LIMITS[settings.limits]),
        ("4-6", _INTERVALS.fill(demand=DEMAND[settings.demand])),
        ("4-6", _LEFT_OUT.fill(least=settings.min_plant_factor)),
        ("4-7", _LEVELS.fill(shares=_CREATED[settings.created])),
        ("4-10", _FEW.fill(days=settings.min_days)),
    ]
    return Table(
        Text(
            "Assumptions, and the reading taken where the norm is open",
            "Supuestos y criterios donde la norma no precisa",
        ),
        pd.DataFrame(rows, columns=["article", "reading"]),
        {"article": COLUMNS["article"], "reading": Label("What was done", "Criterio")},
        note=Text("The articles are those of the NTCO of February 2026.", "Artículos de la NTCO de febrero de 2026."),
    )


def dates(rows: pd.DataFrame) -> Table:
    """`rows` are of `fr_dates`. Days are shown without an hour."""
    days = {name: rows[name].map(_day) for name in ("event_date", "date")}
    unused = {"plants": not rows["plants"].any(), "event_date": (rows["event"] == "yearly").all()}
    shown = rows.assign(**days).drop(columns=[name for name in unused if unused[name]])
    note = Text(
        "Periods are in working days, without Chile's national holidays (article 1-6). Each starts on the last day of "
        "the one before.",
        "Los plazos son de días hábiles, sin los feriados nacionales (artículo 1-6). Cada uno se cuenta desde el "
        "último día del anterior.",
    )
    labels = COLUMNS | {"plants": COLUMNS["plant"]}
    return Table(Text("Dates", "Plazos"), shown, labels, source="fr_dates", note=note)


def agreements(settings: FrSettings, plants: Iterable[str]) -> Iterator[Table]:
    stated = {name: settings.plant(name) for name in plants}
    rows = [
        (name, _day(own.loss_agreement_from), _day(own.loss_agreement_to))
        for name, own in stated.items()
        if own.has_agreement
    ]
    if rows:
        title = Text("Loss agreements, settled at FR = 1", "Acuerdos de pérdidas, que se liquidan con FR = 1")
        yield Table(title, pd.DataFrame(rows, columns=["plant", *_SPAN]), COLUMNS | _SPAN, note=cited("4-3"))


def matrices_applied(hourly: pd.DataFrame) -> Iterator[Table]:
    """`hourly` is `fr_hourly`. There is nothing to tell unless the matrices are dated."""
    if hourly["matrix_from"].notna().any():
        spans = hourly[hourly["fr"].notna()].groupby(["feeder", "matrix_from"], dropna=False, sort=False)["time"]
        rows = spans.agg(first_day="min", last_day="max").reset_index()
        shown = rows.assign(**{name: rows[name].map(_day) for name in ("matrix_from", *_SPAN)})
        title = Text("The days that each matrix settles", "Días que liquida cada matriz")
        yield Table(title, shown, COLUMNS | _SPAN, note=cited("4-5", "4-9"))


def _day(day: date | None) -> Text:
    if pd.isna(day):
        return Text("No limit", "Sin límite")
    return Text(f"{day:%Y-%m-%d}", f"{day:%d/%m/%Y}")


def matrix_formulas(settings: FrSettings) -> Iterator[Formula]:
    yield Formula(
        Text("Referencing factor of a window", "Factor de referenciación de una ventana"),
        "FR = 1 + Σ (ΔP₀ − ΔP₁) / Σ G",
        Text(
            "The sums run over the window's records. ΔP₁ is the losses with the PMGD, ΔP₀ those with the same loads "
            "and no PMGD, and G the PMGD's output. Demand D is {demand}.",
            "Las sumas recorren los registros de la ventana. ΔP₁ son las pérdidas con los PMGD, ΔP₀ las de las mismas "
            "cargas sin PMGD, y G la inyección de los PMGD. La demanda D es {demand}.",
        ).fill(demand=DEMAND[settings.demand]),
        cited("4-4", "4-6"),
    )
    yield Formula(
        Text("Created records", "Registros creados"),
        "D = (D₀ + D₁) / 2\nGₙ = G₀ + (n − ½) · (G₁ − G₀) / (k + 2),  n = 1 … k + 2",
        Text(
            "For a window from G₀ to G₁ and D₀ to D₁ with no real record, and k plants. Voltage, and the Q/P of the "
            "loads and of each plant, are those of the real records.",
            "Para una ventana de G₀ a G₁ y de D₀ a D₁ sin registros reales, con k centrales. La tensión y el Q/P de "
            "las cargas y de cada central son los de los registros reales.",
        ),
        cited("4-7"),
    )
