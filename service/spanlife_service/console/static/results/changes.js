// What a scheduled run found changed since the run before it.

import { bullets, el, hint, link, table } from "../dom.js";
import { keyFigure, words } from "../format.js";
import { sentences, t, tn } from "../language.js";
import { term } from "../names.js";
import { STATUSES, capital } from "./parts.js";
import { months } from "./plan.js";
import { treatmentName } from "./programme.js";
import { bridgeAddress, rowsOf } from "./runs.js";

const LISTED = 8;

export async function changesOf(run) {
  const { previous_job_id: previous, figures, datasets, request_changed: isEdited, rows: count } = run.result.changes;
  if (!previous) return hint(t("This was the schedule's first run, so there is nothing to compare."));
  const causes = [
    ...datasets.map(({ name, version_before: before, version_after: after }) =>
      t("The data of {name} went from version {before} to {after}.", {
        name,
        before: before ?? "–",
        after: after ?? "–",
      }),
    ),
    isEdited && t("The request was edited."),
    run.result.changes.product_version_before && t("Spanlife was upgraded."),
  ].filter(Boolean);
  const changed = figures.map(({ name, before, after }) => [
    words(name),
    keyFigure(name, before),
    keyFigure(name, after),
  ]);
  const bridges = (await rowsOf(run, "changes", { limit: LISTED })).map((row) => [
    link(bridgeAddress(run, row.asset_id), row.asset_id),
    ": ",
    row.change === "changed" ? differences(run, row) : capital(term("changes", row.change)),
  ]);
  return [
    causes.length > 0 && hint(sentences(...causes)),
    changed.length
      ? table(`${t("Changed figures")}: ${run.job.schedule}`, [t("Figure"), t("Before"), t("After")], changed)
      : el("p", {}, t("No key figure changed.")),
    count > 0 && [
      el("h3", {}, tn(count, "{count} bridge changed", "{count} bridges changed")),
      bullets(bridges),
      count > LISTED && link(`#/jobs/${run.job.id}?table=changes`, t("See them all")),
    ],
  ];
}

function differences(run, row) {
  const formats = {
    interval_months: months,
    status: (status) => STATUSES.get(status).name,
    overdue: (isOverdue) => STATUSES.get(isOverdue ? "overdue" : "ok").name,
    calendar_year: String,
    treatment: (name) => treatmentName(run, name),
  };
  const said = Object.entries(formats)
    .filter(([name]) => row[`${name}_before`] !== row[`${name}_after`])
    .map(([name, format]) => `${format(row[`${name}_before`])} → ${format(row[`${name}_after`])}`);
  return [...new Set(said)].join(" · ");
}
