import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from gridloss.findings import Findings
from gridloss.read.formats.delimited import read_delimited, text_rows
from gridloss.read.formats.sheet import Report
from gridloss.settings.source import Options
from gridloss.write.geopackage import write_geopackage
from gridloss.write.tables import write_csv
from tests.write.results import AWKWARD


def read_back(frame, folder, **options):
    write_csv(frame, folder / "table.csv")
    return pd.read_csv(folder / "table.csv", float_precision="round_trip", **options)


def test_numbers_keep_every_digit(tmp_path):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"a": rng.normal(size=500) * 10.0 ** rng.integers(-20, 20, 500), "n": range(500)})
    frame.loc[3, "a"] = np.nan
    frame["ok"] = frame["a"] > 0
    pd.testing.assert_frame_equal(read_back(frame, tmp_path), frame, check_exact=True)


def test_only_what_a_spreadsheet_would_run_is_escaped(tmp_path):
    formulas = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "\r=1", " =1", "'=already"]
    others = [*(name for name in AWKWARD if name[0] != "="), "two\nlines", "a=b", "'quoted'", "-5", "-1.5e-07"]
    names = formulas + others
    frame = pd.DataFrame({"=id": names, "kind, of": pd.Categorical(names), "kw": -1.5})
    written = [f"'{name}" for name in formulas] + others
    expected = {"'=id": written, "kind, of": written, "kw": ["-1.5"] * len(names)}
    assert read_back(frame, tmp_path, dtype=str).to_dict("list") == expected
    assert frame["=id"].tolist() == names


@pytest.mark.parametrize("letters", ["=+-@'1a", "=+-@'1a \t,\""])
def test_our_readers_undo_the_escape(tmp_path, letters):
    random = np.random.default_rng(1)
    names = ["".join(random.choice(list(letters), random.integers(1, 5))) + "x" for _ in range(400)]
    write_csv(pd.DataFrame({"id": range(400), "=name": names}), tmp_path / "table.csv")
    content, report = (tmp_path / "table.csv").read_bytes(), Report(Findings(), "", "")
    assert read_delimited(content, "", Options(), report).cells["=name"].to_pylist() == names
    assert [row[1] for row in text_rows(content, Options(), report)] == ["=name", *names]


def test_the_hour_that_comes_twice_is_told_apart_by_its_offset(tmp_path):
    times = pd.date_range("2025-04-05 23:00-03:00", periods=2, freq="h").tz_convert("America/Santiago")
    written = read_back(pd.DataFrame({"time": times}), tmp_path)["time"]
    assert written.tolist() == ["2025-04-05T23:00:00-03:00", "2025-04-05T23:00:00-04:00"]


def test_an_empty_table_keeps_its_header(tmp_path):
    frame = pd.DataFrame({"time": pd.to_datetime([]), "id": pd.Series(dtype=object), "kw": pd.Series(dtype=float)})
    assert list(read_back(frame, tmp_path)) == ["time", "id", "kw"]


def test_layers_keep_their_rows_values_and_crs(tmp_path):
    shapes = [shapely.LineString([(0, 0), (10, 5)]), None]
    lines = gpd.GeoDataFrame({"id": ["007", "ñ"], "loss_kwh": [1 / 3, np.nan]}, geometry=shapes, crs=32719)
    write_geopackage({"lines": lines, "empty": lines.iloc[:0], "plain": pd.DataFrame({"a": [1]})}, tmp_path / "r.gpkg")
    back = gpd.read_file(tmp_path / "r.gpkg", layer="lines")
    assert back.crs == lines.crs
    assert back.geometry.tolist() == shapes
    pd.testing.assert_frame_equal(back[["id", "loss_kwh"]], lines[["id", "loss_kwh"]], check_exact=True)
    assert {name for name, _ in pyogrio.list_layers(tmp_path / "r.gpkg")} == {"lines", "empty", "plain"}


def test_columns_that_a_geopackage_reserves_are_kept(tmp_path):
    points = gpd.GeoDataFrame({"fid": ["a", "a"], "geom": [1, 2]}, geometry=shapely.points([[0, 0], [1, 1]]))
    write_geopackage({"points": points}, tmp_path / "r.gpkg")
    assert gpd.read_file(tmp_path / "r.gpkg")[["fid", "geom"]].to_dict("list") == {"fid": ["a", "a"], "geom": [1, 2]}
