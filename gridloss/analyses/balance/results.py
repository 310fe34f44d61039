"""The result tables of `[balance]`."""

from dataclasses import replace

from gridloss.columns.results import COMMON, LEVELS, LOSS_CATEGORIES, TOTAL, Label, ResultTable, pick
from gridloss.text import Text

CLASSES = {
    "residential": Text("Residential", "Residencial"),
    "commercial": Text("Commercial", "Comercial"),
    "industrial": Text("Industrial", "Industrial"),
    "irrigation": Text("Irrigation", "Riego"),
    "rural": Text("Rural", "Rural"),
    "public": Text("Public services", "Servicios públicos"),
    "lighting": Text("Street lighting", "Alumbrado público"),
    "unclassified": Text("No class", "Sin clase"),
}
ITEMS = {
    "input": Text("Enters the substations", "Total en el lado de AT"),
    "substation_losses": Text("Substation losses", "Pérdidas en subestaciones"),
    "substation_transformers": Text("Substation transformers", "Transformadores de subestación"),
    "generation": Text("Distributed generation", "Generación distribuida"),
    "mv_input": Text("Enters MV", "Total MT"),
    "mv_losses": Text("MV technical losses", "Pérdidas técnicas de MT"),
    "mv_billed": Text("Billed at MV", "Facturado en MT"),
    "lv_input": Text("Enters LV", "Total BT"),
    "lv_losses": Text("LV technical losses", "Pérdidas técnicas de BT"),
    "non_technical": Text("Non-technical losses", "Pérdidas no técnicas"),
    "lv_billed": Text("Billed at LV", "Facturado en BT"),
    "technical": Text("Technical losses", "Pérdidas técnicas"),
    "technical_with_substations": Text("Technical losses, with substations", "Pérdidas técnicas, con subestaciones"),
    "total_losses": Text("All losses", "Pérdidas totales"),
    "head": Text("At the feeder heads", "En las cabeceras"),
    "sales": Text("Sales", "Ventas"),
    "transformers": Text("Transformers", "Transformadores"),
    **LOSS_CATEGORIES,
    **CLASSES,
}
_ORIGINS = {
    "typed": Text("Typed", "Escrito"),
    "flow": Text("Power flow", "Flujo de potencia"),
    "zones": Text("Density zones", "Zonas de densidad"),
    "ratings": Text("Ratings", "Datos de placa"),
    "feeder_results": Text("Feeder results", "Resultados por alimentador"),
    "campaign": Text("Campaign", "Campaña"),
    "curves": Text("Curves", "Curvas"),
}
_POWER_ORIGINS = {
    "measured": Text("Head measurements", "Mediciones de cabecera"),
    "partly_measured": Text("Measurements and curves", "Mediciones y curvas"),
    "curves": Text("Curves alone", "Solo curvas"),
    "typed": _ORIGINS["typed"],
}
MODELLED_POWER = {
    "curves": Text("from curves", "según curvas"),
    "partly_measured": Text("partly from curves", "en parte según curvas"),
}
_KINDS = {
    "total": TOTAL,
    "supply": Text("Supply", "Ingreso"),
    "loss": Text("Loss", "Pérdida"),
    "remainder": Text("Remainder", "Diferencia"),
    "billed": Text("Billed", "Facturado"),
    "category": Text("Category", "Categoría"),
    "block": Text("Block", "Bloque"),
}
_CHECKS = {
    "load_factor": Text("Load factor over 1", "Factor de carga mayor que 1"),
    "generation": Text("More generation than capacity allows", "Más generación de la que permite la capacidad"),
    "loss_energy": Text("More loss than the peak loss allows", "Más pérdida de la que permite la pérdida máxima"),
    "negative": Text("A negative figure", "Una cifra negativa"),
    "energy_share": Text("Energy loss too high", "Pérdida de energía excesiva"),
    "power_share": Text("Peak loss too high", "Pérdida máxima excesiva"),
    "lv_share": Text("LV loss too high", "Pérdida de BT excesiva"),
    "printed_power_pct": Text("Power percentage does not follow", "El porcentaje de potencia no cuadra"),
    "printed_energy_pct": Text("Energy percentage does not follow", "El porcentaje de energía no cuadra"),
}
_VERDICTS = {
    "impossible": Text("Impossible", "Imposible"),
    "implausible": Text("Not plausible", "Inverosímil"),
    "inconsistent": Text("Inconsistent", "Inconsistente"),
}

_BALANCE = {
    "item": Label("Item", "Concepto", values=ITEMS),
    "mwh": Label("Energy", "Energía", "MWh", 2),
    "mw": Label("At the peak", "En la punta", "MW", 3),
    "kind": Label("Kind", "Tipo", values=_KINDS),
    "level": Label("Level", "Nivel", values={"substation": Text("Substation", "Subestación"), **LEVELS}),
    "category": Label("Category", "Categoría", values=CLASSES),
    "block": Label("Block", "Bloque", Text("kWh a month", "kWh al mes"), meaning="The range of monthly bills, at LV"),
    "load_factor": Label("Load factor", "Factor de carga", "FC", 4),
    "simultaneity": Label("Simultaneity", "Simultaneidad", "FSE", 4, meaning="Power at the system's peak / own peak"),
    "energy_pct": Label("Of HV input and generation", "Sobre lo ingresado en AT y generado", "%", 2),
    "power_pct": Label("Of their power", "Sobre su potencia", "%", 2, meaning="Of HV input plus generation"),
    "origin": Label("From", "Origen", values=_ORIGINS),
    "given_mwh": Label("As given", "Dato de partida", "MWh", 2, meaning="Before it is scaled to close the balance"),
    "factors_from": Label("Factors from", "Origen de los factores", values=_ORIGINS),
}
_NON_TECHNICAL = {
    "measured": Label("Measured", "Medido", meaning="If not, the head is estimated from the other months"),
    "rank": Label("Rank", "Puesto", decimals=0, meaning="1 has the largest non-technical loss"),
    "supplied_kwh": Label("Energy in", "Energía ingresada", "kWh", 0, meaning="Head plus generation"),
    "billed_kwh": Label("Billed", "Facturado", "kWh", 0),
    "technical_kwh": Label("Technical losses", "Pérdidas técnicas", "kWh", 0),
    "non_technical_kwh": Label("Non-technical losses", "Pérdidas no técnicas", "kWh", 0),
    "non_technical_pct": Label("Non-technical, of energy in", "No técnicas, sobre lo ingresado", "%", 2),
    "technical_from_unbilled_kwh": Label("Technical from unbilled", "Técnica por lo no facturado", "kWh", 0).means(
        "The part of `technical_kwh` that the unbilled energy causes"
    ),
}
_RANKED = "supplied_kwh billed_kwh technical_kwh non_technical_kwh non_technical_pct technical_from_unbilled_kwh"

TABLES = {
    "balance": ResultTable(
        Text("Balance", "Balance"),
        Text(
            "Energy and power from the substations to the bills", "Energía y potencia, de las subestaciones al cliente"
        ),
        pick(
            "item mwh mw kind level category block load_factor simultaneity",
            _BALANCE,
            item=_BALANCE["item"].means("Categories are items too: `lv: residential`, `lv: residential: 0-150`"),
        ),
    ),
    "loss_factors": ResultTable(
        Text("Loss factors", "Factores de pérdida"),
        Text("FPE and FPP by voltage level", "FPE y FPP por nivel de tensión"),
        {
            "level": COMMON["level"],
            "energy": Label("Energy", "Energía", "FPE", 4),
            "power": Label("Power", "Potencia", "FPP", 4),
            "energy_cumulative": Label("Energy, cumulative", "Energía, acumulado", decimals=4).means(
                "This level's FPE times that of the level above"
            ),
            "power_cumulative": Label("Power, cumulative", "Potencia, acumulado", decimals=4).means(
                "This level's FPP times that of the level above"
            ),
        },
    ),
    "balance_losses": ResultTable(
        Text("Losses by level", "Pérdidas por nivel"),
        Text(
            "Each loss of the balance, and its share of supply", "Cada pérdida del balance, y su parte de lo ingresado"
        ),
        pick("item level kind mwh energy_pct mw power_pct origin", _BALANCE),
    ),
    "balance_categories": ResultTable(
        Text("Billed by category", "Facturado por categoría"),
        Text("Energy and coincident demand by category and block", "Energía y demanda coincidente por categoría"),
        pick("category block level given_mwh mwh load_factor simultaneity mw factors_from", _BALANCE),
    ),
    "balance_period": ResultTable(
        Text("Period of the balance", "Período del balance"),
        Text("The hours that the balance covers, and its peak", "Las horas que cubre el balance, y su punta"),
        {
            "start": Label("First hour", "Primera hora"),
            "end": Label("Last hour", "Última hora"),
            "hours": Label("Hours", "Horas"),
            "peak_time": Label("Peak hour", "Hora de punta"),
            "power_from": Label("Powers from", "Origen de las potencias", values=_POWER_ORIGINS),
            "peak_days": Label("Days with that peak", "Días con esa punta", decimals=0).means(
                "Over 1 where days are modelled on the same curves"
            ),
        },
    ),
    "non_technical": ResultTable(
        Text("Non-technical by feeder", "No técnicas por alimentador"),
        Text("Feeders ranked by non-technical loss", "Alimentadores ordenados por pérdida no técnica"),
        pick(f"rank feeder {_RANKED}", _NON_TECHNICAL),
    ),
    "non_technical_monthly": ResultTable(
        Text("Non-technical by month", "No técnicas por mes"),
        Text("The same for each month, ranked within it", "Lo mismo para cada mes, con su puesto en él"),
        pick(f"rank feeder year month {_RANKED} measured", _NON_TECHNICAL),
    ),
    "balance_declared": ResultTable(
        Text("Against the declaration", "Frente a lo declarado"),
        Text("The study's year beside the utility's own declaration", "El año del estudio junto a lo declarado"),
        {
            "item": _BALANCE["item"],
            "mwh": Label("This study", "Este estudio", "MWh", 0),
            "declared_mwh": Label("Declared", "Declarado", "MWh", 0),
            "difference_pct": Label("Difference", "Diferencia", "%", 1, meaning="This study / declared − 1"),
        },
    ),
    "audit": ResultTable(
        Text("Audit", "Auditoría"),
        Text("The checks that feeder results fail", "Las pruebas que no pasan los resultados por alimentador"),
        {
            "feeder": COMMON["feeder"],
            "check": Label("Check", "Prueba", values=_CHECKS),
            "verdict": Label("Verdict", "Veredicto", values=_VERDICTS),
            "value": Label("Value", "Valor", decimals=2),
            "limit": Label("Limit", "Límite", decimals=2),
            "unit": Label("Unit", "Unidad"),
        },
    ),
    "audit_totals": ResultTable(
        Text("Audited totals", "Totales auditados"),
        Text("The audited feeders, summed by voltage", "Los alimentadores auditados, sumados por tensión"),
        {
            "kv": replace(COMMON["kv"], values={"total": TOTAL}),
            "feeders": COMMON["feeders"],
            "peak_mw": Label("Peaks", "Demandas máximas", "MW", 2, meaning="The sum of the feeders' own peaks"),
            "energy_mwh": Label("Energy", "Energía", "MWh", 2),
            "generation_mw": Label("Generation", "Generación", "MW", 2),
            "generation_mwh": Label("Generated", "Generado", "MWh", 2),
            "loss_mw": Label("Peak losses", "Pérdidas máximas", "MW", 2),
            "loss_mwh": Label("Energy lost", "Energía perdida", "MWh", 2),
            "loss_power_pct": Label("Power loss", "Pérdida de potencia", "%", 2),
            "loss_energy_pct": Label("Energy loss", "Pérdida de energía", "%", 2),
        },
    ),
}
