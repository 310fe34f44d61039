"""The keys of `[curves]`, as a form names and explains them."""

from gridloss.analyses.curves.settings import CurvesSettings
from gridloss.settings.label import KWH_A_MONTH, KeyLabel, Labels

SECTION = KeyLabel(
    "Demand curves | Daily curves by class from customers' readings, and the demand of transformers and feeders.",
    "Curvas de demanda | Curvas diarias por clase a partir de lecturas de clientes, y la demanda de transformadores y "
    "alimentadores.",
)

LABELS: Labels = {
    CurvesSettings: {
        "readings": KeyLabel(
            "Customers' readings | Their energy or power through time. If empty, the study's other curves are used.",
            "Lecturas de clientes | Su energía o potencia a lo largo del tiempo. Si se deja vacío, se usan las otras "
            "curvas del estudio.",
            main=True,
        ),
        "classes": KeyLabel(
            "Their classes | Each meter's class, and optionally its bills. If empty, those of the network's customers.",
            "Sus clases | La clase de cada medidor, y si se tienen sus facturas. Si se deja vacío, las de los "
            "clientes de la red.",
            main=True,
        ),
        "blocks_kwh": KeyLabel(
            "Blocks | Their upper limits, separated by semicolons.",
            "Bloques | Sus límites superiores, separados por punto y coma.",
            KWH_A_MONTH,
            main=True,
        ),
        "step_minutes": KeyLabel(
            "Step | The time between a curve's points.",
            "Paso | El tiempo entre los puntos de una curva.",
            "min",
            main=True,
        ),
        "probability": KeyLabel(
            "Probability | That demand does not exceed the estimated level.",
            "Probabilidad | De que la demanda no supere el nivel estimado.",
            "pu",
            main=True,
        ),
        "min_customers": KeyLabel(
            "Fewest customers | A curve with fewer gets a warning.",
            "Mínimo de clientes | Una curva con menos recibe una advertencia.",
        ),
        "month": KeyLabel(
            "Month | From 1 to 12. If empty, each element's heaviest.",
            "Mes | De 1 a 12. Si se deja vacío, el de mayor carga de cada elemento.",
        ),
        "transformers": KeyLabel(
            "Transformers to estimate | Their ids, or * for all. If empty, the ten most loaded.",
            "Transformadores que se estiman | Sus ids, o * para todos. Si se deja vacío, los diez más cargados.",
        ),
        "customers": KeyLabel(
            "Customers to estimate | Their ids, or * for all.", "Clientes que se estiman | Sus ids, o * para todos."
        ),
    },
}
