"""The stable functions read their arguments as the command reads files, and refuse what it refuses."""

import hashlib

import numpy as np
import pandas as pd
import pytest

import gridloss
from gridloss.analyses.balance import Supply, audit_feeders, draw_balance, totals_by_voltage
from gridloss.analyses.campaign import analyse_campaign, combined_ratio
from gridloss.analyses.curves import curves_from_readings, estimate_demand
from gridloss.analyses.fr import FrMatrix, Grid, Intervals, apply_matrix, compare_matrices, referred_energy
from gridloss.analyses.sample import allocate, dalenius_hodges, design_sample, draw_sample, sample_size, ticket
from gridloss.analyses.zones import goodness_of_fit, jenks_limits

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SUPPLY = Supply(24, 1000, 55)
LOSSES = pd.DataFrame({"item": ["MV lines", "LV lines"], "level": ["mv", "lv"], "mwh": [50, 30], "mw": [3, 2]})
CATEGORIES = pd.DataFrame({"category": ["homes"], "level": "lv", "mwh": 900, "load_factor": 0.8, "simultaneity": 1})
RESULTS = pd.DataFrame(
    {"feeder": ["A", "B"], "kv": 13.8, "peak_mw": [1.0, 2.0], "energy_mwh": [1200, 1000], "loss_mwh": [12, 10]}
)
HOURS = pd.date_range("2025-06-02", periods=7 * 24, freq="h")
KW = pd.Series(1.0 + (HOURS.hour >= 12), HOURS)
READINGS = pd.concat(pd.DataFrame({"id": name, "time": HOURS, "kw": KW.to_numpy()}) for name in "ab")
CURVES = pd.DataFrame(
    [
        ("homes", day, f"{hour:02}:00", 1.0, 0.5, "home")
        for day in ("weekday", "saturday", "sunday")
        for hour in range(24)
    ],
    columns=["curve", "day_type", "time", "mean", "std", "class"],
)
HOMES = pd.DataFrame({"id": range(4), "class": "home", "kwh_month": 720.0, "transformer": 12})
GRID = Grid(Intervals(0, 1000), Intervals(0, 2000))
MATRIX = FrMatrix("F", GRID, 1 + np.arange(100) / 1000)
WINDOWS = MATRIX.to_table()
HEAD, OUTPUT = pd.Series(1000.0, HOURS[:4]), pd.Series([250.0, 350.0, 250.0, 350.0], HOURS[:4])
HOURLY = pd.DataFrame({"time": HOURS[:4], "feeder": "F", "fr": [1.0, 1.1, 1.0, 1.1]})
FREQUENCIES = pd.DataFrame({"lower": [0, 10, 20, 30], "upper": [10, 20, 30, 40], "f": [81, 25, 9, 1]})
BILLS = pd.DataFrame(
    {"id": range(1, 41), "category": "BTS"} | {f"kwh_{month:02}": np.arange(1.0, 41) for month in range(1, 13)}
)
MEASURED = pd.DataFrame({"id": ["a", "b"], "category": "BTS", "stratum": 1})
STRATA = pd.DataFrame({"category": ["BTS"], "stratum": 1, "population": 100})


def disordered(table):
    """As text with decimal commas, upside down, and with one label for all its rows."""
    texts = {name: table[name].astype(str).str.replace(".", ",") for name in table.select_dtypes("number")}
    return table.assign(**texts)[::-1].set_axis([0] * len(table))


@pytest.mark.parametrize("levels", [["MT", "BT"], ["MV", "LV"], ["media", "baja"], [13.8, 0.4]])
def test_a_balance_reads_levels_and_percentages_as_a_file_has_them(levels):
    losses = pd.concat([LOSSES.assign(level=levels), LOSSES[:1].assign(item="Total", mwh=80, mw=5)])
    tables = draw_balance(SUPPLY, disordered(losses), disordered(CATEGORIES.assign(load_factor=80)))
    assert list(tables["loss_factors"]["energy"]) == pytest.approx([1 + 50 / 950, 1 + 50 / 900])
    assert tables["balance_categories"]["mw"][0] == pytest.approx(900 / 24 / 0.8)


def test_an_audit_matches_each_feeder_to_its_own_hours():
    audit = audit_feeders(RESULTS, pd.Series({1: 8760, 0: 720}))
    assert audit[["feeder", "check", "limit"]].values.tolist() == [["A", "load_factor", 720]]
    assert list(audit_feeders(disordered(RESULTS), "720")["feeder"]) == ["A"]
    assert list(totals_by_voltage(disordered(RESULTS))["loss_energy_pct"]) == pytest.approx([1, 1])


def test_curves_come_from_readings_in_any_order_and_count_a_repeated_row_once():
    readings = disordered(pd.concat([READINGS, READINGS[:12]]).astype({"time": str}))
    curves = curves_from_readings(readings).curves
    assert list(curves["mean"]) == pytest.approx(([1 / 1.5] * 12 + [2 / 1.5] * 12) * 3)


def test_curves_keep_the_step_and_the_clock_of_their_readings():
    time = pd.date_range("2025-09-01", "2025-09-14 23:45", freq="15min", tz="America/Santiago")
    readings = pd.DataFrame({"id": 7, "time": time, "kwh": 0.25 + (time.hour == 20)})
    curves = curves_from_readings(readings, pd.DataFrame({"id": ["7"], "class": "home"})).curves
    assert set(curves["time"][curves["mean"] > 1]) == {"20:00", "20:15", "20:30", "20:45"}


def test_an_estimate_adds_means_and_variances_whatever_the_types():
    homes = disordered(HOMES).assign(transformer=12)
    demand = estimate_demand(homes, disordered(CURVES.replace("weekday", "laboral")), by="transformer")
    assert demand[["transformer", "mean_kw", "std_kw"]].round(9).drop_duplicates().values.tolist() == [[12, 4, 1]]


def test_energy_is_referred_by_the_hour_whatever_the_step_and_order():
    quarters = OUTPUT.reindex(pd.date_range(HOURS[0], periods=16, freq="15min"), method="ffill")[::-1]
    matrix = FrMatrix.from_table(disordered(WINDOWS))
    hourly = apply_matrix(matrix, pd.concat([HEAD, HEAD[:1]]).astype(str), quarters)
    referred = referred_energy(hourly[::-1], quarters.to_frame("Sol"), price_per_mwh=pd.Series(50, HOURS))
    assert referred["referred_kwh"][0] == pytest.approx(2 * (250 * 1.026 + 350 * 1.036))
    assert referred["worth"][0] == pytest.approx(referred["referred_kwh"][0] * 0.05)
    assert matrix.look_up(["250", None], 1250) == pytest.approx([1.026, np.nan], nan_ok=True)


def test_one_name_at_unity_is_not_a_list_of_letters():
    referred = referred_energy(HOURLY, pd.DataFrame({"S": OUTPUT, "Sol": OUTPUT}), "Sol")
    assert list(referred["referred_kwh"]) == pytest.approx([500 + 770, 1200])


def test_a_sample_is_the_one_that_the_command_draws():
    by_command = gridloss.run({"sample": {"frame": BILLS}}).tables["sample"]
    pd.testing.assert_frame_equal(
        draw_sample(disordered(BILLS.astype({"id": float})).assign(id=range(40, 0, -1)))["sample"], by_command
    )
    assert ticket(1.0, 12.0) == ticket(1, " 12") == hashlib.sha256(b"1:12").hexdigest()


def test_steps_take_their_rows_in_any_order():
    # The cumulative roots are 9, 14, 17 and 18.
    assert dalenius_hodges(disordered(FREQUENCIES), 2) == [10]
    assert goodness_of_fit(["1", 1, 5, 5, 9], [5, 1]) == 1
    assert jenks_limits(pd.Series(["9", "1,5", "8", "1"], [0] * 4), 2)[2] == [1.5]
    y, x = pd.Series([1, 2, 3]), pd.Series([2, 4, 6])
    assert combined_ratio(y, x[::-1], [1, "1", 1.0], [10] * 3) == pytest.approx((0.5, 0))


def test_a_campaign_reads_text_in_any_order():
    time = pd.date_range("2025-06-02", periods=9 * 96, freq="15min")
    readings = pd.concat(pd.DataFrame({"id": name, "time": time, "kwh": 0.25 + (time.hour == 20)}) for name in "ab")
    tables = analyse_campaign(disordered(readings), disordered(MEASURED.assign(level="BT")), disordered(STRATA))
    factors = tables["factors"].set_index("factor")["value"]
    assert factors["FC"] == pytest.approx((0.25 + 1 / 24) / 1.25)
    assert "FCRedBTP" in factors


REFUSED = [
    ("level", lambda: draw_balance(SUPPLY, LOSSES.assign(level="other"), CATEGORIES)),
    ("Row 1, column `mwh`", lambda: draw_balance(SUPPLY, LOSSES.assign(mwh=[50, -30]), CATEGORIES)),
    ("Row 1, column `mwh`", lambda: draw_balance(SUPPLY, LOSSES.assign(mwh=[50, np.nan]), CATEGORIES)),
    ("no column `level`", lambda: draw_balance(SUPPLY, LOSSES, CATEGORIES.drop(columns="level"))),
    ("more than once", lambda: draw_balance(SUPPLY, LOSSES, pd.concat([CATEGORIES] * 2))),
    ("supply.hours", lambda: draw_balance(Supply(0, 1000, 55), LOSSES, CATEGORIES)),
    ("non_technical_mwh", lambda: draw_balance(SUPPLY, LOSSES, CATEGORIES, -1)),
    ("DataFrame", lambda: draw_balance(SUPPLY, "losses.csv", CATEGORIES)),
    ("no column `loss_mwh`", lambda: audit_feeders(RESULTS.drop(columns="loss_mwh"), 720)),
    ("hours", lambda: audit_feeders(RESULTS, np.nan)),
    ("same length", lambda: audit_feeders(RESULTS, [720])),
    ("more than once", lambda: totals_by_voltage(RESULTS.assign(feeder="A"))),
    ("empty", lambda: totals_by_voltage(RESULTS[:0])),
    ("'much'", lambda: totals_by_voltage(RESULTS.assign(peak_mw="much"))),
    ("no column `time`", lambda: curves_from_readings(READINGS.drop(columns="time"))),
    ("rising order", lambda: curves_from_readings(READINGS, blocks_kwh=[300, 100])),
    ("different values", lambda: curves_from_readings(READINGS, pd.DataFrame({"id": "a", "class": ["x", "y"]}))),
    ("kwh_month", lambda: estimate_demand(HOMES.assign(kwh_month=[1, 2, np.nan, 4]), CURVES)),
    ("kwh_month", lambda: estimate_demand(HOMES.assign(kwh_month=-1), CURVES)),
    ("'feeder'", lambda: estimate_demand(HOMES, CURVES, by="feeder")),
    ("'transformer'", lambda: estimate_demand(HOMES.assign(transformer=[1, 1, 1, None]), CURVES, by="transformer")),
    ("probability", lambda: estimate_demand(HOMES, CURVES, probability=90)),
    ("day_type", lambda: estimate_demand(HOMES, CURVES.replace("sunday", "other"))),
    ("not 99", lambda: FrMatrix("F", GRID, np.ones(99))),
    ("`fr` must be", lambda: FrMatrix("F", GRID, np.full(100, 102.0))),
    ("least power first", lambda: FrMatrix("F", Grid(Intervals(9, 0), Intervals(0, 9)), np.ones(100))),
    ("demand_definition", lambda: FrMatrix("F", GRID, np.ones(100), "net")),
    ("IG1/ID1", lambda: FrMatrix.from_table(pd.concat([WINDOWS[1:], WINDOWS[-1:]]))),
    ("one feeder", lambda: FrMatrix.from_table(pd.concat([WINDOWS, WINDOWS.assign(feeder="G")]))),
    ("from_table", lambda: compare_matrices(WINDOWS, MATRIX)),
    ("time zone", lambda: apply_matrix(MATRIX, HEAD.tz_localize("UTC"), OUTPUT)),
    ("different values", lambda: apply_matrix(MATRIX, pd.concat([HEAD, 2 * HEAD]), OUTPUT)),
    ("no column Luna", lambda: referred_energy(HOURLY, OUTPUT.to_frame("Sol"), ["Luna"])),
    ("as their index", lambda: referred_energy(HOURLY, pd.DataFrame({"Sol": [1.0]}))),
    ("different values", lambda: referred_energy(pd.concat([HOURLY, HOURLY.assign(feeder="G")]), OUTPUT.to_frame())),
    ("kwh_07", lambda: draw_sample(BILLS.drop(columns="kwh_07"))),
    ("arrears", lambda: draw_sample(BILLS.assign(arrears="perhaps"))),
    ("Row 1", lambda: design_sample([1, np.nan, 3])),
    ("confidence", lambda: design_sample([1, 2, 3], confidence=95)),
    ("overlap", lambda: dalenius_hodges(FREQUENCIES.assign(upper=40), 2)),
    ("`f` must be", lambda: dalenius_hodges(FREQUENCIES.assign(f=-1), 2)),
    ("precision", lambda: sample_size(0.3, 1000, precision=5)),
    ("variation", lambda: sample_size(np.nan, 1000)),
    ("populations", lambda: allocate(10, [50, -50])),
    ("customer", lambda: ticket(1, np.nan)),
    ("population", lambda: analyse_campaign(None, None, STRATA.assign(population=-100))),
    ("the same one", lambda: combined_ratio([1, 2], [2, 3], [1, 1], [10, 20])),
    ("a population of 1", lambda: combined_ratio([1, 2], [2, 3], [1, 1], [1, 1])),
    ("column `stratum`", lambda: combined_ratio([1, 2], [2, 3], [1, None], [10, 10])),
    ("Row 2", lambda: jenks_limits([1, 2, np.inf], 2)),
    ("most_classes", lambda: jenks_limits([1, 2, 3], 0)),
    ("limits", lambda: goodness_of_fit([1, 2, 3], [np.nan])),
]


@pytest.mark.parametrize(("words", "call"), REFUSED, ids=[words for words, _ in REFUSED])
def test_a_bad_argument_is_refused_by_name(words, call):
    with pytest.raises(gridloss.InputError) as refusal:
        call()
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("balance_level_without_losses", lambda: draw_balance(SUPPLY, LOSSES[:1], CATEGORIES)),
        ("balance_power_unknown", lambda: draw_balance(Supply(24, 1000, np.nan), LOSSES, CATEGORIES)),
        ("audit_negative", lambda: totals_by_voltage(RESULTS.assign(loss_mwh=[9, -10]))),
        ("customer_counted_twice", lambda: estimate_demand(HOMES.assign(id=1), CURVES)),
        ("fr_energy_unreferred", lambda: apply_matrix(MATRIX, HEAD.shift(30, freq="min"), OUTPUT)),
        ("series_not_hourly", lambda: referred_energy(HOURLY, OUTPUT[::2].to_frame("Sol"))),
    ],
)
def test_a_doubt_is_a_python_warning(code, call):
    with pytest.warns(UserWarning, match=code):
        call()
