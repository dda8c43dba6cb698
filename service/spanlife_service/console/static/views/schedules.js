import { getAll, remove, send } from "../api.js";
import {
  actions,
  button,
  card,
  el,
  facts,
  hint,
  link,
  liveRegion,
  notice,
  page,
  redraw,
  table,
  taskButton,
} from "../dom.js";
import { dailyTime } from "../forms/nightly.js";
import { keyFigure, moment, words } from "../format.js";
import { go, keepFresh } from "../navigation.js";
import { hasForm, openInForm } from "./analysis.js";
import { jobError, statusBadge } from "./progress.js";

export async function schedulesView(signal) {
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
  return page("Schedules", "Each runs one request on the newest data, and says what changed.", status, listing);
}

function none() {
  const forms = [link("#/interval", "interval"), " or ", link("#/plan", "plan")];
  return card(null, hint("There are none yet. Fill in the ", forms, " form, then choose “Run this every night”."));
}

function scheduleCard(schedule) {
  const { name, cron, timezone, last_job: job } = schedule;
  const time = dailyTime(cron);
  return card(
    name,
    facts([
      ["Analysis", words(schedule.analysis)],
      ["Runs", `${time ? `Daily at ${time}` : `On the cron line ${cron}`}, ${timezone}`],
      ["Next run", moment(schedule.next_run_at)],
      ["Last job", job ? [link(`#/jobs/${job.id}`, moment(job.created_at)), " ", statusBadge(job)] : "None yet"],
    ]),
    job?.error && jobError(job.error),
    fixedParts(schedule.request),
    lastChanges(schedule),
    controls(schedule),
  );
}

/** A fixed date hides every later upload, which is rarely what a schedule is for. */
function fixedParts({ as_of: date }) {
  const cause = `Its date is fixed at ${date}, so later inspections are left out.`;
  return date && notice("warning", `${cause} To follow new data, empty the date and save it again.`);
}

function lastChanges({ last_changes: changes, last_job: job }) {
  if (!changes) return null;
  const rows = changes.figures.map(({ name, before, after }) => [
    words(name),
    keyFigure(name, before),
    keyFigure(name, after),
  ]);
  return [
    el("h3", {}, job?.status === "succeeded" ? "Last changes" : "Changes in the last run that succeeded"),
    el("p", {}, changes.summary),
    rows.length > 0 && table("Changed figures", ["Figure", "Before", "After"], rows),
  ];
}

function controls(schedule) {
  const { name, analysis, request } = schedule;
  const status = liveRegion();
  const named = (label) => ({ "aria-label": `${label}: ${name}` });
  const run = async () => go(`#/jobs/${(await send("POST", `v1/schedules/${name}/run`)).id}`);
  const edit = () => openInForm(analysis, { request, schedule, origin: `Filled in from the schedule “${name}”.` });
  async function drop() {
    if (!confirm(`Delete the schedule “${name}”? Its jobs stay.`)) return;
    await remove(`v1/schedules/${name}`);
    go("#/schedules", `The schedule “${name}” is deleted.`);
  }
  const buttons = actions(
    taskButton("Run now", status, run, { class: "primary", ...named("Run now") }),
    hasForm(analysis) && button("Open in the form", edit, named("Open in the form")),
    taskButton("Delete", status, drop, named("Delete")),
  );
  return [status, buttons];
}
