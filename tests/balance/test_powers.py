"""Where the balance's powers and its categories' factors come from."""

import pandas as pd
import pytest

import gridloss
from tests.balance.test_typed import CATEGORIES
from tests.quality.town import EVENING, study, town, with_head

# Table 4 of the Honduran study: FC and FSE.
PUBLISHED = {"lv: Residencial": [0.7933, 0.7505], "lv: General": [0.6331, 0.9354]}
FACTORS = ["load_factor", "simultaneity"]


def test_a_categorys_own_row_gives_it_the_published_factors(honduras):
    own_rows = "Residencial,,lv,6668.11,0.7933,0.7505\nGeneral,,lv,5065.92,0.6331,0.9354\n"
    rows = honduras({"categories.csv": CATEGORIES + own_rows})["balance"].set_index("item")
    for item, factors in PUBLISHED.items():
        assert rows.loc[item, FACTORS].tolist() == pytest.approx(factors, abs=1e-4)


def test_from_its_blocks_alone_they_are_near_and_give_back_its_demand(honduras):
    rows = honduras()["balance"].set_index("item")
    for item, factors in PUBLISHED.items():
        row = rows.loc[item]
        assert row[FACTORS].tolist() == pytest.approx(factors, rel=0.007)
        assert row["mwh"] / (row["load_factor"] * 24) * row["simultaneity"] == pytest.approx(row["mw"])


def test_from_curves_they_are_those_of_the_blocks_added_hour_by_hour():
    tables = town()
    morning = tables["curves"].assign(curve="early", mean=list(EVENING[::-1]) * 3)
    tables["curves"] = pd.concat([tables["curves"], morning])
    tables["customers"].loc[:29, ["curve", "kwh"]] = "early", 1200
    rows = gridloss.run(study(tables, balance={})).tables["balance"].set_index("item")
    together = 1200 * EVENING[::-1] + 3650 * EVENING
    assert rows.at["lv: unclassified", "load_factor"] == pytest.approx(together.mean() / together.max())


def test_powers_that_nobody_measured_are_marked_wherever_they_stand(tmp_path):
    tables = town() | {"head_energy": pd.DataFrame({"month": [4], "kwh": 20_000})}
    keys = {"period": {"start": "2023-04-01", "end": "2023-04-30"}, "balance": {"period": "peak_day"}}
    result = gridloss.run(study(tables, **keys))
    assert result.tables["balance_period"].loc[0, ["power_from", "peak_days"]].tolist() == ["curves", 30]
    message = result.tables["findings"].set_index("code").at["balance_power_not_measured", "message"]
    assert "30 modelled days have that same peak" in message
    labels = {figure.key: figure.label.en for figure in result.figures}
    assert ("from curves" in labels["fpp_lv"], "from curves" in labels["fpe_lv"]) == (True, False)
    result.write(tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "At the peak, from curves" in page
    assert "That peak is modelled" in page
    inventory = result.tables["inventory"].set_index("quantity")["value"]
    assert inventory[["measured_hours", "energy_months"]].tolist() == [0, 1]


def test_a_measured_peak_is_not():
    tables = gridloss.run(study(with_head(town(), days=2), balance={})).tables
    assert tables["balance_period"].at[0, "power_from"] == "measured"
    assert "balance_power_not_measured" not in set(tables["findings"]["code"])
