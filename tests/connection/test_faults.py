"""Fault levels against OpenDSS's fault study and pandapower's short circuits."""

import json

import numpy as np
import opendssdirect as dss
import pandapower as pp
import pandapower.shortcircuit
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.connection.method.case import Grid
from gridloss.analyses.connection.method.faults import Faults
from gridloss.analyses.connection.method.plants import Generator
from gridloss.running.data import StudyData
from tests.studies import DAY, write_study

KV = 13.2


def random_net(folder, seed):
    """Untransposed lines, laterals of one and two phases, and a step-down transformer."""
    random, rows = np.random.default_rng(seed), []
    for pole in range(1, 24):
        above = int(random.integers(max(pole - 3, 0), pole))
        rows.append((f"n{above}", f"n{pole}", "ABC"))
    rows += [("n5", "two", "AC"), ("two", "one", "C"), ("low", "far", "ABC")]
    lines = pd.DataFrame(rows, columns=["from_node", "to_node", "phases"])
    lines = lines.assign(
        id=lines["to_node"], length_m=random.uniform(300, 1500, len(rows)), conductor="1/0 ACSR", structure="flat"
    )
    given = {
        "sources": {"id": ["F"], "kv": KV, "node": "n0", "sc_mva": 150, "x_r": 8, "sc1_mva": 120},
        "lines": lines,
        "structures": {
            "structure": "flat",
            "wire": list("abcn"),
            "x_m": [0, 0.8, 2.1, 1.2],
            "height_m": [9, 9, 9, 7.8],
        },
        "transformers": {
            "id": ["T"],
            "from_node": "n9",
            "to_node": "low",
            "kva": 2000,
            "kv_lv": 4.16,
            "connection": "dyn",
        }
        | {"x_pct": 6, "load_loss_w": 20_000},
        "customers": {"id": ["c"], "node": "far", "level": "mv", "kwh": 1000},
    }
    return StudyData(gridloss.load_study(write_study(folder, given, DAY))).net("mv")


def in_opendss(net, machines):
    """The greatest phase current [kA] of a three-phase and a single-phase fault at each bus."""
    name = net["bus"]["name"]
    commands = [f"clear\nnew circuit.f bus1=n0 basekv={KV} mvasc3=150 mvasc1=120 x1r1=8 x0r0=8"]
    for number, line in enumerate(net["line"].itertuples()):
        phases = ["ABC".index(phase) for phase in line.phases]
        nodes = "".join(f".{phase + 1}" for phase in phases)
        r, x = (
            " | ".join(
                " ".join(map(str, row)) for row in np.array(json.loads(line.z_ohm_per_km)[part])[np.ix_(phases, phases)]
            )
            for part in "rx"
        )
        zeros = " | ".join([" ".join("0" * len(phases))] * len(phases))
        commands.append(
            f"new line.{number} phases={len(phases)} bus1={name[line.from_bus]}{nodes} bus2={name[line.to_bus]}{nodes} "
            f"length={line.length_km} rmatrix=[{r}] xmatrix=[{x}] cmatrix=[{zeros}]"
        )
    commands.append(
        f"new transformer.t buses=[n9 low] conns=[delta wye] kvs=[{KV} 4.16] kvas=[2000 2000] xhl=6 %loadloss=1"
    )
    for bus, mva in machines.items():
        # A source behind a reactance, with no path to earth.
        commands.append(f"new vsource.{bus} bus1={bus} basekv={KV} z1=[0 {KV**2 / mva}] z0=[1e7 0]")
    dss.Text.Commands("\n".join([*commands, "solve\nsolve mode=faultstudy"]))
    found = {}
    for bus in dss.Circuit.AllBusNames():
        dss.Circuit.SetActiveBus(bus)
        volts, currents, ohms = (np.array(it()).view(complex) for it in (dss.Bus.Voc, dss.Bus.Isc, dss.Bus.ZscMatrix))
        own = ohms.reshape(len(volts), -1).diagonal()
        found[bus] = [np.abs(currents).max() if len(volts) == 3 else np.nan, np.abs(volts / own).max()]
    return pd.DataFrame(found, ["i3_ka", "i1_ka"]).T / 1000


@pytest.mark.parametrize("machines", [{}, {"n14": 16, "n20": 3}], ids=["alone", "with generators"])
@pytest.mark.parametrize("loops", [[], [("n3", "n17"), ("n8", "n22"), ("n0", "n1")]], ids=["radial", "meshed"])
def test_against_opendss_s_fault_study(tmp_path, machines, loops):
    net = dict(random_net(tmp_path, len(loops)))
    bus = pd.Series(net["bus"].index, net["bus"]["name"])
    ties = [net["line"][:1].assign(from_bus=bus[a], to_bus=bus[b]) for a, b in loops]
    net["line"] = pd.concat([net["line"], *ties], ignore_index=True)
    grid = Grid(net)
    plants = [
        Generator(name, 0, bus.index.get_loc(name), mva * 1000, mva * 1000, np.ones(1))
        for name, mva in machines.items()
    ]
    everywhere = np.arange(len(bus))
    expected = in_opendss(net, machines).loc[grid.nodes].to_numpy()
    ours = Faults(net, grid.branches, plants).levels(everywhere)
    assert ours[["i3_ka", "i1_ka"]].to_numpy() == pytest.approx(expected, rel=1e-4, nan_ok=True)
    if plants:
        # The same with the last plant added afterwards, as an applicant is.
        before, place = Faults(net, grid.branches, plants[:1]), np.array([plants[1].bus])
        added = before.levels_with(
            everywhere, before.mutual(place)[:, 0], place.repeat(len(bus)), np.full(len(bus), 3.0)
        )
        pd.testing.assert_frame_equal(added, ours, rtol=1e-6)


def meshed_net():
    """A substation's transformer, a ring, and two lines in parallel."""
    net = pp.create_empty_network(f_hz=50)
    pp.create_buses(net, 5, [66, KV, KV, KV, KV], name=list("habcd"))
    pp.create_ext_grid(net, 0, name="F", s_sc_max_mva=900, rx_max=0.1, x0x_max=1.5, r0x0_max=0.2)
    zero = {"vk0_percent": 8, "vkr0_percent": 0.5, "mag0_percent": 1e6, "mag0_rx": 0, "si0_hv_partial": 0.5}
    pp.create_transformer_from_parameters(net, 0, 1, 10, 66, KV, 0.5, 8, 0, 0, 30, vector_group="Dyn", **zero)
    zero = {"r0_ohm_per_km": 0.65, "x0_ohm_per_km": 1.5, "c0_nf_per_km": 0, "endtemp_degree": 20}
    for a, b, km, parallel in ((1, 2, 3, 1), (2, 3, 2, 1), (1, 3, 7, 1), (3, 4, 4, 2)):
        pp.create_line_from_parameters(net, a, b, km, 0.5, 0.38, 0, 0.2, name=f"{a}{b}", parallel=parallel, **zero)
    pp.create_load(net, 4, 1.0, 0.2)
    return net


@pytest.mark.filterwarnings("ignore:Downcasting:FutureWarning:pandapower")
def test_against_pandapower_on_a_ring_behind_a_substation():
    net = meshed_net()
    day = {"start": pd.Timestamp("2025-03-03").date(), "end": pd.Timestamp("2025-03-03").date()}
    connection = {"kw": 1000, "node": "c", "technology": "solar", "density": "high"}
    result = gridloss.run({"network": {"path": net}, "period": day, "connection": connection})
    ours = result.tables["fault_levels"].set_index("node").loc[list("habcd")]

    # IEC 60909 has a voltage factor of 1.1, in the grid's impedance too, and corrects a transformer's by K_T.
    net.ext_grid["s_sc_max_mva"] *= 1.1
    x_pu = np.sqrt(8**2 - 0.5**2) / 100
    net.trafo[["vk_percent", "vkr_percent", "vk0_percent", "vkr0_percent"]] /= 0.95 * 1.1 - 0.6 * x_pu
    for fault, column in (("3ph", "i3_ka"), ("2ph", "i2_ka"), ("1ph", "i1_ka")):
        pandapower.shortcircuit.calc_sc(net, fault=fault)
        assert ours[column].to_numpy() == pytest.approx(net.res_bus_sc["ikss_ka"].to_numpy() / 1.1, rel=1e-3)

    # The plant's power goes back by 5 km one way and 7 km the other, and the load's comes likewise.
    path = result.tables["connection_path"].set_index("element")
    assert path["share"][["12", "23", "13"]].tolist() == pytest.approx([7 / 12, 7 / 12, 5 / 12], rel=1e-4)
    assert list(result.tables["hosting"]["node"]) == list("abcd")


def test_an_element_with_no_model_is_refused_by_name():
    net = meshed_net()
    pp.create_gen(net, 3, 1.0, name="Mill")
    day = {"start": pd.Timestamp("2025-03-03").date(), "end": pd.Timestamp("2025-03-03").date()}
    with pytest.raises(gridloss.InputError, match=r"no model of a `gen` \(Mill\)"):
        gridloss.run({"network": {"path": net}, "period": day, "connection": {}})


def test_a_fault_of_two_phases_to_earth_against_symmetrical_components():
    levels = Grid(StudyData(gridloss.load_study({"network": {"path": meshed_net()}})).net("mv")).faults.levels(
        np.array([0])
    )
    z1 = 66**2 / 900 * np.exp(1j * np.arctan(10))
    z0, a = 1.5 * z1.imag * (0.2 + 1j), np.exp(2j * np.pi / 3)
    expected = max(66 * abs((z0 - turn * z1) / (z1 * (z1 + 2 * z0))) for turn in (a, a**2))
    assert levels["i2_earth_ka"][0] == pytest.approx(expected, rel=1e-4)
