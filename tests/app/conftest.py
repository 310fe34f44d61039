"""One server for all the app's tests, in this process, and a browser page that notes whatever goes wrong in it."""

import queue
import threading
from urllib.parse import urlsplit

import pytest


class App:
    """The running app. `address` has its token, and `session.workspace` is what it has open."""

    def __init__(self, address, session):
        self.address = address
        self.origin = address.partition("/?")[0]
        self.session = session


@pytest.fixture(scope="session")
def app():
    from nicegui import app as nicegui_app

    from gridloss.app.server import serve

    announced = queue.Queue()
    threading.Thread(target=serve, args=(None, 0, None, False, announced.put), daemon=True).start()
    return App(announced.get(timeout=120), nicegui_app.state.session)


@pytest.fixture
def open_app(app, browser, caplog):
    """`open_app(folder, screen, language)` gives a page of a laptop's size, once the screen is drawn.

    An error in the browser's console or the server's log fails the test, and so does a request to anywhere but the
    app and the origins in `allow`.
    """
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(120_000)
    problems = []
    allowed = [app.origin]

    def note_if_outside(request):
        parts = urlsplit(request.url)
        if parts.scheme not in ("data", "blob") and f"{parts.scheme}://{parts.netloc}" not in allowed:
            problems.append(request.url)

    context.on("request", note_if_outside)
    context.on("console", lambda message: message.type == "error" and problems.append(message.text))
    context.on("weberror", lambda error: problems.append(str(error.error)))

    def open_(folder=None, screen="", language="en", allow=()):
        allowed.extend(allow)
        app.session.language = language
        app.session.close()
        if folder:
            app.session.open(folder)
        page = context.new_page()
        page.goto(f"{app.address}&screen={screen}")
        page.wait_for_selector("[data-drawn]")
        return page

    yield open_
    context.close()
    assert problems == []
    assert [record.getMessage() for record in caplog.get_records("call") if record.levelname == "ERROR"] == []
