from datetime import date

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely

from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings
from gridloss.init import guess_study
from gridloss.read.models import bdgd
from gridloss.settings.network import NetworkSettings
from tests.read.helpers import errors, layers_of


@pytest.fixture(scope="module")
def tapejara(shared):
    folder = shared / "data/tapejara"
    published = next(folder.glob("*.gdb.zip"))
    return folder, published, *layers_of(path=published)


def test_it_gives_the_layers_of_an_independent_conversion(tapejara):
    folder, _, layers, findings = tapejara
    assert {finding.severity for finding in findings} == {"note"}
    expected = layers_of(path=folder / "layers.gpkg")[0]
    # That conversion has ids of its own for customers and generators, and its own letters below four small units.
    # Of a site with several transformers it takes one's reactance, and gridloss their median.
    apart = {"capacitors": ["phases"], "lines": ["phases"], "transformers": ["x_pct", "private"]}
    # It gives regulators no losses, and does not read ATRB_PER.
    apart["regulators"] = ["connection", "no_load_w", "load_loss_w", "max_a"]
    apart |= dict.fromkeys(["customers", "generators"], ("id", "phases", "curve", "pmgd", "technology", "transformer"))
    apart["customers"] += ("meter_type",)
    for name, frame in expected.items():
        order = ["node", *MONTHLY_KWH] if name in ("customers", "generators") else list(frame.columns[:1])
        columns = frame.columns.difference(["geometry", *apart.get(name, [])])
        ours, theirs = (pd.DataFrame(each[columns]) for each in (layers[name], frame))
        if name in ("customers", "generators"):
            assert (layers[name]["phases"] != frame["phases"]).sum() <= 5
        else:
            ours, theirs = (each.sort_values(order, ignore_index=True) for each in (ours, theirs))
        pd.testing.assert_frame_equal(ours, theirs, atol=0.006, obj=name)
    assert (layers["transformers"]["x_pct"] != expected["transformers"]["x_pct"]).sum() <= 3
    is_other = layers["transformers"]["private"] != expected["transformers"]["private"]
    assert set(layers["transformers"]["id"][is_other]) == {"1_219", "2_518"}
    assert layers["regulators"]["max_a"].tolist() == [400, 400, 100]
    assert layers["customers"].distance(expected["customers"]).max() < 0.01
    assert layers["generators"]["technology"].value_counts().to_dict() == {"solar": 885, "hydro": 1}


def test_its_curves_head_energy_and_declared_losses_come_along(tapejara):
    folder, published, _, _ = tapejara
    network = NetworkSettings(path=published)
    tables = bdgd.other_tables(network.path, Findings())
    assert bdgd.declared_period(network.path) == (date(2024, 1, 1), date(2024, 12, 31))
    pd.testing.assert_frame_equal(
        tables["head_energy"].drop(columns="year"), pd.read_csv(folder / "head_energy.csv"), check_dtype=False
    )
    curves = pd.read_csv(folder / "curves.csv").query("curve not in ('solar', 'flat')")
    assert tables["curves"]["mean"].tolist() == pytest.approx(curves["mean"].tolist(), abs=1e-4)
    # The utility's own totals, in MWh, from its entities PT and PNT.
    declared = tables["declared_losses"].groupby("category")["energy_kwh"].sum() / 1000
    expected = {"mv_lines": 3751, "transformers": 1372, "lv_lines": 319, "meters": 116, "non_technical": 548}
    assert declared.drop("head").to_dict() == pytest.approx(expected, abs=1)
    assert bdgd.other_tables(folder / "layers.gpkg", Findings()) == {}


def test_a_synthetic_base_in_the_earlier_model(tmp_path):
    path = tmp_path / "base.gdb"
    point, span = shapely.Point(-47, -22), shapely.LineString([(-47, -22), (-47.001, -22)])
    entities = {
        "CTMT": {"COD_ID": "C1", "PAC": "a", "TEN_NOM": "72", "TEN_OPE": 0.0},
        "SEGCON": {"COD_ID": "k", "R1": 0.5, "X1": 0.4},
        "SSDMT": {
            "COD_ID": "1",
            "CTMT": "C1",
            "PAC_1": "a",
            "PAC_2": "b",
            "FAS_CON": "CN",
            "TIP_CND": "k",
            "COMP": 104.0,
            "geometry": span,
        },
        "UNTRD": {
            "COD_ID": "t",
            "PAC_1": "b",
            "PAC_2": "c",
            "FAS_CON_P": "C",
            "FAS_CON_S": "CN",
            "TIP_TRAFO": "MT",
            "TEN_LIN_SE": 0.127,
            "POT_NOM": 15.0,
            "geometry": point,
        },
        "UNSEMT": {"COD_ID": "s", "PAC_1": "b", "PAC_2": "d", "P_N_OPE": "0", "geometry": point},
        "UCBT": {
            "COD_ID": "u",
            "PAC": "c",
            "UNI_TR_D": "t",
            "FAS_CON": "CN",
            "CLAS_SUB": "RE1",
            "ENE_01": 90.0,
            "geometry": point,
        },
    }
    for name, row in entities.items():
        frame = gpd.GeoDataFrame([row], crs=4674) if "geometry" in row else pd.DataFrame([row])
        pyogrio.write_dataframe(frame, path, layer=name, driver="OpenFileGDB")
    layers, findings = layers_of(path=path)
    assert errors(findings) == []
    assert layers["sources"].loc[0, ["id", "node", "kv", "v_pu"]].tolist() == ["C1", "a", 34.5, 1]
    assert layers["transformers"].loc[0, ["connection", "kv_lv", "private"]].tolist() == ["split", 0.254, False]
    assert layers["customers"].loc[0, ["class", "phases", "kwh_01"]].tolist() == ["residential", "A", 90]
    assert layers["switches"]["closed"].tolist() == [True]
    assert "bdgd_switch_taken_as_closed" in findings.codes()
    assert 'path = "base.gdb"' in guess_study([tmp_path], tmp_path / "study.toml")
