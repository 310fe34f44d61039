"""Each answer of Explore equals what `gridloss run` gives for the study with that change."""

from dataclasses import replace

import pandas as pd
import pytest
import shapely

import gridloss
from gridloss.app.exploring import applicant, planner, scenarios, zones
from gridloss.app.exploring.applicant import Plant
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.running.memo import Memo, call
from tests.app.two_feeders import place, write_town
from tests.studies import DAY, write_study

OWN_EDIT = 'edits = [{ layer = "lines", where = { id = "F1" }, set = { conductor = "thin" } }]'


def opened(folder, *args, **keys):
    return Workspace(write_town(folder, *args, **keys).parent)


def assert_same(answer, result, *tables):
    for name in tables:
        pd.testing.assert_frame_equal(answer.result.tables[name], result.tables[name], check_exact=True, obj=name)


def loss_of(shown):
    return shown.answer.figure("technical_kwh").value


def test_zones_equal_those_of_the_scenario_that_is_kept(tmp_path):
    """A balance brings the flows in, and the zones then take their circuits from them."""
    workspace = opened(tmp_path, "[balance]\n[zones]\nrural_customers = 3\n")
    text = workspace.text
    shown = zones.zoning(workspace, {"cell_m": 250, "rural_customers": 3, "breaks": [0.5]})
    assert workspace.text == text and shown.keys == {"cell_m": 250, "breaks": [0.5]}

    zones.keep(workspace, "Small cells", shown)
    result = gridloss.run(workspace.path)
    assert_same(shown.answer, result.scenarios["Small cells"], "zones", "cells", "lv_methods")
    assert_same(shown.base, result, "zones", "cells", "lv_methods")
    assert not shown.answer.result.tables["zones"].equals(result.tables["zones"])
    assert zones.kept(workspace) == {"Small cells": shown.keys}

    with pytest.raises(Refused, match="already has"):
        zones.keep(workspace, "Small cells", shown)
    scenarios.remove(workspace, "Small cells")
    assert workspace.text.strip() == text.strip()


def test_an_applicant_s_answer_equals_that_of_the_study_that_keeps_it(tmp_path):
    """The plant is large enough to need another power factor. The study had another, whose keys must not linger."""
    former = '[fr]\nrules = "2026"\n[connection]\nkw = 50\ninstalled_kw = 60\nnode = "G1"\nhead_v_pu = 1.03\n'
    workspace = opened(tmp_path, former)
    sites = applicant.sites(workspace)
    x, y = place("F", 6)
    plant = replace(applicant.stated_plant(workspace), kw=2200, place=sites.place_of(shapely.Point(x + 40, y - 90)))
    answer = applicant.try_plant(workspace, plant)
    own = answer.result.tables["connection"].iloc[0]
    assert (own["feeder"], own["node"], own["kw"]) == ("F", "F6", 2200) and own["power_factor"] < 0
    assert sites.shapes_of(plant, answer)[1] == shapely.Point(x, y)

    applicant.keep(workspace, plant)
    assert workspace.get("connection") == {"head_v_pu": 1.03} and applicant.stated_plant(workspace) == plant
    result = gridloss.run(workspace.path)
    assert_same(answer, result, "fr_applicant", "fr_applicant_windows", "connection", "connection_tests")
    factors = result.tables["connection_power_factors"]
    assert own["power_factor"] == factors["power_factor"][~factors["needs_works"]].iloc[0]


def test_without_coordinates_a_click_on_the_diagram_names_a_node(tmp_path):
    workspace = opened(tmp_path, "", drawn=False)
    sites = applicant.sites(workspace)
    nodes = sites.nodes.set_index("node").geometry
    assert sites.is_diagram and nodes.is_unique and sites.layers["lines"].geometry.notna().all()
    plant = Plant(300, sites.place_of(nodes["G5"]), {"like": "PV"})
    answer = applicant.try_plant(workspace, plant)
    assert answer.result.tables["fr_applicant"][["feeder", "node"]].to_numpy().tolist() == [["G", "G5"]]


def test_edits_add_up_and_equal_the_scenario_that_is_kept(tmp_path):
    workspace = opened(tmp_path, "", network=OWN_EDIT)
    shown = planner.plan(workspace, ())
    assert planner.lines_within(shown, "F5", "run") == ["F5", "F4", "F3"]
    assert planner.lines_within(shown, "G5", "path") == ["G5", "G4", "G3", "G2", "G1"]
    assert planner.lines_within(shown, "F5.2", "path") == ["F5.2", "F5.1"]
    edits = (
        planner.new_conductor(shown, "F5", "thick", "run"),
        planner.new_capacitor(shown, "F4", 45),
        planner.resized_capacitor("K", 60),
        planner.switched(shown, "switches", "cut", closed=False),
    )
    # Until the tie is closed, the losses fall also because customers are cut off.
    shown = planner.plan(workspace, edits)
    assert "held_loads_missing" in set(shown.answer.warnings_beyond(shown.base)["code"])
    shown = planner.plan(workspace, (*shown.edits, planner.switched(shown, "switches", "tie", closed=True)))
    assert "held_loads_missing" not in set(shown.answer.warnings["code"])
    conductors = shown.solved["lines"].set_index("id")["conductor"]
    assert conductors[["F1", "F3", "F5", "F6"]].tolist() == ["thin", "thick", "thick", "thin"]
    assert shown.solved["capacitors"].set_index("id")["kvar"].to_dict() == pytest.approx({"C": 45, "K": 60})
    assert [row["feeder"] for row in shown.figures_of("lines", "G6")] == ["G", "F"]

    planner.keep(workspace, "Plan", shown)
    assert planner.kept(workspace) == {"Plan": shown.edits} and workspace.text.startswith("# A comment")
    result = gridloss.run(workspace.path)
    assert_same(shown.answer, result.scenarios["Plan"], "feeders", "losses", "hourly")
    assert_same(shown.base, result, "feeders")
    before, after = (part.tables["hourly"].groupby("time")["load_kw"].sum() for part in (result, shown.answer.result))
    assert after.to_numpy() == pytest.approx(before.to_numpy(), rel=1e-6)


def test_an_open_line_of_a_whole_model_can_be_closed(tmp_path):
    """Baran and Wu's feeder loses 202.68 kW, and 139.55 kW at its best."""
    import pandapower as pp
    from pandapower.networks import case33bw

    net = case33bw()
    net.line["name"] = [f"L{number + 1}" for number in net.line.index]
    pp.to_json(net, tmp_path / "net.json")
    write_study(tmp_path, {}, DAY + "[losses]\n", 'path = "net.json"')
    workspace = Workspace(tmp_path)
    shown = planner.plan(workspace, ())
    assert not planner.is_closed("lines", shown.element("lines", "L33"))
    states = dict.fromkeys(("L33", "L34", "L35", "L36"), True) | dict.fromkeys(("L7", "L9", "L14", "L32"), False)
    best = planner.plan(workspace, tuple(planner.switched(shown, "lines", *state) for state in states.items()))
    assert [loss_of(each) / 24 for each in (shown, best)] == pytest.approx([202.68, 139.55], abs=0.01)


def test_a_changed_file_is_read_again_and_a_capacitor_finds_a_node_with_no_name(tmp_path):
    workspace = opened(tmp_path, "[losses]\n", named=False)
    shown = planner.plan(workspace, ())
    wires = tmp_path / "conductors.csv"
    wires.write_text(wires.read_text().replace("1.2", "2.40"))
    again = planner.plan(workspace, (planner.new_capacitor(shown, "F4", 45),))
    before, after = (each.figures_of("lines", "G6")[0]["loss_kwh"] for each in (shown, again))
    assert after == pytest.approx(2 * before, rel=0.02)
    added = again.figures_of("capacitors", "C")[1]
    assert (added["feeder"], added["distance_km"]) == ("F", pytest.approx(2.0))


def _doubled(value, findings):
    return 2 * value


def test_a_memo_frees_what_only_an_earlier_answer_needed():
    memo, findings = Memo(), gridloss.findings.Findings()
    shared, first, second = (call(_doubled, call(_doubled, number)) for number in (1, 2, 3))
    for question, asked in (("base", [shared]), ("edit", [shared, first]), ("edit", [second])):
        for wanted in asked:
            memo.value(wanted, findings)
        memo.keep_for(question)
    assert [wanted in memo for wanted in (shared, shared.args[0], second, first, first.args[0])] == [1, 1, 1, 0, 0]
