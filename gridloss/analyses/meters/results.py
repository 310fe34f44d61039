"""The tables and map layers of the meters' zones."""

from gridloss.columns.results import Label, ResultTable, pick
from gridloss.text import Text

DIAGNOSES = {
    "unbilled": Text("Unbilled energy", "Energía no facturada"),
    "wrong_transformer": Text("Customers on the wrong transformer", "Clientes mal asignados"),
    "load_transfer": Text("Load transfer", "Traspaso de carga"),
    "multiplier": Text("Wrong multiplier", "Multiplicador errado"),
    "dead_phase": Text("Dead phase", "Fase sin señal"),
    "stopped": Text("Stopped meter", "Medidor detenido"),
    "reversed": Text("Reversed meter", "Medidor invertido"),
    "impossible": Text("Impossible reading", "Lectura imposible"),
    "overbilled": Text("Billed more than enters", "Se factura más de lo que entra"),
    "within_noise": Text("Within the noise", "Dentro de la incertidumbre"),
    "no_balance": Text("No head meter, or no bills", "Sin medición en cabecera o sin facturación"),
}
ELEMENTS = {
    "head": Text("Head", "Cabecera"),
    "transformer": Text("Transformer", "Transformador"),
    "switch": Text("Switch", "Seccionador"),
    "regulator": Text("Regulator", "Regulador"),
    "line": Text("Line", "Línea"),
}


def _kwh(en: str, es: str, meaning: str) -> Label:
    return Label(en, es, "kWh", 0, meaning=meaning)


COLUMNS = {
    "meter": Label("Meter", "Medidor", thousands=False, meaning="The feeder's name, for what no lower meter covers"),
    "rank": Label("Rank", "Orden", decimals=0, meaning="1 is the worst, over all the feeders"),
    "element": Label("Element", "Elemento", values=ELEMENTS),
    "meter_kwh": _kwh("Through its meter", "Por su medidor", "As read, or else from the flow"),
    "generation_kwh": _kwh("Generation", "Generación", "Within the zone"),
    "out_kwh": _kwh("To lower meters", "A medidores aguas abajo", "Through the meters just below it"),
    "in_kwh": _kwh("Net input", "Ingreso neto", "Its meter, plus its generation, less the meters just below it"),
    "billed_kwh": _kwh("Billed", "Facturada", "Customers and street lights"),
    "technical_kwh": _kwh("Technical loss", "Pérdida técnica", "With its customers' meters"),
    "non_technical_kwh": _kwh(
        "Non-technical loss",
        "Pérdida no técnica",
        "`in_kwh` less `billed_kwh` and `technical_kwh`. Empty with no bills, and for a head that is not measured",
    ),
    "noise_kwh": _kwh(
        "Noise", "Incertidumbre", "The remainder that errors of measurement, and the data faults found, can explain"
    ),
    "estimated_kwh": _kwh("Not read", "Sin lectura", "The flow's energy where the meter is not read, or is faulty"),
    "flagged": Label("Flagged", "Señalada", meaning="`unexplained_kwh` is beyond the noise"),
    "diagnosis": Label("Likely cause", "Causa probable", values=DIAGNOSES),
    "other_meter": Label("Other zone", "Otra zona", thousands=False, meaning="The one whose remainder cancels it"),
    "data_fault_kwh": _kwh("Data faults", "Errores de datos", "The part of the remainder that they explain"),
    "unexplained_kwh": _kwh("Unexplained", "Sin explicar", "The non-technical loss, less the data faults"),
    "unexplained_pct": Label("Of the bills", "De lo facturado", "%", 1),
    "per_customer_kwh": _kwh("Per customer", "Por cliente", "Unexplained energy for each customer to visit"),
    "share_pct": Label("Of the zone's bills", "De lo facturado en la zona", "%", 0, meaning="Below the new meter"),
    "cleared_kwh": _kwh(
        "Expected gain",
        "Aporte esperado",
        "The zone's unexplained energy, times the share of it that is likely cleared",
    ),
    "latitude": Label("Latitude", "Latitud", "°", 6),
    "longitude": Label("Longitude", "Longitud", "°", 6),
}

_BALANCE = "in_kwh billed_kwh technical_kwh non_technical_kwh noise_kwh"
_VISIT = (
    "rank feeder meter element diagnosis flagged unexplained_kwh unexplained_pct customers per_customer_kwh "
    "data_fault_kwh other_meter"
)
_SITE = "rank feeder meter element id customers share_pct cleared_kwh"
_SITE_LABELS = COLUMNS | {
    "rank": COLUMNS["rank"].means("1 tells most. Each counts on those before it"),
    "meter": Label("In the zone of", "En la zona de", thousands=False),
}

TABLES = {
    "meter_zones": ResultTable(
        Text("Meter zones", "Zonas de medición"),
        Text("The energy balance of each meter's zone", "El balance de energía de la zona de cada medidor"),
        pick(f"feeder meter {_BALANCE} rank", COLUMNS),
    ),
    "meter_zones_monthly": ResultTable(
        Text("Meter zones by month", "Zonas de medición por mes"),
        Text("Each zone's balance, month by month", "El balance de cada zona, mes a mes"),
        pick(f"feeder meter year month meter_kwh generation_kwh out_kwh {_BALANCE} estimated_kwh", COLUMNS),
    ),
    "inspections": ResultTable(
        Text("Inspections", "Inspecciones"),
        Text(
            "The zones with unbilled energy, the worst first, and then those with faulty data",
            "Las zonas con energía no facturada, de peor a mejor, y luego las que tienen errores de datos",
        ),
        pick(f"{_VISIT} latitude longitude", COLUMNS),
    ),
    "next_meters": ResultTable(
        Text("Next meters", "Próximos medidores"),
        Text("Where further meters would tell most", "Dónde aportarían más otros medidores"),
        pick(f"{_SITE} latitude longitude", _SITE_LABELS),
    ),
}
LAYERS = {
    "meter_points": ResultTable(
        Text("Meters", "Medidores"),
        Text("Each zone, at its meter", "Cada zona, en su medidor"),
        pick(_VISIT, COLUMNS),
    ),
    "next_meter_points": ResultTable(
        TABLES["next_meters"].title, TABLES["next_meters"].about, pick(_SITE, _SITE_LABELS)
    ),
}
