"""The result tables of `[works]`."""

from gridloss.columns.results import Label, ResultTable, pick
from gridloss.text import Text

KINDS = {
    "switching": Text("Open points", "Puntos de apertura"),
    "capacitors": Text("Capacitors", "Condensadores"),
    "phases": Text("Phase balancing", "Equilibrio de fases"),
    "conductors": Text("Reconductoring", "Cambio de conductor"),
    "transformers": Text("Transformers", "Transformadores"),
}
UNITS = {
    "operations": Text("operations", "maniobras"),
    "kvar": Text("kvar", "kvar"),
    "moves": Text("moves", "traslados"),
    "km": Text("km", "km"),
    "units": Text("units", "unidades"),
}
UNIT_OF = dict(zip(KINDS, UNITS, strict=True))
# What a saving may rest on, and how to put data in its place.
ASSUMPTIONS = {
    "reactive_power": Text(
        "reactive power that comes from a power factor and was not measured. Give q_kvar in measurements.head",
        "una potencia reactiva que sale de un factor de potencia y no se midió. Indique q_kvar en measurements.head",
    ),
    "phases": Text(
        "phases that the layers do not give, and that were guessed. Check them in the field, and give `phases`",
        "fases que las capas no indican, y que se supusieron. Verifíquelas en terreno e indique `phases`",
    ),
    "conductor": Text(
        "a present conductor that is the study's default, or whose material was guessed. Give each line's own",
        "un conductor actual que es el predeterminado del estudio, o cuyo material se supuso. Indique el de cada línea",
    ),
    "transformer_losses": Text(
        "the catalogue's losses for the present unit. Give its no_load_w and load_loss_w",
        "las pérdidas del catálogo para la unidad actual. Indique sus no_load_w y load_loss_w",
    ),
    "new_unit": Text(
        "the catalogue's losses for the new unit. Give the supplier's in works.transformers.options",
        "las pérdidas del catálogo para la unidad nueva. Indique las del proveedor en works.transformers.options",
    ),
    "switch_assumed": Text(
        "every line being one that can be opened, since the network lists no closed switch. Give the `switches` layer",
        "que cualquier línea puede abrirse, pues la red no tiene ningún seccionador cerrado. Indique `switches`",
    ),
    "generic_curves": Text(
        "generic demand curves, which were measured nowhere. Give demand.curves or measurements.head",
        "curvas de demanda genéricas, que no provienen de mediciones. Indique demand.curves o measurements.head",
    ),
    "steady_load": Text(
        "loads that keep one power in every hour. If that is their peak, the savings are far too high: give a `curve` "
        "or measurements.head",
        "cargas que mantienen una potencia en todas las horas. Si es su punta, los ahorros resultan muy altos: indique "
        "una `curve` o measurements.head",
    ),
}
REASONS = {
    "low_voltage": Text("Low voltage", "Tensión baja"),
    "high_voltage": Text("High voltage", "Tensión alta"),
    "line_loading": Text("Overloaded line", "Línea sobrecargada"),
    "unit_loading": Text("Overloaded transformer", "Transformador sobrecargado"),
    "unsupplied": Text("Leaves someone unsupplied", "Deja a alguien sin suministro"),
    "loop": Text("Closes a loop", "Cierra un anillo"),
    "no_solution": Text("Some hours have no solution", "Hay horas sin solución"),
    "not_built": Text("The edited network is not valid", "La red modificada no es válida"),
}

COLUMNS = {
    "rank": Label("Rank", "Orden", decimals=0),
    "kind": Label("Kind", "Tipo", values=KINDS),
    "element": Label(
        "Element",
        "Elemento",
        thousands=False,
        meaning="A bank's node, the first line of a run or a lateral, or the transformers or switches",
    ),
    "action": Label("Work", "Obra"),
    "action_es": Label("Work, in Spanish", "Obra, en español"),
    "saved_kwh": Label("Energy saved", "Energía ahorrada", "kWh", 0, meaning="In the period, given the works above it"),
    "saved_kw": Label(
        "Saved at the peak",
        "Ahorro en punta",
        "kW",
        2,
        meaning="In the hour in which the studied feeders together draw most",
    ),
    "cost": Label("Cost", "Costo", decimals=0, meaning="Empty without prices"),
    "net_present_value": Label("Net present value", "Valor actual neto", decimals=0, meaning="Empty without prices"),
    "payback_years": Label(
        "Payback", "Recuperación", Text("years", "años"), 1, meaning="The cost over a year's benefit, not discounted"
    ),
    "quantity": Label("Quantity", "Cantidad", decimals=2),
    "unit": Label("Unit", "Unidad", values=UNITS),
    "spent": Label("Money spent", "Inversión acumulada", decimals=0, meaning="On this work and those above it"),
    "loss_kwh": Label("Loss before", "Pérdida inicial", "kWh", 0, meaning="In lines, transformers and regulators"),
    "loss_after_kwh": Label(
        "Loss left", "Pérdida restante", "kWh", 0, meaning="Of all the feeders, with this work and those above it"
    ),
    "assumptions": Label("Rests on", "Supuestos", meaning="Any of " + ", ".join(ASSUMPTIONS)),
    "works": Label("Works", "Obras", decimals=0),
    "flows": Label("Flows", "Flujos", decimals=0, meaning="How many times its whole period was solved"),
    "reason": Label("Refused for", "Motivo del rechazo", values=REASONS),
    "at": Label("At", "En", thousands=False, meaning="The node, line or transformer that would break the limit"),
    "edit": Label("Edit", "Cambio", meaning="An entry of `network.edits`"),
}
_WORK = "rank kind feeder element action action_es saved_kwh saved_kw cost net_present_value payback_years"

TABLES = {
    "works": ResultTable(
        Text("Works", "Obras"),
        Text("The works of the plan, in order", "Las obras del plan, en orden"),
        pick(f"{_WORK} quantity unit spent loss_after_kwh assumptions x y", COLUMNS),
    ),
    "works_feeders": ResultTable(
        Text("Works by feeder", "Obras por alimentador"),
        Text("Each feeder's loss before and after the plan", "La pérdida de cada alimentador antes y después del plan"),
        pick(
            "feeder loss_kwh loss_after_kwh works flows",
            COLUMNS,
            loss_after_kwh=COLUMNS["loss_after_kwh"].means("With the whole plan"),
        ),
    ),
    "works_refused": ResultTable(
        Text("Works refused", "Obras rechazadas"),
        Text("Works that were tried and break a limit", "Obras que se probaron y no cumplen un límite"),
        pick(
            "kind feeder element action action_es saved_kwh reason at",
            COLUMNS,
            saved_kwh=COLUMNS["saved_kwh"].means("What it would have saved when it was tried"),
        ),
    ),
    "works_edits": ResultTable(
        Text("Edits of the works", "Cambios de las obras"),
        Text("Each work as edits of the network", "Cada obra como cambios de la red"),
        pick("rank edit", COLUMNS),
    ),
}
LAYERS = {
    "works": ResultTable(
        TABLES["works"].title,
        Text("A point for each site of a work", "Un punto por cada sitio de una obra"),
        pick(_WORK, COLUMNS),
    ),
    "works_network": ResultTable(
        Text("Lines", "Líneas"),
        Text("The main lines of the feeders that have works", "Las líneas principales de los alimentadores con obras"),
        pick("id"),
    ),
    "works_lines": ResultTable(
        Text("Reconductored lines", "Líneas con cambio de conductor"),
        Text("The spans that get a new conductor", "Los tramos que reciben un conductor nuevo"),
        pick(f"id {_WORK}", COLUMNS),
    ),
}
