// Elements are built, never parsed, so a name from the network cannot become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export const pill = (tone, text) => element("span", `pill ${tone}`, text);

// Leaves alone what has not changed, so that a selection or a screen reader is not disturbed.
export function fill(parent, children) {
  children.forEach((child, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

export function button(text, onclick, className = "") {
  return Object.assign(element("button", className, text), { type: "button", onclick });
}

// Only for our own words: what stands between backticks is set as code.
export const withCode = (text) => text.split("`").map((part, n) => (n % 2 ? element("code", "", part) : part));

export function saveAs(name, blob) {
  const link = Object.assign(element("a", ""), { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export const span = (first, last) => (first === last ? `${first}` : `${first}–${last}`);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
