// The list of runs: what each was, on which data, and what it answered.

import { get, url, withQuery } from "../api.js";
import { actions, button, card, el, fill, hint, link, liveRegion, page, redraw, taskButton } from "../dom.js";
import { CATALOGUE } from "../forms/catalogue.js";
import { select } from "../forms/controls.js";
import { peek } from "../forms/faults.js";
import { dataUsed, runName, shortAnswer } from "../forms/runs.js";
import { moment, shortId, words } from "../format.js";
import { t } from "../language.js";
import { go, keepFresh } from "../navigation.js";
import { statusBadge } from "./progress.js";

const PAGE = 25;
const MOST = 1000;

export async function jobsView(given, signal) {
  const [listing, status] = [el("div"), liveRegion()];
  const names = Object.keys(CATALOGUE).map((name) => [name, words(name)]);
  const filter = select(t("Analysis"), names, { blank: t("All analyses") })(given.analysis);
  const more = taskButton(t("Show older runs"), status, showOlder);
  const ticked = new Set();
  const compare = button(t("Compare the two ticked"), () => {
    const [b, a] = [...listing.querySelectorAll(":checked")].map((box) => box.value);
    if (ticked.size === 2 && a) go(url`#/compare?a=${a}&b=${b}`);
    else fill(advice, hint(t("Tick two runs first.")));
  });
  const advice = liveRegion();
  let [limit, shown, latest] = [PAGE];

  function tick({ target }) {
    if (target.checked) ticked.add(target.value);
    else ticked.delete(target.value);
    compare.classList.toggle("primary", ticked.size === 2);
    fill(advice);
  }
  async function refresh() {
    const asked = (latest = get(withQuery("v1/jobs", { limit, analysis: peek(filter), schedule: given.schedule })));
    const { items, next_cursor: cursor } = await asked;
    const state = items.map((job) => job.id + job.status).join();
    if (asked !== latest || state === shown) return;
    shown = state;
    for (const id of ticked) if (!items.some((job) => job.id === id)) ticked.delete(id);
    const runs = items.map((job) => runItem(job, ticked.has(job.id)));
    redraw(listing, runs.length ? el("ul", { class: "runs", change: tick }, runs) : none());
    more.hidden = !cursor || limit >= MOST;
    compare.hidden = items.length < 2;
  }
  async function showOlder() {
    const count = listing.querySelectorAll("li").length;
    limit = Math.min(limit * 2, MOST);
    await refresh();
    listing.querySelectorAll(".run-name")[count]?.focus();
  }
  filter.node.addEventListener("change", () => refresh().catch(() => (shown = undefined)));
  await refresh();
  keepFresh(signal, status, refresh);
  const lead = given.schedule
    ? t("The runs of the schedule “{name}”.", { name: given.schedule })
    : t("Newest first. Open one for its answer, or tick two to compare them.");
  const tools = el("div", { class: "run-tools" }, filter.node, actions(advice, compare));
  return page(t("Runs"), lead, status, card(null, tools, listing, actions(more)));
}

const none = () => hint(t("There are none yet."), " ", link("#/start", t("Make a first plan.")));

function runItem(job, isTicked) {
  const name = `${runName(job)} ${shortId(job.id)}`;
  const box = el("input", {
    type: "checkbox",
    tabindex: 0,
    value: job.id,
    checked: isTicked,
    "aria-label": t("Tick: {name}", { name }),
  });
  const title = el("a", { href: url`#/jobs/${job.id}`, class: "run-name", "aria-label": name }, runName(job));
  const about = [
    job.label && words(job.analysis),
    dataUsed(job),
    moment(job.created_at),
    job.schedule && t("by the schedule {name}", { name: job.schedule }),
  ];
  const reopen = el(
    "a",
    { href: url`#/analyses/${job.analysis}?job=${job.id}`, "aria-label": `${t("Open in the form")}: ${name}` },
    t("Open in the form"),
  );
  return el(
    "li",
    {},
    job.status === "succeeded" ? box : el("span"),
    el("div", {}, title, hint(about.filter(Boolean).join(" · "))),
    el("div", { class: "run-answer" }, job.status !== "succeeded" && [statusBadge(job), " "], shortAnswer(job)),
    reopen,
  );
}
