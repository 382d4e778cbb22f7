// Requests from the workbench.
const stage = document.getElementById("stage");

/** The server understood and said no: sending the same again would not help. */
export class Refused extends Error {}
export class SignedOut extends Error {}

// crypto.randomUUID is missing from pages served over plain HTTP.
export const newKey = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");

export const page = newKey();
export const address = (path) => `${stage.dataset.base}${path}/`;

function encode(fields) {
  const pairs = Object.entries(fields).flatMap(([name, value]) => [value].flat().map((each) => [name, each]));
  return new URLSearchParams(pairs);
}

async function request(url, options) {
  const headers = { "X-Requested-With": "fetch" };
  const response = await fetch(url, { headers, signal: AbortSignal.timeout(30_000), ...options });
  if (response.ok) return response;
  if (response.status === 401 || response.status === 403) throw new SignedOut();
  if (response.status === 422) throw new Refused(await response.text());
  throw new Error(`The server answered with error ${response.status}.`);
}

export const get = (path, fields) => request(`${address(path)}?${encode(fields)}`);

export function post(path, fields = {}, options = {}) {
  // Read for each request, since signing in again in another tab replaces the token.
  const csrfmiddlewaretoken = document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";
  return request(address(path), { method: "POST", body: encode({ ...fields, page, csrfmiddlewaretoken }), ...options });
}

export async function fragment(response) {
  const template = document.createElement("template");
  template.innerHTML = await response.text();
  return document.importNode(template.content, true);
}
