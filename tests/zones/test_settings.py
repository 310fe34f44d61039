"""The effect of the keys of `[zones]`, on cells small enough to work by hand."""

import numpy as np
import pytest
from scipy import stats

import gridloss
from tests.zones.studies import item_totals, lines, points, run
from tests.zones.test_circuit import ZONES, streets

# At a load factor of 0.5 the published peak is 1.5 times the mean: 12 kW a customer, or 50 A at 240 V.
KWH = 8 * 8760
HALF = {"load_factor": 0.5}
OHM = 0.3 * 0.427


def two_homes(lamp_kwh=0):
    kinds = {"class": ["residential", "residential", "lighting"]}
    return {
        "customers": points([(10, 10), (20, 10), (30, 10)], kwh=[KWH, KWH, lamp_kwh], **kinds),
        "lines": lines([[(0, 20), (300, 20)]]),
    }


def cells_in_a_row(customers):
    places = [(400 * cell + 10, 10 + number) for cell, count in enumerate(customers) for number in range(count)]
    return {"customers": points(places, kwh=KWH), "lines": lines([[(0, 5), (300, 5)]])}


@pytest.mark.parametrize(("zones", "hours"), [({}, 11.5), ({"lighting_hours_per_day": 10}, 10)])
def test_lighting_hours_turn_energy_into_power_and_peak_loss_into_energy(tmp_path, zones, hours):
    result = run(tmp_path, two_homes(lamp_kwh=8760), HALF | zones)
    lamp_a = 1000 * 8760 / (365 * hours) / 240
    peak_kw = item_totals(result, "cell")
    energy_kwh = item_totals(result, "cell", "energy_kwh")
    assert peak_kw["lighting"] == pytest.approx(lamp_a**2 * OHM / 1000)
    assert energy_kwh["lighting"] == pytest.approx(lamp_a**2 * OHM / 1000 * 365 * hours)
    # While the lamp is on, the customers draw half of their peak of 100 A.
    assert energy_kwh["interaction"] == pytest.approx(2 * lamp_a * 50 * OHM / 1000 * 365 * hours)


def test_the_resistance_and_length_of_drops_and_the_power_of_meters(tmp_path):
    result = run(tmp_path, two_homes(), HALF | {"drop_ohm_km": 2.5, "drop_m": 40, "meter_w": 1.2})
    peak_kw = item_totals(result, "cell")
    assert peak_kw["service_drops"] == pytest.approx(2 * 50**2 * 2.5 * 0.040 / 1000)
    assert peak_kw["meters"] == pytest.approx(2 * 1.2 / 1000)


@pytest.mark.parametrize(("circuit_m", "circuits"), [(100, 3), (200, 1.5), (900, 1)])
def test_the_mean_circuit_sets_how_many_share_a_cells_current(tmp_path, circuit_m, circuits):
    result = run(tmp_path, two_homes(), HALF | {"circuit_m": circuit_m, "calibration_circuits": 0})
    amperes = 1000 * 16 / 0.5 / 240
    assert item_totals(result, "circuit")["lines"] == pytest.approx(0.05 * amperes**2 * OHM / circuits**2 / 1000)


@pytest.mark.parametrize(("limit_pct", "flagged"), [(5.3, "cell span"), (5.4, "")])
def test_the_plausible_share_of_demand(tmp_path, limit_pct, flagged):
    # 100² A² × 0.1281 Ω is 5.34 % of 24 kW.
    result = run(tmp_path, two_homes(), HALF | {"plausible_loss_pct": limit_pct})
    assert result.tables["lv_feeders"]["implausible"].tolist() == [flagged]


@pytest.mark.parametrize(
    ("zones", "classes"),
    [
        ({}, [0, 0, 0, 1, 1, 2, 3]),
        ({"rural_customers": 5}, [0, 1, 2, 2, 2, 3, 3]),
        ({"classes": 2}, [0, 0, 0, 1, 1, 2, 2]),
    ],
)
def test_the_rural_limit_and_the_number_of_classes(tmp_path, zones, classes):
    result = run(tmp_path, cells_in_a_row([5, 6, 30, 31, 32, 90, 100]), HALF | zones)
    assert result.tables["cells"].sort_values("x")["zone_class"].tolist() == classes


def test_the_seed_decides_which_circuits_are_solved(tmp_path):
    layers = streets(np.linspace(0.1, 0.5, 8))

    def solved(**seed):
        result = run(tmp_path, layers, ZONES | {"calibration_circuits": 3} | seed)
        return set(result.tables["lv_circuits"]["transformer"])

    assert solved() == solved(seed=1) != solved(seed=2)


@pytest.mark.parametrize(("zones", "confidence"), [({}, 0.9), ({"confidence": 0.99}, 0.99)])
def test_the_interval_of_k_is_the_jackknifes_at_the_confidence_asked(tmp_path, zones, confidence):
    tables = run(tmp_path, streets([0.5, 2, 3, 5]), ZONES | zones).tables
    flow_kw = tables["lv_circuits"]["flow_kw"].to_numpy()
    formula_kw = tables["lv_circuits"]["formula_kw"].to_numpy()
    without_one = np.log((flow_kw.sum() - flow_kw) / (formula_kw.sum() - formula_kw))
    error = np.sqrt(3 / 4 * np.sum((without_one - without_one.mean()) ** 2))
    row = tables["lv_calibration"].iloc[0]
    limits = np.log([row["k_low"] / row["k"], row["k_high"] / row["k"]])
    assert limits == pytest.approx(stats.t.interval(confidence, df=3, scale=error))


@pytest.mark.parametrize(("losses", "watts"), [(None, 0), ({}, 0), ({"meter_w": 3}, 3)])
def test_on_an_opendss_model_the_meters_take_what_the_flows_take(tmp_path, losses, watts):
    pytest.importorskip("opendssdirect")
    (tmp_path / "xy.txt").write_text("a,350000,6300000\nb,350000,6300001\nc,350040,6300001\n")
    (tmp_path / "Master.dss").write_text(
        "new circuit.F basekv=13.2 bus1=a\n"
        "new transformer.t buses=[a b] conns=[delta wye] kvs=[13.2 0.38] kvas=[75 75]\n"
        "new line.l bus1=b bus2=c r1=0.5 x1=0.1 length=0.04 units=km\n"
        "new load.home bus1=c kv=0.38 kw=5\n"
        "set voltagebases=[13.2 0.38]\ncalcvoltagebases\nbuscoords xy.txt\n"
    )
    study = {"network": {"path": tmp_path / "Master.dss", "crs": "EPSG:32719"}, "zones": {"calibration_circuits": 0}}
    if losses is not None:
        study |= {"losses": losses, "period": {"start": "2025-04-01", "end": "2025-04-01"}}
    result = gridloss.run(study)
    assert result.tables["lv_methods"]["meters_kw"].dropna().tolist()[:3] == [watts / 1000] * 3
