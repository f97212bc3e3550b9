// The config as forms, made from its JSON Schema. A new key needs nothing here.
//
// A *key* is the way from the top of the file to a value, as ["chains", 0, "pixels"].

import { button, element, fill } from "./dom.js";
import { checkbox, control, isOn } from "./inputs.js";

const SPELT = { artnet: "Art-Net", sacn: "sACN", ddp: "DDP", http: "HTTP", fps: "fps" };
const FEW = 2; // items of a list that begin open

const id = (key) => key.join("\n");
const label = (name) => SPELT[name] ?? name.replaceAll("_", " ").replace("color", "colour").replace(/./, (first) => first.toUpperCase());
const reference = (schema) => [schema, ...(schema.anyOf ?? [])].find((each) => each.$ref)?.$ref.split("/").pop();

export class Form {
  // `edit` is told of a value, and `reshape` of an item or a section that comes or goes.
  constructor(schema, root, { edit, reshape, fail, decorate }) {
    Object.assign(this, { schema, root, edit, reshape, fail, decorate });
    this.opened = new Map();
    this.places = new Map();
  }

  render(values) {
    this.values = values;
    this.places = new Map();
    this.implied = new Map(); // lists that are left out, and stand for their default
    this.root.replaceChildren(...this.section([], this.schema, this.place([], this.root)));
  }

  valueAt(key) {
    if (!key.length) return this.values;
    const parent = this.valueAt(key.slice(0, -1));
    return (typeof parent === "object" ? parent?.[key.at(-1)] : undefined) ?? this.implied.get(id(key));
  }

  place(key, box, parts = {}) {
    const place = { key, box, notes: element("div", "notes"), extra: element("div", "extra"), ...parts };
    this.places.set(id(key), place);
    return place;
  }

  // Its contents are made when it first opens, as a patch may have hundreds of entries.
  group(key, heading, contents, openAtFirst) {
    const details = element("details", "group", element("summary", "", ...heading));
    const open = () => {
      details.open = true;
      if (details.children.length === 1) details.append(...contents());
    };
    details.ontoggle = () => {
      this.opened.set(id(key), details.open);
      if (details.open) open();
      this.decorate();
    };
    if (this.opened.get(id(key)) ?? openAtFirst) queueMicrotask(open);
    return { details, open };
  }

  section(key, schema, place) {
    const first = schema["x-first"];
    const names = Object.keys(schema.properties).filter((name) => !("const" in schema.properties[name]));
    const shown = names.filter((name) => !first || first.includes(name) || this.valueAt([...key, name]) !== undefined);
    const lists = shown.filter((name) => schema.properties[name].items?.$ref);
    const made = (name) => this.property([...key, name], schema.properties[name]);
    const grid = (of) => element("div", "grid", ...of.map(made));
    const parts = [place.notes, grid(shown.filter((name) => !lists.includes(name)))];
    if (shown.length < names.length) {
      const rest = names.filter((name) => !shown.includes(name));
      const more = this.group([...key, "…"], ["More"], () => [grid(rest)]);
      more.details.classList.add("more");
      place.openMore = more.open;
      parts.push(more.details);
    }
    return [...parts, place.extra, ...lists.map(made)];
  }

  property(key, schema) {
    if (schema.items?.$ref) return this.list(key, schema);
    if (reference(schema)) return this.subsection(key, schema);
    const [input, ...beside] = control(schema, this.valueAt(key), (value) => this.edit(key, value), this.fail);
    const named = element("label", "", element("span", "", label(key.at(-1))), input);
    const box = element("div", `field ${input.type === "checkbox" ? "switch" : ""} ${schema["x-upload"] ? "wide" : ""}`);
    const { notes } = this.place(key, box, { input });
    box.append(element("div", "beside", named, ...beside), notes, element("small", "", schema.description));
    return box;
  }

  subsection(key, schema) {
    const name = label(key.at(-1));
    const its = this.schema.$defs[reference(schema)];
    const may = (type) => schema.anyOf?.some((each) => each.type === type);
    const contents = () => [
      ...(may("boolean") ? [this.onOff(key, name)] : []),
      ...this.section(key, its, place),
      ...(may("null") ? [button(`No ${name.toLowerCase()}`, () => this.reshape(key, null), "remove")] : []),
    ];
    const digest = element("span", "quiet");
    const { details, open } = this.group(key, [name, digest], contents, may("null") && this.valueAt(key));
    const place = this.place(key, details, { open, digest, schema: its });
    return details;
  }

  // Turning it on again brings back what it had.
  onOff(key, name) {
    let had = null;
    const box = checkbox(isOn(this.valueAt(key) ?? true), (on) => {
      if (!on) had = this.valueAt(key) ?? null;
      this.edit(key, on && had);
    });
    return element("div", "field switch", element("label", "", element("span", "", `Receive ${name}`), box));
  }

  list(key, schema) {
    const kind = reference(schema.items);
    const noun = kind.replace("Section", "");
    const items = this.valueAt(key) ?? schema.default ?? [];
    const box = element("div", "list", element("h2", "", label(key.at(-1))));
    box.append(this.place(key, box).notes);
    if (!Array.isArray(items)) return box;
    if (!this.valueAt(key)) this.implied.set(id(key), items);
    items.forEach((_, n) => {
      const its = [...key, n];
      const contents = () => [
        ...this.section(its, this.schema.$defs[kind], place),
        button(`Remove ${noun.toLowerCase()} ${n + 1}`, () => this.reshape(its, null), "remove"),
      ];
      const digest = element("span", "quiet");
      const { details, open } = this.group(its, [`${noun} ${n + 1}`, digest], contents, items.length <= FEW);
      const place = this.place(its, details, { open, digest, schema: this.schema.$defs[kind] });
      box.append(details);
    });
    const add = () => {
      this.opened.set(id([...key, items.length]), true);
      this.reshape([...key, items.length], {});
    };
    box.append(button(`Add ${noun.toLowerCase()}`, add));
    return box;
  }

  // The place of a key; or if that is folded away, of the nearest thing that holds it.
  nearest(key) {
    return this.places.get(id(key)) ?? this.nearest(key.slice(0, -1));
  }

  reveal(key) {
    key.forEach((_, n) => {
      const [parent, here] = [key.slice(0, n), key.slice(0, n + 1)];
      if (!this.places.has(id(here))) this.places.get(id(parent))?.openMore?.();
      this.places.get(id(here))?.open?.();
    });
    const { box, input } = this.nearest(key);
    for (let around = box.closest("details"); around; around = around.parentNode.closest("details")) around.open = true;
    this.decorate();
    box.scrollIntoView({ block: input ? "center" : "start" });
    input?.focus({ preventScroll: true });
  }

  // Each problem has a key, a tone and a message.
  show(problems) {
    const at = new Map();
    for (const problem of problems) at.set(this.nearest(problem.key), [...(at.get(this.nearest(problem.key)) ?? []), problem]);
    const errors = problems.filter(({ tone }) => tone === "error").map(({ key }) => `${id(key)}\n`);
    for (const [name, place] of this.places) {
      fill(place.notes, (at.get(place) ?? []).map(({ tone, message }) => element("p", `note ${tone}`, message)));
      const wrong = errors.some((key) => key.startsWith(`${name}\n`));
      place.box.classList.toggle("wrong", wrong);
      place.input?.setAttribute("aria-invalid", wrong);
      if (place.digest) place.digest.textContent = digestOf(this.valueAt(place.key), place.schema);
    }
  }

  extraAt(key) {
    return this.places.get(id(key))?.extra;
  }
}

// A few of a section's values, for its heading.
function digestOf(values, schema) {
  if (typeof values === "string") return isOn(values) ? "" : "off";
  const names = Object.keys(schema.properties).filter((name) => typeof values?.[name] === "string");
  const speaksForItself = (name) => schema["x-first"] && !/^(\d+|true|false)$/.test(values[name]);
  return names.map((name) => (speaksForItself(name) ? values[name] : `${name.replaceAll("_", " ")} ${values[name]}`)).join(" · ");
}
