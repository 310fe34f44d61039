"""The keys of `[fr]`, as a form names and explains them."""

from gridloss.analyses.fr.settings import (
    Applicant,
    Apply,
    Downstream,
    Event,
    FrSettings,
    MatrixSource,
    Output,
    PlantSettings,
)
from gridloss.settings.label import KeyLabel, Labels
from gridloss.settings.labels import DEPTHS
from gridloss.text import Text

SECTION = KeyLabel(
    "Referencing factors (FR) | Chile's FR matrix for each feeder with a PMGD, and an applicant's FR.",
    "Factores de referenciación (FR) | La matriz de FR de cada alimentador con PMGD en Chile, y el FR de un "
    "solicitante.",
)
# What the app writes in a new section, as `init` does.
START = {"rules": "2026"}

_DEMANDS = {
    "head_plus_generation": Text("Head plus generation", "Cabecera más generación"),
    "flow_without_pmgd": Text("Head without PMGD", "Cabecera sin PMGD"),
}

PLACE = {
    "node": KeyLabel(
        "Node | Where it connects. Or give its coordinates.",
        "Nodo | Donde se conecta. O indique sus coordenadas.",
        main=True,
    ),
    "feeder": KeyLabel("Feeder | Only this one is searched.", "Alimentador | Se busca solo en este."),
    "x": KeyLabel("X | In the layers' reference system.", "X | En el sistema de referencia de las capas."),
    "y": KeyLabel("Y | In the layers' reference system.", "Y | En el sistema de referencia de las capas."),
    "latitude": KeyLabel("Latitude | Negative in the south.", "Latitud | Negativa en el sur.", "°", main=True),
    "longitude": KeyLabel("Longitude | Negative in the west.", "Longitud | Negativa en el oeste.", "°", main=True),
}

LABELS: Labels = {
    FrSettings: {
        "rules": KeyLabel(
            "Rules | The edition of Chile's norm (NTCO). It sets the defaults of other settings.",
            "Reglas | La edición de la norma chilena (NTCO). Fija los valores por omisión de otros ajustes.",
            choices={"2019": Text("NTCO 2019", "NTCO 2019"), "2026": Text("NTCO 2026", "NTCO 2026")},
            main=True,
        ),
        "depth": KeyLabel(
            "Losses that count | How far down the network is solved.",
            "Pérdidas que cuentan | Hasta dónde se resuelve la red.",
            choices=DEPTHS,
            main=True,
        ),
        "design_a": KeyLabel(
            "Design capacity | It sets the limits where records are few. One value, or by feeder: Campo = 250; Villa "
            "= 300.",
            "Capacidad de diseño | Fija los límites si hay pocos registros. Un valor, o por alimentador: Campo = 250; "
            "Villa = 300.",
            "A",
            main=True,
        ),
        "applicant": KeyLabel(
            "Applicant | A plant that asks to connect: its FR, and its effect on the others.",
            "Solicitante | Una central que pide conectarse: su FR y su efecto en las demás.",
            main=True,
        ),
        "plants": KeyLabel(
            "Plants | What the norm asks about a plant, beyond its row in the layer.",
            "Centrales | Lo que la norma pide de una central, además de su fila en la capa.",
            main=True,
        ),
        "design_kw": KeyLabel(
            "Design capacity as power | In place of the current.",
            "Capacidad de diseño en potencia | En lugar de la corriente.",
            "kW",
        ),
        "demand": KeyLabel("Demand, D | How it is defined.", "Demanda, D | Cómo se define.", choices=_DEMANDS),
        "limits": KeyLabel(
            "Hours that set the limits | Among the valid ones.",
            "Horas que fijan los límites | Entre las válidas.",
            choices={
                "generating_hours": Text("Those with generation", "Las que tienen generación"),
                "all_hours": Text("All", "Todas"),
            },
        ),
        "generation_max": KeyLabel(
            "Highest generation | Whether it is raised to the authorised power.",
            "Generación máxima | Si se eleva a la potencia autorizada.",
            choices={
                "records": Text("The recorded one", "La registrada"),
                "authorised": Text("The authorised one", "La autorizada"),
            },
        ),
        "created": KeyLabel(
            "Created records | How the plants share a created generation.",
            "Registros creados | Cómo se reparten las centrales una generación creada.",
            choices={
                "capacity": Text("By capacity", "Por capacidad"),
                "technology": Text("By technology", "Por tecnología"),
            },
        ),
        "regulators": KeyLabel(
            "Regulators | What they do in the flow without PMGD.",
            "Reguladores | Qué hacen en el flujo sin PMGD.",
            choices={
                "free": Text("They act again", "Actúan de nuevo"),
                "held": Text("They keep their steps", "Mantienen sus pasos"),
            },
        ),
        "min_v_pu": KeyLabel(
            "Lowest head voltage | Hours below it are left out as abnormal.",
            "Tensión mínima de cabecera | Las horas por debajo se excluyen como anormales.",
            "pu",
        ),
        "min_plant_factor": KeyLabel(
            "Lowest plant factor | Conventional plants below it in the year before are left out (4-6).",
            "Factor de planta mínimo | Se excluyen las centrales convencionales que quedaron por debajo el año "
            "anterior (4-6).",
            "pu",
        ),
        "min_days": KeyLabel(
            "Fewest records | With fewer days' worth of valid hours, the limits are set as below (4-10).",
            "Mínimo de registros | Con menos días de horas válidas, los límites se fijan como se indica abajo (4-10).",
            Text("days", "días"),
        ),
        "fallback": KeyLabel(
            "With too few records | Which limits come from the design capacity and the plants' total.",
            "Con pocos registros | Qué límites salen de la capacidad de diseño y del total de las centrales.",
            choices={
                "demand": Text("Those of demand", "Los de demanda"),
                "generation": Text("Those of generation", "Los de generación"),
                "both": Text("Both", "Ambos"),
                "none": Text("Neither", "Ninguno"),
            },
        ),
        "calculate": KeyLabel(
            "Calculate the matrix | If off, a published matrix is only applied.",
            "Calcular la matriz | Si se apaga, solo se aplica una matriz publicada.",
        ),
        "published": KeyLabel(
            "Published matrices | Calculated earlier, or by someone else.",
            "Matrices publicadas | Calculadas antes, o por otra persona.",
        ),
        "apply": KeyLabel(
            "Apply a matrix | Refers each plant's injections, and values them.",
            "Aplicar una matriz | Refiere las inyecciones de cada central, y las valoriza.",
        ),
        "events": KeyLabel(
            "Events | What calls for an update of the matrix.", "Eventos | Lo que obliga a actualizar la matriz."
        ),
        "downstream": KeyLabel(
            "Downstream feeders | Another company's feeders that hang from yours, by name.",
            "Alimentadores aguas abajo | Los de otra empresa que cuelgan de los suyos, por nombre.",
        ),
    },
    Output: {
        "shape": KeyLabel(
            "Output | A stated shape. Or give a series, or a plant that it is like.",
            "Inyección | Una forma dada. O indique una serie, o una central a la que se parece.",
            choices={"solar": Text("Solar, with no clouds", "Solar, sin nubes"), "flat": Text("Flat", "Plana")},
            main=True,
        ),
        "plant_factor": KeyLabel(
            "Plant factor | The shape is scaled to this yearly mean.",
            "Factor de planta | La forma se escala a esta media anual.",
            "pu",
        ),
        "like": KeyLabel(
            "Like the plant | An existing one, whose output is scaled to this one's size.",
            "Como la central | Una existente, cuya inyección se escala al tamaño de esta.",
        ),
        "series": KeyLabel(
            "Series | Its power through time. It is not scaled.",
            "Serie | Su potencia a lo largo del tiempo. No se escala.",
        ),
        "typical_year": KeyLabel(
            "Typical year | The series is a year from a yield study, of any date.",
            "Año típico | La serie es un año de un estudio de producción, de cualquier fecha.",
        ),
        "power_factor": KeyLabel(
            "Power factor | Negative if it absorbs reactive power. If empty, its own, or 1.",
            "Factor de potencia | Negativo si absorbe reactivos. Si se deja vacío, el suyo, o 1.",
        ),
    },
    Applicant: {
        "kw": KeyLabel("Size | The power to inject.", "Tamaño | La potencia que inyectará.", "kW", main=True),
        "technology": KeyLabel(
            "Technology | Such as solar, wind, hydro or diesel.",
            "Tecnología | Como solar, eólica, hidráulica o diésel.",
            main=True,
        ),
        **PLACE,
        "id": KeyLabel("Name | In the tables and the report.", "Nombre | En las tablas y el informe."),
        "max_v_pu": KeyLabel(
            "Highest voltage | A higher one is an overvoltage.", "Tensión máxima | Una mayor es una sobretensión.", "pu"
        ),
        "min_v_pu": KeyLabel(
            "Lowest voltage | If empty, as far below 1 as the highest is above it.",
            "Tensión mínima | Si se deja vacía, tan por debajo de 1 como la máxima está por encima.",
            "pu",
        ),
        "siting": KeyLabel(
            "Try every node | A map of the FR at each three-phase MV node. The place is then optional.",
            "Probar cada nodo | Un mapa del FR en cada nodo trifásico de MT. La ubicación es entonces opcional.",
        ),
        "sizes_kw": KeyLabel(
            "Sizes to try | If empty, eight, from a tenth of its size to twice it.",
            "Tamaños que se prueban | Si se deja vacío, ocho, desde un décimo de su tamaño hasta el doble.",
            "kW",
        ),
    },
    PlantSettings: {
        "projected": KeyLabel(
            "Projected | It has no records for all or part of the period (4-3).",
            "Proyectada | No tiene registros en todo el período o en parte de él (4-3).",
            main=True,
        ),
        "loss_agreement": KeyLabel(
            "Loss agreement | It stays in the matrix, and is settled at FR = 1 (4-3).",
            "Acuerdo de pérdidas | Sigue en la matriz, y se liquida con FR = 1 (4-3).",
            main=True,
        ),
        "loss_agreement_from": KeyLabel("Agreement from | Its first day.", "Acuerdo desde | Su primer día."),
        "loss_agreement_to": KeyLabel("Agreement until | Its last day.", "Acuerdo hasta | Su último día."),
        "congestion_kw": KeyLabel(
            "Cap for congestion | It replaces the plant's size in the limits (4-3).",
            "Límite por congestión | Reemplaza el tamaño de la central en los límites (4-3).",
            "kW",
        ),
        "mobile": KeyLabel(
            "Mobile emergency unit | It has no FR, and stays in both flows (4-6).",
            "Unidad móvil de emergencia | No tiene FR, y queda en ambos flujos (4-6).",
        ),
        "conventional": KeyLabel(
            "Conventional | If empty, by its technology.", "Convencional | Si se deja vacío, según su tecnología."
        ),
        "last_year_plant_factor": KeyLabel(
            "Last year's plant factor | As the distributor publishes it.",
            "Factor de planta del año anterior | Como lo publica la distribuidora.",
            "pu",
        ),
        "capacity_kw": KeyLabel(
            "Capacity paid for | It is referred by the FR of the peak hours.",
            "Potencia remunerada | Se refiere con el FR de las horas de punta.",
            "kW",
        ),
        "feeder": KeyLabel(
            "Feeder | For applying several matrices with no network.",
            "Alimentador | Para aplicar varias matrices sin una red.",
        ),
    },
    MatrixSource: {
        "feeder": KeyLabel(
            "Feeder | If the file does not say.", "Alimentador | Si el archivo no lo indica.", main=True
        ),
        "valid_from": KeyLabel("In force from | Its first day.", "Vigente desde | Su primer día.", main=True),
        "valid_to": KeyLabel("In force until | Its last day.", "Vigente hasta | Su último día.", main=True),
        "event": KeyLabel(
            "Date of the event | That which called for it, in place of its first day.",
            "Fecha del evento | El que la motivó, en lugar de su primer día.",
        ),
        "generation_kw": KeyLabel(
            "Limits of generation | The least and the greatest, such as 0; 3000.",
            "Límites de generación | El mínimo y el máximo, como 0; 3000.",
            "kW",
        ),
        "demand_kw": KeyLabel(
            "Limits of demand | The least and the greatest, such as 141; 5797.",
            "Límites de demanda | El mínimo y el máximo, como 141; 5797.",
            "kW",
        ),
        "demand": KeyLabel(
            "Demand, D | How that matrix defines it.", "Demanda, D | Cómo la define esa matriz.", choices=_DEMANDS
        ),
        "plants": KeyLabel(
            "Plants | Those that it covers, separated by semicolons.",
            "Centrales | Las que cubre, separadas por punto y coma.",
        ),
    },
    Apply: {
        "matrix": KeyLabel(
            "Matrix | If empty, the published one, if there is one.",
            "Matriz | Si se deja vacía, la publicada, si la hay.",
            choices={
                "published": Text("The published one", "La publicada"),
                "calculated": Text("The calculated one", "La calculada"),
            },
            main=True,
        ),
        "price_per_mwh": KeyLabel(
            "Price of energy | One for all hours. Or give a file of prices.",
            "Precio de la energía | Uno para todas las horas. O indique un archivo de precios.",
            "/MWh",
            main=True,
        ),
        "currency": KeyLabel(
            "Currency | A label for the amounts of money.", "Moneda | Un rótulo para los montos.", main=True
        ),
        "prices": KeyLabel("Prices | Of energy, through time.", "Precios | De la energía, a lo largo del tiempo."),
        "price_per_kw": KeyLabel(
            "Price of capacity | It values the capacity that is referred.",
            "Precio de la potencia | Valoriza la potencia referida.",
            "/kW",
        ),
        "peak_hours": KeyLabel(
            "Peak hours | Those whose FR refers capacity.", "Horas de punta | Aquellas cuyo FR refiere la potencia."
        ),
        "head": KeyLabel(
            "Feeder heads | If empty, the study's measurements.",
            "Cabeceras | Si se deja vacío, las mediciones del estudio.",
        ),
        "generation": KeyLabel(
            "Generation | If empty, the study's measurements.",
            "Generación | Si se deja vacío, las mediciones del estudio.",
        ),
    },
    Event: {
        "date": KeyLabel("Date | When it happened.", "Fecha | Cuándo ocurrió.", main=True),
        "kind": KeyLabel(
            "Kind | What happened.",
            "Tipo | Qué ocurrió.",
            choices={
                "topology": Text("The topology changed", "Cambió la topología"),
                "joined": Text("A plant joined", "Ingresó una central"),
                "left": Text("A plant left", "Salió una central"),
                "demand": Text("Demand changed", "Cambió la demanda"),
            },
            main=True,
        ),
        "feeder": KeyLabel(
            "Feeder | If empty, every one that has a matrix.",
            "Alimentador | Si se deja vacío, todos los que tienen una matriz.",
            main=True,
        ),
    },
    Downstream: {
        "node": KeyLabel("Node | The one that it hangs from.", "Nodo | Aquel del que cuelga.", main=True),
        "feeder": KeyLabel(
            "Upstream feeder | If several have a node of that name.",
            "Alimentador aguas arriba | Si varios tienen un nodo con ese nombre.",
            main=True,
        ),
        "replaces": KeyLabel(
            "It replaces | The customer or transformer that stands for it upstream, if any.",
            "Reemplaza a | El cliente o transformador que lo representa aguas arriba, si lo hay.",
            main=True,
        ),
    },
}
