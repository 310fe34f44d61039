"""Power stated in a model or a table of loads: a snapshot of one moment, which is neither a bill nor a shape."""

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.shapes import follows_shape
from gridloss.findings import Findings, Kind
from gridloss.network.schema import LAYER_OF
from gridloss.text import Text, some_of

HELD = Kind(
    "snapshot_held",
    "warning",
    "{count:,} elements keep their stated power, {kw:,.0f} kW, in every hour ({ids}). If that is their peak, "
    "their energy is far too high, and the losses with it. Give {series}.",
    "{count:,} elementos mantienen en todas las horas su potencia indicada, {kw:,.0f} kW ({ids}). Si es "
    "su punta, su energía resulta muy alta, y con ella las pérdidas. Indique {series}.",
)
_SERIES = {
    "load": Text(
        "a `curve`, measurements.head or measurements.customers",
        "una `curve`, measurements.head o measurements.customers",
    ),
    "sgen": Text("measurements.generation", "measurements.generation"),
}


def draws_saved_power(feeder: Feeder) -> bool:
    """Whether any load has only a stated power, so that the feeder's bills are not known."""
    return bool(_at_saved_power(feeder, "load").any())


def has_bills(feeder: Feeder) -> bool:
    """Where transformers stand for the customers, a few metered ones are not the feeder's bills."""
    bills = feeder.bills
    is_billed = bills.p_kw[(feeder.curve[bills.row] >= 0) | (not feeder.by_kva)].any()
    return bool(is_billed) and not draws_saved_power(feeder)


def report_snapshots(feeders: list[Feeder], findings: Findings) -> None:
    """Warn of the saved powers that no curve, series or hourly head shapes."""
    for table, series in _SERIES.items():
        names: list[str] = []
        kw = 0.0
        for feeder in feeders:
            if table == "load" and np.isfinite(feeder.head.p_kw).any():
                continue
            elements = feeder.net[table]
            is_shaped = elements["curve"].notna() | follows_shape(feeder.net, table)
            held = elements[_at_saved_power(feeder, table) & ~is_shaped & elements["in_service"]]
            names += held["name"].tolist()
            kw += held["p_mw"].sum() * 1000
        if names:
            findings.add(HELD, LAYER_OF[table], count=len(names), kw=kw, ids=some_of(names), series=series)


def _at_saved_power(feeder: Feeder, table: str) -> np.ndarray:
    is_saved = np.nan_to_num(feeder.net[table]["p_mw"].to_numpy(float)) != 0
    is_saved[list(feeder.recorded.get(table, {}))] = False
    return is_saved
