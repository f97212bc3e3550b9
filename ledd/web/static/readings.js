// What the user reads off the real strip, its colour order and its length, made into fixes.

import { button, byId, span } from "./dom.js";
import { offerFix } from "./fixes.js";
import { note, show, stop } from "./patterns.js";

const COLORS = ["red", "green", "blue", "white"];
const ANSWER = 300; // s for which each colour stays on

let layouts = [];

export const setLayouts = (given) => (layouts = given);

const lastPixel = (entry) => entry.first_pixel + entry.places.length - 1;

function chosenChain() {
  const number = layouts.length === 1 ? 0 : layouts.findIndex(({ name }) => name === byId("test-chain").value);
  if (number < 0) note("Choose one chain first.", "warning");
  return number < 0 ? null : { ...layouts[number], key: ["chains", number] };
}

// `part` is a chain or one of its entries; `seen` has the initials of the answers so far.
async function askColor(part, seen) {
  const left = COLORS.slice(0, part.order.length).filter((color) => !seen.includes(color[0]));
  if (seen.length < 3) {
    const answers = left.map((color) => button(`It is ${color}`, () => askColor(part, [...seen, color[0]])));
    const asked = `Step ${seen.length + 1} of 3: which colour is the real strip?`;
    if (await show(COLORS[seen.length], ANSWER)) note(asked, "", ...answers);
    return;
  }
  await stop();
  const right = [...part.order].map((color) => seen["rgb".indexOf(color)] ?? left[0][0]).join("");
  if (right === part.order) return note("The colours are right as they are.", "good");
  const title = "Set the colour order";
  const fix = () => offerFix(title, () => [[[...part.key, "color_order"], right]]);
  note(`This needs \`color_order: ${right}\`.`, "warning", button(`${title}…`, fix, "main wide needs-setup"));
}

function checkOrder() {
  const chain = chosenChain();
  if (!chain) return;
  const whole = { key: chain.key, order: chain.color_order };
  const sections = chain.entries.map((entry, n) => ({
    key: [...chain.key, "patch", n],
    order: entry.color_order ?? chain.color_order,
    name: `Pixels ${span(entry.first_pixel, lastPixel(entry))}`,
  }));
  const own = chain.entries.filter((entry) => entry.color_order).length;
  if (sections.length < 2) return askColor(own ? sections[0] : whole, []);
  if (own < sections.length) sections.unshift({ ...whole, name: own ? "Those in the chain’s order" : "All of them" });
  note("Which pixels will you look at?", "", ...sections.map((part) => button(part.name, () => askColor(part, []))));
}

function setCount() {
  const [chain, pixels] = [chosenChain(), Number(byId("count-pixels").value)];
  if (!chain) return;
  offerFix("Set the pixel count", (values) => {
    // An entry that is written to end with the chain goes on doing so.
    const n = chain.entries.findIndex((entry) => lastPixel(entry) === chain.pixels && !entry.columns);
    const follows = values.chains[chain.key[1]].patch?.[n]?.pixels && chain.entries[n].first_pixel <= pixels;
    const edits = [[[...chain.key, "pixels"], pixels]];
    if (follows) edits.push([[...chain.key, "patch", n, "pixels"], pixels - chain.entries[n].first_pixel + 1]);
    return edits;
  });
}

byId("order").onclick = checkOrder;
byId("count").onsubmit = (event) => {
  event.preventDefault();
  setCount();
};
