"""The effect of the keys of `[balance]`, on figures small enough to work by hand."""

import pytest

import gridloss
from tests import studies

TYPED = "[balance]\nhours = 10\ninput_mwh = 1000\ninput_mw = 200\n"
FILES = {
    "categories": "category,level,mwh,load_factor,simultaneity\nHomes,lv,600,0.6,1\nMills,mv,200,0.8,0.8\n",
    "technical_losses": "item,level,mwh,mw\nLines,mv,40,10\nDrops,lv,30,8\n",
}


def typed(folder, text, **files):
    for key, rows in files.items():
        (folder / f"{key}.csv").write_text(rows)
        text += f'{key} = "{key}.csv"\n'
    (folder / "study.toml").write_text(text)
    return gridloss.run(folder / "study.toml").tables


@pytest.mark.parametrize(("keys", "loss_factor"), [("", 0.3 * 0.5 + 0.7 * 0.5**2), ("loss_factor = 0.4\n", 0.4)])
def test_a_substations_peak_loss_becomes_energy_by_the_loss_factor(tmp_path, keys, loss_factor):
    """1,000 MWh in 10 hours, with a peak of 200 MW, is a load factor of 0.5."""
    units = "id,mva,no_load_kw,load_loss_kw\nT1,250,100,900\n"
    tables = typed(tmp_path, TYPED + keys, substation_transformers=units, **FILES)
    load_loss_mw = 0.9 * (200 / 0.92 / 250) ** 2
    row = tables["balance"].set_index("item").loc["substation_losses"]
    assert row["mw"] == pytest.approx(0.1 + load_loss_mw)
    assert row["mwh"] == pytest.approx(10 * (0.1 + loss_factor * load_loss_mw))


def test_generation_adds_to_the_supply(tmp_path):
    tables = typed(tmp_path, TYPED + "generation_mwh = 100\ngeneration_mw = 25\n", **FILES)
    amounts = tables["balance"].set_index("item")[["mwh", "mw"]]
    assert amounts.loc["mv_input"].tolist() == pytest.approx([1100, 225])
    assert amounts.loc["non_technical"].tolist() == pytest.approx([1100 - 70 - 800, 225 - 18 - 120])
    losses = tables["balance_losses"].set_index("item")
    assert losses.loc["mv_input", ["mwh", "mw"]].tolist() == pytest.approx([1100, 225])
    assert losses.loc["technical", ["energy_pct", "power_pct"]].tolist() == pytest.approx([7000 / 1100, 1800 / 225])
    factors = tables["loss_factors"].set_index("level")
    assert factors["energy"].to_dict() == pytest.approx({"mv": 1100 / 1060, "lv": 860 / 600})
    assert factors["power"].to_dict() == pytest.approx({"mv": 225 / 215, "lv": 195 / 100})
    assert factors.at["lv", "energy_cumulative"] == pytest.approx(1100 / 1060 * 860 / 600)
    assert factors.at["lv", "power_cumulative"] == pytest.approx(225 / 215 * 195 / 100)


@pytest.mark.parametrize(("keys", "feeders"), [("", ["C"]), ("plausible_loss_pct = 10\n", ["B", "C"])])
def test_the_audits_limit(tmp_path, keys, feeders):
    results = "feeder,peak_mw,energy_mwh,loss_mwh\nA,2,1000,99.1\nB,2,1000,249.1\nC,2,1000,250.9\n"
    audit = typed(tmp_path, "[balance]\nfeeder_results_hours = 720\n" + keys, feeder_results=results)["audit"]
    assert audit["feeder"].tolist() == feeders
    assert audit[["check", "value"]].iloc[-1].tolist() == ["energy_share", pytest.approx(25.09)]


@pytest.mark.parametrize(
    ("blocks", "kwh"),
    [("[100, 200]", {"0-100": 160, "100-200": 101, ">200": 700}), ("[650.5]", {"0-650.5": 261, ">650.5": 700})],
)
def test_blocks_include_their_upper_limit(tmp_path, blocks, kwh):
    tables = studies.two_buses()
    tables["transformers"] = {"id": ["t"], "from_node": "b", "to_node": "c", "kva": 15}
    tables["customers"] = {"id": list("wxyz"), "node": "c", "class": "residential", "kwh_03": [60, 100, 101, 700]}
    text = f"[period]\nstart = 2023-03-01\nend = 2023-03-31\n[balance]\nblocks = {blocks}\n"
    found = studies.run(tmp_path, tables, text).tables["balance_categories"]
    assert (1000 * found.set_index("block")["mwh"]).to_dict() == pytest.approx(kwh)
