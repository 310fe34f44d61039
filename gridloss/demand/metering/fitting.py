"""Fits each zone's scaled loads to its meter, given the losses of a flow.

In hour h of month m, the loads of zone z draw level[z, m] × pace[leader of z][h] times their estimate. A zone's leader
is the nearest hourly meter at or above it, or else the head. So a monthly meter sets its zone's energy, and the zone
follows the hours of the meter above it.
"""

from dataclasses import replace

import numpy as np

from gridloss.demand.feeder import Feeder
from gridloss.demand.metering.zones import HEAD, MeterZones, by_month
from gridloss.demand.model import Demand
from gridloss.demand.snapshot import has_bills

PASSES = 3
# The mean kW for each kVA up to which a zone's transformers take what its lower meters leave over. An hour may be twice
# that. The errors of many meters would otherwise fall on the few customers that have none.
MOST_USE = 0.6
# With more shapes than this, the loads of each LV zone with an hourly meter share one.
MOST_SHAPES = 400


class Fit:
    """`read` is zones × months [kWh], NaN where a reading is not to be used. `factor` is the head's, by hour."""

    def __init__(self, feeder: Feeder, zones: MeterZones, read: np.ndarray, factor: np.ndarray) -> None:
        self.calendar, self.zones, self.read = feeder.calendar, zones, read
        self.month = month = feeder.calendar.month_index
        self.is_read = np.isfinite(read)
        self.has_bills = has_bills(feeder) or not feeder.by_kva
        hourly = {HEAD: feeder.head.p_kw, **zones.p_kw}
        hourly = {zone: np.where(self.is_read[zone, month], p_kw, np.nan) for zone, p_kw in hourly.items()}
        self.read_kw = {zone: p_kw for zone, p_kw in hourly.items() if zone == HEAD or np.isfinite(p_kw).any()}
        self.by_hours = {zone: by_month(np.isfinite(p_kw), self.calendar) > 0 for zone, p_kw in self.read_kw.items()}
        self.by_hours[HEAD] &= by_month(feeder.head.hours_by_energy(self.calendar), self.calendar) == 0

        # A zone with no reading to use is scaled as part of the one above it.
        self.owner, self.leader = np.zeros((2, len(zones)), int)
        for zone, above in enumerate(zones.parent[1:], start=1):
            self.owner[zone] = zone if self.is_read[zone].any() else self.owner[above]
            self.leader[zone] = zone if zone in self.read_kw else self.leader[above]
        self.metered = np.unique(self.owner)
        self.above = self.owner[zones.parent]
        self.own_zones = replace(zones, of_load=self.owner[zones.of_load])

        # The estimate is what the head alone gives.
        demand = feeder.demand
        scaled_kw = demand.total_kw(demand.is_scaled)
        mean_factor = _ratio(by_month(factor * scaled_kw, self.calendar), by_month(scaled_kw, self.calendar))
        mean_factor[mean_factor <= 0] = 1
        self.estimate = self._with_few_shapes(self._with_weights(_times(demand, mean_factor)))
        self.estimate_kw = self.own_zones.total_kw(self.estimate, self.estimate.is_scaled)
        self.most_kw = self._most_kw(feeder)
        self.level = np.ones(read.shape)
        self.pace = dict.fromkeys(self.read_kw, 1 / mean_factor[month])
        self.scaled_kw = self.own_zones.total_kw(demand, demand.is_scaled)
        self.through_kw = np.zeros(0)

    def improve(self, through_kw: np.ndarray, factor: np.ndarray) -> float:
        """From a flow of the last `demand`: its power at each meter, and its head's factor, by hour.

        Returns the largest share by which a zone's loads move. `self.through_kw` is then the power that is foreseen.
        """
        before = self.scaled_kw * factor
        self.pace = {zone: pace * factor for zone, pace in self.pace.items()}
        others_kw = through_kw - self.zones.with_all_below(before)
        for _ in range(PASSES):
            self._fit_from_below(others_kw)
        self._meet_head(others_kw)
        after = self._drawn_kw()
        self.through_kw = others_kw + self.zones.with_all_below(after)

        if len(self.pace) == 1:
            # The head finds its own hours, so the loads keep their shapes.
            levelled_kwh = by_month(self._levelled_kw().sum(axis=0), self.calendar)
            mean_pace = _ratio(by_month(after.sum(axis=0), self.calendar), levelled_kwh)
            self.level *= np.where(self.is_read[HEAD] & (mean_pace > 0), mean_pace, 1)
            self.pace[HEAD] = np.ones(len(factor))
        self.scaled_kw = self._drawn_kw()
        size = self.zones.with_all_below(np.abs(after).sum(axis=1))
        return float(_ratio(np.abs(after - before).sum(axis=1), size, 0).max())

    def demand(self) -> Demand:
        estimate = self.estimate
        zone = self.own_zones.of_terms(estimate)
        demand = _times(estimate, self.level[zone])
        if len(self.pace) == 1:
            return demand
        leader = np.where(estimate.is_scaled, self.leader[zone], -1)
        (leaders, shapes), shape = np.unique([leader, estimate.shape], axis=1, return_inverse=True)
        paces = np.array([self.pace.get(each, np.ones(len(estimate))) for each in leaders])
        return replace(demand, shapes=estimate.shapes[shapes] * paces, scaled=leaders >= 0, shape=shape.ravel())

    def _levelled_kw(self) -> np.ndarray:
        return self.estimate_kw * self.level[:, self.month]

    def _drawn_kw(self) -> np.ndarray:
        return self._levelled_kw() * np.array([self.pace[leader] for leader in self.leader])

    def _fit_from_below(self, others_kw: np.ndarray) -> None:
        """`others_kw` is what passes each meter besides the scaled loads: other loads, generation and losses."""
        # Of the zones below each: the loads that follow its own pace, without it, and those that follow another.
        following, apart = np.zeros((2, *others_kw.shape))
        for zone in self.metered[::-1]:
            pace = self.pace[self.leader[zone]]
            self._fit_level(zone, pace, others_kw[zone] + apart[zone] + pace * following[zone])
            following[zone] += self.estimate_kw[zone] * self.level[zone, self.month]
            if zone in self.pace:
                self._fit_pace(zone, following[zone], others_kw[zone] + apart[zone])
                apart[zone] += self.pace[zone] * following[zone]
            elif zone != HEAD:
                following[self.above[zone]] += following[zone]
            if zone != HEAD:
                apart[self.above[zone]] += apart[zone]

    def _fit_level(self, zone: int, pace: np.ndarray, others_kw: np.ndarray) -> None:
        own_kw = self.estimate_kw[zone] * pace
        own_kwh = by_month(own_kw, self.calendar)
        is_fitted = self.is_read[zone] & (own_kwh > 0)
        level = _ratio(self.read[zone] - by_month(others_kw, self.calendar), own_kwh)
        if zone in self.read_kw:
            wanted_kw = self.read_kw[zone] - others_kw
            in_read_hours = self.calendar.by_month(own_kw * np.isfinite(wanted_kw))
            by_hours = _ratio(self.calendar.by_month(wanted_kw), in_read_hours)
            level = np.where(self.by_hours[zone], by_hours, level)
        level = level.clip(0, np.maximum(_ratio(self.most_kw[zone] * np.bincount(self.month), own_kwh), 1))
        if is_fitted.any():
            self.level[zone] = np.where(is_fitted, level, np.average(level[is_fitted], weights=own_kwh[is_fitted]))
        elif zone == HEAD and not self.has_bills:
            # With no bills and no head, transformers with no meter are as loaded as those with one.
            kwh = by_month(self._drawn_kw()[1:].sum(axis=0), self.calendar)
            self.level[zone] = _ratio(kwh, by_month(self.estimate_kw[1:].sum(axis=0) * pace, self.calendar))

    def _fit_pace(self, zone: int, following_kw: np.ndarray, others_kw: np.ndarray) -> None:
        wanted_kw = self.read_kw[zone] - others_kw
        if zone in self.above[self.metered[1:]]:
            most_kw = np.maximum(2 * self.most_kw[self.metered][self.leader[self.metered] == zone].sum(), following_kw)
            wanted_kw = wanted_kw.clip(0, most_kw)
        pace = _ratio(wanted_kw, following_kw, np.nan)
        # The head fills its own gaps. A meter's take the pace of like hours, of which an outage is not one.
        is_gap = np.isnan(pace)
        if zone != HEAD and is_gap.any():
            like = self.calendar.filled(np.where(self.read_kw[zone] != 0, pace, np.nan))
            pace = np.where(is_gap, like, pace)
        self.pace[zone] = np.where(np.isnan(pace), self.pace[zone], pace)

    def _meet_head(self, others_kw: np.ndarray) -> None:
        """What the head's own zone could not take is shared by all the loads, as the flow will share it."""
        drawn_kw = self._drawn_kw().sum(axis=0)
        wanted_kwh = self.read[HEAD] - by_month(others_kw[HEAD], self.calendar)
        monthly = _ratio(wanted_kwh, by_month(drawn_kw, self.calendar))
        monthly[self.by_hours[HEAD] | ~self.is_read[HEAD]] = 1
        hourly = _ratio(self.read_kw[HEAD] - others_kw[HEAD], drawn_kw)
        factor = np.where(np.isnan(hourly), monthly[self.month], hourly)
        self.pace = {zone: pace * factor for zone, pace in self.pace.items()}

    def _most_kw(self, feeder: Feeder) -> np.ndarray:
        """By zone, the most that its scaled loads may be. Only one with lower meters and LV loads has a limit."""
        net, demand, count = feeder.net, self.estimate, len(self.zones)
        zone, kwh = self.own_zones.of_terms(demand), demand.p_kw.sum(axis=1) * demand.is_scaled
        trafo = net["trafo"][net["trafo"]["kind"] == "transformer"].drop_duplicates("name")
        kva = net["load"]["transformer"].map(trafo.set_index("name")["sn_mva"] * 1000).to_numpy(float)
        most_kw = np.full(count, np.inf)
        for each in np.unique(self.above[self.metered[1:]]):
            terms = (zone == each) & (kwh > 0)
            rows = demand.row[terms]
            is_behind = np.isfinite(kva[rows])
            if is_behind.any():
                ratings = dict(
                    zip(net["load"]["transformer"].to_numpy()[rows[is_behind]], kva[rows[is_behind]], strict=True)
                )
                most_kw[each] = MOST_USE * sum(ratings.values()) * kwh[terms].sum() / kwh[terms][is_behind].sum()
            elif not terms.any():
                most_kw[each] = 0
        return most_kw

    def _with_weights(self, demand: Demand) -> Demand:
        """In a month with no bills, a metered zone's customers share its energy as in the others, or alike."""
        zone, scaled = self.own_zones.of_terms(demand), demand.is_scaled
        totals = np.zeros(self.read.shape)
        np.add.at(totals, zone[scaled], demand.p_kw[scaled])
        lacking = (totals <= 0) & self.is_read
        lacking[HEAD] = False
        is_filled = lacking[zone] & scaled[:, None]
        if not is_filled.any():
            return demand
        usual = demand.p_kw.clip(min=0).mean(axis=1)
        usual = np.where(totals.max(axis=1)[zone] > 0, usual, 0.1)[:, None]
        kvar_per_kw = _ratio(demand.q_kvar[scaled].sum(), demand.p_kw[scaled].sum(), 0)
        p_kw, q_kvar = np.where(is_filled, usual, demand.p_kw), np.where(is_filled, usual * kvar_per_kw, demand.q_kvar)
        return replace(demand, p_kw=p_kw, q_kvar=q_kvar)

    def _with_few_shapes(self, demand: Demand) -> Demand:
        """Hundreds of hourly transformer meters would each copy every curve of their customers."""
        zone = self.own_zones.of_terms(demand)
        pairs = np.unique((self.leader[zone] * len(demand.shapes) + demand.shape)[demand.is_scaled])
        if len(pairs) <= MOST_SHAPES:
            return demand
        merged = np.array([each for each in self.read_kw if self.zones.meters["is_lv"][each]], int)
        terms = demand.is_scaled & np.isin(zone, merged)
        hours = np.bincount(self.month)
        total_kw = self.own_zones.total_kw(demand, terms)[merged]
        shapes = _ratio(total_kw, (by_month(total_kw, self.calendar) / hours)[:, self.month])
        means = (by_month(demand.shapes, self.calendar) / hours)[demand.shape]
        return replace(
            _times(demand, np.where(terms[:, None], means, 1)),
            shapes=np.vstack([demand.shapes, shapes]),
            scaled=np.append(demand.scaled, np.ones(len(merged), bool)),
            shape=np.where(terms, len(demand.shapes) + np.searchsorted(merged, zone), demand.shape),
        )


def _times(demand: Demand, factors: np.ndarray) -> Demand:
    """The scaled terms times the factors, which are by month, or by term and month."""
    factors = np.where(demand.is_scaled[:, None], factors, 1)
    return replace(demand, p_kw=demand.p_kw * factors, q_kvar=demand.q_kvar * factors)


def _ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float = 1.0) -> np.ndarray:
    return np.divide(top, bottom, out=np.full(np.shape(top), otherwise, float), where=bottom > 0)
