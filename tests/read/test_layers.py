import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely

from gridloss.columns.layers import LAYERS
from gridloss.read.formats import limits
from tests.read.helpers import errors, layers_of, message, saved

UTM = "EPSG:32719"
X, Y = 350_000, 6_300_000
NAMES = ["Peñalolén", "007"]


def lines(count=2):
    shapes = [shapely.LineString([(X, Y + 50 * row), (X + 300, Y + 400 + 50 * row)]) for row in range(count)]
    ids = NAMES if count == 2 else [f"L{row}" for row in range(count)]
    return gpd.GeoDataFrame({"CODIGO": ids, "CALIBRE": "1/0", "FASES": "CBAN"}, geometry=shapes, crs=UTM)


def assert_the_two_lines(layers, findings):
    assert errors(findings) == []
    found = layers["lines"]
    assert found[["id", "conductor", "phases", "level"]].to_numpy().tolist() == [
        [name, "1/0", "ABC", "mv"] for name in NAMES
    ]
    assert found.crs == UTM
    assert found["length_m"].tolist() == pytest.approx([500, 500], abs=0.01)
    assert found.geometry.geom_equals_exact(lines().geometry, 0.02).all()


def zipped(path, files, folder=""):
    with zipfile.ZipFile(path, "w") as archive:
        for file in files:
            archive.write(file, folder + file.name)
    return path


@pytest.mark.parametrize(
    ("name", "crs", "options"),
    [
        ("red.shp", UTM, {}),
        ("red.shp", 4326, {}),
        ("red.gpkg", 3857, {}),
        ("red.geojson", 4326, {}),
        ("red.gdb", UTM, {"driver": "OpenFileGDB"}),
        ("red.kml", 4326, {"driver": "KML"}),
    ],
)
def test_every_format_gives_the_same_lines_in_true_metres(tmp_path, name, crs, options):
    lines().to_crs(crs).to_file(tmp_path / name, **options)
    assert_the_two_lines(*layers_of(lines=tmp_path / name))
    if name.endswith((".shp", ".gdb", ".kml")):
        files, folder = (tmp_path / name).glob("*") if name == "red.gdb" else list(tmp_path.glob("red.*")), name + "/"
        path = tmp_path / ("a ñ.kmz" if name == "red.kml" else "a ñ.zip")
        assert_the_two_lines(*layers_of(lines=zipped(path, files, folder if name == "red.gdb" else "")))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850"])
@pytest.mark.parametrize("declared", [None, "UTF-8", "1252"])
def test_a_shapefile_with_no_or_a_wrong_cpg(tmp_path, encoding, declared):
    lines().rename(columns={"CODIGO": "CÓDIGO"}).to_file(tmp_path / "red.shp", encoding=encoding)
    (tmp_path / "red.cpg").unlink()
    if declared:
        (tmp_path / "red.cpg").write_text(declared)
    assert_the_two_lines(*layers_of(lines=tmp_path / "red.shp"))


def test_a_kml_whose_data_is_a_table_in_each_balloon(tmp_path):
    marks = "".join(
        f"<Placemark id='ID_{row}'><name>{line.CODIGO}</name><description><![CDATA[<table>"
        "<tr><td>CALIBRE</td>\n<td>1/0</td></tr><tr><td>FASES</td><td>RST</td></tr></table>]]></description><LineString>"
        f"<coordinates>{' '.join(f'{x},{y},500' for x, y in line.geometry.coords)}</coordinates>"
        "</LineString></Placemark>"
        for row, line in enumerate(lines().to_crs(4326).itertuples())
    )
    kml = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    assert_the_two_lines(*layers_of(lines=saved(tmp_path, kml, "red.kml")))


def test_tables_with_coordinates(tmp_path):
    table = pd.DataFrame(lines().drop(columns="geometry"))
    ends = shapely.get_coordinates(lines().geometry).reshape(2, 4)
    table.assign(WKT=lines().geometry.to_wkt()).to_csv(tmp_path / "wkt.csv", index=False)
    table[["X inicio", "Y inicio", "X fin", "Y fin"]] = ends
    table.to_csv(tmp_path / "ends.csv", sep=";", decimal=",", index=False)
    table.to_excel(tmp_path / "ends.xlsx", index=False)
    for name in ("wkt.csv", "ends.csv", "ends.xlsx"):
        assert_the_two_lines(*layers_of(lines=tmp_path / name, crs=32719))


def test_files_in_mixed_systems_with_options_of_their_own(tmp_path):
    lines()[:1].to_file(tmp_path / "mt.shp")
    lines()[1:].to_crs(4326).rename(columns={"CALIBRE": "C"}).to_file(tmp_path / "bt.gpkg")
    longitude, latitude = pyproj.Transformer.from_crs(UTM, 4326, always_xy=True).transform(X, Y)
    customers = saved(tmp_path, f"id,Latitud,Longitud,kwh\na,{latitude},{longitude},1\nb,0,0,2\nc,,,3\n")
    files = [{"path": tmp_path / "mt.shp"}, {"path": tmp_path / "bt.gpkg", "columns": {"conductor": "C"}}]
    layers, findings = layers_of(lines={"files": files}, customers=customers)
    assert_the_two_lines(layers, findings)
    assert layers["customers"].geometry[0].distance(shapely.Point(X, Y)) < 0.001
    assert layers["customers"].geometry[1:].isna().all()
    assert {"crs_assumed", "coordinates_invalid"} <= findings.codes()
    assert set(layers) == set(LAYERS)
    assert all(list(layers[name].columns[: len(table.names)]) == table.names for name, table in LAYERS.items())


def test_a_missing_or_impossible_crs_is_asked_for(tmp_path):
    lines().to_file(tmp_path / "red.shp")
    (tmp_path / "red.prj").unlink()
    assert "metres" in message(layers_of(lines=tmp_path / "red.shp")[1], "crs_missing")
    assert errors(layers_of(lines=tmp_path / "red.shp", crs=4326)[1]) == ["crs_wrong"]
    assert errors(layers_of(lines=tmp_path / "red.shp", crs="UTM sur")[1]) == ["crs_unknown"]
    assert_the_two_lines(*layers_of(lines={"path": tmp_path / "red.shp", "crs": UTM}))
    lines().to_crs(4326).set_crs(UTM, allow_override=True).to_file(tmp_path / "degrees.shp")
    assert errors(layers_of(lines=tmp_path / "degrees.shp")[1]) == ["crs_wrong"]


def test_a_layer_in_the_wrong_zone_is_pointed_out(tmp_path):
    lines().to_file(tmp_path / "red.shp")
    sources = {"path": saved(tmp_path, f"id,kv,x,y\nN,23,{X},{Y}\n"), "crs": "EPSG:32718"}
    assert "layer_far_away" in layers_of(lines=tmp_path / "red.shp", sources=sources)[1].codes()


def test_multi_part_3d_and_area_geometries(tmp_path):
    raised = shapely.force_3d(lines().geometry, [100, 900])
    parts = [shapely.MultiLineString([raised[0]]), shapely.MultiLineString(list(raised))]
    lines().set_geometry(parts, crs=UTM).to_file(tmp_path / "net.gpkg", layer="Lines")
    yard = gpd.GeoDataFrame({"id": ["N"], "kv": [13200]}, geometry=[shapely.box(X, Y, X + 20, Y + 20)], crs=UTM)
    yard.to_file(tmp_path / "net.gpkg", layer="sources")
    yard.to_file(tmp_path / "net.gpkg", layer="patios")
    layers, findings = layers_of(path=tmp_path / "net.gpkg")
    assert layers["lines"]["length_m"].tolist() == [500, 1000]
    assert layers["lines"].geom_type.tolist() == ["LineString", "MultiLineString"]
    assert not layers["lines"].has_z.any()
    assert layers["sources"].geometry[0] == shapely.Point(X + 10, Y + 10)
    assert "patios" in message(findings, "layers_unused")
    assert errors(
        layers_of(lines={"path": tmp_path / "net.gpkg", "layer": "patios", "values": {"conductor": "x"}})[1]
    ) == ["geometry_wrong_kind"]
    assert len(layers_of(path=tmp_path / "net.gpkg", sources={"layer": "patios"})[0]["sources"]) == 1


def test_names_that_a_shapefile_cut_short_and_node_ids_stored_as_numbers(tmp_path):
    columns = {"kwh": [1, 2], "transforme": ["T1", None], "power_fact": [0.9, 0.8], "node": [12.0, np.nan]}
    gpd.GeoDataFrame(columns, geometry=[shapely.Point(X, Y)] * 2, crs=UTM).to_file(tmp_path / "customers.shp")
    customers = layers_of(path=tmp_path)[0]["customers"]
    assert customers[["id", "transformer", "power_factor", "node"]].to_numpy().tolist() == [
        ["customers-1", "T1", 0.9, "12"],
        ["customers-2", None, 0.8, None],
    ]


def test_bills_are_joined_to_their_points_by_id(tmp_path):
    points = saved(tmp_path, f"id,x,y\n1.0,{X},{Y}\n2.0,{X},{Y}\n3.0,{X},{Y}\n", "customers.csv")
    bills = saved(tmp_path, "NIS;MWh;fases;nivel\n3;0,3;RS;\n1;0,1;1F;MT\n9;0,9;R;\n", "bills.csv")
    for network in (
        {"customers": {"files": [points, {"path": bills, "join": True}]}},
        {"path": tmp_path, "customers": {"path": bills, "join": True}},
    ):
        layers, findings = layers_of(crs=UTM, **network)
        assert errors(findings) == []
        assert layers["customers"]["kwh"].tolist() == pytest.approx([100, np.nan, 300], nan_ok=True)
        assert layers["customers"]["level"].tolist() == ["mv", "lv", "lv"]
        assert layers["customers"]["phases"].str.len().fillna(0).tolist() == [1, 0, 2]
        assert "900 kWh (9)" in message(findings, "join_rows_unmatched")
        assert "(2)" in message(findings, "join_elements_unmatched")


def test_a_letter_that_a_field_cut_in_half_does_not_spoil_the_rest(tmp_path):
    lines().to_file(tmp_path / "red.shp", encoding="utf-8")
    table = tmp_path / "red.dbf"
    table.write_bytes(table.read_bytes().replace(b"007 ", b"007\xc3"))
    assert layers_of(lines=tmp_path / "red.shp")[0]["lines"]["id"].tolist() == ["Peñalolén", "007Ã"]


def test_repeated_ids(tmp_path):
    customers = saved(tmp_path, "id,kwh\na,1\na,2\na (2),3\n")
    layers, findings = layers_of(
        customers=customers, sources=saved(tmp_path, "id,kv\nN,23\nN,15\nS,23\nS,23\n", "s.csv")
    )
    assert layers["customers"]["id"].tolist() == ["a", "a (3)", "a (2)"]
    assert [(item.code, item.id) for item in findings] == [("name_repeated", "N"), ("id_repeated", "a (3)")]


def test_lengths_in_the_wrong_unit_are_caught_by_the_drawing(tmp_path):
    lines(12).assign(LONGITUD=[0.51] * 11 + [0]).to_file(tmp_path / "red.shp")
    in_metres = {"path": tmp_path / "red.shp", "units": {"length_m": "m"}}
    assert errors(layers_of(lines=in_metres)[1]) == ["length_wrong_unit"]
    layers, findings = layers_of(lines={"path": tmp_path / "red.shp", "units": {"length_m": "km"}})
    assert layers["lines"]["length_m"].tolist() == [510] * 11 + [500]
    assert "length_zero" in findings.codes()


def test_a_lateral_of_counted_phases_keeps_one_letter_and_customers_spread(tmp_path):
    spans = "".join(
        f"{lateral}{span},x,1F,{lateral}{span},{lateral}{span + 1}\n" for lateral in "abcdefghij" for span in range(3)
    )
    customers = saved(tmp_path, "id,kwh,fases\n" + "".join(f"c{row},1,monofásico\n" for row in range(300)))
    layers, findings = layers_of(
        lines=saved(tmp_path, "id,conductor,phases,from_node,to_node\n" + spans, "l.csv"), customers=customers
    )
    letters = layers["lines"].groupby(layers["lines"]["id"].str[0])["phases"]
    assert (letters.nunique() == 1).all()
    assert letters.first().nunique() > 1
    assert layers["customers"]["phases"].value_counts()[["A", "B", "C"]].between(70, 130).all()
    assert "phases_only_counted" in findings.codes()


def test_edits(tmp_path):
    lines().to_file(tmp_path / "red.shp")

    def edited(**edit):
        return layers_of(lines=tmp_path / "red.shp", edits=[{"layer": "lines", **edit}])

    layers, _ = edited(
        where={"id": ["007"], "level": "MT"}, set={"conductor": "4/0", "phases": "RS", "length_m": 1.234}
    )
    assert layers["lines"][["conductor", "phases", "length_m"]].to_numpy().tolist() == [
        ["1/0", "ABC", 500],
        ["4/0", "AB", 1.234],
    ]
    assert errors(edited(where={"id": ["007", "8"]}, set={"conductor": "x"})[1]) == ["edit_matches_nothing"]
    assert errors(edited(set={"conducter": "x"})[1]) == ["edit_unknown_name"]
    assert errors(edited(set={"length_m": -1})[1]) == ["value_out_of_range"]


def test_incomplete_unnamed_and_oversized_layers_are_refused(tmp_path, monkeypatch):
    lines().to_file(tmp_path / "red.shp")
    assert errors(layers_of(path=tmp_path / "red.shp")[1]) == ["layers_not_found"]
    assert errors(layers_of(lines={"columns": {"id": "x"}})[1]) == ["path_missing"]
    monkeypatch.setitem(limits.LIMITS, "features", 1)
    assert errors(layers_of(lines=zipped(tmp_path / "all.zip", list(tmp_path.glob("red.*"))))[1]) == ["file_too_large"]
    (tmp_path / "red.dbf").unlink()
    assert errors(layers_of(lines=tmp_path / "red.shp")[1]) == ["shapefile_incomplete"]


def test_a_network_with_no_path_has_empty_layers():
    layers, findings = layers_of()
    assert all(layer.empty for layer in layers.values())
    assert not list(findings)
