// The list of analyses, and the page of each one's form.

import { url } from "../api.js";
import { actions, button, card, el, fill, hint, link, liveRegion, notice, page, whileBusy } from "../dom.js";
import { CATALOGUE, TOPICS } from "../forms/catalogue.js";
import { grid } from "../forms/composites.js";
import { refreshChoices, text } from "../forms/controls.js";
import { Place, sendChecked } from "../forms/faults.js";
import { nightlyFields, saveSchedule } from "../forms/nightly.js";
import { requestForm } from "../forms/request-form.js";
import { loadWords } from "../forms/schema-words.js";
import { analysisNames, loadSpec, summaryOf } from "../forms/schema.js";
import { loadSources, startRun } from "../forms/sources.js";
import { startOf } from "../forms/starts.js";
import { words } from "../format.js";
import { t } from "../language.js";
import { go } from "../navigation.js";

/** By address, each form that was changed and not yet run: it keeps its entries while the user visits other views. */
const drafts = new Map();
/** Starts that no address can describe, by the number in theirs. */
const handedOver = [];

const aboutOf = (analysis) => CATALOGUE[analysis]?.about ?? summaryOf(analysis);

export async function analysesView() {
  await loadSpec();
  const names = new Set([...Object.keys(CATALOGUE), ...analysisNames()]);
  const topics = Object.entries(TOPICS).map(([topic, title]) => {
    const own = [...names].filter((name) => (CATALOGUE[name]?.topic ?? "other") === topic);
    const tiles = own.map((name) => el("li", {}, link(`#/analyses/${name}`, words(name)), hint(aboutOf(name))));
    return own.length > 0 && card(title, el("ul", { class: "choices" }, tiles));
  });
  const lead = t("Choose the question to answer. For a first plan from your files, {link}.", {
    link: link("#/start", t("start here")),
  });
  return page(t("Analyses"), lead, topics);
}

/** `start` is as `startOf` gives it. */
export function openInForm(analysis, start) {
  go(`#/analyses/${analysis}?given=${handedOver.push(start) - 1}`);
}

export async function analysisView({ analysis, ...query }) {
  const address = location.hash;
  await Promise.all([loadSpec(), loadWords(), loadSources()]);
  if (!analysisNames().includes(analysis)) throw new Error(t("There is no analysis “{name}”.", { name: analysis }));
  const kept = drafts.get(address);
  const draft = kept ?? build(analysis, address, handedOver[query.given] ?? (await startOf(analysis, query)));
  draft.keptNotice.hidden = !kept;
  refreshChoices(draft.view);
  await draft.discover();
  return draft.view;
}

function build(analysis, address, start) {
  const { form: written, verb = t("Run|verb") } = CATALOGUE[analysis] ?? {};
  const [status, scheduleStatus, body] = [liveRegion(), liveRegion(), el("div")];
  const label = text(t("Label for this run"))(start.label);
  const when = nightlyFields(start.schedule);
  const keep = () => drafts.set(address, draft);
  let fields;

  function show(request) {
    fields = requestForm(analysis, written, request, { restart, earlier: start.earlier });
    fill(body, fields.node);
  }
  async function restart(request) {
    show(request);
    keep();
    view.querySelector("h1").focus({ preventScroll: true });
    await fields.discover();
  }
  function form(content, name, region, readAndSend) {
    const send = el("button", { class: "primary" }, name);
    function submit(event) {
      event.preventDefault();
      whileBusy(send, region, () => readAndSend(new Place()));
    }
    return el("form", { novalidate: true, submit }, content(send));
  }

  function run(place) {
    const request = fields.read(place) ?? {};
    const name = label.read(place.child("(label)"));
    return sendChecked(view, status, place, async () => {
      const job = await startRun(analysis, request, name);
      drafts.delete(address);
      go(url`#/jobs/${job.id}`);
    });
  }
  function save(place) {
    const request = fields.read(place.child("request")) ?? {};
    const timing = when.read(place);
    return sendChecked(view, scheduleStatus, place, async () => {
      if (await saveSchedule(timing, analysis, request, start.schedule?.name)) drafts.delete(address);
    });
  }
  function discard() {
    drafts.delete(address);
    go(address);
  }

  const runBar = (send) => el("div", { class: "card run-bar" }, label.node, send);
  const running = form((send) => [body, runBar(send)], verb, status, run);
  running.addEventListener("input", keep);
  running.addEventListener("click", (event) => event.target.matches("button[type=button]") && keep());
  const nightly = el(
    "details",
    { class: "card section", open: Boolean(start.schedule) },
    el("summary", {}, t("Run this on a schedule")),
    hint(t("Each run takes the form as it is now, and says what changed since the last.")),
    form((send) => [grid(when.node), actions(send)], t("Save the schedule"), scheduleStatus, save),
    scheduleStatus,
  );
  const keptNotice = notice(
    "info",
    t("Your changes to this form are kept."),
    " ",
    button(t("Discard them"), discard, { class: "link" }),
  );
  const origin = start.origin ? notice("info", start.origin) : null;
  const view = page(words(analysis), aboutOf(analysis), origin, keptNotice, running, status, nightly);
  const draft = { view, keptNotice, discover: () => fields.discover() };
  show(start.request);
  return draft;
}
