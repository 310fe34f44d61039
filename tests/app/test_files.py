"""The Files screen's logic: what it shows of each file, and what a change writes to the study."""

import re

import pandas as pd
import pyproj
import pytest

import gridloss
from gridloss.app.files import editing, guessing
from gridloss.app.files.choices import option_choices, units_for, values_for
from gridloss.app.files.labels import column_label
from gridloss.app.files.parts import leading_out, study_parts, unused_parts
from gridloss.app.files.reading import read_part
from gridloss.app.files.roles import ROLES, WHOLE_NETWORK
from gridloss.app.files.whole import whole_network
from gridloss.app.refusals import Refused
from gridloss.app.workspace import Workspace
from gridloss.catalogue.gauges import read_gauge
from gridloss.columns.layers import LINES
from gridloss.quality.ranges import QUANTITIES
from gridloss.running.data import StudyData
from tests.init import exports
from tests.studies import DAY, two_buses, write_study


def opened(folder, text=None, **files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / f"{name}.csv").write_text(content, encoding="utf-8")
    if text is not None:
        (folder / "study.toml").write_text(text, encoding="utf-8")
    return Workspace(folder)


def part(workspace, label):
    used = study_parts(workspace.study)
    return next(each for each in used + unused_parts(workspace, used) if each.label == label)


def headings(workspace, label):
    return {heading.header: heading for heading in read_part(part(workspace, label), workspace).headings}


def change(workspace, label, function, *args, **keywords):
    chosen = part(workspace, label)
    reading = read_part(chosen, workspace)
    editing.save(workspace, lambda keys: function(editing.options_of(keys, chosen), reading, *args, **keywords))


def layer(workspace, name):
    """As the command reads it, from the saved study."""
    return StudyData(gridloss.load_study(workspace.path)).layers()[name]


def test_a_column_shows_the_meaning_unit_and_values_that_the_reader_gives_it(tmp_path):
    lines = "COD;CALIBRE;LARGO;X1;Y1;X2;Y2;OBS\nL1;ACSR 2;0,5;300000;6000000;300500;6000000;x\n"
    text = '[network]\ncrs = 32719\nlines = "t.csv"\nsources = "s.csv"\n'
    workspace = opened(tmp_path, text, t=lines, s="id,kv\nF,13200\n")
    shown = headings(workspace, "t.csv")
    meanings = ["id", "conductor", "length_m", "x1", "y1", "x2", "y2", ""]
    assert [heading.meaning for heading in shown.values()] == meanings
    # Only the drawing shows that these are km, and only their size that those are volts.
    assert (shown["LARGO"].samples, shown["LARGO"].unit, shown["LARGO"].read) == (["0,5"], "km", [500])
    volts = headings(workspace, "s.csv")["kv"]
    assert (volts.unit, volts.read) == ("V", [13.2])


def test_a_column_for_each_meter_has_one_unit_to_change(tmp_path):
    head = "fecha,Norte,Sur\n" + "".join(f"2024-01-01 0{hour}:00,{hour + 1},2\n" for hour in range(4))
    workspace = opened(tmp_path, '[measurements]\nhead = "h.csv"\n', h=head)
    assert [(each.meaning, each.unit) for each in read_part(part(workspace, "h.csv"), workspace).made] == [
        ("p_kw", "kW")
    ]
    change(workspace, "h.csv", editing.set_unit, "p_kw", "MW")
    assert StudyData(workspace.study).head()["p_kw"].sum() == 18_000


@pytest.mark.parametrize("by_row", [False, True])
def test_one_unit_serves_all_the_months_once(tmp_path, by_row):
    wide = "id,node," + ",".join(exports.MONTHS) + "\nc,b" + ",2" * 12 + "\n"
    long = "id,node,mes,consumo\n" + "".join(f"c,b,{month},2\n" for month in range(1, 13))
    workspace = opened(tmp_path, '[network]\ncustomers = "c.csv"\n', c=long if by_row else wide)
    heading = headings(workspace, "c.csv")["consumo" if by_row else "MAR"]
    change(workspace, "c.csv", editing.set_unit, heading.meaning, "MWh")
    assert layer(workspace, "customers").filter(like="kwh_").to_numpy().tolist() == [[2000] * 12]


def test_a_new_meaning_frees_the_old_one_and_drops_its_unit_and_its_guess(tmp_path):
    text = """# My study
[network.transformers]
path = "t.csv"  # from the GIS
columns.kva = "PERD"  # GUESS: by its values
units.kva = "MVA"
guessed = ["columns.kva"]
"""
    workspace = opened(tmp_path, text, t="id,from_node,PERD,POT\nT,a,300,75\n")
    change(workspace, "t.csv", editing.set_meaning, "POT", "kva")
    change(workspace, "t.csv", editing.set_meaning, "PERD", "no_load_w")
    assert layer(workspace, "transformers")[["kva", "no_load_w"]].to_numpy().tolist() == [[75, 300]]
    assert "# My study" in workspace.text
    assert "# from the GIS" in workspace.text
    assert "guess" not in workspace.text.lower()


def test_a_second_header_joins_the_first(tmp_path):
    lines = "id,from_node,to_node,length_m,CALIBRE,M\nl,a,b,9,1/0,Cu\n"
    workspace = opened(tmp_path, '[network]\nlines = "l.csv"\n', l=lines)
    change(workspace, "l.csv", editing.set_meaning, "M", "conductor", beside=True)
    assert layer(workspace, "lines")["conductor"][0] == "1/0 Cu"


def test_codes_show_what_each_is_read_as_and_which_are_not_known(tmp_path):
    switches = "id,from_node,to_node,closed\n1,a,b,NC\n2,b,c,NC\n3,c,d,Z9\n"
    workspace = opened(tmp_path, '[network]\nswitches = "s.csv"\n', s=switches)
    codes = read_part(part(workspace, "s.csv"), workspace).codes["closed"]
    assert [(code.theirs, code.rows, code.ours) for code in codes] == [("NC", 2, True), ("Z9", 1, None)]
    change(workspace, "s.csv", lambda options, _: editing.set_option(options, "codes", "open", "closed", "Z9"))
    assert layer(workspace, "switches")["closed"].tolist() == [True, True, False]


CUSTOMERS = {name: f"id,node,kwh\n{name},n,1\n" for name in "abc"}
FORMS = {
    "list": 'customers = ["a.csv", "b.csv"]\n',
    "pattern": '[network.customers]\npath = "[ab]*.csv"  # kept\nvalues.level = "lv"\n',
    "mixed": 'customers = ["a.csv", { path = "b.csv", decimal = "." }]\n',
    "inherited": '[network.customers]\nvalues.level = "lv"\nfiles = ["a.csv", { path = "b.csv" }]\n',
    "entries": '[[network.customers.files]]\npath = "a.csv"\n[[network.customers.files]]\npath = "b.csv"\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_however_a_study_names_its_files_one_can_be_changed_added_or_removed_alone(tmp_path, form):
    workspace = opened(tmp_path, f"[network]\n{FORMS[form]}", **CUSTOMERS)
    (first, *_) = study_parts(workspace.study)
    if len(first.entries) > 1:
        editing.save(workspace, lambda keys: editing.split_part(keys, first, tmp_path))
    change(workspace, "b.csv", editing.set_unit, "kwh", "MWh")
    guessing.set_role(workspace, part(workspace, "c.csv"), ROLES["network.customers"])
    assert layer(workspace, "customers").set_index("id")["kwh"].to_dict() == {"a": 1, "b": 1000, "c": 1}
    guessing.set_role(workspace, part(workspace, "a.csv"), None)
    assert layer(workspace, "customers").set_index("id")["kwh"].to_dict() == {"b": 1000, "c": 1}


def test_a_layer_of_the_network_s_own_folder_can_be_changed_and_given_another_role(tmp_path):
    write_study(tmp_path / "red", two_buses() | {"generators": {"id": ["g"], "node": "b", "kw": 5, "kwh": 9}})
    workspace = opened(tmp_path, f'{DAY}[network]\npath = "red"\n[losses]\n')
    change(workspace, "lines.csv", editing.set_unit, "length_m", "km")
    guessing.set_role(workspace, part(workspace, "generators.csv"), ROLES["network.customers"])
    assert layer(workspace, "lines")["length_m"].tolist() == [2_000_000]
    assert layer(workspace, "customers")["id"].tolist() == ["c", "g"]
    assert layer(workspace, "generators").empty


def test_rows_are_not_renumbered_under_an_edit_that_names_one_by_its_number(tmp_path):
    edit = 'edits = [{ layer = "customers", where = { id = "customers-2" }, set = { kwh = 5 } }]'
    workspace = opened(tmp_path, f'[network]\ncustomers = "c.csv"\n{edit}\n', c="node,kwh\na,1\nb,2\nc,3\n")
    with pytest.raises(Refused, match="renumber"):
        editing.save(workspace, lambda keys: editing.skip_values(keys, part(workspace, "c.csv"), "node", ["a"]))


def test_files_dropped_one_lot_after_another_make_the_study_that_all_at_once_would(tmp_path):
    net = exports.utility()
    folder = tmp_path / "study"
    folder.mkdir()
    exports.colombia(net, tmp_path)
    workspace = Workspace(folder)
    for lot in (["tramos.csv", "apoyos.csv", "circuitos.csv"], ["TT2.csv"], ["TC1.csv", "TC2.csv"]):
        before = workspace.text if workspace.exists else ""
        guessing.add_files(workspace, [(tmp_path / name).rename(folder / name) for name in lot])
        assert set(before.splitlines()) <= set(workspace.text.splitlines())
    assert not workspace.check().has_errors
    assert layer(workspace, "transformers")["kva"].sum() == net.transformers["kva"].sum()
    billed = layer(workspace, "customers").filter(like="kwh_").to_numpy()
    assert billed.sum() == 12 * net.customers["monthly"].sum()

    # A newer copy would count every transformer twice.
    copy = folder / "TT2 nuevo.csv"
    copy.write_bytes((folder / "TT2.csv").read_bytes())
    before = workspace.text
    (why,) = guessing.add_files(workspace, [copy])
    assert (why.en, workspace.text) == ("Not used: TT2 nuevo.csv is a copy of TT2.csv.", before)


def test_a_second_file_of_a_layer_leaves_the_first_one_its_options_and_comments(tmp_path):
    text = '[network.customers]\npath = "a.csv"  # the town\nunits.kwh = "MWh"  # says billing\n\n[losses]\n'
    workspace = opened(tmp_path, text, a=CUSTOMERS["a"], clientes_b="id,node,kwh\nb,m,7\n")
    guessing.add_files(workspace, [tmp_path / "clientes_b.csv"])
    assert layer(workspace, "customers")["kwh"].tolist() == [1000, 7]
    assert 'path = "a.csv"  # the town\nunits.kwh = "MWh"  # says billing\n' in workspace.text


def test_a_folder_of_which_nothing_is_recognised_gets_a_study_in_which_to_give_roles(tmp_path):
    workspace = opened(tmp_path, x="A,B\nuno,7\ndos,9\n")
    guessing.draft_study(workspace)
    guessing.set_role(workspace, part(workspace, "x.csv"), ROLES["network.transformers"])
    change(workspace, "x.csv", editing.set_meaning, "B", "kva")
    assert layer(workspace, "transformers")["kva"].tolist() == [7, 9]


def test_meters_below_the_head_are_shown_by_the_hour_or_by_the_month_as_each_file_has_them(tmp_path):
    hours = "meter,time,p_kw\n" + "".join(f"T,2024-01-01 0{hour}:00,{hour}\n" for hour in range(5))
    text = '[measurements]\nnetwork_meters.files = ["h.csv", "m.csv"]\n'
    workspace = opened(tmp_path, text, h=hours, m="meter,month,kwh\nU,1,500\n")
    for label, meanings in (("h.csv", ["meter", "time", "p_kw"]), ("m.csv", ["meter", "month", "kwh"])):
        reading = read_part(part(workspace, label), workspace)
        assert ([heading.meaning for heading in reading.headings], reading.findings) == (meanings, [])


def test_a_model_is_shown_as_a_whole_network(tmp_path):
    (tmp_path / "Master.dss").write_text(
        "new circuit.f basekv=13.2\nnew line.l bus1=sourcebus bus2=b\nnew load.c bus1=b kv=13.2 kw=9\n"
        "set voltagebases=[13.2]\ncalcv\n"
    )
    workspace = Workspace(tmp_path)
    guessing.draft_study(workspace)
    (model,) = study_parts(workspace.study)
    whole = whole_network(model, workspace, is_used=True)
    assert (model.role, whole.kind.en, sum(whole.counts.values())) == (WHOLE_NETWORK, "An OpenDSS model", 3)
    assert unused_parts(workspace, [model]) == []


def test_a_link_or_a_model_that_leads_out_of_the_folder_is_not_read(tmp_path):
    (tmp_path / "clientes.csv").write_text(CUSTOMERS["a"])
    workspace = opened(tmp_path / "study")
    try:
        (workspace.folder / "clientes.csv").symlink_to(tmp_path / "clientes.csv")
    except OSError:
        pytest.skip("links cannot be made here")
    (tmp_path / "other.dss").write_text("new circuit.other\n")
    (workspace.folder / "Master.dss").write_text("redirect ../other.dss\n")
    guessing.draft_study(workspace)
    assert sorted(leading_out(workspace)) == ["Master.dss", "clientes.csv"]
    assert study_parts(workspace.study) + unused_parts(workspace, []) == []


def test_every_column_has_a_name_of_its_own_in_its_list():
    for role in ROLES.values():
        labels = pd.DataFrame([vars(column_label(name)) for name in role.table.names], role.table.names)
        assert labels.index[labels["en"] == labels.index].tolist() == [], role.name
        assert labels.index[labels["en"].duplicated() | labels["es"].duplicated()].tolist() == [], role.name


def test_the_lists_hold_only_what_the_readers_take():
    assert [name for name in values_for(LINES["conductor"]) if not read_gauge(name)] == []
    for code, label in option_choices("crs").items():
        zone = pyproj.CRS(code).utm_zone
        assert zone is None or label.en.startswith(f"UTM {zone}, {pyproj.CRS(code).name.split(' /')[0]}")
    for quantity in QUANTITIES.values():
        for remedy in quantity.remedies:
            if advised := re.search(r'units = \{ (\w+) = "(.+)" \} under \[(.+)\]', remedy.advice.en):
                table = ROLES[advised[3]].table
                assert advised[2].replace("mile", "mi") in units_for(table[advised[1]], table)
