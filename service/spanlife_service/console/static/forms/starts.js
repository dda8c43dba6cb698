// What a form starts with, by its address: a run, a schedule, a plan's stock, a dataset, or an example.

import { get, url } from "../api.js";
import { link } from "../dom.js";
import { moment, words } from "../format.js";
import { t } from "../language.js";
import { CATALOGUE } from "./catalogue.js";
import { presetOf, sourceOfDataset } from "./presets.js";
import { exampleOf, formsOf, requestSchema } from "./schema.js";
import { withoutRepeatedStock } from "./stock-fields.js";

const OF_THE_STOCK = ["inspections", "components", "states", "limit_state", "retired", "retire_missing", "as_of"];
const METHODS = { inspections: "stock", counts: "aggregate" };

/** Gives `request`, and perhaps its `origin` in words, a `label`, its `schedule`, or an `earlier` run's result. */
export async function startOf(analysis, { job, schedule, plan, dataset }) {
  if (job) return fromRun(analysis, job);
  if (schedule) return fromSchedule(analysis, schedule);
  if (plan) return fromPlan(plan);
  const { form, start } = CATALOGUE[analysis] ?? {};
  const request = {
    ...(!form && exampleOf(analysis)),
    ...start,
    ...(dataset && (await fromDataset(analysis, dataset))),
  };
  return {
    request,
    origin: !form && t("This form starts from an example. Its figures are not your own, so replace them."),
  };
}

function requireSame(analysis, found) {
  if (found !== analysis) throw new Error(t("That belongs to another analysis: {name}.", { name: words(found) }));
}

const runLink = (job) => link(url`#/jobs/${job.id}`, job.label ?? moment(job.created_at));

async function fromRun(analysis, id) {
  const [job, request] = await Promise.all([get(url`v1/jobs/${id}`), get(url`v1/jobs/${id}/request`)]);
  requireSame(analysis, job.analysis);
  const hasTerms = analysis === "repair-programme" && job.status === "succeeded";
  return {
    request: withoutRepeatedStock(request),
    label: job.label ?? undefined,
    earlier: hasTerms ? await get(url`v1/jobs/${id}/result`) : undefined,
    origin: t("Filled in from the run {run}, with its data and date as they were then.", { run: runLink(job) }),
  };
}

async function fromSchedule(analysis, name) {
  const schedule = await get(url`v1/schedules/${name}`);
  requireSame(analysis, schedule.analysis);
  return { request: schedule.request, schedule, origin: t("Filled in from the schedule “{name}”.", { name }) };
}

async function fromPlan(id) {
  const [job, stored] = await Promise.all([get(url`v1/jobs/${id}`), get(url`v1/jobs/${id}/request`)]);
  const plan = withoutRepeatedStock(stored);
  const request = Object.fromEntries(OF_THE_STOCK.map((key) => [key, plan[key]]));
  // The law tells a plan that grades written 1 to 4 are Japan's. A programme has no law to tell it.
  if (plan.regulation?.name === "japan" && !plan.states) {
    const source = plan.inspections.dataset && (await sourceOfDataset(plan.inspections.dataset).catch(() => null));
    if (source?.scale !== "japan") request.states = "japan";
  }
  const origin = t("The stock, its date and its models are those of the plan {run}.", { run: runLink(job) });
  return { request, origin };
}

async function fromDataset(analysis, dataset) {
  const source = await sourceOfDataset(dataset);
  const { kind } = source.about;
  const { properties } = requestSchema(analysis);
  const key = Object.keys(properties).find((name) => formsOf(properties[name]).some((form) => form["x-kind"] === kind));
  if (key === "inspections") {
    const preset = presetOf([source]);
    return {
      inspections: { dataset },
      ...preset.stock,
      ...(analysis === "inspection-plan" && preset.plan.regulation && preset.plan),
    };
  }
  if (key) return { [key]: { dataset } };
  if (properties.model && METHODS[kind]) {
    const method = source.about.assets === null && kind === "inspections" ? "exponential_hazard" : METHODS[kind];
    return { model: { method, [kind]: { dataset } } };
  }
  throw new Error(t("This analysis does not take the kind of data that “{name}” holds.", { name: dataset }));
}
