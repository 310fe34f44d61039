"""The balance's headline figures, and how they stand to those of `[losses]`."""

import numpy as np
import pandas as pd

from gridloss.analyses.balance import messages
from gridloss.analyses.balance.results import MODELLED_POWER
from gridloss.findings import Findings
from gridloss.output import Figure
from gridloss.text import Text

_HOURS = Text("Hours in the balance", "Horas del balance")
_NON_TECHNICAL = Text("Non-technical losses of the balance", "Pérdidas no técnicas del balance")
_SHARE = Text("Non-technical, of HV input and generation", "No técnicas, sobre lo ingresado en AT y generado")
_MODELLED = Text("{label} ({origin}, not measured)", "{label} ({origin}, sin medir)")
_BEYOND_FLOW = Text("LV lines, drops and non-technical, together", "Líneas de BT, acometidas y no técnicas, juntas")


def headline(tables: dict[str, pd.DataFrame], study_hours: int | None) -> list[Figure]:
    """A balance for a part of the study says so, since the figures above it are for the whole."""
    rows, hours = tables["balance_losses"], tables["balance_period"]["hours"].iloc[0]
    remainder, factors = rows[rows["kind"] == "remainder"].iloc[0], tables["loss_factors"].set_index("level")
    figures = [] if study_hours in (None, hours) else [Figure("balance_hours", _HOURS, hours, "h")]
    figures += [
        Figure(
            "non_technical_mwh", _NON_TECHNICAL, remainder["mwh"], "MWh", 1, leads=True, repeats="non_technical_kwh"
        ),
        Figure("non_technical_pct", _SHARE, remainder["energy_pct"], "%", 2),
    ]
    for column, symbol in (("energy", "FPE"), ("power", "FPP")):
        for level in ("mv", "lv"):
            label = Text(f"{symbol}, {{level}}", f"{symbol}, {{level}}").fill(level=messages.LEVEL_NAMES[level])
            if column == "power" and (origin := MODELLED_POWER.get(tables["balance_period"]["power_from"].iloc[0])):
                label = _MODELLED.fill(label=label, origin=origin)
            leads = (column, level) == ("energy", "lv")
            figures.append(
                Figure(f"{symbol.lower()}_{level}", label, factors.at[level, column], decimals=4, leads=leads)
            )
    return [figure for figure in figures if np.isfinite(figure.value)]


def relabel_remainder(feeders: pd.DataFrame, ranked: pd.DataFrame, findings: Findings) -> dict[str, Text]:
    """What `[losses]` leaves over is not all non-technical once the zones give the LV losses that its flow lacks."""
    left, ours = (table["non_technical_kwh"].sum() / 1000 for table in (feeders, ranked))
    findings.add(messages.LV_BEYOND_FLOW, "study", "balance", left=left, lv=left - ours, non_technical=ours)
    return {"non_technical_kwh": _BEYOND_FLOW}
