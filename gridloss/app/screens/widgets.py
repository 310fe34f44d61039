"""What every screen uses: slow work, messages, and the way to another screen."""

import asyncio
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from nicegui import app, ui

from gridloss.app.refusals import explain
from gridloss.app.workspace import Workspace
from gridloss.text import Language, Text

T = TypeVar("T")

# One thread, so that what has been read is never used by two at once.
_WORKER = ThreadPoolExecutor(1, "gridloss-app")

WORKING = Text("Working", "Trabajando")
CLOSE = Text("Close", "Cerrar")
CANCEL = Text("Cancel", "Cancelar")


def language() -> Language:
    return app.storage.client["language"]


def say(text: Text, /, **values: Any) -> str:
    """The text in the page's language."""
    return text(language(), **values)


def opened_workspace() -> Workspace | None:
    """For a route, which is drawn from no screen."""
    return app.state.session.workspace


def address_of(route: str) -> str:
    """What the browser must ask for, to reach a route that was added with `@app.get(route)`."""
    return ui.context.client.request.scope["root_path"] + route


async def go_to(screen: str = "") -> None:
    """Draw "files", "check", "run" or "explore" anew. With no name, the one that is shown."""
    frame = app.storage.client["frame"]
    await frame.show(screen or frame.screen)


async def slow(function: Callable[..., T], *args: Any, title: Text = WORKING, **keywords: Any) -> T | None:
    """The function's value, worked out while the page stays alive. `None` if it failed: the user has been told why."""
    frame = app.storage.client["frame"]
    with frame.busy(say(title)):
        try:
            return await asyncio.wrap_future(_WORKER.submit(function, *args, **keywords))
        except Exception as error:
            with frame.root:  # the screen that asked may be gone
                tell(error)
            return None


@contextmanager
def telling() -> Iterator[None]:
    """An exception ends the block, and the user is told why."""
    try:
        yield
    except Exception as error:
        tell(error)


def tell(error: BaseException) -> None:
    ui.notify(
        "\n".join(explain(error, language())),
        type="negative",
        multi_line=True,
        close_button=say(CLOSE),
        timeout=30_000,
        classes="gl-message",
    )


def notice(*lines: str, kind: str = "note") -> ui.element:
    """A box of text. `kind` is "note", or a verdict: "sound", "check" or "unreliable"."""
    with ui.column().classes(f"gl-notice gl-{kind}") as box:
        for line in lines:
            ui.label(line)
    return box
