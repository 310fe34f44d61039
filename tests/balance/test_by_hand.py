"""The figures of a balance and of its audit, on tables small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.balance import Supply, audit_feeders, draw_balance, totals_by_voltage
from tests import studies
from tests.balance.test_settings import FILES, TYPED, typed
from tests.zones import studies as zones
from tests.zones.test_settings import HALF, OHM, two_homes

SOUND = {"feeder": "F", "peak_mw": 8.001, "energy_mwh": 4000.001, "loss_mw": 0.401, "loss_mwh": 200.001}
PLANTS = {"generation_mw": 2.001, "generation_mwh": 1000.001}


def test_categories_keep_their_order_and_take_their_factors_from_their_blocks():
    categories = pd.DataFrame(
        [
            ("Shops", "all", "lv", 100, 0.5, 0.9),
            ("Homes", "small", "lv", 200, 0.4, 1),
            ("Homes", "large", "lv", 300, 0.6, 1),
            ("Farms", None, "lv", 1, 0.5, 1),
            ("Pumps", None, "lv", 0, np.nan, np.nan),
        ],
        columns=["category", "block", "level", "mwh", "load_factor", "simultaneity"],
    )
    losses = pd.DataFrame({"item": list("STU"), "level": ["substation", "mv", "lv"], "mwh": 20, "mw": 5})
    tables = draw_balance(Supply(10, 1000, 200), losses, categories)
    rows = tables["balance"].query("kind in ['category', 'block']").set_index("item")
    assert list(rows["mw"].round(9).items()) == [
        ("lv: Shops", 18),
        ("lv: Shops: all", 18),
        ("lv: Homes", 100),
        ("lv: Homes: small", 50),
        ("lv: Homes: large", 50),
        ("lv: Farms", 0.2),
        ("lv: Pumps", 0),
    ]
    assert rows["load_factor"][["lv: Shops", "lv: Homes"]].tolist() == pytest.approx([0.5, 50 / (50 + 50)])
    assert tables["balance_losses"].set_index("item").loc["mv_input", ["mwh", "mw"]].tolist() == [980, 195]


def test_a_months_losses_are_shares_of_what_enters_the_feeders(tmp_path):
    """The substations lose 25 % of what they deliver, so 800 of the 1,000 MWh enter the feeders."""
    losses = "item,level,mwh,mw,month_mwh\nUnits,substation,,,5000\nLines,mv,,,1000\nDrops,lv,30,,\n"
    keys = TYPED + "month_input_mwh = 20000\nloss_factor = 0.4\n"
    rows = typed(tmp_path, keys, **FILES | {"technical_losses": losses})["balance_losses"].set_index("item")
    assert rows["mwh"][["Units", "Lines"]].tolist() == pytest.approx([200, 40])
    assert rows["mw"][["Units", "Lines", "Drops"]].tolist() == pytest.approx([40, 40 / 4, 30 / 4])


def test_without_a_loss_factor_the_zones_give_the_years_mean_loss(tmp_path):
    files = FILES | {"technical_losses": "item,level,mwh,mw\nLines,mv,40,10\n"}
    for key, rows in files.items():
        (tmp_path / f"{key}.csv").write_text(rows)
    balance = {"hours": 10, "input_mwh": 1000, "input_mw": 200} | {key: f"{key}.csv" for key in files}
    result = zones.run(tmp_path, two_homes(), HALF | {"method": "cell"}, balance=balance)
    mwh = result.tables["balance_losses"].set_index("item")["mwh"]
    assert mwh["lv_lines"] == pytest.approx(100**2 * OHM / 1e6 * 0.325 * 10)
    assert mwh["meters"] == pytest.approx(2 * 3 / 1e6 * 10)


@pytest.mark.parametrize(("mva", "overloaded"), [(182, []), (180, ["T1"])])
def test_a_substation_loaded_over_120_per_cent_is_named(tmp_path, mva, overloaded):
    """200 MW at a power factor of 0.92 are 119.4 % of 182 MVA, and 120.8 % of 180."""
    findings = typed(tmp_path, TYPED, substation_transformers=f"id,mva\nT1,{mva}\n", **FILES)["findings"]
    assert findings.query("code == 'balance_substation_overloaded'")["id"].tolist() == overloaded


def test_units_in_parallel_share_a_feeder_by_rating_and_a_unit_that_names_none_takes_the_rest(tmp_path):
    tables = studies.two_buses()
    tables["sources"] = {"id": ["F", "G"], "kv": 10.0, "node": ["a", "c"]}
    tables["lines"] |= {"id": ["l", "m"], "from_node": ["a", "c"], "to_node": ["b", "d"]}
    tables["customers"] |= {"id": ["p", "q"], "node": ["b", "d"], "kwh": [1000 * 8760, 300 * 8760]}
    units = "id,mva,no_load_kw,load_loss_kw,feeders\nT1,0.5,1,6,F\nT2,1.5,2,14,F\nT3,0.6,1,7,\n"
    (tmp_path / "units.csv").write_text(units)
    result = studies.run(tmp_path, tables, studies.DAY + '[balance]\nsubstation_transformers = "units.csv"\n')
    first_kw, second_kw = (kw + studies.two_bus_loss_kw(kw) for kw in (1000, 300))
    loss_kw = 4 + (6 + 14) * (first_kw / 2000) ** 2 + 7 * (second_kw / 600) ** 2
    assert result.tables["balance"].set_index("item").at["substation_losses", "mw"] == pytest.approx(loss_kw / 1000)


@pytest.mark.parametrize(
    ("changes", "check", "value", "limit"),
    [
        ({"energy_mwh": 6000.001}, "load_factor", 6000, 8 * 720),
        ({"loss_mwh": -3.001}, "negative", -3, 0),
        ({"loss_mw": 2.011}, "power_share", 100 * 2.01 / 8, 25),
        (PLANTS | {"lv_loss_mw": 3.001}, "lv_share", 100 * 3 / 10, 25),
        (PLANTS | {"energy_mwh": -50.001, "generation_mwh": 500.001}, "energy_share", 100 * 200 / 500, 25),
        (PLANTS | {"loss_power_pct": 5.041}, "printed_power_pct", 5.04, 100 * 0.401 / 10),
        (PLANTS | {"loss_energy_pct": 5.041}, "printed_energy_pct", 5.04, 100 * 200 / 4000),
    ],
)
def test_a_failed_check_gives_its_value_and_its_limit(changes, check, value, limit):
    audit = audit_feeders(pd.DataFrame([SOUND | changes]), 720)
    assert audit["check"].tolist() == [check]
    assert audit.loc[0, ["value", "limit"]].tolist() == pytest.approx([value, limit], rel=1e-3)


@pytest.mark.parametrize("changes", [{"loss_mw": 1.991}, {"loss_energy_pct": 5.001}, {"loss_energy_pct": 4.001}])
def test_a_loss_just_under_the_limit_and_a_percentage_on_either_base_pass(changes):
    plants = PLANTS if "loss_energy_pct" in changes else {}
    row = SOUND | plants | changes | {"loss_mwh": 200.031}
    assert audit_feeders(pd.DataFrame([row]), 720).empty


def test_figures_that_were_never_rounded_have_no_allowance():
    row = {"feeder": "F", "peak_mw": 10 / 3, "energy_mwh": 2400 + 1 / 3000, "loss_mwh": 100 / 3}
    assert audit_feeders(pd.DataFrame([row]), 720)["check"].tolist() == ["load_factor"]


def test_totals_rise_by_voltage_and_need_only_one_feeder():
    results = pd.DataFrame([SOUND | {"kv": 13.8}, SOUND | {"feeder": "G", "kv": 4.16, "energy_mwh": 0}])
    totals = totals_by_voltage(results)
    assert totals["kv"].tolist() == ["4.16", "13.8", "total"]
    assert totals["loss_power_pct"].tolist() == pytest.approx([100 * 0.401 / 8.001] * 3)
    assert totals["loss_energy_pct"].tolist() == pytest.approx([np.nan, 5, 10], rel=1e-5, nan_ok=True)
    assert totals_by_voltage(results[:1])["peak_mw"].tolist() == [8.001, 8.001]
