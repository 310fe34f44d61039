"""The study file, as the app changes it."""

import codecs
import random
import tomllib

import pytest

import gridloss
from gridloss.app.refusals import Refused
from gridloss.app.session import Session
from gridloss.app.workspace import Workspace
from gridloss.study.toml_text import comments_in
from tests.studies import codes, two_buses, write_study

BY_HAND = """\
# Estudio del año
name = "Ñuñoa"  # the title
zones.cell_m = 300

[network]
lines = "datos\\líneas.csv"  # from the GIS
customers.path = "c.csv"
customers.columns.kwh = "CONSUMO"  # a guess
transformers = { path = "t.csv", units = { kva = "MVA" } }

# The analyses
[losses]
ranges = true  # slow

# Split from its section
[network.switches]
path = "s.csv"
"""


def opened(folder, content=BY_HAND):
    (folder / "study.toml").write_bytes(content.encode() if isinstance(content, str) else content)
    return Workspace(folder)


def test_a_change_touches_only_its_own_line(tmp_path):
    workspace = opened(tmp_path, BY_HAND.replace("\\", "/"))
    workspace.change({"losses.ranges": False, "network.depth": "mv"})
    wanted = BY_HAND.replace("\\", "/").replace("true", "false").replace("} }\n", '} }\ndepth = "mv"\n')
    assert workspace.path.read_text(encoding="utf-8") == wanted


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_changes_gives_the_keys_and_keeps_the_comments(tmp_path, seed):
    changes = {
        "network.lines.units.length_m": "km",
        "network.customers.units.kwh": "MWh",
        "network.transformers.units.kva": None,
        "network.switches.sheet": "Hoja 1",
        ("network", "switches", "codes", "closed", "N.A."): False,
        "network.depth": "mv",
        "zones.phases": 3,
        "country": "CL",
        "fr.rules": "2026",
        "balance": {},
    }
    workspace = opened(tmp_path)
    for key in random.Random(seed).sample(list(changes), len(changes)):
        workspace.set(key, changes[key])
    for name in "ab":
        workspace.append("network.edits", {"layer": "lines", "where": {"id": name}, "set": {"length_m": 1}})
        workspace.append("scenario", {"name": name, "zones": {"cell_m": 200}})
    study = gridloss.load_study(workspace.path)
    network = study.network
    assert (network.lines.path, network.lines.units) == ((tmp_path / "datos/líneas.csv",), {"length_m": "km"})
    assert (network.customers.columns, network.customers.units) == ({"kwh": "CONSUMO"}, {"kwh": "MWh"})
    assert (network.transformers.units, network.switches.codes) == ({}, {"closed": {"N.A.": False}})
    assert (study.zones.cell_m, study.zones.phases, study.country, study.fr.rules) == (300, 3, "CL", "2026")
    assert [edit.where["id"] for edit in network.edits] == list(study.scenarios) == ["a", "b"]
    assert sorted(comments_in(workspace.text)) == sorted(comments_in(BY_HAND))


def test_removing_a_section_keeps_the_comment_above_the_next(tmp_path):
    workspace = opened(tmp_path)
    workspace.remove("losses")
    assert workspace.study.losses is None
    assert "# Split from its section\n[network.switches]" in workspace.text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_keeps_its_line_ends_and_undo_gives_back_its_bytes(tmp_path, encoding):
    original = BY_HAND.replace("\n", "\r\n").encode(encoding)
    workspace = opened(tmp_path, original)
    workspace.set("zones.cell_m", 200)
    workspace.set("zones.cell_m", 100)
    saved = workspace.path.read_bytes()
    assert saved.count(b"\n") == saved.count(b"\r\n") == BY_HAND.count("\n")
    assert saved.startswith(codecs.BOM_UTF8) == (encoding == "utf-8-sig")
    assert gridloss.load_study(workspace.path).name == "Ñuñoa"
    workspace.undo()
    assert workspace.study.zones.cell_m == 200
    workspace.undo()
    assert workspace.path.read_bytes() == original
    assert not workspace.can_undo


def test_a_change_that_brings_a_mistake_is_refused_and_one_that_mends_is_saved(tmp_path):
    workspace = opened(tmp_path, "[zones]\ncel_m = 200\nphases = 2\n")
    assert codes(workspace.problem) == {"study_unknown_key", "study_bad_value"}
    with pytest.raises(gridloss.InputError, match="at least 10"):
        workspace.set("zones.cell_m", 1)
    workspace.remove("zones.cel_m")
    assert tomllib.loads(workspace.path.read_text()) == {"zones": {"phases": 2}}
    workspace.set("zones.phases", 3)
    assert (workspace.problem, workspace.study.zones.phases) == (None, 3)


@pytest.mark.parametrize("action", [lambda w: w.set("name", "x"), Workspace.undo, lambda w: w.write_text("")])
def test_another_program_s_change_is_not_overwritten(tmp_path, action):
    workspace = opened(tmp_path)
    workspace.set("country", "CL")
    workspace.path.write_text('name = "Notepad"')
    with pytest.raises(Refused, match="Another program has changed"):
        action(workspace)
    assert workspace.path.read_text() == 'name = "Notepad"'
    assert (workspace.study.name, workspace.can_undo) == ("Notepad", False)


def test_an_editor_that_was_opened_before_that_change_does_not_overwrite_it_either(tmp_path):
    workspace = opened(tmp_path)
    began_with = workspace.content
    workspace.path.write_text('name = "Notepad"')
    workspace.reload()
    with pytest.raises(Refused, match="Another program has changed"):
        workspace.write_text("", replacing=began_with)


@pytest.mark.parametrize("content", [b"name = Norte", b"a = " + b"[" * 5000, b"\xff\xfe\x00", b"PK\x03\x04\x81"])
def test_what_is_not_toml_opens_with_its_reason_and_can_be_replaced(tmp_path, content):
    workspace = opened(tmp_path, content)
    assert (codes(workspace.problem), workspace.keys) == ({"study_syntax"}, {})
    assert workspace.text, "for the editor"
    with pytest.raises(gridloss.InputError):
        workspace.set("name", "x")
    workspace.write_text("[losses]")
    assert workspace.study.losses


def test_a_failed_save_leaves_the_study_whole(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    workspace = opened(tmp_path)
    monkeypatch.setattr("pathlib.Path.replace", full_disk)
    with pytest.raises(Refused, match="could not be saved"):
        workspace.set("name", "x")
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"study.toml": BY_HAND.encode()}
    assert workspace.study.name == "Ñuñoa"


def test_files_are_read_again_only_when_they_change(tmp_path):
    write_study(tmp_path, two_buses())
    workspace = Workspace(tmp_path)
    memo = workspace.memo
    assert not workspace.check().has_errors
    workspace.set("losses.meter_w", 1)
    assert workspace.memo is memo
    (tmp_path / "sources.csv").write_text("id,node\nF,a\n")
    assert workspace.check().has_errors


def test_a_folder_s_only_study_opens_under_any_name(tmp_path):
    (tmp_path / "pyproject.toml").write_text("[project]\n")
    (tmp_path / "estudio.toml").write_text('language = "es"\n[losses]\n')
    session = Session()
    session.open(tmp_path)
    assert (session.workspace.path.name, session.language_for("en-US")) == ("estudio.toml", "es")
