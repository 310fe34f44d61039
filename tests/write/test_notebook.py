"""A result in a notebook: brief as text, escaped as HTML, and with its charts as plotly figures."""

import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import gridloss
from tests import studies

NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def result():
    network = {name: pd.DataFrame(columns) for name, columns in studies.two_buses().items()}
    network["sources"]["id"] = NAME
    period = {"start": "2023-03-01", "end": "2023-03-01"}
    scenarios = [{"name": NAME, "demand": {"power_factor": 0.9}}]
    return gridloss.run({"name": NAME, "period": period, "network": network, "losses": {}, "scenario": scenarios})


def test_a_result_and_its_study_print_briefly(result):
    assert f"Technical losses: {24 * studies.two_bus_loss_kw(1000):,.0f} kWh" in repr(result)
    assert len(repr(result)) < 1500 and len(repr(result.study)) < 1500


def test_the_verdict_and_the_failures_come_before_the_figures(result):
    failed = gridloss.Result(result.study, figures=result.figures, failures=["F2"], record={"verdict": "unreliable"})
    lines = repr(failed).splitlines()
    assert "UNRELIABLE" in lines[1] and "F2" in lines[2]


def test_the_html_escapes_what_users_wrote(result):
    html = result._repr_html_()
    assert "&lt;img" in html and "<img" not in html and "<script" not in html
    assert f"{24 * studies.two_bus_loss_kw(1000):,.0f}" in html


def test_the_charts_hold_the_results(result):
    charts = result.charts()
    (curve,) = charts["Duration curve of losses"].data
    assert list(curve.y) == pytest.approx([studies.two_bus_loss_kw(1000)] * 24, rel=1e-5)
    assert not [title for title, figure in charts.items() if "<img" in str(figure.to_dict())]


def test_a_flow_diagram_is_a_chart_too():
    losses = pd.DataFrame({"item": ["lines"], "level": "lv", "mwh": 50})
    categories = pd.DataFrame({"category": ["homes"], "level": "lv", "mwh": 930})
    balance = {"hours": 24, "input_mwh": 1000, "technical_losses": losses, "categories": categories}
    (figure,) = gridloss.run({"balance": balance}).charts().values()
    assert {20, 50, 930} <= set(figure.data[0].link.value)


def test_dir_shows_the_stable_names():
    assert dir(gridloss) == sorted([*gridloss.__all__, "analyses"]) and "check" in dir(gridloss)


def test_the_analyses_are_attributes_of_the_package():
    code = "import gridloss; print(gridloss.analyses.zones.jenks_limits([1, 2, 10], 2)[2])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[2.0]"
    assert "fr" in dir(gridloss.analyses) and not hasattr(gridloss.analyses, "nothing")


def test_a_spanish_result_prints_in_spanish_and_takes_titles_in_either_language(result):
    spanish = replace(result, study=result.study.model_copy(update={"language": "es"}))
    assert repr(spanish).startswith(f"Resultado: {NAME}\nVeredicto: ") and "Advertencias: " in repr(spanish)
    charts = spanish.charts()
    title = charts["Duration curve of losses"].layout.title.text
    assert title in list(charts) and result.charts()[title].layout.title.text == "Duration curve of losses"
    with pytest.raises(KeyError, match=title):
        charts["Another"]


def test_a_refusal_is_in_the_language_of_the_study_and_a_check_lists_it():
    study = {"language": "es", "name": "Norte"}
    with pytest.raises(gridloss.InputError, match="ninguna sección"):
        gridloss.run(study)
    with pytest.raises(gridloss.InputError, match="No se acepta"):
        gridloss.check(study | {"balance": {"hours": -1}})
    brief = repr(gridloss.check(study))
    assert brief.startswith("Revisión de los datos: Norte") and "ninguna sección" in brief
