"""NTCO 2026, article 4-2: a feeder that hangs from another company's is one system with it.

The heads' readings and the expected losses are pandapower's, on the two feeders drawn as one.
"""

import numpy as np
import pandapower as pp
import pandas as pd
import pytest

import gridloss
from gridloss.findings import InputError
from tests.fr.cases import codes, real_records

TIME = pd.date_range("2025-03-01 08:00", periods=6, freq="h")
OWN_KVA = np.array([900, 1200, 700, 1500, 1100, 800]) * (1 + 0.3j)
THEIRS_KVA = np.array([600 + 300j, 200 + 20j, 900 + 200j, 300 + 150j, 500 + 50j, 750 + 100j])
OUTPUT_KW = np.array([100.0, 400, 800, 1000, 600, 300])


@pytest.fixture(scope="module")
def truth():
    net = pp.create_empty_network()
    buses = pp.create_buses(net, 3, 13.2)
    pp.create_ext_grid(net, buses[0], vm_pu=1.02)
    pp.create_lines_from_parameters(net, [0, 1], [1, 2], [5, 8], 0.5, 0.4, 0, 0.2)
    pp.create_loads(net, [1, 2], 0)
    pp.create_sgen(net, 2, 0)
    rows = []
    for own, theirs, output in zip(OWN_KVA / 1000, THEIRS_KVA / 1000, OUTPUT_KW / 1000, strict=True):
        net.load[["p_mw", "q_mvar"]] = [[own.real, own.imag], [theirs.real, theirs.imag]]
        losses = []
        for net.sgen["p_mw"] in (0.0, output):
            pp.runpp(net, numba=False, tolerance_mva=1e-10)
            losses.append(1000 * net.res_line["pl_mw"].sum())
        for line, feeder in enumerate("AB"):
            powers = 1000 * net.res_line.loc[line, ["p_from_mw", "q_from_mvar"]]
            rows.append((feeder, *powers, net.res_bus["vm_pu"][line], *losses))
    table = pd.DataFrame(rows, columns=["feeder", "p_kw", "q_kvar", "v_pu", "without", "with"])
    return table.assign(time=TIME.repeat(2))


def study(truth, downstream, kv=13.2, **fr):
    """Each company has drawn its own feeder, and A has a transformer that stands for B."""
    network = {
        "sources": {"id": ["A", "B"], "kv": [13.2, kv], "node": ["a0", "b0"]},
        "conductors": {"id": ["c"], "r_ohm_km": 0.5, "x_ohm_km": 0.4, "c_nf_km": 0},
        "lines": {
            "id": ["LA", "LB"],
            "conductor": "c",
            "from_node": ["a0", "b0"],
            "to_node": ["a1", "b1"],
            "length_m": [5000, 8000],
        },
        "transformers": {
            "id": ["TA", "TB", "Venta"],
            "kva": 2000,
            "from_node": ["a1", "b1", "a0"],
            "to_node": ["x", "y", "z"],
            "connection": "dyn",
            "kv_lv": 0.4,
        },
        "generators": {"id": ["Sol"], "node": "b1", "kw": 1000, "pmgd": True},
    }
    measurements = {
        "head": truth.drop(columns=["without", "with"]),
        "generation": pd.DataFrame({"time": TIME, "generator": "Sol", "p_kw": OUTPUT_KW}),
    }
    return {
        "network": {name: pd.DataFrame(layer) for name, layer in network.items()},
        "measurements": measurements,
        "fr": {"rules": "2026", "downstream": downstream, **fr},
    }


LINK = {"B": {"node": "a1", "feeder": "A", "replaces": "Venta"}}


def test_one_matrix_has_the_losses_of_both_and_settles_the_downstream_plant(truth):
    result = gridloss.run(study(truth, LINK, apply={}))
    records, expected = real_records(result), truth.query("feeder == 'A'")
    assert set(result.tables["fr_windows"]["feeder"]) == {"A"}
    assert list(records["loss_without_kw"]) == pytest.approx(list(expected["without"]), abs=1e-3)
    assert list(records["loss_with_kw"]) == pytest.approx(list(expected["with"]), abs=1e-3)
    loads = result.tables["fr_loads"].set_index("node")["load_kw"].to_dict()
    assert loads == pytest.approx({"a1": OWN_KVA.real.mean(), "b1": THEIRS_KVA.real.mean()}, abs=0.01)
    referred = OUTPUT_KW.sum() + (expected["without"] - expected["with"]).sum()
    assert result.tables["fr_referred"]["referred_kwh"].sum() == pytest.approx(referred, abs=0.01)
    assert list(result.tables["fr_series"].query("origin == 'boundary'")["id"].unique()) == ["B"]

    # In every created record, the two companies share the load as they do in the real ones.
    created = result.tables["fr_records"].query("record == 'created'")["record_id"]
    terms = result.tables["fr_load_factors"].merge(result.tables["fr_load_weights"]).eval("kw = p_kw * factor_p")
    by_node = terms.pivot_table("kw", "record_id", "node", "sum").loc[created]
    assert (by_node["b1"] / by_node["a1"]).to_numpy() == pytest.approx(loads["b1"] / loads["a1"])

    stored = study(truth, LINK, calculate=False, published=result.tables["fr_windows"], apply={})
    assert gridloss.run(stored).tables["fr_referred"]["referred_kwh"].sum() == pytest.approx(referred, abs=0.01)


def test_an_hour_that_the_downstream_company_lacks_or_excludes_is_left_out(truth):
    keys = study(truth.drop(index=1), LINK)
    keys["measurements"]["exclusions"] = pd.DataFrame({"feeder": ["B"], "start": TIME[3], "end": TIME[4]})
    result = gridloss.run(keys)
    assert list(real_records(result)["time"]) == list(TIME.delete([0, 3]))
    assert "fr_hours_missing" in codes(result)


@pytest.mark.parametrize(
    ("downstream", "kv", "code"),
    [
        ({"B": {"node": "a9"}}, 13.2, "fr_unknown_name"),
        ({"B": {"node": "a1", "replaces": "venta"}}, 13.2, "fr_unknown_name"),
        ({"B": {"node": "a1"}, "A": {"node": "b1"}}, 13.2, "fr_downstream_circle"),
        (LINK, 15, "fr_downstream_mismatch"),
    ],
)
def test_a_link_that_cannot_be_made_is_refused(truth, downstream, kv, code):
    with pytest.raises(InputError) as refused:
        gridloss.run(study(truth, downstream, kv))
    assert code in {finding.code for finding in refused.value.findings}


def test_a_transformer_at_the_boundary_that_could_supply_the_other_feeder_is_doubted(truth):
    for kva, doubted in ((2000, True), (100, False)):
        keys = study(truth, {"B": {"node": "a1", "feeder": "A"}})
        keys["network"]["transformers"].loc[0, "kva"] = kva
        assert ("fr_load_at_boundary" in codes(gridloss.run(keys))) == doubted
