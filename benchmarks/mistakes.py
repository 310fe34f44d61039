"""Plants ordinary mistakes in a clean study, one at a time, and counts how many the verdict catches.

    python benchmarks/mistakes.py                      in the synthetic sample
    python benchmarks/mistakes.py --tapejara FOLDER    in Tapejara, matched to its monthly head energy
    python benchmarks/mistakes.py --only lengths       only the mistakes whose name has that text

Each run covers January to April. The codes of the clean study's warnings are accepted first, so that its verdict
is `sound`. A mistake is harmful if it moves the technical or the non-technical loss by over 10 %, or leaves either
unknown.
"""

import argparse
import sys
import zlib
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

import gridloss
from gridloss.columns.layers import LAYERS

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT))
from benchmarks.planted import MISTAKES  # noqa: E402

HARMFUL = 0.1


class Trial(NamedTuple):
    """`verdict` may also be `refused`. `first` are the codes of the first three findings."""

    mistake: str
    technical_change: float
    non_technical_change: float
    verdict: str
    names_cause: bool
    first: list[str]

    @property
    def is_harmful(self):
        changes = np.abs([self.technical_change, self.non_technical_change])
        return self.verdict != "refused" and not (changes <= HARMFUL).all()


class CleanStudy:
    def __init__(self, folder, keys, measurements):
        self.keys = keys
        layers = folder / "layers.gpkg"
        self.tables = {name: gpd.read_file(layers, layer=name) for name, _ in pyogrio.list_layers(layers)}
        self.tables |= {name: pd.read_csv(folder / f"{name}.csv") for name in ("curves", *measurements)}
        lines = self.tables["lines"]
        if "length_m" not in lines:
            lines["length_m"] = lines.length
        for name in self.tables.keys() & {"head", "generation"}:
            self.tables[name]["time"] = pd.to_datetime(self.tables[name]["time"], utc=True)
        self.accepted = []
        findings = self.run(self.tables).tables["findings"]
        self.accepted = [
            {"code": code, "reason": "true of the clean study"}
            for code in findings["code"][findings["severity"] == "warning"].unique()
        ]
        self.result = self.run(self.tables)

    def run(self, tables):
        study = {"network": {}, "demand": {}, "measurements": {}, "losses": {}, "accept": self.accepted}
        study |= {key: dict(value) if isinstance(value, dict) else value for key, value in self.keys.items()}
        for name, frame in tables.items():
            study["network" if name in LAYERS else "demand" if name == "curves" else "measurements"][name] = frame
        return gridloss.run(study)

    def trial(self, mistake, seed=0):
        """None if the study lacks what the mistake is made in."""
        tables = {name: frame.copy() for name, frame in self.tables.items()}
        try:
            mistake.plant(tables, np.random.default_rng([seed, zlib.crc32(mistake.name.encode())]))
        except KeyError:
            return None
        try:
            result = self.run(tables)
        except gridloss.InputError as refusal:
            findings = pd.DataFrame([finding for finding in refusal.findings if finding.severity == "error"])
            verdict, changes = "refused", (np.nan, np.nan)
        else:
            findings = result.tables["findings"]
            findings = findings[findings["accepted"].isna() & (findings["severity"] != "note")]
            verdict, changes = result.record["verdict"], losses_of(result) / losses_of(self.result) - 1
        first = findings.head(3)
        is_own_error = (first["severity"] == "error") & (first["layer"] == mistake.table)
        names_cause = (first["code"].str.startswith(mistake.causes) | is_own_error).any()
        return Trial(mistake.name, *changes, verdict, bool(names_cause), list(first["code"]))


def losses_of(result):
    feeders = result.tables.get("feeders", pd.DataFrame(columns=["technical_kwh", "non_technical_kwh"]))
    return feeders[["technical_kwh", "non_technical_kwh"]].sum(min_count=1).to_numpy(float)


def sample(end="2025-04-30"):
    keys = {"country": "CL", "period": {"start": "2025-01-01", "end": end}}
    keys["demand"] = {"power_factor": 0.93, "unbilled": "lv"}
    return CleanStudy(ROOT / "gis", keys, ("head", "generation"))


def tapejara(folder):
    return CleanStudy(
        folder, {"country": "BR", "period": {"start": "2024-01-01", "end": "2024-04-30"}}, ("head_energy",)
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--tapejara", type=Path)
    parser.add_argument("--only", nargs="+", default=[""])
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    study = tapejara(options.tapejara) if options.tapejara else sample()
    print(
        "clean:", study.result.record["verdict"], losses_of(study.result).round(), [a["code"] for a in study.accepted]
    )
    trials = []
    for mistake in MISTAKES:
        if any(text in mistake.name for text in options.only) and (trial := study.trial(mistake, options.seed)):
            trials.append(trial)
            is_missed = trial.is_harmful and trial.verdict == "sound"
            mark = "MISSED" if is_missed else "UNNAMED" if trial.is_harmful and not trial.names_cause else ""
            changes = f"{trial.technical_change:+9.1%} {trial.non_technical_change:+10.1%}"
            print(f"{mark:7} {trial.mistake:36} {changes} {trial.verdict:10} {' '.join(trial.first)}", flush=True)
    harmful = [trial for trial in trials if trial.is_harmful]
    refused = [trial for trial in trials if trial.verdict == "refused"]
    print(f"{len(trials)} planted, {len(refused)} refused ({sum(t.names_cause for t in refused)} naming the cause)")
    for verdict in ("unreliable", "check", "sound"):
        print(f"harmful and {verdict}: {sum(trial.verdict == verdict for trial in harmful)} of {len(harmful)}")
    print(f"harmful, with the cause among the first three findings: {sum(trial.names_cause for trial in harmful)}")


if __name__ == "__main__":
    main()
