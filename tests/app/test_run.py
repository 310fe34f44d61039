"""Running from the app: the command's figures, a cancel that stops the work, and failures that it outlives."""

import shutil
import time

import pandas as pd
import pytest
from typer.testing import CliRunner

from gridloss import cli
from gridloss.app.forms import forms
from gridloss.app.refusals import explain
from gridloss.app.runs import Run
from gridloss.app.stored_results import is_current, stored_results
from gridloss.app.workspace import Workspace
from tests.studies import two_bus_loss_kw, two_buses, write_study

MARKUP = "<img src=x onerror=console.error(1)>${console.error(2)}`</script>"


def command_run(folder, output):
    done = CliRunner().invoke(cli.app, ["run", str(folder / "study.toml"), "-o", str(output)])
    assert done.exit_code == 0, done.output


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


@pytest.fixture(scope="module")
def already_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    write_study(folder, two_buses())
    command_run(folder, folder / "results")
    return folder


@pytest.fixture
def folder(already_run, tmp_path):
    return shutil.copytree(already_run, tmp_path / "moved")


def test_results_are_current_until_the_study_or_a_file_changes(folder):
    workspace = Workspace(folder)
    stored = stored_results(workspace)
    assert is_current(workspace, stored)
    workspace.set("losses.meter_w", 1)
    assert not is_current(workspace, stored)
    workspace.undo()
    assert is_current(workspace, stored)
    (folder / "lines.csv").write_text((folder / "lines.csv").read_text().replace("2000", "30000"))
    assert not is_current(workspace, stored)


@pytest.mark.parametrize("state", ["cancelled", "failed"])
def test_a_run_that_is_cancelled_or_killed_while_it_writes_leaves_the_earlier_results(folder, state):
    before = files_in(folder / "results")
    run = Run(Workspace(folder))
    while state == "cancelled" and run.state == "running" and not any(folder.glob("results/.writing-*")):
        time.sleep(0.005)
    run.cancel() if state == "cancelled" else run.process.kill()
    run.wait()
    assert (run.state, run.process.is_alive()) == (state, False)
    assert files_in(folder / "results") == before
    assert list(folder.glob("results/.writing-*")) == []
    assert state == "cancelled" or "falta de memoria" in explain(run.error, "es")[0]


def test_a_user_fills_in_the_forms_mends_a_failed_run_and_gets_the_command_s_figures(open_app, app, folder, tmp_path):
    page = open_app(folder, "run")
    workspace = app.session.workspace
    assert page.inner_text("[data-figure=technical_kwh] .gl-value") == f"{two_bus_loss_kw(1000) * 24:,.0f} kWh"
    assert not page.is_visible("[data-stale]")

    def enter(key, typed):
        page.fill(f'[data-key="{key}"]', typed)
        page.press(f'[data-key="{key}"]', "Enter")

    page.click("[data-form=period]")
    enter("period.end", "2023-03-03")
    page.wait_for_selector("[data-stale]")
    page.click("[data-form=demand]")
    enter("demand.power_factor", "1.2")
    page.get_by_text("Demand › Power factor: 1.2 is not accepted").wait_for()
    enter("demand.power_factor", "0.9 pu")
    page.click("[data-form=network]")
    page.get_by_text("Demand › Power factor: 0.9 pu is not a number").wait_for()
    page.click("[data-form=demand]")
    page.click("[data-do=run]")
    page.get_by_text("Complete or discard them first").wait_for()
    page.click("[data-do=discard]")
    page.wait_for_selector("[data-do=discard]", state="hidden")
    enter("demand.curves", "../private.csv")
    page.get_by_text("private.csv is outside the folders that you opened").wait_for()
    page.click("[data-do=discard]")

    page.click("[data-form=network]")
    enter("network.feeders", MARKUP)
    page.click("[data-do=run]")
    assert MARKUP in page.inner_text("[data-outcome=failed]")
    page.get_by_role("button", name="Undo").click()
    page.wait_for_function("""document.querySelector('[data-drawn] [data-key="network.feeders"]')?.value === ''""")

    page.click("[data-do=run]")
    page.wait_for_selector("[data-do=cancel]")
    page.wait_for_selector("[data-result]")
    assert page.inner_text("[data-figure=technical_kwh] .gl-value") == f"{two_bus_loss_kw(1000) * 72:,.0f} kWh"
    assert not page.is_visible("[data-stale]")
    command_run(folder, tmp_path / "command")
    by_app, by_command = (pd.read_csv(each / "losses.csv") for each in (workspace.results_folder, tmp_path / "command"))
    pd.testing.assert_frame_equal(by_app, by_command, check_exact=True)
    with page.expect_download() as download:
        page.click('[data-file="results.xlsx"]')
    assert download.value.path().read_bytes() == (folder / "results/results.xlsx").read_bytes()


def test_every_form_is_drawn_in_spanish_and_a_received_report_cannot_reach_the_app(open_app, app, folder):
    (folder / "results/report.html").write_text(
        "<link rel=icon href=data:,><script>document.title = window.origin</script>"
    )
    page = open_app(folder, "run")
    page.get_by_role("button", name="Español").click()
    page.wait_for_selector("html[lang=es] [data-drawn=run]")
    with page.context.expect_page() as report:
        page.get_by_text("Abrir el informe").click()
    report.value.wait_for_load_state()
    assert report.value.title() == "null"
    report.value.close()

    # Changed by another program, which the page notices.
    study = folder / "study.toml"
    study.write_text(
        study.read_text() + "[zones]\n[fr.plants.'<b>a</b>']\n[[fr.events]]\ndate=2023-03-01\nkind='left'\n"
    )
    page.get_by_text("Otro programa modificó el estudio").wait_for()
    for form in forms().values():
        page.dispatch_event(f"[data-form={form.name}]", "click")
        page.get_by_text(form.label.help.es).wait_for(state="attached")
        assert form.name != "fr" or page.get_by_text("<b>a</b>").count() == 1
