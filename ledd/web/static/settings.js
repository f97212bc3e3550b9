// The Settings tab. The draft is a text, which the forms edit by way of the daemon.

import { json, readText } from "./api.js";
import { button, byId, counted, element, fill, saveAs, withCode } from "./dom.js";
import { Form } from "./form.js";
import { access } from "./pairing.js";
import { dangers, difference, dismiss, draftOf, problemLine, question, readFile, save, toast } from "./saving.js";
import { drawing, sheet } from "./sketch.js";
import { goTo, tab } from "./tabs.js";

const PAUSE = 200; // ms after a keystroke
const LOCKED =
  "The settings are locked, as `http.setup` is off. To open them, run `sudo make install ARGS=--open` " +
  "in ledd’s checkout; or `ledd pair --open`, if it does not run as the service.";
const CHANGED = "Someone has changed the file since you opened it. Saving now would make these changes to theirs:";

let form;
let file; // as it was read
let base; // the text that the edits apply to
let edits = []; // always applied together, so that a value typed back leaves no trace
let draft;
let behind = false; // the draft lacks something that has been typed
let typedText = false; // so the forms must be made again
let timer;
let work = Promise.resolve();

const dirty = () => behind || (draft && draft.text !== file.text);

// One job at a time, in order.
function queue(job) {
  work = work.then(job).catch((refusal) => refusal.status !== 401 && toast("error", refusal.message));
  return work;
}

async function catchUp() {
  clearTimeout(timer);
  if (!behind) return;
  const [sent, reshaped] = [JSON.stringify([base, edits]), typedText];
  decorate(); // so that an edit which is refused can be discarded
  draft = await draftOf(base, edits);
  behind = sent !== JSON.stringify([base, edits]);
  if (!behind) typedText = false;
  if (!typedText && !reshaped) byId("text").value = draft.text;
  form.values = draft.document;
  if (reshaped) render();
  decorate();
}

function typed() {
  behind = true;
  dismiss();
  clearTimeout(timer);
  timer = setTimeout(() => queue(catchUp), PAUSE);
}

async function begin(text, changes) {
  draft = await draftOf(text, changes);
  [base, edits, behind, typedText] = [draft.text, [], false, false];
  byId("text").value = draft.text;
  render();
  decorate();
}

function render() {
  const usable = draft.document && typeof draft.document === "object";
  byId("form").hidden = !usable;
  form.render(usable ? draft.document : {});
  if (!usable) byId("as-text").open = true;
}

function decorate() {
  const problems = ["error", "warning"].flatMap((tone) => draft[`${tone}s`].map((each) => ({ ...each, tone })));
  form.show(problems);
  fill(byId("text-problems"), problems.map((each) => problemLine(each, each.tone)));
  byId("form").classList.toggle("unsure", draft.errors.length > 0);
  draft.chains.forEach((chain, n) => {
    const extra = (key, make) => form.extraAt(key)?.isConnected && fill(form.extraAt(key), make());
    extra(["chains", n], () => [sheet(chain)]);
    chain.layouts.forEach((layout, index) => extra(["chains", n, "patch", index], () => (layout ? [drawing(layout)] : [])));
  });
  const notRunning = !draft.file_is_running && "The file has changes that are not running yet. Saving applies them.";
  const readOnly = draft.read_only && `The config is read-only: ${draft.read_only}. Make your changes, and download the file.`;
  byId("setup-note").replaceChildren(...(readOnly || notRunning ? withCode(readOnly || notRunning) : []));
  byId("bar").hidden = !dirty() && !draft.read_only && !notRunning;
  byId("discard").hidden = !dirty();
  byId("save").textContent = draft.read_only ? "Download" : "Save";
  byId("pending").className = `bare ${draft.errors.length ? "error" : ""}`;
  byId("pending").textContent = draft.errors.length ? counted(draft.errors.length, "error") : dirty() ? "See the changes" : "";
}

const handlers = {
  edit(key, value) {
    edits = [...edits.filter(([other]) => `${other}` !== `${key}`), [key, value]];
    typed();
  },
  reshape(key, value) {
    dismiss();
    queue(async () => {
      await catchUp();
      await begin(draft.text, [[key, value]]);
    });
  },
  fail: (words) => toast("error", words),
  decorate,
};

async function load() {
  form ??= new Form(await json("GET", "api/page/schema"), byId("form"), handlers);
  const read = await readFile();
  if (behind || (dirty() && read.text !== draft.text)) return;
  file = read;
  await begin(file.text);
  byId("editor").hidden = false;
  const versions = await json("GET", "api/page/versions");
  const rows = versions.map(({ number, replaced }) => button(`Until ${new Date(1000 * replaced).toLocaleString()}`, () => queue(() => restore(number))));
  byId("versions").replaceChildren(...(rows.length ? rows : [element("p", "quiet", "Each save keeps the version before it.")]));
}

async function restore(number) {
  const old = await draftOf((await readText(`api/page/versions/${number}`)).text);
  if (!old.diff.length) return toast("good", "That version is the same as the file.");
  if (await question("Go back to this version?", [difference(old)], "Load it")) await begin(old.text);
}

function showError() {
  const [{ key }] = draft.errors;
  if (key.length && !byId("form").hidden) return form.reveal(key);
  byId("as-text").open = true;
  byId("text-problems").scrollIntoView({ block: "center" });
}

const download = () => saveAs("ledd.yaml", new Blob([draft.text], { type: "application/yaml" }));

async function saveDraft() {
  await catchUp();
  const now = await readFile();
  draft = await draftOf(draft.text);
  decorate();
  if (draft.errors.length) return showError();
  if (draft.read_only) return download();
  if (now.tag !== file.tag && draft.diff.length) {
    if (!(await question("The file has changed", [element("p", "", CHANGED), difference(draft)], "Save over it"))) return;
  }
  if (draft.risks.length && !(await question("Before you save", dangers(draft), "Save anyway"))) return;
  file = { text: draft.text, tag: await save(draft, now) };
  byId("bar").hidden = true;
}

function refresh() {
  if (access !== "setup") {
    byId("editor").hidden = true;
    byId("setup-note").replaceChildren(...(access === "control" ? withCode(LOCKED) : []));
  } else if (tab === "settings") {
    byId("editor").hidden = !draft;
    // After a save that has cut the page off, there is nothing to load.
    return queue(() => load().catch((refusal) => (draft && [0, 403].includes(refusal.status)) || Promise.reject(refusal)));
  }
}

// At a key, and with this text in place of the file's.
export async function openSettings(key, text) {
  goTo("settings");
  await work;
  if (access !== "setup" || !draft) return;
  if (text) await queue(() => begin(text));
  if (key?.length) form.reveal(key);
  else if (draft.errors.length) showError();
}

byId("text").oninput = ({ target }) => {
  [base, edits, typedText] = [target.value.replaceAll("\n", /\r?\n/.exec(file.text)?.[0] ?? "\n"), [], true];
  typed();
};
byId("save").onclick = () => queue(saveDraft);
byId("download").onclick = () => queue(() => catchUp().then(download));
byId("discard").onclick = () => queue(() => begin(file.text).then(load));
byId("pending").onclick = () =>
  queue(async () => {
    await catchUp();
    if (draft.errors.length) showError();
    else if (await question("Your changes", [difference(draft)], byId("save").textContent)) await saveDraft();
  });
for (const event of ["tab", "access", "saved"]) addEventListener(event, refresh);
addEventListener("beforeunload", (event) => dirty() && !draft.read_only && event.preventDefault());
