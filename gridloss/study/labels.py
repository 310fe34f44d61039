"""The keys at the top of a study, as a form names and explains them."""

from gridloss.settings.label import KeyLabel, Labels
from gridloss.study.model import Study
from gridloss.text import Text

SECTION = KeyLabel(
    "General | The study's name, language and country.", "General | El nombre, el idioma y el país del estudio."
)

_COUNTRIES = {
    "AR": Text("Argentina", "Argentina"),
    "BO": Text("Bolivia", "Bolivia"),
    "BR": Text("Brazil", "Brasil"),
    "BZ": Text("Belize", "Belice"),
    "CL": Text("Chile", "Chile"),
    "CO": Text("Colombia", "Colombia"),
    "CR": Text("Costa Rica", "Costa Rica"),
    "DO": Text("Dominican Republic", "República Dominicana"),
    "EC": Text("Ecuador", "Ecuador"),
    "GT": Text("Guatemala", "Guatemala"),
    "HN": Text("Honduras", "Honduras"),
    "MX": Text("Mexico", "México"),
    "NI": Text("Nicaragua", "Nicaragua"),
    "PA": Text("Panama", "Panamá"),
    "PE": Text("Peru", "Perú"),
    "PY": Text("Paraguay", "Paraguay"),
    "SV": Text("El Salvador", "El Salvador"),
    "UY": Text("Uruguay", "Uruguay"),
    "VE": Text("Venezuela", "Venezuela"),
}

LABELS: Labels = {
    Study: {
        "name": KeyLabel("Name | The report's title.", "Nombre | El título del informe.", main=True),
        "language": KeyLabel(
            "Language of the results | That of the report and the workbook.",
            "Idioma de los resultados | El del informe y el libro.",
            choices={"en": Text("English", "Inglés"), "es": Text("Spanish", "Español")},
            main=True,
        ),
        "country": KeyLabel(
            "Country | It sets the frequency, the usual LV system, the holidays and the time zone.",
            "País | Fija la frecuencia, el sistema usual de BT, los feriados y la zona horaria.",
            choices=_COUNTRIES,
            main=True,
        ),
        "accept": KeyLabel(
            "Accepted warnings | Those that you found to be true of the real network. They leave the verdict.",
            "Advertencias aceptadas | Las que usted comprobó que son ciertas en la red real. Salen del veredicto.",
        ),
        "map": KeyLabel(
            "Background map | Offered beside each map. Nothing is loaded until you turn it on.",
            "Mapa de fondo | Se ofrece junto a cada mapa. No se carga nada hasta que usted lo enciende.",
        ),
        "format": KeyLabel(
            "Format | The version of the study's format.", "Formato | La versión del formato del estudio."
        ),
        "period": KeyLabel(
            "Period | The days that are studied, hour by hour.", "Período | Los días que se estudian, hora por hora."
        ),
        "network": KeyLabel(
            "Network | How the network is joined and solved.", "Red | Cómo se une y se resuelve la red."
        ),
        "demand": KeyLabel(
            "Demand | How bills become hourly loads.", "Demanda | Cómo las facturas se convierten en cargas horarias."
        ),
        "measurements": KeyLabel(
            "Measurements | What was metered. The loads are matched to it.",
            "Mediciones | Lo que se midió. Las cargas se ajustan a ello.",
        ),
    },
}
