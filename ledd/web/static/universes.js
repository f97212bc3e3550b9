// Who sends what. A run of universes that are alike is one row.

import { byId, element, fill, pill, span } from "./dom.js";

const PROTOCOLS = { artnet: "Art-Net", sacn: "sACN", ddp: "DDP" };

function runs(universes, likeness) {
  const found = [];
  for (const each of universes) {
    const [run, like] = [found.at(-1), JSON.stringify(likeness(each))];
    if (run?.like === like && run.all.at(-1).universe === each.universe - 1) run.all.push(each);
    else found.push({ like, all: [each] });
  }
  return found.map(({ all }) => all);
}

function title(run, ...state) {
  const [first, last] = [run[0], run.at(-1)];
  const numbers = `Universe${run.length > 1 ? "s" : ""} ${span(first.universe, last.universe)}`;
  const artnet = first.artnet ? `Art-Net ${span(first.artnet, last.artnet)}` : "";
  const name = first.universe > 0 ? numbers : PROTOCOLS[first.protocol];
  return element("div", "row", element("h3", "", name), element("span", "quiet", artnet), ...state);
}

function source(each, rates) {
  const rank = each.per_address_priority ? "per-address priority" : `priority ${each.priority}`;
  const rate = span(Math.round(Math.min(...rates)), Math.round(Math.max(...rates)));
  const facts = [each.address, PROTOCOLS[each.protocol], rank, `${rate} Hz`];
  let state = each.in_control ? pill("good", "in control") : pill("", each.joining ? "joining" : "outranked");
  if (each.waiting_for_sync) state = pill("warning", "waiting for sync");
  const name = element("div", "row", element("bdi", "", each.name), state);
  return element("div", each.in_control ? "source good" : "source", name, element("p", "quiet", facts.join(" · ")));
}

function patched(run) {
  const { sources, show } = run[0];
  const rows = sources.map((each, n) => source(each, run.map((universe) => universe.sources[n].rate)));
  const state = show ? [pill("good", "show")] : sources.length ? [] : [pill("warning", "no source")];
  return element("div", "universe", title(run, ...state), ...rows);
}

function unpatched(run) {
  const { name, address, protocol, form } = run[0];
  const facts = element("p", "source quiet", [...new Set([name, address, PROTOCOLS[protocol]])].join(" · "));
  return element("div", "universe", title(run, pill("error", form ? "not shown" : "not patched")), facts);
}

const sender = ({ protocol, address, name }) => `${protocol} ${address} ${name}`;
const bySender = (a, b) => sender(a).localeCompare(sender(b));

export function showUniverses(status) {
  for (const { sources } of status.universes) sources.sort((a, b) => b.in_control - a.in_control || bySender(a, b));
  const strays = status.unpatched.sort((a, b) => bySender(a, b) || a.universe - b.universe);
  fill(byId("universes"), [
    ...runs(status.universes, ({ sources, show }) => [show, sources.map((each) => ({ ...each, rate: 0 }))]).map(patched),
    ...runs(strays, (each) => [sender(each), each.form, each.universe > 0]).map(unpatched),
  ]);
}
