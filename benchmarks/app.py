"""How long the app takes to answer on a real utility's year, against `gridloss run`; and its map at 100,000 segments.

    python benchmarks/app.py [FOLDER]      FOLDER holds the layers and curves; default ../shared/data/tapejara

The study is that of tapejara.py, with zones, an applicant and its connection study. The app is started as a user
starts it, and driven in headless Chromium. An answer's time runs from the key or the click until the page shows its
figures and its map. Each is the median of several different questions, after the view has opened and has given one
answer, whose time is shown apart. CPU seconds are those of the app's process.

The last column is the stricter comparison: `gridloss run` on a study that holds only what that one question needs.
"""

import argparse
import contextlib
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import psutil
import shapely
from measuring import machine, run_gridloss
from playwright.sync_api import sync_playwright
from tapejara import write_study

import gridloss
from gridloss.app.maps.view import drawing
from gridloss.app.workspace import Workspace
from gridloss.write.report.blocks import Colour, MapLayer

REPEATS = 3
SEGMENTS = 100_000
APPLICANT = '[fr]\nrules = "2026"\n[fr.applicant]\nkw = 1500\nshape = "solar"\nx = {x}\ny = {y}\n[connection]\n'
EDIT = """[[scenario]]
name = "edit"
demand.hold = true
network.edits = [{{ layer = "lines", where = {{ id = "{line}" }}, set = {{ conductor = "ACSR 336" }} }}]
"""
_IS_IDLE = """() => document.querySelector("[data-test=panel]")?.ariaBusy === "false"
    && !document.querySelector(".gl-busy").offsetParent"""
_WATCH = """() => {
    const panel = document.querySelector("[data-test=panel]");
    window.answered = new Promise((done) => new MutationObserver(() => {
        if (panel.ariaBusy === "false") requestAnimationFrame(() => setTimeout(done));
    }).observe(panel, { attributeFilter: ["aria-busy"] }));
}"""
_ON_SCREEN = "(element, [x, y]) => [element.atlas.camera().x(x), element.atlas.camera().y(y)]"
_SHOW = """async (element, markup) => {
    const view = getElement(element.getRootNode().host);
    const began = performance.now();
    view.content.innerHTML = markup;
    const atlas = (window.atlas = new element.atlas.constructor(view.content.querySelector(".atlas")));
    atlas.resize();
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return performance.now() - began;
}"""
_PAN = """async (zoom) => {
    atlas.zoom(zoom);
    atlas.draw();
    const frames = [];
    for (let step = 0; step < 30; step++) {
        const began = performance.now();
        atlas.pan(4, 2);
        await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
        frames.push(performance.now() - began);
    }
    const began = performance.now();
    atlas.draw();
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    const redraw = performance.now() - began;
    atlas.under(0, { offsetX: atlas.width / 2, offsetY: atlas.height / 2 });
    return [frames.sort((a, b) => a - b)[15], redraw, performance.now() - began - redraw];
}"""


def timed_run(study, text):
    """The wall and CPU seconds of the command, on a study beside that one."""
    path = study.with_name("timed.toml")
    path.write_text(text, encoding="utf-8")
    shutil.rmtree(study.with_name("out"), ignore_errors=True)
    usage = run_gridloss("run", path, "-o", study.with_name("out"))
    return usage.seconds, usage.cpu_seconds


@contextlib.contextmanager
def app_page(folder):
    command = [sys.executable, "-m", "gridloss", "app", str(folder), "--no-browser", "-l", "en"]
    server = psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    try:
        address = re.search(r"http://\S+", server.stdout.readline())[0]
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(600_000)
            page.goto(f"{address}&screen=explore")
            yield page, server
    finally:
        server.terminate()


class User:
    def __init__(self, page, server):
        self.page = page
        self.server = server

    def control(self, name):
        return self.page.locator(f"[data-test={name}]")

    def type_in(self, name, value):
        self.control(name).fill(str(value))
        self.control(name).press("Enter")

    def click_map(self, point):
        across, down = self.page.locator(".atlas").evaluate(_ON_SCREEN, [point.x, point.y])
        self.page.locator(".atlas canvas").click(position={"x": across, "y": down})

    def wait(self):
        for _ in range(2):
            self.page.wait_for_timeout(400)
            self.page.wait_for_function(_IS_IDLE, polling=100)

    def go(self, view):
        self.page.locator(f"[data-view={view}]").click()
        self.page.wait_for_selector(f"[data-drawn] [data-view={view}]:not(.q-btn--flat)")
        self.wait()

    def timed(self, action, *args):
        """The wall and CPU seconds until the answer is on the page."""
        self.page.evaluate(_WATCH)
        cpu, start = sum(self.server.cpu_times()[:2]), time.perf_counter()
        action(*args)
        self.page.evaluate("window.answered")
        taken = time.perf_counter() - start, sum(self.server.cpu_times()[:2]) - cpu
        if self.page.locator(".q-notification").count():
            raise SystemExit(self.page.locator(".q-notification").first.inner_text())
        self.wait()
        return taken


def answers(user, lines):
    """The times of each kind of question. The first of each is the view's first answer."""
    user.go("zones")
    zones = [user.timed(user.type_in, "cell_m", 150 + 50 * number) for number in range(REPEATS)]
    zones.append(user.timed(user.type_in, "rural_customers", 60))
    user.go("applicant")
    plants = [user.timed(user.click_map, line.geometry.centroid) for line in lines.itertuples()]
    user.go("planner")
    edits = []
    for line in lines.itertuples():
        user.type_in("find", line.id)
        user.wait()
        user.type_in("conductor", "ACSR 336")
        edits.append(user.timed(user.control("change-conductor").click))
    return {"A change of zones": zones, "An applicant's click": plants, "A planner's edit": edits}


def large_map(page, folder):
    """A synthetic network, coloured and described as the planner's is."""
    random = np.random.default_rng(1)
    walks = random.uniform(0, 40_000, (SEGMENTS // 100, 1, 2)) + random.normal(0, 60, (SEGMENTS // 100, 101, 2)).cumsum(
        1
    )
    ends = np.stack([walks[:, :-1], walks[:, 1:]], axis=2).reshape(-1, 2, 2) + np.array([300_000, 6_100_000])
    values = {name: random.random(SEGMENTS) for name in ("loss_kwh", "loading_max_pct", "v_min_pu")}
    ids = [f"line-{number}" for number in range(SEGMENTS)]
    frame = gpd.GeoDataFrame({"id": ids, **values}, geometry=shapely.linestrings(ends), crs=32719)
    start = time.process_time()
    markup = drawing(Workspace(folder), [MapLayer("Lines", frame, list(map(Colour, values)), ["id"])]).drawn.markup
    packing = time.process_time() - start
    first_ms = page.locator(".atlas").evaluate(_SHOW, str(markup))
    print(f"Map of {SEGMENTS:,} segments: packed in {packing:.2f} s of CPU, {len(markup) / 1e6:.1f} MB")
    print(f"  first drawn in {first_ms:,.0f} ms")
    for name, zoom in (("whole", 1), ("zoomed in 16 times", 16)):
        frame_ms, redraw_ms, hover_ms = page.evaluate(_PAN, zoom)
        print(
            f"  {name}: a frame of a pan {frame_ms:.0f} ms, a redrawing {redraw_ms:.0f} ms, a hover {hover_ms:.0f} ms"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, nargs="?", default=Path(__file__).parents[2] / "shared/data/tapejara")
    data = parser.parse_args().data
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name in ("layers.gpkg", "curves.csv", "study.toml"):
            shutil.copyfile(data / name, folder / name)
        study = write_study(folder, folder)
        flows = study.read_text(encoding="utf-8")
        drawn = gridloss.run(study).layers["lines"]
        lines = drawn.query("level == 'mv' and phases == 'ABC' and loading_max_pct > 5").sample(
            REPEATS + 1, random_state=1
        )
        first = lines.iloc[0]
        applicant = APPLICANT.format(x=first.geometry.centroid.x, y=first.geometry.centroid.y)
        whole = flows + "[zones]\n" + applicant
        run = timed_run(study, whole)
        least = [flows + "[zones]\n", flows.replace("[losses]\n", applicant), flows + EDIT.format(line=first["id"])]
        least_runs = [timed_run(study, text) for text in least]
        study.write_text(whole, encoding="utf-8")
        print(machine())
        print(f"gridloss run: {run[0]:.1f} s, {run[1]:.1f} s of CPU")
        with app_page(folder) as (page, server):
            found = answers(User(page, server), lines.iloc[::-1])
            for (name, times), own in zip(found.items(), least_runs, strict=True):
                wall, cpu = (statistics.median(column) for column in zip(*times[1:], strict=True))
                print(
                    f"{name}: {wall:.2f} s ({wall / run[0]:.2f} of the run), {cpu:.2f} s of CPU ({cpu / run[1]:.2f}); "
                    f"the first {times[0][0]:.2f} s, the slowest {max(times)[0]:.2f} s; "
                    f"of its own run of {own[0]:.1f} s: {wall / own[0]:.2f}, in CPU {cpu / own[1]:.2f}"
                )
            print(f"The app's memory: {server.memory_info().rss / 1e9:.2f} GB")
            large_map(page, folder)


if __name__ == "__main__":
    main()
