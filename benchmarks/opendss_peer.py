"""OpenDSS as the peer of a benchmark: the time of its solves alone, on a sample of a feeder's hours.

OpenDSS is given every advantage. Its load shapes already match the head, so it solves each hour once. It keeps its
default tolerance (1e-4), starts from the hour before, and samples no meter. Compiling the model, changing the month's
loads, factorising after that, and reading the losses are not timed. Its regulator controls run, as gridloss's do.

    python benchmarks/opendss_peer.py STUDY [--runs 6] [--hours 24]
"""

import argparse
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import opendssdirect

import gridloss
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.flow.matching import solve_feeder
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss


@dataclass(frozen=True)
class Sample:
    """Arrays by sampled hour. `hours` are positions in the feeder's calendar, which has `period_hours`."""

    hours: np.ndarray
    seconds: np.ndarray
    loss_kw: np.ndarray
    head_kw: np.ndarray
    period_hours: int

    @property
    def period_seconds(self) -> float:
        """What the solves of the whole period would take."""
        return float(self.seconds.mean() * self.period_hours)


def sample_solves(feeder: Feeder, runs: int = 6, hours: int = 24) -> Sample:
    """Time `runs` stretches of `hours` consecutive hours, spread evenly over the period, each within one month."""
    calendar, dss, rows = feeder.calendar, opendssdirect.NewContext(), []
    dss.Basic.AllowChangeDir(False)
    with tempfile.TemporaryDirectory() as folder:
        write_opendss(feeder, Path(folder), Findings())
        dss(f'Redirect "{Path(folder, "circuit.dss")}"')
        dss("BatchEdit EnergyMeter..* enabled=no\nSet Mode=Yearly StepSize=1h Number=1")
        for middle in ((np.arange(runs) + 0.5) * len(calendar) / runs).astype(int):
            month = calendar.month_index[middle]
            in_month = np.flatnonzero(calendar.month_index == month)
            first = max(in_month[0], min(middle, in_month[-1] - hours))
            dss(f'Redirect "{Path(folder, f"loads_{calendar.months[month]}.dss")}"')
            # OpenDSS adds an hour and then solves, and numbers a shape's points from 1.
            dss.Solution.Hour(int(first))
            dss.Solution.Solve()
            rows += [(hour, *_timed_solve(dss)) for hour in range(first + 1, min(first + hours, in_month[-1]) + 1)]
    return Sample(*map(np.array, zip(*rows, strict=True)), len(calendar))


def _timed_solve(dss: opendssdirect.OpenDSSDirect) -> tuple[float, float, float]:
    start = time.perf_counter()
    dss.Solution.Solve()
    seconds = time.perf_counter() - start
    if not dss.Solution.Converged():
        raise RuntimeError(f"OpenDSS did not converge at hour {dss.Solution.Hour()}")
    return seconds, dss.Circuit.Losses()[0] / 1000, -dss.Circuit.TotalPower()[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", type=Path)
    parser.add_argument("--runs", type=int, default=6)
    parser.add_argument("--hours", type=int, default=24)
    arguments = parser.parse_args()
    for feeder in StudyData(gridloss.load_study(arguments.study)).feeders():
        sample = sample_solves(feeder, arguments.runs, arguments.hours)
        ours = solve_feeder(feeder).loss_kw[sample.hours]
        print(
            f"{feeder.name}: OpenDSS takes {1000 * sample.seconds.mean():.2f} ms an hour, "
            f"{sample.period_seconds:,.0f} s for {sample.period_hours:,} hours. "
            f"In {len(ours)} sampled hours it loses {sample.loss_kw.sum():,.1f} kWh "
            f"and gridloss {ours.sum():,.1f} kWh ({sample.loss_kw.sum() / ours.sum() - 1:+.3%})."
        )


if __name__ == "__main__":
    main()
