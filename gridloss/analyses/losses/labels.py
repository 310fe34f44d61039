"""The keys of `[losses]`, as a form names and explains them."""

from gridloss.analyses.losses.settings import LossesSettings
from gridloss.settings.label import KeyLabel, Labels

SECTION = KeyLabel(
    "Technical losses | The losses of each line and transformer, by a power flow for every hour.",
    "Pérdidas técnicas | Las pérdidas de cada línea y transformador, con un flujo de potencia para cada hora.",
)
# What the app writes in a new section, as `init` does.
START = {"ranges": True}

LABELS: Labels = {
    LossesSettings: {
        "meter_w": KeyLabel(
            "Loss in each LV meter | One figure, or three for 1, 2 and 3 phases, as 1; 2; 3. By type: electronic = 1; "
            "other = 3.",
            "Pérdida de cada medidor de BT | Una cifra, o tres para 1, 2 y 3 fases, como 1; 2; 3. Por tipo: "
            "electronico = 1; other = 3.",
            "W",
            main=True,
        ),
        "ranges": KeyLabel(
            "Ranges | Also find how far each assumption could move the losses.",
            "Rangos | Calcular también cuánto podría mover las pérdidas cada supuesto.",
            main=True,
        ),
    },
}
