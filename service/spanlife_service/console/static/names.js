// What the API's names for analyses, statuses and key figures are called on the page.

import { language, t } from "./language.js";

const TERMS = await (await fetch("console/terms.json")).json();

/** A term of the reports' glossary. One that it lacks, such as a user's own, is shown as it is. */
export const term = (topic, key) =>
  Object.hasOwn(TERMS[topic], key) ? TERMS[topic][key][language === "ja" ? 1 : 0] : key;

const ANALYSES = {
  "inspection-plan": t("Inspection plan"),
  "repair-programme": t("Repair programme"),
  "repair-policy": t("Repair policy"),
  "deterioration-fit": t("Deterioration fit"),
  "condition-forecast": t("Condition forecast"),
  "inspection-interval": t("Inspection interval"),
  "maintenance-schedule": t("Maintenance schedule"),
  "corrosion-life": t("Corrosion life"),
  "corrosion-limits": t("Corrosion limits"),
  "fault-tree": t("Fault tree"),
  fragility: t("Fragility"),
  "seismic-risk": t("Seismic risk"),
  "retrofit-priority": t("Retrofit priority"),
};

const STATUSES = {
  queued: t("Queued"),
  running: t("Running"),
  succeeded: t("Succeeded"),
  failed: t("Failed"),
  cancelled: t("Cancelled"),
};

const NAMES = new Map(Object.entries({ ...ANALYSES, ...STATUSES }));

/** A name that is neither here nor in the glossary is only spelt out, so it stays in English. */
export function words(name) {
  if (NAMES.has(name)) return NAMES.get(name);
  if (Object.hasOwn(TERMS.figures, name)) return term("figures", name);
  const [, mode, end] = name.match(/^(.+)_(first|last)_mean$/) ?? [];
  if (end === "first") return t("Mean shaking that fails {mode}, at the first age", { mode });
  if (end === "last") return t("Mean shaking that fails {mode}, at the last age", { mode });
  return spelt(name);
}

export function spelt(name) {
  const text = name.replace(/_years$/, " (years)").replace(/[_-]/g, " ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}
