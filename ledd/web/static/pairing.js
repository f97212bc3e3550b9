// Takes the token from a link or a field, and says what this browser may do.

import { Refusal, hasToken, json, remember } from "./api.js";
import { byId, withCode } from "./dom.js";

const ASK = "To test or change this node, run `ledd pair` on it and scan the code. Or enter its token.";
const WRONG = "That token is wrong. `ledd pair` on the node shows the right one.";
const REPLACED = "The node’s token has been replaced. Run `ledd pair` on it, and scan the code again.";

// "setup" is all; "control" is the tests; "unpaired" lacks the token; "none" is refused outright.
export let access;

function become(state, words = "", tone = "") {
  byId("pairing").hidden = !words;
  byId("pairing").classList.toggle("urgent", tone === "error");
  byId("pairing-note").className = tone;
  byId("pairing-note").replaceChildren(...withCode(words));
  byId("token-field").hidden = state === "none";
  if (access !== state) {
    access = document.body.dataset.access = state;
    dispatchEvent(new Event("access"));
  }
}

async function ask(as) {
  if (as !== undefined && !/^[ -~]{1,1024}$/.test(as)) throw new Refusal(401, ""); // no header could carry it
  const { setup } = await json("GET", "api/page/access", { as });
  if (as) remember(as);
  become(setup ? "setup" : "control");
}

export async function checkAccess() {
  try {
    await ask();
  } catch (refusal) {
    if (refusal.status === 403) become("none", `${refusal.message}.`);
    if (refusal.status !== 401 || (access === "unpaired" && !hasToken())) return;
    if (hasToken()) become("unpaired", REPLACED, "error");
    else become("unpaired", ASK);
    remember("");
  }
}

async function offer(token) {
  try {
    await ask(token);
    byId("token").value = "";
  } catch (refusal) {
    await checkAccess(); // the one from before may still be good
    byId("token").value = token;
    become(access, refusal.status === 401 ? WRONG : refusal.message, "error");
  }
}

function tokenIn(link) {
  const found = /#token=(.*)/s.exec(link)?.[1];
  try {
    return found && decodeURIComponent(found).trim();
  } catch {
    return found;
  }
}

export async function pairFromLink() {
  const token = tokenIn(location.hash);
  if (token === undefined) return;
  history.replaceState(null, "", location.pathname + location.search);
  await offer(token);
}

byId("pairing").onsubmit = (event) => {
  event.preventDefault();
  const typed = byId("token").value.trim();
  offer(tokenIn(typed) ?? typed);
};
addEventListener("unpaired", checkAccess);
