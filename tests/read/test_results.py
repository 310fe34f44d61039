"""Whole studies of real data give the same figures whichever way their files were saved."""

import tomllib

import pandas as pd
import pytest

import gridloss
from gridloss.columns.measurements import GENERATION, HEAD
from gridloss.study.load import study_from_dict
from tests.read import forms
from tests.read.helpers import errors, series_of


@pytest.fixture(scope="module")
def fr_case(shared):
    folder = shared / "data/fr-case"
    head, generation = (pd.read_csv(folder / f"{name}.csv", parse_dates=["time"]) for name in ("head", "generation"))
    return folder, head, generation.sort_values(["generator", "time"], ignore_index=True)


def matrix(folder, **measurements):
    keys = tomllib.loads((folder / "study.toml").read_text("utf-8"))
    keys["measurements"] |= measurements
    return gridloss.run(study_from_dict(keys, folder)).tables["fr_windows"]


@pytest.mark.parametrize("form", forms.FORMS)
def test_each_form_gives_the_series_of_fr_case(fr_case, tmp_path, form):
    _, head, generation = fr_case
    for frame, table, key in ((head, HEAD, "feeder"), (generation, GENERATION, "generator")):
        # A summer month of the year keeps the suite quick; the matrix below reads all twelve.
        month = frame[frame["time"].dt.month == 6].reset_index(drop=True)
        read, findings = series_of(table=table, **form(month, key, tmp_path / key))
        assert errors(findings) == []
        pd.testing.assert_frame_equal(read[month.columns], month, rtol=1e-9, atol=1e-9)


def test_fr_case_gives_the_same_matrix(fr_case, tmp_path):
    folder, head, generation = fr_case
    plain = matrix(folder)
    assert plain["records"].sum() == 4471
    saved = {
        "head": forms.quarter_hour_energy(head, "feeder", tmp_path / "head"),
        "generation": forms.a_column_an_hour(generation, "generator", tmp_path / "generation"),
    }
    pd.testing.assert_frame_equal(matrix(folder, **saved), plain, rtol=1e-7)
    by_current = matrix(folder, head=forms.amperes(head, tmp_path / "amperes", kv=13.8))
    assert by_current["fr"].tolist() == pytest.approx(plain["fr"].tolist(), abs=1e-6)


@pytest.mark.long
def test_the_published_geodatabase_gives_the_losses_of_its_converted_layers(shared):
    folder = shared / "data/tapejara"
    month = {"period": {"start": "2024-07-01", "end": "2024-07-31"}, "losses": {}}
    converted = {
        "network": {"path": "layers.gpkg"},
        "demand": {"curves": "curves.csv"},
        "measurements": {"head_energy": "head_energy.csv"},
    }
    published = {"network": {"path": next(folder.glob("*.gdb.zip")).name}}
    expected, losses = (
        gridloss.run(study_from_dict(month | keys, folder))
        .tables["losses"]
        .set_index(["feeder", "category"])["energy_kwh"]
        for keys in (converted, published)
    )
    # The conversion gives regulators no losses. Their units declare 11.49 kW at no load, at a nominal voltage.
    assert 1 < losses.xs("regulators", level="category").sum() / (11.49 * 744) < 2
    losses, expected = (each.drop("regulators", level="category") for each in (losses, expected))
    assert losses.to_dict() == pytest.approx(expected.to_dict(), rel=0.03)
