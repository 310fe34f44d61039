"""Slips in the arguments of the stable functions: labels in another order, other units, other time zones."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss import InputError
from gridloss.analyses.balance import Supply, audit_feeders, draw_balance, totals_by_voltage
from gridloss.analyses.campaign import CampaignRules, combined_ratio
from gridloss.analyses.fr import FrMatrix, Grid, Intervals, apply_matrix, referred_energy
from gridloss.analyses.sample import SamplePlan, sample_size
from gridloss.analyses.zones import jenks_limits

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RESULTS = pd.DataFrame(
    {"feeder": ["A", "B"], "peak_mw": [2.0, 4], "energy_mwh": [1000.0, 2000], "loss_mwh": 50.0, "loss_mw": [0.1, 0.3]}
)
LOSSES = pd.DataFrame({"item": ["lines", "drops"], "level": ["mv", "lv"], "mwh": [50, 30], "mw": [3, 2]})
BILLED = pd.DataFrame({"category": ["homes"], "level": "lv", "mwh": 900, "load_factor": 0.8, "simultaneity": 1})
GRID = Grid(Intervals(0, 1000), Intervals(0, 2000))
MATRIX = FrMatrix("A", GRID, 1 + np.arange(100) / 1000)
HOURS = pd.date_range("2025-01-31 22:00", periods=4, freq="h", tz="America/Santiago")
HEAD = pd.Series([300.0, 500, 700, 900], HOURS)
OUTPUT = pd.Series([150.0, 250, 350, 450], HOURS)


@pytest.mark.parametrize(("header", "names"), [("feeder", ["A", "B"]), ("Alimentador", [101, 102])])
def test_hours_go_to_the_feeder_that_their_index_names(header, names):
    results = RESULTS.assign(feeder=names).rename(columns={"feeder": header})
    hours = pd.Series([24, 720], names[::-1])
    assert set(audit_feeders(results, hours)["feeder"]) == {str(names[1])}
    with pytest.raises(InputError, match=f"lacks the feeders {names[0]}"):
        audit_feeders(results, hours.iloc[:1])


def test_series_are_matched_by_label():
    assert MATRIX.look_up(OUTPUT, (HEAD + OUTPUT)[::-1]) == pytest.approx([1.012, 1.023, 1.035, 1.046])
    with pytest.warns(UserWarning, match="series_labels_differ"):
        combined_ratio(HEAD, OUTPUT.shift(freq="h"), ["a"] * 4, [10] * 4)
    with pytest.raises(InputError, match="a demand for each generation"):
        MATRIX.look_up([1, 2, 3], [1, 2])


def test_factors_whose_windows_are_in_doubt_are_refused():
    shuffled = MATRIX.to_table()["fr"].sample(frac=1, random_state=1)
    with pytest.raises(InputError, match="sort_index"):
        FrMatrix("A", GRID, shuffled)
    with pytest.raises(InputError, match="sort_index"):
        MATRIX.to_table(published=shuffled)
    with pytest.raises(InputError, match="ravel"):
        FrMatrix("A", GRID, MATRIX.fr.reshape(10, 10).tolist())
    assert FrMatrix("A", GRID, shuffled.sort_index()).look_up(150, 450) == pytest.approx(1.012)


def test_the_months_are_those_of_the_head():
    in_utc = OUTPUT.tz_convert("UTC")
    with pytest.warns(UserWarning, match="series_zones_differ"):
        referred = referred_energy(apply_matrix(MATRIX, HEAD, in_utc), in_utc.to_frame("Sol"))
    assert referred["injected_kwh"].tolist() == [150 + 250, 350 + 450]


def test_powers_in_mw_or_of_the_other_sign_are_warned_of():
    with pytest.warns(UserWarning, match="fr_far_below_matrix"):
        apply_matrix(MATRIX, HEAD / 1000, OUTPUT / 1000)
    with pytest.warns(UserWarning, match="series_never_positive"):
        referred_energy(apply_matrix(MATRIX, HEAD, OUTPUT), -OUTPUT.to_frame("Sol"))


@pytest.mark.parametrize(
    ("hours", "peak", "billed", "code"),
    [
        (24, 55, 0.9, "non_technical_implausible"),
        (24, 55_000, 900, "non_technical_power_implausible"),
        (8760, 55, 900, "non_technical_power_implausible"),
    ],
)
def test_a_balance_in_mixed_units_is_warned_of(hours, peak, billed, code):
    categories = BILLED.assign(mwh=billed)
    with pytest.warns(UserWarning, match=code):
        draw_balance(Supply(hours, 1000, peak), LOSSES, categories)
    keys = {"hours": hours, "input_mwh": 1000, "input_mw": peak, "technical_losses": LOSSES, "categories": categories}
    assert code in set(gridloss.run({"balance": keys}).tables["findings"]["code"])


@pytest.mark.parametrize("word", ["Subestación", "SE", "S/E", "AT/MT"])
def test_the_substation_level_in_spanish(word):
    losses = pd.concat([LOSSES, pd.DataFrame({"item": ["T1"], "level": word, "mwh": 10, "mw": 1})])
    balance = draw_balance(Supply(24, 1000, 55), losses, BILLED)["balance"].set_index("item")
    assert balance.at["substation_losses", "mwh"] == 10


def test_a_feeder_with_no_peak_loss_is_out_of_the_percentage():
    with pytest.warns(UserWarning, match="audit_peak_loss_missing"):
        totals = totals_by_voltage(RESULTS.assign(loss_mw=[0.1, np.nan]))
    assert totals["loss_power_pct"].iloc[-1] == pytest.approx(100 * 0.1 / 2)


def test_slips_in_a_sample_s_figures():
    with pytest.warns(UserWarning, match="give 0.5"):
        sample_size(50, 1000)
    with pytest.raises(InputError, match="population"):
        sample_size(0.5, 0.5)
    with pytest.raises(ValueError, match="confidence"):
        SamplePlan(confidence=95)
    with pytest.raises(ValueError, match="bands"):
        CampaignRules(bands={"punta": 18})


@pytest.mark.parametrize(
    "call",
    [
        lambda: jenks_limits([1, 2, np.nan, 11, 30], 3),
        lambda: jenks_limits([1, 2, "many"], 2),
        lambda: totals_by_voltage(RESULTS.drop(columns="peak_mw")),
        lambda: draw_balance(Supply(24, 1000, 55), LOSSES.assign(level="other"), BILLED),
    ],
)
def test_no_advice_needs_a_study_file(call):
    with pytest.raises(InputError) as refusal:
        call()
    for finding in refusal.value.findings:
        assert "= {" not in finding.message + finding.message_es
