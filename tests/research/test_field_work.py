"""Street lights' inventory, the schedule, and what the crews and the regulator are given."""

from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.sample import SamplePlan, draw_sample
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings, InputError
from tests.manual.declared import assert_as_declared
from tests.research.helpers import analyse, bills, members, readings_of, strata_of, weeks

GROUPS = {("LED", 50): 150, ("LED", 100): 85, ("mercury", 150): 30, ("sodium", 100): 200, ("sodium", 150): 135}


def lamps(billed=False):
    frame = pd.DataFrame([group for group, count in GROUPS.items() for _ in range(count)])
    frame = frame.set_axis(["technology", "nameplate_w"], axis=1).assign(id=frame.index.astype(str), category="AP")
    return frame.assign(**dict.fromkeys(MONTHLY_KWH, frame["nameplate_w"] * 0.36)) if billed else frame


def draw(frame, more=None, **keys):
    findings = Findings()
    return draw_sample(frame, SamplePlan(**keys), findings, **(more or {})), findings


def titulars(tables):
    return tables["sample"].query("role == 'titular'")


@pytest.mark.parametrize("billed", [False, True])
def test_two_lamps_of_each_technology_and_rating(billed):
    frame = lamps(billed)
    frame.loc[:9, "technology"] = "Led"
    tables, findings = draw(frame)
    assert tables["strata"].set_index(["technology", "nameplate_w"])["population"].to_dict() == GROUPS
    drawn = titulars(tables)
    assert drawn.groupby([drawn["technology"].str.lower(), "nameplate_w"]).size().tolist() == [2] * 5
    assert not [finding for finding in findings if finding.severity == "warning"]


def test_lamps_drawn_by_their_bills_name_what_is_left_out():
    tables, findings = draw(lamps(billed=True), categories={"AP": {"variable": "energy"}})
    (said,) = (finding.message for finding in findings if finding.code == "sample_lamps_left_out")
    drawn = set(zip(titulars(tables)["technology"], titulars(tables)["nameplate_w"], strict=True))
    assert {group for group in GROUPS if "{} {} W".format(*group) in said} == GROUPS.keys() - drawn


def test_an_inventory_beside_the_bills_goes_through_to_the_factors(tmp_path):
    inventory = lamps()
    inventory.loc[:2, "nameplate_w"] = np.nan
    inventory.to_csv(tmp_path / "lamps.csv", index=False)
    bills(6).to_csv(tmp_path / "bills.csv", index=False)
    study = {"sample": {"frame": [tmp_path / "bills.csv", tmp_path / "lamps.csv"]}}
    first = gridloss.run(study | {"language": "es"})
    first.write(tmp_path / "out")
    drawn = titulars(first.tables).query("category == 'AP'").fillna({"nameplate_w": 50})
    night = np.arange(672) % 96 < 48
    readings = readings_of({lamp.id: lamp.nameplate_w / 1000 * night for lamp in drawn.itertuples()})
    tables = gridloss.run(
        {
            "campaign": {"readings": readings, "resamples": 100}
            | dict.fromkeys(["customers", "strata"], tmp_path / "out/results.xlsx")
        }
    ).tables
    assert tables["category_demand"]["peak_kw"].item() == pytest.approx(lamps()["nameplate_w"].sum() / 1000)
    assert len(tables["lighting_ratings"]) == 5
    assert "sample_lamps_unrated" in set(first.tables["findings"]["code"])
    assert "campaign_unlike_bills" not in set(tables["findings"]["code"])


def test_visits_are_on_working_days_and_their_codes_count_from_october():
    plan = {"frame": bills(), "start": "2025-11-01", "categories": {"BTS": {"min_size": 150}}}
    visits = titulars(gridloss.run({"country": "GT", "period": {"holidays": ["2025-11-03"]}, "sample": plan}).tables)
    install, remove = pd.to_datetime(visits["install"]), pd.to_datetime(visits["remove"])
    days = pd.concat([install, remove])
    assert days.dt.dayofweek.max() == 4
    assert not days.isin(pd.to_datetime(["2025-11-03", "2025-12-25", "2026-01-01", "2026-04-03", "2026-05-01"])).any()
    assert (remove - install).dt.days.min() == 8
    digits = dict(zip(install.dt.strftime("%b"), visits["code"].str[4], strict=True))
    assert digits == dict(zip(["Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"], "23456789", strict=True))


def test_codes_of_other_months_stay_unique():
    frame = pd.concat([bills(), bills(category="MTDFP")])
    tables, findings = draw(frame, start="2025-08-01", months=3)
    assert tables["sample"]["code"].is_unique
    assert "sample_code_month" in findings.codes()
    visits = titulars(draw(bills(), start="2025-08-01", code_first_month=8)[0])
    assert (visits["code"].str[4] == visits["month"].astype(str)).all()


def test_the_inventory_of_recorders():
    inventory = pd.DataFrame({"serial": ["007", "008"], "accuracy_class": ["0,2S", "1"]})
    tables, findings = draw(bills(), {"recorders": inventory})
    recorders = tables["recorders"]
    assert recorders[["serial", "code"]].to_numpy().tolist() == [["007", "XCM001"], ["008", "XCM002"]]
    assert recorders["measurements"].sum() == len(titulars(tables))
    assert [finding.id for finding in findings if finding.code == "sample_recorder_class"] == ["008"]
    assert "sample_recorders_short" in draw(bills(), {"recorders": inventory}, meters=3)[1].codes()
    with pytest.raises(InputError, match="007"):
        draw(bills(), {"recorders": inventory.assign(serial="007")})


def planned():
    """One recorder with three turns in March 2024, and another that is free after its first."""
    dates = {"install": ["2024-03-04", "2024-03-04", "2024-03-13", "2024-03-22"]}
    dates["remove"] = ["2024-03-12", "2024-03-12", "2024-03-21", "2024-04-01"]
    codes = [f"XCT1600{number}" for number in range(1, 5)]
    return members(["good", "bad", "absent", "later"], code=codes, recorder=["1", "2", "1", "1"], **dates)


def test_failed_measurements_get_free_recorders_on_working_days():
    good, bad = weeks(2)
    readings = readings_of({"good": good, "bad": -bad}, "2024-03-05")
    tables, _ = analyse(readings, planned(), end=date(2024, 3, 24), holidays=[date(2024, 4, 2)])
    assert tables["repeats"][["id", "recorder", "install", "remove", "new_code"]].to_numpy().tolist() == [
        ["absent", 2, "2024-03-25", "2024-04-03", "XCT16005"],
        ["bad", 1, "2024-04-03", "2024-04-11", "XCT17001"],
    ]
    status = tables["field_control"].set_index("id")["status"].to_dict()
    assert status == {"absent": "not_measured", "bad": "failed", "good": "valid", "later": "pending"}

    # A later run keeps what is booked, and knows the new code.
    readings = pd.concat([readings, readings_of({"XCT16005": good}, "2024-03-26")])
    campaign = {"readings": readings, "customers": planned(), "strata": strata_of(), "repeats": tables["repeats"]}
    later = gridloss.run({"campaign": campaign | {"resamples": 100, "repeat_from": "2024-05-06"}}).tables
    assert later["repeats"][["id", "install"]].to_numpy().tolist() == [["bad", "2024-04-03"], ["later", "2024-05-06"]]


def test_readings_under_a_code_of_another_month_are_named():
    readings = readings_of({"XCT16001": weeks(1)[0]}, "2024-04-07")
    assert "campaign_off_schedule" in analyse(readings, planned())[1].codes()


def test_a_stratum_that_reassignment_leaves_short_gets_a_substitute():
    kw = weeks(4)
    kw *= np.array([50, 500, 500, 500])[:, None] / 720 / kw.mean(axis=1, keepdims=True)
    customers = members("abcdxy", stratum=[1, 1, 2, 2, 1, 2], replaces=[None] * 4 + ["a", "c"])
    customers["role"] = ["titular"] * 4 + ["substitute"] * 2
    strata = strata_of(stratum=[1, 2], upper=[100, 900], size=2)
    tables, _ = analyse(readings_of(dict(zip("abcd", kw, strict=True))), customers, strata)
    assert tables["extra_visits"][["id", "install"]].to_numpy().tolist() == [["x", "2024-03-11"]]


@pytest.mark.parametrize("form", ["degrees", "metres", "layer", "unknown"])
def test_places_reach_the_sample_and_the_map(form):
    frame = bills(6).assign(Departamento="Huehuetenango", Municipio="Santa Eulalia")
    points = gpd.GeoSeries.from_xy(-91.46 + np.arange(6) / 100, np.full(6, 15.73), crs=4326)
    utm = points.to_crs(32615)
    source = {
        "degrees": frame.assign(Longitud=points.x, Latitud=points.y),
        "metres": {"path": frame.assign(Este=utm.x, Norte=utm.y), "crs": 32615},
        "layer": gpd.GeoDataFrame(frame, geometry=utm),
        "unknown": frame.assign(Este=utm.x, Norte=utm.y),
    }[form]
    result = gridloss.run({"sample": {"frame": source}})
    assert_as_declared(result)
    sample = result.tables["sample"].sort_values("id")
    assert set(sample["municipality"]) == set(result.tables["frame_clean"]["municipality"]) == {"Santa Eulalia"}
    if form == "unknown":
        assert sample["x"].tolist() == pytest.approx(utm.x.tolist())
        assert "research_coordinates_unplaced" in set(result.tables["findings"]["code"])
    else:
        assert result.layers["visits"].sort_values("id").geometry.x.tolist() == pytest.approx(points.x.tolist())


def test_unreadable_coordinates_do_not_stop_the_draw():
    result = gridloss.run({"sample": {"frame": bills(6).assign(longitud="oeste", latitud="norte")}})
    assert len(result.tables["sample"]) == 6
    assert "research_coordinates_unplaced" in set(result.tables["findings"]["code"])


def test_an_earlier_study_in_either_layout():
    kw = dict.fromkeys("ab", np.where(np.arange(672) % 96 >= 72, 1, 0.5))
    long = pd.DataFrame({"category": "bts", "factor": ["FC", "E punta"], "value": [0.5, 0.26], "std_error": 0.01})
    wide = pd.DataFrame({"category": ["BTS", "%EBTS", "OLD"], "fc": [0.5, None, 0.7], "e_peak": [None, 26, None]})
    for earlier in (wide, long):
        campaign = {"readings": readings_of(kw), "customers": members(kw), "strata": strata_of(), "earlier": earlier}
        tables = gridloss.run({"campaign": campaign | {"resamples": 100}}).tables
        assert tables["factor_comparison"]["change_pct"].tolist() == pytest.approx([25, 100 * (4 / 15 / 0.26 - 1)])
        assert ("research_earlier_unmatched" in set(tables["findings"]["code"])) == (earlier is wide)
    assert tables["factor_comparison"]["beyond_errors"].tolist() == [True, False]
    sizes = draw(bills(), {"earlier": long.assign(measurements=50, relative_error_pct=[20, 5])})[0]["earlier_sizes"]
    assert sizes["size_for_limit"].tolist() == [200]


def test_the_forms_the_domains_and_the_resolutions_tables(tmp_path):
    frame = pd.concat([bills(3, name) for name in ("MTDP", "a/b", "BTS")]).assign(name="<b>Ana</b>")
    recorders = pd.DataFrame({"serial": ["S-1", "S-2"]})
    study = {"language": "es", "sample": {"frame": frame, "start": "2025-11-01", "months": 2, "recorders": recorders}}
    kw = dict(zip(frame["id"][:-1], weeks(8), strict=True))
    result = gridloss.run(study | {"campaign": {"readings": readings_of(kw, "2026-01-04"), "resamples": 100}})
    result.write(tmp_path)
    forms = "".join(path.read_text(encoding="utf-8") for path in tmp_path.glob("forms/month_*.html"))
    assert forms.count("<section>") == forms.count("&lt;b&gt;Ana") == forms.count("<td>S-") == 9
    assert forms.startswith("<!DOCTYPE html>")
    assert all(code in forms for code in result.tables["sample"]["code"])
    assert result.tables["repeats"]["new_code"].item() in (tmp_path / "forms/new_visits.html").read_text("utf-8")

    again = {"base_madre": tmp_path / "domains/a_b/campaign.xlsx", "strata": tmp_path / "domains/a_b/sample.xlsx"}
    factors = gridloss.run({"campaign": again | {"resamples": 100}}).tables["factors"]
    whole = result.tables["factors"].pivot(index="category", columns="factor", values="value")
    assert factors.query("factor == 'FC'")["value"].tolist() == pytest.approx([whole.loc["a/b", "FC"]])
    assert set(pd.read_csv(tmp_path / "domains/BTS/frame.csv")["category"]) == {"BTS"}

    sheet = pd.read_excel(
        tmp_path / "results.xlsx", "Constantes resultantes", header=3, index_col=0, nrows=3, engine="calamine"
    )
    assert " ".join(sheet) == "FC FCIFP FCIP FCRedBTP FCRedMTP FCRedBTFP FCRedMTFP FCTotalBT FCTotalMT"
    assert sheet.to_numpy() == pytest.approx(whole.loc[["BTS", "MTDP", "a/b"], sheet.columns].to_numpy(), nan_ok=True)
