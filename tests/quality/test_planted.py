"""A quick sample of benchmarks/mistakes.py, and the other side of it: no false alarm."""

import numpy as np
import pandapower.networks
import pytest

import gridloss
from benchmarks import mistakes
from benchmarks.planted import MISTAKES
from tests.quality.town import warnings_of

# Those that docs/verdict.md lists as beyond detection.
UNDETECTABLE = {"kv times root 3"}


@pytest.mark.long
def test_a_seeded_sample_of_harmful_mistakes_is_caught_and_named():
    study = mistakes.sample(end="2025-01-21")
    assert (study.result.record["verdict"], study.accepted) == ("sound", [])
    assert len({mistake.name for mistake in MISTAKES}) == len(MISTAKES) >= 100
    harmful = []
    for place in np.random.default_rng(12).permutation(len(MISTAKES)):
        if MISTAKES[place].name not in UNDETECTABLE and (trial := study.trial(MISTAKES[place])) and trial.is_harmful:
            harmful.append(trial)
        if len(harmful) == 10:
            break
    assert len(harmful) == 10
    assert [trial for trial in harmful if trial.verdict == "sound"] == []
    assert sum(trial.names_cause for trial in harmful) >= 9


@pytest.mark.parametrize("name", ["mv_oberrhein", "case33bw", "create_cigre_network_mv", "create_kerber_dorfnetz"])
def test_pandapowers_examples_are_within_the_usual_ranges(name):
    period = {"start": "2024-01-01", "end": "2024-01-01"}
    result = gridloss.run({"network": {"path": getattr(pandapower.networks, name)()}, "period": period, "losses": {}})
    assert result.record["verdict"] != "unreliable"
    assert not warnings_of(result)["code"].str.endswith(("_unusual", "_implausible")).any()


@pytest.mark.parametrize("name", ["tapejara", "fr-case"])
def test_the_real_networks_are_within_the_usual_ranges(shared, name):
    result = gridloss.check(shared / "data" / name / "study.toml")
    assert result.verdict != "unreliable"
    assert result.inventory["plausible"].all()
    assert not warnings_of(result)["code"].str.endswith(("_unusual", "_implausible")).any()
