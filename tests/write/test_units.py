"""One unit for each quantity, scaled to the study's size."""

import pytest

from gridloss.columns.results import Label
from gridloss.output import Figure
from gridloss.text import Text
from gridloss.write.units import Units, as_shown

NAME = Text("", "")


@pytest.mark.parametrize(
    ("head_kwh", "shown"),
    [(6e4, (7400, "kWh")), (6e7, (7.4, "MWh")), (6e9, (7.4, "MWh")), (float("nan"), (7400, "kWh"))],
)
def test_figures_take_the_unit_of_the_largest_unless_they_would_vanish_in_it(head_kwh, shown):
    _, lost = as_shown([Figure("head", NAME, head_kwh, "kWh"), Figure("lost", NAME, 7.4, "MWh")])
    assert (lost.value, lost.unit) == (pytest.approx(shown[0]), shown[1])


def test_single_customers_stay_in_kwh_beside_a_utility_in_mwh():
    label = Label("", "", "kWh", 0)
    assert Units("MWh").label(label, [120, 300, 45_000]) == (label, 1)
    assert Units("MWh").label(label, [120, 30_000, 45_000]) == (Label("", "", "MWh", 2), 0.001)


@pytest.mark.parametrize(("mwh", "keys"), [(825.437, ["flow"]), (700, ["flow", "balance"])])
def test_a_figure_that_repeats_another_is_shown_only_where_it_differs(mwh, keys):
    figures = [Figure("flow", NAME, 825_437, "kWh"), Figure("balance", NAME, mwh, "MWh", repeats="flow")]
    assert [figure.key for figure in as_shown(figures)] == keys


def test_a_balance_that_is_all_in_mwh_is_not_shown_in_kwh():
    assert Units.of([Figure("lost", NAME, 452.6, "MWh")]).energy == "MWh"
