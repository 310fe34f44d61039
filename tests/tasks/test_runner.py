import json
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest

import gridloss
from gridloss.tasks import Runner, digest
from gridloss.tasks.cache import Cache
from tests.studies import codes, random_feeders, write_study
from tests.tasks.work import square

NAMES = ("F", "G", "H")


def assert_same(first, second):
    assert first.tables.keys() == second.tables.keys()
    for name, table in first.tables.items():
        pd.testing.assert_frame_equal(table, second.tables[name], check_exact=True)
    pd.testing.assert_frame_equal(first.layers["lines"], second.layers["lines"], check_exact=True)


def squares(outcomes):
    return [outcome.tables and outcome.tables["value"]["square"][0] for outcome in outcomes]


def test_a_pool_and_a_cluster_give_the_results_of_one_process(tmp_path, monkeypatch):
    from distributed import LocalCluster

    study = write_study(tmp_path, random_feeders(1, NAMES))
    alone = gridloss.run(study)
    assert_same(alone, gridloss.run(study, jobs=2))
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None) as cluster:
        assert_same(alone, gridloss.run(study, scheduler=cluster.scheduler_address))
        # The version number is the same here and on the worker, but the code is not.
        monkeypatch.setattr("gridloss.tasks.executors.source_digest", lambda: "edited")
        with pytest.raises(gridloss.InputError, match="edited") as refused:
            gridloss.run(study, scheduler=cluster.scheduler_address)
        assert codes(refused.value) == {"cluster_unusable"}


def test_a_failing_task_and_a_dying_worker_do_not_stop_the_others(tmp_path):
    with Runner(jobs=2) as runner:
        outcomes = runner.map("test", square, [1, 7, 13, 66, 4, 5], str(tmp_path))
    assert squares(outcomes) == [1, 49, None, None, 16, 25]
    assert "unlucky" in outcomes[2].failure and "Broken" in outcomes[3].failure


def test_one_bad_feeder_is_named_and_the_rest_are_written(tmp_path, monkeypatch):
    from gridloss.analyses.losses.method import feeder

    real = feeder.circuit_of
    monkeypatch.setattr(feeder, "circuit_of", lambda net, engine: real({} if "G" in set(net["bus"]["feeder"]) else net))
    result = gridloss.run(write_study(tmp_path, random_feeders(1, NAMES)))
    assert result.tables["feeders"]["feeder"].tolist() == ["F", "H"]
    assert [failure[:2] for failure in result.failures] == ["G:"]


def test_only_the_feeders_that_changed_are_solved_again(tmp_path):
    tables, cache = random_feeders(1, NAMES), tmp_path / "cache"
    first = gridloss.run(write_study(tmp_path, tables), cache=cache)
    again = gridloss.run(tmp_path / "study.toml", cache=cache)
    assert again.record["tasks"] == {"solved": 0, "reused": 3}
    assert_same(first, again)
    new = {"id": "new", "from_node": "F3", "to_node": "spur", "conductor": "1/0 ACSR", "level": "mv", "length_m": 9}
    tables["lines"] = pd.concat([pd.DataFrame([new]), tables["lines"]])
    edited = gridloss.run(write_study(tmp_path, tables), cache=cache)
    assert edited.record["tasks"] == {"solved": 1, "reused": 2}
    assert_same(edited, gridloss.run(tmp_path / "study.toml"))
    assert len(list(cache.iterdir())) == 3


@pytest.mark.parametrize("damage", ["cut short", "one bit", "another's entry", "another user's", "other code"])
def test_a_damaged_or_outdated_entry_is_not_trusted(tmp_path, monkeypatch, damage):
    with Runner(cache=tmp_path) as runner:
        runner.map("test", square, [2, 3])
    entry, other = tmp_path.iterdir()
    content = entry.read_bytes()
    spoilt = {
        "cut short": content[:-9],
        "one bit": content[:999] + bytes([content[999] ^ 1]) + content[1000:],
        "another's entry": other.read_bytes(),
    }
    entry.write_bytes(spoilt.get(damage, content))
    if damage == "another user's":
        theirs = Cache(tmp_path, owner=b"their key")
        theirs.store(entry.stem, Cache(tmp_path).load(entry.stem) | {"value": pd.DataFrame({"square": [1]})})
        assert theirs.load(entry.stem)["value"]["square"][0] == 1
    if damage == "other code":
        monkeypatch.setattr(digest, "_code_digest", lambda: b"edited")
    with Runner(cache=tmp_path) as runner:
        assert squares(runner.map("test", square, [2, 3])) == [4, 9]
    assert runner.solved == (2 if damage == "other code" else 1)


@pytest.mark.long
def test_a_killed_run_resumes_and_leaves_no_worker_behind(tmp_path):
    study, out = (
        write_study(tmp_path, random_feeders(1, [f"F{number}-" for number in range(30)], poles=7)),
        tmp_path / "out",
    )
    command = [sys.executable, "-m", "gridloss", "run", study, "-o", out, "--jobs"]
    process = psutil.Popen([*command, "2"], stderr=subprocess.DEVNULL)
    while not list(out.glob(".cache/*.task")):
        assert process.poll() is None
        time.sleep(0.01)
    workers = process.children()
    process.kill()
    process.wait()
    assert not (out / "run.json").exists()
    subprocess.run([*command, "1"], check=True, capture_output=True)
    tasks = json.loads((out / "run.json").read_text())["tasks"]
    assert tasks["reused"] > 0 and tasks["solved"] > 0 and sum(tasks.values()) == 30
    expected = gridloss.run(study).tables["losses"]
    pd.testing.assert_frame_equal(pd.read_csv(out / "losses.csv"), expected, check_dtype=False, rtol=1e-14)
    assert workers and all(worker.status() == psutil.STATUS_ZOMBIE for worker in workers if worker.is_running())
