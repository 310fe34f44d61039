"""A real utility's plan of works: what it saves by OpenDSS, and what it costs in yearly flows.

    python benchmarks/works.py [FOLDER] [--months 4]      FOLDER holds study.toml; default ../shared/data/tapejara

The plan is that of a bare [works]. Its file is run as written, and OpenDSS solves the exported base study and scenario
in the same sampled hours. A yearly flow is the solver alone on all the feeders, at its best, with no file read or
written. The plan's time is that of the whole run, less the first reading of the study. Times are CPU seconds.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import opendssdirect
from measuring import machine

import gridloss
from gridloss.analyses.works.settings import WorksSettings
from gridloss.findings import Findings
from gridloss.flow import solve_feeder
from gridloss.running.data import StudyData
from gridloss.write.opendss import write_opendss

MOST_CONTROL_ITERATIONS = 485  # OpenDSS's number for that error


def timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def sampled_hours(calendar, months):
    """In each of those many months, every hour of the day once, each on another day."""
    chosen = ((np.arange(months) + 0.5) * len(calendar.months) / months).astype(int)
    return np.concatenate([np.flatnonzero(calendar.month_index == month)[::25][:24] for month in chosen])


def opendss_losses(feeder, hours):
    """The exported feeder's loss in those hours [kW], and in how many a regulator hunted between two steps."""
    dss, loss_kw, hunted, loaded = opendssdirect.NewContext(), [], 0, None
    dss.Basic.AllowChangeDir(False)
    with tempfile.TemporaryDirectory() as folder:
        write_opendss(feeder, Path(folder), Findings())
        dss(f'Redirect "{Path(folder, "circuit.dss")}"')
        dss("BatchEdit EnergyMeter..* enabled=no\nSet Mode=Yearly StepSize=1h Number=1 MaxControlIter=30")
        for hour in hours:
            month = feeder.calendar.months[feeder.calendar.month_index[hour]]
            if month != loaded:
                dss(f'Redirect "{Path(folder, f"loads_{month}.dss")}"')
                loaded = month
            dss.Solution.Hour(int(hour))  # OpenDSS adds an hour and then solves, and numbers a shape's points from 1
            try:
                dss.Solution.Solve()
            except opendssdirect.DSSException as error:
                if error.args[0] != MOST_CONTROL_ITERATIONS:
                    raise
                hunted += 1
                dss("Set ControlMode=Off")
                dss.Solution.Hour(int(hour))
                dss.Solution.Solve()
                dss("Set ControlMode=Static")
            if not dss.Solution.Converged():
                raise RuntimeError(f"OpenDSS did not converge at hour {hour}")
            loss_kw.append(dss.Circuit.Losses()[0] / 1000)
    return np.array(loss_kw), hunted


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parents[2] / "shared/data/tapejara")
    parser.add_argument("--months", type=int, default=4, help="in how many months OpenDSS solves 24 hours")
    arguments = parser.parse_args()
    study = gridloss.load_study(arguments.data / "study.toml")
    study = study.model_copy(update={"losses": None, "works": WorksSettings()})

    feeders, reading = timed(StudyData(study).feeders)
    yearly = min(timed(lambda: [solve_feeder(each, elements=True) for each in feeders])[1] for _ in range(4))
    result, whole = timed(lambda: gridloss.run(study))
    works, by_feeder = result.tables["works"], result.tables["works_feeders"]
    print(machine())
    print(works.groupby("kind")["saved_kwh"].agg(["size", "sum"]).round().to_string())
    print(f"Saved: {works['saved_kwh'].sum():,.0f} of {by_feeder['loss_kwh'].sum():,.0f} kWh")
    print(f"Refused for a limit: {len(result.tables['works_refused'])}. Periods solved: {by_feeder['flows'].tolist()}")
    plan = whole - reading
    print(f"A yearly flow: {yearly:.2f} s. The plan: {plan:.1f} s, or {plan / yearly:.0f} yearly flows", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        result.write(Path(folder, "out"))
        written = gridloss.load_study(Path(folder, "out/works_plan.toml"))
    hours = sampled_hours(feeders[0].calendar, arguments.months)
    year_kwh = ours = theirs = hunted = 0
    for sign, each in ((1, written), (-1, written.scenarios["works"])):
        for feeder in StudyData(each).feeders():
            own_kw = solve_feeder(feeder).loss_kw
            their_kw, count = opendss_losses(feeder, hours)
            year_kwh += sign * np.nansum(own_kw)
            ours += sign * own_kw[hours].sum()
            theirs += sign * their_kw.sum()
            hunted += count
    print(f"Its scenario saves {year_kwh:,.0f} kWh ({year_kwh / works['saved_kwh'].sum() - 1:+.4%})")
    print(f"In {len(hours)} hours, OpenDSS saves {theirs:,.1f} kWh and gridloss {ours:,.1f} ({ours / theirs - 1:+.3%})")
    print(f"Solves in which OpenDSS's regulators hunted, and were stopped: {hunted}")


if __name__ == "__main__":
    main()
