// A run's page: its progress until it ends, and then its result.

import { get, url } from "../api.js";
import { card, link, titledPage } from "../dom.js";
import { moment, words } from "../format.js";
import { t } from "../language.js";
import { refresh } from "../navigation.js";
import { linkButton } from "../results/parts.js";
import { loadRun } from "../results/runs.js";
import { watchJob } from "./progress.js";
import { resultSections } from "./result.js";

export async function jobView({ id, ...given }, signal) {
  const job = await get(url`v1/jobs/${id}`);
  const run = job.status === "succeeded" && (await loadRun(job));
  const stock = run && run.stock?.name;
  const when = { time: moment(job.created_at), schedule: job.schedule };
  const heading = {
    above: [link("#/jobs", t("Runs")), stock && link(url`#/stocks/${stock}`, stock)],
    title: job.label ? `${words(job.analysis)}: ${job.label}` : words(job.analysis),
    lead: job.schedule ? t("Started {time} by the schedule {schedule}.", when) : t("Started {time}.", when),
    buttons: [
      linkButton(url`#/analyses/${job.analysis}?job=${id}`, t("Open in the form")),
      run && linkButton(url`#/compare?a=${id}`, t("Compare with another run")),
      stock &&
        job.analysis === "inspection-plan" &&
        linkButton(url`#/analyses/repair-programme?dataset=${stock}&plan=${id}`, t("Make a repair programme"), true),
    ],
  };
  if (run) return titledPage(heading, await resultSections(run, given, signal));
  return titledPage(heading, card(null, watchJob(job, signal, () => void (signal.aborted || refresh())).node));
}
