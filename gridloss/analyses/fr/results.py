"""The titles of the FR tables and their columns."""

from gridloss.analyses.fr.messages import REASON_NAMES
from gridloss.columns.results import Label, ResultTable
from gridloss.text import Text


def _kw(en: str, es: str, decimals: int = 0) -> Label:
    return Label(en, es, "kW", decimals)


def _kwh(en: str, es: str) -> Label:
    return Label(en, es, "kWh", 0)


def _fr(en: str, es: str) -> Label:
    return Label(en, es, decimals=4)


def _count(en: str, es: str) -> Label:
    return Label(en, es, decimals=0)


RECORDS = {"real": Text("Real records", "Registros reales"), "created": Text("Created records", "Registros creados")}
_STATUS = {
    "operating": Text("In operation", "En operación"),
    "estimated": Text("In operation, output estimated", "En operación, inyección estimada"),
    "projected": Text("Projected", "Proyectada"),
    "applicant": Text("Applicant", "Solicitante"),
    "mobile": Text("Left out: mobile unit", "Excluida: unidad móvil"),
    "low_plant_factor": Text("Left out: low plant factor", "Excluida: bajo factor de planta"),
}
_LIMITS = {
    "records": Text("The records", "Los registros"),
    "authorised": Text("The records; Gmax at authorised power", "Los registros; Gmax según potencia autorizada"),
    "design": Text("Design capacity", "La capacidad de diseño"),
    "from_zero": Text("The records; Gmin at zero", "Los registros; Gmin en cero"),
}

COLUMNS = {
    "fr": _fr("FR", "FR"),
    "own_fr": _fr("FR by its own effect", "FR por su efecto propio"),
    "plant": Label("Plant", "Central"),
    "node": Label("Node", "Punto de conexión"),
    "technology": Label("Technology", "Tecnología"),
    "kw": _kw("Authorised power", "Potencia autorizada"),
    "status": Label("Status", "Estado", values=_STATUS),
    "loss_agreement": Label("Loss agreement", "Acuerdo de pérdidas"),
    "plant_factor": Label("Plant factor", "Factor de planta", decimals=3),
    "injected_kwh": _kwh("Injected", "Energía inyectada"),
    "referred_kwh": _kwh("Referred", "Energía referenciada"),
    "loss_saving_kwh": _kwh("Losses saved", "Pérdidas evitadas"),
    # The base data.
    "first_hour": Label("First hour", "Primera hora"),
    "last_hour": Label("Last hour", "Última hora"),
    "plant_count": _count("Plants", "Centrales"),
    "authorised_kw": _kw("Authorised power", "Potencia autorizada"),
    "demand_min_kw": _kw("Dmin", "Dmin"),
    "demand_max_kw": _kw("Dmax", "Dmax"),
    "generation_min_kw": _kw("Gmin", "Gmin", 1),
    "generation_max_kw": _kw("Gmax", "Gmax"),
    "limits": Label("Limits from", "Límites según", values=_LIMITS),
    "records": _count("Real records", "Registros reales"),
    "created": _count("Created records", "Registros creados"),
    "excluded": _count("Hours left out", "Horas excluidas"),
    "loss_without_kwh": _kwh("Losses without PMGD", "Pérdidas sin PMGD"),
    "loss_with_kwh": _kwh("Losses with PMGD", "Pérdidas con PMGD"),
    "fr_min": _fr("Lowest FR", "FR mínimo"),
    "fr_max": _fr("Highest FR", "FR máximo"),
    # Windows. A stored matrix is read back by these headers.
    "interval": _count("Interval", "Intervalo"),
    "generation_interval": _count("Generation interval", "Intervalo de generación"),
    "demand_interval": _count("Demand interval", "Intervalo de demanda"),
    "generation_from_kw": _kw("Generation from", "Generación desde"),
    "generation_to_kw": _kw("Generation to", "Generación hasta"),
    "generation_middle_kw": _kw("Generation, middle", "Generación, valor medio"),
    "demand_from_kw": _kw("Demand from", "Demanda desde"),
    "demand_to_kw": _kw("Demand to", "Demanda hasta"),
    "demand_middle_kw": _kw("Demand, middle", "Demanda, valor medio"),
    "regulator_effect": _fr("Effect of regulator steps", "Efecto de los pasos del regulador"),
    "demand_definition": Label("Demand definition", "Definición de demanda"),
    "plants": Label("Plants", "Centrales"),
    "format": _count("Format", "Formato"),
    # Records.
    "record": Label("Kind", "Tipo", values={**RECORDS, **REASON_NAMES}),
    "reason": Label(
        "Reason",
        "Motivo",
        values={
            **REASON_NAMES,
            "fault": Text("Fault", "Falla"),
            "load transfer": Text("Load transfer", "Traspaso de carga"),
        },
    ),
    "note": Label("Reason given", "Motivo indicado"),
    "number": _count("Record", "Registro"),
    "generation_kw": _kw("Generation G", "Generación G", 1),
    "demand_kw": _kw("Demand D", "Demanda D", 1),
    "loss_without_kw": _kw("Losses without PMGD", "Pérdidas sin PMGD", 4),
    "loss_with_kw": _kw("Losses with PMGD", "Pérdidas con PMGD", 4),
    "head_kw": _kw("Head", "Cabecera", 1),
    "v_pu": Label("Head voltage", "Tensión de cabecera", "pu", 4),
    "regulator_kw": _kw("Due to regulator steps", "Debido a pasos del regulador", 4),
    "output_kw": _kw("Output", "Inyección", 1),
    "start": Label("Start", "Inicio"),
    "end": Label("End", "Fin"),
    "hours": _count("Hours", "Horas"),
    "typical_kw": _kw("Typical demand", "Demanda típica"),
    # The applicant.
    "fr_before": _fr("FR before", "FR antes"),
    "fr_after": _fr("FR after", "FR después"),
    "referred_before_kwh": _kwh("Referred before", "Referenciada antes"),
    "referred_after_kwh": _kwh("Referred after", "Referenciada después"),
    "change_kwh": _kwh("Change", "Variación"),
    "others_change_kwh": _kwh(
        "Change in the others' referred energy", "Variación de la energía referenciada de las demás"
    ),
    "max_v_pu": Label("Voltage limit", "Límite de tensión", "pu", 3),
    "v_max_pu": Label("Highest voltage", "Tensión máxima", "pu", 4),
    "v_max_before_pu": Label("Highest voltage before", "Tensión máxima antes", "pu", 4),
    "loading_max_pct": Label("Highest loading", "Nivel de carga máximo", "%", 1),
    "loading_max_before_pct": Label("Highest loading before", "Nivel de carga máximo antes", "%", 1),
    "head_before_kw": _kw("Head before", "Cabecera antes", 1),
    "overvoltage": Label("Overvoltage", "Sobretensión"),
    "overload": Label("Overload", "Sobrecarga"),
    "reverse_flow": Label("Reverse flow", "Inversión de flujo"),
    "new": Label("New with this plant", "Nuevo con esta central"),
    "overvoltage_hours": Label("Overvoltage", "Sobretensión", "h", 0),
    "overload_hours": Label("Overload", "Sobrecarga", "h", 0),
    "reverse_flow_hours": Label("Reverse flow", "Inversión de flujo", "h", 0),
    "overvoltage_hours_before": Label("Overvoltage before", "Sobretensión antes", "h", 0),
    "overload_hours_before": Label("Overload before", "Sobrecarga antes", "h", 0),
    "reverse_flow_hours_before": Label("Reverse flow before", "Inversión de flujo antes", "h", 0),
    "failed_hours": Label("No solution", "Sin convergencia", "h", 0),
    # Comparing and applying.
    "fr_published": _fr("Published FR", "FR publicado"),
    "our_generation_interval": _count("Our generation interval", "Nuestro intervalo de generación"),
    "our_demand_interval": _count("Our demand interval", "Nuestro intervalo de demanda"),
    "outside": Label("Outside the matrix", "Fuera de la matriz"),
    "difference": _fr("Published less ours", "Publicado menos calculado"),
    "difference_kwh": _kwh("Published less ours", "Publicado menos calculado"),
    "unreferred_kwh": _kwh("In hours with no FR", "En horas sin FR"),
    "missing_hours": Label("No reading", "Sin lectura", "h", 0),
    "worth": _count("Worth", "Valorización"),
    "fr_worth": _count("Of which, due to the FR", "De ella, debida al FR"),
    "unpriced_kwh": _kwh("In hours with no price", "En horas sin precio"),
    "price_per_mwh": Label("Price per MWh", "Precio por MWh", decimals=2),
    "currency": Label("Currency", "Moneda"),
    "measured_hours": Label("Measured", "Con medida", "h", 0),
    "limit_kw": _kw("Dmax + 10 %", "Dmax + 10 %"),
    "high_hours": Label("At or over it", "En o sobre ese valor", "h", 0),
    "high_pct": Label("Of the month", "Del mes", "%", 1),
    "joined": Label("Plants that joined", "Centrales que entran"),
    "left": Label("Plants that left", "Centrales que salen"),
    "due": Label("New matrix due", "Corresponde nueva matriz"),
}
_OWN_COLUMNS = {
    "fr_counts": {"records": _count("Number", "Cantidad")},
    "fr_suspects": {"records": _count("Records in the matrix", "Registros en la matriz")},
}

_TITLES = {
    "fr_feeders": (
        Text("FR base data", "FR datos base"),
        Text("Each feeder's limits, records and mean FR", "Límites, registros y FR medio de cada alimentador"),
    ),
    "fr_plants": (
        Text("FR plants", "FR centrales"),
        Text("The PMGD, their energy and share of the losses saved", "Los PMGD, su energía y sus pérdidas evitadas"),
    ),
    "fr_intervals": (
        Text("FR intervals", "FR intervalos"),
        Text("The intervals of generation and demand", "Los intervalos de generación y demanda"),
    ),
    "fr_windows": (
        Text("FR windows", "FR ventanas"),
        Text("The matrix, with a row for each window", "La matriz, con una fila por ventana"),
    ),
    "fr_counts": (
        Text("FR record counts", "FR resumen de registros"),
        Text("Records real, created and left out, by reason", "Registros reales, creados y excluidos, por motivo"),
    ),
    "fr_records": (
        Text("FR records", "FR registros"),
        Text(
            "Each record's G, D and two losses. A window's FR = 1 + (Σ losses without − Σ losses with) / Σ G",
            "G, D y las dos pérdidas de cada registro. FR de una ventana = 1 + (Σ pérdidas sin − Σ pérdidas con) / Σ G",
        ),
    ),
    "fr_created": (
        Text("FR created output", "FR inyecciones creadas"),
        Text("Each plant's output in the created records", "Inyección de cada central en los registros creados"),
    ),
    "fr_excluded": (
        Text("FR hours left out", "FR horas excluidas"),
        Text("Each hour that does not count, and why", "Cada hora que no cuenta, y su motivo"),
    ),
    "fr_suspects": (
        Text("FR suspect hours", "FR horas dudosas"),
        Text("Possible faults and load transfers, to confirm", "Posibles fallas y traspasos de carga, por confirmar"),
    ),
    "fr_applicant": (
        Text("FR applicant", "FR solicitante"),
        Text("The applicant's FR and its effects", "El FR del solicitante y sus efectos"),
    ),
    "fr_applicant_windows": (
        Text("FR windows with applicant", "FR ventanas con solicitante"),
        Text("The matrix once the applicant connects", "La matriz una vez conectado el solicitante"),
    ),
    "fr_applicant_records": (
        Text("FR records with applicant", "FR registros con solicitante"),
        Text("The records behind that matrix", "Los registros de esa matriz"),
    ),
    "fr_applicant_plants": (
        Text("FR before and after", "FR antes y después"),
        Text("Referred energy without and with the applicant", "Energía referenciada sin y con el solicitante"),
    ),
    "fr_applicant_hours": (
        Text("FR hours beyond limits", "FR horas fuera de límites"),
        Text("Overvoltage, overload and reverse flow", "Sobretensión, sobrecarga e inversión de flujo"),
    ),
    "fr_sizes": (
        Text("FR by size", "FR según tamaño"),
        Text("The applicant at other sizes", "El solicitante con otras potencias"),
    ),
    "fr_siting": (
        Text("FR by place", "FR según ubicación"),
        Text("The applicant at each three-phase MV node", "El solicitante en cada nodo trifásico de MT"),
    ),
    "fr_comparison": (
        Text("FR published and ours", "FR publicado y calculado"),
        Text("The published matrix beside ours", "La matriz publicada junto a la calculada"),
    ),
    "fr_hourly": (
        Text("FR by hour", "FR horario"),
        Text("The factor applied in each hour", "El factor aplicado en cada hora"),
    ),
    "fr_referred": (
        Text("FR referred energy", "FR energía referenciada"),
        Text("Referred energy by plant and month", "Energía referenciada por central y mes"),
    ),
    "fr_renewal": (
        Text("FR renewal", "FR actualización"),
        Text("Whether a new matrix is due, by month", "Si corresponde una nueva matriz, por mes"),
    ),
}
TABLES = {name: ResultTable(*titles, COLUMNS | _OWN_COLUMNS.get(name, {})) for name, titles in _TITLES.items()}
