"""The ranges against closed forms, and against the same study solved again with the data that were missing."""

import numpy as np
import pandas as pd
import pytest

from tests.studies import DAY, WIRE, random_feeders, run, two_bus_loss_kw, two_buses

RANGES = DAY + "[losses]\nranges = true\n"
MONTH = "[period]\nstart = 2023-03-01\nend = 2023-03-31\n[losses]\nranges = true\n"
HOURS = pd.date_range("2023-03-01", periods=24, freq="h")


def ranges_of(result):
    return result.tables["loss_ranges"].set_index("assumption")[["low_kwh", "high_kwh"]]


def loss_kwh(result):
    return result.tables["feeders"]["technical_kwh"].sum()


def test_a_study_that_assumes_nothing_has_no_range(tmp_path):
    head = {"time": HOURS, "p_kw": 1100.0, "q_kvar": 0.0, "v_pu": 1.0}
    result = run(tmp_path, two_buses() | {"head": head}, RANGES)
    assert ranges_of(result).index.tolist() == ["all"]
    assert ranges_of(result).loc["all"].tolist() == pytest.approx([loss_kwh(result)] * 2)


def test_the_bounds_of_an_unmeasured_head_are_those_of_the_closed_form(tmp_path):
    result = run(tmp_path, two_buses(), RANGES)
    expected = {
        "unbilled_energy": [two_bus_loss_kw(1000), two_bus_loss_kw(1150)],
        "head_voltage": [two_bus_loss_kw(1000, kv=10.5), two_bus_loss_kw(1000, kv=9.5)],
        "all": [two_bus_loss_kw(1000, kv=10.5), two_bus_loss_kw(1150, kv=9.5)],
    }
    assert ranges_of(result).index.tolist() == list(expected)
    assert ranges_of(result).to_numpy() == pytest.approx(24 * np.array(list(expected.values())), rel=1e-5)
    figures = {figure.key: figure.value for figure in result.figures}
    assert [figures["technical_low_kwh"], figures["technical_high_kwh"]] == ranges_of(result).loc["all"].tolist()


def test_a_sample_of_hours_gives_what_the_whole_month_would(tmp_path):
    tables = random_feeders(2, poles=12)
    tables["head_energy"] = {"month": [3], "kwh": [5000.0]}
    bounds = ranges_of(run(tmp_path / "base", tables, MONTH)).loc["power_factor"]
    whole = MONTH.replace("true", "false")
    solved = [loss_kwh(run(tmp_path / f"{pf}", tables, whole, demand=f"power_factor = {pf}")) for pf in (0.98, 0.85)]
    assert bounds.tolist() == pytest.approx(solved, rel=0.005)


def full_data():
    tables = random_feeders(3, poles=15)
    tables["transformers"] = tables["transformers"].assign(no_load_w=300, load_loss_w=1250)
    tables["lines"]["conductor"] = np.where(tables["lines"]["level"] == "mv", "2 Cu", "3/0 AAC")
    mean = np.where(np.isin(np.arange(24), [7, 18, 19, 20]), 2.0, 0.8)
    curves = {"curve": "own", "day_type": "weekday", "time": [f"{hour:02}:00" for hour in range(24)], "mean": mean}
    tables["customers"] = tables["customers"].assign(curve="own", phases="A")
    tables["customers"].loc[1::2, "phases"] = "B"
    tables["customers"]["kwh_03"] /= 2
    return tables | {"curves": curves}


@pytest.fixture(scope="module")
def full_kwh(tmp_path_factory):
    return loss_kwh(run(tmp_path_factory.mktemp("full"), full_data()))


@pytest.mark.parametrize(
    ("assumption", "layer", "remove"),
    [
        ("transformer_losses", "transformers", lambda table: table.drop(columns=["no_load_w", "load_loss_w"])),
        ("conductors", "lines", lambda table: table.replace({"2 Cu": "2 AWG"})),
        ("phases", "customers", lambda table: table.drop(columns="phases")),
        ("phases", "customers", lambda table: table.assign(phases="1F")),
        ("curves", "customers", lambda table: table.drop(columns="curve")),
    ],
)
def test_the_loss_with_full_data_lies_in_the_range_without_some(tmp_path, full_kwh, assumption, layer, remove):
    tables = full_data()
    tables[layer] = remove(tables[layer])
    result = run(tmp_path, tables, RANGES)
    own, together = (ranges_of(result).loc[name] for name in (assumption, "all"))
    assert loss_kwh(result) != pytest.approx(full_kwh, rel=1e-4)
    assert together["low_kwh"] <= own["low_kwh"] <= full_kwh <= own["high_kwh"] <= together["high_kwh"]


def test_twin_lines_that_were_opened_could_halve_the_loss(tmp_path):
    tables = two_buses(kw=100)
    tables["lines"]["id"] = ["l", "twin"]
    low_kwh, _ = ranges_of(run(tmp_path, tables, RANGES)).loc["loops"]
    assert low_kwh == pytest.approx(24 * two_bus_loss_kw(100, ohm=1), rel=1e-4)


def test_a_ring_could_be_open_one_load_further_along(tmp_path):
    nodes = ["a", "b", "c", "d", "e"]
    ring = pd.DataFrame({"id": nodes, "from_node": nodes, "to_node": np.roll(nodes, -1), "length_m": 1000})
    tables = two_buses(kw=50, id=nodes[1:], node=nodes[1:]) | {"conductors": WIRE}
    bounds = ranges_of(run(tmp_path / "ring", tables | {"lines": ring.assign(conductor="wire")}, RANGES)).loc["loops"]
    elsewhere = run(tmp_path / "open", tables | {"lines": ring.assign(conductor="wire").drop(1)})
    assert bounds["high_kwh"] == pytest.approx(loss_kwh(elsewhere), rel=0.01)


def test_the_report_says_which_data_are_worth_getting(tmp_path):
    run(tmp_path, two_buses(), 'language = "es"\n' + RANGES).write(tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("Energía medida en cabecera") < page.index("La tensión en cabecera: v_pu")
