import gc
import shutil
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "msedge")

# As the command does. With the default, searching the libraries' many objects for garbage takes much of the time.
gc.set_threshold(200_000, 20, 20)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data beside the checkout, which is not distributed with it."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real data in ../shared, which is not distributed with gridloss")
    return SHARED


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium: one on PATH, or else the one that `playwright install chromium` fetched."""
    api = pytest.importorskip("playwright.sync_api", reason="needs playwright, to drive a browser")
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    with api.sync_playwright() as playwright:
        if path is None and not shutil.which(playwright.chromium.executable_path):
            pytest.skip("needs Chromium: install it, or run `playwright install chromium`")
        launched = playwright.chromium.launch(executable_path=path)
        yield launched
        launched.close()
