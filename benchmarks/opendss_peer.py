"""OpenDSS as the peer of a benchmark: the CPU time of its solves alone, on a sample of a feeder's hours.

OpenDSS is given every advantage. Its load shapes already match the head, so it solves each hour once. It keeps its
default tolerance (1e-4), starts from the hour before, and samples no meter. Compiling the model, changing the month's
loads, factorising after that, and reading the losses are not timed. Its regulator controls run, as gridloss's do.

At its best, it also has a band of 3 V on its regulators, reuses its factorisation when a tap moves, and has one load
for all those that share a bus and its phases, which draws their sum.

    python benchmarks/opendss_peer.py STUDY [--runs 6] [--hours 24] [--best]
"""

import argparse
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import opendssdirect
import pandas as pd
from dss import SparseSolverOptions

import gridloss
from gridloss.demand.feeder import Feeder
from gridloss.findings import Findings
from gridloss.flow.matching import solve_feeder
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss

BAND_V = 3
NEW_LOAD = re.compile(r"New (?P<name>Load\.\S+) (?P<place>.*) yearly=(?P<shape>\S+) kw=\S+ kvar=\S+")
MONTH_S_LOAD = re.compile(r"Edit (?P<name>Load\.\S+) kw=(?P<kw>\S+) kvar=(?P<kvar>\S+)")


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


def sample_solves(feeder: Feeder, runs: int = 6, hours: int = 24, at_its_best: bool = False) -> Sample:
    """Time `runs` stretches of `hours` consecutive hours, spread evenly over the period, each within one month."""
    calendar, dss, rows = feeder.calendar, opendssdirect.NewContext(), []
    dss.Basic.AllowChangeDir(False)
    with tempfile.TemporaryDirectory() as folder:
        write_opendss(feeder, Path(folder), Findings())
        merged = merge_loads(Path(folder)) if at_its_best else None
        dss(f'Redirect "{Path(folder, "circuit.dss")}"')
        if at_its_best:
            dss(f"BatchEdit RegControl..* band={BAND_V}")
            dss.YMatrix.SolverOptions(SparseSolverOptions.ReuseNumericFactorization)
        dss("BatchEdit EnergyMeter..* enabled=no\nSet Mode=Yearly StepSize=1h Number=1")
        for middle in ((np.arange(runs) + 0.5) * len(calendar) / runs).astype(int):
            month = calendar.month_index[middle]
            in_month = np.flatnonzero(calendar.month_index == month)
            first = max(in_month[0], min(middle, in_month[-1] - hours))
            stretch = np.arange(first, min(first + hours, in_month[-1]) + 1)
            loads = Path(folder, f"loads_{calendar.months[month]}.dss")
            if merged is None:
                dss(f'Redirect "{loads}"')
            else:
                set_merged_loads(dss, merged, loads, stretch)
            # OpenDSS adds an hour and then solves, and numbers a shape's points from 1.
            dss.Solution.Hour(int(first))
            dss.Solution.Solve()
            rows += [(hour, *_timed_solve(dss)) for hour in stretch[1:]]
    return Sample(*map(np.array, zip(*rows, strict=True)), len(calendar))


def merge_loads(folder: Path) -> pd.DataFrame:
    """Leave one load at each place of an exported model. Returns each former load's `shape`, and its `merged` one."""
    lines = (folder / "loads.dss").read_text(encoding="utf-8").splitlines()
    loads = pd.DataFrame(found.groupdict() for line in lines if (found := NEW_LOAD.fullmatch(line))).set_index("name")
    loads["merged"], places = loads["place"].factorize()
    lines = [line for line in lines if not NEW_LOAD.fullmatch(line)]
    for number, place in enumerate(places):
        lines.append(f"New Loadshape.merged{number} npts=1 interval=1 mult=[1]")
        lines.append(f"New Load.merged{number} {place} yearly=merged{number} kw=1 kvar=1")
    (folder / "loads.dss").write_text("\n".join(lines), encoding="utf-8")
    return loads


def set_merged_loads(dss: opendssdirect.OpenDSSDirect, loads: pd.DataFrame, month: Path, hours: np.ndarray) -> None:
    """Give each merged load the sum of its members' power in those consecutive hours."""
    lines = month.read_text(encoding="utf-8").splitlines()
    dss("\n".join(line for line in lines if not MONTH_S_LOAD.fullmatch(line)))
    power = pd.DataFrame(found.groupdict() for line in lines if (found := MONTH_S_LOAD.fullmatch(line)))
    power = power.set_index("name").astype(float).reindex(loads.index)
    shapes = {}
    for name in loads["shape"].unique():
        dss.LoadShape.Name(name)
        p_shape, q_shape = np.array(dss.LoadShape.PMult()), np.array(dss.LoadShape.QMult())
        shapes[name] = np.array([p_shape, q_shape if len(q_shape) == len(p_shape) else p_shape])[:, hours]
    sums = np.zeros((loads["merged"].max() + 1, 2, len(hours)))
    np.add.at(sums, loads["merged"], power.to_numpy()[:, :, None] * np.array([shapes[name] for name in loads["shape"]]))
    # OpenDSS repeats a short shape through the year.
    for number, (kw, kvar) in enumerate(np.roll(sums, hours[0], axis=2)):
        dss.LoadShape.Name(f"merged{number}")
        dss.LoadShape.Npts(len(hours))
        dss.LoadShape.PMult(kw)
        dss.LoadShape.QMult(kvar)


def _timed_solve(dss: opendssdirect.OpenDSSDirect) -> tuple[float, float, float]:
    start = time.process_time()
    dss.Solution.Solve()
    seconds = time.process_time() - start
    if not dss.Solution.Converged():
        raise RuntimeError(f"OpenDSS did not converge at hour {dss.Solution.Hour()}")
    return seconds, dss.Circuit.Losses()[0] / 1000, -dss.Circuit.TotalPower()[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", type=Path)
    parser.add_argument("--runs", type=int, default=6)
    parser.add_argument("--hours", type=int, default=24)
    parser.add_argument("--best", action="store_true")
    arguments = parser.parse_args()
    for feeder in StudyData(gridloss.load_study(arguments.study)).feeders():
        sample = sample_solves(feeder, arguments.runs, arguments.hours, arguments.best)
        ours = solve_feeder(feeder).loss_kw[sample.hours]
        print(
            f"{feeder.name}: OpenDSS takes {1000 * sample.seconds.mean():.2f} ms an hour, "
            f"{sample.period_seconds:,.0f} s for {sample.period_hours:,} hours. "
            f"In {len(ours)} sampled hours it loses {sample.loss_kw.sum():,.1f} kWh "
            f"and gridloss {ours.sum():,.1f} kWh ({sample.loss_kw.sum() / ours.sum() - 1:+.3%})."
        )


if __name__ == "__main__":
    main()
