"""The balance of a study's own flows. What is expected is planted in the input, or follows from it in closed form."""

import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import pytest

import gridloss
from gridloss.analyses.balance.report import SECTION
from gridloss.findings import InputError
from gridloss.study.load import study_from_dict
from gridloss.synthetic.demo import THEFT
from gridloss.write.report.blocks import Paragraph
from tests import studies
from tests.manual.declared import assert_as_declared

GIS = Path(__file__).resolve().parents[2] / "gis"
MEASURED = {"head": "head.csv", "generation": "generation.csv"}
JULY = {"start": date(2025, 7, 1), "end": date(2025, 7, 31)}


def study(folder=GIS, depth="lv", sections=(), **balance):
    keys = {
        "country": "CL",
        "period": JULY,
        "network": {"path": "layers.gpkg", "depth": depth},
        "demand": {"curves": "curves.csv", "power_factor": 0.93, "unbilled": "lv"},
        "measurements": MEASURED,
        "balance": balance,
    }
    return gridloss.run(study_from_dict(keys | dict(sections), folder))


def run(*args, **keys):
    return study(*args, **keys).tables


def amounts(tables, unit="mwh"):
    return tables["balance"].set_index("item")[unit]


def codes(tables):
    return set(tables["findings"]["code"])


@pytest.fixture(scope="module")
def year():
    return run(sections={"period": {}}, substation_transformers="substation.csv")


@pytest.fixture(scope="module")
def customers():
    return pyogrio.read_dataframe(GIS / "layers.gpkg", "customers", read_geometry=False)


@pytest.fixture(scope="module")
def head():
    return pd.read_csv(GIS / "head.csv")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(GIS, tmp_path / "gis")


def planted_kwh(customers):
    metered = customers[(customers["level"] == "lv") & (customers["class"] != "lighting")]
    return metered.filter(like="kwh_").groupby(metered["feeder"]).sum().mul(pd.Series(THEFT), axis=0)


def test_planted_theft_is_recovered_for_each_feeder_and_month(year, customers):
    planted = planted_kwh(customers)
    found = year["non_technical_monthly"].pivot(index="feeder", columns="month", values="non_technical_kwh")
    np.testing.assert_allclose(found, planted, rtol=0.01)
    assert amounts(year)["non_technical"] == pytest.approx(planted.to_numpy().sum() / 1000, rel=0.001)
    assert year["non_technical"][["rank", "feeder"]].values.tolist() == [[1, "Campo"], [2, "Pueblo"]]


def test_the_loss_from_unbilled_energy_is_what_a_study_of_the_bills_alone_lacks(year):
    period = {"start": date(2025, 1, 1), "end": date(2025, 12, 31)}
    town = {"path": "layers.gpkg", "feeders": ["Pueblo"]}
    bills_alone = run(sections={"period": period, "network": town, "measurements": {}})
    added = year["feeders"].set_index("feeder")["technical_kwh"]["Pueblo"] - bills_alone["feeders"]["technical_kwh"][0]
    # The rest of that difference is the weather's, and the meters'.
    assert 0.75 * added < year["non_technical"].set_index("feeder").at["Pueblo", "technical_from_unbilled_kwh"] < added


def test_each_month_a_bill_is_in_its_own_block(year, customers):
    homes = customers[customers["class"] == "residential"].filter(like="kwh_").to_numpy().ravel()
    by_block = pd.Series(homes).groupby(pd.cut(homes, [-1, 150, 300, 500, np.inf]), observed=True).sum() / 1000
    found = year["balance_categories"].query("category == 'residential'")
    assert found["block"].tolist() == ["0-150", "150-300", "300-500", ">500"]
    np.testing.assert_allclose(found["mwh"], by_block)


def test_the_input_is_the_heads_and_the_substation(year, head):
    total = head.groupby("time")[["p_kw", "q_kvar"]].sum()
    loss_kw = 8 + 45 * (total**2).sum(axis=1) / 7500**2
    peak = total["p_kw"].idxmax()
    assert amounts(year)["substation_losses"] == pytest.approx(loss_kw.sum() / 1000, rel=1e-4)
    assert amounts(year)["input"] == pytest.approx((total["p_kw"] + loss_kw).sum() / 1000, rel=1e-6)
    assert amounts(year, "mw")["input"] == pytest.approx((total["p_kw"] + loss_kw)[peak] / 1000, rel=1e-5)
    assert year["balance_period"]["peak_time"][0] == pd.Timestamp(peak)
    assert not {code for code in codes(year) if code.startswith(("balance", "audit", "non_technical"))}


def test_the_peak_day_keeps_its_month_s_rate_of_theft_and_the_year_s_powers(year, head, customers):
    day = run(period="peak_day", substation_transformers="substation.csv")
    assert day["balance_period"]["hours"][0] == 24
    on_the_day = head["time"].str.startswith(f"{year['balance_period']['peak_time'][0]:%Y-%m-%d}")
    mwh = amounts(day)
    assert mwh["input"] - mwh["substation_losses"] == pytest.approx(head["p_kw"][on_the_day].sum() / 1000, rel=1e-6)
    planted = planted_kwh(customers)["kwh_07"]
    rate = planted.sum() / (planted / pd.Series(THEFT)).sum()
    assert mwh["non_technical"] / (mwh["lv_billed"] - mwh["lv: lighting"]) == pytest.approx(rate, rel=0.05)
    np.testing.assert_allclose(day["loss_factors"]["power"], year["loss_factors"]["power"], rtol=1e-6)


def test_short_of_lv_the_zones_losses_grow_with_what_is_not_billed(year, customers):
    result = study(depth="transformers")
    tables, planted = result.tables, planted_kwh(customers)["kwh_07"]
    found, whole = (part["non_technical_monthly"].query("month == 7").set_index("feeder") for part in (tables, year))
    np.testing.assert_allclose(found["non_technical_kwh"][planted.index], planted, rtol=0.01)
    np.testing.assert_allclose(found["technical_from_unbilled_kwh"], whole["technical_from_unbilled_kwh"], rtol=0.05)
    assert amounts(tables)["non_technical"] == pytest.approx(found["non_technical_kwh"].sum() / 1000)
    assert set(tables["balance_losses"].query("level == 'lv' and kind == 'loss'")["origin"]) == {"zones"}

    # The summary calls one figure the non-technical loss, and a note leads from the flow's remainder to it.
    assert [figure.key for figure in result.figures if figure.label.en.startswith("Non-technical losses")] == [
        "non_technical_mwh"
    ]
    note = tables["findings"].set_index("code").at["balance_lv_beyond_flow", "message"]
    assert f"{tables['feeders']['non_technical_kwh'].sum() / 1000:.1f} MWh" in note
    assert f"{amounts(tables)['non_technical']:.1f} MWh" in note
    assert note in [block.text.en for block in SECTION.blocks(result) if isinstance(block, Paragraph)]


def test_a_published_method_enters_once_and_as_it_stands():
    zones = {"method": "span", "calibration_circuits": 0}
    tables = run(depth="transformers", sections={"zones": zones}, loss_from_unbilled=False)
    july = tables["lv_losses_monthly"].query("month == 7")["energy_kwh"].sum() / 1000
    assert amounts(tables)["lv_losses"] == pytest.approx(july)


def test_zones_that_rest_on_the_flow_give_its_month_back(year):
    july = year["losses_monthly"].query("month == 7 and category in ['lv_lines', 'service_drops', 'meters']")
    tables = run(lv_from="zones", loss_from_unbilled=False)
    assert amounts(tables)["lv_losses"] == pytest.approx(july["energy_kwh"].sum() / 1000, rel=1e-4)


def test_short_of_lv_a_network_with_no_places_needs_no_zones(tmp_path):
    tables = studies.random_feeders(1, poles=5) | {"head": {"time": ["2023-03-01 12:00"], "p_kw": 50}}
    result = studies.run(tmp_path, tables, studies.DAY + "[balance]\n", network='depth = "transformers"')
    assert "balance_without_lv_lines" in studies.codes(result)
    left = result.tables["feeders"]["non_technical_kwh"][0] / 1000
    assert amounts(result.tables)["non_technical"] == pytest.approx(left)


def test_typed_figures_take_their_lv_losses_from_the_zones_without_a_flow(folder):
    (folder / "c.csv").write_text("category,level,mwh,load_factor,simultaneity\nHomes,lv,30,0.6,1\n")
    (folder / "t.csv").write_text("item,level,mwh,mw\nLines,mv,1,0.1\n")
    typed = {"hours": 24, "input_mwh": 40, "input_mw": 3, "categories": "c.csv", "technical_losses": "t.csv"}
    tables = run(folder, lv_from="zones", loss_factor=0.5, **typed)
    peak_mw = tables["lv_losses"].query("method == 'circuit'")["peak_kw"].sum() / 1000
    assert "hourly" not in tables
    assert (amounts(tables)["lv_losses"], amounts(tables, "mw")["lv_losses"]) == pytest.approx((12 * peak_mw, peak_mw))


def test_a_typed_level_replaces_the_flow_s_and_no_other(folder, year):
    (folder / "t.csv").write_text("item,level,mwh,mw\nLV,lv,20,0.05\n")
    mwh = amounts(run(folder, technical_losses="t.csv"))
    july = year["losses_monthly"].query("month == 7").groupby("category")["energy_kwh"].sum() / 1000
    assert mwh["lv_losses"] == 20
    assert mwh["mv_losses"] == pytest.approx(july.drop(["lv_lines", "service_drops", "meters"]).sum(), rel=1e-5)


def test_without_a_head_the_loss_is_unknown_and_the_rest_adds_up():
    tables = run(sections={"measurements": {"generation": "generation.csv"}})
    mwh = amounts(tables)
    assert np.isnan(mwh["non_technical"])
    assert "balance_not_measured" in codes(tables)
    assert "non_technical" not in tables
    assert mwh["mv_input"] == pytest.approx(mwh[["mv_losses", "mv_billed", "lv_losses", "lv_billed"]].sum())


def test_a_head_that_reads_low_is_a_finding_and_one_unmeasured_counts_no_theft(folder, head):
    town = head[head["feeder"] == "Pueblo"]
    town.assign(p_kw=town["p_kw"] * 0.9).to_csv(folder / "head.csv", index=False)
    tables = run(folder)
    assert tables["non_technical"]["feeder"].tolist() == ["Pueblo"]
    assert amounts(tables)["non_technical"] == pytest.approx(tables["non_technical"]["non_technical_kwh"][0] / 1000)
    assert amounts(tables)["non_technical"] < 0
    assert {"non_technical_negative", "balance_not_measured"} <= codes(tables)


def test_hours_that_fail_are_named_and_leave_the_rate_alone(folder, head, customers):
    head.assign(p_kw=head["p_kw"].mask(head["time"].str.startswith("2025-07-09"), 1e6)).to_csv(
        folder / "head.csv", index=False
    )
    tables = run(folder)
    assert "balance_incomplete" in codes(tables)
    planted = planted_kwh(customers)["kwh_07"].sum() / 1000
    assert amounts(tables)["non_technical"] == pytest.approx(planted * 30 / 31, rel=0.05)


def test_our_own_table_of_feeders_passes_the_audit(year, tmp_path):
    year["feeders"].to_csv(tmp_path / "feeders.csv", index=False)
    tables = gridloss.run(study_from_dict({"balance": {"feeder_results": "feeders.csv"}}, tmp_path)).tables
    total = tables["audit_totals"].iloc[-1]
    assert tables["audit"].empty
    for theirs, ours in (("loss_mwh", "technical_kwh"), ("energy_mwh", "head_kwh"), ("loss_mw", "peak_loss_kw")):
        assert total[theirs] == pytest.approx(year["feeders"][ours].sum() / 1000)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"period": "2024-07"}, "balance_period_outside"),
        ({"hours": 24}, "balance_hours_differ"),
        ({"depth": "transformers", "lv_from": "flow"}, "balance_flow_stops_short"),
    ],
)
def test_settings_that_do_not_fit_the_flows_are_refused(changes, code):
    with pytest.raises(InputError) as refused:
        run(**changes)
    assert {finding.code for finding in refused.value.findings if finding.severity == "error"} == {code}


@pytest.mark.long
def test_tapejara_from_its_geodatabase_alone(shared):
    path = next((shared / "data" / "tapejara").glob("*.gdb.zip"))
    keys = {"network": {"path": path}, "balance": {"loss_from_unbilled": False}}
    result = gridloss.run(study_from_dict(keys))
    assert_as_declared(result)
    tables = result.tables
    rows = tables["balance_declared"].set_index("item")
    np.testing.assert_allclose(
        rows["declared_mwh"].drop("technical"), [81346, 84439, 3751, 1372, 319, 116, 548], atol=1.1
    )
    assert abs(rows.at["head", "difference_pct"]) < 0.001
    assert (rows.loc[["mv_lines", "transformers", "lv_lines", "non_technical"], "difference_pct"].abs() < 25).all()
    assert tables["loss_factors"].notna().all(axis=None)


def test_without_bills_all_that_is_delivered_is_one_category(folder, head):
    network = {
        name: {"path": "layers.gpkg", "layer": name} for name in ("sources", "lines", "conductors", "transformers")
    }
    network |= {"switches": {"path": "layers.gpkg", "layer": "switches"}, "feeders": ["Pueblo"]}
    tables = run(folder, sections={"network": network, "demand": {}, "measurements": {"head": "head.csv"}})
    mwh = amounts(tables)
    july = head[(head["feeder"] == "Pueblo") & head["time"].str.startswith("2025-07")]["p_kw"].sum() / 1000
    assert mwh["input"] == pytest.approx(july, rel=1e-6)
    assert mwh["lv: unclassified"] + mwh["mv_losses"] == pytest.approx(july, rel=1e-6)
    assert np.isnan(mwh["non_technical"])
