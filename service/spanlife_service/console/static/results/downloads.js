// What can be taken away from a result. Files are fetched, since a link cannot carry the key.

import { call } from "../api.js";
import { actions, el, fill, hint, liveRegion, notice, taskButton } from "../dom.js";
import { shortId } from "../format.js";
import { language, t } from "../language.js";

const fileName = ({ job }, ending) => `${job.analysis}-${shortId(job.id)}-${ending}`;

async function fetched({ job }, path, status) {
  fill(status, hint(t("Preparing the file…")));
  return URL.createObjectURL(await (await call(`v1/jobs/${job.id}/${path}`)).blob());
}

/** A button. `pathOf()` gives the file's path below the job, with its query. */
export function download(run, label, status, pathOf) {
  return taskButton(label, status, async () => {
    const name = fileName(run, pathOf().split("?")[0].split("/").pop());
    const href = await fetched(run, pathOf(), status);
    el("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    fill(status, hint(t("Downloaded {name}.", { name })));
  });
}

export function downloads(run) {
  const status = liveRegion();
  async function openReport(code) {
    const href = await fetched(run, `report?lang=${code}`, status);
    const open = el("a", { href, target: "_blank" }, t("Open it in a new tab"));
    const save = el("a", { href, download: fileName(run, `${code}.html`) }, t("save it as a file"));
    // A browser may block a tab that opens this long after the click, so the links stay.
    fill(status, notice("info", t("The report is ready. {open}, or {save}.", { open, save })));
    open.click();
  }
  const reports = [
    taskButton(t("Report in English"), status, () => openReport("en")),
    taskButton(t("Report in Japanese"), status, () => openReport("ja")),
  ];
  const workbook = download(run, t("Download the workbook"), status, () => `result.xlsx?lang=${language}`);
  return [actions(language === "ja" ? reports.reverse() : reports, workbook), status];
}
