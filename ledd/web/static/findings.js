// The diagnosis, with a button wherever the remedy is in the config.

import { byId, element, fill, withCode } from "./dom.js";
import { offerFix } from "./fixes.js";
import { openSettings } from "./settings.js";

const WELL = { severity: "good", message: "All is well.", remedy: "" };

// What a button does is written on it, so that `fill` replaces one whose meaning has changed.
function action(text, name, data) {
  const made = element("button", "needs-setup", text);
  made.dataset[name] = JSON.stringify(data);
  return made;
}

function finding({ severity, message, remedy, fix, setting }) {
  const card = element("div", `card finding ${severity}`, element("strong", "", message), ...withCode(remedy));
  if (fix) card.append(action(`${fix.label}…`, "fix", fix));
  else if (setting) card.append(action("Open the setting", "setting", setting));
  return card;
}

export function showFindings(findings) {
  fill(byId("diagnosis"), (findings.length ? findings : [WELL]).map(finding));
  const gravest = findings[0]?.severity ?? "info";
  byId("alarm").hidden = gravest === "info";
  byId("alarm").className = gravest;
}

byId("diagnosis").onclick = ({ target: { dataset } }) => {
  if (dataset.setting) openSettings(JSON.parse(dataset.setting));
  if (!dataset.fix) return;
  const { label, edits } = JSON.parse(dataset.fix);
  offerFix(label, () => edits);
};
