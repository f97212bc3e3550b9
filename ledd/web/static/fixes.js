// The button of a finding or a test: it shows the change, and makes it.

import { element } from "./dom.js";
import { access } from "./pairing.js";
import { dangers, difference, draftOf, problemLine, question, readFile, save, toast } from "./saving.js";
import { openSettings } from "./settings.js";

const NOT_RUNNING = "The file has been changed since ledd read it, so this fix may not fit it.";

// `editsFor` is given the file's values.
export async function offerFix(title, editsFor) {
  if (access !== "setup") return openSettings();
  try {
    const file = await readFile();
    const saved = await draftOf(file.text);
    if (!saved.file_is_running) {
      if (await question(title, [element("p", "", NOT_RUNNING)], "Open the settings")) await openSettings();
      return;
    }
    const draft = await draftOf(file.text, editsFor(saved.document));
    if (!draft.diff.length) return toast("good", "The config says that already.");
    const known = new Set(saved.warnings.map(({ message }) => message));
    const body = [
      difference(draft),
      ...draft.errors.map((error) => problemLine(error, "error")),
      ...draft.warnings.filter(({ message }) => !known.has(message)).map((each) => problemLine(each, "warning")),
      ...dangers(draft),
    ];
    if (draft.errors.length || draft.read_only) {
      if (await question(title, body, "Open in the settings")) await openSettings(draft.errors[0]?.key, draft.text);
    } else if (await question(title, body, "Make the change")) {
      await save(draft, file);
    }
  } catch (refusal) {
    toast("error", refusal.message);
  }
}
