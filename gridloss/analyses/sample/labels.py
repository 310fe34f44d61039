"""The keys of `[sample]`, as a form names and explains them."""

from gridloss.analyses.sample.settings import SampleCategory, SampleSettings
from gridloss.settings.label import KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Sample for load research | Which customers to measure, by category and stratum, and when.",
    "Muestra de clientes | Qué clientes medir para caracterizar la carga, por categoría y estrato, y cuándo.",
)

LABELS: Labels = {
    SampleSettings: {
        "frame": KeyLabel(
            "Bills | A year of them, with a row for each customer.",
            "Facturación | La de un año, con una fila por cliente.",
            main=True,
        ),
        "confidence": KeyLabel(
            "Confidence | Of each category's mean bill.",
            "Confianza | Del consumo medio de cada categoría.",
            "pu",
            main=True,
        ),
        "precision": KeyLabel(
            "Precision | The relative error allowed in that mean.",
            "Precisión | El error relativo admitido en esa media.",
            "pu",
            main=True,
        ),
        "meters": KeyLabel(
            "Recorders | How many you have. If empty, as many as are needed.",
            "Registradores | Cuántos tiene. Si se deja vacío, los que hagan falta.",
            main=True,
        ),
        "months": KeyLabel(
            "Length of the field work | There is a warning if the recorders are too few for it.",
            "Duración del trabajo de campo | Hay una advertencia si los registradores no alcanzan.",
            Text("months", "meses"),
            main=True,
        ),
        "start": KeyLabel(
            "First day | With it, each measurement gets its dates.",
            "Primer día | Con él, cada medición recibe sus fechas.",
            main=True,
        ),
        "seed": KeyLabel("Seed | It decides the draw.", "Semilla | Decide el sorteo.", main=True),
        "substitutes": KeyLabel(
            "Substitutes | For each customer of the sample.", "Suplentes | Por cada cliente de la muestra."
        ),
        "min_fall": KeyLabel(
            "Gain from a further stratum | It must lower the coefficient of variation by this fraction.",
            "Mejora de un estrato más | Debe bajar el coeficiente de variación en esta fracción.",
            "pu",
        ),
        "code_prefix": KeyLabel(
            "Prefix of the codes | The company's letter, and then C.",
            "Prefijo de los códigos | La letra de la empresa, y luego C.",
        ),
        "code_first_month": KeyLabel(
            "First month of the codes | The calendar month that is 1 in them.",
            "Primer mes de los códigos | El mes del calendario que es 1 en ellos.",
        ),
        "recorders": KeyLabel(
            "Inventory of recorders | A table with their serial numbers.",
            "Inventario de registradores | Una tabla con sus números de serie.",
        ),
        "earlier": KeyLabel(
            "An earlier study | Its factors, to compare with.", "Un estudio anterior | Sus factores, para comparar."
        ),
        "categories": KeyLabel(
            "Categories | What you fix for one category.", "Categorías | Lo que usted fija para una categoría."
        ),
    },
    SampleCategory: {
        "variable": KeyLabel(
            "Stratify by | If empty, it follows from the category's data.",
            "Estratificar por | Si se deja vacío, se deduce de los datos de la categoría.",
            choices={
                "energy": Text("Energy", "Energía"),
                "demand": Text("Demand", "Demanda"),
                "nameplate": Text("Nameplate power", "Potencia de placa"),
            },
            main=True,
        ),
        "blocks": KeyLabel(
            "The tariff's blocks | Their limits in kWh a month, or in kW if by demand.",
            "Bloques de la tarifa | Sus límites en kWh al mes, o en kW si es por demanda.",
            main=True,
        ),
        "strata": KeyLabel(
            "Strata | From 4 to 10. If empty, as many as are worth while.",
            "Estratos | De 4 a 10. Si se deja vacío, los que valgan la pena.",
            main=True,
        ),
        "outsized": KeyLabel(
            "Outsized customers | All above this value are measured.",
            "Clientes atípicos | Se miden todos los que superan este valor.",
        ),
        "min_size": KeyLabel(
            "Smallest sample | The fewest customers to draw.",
            "Muestra mínima | La menor cantidad de clientes que se sortea.",
        ),
        "hourly": KeyLabel(
            "Hourly tariff | All its customers are taken. If empty, by the tariff's name.",
            "Tarifa horaria | Se toman todos sus clientes. Si se deja vacío, según el nombre de la tarifa.",
        ),
        "self_producer": KeyLabel(
            "Self-producers | Negative bills are allowed. If empty, by the tariff's name.",
            "Autoproductores | Se admiten consumos negativos. Si se deja vacío, según el nombre de la tarifa.",
        ),
    },
}
