"""The titles of the zones' tables and columns."""

from gridloss.columns.results import Label, ResultTable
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
COLUMNS = {
    **{f"{name}_kw": Label(text.en, text.es, "kW", 2) for name, text in _LOSSES.items()},
    **{f"{name}_kwh": Label(text.en, text.es, "kWh", 0) for name, text in _LOSSES.items()},
    "zone": Label("Zone", "Zona", values=ZONE_NAMES),
    "zone_class": Label("Class", "Clase", decimals=0),
    "cells": Label("Cells", "Cuadrículas", decimals=0),
    "billed_kwh": Label("Billed", "Facturado", "kWh", 0),
    "demand_kw": Label("Peak demand", "Demanda máxima", "kW", 1),
    "lighting_kw": Label("Lighting power", "Potencia de alumbrado", "kW", 1),
    "density_mw_km2": Label("Density", "Densidad", "MW/km²", 3),
    "density_from_mw_km2": Label("Over", "Más de", "MW/km²", 3),
    "density_to_mw_km2": Label("Up to", "Hasta", "MW/km²", 3),
    "line_km": Label("LV line", "Red de BT", "km", 2),
    "line_ohm": Label("Resistance", "Resistencia", "Ω", 3),
    "conductor": Label("Conductor", "Conductor"),
    "implausible": Label("Implausible by", "Inverosímil según"),
    "breaks": Label("Limits by", "Límites según", values={"jenks": Text("Jenks", "Jenks"), "fixed": _ORIGINS["study"]}),
    "classes": Label("Urban classes", "Clases urbanas", decimals=0),
    "goodness_of_fit": Label("Goodness of fit", "Bondad de ajuste", decimals=3),
    "limits_mw_km2": Label("Limits", "Límites", "MW/km²"),
    "used": Label("In use", "En uso"),
    "method": Label("Method", "Método", values=METHOD_NAMES),
    "item": Label("Item", "Concepto", values=ITEM_NAMES),
    "all_lines_pct": Label("Lines over demand", "Líneas sobre demanda", "%", 2),
    "load_factor": Label("Load factor", "Factor de carga", decimals=3),
    "load_factor_from": Label("Load factor from", "Origen del factor de carga", values=_ORIGINS),
    "loss_factor": Label("Loss factor", "Factor de pérdidas", decimals=3),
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
    "k": Label("k", "k", decimals=4),
    "k_low": Label("k, lower limit", "k, límite inferior", decimals=4),
    "k_high": Label("k, upper limit", "k, límite superior", decimals=4),
    "transformer": Label("Transformer", "Transformador", thousands=False),
}


def _table(title: tuple[str, str], about: tuple[str, str]) -> ResultTable:
    return ResultTable(Text(*title), Text(*about), COLUMNS)


TABLES = {
    "lv_methods": _table(
        ("LV methods", "Métodos de BT"),
        ("Each method's totals, beside the power flow", "Totales de cada método, junto al flujo de potencia"),
    ),
    "zones": _table(
        ("Zones", "Zonas"), ("Size and losses of each density zone", "Tamaño y pérdidas de cada zona de densidad")
    ),
    "lv_feeders": _table(
        ("LV by feeder", "BT por alimentador"),
        ("Load factor and LV losses of each feeder", "Factor de carga y pérdidas de BT de cada alimentador"),
    ),
    "lv_losses": _table(
        ("LV losses", "Pérdidas de BT"),
        ("By method, feeder, zone and item", "Por método, alimentador, zona y concepto"),
    ),
    "lv_losses_monthly": _table(
        ("LV losses by month", "Pérdidas de BT por mes"),
        ("The method in use, by feeder, month and item", "El método en uso, por alimentador, mes y concepto"),
    ),
    "cells": _table(
        ("Cells", "Cuadrículas"),
        ("Demand, lines and losses of each cell", "Demanda, líneas y pérdidas de cada cuadrícula"),
    ),
    "cell_conductors": _table(
        ("Cells by gauge", "Cuadrículas por calibre"),
        ("Kilometres of each conductor in each cell", "Kilómetros de cada conductor en cada cuadrícula"),
    ),
    "zone_breaks": _table(
        ("Class limits", "Límites de clase"),
        ("Jenks limits and their goodness of fit", "Límites de Jenks y su bondad de ajuste"),
    ),
    "lv_calibration": _table(
        ("Calibration", "Calibración"),
        ("The circuit method's k in each zone", "El k del método circuit en cada zona"),
    ),
    "lv_circuits": _table(
        ("Solved circuits", "Circuitos resueltos"),
        ("Formula and power flow of each solved circuit", "Fórmula y flujo de potencia de cada circuito resuelto"),
    ),
}
