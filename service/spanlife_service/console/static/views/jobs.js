import { get } from "../api.js";
import { card, el, hint, link, liveRegion, page, redraw, table } from "../dom.js";
import { moment, shortId, words } from "../format.js";
import { keepFresh } from "../navigation.js";
import { statusBadge } from "./progress.js";

const SHOWN = 50;

const submitted = (job) => moment(job.created_at) + (job.schedule ? `, by the schedule ${job.schedule}` : "");

export async function jobsView(signal) {
  const [listing, status] = [el("div"), liveRegion()];
  let shown;
  async function refresh() {
    const { items } = await get(`v1/jobs?limit=${SHOWN}`);
    const state = items.map((job) => job.id + job.status).join();
    if (state !== shown) redraw(listing, items.length ? jobTable(items) : none());
    shown = state;
  }
  await refresh();
  keepFresh(signal, status, refresh);
  return page(
    "Jobs",
    `The ${SHOWN} newest runs. Open one for its progress, answer and report.`,
    status,
    card(null, listing),
  );
}

const none = () => hint("There are none yet. ", link("#/examples", "Run an example"), ".");

function jobTable(jobs) {
  const rows = jobs.map((job) => [
    [link(`#/jobs/${job.id}`, `${words(job.analysis)} ${shortId(job.id)}`), hint(submitted(job))],
    statusBadge(job),
  ]);
  return table("Jobs", ["Job", "Status"], rows);
}
