"""Which of the lines and transformers between two nodes count, and the substation's transformer."""

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point, affinity

import gridloss
from tests.studies import DAY, codes, energy, run, two_bus_loss_kw, two_buses, write_study

UNIT = {"id": "T", "from_node": "b", "to_node": "c", "kva": 75, "kv_lv": 0.38, "no_load_w": 200, "load_loss_w": 1000}


def with_transformers(*rows):
    tables = two_buses(kw=40, ohm=0.001, node="c", level="lv")
    return tables | {"transformers": pd.DataFrame([UNIT | row for row in rows])}


@pytest.mark.parametrize(
    ("length_m", "is_real", "ohm", "code"),
    [(2010, "", 2, "parallel_opened"), (6000, "", 1.5, "parallel_kept"), (2000, "yes", 1, "parallel_kept")],
)
def test_a_second_line_counts_unless_it_is_the_first_drawn_twice(tmp_path, length_m, is_real, ohm, code):
    tables = two_buses()
    tables["lines"] |= {"id": ["l", "m"], "from_node": ["a", "b"], "to_node": ["b", "a"]}
    tables["lines"] |= {"length_m": [2000, length_m], "in_parallel": ["", is_real]}
    result = run(tmp_path, tables)
    assert energy(result)["mv_lines"] == pytest.approx(24 * two_bus_loss_kw(1000, ohm), rel=1e-5)
    assert codes(result) & {"parallel_opened", "parallel_kept"} == {code}


def test_lines_on_different_phases_make_one_circuit(tmp_path):
    tables = two_buses()
    tables["lines"] |= {"id": ["l", "m"], "phases": ["AB", "C"], "r0_ohm_km": 1.0, "x0_ohm_km": 0.0}
    tables["conductors"] = tables["conductors"] | {"r0_ohm_km": 1.0, "x0_ohm_km": 0.0}
    lines = run(tmp_path, tables).layers["lines"]
    assert lines["phases"].tolist() == ["AB", "C"]
    assert lines["loss_kwh"].tolist() == pytest.approx([share * two_bus_loss_kw(1000) for share in (16, 8)], rel=1e-4)


@pytest.mark.parametrize(
    ("second", "cores", "carrying", "code"),
    [
        ({"id": "U"}, 2, 2, "parallel_kept"),
        ({"id": "U", "kv_lv": None, "connection": "dyn"}, 2, 2, "parallel_kept"),
        ({}, 1, 1, "parallel_opened"),
        ({"id": "U", "kv_lv": 0.22}, 2, 1, "parallel_unlike"),
        ({"id": "U", "phases": "A", "kv_lv": 0.24}, 2, 1, "parallel_unlike"),
        ({"id": "U", "from_node": "a"}, 2, 1, "transformer_tie_opened"),
    ],
)
def test_an_energised_transformer_always_has_its_no_load_loss(tmp_path, second, cores, carrying, code):
    result = run(tmp_path, with_transformers({}, second))
    assert code in codes(result)
    assert energy(result)["transformers_no_load"] == pytest.approx(cores * 0.2 * 24, rel=0.02)
    assert energy(result)["transformers_load"] == pytest.approx(24 * (40 / 75) ** 2 / carrying, rel=0.04)


def test_the_order_of_the_rows_changes_nothing(tmp_path):
    rows = [{}, {"id": "U", "kva": 30, "tap": 1.025}, {"id": "V", "kva": 45, "x_pct": 2}]
    first, second = (
        run(tmp_path / str(step), with_transformers(*rows[::step])).layers["transformers"].set_index("id").sort_index()
        for step in (1, -1)
    )
    pd.testing.assert_frame_equal(first.drop(columns="geometry"), second.drop(columns="geometry"), rtol=1e-6)


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([{"connection": "Dyn6"}], "transformer_clock"),
        ([{"id": phase, "phases": phase, "connection": "split"} for phase in "ABC"], "transformer_bank_unsupported"),
        ([{"id": phase, "phases": phase, "lv_phases": "AB"} for phase in "AB"], "transformer_bank_unsupported"),
    ],
)
def test_what_cannot_be_built_is_refused(tmp_path, rows, code):
    with pytest.raises(gridloss.InputError) as refusal:
        run(tmp_path, with_transformers(*rows))
    assert codes(refusal.value) == {code}


def test_the_substation_s_transformer_is_counted_and_shown_apart(tmp_path):
    tables = two_buses() | {"sources": {"id": ["F"], "kv": 110, "node": "grid"}}
    with pytest.raises(gridloss.InputError) as refusal:
        run(tmp_path, tables | {"sources": tables["sources"] | {"node": "a"}})
    assert codes(refusal.value) == {"value_out_of_range"}

    ratings = {"kva": 5000, "kv_lv": 10, "no_load_w": 5000, "load_loss_w": 30_000, "x_pct": 8}
    result = run(tmp_path, tables | {"transformers": {"id": ["S"], "from_node": "grid", "to_node": "a"} | ratings})
    feeder = result.tables["feeders"].iloc[0]
    assert feeder["kv"] == 10
    assert feeder["substation_kwh"] == pytest.approx(24 * (5 + 30 * (1.026 / 5) ** 2), rel=0.005)
    assert feeder["technical_kwh"] == pytest.approx(feeder["substation_kwh"] + energy(result)["mv_lines"])
    assert "substation_loss_included" in codes(result)


@pytest.mark.parametrize("step", [1, -1])
def test_the_overloaded_one_of_two_transformers_is_named(tmp_path, step):
    rows = [{"kva": 30, "x_pct": 20, "load_loss_w": 400}, {"id": "U", "kva": 15, "x_pct": 1, "load_loss_w": 200}]
    findings = run(tmp_path, with_transformers(*rows[::step])).tables["findings"]
    assert findings["id"][findings["code"].str.contains("overload")].tolist() == ["U"]


def behind_a_substation():
    """1,000 kW behind a transformer of 5 MVA, and an idle one of 75 kVA."""
    ratings = {"kva": 5000, "kv_lv": 10, "no_load_w": 5000, "load_loss_w": 30_000, "x_pct": 8}
    units = pd.DataFrame([{"id": "S", "from_node": "grid", "to_node": "a"} | ratings, UNIT])
    return two_buses() | {"sources": {"id": ["F"], "kv": 110, "node": "grid"}, "transformers": units}


@pytest.mark.parametrize("depth", ["mv", "lv"])
def test_a_balance_counts_the_substation_s_transformer_once_and_at_its_level(tmp_path, depth):
    def balance(keys):
        result = run(tmp_path, behind_a_substation(), DAY + "[losses]\n[balance]\n" + keys, f'depth = "{depth}"')
        assert "balance_without_substation" not in codes(result)
        return 1000 * result.tables["balance"].set_index("item")["mwh"]

    pd.DataFrame({"id": ["S"], "mva": 5, "no_load_kw": 5, "load_loss_kw": 30}).to_csv(tmp_path / "s.csv", index=False)
    substation, mv = 24 * (5 + 30 * (1.021 / 5) ** 2), 24 * (two_bus_loss_kw(1000) + 0.19 * (depth == "lv"))
    for kwh in (balance(""), balance('substation_transformers = "s.csv"\n')):
        assert kwh[["substation_losses", "mv_losses"]].tolist() == pytest.approx([substation, mv], rel=0.01)
        assert kwh["input"] == pytest.approx(24_000 + substation + mv, rel=2e-4)


def fed_from_both_ends(**tables):
    """1,000 kW by its bills, 4 Ω from each of two sources."""
    tables |= two_buses(ohm=4) | {"sources": {"id": ["G", "F"], "kv": 10.0, "node": ["z", "a"]}}
    tables["lines"] |= {"id": ["l", "m"], "from_node": ["a", "z"]}
    return tables


def hourly_heads(**kw):
    hours = pd.date_range("2023-03-01", periods=24, freq="h")
    return {"head": pd.concat(pd.DataFrame({"time": hours, "feeder": name, "p_kw": p}) for name, p in kw.items())}


@pytest.mark.parametrize(
    ("measured", "keys"),
    [
        (hourly_heads(F=700, G=500), ""),
        (hourly_heads(F=1200), ""),
        (hourly_heads(F=700, G=500), 'feeders = ["G"]'),
        ({"head_energy": {"feeder": ["F", "G"], "month": 3, "kwh": [700 * 744, 500 * 744]}}, ""),
    ],
)
def test_the_heads_of_joined_feeders_are_added_up(tmp_path, measured, keys):
    feeders = run(tmp_path, fed_from_both_ends(**measured), network='loops = "keep"\n' + keys).tables["feeders"]
    assert feeders["feeder"].tolist() == ["F"]
    assert feeders["head_kwh"][0] == pytest.approx(24 * 1200, rel=1e-4)
    assert feeders["technical_kwh"][0] == pytest.approx(24 * 2 * (1200 / 10) ** 2 / 1000, rel=1e-3)


def test_one_head_of_two_joined_feeders_is_not_lost_in_silence(tmp_path):
    result = run(tmp_path, fed_from_both_ends(**hourly_heads(G=500)), network='loops = "keep"')
    assert "joined_heads_incomplete" in codes(result)
    assert energy(result)["mv_lines"] == pytest.approx(24 * two_bus_loss_kw(1000), rel=1e-4)


@pytest.mark.parametrize(("ohm", "is_told"), [(0.5, False), (4, True)])
def test_loads_that_draw_far_less_than_their_bills_are_told(tmp_path, ohm, is_told):
    result = run(tmp_path, two_buses(ohm=ohm), demand="load_model = { z = 1 }")
    assert ("load_differs_from_bills" in codes(result)) == is_told


@pytest.mark.parametrize(
    ("columns", "is_told"), [({}, False), ({"v_set_pu": [1, 1.05, 1.05]}, True), ({"no_load_w": 400}, True)]
)
def test_a_regulator_bank_with_a_row_for_each_unit_is_told_if_it_matters(tmp_path, columns, is_told):
    units = {"id": ["A", "B", "C"], "from_node": "b", "to_node": "c", "v_set_pu": 1.0} | columns
    findings = gridloss.check(write_study(tmp_path, two_buses(node="c") | {"regulators": units})).findings
    assert ("regulator_units_apart" in set(findings["code"])) == is_told


def test_tied_transformers_are_judged_by_the_load_that_they_share(tmp_path):
    tables = with_transformers({"kva": 25, "load_loss_w": 400}, {"id": "U", "to_node": "d"})
    tables["lines"] |= {"id": ["l", "tie"], "from_node": ["a", "c"], "to_node": ["b", "d"]}
    tables["lines"] |= {"length_m": [1000, 20], "level": ["mv", "lv"]}
    for loops, is_told in (("keep", False), ("open", True)):
        findings = gridloss.check(write_study(tmp_path, tables, network=f'loops = "{loops}"')).findings
        assert findings["code"].str.startswith("transformer_load").any() == is_told


@pytest.mark.parametrize("depth", ["lv", "transformers"])
def test_two_units_drawn_on_one_pole_share_the_load_that_names_one_of_them(depth):
    def drawn(shapes, **columns):
        return gpd.GeoDataFrame(columns, geometry=[affinity.translate(each, 3e5, 6e6) for each in shapes], crs=32719)

    wires = [LineString([(0, 0), (100, 0)]), LineString([(100, 0), (100, 10)])]
    unit = {"kva": 75, "kv_lv": 0.38, "no_load_w": 200, "load_loss_w": 1000}
    network = {
        "sources": drawn([Point(0, 0)], id=["F"], kv=10),
        "lines": drawn(wires, conductor="Cu 4/0", level=["mv", "lv"]),
        "transformers": drawn([Point(100, 0), Point(98.5, 0)], id=["T", "U"], **unit),
        "customers": drawn([Point(100, 10)], load_kw=[30], kvar=0, transformer="U"),
    }
    day = {"start": "2023-03-01", "end": "2023-03-01"}
    result = gridloss.run({"period": day, "network": network | {"depth": depth}, "losses": {}})
    assert energy(result)["transformers_load"] == pytest.approx(24 * 2 * (15 / 75) ** 2, rel=0.04)
