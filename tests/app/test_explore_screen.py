"""Explore and the background map, in a browser. Tiles come from a server of the test's own."""

import base64
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from playwright.sync_api import expect
from pyproj import Transformer

import gridloss
from gridloss.app.exploring import zones
from gridloss.app.exploring.last_result import last_result
from gridloss.app.workspace import Workspace
from tests.app.maps import click_map, control, drawn_map, shown_figure, type_in
from tests.app.two_feeders import CRS, SECTIONS, place, write_town

# One pixel each.
RED = base64.b64decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR4nGP4z8AAAAMBAQDJ/pLvAAAAAElFTkSuQmCC")
BLUE = base64.b64decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR4nGNgYPgPAAEDAQAIicLsAAAAAElFTkSuQmCC")
WAIT_MS = 120_000
# A page may not read another server's pictures, so the colours are taken from a screenshot.
_COLOURS = """async (element, [picture, places]) => {
    const [camera, context] = [element.atlas.camera(), new OffscreenCanvas(2000, 2000).getContext("2d")];
    context.drawImage(await createImageBitmap(new Blob([Uint8Array.from(picture)])), 0, 0);
    return places.map(([x, y]) => [...context.getImageData(camera.x(x), camera.y(y), 1, 1).data]);
}"""


@pytest.fixture(scope="module")
def tiles():
    """A chessboard of red and blue tiles. `requests` has the path and the headers of each that was asked for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.requests.append((self.path, str(self.headers)))
            _, x, y = map(int, self.path.strip("/").split("/"))
            self.send_response(200)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write(RED if (x + y) % 2 else BLUE)

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.requests = []
    server.origin = f"http://127.0.0.1:{server.server_port}"
    server.address = server.origin + "/{z}/{x}/{y}"
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="module")
def town(tmp_path_factory, tiles):
    """A study that came with a background of its own, and its results."""
    background = f'[map]\ntiles = "{tiles.address}"\nattribution = "<b>Our survey</b>"\n'
    study = write_town(tmp_path_factory.mktemp("town"), SECTIONS + background)
    result = gridloss.run(study)
    result.write(study.parent / "results")
    return study.parent, result


def answered(page):
    expect(control(page, "panel")).to_have_attribute("aria-busy", "false", timeout=WAIT_MS)
    expect(page.locator(".gl-busy")).to_be_hidden(timeout=WAIT_MS)


def go(page, view):
    page.locator(f"[data-view={view}]").click()
    page.wait_for_selector(f"[data-drawn] [data-view={view}]:not(.q-btn--flat)")


def holds(locator, text):
    expect(locator).to_contain_text(text, timeout=WAIT_MS)


def turn_on_background(page, tiles, within=""):
    """Nothing is asked for until then. Each tile then lies where Web Mercator puts it."""
    atlas = drawn_map(page, within)
    atlas.locator(".background select").select_option("own")
    page.wait_for_timeout(300)
    assert tiles.requests == []
    atlas.locator(".background button").click()
    loaded = "element => [...element.atlas.background.tiles.values()].every((tile) => tile.isLoaded)"
    page.wait_for_function(loaded, arg=atlas.element_handle())
    page.wait_for_timeout(100)

    (zoom,) = {int(path.split("/")[1]) for path, _ in tiles.requests}
    places = np.add(place("F", 0), np.random.default_rng(1).uniform(0, [3000, 600], (40, 2)))
    longitude, latitude = Transformer.from_crs(CRS, 4326, always_xy=True).transform(*places.T)
    # The formulas of OpenStreetMap's "Slippy map tilenames".
    across = (longitude + 180) / 360 * 2**zoom
    down = (1 - np.arcsinh(np.tan(np.radians(latitude))) / math.pi) / 2 * 2**zoom
    is_inside = (np.abs(across % 1 - 0.5) < 0.485) & (np.abs(down % 1 - 0.5) < 0.485)
    network = atlas.locator("canvas:not(.tiles)")
    network.evaluate("canvas => (canvas.style.opacity = 0)")
    is_red = np.array(atlas.evaluate(_COLOURS, [list(network.screenshot()), places.tolist()]))[:, 0] > 200
    assert (is_red == (across // 1 + down // 1) % 2)[is_inside].all() and 0 < is_red.sum() < len(places)


def test_the_report_loads_its_background_only_when_asked(browser, town, tiles):
    tiles.requests.clear()
    page, requested = browser.new_page(), []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(f"{(town[0] / 'results' / 'report.html').as_uri()}#map")
    turn_on_background(page, tiles, "#map")
    expect(page.locator("#map .credit")).to_have_text("<b>Our survey</b>")
    assert all(address.startswith(tiles.origin) for address in requested[1:])
    page.close()


def test_a_tile_address_is_checked():
    with pytest.raises(gridloss.InputError, match=r"map\.tiles.*\{z\}"):
        gridloss.load_study({"map": {"tiles": "javascript:alert(1)//{z}/{x}/{y}"}})


def test_the_last_run_is_read_back_as_it_was_written(town):
    folder, result = town
    last = last_result(Workspace(folder))
    assert last.is_current and {"losses", "fr", "zones"} <= last.sections.keys()
    for section in last.sections:
        assert last.map_of(section)
        for name in last.tables_of(section):
            numbers = result.tables[name].select_dtypes("number").dropna(axis=1, how="all")
            read = last.result.tables[name][numbers.columns]
            np.testing.assert_allclose(read.astype(float), numbers.astype(float), rtol=1e-15, err_msg=name)


def test_each_view_by_pointing(app, open_app, town, tiles, monkeypatch):
    folder, result = town
    tiles.requests.clear()
    page = open_app(folder, "explore", allow=[tiles.origin])
    workspace = app.session.workspace
    figures = {figure.key: figure.value for figure in result.figures}
    holds(shown_figure(page, "zones_loss_kwh"), f"{figures['zones_loss_kwh']:,.0f}")

    page.locator(".background select").select_option("own")
    page.locator("[name=attribution]").fill("Town hall")
    turn_on_background(page, tiles)
    assert workspace.get("map") == {"tiles": tiles.address, "attribution": "Town hall"}
    secrets = (app.address.partition("token=")[2], "ookie")
    assert not any(secret in path + headers for path, headers in tiles.requests for secret in secrets)

    # The first answer is held back until two more have been asked for.
    asked, release, zoning = [], threading.Event(), zones.zoning

    def slow_zoning(workspace, keys):
        asked.append(keys["cell_m"])
        release.wait(WAIT_MS / 1000)
        return zoning(workspace, keys)

    monkeypatch.setattr(zones, "zoning", slow_zoning)
    for cell_m in (1000, 600, 250):
        type_in(page, "cell_m", cell_m)
    type_in(page, "rural_customers", "many")
    holds(page.locator(".q-notification").last, "many is not a number")
    release.set()
    holds(control(page, "answer"), "Customers that change class")
    answered(page)
    assert asked == [1000, 250]
    expect(page.locator(".credit")).to_have_text("Town hall")
    type_in(page, "cell_m", 3)
    holds(page.locator(".q-notifications"), "at least 10")
    expect(control(page, "cell_m")).to_have_value("250", timeout=WAIT_MS)
    control(page, "keep").click()
    holds(control(page, "scenarios"), "%")
    assert workspace.get("scenario") == [{"name": "250 m, rural 3", "zones": {"cell_m": 250}}]
    control(page, "remove").click()
    expect(control(page, "scenarios")).to_be_empty(timeout=WAIT_MS)
    assert workspace.get("scenario") is None

    go(page, "planner")
    x, y = place("F", 4)
    click_map(page, x - 250, y)
    lines = result.layers["lines"].set_index("id")
    holds(control(page, "element"), f"{lines.loc['F4', 'loading_max_pct']:.1f}")
    holds(control(page, "element"), "Line F4")
    type_in(page, "conductor", "<i>unobtainium")
    control(page, "change-conductor").click()
    holds(page.locator(".q-notifications"), "<i>unobtainium")
    answered(page)
    expect(control(page, "undo")).to_have_count(0)
    type_in(page, "find", "cut")
    holds(control(page, "element"), "It is closed")
    control(page, "switch").click()
    holds(control(page, "answer"), "are not in this scenario's flow")
    control(page, "undo").click()
    expect(shown_figure(page, "technical_kwh")).to_have_text(f"{figures['technical_kwh']:,.0f}", timeout=WAIT_MS)

    go(page, "results")
    holds(control(page, "stale"), "Run it again")
    control(page, "section").click()
    page.locator(".q-menu").get_by_text("density zone").click()
    holds(page.locator(".legend"), "Density zones")
    holds(control(page, "answer"), "span (in proportion)")
