"""Matrices, neutrals, earth return and temperature from layers, against OpenDSS's line codes and geometries."""

import pytest

from tests.opendss.by_hand import SOURCE, STEADY, WIRE, assert_agree, flow, line, load, opendss, refused, study

# Configuration 601 of the IEEE 13-node feeder, in Ω/mi.
R601 = {"aa": 0.3465, "ab": 0.1560, "bb": 0.3375, "ac": 0.1580, "bc": 0.1535, "cc": 0.3414}
X601 = {"aa": 1.0179, "ab": 0.5017, "bb": 1.0478, "ac": 0.4236, "bc": 0.3849, "cc": 1.0348}
MATRIX = {f"{part}{term} (ohm/mi)": value for part, z in (("R", R601), ("X", X601)) for term, value in z.items()}
ONE_PHASE = {"id": "605", "Raa (ohm/mi)": 1.3292, "Xaa (ohm/mi)": 1.3475}
UNEVEN = [load("b", 900, 300, phases="A"), load("b", 200, 100, phases="B")]
UNEVEN_DSS = f"""
    New Load.a bus1=b.1 phases=1 kv=7.2 kw=900 kvar=300 {STEADY}
    New Load.b bus1=b.2 phases=1 kv=7.2 kw=200 kvar=100 {STEADY}
"""
# On a crossarm, a wire of 4 mm has this reactance.
WIRES = [
    {"id": "w", "r_ohm_km": 0.4, "x_ohm_km": 0.4384, "gmr_mm": 4.0},
    {"id": "thin", "r_ohm_km": 1.5, "x_ohm_km": 0.5, "gmr_mm": 1.5},
]
CROSSARM = [(-1.1, 10), (-0.35, 10), (1.1, 10), (0.15, 8.6)]


def geometry(wires, places, phases, r_phase=0.4, r_neutral=1.5):
    placed = (
        f"cond={n + 1} wire={wire} x={x} h={h} units=m"
        for n, (wire, (x, h)) in enumerate(zip(wires, places, strict=False))
    )
    return f"""
        Set EarthModel=Carson
        New WireData.w rac={r_phase} runits=km gmrac=4 gmrunits=mm radius=0.001 radunits=mm
        New WireData.thin rac={r_neutral} runits=km gmrac=1.5 gmrunits=mm radius=0.001 radunits=mm
        New LineGeometry.g nconds={len(wires)} nphases={phases} {" ".join(placed)} reduce={len(wires) > phases}
    """


def test_phase_matrices_are_used_as_given(tmp_path):
    keys = study(
        conductors=[{"id": "601"} | MATRIX, ONE_PHASE],
        lines=[line("s", "b", 4, conductor="601"), line("b", "c", 2, conductor="605", phases="C")],
        customers=[*UNEVEN, load("c", 400, 100)],
    )
    r, x = ("[{aa} | {ab} {bb} | {ac} {bc} {cc}]".format(**z) for z in (R601, X601))
    text = f"""
        New LineCode.601 nphases=3 units=mi rmatrix={r} xmatrix={x} cmatrix=[0 | 0 0 | 0 0 0]
        New LineCode.605 nphases=1 units=mi rmatrix=[1.3292] xmatrix=[1.3475] cmatrix=[0]
        New Line.1 bus1=s bus2=b linecode=601 length=4 units=km
        New Line.2 bus1=b.3 bus2=c.3 linecode=605 length=2 units=km
        New Load.c bus1=c.3 phases=1 kv=7.2 kw=400 kvar=100 {STEADY}
    """
    assert_agree(keys, text + UNEVEN_DSS, tmp_path)


@pytest.mark.parametrize(
    ("conductor", "code"),
    [
        (ONE_PHASE, "conductor_matrix_too_small"),
        (MATRIX | {"Xab (ohm/mi)": None}, "conductor_incomplete"),
        (MATRIX | {"Rab (ohm/mi)": 1.56}, "conductor_matrix_impossible"),
    ],
)
def test_a_faulty_matrix_is_refused(conductor, code):
    assert refused(study(conductors=[conductor | {"id": "w"}], lines=[line("s", "b", 1)], customers=UNEVEN)) == {code}


def test_ac_and_dc_resistances_are_no_matrix():
    plain, with_more = (
        flow(study(conductors=[WIRE | more], lines=[line("s", "b", 4)], customers=UNEVEN))
        for more in ({}, {"Rac (ohm/km)": 0.41, "Rcc (ohm/km)": "ver ficha"})
    )
    assert with_more == plain


@pytest.mark.parametrize(("structure", "rel"), [("crossarm", 1e-3), (None, 0.01)])
def test_a_thin_mv_neutral_shares_the_return_with_the_earth(tmp_path, structure, rel):
    span = line("s", "b", 4, neutral="thin", structure=structure, earth_ohm_m=2000)
    text = (
        geometry(["w", "w", "w", "thin"], CROSSARM, 3)
        + "New Line.1 bus1=s bus2=b geometry=g length=4 units=km rho=2000"
    )
    assert_agree(study(conductors=WIRES, lines=[span], customers=UNEVEN), text + UNEVEN_DSS, tmp_path, rel)


def test_a_thin_lv_neutral_carries_all_the_return(tmp_path):
    wires = [WIRES[0] | {"x_ohm_km": 0.2950}, WIRES[1] | {"x_ohm_km": 0.3689}]  # 0.2 m apart
    keys = study(
        sources=[SOURCE | {"kv": 0.4}],
        conductors=wires,
        lines=[line("s", "b", 0.1, level="lv", phases="A", neutral="thin")],
        customers=[load("b", 10, 3, level="lv")],
    )
    text = f"""{geometry(["w", "thin"], [(0, 7), (0, 7.2)], 2)}
        New Line.1 bus1=s.1.0 bus2=b.1.4 geometry=g length=0.1 units=km
        New Load.a bus1=b.1.4 phases=1 kv=0.231 kw=10 kvar=3 {STEADY}
    """
    assert_agree(keys, text, tmp_path, kv=0.4)


def test_an_unknown_neutral_is_a_warning():
    assert (
        "neutral_unknown" in flow(study(conductors=WIRES, lines=[line("s", "b", 1, neutral="?")], customers=UNEVEN))[1]
    )


@pytest.mark.parametrize("structure", ["pole_top", None])
def test_a_single_wire_returns_by_the_earth_and_an_electrode(tmp_path, structure):
    unit = {"from_node": "b", "to_node": "x", "kva": 100, "connection": "single", "kv_lv": 0.23, "earth_ohm": 15}
    keys = study(
        conductors=WIRES,
        lines=[line("s", "b", 5, phases="A", neutral="none", structure=structure)],
        transformers=[unit | {"no_load_w": 0, "load_loss_w": 1000, "x_pct": 2}],
        customers=[load("x", 80, 20, level="lv")],
    )
    text = f"""{geometry(["w"], [(0, 10)], 1)}
        New Line.1 bus1=s.1 bus2=b.1 geometry=g length=5 units=km
        New Transformer.t phases=1 buses=[b.1.4 x.1.0] kvs=[7.19956 0.23] kvas=[100 100] %loadloss=1 xhl=2
        New Reactor.electrode phases=1 bus1=b.4 r=15 x=0
        New Load.a bus1=x.1 phases=1 kv=0.23 kw=80 kvar=20 {STEADY}
    """
    solved, _ = flow(keys)
    # OpenDSS does not count a shunt element's power among the losses.
    head_kw = opendss(text)[1]
    assert solved == pytest.approx([head_kw - 80, head_kw], rel=1e-3)


def test_an_electrode_counts_at_every_depth():
    unit = {"from_node": "b", "to_node": "x", "kva": 100, "phases": "A", "earth_ohm": 15}
    layers = {"lines": [line("s", "b", 0.001)], "transformers": [unit], "customers": [load("x", 72, 0, level="lv")]}
    (loss_kw, head_kw), _ = flow(study({"depth": "mv"}, **layers))
    assert loss_kw == pytest.approx(15 * (head_kw / 7.19956) ** 2 / 1000, rel=1e-3)


def test_a_temperature_warms_the_phases_and_the_neutral_but_not_the_earth(tmp_path):
    warmer = 1 + 0.00403 * (75 - 20)
    keys = study(
        conductors=[wire | {"r_at_c": 20} for wire in WIRES],
        lines=[line("s", "b", 4, neutral="thin", structure="crossarm", temperature_c=75)],
        customers=UNEVEN,
    )
    text = geometry(["w", "w", "w", "thin"], CROSSARM, 3, 0.4 * warmer, 1.5 * warmer)
    assert_agree(keys, text + "New Line.1 bus1=s bus2=b geometry=g length=4 units=km" + UNEVEN_DSS, tmp_path, 1e-3)


def test_a_temperature_needs_that_of_the_resistance():
    def solved(conductor, **columns):
        return flow(study(lines=[line("s", "b", 0.1, conductor=conductor, **columns)], customers=[load("b", 900, 0)]))

    # Hard copper's resistance is in proportion to 242 + T.
    cold, usual = solved("Cu 1/0", temperature_c=20)[0][0], solved("Cu 1/0")[0][0]
    assert cold / usual == pytest.approx((242.5 + 20) / (242.5 + 50), rel=1e-3)
    assert solved("Cu 1/0", temperature_c=0)[0][0] == usual
    assert solved("w", temperature_c=20) == (solved("w")[0], solved("w")[1] | {"temperature_unused"})
