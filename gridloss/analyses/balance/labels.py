"""The keys of `[balance]`, as a form names and explains them."""

from gridloss.analyses.balance.settings import BalanceSettings
from gridloss.settings.label import KWH_A_MONTH, KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Balance | The energy and power balance, non-technical losses, and the loss factors FPE and FPP.",
    "Balance | El balance de energía y potencia, las pérdidas no técnicas y los factores de pérdidas FPE y FPP.",
)

LABELS: Labels = {
    BalanceSettings: {
        "period": KeyLabel(
            "Period | study, peak_day, peak_month, or a year, month or day such as 2025-04.",
            "Período | study (todo el estudio), peak_day (día de punta), peak_month (mes de punta), o un año, mes o "
            "día como 2025-04.",
            main=True,
        ),
        "lv_from": KeyLabel(
            "LV losses from | If empty, the flow if it includes LV, and otherwise the zones.",
            "Origen de las pérdidas de BT | Si se deja vacío, el flujo si incluye la BT, y si no las zonas.",
            choices={
                "flow": Text("The power flow", "El flujo de potencia"),
                "zones": Text("The density zones", "Las zonas de densidad"),
            },
            main=True,
        ),
        "blocks": KeyLabel(
            "LV blocks | Their upper limits, separated by semicolons.",
            "Bloques de BT | Sus límites superiores, separados por punto y coma.",
            KWH_A_MONTH,
            main=True,
        ),
        "substation_transformers": KeyLabel(
            "Substation transformers | A table of the HV/MV transformers.",
            "Transformadores de subestación | Una tabla de los transformadores AT/MT.",
            main=True,
        ),
        "loss_from_unbilled": KeyLabel(
            "Loss due to unbilled energy | Two further flows find the technical loss that it causes.",
            "Pérdida debida a la energía no facturada | Dos flujos más calculan la pérdida técnica que causa.",
        ),
        "hours": KeyLabel(
            "Length | Of a balance whose figures you enter. If empty, the period's.",
            "Duración | De un balance cuyas cifras usted ingresa. Si se deja vacía, la del período.",
            "h",
        ),
        "input_mwh": KeyLabel(
            "Energy input | At the HV side. If empty, the heads plus the substations' loss.",
            "Energía ingresada | En el lado de AT. Si se deja vacía, las cabeceras más la pérdida de las "
            "subestaciones.",
            "MWh",
        ),
        "input_mw": KeyLabel(
            "Power input | The same, at the peak.", "Potencia ingresada | Lo mismo, en la punta.", "MW"
        ),
        "generation_mwh": KeyLabel(
            "Distributed generation | If empty, that of the flows.",
            "Generación distribuida | Si se deja vacía, la de los flujos.",
            "MWh",
        ),
        "generation_mw": KeyLabel(
            "Generation at the peak | If empty, that of the flows.",
            "Generación en la punta | Si se deja vacía, la de los flujos.",
            "MW",
        ),
        "non_technical_mwh": KeyLabel(
            "Non-technical loss | If you know it. If empty, it is what remains.",
            "Pérdida no técnica | Si usted la conoce. Si se deja vacía, es lo que resta.",
            "MWh",
        ),
        "categories": KeyLabel(
            "Billed energy | A table by category. If empty, the bills.",
            "Energía facturada | Una tabla por categoría. Si se deja vacía, las facturas.",
        ),
        "technical_losses": KeyLabel(
            "Technical losses | A table that replaces the losses of the levels that it names.",
            "Pérdidas técnicas | Una tabla que reemplaza las pérdidas de los niveles que nombra.",
        ),
        "month_input_mwh": KeyLabel(
            "The month's input | Into the feeders, for losses that you enter for one month.",
            "Energía ingresada en el mes | A los alimentadores, para las pérdidas que usted ingresa por un mes.",
            "MWh",
        ),
        "loss_factor": KeyLabel(
            "Loss factor | Mean loss over peak loss, for losses entered as only power or only energy.",
            "Factor de pérdidas | Pérdida media sobre pérdida en punta, para las ingresadas solo como potencia o solo "
            "como energía.",
            "pu",
        ),
        "feeder_results": KeyLabel(
            "Results to audit | A table by feeder, from another study.",
            "Resultados por auditar | Una tabla por alimentador, de otro estudio.",
        ),
        "lv_feeder_results": KeyLabel(
            "LV results to audit | It needs the table above.",
            "Resultados de BT por auditar | Necesita la tabla anterior.",
        ),
        "feeder_results_hours": KeyLabel(
            "Hours audited | Those that the audited tables cover.",
            "Horas auditadas | Las que cubren las tablas auditadas.",
            "h",
        ),
        "plausible_loss_pct": KeyLabel(
            "Plausible loss | The audit flags a higher one.",
            "Pérdida verosímil | La auditoría señala las que la superan.",
            "%",
        ),
    },
}
