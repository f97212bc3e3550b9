// Requests to the daemon, with the token that this browser remembers.

const STORED = "ledd-token";

let token = "";
try {
  token = localStorage.getItem(STORED) ?? "";
} catch {
  // A browser that stores nothing keeps it until the page is closed.
}

export class Refusal extends Error {
  // The status is 0 if nothing answered.
  constructor(status, reason) {
    super(reason.trim().replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase()));
    this.status = status;
  }
}

export const hasToken = () => token !== "";

// Another port is another origin to a browser, which would have to be paired again.
export const linkOnPort = (port) => Object.assign(new URL(location.href), { port, hash: `token=${encodeURIComponent(token)}` });

export function remember(given) {
  token = given;
  try {
    localStorage.setItem(STORED, token);
  } catch {
    // As above.
  }
}

export async function call(method, route, { body, headers = {}, as = token } = {}) {
  let answer;
  try {
    answer = await fetch(route, { method, body, headers: as ? { ...headers, Authorization: `Bearer ${as}` } : headers });
  } catch {
    throw new Refusal(0, "No answer came from ledd.");
  }
  if (answer.ok) return answer;
  if (answer.status === 401 && route !== "api/page/access") dispatchEvent(new Event("unpaired"));
  throw new Refusal(answer.status, await answer.text());
}

export const json = async (...request) => (await call(...request)).json();

// With its byte order mark, so that an undo puts back the very same bytes.
export async function readText(route) {
  const answer = await call("GET", route);
  const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(await answer.arrayBuffer());
  return { text, tag: answer.headers.get("ETag") };
}
