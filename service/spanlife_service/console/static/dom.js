// Builds the page's elements. A string always becomes a text node, never markup.

import { listed, t, tn } from "./language.js";

export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (isShown(value)) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...children);
}

const isShown = (value) => value !== undefined && value !== null && value !== false;

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(isShown));
  return node;
}

/** Fills a node anew, and gives the focus back to the link or button that had it. */
export function redraw(node, ...children) {
  const identity = (control) => control.ariaLabel ?? control.textContent;
  const focused = node.contains(document.activeElement) && identity(document.activeElement);
  const controls = [...fill(node, ...children).querySelectorAll("a, button, [tabindex]")];
  controls.find((control) => identity(control) === focused)?.focus({ preventScroll: true });
}

export const link = (href, ...children) => el("a", { href }, ...children);
export const hint = (...children) => el("p", { class: "hint" }, ...children);
export const actions = (...children) => el("div", { class: "actions" }, ...children);
export const card = (title, ...children) => el("section", { class: "card" }, title && el("h2", {}, title), ...children);
export const notice = (tone, ...children) => el("div", { class: `notice ${tone}` }, ...children);
export const bullets = (items) =>
  el(
    "ul",
    {},
    items.map((item) => el("li", {}, item)),
  );
export const liveRegion = () => el("div", { role: "status" });

export function page(title, lead, ...children) {
  return el("div", {}, el("h1", { tabindex: -1 }, title), el("p", { class: "lead" }, lead), ...children);
}

/** `above` are links to the pages that it lies under, and `buttons` stand beside the title. */
export function titledPage({ above = [], title, lead, buttons = [] }, ...children) {
  const trail = above.filter(Boolean).map((one) => el("li", {}, one));
  const words = el("div", {}, el("h1", { tabindex: -1 }, title), el("p", { class: "lead" }, lead));
  return el(
    "div",
    {},
    trail.length > 0 && el("nav", { class: "trail", "aria-label": t("You are here") }, el("ol", {}, trail)),
    el("div", { class: "title" }, words, buttons.length > 0 && actions(buttons)),
    ...children,
  );
}

/** The service's messages set the names of fields in backticks. */
export const prose = (text) => text.split("`").map((part, index) => (index % 2 ? el("code", {}, part) : part));

export const failure = (error) => notice("error", prose(error.message));

const SEVERITIES = { action: t("Action needed"), caution: t("Caution"), note: t("Note") };

/** Those that need action are shown, and the rest folded. What release 0.1 stored has no severity. */
export function warnings(notices) {
  const [action, caution, note] = Object.entries(SEVERITIES).map(([level, label]) =>
    notices
      .filter(({ severity = "caution" }) => severity === level)
      .map(({ message }) => el("span", { class: `severity-${level}` }, el("strong", {}, `${label}: `), prose(message))),
  );
  const counts = [
    caution.length > 0 && tn(caution.length, "{count} caution", "{count} cautions"),
    note.length > 0 && tn(note.length, "{count} note", "{count} notes"),
  ].filter(Boolean);
  const folded =
    counts.length > 0 && el("details", {}, el("summary", {}, listed(counts)), bullets([...caution, ...note]));
  const tone = action.length + caution.length > 0 ? "warning" : "info";
  return (
    notices.length > 0 &&
    notice(`${tone} warnings`, el("h2", {}, t("Warnings")), action.length > 0 && bullets(action), folded)
  );
}

/** Pairs of a name and a value. One with no value is left out. */
export function facts(pairs) {
  const fact = ([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value));
  return el("dl", { class: "facts" }, pairs.filter(([, value]) => isShown(value)).map(fact));
}

/** A wide table scrolls by itself, so it must take the keyboard's focus. */
export function table(label, headings, rows) {
  const style = headings.map((_, column) => rows.some((row) => typeof row[column] === "number") && "number");
  const head = el(
    "tr",
    {},
    headings.map((text, column) => el("th", { scope: "col", class: style[column] }, text)),
  );
  const body = rows.map((row) =>
    el(
      "tr",
      {},
      row.map((cell, column) => el("td", { class: style[column] }, cell)),
    ),
  );
  const grid = el("table", {}, el("thead", {}, head), el("tbody", {}, body));
  return el("div", { class: "scrolls", role: "region", "aria-label": label, tabindex: 0 }, grid);
}

/** Runs `work` once at a time, and shows its failure in `status`. Disabling the control would lose the focus. */
export async function whileBusy(control, status, work) {
  if (control.hasAttribute("aria-disabled")) return;
  control.setAttribute("aria-disabled", "true");
  fill(status);
  try {
    await work();
  } catch (error) {
    fill(status, failure(error));
  } finally {
    control.removeAttribute("aria-disabled");
  }
}

export const button = (label, click, attributes) => el("button", { type: "button", click, ...attributes }, label);

export function taskButton(label, status, work, attributes) {
  return button(label, (event) => whileBusy(event.currentTarget, status, work), attributes);
}
