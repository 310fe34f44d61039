// A map's background of tiles. It asks for nothing until the reader turns it on.
"use strict";

const TILE_PX = 256;
const MOST_TILES_SHOWN = 150;
const MOST_TILES_KEPT = 600;
// Tiles are asked for once the map has been still this long, and not at each step of a zoom.
const STILL_MS = 150;

// A place through one of the polynomials of background.py, which hold only within their reach.
function through({ middle, reach, terms }, x, y) {
  const [u, v] = [x, y].map((value, axis) => Math.max(-1.5, Math.min(1.5, (value - middle[axis]) / reach)));
  return [2, 3].map((axis) => terms.reduce((sum, term) => sum + term[axis] * u ** term[0] * v ** term[1], 0));
}

function tileAddress(template, z, x, y) {
  const digit = (bit) => ((x >> bit) & 1) + 2 * ((y >> bit) & 1);
  const q = Array.from({ length: z }, (_, at) => digit(z - 1 - at)).join("");
  const values = { z, x, y, q, "-y": 2 ** z - 1 - y, s: "abc"[(x + y) % 3], r: "" };
  return new URL(template.replace(/\{(-?\w)\}/g, (whole, name) => values[name] ?? whole));
}

function isTileAddress(template) {
  const hasPlaces = [/\{x\}/, /\{-?y\}/, /\{z\}/].every((place) => place.test(template)) || template.includes("{q}");
  try {
    return hasPlaces && /^https?:/.test(tileAddress(template, 1, 0, 0).protocol);
  } catch {
    return false;
  }
}

class Background {
  constructor(atlas, fit) {
    Object.assign(this, { atlas, fit, source: null, tiles: new Map() });
    this.control = atlas.element.querySelector(".background");
    this.choice = this.control.querySelector("select");
    this.fields = [...this.control.querySelectorAll("input")];
    // OpenStreetMap refuses a page that has no web address of its own.
    if (location.protocol === "file:") this.choice.querySelector("[data-tiles]:not([data-disk])").remove();
    this.choice.addEventListener("change", () => this.choose());
    this.control.querySelector("button").addEventListener("click", () => this.showOwn());
    for (const field of this.fields) field.addEventListener("keydown", ({ key }) => key === "Enter" && this.showOwn());
  }

  choose() {
    const { dataset, value } = this.choice.selectedOptions[0];
    this.control.querySelector(".own").hidden = value !== "own";
    this.show(dataset.tiles ? { ...dataset } : null);
  }

  showOwn() {
    const [tiles, attribution] = this.fields.map((field) => field.value.trim());
    const isGood = isTileAddress(tiles);
    this.show(isGood ? { tiles, credit: attribution || tileAddress(tiles, 0, 0, 0).host, deepest: 20 } : null);
    this.control.querySelector(".bad-address").hidden = isGood;
    if (isGood) this.atlas.tell("tiles", { tiles, attribution });
  }

  show(source, tiles = new Map()) {
    Object.assign(this, { source, tiles });
    for (const notice of this.control.querySelectorAll("p")) notice.hidden = true;
    for (const credit of this.atlas.element.querySelectorAll(".credit")) credit.textContent = source?.credit ?? "";
    this.draw();
  }

  // Goes on as the background of the map that this one replaces.
  follow(other) {
    this.choice.selectedIndex = other.choice.selectedIndex;
    this.fields.forEach((field, at) => (field.value = other.fields[at].value));
    this.control.querySelector(".own").hidden = this.choice.value !== "own";
    this.show(other.source, other.tiles);
  }

  draw() {
    const { atlas } = this;
    clearTimeout(this.timer);
    if (!atlas.centre || !(this.source || this.isDrawn)) return;
    this.isDrawn = Boolean(this.source);
    const camera = atlas.camera();
    const wanted = this.source ? this.inView(camera) : [];
    const found = wanted.map((tile) => this.nearest(...tile));
    const loaded = [...new Set(found)].filter((tile) => tile?.isLoaded).sort((a, b) => a.z - b.z);
    this.canvases ??= atlas.canvases.map((drawing) => {
      return drawing.insertAdjacentElement("beforebegin", Object.assign(document.createElement("canvas"), { className: "tiles" }));
    });
    for (const canvas of this.canvases) {
      Object.assign(canvas, { width: atlas.width, height: atlas.height });
      for (const tile of loaded) this.lay(canvas.getContext("2d"), camera, tile);
    }
    this.control.querySelector(".no-tiles").hidden = !found.length || found.some(Boolean);
    const unasked = [...wanted.map((tile) => this.tile(...tile)), ...found].filter((tile) => tile && !tile.image);
    if (unasked.length) this.timer = setTimeout(() => unasked.forEach((tile) => this.load(tile)), STILL_MS);
  }

  // The tiles that cover the view, as [z, x, y], at the zoom whose pixels are nearest to the screen's.
  inView({ box: [west, south, east, north], scale }) {
    const { toTiles } = this.fit;
    const corners = [west, east].flatMap((x) => [south, north].map((y) => through(toTiles, x, y)));
    const [here, beside] = [0, 1].map((step) => through(toTiles, toTiles.middle[0] + step, toTiles.middle[1]));
    const worldPx = scale / Math.hypot(beside[0] - here[0], beside[1] - here[1]);
    const z = Math.max(0, Math.min(this.source.deepest, Math.round(Math.log2(worldPx / TILE_PX))));
    const [columns, rows] = [0, 1].map((axis) => {
      const places = corners.map((corner) => Math.max(0, Math.min(2 ** z - 1, Math.floor(corner[axis] * 2 ** z))));
      const first = Math.min(...places);
      return Array.from({ length: Math.min(Math.max(...places) - first + 1, MOST_TILES_SHOWN) }, (_, at) => first + at);
    });
    return columns.flatMap((x) => rows.map((y) => [z, x, y])).slice(0, MOST_TILES_SHOWN);
  }

  tile(z, x, y) {
    const key = `${z}/${x}/${y}`;
    if (!this.tiles.has(key)) this.tiles.set(key, { z, x, y });
    if (this.tiles.size > MOST_TILES_KEPT) this.tiles.delete(this.tiles.keys().next().value);
    return this.tiles.get(key);
  }

  // The tile if it has come, else a coarser one that has, else the one to ask for: a server may lack the finest zooms.
  nearest(z, x, y) {
    const coarser = Array.from({ length: Math.min(z, 4) + 1 }, (_, up) => [z - up, x >> up, y >> up]);
    const loaded = coarser.map((tile) => this.tiles.get(tile.join("/"))).find((tile) => tile?.isLoaded);
    const asked = coarser.find((tile) => !this.tiles.get(tile.join("/"))?.hasFailed);
    return loaded ?? (asked && this.tile(...asked));
  }

  load(tile) {
    if (tile.image) return;
    const arrived = (outcome) => () => {
      tile[outcome] = true;
      this.frame ??= requestAnimationFrame(() => ((this.frame = null), this.atlas.latest().background?.draw()));
    };
    // The server is told the page's origin, which some require, and never the rest of its address.
    tile.image = Object.assign(new Image(), { referrerPolicy: "strict-origin" });
    Object.assign(tile.image, { onload: arrived("isLoaded"), onerror: arrived("hasFailed") });
    tile.image.src = tileAddress(this.source.tiles, tile.z, tile.x, tile.y);
  }

  // Stretches a tile over its place. One that is much larger than the view is fitted to the part that is seen.
  lay(context, camera, { z, x, y, image }) {
    const [u, v] = through(this.fit.toTiles, ...this.atlas.centre).map((place) => place * 2 ** z);
    const [across, down] = [u - x, v - y].map((share) => Math.max(0, Math.min(1, share)));
    const onScreen = (right, below) => {
      const [east, north] = through(this.fit.toMap, (x + across + right) / 2 ** z, (y + down + below) / 2 ** z);
      return [camera.x(east), camera.y(north)];
    };
    const step = 0.01;
    const [at, right, below] = [onScreen(0, 0), onScreen(step, 0), onScreen(0, step)];
    const slopes = [right, below].flatMap((other) => [0, 1].map((axis) => (other[axis] - at[axis]) / step));
    context.setTransform(...slopes, ...at);
    // A little overlap hides the seams.
    context.drawImage(image, -across - 0.002, -down - 0.002, 1.004, 1.004);
  }
}
