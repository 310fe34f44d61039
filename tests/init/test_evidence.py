"""Each kind of evidence that `init` weighs, on a few rows."""

import pytest
import shapely

from gridloss.findings import Findings
from gridloss.init import guess_study
from gridloss.read.layers import read_layers
from gridloss.study.load import load_study
from tests.init.exports import X, Y, gis, table
from tests.read.helpers import errors

POLES = shapely.points([(X + 100 * step, Y) for step in range(7)])
SPANS = shapely.shortest_line(POLES[:-1], POLES[1:])


def spans(path, rows=slice(None), **columns):
    gis(path, SPANS[rows], **{"circuito": "F1", "calibre": "2/0 AAAC", **columns})


def read(folder, edit=lambda text: text):
    """The drafted study's text, its layers, and the messages of its warnings by their codes."""
    text = edit(guess_study([folder], folder / "study.toml"))
    (folder / "study.toml").write_text(text, "utf-8")
    findings = Findings()
    layers = read_layers(load_study(folder / "study.toml").network, findings)
    assert errors(findings) == []
    return text, layers, {found.code: found.message for found in findings if found.severity == "warning"}


@pytest.mark.parametrize("names", [("PV_2024", "TR_2024", "SUB_2024"), ("a", "b", "c")])
def test_one_column_does_not_decide_what_a_layer_is(tmp_path, names):
    plants, units, substation = (tmp_path / f"{name}.shp" for name in names)
    spans(tmp_path / "MT.shp")
    gis(plants, POLES[1:4], NIC=[71, 72, 73], **{"kWp INSTAL": [5.5, 11, 7.7]}, TECH="PV", KVA=[5, 10, 7])
    gis(units, POLES[1:4], **{"Potencia N": [50, 37.5, 75]}, Kwh=[5100, 3900, 8000])
    gis(substation, POLES[:1], HIGHVOLT=69, MEDVOLT=12.47)
    _, layers, _ = read(tmp_path)
    assert layers["transformers"]["kva"].tolist() == [50, 37.5, 75]
    assert layers["generators"]["kw"].tolist() == [5.5, 11, 7.7]
    assert layers["sources"][["id", "kv"]].to_numpy().tolist() == [["F1", 12.47]]
    assert layers["customers"].empty


@pytest.mark.parametrize(
    ("taken", "left", "left_rows", "is_doubtful"),
    [
        ("MT.shp", "MT_1207.shp", 6, False),
        ("MT.gpkg", "MT.shp", 6, False),
        ("MT.shp", "respaldo/MT.shp", 5, False),
        ("MT_2024.shp", "MT_2023.shp", 5, True),
        ("MT_2023.shp", "MT_2024.shp", 2, True),
    ],
)
def test_one_version_of_a_layer_is_taken_and_the_other_is_named(tmp_path, taken, left, left_rows, is_doubtful):
    spans(tmp_path / taken)
    spans(tmp_path / left, slice(left_rows))
    text, layers, warned = read(tmp_path)
    assert len(layers["lines"]) == 6
    assert f'path = "{taken}"' in text
    assert f"Not used: {left}" in text
    assert ("guess_unconfirmed" in warned) == is_doubtful


def test_parts_of_a_layer_are_all_read(tmp_path):
    spans(tmp_path / "MT_aerea.shp", slice(3), ID=[1, 2, 3])
    spans(tmp_path / "MT_subterranea.shp", slice(3, 6), ID=[1, 2, 3])
    spans(tmp_path / "MT_2.shp", circuito="F2")
    spans(tmp_path / "BT.shp")
    assert read(tmp_path)[1]["lines"].groupby(["feeder", "level"]).size().tolist() == [6, 6, 6]


def test_streets_and_transmission_lines_are_not_the_network_whatever_their_folder_is_called(tmp_path):
    spans(tmp_path / "red/Red_AT.shp")
    gis(tmp_path / "red/capa9.shp", SPANS, nombre="Av. Sur")
    assert len(read(tmp_path)[1]["lines"]) == 6
    spans(tmp_path / "red/Red_MT.shp", slice(2), circuito="F2")
    assert len(read(tmp_path)[1]["lines"]) == 2


def test_unnamed_lv_lines_are_the_small_circuits_at_the_transformers(tmp_path):
    spans(tmp_path / "a.shp")
    gis(tmp_path / "b.shp", [shapely.LineString([pole, (pole.x, Y + 40)]) for pole in POLES], calibre="2 AAC")
    gis(tmp_path / "c.shp", POLES[:4], KVA=[25, 50, 25, 75])
    assert read(tmp_path)[1]["lines"]["level"].tolist() == ["mv"] * 6 + ["lv"] * 7


def test_a_guess_is_a_warning_until_it_is_confirmed(tmp_path):
    spans(tmp_path / "MT.shp")
    gis(tmp_path / "clientes.shp", POLES, Consumo=2400)
    (tmp_path / "clientes.prj").unlink()
    text, layers, warned = read(tmp_path)
    assert layers["customers"].geometry.x.tolist() == [pole.x for pole in POLES]
    assert {"energy_period_assumed", "unit_assumed", "guess_unconfirmed"} >= set(warned) > {"energy_period_assumed"}
    assert 'crs = "EPSG:32717"' in warned["guess_unconfirmed"]

    def confirmed(text):
        return text.replace("# columns.kwh", "columns.kwh").replace("# units.", "units.").replace("guessed =", "#")

    assert "Remove the # to confirm" in text
    assert read(tmp_path, confirmed)[2] == {}


@pytest.mark.parametrize("ends", [("desde", "hasta"), ("hasta", "desde")])
def test_sections_give_their_root_their_open_ties_and_their_unit(tmp_path, ends):
    nodes = dict(zip(ends, (["S", "a", "a", "b"], ["a", "b", "c", "c"]), strict=True))
    states = {"is_normally_open": [False, False, False, True]}
    table(tmp_path / "ramas.csv", **nodes, largo=[0.5, 0.25, 1.5, 1], R1=0.5, X1=0.4, **states)
    table(tmp_path / "cargas.csv", barra=["b", "c"], KW=[400, 600], KVAR=100, Vn=7.62)
    _, layers, _ = read(tmp_path)
    assert layers["sources"][["node", "kv"]].to_numpy().tolist() == [["S", 13.2]]
    assert layers["lines"]["length_m"].tolist() == [500, 250, 1500, 1000]
    assert layers["switches"]["closed"].tolist() == [True, True, True, False]
    assert layers["customers"][["load_kw", "level"]].to_numpy().tolist() == [[400, "mv"], [600, "mv"]]


def test_nodes_draw_the_lines_and_say_which_they_lack(tmp_path):
    table(tmp_path / "tramos.csv", nodo_1=list("abcde"), nodo_2=list("bcdef"), calibre="2 ACSR")
    gis(tmp_path / "postes.shp", POLES[[0, 1, 3, 4, 5, 6]], COD=list("abcdee"))
    _, layers, warned = read(tmp_path, lambda text: text.replace("# [network.nodes]", "[network.nodes]"))
    assert layers["lines"]["length_m"][:4].tolist() == [100, 200, 100, 100]
    assert "(f)" in warned["node_not_listed"]
    assert "(e)" in warned["node_two_places"]


def test_a_feeder_drawn_in_any_direction_starts_at_its_substation(tmp_path):
    gis(tmp_path / "MT.shp", [*shapely.reverse(SPANS[:3]), *SPANS[3:]], circuito="F1", calibre="2 ACSR")
    places = shapely.points([(X + 630, Y), (X - 9000, Y)])
    gis(tmp_path / "subestaciones.shp", places, nombre=["Este", "Oeste"], tension=["69/13.8", "69/34.5"])
    source = read(tmp_path)[1]["sources"].iloc[0]
    assert (source["id"], source["kv"], source.geometry.x) == ("F1", 13.8, X + 600)


def test_a_file_of_bills_for_each_month_completes_the_customers(tmp_path):
    gis(tmp_path / "clientes.shp", POLES[:2], CUENTA=["A1", "A2"], KW=3.5)
    gis(tmp_path / "luminarias.shp", POLES[:1], POTENCIA=150)
    for number, month in enumerate(("enero", "febrero", "marzo"), start=1):
        table(tmp_path / f"consumo {month}.csv", CUENTA=["A2", "A1"], KWH=[200 + number, 100 + number])
    customers = read(tmp_path)[1]["customers"]
    assert customers[["kwh_01", "kwh_03"]][:2].to_numpy().tolist() == [[101, 103], [201, 203]]
    assert customers["kw"][2] == 0.15
