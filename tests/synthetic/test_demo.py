import tomllib
from importlib import resources
from pathlib import Path

import pandas as pd
import pyogrio
import pytest

import gridloss
from gridloss.findings import InputError
from gridloss.synthetic.demo import DATA_FILES, write_demo
from tests.manual.declared import assert_as_declared

GIS = Path(__file__).resolve().parents[2] / "gis"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo") / "año 2025")


def test_the_demo_shows_every_analysis_with_few_findings(study):
    result = gridloss.run(study)
    assert not result.failures
    assert {"losses", "fr_windows", "cells", "balance", "non_technical"} <= result.tables.keys()
    assert_as_declared(result, whole=["losses", "zones"])
    findings = result.tables["findings"]
    # On the method's 400 m grid, the published `cell` formula is implausible in several cells, and each is listed.
    assert (findings["code"] != "zones_implausible_cell").sum() <= 10
    assert "repaired" not in set(findings["severity"])
    assert result.tables["feeders"]["input_loss_pct"].between(2, 8).all()
    assert result.tables["fr_windows"]["fr"].min() < 1 < result.tables["fr_windows"]["fr"].max()


def test_the_committed_sample_is_the_generator_s(study):
    """If this fails after a change to the generator, run gis/regenerate.py."""
    for name in (name for name in DATA_FILES if name.endswith(".csv")):
        # A regulator that is halfway between two steps may take either, which moves the head by a few kvar.
        slack = 5 if name == "head.csv" else 1e-9
        pd.testing.assert_frame_equal(pd.read_csv(GIS / name), pd.read_csv(study.parent / name), atol=slack, rtol=0)
    for layer, _ in pyogrio.list_layers(study.parent / "layers.gpkg"):
        tables = (pyogrio.read_dataframe(at / "layers.gpkg", layer, read_geometry=False) for at in (GIS, study.parent))
        pd.testing.assert_frame_equal(*tables)


def test_both_languages_are_the_same_study():
    files = (resources.files("gridloss.synthetic") / f"demo_{language}.toml" for language in ("en", "es"))
    english, spanish = (tomllib.loads(file.read_text("utf-8")) for file in files)
    assert {key for key in english | spanish if english[key] != spanish[key]} == {"name", "language"}
    assert spanish["language"] == "es"


def test_a_file_of_the_user_s_is_not_overwritten(tmp_path):
    (tmp_path / "head.csv").write_text("mine")
    with pytest.raises(InputError, match=r"head\.csv"):
        write_demo(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["head.csv"]
    assert (tmp_path / "head.csv").read_text() == "mine"
