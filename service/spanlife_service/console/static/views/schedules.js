import { getAll, remove, send, url } from "../api.js";
import {
  actions,
  card,
  el,
  facts,
  failure,
  fill,
  hint,
  link,
  liveRegion,
  notice,
  page,
  redraw,
  taskButton,
} from "../dom.js";
import { cronInWords, isFixed } from "../forms/nightly.js";
import { shortAnswer } from "../forms/runs.js";
import { moment, words } from "../format.js";
import { t } from "../language.js";
import { go, keepFresh } from "../navigation.js";
import { changesOf } from "../results/changes.js";
import { loadRun } from "../results/runs.js";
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
    success && lastChanges(success),
    controls(schedule),
  );
}

/** A run's changes never change, and the list is drawn again whenever any schedule moves. */
const changesByRun = new Map();

function lastChanges(job) {
  if (!changesByRun.has(job.id)) {
    const node = el("div", {}, hint(t("Loading…")));
    changesByRun.set(job.id, node);
    loadRun(job)
      .then(changesOf)
      .then((changes) => fill(node, changes))
      .catch((error) => changesByRun.delete(job.id) && fill(node, failure(error)));
  }
  return [el("h3", {}, t("Since the run before")), changesByRun.get(job.id)];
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
