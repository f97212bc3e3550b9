// Keeps the page in step with the daemon, and says so when it is not.

import { Chain } from "./chain.js";
import { byId } from "./dom.js";
import "./downloads.js";
import { showFindings } from "./findings.js";
import { checkAccess, pairFromLink } from "./pairing.js";
import { setChains, showOverrides } from "./patterns.js";
import { setLayouts } from "./readings.js";
import { showPlayback } from "./shows.js";
import { showTab } from "./tabs.js";
import { showUniverses } from "./universes.js";

const STALE = 2500; // ms without a frame

let chains = [];
let universes = [];
let socket;
let heard = performance.now();

function showStatus(status) {
  universes = status.universes;
  document.title = `${status.name} · ledd`;
  byId("name").textContent = status.name;
  showFindings(status.diagnosis);
  status.chains.forEach((chain, n) => chains[n]?.show(chain));
  showUniverses(status);
  showOverrides(status.chains);
  showPlayback(status);
  const listening = status.interfaces.join(", ") || "no interface";
  byId("about").textContent = `ledd ${status.version} · listening on ${listening}`;
}

function showLayout(layouts) {
  const artnetOf = (number) => universes.find((each) => each.universe === number)?.artnet;
  chains = layouts.map((layout) => new Chain(layout, artnetOf));
  byId("chains").replaceChildren(...chains.map((chain) => chain.card));
  setChains(layouts.map((layout) => layout.name));
  setLayouts(layouts);
  checkAccess(); // a new layout is a new config
}

function showPixels(buffer) {
  let at = 0;
  for (const chain of chains) {
    chain.draw(new Uint8Array(buffer, at, 3 * chain.layout.pixels));
    at += 3 * chain.layout.pixels;
  }
}

function connect() {
  socket?.close();
  const mine = (socket = new WebSocket(new URL("api/live", location.href).href.replace(/^http/, "ws")));
  // A hidden page gets no animation frames, so it asks for nothing.
  const askForNext = () => requestAnimationFrame(() => mine.readyState === WebSocket.OPEN && mine.send("next"));
  mine.binaryType = "arraybuffer";
  mine.onopen = askForNext;
  mine.onmessage = ({ data }) => {
    if (typeof data === "string") {
      const message = JSON.parse(data);
      if (message.layout) showLayout(message.layout);
      else showStatus(message);
      return;
    }
    heard = performance.now();
    showPixels(data);
    showLink();
    askForNext();
  };
}

function showLink() {
  const silence = performance.now() - heard;
  const stale = silence > STALE;
  document.body.classList.toggle("stale", stale);
  byId("stale").hidden = !stale;
  if (stale) {
    byId("stale").textContent =
      `This page is stale: no word from ledd for ${Math.round(silence / 1000)} s. ` +
      "It may be stopped, out of reach or full of viewers. Reconnecting…";
  }
  const state = stale ? "stale" : chains.length ? "live" : "connecting";
  if (byId("link").textContent !== state) {
    byId("link").textContent = state;
    byId("link").className = `pill ${stale ? "error" : "good"}`;
  }
}

addEventListener("hashchange", async () => {
  await pairFromLink();
  showTab();
});
showTab();
await pairFromLink();
await checkAccess();

let tried = performance.now();
connect();
setInterval(() => {
  if (document.hidden) return;
  showLink();
  const overdue = performance.now() - Math.max(heard, tried) > 2 * STALE;
  if (socket.readyState === WebSocket.CLOSED || overdue) {
    tried = performance.now();
    connect();
  }
}, 1000);
