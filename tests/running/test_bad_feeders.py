"""Errors in one feeder need not stop another, whose figures are then those of the sound study."""

import numpy as np
import pandas as pd
import pytest

import gridloss
from tests.studies import DAY, codes, random_feeders, run, write_study

SKIP = 'bad_feeders = "skip"'
HOURS = pd.date_range("2023-03-01", periods=24, freq="h")


def feeders():
    """F and G, with no `feeder` column anywhere."""
    tables = {name: table.astype(object) for name, table in random_feeders(1, ("F", "G"), poles=13).items()}
    head = pd.DataFrame({"time": np.tile(HOURS, 2), "feeder": np.repeat(["F", "G"], 24), "p_kw": 60.0, "v_pu": 1.0})
    return tables | {"head": head}


def spoil(tables, layer, column, value, feeder="G", count=1):
    names = tables[layer]["feeder" if layer == "head" else "id"]
    rows = names.index[names.str.startswith(feeder)][:count]
    tables[layer].loc[rows, column] = value
    return tables


def figures(result):
    return result.tables["feeders"].set_index("feeder")[["technical_kwh", "billed_kwh", "head_kwh"]]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return figures(run(tmp_path_factory.mktemp("sound"), feeders())).loc[["F"]]


FAULTS = [
    ("transformers", "kva", 0, 1, "value_out_of_range"),
    ("sources", "kv", None, 1, "value_missing"),
    ("customers", "kwh_03", "lots", 22, "number_unreadable"),
    ("customers", "phases", "Q", 3, "value_unknown"),
    ("lines", "length_m", None, 1, "line_length_missing"),
    ("lines", "conductor", "mystery", 2, "conductor_unknown"),
    ("head", "v_pu", 0.6, 24, "head_voltage_implausible"),
]


@pytest.mark.parametrize(("layer", "column", "value", "count", "code"), FAULTS[2:])
def test_a_bad_feeder_is_skipped(tmp_path, sound, layer, column, value, count, code):
    tables = spoil(feeders(), layer, column, value, count=count)
    skipped = run(tmp_path / "skip", tables, network=SKIP)
    pd.testing.assert_frame_equal(figures(skipped), sound)
    assert len(skipped.failures) == 1
    assert skipped.failures[0].startswith("G: ")
    assert {code, "feeder_skipped"} <= codes(skipped)


def test_a_skipped_feeder_casts_no_doubt_on_the_others(tmp_path):
    tables = spoil(feeders(), "lines", "conductor", "mystery")
    del tables["head"]
    result = run(tmp_path, tables, network=SKIP)
    assert "UNRELIABLE. Some feeders were not solved" in str(result)
    result.write(tmp_path / "out")
    assert (
        "leaves it out of the results and their totals (feeder_skipped)" in (tmp_path / "out/report.html").read_text()
    )


def test_errors_outside_the_chosen_feeders_stop_nothing(tmp_path, sound):
    tables = feeders()
    for layer, column, value, count, _ in FAULTS:
        spoil(tables, layer, column, value, count=count)
    chosen = run(tmp_path, tables, network='feeders = ["F"]')
    pd.testing.assert_frame_equal(figures(chosen), sound)
    assert not chosen.failures


@pytest.mark.parametrize("ids", [None, "same"])
def test_the_row_tells_the_feeder_where_ids_are_absent_or_repeated(tmp_path, ids):
    tables = spoil(feeders(), "transformers", "kva", 0)
    tables["transformers"]["id"] = ids
    assert figures(run(tmp_path, tables, network=SKIP)).index.tolist() == ["F"]


def refusal(tmp_path, tables, network):
    with pytest.raises(gridloss.InputError) as refused:
        run(tmp_path, tables, network=network)
    return codes(refused.value)


def test_errors_still_refuse_in_the_chosen_feeder_and_when_none_is_left(tmp_path):
    tables = spoil(feeders(), "transformers", "kva", 0)
    assert refusal(tmp_path, tables, 'feeders = ["G"]') == {"value_out_of_range"}
    spoil(tables, "lines", "conductor", "mystery", feeder="F")
    assert refusal(tmp_path, tables, SKIP) == {"value_out_of_range", "conductor_unknown"}


def test_an_error_of_no_feeder_refuses(tmp_path):
    tables = spoil(spoil(feeders(), "capacitors", "kvar", "x"), "capacitors", "node", "nowhere")
    assert refusal(tmp_path, tables, SKIP) == {"number_unreadable"}


def test_a_wrong_word_is_not_excused_because_its_first_row_is_in_another_feeder(tmp_path):
    tables = spoil(spoil(feeders(), "customers", "phases", "Q"), "customers", "phases", "Q", feeder="F")
    assert refusal(tmp_path, tables, 'feeders = ["G"]') == {"value_unknown"}


def test_readings_that_name_no_feeder_do_not_fall_to_the_one_that_is_left(tmp_path):
    tables = spoil(feeders(), "transformers", "kva", 0)
    tables["head"] = tables["head"].head(24).drop(columns="feeder")
    assert refusal(tmp_path, tables, SKIP) == {"measurement_feeder_missing"}


def test_a_feeder_with_no_demand_is_skipped(tmp_path):
    tables = feeders()
    del tables["customers"]
    tables["head"] = tables["head"].head(24)
    result = run(tmp_path, tables, network=SKIP)
    assert result.failures == ["G: demand_unknown"]


def test_the_network_of_the_chosen_feeder_can_be_built(tmp_path):
    study = write_study(tmp_path, spoil(feeders(), "transformers", "kva", 0), DAY, network='feeders = ["F"]')
    assert gridloss.build_network(study).ext_grid["name"].tolist() == ["F"]
