"""What the edits changed in one layer, laid on the rows of the model's table."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from gridloss.findings import Findings
from gridloss.network.schema import LAYER_OF, Net

TABLE_OF = {layer: table for table, layer in LAYER_OF.items()} | {"regulators": "trafo"}
# What places an element, and is no column of the model's tables.
_PLACING = ["id", "feeder", "geometry", "node", "from_node", "to_node", "line_id"]


def differences(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """By id, which cells differ, for the elements that have any. Of a new element, those that are not empty."""
    new = after.set_index("id").drop(columns="geometry", errors="ignore")
    old = pd.DataFrame(before).set_index("id").reindex(index=new.index, columns=new.columns)
    is_same = (new == old).fillna(False).astype(bool) | (new.isna() & old.isna())
    return ~is_same[~is_same.all(axis=1)]


@dataclass(frozen=True)
class Change:
    """`after` has the edited rows of the layer and `changed` marks their cells, both on the index of the table."""

    net: Net
    table: str
    layers: Mapping[str, pd.DataFrame]
    after: pd.DataFrame
    changed: pd.DataFrame
    findings: Findings

    @classmethod
    def of(
        cls, net: Net, layer: str, layers: Mapping[str, pd.DataFrame], changed: pd.DataFrame, findings: Findings
    ) -> Self:
        frame = net[TABLE_OF[layer]]
        names = frame["name"][frame["name"].isin(changed.index)]
        after = layers[layer].set_index("id", drop=False).loc[names].set_axis(names.index)
        return cls(net, TABLE_OF[layer], layers, after, changed.loc[names].set_axis(names.index), findings)

    @property
    def frame(self) -> pd.DataFrame:
        return self.net[self.table]

    def rows(self, *columns: str) -> pd.DataFrame:
        """The edited rows in which any of those columns changed."""
        return self.after[self.changed[list(columns)].any(axis=1)]

    def put(self, column: str, labels: pd.Index, values: Any) -> None:
        """Set those cells of the table. Where the column is new, the others are empty."""
        if len(labels):
            cells = self.frame.get(column, pd.Series(np.nan, self.frame.index)).astype(object)
            cells.loc[labels] = pd.Series(values, labels).astype(object)
            self.frame[column] = cells.infer_objects()

    def copy(self, column: str, to: str | None = None) -> None:
        rows = self.rows(column)
        self.put(to or column, rows.index, rows[column])

    def copy_all(self, *but: str) -> None:
        """Copy the columns that mean the same in the layer and in the table: all `but` those."""
        for column in self.changed.columns[self.changed.any()].difference([*_PLACING, *but]):
            self.copy(column)
