"""A received model opens wherever it was saved, and can do nothing but describe a circuit."""

import importlib.util

import pytest

from gridloss.read.models.opendss import compiled, master_files, model_files
from tests.read.opendss.models import FEEDER, read, refusal, write


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_model_writes_nothing_and_runs_nothing(tmp_path):
    out = tmp_path / "out"
    write(out, "untouched", "kept.csv")
    (tmp_path / "model").mkdir()
    master = write(
        tmp_path / "model",
        FEEDER
        + f"""
        set datapath="{out}" editor=echo demandinterval=yes tracecontrol=yes log=yes querylog=yes recorder=yes
        cd ../out
        New Loadshape.s npts=2 mult=(1 2) action=dblsave
        ~ act=sngsave
        New Generator.g bus1=b kw=1 debugtrace=yes
        New Energymeter.m Line.Main 1 save
        New Monitor.m Line.Main 1 action=save
        Disable Monitor.m
        Solve mode=yearly number=2
        DOScmd echo ran > "{out}/ran.txt"
        var @verb=export
        Export voltages "{out}/kept.csv"
        exp currents ../out/currents.csv
        command=export powers "{out}/powers.csv"
        Save circuit dir="{out}/saved"
        Show voltages
        Dump Line.Main
        """,
    )
    before = contents(tmp_path)
    net, findings = read(master)
    assert contents(tmp_path) == before
    assert net["sgen"]["name"].tolist() == ["g"]
    skipped = next(each.message for each in findings if each.code == "opendss_commands_skipped")
    assert "doscmd, dump, export, save, show" in skipped


@pytest.mark.parametrize(
    "line",
    [
        "New Generator.g bus1=b usermodel=none.txt",
        "New Generator.g bus1=b\n~ userm=none.txt",
        "New Generator.g bus1=b D=1 none.txt",  # the property after D
        "New Storage.s bus1=b\nStorage.s.dynadll=none.txt",
        "New PVSystem.p bus1=b\nvar @p=usermodel\nBatchEdit PVSystem..* @p=none.txt",
    ],
)
def test_a_user_written_model_is_refused_however_it_is_named(tmp_path, line):
    assert "opendss_user_model" in refusal(write(tmp_path, FEEDER + line))


def test_a_model_that_never_ends_is_refused(tmp_path, monkeypatch):
    assert "opendss_redirect_endless" in refusal(write(tmp_path, FEEDER + "Redirect master.dss"))
    monkeypatch.setattr(compiled, "SECONDS", 0.001)
    assert "opendss_stopped" in refusal(write(tmp_path, FEEDER))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_a_model_saved_on_windows_opens(tmp_path, encoding):
    files = {
        "MAESTRO.DSS": FEEDER
        + "/* Redirect nada\n*/\nRedirect red\\LÍNEAS\nBusCoords C:\\Users\\Ana\\Red\\XY.csv\n\x1a",
        "Red/Líneas.dss": "New Line.Peñón bus1=b bus2=Ñuñoa linecode=trunk ! año\nRedirect ..\\cargas.DSS",
        "Cargas.dss": "New Loadshape.día npts=2 mult=(file='RED\\mi curva.csv', col=2, header=yes)\n"
        "New Load.Añil bus1=Ñuñoa kw=5 daily=día",
        "Red/Mi Curva.csv": "hora,p\n1,0.5\n2,0.25\n",
        "Red/xy.csv": "Ñuñoa, 10, 20\n",
    }
    for name, text in files.items():
        write(tmp_path, "", name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    net, findings = read(tmp_path / "MAESTRO.DSS")
    assert net["line"]["name"].tolist() == ["Main", "Peñón"]
    assert net["bus"]["name"].tolist() == ["Head", "b", "Ñuñoa"]
    assert "[10.0, 20.0]" in net["bus"]["geo"][2]
    assert net["shapes"][net["load"]["p_shape"][1]].tolist() == [0.5, 0.25]
    assert "opendss_file_moved" in findings.codes()
    assert set(model_files(tmp_path / "MAESTRO.DSS")) == {tmp_path / name for name in files}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Redirect cargas.dss", "Master.dss, network, #6: It names the file cargas.dss"),
        ("New Line.x bus1=b bus2=c linecode=absent", "Master.dss, network, #6: OpenDSS rejects"),
        ("New Capacitor.x bus1=b colour=red", "capacitor has no property colour"),
        ("Alimentador norte", "'Alimentador' is no command"),
        ("New Isource.I1 bus1=b amps=5", "isource.I1: gridloss has no model for the class isource"),
        ("New Line.Short bus1=b.1 bus2=b.2 phases=1", "line.Short: gridloss has no model for a branch that joins"),
        ("New Transformer.T windings=4 buses=(b c d e)", "transformer.T: gridloss has no model for a transformer with"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, line, expected):
    assert expected in refusal(write(tmp_path, FEEDER + line))


def test_a_part_of_a_model_and_a_missing_engine_are_explained(tmp_path, monkeypatch):
    assert "Give the master file" in refusal(write(tmp_path, "New Line.l bus1=a bus2=b"))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "pip install" in refusal(write(tmp_path, FEEDER))


def test_the_master_is_neither_a_part_nor_a_script_that_runs_it(tmp_path):
    write(tmp_path, FEEDER, "Substation.dss")
    write(tmp_path, "New Load.Farm bus1=b", "Loads.dss")
    master = write(tmp_path, "Redirect Substation.dss\nRedirect Loads.dss", "North.dss")
    write(tmp_path, "Compile North.dss\nNew Energymeter.m Line.Main\nSolve", "Run.dss")
    assert master_files(tmp_path.iterdir()) == [master]
