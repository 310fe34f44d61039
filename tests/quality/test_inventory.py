import re
import tomllib

import geopandas as gpd
import numpy as np
import pandapower as pp
import pandas as pd
import pytest
import shapely

import gridloss
from gridloss.quality.conductors import observe_conductors
from gridloss.quality.ranges import DESCRIPTIVE, QUANTITIES, SOURCES
from tests.quality.town import HOURS, checked, study, town, warnings_of, with_head

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def values(result):
    return result.tables["inventory"].set_index("quantity")["value"]


def test_the_inventory_is_what_was_drawn_and_billed():
    result = checked(town())
    expected = {
        "kv": 13.2,
        "mv_km": 2,
        "mv_span_m": 400,
        "lv_km": 1.8,
        "lv_span_m": 30,
        "conductors": 2,
        "transformers": 5,
        "transformer_kva": 125,
        "lv_voltage_v": 380,
        "customers": 60,
        "billed_kwh": 60 * 10 * 2,
        "customer_kwh_month": 3650 / 12,
        "mean_load_pct": 100 * 25 / 125,
        "supplied_pct": 100,
        "hours": HOURS,
        "measured_hours": 0,
    }
    assert values(result)[list(expected)].to_dict() == pytest.approx(expected)
    assert (result.verdict, result.has_errors, result.inventory["plausible"].all()) == ("sound", False, True)
    assert warnings_of(result).empty


def test_a_run_adds_its_losses_and_row_order_changes_nothing():
    tables = with_head(town())
    result = gridloss.run(study(tables))
    losses = result.tables["losses"].query("category != 'meters'")["energy_kwh"].sum()
    assert values(result)["technical_pct"] == pytest.approx(100 * losses / tables["head"]["p_kw"].sum(), rel=1e-4)
    assert values(result)["input_over_bills"] == pytest.approx(1.08)
    shuffled = {name: frame.sample(frac=1, random_state=1) for name, frame in tables.items()}
    pd.testing.assert_series_equal(values(gridloss.run(study(shuffled))), values(result), rtol=1e-6)


def test_without_a_period_the_network_is_still_shown():
    result = checked(town(), period={})
    assert result.has_errors
    assert values(result)[["mv_km", "billed_kwh"]].tolist() == pytest.approx([2, 60 * 3650])


def scaled(table, column, factor, rows=slice(None)):
    def change(tables):
        tables[table].loc[rows, column] *= factor

    return change


def swap_losses(tables):
    tables["transformers"] = tables["transformers"].rename(
        columns={"no_load_w": "load_loss_w", "load_loss_w": "no_load_w"}
    )


def double_customers(tables):
    tables["customers"] = pd.concat([tables["customers"]] * 2)


def own_impedances_per_metre(tables):
    tables["lines"] = tables["lines"].drop(columns="conductor").assign(r_ohm_km=0.0006, x_ohm_km=0.0004)


def one_phase(tables):
    tables["customers"]["phases"] = "A"


@pytest.mark.parametrize(
    ("change", "code", "layer", "verdict"),
    [
        (scaled("lines", "length_m", 0.001), "lengths_implausible", "lines", "unreliable"),
        (scaled("lines", "length_m", 1000, [0]), "lengths_implausible", "lines", "unreliable"),
        (scaled("sources", "kv", 3**-0.5), "kv_implausible", "sources", "unreliable"),
        (scaled("conductors", "r_ohm_km", 0.001), "conductor_implausible", "conductors", "unreliable"),
        (scaled("conductors", "r_ohm_km", 1.609), "conductor_unusual", "conductors", "check"),
        (scaled("transformers", "no_load_w", 0.001), "transformer_losses_implausible", "transformers", "unreliable"),
        (swap_losses, "transformer_losses_implausible", "transformers", "unreliable"),
        (scaled("transformers", "kva", 1000), "kva_implausible", "transformers", "unreliable"),
        (scaled("customers", "kwh", 0.001), "bills_implausible", "customers", "unreliable"),
        (scaled("customers", "kwh", 1000, [7]), "bills_implausible", "customers", "unreliable"),
        (double_customers, "copies_implausible", "customers", "unreliable"),
        (own_impedances_per_metre, "conductor_implausible", "lines", "unreliable"),
        (one_phase, "phases_unusual", "customers", "check"),
    ],
)
def test_a_mistake_is_the_first_finding_before_anything_is_solved(change, code, layer, verdict):
    tables = town()
    change(tables)
    result = checked(tables)
    first = result.findings.iloc[0]
    assert (first["code"], first["layer"], result.verdict) == (code, layer, verdict)
    assert pd.notna(first["row"])


@pytest.mark.parametrize(
    ("table", "column", "factor"),
    [
        ("lines", "length_m", 0.001),
        ("lines", "length_m", 1000),
        ("conductors", "r_ohm_km", 0.001),
        ("conductors", "r_ohm_km", 1.609344),
        ("transformers", "no_load_w", 0.001),
        ("transformers", "kva", 1000),
        ("customers", "kwh", 0.001),
        ("customers", "kwh", 1 / 12),
        ("head", "p_kw", 0.001),
    ],
)
def test_the_line_that_a_finding_proposes_mends_it(table, column, factor):
    tables = with_head(town())
    tables[table][column] *= factor
    message = warnings_of(checked(tables))["message"].iloc[0]
    line, section = re.search(r"write (units = .*) under \[\w+\.(\w+)\]", message).groups()
    mended = checked(tables, options={section: tomllib.loads(line)})
    assert not warnings_of(mended)["code"].str.endswith(("_implausible", "far_from_bills")).any()
    assert f"{{ {column} = " in line


def test_an_overloaded_transformer_is_named_with_its_largest_load():
    tables = town()
    # Neither is so far above the other customers as to be the cause itself.
    tables["customers"].loc[[14, 15], "kwh"] = [20 * 8760, 19 * 8760]
    found = warnings_of(checked(tables)).set_index("code").loc["transformer_load_implausible"]
    assert (found["id"], "F2.3c" in found["message"]) == ("F2t", True)
    assert found["touched_kwh"] == pytest.approx(39 * HOURS + 10 * 20)


@pytest.mark.parametrize(
    ("head", "code"),
    [
        ({"times": 0.25}, "head_far_from_bills"),
        ({"times": 1.5}, "head_against_bills_unusual"),
        ({"late_h": 5}, "clock_implausible"),
        ({"late_h": -2}, "clock_unusual"),
    ],
)
def test_the_head_is_held_to_the_bills_and_the_curves(head, code):
    result = checked(with_head(town(), **head))
    assert warnings_of(result)["code"].tolist() == [code]
    assert values(result).get("head_clock_h") == head.get("late_h", 0)


def placed(tables, longitude, latitude):
    point = gpd.points_from_xy([longitude], [latitude], crs=4326)
    return tables | {"sources": gpd.GeoDataFrame(tables["sources"], geometry=point)}


@pytest.mark.parametrize(("late_h", "codes"), [(0, []), (1, ["clock_unusual"]), (5, ["clock_implausible"])])
def test_a_solar_series_is_held_to_the_sun(late_h, codes):
    # At 75° W, Peru's clocks keep the sun's mean time.
    tables = placed(town(), -75, -12)
    time = pd.date_range("2023-03-01", periods=HOURS, freq="h")
    sun = np.cos((time.hour + 0.5 - 12 - late_h) * np.pi / 12).to_numpy().clip(0)
    tables["generators"] = pd.DataFrame({"id": ["plant"], "node": "F3", "kw": 20.0})
    tables["generation"] = pd.DataFrame({"time": time, "generator": "plant", "p_kw": 18 * sun})
    assert warnings_of(checked(tables))["code"].tolist() == codes


def test_a_study_that_builds_no_network_is_judged_by_its_layers():
    tables = town()
    tables["conductors"]["r_ohm_km"] /= 1000
    for name in ("lines", "customers"):
        east = 500_000 + 30 * np.arange(len(tables[name]))
        shapes = [shapely.LineString([(x, 8_670_000), (x + 30, 8_670_000)]) for x in east]
        layer = gpd.GeoDataFrame(tables[name], geometry=shapes, crs=32718)
        tables[name] = layer.drop(columns="length_m") if name == "lines" else layer.set_geometry(layer.centroid)
    result = checked(tables, losses=None, zones={})
    assert values(result)[["lv_km", "customers", "transformer_kva"]].tolist() == pytest.approx([1.8, 60, 125])
    assert (result.verdict, result.findings["code"][0]) == ("unreliable", "conductor_implausible")


def test_the_place_is_held_to_the_country():
    assert values(checked(placed(town(), -75, -12)))[["longitude", "latitude"]].tolist() == pytest.approx([-75, -12])
    assert warnings_of(checked(placed(town(), -12, -55)))["code"].tolist() == ["place_implausible"]


def test_every_range_has_a_source_and_every_cause_a_way_out():
    assert set(DESCRIPTIVE) <= {key for key, quantity in QUANTITIES.items() if quantity.is_shown}
    for key, quantity in QUANTITIES.items():
        assert quantity.possible[0] <= quantity.usual[0] <= quantity.usual[1] <= quantity.possible[1], key
        assert not np.isfinite(quantity.usual).any() or quantity.source in SOURCES, key
        assert quantity.cause is None or (quantity.layer and (quantity.if_low or quantity.if_high)), key


def codes_of(result):
    return warnings_of(result)["code"].tolist()


@pytest.mark.parametrize(("times", "codes"), [(1, []), (0.1, ["head_implausible"]), (2, ["head_unusual"])])
def test_the_head_is_held_to_loads_that_are_given_in_kw(times, codes):
    tables = with_head(town(), days=2, times=times)
    # Each house takes 10 kWh a day, and 1.06 kW at the curve's peak.
    tables["customers"] = tables["customers"].drop(columns=["kwh", "curve"]).assign(load_kw=1.2)
    del tables["curves"]
    assert codes_of(checked(tables)) == codes


def test_transformers_that_lack_their_lv_lines_are_named():
    tables = town()
    lines, customers = tables["lines"], tables["customers"]
    tables["lines"] = lines[~lines["id"].str.match(r"F[12]\.")]
    customers["node"] = customers["node"].str.replace(r"^(F[12])\.\d+", r"\1.0", regex=True)
    found = warnings_of(checked(tables))
    assert found["code"].tolist() == ["missing_rows_unusual"]
    assert "F1t, F2t" in found["message"].iloc[0]


def test_kilometres_among_metres_are_found_without_a_drawing():
    tables = town()
    tables["lines"].loc[tables["lines"].index % 2 == 0, "length_m"] /= 1000
    result = checked(tables)
    assert (result.verdict, codes_of(result)) == ("unreliable", ["lengths_implausible"])
    assert "`length_unit`" in result.findings["message"][0]


def test_no_unit_is_proposed_for_a_column_in_which_most_rows_are_right():
    tables = town()
    tables["transformers"].loc[1, "kva"] *= 1000
    message = warnings_of(checked(tables))["message"].iloc[0]
    assert ("units =" in message, "multiply them by 0.001" in message) == (False, True)


def saved_chain(copies=1):
    net = pp.create_empty_network()
    buses = pp.create_buses(net, 8, 20.0)
    pp.create_ext_grid(net, buses[0])
    for _ in range(copies):
        pp.create_lines(net, buses[:-1], buses[1:], 0.8, "NA2XS2Y 1x95 RM/25 12/20 kV")
    pp.create_loads(net, buses[1:], 0.3)
    return net


def codes_of_saved(net):
    keys = {"network": {"path": net}, "period": {"start": "2023-03-01", "end": "2023-03-01"}, "losses": {}}
    return set(codes_of(gridloss.check(keys)))


def test_a_model_whose_lines_are_all_there_twice_is_told_from_one_with_a_parallel_line():
    net = saved_chain()
    pp.create_line(net, 0, 1, 0.8, "NA2XS2Y 1x95 RM/25 12/20 kV")
    assert "copies_implausible" not in codes_of_saved(net)
    assert "copies_implausible" in codes_of_saved(saved_chain(copies=2))


def test_a_line_that_a_closed_switch_bypasses_is_named():
    net = saved_chain()
    pp.create_switch(net, 2, 3, "b", closed=False)
    assert "bypass_unusual" not in codes_of_saved(net)
    net.switch["closed"] = True
    assert "bypass_unusual" in codes_of_saved(net)


@pytest.mark.parametrize(("times", "codes"), [(1, []), (2, ["conductor_unusual"])])
def test_conductors_that_are_named_by_a_code_are_held_to_their_ratings_together(times, codes):
    tables = town()
    # ACSR 4, 2 and 1/0.
    coded = pd.DataFrame({"id": list("xyz"), "r_ohm_km": [1.55, 0.98, 0.61], "x_ohm_km": 0.4, "max_a": [140, 184, 242]})
    tables["conductors"] = pd.concat([tables["conductors"], coded.assign(r_ohm_km=coded["r_ohm_km"] * times)])
    tables["lines"].loc[tables["lines"]["level"] == "mv", "conductor"] = list("xyzzz")
    assert codes_of(checked(tables)) == codes


def test_a_single_phase_customer_with_a_factorys_energy_is_named():
    tables = town()
    tables["transformers"]["kva"] = 150
    tables["customers"].loc[[3, 14], "kwh"] = 25 * 8760
    tables["customers"].loc[14, "phases"] = "ABC"
    assert warnings_of(checked(tables)).query("code == 'bills_unusual'")["id"].tolist() == ["F1.4c"]


def test_no_line_of_the_study_is_proposed_for_a_mistake_in_a_whole_model():
    net = saved_chain()
    net.line["length_km"] /= 1000
    keys = {"network": {"path": net}, "period": {"start": "2023-03-01", "end": "2023-03-01"}, "losses": {}}
    message = gridloss.check(keys).findings.set_index("code").at["lengths_implausible", "message"]
    assert ("[network.lines]" in message, "multiplied by 1,000" in message) == (False, True)


def test_a_conductor_with_two_ratings_is_quoted_with_its_own_resistance():
    line = pd.DataFrame({"name": ["a", "b"], "conductor": "w", "level": "mv", "max_i_ka": [0.02, 0.18]})
    line = line.assign(length_km=2.0, r_ohm_per_km=0.6, x_ohm_per_km=0.4)
    (odd,) = [each for each in observe_conductors(line) if each.quantity == "r_over_rating"]
    assert "0.6 Ω/km" in odd.detail.en
