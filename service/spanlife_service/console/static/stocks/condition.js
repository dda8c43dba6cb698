// A stock's good, fair and poor shares, now and over the years.

import { chart, legend } from "../charts/chart.js";
import { el, hint, notice, table } from "../dom.js";
import { figure, percent } from "../format.js";
import { t } from "../language.js";
import { CONDITIONS, columnsOf, conditionOf } from "../results/parts.js";

/** `measure` is `share` or `deck_area_share`. */
export function conditionBar(shares, measure) {
  const said = shares.map((row) => `${CONDITIONS.get(row.condition).name} ${percent(row[measure])}`).join(", ");
  const part = (row) =>
    el("span", { style: `flex: ${row[measure]}; background: ${CONDITIONS.get(row.condition).colour}` });
  return el(
    "div",
    { class: "shares", role: "img", "aria-label": said },
    shares.filter((row) => row[measure] > 0).map(part),
  );
}

export function conditionLegend(shares, measure = "share") {
  return legend(
    shares.map((row) => {
      const { name, colour } = CONDITIONS.get(row.condition);
      return { name: `${name} ${percent(row[measure])}`, colour };
    }),
  );
}

export function conditionOverview({ condition, earlier_condition: earlier = [] }) {
  const hasAreas = condition[0].deck_area_share !== null;
  const bar = (title, measure) =>
    el(
      "figure",
      {},
      el("figcaption", {}, title),
      conditionBar(condition, measure),
      conditionLegend(condition, measure),
    );
  const headings = [t("Condition"), t("Bridges"), hasAreas && t("Deck area (m²)")].filter(Boolean);
  const rows = condition.map((row) => [
    conditionOf(row),
    figure(row.assets),
    ...(hasAreas ? [figure(Math.round(row.deck_area_m2))] : []),
  ]);
  const figures = table(t("Condition"), headings, rows);
  figures.classList.add("figures");
  const now = el(
    "div",
    {},
    bar(t("By count"), "share"),
    hasAreas && bar(t("By deck area"), "deck_area_share"),
    figures,
  );
  return columnsOf(now, earlier.length ? trendChart([...earlier, { year: t("Latest"), condition }]) : noTrend());
}

const noTrend = () =>
  el(
    "figure",
    {},
    el("figcaption", {}, t("Trend, by count")),
    hint(t("A trend needs two rounds of inspections. Add an earlier or a later file, and plan again.")),
  );

function trendChart(years) {
  const reached = years.map(() => 0);
  const series = [...CONDITIONS].reverse().map(([condition, kind]) => {
    const points = years.map((year, x) => {
      const { share } = year.condition.find((row) => row.condition === condition);
      return { x, from: reached[x], y: (reached[x] += share), label: percent(share) };
    });
    return { mark: "bars", ...kind, points };
  });
  return chart({
    title: t("Trend, by count"),
    height: 300,
    x: { categories: years.map(({ year }) => year) },
    y: { format: percent, ticks: [0, 0.25, 0.5, 0.75, 1] },
    series: series.reverse(),
    note: t("Each year shows the ratings known at its end. Years with few inspections are left out."),
  });
}

/** `dataset` is the latest version. */
export function staleNotice(run, dataset) {
  if (!dataset || run.stock.version === dataset.version) return null;
  const versions = { used: run.stock.version, latest: dataset.version };
  return notice(
    "warning",
    t("The data have changed since this run. It used version {used}, and the latest is {latest}.", versions),
  );
}
