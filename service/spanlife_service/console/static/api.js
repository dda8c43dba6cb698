// Calls to the service. Paths are relative to the page.

import { currentKey, replaceKey } from "./keys.js";
import { language, t } from "./language.js";

/** `status` is 0 when nothing answered. `faults` are a problem document's `errors`. */
export class ServiceError extends Error {
  constructor(message, status, faults = []) {
    super(message);
    Object.assign(this, { status, faults });
  }
}

/** A tag for templates, as in url`v1/datasets/${name}`: a name in any script stays one segment of the path. */
export const url = (parts, ...names) => String.raw({ raw: parts }, ...names.map(encodeURIComponent));

export async function call(path, options = {}) {
  const key = currentKey();
  const headers = { "Accept-Language": language, ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const reply = await fetch(path, { ...options, headers, cache: "no-store" }).catch(() => {
    throw new ServiceError(t("The service did not answer. Check that it is running, and try again."), 0);
  });
  if (reply.ok) return reply;
  if (reply.status === 401) {
    if (await replaceKey(key)) return call(path, options);
    throw new ServiceError(t("This needs a key. Try again to enter one."), 401);
  }
  const problem = await reply.json().catch(() => ({}));
  const message = problem.detail ?? t("The service answered {status}.", { status: reply.status });
  throw new ServiceError(message, reply.status, problem.errors);
}

export const get = async (path) => (await call(path)).json();
export const remove = (path) => call(path, { method: "DELETE" });

export async function send(method, path, value) {
  const headers = { "Content-Type": "application/json" };
  return (await call(path, { method, headers, body: JSON.stringify(value) })).json();
}

export function withQuery(path, values) {
  const pairs = Object.entries(values).flatMap(([name, value]) => [value ?? []].flat().map((one) => [name, one]));
  return `${path}?${new URLSearchParams(pairs)}`;
}

export async function getAll(path, query = {}) {
  const items = [];
  let cursor;
  do {
    const page = await get(withQuery(path, { ...query, limit: 1000, cursor }));
    items.push(...page.items);
    cursor = page.next_cursor;
  } while (cursor);
  return items;
}

export const submit = (analysis, request) => send("POST", `v1/analyses/${analysis}`, request);

/** Resolves to whether the upload made a new version. */
export async function upload(name, file, query, append) {
  const path = withQuery(url`v1/datasets/${name}` + (append ? "/rows" : ""), query);
  return (await call(path, { method: append ? "POST" : "PUT", body: file })).status === 201;
}
