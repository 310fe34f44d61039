"""The keys of `[works]`, as a form names and explains them."""

from gridloss.analyses.works.settings import (
    Capacitors,
    ConductorOption,
    Conductors,
    Limits,
    Phases,
    Prices,
    Switching,
    TransformerOption,
    Transformers,
    WorksSettings,
)
from gridloss.settings.label import KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Works | The works that reduce losses most, ranked, with what each saves and costs.",
    "Obras | Las obras que más reducen las pérdidas, en orden, con lo que cada una ahorra y cuesta.",
)

LABELS: Labels = {
    WorksSettings: {
        "kinds": KeyLabel(
            "Kinds of work | Those that are searched.",
            "Tipos de obra | Los que se buscan.",
            choices={
                "switching": Text("Switching", "Maniobras"),
                "capacitors": Text("Capacitors", "Condensadores"),
                "phases": Text("Phase balancing", "Equilibrio de fases"),
                "conductors": Text("Conductors", "Conductores"),
                "transformers": Text("Transformers", "Transformadores"),
            },
            main=True,
        ),
        "max_works": KeyLabel("Most works | For each feeder.", "Máximo de obras | Por alimentador.", main=True),
        "min_saving_pct": KeyLabel(
            "Least saving | Of the feeder's technical loss. A work that saves less is not listed.",
            "Ahorro mínimo | De la pérdida técnica del alimentador. No se lista la obra que ahorra menos.",
            "%",
            main=True,
        ),
        "prices": KeyLabel(
            "Prices | What a saving is worth. Without them, works are ranked by the kWh that they save.",
            "Precios | Lo que vale un ahorro. Sin ellos, las obras se ordenan por los kWh que ahorran.",
            main=True,
        ),
        "budget": KeyLabel(
            "Budget | The most to spend. It needs prices and costs.",
            "Presupuesto | Lo más que se gasta. Necesita precios y costos.",
        ),
        "limits": KeyLabel(
            "Limits | What no work may break, or make worse.",
            "Límites | Lo que ninguna obra puede infringir ni empeorar.",
        ),
        "switching": KeyLabel("Switching | Moving the open points.", "Maniobras | Mover los puntos de apertura."),
        "capacitors": KeyLabel("Capacitors | New banks.", "Condensadores | Bancos nuevos."),
        "phases": KeyLabel(
            "Phase balancing | Moving laterals and transformers to another phase.",
            "Equilibrio de fases | Pasar ramales y transformadores a otra fase.",
        ),
        "conductors": KeyLabel(
            "Conductors | Larger ones on existing lines.", "Conductores | De mayor sección en las líneas existentes."
        ),
        "transformers": KeyLabel(
            "Transformers | Other units at existing sites.",
            "Transformadores | Otras unidades en los sitios existentes.",
        ),
    },
    Prices: {
        "energy_per_kwh": KeyLabel(
            "Price of energy | What a kWh of losses costs.",
            "Precio de la energía | Lo que cuesta un kWh de pérdidas.",
            "/kWh",
            main=True,
        ),
        "peak_per_kw_year": KeyLabel(
            "Price of power | What a kW of losses at the peak costs in a year.",
            "Precio de la potencia | Lo que cuesta en un año un kW de pérdidas en la punta.",
            Text("/kW·year", "/kW·año"),
            main=True,
        ),
        "rate_pct": KeyLabel("Discount rate | For a year.", "Tasa de descuento | Anual.", "%", main=True),
        "life_years": KeyLabel(
            "Life of the works | For how long their savings count.",
            "Vida útil de las obras | Por cuánto tiempo cuentan sus ahorros.",
            Text("years", "años"),
            main=True,
        ),
        "currency": KeyLabel(
            "Currency | A label for the amounts of money.", "Moneda | Un rótulo para los montos.", main=True
        ),
    },
    Limits: {
        "v_min_pu": KeyLabel(
            "Lowest MV voltage | In any hour.", "Tensión mínima en MT | En cualquier hora.", "pu", main=True
        ),
        "v_max_pu": KeyLabel(
            "Highest MV voltage | In any hour.", "Tensión máxima en MT | En cualquier hora.", "pu", main=True
        ),
        "lv_v_min_pu": KeyLabel(
            "Lowest LV voltage | In any hour.", "Tensión mínima en BT | En cualquier hora.", "pu", main=True
        ),
        "lv_v_max_pu": KeyLabel(
            "Highest LV voltage | In any hour.", "Tensión máxima en BT | En cualquier hora.", "pu", main=True
        ),
        "loading_pct": KeyLabel(
            "Highest loading | Of each element's rating.",
            "Carga máxima | De la capacidad de cada elemento.",
            "%",
            main=True,
        ),
        "tolerance_pct": KeyLabel(
            "Tolerance | How much worse a broken limit may get. If empty, 0.05, or 0.625 with regulators.",
            "Tolerancia | Cuánto puede empeorar un límite ya infringido. Vacía: 0,05, o 0,625 con reguladores.",
            "%",
        ),
    },
    Switching: {
        "cost_per_operation": KeyLabel(
            "Cost of an operation | Of opening or closing one switch.",
            "Costo de una maniobra | De abrir o cerrar un interruptor.",
            main=True,
        ),
    },
    Capacitors: {
        "sizes_kvar": KeyLabel(
            "Sizes | Those that can be bought, separated by semicolons.",
            "Tamaños | Los que se pueden comprar, separados por punto y coma.",
            "kvar",
            main=True,
        ),
        "max_banks": KeyLabel("Most banks | For each feeder.", "Máximo de bancos | Por alimentador.", main=True),
        "switched": KeyLabel(
            "Switched banks | Also try banks that a clock switches.",
            "Bancos conmutados | Probar también bancos que conecta un reloj.",
            main=True,
        ),
        "cost_per_bank": KeyLabel(
            "Cost of a bank | The part that does not depend on its size.",
            "Costo de un banco | La parte que no depende de su tamaño.",
            main=True,
        ),
        "cost_per_kvar": KeyLabel(
            "Cost by size | The part that does.", "Costo por tamaño | La parte que sí depende.", "/kvar", main=True
        ),
        "cost_of_switching": KeyLabel(
            "Cost of switching | What a switched bank costs beyond a fixed one.",
            "Costo de la conmutación | Lo que un banco conmutado cuesta más que uno fijo.",
            main=True,
        ),
    },
    Phases: {
        "max_moves": KeyLabel("Most moves | For each feeder.", "Máximo de cambios | Por alimentador.", main=True),
        "cost_per_move": KeyLabel(
            "Cost of a move | Of one change of phase.", "Costo de un cambio | De un cambio de fase.", main=True
        ),
    },
    Conductors: {
        "options": KeyLabel(
            "Conductors to try | If there are none, the network's own and the catalogue's.",
            "Conductores que se prueban | Si no hay ninguno, los de la red y los del catálogo.",
            main=True,
        ),
        "min_kwh_per_km": KeyLabel(
            "Least saving of a span | In a year. It applies only without prices.",
            "Ahorro mínimo de un tramo | En un año. Solo se aplica sin precios.",
            "kWh/km",
        ),
        "max_growth": KeyLabel(
            "Largest growth | The new cross-section over the old one. It applies only without prices.",
            "Aumento máximo | La sección nueva sobre la anterior. Solo se aplica sin precios.",
        ),
    },
    ConductorOption: {
        "conductor": KeyLabel(
            "Conductor | Its name, such as 4/0 ACSR.", "Conductor | Su nombre, como 4/0 ACSR.", main=True
        ),
        "level": KeyLabel(
            "Level | Where it may be used.",
            "Nivel | Dónde se puede usar.",
            choices={"mv": Text("MV", "MT"), "lv": Text("LV", "BT")},
            main=True,
        ),
        "cost_per_km": KeyLabel(
            "Cost | Of a three-phase line, installed.", "Costo | De una línea trifásica, instalada.", "/km", main=True
        ),
    },
    Transformers: {
        "exchanges": KeyLabel(
            "Exchanges | Also try exchanging the units of two sites.",
            "Intercambios | Probar también el intercambio de las unidades de dos sitios.",
            main=True,
        ),
        "cost_per_site": KeyLabel(
            "Cost at a site | Of changing its unit.", "Costo por sitio | De cambiar su unidad.", main=True
        ),
        "options": KeyLabel(
            "Units that can be bought | If there are none, the catalogue's sizes.",
            "Unidades que se pueden comprar | Si no hay ninguna, los tamaños del catálogo.",
            main=True,
        ),
    },
    TransformerOption: {
        "kva": KeyLabel("Rating | That of the unit.", "Potencia | La de la unidad.", "kVA", main=True),
        "phases": KeyLabel("Phases | One or three.", "Fases | Una o tres.", main=True),
        "cost": KeyLabel("Cost | Of buying it.", "Costo | De comprarla.", main=True),
        "no_load_w": KeyLabel(
            "No-load loss | If empty, the catalogue's.",
            "Pérdida en vacío | Si se deja vacía, la del catálogo.",
            "W",
            main=True,
        ),
        "load_loss_w": KeyLabel(
            "Load loss | At its rating. If empty, the catalogue's.",
            "Pérdida en carga | A su potencia nominal. Si se deja vacía, la del catálogo.",
            "W",
            main=True,
        ),
    },
}
