"""The zones' headline figures."""

from dataclasses import replace

import pandas as pd

from gridloss.analyses.zones.method.tables import flagged
from gridloss.output import Figure
from gridloss.text import Text

_ENERGY = Text("LV losses by zones, in a year", "Pérdidas de BT por zonas, en un año")
_LOWEST = Text("LV losses by zones could be as low as", "Las pérdidas de BT por zonas podrían bajar a")
_HIGHEST = Text("LV losses by zones could be as high as", "Las pérdidas de BT por zonas podrían subir a")
_PEAK = Text("LV losses by zones, at peak", "Pérdidas de BT por zonas, en punta")
_SHARE = Text(
    "LV losses over LV bills, without street lights", "Pérdidas de BT sobre lo facturado en BT, sin alumbrado"
)
_ROUGH = Text("{label} (rough: not calibrated)", "{label} (aproximado: sin calibrar)")
_IMPLAUSIBLE = Text("{label} (implausible in some feeder)", "{label} (inverosímil en algún alimentador)")
_CELLS = Text("Cells with customers", "Cuadrículas con clientes")
_URBAN = Text("Urban cells", "Cuadrículas urbanas")


def headline_figures(tables: dict[str, pd.DataFrame]) -> list[Figure]:
    used, cells = tables["lv_methods"].query("used").iloc[0], tables["cells"]
    billed_kwh = tables["zones"]["billed_kwh"].sum()
    losses = [
        Figure("zones_loss_kwh", _ENERGY, used["total_kwh"], "kWh", leads=True),
        Figure("zones_loss_kw", _PEAK, used["total_kw"], "kW", 1),
    ]
    if billed_kwh > 0:
        losses.append(Figure("zones_loss_pct", _SHARE, 100 * used["total_kwh"] / billed_kwh, "%", 2))
    if used["method"] == "circuit" and tables["lv_calibration"]["k_from"].isin(["default", "inferred"]).all():
        losses = [replace(figure, label=_ROUGH.fill(label=figure.label)) for figure in losses]
        others_kwh = used["total_kwh"] - used["all_lines_kwh"]
        losses[1:1] = [
            Figure(
                "zones_loss_low_kwh", _LOWEST, others_kwh + used["all_lines_low_kwh"], "kWh", bounds="zones_loss_kwh"
            ),
            Figure(
                "zones_loss_high_kwh", _HIGHEST, others_kwh + used["all_lines_high_kwh"], "kWh", bounds="zones_loss_kwh"
            ),
        ]
    elif flagged(tables["lv_feeders"], used["method"]).any():
        losses = [replace(figure, label=_IMPLAUSIBLE.fill(label=figure.label)) for figure in losses]
    return [
        *losses,
        Figure("zones_cells", _CELLS, int((cells["customers"] > 0).sum())),
        Figure("zones_urban_cells", _URBAN, int((cells["zone_class"] > 0).sum())),
    ]
