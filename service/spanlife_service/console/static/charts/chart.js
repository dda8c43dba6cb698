// A chart of lines, bands and bars, drawn in SVG at the width that it is given, so that its text is never scaled.

import { el, fill } from "../dom.js";
import { figure } from "../format.js";

export const PALETTE = ["#1c5a85", "#d9822b", "#2f8f6b", "#8a5fb0", "#b5484f", "#6b7785"];
export const PALE = "#9dbfd9";
export const GREY = "#6b7785";

const MARGIN = { top: 24, right: 14, bottom: 26 };

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== undefined) node.setAttribute(name, value);
  return fill(node, ...children);
}

/**
 * Each of `series` has a `mark` (line, dots, band, bars or levels), a `colour`, and `points` as `{x, y, from, label}`.
 * `from` is the other edge of a band or a bar. One with a `name` is in the legend.
 * An axis may have `format`, `domain` and `ticks`. `x.categories` makes x an index into them, and `x.rules` marks places.
 */
export function chart({ title, x = {}, y = {}, series, height = 230, note }) {
  const drawn = series.map((one) => ({ ...one, points: one.points.filter((point) => Number.isFinite(point.y)) }));
  const area = el("div", { class: "plot", style: `height: ${height}px` });
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width > 0) fill(area, plot(title, x, y, drawn, contentRect.width, height));
  }).observe(area);
  return el(
    "figure",
    {},
    el("figcaption", {}, title),
    area,
    x.label && el("p", { class: "axis-label" }, x.label),
    legend(drawn.filter(({ name, points }) => name && points.length)),
    note && el("p", { class: "hint" }, note),
  );
}

export function legend(entries) {
  const entry = ({ name, colour, mark = "dots", dashed }) =>
    el("li", {}, el("span", { class: `swatch ${mark}${dashed ? " dashed" : ""}`, style: `color: ${colour}` }), name);
  return entries.length > 1 && el("ul", { class: "legend" }, entries.map(entry));
}

function roundTicks(low, high, count, whole) {
  const rough = (high - low || 1) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max([1, 2, 5, 10].find((factor) => factor * power >= rough) * power, whole ? 1 : 0);
  const [first, last] = [Math.floor(low / step), Math.ceil(high / step - 1e-9)];
  return Array.from({ length: Math.max(last - first, 1) + 1 }, (_, index) => (first + index) * step);
}

const extent = (values) => values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);
const textWidth = (text) => [...text].reduce((sum, letter) => sum + (letter > "\u2e80" ? 12 : 7), 0);

function plot(title, x, y, series, width, height) {
  const points = series.flatMap((one) => one.points);
  const yFormat = y.format ?? figure;
  const heights = points.flatMap((point) => [point.y, point.from ?? point.y]);
  const yTicks = y.ticks ?? roundTicks(...extent([0, ...heights]), 5, heights.every(Number.isInteger));
  const [bottom, top] = y.domain ?? [yTicks[0], yTicks.at(-1)];
  const left = Math.min(width / 3, 10 + Math.max(...yTicks.map((tick) => textWidth(yFormat(tick)))));
  const [right, floor] = [width - MARGIN.right, height - MARGIN.bottom];

  const [first, last] = x.categories ? [-0.5, x.categories.length - 0.5] : (x.domain ?? extent(points.map((p) => p.x)));
  const xFormat = x.categories ? (index) => String(x.categories[index]) : (x.format ?? figure);
  const across = (value) => left + ((value - first) / (last - first || 1)) * (right - left);
  const up = (value) => floor - ((value - bottom) / (top - bottom)) * (floor - MARGIN.top);
  const slot = across(1) - across(0);
  const every = x.categories && Math.ceil((6 + Math.max(...x.categories.map((one) => textWidth(String(one))))) / slot);
  const xTicks = x.categories
    ? [...x.categories.keys()].filter((index) => index % every === 0)
    : roundTicks(first, last, (right - left) / 70, x.whole).filter((tick) => tick >= first && tick <= last);

  const text = (content, px, py, anchor, style) =>
    svg("text", { x: px, y: py, "text-anchor": anchor, class: style }, content);
  const tip = ({ name }, point) =>
    svg(
      "title",
      {},
      point.tip ?? [name, xFormat(point.x), yFormat(point.y - (point.from ?? 0))].filter(Boolean).join(" · "),
    );
  const path = (list, edge = "y") => list.map((point) => `${across(point.x)},${up(point[edge])}`).join(" ");
  const thickness = Math.min(slot * 0.7, 72);

  const marks = {
    line: ({ points: own, colour, dashed, width: weight = 2.25 }) =>
      svg("polyline", { points: path(own), stroke: colour, "stroke-width": weight, class: dashed && "dashed" }),
    band: ({ points: own, colour }) =>
      svg("polygon", { points: `${path(own)} ${path(own.toReversed(), "from")}`, fill: colour, opacity: 0.22 }),
    dots: (one) =>
      one.points.map((point) => [
        svg(
          "circle",
          { cx: across(point.x), cy: up(point.y), r: one.radius ?? 4.5, fill: one.colour },
          tip(one, point),
        ),
        point.label && text(point.label, across(point.x), up(point.y) - 9, "middle", "value"),
      ]),
    bars: (one) =>
      one.points.map((point) => {
        const [upper, lower] = extent([up(point.y), up(point.from ?? 0)]);
        const box = { x: across(point.x) - thickness / 2, y: upper, width: thickness, height: lower - upper };
        const fits = point.label && textWidth(point.label) <= (one.ink ? thickness : slot) + 2;
        const inside = fits && one.ink && lower - upper > 13;
        return [
          svg("rect", { ...box, fill: one.colour }, tip(one, point)),
          fits && !one.ink && text(point.label, across(point.x), upper - 5, "middle", "value"),
          inside && text(point.label, across(point.x), (upper + lower) / 2 + 4, "middle", `value ${one.ink}`),
        ];
      }),
    levels: (one) =>
      one.points.map((point) => {
        const ends = { x1: across(point.x - 0.46), x2: across(point.x + 0.46), y1: up(point.y), y2: up(point.y) };
        return svg("line", { ...ends, stroke: one.colour, "stroke-width": 2.5 }, tip(one, point));
      }),
  };
  return svg(
    "svg",
    { width, height, role: "img", "aria-label": title },
    y.zone && svg("rect", { class: "zone", x: left, width: right - left, y: up(y.zone), height: floor - up(y.zone) }),
    yTicks.map((tick) => [
      svg("line", { class: "grid-line", x1: left, x2: right, y1: up(tick), y2: up(tick) }),
      text(yFormat(tick), left - 6, up(tick) + 4, "end"),
    ]),
    xTicks.map((tick) => text(xFormat(tick), across(tick), height - 7, "middle")),
    (x.rules ?? []).map(({ at, label, side = "middle" }) => [
      svg("line", { class: "rule", x1: across(at), x2: across(at), y1: MARGIN.top - 6, y2: floor }),
      text(label, across(at), MARGIN.top - 10, side, "value"),
    ]),
    series.map((one) => marks[one.mark](one)),
  );
}

/** Bars that lie down, for a ranking whose names may be long. Each of `rows` is `[name, value]`. */
export function ranking(title, rows, format = figure) {
  const most = Math.max(...rows.map(([, value]) => Math.abs(value ?? 0))) || 1;
  const row = ([name, value]) => {
    const style = `width: ${(100 * Math.abs(value ?? 0)) / most}%; background: ${PALETTE[value < 0 ? 4 : 0]}`;
    return el("li", {}, el("span", {}, name), el("span", {}, el("i", { style })), el("strong", {}, format(value)));
  };
  return el("figure", {}, el("figcaption", {}, title), el("ul", { class: "ranking" }, rows.map(row)));
}
