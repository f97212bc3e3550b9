// Status, Test, Shows and Settings. The fragment names the tab, so the back button works.

const links = [...document.querySelectorAll("nav a")];

export let tab;

export function showTab() {
  const chosen = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) link.setAttribute("aria-current", link === chosen);
  if (tab === chosen.hash.slice(1)) return;
  tab = document.body.dataset.tab = chosen.hash.slice(1);
  scrollTo(0, 0);
  dispatchEvent(new Event("tab"));
}

export function goTo(name) {
  location.hash = name;
  showTab();
}
