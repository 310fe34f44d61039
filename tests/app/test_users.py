"""Each of the three users goes from raw files to an answer by pointing, and mends a unit and a role on the way.

The answers are compared with the command's on the study that the app wrote, and on the same study typed by hand.
"""

import shutil

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import gridloss
from tests.app.maps import click_map, control, shown_figure, type_in
from tests.app.test_run import command_run
from tests.studies import write_study

WAIT_MS = 120_000
CRS = "EPSG:32719"
EAST, NORTH, SPAN_M = 300_000, 6_100_000, 900
POLES = np.arange(1, 5)
HOURS = pd.date_range("2025-03-03", periods=24, freq="h")
DEMAND_KW = 900 + 25 * np.arange(24)
SOLAR_KW = (400 * np.clip(np.sin((np.arange(24) - 6.5) / 13 * np.pi), 0, None)).round()
TRUNK = {
    "id": [f"L{pole}" for pole in POLES],
    "from_node": [f"P{pole - 1}" for pole in POLES],
    "to_node": [f"P{pole}" for pole in POLES],
    "conductor": "ACSR 2",
    "length_m": SPAN_M,
}
FEEDER = {
    "sources": {"id": ["Norte"], "kv": 13.2, "node": "P0", "sc_mva": 90, "x_r": 10},
    "lines": TRUNK,
    "transformers": {"id": [f"T{pole}" for pole in POLES], "from_node": TRUNK["to_node"], "kva": 500},
    "head": {"time": HOURS, "feeder": "Norte", "p_kw": DEMAND_KW},
}
THEIR_HEADERS = {
    "id": "Código",
    "kv": "Tensión (kV)",
    "node": "Nodo",
    "from_node": "Nodo inicial",
    "to_node": "Nodo final",
    "conductor": "Calibre",
    "length_m": "Largo (m)",
    "kva": "Potencia (kVA)",
    "time": "Fecha y hora",
    "feeder": "Alimentador",
    "p_kw": "P (kW)",
}


class User:
    def __init__(self, page):
        self.page = page

    def wait(self):
        expect(self.page.locator(".gl-busy")).to_be_hidden(timeout=WAIT_MS)

    def drop(self, *files):
        self.page.set_input_files("input[type=file]", files)
        self.page.wait_for_selector("[data-shown]")

    def choose(self, select, option):
        """The field is drawn anew once the choice is saved."""
        field = self.page.wait_for_selector(select)
        field.click()
        self.page.get_by_role("option", name=option, exact=True).click()
        field.wait_for_element_state("hidden")
        self.wait()

    def give_role(self, file, guessed, role):
        select = f'[data-file="{file}"] .q-select'
        expect(self.page.locator(select)).to_contain_text(guessed)
        self.choose(select, role)
        self.page.wait_for_selector(f'[data-shown="{file}"]')

    def show(self, file):
        self.page.click(f'[data-file="{file}"] button')
        self.page.wait_for_selector(f'[data-shown="{file}"]')

    def go(self, screen):
        self.page.click(f"[data-screen={screen}]")
        self.page.wait_for_selector(f"[data-drawn={screen}]")

    def mend(self, code, remedy, option=None):
        self.page.click(f"[data-code={code}] .gl-finding-head")
        form = self.page.locator(f"[data-code={code}] [data-remedy={remedy}]").first
        form.wait_for()
        if not form.locator("[data-do=apply]").is_visible():
            form.locator(".gl-remedy-title").click()
        if option:
            form.locator(".q-select").click()
            self.page.get_by_role("option", name=option, exact=True).click()
        form.locator("[data-do=apply]").click()
        self.page.wait_for_selector(f"[data-code={code}]", state="detached")
        self.page.wait_for_selector("[data-verdict]")

    def explore(self, view):
        self.go("explore")
        self.page.click(f"[data-view={view}]")
        self.page.wait_for_selector(f"[data-drawn] [data-view={view}]:not(.q-btn--flat)")


def export(folder, **tables):
    """As a spreadsheet in Spanish saves them."""
    folder.mkdir()
    for name, table in tables.items():
        frame = pd.DataFrame(table).rename(columns=THEIR_HEADERS)
        frame.to_csv(folder / f"{name}.csv", sep=";", decimal=",", index=False, encoding="cp1252")
    return sorted(folder.iterdir())


def figures(study):
    return {figure.key: figure.value for figure in gridloss.run(study).figures}


def by_hand(folder, tables, sections, network=""):
    return write_study(folder / "by hand", tables, f'country = "CL"\n{sections}', network)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "study").mkdir()
    return tmp_path / "study"


def test_a_loss_engineer_gets_the_losses_and_tries_another_grid(open_app, folder, tmp_path):
    def span(pole, length_m, north_m):
        x = EAST + SPAN_M * pole
        return f"LINESTRING ({x - length_m} {NORTH}, {x} {NORTH + north_m})"

    places = {"x": EAST + SPAN_M * POLES, "y": NORTH}
    mv = {"id": TRUNK["id"], "conductor": "ACSR 2", "wkt": [span(pole, SPAN_M, 0) for pole in POLES]}
    lv = {"id": list("abcd"), "conductor": "AAC 1/0", "wkt": [span(pole, 0, 120) for pole in POLES]}
    units = {"id": ["T1", "T2", "T3", "T4"], "kva": 45, **places}
    homes = {"id": range(24), "x": np.repeat(places["x"], 6) + 5, "y": NORTH + np.tile(np.arange(20, 121, 20), 4)}
    tables = {
        "sources": {"id": ["Norte"], "kv": 13.2, "x": EAST, "y": NORTH},
        "lines": pd.concat([pd.DataFrame(mv).assign(level="mv"), pd.DataFrame(lv).assign(level="lv")]),
        "transformers": units,
        "customers": homes | {"kwh": 7200},
        "head": FEEDER["head"] | {"p_kw": DEMAND_KW / 50},
    }
    export(
        tmp_path / "gis",
        cabeceras=tables["sources"],
        lineas_mt=mv,
        lineas_bt=lv,
        transformadores=units,
        transformadores_bodega={"id": ["X8", "X9"], "kva": 75, "x": EAST + 400, "y": [NORTH + 30, NORTH + 40]},
        clientes=homes | {"Consumo": 600},
        medicion_cabecera=tables["head"],
    )
    user = User(page := open_app(folder, "files"))
    user.drop(shutil.make_archive(tmp_path / "gis", "zip", tmp_path / "gis"))
    user.give_role("transformadores_bodega.csv", "Transformers", "Not used")
    user.show("clientes.csv")
    expect(page.locator('[data-header="Consumo"] .gl-unit')).to_contain_text("kWh/year")
    user.choose('[data-header="Consumo"] .gl-unit', "kWh/month")
    expect(page.locator('[data-header="Consumo"] .gl-read')).to_have_text("7,200 kWh/year")
    user.choose(".gl-basics .q-select", "Chile")

    user.go("check")
    page.wait_for_selector("[data-verdict=refused]")
    expect(page.locator(".legend")).to_contain_text("Norte")
    user.mend("crs_missing", "key", f"UTM 19S, WGS 84 ({CRS})")

    user.go("run")
    page.click("[data-do=run]")
    page.wait_for_selector("[data-result]")
    command_run(folder, tmp_path / "command")
    by_app, by_command = (pd.read_csv(each / "losses.csv") for each in (folder / "results", tmp_path / "command"))
    pd.testing.assert_frame_equal(by_app, by_command, check_exact=True)
    expected = figures(by_hand(tmp_path, tables, "[losses]\n[zones]\ncell_m = 2000\n", f'crs = "{CRS}"'))
    assert by_app["energy_kwh"].sum() == pytest.approx(expected["technical_kwh"], rel=1e-9)

    user.explore("zones")
    type_in(page, "cell_m", 2000)
    expect(control(page, "scenario-name")).to_have_value("2000 m, rural 30", timeout=WAIT_MS)
    expect(shown_figure(page, "zones_loss_kwh")).to_have_text(f"{expected['zones_loss_kwh']:,.0f}")


def test_an_applicant_gets_the_fr_of_a_place_that_they_click(open_app, folder, tmp_path):
    plant = {"id": ["PMGD-1"], "node": "P3", "kw": 400}
    output = {"time": HOURS, "generator": "PMGD-1", "p_kw": SOLAR_KW}
    poles = {"node": [f"P{pole}" for pole in range(5)], "Este": EAST + SPAN_M * np.arange(5), "Norte": NORTH}
    files = export(
        tmp_path / "published",
        subestacion=FEEDER["sources"],
        postes=poles,
        tramos=TRUNK,
        transformadores=FEEDER["transformers"],
        clientes_pmgd_cargas=plant,
        cabecera={"time": HOURS, "feeder": "Norte", "Potencia": DEMAND_KW / 1000},
        inyecciones=output,
    )
    user = User(page := open_app(folder, "files", "es"))
    user.drop(*files)
    user.give_role("clientes_pmgd_cargas.csv", "Clientes", "Generadores")
    user.give_role("postes.csv", "Sin usar", "Nodos o postes")
    page.locator("[data-option=crs]").press_sequentially(CRS)
    page.click(".gl-detail-pane .gl-title")
    page.get_by_text(" · WGS 84 / UTM zone 19S").wait_for()
    user.choose(".gl-basics .q-select", "Chile")
    user.go("check")
    user.mend("unit_assumed", "units", "MW")

    user.explore("applicant")
    click_map(page, EAST + 4 * SPAN_M - 20, NORTH)
    type_in(page, "kw", 600)
    expect(control(page, "keep")).to_be_enabled(timeout=WAIT_MS)
    control(page, "keep").click()
    page.get_by_text("La central es el solicitante").wait_for()
    (answer,) = gridloss.run(folder / "study.toml").tables["fr_applicant"].itertuples()
    expect(control(page, "answer")).to_contain_text(f"{answer.fr:.4f}".replace(".", ","))
    applicant = '[fr]\nrules = "2026"\n[fr.applicant]\nkw = 600\nnode = "P4"\nshape = "solar"\n'
    tables = FEEDER | {"generators": plant | {"pmgd": True}, "generation": output}
    tables["sources"] = FEEDER["sources"] | {"x": EAST, "y": NORTH}
    tables["lines"] = TRUNK | {"x1": poles["Este"][:-1], "y1": NORTH, "x2": poles["Este"][1:], "y2": NORTH}
    expected = gridloss.run(by_hand(tmp_path, tables, applicant, f'crs = "{CRS}"')).tables["fr_applicant"]["fr"][0]
    assert answer.fr == pytest.approx(expected, abs=1e-6)


def test_a_planner_sees_what_a_new_conductor_saves(open_app, folder, tmp_path):
    bank = {"id": ["K1"], "node": "P2", "kvar": 150}
    files = export(
        tmp_path / "raw",
        cabeceras=FEEDER["sources"],
        tramos=TRUNK,
        transformadores=FEEDER["transformers"] | {"kva": 500_000},
        generadores_de_reactivos={"id": ["K1"], "node": "P2", "Potencia": 150},
        medicion_cabecera=FEEDER["head"],
    )
    for file in files:
        shutil.copy(file, folder)
    user = User(page := open_app(folder, "files"))
    user.give_role("generadores_de_reactivos.csv", "Generators", "Capacitors")
    user.choose(".gl-basics .q-select", "Chile")
    user.go("check")
    page.wait_for_selector("[data-verdict=unreliable]")
    user.mend("kva_implausible", "units")

    user.explore("planner")
    type_in(page, "find", "L1")
    expect(control(page, "element")).to_contain_text("Line L1", timeout=WAIT_MS)
    type_in(page, "conductor", "ACSR 4/0")
    control(page, "change-conductor").click()
    expect(control(page, "keep")).to_be_enabled(timeout=WAIT_MS)
    control(page, "keep").click()
    expect(control(page, "scenarios")).to_contain_text("%", timeout=WAIT_MS)
    comparison = gridloss.run(folder / "study.toml").tables["comparison"]
    base, changed = comparison.query("quantity == 'technical_kwh'")["value"]
    expect(shown_figure(page, "technical_kwh")).to_have_text(f"{changed:,.0f}")
    expected = figures(by_hand(tmp_path, FEEDER | {"capacitors": bank}, "[losses]\n"))
    assert changed < base == pytest.approx(expected["technical_kwh"], rel=1e-9)
