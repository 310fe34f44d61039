"""The page around the screens: choosing a folder, and a study that cannot be used."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest


@pytest.fixture
def other_server():
    """Another program on this machine. Gives its origin, and the headers of each request that it has had."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.headers)
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()


def test_a_folder_is_chosen_and_its_study_mended_in_the_page(open_app, app, tmp_path, other_server):
    origin, requests = other_server
    study = tmp_path / "Ñuñoa 2025" / "study.toml"
    study.parent.mkdir()
    study.write_text("name = Norte\n")
    page = open_app(None, language="es", allow=[origin])
    assert page.is_visible("[data-do=demo]")

    page.evaluate("url => new Promise(done => Object.assign(new Image(), {onerror: done, src: url}))", origin)
    (tile,) = requests
    assert (tile["Cookie"], tile["Referer"]) == (None, f"{app.origin}/"), "another port learns no secret"

    page.click("[data-do=choose]")
    page.fill("[data-key=folder]", f'"{tmp_path}"')
    page.press("[data-key=folder]", "Enter")
    page.get_by_role("button", name="Ñuñoa 2025").click()
    page.get_by_role("button", name="study.toml").wait_for()
    page.click("[data-do=open]")
    page.get_by_text("No es TOML válido").wait_for()
    page.get_by_text("La línea 1 dice: ").wait_for()
    page.click("[data-screen=run]")
    page.fill("[data-drawn=run] textarea", 'demand.curves = "../curvas.csv"\n')
    page.get_by_role("button", name="Guardar").click()
    page.get_by_role("button", name=f"Abrir también {tmp_path}").click()
    page.wait_for_selector("[data-do=run]")
    assert study.read_text() == 'demand.curves = "../curvas.csv"\n'
