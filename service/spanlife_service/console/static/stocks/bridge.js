// A bridge's page: when it is due and why, its planned repair, its ratings and forecast, and what and where it is.

import { get, url, withQuery } from "../api.js";
import { GREY } from "../charts/chart.js";
import { actions, card, el, facts, failure, hint, link, notice, titledPage } from "../dom.js";
import { day, figure } from "../format.js";
import { t } from "../language.js";
import { term } from "../names.js";
import { whenShown } from "../navigation.js";
import { CONDITIONS, columnsOf, conditionOf, linkButton } from "../results/parts.js";
import { statusesOf } from "../results/plan.js";
import { latestRun, loadRun, rowsOf, runLink } from "../results/runs.js";
import { staleNotice } from "./condition.js";
import { historyChart, historyTable } from "./history.js";
import { inspectionReason, repairReason } from "./reasons.js";

const MAIN_FACTS = [
  "route",
  "feature_crossed",
  "location",
  "municipality",
  "owner",
  "year_built",
  "year_reconstructed",
  "material",
  "design",
  "length_m",
  "width_m",
  "deck_area_m2",
  "traffic",
  "status",
];

const orNull = (promise) => promise.catch((error) => (error.status === 404 ? null : Promise.reject(error)));

/** An ID that starts with < or > is refused as a comparison by a table that lacks it. */
const noRows = (error) => (error.faults?.[0]?.message_id === "filter.comparison" ? [] : Promise.reject(error));

/** With `job`, that run and its own version of the data are shown. Any other run is the stock's latest. */
export async function bridgeView({ name, asset, job }, signal) {
  const asked = job ? await loadRun(await get(url`v1/jobs/${job}`)) : null;
  const stock = asked ? asked.stock?.name : name;
  const runOf = (analysis) => (asked?.job.analysis === analysis ? asked : stock ? latestRun(stock, analysis) : null);
  const historyPath = withQuery(url`v1/datasets/${stock}/assets/${asset}`, { version: asked?.stock?.version });
  const [history, dataset, plan, programme] = await Promise.all([
    stock && (asked ? orNull(get(historyPath)) : get(historyPath)),
    stock && orNull(get(url`v1/datasets/${stock}`)),
    runOf("inspection-plan"),
    runOf("repair-programme"),
  ]);
  const id = history?.asset_id ?? asset;
  const own = (run, table) => (run ? rowsOf(run, table, { filter: `asset_id:${id}`, limit: 3 }).catch(noRows) : []);
  const rowsIn = async (run, tables) =>
    Object.fromEntries(await Promise.all(tables.map(async (table) => [table, await own(run, table)])));
  const [planned, repairs] = await Promise.all([
    rowsIn(plan, ["assets", "unplanned", "retired", "forecast", "reasons"]),
    rowsIn(programme, ["projects", "left_out", "missed_deadlines", "unplanned"]),
  ]);
  const [row] = planned.assets;
  const about = history?.attributes ?? row ?? repairs.projects[0] ?? {};

  const from = (run) => [
    run.stock && staleNotice(run, dataset),
    hint(t("As of {date}, from the run {run}.", { date: day(run.result.provenance.as_of), run: runLink(run) })),
  ];
  const none = (address, label) => [hint(t("There is none yet.")), stock && actions(linkButton(address, label))];
  const heading = {
    above: stock
      ? [link("#/", t("Stocks")), link(url`#/stocks/${stock}`, stock)]
      : [link("#/jobs", t("Runs")), runLink(asked)],
    title: about.name ?? id,
    lead: el("span", { class: "badges" }, about.name && el("span", {}, id), row && [conditionOf(row), statusesOf(row)]),
  };
  const drawing = historyChart(history?.records ?? [], plan, planned);
  return titledPage(
    heading,
    history?.left_inventory && notice("warning", t("The latest inventory no longer lists this bridge.")),
    columnsOf(
      card(
        t("Next inspection"),
        plan
          ? [inspectionReason(plan, planned, row && own(plan, "calendar")), from(plan)]
          : none(url`#/start?dataset=${stock}`, t("Make a plan")),
      ),
      card(
        t("Planned repair"),
        programme
          ? [repairReason(programme, repairs, row), from(programme)]
          : none(
              url`#/analyses/repair-programme?dataset=${stock}` + (plan ? url`&plan=${plan.job.id}` : ""),
              t("Make a repair programme"),
            ),
      ),
    ),
    drawing && card(t("Ratings and forecast"), drawing, history && historyTable(history.records)),
    history &&
      card(t("What and where it is"), columnsOf(el("div", {}, description(history)), place(about, row, signal))),
  );
}

function description({ attributes, other_ids: others }) {
  const known = Object.keys(attributes).filter((key) => attributes[key] !== null && key !== "name");
  function fact(key) {
    const value = attributes[key];
    const isCode = /year|latitude|longitude/.test(key) && typeof value === "number";
    return [
      term("attributes", key),
      isCode ? String(value) : key === "status" ? term("traffic_statuses", value) : figure(value),
    ];
  }
  const [main, rest] = [
    MAIN_FACTS.filter((key) => known.includes(key)),
    known.filter((key) => !MAIN_FACTS.includes(key)),
  ];
  if (!known.length) return hint(t("The data hold only its ratings."));
  return [
    facts([...main.map(fact), [t("Other numbers"), others.join(", ") || null]]),
    rest.length > 0 &&
      el("details", { open: !main.length }, el("summary", {}, t("Everything else in the data")), facts(rest.map(fact))),
  ];
}

function place({ latitude, longitude }, row, signal) {
  if (!Number.isFinite(latitude) || !Number.isFinite(longitude)) return null;
  const node = el("div", { class: "map small", role: "region", "aria-label": t("Map") });
  Promise.all([import("../map/base.js"), whenShown(node)])
    .then(([{ showPlace }]) =>
      showPlace(node, { latitude, longitude }, CONDITIONS.get(row?.condition)?.colour ?? GREY, signal),
    )
    .catch((error) => node.replaceWith(failure(error)));
  return node;
}
