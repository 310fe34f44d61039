import json
import math

import numpy as np
import opendssdirect
import pandas as pd
import pytest

from gridloss.catalogue.lines import line_constants
from gridloss.catalogue.tables import built_in
from gridloss.findings import Findings

MILE_KM = 1.609344
FOOT_MM = 304.8


def constants(lines, conductors=(), structures=(), hz=60):
    findings = Findings()
    frame = pd.DataFrame(lines)
    frame["id"] = [f"L{row}" for row in range(len(frame))]
    return line_constants(frame, pd.DataFrame(conductors), pd.DataFrame(structures), hz, findings), findings


def one(conductor, conductors=(), structures=(), hz=60, **columns):
    table, findings = constants([{"conductor": conductor, **columns}], conductors, structures, hz)
    return table.iloc[0], findings


def matrix(row):
    parts = json.loads(row.z_ohm_km)
    return np.array(parts["r"]) + 1j * np.array(parts["x"])


@pytest.mark.parametrize(
    ("name", "ohm_mile"),
    # The conductors of the IEEE distribution test feeders, at 50 °C.
    [("ACSR 556.5", 0.1859), ("Linnet", 0.306), ("AAC 1/0", 0.97), ("AAC 250 MCM", 0.41), ("Cu 1/0", 0.607)],
)
def test_resistance_agrees_with_the_ieee_test_feeders(name, ohm_mile):
    assert one(name)[0].r_ohm_km == pytest.approx(ohm_mile / MILE_KM, rel=0.025)


def test_every_listed_wire_agrees_with_its_metal_and_area():
    ohm_mm2_km = {"acsr": 28.264 * 1.121, "aac": 28.264 * 1.121, "aaac": 32.841 * 1.104}
    awg_kcmil = {"6": 26.24, "4": 41.74, "2": 66.36, "1": 83.69, "1/0": 105.6, "2/0": 133.1, "3/0": 167.8, "4/0": 211.6}
    for row in built_in("conductors").itertuples():
        size = row.sizes.split()[-1]
        expected = 1.02 * ohm_mm2_km[row.material] / (0.506707 * (awg_kcmil.get(size) or float(size)))
        # The steel of ACSR conducts a little too.
        assert one(row.code_word)[0].r_ohm_km == pytest.approx(expected, rel=0.045 if row.material == "acsr" else 0.01)
        assert 0.3 < row.gmr_mm / row.diameter_mm < 0.42


def test_an_insulated_metric_cable_has_the_resistance_of_iec_60228():
    row, _ = one("Al XLPE 3x70 mm2", level="lv")
    assert row.r_ohm_km == pytest.approx(0.443 * (1 + 0.00403 * 30))
    assert 0.07 < row.x_ohm_km < 0.1


@pytest.mark.parametrize(("name", "level", "ohm_km"), [("1/0", "lv", 0.427), ("3/0", "lv", 0.269), ("6", "drop", 1.61)])
def test_a_bare_lv_gauge_takes_the_honduran_value_with_a_warning(name, level, ohm_km):
    row, findings = one(name, level=level)
    assert row.r_ohm_km == ohm_km
    assert "conductor_material_assumed" in findings.codes()


@pytest.mark.parametrize(
    ("name", "level", "warned"),
    [("Cu 6", "drop", True), ("Cu 6 AWG", "drop", False), ("Cu 6", "mv", False), ("ACSR 4", "lv", False)],
)
def test_a_size_that_may_be_metric_is_a_warning(name, level, warned):
    assert ("conductor_unit_assumed" in one(name, level=level)[1].codes()) == warned


def test_reactance_goes_with_frequency():
    assert one("Raven", hz=50)[0].x_ohm_km == pytest.approx(one("Raven")[0].x_ohm_km * 5 / 6)


def test_the_users_row_comes_first_and_needs_no_finding():
    own = {"id": "Raven", "r_ohm_km": 0.7, "x_ohm_km": 0.4, "r0_ohm_km": 1, "x0_ohm_km": 2, "c_nf_km": 9, "max_a": 99}
    row, findings = one(" RAVEN", [own])
    assert row.iloc[:6].tolist() == [0.7, 0.4, 1, 2, 9, 99]
    assert not findings.codes()


@pytest.mark.parametrize(("level", "z0"), [("mv", (0.7 + 3 * math.pi**2 * 50e-4, 1.4)), ("lv", (2.8, 1.6))])
def test_zero_sequence_defaults(level, z0):
    row, findings = one("c", [{"id": "c", "r_ohm_km": 0.7, "x_ohm_km": 0.4}], hz=50, level=level)
    assert (row.r0_ohm_km, row.x0_ohm_km) == pytest.approx(z0)
    assert findings.codes() == {"zero_sequence_assumed"}


def test_a_missing_row_of_a_numbered_table_is_not_taken_for_a_gauge():
    row, findings = one("2", [{"id": name, "r_ohm_km": 1, "x_ohm_km": 0.4} for name in ("1", "23")])
    assert math.isnan(row.r_ohm_km)
    assert "conductor_unknown" in findings.codes()


def test_all_faults_are_named_at_once():
    lines = [
        *[{"conductor": "Ravem"}] * 4,
        {"conductor": None},
        {"conductor": "Raven", "structure": "cruzetta"},
        {"conductor": "Raven", "structure": "pole_top", "phases": "ABC"},
        {"conductor": "per metre"},
    ]
    own = [{"id": "twice", "r_ohm_km": r, "x_ohm_km": 0.4} for r in (1, 2)]
    own.append({"id": "per metre", "r_ohm_km": 0.0006, "x_ohm_km": 0.0004})
    touching = [{"structure": "s", "wire": wire, "x_m": 0, "height_m": 9} for wire in "ab"]
    table, findings = constants(lines, own, touching)
    errors = {finding.code: finding.message for finding in findings if finding.severity == "error"}
    assert set(errors) == {
        *("conductor_unknown", "conductor_missing", "conductor_repeated"),
        *("structure_unknown", "structure_too_small", "structure_invalid"),
    }
    assert "lines: 4, such as L0, L1, L2" in errors["conductor_unknown"]
    assert "Raven" in errors["conductor_unknown"]
    assert table.r_ohm_km[:7].isna().all()


def test_configuration_603_of_the_ieee_13_node_feeder():
    own = [{"id": "c", "r_ohm_km": 1.12 / MILE_KM, "x_ohm_km": 0.5, "gmr_mm": 0.00446 * FOOT_MM}]
    z = matrix(one("c", own, structure="ieee_505", phases="AB")[0]) * MILE_KM
    published = [[1.3238 + 1.3569j, 0.2066 + 0.4591j], [0.2066 + 0.4591j, 1.3294 + 1.3471j]]
    np.testing.assert_allclose(z[:2, :2], published, atol=2e-4)
    assert not z[2].any()


def opendss_matrix(wires, phases, hz):
    dss = opendssdirect.NewContext()
    dss(f"set defaultbasefrequency={hz}\nnew circuit.c\nset earthmodel=carson")
    geometry = f"new linegeometry.g nconds={len(wires)} nphases={phases} reduce=yes"
    for number, (x, height, r, gmr) in enumerate(wires, 1):
        dss(f"new wiredata.w{number} rac={r} runits=km gmrac={gmr} gmrunits=mm radius=5 radunits=mm")
        geometry += f" cond={number} wire=w{number} x={x} h={height} units=m"
    dss(f"{geometry}\nnew line.l bus1=sourcebus bus2=b geometry=g length=1 units=km rho=100\nsolve")
    dss.Lines.Name("l")
    return (np.array(dss.Lines.RMatrix()) + 1j * np.array(dss.Lines.XMatrix())).reshape(phases, phases)


@pytest.mark.parametrize("structure", built_in("structures").structure.unique())
@pytest.mark.parametrize(("hz", "neutral"), [(60, "n"), (50, "none")])
def test_every_structure_agrees_with_opendss_line_geometry(structure, hz, neutral):
    own = {"p": (0.3, 4.6), "n": (0.9, 2.5)}
    conductors = [{"id": name, "r_ohm_km": r, "x_ohm_km": 0.4, "gmr_mm": gmr} for name, (r, gmr) in own.items()]
    rows = built_in("structures").query("structure == @structure").sort_values("wire")
    phases = "".join(rows.wire).upper().removesuffix("N")
    wires = [(row.x_m, row.height_m, *own["n" if row.wire == "n" else "p"]) for row in rows.itertuples()]
    expected = opendss_matrix(wires if neutral == "n" else wires[:-1], len(phases), hz)
    row, _ = one("p", conductors, hz=hz, structure=structure, phases=phases, neutral=neutral)
    np.testing.assert_allclose(matrix(row)[: len(phases), : len(phases)], expected, rtol=1e-4)


def test_row_order_changes_nothing():
    rng = np.random.default_rng(3)
    lines = pd.DataFrame(
        {
            "conductor": rng.choice(["Raven", "2", "Cu 25 mm2"], 300),
            "level": rng.choice(["mv", "lv", "drop"], 300),
            "phases": rng.choice(["A", "BC", "ABC", None], 300),
            "structure": rng.choice(["Cruceta", "rack", None], 300),
        }
    )
    table, _ = constants(lines)
    assert table.r_ohm_km.notna().all()
    pd.testing.assert_frame_equal(constants(lines.sample(frac=1, random_state=1))[0].sort_index(), table)


def test_no_lines():
    table, findings = constants({"conductor": []})
    assert table.empty
    assert not findings.codes()
