"""Load research through study files."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.findings import InputError
from gridloss.running.data import StudyData
from tests.manual.declared import assert_as_declared
from tests.research.helpers import analyse, bills, members, readings_of, strata_of, weeks

ROOT = Path(__file__).resolve().parents[2]
KW = dict(zip(["001", "002", "A-3", "=4", "Ñ5", "6"], weeks(6).round(3), strict=True))
FILES = 'customers = "measured.csv"\nstrata = "strata.csv"\nresamples = 100\n'


def study_in(folder, text):
    (folder / "study.toml").write_text(text, encoding="utf-8")
    return gridloss.load_study(folder / "study.toml")


def run(folder, text):
    return gridloss.run(study_in(folder, text))


@pytest.fixture
def folder(tmp_path):
    readings_of(KW).to_csv(tmp_path / "readings.csv", index=False)
    members(KW).to_csv(tmp_path / "measured.csv", index=False)
    strata_of().to_csv(tmp_path / "strata.csv", index=False)
    return tmp_path


@pytest.mark.parametrize("name", ["readings.csv", "wide.csv", "meters", "power.csv"])
def test_every_layout_of_readings_gives_the_same_factors(folder, name):
    readings = readings_of(KW)
    readings.pivot(index="time", columns="id", values="kwh").to_csv(folder / "wide.csv")
    power = readings.assign(kw=4 * readings["kwh"]).drop(columns="kwh")
    power.to_csv(folder / "power.csv", sep=";", decimal=",", index=False, date_format="%Y-%m-%d %H:%M")
    (folder / "meters").mkdir()
    for meter, own in readings.groupby("id"):
        own.drop(columns="id").to_csv(folder / "meters" / f"{meter}.csv", index=False)
    result = run(folder, f'[campaign]\nreadings = "{name}"\n{FILES}')
    pd.testing.assert_frame_equal(result.tables["factors"], analyse(readings)[0]["factors"])


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_base_de_datos_madre_comes_back_from_excel(tmp_path, language):
    pd.concat([bills(300), bills(3, "MTH")]).to_csv(tmp_path / "billing.csv", index=False)
    top = f'language = "{language}"\ncountry = "CL"\n'
    plan = '[sample]\nframe = "billing.csv"\nprecision = 0.2\n'
    drawn = run(tmp_path, top + plan).tables["sample"].query("role == 'titular'")
    kw = weeks(len(drawn)) * drawn[["mean_kwh"]].to_numpy() / 500
    kw[0, 100:110] = np.nan
    # The clocks go forward at this week's end.
    readings = readings_of(dict(zip(drawn["code"], kw, strict=True)), "2024-09-01")
    readings.assign(kvarh=readings["kwh"] * readings.index / len(readings)).to_csv(tmp_path / "r.csv", index=False)
    first = run(tmp_path, top + plan + '[campaign]\nreadings = "r.csv"\nresamples = 100\n')
    first.write(tmp_path / "out")
    assert (first.tables["base_madre"]["stratum"] != first.tables["base_madre"]["drawn_stratum"]).any()

    assert_as_declared(first)
    assert first.tables["base_madre"]["kvarh_672"].notna().all()
    assert "FCRedBTFP" in (tmp_path / "out/report.html").read_text(encoding="utf-8")

    for base, strata in [("results.xlsx", "results.xlsx"), ("base_madre.csv", "strata.csv")][: 1 + (language == "en")]:
        again = run(tmp_path, f'{top}[campaign]\nbase_madre = "out/{base}"\nstrata = "out/{strata}"\nresamples = 100')
        for name in ("factors", "curves", "expansion", "category_demand"):
            pd.testing.assert_frame_equal(again.tables[name], first.tables[name])
        pd.testing.assert_frame_equal(*(one.tables["base_madre"].drop(columns="problems") for one in (again, first)))


def test_the_curves_feed_demand(folder):
    result = run(folder, f'[campaign]\nreadings = "readings.csv"\n{FILES}')
    result.write(folder / "out")
    week = np.mean(list(KW.values()), axis=0)
    weekday = week.reshape(7, 24, 4)[1:6].mean(axis=(0, 2)) / week.mean()
    names = ("curves.csv", "stratum_curves.csv", "results.xlsx")
    contexts = [StudyData(study_in(folder, f'[demand]\ncurves = "out/{name}"\n')) for name in names]
    contexts.append(StudyData(result.study, earlier=result.tables))
    for context in contexts:
        curves = context.curves()
        assert not context.findings.has_errors
        assert curves.about["class"][0].upper() == "BTS"
        assert curves.mean[0, :24] == pytest.approx(weekday)


def test_a_repeated_customer_is_not_counted_twice(tmp_path):
    frame = bills(50)
    pd.concat([frame, frame[:1]]).to_csv(tmp_path / "billing.csv", index=False)
    with pytest.raises(InputError, match="BTS-0"):
        run(tmp_path, '[sample]\nframe = "billing.csv"\n')


def test_an_empty_file_is_named(folder):
    (folder / "measured.csv").write_text("id,category,stratum\n")
    with pytest.raises(InputError, match=r"measured\.csv.*no rows"):
        run(folder, f'[campaign]\nreadings = "readings.csv"\n{FILES}')


def test_missing_keys_are_named(tmp_path):
    with pytest.raises(InputError) as refusal:
        run(tmp_path, "[campaign]\n")
    assert {finding.id for finding in refusal.value.findings if finding.severity == "error"} == {
        "campaign.readings",
        "campaign.strata",
    }


def test_the_countrys_holidays_apply(folder):
    # 20 October 2025, a Monday, is a holiday in Guatemala.
    readings_of(KW, "2025-10-19").to_csv(folder / "readings.csv", index=False)
    result = run(folder, f'country = "GT"\n[campaign]\nreadings = "readings.csv"\n{FILES}')
    assert result.tables["measurements"]["holiday_days"].eq(1).all()


@pytest.mark.long
def test_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["load_research.py", str(tmp_path)])
    result = runpy.run_path(str(ROOT / "examples/load_research.py"))["result"]
    assert_as_declared(result, whole=["sample", "campaign"])
    tables = result.tables
    demand = tables["category_demand"].set_index("category").loc[["BTS", "BTDP"]]
    assert demand["mean_kw"].tolist() == pytest.approx(demand["billed_mean_kw"].tolist(), rel=0.1)
    assert tables["lighting"]["power_ratio"].tolist() == pytest.approx([1.03, 1.15], abs=1e-3)


def test_intervals_on_real_households(shared):
    benchmark = runpy.run_path(str(ROOT / "benchmarks/coverage_of_factors.py"))
    households = benchmark["read_households"](shared / "data/households/kwh_15min.csv.gz")
    results = benchmark["trials"](households, 3, 60, precision=0.1, resamples=200).groupby("factor").mean()
    assert results.loc["FC", "bias"] < 0 < results.loc["FCIFP", "bias"]
    assert results.loc["FC", "resampled_covers"] > results.loc["FC", "regulator_covers"]
    assert results["resampled_covers"].min() >= 75
