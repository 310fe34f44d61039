"""A file read in batches gives the readings and the findings of the same file read whole."""

import errno
import gzip
import tempfile

import numpy as np
import pandas as pd
import pytest

from gridloss.columns.measurements import CUSTOMER_SERIES
from gridloss.findings import Findings, InputError
from gridloss.read.formats import batches
from gridloss.read.series import condensing, shelf, stored
from gridloss.settings.source import Source
from tests.read.helpers import series_of

SANTIAGO = "America/Santiago"


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_BYTES", 3000)
    monkeypatch.setattr(condensing, "FIRST_ROWS", 20)
    monkeypatch.setattr(condensing, "_ROWS_FOR_MARK", 20)
    monkeypatch.setattr(shelf, "ROWS_A_GROUP", 500)


def readings(start="2025-03-12", step="h", count=72, zone=None, meters=18):
    time = pd.date_range(start, periods=count, freq=step, tz=zone).tz_localize(None)
    ids = [f"C{number * 7 % meters}" for number in range(meters)]
    kw = np.random.default_rng(1).uniform(0.1, 2, meters * count).round(3)
    return pd.DataFrame({"time": np.tile(time, meters), "customer": np.repeat(ids, count), "p_kw": kw})


def faulty(rows):
    """With a gap, a spike, a stuck meter, a register, a repeat, a contradiction, blanks and words for no value."""
    rows.loc[100, "p_kw"] = 90
    rows.loc[300:320, "p_kw"] = 0.5
    rows.loc[rows["customer"] == "C5", "p_kw"] = rows["p_kw"].cumsum().round(3)
    rows = pd.concat([rows, rows.loc[[7]], rows.loc[[900]].assign(p_kw=9.0)]).drop([500, 501]).astype({"p_kw": object})
    rows.loc[[40, 800], "p_kw"] = None
    rows.loc[[41, 1001, 1200], "p_kw"] = "n/a"
    return rows


def wide(rows):
    return rows.pivot(index="time", columns="customer", values="p_kw").reset_index()


def by_hour(rows):
    days = rows.assign(Fecha=rows["time"].dt.date, hour="H" + (rows["time"].dt.hour + 1).astype(str))
    return days.pivot_table("p_kw", ["customer", "Fecha"], "hour", sort=False).reset_index()


def spanish(rows):
    when = {"Fecha": rows["time"].dt.strftime("%d/%m/%Y"), "Hora": rows["time"].dt.strftime("%H:%M")}
    frame = pd.DataFrame({"Cliente": rows["customer"] + "ñ", **when, "Energía (kWh)": rows["p_kw"]})
    return b"Lecturas\r\n\r\n" + frame.to_csv(sep=";", decimal=",", index=False, lineterminator="\r\n").encode("cp1252")


def two_directions(rows, sign):
    """Only the last meter feeds in, and it leaves the idle direction blank."""
    feeds = (rows.index > 1250) & (rows.index % 3 == 0)
    flows = {"Consumo (kWh)": rows["p_kw"].mask(feeds), "Inyección (kWh)": sign * rows["p_kw"].where(feeds)}
    return rows.drop(columns="p_kw").assign(**flows)


def with_states(rows):
    return rows.assign(Estado=np.where(rows.index % 97 == 50, "malo", "ok"))


def late(rows, first):
    return rows.assign(p_kw=rows["p_kw"].where(rows.index >= first, 0).map("{:g}".format))


def csv(rows, **options):
    return rows.to_csv(index=False, **options).encode()


def both_ways(path, monkeypatch, zone=None, **options):
    """Compares the two readers. Returns the findings' codes, and how many files were read whole after all."""
    expected, told = series_of(path, CUSTOMER_SERIES, zone, **options)
    whole, load = [], stored.load_entry
    monkeypatch.setattr(stored, "load_entry", lambda *args: whole.append(args) or load(*args))
    findings = Findings()
    series = stored.store_series(Source(path=path, **options), CUSTOMER_SERIES, findings, timezone=zone)
    assert sorted(findings) == sorted(told)
    found = [
        pd.DataFrame(series.readings(row)).assign(name=name, start=series.starts(row))
        for row, name in enumerate(series.names())
    ]
    found = pd.concat(found or [pd.DataFrame()]).reindex(columns=["name", "start", "p_kw", "q_kvar"])
    assert found["name"].tolist() == [ours or theirs for ours, theirs in expected[["customer", "generator"]].to_numpy()]
    assert found["start"].tolist() == (pd.DatetimeIndex(expected["time"]).asi8 // 10**9).tolist()
    np.testing.assert_array_equal(found[["p_kw", "q_kvar"]], expected[["p_kw", "q_kvar"]])
    return findings.codes(), len(whole)


IN_BATCHES = {
    "faults": (
        lambda: csv(faulty(readings(count=96))),
        {"suspect": "drop"},
        "series_stuck series_cumulative word_as_empty",
    ),
    "shuffled": (lambda: csv(faulty(readings()).sample(frac=1, random_state=1), quoting=1), {}, "series_conflicts"),
    "spanish": (lambda: spanish(readings("2025-03-12 12:00", "15min").drop(9)), {}, "encoding_guessed series_partial"),
    "wide": (lambda: csv(wide(readings().drop(range(72, 130))).assign(**{"": None, "Total": 1})), {}, "unit_assumed"),
    "by hour": (lambda: csv(by_hour(readings())), {}, "stamps_at_end"),
    "netted": (lambda: csv(two_directions(readings(), 1)), {}, "directions_netted"),
    "netted, negative": (lambda: csv(two_directions(readings(), -1)), {}, "directions_netted"),
    "other direction": (lambda: csv(two_directions(readings(), 1)), {"columns": {"p_kw": "Consumo (kWh)"}}, ""),
    "reactive, in watts": (lambda: csv(readings().eval("q_kvar = p_kw / 4")), {"units": {"p_kw": "W"}}, ""),
    "marked": (lambda: csv(with_states(readings())), {}, "rows_marked_unfit"),
    "skipped": (lambda: csv(with_states(readings())), {"skip": {"Estado": "malo"}}, "rows_skipped_as_asked"),
    "codes": (lambda: csv(readings().replace(0.374, -99)), {"codes": {"p_kw": {"-99.0": ""}}}, "series_gaps"),
    "late decimals": (lambda: csv(late(readings(), 700), sep=";").replace(b".", b","), {}, ""),
    "footer": (lambda: csv(readings()) + b"time,customer,p_kw\nTotal,,1400\n\n", {}, "rows_skipped"),
    "an hour twice": (lambda: csv(readings("2025-04-05", zone=SANTIAGO)), {"zone": SANTIAGO}, ""),
    "an hour skipped": (lambda: csv(wide(readings("2025-09-06"))), {"zone": SANTIAGO}, "time_skipped_by_clocks"),
}


@pytest.mark.parametrize(("content", "options", "codes"), IN_BATCHES.values(), ids=IN_BATCHES)
def test_in_batches(tmp_path, monkeypatch, content, options, codes):
    (tmp_path / "meters.csv").write_bytes(content())
    found, read_whole = both_ways(tmp_path / "meters.csv", monkeypatch, **options)
    assert found >= set(codes.split())
    assert not read_whole


WHOLE = {
    "number_unreadable": lambda: csv(readings()) + b"2025-03-16 00:00:00,C1,1..2\n",
    "time_unreadable": lambda: csv(readings()) + b"2025-13-16 00:00:00,C1,1\n",
    "row_too_long": lambda: csv(readings()) + b"2025-03-16 00:00:00,C1,1,2\n",
    "series_conflicts": lambda: csv(readings()) + b'2025-03-12 00:00:00,="C1",7\n',
}


@pytest.mark.parametrize("code", WHOLE)
def test_what_needs_the_whole_file_is_found_all_the_same(tmp_path, monkeypatch, code):
    (tmp_path / "meters.csv").write_bytes(WHOLE[code]())
    assert code in both_ways(tmp_path / "meters.csv", monkeypatch)[0]


def test_files_of_several_formats_are_joined_by_meter(tmp_path, monkeypatch):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(csv(readings("2025-03-12"))))
    readings("2025-03-15 02:00").astype({"p_kw": "float32", "customer": "category"}).to_parquet(tmp_path / "b.parquet")
    wide(readings("2025-03-18 05:00", count=120)).set_index("time").rename_axis(None).to_parquet(tmp_path / "c.parquet")
    readings(meters=1).drop(columns="customer")[:30].to_csv(tmp_path / "C99.csv", index=False)
    found, read_whole = both_ways(tmp_path, monkeypatch)
    assert {"series_gaps", "meter_named_by_file"} <= found
    assert read_whole == 1


def test_a_full_disk_is_named(tmp_path, monkeypatch):
    def full(**options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    with pytest.raises(InputError, match=r"temporary folder.*disk is full"):
        stored.store_series(Source(path=tmp_path), CUSTOMER_SERIES, Findings())
