// Shows a change before it is made, makes it, and offers to undo it.

import { call, json, linkOnPort, readText } from "./api.js";
import { byId, element, withCode } from "./dom.js";

export const readFile = () => readText("api/config");

// What the text would be with these edits, and all that follows from it. Nothing is saved.
export const draftOf = (text, edits = []) => json("POST", "api/page/draft", { body: JSON.stringify({ text, edits }) });

export const problemLine = ({ line, message }, tone) => element("p", `note ${tone}`, line ? `Line ${line}: ${message}` : message);

export function difference({ diff }) {
  const tones = { "+": "good", "-": "error" };
  const lines = diff.slice(1).map((line) => element("span", tones[line[0]] ?? "", line[0] === "@" ? "⋯" : line));
  return element("pre", "diff", ...lines);
}

export const dangers = (draft) => draft.risks.map((words) => element("p", "note warning", ...withCode(words)));

export function question(title, body, agree) {
  const dialog = byId("question");
  byId("question-title").textContent = title;
  byId("question-body").replaceChildren(...body);
  byId("agree").textContent = agree;
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

export function toast(tone, words, undo) {
  byId("toast").hidden = false;
  byId("toast-text").className = tone;
  byId("toast-text").replaceChildren(...[words].flat());
  byId("undo").hidden = !undo;
  byId("undo").onclick = undo;
}

export const dismiss = () => (byId("toast").hidden = true);

async function put(text, tag) {
  const answer = await call("PUT", "api/config", { body: text, headers: { "If-Match": tag } });
  dispatchEvent(new Event("saved"));
  return answer.headers.get("ETag");
}

// `file` is what the draft replaces. Returns the new tag, or throws a Refusal.
export async function save(draft, file) {
  const tag = await put(draft.text, file.tag);
  if (draft.port) {
    const link = element("a", "", `port ${draft.port}`);
    link.href = linkOnPort(draft.port);
    toast("good", ["Saved. The page has moved to ", link, "."]);
    return tag;
  }
  toast("good", "Saved, and running.", async () => {
    dismiss();
    try {
      await put(file.text, tag);
      toast("good", "Undone.");
    } catch (refusal) {
      toast("error", `Not undone. ${refusal.message}`);
    }
  });
  return tag;
}

byId("dismiss").onclick = dismiss;
