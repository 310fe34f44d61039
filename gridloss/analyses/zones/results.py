"""The result tables and the map layer of `[zones]`."""

from gridloss.columns.results import COMMON, Label, ResultTable, pick
from gridloss.text import Text

ZONE_NAMES = {
    "rural": Text("Rural", "Rural"),
    "low": Text("Low density", "Baja densidad"),
    "medium": Text("Medium density", "Media densidad"),
    "high": Text("High density", "Alta densidad"),
    "urban": Text("Urban", "Urbana"),
    **{f"urban_{number}": Text(f"Urban {number}", f"Urbana {number}") for number in range(1, 13)},
    "unplaced": Text("No place", "Sin ubicación"),
}
METHOD_NAMES = {
    "cell": Text("cell (as published)", "cell (como se publicó)"),
    "span": Text("span (in proportion)", "span (en proporción)"),
    "circuit": Text("circuit", "circuit"),
    "flow": Text("Power flow", "Flujo de potencia"),
}
ITEM_NAMES = {
    "lines": Text("Lines, customers alone", "Líneas, solo clientes"),
    "lighting": Text("Lines, street lighting alone", "Líneas, solo alumbrado público"),
    "interaction": Text("Lines, added by both together", "Líneas, aumento por ambos juntos"),
    "service_drops": Text("Service drops", "Acometidas"),
    "meters": Text("Meters", "Medidores"),
}
_ORIGINS = {
    "study": Text("The study", "El estudio"),
    "assumed": Text("Assumed", "Supuesto"),
    "measurements": Text("Measurements", "Mediciones"),
    "curves": Text("Curves", "Curvas"),
    "flow": Text("Power flow", "Flujo de potencia"),
    "default": Text("Default", "Por defecto"),
    "inferred": Text("Inferred circuits", "Circuitos inferidos"),
    "zone": Text("The zone's circuits", "Los circuitos de la zona"),
    "all": Text("All circuits", "Todos los circuitos"),
}
_LOSSES = {
    **{f"loss_{name}": Text(f"Lines by {name}", f"Líneas según {name}") for name in ("cell", "span", "circuit")},
    "loss_lighting": Text("Street lighting", "Alumbrado público"),
    "loss_interaction": Text("Interaction", "Interacción"),
    "loss_service_drops": ITEM_NAMES["service_drops"],
    "loss_meters": ITEM_NAMES["meters"],
    "loss_total": Text("Total loss", "Pérdida total"),
    "all_lines": Text("Lines", "Líneas"),
    "all_lines_low": Text("Lower limit", "Límite inferior"),
    "all_lines_high": Text("Upper limit", "Límite superior"),
    "service_drops": ITEM_NAMES["service_drops"],
    "meters": ITEM_NAMES["meters"],
    "total": Text("Total", "Total"),
    "flow": METHOD_NAMES["flow"],
    "formula": Text("Calibrated formula", "Fórmula calibrada"),
}
_MEANINGS = {
    **dict.fromkeys(("loss_cell", "loss_span", "loss_circuit"), "Of the customers alone"),
    "loss_lighting": "In the lines, of the lights alone, by the method in use",
    "loss_interaction": "What customers and lights add together, by the method in use",
    "loss_total": "By the method in use",
    "all_lines": "Customers and lights together",
    "all_lines_low": "Of `circuit`'s interval",
    "all_lines_high": "Of `circuit`'s interval",
    "flow": "The line loss, if a flow solved the lines",
}
COLUMNS = {
    **{
        f"{name}_{unit.lower()}": Label(text.en, text.es, unit, decimals, meaning=_MEANINGS.get(name, ""))
        for name, text in _LOSSES.items()
        for unit, decimals in (("kW", 2), ("kWh", 0))
    },
    "x": COMMON["x"].means("Of the cell's south-west corner"),
    "y": COMMON["y"].means("Of the cell's south-west corner"),
    "zone": Label("Zone", "Zona", values=ZONE_NAMES),
    "zone_class": Label("Class", "Clase", decimals=0).means(
        "0 is rural, and −1 has no place. Urban classes rise with density"
    ),
    "cells": Label("Cells with customers or lines", "Cuadrículas con clientes o líneas", decimals=0),
    "billed_kwh": Label("Billed", "Facturado", "kWh", 0).means("In a year"),
    "demand_kw": Label("LV peak demand", "Demanda máxima en BT", "kW", 1),
    "lighting_kw": Label("Lighting power", "Potencia de alumbrado", "kW", 1),
    "density_mw_km2": Label("Density", "Densidad", "MW/km²", 3),
    "density_from_mw_km2": Label("Over", "Más de", "MW/km²", 3),
    "density_to_mw_km2": Label("Up to", "Hasta", "MW/km²", 3),
    "line_km": Label("LV line", "Red de BT", "km", 2),
    "line_ohm": Label("Resistance", "Resistencia", "Ω", 3),
    "implausible": Label("Implausible by", "Inverosímil según").means(
        "The methods whose loss is over `plausible_loss_pct` of the demand"
    ),
    "breaks": Label("Limits by", "Límites según", values={"jenks": Text("Jenks", "Jenks"), "fixed": _ORIGINS["study"]}),
    "classes": Label("Urban classes", "Clases urbanas", decimals=0),
    "goodness_of_fit": Label("Goodness of fit", "Bondad de ajuste", decimals=3).means(
        "Goodness of variance fit, from 0 to 1"
    ),
    "limits_mw_km2": Label("Limits", "Límites", "MW/km²"),
    "used": Label("In use", "En uso"),
    "method": Label("Method", "Método", values=METHOD_NAMES),
    "item": Label("Item", "Concepto", values=ITEM_NAMES),
    "all_lines_pct": Label("Lines over demand", "Líneas sobre demanda", "%", 2),
    "load_factor": Label("Load factor", "Factor de carga", decimals=3),
    "load_factor_from": Label("Load factor from", "Origen del factor de carga", values=_ORIGINS),
    "loss_factor": Label("Loss factor", "Factor de pérdidas", decimals=3).means("Mean loss / peak loss"),
    "form": Label(
        "Form",
        "Forma",
        values={
            "length": Text("Length", "Longitud"),
            "moment": Text("Moment", "Momento"),
            "branches": Text("Branches", "Ramales"),
        },
    ),
    "circuit_m": Label("Mean circuit", "Circuito medio", "m", 0),
    "circuits": Label("Solved circuits", "Circuitos resueltos", decimals=0),
    "k_from": Label("k from", "Origen de k", values=_ORIGINS),
    "k": Label("k", "k", decimals=4).means("Σ flow / Σ formula, over the solved circuits"),
    "k_low": Label("k, lower limit", "k, límite inferior", decimals=4),
    "k_high": Label("k, upper limit", "k, límite superior", decimals=4),
    "transformer": Label("Transformer", "Transformador", thousands=False),
}
_SIZES = "billed_kwh lighting_kw line_km line_ohm"
_ITEM_LOSSES = " ".join(f"{name}_{unit}" for unit in ("kw", "kwh") for name in _LOSSES if name.startswith("loss_"))

TABLES = {
    "lv_methods": ResultTable(
        Text("LV methods", "Métodos de BT"),
        Text("Each method's totals, beside the power flow", "Totales de cada método, junto al flujo de potencia"),
        pick(
            "method all_lines_kw all_lines_low_kw all_lines_high_kw service_drops_kw meters_kw total_kw all_lines_kwh "
            "all_lines_low_kwh all_lines_high_kwh service_drops_kwh meters_kwh total_kwh all_lines_pct used",
            COLUMNS,
        ),
    ),
    "zones": ResultTable(
        Text("Zones", "Zonas"),
        Text("Size and losses of each density zone", "Tamaño y pérdidas de cada zona de densidad"),
        pick(
            f"zone_class zone density_from_mw_km2 density_to_mw_km2 cells customers demand_kw {_SIZES} {_ITEM_LOSSES}",
            COLUMNS,
        ),
    ),
    "lv_feeders": ResultTable(
        Text("LV by feeder", "BT por alimentador"),
        Text("Load factor and LV losses of each feeder", "Factor de carga y pérdidas de BT de cada alimentador"),
        pick(
            f"feeder load_factor load_factor_from loss_factor customers demand_kw {_SIZES} {_ITEM_LOSSES} flow_kw "
            "flow_kwh implausible",
            COLUMNS,
        ),
    ),
    "lv_losses": ResultTable(
        Text("LV losses", "Pérdidas de BT"),
        Text("By method, feeder, zone and item", "Por método, alimentador, zona y concepto"),
        pick("method feeder zone item peak_kw energy_kwh", COLUMNS),
    ),
    "lv_losses_monthly": ResultTable(
        Text("LV losses by month", "Pérdidas de BT por mes"),
        Text("The method in use, by feeder, month and item", "El método en uso, por alimentador, mes y concepto"),
        pick("feeder month item energy_kwh", COLUMNS),
    ),
    "cells": ResultTable(
        Text("Cells", "Cuadrículas"),
        Text("Demand, lines and losses of each cell", "Demanda, líneas y pérdidas de cada cuadrícula"),
        pick(
            f"x y feeder customers demand_kw density_mw_km2 zone_class zone {_SIZES} {_ITEM_LOSSES} implausible",
            COLUMNS,
            feeder=COMMON["feeder"].means("The cell's main feeder"),
        ),
    ),
    "cell_conductors": ResultTable(
        Text("Cells by gauge", "Cuadrículas por calibre"),
        Text("Kilometres of each conductor in each cell", "Kilómetros de cada conductor en cada cuadrícula"),
        pick("x y zone conductor line_km line_ohm", COLUMNS),
    ),
    "zone_breaks": ResultTable(
        Text("Class limits", "Límites de clase"),
        Text("Jenks limits and their goodness of fit", "Límites de Jenks y su bondad de ajuste"),
        pick("breaks classes goodness_of_fit limits_mw_km2 used", COLUMNS),
    ),
    "lv_calibration": ResultTable(
        Text("Calibration", "Calibración"),
        Text("The circuit method's k in each zone", "El k del método circuit en cada zona"),
        pick("zone form circuit_m circuits k_from k k_low k_high", COLUMNS),
    ),
    "lv_circuits": ResultTable(
        Text("Solved circuits", "Circuitos resueltos"),
        Text("Formula and power flow of each solved circuit", "Fórmula y flujo de potencia de cada circuito resuelto"),
        pick("transformer zone line_km formula_kw flow_kw", COLUMNS),
    ),
}

LAYERS = {"cells": TABLES["cells"]}
