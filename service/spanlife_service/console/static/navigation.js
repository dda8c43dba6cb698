// Moves between views. The address after # names the view, so Back, reload and bookmarks work.

import { actions, button, failure, fill, hint, notice, page } from "./dom.js";
import { t } from "./language.js";

const main = document.getElementById("main");
let routes, loadMoreRoutes, leaving, message;

/**
 * A route is a pattern such as "jobs/:id", and its view is `async (given, signal) => element`.
 * `given` holds the pattern's names and the address's query, decoded. `signal` aborts on leaving.
 * `loadMore()` gives further routes. It is called when none of the first fits, so a result does not wait for the forms.
 */
export function startNavigation(viewsByPattern, loadMore) {
  [routes, loadMoreRoutes] = [viewsByPattern, loadMore];
  addEventListener("hashchange", () => show());
  show(false);
}

/** `outcome` is shown once, above the next view's heading. */
export function go(hash, outcome) {
  message = outcome;
  if (location.hash === hash) show();
  else location.hash = hash;
}

export const refresh = () => show();

/** Puts a view's own state in the address's query, without a step in the history. */
export function keepInAddress(state) {
  const query = new URLSearchParams(Object.entries(state).filter(([, value]) => value));
  history.replaceState(null, "", `${location.hash.split("?")[0]}?${query}`);
}

/** Resolves once the node is on the page and has a size. */
export function whenShown(node) {
  return new Promise((resolve) => {
    const watcher = new ResizeObserver(([{ contentRect }]) => contentRect.width > 0 && resolve(watcher.disconnect()));
    watcher.observe(node);
  });
}

async function show(moveFocus = true) {
  leaving?.abort();
  const { signal } = (leaving = new AbortController());
  const [, path, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/);
  const [section] = path.split("/");
  for (const tab of document.querySelectorAll("header nav a")) {
    tab.ariaCurrent = tab.hash === `#/${section}` || tab.dataset.also === section ? "page" : null;
  }
  fill(main, hint(t("Loading…")));
  scrollTo(0, 0);
  const view = await build(path, query, signal);
  if (signal.aborted) return;
  const heading = fill(main, view).querySelector("h1");
  document.title = `${heading.textContent} · Spanlife`;
  if (message) announce(heading, notice("info", message), signal);
  else if (moveFocus) heading.focus({ preventScroll: true });
  message = null;
}

function announce(heading, outcome, signal) {
  heading.before(outcome);
  outcome.tabIndex = -1;
  outcome.focus();
  signal.addEventListener("abort", () => outcome.remove());
}

async function build(path, query, signal) {
  const segments = path.split("/");
  const fits = (part, index) => (part.startsWith(":") ? segments[index] !== "" : part === segments[index]);
  const find = (views) =>
    Object.entries(views)
      .map(([pattern, view]) => [pattern.split("/"), view])
      .find(([parts]) => parts.length === segments.length && parts.every(fits));
  try {
    const [pattern, view] = find(routes) ?? find(await loadMoreRoutes()) ?? [];
    if (!view) return page(t("There is no such page"), t("Choose one from the menu."));
    const given = Object.fromEntries(new URLSearchParams(query));
    for (const [index, part] of pattern.entries()) {
      if (part.startsWith(":")) given[part.slice(1)] = decodeURIComponent(segments[index]);
    }
    return await view(given, signal);
  } catch (error) {
    const again = button(t("Try again"), () => show());
    return page(t("This page could not be shown"), null, failure(error), actions(again));
  }
}

/** Calls `refresh` every few seconds until the view is left. A failure is shown in `status` while it lasts. */
export async function keepFresh(signal, status, refresh) {
  for (await pause(2); !signal.aborted; await pause(2)) {
    try {
      if (!document.hidden) await refresh();
      fill(status);
    } catch (error) {
      if (!status.hasChildNodes()) fill(status, failure(error));
      if (error.status === 401) return;
    }
  }
}

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));
