"""Series and feeders that wait on disk give the same losses."""

import gc
import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss import memory
from gridloss.demand import feeder, on_disk
from gridloss.running.data import StudyData
from tests.studies import WIRE, random_feeders, two_bus_loss_kw, write_study

FEEDERS, METERS, HOURS = ["F", "G"], 60, 96


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    """On each feeder, many meters at unity power factor behind one resistance, over the end of a month."""
    ids = [f"{name}{number}" for name in FEEDERS for number in range(METERS)]
    kw = np.random.default_rng(1).uniform(5, 30, (len(ids), HOURS)).round(2)
    tables = {
        "sources": {"id": FEEDERS, "kv": 10.0, "node": FEEDERS},
        "conductors": WIRE,
        "lines": {"id": FEEDERS, "from_node": FEEDERS, "to_node": ["f", "g"], "conductor": "wire", "length_m": 2000},
        "customers": {"id": ids, "node": [name[0].lower() for name in ids], "level": "mv", "power_factor": 1, "kwh": 1},
    }
    folder = tmp_path_factory.mktemp("meters")
    path = write_study(folder, tables, "[period]\nstart = 2023-03-30\nend = 2023-04-02\n[losses]\n")
    path.write_text(path.read_text() + 'customers = "meters.parquet"\n')
    time = np.tile(pd.date_range("2023-03-30", periods=HOURS, freq="h"), len(ids))
    pd.DataFrame({"time": time, "customer": np.repeat(ids, HOURS), "p_kw": kw.ravel()}).to_parquet(
        folder / "meters.parquet"
    )
    return path, kw.reshape(len(FEEDERS), METERS, HOURS)


@pytest.fixture(autouse=True)
def everything_on_disk(monkeypatch):
    monkeypatch.setattr(on_disk, "LEAST_BYTES", 1)


def test_losses_follow_the_meters_hour_by_hour(case):
    path, kw = case
    hourly = gridloss.run(path).tables["hourly"].sort_values(["feeder", "time"])
    np.testing.assert_allclose(hourly["loss_kw"], two_bus_loss_kw(kw.sum(axis=1).ravel()), rtol=1e-5)


def test_shapes_take_no_memory_until_used_and_travel_whole(case):
    path, kw = case
    data = StudyData(gridloss.load_study(path))
    data.net()
    tracemalloc.start()
    feeders = data.feeders()
    gc.collect()
    largest = max(trace.size for trace in tracemalloc.take_snapshot().traces)
    tracemalloc.stop()
    assert largest < kw[0].nbytes
    # As a pool or a cluster receives it.
    sent = pickle.dumps(feeders[1])
    del data, feeders
    gc.collect()
    np.testing.assert_array_equal(pickle.loads(sent).demand.shapes[-METERS:], kw[1])


def test_feeders_that_wait_on_disk_give_the_same_results(tmp_path, monkeypatch):
    path = write_study(tmp_path, random_feeders(1, ("F", "G"), poles=8))
    in_memory = gridloss.run(path)
    monkeypatch.setattr(feeder, "MOST_ELEMENTS_IN_MEMORY", 0)
    monkeypatch.setattr(memory, "LARGE_BYTES", 1)
    monkeypatch.setattr(memory, "_CPU_SECONDS_APART", 0.2)
    waiting = StudyData(gridloss.load_study(path)).feeders()[0]
    assert not isinstance(waiting.net, dict)
    assert isinstance(pickle.loads(pickle.dumps(waiting)).net, dict)
    for name, table in gridloss.run(path, cache=tmp_path / "cache").tables.items():
        pd.testing.assert_frame_equal(table, in_memory.tables[name])
