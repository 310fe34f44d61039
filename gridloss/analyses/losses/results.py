"""The result tables and map layers of `[losses]`."""

from dataclasses import replace

from gridloss.columns.results import COMMON, LOSS_CATEGORIES, Label, ResultTable, pick
from gridloss.text import Text

CATEGORY = Label("Category", "Categoría", values=LOSS_CATEGORIES, meaning="Zero below the study's `network.depth`")
LOSS_KWH = Label("Energy lost", "Energía perdida", "kWh", 0)
AT_PEAK = Label("At peak demand", "En demanda máxima", "kW", 2)

ENERGIES = {
    "head_kwh": Label(
        "At the head", "En cabecera", "kWh", 0, meaning="Net energy into the feeder, as solved: the measurement, if any"
    ),
    "generation_kwh": Label("Generation", "Generación", "kWh", 0, meaning="What its generators inject"),
    "billed_kwh": Label(
        "Billed", "Facturada", "kWh", 0, meaning="The energy of its customers and street lights, or their own series"
    ),
    "technical_kwh": Label("Technical losses", "Pérdidas técnicas", "kWh", 0, meaning="All seven categories"),
    "non_technical_kwh": Label("Non-technical losses", "Pérdidas no técnicas", "kWh", 0).means(
        "Head + generation − billed − technical. Empty without a head measurement and bills. When `depth` is `mv` or "
        "`transformers`, it includes the losses below that depth"
    ),
    "unserved_kwh": Label("Billed but not connected", "Facturada sin conexión", "kWh", 0).means(
        "The part of `billed_kwh` that is on islands, and causes no loss in the flow. Such a customer counts for the "
        "feeder that it names, or for the only feeder"
    ),
}
_FEEDERS = ENERGIES | {
    "peak_time": Label("Time of the peak", "Hora de la demanda máxima", meaning="The hour of its highest head power"),
    "peak_kw": Label(
        "Own peak demand", "Demanda máxima propia", "kW", 0, meaning="At the head, in the feeder's own peak hour"
    ),
    "generation_at_peak_kw": Label("Generation at peak", "Generación en la máxima", "kW", 0),
    "peak_loss_kw": Label("Loss at own peak", "Pérdidas en la máxima propia", "kW", 1),
    "energy_loss_pct": Label("Technical, of head energy", "Técnicas, sobre cabecera", "%", 2).means(
        "Technical / head, as in the Honduran study"
    ),
    "input_loss_pct": Label("Technical, of energy in", "Técnicas, sobre lo ingresado", "%", 2).means(
        "Technical / (head + generation). Use this one where there is much generation"
    ),
    "power_loss_pct": Label("Power loss", "Pérdidas de potencia", "%", 2).means(
        "`peak_loss_kw` / (`peak_kw` + `generation_at_peak_kw`), as in the Honduran study"
    ),
    "non_technical_pct": Label("Non-technical, of energy in", "No técnicas, sobre lo ingresado", "%", 2).means(
        "Non-technical / (head + generation)"
    ),
    "substation_kwh": Label("In the substation's transformer", "En el transformador de la subestación", "kWh", 0).means(
        "The part of `technical_kwh` that it loses. Empty where the head is after it"
    ),
    "meters": Label("LV meters", "Medidores de BT", decimals=0),
    "measured_hours": Label("Hours measured", "Horas medidas", decimals=0, meaning="At the head, hourly or by month"),
    "solved_hours": Label("Hours solved", "Horas resueltas", decimals=0),
    "failed_hours": Label("Hours not solved", "Horas sin resolver", decimals=0, meaning="They are in no sum"),
}
_HOURLY = {
    **pick("time feeder"),
    "head_kw": Label("Active power at the head", "Potencia activa en cabecera", "kW", 1).means(
        "Negative towards the substation"
    ),
    "head_kvar": Label("Reactive power at the head", "Potencia reactiva en cabecera", "kvar", 1),
    "load_kw": Label("Load", "Carga", "kW", 1, meaning="Head + generation = load + loss"),
    "generation_kw": Label("Generation", "Generación", "kW", 1),
    "loss_kw": Label("Losses, without meters", "Pérdidas, sin medidores", "kW", 2),
    "converged": Label("Solved", "Resuelta", meaning="If not, the hour's figures are empty"),
    **{f"{code}_kw": Label(name.en, name.es, "kW", 2, meaning="Loss") for code, name in LOSS_CATEGORIES.items()},
    "billed_kw": Label("Billed", "Facturada", "kW", 1, meaning="The bills, spread over the hours"),
    "estimated_kw": Label("Load before matching", "Carga antes del ajuste", "kW", 1),
    "factor_p": Label("Factor on P", "Factor de ajuste de P", decimals=4, meaning="It makes the flow match the head"),
    "factor_q": Label("Factor on Q", "Factor de ajuste de Q", decimals=4),
    "measured": Label("Measured", "Medida", meaning="Whether this hour has a head measurement of its own"),
    "v_min_pu": COMMON["v_min_pu"].means("Over the whole feeder"),
    "v_max_pu": COMMON["v_max_pu"].means("Over the whole feeder"),
}

ASSUMPTION = Label(
    "Assumption",
    "Supuesto",
    values={
        "transformer_losses": Text("Catalogue transformer losses", "Pérdidas de transformadores de catálogo"),
        "conductors": Text("Conductors by their names", "Conductores según su nombre"),
        "phases": Text("Unknown phases", "Fases desconocidas"),
        "loops": Text("Opened loops", "Anillos abiertos"),
        "curves": Text("Generic curves", "Curvas genéricas"),
        "power_factor": Text("One power factor for all", "Un factor de potencia para todos"),
        "unbilled_energy": Text("Unmeasured head", "Cabecera sin medir"),
        "head_voltage": Text("Nominal voltage at the head", "Tensión nominal en cabecera"),
        "all": Text("All together", "Todos juntos"),
    },
    meaning="A feeder has a row for each one that it used, and always one for `all`",
)

TABLES = {
    "losses": ResultTable(
        Text("Losses", "Pérdidas"),
        Text("Technical losses by feeder and category", "Pérdidas técnicas por alimentador y categoría"),
        {
            "feeder": COMMON["feeder"],
            "category": CATEGORY,
            "energy_kwh": LOSS_KWH,
            "peak_kw": Label("In its own highest hour", "En su propia hora máxima", "kW", 2),
            "at_peak_kw": AT_PEAK.means("In the hour when the sum of the study's feeder heads is highest"),
        },
    ),
    "voltage_levels": ResultTable(
        Text("By voltage level", "Por nivel de tensión"),
        Text("Losses of energy and power by voltage level", "Pérdidas de energía y potencia por nivel de tensión"),
        pick(
            "kv feeders peak_kw head_kwh generation_at_peak_kw generation_kwh peak_loss_kw technical_kwh "
            "power_loss_pct energy_loss_pct input_loss_pct",
            _FEEDERS,
            peak_kw=_FEEDERS["peak_kw"].means("The sum of the feeders' own peaks, which are not coincident"),
        ),
    ),
    "feeders": ResultTable(
        Text("Feeders", "Alimentadores"),
        Text("Each feeder's energy balance and loss percentages", "Balance y porcentajes de pérdida por alimentador"),
        pick(
            "feeder head_kwh generation_kwh billed_kwh technical_kwh non_technical_kwh kv peak_time peak_kw "
            "generation_at_peak_kw peak_loss_kw unserved_kwh substation_kwh meters measured_hours solved_hours "
            "failed_hours power_loss_pct energy_loss_pct input_loss_pct non_technical_pct",
            _FEEDERS,
        ),
    ),
    "losses_monthly": ResultTable(
        Text("Losses by month", "Pérdidas por mes"),
        Text("Technical losses by feeder, month and category", "Pérdidas técnicas por alimentador, mes y categoría"),
        pick("feeder year month category energy_kwh", category=CATEGORY, energy_kwh=LOSS_KWH),
    ),
    "feeders_monthly": ResultTable(
        Text("Feeders by month", "Alimentadores por mes"),
        Text("Each feeder's energy balance, month by month", "Balance de energía de cada alimentador, mes a mes"),
        pick("feeder year month head_kwh generation_kwh billed_kwh technical_kwh non_technical_kwh", ENERGIES),
    ),
    "loss_ranges": ResultTable(
        Text("Loss ranges", "Rangos de pérdidas"),
        Text(
            "How far each feeder's technical losses could move with each assumption",
            "Cuánto podrían cambiar las pérdidas técnicas de cada alimentador con cada supuesto",
        ),
        {
            "feeder": COMMON["feeder"],
            "assumption": ASSUMPTION,
            "low_kwh": Label("Lowest", "Mínimo", "kWh", 0, meaning="The feeder's whole technical loss at one bound"),
            "high_kwh": Label("Highest", "Máximo", "kWh", 0, meaning="The same at the other bound"),
        },
    ),
    "hourly": ResultTable(
        Text("Hourly", "Resultados horarios"),
        Text("The power flow of each feeder in each hour", "El flujo de potencia de cada alimentador en cada hora"),
        _HOURLY,
    ),
}

_AT_THE_FAR_END = "Over its phases and the period, at its far end. Between phases on three-wire MV"
ELEMENTS = {
    "phases": Label("Phases", "Fases"),
    "transformer": Label("Transformer", "Transformador", thousands=False, meaning="The one that feeds an LV line"),
    "connection": Label("Connection", "Conexión"),
    "closed": Label("Closed", "Cerrado"),
    "pmgd": Label("PMGD", "PMGD"),
    "length_m": Label("Length", "Longitud", "m", 0),
    "kva": Label("Rating", "Potencia nominal", "kVA"),
    "kw": Label("Capacity", "Potencia instalada", "kW"),
    "kvar": Label("Rating", "Potencia nominal", "kvar"),
    "loss_kwh": LOSS_KWH,
    "no_load_kwh": Label("No-load loss", "Pérdidas en vacío", "kWh", 0, meaning="The core's part of `loss_kwh`"),
    "at_peak_kw": AT_PEAK.means("Its loss in its feeder's peak hour"),
    "loading_max_pct": Label("Highest loading", "Carga máxima", "%", 1).means(
        "Of a line or regulator, its highest phase current over `max_a`. Of a transformer, its kVA over its rating"
    ),
    "v_min_pu": replace(COMMON["v_min_pu"], decimals=3, meaning=_AT_THE_FAR_END),
    "v_max_pu": replace(COMMON["v_max_pu"], decimals=3, meaning=_AT_THE_FAR_END),
    "distance_km": Label("Distance from the head", "Distancia a la cabecera", "km", 2, meaning="Along the lines"),
    "drawn_id": Label("Id as drawn", "Id del dibujo", thousands=False, meaning="The line that this piece was cut from"),
    # The report derives these two.
    "loss_kwh_km": Label("Loss per km", "Pérdidas por km", "kWh/km", 0),
    "share_pct": Label("Of technical losses", "De las pérdidas técnicas", "%", 2),
}


def _layer(title: Text, names: str, optional: str = "") -> ResultTable:
    about = Text("Those that a source supplies", "Los elementos que tienen suministro")
    columns = pick(f"id feeder {names} v_min_pu v_max_pu distance_km {optional}", ELEMENTS)
    return ResultTable(title, about, columns, optional.split())


LAYERS = {
    "lines": _layer(
        Text("Lines", "Líneas"),
        "phases level conductor transformer length_m loss_kwh loading_max_pct at_peak_kw",
        optional="drawn_id",
    ),
    "transformers": _layer(
        Text("Transformers", "Transformadores"), "phases connection kva loss_kwh loading_max_pct no_load_kwh at_peak_kw"
    ),
    "regulators": _layer(
        Text("Regulators", "Reguladores"), "phases connection loss_kwh loading_max_pct no_load_kwh at_peak_kw"
    ),
    "switches": _layer(Text("Switches", "Seccionadores"), "closed"),
    "generators": _layer(Text("Generators", "Generadores"), "phases kw pmgd"),
    "capacitors": _layer(Text("Capacitors", "Condensadores"), "phases kvar"),
    "sources": _layer(Text("Feeder heads", "Cabeceras"), ""),
}
