"""The server answers only the browser that has its address."""

import http.client
import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import nicegui
import psutil
import pytest
from typer.testing import CliRunner

from gridloss import cli

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}
# Each kind of route, and its answer to a request that is let through.
ROUTES = {
    "page": ("GET", "/?", {}, 200),
    "static": ("GET", f"/_nicegui/{nicegui.__version__}/static/nicegui.js?", {}, 200),
    "upload": ("POST", "/_nicegui/client/none/upload/1?", {}, 404),
    "download": ("GET", "/results/none.csv?", {}, 404),
    "polling": ("GET", SOCKET.replace("websocket", "polling"), {}, 200),
    "socket": ("GET", SOCKET, UPGRADE, 101),
}


def ask(address, path, headers=None, method="GET"):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)
    connection.request(method, path, headers=headers or {})
    response = connection.getresponse()
    connection.close()
    return response


@pytest.fixture(scope="module")
def first_answer(app):
    return ask(app.address, f"/?{urlsplit(app.address).query}")


@pytest.mark.parametrize("route", ROUTES)
def test_each_route_needs_the_token_and_our_own_host_and_origin(app, first_answer, route):
    method, path, own_headers, let_through = ROUTES[route]
    token = urlsplit(app.address).query
    port = urlsplit(app.address).port
    cookie, prefix = re.match(r"(.*?); Path=(.*?)/;", first_answer.getheader("Set-Cookie")).groups()

    def status(path, **headers):
        return ask(app.address, path, own_headers | headers, method).status

    assert status(f"{path}&{token}") == let_through
    assert status(prefix + path, Cookie=cookie, Origin=app.origin) == let_through
    refused = [
        status(path),
        status(prefix + path),
        status(f"{path}&{token[:-1]}"),
        status(f"{path}&token=%C3%B1"),
        status(prefix + path, Cookie="gridloss="),
        status(path, Cookie=cookie),
        status(f"{path}&{token}", Host=f"other.example:{port}"),
        status(f"{path}&{token}", Host=f"127.0.0.1.other.example:{port}"),
        status(prefix + path, Cookie=cookie, Origin="http://other.example"),
        status(prefix + path, Cookie=cookie, Origin="http://127.0.0.1"),
        status(f"{path}&{token}", Origin="null"),
    ]
    assert refused == [403] * len(refused)


def test_the_page_may_not_be_framed_or_pass_its_token_on(first_answer):
    assert "frame-ancestors 'none'" in first_answer.getheader("Content-Security-Policy")
    assert first_answer.getheader("Referrer-Policy") == "strict-origin"
    assert "HttpOnly" in first_answer.getheader("Set-Cookie")


@pytest.mark.skipif(os.name == "nt", reason="sends Ctrl+C as a signal")
def test_the_command_prints_one_address_listens_on_loopback_and_leaves_nothing_behind(app, tmp_path):
    command = [sys.executable, "-m", "gridloss", "app", ".", "--no-browser", "-l", "es"]
    environment = os.environ | {"PYTHONPATH": str(Path(cli.__file__).parents[2])}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = server.stdout.readline()
            port, token = re.fullmatch(r"http://127\.0\.0\.1:(\d+)/\?(token=[\w-]{32})\n", address).groups()
            listening = [tuple(each.laddr) for each in psutil.Process(server.pid).net_connections()]
            assert listening == [("127.0.0.1", int(port))]
            assert ask(address, f"/?{token}").status == 200
            assert ask(address, f"/?{urlsplit(app.address).query}").status == 403, "another launch's token"
        finally:
            server.send_signal(signal.SIGINT)
        assert (server.stdout.read(), server.wait(120)) == ("", 0)
    assert list(tmp_path.iterdir()) == []


def test_a_busy_port_and_an_absent_folder_are_told(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        busy = CliRunner().invoke(cli.app, ["app", "--port", str(port), "-l", "es"])
    absent = CliRunner().invoke(cli.app, ["app", str(tmp_path / "none")])
    assert (busy.exit_code, absent.exit_code) == (2, 2)
    assert f"No se puede usar el puerto {port}" in busy.output
    assert "is neither a folder nor a study file" in absent.output


def test_the_windows_launcher_has_windows_line_ends_and_plain_letters():
    launcher = (Path(__file__).parents[2] / "gridloss-app.bat").read_bytes()
    assert launcher.isascii()
    assert launcher.count(b"\n") == launcher.count(b"\r\n")
    assert set(re.findall(rb"goto (\w+)", launcher)) == set(re.findall(rb"\n:(\w+)", launcher))
