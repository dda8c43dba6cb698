// A job while it runs, and how it ended.

import { get, send } from "../api.js";
import { actions, bullets, el, failure, fill, liveRegion, notice, prose, taskButton } from "../dom.js";
import { words } from "../format.js";
import { t } from "../language.js";
import { pause } from "../navigation.js";
import { resultPanel } from "./result.js";

export const isPending = (job) => job.finished_at === null;
export const statusBadge = (job) => el("span", { class: `status ${job.status}` }, words(job.status));

/**
 * `ended` resolves to the job once its outcome is shown, or as it last was if watching had to stop.
 * A job that succeeds has its short answer shown here, unless there is an `onSuccess`.
 */
export function watchJob(first, signal, onSuccess) {
  const [state, trouble, outcome] = [liveRegion(), liveRegion(), el("div")];
  const bar = el("progress", { "aria-label": t("Progress") });
  const percent = el("span");
  const cancel = taskButton(t("Cancel the run"), trouble, () => send("POST", `v1/jobs/${first.id}/cancel`));
  const node = el("div", { tabindex: -1 }, actions(state, bar, percent, cancel), trouble, outcome);

  function draw(job) {
    if (state.textContent !== words(job.status)) fill(state, statusBadge(job));
    bar.value = job.progress;
    fill(percent, job.status === "queued" ? t("Waiting for a worker") : `${Math.floor(job.progress * 100)}%`);
    if (isPending(job)) return;
    if (document.activeElement === cancel) node.focus();
    for (const part of [bar, percent, cancel]) part.remove();
  }

  async function poll(job) {
    try {
      const polled = await get(`v1/jobs/${job.id}?wait=1`);
      trouble.querySelector(".warning")?.remove();
      return polled;
    } catch (error) {
      if (error.status > 0 && error.status < 500) throw error;
      if (!trouble.hasChildNodes()) fill(trouble, notice("warning", t("The service is not answering. Still trying…")));
      return pause(2).then(() => job);
    }
  }

  async function watch(job) {
    try {
      for (draw(job); isPending(job) && !signal?.aborted; draw(job)) job = await poll(job);
      if (job.status === "succeeded") fill(outcome, await (onSuccess ?? resultPanel)(job));
      if (job.status === "failed") fill(trouble, jobError(job.error));
    } catch (error) {
      fill(trouble, failure(error));
    }
    return job;
  }
  return { node, ended: watch(first) };
}

export function jobError({ message, errors }) {
  const where = (fault) => (fault.pointer ? `\`${fault.pointer.slice(1)}\`: ` : "");
  const causes =
    errors.length > 1 ? bullets(errors.map((fault) => prose(where(fault) + fault.message))) : prose(message);
  return notice("error", el("strong", {}, t("The run failed.")), " ", causes);
}
