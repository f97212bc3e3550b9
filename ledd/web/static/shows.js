// The Shows tab: what plays or records, the stored shows, and the ways to make one.

import { call, json } from "./api.js";
import { byId, counted, element, fill, pill, withCode } from "./dom.js";
import { question, toast } from "./saving.js";
import { tab } from "./tabs.js";

const STARTED_BY = { idle: "idle show", trigger: "from the console" };
const STATES = { waiting: "waiting for a change", recording: "recording", saving: "saving" };

let shows = [];
let recording = null;

const route = (name) => `api/shows/${encodeURIComponent(name)}`;
const send = (method, to, fields) => json(method, to, { body: JSON.stringify(fields) });

function clock(seconds) {
  const text = new Date(1000 * Math.floor(seconds)).toISOString().slice(11, 19);
  return text.replace(/^(00:)?0?/, "");
}

async function attempt(job) {
  try {
    await job();
  } catch (refusal) {
    toast("error", refusal.status === 401 ? "Pair this device first." : withCode(refusal.message));
  }
}

function row(show) {
  const length = show.frames === 1 ? "one look" : clock(show.seconds);
  const facts = show.error ?? `${length} · ${show.channels} channels · ${(show.bytes / 1e6).toFixed(2)} MB`;
  const act = (text, className = "") => {
    const made = element("button", className, text);
    Object.assign(made.dataset, { act: text, show: show.name });
    return made;
  };
  const plays = show.error ? [] : [act("Play"), ...(show.frames > 1 ? [act("Loop")] : [])];
  const download = Object.assign(element("a", "", "Download"), { href: route(show.name), download: "" });
  return element(
    "article",
    "card stack",
    element("div", "", element("h3", "", element("bdi", "", show.name)), element("p", show.error ? "note error" : "quiet", facts)),
    element("div", "actions links", ...plays, download, act("Remove", "needs-setup")),
  );
}

async function list() {
  if (tab !== "shows") return; // so a node that uses no shows is not made to load them
  shows = await json("GET", "api/shows");
  const none = element("p", "quiet", "There are none yet. Record the console, or add a file from xLights.");
  fill(byId("show-list"), shows.length ? shows.map(row) : [none]);
}

// Resolves to whether a show is to be replaced, or to null if the user would rather not.
async function replacing(name) {
  await list();
  const same = shows.find((show) => show.name.toLowerCase() === name.replace(/\.fseq$/i, "").toLowerCase());
  if (!same) return false;
  return (await question("Replace this show?", [element("p", "", same.name)], "Replace it")) || null;
}

const ACTS = {
  Play: (show) => send("PUT", "api/playback", { show }),
  Loop: (show) => send("PUT", "api/playback", { show, loop: true }),
  async Remove(show) {
    if (!(await question("Remove this show?", [element("p", "", show)], "Remove it"))) return;
    await call("DELETE", route(show));
    await list();
  },
};

async function record(fields) {
  const show = byId("take-name").value.trim();
  const replace = await replacing(show);
  if (replace === null) return;
  await send("PUT", "api/recording", { show, replace, ...fields });
  scrollTo(0, 0);
  await list();
}

async function upload(file) {
  const replace = await replacing(file.name);
  if (replace === null) return;
  toast("", `Sending and checking ${file.name}…`);
  const stored = await json("PUT", route(file.name), { body: file, headers: replace ? {} : { "If-None-Match": "*" } });
  toast("good", `Stored ${stored.name}.`);
  await list();
}

function activity(name, state, facts) {
  return [element("div", "row", element("h3", "", element("bdi", "", name)), state), element("p", "quiet", facts.filter(Boolean).join(" · "))];
}

const late = (count) => count > 0 && `${counted(count, "late frame")} so far`;

function playing({ playback, late_played: count }) {
  const hidden = playback.outranked.length === playback.universes.length;
  const state = hidden ? pill("", "not seen") : pill("good", playback.loop ? "looping" : "playing");
  return activity(playback.show, state, [`${clock(playback.position)} of ${clock(playback.seconds)}`, STARTED_BY[playback.started_by], late(count)]);
}

export function showPlayback(status) {
  const { playback } = status;
  if (recording && !status.recording) attempt(list);
  recording = status.recording;
  byId("now").hidden = !playback && !recording;
  byId("playing").hidden = !playback;
  byId("recording").hidden = !recording;
  byId("stop-show").hidden = playback?.started_by === "idle";
  byId("record").disabled = Boolean(recording);
  if (playback) fill(byId("playing").firstElementChild, playing(status));
  if (!recording) return;
  const facts = [clock(recording.seconds), late(status.late_recorded)];
  fill(byId("recording").firstElementChild, activity(recording.show, pill("error", STATES[recording.state]), facts));
}

byId("show-list").onclick = ({ target: { dataset } }) => dataset.act && attempt(() => ACTS[dataset.act](dataset.show));
byId("stop-show").onclick = () => attempt(() => call("DELETE", "api/playback"));
byId("end-recording").onclick = () => attempt(() => call("DELETE", "api/recording").then(list));
byId("add-show").onclick = () => byId("show-file").click();
byId("show-file").onchange = ({ target }) => {
  const [file] = target.files;
  if (file) attempt(() => upload(file)).then(() => (target.value = ""));
};
byId("take").onsubmit = (event) => {
  event.preventDefault();
  const options = {
    seconds: Number(byId("take-seconds").value) || null,
    dissolve: Number(byId("take-dissolve").value),
    wait: byId("take-wait").checked,
    trim: byId("take-trim").checked,
  };
  attempt(() => record(event.submitter?.id === "snapshot" ? { seconds: 0 } : options));
};
for (const event of ["tab", "saved"]) addEventListener(event, () => attempt(list));
