"""The unit that a finding proposes is the one to write, whatever unit the column was read in."""

import pytest

from gridloss.quality.causes import as_read
from gridloss.quality.ranges import QUANTITIES
from gridloss.read.names import unit_named


@pytest.mark.parametrize(
    ("column", "read", "proposed"),
    [
        ("kwh", "kWh", ["kWh/month", "MWh", "Wh"]),
        ("kwh", "MWh", ["GWh", "kWh"]),
        ("kwh_03", "kWh", ["MWh", "Wh"]),
        ("kwh_03", "Wh", ["kWh"]),
    ],
)
def test_the_units_proposed_for_bills(column, read, proposed):
    remedies = as_read(QUANTITIES["customer_kwh_month"].remedies, {("customers", column): unit_named(read)})
    assert [remedy.advice.en.split('"')[1] for remedy in remedies] == proposed
