"""The sample's size, its strata and its tests, against figures worked by hand."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gridloss.analyses.sample import allocate, dalenius_hodges, design_sample, sample_size
from gridloss.analyses.sample.method.validate import distribution_test, histogram, mean_test
from gridloss.analyses.sample.settings import SampleCategory


def test_the_size_at_95_per_cent_and_5_per_cent():
    """n₀ = (1.96 × 0.5 / 0.05)² = 384.15."""
    assert sample_size(0.5, 1000) == pytest.approx(384.146 / 1.384146, rel=1e-5)


def test_a_stratum_takes_its_share_rounded_up_at_least_two_and_at_most_all():
    assert allocate(10, np.array([1, 59, 300, 640])).tolist() == [1, 2, 3, 7]


def test_the_table_of_sizes_has_the_regulators_confidences_and_errors():
    sizes = design_sample(np.arange(1.0, 101)).sizes
    expected = product([0.95, 0.96, 0.97, 0.98, 0.99], [0.01, 0.02, 0.03, 0.04, 0.05, 0.06])
    assert list(zip(sizes["confidence"], sizes["precision"], strict=True)) == list(expected)


@pytest.mark.parametrize(
    ("edges", "counts", "strata", "limits"),
    [
        ([0, 2, 4, 6, 24], [4, 4, 4, 4], 2, [6]),
        ([0, 1, 2, 3, 4], [10_000, 1, 1, 1], 3, [1, 2]),
        ([0, 1, 2, 3, 4], [1, 1, 1, 10_000], 3, [2, 3]),
        ([0, 1, 2, 3, 4], [100, 0, 0, 1], 3, [1]),
    ],
    ids=["a wide class weighs √(f·width)", "a crowded first class", "a crowded last class", "empty classes"],
)
def test_dalenius_and_hodges_limits_leave_no_stratum_empty(edges, counts, strata, limits):
    classes = pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "f": counts})
    assert dalenius_hodges(classes, strata) == limits


@pytest.mark.parametrize(("count", "width"), [(1000, 20), (2000, 50), (4000, 100), (8000, 200)])
def test_classes_have_a_round_width_near_the_interquartile_range_over_the_cube_root(count, width):
    """For 8,000 bills that is 4,000 / 20. For 1,000 it is 50, which would give fewer than thirty classes."""
    design = design_sample(10_000 + np.arange(1.0, count + 1))
    lower = 10_000 + np.arange(0, count, width)
    assert design.classes["lower"].tolist() == lower.tolist()
    assert design.classes["upper"].tolist() == (lower + width).tolist()
    assert design.classes["cumulative_root_f"].iloc[-1] == pytest.approx(len(lower) * width**0.5)
    assert design.options["strata"].tolist() == [4, 5, 6, 7, 8, 9, 10]


def test_the_nearest_limit_moves_onto_a_block_and_a_block_beyond_the_bills_makes_no_stratum():
    bills = np.arange(1.0, 101)
    plain = design_sample(bills, SampleCategory(strata=4)).strata["upper"].tolist()
    assert plain == pytest.approx([25, 50, 75, 100], abs=1)
    blocked = design_sample(bills, SampleCategory(strata=4, blocks=(70,))).strata["upper"].tolist()
    assert blocked == [plain[0], plain[1], 70, 100]
    beyond = design_sample(bills, SampleCategory(strata=4, blocks=(0.5, 100))).strata
    assert (beyond["population"] > 0).all()


def test_each_stratums_mean_and_deviation():
    groups = [[1.0], [5.0, 5.5], [20.0, 21, 25], [70.0, 71, 75, 90]]
    strata = design_sample(np.concatenate(groups), SampleCategory(strata=4, blocks=(2, 10, 50))).strata
    assert strata["mean"].tolist() == pytest.approx([1, 5.25, 22, 76.5])
    assert strata["std"].tolist() == pytest.approx([0, *(np.std(group, ddof=1) for group in groups[1:])], abs=1e-9)


def test_the_chosen_option_is_the_designs():
    design = design_sample(np.arange(1.0, 101))
    assert design.options.query("chosen")["strata"].tolist() == [len(design.strata)]


def test_the_z_test_of_a_stratified_mean():
    """The strata have means of 2.5 and 35, and variances of 5/3 and 350. Two customers of each are drawn."""
    values = np.array([1.0, 2, 3, 4, 10, 20, 30, 40, 50, 60])
    found = mean_test(values, np.repeat([1, 2], [4, 6]), np.isin(values, [1, 2, 40, 60]))
    error = np.sqrt(0.4**2 * (1 - 2 / 4) * 5 / 3 / 2 + 0.6**2 * (1 - 2 / 6) * 350 / 2)
    z = (0.4 * (1.5 - 2.5) + 0.6 * (50 - 35)) / error
    assert [found["statistic"], found["p_value"]] == pytest.approx([z, 2 * stats.norm.sf(z)])


def test_the_test_of_the_distribution_is_close_to_scipys_exact_one():
    values = np.arange(100)
    drawn = np.isin(values, [2, 5, 11, 18, 20, 27, 33, 41, 58, 77])
    found = distribution_test(values, np.ones(100, int), drawn)
    exact = stats.kstest((values[drawn] + 0.5) / 100, "uniform")
    assert found["statistic"] == pytest.approx(exact.statistic)
    assert found["p_value"] == pytest.approx(exact.pvalue, abs=0.005)


def test_a_histogram_of_evenly_spread_bills_is_flat():
    values = np.arange(1.0, 101)
    table = histogram(values, np.ones(100, int), values % 5 == 0)
    assert table["upper"].tolist() == list(range(5, 105, 5))
    assert table[["population_pct", "sample_pct"]].to_numpy() == pytest.approx(5)


def test_a_long_tail_does_not_widen_the_classes():
    """The interquartile range is still 4,000, with a tenth of the bills spread far beyond the rest."""
    bills = np.concatenate([10_000 + np.arange(1.0, 7201), np.linspace(20_000, 90_000, 800)])
    classes = design_sample(bills).classes
    assert set(classes["upper"] - classes["lower"]) == {200}


def test_the_largest_customers_are_set_apart_only_while_that_saves_measurements():
    """At ±50 %, three giants would call for a census. A hundred of eleven times the median add under 100."""
    bills = np.concatenate([np.linspace(50, 150, 5000), np.linspace(1150, 1160, 100), [1e5, 3e5, 9e5]])
    last = design_sample(bills, precision=0.5).strata.iloc[-1]
    assert last[["kind", "population"]].tolist() == ["outsized", 3]
