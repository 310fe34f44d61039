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
PROBLEMS = ("overvoltage", "overload", "reverse_flow")


class Connection:
    """An applicant on a matched feeder, which can be tried at any place and size. Arrays are by matched hour."""

    def __init__(self, matched: Matched, settings: FrSettings) -> None:
        assert matched.case.applicant is not None and settings.applicant is not None
        self.matched, self.settings, self.max_v_pu = matched, settings, settings.applicant.max_v_pu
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
            "loading_max_pct": pd.Series(after.loading_pct[hours]).max(),
        }
        counted = {f"{name}_hours": int(has[hours].sum()) for name, has in self.problems(after).items()}
        return figures | counted | {"failed_hours": int((self.injecting & ~after.converged).sum())}

    def problems(self, flows: Flows) -> dict[str, np.ndarray]:
        found = (flows.v_max_pu > self.max_v_pu, flows.loading_pct > 100, flows.head_kw < 0)
        return dict(zip(PROBLEMS, found, strict=True))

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
            "v_max_before_pu": before["v_max_pu"],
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
                "loading_max_pct": after.loading_pct,
                "loading_max_before_pct": self.before.loading_pct,
                "head_kw": after.head_kw,
                "head_before_kw": self.before.head_kw,
            }
        )
        return table[self.injecting & after.converged & np.any(list(now.values()), axis=0)]
