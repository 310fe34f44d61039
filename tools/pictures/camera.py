"""The app in a browser of a laptop's size, and a way to photograph it."""

import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

IMAGES = Path(__file__).parents[2] / "docs" / "images"
SETTLING_MS = 1500

# Each is given an empty folder to work in.
SCENES: dict[str, Callable[[Path], None]] = {}


def scene(function: Callable[[Path], None]) -> Callable[[Path], None]:
    SCENES[function.__name__] = function
    return function


@contextmanager
def app_on(folder: Path, language: str, screen: str = "") -> Iterator[Page]:
    command = [sys.executable, "-m", "gridloss", "app", str(folder), "--no-browser", "--language", language]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline().strip()
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.set_default_timeout(300_000)
                page.goto(f"{address}&screen={screen}")
                page.wait_for_selector("[data-drawn]")
                yield page
                browser.close()
        finally:
            server.terminate()


def take(page: Page, name: str, part: str = "body") -> None:
    """Save docs/images/NAME.png. `part` is a selector: a part of the page makes a smaller file."""
    page.mouse.move(0, 0)
    page.wait_for_timeout(SETTLING_MS)
    page.locator(part).screenshot(path=IMAGES / f"{name}.png")
