from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.fr.method.refer import apply_matrix, referred_energy, renewal_by_month
from gridloss.analyses.fr.method.windows import FrMatrix, Grid, Intervals

MATRIX = FrMatrix("F", Grid(Intervals(0, 1000), Intervals(0, 2000)), 1 + np.arange(100) / 1000, plants=("A", "B"))
TIME = pd.date_range("2025-01-31 22:00", periods=4, freq="h")
INJECTED = pd.DataFrame({"A": [100.0, 0, 200, 300], "B": [50.0, 0, 50, 10]}, TIME)
HEAD = pd.Series([300, 500, 5000, np.nan], TIME)


def hourly(matrix=MATRIX, head=HEAD, injected=INJECTED):
    return apply_matrix(matrix, head, injected.sum(axis=1))


def test_each_hour_takes_the_factor_of_its_window():
    table = hourly()
    assert table["fr"].to_numpy() == pytest.approx([1.012, np.nan, 1.029, np.nan], nan_ok=True)
    assert list(table["outside"]) == [False, False, True, False]


def test_demand_without_the_plants_includes_the_losses_that_they_save():
    matrix = replace(MATRIX, demand_definition="flow_without_pmgd")
    row = apply_matrix(matrix, pd.Series([90.0], TIME[:1]), pd.Series([900.0], TIME[:1])).iloc[0]
    assert (row["demand_kw"], row["demand_interval"]) == (pytest.approx(90 + 900 * 1.094), 6)


def test_referred_energy_by_plant_and_month_keeps_apart_what_has_no_factor():
    table = referred_energy(hourly(), INJECTED, {"B"}, pd.Series([50, 50, 80, 80], TIME)).set_index(["plant", "month"])
    assert table.loc["A", "referred_kwh"].to_numpy() == pytest.approx([101.2, 205.8])
    assert list(table.loc["A", "unreferred_kwh"]) == [0, 300]
    assert table.loc["A", "fr"].to_numpy() == pytest.approx([1.012, 1.029])
    assert table.loc["A", "worth"].to_numpy() == pytest.approx([101.2 * 0.05, 205.8 * 0.08])
    assert table.loc["A", "fr_worth"].to_numpy() == pytest.approx([1.2 * 0.05, 5.8 * 0.08])
    assert list(table.loc["B", "referred_kwh"]) == [50, 60]


def test_an_hour_with_no_price_is_counted():
    table = referred_energy(hourly(), INJECTED, (), pd.Series([50.0], TIME[:1])).set_index(["plant", "month"])
    assert table.loc["A", "unpriced_kwh"].to_numpy() == pytest.approx([0, 205.8])


def two_months():
    time = pd.date_range("2025-04-01", "2025-05-31 23:00", freq="h")
    return pd.Series(1000.0, time), pd.DataFrame({"A": 100.0, "B": 100.0}, time)


@pytest.mark.parametrize(("hours", "demand_kw", "due"), [(72, 2200, True), (71, 2200, False), (720, 2199, False)])
def test_a_matrix_is_due_at_ten_percent_more_demand_in_ten_percent_of_a_month(hours, demand_kw, due):
    head, injected = two_months()
    head.iloc[:hours] = demand_kw - 200
    assert list(renewal_by_month(MATRIX, hourly(MATRIX, head, injected), injected)["due"]) == [due, False]


def test_a_matrix_is_due_when_a_plant_joins_or_leaves():
    head, injected = two_months()
    injected.loc["2025-04", "A"] = 0  # a month's stop is not leaving
    injected.loc["2025-05", "B"] = 0
    injected["C"] = np.where(injected.index.month == 5, 10, 0)
    table = renewal_by_month(MATRIX, hourly(MATRIX, head, injected), injected)
    assert table[["joined", "left", "due"]].to_numpy().tolist() == [["", "", False], ["C", "B", True]]
