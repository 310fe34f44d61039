"""Tells which part of each zone's remainder is a fault of the data, and whether the rest is beyond the noise."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from gridloss.analyses.meters import messages
from gridloss.analyses.meters.method.ledger import Ledger
from gridloss.analyses.meters.method.noise import link_noise, measuring_noise, unmodelled_kwh
from gridloss.analyses.meters.settings import MetersSettings
from gridloss.demand.metering.readings import LAYER
from gridloss.demand.metering.zones import neighbours
from gridloss.findings import Findings
from gridloss.settings.network import Depth

# Two remainders cancel if their sum is within the noise in most months, and under this share of the negative one.
# Beyond their noise, it must be under half of that.
CANCELLED, MOST_MONTHS = 0.25, 0.75
# An overbilled zone casts doubt on the one above if it lacks this share of what is unexplained there.
DOUBTED = 0.2


@dataclass(frozen=True)
class Diagnosis:
    """`explained` and `monthly_noise` are zones × months [kWh]. The rest is by zone, over the period.

    `noise` leaves out what is `explained`. `fault` is the code of a data fault or "", and `partner` the other zone.
    """

    explained: np.ndarray
    monthly_noise: np.ndarray
    noise: np.ndarray
    unexplained: np.ndarray
    fault: np.ndarray
    partner: np.ndarray

    @property
    def is_flagged(self) -> np.ndarray:
        return self.unexplained > self.noise


def diagnose(
    ledger: Ledger, settings: MetersSettings, depth: Depth, months: list[str], findings: Findings
) -> Diagnosis:
    monthly_noise = measuring_noise(ledger, settings, whole_period=False)
    noise = measuring_noise(ledger, settings, whole_period=True)[:, 0]
    faults = _Faults(ledger, monthly_noise, noise, findings)
    faults.of_meters()
    faults.of_load_transfers(months)
    faults.of_wrong_transformers()

    unexplained = faults.left.sum(axis=1)
    links = link_noise(ledger, unexplained, noise)
    unmodelled = unmodelled_kwh(ledger, depth)
    diagnosis = Diagnosis(
        explained=ledger.remainder - faults.left,
        monthly_noise=np.hypot(monthly_noise, np.outer(links, ledger.hours / ledger.hours.sum())) + unmodelled,
        noise=np.hypot(noise, links) + unmodelled.sum(axis=1),
        unexplained=unexplained,
        fault=faults.code,
        partner=faults.partner,
    )
    _warn_of_low_meters(ledger.zones, diagnosis, findings)
    return diagnosis


def _warn_of_low_meters(zones: pd.DataFrame, diagnosis: Diagnosis, findings: Findings) -> None:
    """Unbilled energy below a meter hides the ratio of its fault, and its error then passes for theft above it."""
    unexplained, is_flagged = diagnosis.unexplained, diagnosis.is_flagged
    for zone in np.flatnonzero((unexplained < -diagnosis.noise) & (zones["parent"] >= 0)):
        above = zones["parent"][zone]
        if is_flagged[above] and -unexplained[zone] >= DOUBTED * unexplained[above]:
            values = {"kwh": -unexplained[zone], "other": zones["meter"][above], "above_kwh": unexplained[above]}
            findings.add(messages.READS_LOW, LAYER, zones["meter"][zone], **values)


class _Faults:
    """`left` is the remainder that no fault found so far explains. Each fault moves energy between two zones."""

    def __init__(self, ledger: Ledger, monthly_noise: np.ndarray, noise: np.ndarray, findings: Findings) -> None:
        self.ledger, self.monthly_noise, self.noise, self.findings = ledger, monthly_noise, noise, findings
        self.zones = ledger.zones
        self.left = ledger.remainder
        self.code = np.full(len(self.zones), "", object)
        self.partner = np.full(len(self.zones), -1)

    def of_meters(self) -> None:
        """What a faulty meter reads too much is missing from the zone above. If it never read well, so is its loss."""
        ledger = self.ledger
        for zone in np.flatnonzero((ledger.faults != "").any(axis=1))[::-1]:
            is_faulty = ledger.faults[zone] != ""
            is_sound = ~is_faulty & (ledger.estimated[zone] != ledger.meter[zone])
            wrong = ledger.suspect[zone] if is_sound.any() else np.nan_to_num(self.left[zone])
            self._move(wrong, zone, self.zones["parent"][zone])
            self.code[zone] = pd.Series(ledger.faults[zone, is_faulty]).mode()[0]

    def of_load_transfers(self, months: list[str]) -> None:
        """Two MV zones whose remainders take opposite steps in the same months."""
        hours = self.ledger.hours
        steps = np.diff(self.left / hours)
        is_step = np.abs(steps) > (self.monthly_noise / hours)[:, 1:]
        stepping = np.flatnonzero(is_step.any(axis=1) & ~self.zones["is_lv"])
        found = []
        for pair in combinations(stepping.tolist(), 2):
            one, other = steps[list(pair)]
            opposite = is_step[list(pair)].any(axis=0) & (np.abs(one + other) < CANCELLED * np.abs(one - other) / 2)
            if opposite.any():
                moved_kw = np.append(0, np.cumsum(np.where(opposite, (one - other) / 2, 0)))
                found.append((np.ptp(moved_kw), pair, moved_kw))
        for _, (one, other), moved_kw in sorted(found, key=lambda item: -item[0]):
            if self.code[one] or self.code[other]:
                continue
            # The normal state is the one that leaves the least billed beyond what entered; else the first month's.
            options = [(moved_kw - normal) * hours for normal in dict.fromkeys(moved_kw)]
            moved = min(options, key=lambda kwh: self._overbilled(one, -kwh) + self._overbilled(other, kwh))
            giver, taker = (other, one) if moved.sum() > 0 else (one, other)
            during = np.abs(moved) > CANCELLED * np.abs(moved).max()
            self._pair("load_transfer", moved, one, other)
            values = {"months": ", ".join(np.array(months)[during]), "kwh": abs(moved.sum())}
            self.findings.add(messages.LOAD_TRANSFER, *self._place(giver), other=self.zones["meter"][taker], **values)

    def of_wrong_transformers(self) -> None:
        """A zone that is billed more than enters it, beside one that lacks as much in its bills."""
        near, parent = neighbours(self.zones), self.zones["parent"].to_numpy()
        total = self.left.sum(axis=1)
        for zone in sorted(np.flatnonzero(total < -self.noise).tolist(), key=lambda zone: total[zone]):
            others = np.array([*near[zone], parent[zone], *np.flatnonzero(parent == zone)])
            others = others[(others >= 0) & (self.code[others] == "")]
            together = self.left[others] + self.left[zone]
            is_quiet = np.abs(together) <= np.hypot(self.monthly_noise[others], self.monthly_noise[zone])
            share = np.hypot(self.noise[others], self.noise[zone]) / -total[zone]
            cancels = np.abs(together.sum(axis=1)) < -total[zone] * share.clip(CANCELLED / 2, CANCELLED)
            cancels &= is_quiet.mean(axis=1) >= MOST_MONTHS
            if self.code[zone] or not cancels.any():
                continue
            other = others[cancels][np.abs(together[cancels]).sum(axis=1).argmin()]
            smaller = min(self.left[other], -self.left[zone], key=np.sum)
            self._pair("wrong_transformer", smaller.copy(), other, zone)
            values = {"other": self.zones["meter"][other], "kwh": -total[zone]}
            self.findings.add(messages.WRONG_TRANSFORMER, *self._place(zone), **values)

    def _overbilled(self, zone: int, more_kwh: np.ndarray) -> float:
        return float((-self.left[zone] - more_kwh - self.monthly_noise[zone]).clip(min=0).sum())

    def _move(self, kwh: np.ndarray, source: int, target: int) -> None:
        self.left[source] -= kwh
        self.left[target] += kwh

    def _pair(self, code: str, kwh: np.ndarray, source: int, target: int) -> None:
        self._move(kwh, source, target)
        self.code[[source, target]] = code
        self.partner[[source, target]] = target, source

    def _place(self, zone: int) -> tuple[str, str]:
        """The layer and the id of a finding about it."""
        return "sources" if self.zones["parent"][zone] < 0 else LAYER, self.zones["meter"][zone]
