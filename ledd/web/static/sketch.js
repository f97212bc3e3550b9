// What follows from a draft: each layout as a drawing, and each chain's patch sheet and current.

import { element, span } from "./dom.js";

const NUMBERED = 400; // places that are drawn one by one
const ENDS = 5; // places drawn at each end of a line
const CELL = 40; // SVG units; browsers misplace text that is set much smaller
const MAX_ROWS = 64; // of the sheet

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Where each place is drawn. A long line has its middle left out.
function positions({ columns, size }) {
  if (columns) return (place) => [place % columns, Math.floor(place / columns)];
  const cut = size - (2 * ENDS + 1);
  return (place) => (cut <= 0 || place < ENDS ? [place, 0] : place >= size - ENDS ? [place - cut, 0] : null);
}

export function drawing(layout) {
  const { first_pixel: first, places, size } = layout;
  const at = positions(layout);
  const width = layout.columns ? Math.min(layout.columns, size) : Math.min(size, 2 * ENDS + 1);
  const height = layout.columns ? Math.ceil(size / layout.columns) : 1;
  const pixels = places.map((place, n) => ({ n, xy: place >= 0 && at(place)?.map((cells) => cells * CELL) })).filter(({ xy }) => xy);
  const parts = [];
  if (height > 1) parts.push(shape("polyline", { points: pixels.map(({ xy }) => xy).join(" ") }));
  else if (size > width) parts.push(shape("text", { x: ENDS * CELL, y: 0, "font-size": CELL / 2 }, "⋯"));
  const [dark, all] = [new Set(layout.spaced), pixels.length <= NUMBERED];
  const start = places.findIndex((place) => place >= 0);
  const radius = CELL * (all ? 0.4 : Math.max(width, height) / 24);
  for (const pixel of all ? pixels : [pixels.at(-1), pixels[0]]) {
    const [[x, y], number] = [pixel.xy, `${first + pixel.n}`];
    const kind = pixel.n === start ? "first" : dark.has(pixel.n) ? "dark" : "";
    const text = shape("text", { x, y, "font-size": radius * Math.min(1.1, 2.8 / number.length) }, number);
    parts.push(shape("g", { class: kind }, shape("circle", { cx: x, cy: y, r: radius }), text));
  }
  const edge = radius + 2;
  const viewBox = `${-edge} ${-edge} ${CELL * (width - 1) + 2 * edge} ${CELL * (height - 1) + 2 * edge}`;
  const caption = `${height > 1 ? `${width} × ${height}, from the front` : "As the console sends it"}; green is first`;
  const picture = shape("svg", { viewBox, role: "img", "aria-label": caption }, ...parts);
  picture.style.maxHeight = `${Math.min(38 * height, 190)}px`;
  return element("figure", "wiring", picture, element("figcaption", "quiet", caption));
}

export function sheet({ amperes, power_limit: limit, fps, max_fps: most, sheet: rows }) {
  const row = (tag, ...cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const brief = (pixels) => pixels.replace(/^((?:[^,]+, ){2}).+, ([^,]+)$/, "$1…, $2") || "none";
  const lines = rows.slice(0, MAX_ROWS).map((each) => row("td", each.universe, each.artnet, span(each.first_channel, each.last_channel), each.format, brief(each.pixels)));
  if (rows.length > MAX_ROWS) lines.push(row("td", `${rows.length - MAX_ROWS} more`));
  const current = `${amperes.toFixed(2)}\u00a0A with every pixel lit${limit ? `, limited to ${limit}\u00a0A` : ""}`;
  return element(
    "div",
    "sheet",
    element("h2", "", "For the console and the supply"),
    element("div", "scroller", element("table", "", row("th", "Universe", "Art-Net", "Channels", "Format", "Pixels"), ...lines)),
    element("p", "", element("strong", "", current)),
    element("p", "quiet", `${fps.toFixed(0)} frames a second; the wire carries ${Math.floor(most)}.`),
  );
}
