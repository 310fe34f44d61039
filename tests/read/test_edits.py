"""Edits that add and remove, and edits of whole models, against the same change made in the model's own tool."""

from datetime import date

import geopandas as gpd
import pandapower as pp
import pandas as pd
import pytest
import shapely

import gridloss
from gridloss.flow import solve_feeder
from gridloss.running.data import StudyData
from tests.dgs.projects import Project
from tests.read.opendss.models import FEEDER, by_opendss, write
from tests.studies import WIRE, codes, two_bus_loss_kw

DAY = {"start": date(2025, 1, 1), "end": date(2025, 1, 1)}
STEADY = {"level": "mv", "curve": "flat", "power_factor": 1}


def setting(layer, name, **cells):
    return {"layer": layer, "where": {"id": name}, "set": cells}


def adding(layer, **cells):
    return {"layer": layer, "add": cells}


def loss_kw(network, *edits):
    """By hour."""
    study = gridloss.load_study({"network": network | {"edits": list(edits)}, "period": DAY})
    return sum(solve_feeder(feeder).loss_kw for feeder in StudyData(study).feeders())


def refusal(network, *edits):
    with pytest.raises(gridloss.InputError) as raised:
        loss_kw(network, *edits)
    return codes(raised.value)


@pytest.fixture(scope="module")
def drawn():
    """4 km of 1 Ω/km at 10 kV, with no node ids and no customers."""
    line = shapely.LineString([(300_000, 6_200_000), (304_000, 6_200_000)])
    return {
        "sources": gpd.GeoDataFrame({"id": ["F"], "kv": 10}, geometry=[shapely.get_point(line, 0)], crs=32719),
        "lines": gpd.GeoDataFrame({"id": ["l"], "conductor": "wire"}, geometry=[line], crs=32719),
        "conductors": pd.DataFrame(WIRE),
    }


def test_elements_are_added_by_coordinates_in_any_system_to_layers_that_the_study_lacks(drawn):
    end = gpd.GeoSeries([shapely.Point(304_000, 6_201_000)], crs=32719).to_crs(4326)[0]
    branch = adding("lines", conductor="wire", x1=304_000, y1=6_200_000, x2=304_000, y2=6_201_000)
    town = adding("customers", id="town", lon=end.x, lat=end.y, kwh=500 * 8760, **STEADY)
    plant = adding("generators", x=end.x, y=end.y, kw=200, kwh=200 * 8760, curve="flat") | {"crs": "EPSG:4326"}
    assert loss_kw(drawn, branch, town, plant) == pytest.approx(two_bus_loss_kw(300, ohm=5), rel=1e-4)
    gone = {"layer": "generators", "remove": True}
    assert loss_kw(drawn, branch, town, plant, gone) == pytest.approx(two_bus_loss_kw(500, ohm=5), rel=1e-4)


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (adding("capacitors", node="nowhere", kvar=300), "edit_place_unknown"),
        (adding("capacitors", line_id="other", kvar=300), "edit_place_unknown"),
        (adding("capacitors", kvar=300), "edit_incomplete"),
        (adding("capacitors", line_id="l"), "edit_incomplete"),
        (adding("capacitors", line_id="l", kvars=300), "edit_unknown_name"),
        (adding("capacitors", line_id="l", kvar=-1), "value_out_of_range"),
        (adding("lines", id="l", from_node="a", to_node="b", conductor="wire"), "edit_id_taken"),
        (adding("lines", id="m") | {"remove": True}, "study_bad_value"),
    ],
)
def test_a_new_element_that_cannot_be_is_refused(drawn, edit, code):
    assert refusal(drawn, edit) == {code}


MODEL = (
    FEEDER
    + """
New Linecode.Thin nphases=3 units=km rmatrix=[1.2|0.2 1.3|0.1 0.2 1.1]
~ xmatrix=[0.9|0.4 0.8|0.3 0.4 1] cmatrix=[0|0 0|0 0 0]
New Linecode.One nphases=1 units=km rmatrix=[1.5] xmatrix=[0.9] cmatrix=[0]
New Line.Far bus1=b bus2=c linecode=Thin length=3 units=km
New Line.Gate bus1=c bus2=d switch=yes
New Line.Tie bus1=Head bus2=d linecode=Trunk length=1 units=km enabled=no
New Load.Mill bus1=d kv=12.47 kw=500 pf=0.8
New Load.Shop bus1=c.1 phases=1 kv=7.2 kw=200 pf=0.9
New Line.Spur bus1=c.1 bus2=e.1 phases=1 linecode=One length=2 units=km
New Transformer.Pole phases=1 windings=3 buses=(e.1 lv.1.0 lv.0.2) kvs=(7.2 0.12 0.12) kvas=(100 100 100)
~ %rs=(0.6 1.2 1.2) xhl=2.4 xht=2.4 xlt=1.6 %noloadloss=0.2
New Load.House bus1=lv.1.2 phases=1 kv=0.24 kw=80 pf=0.95
BatchEdit Load..* vminpu=0.5 vmaxpu=1.5
"""
)
FREE = "vminpu=0.5 vmaxpu=1.5"
IN_OPENDSS = {
    "transfer": (
        [setting("lines", "Tie", normally_open=False), setting("lines", "Gate", normally_open=True)],
        "Enable Line.Tie\nDisable Line.Gate",
    ),
    "conductor": ([setting("lines", "Main", conductor="Thin")], "Edit Line.Main linecode=Thin length=2 units=km"),
    "phases": (
        [setting("lines", "Spur", phases="C"), setting("transformers", "Pole", phases="C")],
        "Edit Line.Spur bus1=c.3 bus2=e.3\nEdit Transformer.Pole wdg=1 bus=e.3",
    ),
    "size": (
        [setting("transformers", "Pole", kva=200, no_load_w=300, load_loss_w=1200)],
        "Edit Transformer.Pole kvas=(200 200 200) %rs=(0.3 0.6 0.6) %noloadloss=0.15",
    ),
    "capacitor": ([adding("capacitors", node="d", kvar=450)], "New Capacitor.C bus1=d kv=12.47 kvar=450"),
    "load": ([setting("customers", "Mill", load_kw=800)], "Edit Load.Mill kw=800 pf=0.8"),
    "removal": ([{"layer": "customers", "where": {"id": "Shop"}, "remove": True}], "Disable Load.Shop"),
    "branch": (
        [
            adding("lines", id="new", from_node="d", to_node="n", conductor="Thin", length_m=500),
            adding("transformers", id="t", from_node="n", to_node="s", kva=500, kv_lv=0.48),
            setting("transformers", "t", no_load_w=0, load_loss_w=5000, x_pct=4),
            adding("customers", transformer="t", load_kw=400, kvar=100),
            adding("generators", node="c", kw=150, kwh=150 * 8760, curve="flat"),
            adding("switches", line_id="new", closed=True),
        ],
        f"""New Line.New bus1=d bus2=n linecode=Thin length=0.5 units=km
        New Transformer.T buses=(n s) conns=(delta wye) kvs=(12.47 0.48) kvas=(500 500) %loadloss=1 xhl=4
        New Load.New bus1=s kv=0.48 kw=400 kvar=100 {FREE}
        New Generator.G bus1=c kv=12.47 kw=150 pf=1 {FREE}""",
    ),
}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return {"path": write(tmp_path_factory.mktemp("model"), MODEL)}


@pytest.mark.parametrize("name", IN_OPENDSS)
def test_an_opendss_model_takes_the_edit_as_opendss_does(model, tmp_path, name):
    edits, commands = IN_OPENDSS[name]
    expected_kw = by_opendss(write(tmp_path, MODEL + commands))[1][0]
    assert expected_kw != pytest.approx(by_opendss(model["path"])[1][0], rel=0.01)
    assert loss_kw(model, *edits) == pytest.approx(expected_kw, rel=1e-3)


def test_a_new_capacitor_of_a_model_is_switched_by_the_clock_or_by_the_flow(model, tmp_path):
    on_kw = by_opendss(write(tmp_path, MODEL + IN_OPENDSS["capacitor"][1]))[1][0]
    off_kw = by_opendss(model["path"])[1][0]
    bank = {"node": "d", "kvar": 450}
    timed = loss_kw(model, adding("capacitors", **bank, on_time="08:00", off_time="20:00"))
    assert timed == pytest.approx([off_kw] * 8 + [on_kw] * 12 + [off_kw] * 4, rel=1e-3)
    for limit, expected_kw in ((300, on_kw), (500, off_kw)):
        by_flow = adding("capacitors", **bank, on_above_kvar=limit, off_below_kvar=-200, initially_on=False)
        assert loss_kw(model, by_flow) == pytest.approx(expected_kw, rel=1e-3)


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (setting("lines", "Spur", phases="B"), "edit_phase_not_supplied"),
        (setting("transformers", "Pole", phases="ABC"), "edit_phases_uneven"),
        (adding("switches", from_node="d", to_node="lv", closed=True), "edit_joins_voltages"),
        (setting("transformers", "Pole", connection="dyn"), "network_key_unused"),
    ],
)
def test_an_edit_that_a_model_cannot_take_is_refused(model, edit, code):
    assert code in refusal(model, edit)


def test_a_pandapower_nets_line_switches_open_and_close():
    net = pp.create_empty_network()
    a, b, c = (pp.create_bus(net, 20, name=name, index=index) for name, index in zip("abc", (7, 3, 5), strict=True))
    pp.create_ext_grid(net, a)
    for ends, km in (((a, b), 6), ((c, b), 4), ((a, c), 2)):
        pp.create_line(net, *ends, km, "NA2XS2Y 1x95 RM/25 12/20 kV")
    pp.create_switch(net, c, 1, "l", name="middle")
    pp.create_switch(net, c, 2, "l", name="tie", closed=False)
    pp.create_loads(net, [b, c], [1, 2], [0.3, 0.8])
    edits = [setting("switches", "middle", closed=False), setting("switches", "tie", closed=True)]
    found_kw = loss_kw({"path": net}, *edits, adding("capacitors", node="c", kvar=600))
    net.switch["closed"] = [False, True]
    pp.create_shunt(net, c, -0.6)
    pp.runpp(net, numba=False)
    assert found_kw == pytest.approx(1000 * net.res_line["pl_mw"].sum(), rel=1e-4)


def test_a_dgs_model_takes_a_conductor_and_a_plant(tmp_path):
    project = Project()
    far = project.terminal("N1")
    project.line("L1", project.head, far, 4, {"rline": 0.5, "xline": 0.38, "sline": 0.2})
    project.add("ElmLod", "Town", far, plini=1.5, qlini=0)
    found_kw = loss_kw(
        {"path": project.write(tmp_path / "feeder.dgs")},
        adding("conductors", id="wire", r_ohm_km=1, x_ohm_km=0),
        setting("lines", "L1", conductor="wire"),
        adding("generators", node="N1", kw=500, kwh=500 * 8760, curve="flat"),
    )
    assert found_kw == pytest.approx(two_bus_loss_kw(1000, ohm=4, kv=1.02 * 13.2), rel=1e-3)
