// The answer of any other analysis: a line, its key figures and one chart.

import { getAll } from "../api.js";
import { PALETTE, chart, ranking } from "../charts/chart.js";
import { facts, hint } from "../dom.js";
import { compact, figure, keyFigure, percent, words } from "../format.js";
import { listed, t } from "../language.js";
import { term } from "../names.js";
import { headline } from "./headline.js";
import { answer, columnsOf } from "./parts.js";
import { moneyOf, rowsOf, tablePath } from "./runs.js";

const RANKED = 8;

const allRows = (run, table) => (run.result.tables[table] ? getAll(tablePath(run, table)) : []);
const top = (run, table, sort) => rowsOf(run, table, { sort, limit: RANKED });
const scaled = (value) => (Math.abs(value) < 10_000 ? figure(value) : compact(value));

/** One line for each value of the column `by`. */
function lines(rows, by, x, y, nameOf = String) {
  return [...new Set(rows.map((row) => row[by]))].map((group, index) => ({
    mark: "line",
    name: nameOf(group),
    colour: PALETTE[index % PALETTE.length],
    dashed: index >= PALETTE.length,
    points: rows.filter((row) => row[by] === group).map((row) => ({ x: row[x], y: row[y] })),
  }));
}

async function sharesChart(run) {
  const series = lines(await allRows(run, "shares"), "state", "year", "share", (state) => term("states", state));
  return chart({ title: t("Share in each state"), x: { label: t("Years") }, y: { format: percent }, series });
}

const CHARTS = {
  async "inspection-interval"(run) {
    const rows = await allRows(run, "intervals");
    const best = rows.find((row) => row.interval_years === run.result.optimal_interval_years);
    // Far from the optimum the cost can be many times as high, which would flatten the part that matters.
    const near = rows.filter((row) => !best || row.total_cost <= 3 * best.total_cost);
    const points = (some, key) => some.map((row) => ({ x: row.interval_years, y: row[key] }));
    return chart({
      title: moneyOf(run).heading(t("Cost at each interval")),
      x: { label: t("Interval, in years"), whole: true },
      y: { format: scaled },
      series: [
        { mark: "line", name: words("life_cycle_cost"), colour: PALETTE[2], points: points(near, "life_cycle_cost") },
        { mark: "line", name: t("Cost of risk"), colour: PALETTE[4], points: points(near, "risk_cost") },
        { mark: "line", name: words("total_cost"), colour: PALETTE[0], points: points(near, "total_cost") },
        {
          mark: "dots",
          name: t("Optimum"),
          colour: PALETTE[1],
          radius: 6,
          points: points(best ? [best] : [], "total_cost"),
        },
      ],
    });
  },
  "deterioration-fit": sharesChart,
  "condition-forecast": sharesChart,
  async "repair-policy"(run) {
    const own = (name) => (run.result.terms.starter ? term("starter_names", name) : name);
    const nameOf = (name) => (name === "optimal" ? t("The best policy") : own(name));
    const [money, costs] = [moneyOf(run), run.result.policies.map((one) => [nameOf(one.name), one.life_cycle_cost])];
    const series = lines(await allRows(run, "by_year"), "policy", "year", "poor_share", nameOf);
    return columnsOf(
      ranking(money.heading(words("life_cycle_cost")), costs, money.short),
      chart({
        title: t("Share of bridges expected to be poor"),
        x: { label: t("Years") },
        y: { format: percent },
        series,
      }),
    );
  },
  async "maintenance-schedule"(run) {
    const nameOf = (plan) => ({ optimum: t("Optimum"), none: t("No inspection") })[plan] ?? plan;
    const series = lines(await allRows(run, "yearly"), "plan", "year", "damage_probability", nameOf);
    return chart({
      title: t("Chance of damage in each year"),
      x: { label: t("Years") },
      y: { format: percent },
      series,
    });
  },
  async fragility(run) {
    const series = lines(await allRows(run, "fragility"), "mode", "corroded_years", "mean");
    const dots = series.map((one) => ({ ...one, mark: "dots", name: null }));
    return chart({
      title: t("Mean shaking that causes failure"),
      x: { label: t("Years of corrosion") },
      series: [...series, ...dots],
    });
  },
  async "corrosion-life"(run) {
    const rows = (await top(run, "lives", "median_life_years")).map((row) => [
      `${row.member_id} · ${row.load}`,
      row.median_life_years,
    ]);
    return ranking(t("Shortest median lives, in years"), rows);
  },
  async "corrosion-limits"(run) {
    const rows = (await top(run, "limits", "limit_fraction")).map((row) => [
      `${row.member_id} · ${row.load}`,
      row.limit_fraction,
    ]);
    return ranking(t("Lowest limits, as shares of the thickness"), rows, percent);
  },
  async "fault-tree"(run) {
    return ranking(
      t("Most critical events"),
      (await top(run, "events", "-criticality")).map((row) => [row.event, row.criticality]),
    );
  },
  async "seismic-risk"(run) {
    const rows = (await top(run, "bridges", "-probability")).map((row) => [row.bridge_id, row.probability]);
    return ranking(t("Highest chances of damage"), rows, percent);
  },
  async "retrofit-priority"(run) {
    const rows = (await top(run, "ranking", "rank")).map((row) => [row.bridge_id, row.dlcc]);
    return ranking(moneyOf(run).heading(t("Saving in life-cycle cost")), rows);
  },
};

export async function otherAnswer(run) {
  const { job, result } = run;
  const line = headline(job.analysis, result.key_figures);
  const near = result.near_optimal_intervals_years?.filter((years) => years !== result.optimal_interval_years) ?? [];
  return [
    line && answer(t("{line}.", { line })),
    near.length > 0 &&
      hint(t("Intervals within 1% of its cost, in years: {years}.", { years: listed(near.map(String)) })),
    facts(Object.entries(result.key_figures).map(([name, value]) => [words(name), keyFigure(name, value)])),
    await CHARTS[job.analysis]?.(run),
  ];
}
