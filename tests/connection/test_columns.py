"""What a distributor publishes, under its own headers, reaches the net."""

import gridloss
from gridloss.running.data import StudyData
from tests.studies import two_buses, write_study


def read(folder, **tables):
    return StudyData(gridloss.load_study(write_study(folder, two_buses() | tables)))


def test_a_published_plant_and_source_in_spanish(tmp_path):
    plants = {"Nombre": ["P"], "Nodo": "b", "Potencia instalada (MW)": 3.6, "Potencia autorizada (MW)": 3}
    plants |= {"Estado PMGD": "Con ICC", "Tipo de máquina": "Síncrona"}
    source = {"id": ["F"], "kv": 10, "node": "a", "Scc (MVA)": 120, "X/R": 12, "Icc 1F (A)": 5400}
    data = read(tmp_path, generators=plants, sources=source)
    net = data.feeders()[0].net
    assert net["sgen"][["kw", "installed_kw", "stage", "machine"]].iloc[0].tolist() == [
        3000,
        3600,
        "approved",
        "synchronous",
    ]
    assert net["ext_grid"][["sc_mva", "x_r", "i1_ka"]].iloc[0].tolist() == [120, 12, 5.4]
    assert "energy_missing" not in data.findings.codes()


def test_an_installed_power_alone_is_the_plant_s_power(tmp_path):
    data = read(tmp_path, generators={"id": ["P"], "node": "b", "Potencia instalada (kW)": 3600})
    assert data.feeders()[0].net["sgen"]["kw"].tolist() == [3600]
    assert "energy_missing" in data.findings.codes()
