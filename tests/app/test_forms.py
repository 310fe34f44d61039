"""The forms come from the settings' models, and what is typed in them reaches the study."""

from datetime import date

import pytest

from gridloss.app.draft import Draft
from gridloss.app.forms import Control, every_field, forms
from gridloss.app.refusals import Refused
from gridloss.app.typed import can_be_typed, parse, written
from gridloss.app.workspace import Workspace
from gridloss.registry import ANALYSES
from tests.studies import two_buses, write_study

FIELDS = [field for form in forms().values() for field in every_field(form.fields)]


def field_at(key):
    form, name = key.split(".")
    return next(field for field in forms()[form].fields if field.name == name)


def test_every_key_has_a_label_and_help_in_both_languages():
    """Give them in the analysis's labels.py, or in settings/labels.py."""
    labelled = [*forms().values(), *FIELDS]
    assert set(ANALYSES) < set(forms())
    assert [each.name for each in labelled if not (each.label.help.en and each.label.help.es)] == []
    choosing = [field for field in FIELDS if field.control in (Control.CHOICE, Control.CHOICES)]
    words = [(field, value) for field in choosing for value in field.choices if isinstance(value, str)]
    assert [(field.name, value) for field, value in words if value not in field.label.choices] == []


def test_the_label_of_a_key_with_a_unit_in_its_name_shows_that_unit():
    units = {"m": "m", "kw": "kW", "mw": "MW", "mwh": "MWh", "kva": "kVA", "pu": "pu", "pct": "%", "w": "W", "a": "A"}
    named = [field for field in FIELDS if "_per_" not in field.name and field.name.split("_")[-1] in units]
    assert len(named) > 30
    assert [field.name for field in named if field.label.unit != units[field.name.split("_")[-1]]] == []


@pytest.mark.parametrize(
    ("key", "typed", "value"),
    [
        ("zones.cell_m", " 250 ", 250),
        ("demand.power_factor", "0,925", 0.925),
        ("demand.power_factor", "0.925", 0.925),
        ("connection.head_v_pu", "1,025", 1.025),
        ("zones.cell_m", "", None),
        ("zones.breaks", "jenks", "jenks"),
        ("zones.breaks", "0,5", [0.5]),
        ("zones.breaks", "0,5; 1,1250", [0.5, 1.125]),
        ("balance.blocks", "150, 300, 500", [150, 300, 500]),
        ("losses.meter_w", "1,5", 1.5),
        ("losses.meter_w", "electronic = 0,5; other = 1 2 3", {"electronic": 0.5, "other": [1, 2, 3]}),
        ("network.feeders", "San José, norte; 007", ["San José, norte", "007"]),
        ("network.crs", "32719", 32719),
        ("connection.node", "0012", "0012"),
        ("period.holidays", "2025-09-18; 2025-09-19", [date(2025, 9, 18), date(2025, 9, 19)]),
    ],
)
@pytest.mark.parametrize("language", ["en", "es"])
def test_what_is_typed_is_read_and_shown_again_alike(key, typed, value, language):
    field = field_at(key)
    assert parse(typed, field.info.annotation, language, field.is_small) == value
    assert parse(written(value, language), field.info.annotation, language) == value


@pytest.mark.parametrize(
    ("key", "typed", "language"),
    [
        ("connection.kw", "1,500", "en"),
        ("connection.kw", "1,500", "es"),
        ("connection.kw", "1.500", "es"),
        ("connection.kw", "1 500", "es"),
        ("connection.kw", "1.5 MW", "en"),
        ("zones.breaks", "1,2,3", "en"),
        ("fr.design_a", "a = 1; a = 2", "en"),
        ("period.holidays", "3/4/2025", "es"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(key, typed, language):
    field = field_at(key)
    with pytest.raises(Refused):
        parse(typed, field.info.annotation, language, field.is_small)


def test_a_table_that_would_not_come_back_the_same_is_not_offered_for_typing():
    annotation = field_at("fr.design_a").info.annotation
    assert can_be_typed({"Campo": 250}, annotation)
    assert not can_be_typed({"a = 1; b": 250}, annotation)


def test_keys_that_are_right_only_together_are_saved_together(tmp_path):
    workspace = Workspace(tmp_path)
    draft = Draft(workspace)
    for name in ("losses", "fr"):
        draft.switch(forms()[name], True)
    saved = {"losses": {"ranges": True}, "fr": {"rules": "2026"}}
    assert workspace.keys == saved
    assert draft.default_of(("fr", "limits"), field_at("fr.limits")) == "all_hours"
    draft.set(("fr", "applicant"), {})
    assert draft.reasons("es") == ["Factores de referenciación (FR) › Solicitante › Tamaño: complete este dato."]
    draft.set(("fr", "applicant", "kw"), 500)
    draft.set(("fr", "applicant", "shape"), "flat")
    assert (draft.is_saved, workspace.keys) == (False, saved)
    draft.set(("fr", "applicant", "node"), "b")
    assert draft.is_saved
    draft.switch(forms()["fr"], False)
    assert workspace.study.fr is None
    draft.switch(forms()["fr"], True)
    assert workspace.get("fr.applicant") == {"kw": 500, "shape": "flat", "node": "b"}


def test_the_balances_of_meters_show_as_on_where_they_run_with_no_section(tmp_path):
    write_study(tmp_path, two_buses())
    draft = Draft(Workspace(tmp_path))
    assert not draft.is_implied(forms()["meters"])
    draft.set(("measurements", "network_meters"), "customers.csv")
    assert [name for name, form in forms().items() if draft.is_implied(form)] == ["meters"]
