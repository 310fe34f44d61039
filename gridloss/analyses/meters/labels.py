"""The keys of `[meters]`, as a form names and explains them."""

from gridloss.analyses.meters.settings import MetersSettings
from gridloss.settings.label import KeyLabel, Labels
from gridloss.text import Text

SECTION = KeyLabel(
    "Unbilled energy by zone | The balance of each meter below the head, and where to send the crews.",
    "Energía no facturada por zona | El balance de cada medidor bajo la cabecera, y adónde enviar las cuadrillas.",
)

LABELS: Labels = {
    MetersSettings: {
        "accuracy_pct": KeyLabel(
            "Meters' error | The most that a meter and its current transformers err together.",
            "Error de los medidores | El error máximo de un medidor junto con sus transformadores de corriente.",
            "%",
            main=True,
        ),
        "reading_days": KeyLabel(
            "Days between readings | How far apart in time a meter and its customers are read.",
            "Desfase de lecturas | Los días que separan la lectura de un medidor de la de sus clientes.",
            Text("days", "días"),
            main=True,
        ),
        "technical_pct": KeyLabel(
            "Error of the technical loss | How far a zone's calculated loss may be from its real one.",
            "Error de la pérdida técnica | Cuánto puede diferir la pérdida calculada de una zona de la real.",
            "%",
        ),
        "next_meters": KeyLabel(
            "Further meters | How many places for new meters to propose.",
            "Próximos medidores | Cuántos lugares proponer para nuevos medidores.",
        ),
    }
}
