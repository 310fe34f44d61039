// A map, or several that share one camera and one legend. The report and the app both draw with it.
"use strict";

const EVERYWHERE = [-Infinity, -Infinity, Infinity, Infinity];
const REACH_PX = 8;
// A drawing that takes longer is not repeated while the map moves: its picture is moved instead.
const SLOW_MS = 40;
// A pointer that moves less than this while it is pressed has clicked.
const CLICK_PX = 4;

class Atlas {
  constructor(element) {
    const { groups, metres, language, mercator } = JSON.parse(element.nextElementSibling.textContent);
    Object.assign(this, { element, groups, metres, language, feeder: 0, marks: [] });
    this.canvases = [...element.querySelectorAll("canvas")];
    this.background = mercator && new Background(this, mercator);
    this.layers = groups.flatMap((group) => group.layers.map((packed) => new MapLayer(packed, group)));
    this.layers.reverse().sort((a, b) => b.dimension - a.dimension || a.group.size - b.group.size);
    // Areas are paler where something is drawn over them.
    const opacity = this.layers.some((layer) => layer.dimension < 2) ? 0.45 : 0.85;
    for (const layer of this.layers) layer.opacity = opacity;
    element.style.setProperty("--opacity", opacity);
    this.tip = element.appendChild(Object.assign(document.createElement("div"), { className: "tip", hidden: true }));
    element.querySelectorAll(".entry").forEach((entry, at) => this.listenToLegend(entry, groups[at]));
    this.feeders = element.querySelector(".feeder select");
    this.feeders?.addEventListener("change", ({ target }) => {
      this.feeder = target.selectedIndex;
      this.fit();
    });
    this.canvases.forEach((canvas, view) => this.listenToPointer(canvas, view));
  }

  // Takes the place of another map, and keeps what its reader chose: the layers' colours, the background and the view.
  follow(other, keepsView) {
    other.next = this;
    for (const group of this.groups) {
      const before = other.groups.find(({ title }) => title === group.title);
      if (!before?.isChosen) continue;
      group.entry.querySelector("input").checked = before.visible;
      choose(group.entry.querySelector("select"), before.entry.querySelector("select")?.value);
      group.isChosen = true;
      group.read();
    }
    if (other.background) this.background?.follow(other.background);
    if (!keepsView || !other.centre) return;
    choose(this.feeders, other.feeders?.value);
    Object.assign(this, { centre: other.centre, scale: other.scale, moved: other.moved });
    this.feeder = this.feeders?.selectedIndex ?? 0;
  }

  latest() {
    return this.next?.latest() ?? this;
  }

  // An event for the page that holds the map.
  tell(name, detail) {
    this.element.dispatchEvent(new CustomEvent(`map-${name}`, { detail, bubbles: true, composed: true }));
  }

  listenToLegend(entry, group) {
    const read = () => {
      group.visible = entry.querySelector("input").checked;
      group.scheme = entry.querySelector("select")?.selectedIndex ?? 0;
      entry.classList.toggle("off", !group.visible);
      entry.querySelectorAll("ul").forEach((key, at) => (key.hidden = at !== group.scheme));
    };
    read();
    Object.assign(group, { entry, read });
    entry.addEventListener("change", () => {
      group.isChosen = true;
      read();
      this.draw();
    });
  }

  listenToPointer(canvas, view) {
    let held = null;
    let pressed = null;
    const on = (name, handler) => canvas.addEventListener(name, handler, { passive: false });
    on("pointerdown", (event) => {
      held = pressed = event;
      canvas.setPointerCapture(event.pointerId);
      this.point(view, event);
    });
    for (const name of ["pointerup", "pointercancel"]) on(name, () => (held = null));
    on("click", (event) => {
      const moved = pressed && Math.hypot(event.clientX - pressed.clientX, event.clientY - pressed.clientY);
      if (moved >= CLICK_PX || event.detail > 1) return;
      const { x, y, best } = this.under(view, event);
      this.tell("click", { x, y, part: best?.layer.part, row: best?.layer.rows[best.path] });
    });
    on("pointerleave", () => (this.tip.hidden = true));
    on("pointermove", (event) => {
      if (!held) return this.point(view, event);
      this.pan(event.clientX - held.clientX, event.clientY - held.clientY);
      held = event;
    });
    on("dblclick", (event) => this.zoom(2, event.offsetX, event.offsetY));
    on("wheel", (event) => {
      // Until the map is clicked, the wheel scrolls the page past it.
      if (!this.takesWheel && !canvas.matches(":focus") && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(2 ** Math.max(-1, Math.min(1, -event.deltaY / (event.deltaMode ? 8 : 250))), event.offsetX, event.offsetY);
    });
    on("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 2, "-": 0.5 }[event.key];
      if (event.ctrlKey || !(step || factor)) return;
      event.preventDefault();
      step ? this.pan(...step) : this.zoom(factor);
    });
    canvas.parentElement.querySelector(".buttons").addEventListener("click", ({ target }) => {
      ({ in: () => this.zoom(2), out: () => this.zoom(0.5), fit: () => this.fit() })[target.dataset.zoom]?.();
    });
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvases[0];
    if (!width || !height || (width === this.width && height === this.height)) return;
    // Twice the screen's pixels at least, which also prints well.
    Object.assign(this, { width, height, density: Math.max(2, devicePixelRatio) });
    for (const canvas of this.canvases) Object.assign(canvas, { width: width * this.density, height: height * this.density });
    this.moved ? this.draw() : this.fit();
  }

  fit() {
    const shown = this.layers.filter((layer) => layer.group.visible && (!this.feeder || layer.feeders));
    let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
    for (const layer of shown.length ? shown : this.layers) {
      for (const path of layer.within(EVERYWHERE, this.feeder)) {
        west = Math.min(west, layer.boxes[4 * path]);
        south = Math.min(south, layer.boxes[4 * path + 1]);
        east = Math.max(east, layer.boxes[4 * path + 2]);
        north = Math.max(north, layer.boxes[4 * path + 3]);
      }
    }
    this.moved = false;
    this.frame([west, south, east, north]);
  }

  frame([west, south, east, north]) {
    this.tip.hidden = true;
    if (west <= east) {
      this.centre = [(west + east) / 2, (south + north) / 2];
      this.scale = 0.9 / (Math.max((east - west) / this.width, (north - south) / this.height) || 1);
    }
    this.draw();
  }

  camera() {
    const { scale, width, height } = this;
    const [west, north] = [this.centre[0] - width / 2 / scale, this.centre[1] + height / 2 / scale];
    const box = [west, north - height / scale, west + width / scale, north];
    return { scale, box, x: (x) => (x - west) * scale, y: (y) => (north - y) * scale };
  }

  pan(across, down) {
    this.centre = [this.centre[0] - across / this.scale, this.centre[1] + down / this.scale];
    this.move();
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const shift = (1 - 1 / factor) / this.scale;
    this.centre = [this.centre[0] + (x - this.width / 2) * shift, this.centre[1] - (y - this.height / 2) * shift];
    this.scale *= factor;
    this.move();
  }

  move() {
    this.moved = this.tip.hidden = true;
    if (this.drawn.took < SLOW_MS) return this.draw();
    const [camera, [west, , , north]] = [this.camera(), this.drawn.box];
    const transform = `translate(${camera.x(west)}px, ${camera.y(north)}px) scale(${this.scale / this.drawn.scale})`;
    for (const canvas of this.canvases) canvas.style.transform = transform;
    this.background?.draw();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(), 150);
  }

  draw() {
    const [camera, began] = [this.camera(), performance.now()];
    this.canvases.forEach((canvas, view) => {
      const context = canvas.getContext("2d");
      canvas.style.transform = "";
      context.setTransform(this.density, 0, 0, this.density, 0, 0);
      context.clearRect(0, 0, this.width, this.height);
      for (const layer of this.shown(view)) layer.draw(context, camera, this.feeder);
      this.drawMarks(context, camera);
      if (this.metres) this.drawScale(context);
    });
    // The browser paints after this returns, and that takes longest. Until it is known, the last drawing's time stands.
    const drawn = (this.drawn = { ...camera, took: this.drawn?.took ?? 0 });
    requestAnimationFrame(() => setTimeout(() => (drawn.took = performance.now() - began)));
    this.background?.draw();
  }

  // Each mark is a list of places: one is ringed, and several are a line that is lit.
  drawMarks(context, camera) {
    context.beginPath();
    for (const places of this.marks) {
      const [[x, y], ...rest] = places.map(([x, y]) => [camera.x(x), camera.y(y)]);
      context.moveTo(rest.length ? x : x + 13, y);
      if (!rest.length) context.arc(x, y, 13, 0, 2 * Math.PI);
      for (const place of rest) context.lineTo(...place);
    }
    Object.assign(context, { strokeStyle: "#00c8ff90", lineWidth: 9 }).stroke();
  }

  drawScale(context) {
    const most = 120 / this.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].map((step) => step * power).find((length) => length <= most);
    const [length, unit] = metres >= 1000 ? [metres / 1000, "km"] : [metres, "m"];
    const text = `${formatNumber(length, length < 1 ? 2 : 0, true, this.language)} ${unit}`;
    context.fillStyle = "#ffffffd0";
    context.fillRect(6, this.height - 34, metres * this.scale + 44, 28);
    context.fillStyle = "#1c2733";
    context.font = "11px sans-serif";
    context.fillRect(12, this.height - 14, metres * this.scale, 2);
    context.fillText(text, 12, this.height - 19);
    context.fillText("↑N", 24 + metres * this.scale, this.height - 13);
  }

  shown(view) {
    return this.layers.filter((layer) => layer.view === view && layer.group.visible);
  }

  // The pointer's place, and the nearest point, else the nearest line, else the polygon under it.
  under(view, event) {
    const [west, , , north] = this.camera().box;
    const [x, y, reach] = [west + event.offsetX / this.scale, north - event.offsetY / this.scale, REACH_PX / this.scale];
    let best = null;
    for (const layer of this.shown(view)) {
      for (const [path, distance] of layer.near(x, y, reach, this.feeder)) {
        const rank = distance / reach + [0, 0.6, 2][layer.dimension];
        if (!best || rank <= best.rank) best = { layer, path, rank };
      }
    }
    return { x, y, best };
  }

  point(view, event) {
    const { best } = this.under(view, event);
    this.tip.hidden = !best;
    if (!best) return;
    const cell = (name, textContent) => Object.assign(document.createElement(name), { textContent });
    const lines = best.layer.describe(best.path, this.language).flatMap(([name, value]) => [cell("span", name), cell("b", value)]);
    this.tip.replaceChildren(cell("strong", best.layer.group.title), ...lines);
    const flip = (at, size, room) => Math.max(0, at + 14 + size < room ? at + 14 : at - 14 - size);
    this.tip.style.left = `${flip(event.clientX, this.tip.offsetWidth, innerWidth)}px`;
    this.tip.style.top = `${flip(event.clientY, this.tip.offsetHeight, innerHeight)}px`;
  }
}

function choose(menu, value) {
  if (menu && [...menu.options].some((option) => option.value === value)) menu.value = value;
}

function drawMap(element) {
  if (!element.clientWidth) return;
  element.atlas ??= new Atlas(element);
  element.atlas.resize();
}
