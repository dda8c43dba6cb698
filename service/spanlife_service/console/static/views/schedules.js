import { getAll, remove, send, url } from "../api.js";
import { actions, bullets, card, el, facts, hint, link, liveRegion, notice, page, redraw, taskButton } from "../dom.js";
import { cronInWords, isFixed } from "../forms/nightly.js";
import { shortAnswer } from "../forms/runs.js";
import { keyFigure, moment, words } from "../format.js";
import { t, tn } from "../language.js";
import { go, keepFresh } from "../navigation.js";
import { jobError, statusBadge } from "./progress.js";

export async function schedulesView(_, signal) {
  const [listing, status] = [el("div"), liveRegion()];
  let shown;
  async function refresh() {
    const schedules = await getAll("v1/schedules");
    const state = JSON.stringify(schedules, (key, value) => (key === "progress" ? undefined : value));
    if (state !== shown) redraw(listing, schedules.length ? schedules.map(scheduleCard) : none());
    shown = state;
  }
  await refresh();
  keepFresh(signal, status, refresh);
  return page(
    t("Schedules"),
    t("Each runs an analysis again on the newest data, and says what changed."),
    status,
    listing,
  );
}

function none() {
  const form = link("#/analyses", t("the form of any analysis"));
  return card(null, hint(t("There are none yet. Fill in {form}, then choose “Run this on a schedule”.", { form })));
}

function scheduleCard(schedule) {
  const { name, cron, timezone, last_job: job, last_success: success } = schedule;
  const fixed = t(
    "Its date or its data are fixed, so later inspections are left out. To follow new data, open it in the form and tick “Use the newest data”.",
  );
  return card(
    name,
    facts([
      [t("Analysis"), words(schedule.analysis)],
      [t("When"), [cronInWords(cron), hint(timezone)]],
      [t("Next run"), moment(schedule.next_run_at)],
      [
        t("Last run"),
        job ? [link(url`#/jobs/${job.id}`, moment(job.created_at)), " ", statusBadge(job)] : t("None yet"),
      ],
    ]),
    job?.error && jobError(job.error),
    isFixed(schedule.request) && notice("warning", fixed),
    success && [
      el("h3", {}, job.id === success.id ? t("Latest answer") : t("The last answer before that")),
      el("p", {}, shortAnswer(success)),
    ],
    schedule.last_changes && changesOf(schedule.last_changes),
    controls(schedule),
  );
}

function figureChange({ name, before, after }) {
  const values = { name: words(name), before: keyFigure(name, before), after: keyFigure(name, after) };
  if (values.before === values.after) return t("{name} changed slightly, and is still about {after}.", values);
  if (typeof before !== "number" || typeof after !== "number")
    return t("{name}: was {before}, and is now {after}.", values);
  return after > before
    ? t("{name}: up from {before} to {after}.", values)
    : t("{name}: down from {before} to {after}.", values);
}

function datasetChange({ name, version_before: before, version_after: after }) {
  if (before === null) return t("It now uses the dataset {name}.", { name });
  if (after === null) return t("It no longer uses the dataset {name}.", { name });
  return t("The dataset {name} went from version {before} to {after}.", { name, before, after });
}

function changesOf(changes) {
  if (!changes.previous_job_id) return hint(t("This was its first run, so there is nothing to compare yet."));
  const lines = [
    ...changes.datasets.map(datasetChange),
    changes.request_changed && t("Its settings were changed."),
    changes.product_version_before &&
      t("Spanlife was upgraded from {version}.", { version: changes.product_version_before }),
    changes.rows > 0 &&
      tn(changes.rows, "The answer changed for {count} bridge.", "The answer changed for {count} bridges."),
    ...changes.figures.map(figureChange),
    !changes.figures.length && t("No key figure changed."),
  ];
  return [el("h3", {}, t("Since the run before")), bullets(lines.filter(Boolean))];
}

function controls({ name, analysis, last_changes: changes, last_success: success }) {
  const status = liveRegion();
  const named = (label) => ({ "aria-label": `${label}: ${name}` });
  const linked = (href, label) => el("a", { href, class: "button", ...named(label) }, label);
  const run = async () => go(url`#/jobs/${(await send("POST", url`v1/schedules/${name}/run`)).id}`);
  async function drop() {
    if (!confirm(t("Delete the schedule “{name}”? Its runs stay.", { name }))) return;
    await remove(url`v1/schedules/${name}`);
    go("#/schedules", t("The schedule “{name}” is deleted.", { name }));
  }
  const previous = success && changes?.previous_job_id;
  const buttons = actions(
    taskButton(t("Run now"), status, run, { class: "primary", ...named(t("Run now")) }),
    linked(url`#/analyses/${analysis}?schedule=${name}`, t("Open in the form")),
    previous && linked(url`#/compare?a=${previous}&b=${success.id}`, t("Compare the last two runs")),
    success && linked(url`#/jobs?schedule=${name}`, t("All its runs")),
    taskButton(t("Delete"), status, drop, named(t("Delete"))),
  );
  return [status, buttons];
}
