// The exports. A refusal has its reason in the answer, which a plain link would not show.

import { call } from "./api.js";
import { byId, saveAs } from "./dom.js";

async function download(link) {
  byId("export-note").textContent = "";
  try {
    const answer = await call("GET", link.href, { as: "" });
    saveAs(/filename="(.*)"/.exec(answer.headers.get("Content-Disposition"))[1], await answer.blob());
  } catch (refusal) {
    byId("export-note").textContent = refusal.message;
  }
}

for (const link of byId("exports").querySelectorAll("a")) {
  link.onclick = (event) => {
    event.preventDefault();
    download(link);
  };
}
