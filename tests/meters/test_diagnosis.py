"""Theft is told from faults of the data. Without LV lines, a secondary meter reads just what its customers take."""

import numpy as np
import pandas as pd
import pytest

from tests.meters.town import MONTHS, bills_by_transformer, monthly_rows, period, town, with_theft
from tests.studies import codes, run

YEAR = period("2023-01-01", "2023-12-31") + "[losses]\nmeter_w = 0\n"
FOUR_MONTHS = YEAR.replace("12-31", "04-30")


def without_lv_lines(tables):
    lines, customers = tables["lines"], tables["customers"]
    nodes = customers["node"].str.replace(r"\..*", ".0", regex=True)
    return tables | {"lines": lines[lines["level"] == "mv"], "customers": customers.assign(node=nodes)}


def head_energy(folder, real, text=YEAR):
    monthly = run(folder / "real", real, text).tables["feeders_monthly"]
    return monthly[["feeder", "month", "head_kwh"]].rename(columns={"head_kwh": "kwh"})


def study(folder, tables, kwh, text=YEAR, **more):
    result = run(folder, tables | {"network_meters": monthly_rows(kwh).dropna()} | more, text)
    return result, result.tables["meter_zones"].set_index("meter"), result.tables["inspections"].set_index("meter")


def test_each_fault_of_a_meter_is_named_and_moves_no_technical_loss(tmp_path):
    tables = without_lv_lines(town(transformers=12))
    tables["transformers"]["kva"] = 500
    real = with_theft(tables, {"T1": 0.5, "T12": 0.25})
    # Theft that begins in April must not make the months before it look like a dead phase.
    real["customers"].loc[real["customers"]["node"] == "n1.0", MONTHS[:3]] /= 1.5
    true_kwh = bills_by_transformer(real)
    kwh = true_kwh.copy()
    kwh.loc["T3"] *= 10
    kwh.loc["T4"] /= 40
    kwh.loc["T11"] /= 1000
    kwh.loc["T5"] *= 2 / 3
    kwh.loc["T12", MONTHS[7:]] *= 2 / 3
    kwh.loc["T7"] *= -1
    kwh.loc["T8", MONTHS[2:4]] = 0
    kwh.loc["T9", MONTHS[5]] *= 1000
    kwh.loc["T10", MONTHS[3:6]] = np.nan
    result, zones, inspections = study(tmp_path, tables, kwh)
    assert inspections["diagnosis"].to_dict() == {
        "T1": "unbilled",
        "T3": "multiplier",
        "T4": "multiplier",
        "T11": "multiplier",
        "T5": "dead_phase",
        "T12": "dead_phase",
        "T7": "reversed",
        "T8": "stopped",
        "T9": "impossible",
    }
    assert list(inspections.query("flagged").index) == ["T1", "T12"]
    stolen = (true_kwh - bills_by_transformer(tables)).sum(axis=1)
    assert inspections["unexplained_kwh"][["T1", "T12"]].to_numpy() == pytest.approx(stolen[["T1", "T12"]], rel=1e-3)
    assert list(zones.query("non_technical_kwh > noise_kwh").index) == ["T1"]
    assert zones["in_kwh"]["T3"] == pytest.approx(kwh.loc["T3"].sum())
    assert zones["non_technical_kwh"]["T10"] == pytest.approx(0, abs=1)
    warned = result.tables["findings"].query("layer == 'network_meters' and severity == 'warning'")
    assert set(warned["id"]) == set(inspections.index) - {"T1"}
    expected = run(tmp_path / "real", real, YEAR).tables["feeders"]["technical_kwh"][0]
    assert result.tables["feeders"]["technical_kwh"][0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("is_stolen", "has_head", "diagnosis", "code"),
    [(True, True, "unbilled", None), (False, True, "multiplier", "multiplier"), (True, False, "unbilled", "doubtful")],
)
def test_only_the_meter_above_tells_twice_the_bills_from_a_multiplier(tmp_path, is_stolen, has_head, diagnosis, code):
    tables = without_lv_lines(town())
    doubled = with_theft(tables, {"T4": 1.0})
    head = {"head_energy": head_energy(tmp_path, doubled if is_stolen else tables)} if has_head else {}
    result, _, inspections = study(tmp_path, tables, bills_by_transformer(doubled).loc[["T4", "T5"]], **head)
    assert inspections["diagnosis"].to_dict() == {"T4": diagnosis}
    assert {each for each in codes(result) if "meter" in each} == ({f"network_meter_{code}"} if code else set())


def test_neighbours_that_cancel_are_no_theft(tmp_path):
    tables = without_lv_lines(town(houses=3))
    tables["customers"].loc[:, MONTHS] = 5000.0
    kwh = bills_by_transformer(with_theft(tables, {"T6": 0.2}))
    # One of T2's three customers is recorded on T3, which then reads 3/4 of its bills.
    tables["customers"].loc[3, "node"] = "n3.0"
    result, zones, inspections = study(tmp_path, tables, kwh)
    assert inspections["diagnosis"].to_dict() == {
        "T6": "unbilled",
        "T2": "wrong_transformer",
        "T3": "wrong_transformer",
    }
    assert inspections["other_meter"][["T2", "T3"]].tolist() == ["T3", "T2"]
    assert zones["non_technical_kwh"][["T2", "T3"]].tolist() == pytest.approx([60_000, -60_000], rel=1e-4)
    assert list(zones.query("non_technical_kwh > noise_kwh").index) == ["T6"]
    assert "zones_cancel" in codes(result)


@pytest.mark.parametrize("first_month", [0, 2])
def test_a_thief_next_door_does_not_hide_a_dead_phase(tmp_path, first_month):
    tables = without_lv_lines(town())
    tables["customers"].loc[:, MONTHS] = 3000.0
    real = with_theft(tables, {"T2": 0.3})
    kwh = bills_by_transformer(real).loc[["T2", "T3"]]
    kwh.loc["T3", MONTHS[first_month:]] *= 2 / 3
    # From the first month, only the head tells this from customers on the wrong transformer.
    head = {} if first_month else {"head_energy": head_energy(tmp_path, real, FOUR_MONTHS)}
    _, _, inspections = study(tmp_path, tables, kwh, FOUR_MONTHS, **head)
    assert inspections["diagnosis"].to_dict() == {"T2": "unbilled", "T3": "dead_phase"}


@pytest.mark.parametrize(("stolen", "code"), [(0.12, "network_meter_dead_phase"), (0.3, "zone_meter_reads_low")])
def test_a_dead_phase_over_theft_does_not_accuse_the_zone_above_in_silence(tmp_path, stolen, code):
    tables = without_lv_lines(town())
    tables["customers"].loc[:, MONTHS] = 3000.0
    real = with_theft(tables, dict.fromkeys(["T4", "T5", "T6"], stolen))
    kwh = bills_by_transformer(real).loc[["T4", "T5", "T6"]].sum().to_frame("L4").T * 2 / 3
    head = head_energy(tmp_path, real, FOUR_MONTHS)
    result, _, _ = study(tmp_path, tables, kwh, FOUR_MONTHS, head_energy=head)
    assert result.tables["findings"].query("code == @code")["id"].tolist() == ["L4"]


def test_a_load_transfer_between_feeders(tmp_path):
    one, other = town(), town(seed=1, feeder="G")
    tables = without_lv_lines({name: pd.concat([one[name], other[name]]).drop_duplicates() for name in one})
    heads = head_energy(tmp_path, with_theft(tables, {"T1": 0.6}))
    moved = bills_by_transformer(tables).loc["T6"].to_numpy() * (np.arange(12) >= 8)
    heads["kwh"] += np.append(-moved, moved)
    kwh = bills_by_transformer(with_theft(tables, {"T1": 0.6})).loc[["T1"]]
    result, _, inspections = study(tmp_path, tables, kwh, head_energy=heads)
    assert inspections["diagnosis"].to_dict() == {"T1": "unbilled", "F": "load_transfer", "G": "load_transfer"}
    assert inspections["data_fault_kwh"]["G"] == pytest.approx(moved.sum(), rel=0.15)
    assert list(inspections.query("flagged").index) == ["T1"]
    (found,) = result.tables["findings"].query("code == 'zones_load_transfer'").itertuples()
    assert found.id == "F"
    assert "In 2023-09, 2023-10, 2023-11, 2023-12, the zone of G" in found.message


def test_the_next_meters_halve_the_worst_zone(tmp_path):
    tables = without_lv_lines(town(transformers=9))
    tables["customers"].loc[:, MONTHS] = 3000.0
    head = head_energy(tmp_path, with_theft(tables, {"T5": 0.9}))
    text = YEAR + "[meters]\nnext_meters = 3\naccuracy_pct = 1\nreading_days = 0\ntechnical_pct = 0\n"
    result, zones, _ = study(tmp_path, tables, bills_by_transformer(tables).loc[["T1"]], text, head_energy=head)
    # The eight transformers with no meter have no figure of their own.
    assert list(zones.index) == ["F", "T1"]
    assert zones["noise_kwh"]["T1"] == pytest.approx(0.01 * 12 * 12_000, rel=1e-4)
    sites = result.tables["next_meters"]
    assert sites["id"][0] == "L6"
    assert set(sites["id"][1:]) == {"L4", "L8"}
    assert sites["share_pct"].tolist() == pytest.approx([50, 25, 25])


def test_planted_theft_is_found_among_errors_dates_and_wrong_links(tmp_path):
    """A small version of benchmarks/theft.py."""
    random = np.random.default_rng(11)
    tables = without_lv_lines(town(transformers=100, houses=20, seed=11))
    tables["lines"] = tables["lines"].assign(length_m=30)
    customers = tables["customers"]
    season = 1 + 0.2 * np.cos(np.arange(12) * np.pi / 6)
    customers[MONTHS] *= np.outer(random.lognormal(-1.5, 0.7, len(customers)), season)
    names = tables["transformers"]["id"]
    shares = dict(zip(random.choice(names, 10, replace=False), random.uniform(0.2, 0.6, 10), strict=True))
    kwh = bills_by_transformer(with_theft(tables, shares))
    stolen = (kwh - bills_by_transformer(tables)).sum(axis=1)[list(shares)]
    late = random.uniform(0, 10 / 30, (len(kwh), 1))
    kwh = ((1 - late) * kwh + late * np.roll(kwh, -1, axis=1)) * random.normal(1, 0.01, (len(kwh), 1))
    moved = random.choice(len(customers), len(customers) // 50, replace=False)
    customers.loc[moved, "node"] = [f"n{(row // 20 + 1) % 100 + 1}.0" for row in moved]
    _, zones, _ = study(tmp_path, tables, kwh)
    assert stolen[zones["rank"][stolen.index] <= 15].sum() >= 0.9 * stolen.sum()
    honest = zones.drop([*shares, "F"])
    assert (honest["non_technical_kwh"] > honest["noise_kwh"]).mean() <= 0.05
