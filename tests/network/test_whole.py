"""A reader's tables become a net that is solved as they state it."""

import pandas as pd

from gridloss.findings import Findings
from gridloss.network.build import Modelling
from gridloss.network.whole import from_tables, trace_model


def traced(depth):
    tables = {
        "bus": pd.DataFrame({"name": ["head", "pole", "house"], "vn_kv": [13.2, 13.2, 0.4]}),
        "ext_grid": pd.DataFrame({"name": ["north"], "bus": [0]}),
        "line": pd.DataFrame(
            {"from_bus": [1], "to_bus": [0], "length_km": [2.0], "r_ohm_per_km": [0.5], "x_ohm_per_km": [0.4]}
        ),
        "trafo": pd.DataFrame(
            [{"hv_bus": 1, "lv_bus": 2, "sn_mva": 0.1, "vn_hv_kv": 13.2, "vn_lv_kv": 0.4}],
        ).assign(vk_percent=4.0, vkr_percent=1.0),
        "load": pd.DataFrame({"name": ["mill", "shop"], "bus": [1, 2], "p_mw": [0.1, 0.01], "phases": ["AB", "C"]}),
    }
    return trace_model(from_tables(tables, 50, Findings()), Modelling(depth), Findings())


def test_a_load_keeps_the_connection_that_its_model_states():
    net = traced("lv")
    assert net["load"][["phases", "type", "feeder"]].to_numpy().tolist() == [
        ["AB", "wye", "north"],
        ["C", "wye", "north"],
    ]
    assert net["line"][["from_bus", "to_bus"]].to_numpy().tolist() == [[0, 1]]


def test_a_load_that_a_cut_moves_takes_its_transformer_s_phases():
    assert traced("mv")["load"][["bus", "phases"]].to_numpy().tolist() == [[1, "AB"], [1, "ABC"]]
