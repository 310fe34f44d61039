from decimal import Decimal

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from gridloss.columns.layers import CUSTOMERS
from gridloss.columns.measurements import HEAD
from gridloss.findings import Findings
from gridloss.init.survey import survey
from tests.read.helpers import errors, layers_of, saved, series_of, table_of


def test_every_type_keeps_its_value(tmp_path):
    frame = pd.DataFrame(
        {
            "id": pd.array([2**53 + 1, 7], "Int64"),
            "class": pd.Categorical(["Residencial", None]),
            "kwh": [Decimal("1.250"), None],
            "power_factor": pd.array([0.93, 0.8], "float32"),
            "notes": [[1], [2]],
        },
        index=[5, 3],
    )
    frame.to_parquet(tmp_path / "clientes.parquet")
    read, findings = table_of(tmp_path / "clientes.parquet", CUSTOMERS)
    assert not errors(findings)
    assert read["id"].tolist() == ["9007199254740993", "7"]
    assert read["class"].tolist() == ["residential", None]
    assert read["kwh"].fillna(-1).tolist() == [1.25, -1]
    assert read["power_factor"].tolist() == [0.93, 0.8]


@pytest.mark.parametrize("zone", [None, "UTC", "America/Santiago"])
def test_times_keep_their_instant(tmp_path, zone):
    time = pd.date_range("2025-04-01", periods=30, freq="h", tz="America/Santiago")
    pd.DataFrame({"p_kw": range(30)}, time.tz_convert(zone) if zone else time.tz_localize(None)).to_parquet(
        tmp_path / "head.parquet"
    )
    read, findings = series_of(tmp_path / "head.parquet", HEAD, "America/Santiago")
    assert not errors(findings)
    assert read["time"].tolist() == time.tolist()


def test_geoparquet_is_a_layer_that_init_finds(tmp_path):
    line = shapely.LineString([(350_000, 6_300_000), (350_300, 6_300_400)])
    lines = gpd.GeoDataFrame({"id": ["l"], "conductor": "1/0 ACSR"}, geometry=[line], crs=32719)
    lines.to_parquet(tmp_path / "lines.parquet")
    layers, findings = layers_of(path=tmp_path)
    assert not errors(findings)
    assert layers["lines"].crs.to_epsg() == 32719
    assert layers["lines"]["length_m"].tolist() == pytest.approx([500], rel=1e-3)
    assert [file.entry.label for file in survey([tmp_path], Findings(), {}).files] == ["lines.parquet"]


def test_a_damaged_file_is_refused(tmp_path):
    assert errors(table_of(saved(tmp_path, "id,kwh\n1,2\n", "a.parquet"), CUSTOMERS)[1]) == ["file_unreadable"]
