"""The pictures of the README and of the app's page."""

from pathlib import Path

from gridloss.app.browsing import demo_in
from tools.pictures.camera import app_on, scene, take


@scene
def check(folder: Path) -> None:
    with app_on(demo_in(folder, "en"), "en", "check") as page:
        page.get_by_role("tab", name="Inventory").click()
        take(page, "app-check")


@scene
def run(folder: Path) -> None:
    with app_on(demo_in(folder, "en"), "en", "run") as page:
        page.click("[data-form=zones]")
        page.click("[data-do=run]")
        page.wait_for_selector("[data-result]")
        take(page, "app-run")
