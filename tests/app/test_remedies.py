"""Each kind of remedy makes its finding go, in the study that the command reads, and no file of the user's changes."""

import re
from datetime import date
from string import Formatter

import pandas as pd
import pytest

import gridloss
from gridloss.app.check.advice import read_advice
from gridloss.app.check.causes import causes_of
from gridloss.app.check.corrections import corrections_of
from gridloss.app.check.network import Network, network_of
from gridloss.app.check.of_elements import clicked_remedies
from gridloss.app.check.of_keys import key_remedies
from gridloss.app.check.remedies import remedies_for
from gridloss.app.check.remedy import Case
from gridloss.app.files import guessing
from gridloss.app.files.parts import study_parts
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.findings import Finding, Findings, Scope, scope_of
from gridloss.read.layers import read_layers
from gridloss.running.data import StudyData
from tests.studies import DAY, two_bus_loss_kw, two_buses, write_study
from tools.pages.finding_codes import kinds

X, Y = 300_000, 6_100_000
UTM = "crs = 32719"


def opened(folder, network="", text=DAY + "[losses]\n", **tables):
    write_study(folder, {name: table for name, table in (two_buses() | tables).items() if table}, text, network)
    return Workspace(folder)


def remedies(workspace, code):
    cause = next(cause for cause in causes_of(workspace.check()) if cause.first.finding.code == code)
    return remedies_for(cause.first, cause.cases, workspace, study_parts(workspace.study), network_of(workspace))


def apply(offered, title, workspace, answers):
    files = {path: path.read_bytes() for path in workspace.folder.glob("*.csv")}
    chosen = [remedy for remedy in offered if remedy.title.en.startswith(title)]
    assert chosen, [remedy.title.en for remedy in offered]
    chosen[0].apply(workspace, *answers)
    assert all(path.read_bytes() == content for path, content in files.items())


def reading(workspace):
    findings = Findings({"study": "study.toml"})
    return read_layers(gridloss.load_study(workspace.path).network, findings), findings


def reading_remedies(workspace, code):
    cases = [Case(finding, scope_of(finding)) for finding in reading(workspace)[1] if finding.code == code]
    return remedies_for(cases[0], cases, workspace, study_parts(workspace.study), Network())


def mend_reading(workspace, code, title, *answers):
    """As `mend`, for a finding of the readers. It builds no network, and so is quicker."""
    apply(reading_remedies(workspace, code), title, workspace, answers)
    layers, findings = reading(workspace)
    assert code not in findings.codes()
    assert not findings.has_errors
    return layers


def mend(workspace, code, title, *answers):
    """Returns the layers, as the command then reads them."""
    apply(remedies(workspace, code), title, workspace, answers)
    checked = workspace.check()
    assert code not in set(checked.findings["code"][checked.findings["accepted"].isna()])
    assert not checked.has_errors, checked.findings["message"].tolist()
    return StudyData(gridloss.load_study(workspace.path), None, workspace.memo).layers()


def lines(*rows, **columns):
    starts, ends = zip(*rows, strict=True)
    ids = [start + end for start, end in rows]
    return {"id": ids, "from_node": starts, "to_node": ends, "conductor": "wire", "length_m": 1000} | columns


def drawn(*spans, **columns):
    wkt = [f"LINESTRING ({X + start} {Y}, {X + end} {Y})" for start, end in spans]
    return {"id": [f"L{number}" for number in range(len(spans))], "conductor": "wire", "wkt": wkt} | columns


def on_the_map(far=2000):
    customer = {name: value for name, value in two_buses()["customers"].items() if name != "node"}
    return {"sources": {"id": ["F"], "kv": 10, "x": X, "y": Y}, "customers": customer | {"x": X + far, "y": Y}}


def test_a_unit_that_was_assumed_is_set(tmp_path):
    workspace = opened(tmp_path, lines={"from_node": ["a"], "to_node": "b", "conductor": "wire", "largo": 2})
    assert mend_reading(workspace, "unit_assumed", "Set the unit of largo", "km")["lines"]["length_m"][0] == 2000


def test_the_unit_proposed_for_implausible_values_allows_for_the_one_that_they_were_read_in(tmp_path):
    units = {"id": ["t"], "from_node": "b", "to_node": "c", "MVA": 75}
    workspace = opened(tmp_path, transformers=units, customers={"id": ["c"], "node": "c", "kwh": 150_000})
    assert workspace.check().findings["message"].str.contains("read in MVA. If they are really in kVA").any()
    assert mend(workspace, "kva_implausible", "Set the unit")["transformers"]["kva"][0] == 75


def test_a_missing_column_is_named_or_given_one_value(tmp_path):
    workspace = opened(tmp_path, sources={"id": ["F"], "node": "a", "U_BARRA": 13.2})
    assert mend_reading(workspace, "column_missing", "Choose the column")["sources"]["kv"][0] == 13.2
    workspace.undo()
    assert mend_reading(workspace, "column_missing", "Give a value", 23)["sources"]["kv"][0] == 23


def test_a_code_is_given_its_meaning_and_none_is_chosen_for_the_user(tmp_path):
    workspace = opened(tmp_path, lines=lines("ab", phases="Q7"))
    with pytest.raises(Refused, match="Give this first: Phases"):
        reading_remedies(workspace, "value_unknown")[0].apply(workspace)
    assert mend_reading(workspace, "value_unknown", "Say what “Q7” means", "ABC")["lines"]["phases"][0] == "ABC"


def test_a_reading_option_is_set_for_the_files_that_need_it_and_no_other(tmp_path):
    workspace = opened(tmp_path, customers={"id": ["c"], "node": "b", "level": "mv", "kwh": "1,234"})
    (tmp_path / "more.csv").write_text("id;node;level;kwh\nd;b;mv;7,5\n")
    workspace.set("network.customers", ["customers.csv", "more.csv"])
    assert mend_reading(workspace, "number_ambiguous", "Set: Decimal mark", ".")["customers"]["kwh"].tolist() == [
        1234,
        7.5,
    ]


def test_a_network_with_no_crs_is_drawn_as_written_and_then_given_one(tmp_path):
    workspace = opened(tmp_path, lines=drawn((0, 2000)), **on_the_map())
    assert workspace.check().has_errors
    assert network_of(workspace).shown["lines"]["supply"].tolist() == ["supplied"]
    assert mend(workspace, "crs_missing", "Set for all files", "EPSG:32719")["lines"].crs == "EPSG:32719"


def test_a_refused_network_is_traced_all_the_same(tmp_path):
    workspace = opened(tmp_path, lines=lines("ab", "bc", "xy", phases=["A", "Q7", "B"]))
    assert workspace.check().has_errors
    shown = network_of(workspace).shown["lines"]
    assert shown["supply"].tolist() == ["supplied", "supplied", "unsupplied"]
    assert shown["feeder"].tolist()[:2] == ["F", "F"]
    assert shown.geometry.notna().all()


def test_rows_with_bad_cells_are_skipped_and_no_others(tmp_path):
    bills = {"node": "b", "level": "mv", "id": ["c", "d", "e", "f"], "kwh": ["5000", "ver nota", "7000", "?x"]}
    workspace = opened(tmp_path, customers=bills)
    assert mend_reading(workspace, "number_unreadable", "Skip these rows: 3, 5")["customers"]["id"].tolist() == [
        "c",
        "e",
    ]


def test_rows_that_are_marked_as_planned_are_skipped(tmp_path):
    workspace = opened(tmp_path, lines=lines("ab", "bc", ESTADO=["Existente", "Proyectado"]))
    assert mend_reading(workspace, "rows_marked_unfit", "Skip the rows with Proyectado")["lines"]["id"].tolist() == [
        "ab"
    ]


def test_a_gap_in_a_drawing_is_closed_and_the_loss_is_the_whole_line_s(tmp_path):
    workspace = opened(tmp_path, UTM, lines=drawn((0, 1000), (1006, 2000)), **on_the_map())
    mend(workspace, "island", "Close the gap with 6.0 m")
    loss_kwh = gridloss.run(workspace.path).tables["feeders"]["technical_kwh"][0]
    assert loss_kwh == pytest.approx(24 * two_bus_loss_kw(1000), rel=2e-3)


def test_a_gap_between_named_nodes_is_closed_from_the_nearest(tmp_path):
    spans = drawn((0, 1000), (1006, 2000), from_node=["a", "n"], to_node=["m", "b"])
    added = mend(opened(tmp_path, UTM, lines=spans), "island", "Close the gap")["lines"].iloc[-1]
    assert added[["from_node", "to_node", "length_m", "conductor"]].tolist() == ["m", "n", 6, "wire"]


def test_with_no_coordinates_the_user_says_which_nodes_meet(tmp_path):
    mend(opened(tmp_path, lines=lines("am", "nb")), "island", "Join it", "m", "n", 10)


def test_the_open_switch_that_cuts_an_island_off_is_closed(tmp_path):
    switches = {"id": ["S"], "from_node": "m", "to_node": "n", "closed": "open"}
    mend(opened(tmp_path, lines=lines("am", "nb"), switches=switches), "island", "Close S")


def test_a_loop_offers_its_own_switches_to_open_or_is_kept(tmp_path):
    switches = {"id": ["in", "out"], "from_node": ["m", "b"], "to_node": ["n", "y"], "closed": "closed"}
    workspace = opened(tmp_path, lines=lines("ab", "am", "nb", "yz"), switches=switches)
    assert "Open out" not in [remedy.title.en for remedy in remedies(workspace, "loop_opened")]
    assert mend(workspace, "loop_opened", "Open in")["switches"]["closed"].tolist() == [False, True]
    ((words, _, _),) = corrections_of(workspace.keys)
    assert words.es == "Seccionadores, in. Estado: Abierto"
    workspace.undo()
    mend(workspace, "loop_opened", "Set: Loops")


def test_an_element_takes_the_value_that_the_message_proposes(tmp_path):
    workspace = opened(tmp_path, customers=two_buses()["customers"] | {"level": "lv"})
    assert mend(workspace, "lv_customer_on_mv", "Correct this element: Voltage level")["customers"]["level"][0] == "mv"


def test_a_length_far_from_its_drawing_takes_the_drawing_s(tmp_path):
    spans = drawn((0, 500), (500, 1000), (1000, 2000), length_m=[500, 50_000, 1000])
    workspace = opened(tmp_path, UTM, lines=spans, **on_the_map())
    assert mend(workspace, "length_far_from_drawn", "Use the drawn")["lines"]["length_m"].sum() == 2000


def test_an_element_is_left_out_of_the_scenarios_too(tmp_path):
    workspace = opened(tmp_path, lines=lines("ab", "bb"))
    work = {"layer": "lines", "where": {"id": "ab"}, "set": {"length_m": 5}}
    workspace.append("scenario", {"name": "Shorter", "network": {"edits": [work]}})
    assert mend(workspace, "self_loop_opened", "Leave out this")["lines"]["id"].tolist() == ["ab"]
    assert StudyData(workspace.study.scenarios["Shorter"]).layers()["lines"]["length_m"].tolist() == [5]


def test_an_unknown_conductor_is_one_of_the_catalogue_s_or_gets_a_row_beside_the_table_s(tmp_path):
    wires = {"NOMBRE": ["wire"], "RES": 1.0, "x_ohm_km": 0.3}
    workspace = opened(tmp_path, lines=lines("am", "mb", conductor=["wire", "K-77"]), conductors=wires)
    workspace.set("network.conductors.columns", {"id": "NOMBRE", "r_ohm_km": "RES"})
    assert mend(workspace, "conductor_unknown", "Say what", "ACSR 1/0")["lines"]["conductor"][1] == "ACSR 1/0"
    workspace.undo()
    table = mend(workspace, "conductor_unknown", "Give the impedance", 0.5, 0.4, 200)["conductors"]
    assert table.set_index("id")["r_ohm_km"].to_dict() == {"K-77": 0.5, "wire": 1.0}


def test_a_head_is_added_at_a_node(tmp_path):
    sources = mend(opened(tmp_path, sources=None), "sources_missing", "Add a feeder head", "F", 10, "a")["sources"]
    assert sources[["id", "kv", "node"]].to_numpy().tolist() == [["F", 10, "a"]]


def test_a_click_on_a_line_puts_a_head_at_its_end_or_moves_one_there(tmp_path):
    workspace = opened(tmp_path, UTM, lines=drawn((0, 2000)), **on_the_map() | {"sources": None})
    for end in (1, 0):
        network = network_of(workspace)
        line = network.shown["lines"].iloc[0]
        place = line["geometry"].interpolate(abs(end - 0.1), normalized=True)
        *_, head = clicked_remedies("lines", line, place, network, study_parts(workspace.study))
        head.apply(workspace, "F", 10)
        assert network_of(workspace).read["sources"].geometry.x.tolist() == [X + 2000 * end]
    assert not workspace.check().has_errors


def test_heads_with_no_voltage_are_drafted_and_the_voltage_is_asked_for(tmp_path):
    write_study(tmp_path, {name: table for name, table in two_buses().items() if name != "sources"}).unlink()
    workspace = Workspace(tmp_path)
    guessing.draft_study(workspace)
    assert mend_reading(workspace, "column_missing", "Give a value", 13.2)["sources"]["kv"][0] == 13.2
    mend_reading(workspace, "guess_unconfirmed", "These guesses are right")


def test_the_sheet_to_read_is_chosen(tmp_path):
    workspace = opened(tmp_path)
    with pd.ExcelWriter(tmp_path / "bills.xlsx") as book:
        for year, kwh in (("2023", 1), ("2024", 2)):
            pd.DataFrame(two_buses(kwh=kwh)["customers"]).to_excel(book, sheet_name=year, index=False)
    workspace.set("network.customers", "bills.xlsx")
    assert mend_reading(workspace, "layer_ambiguous", "Choose the sheet", "2024")["customers"]["kwh"][0] == 2


def test_a_meter_s_tag_is_matched_to_its_feeder(tmp_path):
    head = {"time": pd.date_range("2023-03-01", periods=24, freq="h"), "feeder": "52C1", "p_kw": range(1020, 1044)}
    mend(opened(tmp_path, head=head), "measurements_unmatched", "Say what “52C1” means", "F")


def test_lines_with_no_conductor_are_given_one(tmp_path):
    workspace = opened(tmp_path, lines=lines("am", "mb", conductor=["wire", None]))
    code = next(iter(workspace.check().findings["code"]))
    assert mend(workspace, code, "Give a value", "ACSR 2")["lines"]["conductor"].tolist() == ["wire", "ACSR 2"]


@pytest.mark.parametrize(
    ("option", "code", "title", "answers"),
    [
        ({"columns": {"length_m": "LARGO"}}, "column_not_in_file", "Choose the column", ["length_m"]),
        ({"units": {"length_m": "kW"}}, "unit_unknown", "Set the unit", ["m"]),
        ({"units": {"largo": "m"}}, "column_unknown", "Remove it", []),
    ],
)
def test_a_mistake_in_a_hand_written_option_is_mended(tmp_path, option, code, title, answers):
    workspace = opened(tmp_path)
    workspace.set("network.lines", {"path": "lines.csv"} | option)
    mend_reading(workspace, code, title, *answers)


def test_a_key_of_the_study_is_set(tmp_path):
    workspace = opened(tmp_path, text="[losses]\n")
    mend(workspace, "period_missing", "Set: First day", date(2024, 5, 1), date(2024, 5, 2))


def test_a_key_of_the_finding_s_own_analysis_is_found_by_its_bare_name(tmp_path):
    workspace = opened(tmp_path, text="[fr.applicant]\nkw = 5\nnode = 'b'\nshape = 'solar'\n")
    case = Case(Finding("warning", "fr_any", "fr", "", "Give `plant_factor`, or `kv`.", ""), Scope())
    (remedy,) = key_remedies(case, workspace.study)
    remedy.apply(workspace, 0.25)
    assert workspace.get("fr.applicant.plant_factor") == 0.25


def test_an_edit_that_matches_nothing_is_removed(tmp_path):
    edit = 'edits = [{ layer = "lines", where = { id = "zz" }, set = { phases = "A" } }]'
    mend_reading(opened(tmp_path, edit), "edit_matches_nothing", "Remove it")


def test_a_warning_is_accepted_with_its_reason_and_an_error_cannot_be(tmp_path):
    workspace = opened(tmp_path, lines=lines("ab", "xy"))
    mend(workspace, "island", "Accept", "Disused since 2019")
    assert workspace.check().findings["accepted"].dropna().tolist() == ["Disused since 2019"]
    workspace.set("network.lines.units.length_m", "kW")
    assert "accept" not in [remedy.kind for remedy in reading_remedies(workspace, "unit_unknown")]


def test_a_cell_cannot_put_a_path_or_a_key_of_its_own_among_the_remedies(tmp_path):
    workspace = opened(tmp_path, lines=lines("ab", phases='x. path = "/etc/x" and network.path = "y"'))
    assert {remedy.kind for remedy in reading_remedies(workspace, "value_unknown")} <= {"codes", "skip"}


def test_every_setting_that_a_message_spells_out_is_understood():
    """Messages are where remedies are written, so one in a form that cannot be read would lose its button."""
    for kind in kinds():
        message = "".join(text + ("7" if field else "") for text, field, _, _ in Formatter().parse(kind.en))
        settings = read_advice(message).settings
        for option in re.findall(r"\b(columns|units|codes|values|skip) = \{", message):
            is_read = any(each.name == option and isinstance(each.value, dict) for each in settings)
            assert is_read or kind.code == "study_syntax", message


@pytest.mark.parametrize("headers", ["ene-24,feb-24", "Enero,Febrero", "kwh_01,kwh_02"])
def test_two_months_of_bills_are_read_and_take_the_unit_of_kwh(tmp_path, headers):
    (tmp_path / "bills.csv").write_text(f"id,node,{headers}\nc,b,3,2\n")
    workspace = opened(tmp_path, 'customers = { path = "bills.csv", units = { kwh = "MWh" } }', customers=None)
    assert reading(workspace)[0]["customers"][["kwh_01", "kwh_02"]].to_numpy().tolist() == [[3000, 2000]]


def test_months_that_are_joined_take_an_inherited_unit_once(tmp_path):
    (tmp_path / "places.csv").write_text("id,node\nc,b\n")
    (tmp_path / "bills.csv").write_text("id,enero,febrero,marzo\nc,3,2,1\n")
    files = 'files = [{ path = "places.csv" }, { path = "bills.csv", join = true }]'
    workspace = opened(tmp_path, f'customers = {{ units = {{ kwh = "MWh" }}, {files} }}', customers=None)
    assert reading(workspace)[0]["customers"]["kwh_01"].tolist() == [3000]
