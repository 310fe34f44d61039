"""What each customer's meter consumes, by its type and its number of phases."""

import numpy as np
import pandas as pd

from gridloss.findings import Findings, Kind
from gridloss.read.names import key
from gridloss.settings.meters import MeterWatts
from gridloss.text import some_of

OTHER = "other"

TYPE_UNLISTED = Kind(
    "meter_type_unlisted",
    "error",
    "`meter_w` gives no watts for the `meter_type` of {count:,} customers ({types}). Add those types to it, or add "
    "`other`, which also covers an empty type.",
    "`meter_w` no da los vatios del `meter_type` de {count:,} clientes ({types}). Agregue esos tipos, o agregue "
    "`other`, que también cubre el tipo vacío.",
)
TYPE_UNUSED = Kind(
    "meter_type_unused",
    "warning",
    "No customer has the `meter_type` {types} that `meter_w` names. Check the spelling, and that the column is read.",
    "Ningún cliente tiene el `meter_type` {types} que nombra `meter_w`. Revise su escritura y que se lea la columna.",
)
PHASES_UNKNOWN = Kind(
    "meter_phases_assumed",
    "note",
    "{count:,} customers give no `phases`, so their meters count as single-phase.",
    "{count:,} clientes no indican `phases`, así que sus medidores cuentan como monofásicos.",
)


def meter_watts(customers: pd.DataFrame, meter_w: MeterWatts, findings: Findings) -> pd.Series:
    """The watts of each LV customer of the layer that has a meter, on the layer's index."""
    metered = customers[~customers["level"].isin(["mv"]) & ~customers["class"].isin(["lighting"])]
    metered = metered.reindex(columns=["meter_type", "phases"])
    by_type = meter_w if isinstance(meter_w, dict) else {OTHER: meter_w}
    table = {key(name): np.broadcast_to(watts, 3) for name, watts in by_type.items()}

    kind, names = pd.factorize(metered["meter_type"].astype(object).fillna(""))
    unknown = np.full(3, np.nan)
    by_phases = np.reshape([table.get(key(name), table.get(OTHER, unknown)) for name in names], (-1, 3))[kind]
    phases = metered["phases"].astype(object).fillna("").str.len().to_numpy(int)
    watts = by_phases[np.arange(len(metered)), phases.clip(1) - 1]

    if (is_unlisted := np.isnan(watts)).any():
        types = some_of(map(repr, names[np.unique(kind[is_unlisted])]))
        findings.add(TYPE_UNLISTED, "customers", count=int(is_unlisted.sum()), types=types)
    if unused := [name for name in by_type if key(name) not in {OTHER, *map(key, names)}]:
        findings.add(TYPE_UNUSED, "study", "meter_w", types=some_of(map(repr, unused)))
    if count := int(((phases == 0) & (np.ptp(by_phases, axis=1) > 0)).sum()):
        findings.add(PHASES_UNKNOWN, "customers", count=count)
    return pd.Series(watts, metered.index)
