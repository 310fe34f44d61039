"""Finds the meters that cannot be right, before the flow is matched to them.

Unbilled energy makes a meter read more than its zone is billed, by any ratio. So a high reading is a fault only on
further evidence: the meter above does not see that energy, the transformer could not carry it, or the ratio is a large
whole number in every month. Nothing but a fault, or customers on the wrong transformer, makes a meter read much less.
"""

from dataclasses import dataclass

import numpy as np

from gridloss.demand.metering.readings import LAYER
from gridloss.demand.metering.zones import HEAD, MeterZones, neighbours
from gridloss.findings import Findings, Kind

# Ratios of a reading to what the bills and the technical losses account for.
# Readings in MWh give 0.001, which is not nothing.
HIGH, LOW, NOTHING = 1.8, 0.78, 0.0002
# A ratio above this is no sign of a dead phase, however high the other months' are: theft may have begun later.
WHOLE = 0.93
# From this ratio up, a steady whole number is a multiplier unless the meter above sees the energy.
LARGE = 4.6
# How near a ratio must be to a whole number or a fraction. It allows for a little unbilled energy.
NEAR = 0.07
# Reading dates move a month's ratio by about this much.
STEADY = 0.12
# Under this mean power, a zone is idle and its ratio says nothing.
LEAST_KW = 0.05
# A month's mean kW for each kVA that no transformer carries.
MOST_USE = 1.5
# What two meters, one above the other, may differ by when both are right: a share of the upper one's energy.
AGREEMENT = 0.02

_LEFT_OUT_EN = " The flow does not use it in those months ({months})."
_LEFT_OUT_ES = " El flujo no lo usa en esos meses ({months})."
KINDS = {
    "multiplier": Kind(
        "network_meter_multiplier",
        "warning",
        "It reads {ratio:.3g} times what the bills and losses below it add up to, which points to a wrong multiplier "
        "or unit." + _LEFT_OUT_EN + " Check its current transformers, and give their ratio in `multiplier`.",
        "Registra {ratio:.3g} veces lo que suman la facturación y las pérdidas bajo él, lo que apunta a un "
        "multiplicador o una unidad errados." + _LEFT_OUT_ES + " Revise sus transformadores de corriente e indique su "
        "relación en `multiplier`.",
    ),
    "dead_phase": Kind(
        "network_meter_dead_phase",
        "warning",
        "It reads {ratio:.2f} of what it should, as a meter does with a dead phase or a wrong multiplier."
        + _LEFT_OUT_EN
        + " Check its current transformers and its voltage leads, and that it feeds all the customers billed to it.",
        "Registra {ratio:.2f} de lo que debería, como un medidor con una fase sin señal o un multiplicador errado."
        + _LEFT_OUT_ES
        + " Revise sus transformadores de corriente, sus señales de tensión, y que alimente a todos sus clientes.",
    ),
    "stopped": Kind(
        "network_meter_stopped",
        "warning",
        "It reads nothing while the customers below it are billed." + _LEFT_OUT_EN + " Check the meter, and leave the "
        "cell empty where there is no reading.",
        "No registra nada mientras se factura a los clientes bajo él." + _LEFT_OUT_ES + " Revise el medidor, y deje la "
        "celda vacía donde no hay lectura.",
    ),
    "reversed": Kind(
        "network_meter_reversed",
        "warning",
        "Its energy flows the opposite way to that of the bills and the generators below it." + _LEFT_OUT_EN + " If it "
        "is wired backwards, give it a negative `multiplier`. If not, look for a generator that is missing.",
        "Su energía fluye en sentido opuesto al de la facturación y los generadores bajo él." + _LEFT_OUT_ES + " Si "
        "está conectado al revés, dele un `multiplier` negativo. Si no, busque un generador que falte.",
    ),
    "impossible": Kind(
        "network_meter_impossible",
        "warning",
        "It reads {ratio:.3g} times what is expected: more than its transformer can carry or than the meter above it "
        "gives, or far too little for its bills." + _LEFT_OUT_EN + " Check its readings, its unit and its element.",
        "Registra {ratio:.3g} veces lo esperado: más de lo que soporta su transformador o de lo que entrega el medidor "
        "de aguas arriba, o muy poco para su facturación." + _LEFT_OUT_ES + " Revise sus lecturas, su unidad y su "
        "elemento.",
    ),
}
DOUBTFUL = Kind(
    "network_meter_doubtful",
    "warning",
    "It reads {ratio:.3g} times what the bills and losses below it add up to. That may be unbilled energy or a wrong "
    "multiplier, and no meter above it confirms it. The flow uses it, so the technical losses depend on it. Check its "
    "multiplier.",
    "Registra {ratio:.3g} veces lo que suman la facturación y las pérdidas bajo él. Puede ser energía no facturada o "
    "un multiplicador errado, y ningún medidor de aguas arriba lo confirma. El flujo lo usa, así que las pérdidas "
    "técnicas dependen de él. Revise su multiplicador.",
)


@dataclass
class Accounts:
    """Zones × months [kWh]. `read` is NaN where a meter is not read, and its first row is the head's.

    `own` is each zone's bills and technical losses, less its `generation`. `hours` is by month.
    Without `has_bills`, `own` is only a share-out, and says nothing against a meter.
    """

    read: np.ndarray
    own: np.ndarray
    generation: np.ndarray
    hours: np.ndarray
    has_bills: bool


def find_faults(zones: MeterZones, accounts: Accounts, months: list[str], findings: Findings) -> np.ndarray:
    """Zones × months: a key of `KINDS` where a reading is not to be used, else ""."""
    screen = _Screen(zones, accounts)
    feeder = zones.meters["meter"][HEAD]
    depth = np.zeros(len(zones), int)
    for zone in range(1, len(zones)):
        depth[zone] = depth[zones.parent[zone]] + 1
    # The lowest first, and of those the furthest off, so that no meter is judged against a faulty one.
    for level in range(depth.max(), 0, -1):
        at_level = np.flatnonzero(depth == level).tolist()
        for zone in sorted(at_level, key=lambda zone: -np.nansum(np.abs(screen.remainder(zone)))):
            name = zones.meters["meter"][zone]
            for fault, during, ratio in screen.judge(zone):
                if fault:
                    spans = ", ".join(np.array(months)[during]) if not during.all() else f"{months[0]} – {months[-1]}"
                    findings.add(KINDS[fault], LAYER, name, across=feeder, ratio=ratio, months=spans)
                else:
                    findings.add(DOUBTFUL, LAYER, name, across=feeder, ratio=ratio)
    return screen.faults.astype(str)


class _Screen:
    def __init__(self, zones: MeterZones, accounts: Accounts) -> None:
        self.accounts = accounts
        self.meters = zones.meters
        self.parent = zones.parent
        self.neighbours = neighbours(zones.meters)
        # An MV zone may pass load to any other. The one above it would also cancel the error of its meter.
        mv = np.flatnonzero(~zones.meters["is_lv"])[1:]
        for zone in mv:
            self.neighbours[zone] = mv[(mv != zone) & (mv != self.parent[zone])]
        self.generation = zones.with_all_below(accounts.generation)
        self.faults = np.full(accounts.read.shape, "", object)
        # What each meter is believed to pass, and what it would pass if its zone had no remainder.
        self.believed = accounts.read.copy()
        self.expected = accounts.own.copy()
        for zone in range(len(zones) - 1, HEAD, -1):
            self.believed[zone] = np.where(np.isnan(accounts.read[zone]), self.expected[zone], accounts.read[zone])
            self.expected[self.parent[zone]] += self.believed[zone]

    def remainder(self, zone: int) -> np.ndarray:
        return self.accounts.read[zone] - self.expected[zone]

    def judge(self, zone: int) -> list[tuple[str, np.ndarray, float]]:
        """Each fault with its months and its ratio, having set those months aside. An empty fault is a doubt."""
        read, expected, generation = self.accounts.read[zone], self.expected[zone], self.generation[zone]
        # Where generation cancels most of the load, the ratio of two small differences means nothing.
        telling = np.abs(expected) > np.maximum(0.2 * (expected + generation), LEAST_KW * self.accounts.hours)
        ratio = np.divide(read, expected, out=np.full(len(read), np.nan), where=telling & self.accounts.has_bills)
        importing = np.where(expected > 0, ratio, np.nan)
        usual = np.median(importing[importing > LOW]) if (importing > LOW).any() else np.nan
        candidates = [
            (self._too_high, (ratio > HIGH) | self._is_beyond_limits(zone)),
            (self._stopped, np.abs(importing) <= NOTHING),
            (self._reversed, importing < -NOTHING),
            (self._too_low, (importing > NOTHING) & (importing < min(LOW * np.fmax(usual, 1), WHOLE))),
        ]
        found = []
        for explain, during in candidates:
            during = during & (self.faults[zone] == "")
            fault = explain(zone, during, ratio) if during.any() else None
            if fault is not None:
                found.append((fault, during, _ratio_of(read[during], expected[during])))
            if fault:
                self._set_aside(zone, during, fault)
        return found

    def _too_high(self, zone: int, during: np.ndarray, ratio: np.ndarray) -> str | None:
        read, expected, generation = self.accounts.read[zone], self.expected[zone], self.generation[zone]
        times = _ratio_of(read[during], expected[during])
        is_steady = during.sum() >= min(np.isfinite(ratio).sum(), 2) and _is_steady(ratio[during])
        # A multiplier's excess follows the net energy. That of theft follows the load, whatever is generated.
        excess, net, load = (read - expected)[during], expected[during], (expected + generation)[during]
        follows_net = _misfit(excess, net) <= _misfit(excess, load)
        is_whole = times > HIGH and abs(times / round(times) - 1) <= NEAR and is_steady and follows_net
        above = self._seen_above(zone, during)
        if self._is_beyond_limits(zone)[during].any():
            return "multiplier" if is_whole else "impossible"
        if above is False and is_whole:
            return "multiplier"
        if above or self._is_cancelled(zone, during):
            return None
        is_large = _ratio_of(load + excess, load) > LARGE
        if is_large and is_whole:
            return "multiplier"
        if is_large and (above is False or 2 * during.sum() < np.isfinite(ratio).sum()):
            return "impossible"
        return "" if is_large or above is False or (is_steady and follows_net) else None

    def _stopped(self, zone: int, during: np.ndarray, ratio: np.ndarray) -> str | None:
        return None if self._is_cancelled(zone, during) or self._seen_above(zone, during) else "stopped"

    def _reversed(self, zone: int, during: np.ndarray, ratio: np.ndarray) -> str | None:
        return None if self._is_cancelled(zone, during) or self._seen_above(zone, during) else "reversed"

    def _too_low(self, zone: int, during: np.ndarray, ratio: np.ndarray) -> str | None:
        if self._is_cancelled(zone, during) or self._seen_above(zone, during):
            return None
        read, expected = self.accounts.read[zone], self.expected[zone]
        others = (ratio > LOW) & (expected > 0) & ~during & (self.faults[zone] == "")
        share = _ratio_of(read[during], expected[during])
        # The months in which the meter was whole show the zone's usual remainder.
        shares = [share, share / _ratio_of(read[others], expected[others])] if others.any() else [share]
        # So does the meter above, for an MV zone: what this one misses is left over there.
        if not self.meters["is_lv"][zone]:
            shares.append(_ratio_of(read[during], (read + self.remainder(self.parent[zone]))[during]))
        fractions = (1 / 3, 2 / 3) if self.meters["phases"][zone] == 3 else (1 / 2,)
        is_lasting = _is_steady(ratio[during]) and (during.sum() >= 2 or not others.any())
        if is_lasting and any(abs(each / fraction - 1) <= NEAR for each in shares for fraction in fractions):
            return "dead_phase"
        if is_lasting and share < 1 / HIGH and abs(1 / share / round(1 / share) - 1) <= NEAR:
            return "multiplier"
        return "impossible" if share < 1 / LARGE else None

    def _is_beyond_limits(self, zone: int) -> np.ndarray:
        """The months in which it reads more than its transformer can carry, or than all that the zone above has."""
        read, expected, above = self.accounts.read[zone], self.expected[zone], self.parent[zone]
        most_kwh = MOST_USE * self.meters["kva"][zone] * self.accounts.hours
        # If the bills too are beyond the rating, it is the rating that is wrong.
        overloaded = (np.abs(read) > most_kwh) & ((np.abs(expected) < most_kwh) | (not self.accounts.has_bills))
        available = np.abs(self.accounts.read[above]) + self.generation[above]
        is_far_off = np.abs(read) > HIGH * np.abs(expected)
        return (overloaded | (read > 1.2 * available)) & is_far_off if self.accounts.has_bills else overloaded

    def _seen_above(self, zone: int, during: np.ndarray) -> bool | None:
        """Whether the meter above sees the same excess or lack of energy. None if it cannot tell."""
        above = self.parent[zone]
        both = during & np.isfinite(self.accounts.read[above])
        excess = self.remainder(zone)[both].sum()
        noise = AGREEMENT * (
            np.abs(self.expected[above]) + self.generation[above] - np.nan_to_num(self.remainder(zone))
        )
        if not both.any() or abs(excess) <= 2 * noise[both].sum():
            return None
        # A wrong meter leaves the opposite of its error in the zone above.
        left_above = self.remainder(above)[both].sum()
        if abs(left_above) < abs(excess) / 2:
            return True
        return False if abs(left_above + excess) < abs(left_above) and excess > 0 else None

    def _is_cancelled(self, zone: int, during: np.ndarray) -> bool:
        """Whether a neighbour has the opposite remainder, as with customers on the wrong transformer.

        Where theft is common, some neighbour's is of that size by chance. So the zone above, where a meter's error
        ends up, must not fit better, and the neighbour must not keep its remainder in the other months.
        """
        own, hours = self.remainder(zone), self.accounts.hours
        excess = own[during].sum()
        most_left = np.fmin(0.2 * abs(excess), abs(self.remainder(self.parent[zone])[during].sum() + excess))
        for other in self.neighbours[zone]:
            together = self.remainder(other) + own
            if (self.faults[other] != "").any() or not abs(together[during].sum()) <= most_left:
                continue
            rest = ~during & np.isfinite(together)
            if abs(together[rest].sum()) <= 0.5 * abs(excess) * hours[rest].sum() / hours[during].sum():
                return True
        return False

    def _set_aside(self, zone: int, during: np.ndarray, fault: str) -> None:
        self.faults[zone, during] = fault
        change = np.where(during, self.expected[zone] - self.believed[zone], 0)
        self.believed[zone] += change
        above = self.parent[zone]
        while above >= HEAD:
            self.expected[above] += change
            change = change * np.isnan(self.accounts.read[above])
            self.believed[above] += change
            above = self.parent[above]


def _ratio_of(read: np.ndarray, expected: np.ndarray) -> float:
    return float(read.sum() / expected.sum()) if expected.sum() else np.nan


def _misfit(values: np.ndarray, pattern: np.ndarray) -> float:
    """How far the values are from the nearest multiple of the pattern."""
    return float(np.abs(values - pattern * (values @ pattern) / (pattern @ pattern or 1)).sum())


def _is_steady(ratios: np.ndarray) -> bool:
    middle = np.median(ratios)
    return bool(np.mean(np.abs(ratios - middle) <= STEADY * abs(middle)) >= 0.7)
