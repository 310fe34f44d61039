"""The synthetic sample: two feeders, a regulator, coordinates and a time zone."""

import tomllib
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import gridloss
from gridloss.study import study_from_dict
from tests.fr.cases import codes
from tests.manual.declared import assert_as_declared

ROOT = Path(__file__).resolve().parents[2]
KEYS = tomllib.loads((ROOT / "scenarios/fr.toml").read_text()) | {
    "period": {"start": "2025-03-20", "end": "2025-04-20"}
}


def run(**keys):
    return gridloss.run(study_from_dict(KEYS | keys, ROOT / "scenarios"))


@pytest.fixture(scope="module")
def plant():
    return gpd.read_file(ROOT / "gis/layers.gpkg", layer="generators").to_crs(4326).iloc[0]


@pytest.fixture(scope="module")
def everything(plant):
    place = {"latitude": plant.geometry.y, "longitude": plant.geometry.x}
    applicant = {"id": "<b>Nuevo</b>", "kw": 800, "shape": "solar", "siting": True, "sizes_kw": [400], **place}
    return run(
        fr={"applicant": applicant, "published": "fr-matrix.csv", "apply": {"price_per_mwh": 60}},
        scenario=[{"name": "held", "fr": {"regulators": "held", "applicant": {"siting": False}}}],
    )


def test_an_applicant_is_placed_by_coordinates_and_the_map_agrees_there(everything, plant):
    own = everything.tables["fr_applicant"].iloc[0]
    assert (own["feeder"], own["node"]) == ("Campo", plant["node"])
    mapped = everything.layers["fr_siting"].set_index("node").to_crs(4326).loc[own["node"]]
    assert mapped.geometry.distance(plant.geometry) < 1e-6
    assert (mapped["fr"], mapped["v_max_pu"]) == pytest.approx((own["fr"], own["v_max_pu"]), abs=1e-3)


def test_regulator_steps_are_remarked_and_can_be_left_out(everything):
    held = everything.scenarios["held"]
    windows = everything.tables["fr_windows"]
    assert "fr_regulator_steps" in codes(everything) - codes(held)
    assert windows["regulator_effect"].abs().max() > 1e-4
    assert held.tables["fr_windows"]["fr"].to_numpy() == pytest.approx(
        windows["fr"] - windows["regulator_effect"], abs=1e-9
    )


def test_every_table_and_column_has_a_label_and_the_report_shows_them(everything, tmp_path):
    assert_as_declared(everything, whole=["fr"])
    tables = everything.tables
    everything.write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{tables['fr_applicant']['fr'][0]:.4f}" in page
    assert "<b>Nuevo</b>" not in page


@pytest.mark.parametrize("steady", [False, True])
def test_every_feeder_with_a_pmgd_in_one_run_and_one_impossible_does_not_stop_the_other(tmp_path, steady):
    generators = pd.DataFrame(gpd.read_file(ROOT / "gis/layers.gpkg", layer="generators", ignore_geometry=True))
    town = generators.iloc[:1].assign(id="Techo", feeder="Pueblo", node="Pm27")
    pd.concat([generators, town]).to_csv(tmp_path / "generators.csv", index=False)
    series = pd.read_csv(ROOT / "gis/generation.csv")
    own = series.query("generator == 'PMGD-2'").assign(generator="Techo", **({"p_kw": 100} if steady else {}))
    pd.concat([series, own]).to_csv(tmp_path / "generation.csv", index=False)
    result = run(
        network=KEYS["network"] | {"generators": tmp_path / "generators.csv"},
        measurements=KEYS["measurements"] | {"generation": tmp_path / "generation.csv"},
        fr={"rules": "2019"},
    )
    assert list(result.tables["fr_windows"]["feeder"].unique()) == (["Campo"] if steady else ["Campo", "Pueblo"])
    assert result.failures == (["Pueblo: FR"] if steady else [])
    assert ("fr_constant_generation" in codes(result)) == steady


def test_settings_for_a_feeder_that_is_left_out_do_no_harm():
    applicant = {"kw": 500, "node": "Pm27", "shape": "solar", "sizes_kw": []}
    result = run(
        network=KEYS["network"] | {"feeders": ["Pueblo"]},
        fr={"applicant": applicant, "design_kw": {"Campo": 6000}, "plants": {"PMGD-2": {"loss_agreement": True}}},
    )
    assert "fr_exclusion_unused" not in codes(result)
