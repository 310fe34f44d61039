"""Serves the app on this machine alone."""

import logging
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from gridloss.app.guard import HOST, Guard, Launch
from gridloss.app.refusals import Refused
from gridloss.app.screens import frame
from gridloss.app.session import Session
from gridloss.text import Language, Text

_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#1f3a56"/>'
    '<path d="M9.5 2 4 9h3.5l-1 5L12 7H8.5z" fill="#F2C12E"/></svg>'
)
_PORT_BUSY = Text(
    "Port {port} cannot be used ({reason}). Give another after --port, or leave --port out to take a free one.",
    "No se puede usar el puerto {port} ({reason}). Indique otro después de --port, u omítalo para tomar uno libre.",
)
_NO_FOLDER = Text(
    "{path} is neither a folder nor a study file. Check its name, or leave it out and choose the folder in the app.",
    "{path} no es una carpeta ni un archivo de estudio. Revise su nombre, u omítalo y elíjala en la aplicación.",
)


def serve(
    folder: Path | None, port: int, language: Language | None, open_browser: bool, announce: Callable[[str], None]
) -> None:
    """Serve until interrupted. `announce` is given the whole address, once requests are answered."""
    session = Session(language)
    if folder:
        if not (folder.is_dir() or (folder.is_file() and folder.suffix.lower() == ".toml")):
            raise Refused(_NO_FOLDER.fill(path=str(folder)))
        session.open(folder)
    listener = listen(port)
    launch = Launch(listener.getsockname()[1])

    def started() -> None:
        announce(launch.address)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[launch.address], daemon=True).start()  # it may not return

    logging.getLogger("nicegui").setLevel(logging.ERROR)  # its warnings are for developers
    app.state.session = session
    app.on_startup(started)
    app.on_shutdown(session.close)
    site = FastAPI(openapi_url=None)
    ui.run_with(
        site,
        mount_path=launch.prefix,
        title="gridloss",
        favicon=_ICON,
        reconnect_timeout=60,  # reading a large file can keep the server from answering for a while
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    frame.add_pages()
    config = uvicorn.Config(
        Guard(site, launch), ws="wsproto", log_level="error", proxy_headers=False, timeout_graceful_shutdown=2
    )
    uvicorn.Server(config).run(sockets=[listener])


def listen(port: int) -> socket.socket:
    """A socket on the loopback address. Port 0 is any free one."""
    listener = socket.socket()
    # Windows would let another program share the port. Elsewhere, a port that was just closed is free.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise Refused(_PORT_BUSY.fill(port=str(port), reason=error.strerror)) from None
    return listener
