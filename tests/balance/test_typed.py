"""Expected values are the tables of ENEE Distribución's "Balance de Energía y Potencia" for April 2019."""

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.balance import Supply, draw_balance
from gridloss.findings import InputError
from tests.balance.conftest import HONDURAS

TABLE_5 = {
    "input": (32497.11, 1649.60),
    "substation_losses": (761.65, 38.66),
    "mv_input": (31735.46, 1610.93),
    "mv_losses": (1600.71, 104.47),
    "mv: Servicio MT": (5787.98, 274.90),
    "lv_input": (24346.77, 1231.56),
    "lv_losses": (949.44, 63.94),
    "non_technical": (7396.00, 434.07),
    "lv: Residencial": (8511.05, 335.49),
    "lv: Residencial: 0-150": (2917.32, 111.19),
    "lv: Residencial: 150-300": (2600.82, 104.79),
    "lv: Residencial: 300-500": (1394.85, 55.73),
    "lv: Residencial: >500": (1598.05, 63.78),
    "lv: General": (6466.05, 398.06),
    "lv: General: 0-150": (117.81, 7.04),
    "lv: General: 150-300": (172.44, 7.09),
    "lv: General: 300-500": (225.34, 14.21),
    "lv: General: >500": (5950.45, 369.73),
    "lv: Alumbrado Público": (1024.24, 0.00),
}
CATEGORIES, LOSSES = ((HONDURAS / name).read_text("utf-8") for name in ("categories.csv", "technical_losses.csv"))


def assert_published(tables):
    rows = tables["balance"].set_index("item")
    for item, (mwh, mw) in TABLE_5.items():
        assert rows.at[item, "mwh"] == pytest.approx(mwh, abs=0.1), item
        assert rows.at[item, "mw"] == pytest.approx(mw, abs=0.05), item
    factors = tables["loss_factors"].set_index("level").loc[["mv", "lv"], ["energy", "power"]]
    np.testing.assert_allclose(factors, [[1.0784, 1.0950], [1.5215, 1.6789]], atol=0.0002, rtol=0)


def codes(tables):
    return set(tables["findings"]["code"])


def refusal(honduras, *args, **changes):
    with pytest.raises(InputError) as refused:
        honduras(*args, **changes)
    return {finding.code for finding in refused.value.findings if finding.severity == "error"}


def test_the_published_balance_comes_back(honduras):
    tables = honduras()
    assert_published(tables)
    shares = tables["balance_losses"].set_index("item")
    assert shares.loc[["technical", "non_technical", "total_losses"], "energy_pct"].round(2).tolist() == [
        10.19,
        22.76,
        32.95,
    ]
    assert shares.at["technical", "power_pct"] == pytest.approx(12.55, abs=0.005)
    assert codes(tables) == {"balance_bills_scaled"}


def test_without_a_given_loss_the_bills_stand(honduras):
    rows = honduras(non_technical_mwh=None)["balance"].set_index("item")["mwh"]
    assert rows["lv: Residencial: 0-150"] == 2285.62
    assert rows["non_technical"] == pytest.approx(32497.11 - 3311.80 - 17071.16)


def test_a_month_goes_to_the_day_in_proportion_and_peaks_become_energy(honduras):
    losses = """item,level,mwh,mw,month_mwh
Substations,substation,761.65,,
13.8,mv,,31.24,10602.30
34.5,mv,,73.23,24900.07
LV lines,lv,,56.66,
Drops,lv,,0.70,
Meters,lv,,6.57,
"""
    tables = honduras({"technical_losses.csv": losses}, month_input_mwh=703867.04, loss_factor=0.61876)
    rows = tables["balance_losses"].set_index("item")
    np.testing.assert_allclose(rows.loc[["13.8", "34.5"], "mwh"], [478.03, 1122.68], atol=0.005)
    assert rows.at["Substations", "mw"] == pytest.approx(38.66, abs=0.005)
    assert_published(tables)


def test_mv_losses_come_from_the_feeder_results(honduras):
    without_mv = "\n".join(line for line in LOSSES.splitlines() if ",mv," not in line)
    tables = honduras({"technical_losses.csv": without_mv}, feeder_results="mv_feeders.csv", feeder_results_hours=720)
    assert tables["balance_losses"].set_index("item").at["13.8 kV", "mwh"] == pytest.approx(478.03, abs=0.005)
    assert_published(tables)


def test_substation_losses_from_ratings(honduras):
    files = {
        "technical_losses.csv": LOSSES.replace("Substation transformers,substation,761.65,38.66\n", ""),
        "units.csv": "id,mva,no_load_kw,load_loss_kw\nT1,1000,500,4000\nT2,1000,,\n",
    }
    tables = honduras(files, substation_transformers="units.csv", loss_factor=0.7)
    at_peak = (4 + 5) * (1649.60 / 0.92 / 2000) ** 2
    row = tables["balance"].set_index("item").loc["substation_losses"]
    assert (row["mw"], row["mwh"]) == pytest.approx((1.5 + at_peak, 24 * (1.5 + 0.7 * at_peak)))
    assert tables["findings"].query("code == 'balance_substation_assumed'")["id"].tolist() == ["T2"]


def test_missing_factors_come_from_the_campaign(honduras):
    factors = pd.DataFrame({"category": "servicio mt", "factor": ["FC", "FCRedMTP"], "value": [0.8335, 0.9501]})
    tables = honduras({"categories.csv": CATEGORIES.replace("0.8335,0.9501", ",")}, earlier={"factors": factors})
    assert_published(tables)
    assert tables["balance_categories"]["factors_from"].iloc[-1] == "campaign"
    assert "balance_power_unknown" not in codes(tables)


def test_a_missing_factor_empties_the_power_figures_that_rest_on_it(honduras):
    tables = honduras({"categories.csv": CATEGORIES.replace("0.7936,0.7259", ",")})
    assert "balance_power_unknown" in codes(tables)
    assert np.isnan(tables["balance"].set_index("item").at["non_technical", "mw"])
    assert tables["loss_factors"]["power"].isna().iloc[1]
    assert tables["loss_factors"]["energy"].iloc[1] == pytest.approx(1.5215, abs=0.0002)


def test_a_row_named_total_is_left_out_if_it_is_a_sum_and_else_questioned(honduras):
    losses = LOSSES + "Total BT,lv,949.44,63.93\nPérdidas técnicas totales,mv,3311.8,207.06\n"
    tables = honduras({"categories.csv": CATEGORIES + "Total BT,,lv,12536.48,,\n", "technical_losses.csv": losses})
    pd.testing.assert_frame_equal(tables["loss_factors"], honduras()["loss_factors"])
    assert (tables["findings"]["code"] == "balance_total_row").sum() == 3

    tables = honduras({"technical_losses.csv": LOSSES + "Total BT,lv,100,5\n"})
    assert "balance_row_perhaps_total" in set(tables["findings"]["code"])
    assert tables["balance"].set_index("item").at["lv_losses", "mwh"] == pytest.approx(1049.44)


def test_the_non_technical_loss_is_refused_among_the_technical_ones(honduras):
    with pytest.raises(InputError, match="non_technical_mwh"):
        honduras({"technical_losses.csv": LOSSES + "Pérdidas No Técnicas,lv,7396,434\n"})


def test_a_week_s_load_factors_over_a_year_are_a_finding(honduras):
    files = {"categories.csv": "category,level,mwh\nBTS,lv,100\n"}
    earlier = {"factors": pd.DataFrame({"category": "BTS", "factor": ["FC", "FSE"], "value": [0.6, 1.0]})}
    for hours in (744, 8760):
        codes = set(honduras(files, earlier=earlier, hours=hours)["findings"]["code"])
        assert ("balance_campaign_week" in codes) == (hours == 8760)


def test_losses_that_no_factor_holds_are_a_finding(honduras):
    tables = honduras({"categories.csv": CATEGORIES.replace(",lv,", ",mv,")})
    assert "balance_without_lv_bills" in set(tables["findings"]["code"])


def test_total_rows_are_not_counted_twice(honduras):
    more = "Residencial,,lv,6668.11,0.7933,0.7505\nGeneral,Total,lv,5065.92,,\nGran Total,,lv,17071.16,,\n"
    tables = honduras({"categories.csv": CATEGORIES + more, "technical_losses.csv": LOSSES + "TOTAL,lv,3311.8,207\n"})
    assert_published(tables)
    assert tables["findings"]["code"].isin(["balance_total_row", "rows_skipped"]).sum() == 4


def test_a_negative_remainder_is_a_finding(honduras):
    tables = honduras(non_technical_mwh=None, input_mwh=20000, input_mw=900)
    assert tables["balance"].set_index("item").at["non_technical", "mwh"] == pytest.approx(20000 - 3311.80 - 17071.16)
    assert {"non_technical_negative", "non_technical_power_negative"} <= codes(tables)


@pytest.mark.parametrize(
    ("files", "changes", "code"),
    [
        ({}, {"hours": None}, "balance_key_missing"),
        ({}, {"non_technical_mwh": 7_396_000}, "balance_nothing_left"),
        ({}, {"period": "April"}, "study_bad_value"),
        ({}, {"period": "2025-13"}, "study_bad_value"),
        ({}, {"feeder_results": "mv_feeders.csv"}, "audit_hours_missing"),
        ({"categories.csv": CATEGORIES + "General,0-150,lv,1,0.5,0.5\n"}, {}, "balance_row_twice"),
        ({"categories.csv": "category,level,mwh\nA,lv,0\n"}, {}, "balance_table_empty"),
        ({"technical_losses.csv": LOSSES + "Fuses,lv,,1\n"}, {}, "balance_loss_without_energy"),
        ({"u.csv": "id,mva\nT,900\n"}, {"substation_transformers": "u.csv"}, "balance_substation_twice"),
    ],
)
def test_bad_input_is_refused(honduras, files, changes, code):
    assert refusal(honduras, files, **changes) == {code}


def test_a_month_typed_as_a_day_is_noticed(honduras):
    assert "balance_energy_over_peak" in codes(honduras(input_mwh=703867.04))


@pytest.mark.parametrize("seed", range(5))
def test_the_cumulative_factors_carry_the_bills_up_to_the_supply(seed):
    rng = np.random.default_rng(seed)
    losses = pd.DataFrame({"item": list("abcd"), "level": ["substation", "mv", "lv", "lv"]})
    losses = losses.assign(mwh=rng.uniform(1, 30, 4), mw=rng.uniform(0.1, 2, 4))
    categories = pd.DataFrame({"category": list("ppqr"), "block": list("1234"), "level": ["lv", "lv", "lv", "mv"]})
    categories = categories.assign(mwh=rng.uniform(50, 200, 4), load_factor=0.6, simultaneity=rng.uniform(0.5, 1, 4))
    supply = Supply(24, 900, 60, *rng.uniform(0, 20, 2))
    tables = draw_balance(supply, losses, categories, 80 if seed % 2 else None)
    billed = tables["balance"].set_index("item").loc[["mv_billed", "lv_billed"], ["mwh", "mw"]].to_numpy()
    factors = tables["loss_factors"][["energy_cumulative", "power_cumulative"]].to_numpy()
    np.testing.assert_allclose((billed * factors).sum(axis=0), supply.input + supply.generation)
    shuffled = draw_balance(supply, losses[::-1], categories[::-1], 80 if seed % 2 else None)
    pd.testing.assert_frame_equal(shuffled["loss_factors"], tables["loss_factors"])


def test_a_category_s_row_that_is_not_the_sum_of_its_blocks_is_questioned(honduras):
    found = honduras({"categories.csv": CATEGORIES + "Residencial,,lv,6868.11,0.7933,0.7505\n"})["findings"]
    assert "add up to 6,668.11 MWh" in found.set_index("code").at["balance_row_beside_blocks", "message"]
