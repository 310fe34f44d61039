"""A real utility's plan of works: what it saves by OpenDSS, and what it costs in yearly flows.

    python benchmarks/works.py [FOLDER] [--runs 4]      FOLDER holds study.toml; default ../shared/data/tapejara

The plan is that of a bare [works]. Its file is run as written, and OpenDSS solves the exported base study and scenario
in the same sampled days. A yearly flow is the solver alone on all the feeders, at its best, with no file read or
written. The plan's time is that of the whole run, less the first reading of the study. Times are CPU seconds.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import machine
from opendss_peer import sample_solves

import gridloss
from gridloss.analyses.works.settings import WorksSettings
from gridloss.flow import solve_feeder
from gridloss.running.data import StudyData


def timed(function):
    start = time.process_time()
    return function(), time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parents[2] / "shared/data/tapejara")
    parser.add_argument("--runs", type=int, default=4, help="how many days OpenDSS solves")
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
    year_kwh, ours, theirs, hours = 0.0, 0.0, 0.0, 0
    for sign, each in ((1, written), (-1, written.scenarios["works"])):
        for feeder in StudyData(each).feeders():
            loss_kw, sample = solve_feeder(feeder).loss_kw, sample_solves(feeder, arguments.runs)
            year_kwh += sign * np.nansum(loss_kw)
            ours += sign * loss_kw[sample.hours].sum()
            theirs += sign * sample.loss_kw.sum()
            hours = len(sample.hours)
    print(f"Its scenario saves {year_kwh:,.0f} kWh ({year_kwh / works['saved_kwh'].sum() - 1:+.4%})")
    print(f"In {hours} hours, OpenDSS saves {theirs:,.1f} kWh and gridloss {ours:,.1f} kWh ({ours / theirs - 1:+.3%})")


if __name__ == "__main__":
    main()
