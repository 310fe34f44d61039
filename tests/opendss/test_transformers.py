"""Connections, banks and parallels from layers, against the same circuits written by hand for OpenDSS.

Each is a feeder: a line from s to a, where a load on one phase unbalances it, the transformers from a to b, and a line
to the loads at c.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import gridloss
from tests.opendss.circuit import engine
from tests.opendss.exported import feeders_of, metered
from tests.studies import codes, run, write_study

CONDUCTORS = pd.DataFrame(
    [("mv", 0.5, 0.4, 0.9, 1.5, 200), ("lv", 0.3, 0.1, 0.9, 0.3, 300), ("thin", 0.8, 0.45, 1.2, 1.6, 100)],
    columns=["id", "r_ohm_km", "x_ohm_km", "r0_ohm_km", "x0_ohm_km", "max_a"],
).assign(c_nf_km=0)
STIFF = "r1=0 r0=0 x1=1e-6 x0=1e-6"
LN = 13.2 / 3**0.5


class Case(NamedTuple):
    """`loads` are the phases in the layers, the conductors in OpenDSS, and the kW."""

    transformers: list[dict]
    dss: str
    loads: list[tuple[str, str, float]]
    lines: tuple[dict, ...] = ()
    source: dict = {}  # noqa: RUF012
    source_dss: str = STIFF
    lv_phases: str = "ABC"


def row(id, kva, kv_lv, x_pct=4, **columns):
    """It loses 0.4 % at no load, and 1.5 % more at its rating."""
    return {
        "id": id,
        "kva": kva,
        "kv_lv": kv_lv,
        "no_load_w": 4 * kva,
        "load_loss_w": 15 * kva,
        "x_pct": x_pct,
    } | columns


def three(name, kva, kv, conns, more="", buses="a b"):
    ratings = f"kvas=[{kva} {kva}] kvs=[13.2 {kv}] %loadloss=1.5 %noloadloss=0.4 xhl=4"
    return f"new transformer.{name} buses=[{buses}] conns=[{conns}] {ratings} {more}\n"


def one(name, kva, hv, lv, kv, x=4):
    kv_hv = LN if set(hv) & set("04") else 13.2
    ratings = f"kvas=[{kva} {kva}] kvs=[{kv_hv} {kv}] %loadloss=1.5 %noloadloss=0.4 xhl={x}"
    return f"new transformer.{name} phases=1 buses=[a.{hv} b.{lv}] {ratings}\n"


def tapped(name, kva, hv, first, second, x=4):
    kv_hv = LN if set(hv) & set("04") else 13.2
    ratings = f"kvas=[{kva} {kva} {kva}] kvs=[{kv_hv} 0.12 0.12] %rs=[0.75 1.5 1.5] %noloadloss=0.4"
    leakage = f"xhl={1.2 * x} xht={1.2 * x} xlt={0.8 * x}"
    return f"new transformer.{name} phases=1 windings=3 buses=[a.{hv} b.{first}.0 b.0.{second}] {ratings} {leakage}\n"


WYE = [("A", "1.0", 30), ("B", "2.0", 10), ("C", "3.0", 18)]
DELTA = [("AB", "1.2", 25), ("BC", "2.3", 8), ("AC", "3.1", 14)]
ON_BC = [("B", "2.0", 9), ("C", "3.0", 4), ("AB", "1.2", 7), ("A", "1.3", 5)]
ON_AC = [("A", "1.0", 9), ("C", "3.0", 4), ("BC", "2.3", 7), ("AC", "1.3", 5)]
LEGS = [("A", "1.0", 14), ("B", "2.0", 6)]
CASES = {
    "dyn11": Case([row("T", 75, 0.38, connection="Dyn11")], three("T", 75, 0.38, "delta wye", "leadlag=lead"), WYE),
    "dyn5": Case(
        [row("T", 75, 0.38, connection="dyn", clock=5)],
        "".join(one(f"T_{k}", 25, hv, f"{k}.0", 0.38 / 3**0.5) for k, hv in ((1, "2.1"), (2, "3.2"), (3, "1.3"))),
        WYE,
    ),
    "magnetising": Case(
        [row("T", 75, 0.38, i0_pct=np.hypot(0.4, 3))], three("T", 75, 0.38, "delta wye", "%imag=3"), WYE
    ),
    "dd": Case([row("T", 75, 0.22, connection="Dd0")], three("T", 75, 0.22, "delta delta"), DELTA),
    "dd_one_letter": Case(
        [row("T", 75, 0.22, connection="dd")], three("T", 75, 0.22, "delta delta"), [("A", "1.2", 20), ("C", "3.1", 9)]
    ),
    "yd": Case([row("T", 75, 0.22, connection="Yd1")], three("T", 75, 0.22, "wye delta", buses="a.1.2.3.4 b"), DELTA),
    # The second is left energised, with a neutral of its own.
    "two_yd": Case(
        [row("T", 75, 0.22, connection="yd"), row("U", 45, 0.48, connection="yd")],
        three("T", 75, 0.22, "wye delta", buses="a.1.2.3.4 b") + three("U", 45, 0.48, "wye delta", buses="a.1.2.3.5 d"),
        DELTA,
    ),
    # The network's zero-sequence impedance is twice the transformer's.
    "ynd": Case([row("T", 2000, 0.48, connection="YNd1")], three("T", 2000, 0.48, "wye delta"), DELTA),
    "dd_tapped": Case(
        [row("T", 75, 0.24, connection="dd", centre_tap="BC")],
        one("T_1", 25, "1.2", "1.2", 0.24) + tapped("T_2", 25, "2.3", 2, 3) + one("T_3", 25, "3.1", "3.1", 0.24),
        ON_BC,
    ),
    "open_tapped_on_ca": Case(
        [row("T", 50, 0.24, connection="open_wye", phases="AB", centre_tap="CA")],
        tapped("T_1", 25, "1.0", 3, 1) + one("T_2", 25, "2.0", "1.2", 0.24),
        ON_AC,
    ),
    "open_delta_units": Case(
        [row("T", 50, 0.22, phases="AB", connection="single"), row("U", 25, 0.22, phases="BC", connection="single")],
        one("T_1", 50, "1.2", "1.2", 0.22) + one("T_2", 25, "2.3", "2.3", 0.22),
        DELTA,
    ),
    "open_units_placed": Case(
        [
            row("T", 50, 0.24, phases="B", connection="split", lv_phases="BC"),
            row("U", 15, 0.24, phases="C", connection="single", lv_phases="AB"),
        ],
        tapped("T_1", 50, "2.0", 2, 3) + one("T_2", 15, "3.0", "1.2", 0.24),
        ON_BC,
    ),
    **{
        f"closed_units_{connection}": Case(
            [
                row("T", 50, 0.24, 2, phases="B", connection="split", lv_phases="AC"),
                row("U", 25, 0.24, phases="A", connection=connection, lv_phases="BC"),
                row("V", 15, 0.24, 3, phases="C", connection=connection, lv_phases="AB"),
            ],
            tapped("T_1", 50, f"2.{star}", 3, 1, 2)
            + one("T_2", 25, f"1.{star}", "2.3", 0.24)
            + one("T_3", 15, f"3.{star}", "1.2", 0.24, 3),
            ON_AC,
        )
        for connection, star in (("yd", 4), ("ynd", 0))
    },
    "parallel": Case(
        [row("T", 75, 0.38), row("U", 30, 0.38, 2)],
        three("T", 75, 0.38, "delta wye") + three("U", 30, 0.38, "delta wye", "xhl=2"),
        WYE,
    ),
    "parallel_taps": Case(
        [row("T", 75, 0.38), row("U", 30, 0.38, 2, tap=1.025)],
        three("T", 75, 0.38, "delta wye") + three("U", 30, 0.38 * 1.025, "delta wye", "xhl=2"),
        WYE,
    ),
    "parallel_delta_taps": Case(
        [row("T", 75, 0.22, connection="dd"), row("U", 30, 0.22, 2, connection="dd", tap=0.975)],
        three("T", 75, 0.22, "delta delta") + three("U", 30, 0.22 * 0.975, "delta delta", "xhl=2"),
        DELTA,
    ),
    "parallel_split": Case(
        [row("T", 25, 0.24, phases="B", connection="split"), row("U", 15, 0.24, 2, phases="B", connection="split")],
        tapped("T", 25, "2.0", 1, 2) + tapped("U", 15, "2.0", 1, 2, 2),
        LEGS,
        lv_phases="AB",
    ),
    "parallel_lines": Case(
        [row("T", 75, 0.38)],
        three("T", 75, 0.38, "delta wye")
        + "new line.second bus1=s bus2=a linecode=thin length=3 units=km\n"
        + f"new line.third phases=1 bus1=s.1 bus2=a.1 rmatrix=[{2.8 / 3}] xmatrix=[{2.5 / 3}] cmatrix=[0] length=5\n",
        WYE,
        lines=({"id": "second", "length_m": 3000}, {"id": "third", "length_m": 5000, "phases": "A"}),
    ),
    "source": Case(
        [row("T", 75, 0.38)],
        three("T", 75, 0.38, "delta wye"),
        WYE,
        source={"r1_ohm": 1, "x1_ohm": 6, "r0_ohm": 2, "x0_ohm": 9},
        source_dss="r1=1 x1=6 r0=2 x0=9",
    ),
}


def layers(cases):
    rows = {name: [] for name in ("sources", "lines", "transformers", "customers")}
    for name, case in cases.items():

        def branch(start, end, columns, name=name):
            return columns | {"id": f"{name}/{columns['id']}", "from_node": name + start, "to_node": name + end}

        rows["sources"].append({"id": name, "kv": 13.2, "node": f"{name}s"} | case.source)
        rows["lines"].append(branch("s", "a", {"id": "mv", "conductor": "mv", "level": "mv", "length_m": 4000}))
        rows["lines"].append(branch("b", "c", {"id": "lv", "conductor": "lv", "level": "lv", "length_m": 30}))
        rows["lines"] += [branch("a", "s", line | {"conductor": "thin", "level": "mv"}) for line in case.lines]
        rows["transformers"] += [branch("a", "b", unit) for unit in case.transformers]
        loads = [("a", "mv", "A", 200), *(("c", "lv", phases, kw) for phases, _, kw in case.loads)]
        rows["customers"] += [
            {"node": name + node, "level": level, "phases": phases, "kwh": kw * 8760, "curve": "flat"}
            for node, level, phases, kw in loads
        ]
    tables = {name: pd.DataFrame(listed) for name, listed in rows.items()}
    return tables | {"conductors": CONDUCTORS, "customers": tables["customers"].assign(power_factor=0.9)}


@cache
def in_opendss(name):
    """The head's kVA, and each element's kW lost and loading. A bank's units are T_1, T_2 and T_3."""
    case, dss = CASES[name], engine()
    text = ["clear", "set defaultbasefrequency=60", f"new circuit.c bus1=s basekv=13.2 {case.source_dss}"]
    for wire in CONDUCTORS.itertuples():
        ohm = f"r1={wire.r_ohm_km} x1={wire.x_ohm_km} r0={wire.r0_ohm_km} x0={wire.x0_ohm_km}"
        text.append(f"new linecode.{wire.id} {ohm} c1=0 c0=0 units=km")
    text += ["new line.mv bus1=s bus2=a linecode=mv length=4 units=km", case.dss]
    if case.lv_phases == "ABC":
        text.append("new line.lv bus1=b bus2=c linecode=lv length=0.03 units=km")
    else:
        ohm = f"rmatrix=[0.5 | 0.2 0.5] xmatrix=[{0.5 / 3} | {0.2 / 3} {0.5 / 3}] cmatrix=[0 | 0 0]"
        text.append(f"new line.lv phases=2 bus1=b.1.2 bus2=c.1.2 {ohm} length=0.03")
    loads = [("a.1.0", LN, 200), *((f"c.{conductors}", 0.22, kw) for _, conductors, kw in case.loads)]
    for number, (bus, kv, kw) in enumerate(loads):
        text.append(f"new load.l{number} phases=1 bus1={bus} kv={kv} kw={kw} pf=0.9 vminpu=0.2 vlowpu=0.1 vmaxpu=4")
    dss("\n".join([*text, "set maxiterations=500 tolerance=1e-7", "solve"]))
    assert dss.Solution.Converged()
    kw, delivered = {}, {}
    for element in dss.PDElements.AllNames():
        dss.Circuit.SetActiveElement(element)
        own = element.split(".")[1].split("_")[0]
        kw[own] = kw.get(own, 0) + dss.CktElement.Losses()[0] / 1000
        powers = np.array(dss.CktElement.Powers()).view(complex)
        delivered[own] = abs(powers[dss.CktElement.NumConductors() :].sum())
    return -complex(*dss.Circuit.TotalPower()), kw, delivered


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_study(tmp_path_factory.mktemp("study"), layers(CASES))


@pytest.fixture(scope="module")
def result(study):
    return gridloss.run(study)


@pytest.fixture(scope="module")
def feeders(study):
    return feeders_of(study)


def elements_of(result, name):
    both = pd.concat([result.layers[layer] for layer in ("lines", "transformers")])
    own = both[both["feeder"] == name]
    return own.set_index(own["id"].str.split("/").str[1].str.lower())


@pytest.mark.parametrize("name", CASES)
def test_each_element_loses_what_opendss_says(result, name):
    head, kw, _ = in_opendss(name)
    assert (elements_of(result, name)["loss_kwh"] / 24).to_dict() == pytest.approx(kw, rel=2e-3)
    hour = result.tables["hourly"].query("feeder == @name").iloc[0]
    assert hour["loss_kw"] == pytest.approx(sum(kw.values()), rel=5e-4)
    assert complex(hour["head_kw"], hour["head_kvar"]) == pytest.approx(head, rel=2e-5)


@pytest.mark.parametrize("name", ["parallel", "parallel_taps", "parallel_split"])
def test_each_transformer_in_parallel_has_its_own_loading(result, name):
    ours, delivered = elements_of(result, name).loc[["t", "u"]], in_opendss(name)[2]
    expected = [100 * delivered[unit] / kva for unit, kva in ours["kva"].items()]
    # Ours includes the power of the core, which stands on the secondary.
    assert ours["loading_max_pct"].tolist() == pytest.approx(expected, abs=0.6)


def test_no_secondary_is_far_from_its_nominal_voltage(result):
    lines = result.layers["lines"]
    assert lines["v_min_pu"].min() > 0.88
    assert lines["v_max_pu"].max() < 1.04
    assert not codes(result) & {"phase_not_supplied", "parallel_opened", "unbalance_ignored"}


@pytest.mark.parametrize("name", CASES)
def test_the_export_is_the_same_circuit(feeders, tmp_path, name):
    registers = metered(feeders[name], tmp_path)
    assert registers["Zone Losses kWh"] == pytest.approx(24 * sum(in_opendss(name)[1].values()), rel=1e-3)


def test_the_export_keeps_a_measured_voltage_after_the_source_s_impedance(tmp_path):
    head = {"time": pd.date_range("2023-03-01", periods=24, freq="h"), "p_kw": 400, "v_pu": 1.02}
    tables = layers({"source": CASES["source"]}) | {"head": head}
    tables["customers"].loc[0, "phases"] = "ABC"
    study = write_study(tmp_path / "study", tables)
    registers = metered(feeders_of(study)["source"], tmp_path / "dss")
    assert registers["Zone Losses kWh"] == pytest.approx(
        gridloss.run(study).tables["hourly"]["loss_kw"].sum(), rel=1e-3
    )


def test_a_saved_network_gives_the_same_losses(study, result, tmp_path):
    import pandapower as pp

    pp.to_json(gridloss.build_network(study), tmp_path / "net.json")
    again = run(tmp_path, {}, network='path = "net.json"')
    pd.testing.assert_frame_equal(again.tables["losses"], result.tables["losses"], rtol=1e-6)
