"""The app reads and writes only under the folders that were opened."""

import io
import json
import zipfile
from pathlib import Path

import pytest

from gridloss.app.folders import Outside
from gridloss.app.refusals import Refused
from gridloss.app.runs import Run
from gridloss.app.stored_results import result_file
from gridloss.app.uploads import store_upload
from gridloss.app.workspace import Workspace
from gridloss.read.formats import limits


@pytest.fixture
def folder(tmp_path):
    """An opened folder, beside a private one whose name begins alike."""
    private = tmp_path / "open-not"
    private.mkdir()
    for name in ("bills.csv", "loads.dss"):
        (private / name).write_text("id,kwh\nsecret,1\n")
    (tmp_path / "open").mkdir()
    return tmp_path / "open"


def link(path, target):
    path.parent.mkdir(exist_ok=True)
    try:
        path.symlink_to(target)
    except OSError:
        pytest.skip("needs the right to make links")


def everything_in(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def zipped(*members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members:
            archive.writestr(name, data)
    return io.BytesIO(content.getvalue())


@pytest.mark.parametrize(
    "keys",
    [
        'network.customers = "../open-not/bills.csv"',
        "network.customers = '..\\open-not\\bills.csv'",
        "network.customers = '{private}/bills.csv'",
        'network.path = "../open-not"',
        'measurements.head = "../open-not/*.csv"',
        'network.customers.files = [{{ path = "a.csv" }}, {{ path = "../open-not/bills.csv" }}]',
        'fr.published = "../open-not/bills.csv"',
        '[[scenario]]\nname = "s"\ndemand.curves = "../open-not/bills.csv"',
    ],
)
def test_a_received_study_cannot_name_a_file_elsewhere_until_its_folder_is_opened(folder, keys):
    private = folder.with_name("open-not")
    (folder / "study.toml").write_text(keys.format(private=private))
    workspace = Workspace(folder)
    assert workspace.study is None
    for action in (workspace.check, lambda: Run(workspace)):
        with pytest.raises(Outside, match="open-not"):
            action()
    workspace.open_also(private)
    assert workspace.problem is None


@pytest.mark.parametrize(
    ("named", "linked"), [("a.csv", "a.csv"), ("data", "data/a.csv"), ("*.csv", "a.csv"), ("a.shp", "a.dbf")]
)
def test_a_link_does_not_lead_out(folder, named, linked):
    (folder / "study.toml").write_text(f'network.customers = "{named}"')
    workspace = Workspace(folder)
    link(folder / linked, folder / "../open-not/bills.csv")
    with pytest.raises(Outside):
        workspace.check()
    assert isinstance(Workspace(folder).problem, Outside)


def test_a_model_s_files_elsewhere_are_not_even_opened(folder, monkeypatch):
    (folder / "master.dss").write_text("new circuit.a\nredirect ../open-not/loads.dss\n")
    (folder / "study.toml").write_text('network.path = "master.dss"')
    read, path_open = [], Path.open
    monkeypatch.setattr(Path, "open", lambda path, *a, **k: read.append(path.name) or path_open(path, *a, **k))
    assert isinstance(Workspace(folder).problem, Outside)
    assert set(read) == {"study.toml", "master.dss"}


def test_a_typed_path_is_neither_saved_nor_tried(folder):
    workspace = Workspace(folder)
    for action in (workspace.change, workspace.trial):
        with pytest.raises(Outside):
            action({"demand.curves": "../open-not/bills.csv"})
    assert not workspace.exists


def test_the_study_and_the_results_are_not_written_through_links(folder):
    before = everything_in(folder.with_name("open-not"))
    link(folder / "study.toml", folder / "../open-not/bills.csv")
    with pytest.raises(Outside):
        Workspace(folder).write_text("[losses]")
    (folder / "other.toml").write_text("[losses]")
    link(folder / "results-other", folder / "../open-not")
    with pytest.raises(Outside):
        Run(Workspace(folder, name="other.toml"))
    assert everything_in(folder.with_name("open-not")) == before


def test_only_a_run_s_own_files_can_be_downloaded(folder):
    results = folder / "results"
    link(results / "linked.csv", folder / "../open-not/bills.csv")
    for path in (results / "losses.csv", results / "mine.csv", folder / "bills.csv"):
        path.write_text("x")
    listed = ["losses.csv", "linked.csv", "../bills.csv", "../../open-not/bills.csv", str(folder / "bills.csv")]
    (results / "run.json").write_text(json.dumps({"started": "2025-01-01T00:00:00Z", "inputs": [], "files": listed}))
    assert [name for name in (*listed, "mine.csv") if result_file(Workspace(folder), name)] == ["losses.csv"]


def test_a_file_and_a_zip_are_added_once(folder):
    workspace = Workspace(folder)
    assert store_upload(workspace, "año.csv", io.BytesIO(b"1")).added == [folder / "año.csv"]
    assert store_upload(workspace, "año.csv", io.BytesIO(b"1")).already_there == [folder / "año.csv"]
    store_upload(workspace, "gis.zip", zipped(("a.csv", "2"), ("bt\\b.csv", "3")))
    store_upload(workspace, "mt.zip", zipped(("mt/c.csv", "4")))
    files = {path.relative_to(folder).as_posix(): data for path, data in everything_in(folder).items() if data}
    assert files == {"año.csv": b"1", "gis/a.csv": b"2", "gis/bt/b.csv": b"3", "mt/c.csv": b"4"}


@pytest.mark.parametrize("in_zip", [False, True])
@pytest.mark.parametrize(
    "name",
    ["../x.csv", "..\\..\\x.csv", "a/../../../x.csv", "{folder}/../x.csv", "C:x.csv", "a.csv:x", "NUL.csv", ".."],
)
def test_a_name_that_leads_out_adds_nothing(folder, name, in_zip):
    name = name.format(folder=folder)
    before = everything_in(folder.parent)
    upload = ("a.zip", zipped(("good.csv", "1"), (name, "1"))) if in_zip else (name, io.BytesIO(b"1"))
    with pytest.raises(Refused, match="was not added"):
        store_upload(Workspace(folder), *upload)
    assert everything_in(folder.parent) == before


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("mine.csv", io.BytesIO(b"other"), "already has a different mine.csv"),
        ("gis.zip", zipped(("new.csv", "1"), ("mine.csv", "other")), "already has a different gis/mine.csv"),
        ("linked.zip", zipped(("x.csv", "1")), "outside the folders"),
        ("twice.zip", zipped(("a.csv", "1"), ("A.csv", "2")), "twice"),
        ("damaged.zip", io.BytesIO(b"PK nothing"), "cannot be read"),
        ("large.csv", io.BytesIO(b"1" * 5001), "limit is 5,000"),
        ("large.zip", zipped(("a.csv", "1" * 5001)), "limit is 5,000"),
        ("many.zip", zipped(*((f"{number}.csv", "1") for number in range(4))), "4 files"),
        ("tight.zip", zipped(("a.shp", "0" * 1_000_000)), "for each packed byte"),
    ],
)
def test_an_upload_that_is_refused_leaves_all_as_it_was(folder, monkeypatch, name, content, reason):
    monkeypatch.setitem(limits.LIMITS, "table_bytes", 5000)
    monkeypatch.setitem(limits.LIMITS, "files", 3)
    monkeypatch.setattr(limits, "PACKING_FREE_BYTES", 100_000)
    link(folder / "linked", folder / "../open-not")
    (folder / "gis").mkdir()
    for path in (folder / "mine.csv", folder / "gis/mine.csv"):
        path.write_text("mine")
    before = everything_in(folder.parent)
    with pytest.raises(Refused, match=reason):
        store_upload(Workspace(folder), name, content)
    assert everything_in(folder.parent) == before
