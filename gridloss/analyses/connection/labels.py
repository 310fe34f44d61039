"""The keys of `[connection]`, as a form names and explains them."""

from gridloss.analyses.connection.settings import ConnectionSettings, Substation
from gridloss.analyses.fr.labels import PLACE
from gridloss.settings.label import KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Connection study | The tests of Chile's norm for a PMGD, fault levels, and the room for a plant at each node.",
    "Estudio de conexión | Las verificaciones de la norma chilena para un PMGD, los niveles de falla y la capacidad "
    "de cada nodo.",
)

LABELS: Labels = {
    ConnectionSettings: {
        "kw": KeyLabel(
            "Size | The power to inject. What is empty here comes from the FR's applicant.",
            "Tamaño | La potencia que inyectará. Lo que aquí queda vacío se toma del solicitante del FR.",
            "kW",
            main=True,
        ),
        "technology": KeyLabel(
            "Technology | solar is studied in sun hours. Any other, by day and by night.",
            "Tecnología | solar se estudia en las horas de sol. Cualquier otra, de día y de noche.",
            main=True,
        ),
        "machine": KeyLabel(
            "Machine | If empty, an inverter if solar, and otherwise synchronous.",
            "Máquina | Si se deja vacía, un inversor si es solar, y si no, sincrónica.",
            choices={
                "inverter": Text("Inverter", "Inversor"),
                "synchronous": Text("Synchronous", "Sincrónica"),
                "induction": Text("Induction", "De inducción"),
                "doubly_fed": Text("Doubly fed", "Doblemente alimentada"),
            },
            main=True,
        ),
        "density": KeyLabel(
            "Density of the network | It sets the voltage band: ±6 % if high or medium, otherwise ±8 %.",
            "Densidad de la red | Fija la banda de tensión: ±6 % si es alta o media, y si no ±8 %.",
            choices={
                "high": Text("High", "Alta"),
                "medium": Text("Medium", "Media"),
                "low": Text("Low", "Baja"),
                "very_low": Text("Very low", "Muy baja"),
            },
            main=True,
        ),
        **PLACE,
        "hosting": KeyLabel(
            "Hosting map | The room for a plant at each node.",
            "Mapa de capacidad | La capacidad disponible para una central en cada nodo.",
            main=True,
        ),
        "id": KeyLabel("Name | In the tables and the report.", "Nombre | En las tablas y el informe."),
        "installed_kw": KeyLabel(
            "Installed power | If empty, the power to inject.",
            "Potencia instalada | Si se deja vacía, la que inyectará.",
            "kW",
        ),
        "installed_kva": KeyLabel(
            "Rating of the machines | It feeds a fault. If empty, the installed power over the power factor.",
            "Potencia aparente de las máquinas | Alimenta una falla. Si se deja vacía, la potencia instalada sobre el "
            "factor de potencia.",
            "kVA",
        ),
        "storage": KeyLabel(
            "Storage | The plant has batteries or other storage.",
            "Almacenamiento | La central tiene baterías u otro almacenamiento.",
        ),
        "blocks": KeyLabel(
            "Time blocks | Those in which it injects. They must follow one another (3-29).",
            "Bloques horarios | Aquellos en que inyecta. Deben ser contiguos (3-29).",
            choices={f"B{number}": Text(f"B{number}", f"B{number}") for number in range(1, 7)},
        ),
        "region": KeyLabel(
            "Region | For the sun hours. If empty, by the latitude.",
            "Zona | Para las horas de sol. Si se deja vacía, según la latitud.",
            choices={"north": Text("North", "Norte"), "centre_south": Text("Centre and south", "Centro y sur")},
        ),
        "head_v_pu": KeyLabel(
            "Voltage at the head | The published one. If empty, the mean of its readings, or the source's.",
            "Tensión de cabecera | La publicada. Si se deja vacía, la media de sus lecturas, o la de la fuente.",
            "pu",
        ),
        "extremely_inverse": KeyLabel(
            "Extremely inverse curves | Whether the main feeder has such curves, or coordinated fuses.",
            "Curvas extremadamente inversas | Si la troncal tiene esas curvas, o fusibles coordinados.",
        ),
        "substation": KeyLabel(
            "Primary transformer | To test the reverse flow through it (3-34).",
            "Transformador de la subestación primaria | Para verificar el flujo inverso por él (3-34).",
        ),
    },
    Substation: {
        "mva": KeyLabel("Rating | That of the transformer.", "Capacidad | La del transformador.", "MVA", main=True),
        "feeders": KeyLabel(
            "Feeders | The study's that it supplies, separated by semicolons.",
            "Alimentadores | Los del estudio que alimenta, separados por punto y coma.",
            main=True,
        ),
        "other_min_day_kw": KeyLabel(
            "Other demand by day | The least, on its feeders that are not in the study.",
            "Otra demanda de día | La mínima, en sus alimentadores que no están en el estudio.",
            "kW",
        ),
        "other_min_night_kw": KeyLabel(
            "Other demand by night | The least, on those feeders.",
            "Otra demanda de noche | La mínima, en esos alimentadores.",
            "kW",
        ),
        "other_solar_kw": KeyLabel(
            "Other solar plants | On those feeders.", "Otras centrales solares | En esos alimentadores.", "kW"
        ),
        "other_non_solar_kw": KeyLabel(
            "Other plants, not solar | On those feeders.", "Otras centrales, no solares | En esos alimentadores.", "kW"
        ),
    },
}
