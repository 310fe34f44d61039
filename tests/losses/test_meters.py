"""Meter losses by type and number of phases, in the flow's tables and in the zones'."""

import pytest

import gridloss
from tests.quality.town import HOURS, study, town
from tests.zones.studies import item_totals, run
from tests.zones.test_circuit import ZONES, streets

BY_TYPE = {"Electrónico": [0.5, 1, 1.5], "other": 2}


def metered_town():
    """20 electronic meters on one phase, 10 on three, and 30 of no stated type."""
    tables = town()
    tables["customers"].loc[:29, "tipo_medidor"] = "ELECTRONICO"
    tables["customers"].loc[20:29, "phases"] = "ABC"
    return tables


@pytest.mark.parametrize(("meter_w", "watts"), [(BY_TYPE, 20 * 0.5 + 10 * 1.5 + 30 * 2), ([1, 2, 3], 50 + 10 * 3)])
def test_each_meter_consumes_the_watts_of_its_type_and_phases(meter_w, watts):
    losses = gridloss.run(study(metered_town(), losses={"meter_w": meter_w})).tables["losses"]
    assert losses.set_index("category").at["meters", "energy_kwh"] == pytest.approx(watts * HOURS / 1000)


def test_a_type_with_no_watts_is_refused_before_solving_and_a_misspelt_one_is_named():
    findings = gridloss.check(study(metered_town(), losses={"meter_w": {"electronic": 1}})).findings.set_index("code")
    assert findings.at["meter_type_unlisted", "severity"] == "error"
    assert "'electronic'" in findings.at["meter_type_unused", "message"]


@pytest.mark.parametrize("meter_w", [[1, 2], -1, {"old": [1, 2]}, {}])
def test_the_forms_of_the_key_are_explained(meter_w):
    with pytest.raises(gridloss.InputError, match="three, for 1, 2 and 3 phases"):
        gridloss.load_study(study(town(), losses={"meter_w": meter_w}))


def test_the_zones_count_them_too(tmp_path):
    layers = streets([0.2])
    layers["customers"]["meter_type"] = ["electronico"] * 5 + [None] * 15
    result = run(tmp_path, layers, ZONES | {"meter_w": BY_TYPE})
    assert item_totals(result, "circuit")["meters"] == pytest.approx((5 * 0.5 + 15 * 2) / 1000)
