// One chain's card: its pixels as they lie, and its figures.

import { element, fill, pill } from "./dom.js";

const SLOTS = 512;
const TALLEST = 340; // CSS pixels that a block may take before its dots shrink
const LARGEST = 26;
const DROPS = { late: "late", write_error: "failed", superseded: "replaced" };

// A matrix is a block of its own, in the console's order. The rest lie along the wire.
function blocksOf(layout) {
  const blocks = [];
  let next = 0;
  const along = (end) => {
    if (end > next) blocks.push({ pixels: Array.from({ length: end - next }, (_, n) => next + n) });
  };
  const matrices = layout.entries.filter((entry) => entry.columns);
  for (const entry of matrices.sort((a, b) => a.first_pixel - b.first_pixel)) {
    const first = entry.first_pixel - 1;
    along(first);
    const pixels = [];
    entry.places.forEach((place, n) => {
      if (place >= 0) pixels[place] = first + n;
    });
    blocks.push({ pixels, columns: entry.columns });
    next = first + entry.places.length;
  }
  along(layout.pixels);
  return blocks;
}

class Block {
  constructor({ pixels, columns }, point) {
    this.pixels = pixels;
    this.fixedColumns = columns;
    this.canvas = element("canvas", "");
    for (const type of ["pointermove", "pointerdown"]) {
      this.canvas.addEventListener(type, (event) => point(this.pixelAt(event)));
    }
  }

  fit(width) {
    const count = this.pixels.length;
    const roomy = Math.max(Math.min(Math.sqrt((width * TALLEST) / count / 3), LARGEST), 4);
    const inTens = 10 * Math.ceil(width / roomy / 10); // easy to count
    this.columns = this.fixedColumns ?? Math.min(inTens, count);
    const rows = Math.ceil(count / this.columns);
    const byHeight = this.fixedColumns ? Math.max(TALLEST / rows, 2) : LARGEST;
    this.size = Math.min(width / this.columns, byHeight, LARGEST);
    this.canvas.style.width = `${this.size * this.columns}px`;
    this.canvas.width = this.size * this.columns * devicePixelRatio;
    this.canvas.height = this.size * rows * devicePixelRatio;
  }

  pixelAt({ offsetX, offsetY }) {
    const column = Math.min(Math.floor(offsetX / this.size), this.columns - 1);
    return this.pixels[Math.floor(offsetY / this.size) * this.columns + column];
  }

  draw(rgb, chosen) {
    const context = this.canvas.getContext("2d");
    const size = this.size * devicePixelRatio;
    context.clearRect(0, 0, this.canvas.width, this.canvas.height);
    context.strokeStyle = "#fff";
    this.pixels.forEach((pixel, place) => {
      const [x, y] = [(place % this.columns) * size, Math.floor(place / this.columns) * size];
      const [red, green, blue] = rgb.subarray(3 * pixel, 3 * pixel + 3);
      context.fillStyle = Math.max(red, green, blue) > 24 ? `rgb(${red},${green},${blue})` : "#181a20";
      if (this.size < 8) {
        context.fillRect(x, y, size * 0.85, size * 0.85);
      } else {
        context.beginPath();
        context.arc(x + size / 2, y + size / 2, size * 0.4, 0, 2 * Math.PI);
        context.fill();
      }
      if (pixel === chosen) context.strokeRect(x + 0.5, y + 0.5, size - 1, size - 1);
    });
  }
}

export class Chain {
  constructor(layout, artnetOf) {
    this.layout = layout;
    this.artnetOf = artnetOf;
    this.heading = element("div", "row");
    this.pointer = element("p", "pointer quiet", "Point at a pixel for its address.");
    this.figures = element("dl", "figures");
    this.drops = element("p", "quiet");
    this.blocks = blocksOf(layout).map((block) => new Block(block, (pixel) => this.point(pixel)));
    const picture = element("div", "", ...this.blocks.map((block) => block.canvas));
    this.card = element("article", "card chain", this.heading, picture, this.pointer, this.figures, this.drops);
    this.rgb = new Uint8Array(3 * layout.pixels);
    new ResizeObserver(() => {
      if (picture.clientWidth === this.width || !picture.clientWidth) return;
      this.width = picture.clientWidth;
      for (const block of this.blocks) block.fit(this.width);
      this.draw(this.rgb);
    }).observe(this.heading);
  }

  draw(rgb) {
    this.rgb = rgb;
    if (this.width) for (const block of this.blocks) block.draw(rgb, this.chosen);
  }

  point(pixel) {
    if (pixel === undefined) return;
    this.chosen = pixel;
    this.pointer.className = "pointer";
    this.pointer.textContent = `Pixel ${pixel + 1}: ${this.address(pixel)}`;
  }

  address(pixel) {
    for (const entry of this.layout.entries) {
      const n = pixel + 1 - entry.first_pixel;
      if (!(entry.first[n] >= 0)) continue;
      const [from, to] = [entry.first[n], entry.last[n]].map((number) => {
        const universe = Math.floor(number / SLOTS);
        const name = `universe ${universe} (Art-Net ${this.artnetOf(universe)})`;
        return { name, channel: (number % SLOTS) + 1 };
      });
      const start = `${from.name}, channel ${from.channel}`;
      if (from.name !== to.name) return `${start} to ${to.name}, channel ${to.channel}`;
      return from.channel === to.channel ? start : `${start}–${to.channel}`;
    }
    return "not patched";
  }

  show(status) {
    const { override } = status;
    let state = status.up ? pill("good", "up") : pill("error", "device down");
    if (override && status.up) {
      state = pill("info", `test: ${override.pattern}, ${Math.ceil(override.seconds_left)} s left`);
    }
    const about = `${status.pixels} × ${status.chip} on ${status.device}`;
    fill(this.heading, [element("h3", "", status.name), element("span", "quiet", about), state]);
    const limited = status.power_limit_ratio < 1 ? `, at ${Math.round(100 * status.power_limit_ratio)} %` : "";
    const figures = {
      Output: `${status.refresh_rate.toFixed(0)} / ${status.target_refresh_rate.toFixed(0)} fps`,
      Input: `${status.input_rate.toFixed(0)} fps`,
      Dropped: `${Object.values(status.dropped).reduce((sum, count) => sum + count)}`,
      Current: `${status.amperes.toFixed(2)} A${limited}`,
    };
    const pairs = Object.entries(figures);
    fill(this.figures, pairs.flatMap(([name, value]) => [element("dt", "", name), element("dd", "", value)]));
    const drops = Object.entries(status.dropped).filter(([, count]) => count);
    this.drops.textContent = drops.length ? `Dropped: ${drops.map(([why, count]) => `${count} ${DROPS[why]}`).join(", ")}` : "";
  }
}
