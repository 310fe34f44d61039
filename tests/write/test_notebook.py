"""A result in a notebook: brief as text, escaped as HTML, and with its charts as plotly figures."""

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
    assert "unreliable" in lines[1] and "F2" in lines[2]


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
    assert dir(gridloss) == sorted(gridloss.__all__) and "check" in dir(gridloss)
