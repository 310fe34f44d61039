"""How `[losses]` calculates, for the calculation record."""

from collections.abc import Iterator

from gridloss.analyses.losses.meters import meter_w_of
from gridloss.analyses.losses.settings import LossesSettings
from gridloss.output import StudyOutput
from gridloss.study import section_of
from gridloss.text import Text
from gridloss.write.report.blocks import Formula

_FLOW = Formula(
    Text("Power flow and losses", "Flujo de potencia y pérdidas"),
    Text(
        "V_out = V_in − Z · I\nP_loss = Re Σ (V_in · I_in* − V_out · I_out*)\nE_loss = Σ P_loss · 1 h",
        "V_sal = V_ent − Z · I\nP_pérd = Re Σ (V_ent · I_ent* − V_sal · I_sal*)\nE_pérd = Σ P_pérd · 1 h",
    ),
    Text(
        "For each element and each hour, in an unbalanced three-phase flow with loads of constant power. V and I are "
        "the phase voltages and currents, and Z is the element's impedance matrix. An hour that is not solved is in no "
        "sum.",
        "Para cada elemento y cada hora, en un flujo trifásico desequilibrado con cargas de potencia constante. V e I "
        "son las tensiones y corrientes de fase, y Z es la matriz de impedancias del elemento. Una hora sin resolver "
        "no entra en ninguna suma.",
    ),
)
_BALANCED = Formula(
    _FLOW.title,
    Text("P_loss = P_in − P_out\nE_loss = Σ P_loss · 1 h", "P_pérd = P_ent − P_sal\nE_pérd = Σ P_pérd · 1 h"),
    Text(
        "For each element and each hour, in a balanced flow solved by pandapower.",
        "Para cada elemento y cada hora, en un flujo equilibrado resuelto con pandapower.",
    ),
)
_LINES = Formula(
    Text("Lines", "Líneas"),
    Text("z_self = (z₀ + 2·z₁) / 3\nz_mutual = (z₀ − z₁) / 3", "z_propia = (z₀ + 2·z₁) / 3\nz_mutua = (z₀ − z₁) / 3"),
    Text(
        "z₁ and z₀ are the conductor's sequence impedances. Without z₀: on MV, r₀ = r₁ + 3·π²·f·10⁻⁴ Ω/km and "
        "x₀ = 3.5·x₁; on LV, z₀ = 4·z₁. A line with a pole structure takes Z from Carson's modified equations, with "
        "its neutral eliminated by Kron's reduction.",
        "z₁ y z₀ son las impedancias de secuencia del conductor. Sin z₀: en MT, r₀ = r₁ + 3·π²·f·10⁻⁴ Ω/km y "
        "x₀ = 3,5·x₁; en BT, z₀ = 4·z₁. Una línea con estructura de poste toma Z de las ecuaciones modificadas de "
        "Carson, con el neutro eliminado por reducción de Kron.",
    ),
)
_TRANSFORMERS = Formula(
    Text("Transformers", "Transformadores"),
    Text("P_no-load = P₀ · v²\nP_load = Pₖ · i²", "P_vacío = P₀ · v²\nP_carga = Pₖ · i²"),
    Text(
        "P₀ and Pₖ are the rated no-load and load losses; v and i are the voltage and current in per unit, winding by "
        "winding. A private transformer is behind its customer's meter, and its losses are not counted.",
        "P₀ y Pₖ son las pérdidas nominales en vacío y en carga; v e i son la tensión y la corriente en por unidad, "
        "devanado por devanado. Un transformador particular está detrás del medidor de su cliente, y sus pérdidas no "
        "se cuentan.",
    ),
)
_BILLS = Formula(
    Text("Demand from the bills", "Demanda a partir de la facturación"),
    Text("p(t) = E_month · m(t) / Σ m(t)", "p(t) = E_mes · m(t) / Σ m(t)"),
    Text(
        "m(t) is the customer's load curve, and the sum runs over the hours of that month: each bill is met exactly.",
        "m(t) es la curva de carga del cliente, y la suma recorre las horas de ese mes: cada factura se cumple exacta.",
    ),
)
_RATINGS = Formula(
    Text("Demand by transformer rating", "Demanda según la potencia de los transformadores"),
    "p(t) = P(t) · kVA / Σ kVA",
    Text("P(t) is the load of the feeder.", "P(t) es la carga del alimentador."),
)
_MATCHING = Formula(
    Text("Matching the head", "Ajuste a la cabecera"),
    Text(
        "P_head = factor_p · Σ P_scaled + Σ P_fixed − P_generation + P_loss",
        "P_cabecera = factor_p · Σ P_ajustable + Σ P_fija − P_generación + P_pérd",
    ),
    Text(
        "factor_p is found for each hour so that the solved head equals the measured one, and factor_q does the same "
        "for Q. With monthly energy alone there is one factor a month. Street lights and loads with a series of their "
        "own are fixed.",
        "factor_p se busca en cada hora para que la cabecera calculada iguale a la medida, y factor_q hace lo mismo "
        "con Q. Si solo hay energía mensual, hay un factor por mes. El alumbrado público y las cargas con serie propia "
        "son fijos.",
    ),
)
_METERS = Text("E_meters = n · {watts:g} W · hours", "E_medidores = n · {watts:g} W · horas")
_METERS_BY_TYPE = Text(
    "E_meters = Σ n · meter_w(type, phases) · hours", "E_medidores = Σ n · meter_w(tipo, fases) · horas"
)
_METERED = Text(
    "n counts the metered LV customers. This loss is added outside the flow.",
    "n es el número de clientes de BT con medidor. Esta pérdida se suma fuera del flujo.",
)
_BALANCE = Formula(
    Text("Non-technical losses and percentages", "Pérdidas no técnicas y porcentajes"),
    Text(
        "E_in = E_head + E_generation\nE_non-technical = E_in − E_billed − E_technical\n"
        "loss % = 100 · E_technical / E_in",
        "E_ingresada = E_cabecera + E_generación\nE_no-técnica = E_ingresada − E_facturada − E_técnica\n"
        "pérdidas % = 100 · E_técnica / E_ingresada",
    ),
    Text(
        "The table of feeders also gives the percentage of E_head alone, which means little where generation is large.",
        "La tabla de alimentadores da también el porcentaje sobre E_cabecera, que pierde sentido con mucha generación.",
    ),
)


def formulas(result: StudyOutput) -> Iterator[Formula]:
    study = result.study
    balanced = study.network is not None and study.network.engine == "pandapower"
    yield from [_BALANCED] if balanced else [_FLOW, _LINES]
    yield _TRANSFORMERS
    yield _BILLS if study.demand.allocate != "kva" and result.tables["feeders"]["billed_kwh"].any() else _RATINGS
    if study.measurements.head or study.measurements.head_energy:
        yield _MATCHING
    if settings := section_of(study, LossesSettings):
        meter_w = meter_w_of(study, settings)
        expression = _METERS.fill(watts=meter_w) if isinstance(meter_w, int | float) else _METERS_BY_TYPE
        yield Formula(Text("Meters", "Medidores"), expression, _METERED)
    yield _BALANCE
