"""The duty of the devices that interrupt faults: articles 3-22 and 3-32."""

from functools import cached_property

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.branches import given
from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.faults import greatest_ka
from gridloss.analyses.connection.method.outcome import Test, judged
from gridloss.analyses.connection.method.plants import Generator
from gridloss.network.schema import Net
from gridloss.network.tree import bus_positions


def interrupting_devices(net: Net) -> pd.DataFrame:
    """The `element`, `bus` and `breaking_ka` of each closed MV switch but the disconnectors, and of the head's breaker.

    Where a source gives no capacity, a switch on its bus is that breaker.
    """
    switch, source = net["switch"], net["ext_grid"]
    is_live = net["bus"]["in_service"] & (net["bus"]["level"] == "mv")
    interrupts = switch.reindex(columns=["device"])["device"] != "disconnector"
    interrupts &= switch["closed"] & switch["bus"].map(is_live)
    ends = [*switch["bus"][interrupts], *switch["element"][interrupts]]
    is_breaker = source["in_service"] & (given(source, "breaking_ka").notna() | ~source["bus"].isin(ends))
    parts = [
        pd.DataFrame(
            {
                "element": net[table]["name"],
                "bus": bus_positions(net, table),
                "breaking_ka": given(net[table], "breaking_ka"),
            }
        )[kept]
        for table, kept in (("ext_grid", is_breaker), ("switch", interrupts))
    ]
    return pd.concat(parts, ignore_index=True)


class Breaking:
    """Each device must interrupt the whole current of the worst fault at its terminals, with all sources feeding it."""

    def __init__(self, case: Case, applicant: Generator) -> None:
        self.faults = case.faults
        self.fault_mva_per_kw = applicant.fault_mva / applicant.kw
        devices = interrupting_devices(case.grid.net)
        self.is_complete = bool(devices["breaking_ka"].notna().all())
        self.devices = devices.dropna(subset="breaking_ka").reset_index(drop=True)
        self.buses = self.devices["bus"].to_numpy(int)
        self.capacity_ka = self.devices["breaking_ka"].to_numpy(float)
        self.can_be_checked = len(self.devices) > 0 and self.faults.is_known

    @cached_property
    def _mutual(self) -> np.ndarray:
        return self.faults.mutual(self.buses)

    @cached_property
    def before_pct(self) -> np.ndarray:
        return 100 * greatest_ka(self.faults.levels(self.buses)) / self.capacity_ka

    def duty_pct(self, places: np.ndarray, kw: np.ndarray, devices: np.ndarray) -> np.ndarray:
        """Each device's current over its capacity, with the plant at its place. All are by pair."""
        mutual = self._mutual[places, devices].transpose(0, 2, 1)
        levels = self.faults.levels_with(self.buses[devices], mutual, places, kw * self.fault_mva_per_kw)
        return 100 * greatest_ka(levels) / self.capacity_ka[devices]

    def limit(self, places: np.ndarray, kw: np.ndarray) -> dict[str, np.ndarray]:
        if not self.can_be_checked:
            return {"breaking": np.full(len(places), -1.0)}
        # A plant adds at most its own fault current, and somewhat more to a fault to earth: most devices are far off.
        most_ka = 2 * np.outer(kw * self.fault_mva_per_kw, 1000 / (3 * self.faults.volts[self.buses]))
        duty = np.tile(self.before_pct, (len(places), 1))
        place, device = np.nonzero(duty + 100 * most_ka / self.capacity_ka > norm.BREAKING_PCT)
        if len(place):
            duty[place, device] = self.duty_pct(places[place], kw[place], device)
        return {"breaking": duty.max(axis=1) / norm.BREAKING_PCT - 1}

    def table(self, place: int, kw: float) -> pd.DataFrame:
        """Each device's duty `before` the plant and `after`."""
        count = len(self.devices) if self.can_be_checked else 0
        after = self.duty_pct(np.full(count, place), np.full(count, kw), np.arange(count)) if count else np.zeros(0)
        return pd.DataFrame(
            {"element": self.devices["element"][:count], "before": self.before_pct[:count], "after": after}
        )

    def test(self, place: int, kw: float, article: str) -> Test:
        lacks = "" if self.is_complete else "breaking_ka"
        if not self.can_be_checked:
            return judged("breaking", article, np.nan, norm.BREAKING_PCT, "%", lacks or "sc_mva")
        worst = self.table(place, kw).nlargest(1, "after").iloc[0]
        test = judged("breaking", article, worst["after"], norm.BREAKING_PCT, "%", lacks)
        return test._replace(before=worst["before"], place=worst["element"])
