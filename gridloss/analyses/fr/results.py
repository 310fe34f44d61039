"""The result tables and map layers of `[fr]`."""

from gridloss.analyses.fr.messages import REASON_NAMES
from gridloss.columns.results import COMMON, Label, ResultTable, pick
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
_EVENTS = {
    "yearly": Text("Yearly calculation", "Cálculo anual"),
    "topology": Text("Change of topology", "Cambio de topología"),
    "joined": Text("A PMGD joins", "Incorporación de un PMGD"),
    "left": Text("A PMGD leaves", "Retiro de un PMGD"),
    "demand": Text("Demand over Dmax", "Demanda sobre Dmax"),
}
_MILESTONES = {
    "records_end": Text("Last day of records", "Último día de registros"),
    "downstream_data": Text("A downstream company sends its data", "Envío de datos de la empresa aguas abajo"),
    "send_calendar": Text("Send the matrix, by calendar days", "Comunicación de la matriz, en días corridos"),
    "send": Text("Send the matrix", "Comunicación de la matriz"),
    "comments": Text("Last day for comments", "Último día para observaciones"),
    "final": Text("Send the final matrix", "Comunicación de la matriz definitiva"),
    "in_force": Text("It comes into force", "Entrada en vigencia"),
}
_ORIGINS = {
    "metered": Text("Plant's meter", "Medidor de la central"),
    "estimated": Text("Estimated from its energy", "Estimada con su energía"),
    "projected": Text("Projected", "Proyectada"),
    "boundary": Text("Head of a downstream feeder", "Cabecera de un alimentador aguas abajo"),
}
_BRANCHES = {
    "line": Text("Line", "Línea"),
    "switch": Text("Closed switch", "Equipo de maniobra cerrado"),
    "transformer": Text("Transformer", "Transformador"),
    "regulator": Text("Regulator", "Regulador"),
}
_CAPACITIES = {
    "stated": Text("As stated", "La indicada"),
    "peak_mean": Text("Mean injection in the peak hours", "Inyección media en horas de punta"),
    "highest": Text("Highest hourly injection", "Inyección horaria máxima"),
}
_LIMITS = {
    "records": Text("The records", "Los registros"),
    "authorised": Text("The records; Gmax at authorised power", "Los registros; Gmax según potencia autorizada"),
    "design": Text("Design capacity", "La capacidad de diseño"),
    "design_demand": Text("Design capacity for D; the records for G", "La capacidad de diseño (D) y los registros (G)"),
    "capacities": Text(
        "The records for D; the plants' total for G", "Los registros (D) y el total de las centrales (G)"
    ),
    "from_zero": Text("The records; Gmin at zero", "Los registros; Gmin en cero"),
}

COLUMNS = {
    "fr": _fr("FR", "FR"),
    "own_fr": _fr("FR by its own effect", "FR por su efecto propio").means(
        "1 + the losses that this plant saves / its energy"
    ),
    "plant": Label("Plant", "Central"),
    "node": Label("Node", "Punto de conexión"),
    "kw": _kw("Authorised power", "Potencia autorizada"),
    "status": Label("Status", "Estado", values=_STATUS),
    "loss_agreement": Label("Loss agreement", "Acuerdo de pérdidas").means(
        "The plant is settled at FR = 1 while it lasts"
    ),
    "congestion_kw": _kw("Cap for congestion", "Límite por congestión"),
    "last_year_plant_factor": Label("Plant factor, year before", "Factor de planta, año anterior", decimals=3).means(
        "As stated, or from the last twelve months of records"
    ),
    "plant_factor": Label("Plant factor", "Factor de planta", decimals=3).means("Mean output / authorised power"),
    "injected_kwh": _kwh("Injected", "Energía inyectada"),
    "referred_kwh": _kwh("Referred", "Energía referenciada").means("The injected energy times each hour's FR"),
    "loss_saving_kwh": _kwh("Losses saved", "Pérdidas evitadas").means(
        "This plant's share. Negative if it raises the losses"
    ),
    # The base data.
    "rules": Label("Rules", "Reglas").means("The edition of the norm, as `fr.rules`"),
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
    "generation_interval": _count("Generation interval", "Intervalo de generación").means(
        "1 to 10: IG1 has the least generation"
    ),
    "demand_interval": _count("Demand interval", "Intervalo de demanda").means("1 to 10: ID1 has the least demand"),
    "generation_from_kw": _kw("Generation from", "Generación desde"),
    "generation_to_kw": _kw("Generation to", "Generación hasta"),
    "generation_middle_kw": _kw("Generation, middle", "Generación, valor medio"),
    "demand_from_kw": _kw("Demand from", "Demanda desde"),
    "demand_to_kw": _kw("Demand to", "Demanda hasta"),
    "demand_middle_kw": _kw("Demand, middle", "Demanda, valor medio"),
    "regulator_effect": _fr("Effect of regulator steps", "Efecto de los pasos del regulador").means(
        "The part of `fr` that is due to regulators changing step"
    ),
    "demand_definition": Label("Demand definition", "Definición de demanda").means(
        "The `fr.demand` that the matrix was calculated with"
    ),
    "plants": Label("Plants", "Centrales").means("Those that the matrix was calculated for"),
    "format": _count("Format", "Formato").means("The version of the stored matrix"),
    # Records.
    "record": Label("Kind", "Tipo", values={**RECORDS, **REASON_NAMES}),
    "reason": Label(
        "Reason",
        "Motivo",
        values={
            **REASON_NAMES,
            "fault": Text("Fault", "Falla"),
            "load transfer": Text("Load transfer", "Traspaso de carga"),
            "outlier": Text("Outlier", "Lectura atípica"),
        },
    ),
    "note": Label("Reason given", "Motivo indicado").means("As written in the exclusions file"),
    "number": _count("Record", "Registro").means("Its number within the window"),
    "generation_kw": _kw("Generation G", "Generación G", 1).means("The sum of the PMGD"),
    "demand_kw": _kw("Demand D", "Demanda D", 1),
    "loss_without_kw": _kw("Losses without PMGD", "Pérdidas sin PMGD", 4),
    "loss_with_kw": _kw("Losses with PMGD", "Pérdidas con PMGD", 4),
    "head_kw": _kw("Head", "Cabecera", 1),
    "v_pu": Label("Head voltage", "Tensión de cabecera", "pu", 4),
    "regulator_kw": _kw("Due to regulator steps", "Debido a pasos del regulador", 4).means(
        "The part of the difference in losses that is due to regulators changing step"
    ),
    "output_kw": _kw("Output", "Inyección", 1),
    "output_kvar": Label("Reactive output", "Inyección reactiva", "kvar", 1),
    "record_id": Label("Record id", "Id del registro", decimals=0, thousands=False).means(
        "Its row in its feeder's records"
    ),
    "start": Label("Start", "Inicio"),
    "end": Label("End", "Fin"),
    "hours": _count("Hours", "Horas"),
    "typical_kw": _kw("Typical demand", "Demanda típica").means("For that hour and type of day"),
    # The database.
    "head_kvar": Label("Head, reactive", "Cabecera, reactiva", "kvar", 1),
    "origin": Label("Origin", "Origen", values=_ORIGINS),
    "p_kw": _kw("Active power", "Potencia activa", 3),
    "q_kvar": Label("Reactive power", "Potencia reactiva", "kvar", 3),
    "branch": Label("Kind", "Tipo", values=_BRANCHES),
    "from_node": Label("From node", "Nodo inicial"),
    "to_node": Label("To node", "Nodo final"),
    "phases": Label("Phases", "Fases"),
    "length_m": Label("Length", "Longitud", "m", 1),
    "r_ohm_km": Label("R", "R", "Ω/km", 4),
    "x_ohm_km": Label("X", "X", "Ω/km", 4),
    "r0_ohm_km": Label("R0", "R0", "Ω/km", 4),
    "x0_ohm_km": Label("X0", "X0", "Ω/km", 4),
    "c_nf_km": Label("C", "C", "nF/km", 2),
    "kva": Label("Transformers", "Transformadores", "kVA", 0).means("Where demand is shared by their rating"),
    "load_kw": _kw("Load", "Carga", 2),
    "load_kvar": Label("Reactive load", "Carga reactiva", "kvar", 2),
    "share_pct": Label("Share", "Participación", "%", 2),
    "profile": Label("Profile", "Perfil", decimals=0, thousands=False).means("Joins the weights to the factors"),
    "factor_p": Label("Factor for P", "Factor de P", decimals=6),
    "factor_q": Label("Factor for Q", "Factor de Q", decimals=6),
    # Dates.
    "event": Label("Event", "Evento", values=_EVENTS),
    "event_date": Label("Date of the event", "Fecha del evento").means("For the yearly calculation, its last record's"),
    "milestone": Label("Step", "Hito", values=_MILESTONES),
    "date": Label("Date", "Fecha"),
    "article": Label("Article", "Artículo").means("Of the NTCO of February 2026"),
    # The applicant.
    "fr_before": _fr("FR before", "FR antes"),
    "fr_after": _fr("FR after", "FR después"),
    "referred_before_kwh": _kwh("Referred before", "Referenciada antes"),
    "referred_after_kwh": _kwh("Referred after", "Referenciada después"),
    "change_kwh": _kwh("Change", "Variación").means("Referred after − referred before"),
    "others_change_kwh": _kwh(
        "Change in the others' referred energy", "Variación de la energía referenciada de las demás"
    ),
    "max_v_pu": Label("Voltage limit", "Límite de tensión", "pu", 3).means("Above it there is overvoltage"),
    "v_max_pu": COMMON["v_max_pu"].means("Over the whole feeder, with the applicant"),
    "min_v_pu": Label("Lower voltage limit", "Límite inferior de tensión", "pu", 3),
    "v_min_before_pu": Label("Lowest voltage before", "Tensión mínima antes", "pu", 4),
    "v_max_authorised_pu": Label(
        "Highest voltage at authorised power", "Tensión máxima a potencia autorizada", "pu", 4
    ).means("With each other plant's output scaled to reach its authorised power"),
    "v_max_before_pu": Label("Highest voltage before", "Tensión máxima antes", "pu", 4),
    "loading_max_pct": Label("Highest loading", "Nivel de carga máximo", "%", 1).means(
        "Empty if some line has no rating and no other is overloaded"
    ),
    "loading_max_before_pct": Label("Highest loading before", "Nivel de carga máximo antes", "%", 1),
    "head_before_kw": _kw("Head before", "Cabecera antes", 1),
    "overvoltage": Label("Overvoltage", "Sobretensión"),
    "undervoltage": Label("Undervoltage", "Subtensión"),
    "overload": Label("Overload", "Sobrecarga"),
    "reverse_flow": Label("Reverse flow", "Inversión de flujo").means("At the head"),
    "new": Label("New with this plant", "Nuevo con esta central").means(
        "Whether the problem is absent without the applicant"
    ),
    "overvoltage_hours": Label("Overvoltage", "Sobretensión", "h", 0),
    "undervoltage_hours": Label("Undervoltage", "Subtensión", "h", 0),
    "overload_hours": Label("Overload", "Sobrecarga", "h", 0).means("Empty if it could not be checked"),
    "reverse_flow_hours": Label("Reverse flow", "Inversión de flujo", "h", 0),
    "overvoltage_hours_before": Label("Overvoltage before", "Sobretensión antes", "h", 0),
    "undervoltage_hours_before": Label("Undervoltage before", "Subtensión antes", "h", 0),
    "overload_hours_before": Label("Overload before", "Sobrecarga antes", "h", 0),
    "reverse_flow_hours_before": Label("Reverse flow before", "Inversión de flujo antes", "h", 0),
    "failed_hours": Label("No solution", "Sin convergencia", "h", 0),
    # Comparing and applying.
    "fr_published": _fr("Published FR", "FR publicado"),
    "our_generation_interval": _count("Our generation interval", "Nuestro intervalo de generación").means(
        "That of our window at the published window's centre"
    ),
    "our_demand_interval": _count("Our demand interval", "Nuestro intervalo de demanda"),
    "outside": Label("Outside the matrix", "Fuera de la matriz").means("The nearest window is used"),
    "difference": _fr("Published less ours", "Publicado menos calculado"),
    "difference_kwh": _kwh("Published less ours", "Publicado menos calculado").means(
        "How much more energy the published matrix refers, over the real records"
    ),
    "unreferred_kwh": _kwh("In hours with no FR", "En horas sin FR"),
    "missing_hours": Label("No reading", "Sin lectura", "h", 0),
    "drawn_kwh": _kwh("Drawn", "Energía retirada").means("Its negative readings, which are not referred"),
    "matrix_from": Label("Matrix in force from", "Matriz vigente desde").means("Empty for a matrix with no start"),
    "capacity_kw": _kw("Capacity", "Potencia", 1),
    "basis": Label("Capacity from", "Potencia según", values=_CAPACITIES),
    "peak_hours": Label("Peak hours with injection", "Horas de punta con inyección", "h", 0).means(
        "Those that give the FR. With none, it is the mean of all the year's hours"
    ),
    "referred_kw": _kw("Referred capacity", "Potencia referenciada", 1),
    "worth": _count("Worth", "Valorización").means("The referred energy times its price"),
    "fr_worth": _count("Of which, due to the FR", "De ella, debida al FR").means(
        "(Referred − injected) times the price"
    ),
    "unpriced_kwh": _kwh("In hours with no price", "En horas sin precio"),
    "price_per_mwh": Label("Price per MWh", "Precio por MWh", decimals=2),
    "currency": Label("Currency", "Moneda"),
    "measured_hours": Label("Measured", "Con medida", "h", 0),
    "limit_kw": _kw("Dmax + 10 %", "Dmax + 10 %"),
    "high_hours": Label("At or over it", "En o sobre ese valor", "h", 0).means(
        "Hours in which D is `limit_kw` or more"
    ),
    "high_pct": Label("Of the month's data", "De los datos del mes", "%", 1),
    "joined": Label("Plants that joined", "Centrales que entran"),
    "left": Label("Plants that left", "Centrales que salen"),
    "due": Label("New matrix due", "Corresponde nueva matriz"),
}
_NODE = Label("Node", "Nodo")
_MEAN_FR = COLUMNS["fr"].means("The mean, weighted by energy")
_PAID_FR = COLUMNS["fr"].means("The applicant's mean, weighted by its energy, under the matrix that includes it")

_WINDOW = "generation_interval demand_interval"
_EDGES = "generation_from_kw generation_to_kw demand_from_kw demand_to_kw"
_EFFECTS = (
    "injected_kwh fr own_fr loss_saving_kwh v_max_pu v_min_pu loading_max_pct overvoltage_hours undervoltage_hours "
    "overload_hours "
    "reverse_flow_hours failed_hours"
)
_WINDOWS = pick(
    f"feeder {_WINDOW} fr records created injected_kwh regulator_effect {_EDGES} demand_definition plants format",
    COLUMNS,
)
_RECORDS = pick(
    f"feeder record time {_WINDOW} generation_kw demand_kw loss_without_kw loss_with_kw head_kw v_pu regulator_kw "
    "load_kw load_kvar record_id",
    COLUMNS,
    record=Label("Kind", "Tipo", values=RECORDS),
)
_SITING = pick("feeder node fr own_fr v_max_pu v_max_before_pu overvoltage", COLUMNS, fr=_PAID_FR)

TABLES = {
    "fr_feeders": ResultTable(
        Text("FR base data", "FR datos base"),
        Text("Each feeder's limits, records and mean FR", "Límites, registros y FR medio de cada alimentador"),
        pick(
            "feeder rules first_hour last_hour plant_count authorised_kw demand_min_kw demand_max_kw generation_min_kw "
            "generation_max_kw limits records created excluded injected_kwh referred_kwh loss_without_kwh "
            "loss_with_kwh fr fr_min fr_max",
            COLUMNS,
            fr=_MEAN_FR,
        ),
    ),
    "fr_plants": ResultTable(
        Text("FR plants", "FR centrales"),
        Text("The PMGD, their energy and share of the losses saved", "Los PMGD, su energía y sus pérdidas evitadas"),
        pick(
            "feeder plant node technology kw status loss_agreement congestion_kw plant_factor last_year_plant_factor "
            "injected_kwh referred_kwh fr loss_saving_kwh own_fr",
            COLUMNS,
            fr=_MEAN_FR,
            injected_kwh=COLUMNS["injected_kwh"].means("In the real records"),
        ),
    ),
    "fr_intervals": ResultTable(
        Text("FR intervals", "FR intervalos"),
        Text("The intervals of generation and demand", "Los intervalos de generación y demanda"),
        pick(
            "feeder interval generation_from_kw generation_to_kw generation_middle_kw demand_from_kw demand_to_kw "
            "demand_middle_kw",
            COLUMNS,
        ),
    ),
    "fr_windows": ResultTable(
        Text("FR windows", "FR ventanas"),
        Text("The matrix, with a row for each window", "La matriz, con una fila por ventana"),
        _WINDOWS,
    ),
    "fr_counts": ResultTable(
        Text("FR record counts", "FR resumen de registros"),
        Text("Records real, created and left out, by reason", "Registros reales, creados y excluidos, por motivo"),
        pick("feeder record note records", COLUMNS, records=_count("Number", "Cantidad")),
    ),
    "fr_records": ResultTable(
        Text("FR records", "FR registros"),
        Text(
            "Each record's G, D and two losses. A window's FR = 1 + (Σ losses without − Σ losses with) / Σ G",
            "G, D y las dos pérdidas de cada registro. FR de una ventana = 1 + (Σ pérdidas sin − Σ pérdidas con) / Σ G",
        ),
        _RECORDS,
    ),
    "fr_created": ResultTable(
        Text("FR created output", "FR inyecciones creadas"),
        Text("Each plant's output in the created records", "Inyección de cada central en los registros creados"),
        pick(f"feeder {_WINDOW} number plant output_kw output_kvar record_id", COLUMNS),
    ),
    "fr_excluded": ResultTable(
        Text("FR hours left out", "FR horas excluidas"),
        Text("Each hour that does not count, and why", "Cada hora que no cuenta, y su motivo"),
        pick("feeder time reason note head_kw generation_kw v_pu", COLUMNS),
    ),
    "fr_suspects": ResultTable(
        Text("FR suspect hours", "FR horas dudosas"),
        Text("Possible faults and load transfers, to confirm", "Posibles fallas y traspasos de carga, por confirmar"),
        pick(
            "feeder start end reason hours demand_kw typical_kw records",
            COLUMNS,
            records=_count("Records in the matrix", "Registros en la matriz"),
        ),
    ),
    "fr_database": ResultTable(
        Text("FR database", "FR base de datos"),
        Text("Every hour's readings, G and D, and its use", "Lecturas, G y D de cada hora, y su uso"),
        pick("feeder time head_kw head_kvar v_pu generation_kw demand_kw record record_id", COLUMNS),
    ),
    "fr_series": ResultTable(
        Text("FR series", "FR series horarias"),
        Text(
            "Each plant's hourly output, and the head of each downstream feeder",
            "Inyección horaria de cada central, y cabecera de cada alimentador aguas abajo",
        ),
        pick("feeder time id origin p_kw q_kvar", COLUMNS),
    ),
    "fr_branches": ResultTable(
        Text("FR network", "FR red"),
        Text("The topology that was solved, and its lines", "La topología calculada y sus líneas"),
        pick(
            "feeder id branch from_node to_node phases kv length_m conductor r_ohm_km x_ohm_km r0_ohm_km x0_ohm_km "
            "c_nf_km",
            COLUMNS,
        ),
    ),
    "fr_loads": ResultTable(
        Text("FR loads by node", "FR cargas por nodo"),
        Text(
            "Each node's mean load in the real records, net of generators that are not in the matrix",
            "Carga media de cada nodo en los registros reales, neta de los generadores ajenos a la matriz",
        ),
        pick("feeder node kva load_kw load_kvar share_pct", COLUMNS, node=_NODE),
    ),
    "fr_load_weights": ResultTable(
        Text("FR load weights", "FR pesos de carga"),
        Text(
            "A node's load in a record = Σ, over the profiles, of its weight × the record's factor",
            "Carga de un nodo en un registro = Σ, en los perfiles, de su peso × el factor del registro",
        ),
        pick("feeder node phases profile p_kw q_kvar", COLUMNS, node=_NODE),
    ),
    "fr_load_factors": ResultTable(
        Text("FR load factors", "FR factores de carga"),
        Text("Each record's factors for the load weights", "Factores de cada registro para los pesos de carga"),
        pick("feeder record_id profile factor_p factor_q", COLUMNS),
    ),
    "fr_dates": ResultTable(
        Text("FR dates", "FR plazos"),
        Text(
            "The dates of the yearly calculation, and of each update",
            "Plazos del cálculo anual y de cada actualización",
        ),
        pick(
            "feeder event event_date plants milestone date article",
            COLUMNS,
            plants=Label("Plant", "Central").means("The one that joins or leaves"),
        ),
    ),
    "fr_applicant": ResultTable(
        Text("FR applicant", "FR solicitante"),
        Text("The applicant's FR and its effects", "El FR del solicitante y sus efectos"),
        pick(
            f"feeder plant node kw {_EFFECTS} others_change_kwh max_v_pu min_v_pu v_max_before_pu v_min_before_pu "
            "v_max_authorised_pu loading_max_before_pct overvoltage_hours_before undervoltage_hours_before "
            "overload_hours_before reverse_flow_hours_before",
            COLUMNS,
            fr=_PAID_FR,
        ),
    ),
    "fr_applicant_windows": ResultTable(
        Text("FR windows with applicant", "FR ventanas con solicitante"),
        Text("The matrix once the applicant connects", "La matriz una vez conectado el solicitante"),
        _WINDOWS,
    ),
    "fr_applicant_records": ResultTable(
        Text("FR records with applicant", "FR registros con solicitante"),
        Text("The records behind that matrix", "Los registros de esa matriz"),
        _RECORDS,
    ),
    "fr_applicant_plants": ResultTable(
        Text("FR before and after", "FR antes y después"),
        Text("Referred energy without and with the applicant", "Energía referenciada sin y con el solicitante"),
        pick(
            "feeder plant status injected_kwh fr_before referred_before_kwh fr_after referred_after_kwh change_kwh",
            COLUMNS,
        ),
    ),
    "fr_applicant_hours": ResultTable(
        Text("FR hours beyond limits", "FR horas fuera de límites"),
        Text(
            "Voltage out of its band, overload and reverse flow",
            "Tensión fuera de banda, sobrecarga e inversión de flujo",
        ),
        pick(
            "feeder time output_kw overvoltage undervoltage overload reverse_flow new v_max_pu v_max_before_pu "
            "v_min_pu v_min_before_pu loading_max_pct loading_max_before_pct head_kw head_before_kw",
            COLUMNS,
        ),
    ),
    "fr_sizes": ResultTable(
        Text("FR by size", "FR según tamaño"),
        Text("The applicant at other sizes", "El solicitante con otras potencias"),
        pick(f"feeder kw {_EFFECTS} node", COLUMNS, fr=_PAID_FR),
    ),
    "fr_siting": ResultTable(
        Text("FR by place", "FR según ubicación"),
        Text("The applicant at each three-phase MV node", "El solicitante en cada nodo trifásico de MT"),
        _SITING | pick("x y"),
    ),
    "fr_comparison": ResultTable(
        Text("FR published and ours", "FR publicado y calculado"),
        Text("The published matrix beside ours", "La matriz publicada junto a la calculada"),
        pick(
            f"feeder {_WINDOW} fr_published {_EDGES} our_generation_interval our_demand_interval outside fr "
            "difference difference_kwh",
            COLUMNS,
        ),
    ),
    "fr_hourly": ResultTable(
        Text("FR by hour", "FR horario"),
        Text("The factor applied in each hour", "El factor aplicado en cada hora"),
        pick(f"time feeder head_kw generation_kw demand_kw {_WINDOW} outside fr matrix_from price_per_mwh", COLUMNS),
        optional=("price_per_mwh",),
    ),
    "fr_referred": ResultTable(
        Text("FR referred energy", "FR energía referenciada"),
        Text("Referred energy by plant and month", "Energía referenciada por central y mes"),
        pick(
            "feeder plant year month injected_kwh referred_kwh fr unreferred_kwh missing_hours drawn_kwh worth "
            "fr_worth unpriced_kwh currency",
            COLUMNS,
            fr=_MEAN_FR,
        ),
        optional=("worth", "fr_worth", "unpriced_kwh", "currency"),
    ),
    "fr_capacity": ResultTable(
        Text("FR referred capacity", "FR potencia referenciada"),
        Text("Referred capacity by plant and year", "Potencia referenciada por central y año"),
        pick(
            "feeder plant year capacity_kw basis peak_hours fr referred_kw worth currency",
            COLUMNS,
            fr=COLUMNS["fr"].means("The mean, weighted by the plant's injection"),
            worth=COLUMNS["worth"].means("The referred capacity times `price_per_kw`"),
        ),
        optional=("worth", "currency"),
    ),
    "fr_renewal": ResultTable(
        Text("FR renewal", "FR actualización"),
        Text("Whether a new matrix is due, by month", "Si corresponde una nueva matriz, por mes"),
        pick("feeder year month measured_hours limit_kw high_hours high_pct joined left due", COLUMNS),
    ),
}

LAYERS = {
    "fr_plants": ResultTable(
        TABLES["fr_plants"].title,
        Text("The PMGD and the applicant", "Los PMGD y el solicitante"),
        pick("feeder plant node status kw fr", COLUMNS, fr=_MEAN_FR),
    ),
    "fr_siting": ResultTable(TABLES["fr_siting"].title, TABLES["fr_siting"].about, _SITING),
}
