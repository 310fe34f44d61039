"""The peaks and the resampled factors of a campaign, and its street lights, on weeks with a closed form."""

import numpy as np
import pytest

from tests.research.helpers import analyse, factor, members, readings_of, strata_of

HOUR = np.arange(672) % 96 / 4


@pytest.mark.parametrize("kw", [1e-4, 50])
def test_customers_of_one_shape_give_its_load_factor_in_every_resample(kw):
    """Half the power all day, but for six hours: a load factor of 0.625, whatever the customers' size."""
    shape = np.where(HOUR >= 18, 1, 0.5)
    tables, _ = analyse(readings_of({"a": kw * shape, "b": 2 * kw * shape, "c": 5 * kw * shape}))
    row = factor(tables, "FC")
    assert row[["value", "resampled_low", "resampled_high"]].tolist() == pytest.approx([0.625] * 3)
    assert tables["category_demand"].loc[0, ["peak_day", "peak_time"]].tolist() == ["sunday", "18:00"]


def test_a_lamp_under_half_or_over_twice_its_nameplate_is_named():
    night = (HOUR >= 18) | (HOUR < 6)
    kw = {f"{watts} W": watts / 1000 * night for watts in (49, 51, 199, 201)}
    _, findings = analyse(readings_of(kw), members(kw, "AP", nameplate_w=100), strata_of("AP"))
    assert {finding.id for finding in findings if finding.code == "campaign_lamp_unlike_nameplate"} == {"49 W", "201 W"}


@pytest.mark.parametrize(
    ("category", "nameplate_w", "named"),
    [("AP", [100, 100], False), ("AP", [None, None], True), ("X", [100, None], True), ("X", [None, None], False)],
)
def test_lamps_without_a_nameplate_are_named(category, nameplate_w, named):
    kw = dict.fromkeys("ab", np.full(672, 0.1))
    lamps = members(kw, category, nameplate_w=np.array(nameplate_w, float))
    _, findings = analyse(readings_of(kw), lamps, strata_of(category))
    assert ("campaign_no_nameplate" in findings.codes()) == named
