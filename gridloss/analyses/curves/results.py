"""The result tables of `[curves]`."""

from gridloss.columns.results import COMMON, LOSS_CATEGORIES, Label, ResultTable, pick
from gridloss.text import Text

DAYS = {
    "weekday": Text("Weekday", "Día hábil"),
    "saturday": Text("Saturday", "Sábado"),
    "sunday": Text("Sunday or holiday", "Domingo o festivo"),
}
KINDS = {
    "feeder": Text("Feeder", "Alimentador"),
    "transformer": Text("Transformer", "Transformador"),
    "customer": Text("Customer", "Cliente"),
}
_WHEN = {"day_type": Label("Day type", "Tipo de día", values=DAYS), "time": Label("Time", "Hora")}
_BLOCK = {
    "curve": Label("Curve", "Curva"),
    "class": Label("Class", "Clase"),
    "kwh_from": Label("Above", "Desde", Text("kWh a month", "kWh al mes"), 0),
    "kwh_to": Label("Up to", "Hasta", Text("kWh a month", "kWh al mes"), 0),
}
_POWERS = {
    "mean_kw": Label("Mean", "Media", "kW", 2),
    "std_kw": Label("Deviation", "Desviación", "kW", 2),
    "level_kw": Label("Level not exceeded", "Nivel no superado", "kW", 2).means("Mean + k · deviation"),
    "probability": Label("Probability", "Probabilidad").means("That the demand does not exceed the level"),
}

TABLES = {
    "curves": ResultTable(
        Text("Curves", "Curvas"),
        Text(
            "Per-unit mean and deviation curves, for demand.curves",
            "Curvas media y de desviación en p.u., para demand.curves",
        ),
        pick(
            "curve day_type time mean std class kwh_from kwh_to",
            _BLOCK | _WHEN,
            mean=Label("Mean", "Media", "pu", 4, meaning="m(t)"),
            std=Label("Deviation", "Desviación", "pu", 4, meaning="d(t)"),
        ),
    ),
    "curve_blocks": ResultTable(
        Text("Curve blocks", "Bloques de las curvas"),
        Text("The metered customers behind each curve", "Los clientes medidos que sustentan cada curva"),
        _BLOCK
        | {
            "customers": COMMON["customers"],
            "kwh_month": Label("Mean consumption", "Consumo medio", Text("kWh a month", "kWh al mes"), 0),
        },
    ),
    "estimated_curves": ResultTable(
        Text("Estimated curves", "Curvas estimadas"),
        Text(
            "Daily demand of feeders, transformers and customers",
            "Demanda diaria de alimentadores, transformadores y clientes",
        ),
        {"kind": Label("Element", "Elemento", values=KINDS), **pick("id feeder month"), **_WHEN, **_POWERS}
        | {
            "corrected_kw": Label("Mean, corrected", "Media corregida", "kW", 2).means(
                "Times the correction factor of that hour and month"
            ),
            "corrected_level_kw": Label("Level, corrected", "Nivel corregido", "kW", 2),
        },
    ),
    "transformer_peaks": ResultTable(
        Text("Transformer peaks", "Máximos de transformadores"),
        Text(
            "Each transformer's probable peak against its rating",
            "Máximo probable de cada transformador frente a su capacidad",
        ),
        {**pick("id feeder kva customers month", kva=Label("Rating", "Capacidad", "kVA")), **_WHEN, **_POWERS}
        | {
            "level_kva": Label("Level not exceeded", "Nivel no superado", "kVA", 1),
            "loading_pct": Label("Loading", "Cargabilidad", "%", 1).means("`level_kva` / `kva`"),
            "corrected_loading_pct": Label("Loading, corrected", "Cargabilidad corregida", "%", 1),
        },
    ),
    "correction_factors": ResultTable(
        Text("Correction factors", "Factores de corrección"),
        Text("Estimated and measured power at the head, by hour", "Potencia estimada y medida en cabecera, por hora"),
        {
            "feeder": COMMON["feeder"],
            **_WHEN,
            "hours": Label("Hours measured", "Horas medidas", decimals=0),
            "estimated_kw": Label("Estimated", "Estimada", "kW", 1),
            "measured_kw": Label("Measured", "Medida", "kW", 1),
            "corrected_kw": Label("Corrected", "Corregida", "kW", 1),
            "factor": Label("Factor", "Factor", decimals=4).means(
                "The load that matches the head / the load from the bills"
            ),
            "factor_p": Label("Factor on the scaled loads", "Factor sobre las cargas ajustables", decimals=4).means(
                "Street lights and customers with their own series are not scaled"
            ),
            "error_kw": Label("Error on single days", "Error en días individuales", "kW", 1).means(
                "Root mean square of what the factor still misses"
            ),
        },
    ),
    "variance_losses": ResultTable(
        Text("Losses from variance", "Pérdidas por varianza"),
        Text(
            "What customers' own peaks add to the flow's losses",
            "Lo que los picos de cada cliente añaden a las pérdidas del flujo",
        ),
        {
            "feeder": COMMON["feeder"],
            "category": Label("Category", "Categoría", values=LOSS_CATEGORIES),
            "flow_kwh": Label("On mean curves", "Con curvas medias", "kWh", 0),
            "variance_kwh": Label("From variance", "Por varianza", "kWh", 0),
            "expected_kwh": Label("Expected", "Esperada", "kWh", 0).means("`flow_kwh` + `variance_kwh`"),
            "variance_pct": Label("Increase", "Aumento", "%", 1),
        },
    ),
}
