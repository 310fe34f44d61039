"""The keys of `[campaign]`, as a form names and explains them."""

from gridloss.analyses.campaign.settings import Bands, CampaignSettings, TechnicalLoss, Validation
from gridloss.settings.label import KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Load research | Validates a campaign's readings, and expands them to curves and tariff factors.",
    "Caracterización de la carga | Valida las lecturas de una campaña, y las expande a curvas y factores tarifarios.",
)

LABELS: Labels = {
    CampaignSettings: {
        "readings": KeyLabel(
            "Readings | Of the measured customers, at steps of 15 minutes or less.",
            "Lecturas | De los clientes medidos, cada 15 minutos o menos.",
            main=True,
        ),
        "customers": KeyLabel(
            "Measured customers | Their category and stratum. If empty, the study's sample.",
            "Clientes medidos | Su categoría y su estrato. Si se deja vacío, la muestra del estudio.",
            main=True,
        ),
        "strata": KeyLabel(
            "Strata | The population of each. If empty, the study's sample.",
            "Estratos | La población de cada uno. Si se deja vacío, la muestra del estudio.",
            main=True,
        ),
        "base_madre": KeyLabel(
            "Base de Datos Madre | That of an earlier run, alone or with new readings.",
            "Base de Datos Madre | La de una ejecución anterior, sola o con lecturas nuevas.",
            main=True,
        ),
        "input": KeyLabel(
            "Power into the network | It sets the MV peak, and heads the balance.",
            "Potencia ingresada a la red | Fija la punta de MT, y encabeza el balance.",
            main=True,
        ),
        "confidence": KeyLabel("Confidence | Of the factors.", "Confianza | De los factores.", "pu", main=True),
        "precision": KeyLabel(
            "Precision | The relative error allowed in each factor.",
            "Precisión | El error relativo admitido en cada factor.",
            "pu",
            main=True,
        ),
        "lv_input": KeyLabel(
            "Power into the LV network | It sets the LV peak.",
            "Potencia ingresada a la red de BT | Fija la punta de BT.",
        ),
        "use_period": KeyLabel(
            "Only the study's period | The measurements outside it are left out.",
            "Solo el período del estudio | Se omiten las mediciones que quedan fuera de él.",
        ),
        "half_holidays": KeyLabel(
            "Half holidays | Dates that count as Saturdays, such as 2025-12-24; 2025-12-31.",
            "Medios feriados | Fechas que cuentan como sábado, como 2025-12-24; 2025-12-31.",
        ),
        "reassign": KeyLabel(
            "Reassign strata | A measurement moves to the stratum that fits what it used.",
            "Reasignar estratos | Una medición pasa al estrato que corresponde a lo que consumió.",
        ),
        "lamp_hours": KeyLabel(
            "Hours of lighting a day | For a lamp's nameplate energy.",
            "Horas de alumbrado al día | Para la energía de placa de una luminaria.",
            "h",
        ),
        "period_weeks": KeyLabel(
            "Length of the campaign | If empty, that of the period or of the measurements.",
            "Duración de la campaña | Si se deja vacía, la del período o la de las mediciones.",
            Text("weeks", "semanas"),
        ),
        "resamples": KeyLabel(
            "Resamples | The repetitions behind each factor's resampled interval.",
            "Remuestreos | Las repeticiones con que se calcula el intervalo de cada factor.",
        ),
        "earlier": KeyLabel(
            "An earlier study | Its factors, to compare with. If empty, the sample's.",
            "Un estudio anterior | Sus factores, para comparar. Si se deja vacío, el de la muestra.",
        ),
        "repeats": KeyLabel(
            "New visits already planned | The tables of new visits from earlier runs.",
            "Nuevas visitas ya programadas | Las tablas de nuevas visitas de ejecuciones anteriores.",
        ),
        "repeat_from": KeyLabel(
            "First day for new visits | If empty, the day after the last reading.",
            "Primer día de las nuevas visitas | Si se deja vacío, el día siguiente a la última lectura.",
        ),
        "bands": KeyLabel(
            "Time bands | The other hours are intermediate.", "Bandas horarias | Las demás horas son intermedias."
        ),
        "technical_loss": KeyLabel(
            "Technical losses | For the period's balance.", "Pérdidas técnicas | Para el balance del período."
        ),
        "validation": KeyLabel(
            "Validation | The limits on a measured week. What is empty takes the tariff's default.",
            "Validación | Los límites de una semana medida. Lo que se deja vacío toma el valor propio de la tarifa.",
        ),
        "categories": KeyLabel(
            "Validation by category | The same limits, for one category.",
            "Validación por categoría | Los mismos límites, para una categoría.",
        ),
    },
    Bands: {
        "peak": KeyLabel(
            "Peak | One range or more, such as 18:00-22:00.", "Punta | Uno o más tramos, como 18:00-22:00.", main=True
        ),
        "valley": KeyLabel(
            "Valley | One range or more, such as 22:00-06:00.", "Valle | Uno o más tramos, como 22:00-06:00.", main=True
        ),
    },
    TechnicalLoss: {
        "mv": KeyLabel(
            "MV | As a fraction of the energy input.", "MT | Como fracción de la energía ingresada.", "pu", main=True
        ),
        "lv": KeyLabel(
            "LV | As a fraction of the energy input.", "BT | Como fracción de la energía ingresada.", "pu", main=True
        ),
    },
    Validation: {
        "max_zero_run": KeyLabel(
            "Zeros in a row | The most, in quarter hours.", "Ceros seguidos | El máximo, en cuartos de hora.", main=True
        ),
        "max_zeros": KeyLabel(
            "Zeros in a week | The most, in quarter hours.",
            "Ceros en una semana | El máximo, en cuartos de hora.",
            main=True,
        ),
        "max_missing": KeyLabel(
            "Missing readings | The most, in quarter hours.",
            "Lecturas faltantes | El máximo, en cuartos de hora.",
            main=True,
        ),
        "max_spike": KeyLabel(
            "Spike | The limit on the largest reading over the eighth largest.",
            "Pico | El límite de la mayor lectura dividida por la octava mayor.",
        ),
        "min_load_factor": KeyLabel(
            "Lowest load factor | A week below it is not valid.",
            "Factor de carga mínimo | Una semana por debajo no es válida.",
            "pu",
        ),
        "max_load_factor": KeyLabel(
            "Highest load factor | A week above it is not valid.",
            "Factor de carga máximo | Una semana por encima no es válida.",
            "pu",
        ),
        "self_producer": KeyLabel(
            "Self-producers | Negative readings are allowed.", "Autoproductores | Se admiten lecturas negativas."
        ),
        "weeks": KeyLabel(
            "Weeks of each customer | Which of the valid ones count.",
            "Semanas de cada cliente | Cuáles de las válidas cuentan.",
            choices={
                "all": Text("All", "Todas"),
                "first": Text("The first", "La primera"),
                "mean": Text("Their mean", "Su promedio"),
            },
        ),
    },
}
