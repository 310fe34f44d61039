"""The result tables and map layers of `[connection]`."""

import numpy as np
import pandas as pd

from gridloss.analyses.connection.messages import TESTS
from gridloss.analyses.connection.method.norm import BLOCKS
from gridloss.columns.results import Label, ResultTable, pick
from gridloss.text import Text

PERIODS = {"day": Text("Day", "Día"), "night": Text("Night", "Noche")} | {block: Text(block, block) for block in BLOCKS}
LIMITS = {
    name: TESTS[name]
    for name in (
        "voltage_high",
        "voltage_low",
        "voltage_step",
        "loading",
        "losses",
        "breaking",
        "substation",
        "no_solution",
    )
} | {"size": Text("A PMGD's 9 MW", "Los 9 MW de un PMGD")}
_MISSING_DATA = {
    "sc_mva": Text("Source's fault level", "Cortocircuito de la fuente"),
    "max_a": Text("Lines' ratings", "Capacidad de las líneas"),
    "rated_a": Text("Switches' ratings", "Capacidad de los equipos"),
    "breaking_ka": Text("Breaking capacities", "Capacidades de ruptura"),
    "density": Text("Density class", "Clase de densidad"),
    "extremely_inverse": Text("Type of protection curves", "Tipo de curvas de protección"),
    "substation": Text("Transformer's rating", "Capacidad del transformador"),
    "no_solution": Text("A solution of the flow", "Solución del flujo"),
}
_STAGES = {
    "operating": Text("In operation", "En operación"),
    "construction": Text("Under construction", "En construcción"),
    "approved": Text("With ICC", "Con ICC"),
    "applicant": Text("Applicant", "Solicitante"),
}
_MACHINES = {
    "inverter": Text("Inverter", "Inversor"),
    "synchronous": Text("Synchronous", "Síncrona"),
    "induction": Text("Induction", "Asíncrona"),
    "doubly_fed": Text("Doubly fed", "Doblemente alimentada"),
}
_KINDS = {
    "line": Text("Line", "Línea"),
    "switch": Text("Switch", "Equipo de maniobra"),
    "transformer": Text("Transformer", "Transformador"),
    "regulator": Text("Regulator", "Regulador"),
}
_FAULTS = {
    "i3": ("Three-phase", "Trifásica"),
    "i1": ("Single-phase", "Monofásica"),
    "i2": ("Two-phase", "Bifásica"),
    "i2_earth": ("Two-phase to earth", "Bifásica a tierra"),
}
_STATES = {
    "head_{}_kw": ("Head", "Cabecera", "kW", 0),
    "v_min_{}_pu": ("Lowest voltage", "Tensión mínima", "pu", 4),
    "v_max_{}_pu": ("Highest voltage", "Tensión máxima", "pu", 4),
    "loading_{}_pct": ("Greatest loading", "Carga máxima", "%", 1),
    "loss_{}_kw": ("Losses", "Pérdidas", "kW", 1),
}
_WHEN = {"before": "antes", "after": "después"}
_BEFORE_AND_AFTER = {
    name.format(when): Label(f"{en} {when}", f"{es} {cuando}", unit, decimals)
    for name, (en, es, unit, decimals) in _STATES.items()
    for when, cuando in _WHEN.items()
}
_PATH = {
    f"{name}_{period}_mw": Label(f"{en}, by {period}", f"{es}, de {PERIODS[period].es.lower()}", "MW", 3)
    for period in ("day", "night")
    for name, en, es in (
        ("demand", "Least demand beyond it", "Demanda mínima aguas abajo"),
        ("plants", "Plants beyond it", "Centrales aguas abajo"),
        ("ice", "ICE", "ICE"),
    )
}

COLUMNS = {
    "node": Label("Node", "Nodo"),
    "plant": Label("Plant", "Central"),
    "kw": Label("Power", "Potencia", "kW", 0),
    "expedited": Label("Expedited process", "Proceso expeditivo").means(
        "Empty if no test fails and some are not checked"
    ),
    "expedited_max_kw": Label("Largest expedited plant", "Máximo en proceso expeditivo", "kW", 0).means(
        "By the tests that have data. Empty without the source's fault level"
    ),
    "expedited_limited_by": Label("Test that binds", "Verificación que limita", values=TESTS),
    "expedited_power_factor": Label("Power factor, expedited", "Factor de potencia, expeditivo", decimals=2).means(
        "The plant's own, or -0.96 if only that passes the change in voltage"
    ),
    "needs_works": Label("Needs works", "Requiere obras").means(
        "At every power factor tried. Empty if it breaks no limit and some are not checked"
    ),
    "power_factor": Label("Power factor", "Factor de potencia", decimals=2).means("Negative if it absorbs"),
    "max_kw_without_works": Label("Largest plant with no works", "Máximo sin obras adicionales", "kW", 0).means(
        "At the plant's own power factor, by the tests that have data, and within any cap for congestion"
    ),
    "limited_by": Label("Limited by", "Lo limita", values=LIMITS),
    "substation_max_kw": Label("Cap for congestion", "Límite por congestión", "kW", 0),
    "sc_mva": Label("Fault level", "Potencia de cortocircuito", "MVA", 2).means("With no generator; voltage factor 1"),
    "angle_deg": Label("Angle of the impedance", "Ángulo de la impedancia", "°", 2),
    "dv_unity_pct": Label("ΔV at unity power factor", "ΔV con factor unitario", "%", 2),
    "dv_absorbing_pct": Label("ΔV at 0.96, absorbing", "ΔV con 0,96 absorbiendo", "%", 2),
    "head_v_pu": Label("Voltage at the head", "Tensión en cabecera", "pu", 4),
    "hours": Label("Hours that count", "Horas válidas", "h", 0),
    "demand_kwh": Label("Energy demanded", "Energía demandada", "kWh", 0),
    "loss_without_kwh": Label("Losses with no generator", "Pérdidas sin generación", "kWh", 0),
    "loss_before_kwh": Label("Losses with the others", "Pérdidas con las demás centrales", "kWh", 0),
    "loss_after_kwh": Label("Losses with the applicant too", "Pérdidas con el solicitante", "kWh", 0),
    "loss_ratio_change_pct": Label("Change in losses / energy", "Variación de pérdidas / energía", "%", 1),
    "loss_factor_change_pct": Label("Change in 1 + losses / energy", "Variación de 1 + pérdidas / energía", "%", 2),
    "fr": Label("Estimated FR", "FR estimado", decimals=3).means("The mean, by its energy, for a plant of that power"),
    "process": Label(
        "Process",
        "Proceso",
        values={"expedited": Text("Expedited", "Expeditivo"), "flows": Text("Studies", "Estudios")},
    ),
    "test": Label("Test", "Verificación", values=TESTS),
    "article": Label("Article", "Artículo").means("Of the NTCO of February 2026"),
    "value": Label("Value", "Valor", decimals=3),
    "limit": Label("Limit", "Límite", decimals=3),
    "unit": Label("Unit", "Unidad"),
    "passes": Label("Passes", "Cumple").means("Empty where data are missing"),
    "lacks": Label("What is missing", "Qué falta", values=_MISSING_DATA),
    "before": Label("Without the plant", "Sin la central", decimals=3),
    "after": Label("With the plant", "Con la central", decimals=3),
    "place": Label("Where", "Dónde").means("The node or element that decides"),
    "max_kw": Label("Largest plant", "Potencia máxima", "kW", 0),
    "binds": Label("Binds", "Limita").means("It sets its process's largest power"),
    "element": Label("Element", "Elemento"),
    "kind": Label("Kind", "Tipo", values=_KINDS),
    "cap_mw": Label("Rating, CAP", "Capacidad, CAP", "MW", 3),
    "share": Label("Share", "Fracción", decimals=2).means("Of the plant's power: under 1 in a loop"),
    "period": Label("Period", "Período", values=PERIODS),
    "demand": Label(
        "Demand", "Demanda", values={"minimum": Text("Minimum", "Mínima"), "maximum": Text("Maximum", "Máxima")}
    ),
    "demand_kw": Label("Demand", "Demanda", "kW", 0),
    "plants_kw": Label("Other plants", "Otras centrales", "kW", 0),
    "applicant_kw": Label("Applicant", "Solicitante", "kW", 0),
    "step_pct": Label("Voltage step", "Variación de tensión", "%", 2),
    "distance_km": Label("Distance from the head", "Distancia a la cabecera", "km", 2),
    "already": Label("Already past it", "Ya lo excedía").means("Without the plant"),
    "export_kw": Label("Reverse flow", "Flujo inverso", "kW", 0),
    "rating_kva": Label("Rating", "Capacidad", "kVA", 0),
    "lapsed": Label("ICC that lapses", "ICC que caduca"),
    "extra_losses_pct": Label("Extra losses", "Pérdidas adicionales", "%", 2).means("With the power asked for"),
    "stage": Label("Stage", "Estado", values=_STAGES),
    "installed_kw": Label("Installed power", "Potencia instalada", "kW", 0),
    "installed_mva": Label("Apparent power", "Potencia aparente", "MVA", 3).means("The installed S of 3-19 to 3-22"),
    "machine": Label("Machine", "Máquina", values=_MACHINES),
    "storage": Label("Storage", "Almacenamiento"),
    "blocks": Label("Time blocks", "Bloques horarios"),
    "netted": Label("Within the demand", "Incluido en la demanda").means("A connected customer's own generator"),
    "loading_checked": Label("Loading checked", "Carga verificada").means("Every line up to the head has a rating"),
    "sc_generators_mva": Label("Fault level, with generators", "Potencia de cortocircuito, con GD", "MVA", 2).means(
        "All that are connected or expected, and the applicant"
    ),
    **{f"{name}_ka": Label(en, es, "kA", 3) for name, (en, es) in _FAULTS.items()},
    **{
        f"{name}_generators_ka": Label(f"{en}, with generators", f"{es}, con GD", "kA", 3)
        for name, (en, es) in _FAULTS.items()
    },
    **_BEFORE_AND_AFTER,
    **_PATH,
}


def rounded_down(table: pd.DataFrame) -> pd.DataFrame:
    """With its largest powers in whole kW, as they are shown: one that was rounded up would fail if asked for."""
    return table.assign(**{name: np.floor(table[name].astype(float) + 1e-6) for name in table.filter(like="max_kw")})


TABLES = {
    "connection": ResultTable(
        Text("Connection", "Conexión"),
        Text("Whether the plant may connect, and how much", "Si la central puede conectarse, y con cuánta potencia"),
        pick(
            "feeder node plant kw expedited expedited_max_kw expedited_limited_by expedited_power_factor needs_works "
            "power_factor max_kw_without_works limited_by substation_max_kw sc_mva angle_deg dv_unity_pct "
            "dv_absorbing_pct head_v_pu hours demand_kwh loss_without_kwh loss_before_kwh loss_after_kwh "
            "loss_ratio_change_pct loss_factor_change_pct fr",
            COLUMNS,
            power_factor=COLUMNS["power_factor"].means("Its own, or the nearest to unity that avoids works"),
        ),
    ),
    "connection_tests": ResultTable(
        Text("Connection tests", "Conexión verificaciones"),
        Text("Each of the norm's tests", "Cada verificación de la norma"),
        pick(
            "feeder process test article value limit unit passes lacks before place max_kw binds",
            COLUMNS,
            max_kw=COLUMNS["max_kw"].means("By this test alone. A search stops at 9,000 kW"),
        ),
    ),
    "connection_plants": ResultTable(
        Text("Connection plants", "Conexión centrales"),
        Text("The generators that count", "Los generadores considerados"),
        pick(
            "feeder plant node stage kw installed_kw installed_mva power_factor technology machine storage "
            "netted blocks",
            COLUMNS,
        ),
    ),
    "connection_path": ResultTable(
        Text("Connection path", "Conexión trayecto"),
        Text(
            "What each element up to the head lets the plant inject",
            "Lo que cada elemento hasta la cabecera permite inyectar",
        ),
        pick("feeder element kind cap_mw share " + " ".join(_PATH), COLUMNS),
    ),
    "connection_flows": ResultTable(
        Text("Connection flows", "Conexión flujos"),
        Text("Each state studied, before the plant and after", "Cada estado estudiado, antes y después de la central"),
        pick(
            f"feeder period demand time demand_kw plants_kw applicant_kw {' '.join(_BEFORE_AND_AFTER)} step_pct",
            COLUMNS,
        ),
    ),
    "connection_voltages": ResultTable(
        Text("Connection voltages", "Conexión tensiones"),
        Text(
            "Each MV node's extreme voltages in those states",
            "Las tensiones extremas de cada nodo de MT en esos estados",
        ),
        pick("feeder node distance_km v_min_before_pu v_min_after_pu v_max_before_pu v_max_after_pu", COLUMNS),
    ),
    "connection_violations": ResultTable(
        Text("Connection violations", "Conexión incumplimientos"),
        Text("The nodes and elements past a limit, in pu or %", "Los nodos y elementos fuera de límite, en pu o %"),
        pick("feeder test element before after limit already", COLUMNS),
    ),
    "connection_power_factors": ResultTable(
        Text("Connection power factors", "Conexión factores de potencia"),
        Text(
            "Where voltage fails, each allowed power factor",
            "Si la tensión no cumple, cada factor de potencia permitido",
        ),
        pick(
            "feeder power_factor v_min_pu v_max_pu step_pct needs_works max_kw limited_by",
            COLUMNS,
            needs_works=COLUMNS["needs_works"].means("By the tests that have data"),
        ),
    ),
    "connection_lapses": ResultTable(
        Text("Connection if an ICC lapses", "Conexión si caduca un ICC"),
        Text(
            "The largest plant with no works if an earlier ICC lapses",
            "La potencia máxima sin obras si caduca un ICC anterior",
        ),
        pick("feeder lapsed max_kw limited_by extra_losses_pct", COLUMNS),
    ),
    "connection_substation": ResultTable(
        Text("Connection substation", "Conexión subestación"),
        Text("Reverse flow through the primary transformer", "El flujo inverso por el transformador primario"),
        pick("feeder period demand_kw plants_kw applicant_kw export_kw rating_kva max_kw", COLUMNS),
    ),
    "fault_levels": ResultTable(
        Text("Fault levels", "Niveles de cortocircuito"),
        Text("At each MV node, in the worst phase", "En cada nodo de MT, en la fase más exigida"),
        pick(
            "feeder node sc_mva angle_deg i3_ka i1_ka i2_ka i2_earth_ka sc_generators_mva i3_generators_ka "
            "i1_generators_ka i2_generators_ka i2_earth_generators_ka",
            COLUMNS,
        ),
    ),
    "hosting": ResultTable(
        Text("Hosting map", "Mapa de capacidad"),
        Text(
            "The largest plant with no works at each three-phase node",
            "La central máxima sin obras en cada nodo trifásico",
        ),
        pick("feeder node kw limited_by fr loading_checked", COLUMNS, kw=COLUMNS["max_kw"]),
    ),
}

LAYERS = {name: TABLES[name] for name in ("connection_plants", "fault_levels", "hosting")}
