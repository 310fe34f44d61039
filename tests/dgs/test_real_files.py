"""The DGS files that PowerFactory itself exported, some with its own results."""

import json

import numpy as np
import pytest

import gridloss
from gridloss.read.models.dgs.files import read_records
from tests.dgs.projects import solve, study

WITH_RESULTS = [
    "LV_Line.json",
    "LV_network.json",
    "MV_Line.json",
    "MV_LV_Transformer_unbalanced.json",
    "Switches.dgs",
    "Transformer-VhVl-GB-Non-Neutral.dgs",
]
WITH_NO_SOURCE = [
    "TwoBusesCommaAsDecimalSeparator.dgs",
    "TwoBusesLineWithC.dgs",
    "TwoBusesLineWithNumberOfParallelLines.dgs",
]


@pytest.fixture
def folder(shared):
    return shared / "data" / "powerfactory"


def saved_voltages(path):
    """Each terminal's phases: to the neutral where it has one, and otherwise to earth."""
    saved = {}
    for record in read_records(path):
        if record.kind == "ElmTerm":
            cells = {name: float(cell.replace(",", ".")) for name, cell in record.cells.items() if name[:2] == "m:"}
            saved[record.cells["loc_name"]] = [
                cells.get("m:u")
                or cells.get(f"m:uln:{phase}")
                or np.hypot(cells[f"m:ur:{phase}"], cells[f"m:ui:{phase}"])
                for phase in "ABC"
            ]
    return saved


@pytest.mark.parametrize("name", WITH_RESULTS)
def test_voltages_are_powerfactory_s(folder, name):
    solved = solve(folder / name)
    gaps = [np.abs(solved.pu(bus) - saved).max() for bus, saved in saved_voltages(folder / name).items()]
    assert max(gaps) < 0.002


def test_the_full_example_gives_powerfactory_s_voltages_at_the_length_that_they_were_solved_for(folder, tmp_path):
    """Its MV line says 10 km, but the saved drop and angle are both those of 1 km: the file was edited afterwards."""
    content = json.loads((folder / "Full_Example.json").read_text(encoding="utf-8"))
    lines = content["ElmLne"]
    lines["Values"][1][lines["Attributes"].index("dline")] = 1
    path = tmp_path / "model.json"
    path.write_text(json.dumps(content), encoding="utf-8")
    solved = solve(path)
    for bus, saved in saved_voltages(path).items():
        assert solved.pu(bus) == pytest.approx(saved[0], abs=0.002)


def test_a_balanced_flow_of_an_uneven_load_gives_the_mean_of_the_phases(folder):
    """This file has the same data as the one named unbalanced, and the results of a balanced load flow."""
    path = folder / "MV_LV_Transformer.json"
    solved = solve(path)
    for bus, saved in saved_voltages(path).items():
        assert solved.pu(bus).mean() == pytest.approx(saved[0], abs=0.002)


@pytest.mark.long
def test_every_file_is_solved_or_has_no_source(folder):
    for path in sorted(folder.iterdir()):
        if path.name in WITH_NO_SOURCE:
            with pytest.raises(gridloss.InputError, match="Nothing supplies it"):
                gridloss.run(study(path))
        elif path.name not in WITH_RESULTS:
            assert solve(path).loss_kw >= 0


def test_a_tower_s_geometry_gives_the_impedance_that_powerfactory_worked_out(folder, tmp_path):
    """Its resistance has 3 % of skin effect, which gridloss leaves out."""
    text = (folder / "Tower.dgs").read_text(encoding="utf-8").replace(";;;60;", ";;;50;")
    wire = "\n$$TypCon;ID;loc_name;ncsub;rpha;diaco;erpha\n3753;550/70;1;0,0526;32,4;12,62\n"
    (tmp_path / "results.dgs").write_text(text + wire, encoding="utf-8")
    (tmp_path / "geometry.dgs").write_text(text.replace("R_c1:", "other:") + wire, encoding="utf-8")
    stated, ours = (
        solve(tmp_path / f"{name}.dgs").net["line"].set_index("name").loc["lne_2_3_1"]
        for name in ("results", "geometry")
    )
    assert (stated["r_ohm_per_km"], stated["x_ohm_per_km"]) == pytest.approx((0.054192, 0.415558), rel=1e-5)
    assert ours["x_ohm_per_km"] == pytest.approx(stated["x_ohm_per_km"], rel=0.005)
    assert ours["r_ohm_per_km"] == pytest.approx(stated["r_ohm_per_km"], rel=0.035)
    assert ours["x0_ohm_per_km"] == pytest.approx(stated["x0_ohm_per_km"], rel=0.01)
    assert ours["c_nf_per_km"] == pytest.approx(stated["c_nf_per_km"], rel=0.03)
