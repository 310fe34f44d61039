import tomllib

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from gridloss.columns.measurements import HEAD
from gridloss.findings import Findings, InputError
from gridloss.init import guess_study
from gridloss.read.layers import read_layers
from gridloss.read.series.reader import read_series
from gridloss.study.load import load_study
from tests.read.helpers import errors, saved

X, Y = 290_000, 6_200_000


def layer(path, geometry, **columns):
    gpd.GeoDataFrame(columns, geometry=geometry, crs=32719).to_file(path, encoding="cp1252")


@pytest.fixture
def folder(tmp_path):
    """A planner's files, some of whose names and headers say nothing."""
    gis = tmp_path / "Año 2024" / "SIG"
    gis.mkdir(parents=True)
    points = [shapely.Point(X + 100 * step, Y) for step in range(3)]
    spans = [shapely.LineString(points[:2]), shapely.LineString(points[1:])]
    layer(gis / "Red_MT.shp", spans, CODIGO=["m1", "m2"], MATERIAL=["ACSR 1/0", "2 AWG"], ALIM="Maipú")
    layer(gis / "RedBT.shp", spans[1:], CODIGO=["b1"], CALIBRE="70 mm2", FAS="RST")
    layer(gis / "SSEE.shp", points[:1], NOM_CKT="Maipú", TENSION=[23000])
    layer(gis / "capa7.shp", points[1:], CODIGO=["T1", "T2"], KVA=[75, 150])
    layer(gis / "equipos.shp", points[:2], SITUACION=["NC", "NA"])
    layer(gis / "PMGD.shp", points[2:], NOMBRE="El Sol", POT_MW=[2.5])
    layer(gis / "postes.shp", points, CODIGO=["p1", "p2", "p3"])
    saved(gis.parent, "N° Cliente;TD;Consumo\n01;T1;2400\n02;T2;1800,5\n", "clientes.csv")
    times = pd.date_range("2024-01-01 01:00", periods=48, freq="h")
    pd.DataFrame({"Fecha": times, "Maipú (MW)": range(48)}).to_csv(gis.parent / "export1.csv", index=False)
    pd.DataFrame({"Fecha": times, "El Sol (kW)": range(48)}).to_excel(gis.parent / "export2.xlsx", index=False)
    return gis.parent


def drafted(folder, output, language="en"):
    text = guess_study([folder], output, language)
    output.write_text(text, "utf-8")
    return text, load_study(output)


def test_a_folder_of_shapefiles_and_exports_becomes_a_study_that_reads(folder):
    text, study = drafted(folder, folder.parent / "study.toml")
    findings = Findings()
    layers = read_layers(study.network, findings)
    assert errors(findings) == []
    assert layers["sources"][["id", "kv"]].to_numpy().tolist() == [["Maipú", 23]]
    assert layers["lines"].set_index("id")[["level", "conductor"]].T.to_dict("list") == {
        "m1": ["mv", "ACSR 1/0"],
        "m2": ["mv", "2 AWG"],
        "b1": ["lv", "70 mm2"],
    }
    assert layers["transformers"]["kva"].tolist() == [75, 150]
    assert layers["switches"]["closed"].tolist() == [True, False]
    assert layers["generators"][["id", "kw", "pmgd"]].to_numpy().tolist() == [["El Sol", 2500, True]]
    assert layers["customers"][["id", "transformer", "kwh"]].to_numpy().tolist() == [
        ["01", "T1", 2400],
        ["02", "T2", 1800.5],
    ]
    assert (study.measurements.head.path, study.measurements.head.stamp) == ((folder / "export1.csv",), "end")
    assert study.measurements.generation.path == (folder / "export2.xlsx",)
    assert (study.country, study.losses is not None, study.fr is not None) == ("CL", True, True)
    guesses = [
        line for line in text.splitlines() if line.startswith(("columns.", "values.", "units.", "stamp", "path"))
    ]
    assert all("# GUESS" in line for line in guesses)
    assert 'path = "Año 2024/SIG/SSEE.shp"' in text
    assert "postes.shp" in text.split("format =")[0]


def test_what_is_missing_is_said_in_the_studys_language(folder):
    for file in {*folder.glob("SIG/SSEE.*"), *folder.glob("SIG/*.prj"), folder / "export1.csv"}:
        file.unlink()
    saved(folder, "fecha,hora,MW\n01/02/2024,0,5\n01/02/2024,1,6\n", "cabecera.csv")
    saved(folder, b"PK\3\4", "roto.xlsx")
    text, _ = drafted(folder, folder / "study.toml", "es")
    missing = "\n".join(line for line in text.splitlines() if line.startswith("#"))
    for said in ("# crs =", "# [network.sources]", "date_order", "Sin leer: roto.xlsx"):
        assert said in missing


def test_bills_in_a_table_of_their_own_are_joined(folder):
    (folder / "clientes.csv").unlink()
    layer(folder / "SIG/clientes.shp", [shapely.Point(X, Y)] * 2, NIS=["01", "02"])
    months = ";".join(f"kWh {month}" for month in range(1, 13))
    saved(folder, f"NIS;Tarifa;{months}\n02;BT1{';20' * 12}\n01;BT1{';10' * 12}\n", "facturación.csv")
    text, study = drafted(folder, folder / "study.toml")
    assert read_layers(study.network, Findings())["customers"]["kwh_12"].tolist() == [10, 20]
    assert "MISSING:" not in text


def test_tags_materials_owners_and_bills_by_row_are_guessed(folder):
    for file in ("clientes.csv", "export1.csv"):
        (folder / file).unlink()
    point, span = shapely.Point(X, Y), shapely.LineString([(X, Y), (X, Y + 50)])
    layer(folder / "SIG/RedBT.shp", [span], CODIGO=["b1"], SECCION="16", MATERIAL="CU")
    layer(folder / "SIG/capa7.shp", [point] * 2, KVA=[75, 150], DUENO=["Empresa", "Particular"])
    layer(folder / "SIG/clientes.shp", [point] * 2, CUENTA=["01", "02"], KW=[0.07, 0.1])
    layer(folder / "SIG/luminarias.shp", [point], KW=[0.15])
    saved(folder, "NIS;Mes;Consumo\n1;ene-24;10\n2;ene-24;20\n1;feb-24;11\n2;feb-24;21\n", "facturación.csv")
    saved(folder, "Fecha;Tag;Valor\n13/01/2024 00:00;SE1.MAIPÚ.MW;2\n13/01/2024 01:00;SE1.MAIPÚ.MW;3\n", "scada.csv")
    _, study = drafted(folder, folder / "study.toml")
    layers = read_layers(study.network, Findings())
    assert "16 CU" in layers["lines"]["conductor"].tolist()
    assert layers["transformers"]["private"].tolist() == [False, True]
    assert layers["customers"][["id", "kwh_02"]][:2].to_numpy().tolist() == [["01", 11], ["02", 21]]
    assert layers["customers"]["kw"].tolist() == [0.07, 0.1, 0.15]
    head = read_series(study.measurements.head, HEAD, Findings())
    assert head[["feeder", "p_kw"]].to_numpy().tolist() == [["Maipú", 2000], ["Maipú", 3000]]


def test_readings_dated_by_year_month_day_and_hour_are_not_bills(tmp_path):
    rows = [f"{meter};2024;{month};1;{hour};0,5" for meter in "ab" for month in (1, 2) for hour in range(24)]
    saved(tmp_path, "\n".join(["id;Año;Mes;Día;Hora;kWh", *rows]), "lecturas.csv")
    assert "customers]" not in guess_study([tmp_path], tmp_path / "study.toml").replace("campaign.customers", "")


def test_a_users_text_cannot_add_keys_to_the_study(tmp_path):
    saved(tmp_path, 'id,"Consumo ""a"" \\ (kWh)","x\n[zones]"\nc,1,2\nd,3,4\n', "clientes.csv")
    saved(tmp_path, "id,kwh,node,a\x0b[zones]\x7f\nc,1,n,2\n", "clientes #2.csv")
    assert "zones" not in tomllib.loads(guess_study([tmp_path], tmp_path / "study.toml"))


def test_nothing_to_recognise_is_refused(tmp_path):
    saved(tmp_path, "Hola\n", "leeme.txt")
    with pytest.raises(InputError, match="No layer or table"):
        guess_study([tmp_path], tmp_path / "study.toml")
    with pytest.raises(InputError, match="no such file"):
        guess_study([tmp_path / "absent.shp"], tmp_path / "study.toml")


def test_real_studies_are_drafted_as_their_authors_wrote_them(shared, tmp_path):
    _, study = drafted(shared / "data/fr-case", tmp_path / "study.toml")
    written = load_study(shared / "data/fr-case/study.toml")
    assert {path.resolve() for path in study.named_paths()[1:]} == {
        path.resolve() for path in written.named_paths()[1:]
    }
    assert [source.path[0].name for _, source in study.measurements if source] == [
        "head.csv",
        "generation.csv",
        "exclusions.csv",
    ]
    assert study.fr is not None


def test_customers_own_meters_are_not_written_as_generation(folder):
    rows = [f"{name};2024-01-01 {hour:02}:00;{1 + hour % 5}" for name in ("01", "02") for hour in range(24)]
    saved(folder, "\n".join(["Cliente;Fecha y hora;Potencia (kW)", *rows]), "telemedida.csv")
    _, study = drafted(folder, folder / "study.toml")
    assert study.measurements.customers.path == (folder / "telemedida.csv",)
    assert study.measurements.generation.path == (folder / "export2.xlsx",)
