import hashlib
import math

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.sample import SamplePlan, dalenius_hodges, draw_sample, ticket
from gridloss.analyses.sample.columns import MONTHLY_KW
from gridloss.analyses.sample.method.validate import distribution_test, mean_test
from gridloss.columns.spec import MONTHLY_KWH
from gridloss.findings import Findings, InputError
from tests.research.helpers import bills

KWH, KW = list(MONTHLY_KWH), list(MONTHLY_KW)


def draw(frame, **keys):
    findings = Findings()
    return draw_sample(frame, SamplePlan(**keys), findings), findings


def test_cochrans_strata():
    # Cochran, Sampling Techniques: bank loans.
    f = [3464, 2516, 2157, 1581, 1142, 746, 512, 376, 265, 207, 126, 107, 82, 50, 39, 25, 16, 19, 2, 3]
    classes = pd.DataFrame({"lower": range(0, 100, 5), "upper": range(5, 105, 5), "f": f})
    assert dalenius_hodges(classes, 5) == [5, 15, 25, 45]


def test_each_exclusion_has_its_reason():
    homes, shops = bills(50).assign(arrears=False, unsafe=False), bills(50, "BTDP")
    shops[KW] = shops[KWH].to_numpy() / 200
    homes.loc[0, "kwh_03"] = np.nan
    homes.loc[1, ["kwh_01", "kwh_07"]] = 0
    homes.loc[2, "kwh_01"] = 0
    homes.loc[3, "arrears"] = True
    homes.loc[4, ["arrears", "unsafe"]] = True
    homes.loc[5, "kwh_05"] = -20
    shops.loc[0, ["kw_01", "kw_02"]] = 0
    shops.loc[1, "kw_01"] = 0
    shops.loc[2, ["kwh_04", "kw_04"]] = 721, 1
    shops.loc[3, ["kwh_04", "kw_04"]] = 720, 1
    tables, _ = draw(pd.concat([homes, shops]))
    reasons = tables["frame"].set_index("id")["reason"].dropna().to_dict()
    assert reasons == {
        "BTS-0": "incomplete",
        "BTS-1": "zero_energy",
        "BTS-3": "arrears",
        "BTS-4": "arrears; unsafe",
        "BTS-5": "negative_energy",
        "BTDP-0": "zero_demand",
        "BTDP-2": "load_factor",
    }
    assert len(tables["frame"]) == 100
    assert len(tables["frame_clean"]) == tables["strata"]["population"].sum() == 93
    assert not set(reasons) & set(tables["sample"]["id"])
    assert tables["sample_categories"].set_index("category")["variable"].to_dict() == {
        "BTDP": "demand",
        "BTS": "energy",
    }
    billed = tables["strata"][["billed_kwh", "excluded_kwh"]].sum().sum()
    assert billed == pytest.approx(homes[KWH].sum().sum() + shops[KWH].sum().sum())


def test_size_and_allocation_follow_the_regulators_formula():
    frame = bills(5000)
    tables, findings = draw(frame, categories={"BTS": {"blocks": [100, 300]}})
    strata = tables["strata"].query("kind == 'sampled'")
    assert 4 <= len(strata) <= 10
    assert {100, 300} <= set(strata["upper"])
    mean = frame[KWH].mean(axis=1).round(6)
    groups = mean.groupby(pd.cut(mean, [0, *strata["upper"]]), observed=True)
    assert groups.size().tolist() == strata["population"].tolist()
    total = groups.size().sum()
    shares = groups.size() / total

    def size(z, error):
        unlimited = z**2 * (shares * groups.var()).sum() / (error * (shares * groups.mean()).sum()) ** 2
        return unlimited / (1 + unlimited / total)

    assert strata["size"].tolist() == [max(2, math.ceil(size(1.959964, 0.05) * share)) for share in shares]
    sizes = tables["sample_sizes"].set_index(["confidence", "precision"])["size"]
    assert len(sizes) == 30
    assert sizes[0.99, 0.01] == math.ceil(size(2.575829, 0.01))
    assert "sample_small_for_factors" in findings.codes()
    assert "sample_small_for_factors" not in draw(frame, categories={"BTS": {"min_size": 400}})[1].codes()


def test_a_uniform_population_gets_six_equal_strata():
    # Its CV is proportional to 1/L, so the seventh stratum is the first to lower it by under 15 %.
    frame = bills(6000)
    frame[KWH] = np.repeat(np.arange(1, 6001)[:, None] / 10, 12, axis=1)
    strata = draw(frame)[0]["strata"]
    assert strata["upper"].tolist() == [100, 200, 300, 400, 500, 600]


def test_outsized_hourly_and_few_are_measured_in_full():
    homes, hourly = bills(3000), bills(30, "MTH")
    homes.loc[:1, KWH] *= 500
    hourly.loc[0, "kwh_01"] = np.nan
    tables, findings = draw(pd.concat([homes, hourly, bills(5, "VSC"), bills(3, "X").assign(arrears=True)]))
    sample = tables["sample"]
    assert set(sample.loc[sample["kind"] == "outsized", "id"]) == {"BTS-0", "BTS-1"}
    assert sample.groupby("kind").size()[["hourly", "few"]].tolist() == [30, 5]
    assert sample.loc[sample["kind"] == "hourly", "month"].isna().all()
    assert {"sample_outsized", "sample_hourly", "sample_too_few", "sample_category_empty"} <= findings.codes()
    assert tables["strata"].notna().all().all()


@pytest.mark.parametrize("distinct", [1, 2, 3, 5])
def test_customers_that_are_all_alike(distinct):
    frame = bills(60, "AP")
    frame[KWH] = np.repeat(36.0 * (1 + np.arange(60) % distinct)[:, None], 12, axis=1)
    tables, findings = draw(frame)
    assert tables["strata"]["size"].tolist() == [2] * distinct
    assert ("sample_few_strata" in findings.codes()) == (distinct < 4)


def test_the_draw_is_the_lowest_digests():
    # printf '1:A-1' | sha256sum
    assert ticket(1, "A-1") == "5fcf0def5e52259711e57837baf28774ef8dd7d9c4da5436f760f26b8b2a66dd"
    assert ticket(1, "Pen\u0303a") == ticket(1, "Peña")
    tables, _ = draw(bills(), seed=77, substitutes=2)
    for stratum, ids in tables["frame_clean"].groupby("stratum")["id"]:
        drawn = tables["sample"][tables["sample"]["stratum"] == stratum]
        ranked = sorted(ids, key=lambda name: hashlib.sha256(f"77:{name}".encode()).hexdigest())
        size = tables["strata"].set_index("stratum")["size"][stratum]
        assert drawn["id"].tolist() == ranked[: 3 * size]
        assert (drawn["role"] == "titular").sum() == size
        assert drawn["replaces"].dropna().tolist() == (ranked[:size] * 2)[: len(drawn) - size]


def test_row_order_changes_nothing_and_the_seed_does():
    frame = pd.concat([bills(), bills(300, "VSC", seed=1)])
    first, second = draw(frame)[0], draw(frame.sample(frac=1, random_state=3))[0]
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, second[name], check_exact=True)
    assert set(draw(frame, seed=2)[0]["sample"]["id"]) != set(first["sample"]["id"])


def test_schedule_and_codes():
    tables, findings = draw(pd.concat([bills(), bills(300, "Otra")]), meters=4, start="2025-11-01", code_prefix="YC")
    sample = tables["sample"]
    titulars = sample[sample["role"] == "titular"]
    assert sample["code"].is_unique
    assert sample["code"].str.fullmatch(r"YC[TS](1|15)\d{5}").all()
    assert titulars["month"].max() == math.ceil(len(titulars) / 12)
    assert titulars["recorder"].max() == 4
    for _, own in titulars.sort_values("install").groupby("recorder"):
        assert (own["install"].to_numpy()[1:] > own["remove"].to_numpy()[:-1]).all()
    install, remove = pd.to_datetime(titulars["install"]), pd.to_datetime(titulars["remove"])
    assert ((remove - install).dt.days == np.where(install.dt.day_name() == "Friday", 10, 8)).all()
    assert tables["schedule"]["measurements"].sum() == len(titulars)
    assert "sample_campaign_long" in findings.codes()


def test_the_tests_pass_fair_draws_and_fail_crooked_ones():
    rng = np.random.default_rng(0)
    values, stratum = np.sort(rng.lognormal(0, 0.5, 1000)), np.repeat([1, 2, 3, 4], 250)
    fair = [np.concatenate([rng.permutation(250) < 15 for _ in range(4)]) for _ in range(200)]
    crooked = np.tile(np.arange(250) >= 235, 4)
    for test in (mean_test, distribution_test):
        assert 0.005 < np.mean([test(values, stratum, drawn)["p_value"] < 0.05 for drawn in fair]) < 0.1
        assert test(values, stratum, crooked)["p_value"] < 1e-4
    shares = draw(bills())[0]["sample_histograms"][["population_pct", "sample_pct"]].sum()
    assert shares.tolist() == pytest.approx([100, 100])


def test_bad_frames_are_refused_with_every_reason():
    frame = bills(20)
    frame.loc[1, "id"], frame.loc[2, "category"] = "BTS-0", None
    with pytest.raises(InputError) as refusal:
        draw(frame, categories={"BST": {}, "BTS": {"variable": "demand"}})
    assert {finding.code for finding in refusal.value.findings} == {
        "sample_repeated_id",
        "sample_unnamed_rows",
        "research_unknown_category",
        "sample_no_demand",
    }
    with pytest.raises(InputError, match="No customer is left"):
        draw(bills(20).assign(kwh_12=np.nan))


def test_a_sample_from_tapejaras_bills(shared):
    import pyogrio

    customers = pyogrio.read_dataframe(shared / "data/tapejara/layers.gpkg", layer="customers", read_geometry=False)
    tables, _ = draw(customers.rename(columns={"class": "category"})[["id", "category", *KWH]])
    assert len(tables["frame_clean"]) == ((customers[KWH] == 0).sum(axis=1) <= 1).sum()
    strata = tables["strata"].query("kind == 'sampled'")
    assert strata.groupby("category").size().between(4, 10).all()
    for _, own in strata.groupby("category"):
        shares = own["population"] / own["population"].sum()
        variance = (shares**2 * (1 - own["size"] / own["population"]) * own["std"] ** 2 / own["size"]).sum()
        assert 1.96 * math.sqrt(variance) / (shares * own["mean"]).sum() <= 0.05
