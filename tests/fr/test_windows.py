import numpy as np
import pandas as pd
import pytest

from gridloss.analyses.fr.method.windows import (
    FrMatrix,
    Grid,
    Intervals,
    compare_matrices,
    intervals_table,
    window_factors,
)

MORZA = Grid(Intervals(1, 4088), Intervals(141, 5797))
# Table 4.2.1 of CEC's report on feeder 52C2 Morza, November 2022.
PUBLISHED = {
    "generation_from_kw": [1, 410, 818, 1227, 1636, 2045, 2453, 2862, 3271, 3679],
    "generation_to_kw": [410, 818, 1227, 1636, 2045, 2453, 2862, 3271, 3679, 4088],
    "generation_middle_kw": [205, 614, 1023, 1431, 1840, 2249, 2658, 3066, 3475, 3884],
    "demand_from_kw": [141, 707, 1272, 1838, 2404, 2969, 3535, 4101, 4666, 5232],
    "demand_to_kw": [707, 1272, 1838, 2404, 2969, 3535, 4101, 4666, 5232, 5797],
    "demand_middle_kw": [424, 989, 1555, 2121, 2686, 3252, 3818, 4383, 4949, 5515],
}


def numbered(grid=MORZA):
    return FrMatrix("F", grid, 1 + np.arange(100) / 1000, plants=("a, b", "c"))


@pytest.mark.parametrize("column", PUBLISHED)
def test_morza_limits_give_its_published_intervals(column):
    assert intervals_table(numbered())[column].to_numpy() == pytest.approx(PUBLISHED[column], abs=1)


def test_intervals_are_closed_below_and_the_last_at_both_ends():
    assert list(Intervals(0, 100).interval_of([0, 9.999, 10, 89.999, 90, 100])) == [0, 0, 1, 8, 9, 9]


def test_a_record_on_an_edge_stays_there_whatever_its_last_bit():
    assert list(Intervals(0, 1).interval_of([0.3, 0.1 + 0.2, 0.7 - 0.4, 0.299998])) == [3, 3, 3, 2]


def test_a_factor_is_a_ratio_of_sums_not_a_mean_of_ratios():
    factors = window_factors(np.array([7, 7, 8]), [10, 990, 100], [5, 15, -3])
    assert factors[[7, 8]] == pytest.approx([1.02, 0.97])
    assert np.isnan(np.delete(factors, [7, 8])).all()


def test_a_point_outside_takes_the_nearest_window_and_an_unknown_one_none():
    found = numbered().look_up(np.array([0.2, 9000, 500, 500]), np.array([9000, -5, 800, np.nan]))
    assert found == pytest.approx([1.009, 1.090, 1.011, np.nan], nan_ok=True)


def test_a_matrix_comes_back_from_its_table_in_any_row_order():
    back = FrMatrix.from_table(numbered().to_table().sample(frac=1, random_state=1))
    assert (back.grid, back.plants, list(back.fr)) == (MORZA, ("a, b", "c"), list(numbered().fr))


def test_two_feeders_rows_are_not_one_matrix():
    with pytest.raises(ValueError, match="one feeder"):
        FrMatrix.from_table(pd.concat([numbered().to_table()] * 2))


def test_matrices_with_other_limits_are_compared_at_the_same_power():
    published, ours = (numbered(Grid(Intervals(0, 1000), Intervals(0, top))) for top in (2000, 1000))
    rows = compare_matrices(published, ours).query("generation_interval == 1")
    assert list(rows["our_demand_interval"]) == [2, 4, 6, 8, 10, 10, 10, 10, 10, 10]
    assert list(rows["outside"]) == [False] * 5 + [True] * 5
    assert rows["difference"].iloc[:2].to_numpy() == pytest.approx([-0.001, -0.002])
