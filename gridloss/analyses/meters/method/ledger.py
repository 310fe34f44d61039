"""The zones of every feeder together, with their energies by month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridloss.analyses.meters.method.balance import ENERGIES
from gridloss.demand.feeder import Feeder
from gridloss.demand.metering.zones import HEAD, by_month, head_row
from gridloss.demand.snapshot import has_bills
from gridloss.tasks import Tables


@dataclass(frozen=True)
class Ledger:
    """`zones` has a row for each zone: the columns of `MeterZones.meters`, with `parent` counted over all feeders;
    its `feeder`, and its `number` there; its `customers`, and the sum of their `squared_kwh`; and `has_remainder`.

    The arrays are zones × months [kWh]. The first six are `zone_energies`'. `lighting` and `lv` are parts of `billed`.
    `faults` are `MeterZones.faults`, and `hours` is by month.
    """

    zones: pd.DataFrame
    meter: np.ndarray
    generation: np.ndarray
    billed: np.ndarray
    technical: np.ndarray
    estimated: np.ndarray
    suspect: np.ndarray
    lighting: np.ndarray
    lv: np.ndarray
    faults: np.ndarray
    hours: np.ndarray

    def of_lower_zones(self, values: np.ndarray) -> np.ndarray:
        """For each zone, the sum of the values of those that it feeds directly."""
        parent = self.zones["parent"].to_numpy()
        total = np.zeros(values.shape)
        np.add.at(total, parent[parent >= 0], values[parent >= 0])
        return total

    @property
    def entering(self) -> np.ndarray:
        return self.meter + self.generation - self.of_lower_zones(self.meter)

    @property
    def remainder(self) -> np.ndarray:
        """The non-technical loss [kWh], NaN where a zone has no meter or no bills::

        remainder = own meter + generation − lower meters − billed − technical
        """
        remainder = self.entering - self.billed - self.technical
        return np.where(self.zones["has_remainder"].to_numpy()[:, None], remainder, np.nan)


def ledger_of(feeders: Sequence[Feeder], energies: Mapping[str, Tables], feeders_monthly: pd.DataFrame) -> Ledger:
    """The head's zone is what the others leave of its feeder's totals, so the zones add up to those."""
    totals = feeders_monthly.groupby("feeder")
    tables: list[pd.DataFrame] = []
    arrays = []
    for feeder in feeders:
        own = totals.get_group(feeder.name)
        table, bills = _described(feeder, first=sum(map(len, tables)))
        table["has_remainder"] = has_bills(feeder) and own["head_kwh"].notna().any()
        table.loc[HEAD, "has_remainder"] = own["non_technical_kwh"].notna().any()
        tables.append(table)

        shape = (len(table), len(own))
        kwh = {name: np.zeros(shape) for name in ENERGIES}
        kwh |= {name: frame.to_numpy(float, copy=True) for name, frame in energies.get(feeder.name, {}).items()}
        kwh["meter"][HEAD] = own["head_kwh"]
        kwh["estimated"][HEAD] = own["head_kwh"] * _unmeasured_share(feeder)
        for name in ("generation", "billed", "technical"):
            kwh[name][HEAD] = own[f"{name}_kwh"] - kwh[name][1:].sum(axis=0)
        faults = feeder.zones.faults if feeder.zones else np.full(shape, "")
        arrays.append(kwh | bills | {"faults": faults})
    stacked = {name: np.vstack([each[name] for each in arrays]) for name in arrays[0]}
    return Ledger(pd.concat(tables, ignore_index=True), **stacked, hours=np.bincount(feeders[0].calendar.month_index))


def _unmeasured_share(feeder: Feeder) -> np.ndarray:
    calendar, head = feeder.calendar, feeder.head
    unmeasured = np.isnan(head.p_kw) & ~head.hours_by_energy(calendar)
    return by_month(unmeasured, calendar) / np.bincount(calendar.month_index)


def billed_kwh(feeder: Feeder) -> np.ndarray:
    """Loads × months."""
    bills = feeder.bills
    kwh = np.zeros((len(feeder.net["load"]), bills.p_kw.shape[1]))
    np.add.at(kwh, bills.row, bills.p_kw * by_month(bills.shapes, feeder.calendar)[bills.shape])
    return kwh


def _described(feeder: Feeder, first: int) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """Its rows of `Ledger.zones`, of which the first has that position, and its `lighting` and `lv`."""
    load = feeder.net["load"]
    table = feeder.zones.meters if feeder.zones else pd.DataFrame(head_row(feeder.name), [HEAD])
    zone = feeder.zones.of_load if feeder.zones else np.full(len(load), HEAD)
    kwh = billed_kwh(feeder)
    is_lamp = (load["class"] == "lighting").to_numpy()
    is_customer = ~is_lamp & load["kva"].isna().to_numpy()

    def by_zone(loads: np.ndarray) -> np.ndarray:
        return np.column_stack([np.bincount(zone[loads], month, len(table)) for month in kwh[loads].T])

    table = table.assign(
        feeder=feeder.name,
        number=table.index,
        parent=np.where(table["parent"] >= 0, table["parent"] + first, -1),
        customers=np.bincount(zone[is_customer], minlength=len(table)),
        squared_kwh=np.bincount(zone[is_customer], kwh[is_customer].sum(axis=1) ** 2, len(table)),
    )
    return table, {"lighting": by_zone(is_lamp), "lv": by_zone((load["level"] == "lv").to_numpy())}
