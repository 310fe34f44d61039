"""The headline figures of `[losses]`."""

import numpy as np

from gridloss.analyses.losses.results import TABLES
from gridloss.output import Figure
from gridloss.tasks import Tables
from gridloss.text import Text

_LABELS = TABLES["feeders"].columns
_BOUNDS = ("low_kwh", "high_kwh")
_LOWEST = Text("Technical losses could be as low as", "Las pérdidas técnicas podrían bajar a")
_HIGHEST = Text("Technical losses could be as high as", "Las pérdidas técnicas podrían subir a")


def headline_figures(tables: Tables, depth: str) -> list[Figure]:
    feeders = tables["feeders"]
    # With no hour solved there is no figure, which is not the same as no loss.
    technical = feeders["technical_kwh"].sum(min_count=1)
    supplied = (feeders["head_kwh"] + feeders["generation_kwh"]).sum()
    share = 100 * technical / supplied if supplied > 0 else np.nan
    figures = [
        Figure("technical_kwh", Text("Technical losses", "Pérdidas técnicas"), technical, "kWh", leads=True),
        Figure("technical_pct", _LABELS["input_loss_pct"].text, share, "%", 2, leads=True),
        Figure(
            "loss_at_peak_kw",
            Text("Losses at peak demand", "Pérdidas en la demanda máxima"),
            tables["losses"]["at_peak_kw"].sum(min_count=1),
            "kW",
            1,
        ),
        Figure(
            "head_kwh",
            Text("Energy at the feeder heads", "Energía en cabeceras"),
            feeders["head_kwh"].sum(min_count=1),
            "kWh",
        ),
    ]
    if (ranges := tables.get("loss_ranges")) is not None:
        together = ranges[ranges["assumption"] == "all"].set_index("feeder")
        lowest, highest = (
            feeders["feeder"].map(together[bound]).fillna(feeders["technical_kwh"]).sum() for bound in _BOUNDS
        )
        figures[1:1] = [
            Figure("technical_low_kwh", _LOWEST, lowest, "kWh", bounds="technical_kwh"),
            Figure("technical_high_kwh", _HIGHEST, highest, "kWh", bounds="technical_kwh"),
        ]
    known = feeders["non_technical_kwh"].notna()
    if known.any():
        label = Text("Non-technical losses", "Pérdidas no técnicas")
        if depth != "lv":
            label = Text("Non-technical and unmodelled LV losses", "Pérdidas no técnicas y de BT sin modelar")
        if not known.all():
            label = Text(f"{label.en}, measured feeders only", f"{label.es}, solo alimentadores medidos")
        figures.append(Figure("non_technical_kwh", label, feeders["non_technical_kwh"].sum(), "kWh", leads=True))
    return figures
