"""The headline figures of `[fr]`."""

from collections.abc import Iterator, Mapping

import pandas as pd

from gridloss.output import Figure
from gridloss.text import Text


def headline_figures(tables: Mapping[str, pd.DataFrame]) -> Iterator[Figure]:
    if "fr_feeders" in tables:
        feeders = tables["fr_feeders"]
        injected, saved = feeders["injected_kwh"].sum(), (feeders["loss_without_kwh"] - feeders["loss_with_kwh"]).sum()
        if injected:
            yield Figure(
                "fr_mean", Text("Mean FR, by energy", "FR medio, por energía"), 1 + saved / injected, "", 4, leads=True
            )
            label = Text("Losses saved by PMGD", "Pérdidas evitadas por PMGD")
            yield Figure("fr_loss_saving_mwh", label, saved / 1000, "MWh", 1)
        yield Figure("fr_min", Text("Lowest FR", "FR mínimo"), feeders["fr_min"].min(), "", 4)
        yield Figure("fr_max", Text("Highest FR", "FR máximo"), feeders["fr_max"].max(), "", 4)
    if "fr_applicant" in tables:
        own = tables["fr_applicant"].iloc[0]
        yield Figure("fr_applicant", Text("The applicant's FR", "FR del solicitante"), own["fr"], "", 4)
        label = Text("Highest voltage with the applicant", "Tensión máxima con el solicitante")
        yield Figure("fr_applicant_v_max_pu", label, own["v_max_pu"], "pu", 3)
    if "fr_comparison" in tables:
        label = Text("Largest difference from the published FR", "Mayor diferencia con el FR publicado")
        yield Figure("fr_largest_difference", label, tables["fr_comparison"]["difference"].abs().max(), "", 4)
    if "fr_referred" in tables:
        referred = tables["fr_referred"]
        label = Text("Referred energy", "Energía referenciada")
        yield Figure("fr_referred_mwh", label, referred["referred_kwh"].sum() / 1000, "MWh", 1)
        if "worth" in referred:
            label = Text("Worth of the referred energy", "Valorización de la energía referenciada")
            yield Figure("fr_worth", label, referred["worth"].sum(), referred["currency"].iloc[0])
