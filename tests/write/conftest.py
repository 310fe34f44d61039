import os
from contextlib import suppress

import pytest

from tests.write.results import command


@pytest.fixture
def open_report(browser):
    """Opens a report, offline, and waits until it is drawn. Any console error or request fails the test."""
    context = browser.new_context(viewport={"width": 1200, "height": 900}, offline=True)
    context.set_default_timeout(120_000)
    problems = []

    def open_(path, section="all"):
        page = context.new_page()
        # A request that the page's own policy blocks is a console error.
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", lambda request: request.url != path.as_uri() and problems.append(request.url))
        page.goto(f"{path.as_uri()}#{section}")
        page.wait_for_selector("html[data-drawn]", state="attached")
        return page

    yield open_
    context.close()
    assert problems == []


@pytest.fixture(scope="package")
def demo(tmp_path_factory):
    """The folder that `gridloss demo` leaves in a language, made once. Copy it before changing it."""
    own = tmp_path_factory.getbasetemp()
    common = own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own

    def folder(language):
        kept = common / f"demo-{language}"
        if not kept.exists():
            made = tmp_path_factory.mktemp("demo") / language
            command(f"gridloss demo --language {language}", made)
            # Another test process may have made it meanwhile.
            with suppress(OSError):
                made.rename(kept)
        return kept

    return folder
