"""The power-flow study of the applicant at its node: articles 3-24 to 3-35."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gridloss.analyses.connection.method import norm
from gridloss.analyses.connection.method.breaking import Breaking
from gridloss.analyses.connection.method.case import Case
from gridloss.analyses.connection.method.expedited import unrated_switches
from gridloss.analyses.connection.method.limits import Limits
from gridloss.analyses.connection.method.outcome import NO_SOLUTION, Test, judged, largest_plants, worst_of
from gridloss.analyses.connection.method.paths import ON_PATH
from gridloss.analyses.connection.method.plants import Generator
from gridloss.network.tree import find_tree

VOLTAGE_TESTS = ("voltage_high", "voltage_low", "voltage_step")
# Those that the norm allows, the nearest to unity first. A negative one absorbs reactive power.
_POWER_FACTORS = (1.0, -0.99, 0.99, -0.98, 0.98, -0.97, 0.97, norm.MOST_ABSORBING, 0.96, norm.MOST_DELIVERING)


class FlowStudy:
    """`flows` has a row for each state, and `nodes` one for each MV node, before the plant and after."""

    def __init__(self, case: Case) -> None:
        self.case, self.plant = case, case.applicant
        self.bus, self.kw = np.array([self.plant.bus]), np.array([self.plant.kw])
        self.limits = Limits(case, self.bus)
        self.extremes = (self.limits.light, self.limits.heavy)
        self.solutions = {
            "before": [extremes.before for extremes in self.extremes],
            "after": [extremes.after(self.plant) for extremes in self.extremes],
        }
        self.flows = self._flows()
        self.nodes = self._nodes()
        self.loadings = self._loadings()
        self.losses = self.limits.year.figures(self.plant, self.bus, self.kw).iloc[0]

    def tests(self) -> list[Test]:
        """A flow with no solution fails."""
        case, year = self.case, self.limits.year
        step_pct = self.flows["step_pct"][self.flows["demand"] == "maximum"].max(skipna=False)
        extra_before = 100 * (year.loss_before_kwh - year.loss_without_kwh) / year.demand_kwh
        in_flows = [
            self._voltage("voltage_high", "v_max", 1),
            self._voltage("voltage_low", "v_min", -1),
            judged("voltage_step", "9-2", step_pct, norm.STEP_PCT, "%")._replace(place=case.grid.nodes[self.plant.bus]),
            self._loading(),
            judged("losses", "3-26", self.losses["extra_losses_pct"], norm.LOSSES_PCT, "%")._replace(
                before=extra_before
            ),
        ]
        is_solved = self.flows["v_max_after_pu"].notna().all()
        in_flows = [
            test
            if is_solved and (test.passes is not None or test.lacks)
            else test._replace(value=np.nan, passes=False, lacks=NO_SOLUTION, place="")
            for test in in_flows
        ]
        breaking = Breaking(case, self.plant).test(self.plant.bus, self.plant.kw, "3-32")
        return [*in_flows, *unrated_switches(case, "3-30"), breaking]

    def exceeded(self, plant: Generator) -> set[str]:
        """The limits that a plant like the applicant's breaks, or breaks further."""
        margins = [limit(self.bus, self.kw) for limit in self.limits.on_feeder(plant)]
        names = {name for of_limit in margins for name, margin in of_limit.items() if margin[0] > 0}
        return names | {str(worst_of(of_limit)[1][0]) for of_limit in margins} & {NO_SOLUTION}

    def largest_by_test(self) -> dict[str, float]:
        """The greatest power that each test allows by itself."""
        found: dict[str, float] = {}
        for limit in self.limits.on_feeder(self.plant):
            for name in limit(self.bus, self.kw):

                def alone(
                    buses: np.ndarray, kw: np.ndarray, limit: Any = limit, name: str = name
                ) -> dict[str, np.ndarray]:
                    return {name: limit(buses, kw)[name]}

                most_kw = found.get(name, norm.PMGD_KW)
                found[name] = largest_plants([alone], self.bus, most_kw)["kw"][0]
        return found

    def sufficient_power_factor(self) -> float | None:
        """The nearest to unity, of those that the norm allows, at which the plant needs no works."""
        plants = (replace(self.plant, power_factor=factor) for factor in _POWER_FACTORS)
        return next((plant.power_factor for plant in plants if not self._needs_works(plant)), None)

    def _needs_works(self, plant: Generator) -> bool:
        """Whether anything is `exceeded`. The limits after the first that fails, some of them slow, are not tried."""
        return any(worst_of(limit(self.bus, self.kw))[0][0] > 0 for limit in self.limits.on_feeder(plant))

    def power_factors(self) -> pd.DataFrame:
        """The plant at each power factor that the norm allows: article 3-31."""
        rows = []
        for factor in _POWER_FACTORS:
            plant = replace(self.plant, power_factor=factor)
            flows = [extremes.after(plant) for extremes in self.extremes]
            largest = self.limits.largest(plant).iloc[0]
            rows.append(
                {
                    "power_factor": factor,
                    "v_min_pu": np.min([flow.v_min_pu.min() for flow in flows]),
                    "v_max_pu": np.max([flow.v_max_pu.max() for flow in flows]),
                    "step_pct": self.limits.heavy.step_pct(plant, self.bus, self.kw).max(),
                    "needs_works": self._needs_works(plant),
                    "max_kw": largest["kw"],
                    "limited_by": largest["limited_by"],
                }
            )
        return pd.DataFrame(rows)

    def violations(self) -> pd.DataFrame:
        """Each element that is past a limit, and whether it was `already` past it without the plant."""
        band = self.case.band_pct.strict / 100
        nodes = self.nodes.rename(columns={"node": "element"})
        devices = Breaking(self.case, self.plant).table(self.plant.bus, self.plant.kw)
        checks = (
            ("voltage_high", nodes.assign(before=nodes["v_max_before_pu"], after=nodes["v_max_after_pu"]), 1 + band, 1),
            ("voltage_low", nodes.assign(before=nodes["v_min_before_pu"], after=nodes["v_min_after_pu"]), 1 - band, -1),
            ("loading", self.loadings, norm.LOADING_PCT, 1),
            ("breaking", devices, norm.BREAKING_PCT, 1),
        )
        parts = []
        for test, table, limit, side in checks:
            past = side * (table[["before", "after"]].astype(float) - limit)
            rows = table[["element", "before", "after"]].assign(test=test, limit=limit, already=past["before"] > 0)
            worst = past.max(axis=1)
            parts.append(rows.loc[worst[worst > 0].sort_values(ascending=False, kind="stable").index])
        table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)
        return table[["test", "element", "before", "after", "limit", "already"]]

    def _voltage(self, test: str, column: str, side: int) -> Test:
        strict, lenient = np.array(self.case.band_pct) / 100
        before, after = (side * (self.nodes[f"{column}_{when}_pu"] - 1) for when in ("before", "after"))
        outcome = judged(
            test, "3-31", after.max(), strict, "pu", "density" * bool(lenient > strict), doubt=lenient - strict
        )
        return outcome._replace(
            value=1 + side * after.max(),
            limit=1 + side * strict,
            before=1 + side * before.max(),
            place=self.nodes["node"][after.fillna(-np.inf).round(7).idxmax()],
        )

    def _loading(self) -> Test:
        """It passes only if all that carries the plant's power has a rating."""
        grid = self.case.grid
        on_path = np.abs(grid.paths.shares(self.plant.bus)) > ON_PATH
        lacks = "max_a" if (on_path & grid.unrated("line", "transformer", "regulator")).any() else ""
        rated = self.loadings.dropna(subset="after")
        if rated.empty:
            return judged("loading", "3-30", np.nan, norm.LOADING_PCT, "%", "max_a")
        worst = rated.loc[rated["after"].idxmax()]
        test = judged("loading", "3-30", worst["after"], norm.LOADING_PCT, "%", lacks)
        return test._replace(before=rated["before"].max(), place=worst["element"])

    def _flows(self) -> pd.DataFrame:
        table = pd.concat([extremes.states for extremes in self.extremes], ignore_index=True)
        table["applicant_kw"] = self.plant.kw * np.concatenate([extremes.steps.share for extremes in self.extremes])
        columns = {"head_kw": "head_{}_kw", "v_min_pu": "v_min_{}_pu", "v_max_pu": "v_max_{}_pu"}
        columns |= {"loading_max_pct": "loading_{}_pct", "loss_kw": "loss_{}_kw"}
        for name, column in columns.items():
            for when, solutions in self.solutions.items():
                table[column.format(when)] = np.concatenate([getattr(solved, name) for solved in solutions])
        if self.case.grid.branches.elements["mw"].isna().all():
            table[["loading_before_pct", "loading_after_pct"]] = np.nan
        table.loc[table["demand"] == "maximum", "step_pct"] = self.limits.heavy.step_pct(self.plant, self.bus, self.kw)[
            0
        ]
        return table

    def _extreme(self, when: str, table: str, column: str) -> pd.Series:
        values = pd.concat([solved.elements[table][column] for solved in self.solutions[when]], axis=1)
        return values.min(axis=1) if column == "v_min_pu" else values.max(axis=1)

    def _nodes(self) -> pd.DataFrame:
        net = self.case.grid.net
        tree, span_km = find_tree(net), np.zeros(len(net["bus"]))
        buses, rows = tree.fed_through("line")
        span_km[buses] = net["line"]["length_km"].to_numpy()[rows]
        table = pd.DataFrame({"node": self.case.grid.nodes, "distance_km": tree.from_source(span_km)}, net["bus"].index)
        for column in ("v_min", "v_max"):
            for when in self.solutions:
                table[f"{column}_{when}_pu"] = self._extreme(when, "bus", f"{column}_pu")
        return table[self.case.grid.faults.present.any(axis=1)].sort_values(["distance_km", "node"], ignore_index=True)

    def _loadings(self) -> pd.DataFrame:
        net = self.case.grid.flow_net
        parts = [
            pd.DataFrame(
                {"element": net[table]["name"]}
                | {when: self._extreme(when, table, "loading_max_pct") for when in self.solutions}
            )
            for table in ("line", "trafo")
        ]
        return pd.concat(parts).sort_values("element", ignore_index=True)
