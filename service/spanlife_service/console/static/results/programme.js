// A repair programme: the money, the condition that it buys, and the projects.

import { GREY, PALETTE, chart } from "../charts/chart.js";
import { card, hint, table } from "../dom.js";
import { figure, percent, words } from "../format.js";
import { sentences, t, tn } from "../language.js";
import { term } from "../names.js";
import { answer, bridgeColumn, capital, columnsOf, filterBy, numberColumn, ratingOf, tile, tiles } from "./parts.js";
import { moneyOf } from "./runs.js";

/** The owner's own names for treatments are kept. */
export const treatmentName = ({ result }, name) => (result.terms.starter ? capital(term("starter_names", name)) : name);

/** A programme's year goes by the calendar year in which it starts. */
export const yearName = ({ result }, year) => result.years[year - 1].starts.slice(0, 4);

const atEnd = ({ condition }, programme) => condition.findLast((row) => row.programme === programme).poor_share;

export function programmeSentence(run) {
  const { summary, cost, years } = run.result;
  const values = {
    cost: moneyOf(run).said(cost),
    years: tn(years.length, "{count} year", "{count} years"),
    poor: percent(atEnd(run.result, "programme")),
    idle: percent(atEnd(run.result, "no_work")),
  };
  return tn(
    summary.projects,
    "{count} project costs {cost} over {years}, and leaves {poor} of the bridges poor, against {idle} with no work.",
    "{count} projects cost {cost} over {years}, and leave {poor} of the bridges poor, against {idle} with no work.",
    values,
  );
}

export function programmeTiles({ result: { summary, deadlines } }, reveal) {
  const rows = (table, count, tone) => (count ? { tone, act: reveal && (() => reveal({ table })) } : {});
  const missed = deadlines && deadlines.due - deadlines.met;
  return tiles(
    tile(words("projects"), summary.projects, rows("projects", summary.projects)),
    tile(t("Poor when last rated"), summary.poor),
    tile(words("poor_left_out"), summary.poor_left_out, rows("left_out", summary.poor_left_out, "bad")),
    deadlines && tile(words("deadlines_missed"), missed, rows("missed_deadlines", missed, "bad")),
    summary.unplanned > 0 && tile(words("unplanned"), summary.unplanned, rows("unplanned", 1, "bad")),
  );
}

export function programmeAnswer(run, reveal) {
  const { target, deadlines, terms } = run.result;
  const money = moneyOf(run);
  const needs = (outcome) => ({ budget: money.said(outcome.budget_per_year) });
  const remarks = [
    terms.starter && t("The costs of the treatments are assumed, not your own."),
    target && (target.met ? t("The target is met.") : t("The target is not met.")),
    target?.budget_per_year > 0 && t("The target takes {budget} a year.", needs(target)),
    deadlines?.budget_per_year > 0 && t("Every deadline that money can meet takes {budget} a year.", needs(deadlines)),
  ].filter(Boolean);
  return [
    answer(programmeSentence(run)),
    remarks.length > 0 && hint(sentences(...remarks)),
    programmeTiles(run, reveal),
    columnsOf(spendingChart(run, money), conditionChart(run)),
  ];
}

function spendingChart(run, money) {
  const { years } = run.result;
  const points = (key) => years.map((year, x) => ({ x, y: year[key] }));
  return chart({
    title: money.heading(t("Spending against the budget")),
    x: { categories: years.map(({ year }) => yearName(run, year)) },
    y: { format: money.short },
    series: [
      { mark: "bars", name: t("Spent"), colour: PALETTE[0], points: points("cost") },
      { mark: "levels", name: t("Budget"), colour: PALETTE[1], points: points("budget") },
    ],
  });
}

function conditionChart(run) {
  const start = Number(yearName(run, 1));
  const { gain } = run.result.comparisons.find(({ programme }) => programme === "worst_first");
  const line = (programme, name, colour, dashed) => {
    const rows = run.result.condition.filter((row) => row.programme === programme);
    return {
      mark: "line",
      name,
      colour,
      dashed,
      points: rows.map((row) => ({ x: start + row.year, y: row.poor_share })),
    };
  };
  return chart({
    title: t("Share of bridges expected to be poor"),
    x: { format: String, whole: true },
    y: { format: percent },
    series: [
      line("no_work", t("No work"), GREY, true),
      line("worst_first", t("Worst first, with the same budget"), PALETTE[1]),
      line("programme", t("This programme"), PALETTE[0]),
    ],
    note:
      gain > 0.001 &&
      t(
        "This programme gives {gain} more benefit than worst first. Benefit also counts a bridge's size, and the years after the programme.",
        { gain: percent(gain) },
      ),
  });
}

/** `offer` runs the programme again with other budgets, where it has none to compare. */
export function budgetsCard(run, offer) {
  const { budget_curve: curve, years } = run.result;
  const money = moneyOf(run);
  const title = t("What another budget would buy");
  if (curve.length < 2) return offer && card(title, hint(t("This run has only its own budget.")), offer);
  const idle = run.result.condition.findLast((row) => row.programme === "no_work");
  const rows = curve[0].budget_per_year > 0 ? [{ ...idle, budget_per_year: 0, projects: 0 }, ...curve] : curve;
  const points = (some) => some.map((row) => ({ x: row.budget_per_year, y: row.poor_share }));
  const drawing = chart({
    title: tn(years.length, "Share of bridges poor after {count} year", "Share of bridges poor after {count} years"),
    x: { format: money.short, label: money.heading(t("Budget a year")) },
    y: { format: percent },
    series: [
      { mark: "line", colour: PALETTE[0], points: points(rows) },
      { mark: "dots", name: t("Other budgets"), colour: PALETTE[0], points: points(rows.filter((row) => !row.is_own)) },
      {
        mark: "dots",
        name: t("This programme"),
        colour: PALETTE[1],
        radius: 6,
        points: points(rows.filter((row) => row.is_own)),
      },
    ],
  });
  const headings = [
    money.heading(t("Budget a year")),
    words("projects"),
    t("Poor, by count"),
    t("Poor, by deck area"),
    money.heading(t("Backlog")),
  ];
  const cells = (row) => [
    money.short(row.budget_per_year),
    figure(row.projects),
    percent(row.poor_share),
    percent(row.poor_deck_area_share),
    money.short(row.backlog),
  ];
  const figures = table(title, headings, rows.map(cells));
  figures.classList.add("figures");
  figures.querySelectorAll("tbody tr")[rows.findIndex((row) => row.is_own)]?.classList.add("own");
  return card(title, columnsOf(drawing, figures));
}

/** `decide(row, project)` gives the buttons that pin or bar a project. */
export function programmeViews(run, decide) {
  const { terms, years } = run.result;
  const money = moneyOf(run);
  const treatments = terms.treatments.map(({ name }) => [name, treatmentName(run, name)]);
  const kinds = new Map(
    treatments.map(([value, name], index) => [value, { name, colour: PALETTE[index % PALETTE.length] }]),
  );
  const rating = { key: "rating", heading: t("Rating"), cell: ratingOf };
  const why = { key: "reason", heading: t("Why"), cell: (row) => term("repair_reasons", row.reason) };
  const year = (key, heading) => ({ key, heading, cell: (row) => row[key] && yearName(run, row[key]) });
  const treatment = (key, heading) => ({ key, heading, cell: (row) => row[key] && treatmentName(run, row[key]) });
  const cost = (key) => numberColumn(key, money.heading(t("Cost")));
  const decision = (prefix) => ({
    heading: t("Pin or bar"),
    cell: (row) => decide(row, { treatment: row[`${prefix}treatment`], year: row[`${prefix}year`], isChosen: !prefix }),
  });
  const leftOut = (table, name, ...more) => ({
    table,
    name,
    columns: [
      bridgeColumn(run),
      rating,
      ...more,
      why,
      treatment("best_treatment", t("Best treatment")),
      cost("best_cost"),
      decision("best_"),
    ],
    colours: [{ key: "best_treatment", kinds }],
  });
  const projects = {
    table: "projects",
    name: words("projects"),
    sort: "year",
    columns: [
      bridgeColumn(run),
      year("year", t("Year")),
      treatment("treatment", t("Treatment")),
      cost("cost"),
      rating,
      why,
      decision(""),
    ],
    filters: [
      filterBy(
        "year",
        t("Year"),
        years.map((one) => [
          one.year,
          t("{text} ({unit})", {
            text: yearName(run, one.year),
            unit: tn(one.projects, "{count} project", "{count} projects"),
          }),
        ]),
      ),
      filterBy("treatment", t("Treatment"), treatments),
    ],
    colours: [{ key: "treatment", kinds }],
  };
  return [
    projects,
    leftOut("left_out", words("poor_left_out")),
    leftOut("missed_deadlines", words("deadlines_missed"), year("due_year", t("Due"))),
    leftOut("over_budget", t("Too large for any year")),
    { table: "unplanned", name: words("unplanned"), columns: [bridgeColumn(run), rating, why] },
  ];
}
