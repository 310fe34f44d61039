"""DGS files as users give them: their forms, their faults, their feeders, and the analyses on them."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import shapely

import gridloss
from tests.dgs.projects import DAY, DYN11, UNIT, Project, at, solve, study
from tests.studies import two_bus_loss_kw

RESISTANCE = {"rline": 1.0, "xline": 0.0, "sline": 0.4}


def town():
    """With names that repeat, and that have accents and the separator."""
    project = Project(snss=250.0, rntxn=0.125)
    project.row(project.head).update(GPSlat=-35.40, GPSlon=-71.60)
    above = project.head
    for number in (1, 2, 3):
        station = project.add("ElmTrfstat", f"Ñuñoa; {number}", GPSlat=-35.40, GPSlon=-71.60 + 0.01 * number)
        mv, lv = (project.terminal(name, kv, fold_id=station) for name, kv in (("Barra", 13.2), ("BT", 0.4)))
        project.line(f"Línea {number}", above, mv, 0.95)
        project.transformer(f"T{number}", mv, lv)
        for pole, kw in enumerate((30.5, 41.25, 20.125 * number)):
            project.add("ElmLodlv", "Casa", at(lv, pole), fold_id=station, phtech=8, plini=kw, coslini=0.95)
        above = mv
    return project


def refusal(project, tmp_path):
    with pytest.raises(gridloss.InputError) as refused:
        solve(project.write(tmp_path / "model.dgs"))
    return {finding.code: finding.describe() for finding in refused.value.findings if finding.severity == "error"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("model.json", {}),
        ("model.xlsx", {"seed": 1}),
        ("model.json", {"seed": 2, "encoding": "cp1252"}),
        ("MODEL.DGS", {"seed": 3, "comma": True, "encoding": "cp1252"}),
        ("model.txt", {"encoding": "utf-16"}),
    ],
)
def test_form_encoding_and_order_change_nothing(tmp_path, name, options):
    plain = solve(town().write(tmp_path / "plain.dgs"))
    other = solve(town().write(tmp_path / name, **options))
    assert other.loss_kw == plain.loss_kw > 0
    assert list(other.volts) == list(plain.volts)
    assert "Ñuñoa; 2/Barra" in other.volts
    assert other.net["load"]["name"].is_unique


def test_lines_may_end_with_a_carriage_return_alone(tmp_path):
    path = town().write(tmp_path / "model.dgs")
    plain = solve(path)
    path.write_bytes(path.read_bytes().replace(b"\n", b""))
    assert solve(path).loss_kw == plain.loss_kw


def test_a_sound_model_has_a_map_a_fault_level_and_no_warning_but_for_its_held_power(tmp_path):
    path = town().write(tmp_path / "model.dgs")
    result = gridloss.run(study(path) | {"country": "CL"})
    assert set(result.tables["findings"].query("severity != 'note'")["code"]) == {"snapshot_held"}
    net = solve(path).net
    assert net["ext_grid"][["sc_mva", "x_r"]].to_numpy().tolist() == [[250, 8]]
    places = net["bus"].set_index("name")["geo"].map(shapely.from_geojson)
    assert places["Ñuñoa; 3/BT"].coords[0] == pytest.approx((-71.57, -35.40))
    assert result.layers["lines"].to_crs(32719).length.to_numpy() == pytest.approx(908, abs=2)


def test_a_line_s_own_points_place_its_terminals(tmp_path):
    project = Project()
    end = project.terminal("end")
    project.line("l", project.head, end, **{"GPScoords:MATRIX": "m"})
    project.add("ElmLod", "town", end, plini=1, qlini=0)
    points = [(-35.0, -71.0), (-35.01, -71.0), (-35.01, -71.01)]
    project.tables["Matrix"] = [
        {"FID": "m", "MatRow": row, "MatColumn": column, "Val": points[row][column]} for row, column in np.ndindex(3, 2)
    ]
    net = solve(project.write(tmp_path / "model.dgs")).net
    assert json.loads(net["bus"].set_index("name")["geo"]["end"])["coordinates"] == [-71.01, -35.01]
    assert [-71.0, -35.01] in json.loads(net["line"]["geo"].item())["coordinates"]


def test_what_is_open_or_out_of_service_carries_nothing_and_is_named(tmp_path):
    project = Project(10, usetp=1.0)
    a, b, c, idle = (project.terminal(name, 10) for name in ("a", "b", "c", "idle"))
    project.line("main", project.head, a, 2, RESISTANCE)
    project.add("ElmCoup", "closed", a, b, on_off=1)
    project.add("ElmLod", "town", b, plini=1, qlini=0)
    project.line("retired", project.head, b, outserv=1)
    project.add("StaSwitch", "S", fold_id=project.cubicle(project.line("tie", project.head, b), 1), on_off=0)
    project.add("ElmCoup", "open", b, c, on_off=0)
    project.add("ElmLod", "beyond", c, plini=0.2, qlini=0)
    project.add("StaSwitch", "S", fold_id=project.cubicle(project.add("ElmLod", "off", a, plini=5, qlini=0)), on_off=0)
    project.add("ElmLod", "future", a, plini=5, qlini=0, fold_id=project.add("ElmNet", "2030", outserv=1))
    project.add("ElmLod", "adrift", plini=5, qlini=0)
    project.add("ElmLod", "deleted", plini=5, qlini=0, OP="D")
    project.add("ElmSvs", "unused", idle, outserv=1)
    solved = solve(project.write(tmp_path / "model.dgs"))
    assert solved.loss_kw == pytest.approx(two_bus_loss_kw(1000), rel=1e-5)
    assert "retired" in solved.about("dgs_out_of_service")
    assert "future" in solved.about("dgs_out_of_service")
    assert "(off)" in solved.about("dgs_switched_off")
    assert "(adrift)" in solved.about("dgs_unconnected")
    assert "(beyond)" in solved.about("unserved_energy")


def test_a_transformer_that_is_open_on_its_secondary_keeps_its_no_load_loss(tmp_path):
    project = Project(usetp=1.0)
    spare = project.transformer("spare", project.head, project.terminal("lv", 0.4))
    project.add("StaSwitch", "S", fold_id=project.cubicle(spare, 1), on_off=0)
    project.add("ElmLod", "town", project.head, plini=1, qlini=0)
    assert solve(project.write(tmp_path / "model.dgs")).loss_kw == pytest.approx(UNIT["pfe"], rel=1e-3)


@pytest.mark.parametrize(
    ("kind", "attributes", "code", "words"),
    [
        ("ElmSvs", {}, "dgs_unsupported", "no model for ElmSvs"),
        (
            "ElmLod",
            {"plini": "1.234,5", "qlini": 0},
            "dgs_value_impossible",
            "`plini` = 1.234,5, which must be a number",
        ),
        ("ElmLod", {"plini": 1}, "dgs_value_missing", "no `qlini`"),
        ("ElmLod", {"plini": 2, "slini": 1}, "dgs_value_impossible", "`slini` = 1"),
        ("ElmLod", {"plini": 2, "coslini": 95}, "dgs_value_impossible", "`coslini` = 95"),
        ("ElmTr2", {"typ_id": "##library"}, "dgs_object_missing", "`typ_id` = ##library"),
        ("ElmLne", {"dline": 1}, "dgs_value_missing", "no `typ_id`"),
        ("ElmXnet", {"bustp": "SL", "usetp": 1.05}, "dgs_sources_disagree", "and grid"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name_and_row(tmp_path, kind, attributes, code, words):
    project = town()
    project.add(kind, "odd", project.head, **attributes)
    message = refusal(project, tmp_path)[code]
    row = next(
        n for n, line in enumerate((tmp_path / "model.dgs").read_text("utf-8").splitlines(), 1) if ";odd" in line
    )
    assert f"{kind} odd (row {row})" in message
    assert words in message


def test_a_load_on_a_phase_that_does_not_arrive_is_refused(tmp_path):
    project = Project()
    end = project.terminal("end")
    project.line("l", at(project.head, 1), at(end, 1), wire=RESISTANCE | {"nlnph": 1})
    project.add("ElmLod", "farm", at(end, 2), phtech="1PH PH-N", plini=0.1, qlini=0)
    assert "ElmLod farm" in refusal(project, tmp_path)["dgs_phase_not_supplied"]


def test_what_is_not_applied_is_reported_by_name(tmp_path):
    project = town()
    varying = project.add("ElmLod", "varying", project.head, plini=0.1, qlini=0)
    project.add("ChaRef", "plini", fold_id=varying)
    project.add("ElmLodlv", "heated", project.head, plini=1, coslini=1, pnight=4)
    project.add("ElmLod", "somewhere", project.head, phtech="1PH PH-N", plini=0.01, qlini=0)
    project.add("ElmGenstat", "drooping", project.head, pgini=0.1, qgini=0, av_mode="qvchar")
    project.add("ElmStactrl", "station")
    project.add("ElmFeeder", "scaled", obj_id=project.cubicle(project.grid), i_scale=1)
    project.add("StaCubic", "Cub", fold_id=project.head, obj_id=9999, obj_bus=0)
    solved = solve(project.write(tmp_path / "model.dgs"))
    for code, name in {
        "dgs_characteristic_ignored": "varying",
        "dgs_variable_load_ignored": "heated",
        "dgs_phases_assumed": "somewhere",
        "dgs_reactive_control_ignored": "drooping",
        "dgs_control_ignored": "station",
        "dgs_feeder_scaling_ignored": "scaled",
        "dgs_element_missing": "head",
    }.items():
        assert f"({name})" in solved.about(code)
    assert "ElmLne.outserv" in solved.about("dgs_attributes_absent")


@pytest.mark.parametrize(
    ("name", "change", "code"),
    [
        ("model.pfd", lambda text: text, "powerfactory_project"),
        ("model.dgs", lambda text: "id,kv\n1,13.2\n", "dgs_unreadable"),
        ("model.dgs", lambda text: text.replace("Version;7.0", "Version;4.0"), "dgs_version_old"),
        ("model.dgs", lambda text: text[:-9], "dgs_cut_short"),
        ("model.dgs", lambda text: text.replace('"', ""), "dgs_row_too_long"),
        ("model.dgs", lambda text: text + text.splitlines()[-1] + "\n", "dgs_id_repeated"),
        ("model.dgs", lambda text: text.replace("$$ElmXnet", "$$IntFolder"), "dgs_source_missing"),
    ],
)
def test_a_file_that_is_no_whole_export_is_refused(tmp_path, name, change, code):
    text = town().write(tmp_path / "whole.dgs").read_text(encoding="utf-8")
    (tmp_path / name).write_text(change(text), encoding="utf-8")
    with pytest.raises(gridloss.InputError) as refused:
        solve(tmp_path / name)
    assert [(each.code, each.file) for each in refused.value.findings if each.severity == "error"] == [(code, name)]


def substation(with_transformer):
    """Two feeders of 1 and 2 MW, each behind 2 Ω at 10 kV."""
    project = Project(66 if with_transformer else 10, usetp=1.0, snss=500, rntxn=0)
    bar = project.head
    if with_transformer:
        bar = project.terminal("bar", 10)
        unit = UNIT | DYN11 | {"strn": 10, "utrn_h": 66, "utrn_l": 10, "uktr": 8, "pcutr": 0}
        project.transformer("main", project.head, bar, unit)
    for name, mw in (("North", 1), ("South", 2)):
        end = project.terminal(f"{name} end", 10)
        line = project.line(f"{name} line", bar, end, 2, RESISTANCE)
        project.add("ElmFeeder", name, obj_id=project.cubicle(line), iorient=0)
        project.add("ElmLod", f"{name} town", end, plini=mw, qlini=0)
    return project


def test_feeders_on_the_grid_s_busbar_are_each_a_feeder(tmp_path):
    feeders = gridloss.run(study(substation(False).write(tmp_path / "model.dgs"))).tables["feeders"]
    expected = {"North": 24 * two_bus_loss_kw(1000), "South": 24 * two_bus_loss_kw(2000)}
    assert feeders.set_index("feeder")["technical_kwh"].to_dict() == pytest.approx(expected, rel=1e-5)


def test_feeders_behind_a_transformer_are_solved_with_it_unless_they_are_named(tmp_path):
    path = substation(True).write(tmp_path / "model.dgs")
    whole = solve(path)
    assert whole.net["ext_grid"]["name"].tolist() == ["grid"]
    assert whole.head_kva.real - whole.loss_kw == pytest.approx(3000, rel=1e-5)
    assert "North, South" in whole.about("feeders_solved_together")
    alone = solve(path, feeders=["South"])
    assert not alone.about("feeders_solved_together")
    assert alone.loss_kw == pytest.approx(two_bus_loss_kw(2000), rel=1e-5)
    assert alone.net["ext_grid"]["sc_mva"].item() == pytest.approx(1 / (1 / 500 + 0.08 / 10))


def test_marking_a_feeder_changes_neither_its_phases_nor_its_source(tmp_path):
    project = substation(True)
    end, farm = project.tables["ElmTerm"][-1]["FID"], project.terminal("farm", 10, phtech=6)
    project.line("lateral", at(end, 2), at(farm, 0), 2, RESISTANCE | {"nlnph": 1})
    project.add("ElmLod", "farm", at(farm, 0), plini=0.1, qlini=0)
    project.add("ElmSym", "hydro", end, pgini=0.5, av_mode="constv", usetp=0.97)
    marked = solve(project.write(tmp_path / "marked.dgs"))
    del project.tables["ElmFeeder"]
    assert marked.loss_kw == pytest.approx(solve(project.write(tmp_path / "plain.dgs")).loss_kw, rel=1e-5)
    assert marked.net["bus"].set_index("name")["phases"]["farm"] == "C"


def test_an_idle_tertiary_does_not_give_the_feeder_its_voltage(tmp_path):
    project = Project(60)
    bar, tertiary, end = project.terminal("bar", 22.9), project.terminal("tertiary", 10), project.terminal("end", 22.9)
    plate = {"strn3": (40, 25, 20), "utrn3": (60, 22.9, 10), "uktr3": (8, 8, 12), "pcut3": (122, 110, 90)}
    kind = {f"{name}_{side}": value for name, row in plate.items() for side, value in zip("hml", row, strict=True)}
    project.add("ElmTr3", "main", project.head, bar, tertiary, typ_id=project.add("TypTr3", "t", **kind))
    project.line("l", bar, end)
    project.add("ElmLod", "town", end, plini=2, qlini=1)
    assert gridloss.run(study(project.write(tmp_path / "model.dgs"))).tables["feeders"]["kv"].item() == 22.9


def test_a_generator_that_holds_an_lv_voltage_gives_only_its_power_at_mv(tmp_path):
    project = Project(10, usetp=1.0)
    mv, lv = project.terminal("mv", 10), project.terminal("lv", 0.4)
    project.line("l", project.head, mv, 2, RESISTANCE)
    project.transformer("t", mv, lv, UNIT | DYN11 | {"utrn_h": 10})
    project.add("ElmLod", "town", mv, plini=1, qlini=0)
    project.add("ElmPvsys", "roof", lv, pgini=200, av_mode="constv", usetp=1.0)
    solved = solve(project.write(tmp_path / "model.dgs"), depth="mv")
    assert solved.loss_kw == pytest.approx(two_bus_loss_kw(800), rel=1e-5)
    assert "(roof)" in solved.about("generator_voltage_below_depth")


def test_a_feeder_that_is_tied_to_another_cannot_be_studied_alone(tmp_path):
    project = substation(True)
    ends = [row["FID"] for row in project.tables["ElmTerm"][-2:]]
    project.add("ElmCoup", "tie", *ends, on_off=1)
    with pytest.raises(gridloss.InputError, match="South is also supplied by another way"):
        solve(project.write(tmp_path / "model.dgs"), feeders=["South"])


def test_fr_has_the_losses_with_and_without_a_plant_of_the_model(tmp_path):
    project = substation(False)
    project.add("ElmPvsys", "Sol", project.tables["ElmTerm"][-1]["FID"], pgini=900, qgini=0, sgn=1000)
    time = pd.date_range(DAY["start"], periods=24, freq="h")
    plant_kw = np.clip(900 * np.sin((np.arange(24) - 6) * math.pi / 12), 0, None).round()
    town_kw = 1500 + 20 * np.arange(24)
    with_kw, without_kw = two_bus_loss_kw(town_kw - plant_kw), two_bus_loss_kw(town_kw)
    measurements = {
        "head": pd.DataFrame({"time": time, "feeder": "South", "p_kw": town_kw - plant_kw + with_kw, "q_kvar": 0.0}),
        "generation": pd.DataFrame({"time": time, "generator": "Sol", "p_kw": plant_kw}),
    }
    network = {"path": str(project.write(tmp_path / "model.dgs")), "feeders": ["South"]}
    result = gridloss.run({"network": network, "period": DAY, "measurements": measurements, "fr": {}})
    real = result.tables["fr_records"].dropna(subset="time").sort_values("time")
    is_sunny = plant_kw > 0
    assert real["loss_with_kw"].to_numpy() == pytest.approx(with_kw[is_sunny], rel=1e-4)
    assert real["loss_without_kw"].to_numpy() == pytest.approx(without_kw[is_sunny], rel=1e-4)


def test_findings_speak_of_the_model_and_not_of_layers(tmp_path):
    project = town()
    project.tables["TypTr2"][-1]["pfe"] = 0.03
    findings = gridloss.check(study(project.write(tmp_path / "model.dgs"))).findings.set_index("code")["message"]
    assert "in the model's file" in findings["transformer_losses_unusual"]
    assert "pandapower_places" not in findings


def test_transmission_lines_are_not_judged_as_spans_of_a_feeder(tmp_path):
    project = Project(220)
    end = project.terminal("end", 220)
    project.line("long", project.head, end, 52, {"rline": 0.18, "xline": 1.2})
    project.add("ElmLod", "city", end, plini=50, qlini=25)
    project.add("ElmShnt", "bank", end, qcapn=25)
    findings = gridloss.run(study(project.write(tmp_path / "model.dgs"))).tables["findings"]
    assert set(findings.query("severity != 'note'")["code"]) == {"snapshot_held"}
