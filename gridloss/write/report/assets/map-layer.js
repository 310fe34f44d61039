// One layer of a map: its shapes unpacked, drawn through a camera, and searched under the pointer.
"use strict";

const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float32: Float32Array, float64: Float64Array };
// Corners for a radius of 1. A circle is drawn as one.
const SYMBOLS = {
  square: [[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]],
  triangle: [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  cross: [[0, -0.5], [0.9, -1.4], [1.4, -0.9], [0.5, 0], [1.4, 0.9], [0.9, 1.4], [0, 0.5], [-0.9, 1.4], [-1.4, 0.9],
    [-0.5, 0], [-1.4, -0.9], [-0.9, -1.4]],
};
// A canvas draws many short paths much faster than one long one.
const PATHS_AT_ONCE = 200;

function unpack(packed) {
  if (!packed) return null;
  const text = atob(packed[1]);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ARRAYS[packed[0]](bytes.buffer);
}

function formatNumber(value, decimals, thousands, language) {
  const options = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, useGrouping: thousands };
  const text = (value + 0).toLocaleString("en-US", options);
  return language === "es" ? text.replace(/[.,]/g, (mark) => (mark === "." ? "," : ".")) : text;
}

class MapLayer {
  constructor(packed, group) {
    Object.assign(this, { group, part: packed.part, view: packed.view, dimension: packed.dimension, columns: packed.columns });
    this.xy = Float64Array.from(unpack(packed.xy), (value, at) => value + packed.origin[at % 2]);
    const sizes = unpack(packed.sizes);
    this.count = sizes.length;
    this.rows = unpack(packed.rows) ?? Uint32Array.from(sizes, (_, path) => path);
    this.classes = packed.classes.map(unpack);
    this.feeders = unpack(packed.feeders);
    this.starts = new Uint32Array(this.count + 1);
    this.boxes = new Float64Array(4 * this.count);
    for (let path = 0; path < this.count; path++) {
      this.starts[path + 1] = this.starts[path] + 2 * sizes[path];
      let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
      for (let at = this.starts[path]; at < this.starts[path + 1]; at += 2) {
        west = Math.min(west, this.xy[at]);
        east = Math.max(east, this.xy[at]);
        south = Math.min(south, this.xy[at + 1]);
        north = Math.max(north, this.xy[at + 1]);
      }
      this.boxes.set([west, south, east, north], 4 * path);
    }
  }

  // The paths that touch a box. Feeder 0 stands for all of them.
  within([west, south, east, north], feeder) {
    const { boxes, feeders, rows } = this;
    const found = [];
    for (let path = 0, at = 0; path < this.count; path++, at += 4) {
      if (boxes[at] > east || boxes[at + 2] < west || boxes[at + 1] > north || boxes[at + 3] < south) continue;
      if (!feeder || !feeders || feeders[rows[path]] === feeder) found.push(path);
    }
    return found;
  }

  draw(context, camera, feeder) {
    const { group, dimension } = this;
    const colours = group.schemes[group.scheme] ?? [group.colour];
    const classes = this.classes[group.scheme];
    const paths = this.within(camera.box, feeder);
    const byClass = colours.map(() => []);
    for (const path of paths) byClass[classes ? classes[this.rows[path]] : 0].push(path);
    const least = paths.length > 1000 ? 1.4 : 2.4;
    if (dimension === 0) this.radius = group.size * Math.max(least, 4.5 / this.crowding(paths, camera));
    const weight = group.size * (paths.length > 20000 ? 0.6 : 1);
    context.lineCap = context.lineJoin = "round";
    byClass.forEach((members, place) => {
      context.fillStyle = colours[place];
      context.strokeStyle = [this.radius > 1.8 ? "#26313c" : "transparent", colours[place], "#26313c50"][dimension];
      context.lineWidth = dimension === 1 ? weight * (1.2 + (classes ? (2 * place) / colours.length : 0)) : 0.6;
      for (let at = 0; at < members.length; ) {
        context.beginPath();
        // The rings of one polygon stay together, so that its holes are holes.
        const least = at + PATHS_AT_ONCE;
        do this.trace(context, camera, members[at++]);
        while (at < members.length && (at < least || this.rows[members[at]] === this.rows[members[at - 1]]));
        context.globalAlpha = dimension === 2 ? this.opacity : 1;
        if (dimension !== 1) context.fill(dimension === 2 ? "evenodd" : "nonzero");
        if (dimension !== 2 || paths.length < 5000) context.stroke();
      }
    });
    context.globalAlpha = 1;
  }

  // How many points share each occupied square of the screen, so that a crowd is drawn smaller.
  crowding(paths, camera) {
    const square = (at) => (camera.x(this.xy[at]) >> 4) * 4096 + (camera.y(this.xy[at + 1]) >> 4);
    return paths.length / new Set(paths.map((path) => square(this.starts[path]))).size || 1;
  }

  trace(context, camera, path) {
    const { xy, radius } = this;
    const start = this.starts[path];
    const [x, y] = [camera.x(xy[start]), camera.y(xy[start + 1])];
    const corners = SYMBOLS[this.group.symbol];
    if (this.dimension > 0) {
      context.moveTo(x, y);
      for (let at = start + 2; at < this.starts[path + 1]; at += 2) context.lineTo(camera.x(xy[at]), camera.y(xy[at + 1]));
    } else if (corners) {
      context.moveTo(x + radius * corners.at(-1)[0], y + radius * corners.at(-1)[1]);
      for (const [across, down] of corners) context.lineTo(x + radius * across, y + radius * down);
    } else {
      context.moveTo(x + radius, y);
      context.arc(x, y, radius, 0, 2 * Math.PI);
    }
  }

  // The paths within reach of a place, with their distances.
  near(x, y, reach, feeder) {
    const paths = this.within([x - reach, y - reach, x + reach, y + reach], feeder);
    const found = paths.map((path) => [path, this.distance(path, x, y)]).filter(([, distance]) => distance <= reach);
    // Inside two rings of one polygon is in its hole.
    const rings = (path) => found.filter(([other]) => this.rows[other] === this.rows[path]).length;
    return this.dimension < 2 ? found : found.filter(([path]) => rings(path) % 2);
  }

  // How far a place is from a path; 0 inside a polygon.
  distance(path, x, y) {
    const { xy } = this;
    const start = this.starts[path];
    let nearest = Math.hypot(xy[start] - x, xy[start + 1] - y);
    let inside = false;
    for (let at = start + 2; at < this.starts[path + 1]; at += 2) {
      const [x0, y0, dx, dy] = [xy[at - 2], xy[at - 1], xy[at] - xy[at - 2], xy[at + 1] - xy[at - 1]];
      const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
      nearest = Math.min(nearest, Math.hypot(x0 + along * dx - x, y0 + along * dy - y));
      if (y0 > y !== y0 + dy > y && x < x0 + ((y - y0) * dx) / dy) inside = !inside;
    }
    return this.dimension < 2 ? nearest : inside ? 0 : Infinity;
  }

  // A name and a value for each column that has one.
  describe(path, language) {
    const row = this.rows[path];
    return this.columns.flatMap((column) => {
      column.values ??= unpack(column.numbers ?? column.codes);
      const value = column.values[row];
      if (column.words) return column.words[value] ? [[column.name, column.words[value]]] : [];
      if (Number.isNaN(value)) return [];
      const number = formatNumber(value, column.decimals, column.thousands, language);
      return [[column.name, `${number} ${column.unit}`.trim()]];
    });
  }
}
