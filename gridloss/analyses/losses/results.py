"""The tables and layers of `[losses]`, in words."""

from gridloss.columns.results import LOSS_CATEGORIES, Label, ResultTable
from gridloss.text import Text

CATEGORY = Label("Category", "Categoría", values=LOSS_CATEGORIES)
LOSS_KWH = Label("Energy lost", "Energía perdida", "kWh", 0)
AT_PEAK = Label("At peak demand", "En demanda máxima", "kW", 2)

ENERGIES = {
    "head_kwh": Label("At the head", "En cabecera", "kWh", 0),
    "generation_kwh": Label("Generation", "Generación", "kWh", 0),
    "billed_kwh": Label("Billed", "Facturada", "kWh", 0),
    "technical_kwh": Label("Technical losses", "Pérdidas técnicas", "kWh", 0),
    "non_technical_kwh": Label("Non-technical losses", "Pérdidas no técnicas", "kWh", 0),
    "unserved_kwh": Label("Billed but not connected", "Facturada sin conexión", "kWh", 0),
}
_FEEDERS = {
    "kv": Label("Voltage", "Tensión", "kV"),
    "peak_time": Label("Time of the peak", "Hora de la demanda máxima"),
    "peak_kw": Label("Peak demand", "Demanda máxima", "kW", 0),
    "generation_at_peak_kw": Label("Generation at peak", "Generación en la máxima", "kW", 0),
    "peak_loss_kw": Label("Loss at peak", "Pérdidas en la máxima", "kW", 1),
    "energy_loss_pct": Label("Technical, of head energy", "Técnicas, sobre cabecera", "%", 2),
    "input_loss_pct": Label("Technical, of energy in", "Técnicas, sobre lo ingresado", "%", 2),
    "power_loss_pct": Label("Power loss", "Pérdidas de potencia", "%", 2),
    "non_technical_pct": Label("Non-technical, of energy in", "No técnicas, sobre lo ingresado", "%", 2),
    "meters": Label("LV meters", "Medidores de BT", decimals=0),
    "measured_hours": Label("Hours measured", "Horas medidas", decimals=0),
    "solved_hours": Label("Hours solved", "Horas resueltas", decimals=0),
    "failed_hours": Label("Hours not solved", "Horas sin resolver", decimals=0),
}
_HOURLY = {
    "head_kw": Label("Active power at the head", "Potencia activa en cabecera", "kW", 1),
    "head_kvar": Label("Reactive power at the head", "Potencia reactiva en cabecera", "kvar", 1),
    "load_kw": Label("Load", "Carga", "kW", 1),
    "generation_kw": Label("Generation", "Generación", "kW", 1),
    "loss_kw": Label("Losses, without meters", "Pérdidas, sin medidores", "kW", 2),
    "converged": Label("Solved", "Resuelta"),
    **{f"{code}_kw": Label(name.en, name.es, "kW", 2) for code, name in LOSS_CATEGORIES.items()},
    "billed_kw": Label("Billed", "Facturada", "kW", 1),
    "estimated_kw": Label("Load before matching", "Carga antes del ajuste", "kW", 1),
    "factor_p": Label("Factor on P", "Factor de ajuste de P", decimals=4),
    "factor_q": Label("Factor on Q", "Factor de ajuste de Q", decimals=4),
    "measured": Label("Measured", "Medida"),
    "v_min_pu": Label("Lowest voltage", "Tensión mínima", "pu", 4),
    "v_max_pu": Label("Highest voltage", "Tensión máxima", "pu", 4),
}

TABLES = {
    "losses": ResultTable(
        Text("Losses", "Pérdidas"),
        Text("Technical losses by feeder and category", "Pérdidas técnicas por alimentador y categoría"),
        {
            "category": CATEGORY,
            "energy_kwh": LOSS_KWH,
            "peak_kw": Label("In its own highest hour", "En su propia hora máxima", "kW", 2),
            "at_peak_kw": AT_PEAK,
        },
    ),
    "voltage_levels": ResultTable(
        Text("By voltage level", "Por nivel de tensión"),
        Text("Losses of energy and power by voltage level", "Pérdidas de energía y potencia por nivel de tensión"),
        ENERGIES | _FEEDERS | {"feeders": Label("Feeders", "Alimentadores", decimals=0)},
    ),
    "feeders": ResultTable(
        Text("Feeders", "Alimentadores"),
        Text("Each feeder's energy balance and loss percentages", "Balance y porcentajes de pérdida por alimentador"),
        ENERGIES | _FEEDERS,
    ),
    "losses_monthly": ResultTable(
        Text("Losses by month", "Pérdidas por mes"),
        Text("Technical losses by feeder, month and category", "Pérdidas técnicas por alimentador, mes y categoría"),
        {"category": CATEGORY, "energy_kwh": LOSS_KWH},
    ),
    "feeders_monthly": ResultTable(
        Text("Feeders by month", "Alimentadores por mes"),
        Text("Each feeder's energy balance, month by month", "Balance de energía de cada alimentador, mes a mes"),
        ENERGIES | _FEEDERS,
    ),
    "hourly": ResultTable(
        Text("Hourly", "Resultados horarios"),
        Text("The power flow of each feeder in each hour", "El flujo de potencia de cada alimentador en cada hora"),
        _HOURLY,
    ),
}

ELEMENTS = {
    "loss_kwh": LOSS_KWH,
    "loss_kwh_km": Label("Loss per km", "Pérdidas por km", "kWh/km", 0),
    "share_pct": Label("Of technical losses", "De las pérdidas técnicas", "%", 2),
    "loading_max_pct": Label("Highest loading", "Carga máxima", "%", 1),
    "v_min_pu": Label("Lowest voltage", "Tensión mínima", "pu", 3),
    "v_max_pu": Label("Highest voltage", "Tensión máxima", "pu", 3),
    "distance_km": Label("Distance from the head", "Distancia a la cabecera", "km", 2),
    "conductor": Label("Conductor", "Conductor"),
    "length_m": Label("Length", "Longitud", "m", 0),
    "kva": Label("Rating", "Potencia nominal", "kVA"),
    "kw": Label("Capacity", "Potencia instalada", "kW"),
}
