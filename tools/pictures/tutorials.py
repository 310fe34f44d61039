"""The pictures of the tutorials, in both languages. Each scene takes the steps that its tutorial tells."""

import re
from pathlib import Path

import geopandas as gpd
import pandas as pd
from playwright.sync_api import Page, expect

from gridloss.app.browsing import demo_in
from gridloss.synthetic.published import write_package
from tests.app.maps import click_map, control, type_in
from tools.pictures.camera import app_on, scene, take

WAIT_MS = 300_000


@scene
def demo_en(folder: Path) -> None:
    _demo(folder, "en")


@scene
def demo_es(folder: Path) -> None:
    _demo(folder, "es")


def _demo(folder: Path, language: str) -> None:
    demo = demo_in(folder, language)
    with app_on(demo, language, "files") as page:
        page.click('[data-file="layers.gpkg [transformers]"] button')
        page.wait_for_selector('[data-shown="layers.gpkg [transformers]"]')
        take(page, f"files-{language}")
        _explore(page, "planner")
        type_in(page, "find", "CM100")
        expect(control(page, "element")).to_contain_text("AAAC 70", timeout=WAIT_MS)
        type_in(page, "conductor", "AAAC 120")
        control(page, "reach").click()
        page.get_by_role("option", name=re.compile("Upstream|Aguas arriba")).click()
        control(page, "change-conductor").click()
        expect(control(page, "keep")).to_be_enabled(timeout=WAIT_MS)
        expect(control(page, "panel")).to_have_attribute("aria-busy", "false", timeout=WAIT_MS)
        page.get_by_text("⌂").click()
        take(page, f"planner-{language}")
        # The demo has nothing to mend, so it loses a span.
        lines = gpd.read_file(demo / "layers.gpkg", layer="lines")
        lines[lines["id"] != "CM90"].to_file(demo / "layers.gpkg", layer="lines")
        page.click("[data-screen=check]")
        page.click("[data-code=island] .gl-finding-head")
        page.wait_for_selector("[data-remedy]")
        page.get_by_text("⌂").click()
        take(page, f"check-{language}")


@scene
def applicant(folder: Path) -> None:
    for language in ("en", "es"):
        study = write_package(folder / language / "Campo", language)
        poles = pd.read_csv(study.with_name("postes.csv"), sep=";", decimal=",", index_col="Nodo")
        with app_on(study.parent, language, "explore") as page:
            control(page, "output").click()
            page.get_by_role("option", name="PMGD-1").click()
            click_map(page, *poles.loc["Cm60"])
            type_in(page, "kw", 1400)
            expect(control(page, "answer")).to_contain_text("Cm60", timeout=WAIT_MS)
            take(page, f"applicant-{language}")


def _explore(page: Page, view: str) -> None:
    page.click("[data-screen=explore]")
    page.click(f"[data-view={view}]")
    page.wait_for_selector(f"[data-drawn] [data-view={view}]:not(.q-btn--flat)")
