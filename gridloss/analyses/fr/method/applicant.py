"""What one more plant would get, and what it would do to the feeder and to the plants already on it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gridloss.analyses.fr.method.filing import Filing, Matched, filing_of, real_records
from gridloss.analyses.fr.method.flows import Flows, Operation
from gridloss.analyses.fr.method.plants import Plant
from gridloss.analyses.fr.settings import FrSettings

# Without `sizes_kw`, FR against size is worked out at these multiples of the applicant's own.
_SIZES = (0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2)
PROBLEMS = ("overvoltage", "undervoltage", "overload", "reverse_flow")


class Connection:
    """An applicant on a matched feeder, which can be tried at any place and size. Arrays are by matched hour."""

    def __init__(self, matched: Matched, settings: FrSettings) -> None:
        assert matched.case.applicant is not None and settings.applicant is not None
        self.matched, self.settings, self.max_v_pu = matched, settings, settings.applicant.max_v_pu
        self.min_v_pu = settings.applicant.lowest_v_pu
        lines = matched.case.net["line"]
        self.unrated = lines["name"][lines["in_service"] & ~(lines["max_i_ka"] > 0)]
        self.applicant, self.plant = matched.case.applicant, matched.case.applicant.take(matched.hours)
        self.others = [plant.take(matched.hours) for plant in matched.case.plants]
        self.records_before, self.before = real_records(matched, self.others, settings)
        failed = self.records_before["reason"].isin(["not_converged", "missing_generation"]).to_numpy()
        self.injecting = (self.plant.p_kw > 0) & ~failed & matched.running.converged & self.before.converged

    def try_out(self, applicant: Plant, operation: Operation | None = None) -> tuple[dict[str, float], Flows]:
        """By full flows, the figures of a plant with its output over the period: NaN if any hour has no solution.

        `operation` may have more places for it.
        """
        matched = self.matched._replace(operation=operation or self.matched.operation)
        plant = applicant.take(matched.hours)
        records, after = real_records(matched, [*self.others, plant], self.settings)
        failed = int((self.injecting & ~after.converged).sum())
        if failed:
            return {"kw": plant.kw, "fr": np.nan, "own_fr": np.nan, "v_max_pu": np.nan, "failed_hours": failed}, after
        filing = filing_of(matched, [*matched.case.plants, applicant], records, after, self.settings)
        injected = np.maximum(plant.p_kw[filing.settled], 0).sum()
        return self.figures(plant, after, filing.referred_kwh(plant, filing.settled) / (injected or np.nan)), after

    def figures(self, plant: Plant, after: Flows, fr: float) -> dict[str, float]:
        """Over the hours in which the plant injects. `own_fr` counts only the change in losses that it brings."""
        hours = self.injecting & after.converged
        energy = plant.p_kw[hours].sum()
        saving = (self.before.loss_kw - after.loss_kw)[hours].sum()
        figures = {
            "kw": plant.kw,
            "injected_kwh": energy,
            "fr": fr,
            "own_fr": 1 + saving / energy if energy else np.nan,
            "loss_saving_kwh": saving,
            "v_max_pu": pd.Series(after.v_max_pu[hours]).max(),
            "v_min_pu": pd.Series(after.v_min_pu[hours]).min(),
            "loading_max_pct": pd.Series(self._loading_pct(after)[hours]).max(),
        }
        counted: dict[str, float] = {
            f"{name}_hours": int(has[hours].sum()) for name, has in self.problems(after).items()
        }
        if len(self.unrated) and not counted["overload_hours"]:
            counted["overload_hours"] = np.nan
        return figures | counted | {"failed_hours": int((self.injecting & ~after.converged).sum())}

    def problems(self, flows: Flows) -> dict[str, np.ndarray]:
        return {
            "overvoltage": flows.v_max_pu > self.max_v_pu,
            "undervoltage": flows.v_min_pu < self.min_v_pu,
            "overload": flows.loading_pct > 100,
            "reverse_flow": flows.head_kw < 0,
        }

    def _loading_pct(self, flows: Flows) -> np.ndarray:
        """With lines that have no rating, the highest loading is unknown. An overload of the others is still one."""
        return np.where((flows.loading_pct > 100) | self.unrated.empty, flows.loading_pct, np.nan)

    @property
    def below_authorised(self) -> list[Plant]:
        """The other plants that inject, and never reach the power that they may."""
        return [it for it in self.matched.case.plants if 0 < np.nanmax(it.p_kw) < it.most_kw]

    def v_max_at_authorised(self) -> float:
        """The highest voltage in the same hours, with each other plant scaled to reach its authorised power."""
        raised = {it.name: it.resized(it.kw * it.most_kw / np.nanmax(it.p_kw)) for it in self.below_authorised}
        hours = np.flatnonzero(self.injecting)
        plants = [raised.get(plant.name, plant) for plant in (*self.matched.case.plants, self.applicant)]
        flows = self.matched.operation.take(hours).solve([plant.take(self.matched.hours[hours]) for plant in plants])
        return float(flows.v_max_pu.max())

    def by_size(self, sizes_kw: Sequence[float] | None) -> pd.DataFrame:
        sizes = [self.plant.kw * times for times in _SIZES] if sizes_kw is None else sorted({*sizes_kw, self.plant.kw})
        return pd.DataFrame([self.try_out(self.applicant.resized(kw))[0] for kw in sizes])

    def summary(self, after: Filing, effects: pd.DataFrame) -> dict[str, float]:
        own, others = effects.iloc[-1], effects.iloc[:-1]
        before = self.figures(self.plant, self.before, np.nan)
        return {
            **self.figures(self.plant, after.flows, own["fr_after"]),
            "others_change_kwh": others["change_kwh"].sum(),
            "max_v_pu": self.max_v_pu,
            "min_v_pu": self.min_v_pu,
            "v_max_before_pu": before["v_max_pu"],
            "v_min_before_pu": before["v_min_pu"],
            "v_max_authorised_pu": self.v_max_at_authorised(),
            "loading_max_before_pct": before["loading_max_pct"],
            **{f"{name}_hours_before": before[f"{name}_hours"] for name in PROBLEMS},
        }

    def effects(self, before: Filing | None, after: Filing) -> pd.DataFrame:
        """Each plant's referred energy under both matrices, over the same hours. The applicant comes last."""
        hours, rows = after.settled, []
        for plant in after.plants:
            injected = np.maximum(plant.p_kw[hours], 0).sum()
            row = {"plant": plant.name, "status": plant.status, "injected_kwh": injected}
            for name, filing in (("before", None if plant.status == "applicant" else before), ("after", after)):
                referred = filing.referred_kwh(plant, hours) if filing else np.nan
                row |= {f"fr_{name}": referred / (injected or np.nan), f"referred_{name}_kwh": referred}
            rows.append(row)
        table = pd.DataFrame(rows)
        return table.assign(change_kwh=table["referred_after_kwh"] - table["referred_before_kwh"])

    def problem_hours(self, after: Flows) -> pd.DataFrame:
        """Each hour in which the plant injects and there is a problem, with the same quantities before it."""
        now, already = self.problems(after), self.problems(self.before)
        table = pd.DataFrame(
            {
                "time": self.matched.case.time[self.matched.hours],
                "output_kw": self.plant.p_kw,
                **now,
                "new": np.any([now[name] & ~already[name] for name in PROBLEMS], axis=0),
                "v_max_pu": after.v_max_pu,
                "v_max_before_pu": self.before.v_max_pu,
                "v_min_pu": after.v_min_pu,
                "v_min_before_pu": self.before.v_min_pu,
                "loading_max_pct": self._loading_pct(after),
                "loading_max_before_pct": self._loading_pct(self.before),
                "head_kw": after.head_kw,
                "head_before_kw": self.before.head_kw,
            }
        )
        if len(self.unrated):
            table["overload"] = table["overload"].astype("boolean").where(table["overload"])
        return table[self.injecting & after.converged & np.any(list(now.values()), axis=0)]
