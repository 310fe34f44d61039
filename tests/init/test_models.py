"""`init` on a folder that holds a whole model."""

import re
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import gridloss
from gridloss.cli import app
from gridloss.init import guess_study
from tests.dgs.projects import Project
from tests.studies import two_bus_loss_kw, two_buses, write_study


def drafted(folder, *paths):
    """The study's keys and text, and the result of its first day."""
    text = guess_study(paths or [folder], folder / "study.toml")
    one_day = re.sub(r"start = (\S+).*\nend = .*", r"start = \1\nend = \1", text).replace("ranges = true", "")
    (folder / "study.toml").write_text(one_day, encoding="utf-8")
    return tomllib.loads(text), text, gridloss.run(folder / "study.toml")


def project():
    """1 MW behind 2 Ω at 10 kV, near Talca."""
    made = Project(10, usetp=1.0)
    made.row(made.head).update(GPSlat=-35.4, GPSlon=-71.6)
    end = made.terminal("end", 10)
    made.line("l", made.head, end, 2, {"rline": 1.0, "xline": 0.0})
    made.add("ElmLod", "town", end, plini=1, qlini=0)
    return made, end


@pytest.mark.parametrize("name", ["Talca.dgs", "Talca.json", "Talca.xlsx"])
def test_a_dgs_file_is_the_network_and_its_project_is_not_used(tmp_path, name):
    project()[0].write(tmp_path / name)
    (tmp_path / "Talca.pfd").write_bytes(b"\x00closed")
    keys, text, result = drafted(tmp_path)
    assert (keys["network"], keys["country"]) == ({"path": name}, "CL")
    assert "Talca.pfd" in text
    assert result.tables["feeders"]["technical_kwh"].item() == pytest.approx(24 * two_bus_loss_kw(1000), rel=1e-5)


def test_series_are_told_apart_by_the_model_s_names_and_give_a_study_of_fr(tmp_path):
    made, end = project()
    made.add("ElmGenstat", "El Sauce", end, pgini=0.5, qgini=0)
    made.write(tmp_path / "Talca.dgs")
    time = pd.date_range("2023-03-01", periods=48, freq="h")
    wave = np.sin(np.arange(48) / 3)
    for file, name, kw in (("a.csv", "grid", 700 + 200 * wave), ("b.csv", "El Sauce", 300 + 100 * np.roll(wave, 5))):
        pd.DataFrame({"fecha": time, "nombre": name, "p_kw": kw.round(1)}).to_csv(tmp_path / file, index=False)
    _, text, result = drafted(tmp_path)
    assert re.search(r'\[measurements.generation\].*?path = "b.csv"', text, re.DOTALL)
    assert set(result.tables["fr_windows"]["feeder"]) == {"grid"}


def test_a_powerfactory_project_alone_is_told_how_to_become_a_dgs(tmp_path):
    (tmp_path / "Talca.pfd").write_bytes(b"\x00closed")
    with pytest.raises(gridloss.InputError, match=r"Talca.pfd.*Export > DGS"):
        guess_study([tmp_path], tmp_path / "study.toml")


def test_what_keeps_a_model_from_running_is_in_the_draft(tmp_path):
    made, end = project()
    made.add("ElmSvs", "compensator", end)
    assert "ElmSvs compensator" in guess_study([made.write(tmp_path / "Talca.dgs")], tmp_path / "study.toml")


def test_an_opendss_master_is_found_among_its_parts(tmp_path):
    parts = {
        "a_lines.dss": "new line.l bus1=head bus2=end length=2 units=km r1=1 x1=0 r0=1 x0=0 c1=0 c0=0",
        "loads.DSS": "new load.town bus1=end kv=10 kw=1000 kvar=0",
        "lines.csv": "head,1000,2000\nend,3000,2000",
        "zeta.dss": "new circuit.c bus1=head basekv=10 r1=0 x1=1e-6 r0=0 x0=1e-6\nredirect a_lines.dss\n"
        "redirect loads.DSS\nset voltagebases=[10]\ncalcv\nbuscoords lines.csv",
    }
    for name, text in parts.items():
        (tmp_path / name).write_text(text + "\n", encoding="utf-8")
    keys, text, result = drafted(tmp_path)
    assert keys["network"] == {"path": "zeta.dss"}
    assert "lines.csv" not in text
    assert result.tables["feeders"]["technical_kwh"].item() == pytest.approx(24 * two_bus_loss_kw(1000), rel=1e-4)


def test_a_model_that_gridloss_exported_does_not_replace_the_layers_beside_it(tmp_path):
    CliRunner().invoke(
        app, ["export", str(write_study(tmp_path, two_buses())), "--to", "opendss", "-o", str(tmp_path / "out")]
    )
    assert list((tmp_path / "out").rglob("*.dss"))
    assert "lines" in tomllib.loads(guess_study([tmp_path], tmp_path / "draft.toml"))["network"]


def test_a_bdgd_as_loose_files_is_one_network(shared, tmp_path):
    shutil.copytree(shared / "cases/network/bdgd-as-loose-files/bdgd", tmp_path / "bdgd")
    keys, _, result = drafted(tmp_path, tmp_path / "bdgd")
    assert (keys["network"], keys["country"]) == ({"path": "bdgd"}, "BR")
    assert result.tables["feeders"]["technical_kwh"].item() > 0
