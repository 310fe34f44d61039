"""A GIS file cannot make gridloss open another file or an address."""

import json
import zipfile

import pytest

from gridloss.columns.layers import CUSTOMERS
from tests.read.helpers import errors, saved, table_of


def geojson(crs):
    feature = {"type": "Feature", "properties": {"id": "a", "kwh": 5, "type": "link"}, "geometry": None}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})


LINKED = geojson({"type": "link", "properties": {"href": "other.prj", "type": "proj4"}})
VIRTUAL = (
    '<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource relativeToVRT="1">other.csv</SrcDataSource>'
    "</OGRVRTLayer></OGRVRTDataSource>"
)


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.geojson", VIRTUAL), ("a.gpkg", VIRTUAL), ("a.json", LINKED), ("a.json", LINKED.replace("crs", r"\u0043rs"))],
    ids=["virtual", "virtual as binary", "linked crs", "linked crs, escaped"],
)
def test_a_file_that_points_elsewhere_is_refused(tmp_path, name, content):
    saved(tmp_path, "id,kwh\na,5\n", "other.csv")
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        archive.writestr(name, content)
    for path in (saved(tmp_path, content, name), tmp_path / "packed.zip"):
        assert errors(table_of(path, CUSTOMERS)[1]) == ["file_points_elsewhere"]


def test_a_crs_that_is_only_named_by_an_address_is_read(tmp_path):
    named = geojson({"type": "name", "properties": {"name": "http://www.opengis.net/def/crs/EPSG/0/32719"}})
    assert table_of(saved(tmp_path, named, "a.geojson"), CUSTOMERS)[0]["id"].tolist() == ["a"]
