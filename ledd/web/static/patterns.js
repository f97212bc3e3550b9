// The test buttons.

import { call } from "./api.js";
import { byId, withCode } from "./dom.js";

const HINTS = {
  ruler:
    "The first pixel is white and the last magenta; every 5th is blue, 10th green and 50th red. " +
    "If dark pixels follow the magenta one, set a larger count and read it again.",
  orientation: "From the front: a white corner at the top left, a red top row, a green left side and a blue diagonal.",
};

const buttons = [...document.querySelectorAll("[data-pattern]")];
const pressed = () => buttons.find((each) => each.getAttribute("aria-pressed") === "true");

export function note(text, tone = "", ...answers) {
  byId("test-note").className = tone;
  byId("test-note").replaceChildren(...(text ? withCode(text) : []));
  byId("answers").replaceChildren(...answers);
  byId("count").hidden = true;
}

async function override(method, fields) {
  try {
    await call(method, "api/override", { body: fields && JSON.stringify(fields) });
    note(HINTS[fields?.pattern] ?? "");
    byId("count").hidden = fields?.pattern !== "ruler";
    return true;
  } catch (refusal) {
    note(refusal.status === 401 ? "Pair this device first." : refusal.message, "error");
    return false;
  }
}

export const stop = () => override("DELETE");

export function show(pattern, seconds = Number(byId("test-time").value)) {
  return override("PUT", {
    pattern,
    seconds,
    chain: byId("test-chain").value || null,
    level: byId("test-level").value / 100,
    pixel: pattern === "pixel" ? Number(byId("test-pixel").value) : 1,
  });
}

export function setChains(names) {
  const chosen = byId("test-chain").value;
  const options = names.map((name) => new Option(name, name, false, name === chosen));
  byId("test-chain").replaceChildren(new Option("All", ""), ...options);
}

export function showOverrides(chains) {
  const showing = chains.map((chain) => chain.override?.pattern);
  for (const each of buttons) each.setAttribute("aria-pressed", showing.includes(each.dataset.pattern));
  byId("stop").hidden = !showing.some(Boolean);
}

for (const each of buttons) each.onclick = () => show(each.dataset.pattern);
byId("stop").onclick = stop;
byId("test-level").oninput = () => (byId("test-percent").value = byId("test-level").value);
byId("test-level").onchange = byId("test-time").onchange = () => pressed()?.click();
byId("test-pixel").onchange = () => pressed()?.dataset.pattern === "pixel" && show("pixel");
byId("test-color").onchange = ({ target }) => show((byId("colored").dataset.pattern = target.value));
