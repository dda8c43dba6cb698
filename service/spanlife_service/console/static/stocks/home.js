// Home: the user's stocks, each with its condition and what needs attention.

import { getAll, url } from "../api.js";
import { actions, card, el, failure, fill, hint, link, page, titledPage } from "../dom.js";
import { isExample } from "../forms/sources.js";
import { day } from "../format.js";
import { t, tn } from "../language.js";
import { linkButton } from "../results/parts.js";
import { planTiles } from "../results/plan.js";
import { latestRun } from "../results/runs.js";
import { conditionBar, conditionLegend, staleNotice } from "./condition.js";

export async function homeView() {
  const datasets = await getAll("v1/datasets");
  const stocks = datasets.filter(({ kind, assets }) => kind === "inspections" && assets !== null);
  if (!stocks.length) return welcome();
  const heading = {
    title: t("Your stocks"),
    lead: t("A stock is an inventory of bridges with their inspections."),
    buttons: [linkButton("#/start", t("Add a stock"), true)],
  };
  return titledPage(
    heading,
    el("div", { class: "cards" }, stocks.sort((a, b) => isExample(a) - isExample(b)).map(stockCard)),
  );
}

function welcome() {
  const step = (title, about) => el("li", {}, el("strong", {}, title), hint(about));
  return page(
    t("When to inspect, repair and retrofit"),
    t(
      "Spanlife gives every bridge its next inspection and the reason for it, and chooses the repairs that a budget can buy.",
    ),
    card(
      t("From your files to a plan"),
      el(
        "ol",
        { class: "welcome" },
        step(
          t("Drop in your files"),
          t("National Bridge Inventory files, xROAD exports, or your own sheet of IDs, dates and ratings."),
        ),
        step(
          t("Confirm what was recognised"),
          t("You see the bridges, the dates and the regulation before anything runs."),
        ),
        step(t("Read the plan"), t("It comes with a map, a page for each bridge and a report.")),
      ),
      actions(linkButton("#/start", t("Start with your files"), true), linkButton("#/examples", t("Try an example"))),
    ),
    hint(t("An optimum opens the discussion among engineers. Read each answer with its warnings and assumptions.")),
  );
}

/** Its plan is fetched once the card is in sight, since an agency may have hundreds. */
function stockCard(dataset) {
  const body = el("div", { class: "stock-summary" }, hint(t("Loading…")));
  const node = card(link(url`#/stocks/${dataset.name}`, dataset.name), body);
  const watcher = new IntersectionObserver(
    async (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      fill(body, await summary(dataset).catch(failure));
    },
    { rootMargin: "1200px" },
  );
  watcher.observe(node);
  return node;
}

async function summary(dataset) {
  const plan = await latestRun(dataset.name, "inspection-plan");
  if (!plan) {
    const bridges = tn(dataset.assets, "{count} bridge", "{count} bridges");
    return [
      hint(bridges, " · ", t("No plan yet")),
      actions(linkButton(url`#/start?dataset=${dataset.name}`, t("Make a plan"))),
    ];
  }
  const { summary: counts, condition = [], provenance } = plan.result;
  return [
    hint(
      tn(counts.assets, "{count} bridge", "{count} bridges"),
      " · ",
      link(url`#/jobs/${plan.job.id}`, t("Plan as of {date}", { date: day(provenance.as_of) })),
    ),
    condition.length > 0 && [conditionBar(condition, "share"), conditionLegend(condition)],
    planTiles(plan),
    staleNotice(plan, dataset),
  ];
}
