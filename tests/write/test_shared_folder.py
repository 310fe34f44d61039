"""A results folder that came from someone else, that another program or run is using, or that has an odd name."""

import errno
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing, suppress
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

from gridloss import InputError
from gridloss.findings import Findings
from gridloss.read.formats.sheet import Refusal, Report
from gridloss.read.tables.sources import entries
from gridloss.settings.source import Options
from gridloss.write import lock
from gridloss.write.export import export_folder
from gridloss.write.folder import reserved
from gridloss.write.geopackage import write_geopackage
from tests.write.results import check_folder, contents, result_with

POINTS = gpd.GeoDataFrame({"id": ["a", "b"]}, geometry=shapely.points([[0, 0], [1, 1]]), crs=32719)


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("written")
    result_with(table={"a": [1]}).write(folder)
    return folder


@pytest.fixture
def out(written, tmp_path):
    return shutil.copytree(written, tmp_path / "out")


def link(path, target):
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):
        path.symlink_to(target, target.is_dir())
    if not path.is_symlink():
        pytest.skip("this user cannot make links")


def refusal(action):
    with pytest.raises(InputError) as refused:
        action()
    (finding,) = refused.value.findings
    return finding


@pytest.mark.parametrize("place", [".writing-a", ".writing-a/old", ".writing-a/old/below", ".writing-a/new", ".cache"])
def test_no_link_is_followed(out, tmp_path, place):
    before = contents(out)
    mine = tmp_path / "mine"
    mine.mkdir()
    for name in ("notes.txt", "journal.json"):
        (mine / name).write_text("[]")
    link(out / place, mine)
    (out / ".writing-a").mkdir(exist_ok=True)
    (out / ".writing-a/journal.json").write_text('["table.csv"]')
    kept = contents(mine)
    with reserved(out, []) as cache:
        assert cache == (None if place == ".cache" else out / ".cache")
    assert contents(mine) == kept
    assert contents(out) == before


def test_a_link_in_place_of_a_result_is_refused(out, tmp_path):
    (out / "report.html").replace(tmp_path / "mine.html")
    link(out / "report.html", tmp_path / "mine.html")
    assert refusal(lambda: check_folder(out, [])).code == "output_in_the_way"


JOURNALS = {
    "empty": b"",
    "binary": b"\xff\0",
    "a number": b"7",
    "deep": b"[" * 5000,
    "unsealed": b'["notes.txt"]',
    "wrongly sealed": json.dumps({"new": ["notes.txt"], "seal": "00"}).encode(),
}


@pytest.mark.parametrize("journal", JOURNALS)
def test_a_damaged_or_foreign_journal_removes_nothing_and_the_old_results_return(out, journal):
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    (out / ".writing-a/old").mkdir(parents=True)
    (out / "run.json").replace(out / ".writing-a/old/run.json")
    (out / ".writing-a/journal.json").write_bytes(JOURNALS[journal])
    (out / ".writing-b/old").mkdir(parents=True)
    (out / ".writing-b/old/notes.txt").write_text("theirs")
    (out / ".writing-b/journal.json").write_bytes(JOURNALS[journal])
    check_folder(out, [])
    assert contents(out) == before


@pytest.mark.parametrize("base", ["kept", "deleted"])
def test_a_leftover_sqlite_journal_leaves_with_the_old_geopackage(out, base):
    with closing(sqlite3.connect(out / "results.gpkg")) as connection:
        connection.executescript("pragma journal_mode=wal; create table layer_styles(a)")
        unsaved = (out / "results.gpkg-wal").read_bytes()
    for end in ("-wal", "-shm", "-journal"):
        (out / f"results.gpkg{end}").write_bytes(unsaved)
    if base == "deleted":
        (out / "results.gpkg").unlink()
    result = result_with()
    result.layers["points"] = POINTS
    result.write(out)
    assert [path.name for path in out.glob("*.gpkg*")] == ["results.gpkg"]
    assert len(gpd.read_file(out / "results.gpkg", layer="points")) == 2


WRITING = """
import sys
from pathlib import Path
from gridloss.write import lock, swap

with lock.locked(Path(sys.argv[1])), swap.staging(Path(sys.argv[1])) as staged:
    (staged / "half.csv").touch()
    print(flush=True)
    sys.stdin.read()
"""


def test_a_second_run_is_told_of_the_first_until_that_is_killed(out, monkeypatch):
    before = contents(out)
    with subprocess.Popen([sys.executable, "-c", WRITING, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        with monkeypatch.context() as patch:
            patch.setattr(lock, "WAIT_S", 0.1)
            assert refusal(lambda: result_with().write(out)).code == "output_busy"
            assert refusal(export_folder(out, "opendss", []).__enter__).code == "output_busy"
        assert len(list(out.rglob("half.csv"))) == 1
        first.kill()
        check_folder(out, [])
    assert contents(out) == before


def test_a_run_that_writes_nothing_leaves_no_folder(tmp_path):
    check_folder(tmp_path / "new" / "out", [])
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", ["!studies/a!b", "x.zip!/a;b", "one}/ñ #%20"])
def test_gis_files_are_written_and_read_under_any_name(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path(name).parent.mkdir()
    write_geopackage({"first": POINTS, "second": POINTS}, Path(f"{name}.gpkg"))
    POINTS.to_file("plain.shp")
    with zipfile.ZipFile(f"{name}.zip", "w") as archive:
        for part in Path().glob("plain.*"):
            archive.write(part)
            shutil.copyfile(part, name + part.suffix)
    found = [entry for suffix in (".gpkg", ".shp", ".zip") for entry in entries(Path(name + suffix))]
    sheets = [entry.load(Options(), Report(Findings(), "", "")) for entry in found]
    assert [sheet.cells["id"].to_pylist() for sheet in sheets] == [["a", "b"]] * 4
    assert all(sheet.crs == "EPSG:32719" for sheet in sheets)


@pytest.mark.parametrize(
    ("number", "cause"),
    [(errno.ENOSPC, "disk is full"), (errno.ENAMETOOLONG, "path is too long"), (errno.EMFILE, "another folder")],
)
def test_a_failed_write_names_its_cause(tmp_path, monkeypatch, number, cause):
    def fail(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("gridloss.write.tables.write_csv", fail)
    message = refusal(lambda: result_with().write(tmp_path)).message
    assert cause in message
    assert ("free some space" in message) == (number == errno.ENOSPC)


def test_a_failed_read_names_its_cause(tmp_path, monkeypatch):
    def remedy():
        with pytest.raises(Refusal) as refused:
            entries(tmp_path / "base.gpkg")
        return refused.value.values["remedy"].en

    def forbidden(*arguments):
        raise PermissionError(errno.EACCES, "Permission denied")

    (tmp_path / "base.gpkg").write_text("cut short")
    assert "damaged" in remedy()
    monkeypatch.setattr(Path, "open", forbidden)
    assert "no permission" in remedy()
