// The pieces that the pages of stocks, plans, programmes and bridges share.

import { GREY } from "../charts/chart.js";
import { el, hint, link } from "../dom.js";
import { day, figure } from "../format.js";
import { t } from "../language.js";
import { term } from "../names.js";
import { bridgeAddress } from "./runs.js";

/** From best to worst, which is also the order of drawing. `ink` is the text that can be read on `colour`. */
export const CONDITIONS = new Map([
  ["good", { name: t("Good"), colour: "#2a8564", ink: "light" }],
  ["fair", { name: t("Fair"), colour: "#e6b23a", ink: "dark" }],
  ["poor", { name: t("Poor"), colour: "#c23b2a", ink: "light" }],
]);

export const STATUSES = new Map(
  Object.entries({
    ok: "#7fa8c9",
    overdue: "#7a4fa3",
    over_risk_limit: "#e08a1e",
    risk_unknown: GREY,
    at_limit: "#c23b2a",
  }).map(([status, colour]) => [status, { name: capital(term("statuses", status)), colour }]),
);

export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export const badge = (kind) =>
  kind &&
  el("span", { class: "badge" }, el("span", { class: "swatch dots", style: `color: ${kind.colour}` }), kind.name);

export const conditionOf = (row) => badge(CONDITIONS.get(row.condition));

/** A figure that stands out. With `act` it is a button. */
export function tile(label, value, { tone, act } = {}) {
  const parts = [el("strong", {}, typeof value === "number" ? figure(value) : value), el("span", {}, label)];
  return el(act ? "button" : "div", { class: `tile ${tone ?? ""}`, type: act && "button", click: act }, parts);
}

export const tiles = (...children) => el("div", { class: "tiles" }, ...children);
export const columnsOf = (...children) => el("div", { class: "columns" }, ...children);
export const answer = (...children) => el("p", { class: "answer" }, ...children);
export const linkButton = (href, label, isPrimary) =>
  el("a", { href, class: isPrimary ? "button primary" : "button" }, label);

export const bridgeColumn = (run) => ({
  key: "asset_id",
  heading: t("Bridge"),
  cell: (row) => [
    link(bridgeAddress(run, row.asset_id), row.name ?? row.asset_id),
    hint(
      [row.name && row.asset_id, row.place, row.closed && term("traffic_statuses", "closed")]
        .filter(Boolean)
        .join(" · "),
    ),
  ],
});

/** A stock that is rated as whole bridges has no part to name. */
export function ratingOf({ rating, governing_component: component }) {
  if (rating === null) return null;
  return [rating, component !== "bridge" && hint(term("components", component))];
}

export const dateColumn = (key, heading) => ({
  key,
  heading,
  cell: (row) => row[key] && el("span", { class: "unbroken" }, day(row[key])),
});

export const numberColumn = (key, heading, format = figure) => ({
  key,
  heading,
  number: true,
  cell: (row) => (row[key] === null ? null : format(row[key])),
});

/** A filter with one option for each `[value, text]`. */
export const filterBy = (key, label, pairs) => ({
  key,
  label,
  options: pairs.map(([value, text]) => [String(value), text, { filter: `${key}:${value}` }]),
});
