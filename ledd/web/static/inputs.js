// The control for one key, chosen by its schema. Values stay text: the daemon reads and judges them.

import { json } from "./api.js";
import { button, element } from "./dom.js";

let lists = 0;

export const isOn = (value) => typeof value === "object" || /^(true|yes|on)$/i.test(value);

function written(value) {
  if (Array.isArray(value)) return value.join(", ");
  if (value && typeof value === "object") return Object.entries(value).map((pair) => pair.join(": ")).join(", ");
  return `${value ?? ""}`;
}

function typed(text, types) {
  const listed = text.replace(/^[[{]|[\]}]$/g, ""); // as one would write it in the file
  const items = listed.match(/\s*\d+,\d[^,]*|[^,]+/g)?.map((item) => item.trim()) ?? []; // 5,2mA is one
  if (!text) return null;
  if (types.includes("object")) return Object.fromEntries(items.map((item) => [...item.split(":"), ""]));
  if (!types.includes("array")) return text;
  return items.length > 1 ? items.filter(Boolean) : listed;
}

export function checkbox(checked, change) {
  const input = Object.assign(element("input", ""), { type: "checkbox", checked });
  input.onchange = () => change(input.checked);
  return input;
}

function choice(schema, value, change) {
  const given = written(value);
  const known = schema.enum.find((each) => each === given.toLowerCase());
  const others = schema.enum.filter((each) => each !== schema.default || each === known);
  const select = element("select", "", new Option(schema.default ?? "—", ""));
  for (const each of known || !given ? others : [given, ...others]) select.append(new Option(each, each === known ? given : each));
  select.value = given;
  select.onchange = () => change(select.value || null);
  return select;
}

function uploader(route, input, fail) {
  const picker = Object.assign(element("input", ""), { type: "file", hidden: true });
  picker.onchange = async () => {
    const [file] = picker.files;
    try {
      if (!file) return;
      input.value = (await json("POST", `api/page/${route}?name=${encodeURIComponent(file.name)}`, { body: file })).path;
      input.oninput();
    } catch (refusal) {
      fail(refusal.status === 413 ? "That file is larger than a map may be." : refusal.message);
    }
    picker.value = "";
  };
  return [picker, button("Upload…", () => picker.click())];
}

// Returns the control, and whatever stands beside it. `change` is given null for the default.
export function control(schema, value, change, fail) {
  const types = [schema.type].flat();
  if (schema.enum) return [choice(schema, value, change)];
  if (schema.type === "boolean") {
    const was = isOn(value ?? schema.default);
    return [checkbox(was, (on) => change(on === was ? (value ?? null) : on))];
  }
  const input = Object.assign(element("input", ""), {
    value: written(value),
    placeholder: written(schema.default),
    autocapitalize: "off",
    autocomplete: "off",
    spellcheck: false,
    inputMode: types.includes("integer") && schema.minimum >= 0 ? "numeric" : "text",
    oninput: () => change(typed(input.value.trim(), types)),
  });
  if (schema["x-upload"]) return [input, ...uploader(schema["x-upload"], input, fail)];
  if (!schema.examples) return [input];
  const list = element("datalist", "", ...schema.examples.map((each) => new Option(each)));
  input.setAttribute("list", (list.id = `examples-${lists++}`));
  return [input, list];
}
