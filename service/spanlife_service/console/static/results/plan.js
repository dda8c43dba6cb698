// An inspection plan: the workload, what needs attention, and every bridge.

import { PALE, PALETTE, chart } from "../charts/chart.js";
import { hint } from "../dom.js";
import { day, figure, percent, roughly, words } from "../format.js";
import { sentences, t, tn } from "../language.js";
import { term } from "../names.js";
import {
  CONDITIONS,
  STATUSES,
  answer,
  badge,
  bridgeColumn,
  capital,
  columnsOf,
  conditionOf,
  dateColumn,
  filterBy,
  numberColumn,
  ratingOf,
  tile,
  tiles,
} from "./parts.js";

const FLAGS = ["at_limit", "risk_unknown", "over_risk_limit", "overdue"];

export const months = (count) => tn(count, "{count} month", "{count} months");
export const statusesOf = (row) =>
  (row.status === "ok" ? ["ok"] : FLAGS.filter((flag) => row[flag])).map((flag) => badge(STATUSES.get(flag)));

export function planSentence({ result: { summary, provenance } }) {
  return tn(
    summary.assets,
    "As of {date}, the plan for {count} bridge takes {yearly} inspections a year.",
    "As of {date}, the plan for {count} bridges takes {yearly} inspections a year.",
    { date: day(provenance.as_of), yearly: roughly(summary.inspections_per_year) },
  );
}

/** `reveal(state)` shows some of the explorer's rows. */
export function planTiles(run, reveal) {
  const { summary } = run.result;
  const flagged = (flag, tone) =>
    tile(
      flag === "at_limit" && isLimitPoor(run) ? t("Found poor") : words(flag),
      summary[flag],
      summary[flag] ? { tone, act: reveal && (() => reveal({ table: "assets", status: flag })) } : {},
    );
  return tiles(
    flagged("at_limit", "bad"),
    summary.over_risk_limit !== null && flagged("over_risk_limit", "warn"),
    flagged("overdue", "warn"),
    summary.risk_unknown > 0 && flagged("risk_unknown", "warn"),
    summary.unplanned > 0 &&
      tile(words("unplanned"), summary.unplanned, {
        tone: "bad",
        act: reveal && (() => reveal({ table: "unplanned" })),
      }),
  );
}

export function planAnswer(run, reveal) {
  const { summary, capacity, calendar, comparisons } = run.result;
  const present = comparisons.find(({ policy }) => policy === "present");
  return [
    answer(
      planSentence(run),
      capacity?.feasible === false && [" ", t("That is over the capacity: the caps allow no fewer.")],
    ),
    present && hint(comparison(summary, present, isLimitPoor(run))),
    planTiles(run, reveal),
    hint(limitMeaning(run)),
    summary.assets > 0 &&
      columnsOf(workloadChart(calendar?.years ?? summary.workload), intervalsChart(summary.by_interval)),
  ];
}

const limitsOf = ({ result }) => [...new Set(result.components.map((component) => component.limit_state))];

/** Both regulations make it so, unless the request names another limit. */
const isLimitPoor = (run) =>
  limitsOf(run).every((state) => state === (run.request.regulation?.name === "japan" ? "III" : "poor"));

function limitMeaning(run) {
  const { max_probability: limit } = run.request.objective;
  const states = limitsOf(run)
    .map((state) => term("states", state))
    .join(" / ");
  return sentences(
    t("The limit state is the condition that must not go unnoticed: here, {states} or worse.", { states }),
    typeof limit === "number" &&
      t(
        "A bridge is over the risk limit if its chance of reaching that may pass {share} even at the shortest interval.",
        { share: percent(limit) },
      ),
  );
}

function comparison(plan, present, isPoor) {
  function against(key, more, less, same) {
    const change = present[key] > 0 ? Math.round(100 * (plan[key] / present[key] - 1)) : 0;
    return change === 0 ? same : (change > 0 ? more : less)({ share: percent(Math.abs(change) / 100) });
  }
  const inspections = against(
    "inspections_per_year",
    (by) => t("{share} more inspections", by),
    (by) => t("{share} fewer inspections", by),
    t("about as many inspections"),
  );
  const time = against(
    "unnoticed_years_per_year",
    (by) => t("{share} more time", by),
    (by) => t("{share} less time", by),
    t("about as much time"),
  );
  return isPoor
    ? t(
        "Compared with the present intervals, it takes {inspections}, and bridges spend {time} in poor condition before anyone knows.",
        { inspections, time },
      )
    : t(
        "Compared with the present intervals, it takes {inspections}, and bridges spend {time} at the limit state before anyone knows.",
        { inspections, time },
      );
}

const counts = (rows, key) => rows.map((row, x) => ({ x, y: row[key], label: figure(row[key]) }));

function workloadChart(years) {
  const late = years.map((year, x) => ({ x, y: year.inspections, from: year.inspections - (year.catching_up ?? 0) }));
  return chart({
    title: t("Inspections in each year"),
    x: { categories: years.map(({ year }) => year) },
    series: [
      { mark: "bars", name: t("Inspections"), colour: PALETTE[0], points: counts(years, "inspections") },
      {
        mark: "bars",
        name: t("Of those, past their due date"),
        colour: PALETTE[1],
        points: late.filter(({ y, from }) => y > from),
      },
    ],
  });
}

function intervalsChart(intervals) {
  return chart({
    title: t("Bridges at each interval"),
    x: { categories: intervals.map((row) => row.interval_months), label: t("Interval, in months") },
    series: [{ mark: "bars", colour: PALE, points: counts(intervals, "assets") }],
  });
}

function monthsLater(date, count) {
  const later = new Date(date);
  later.setUTCMonth(later.getUTCMonth() + count);
  return later.toISOString().slice(0, 10);
}

export function planViews(run) {
  const { summary, provenance } = run.result;
  const status = filterBy("status", t("Status"), [["ok", STATUSES.get("ok").name]]);
  status.options.unshift(
    ...FLAGS.filter((flag) => summary[flag]).map((flag) => [flag, STATUSES.get(flag).name, { filter: `${flag}:true` }]),
  );
  const dueBy = [3, 6, 12, 24].map((count) => monthsLater(provenance.as_of, count));
  const assets = {
    table: "assets",
    name: t("Planned"),
    sort: "urgency_rank",
    columns: [
      bridgeColumn(run),
      numberColumn("urgency_rank", t("Urgency")),
      { key: "condition", heading: t("Condition"), cell: conditionOf },
      { key: "rating", heading: t("Rating"), cell: ratingOf },
      numberColumn(
        "probability_now",
        isLimitPoor(run) ? t("Chance it is poor now") : t("Chance it is at the limit now"),
        percent,
      ),
      numberColumn("interval_months", t("Interval"), months),
      dateColumn("due_date", t("Due")),
      { key: "status", heading: t("Status"), cell: statusesOf },
    ],
    filters: [
      filterBy(
        "condition",
        t("Condition"),
        [...CONDITIONS].map(([value, { name }]) => [value, name]),
      ),
      status,
      filterBy(
        "interval_months",
        t("Interval"),
        summary.by_interval.map((row) => [row.interval_months, months(row.interval_months)]),
      ),
      {
        key: "due_date",
        label: t("Due by"),
        options: dueBy.map((date) => [date, day(date), { max: `due_date:${date}` }]),
      },
    ],
    colours: [
      { key: "condition", label: t("Condition"), kinds: CONDITIONS },
      { key: "status", label: t("Status"), kinds: STATUSES },
    ],
  };
  const listed = [bridgeColumn(run), dateColumn("last_inspection", t("Last inspection"))];
  const why = { key: "reason", heading: t("Why"), cell: (row) => unplannedReason(row) };
  return [
    assets,
    {
      table: "unplanned",
      name: words("unplanned"),
      about: t("These bridges still need inspecting, and are in no total."),
      columns: [...listed, why],
    },
    { table: "retired", name: t("Retired"), columns: listed },
  ];
}

export function unplannedReason({ reason, column }) {
  const text = capital(term("unplanned", reason));
  return column ? t("{text} ({unit})", { text, unit: column }) : text;
}
