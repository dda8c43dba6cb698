// The datasets and earlier runs that a form can choose from.

import { get, getAll, send, withQuery } from "../api.js";
import { moment, shortId, words } from "../format.js";
import { t, tn } from "../language.js";
import { select } from "./controls.js";
import { refusal } from "./faults.js";

export const EXAMPLE_PREFIX = "example.";
export const isExample = (dataset) => dataset.name.startsWith(EXAMPLE_PREFIX);

const LENDERS = ["corrosion-limits", "deterioration-fit", "condition-forecast", "fragility"];
let datasets = [];
let jobs = [];

/** The user's own first. */
export async function listDatasets() {
  datasets = (await getAll("v1/datasets")).sort((a, b) => isExample(a) - isExample(b));
  return datasets;
}

export async function loadSources() {
  const recent = (analysis) => get(withQuery("v1/jobs", { analysis, status: "succeeded", limit: 20 }));
  const [, ...pages] = await Promise.all([listDatasets(), ...LENDERS.map(recent)]);
  jobs = pages.flatMap((page) => page.items);
}

const stored = (name) => datasets.find((dataset) => dataset.name === name);

export const ownStocks = () => datasets.filter((dataset) => dataset.assets !== null && !isExample(dataset));

export function freeName(wanted) {
  let name = wanted;
  for (let copy = 2; stored(name); copy++) name = `${wanted}-${copy}`;
  return name;
}

export async function refuseTakenName(name, pointer) {
  if (isExample({ name })) {
    throw refusal(
      pointer,
      t("Names that start with “{prefix}” are the examples'; choose another.", { prefix: EXAMPLE_PREFIX }),
    );
  }
  await listDatasets();
  if (stored(name)) throw refusal(pointer, t("A dataset has this name. Choose another, or add the file to that one."));
}

/** An example's own name for a dataset comes first. */
export function datasetName(name) {
  const [, example, ...own] = name.split(".");
  return isExample({ name }) ? t("{name} (example {example})", { name: own.join("."), example }) : name;
}

export function datasetChoices(kind) {
  function label({ name, rows, assets }) {
    if (isExample({ name })) return datasetName(name);
    return `${name} (${assets ? tn(assets, "{count} bridge", "{count} bridges") : tn(rows, "{count} row", "{count} rows")})`;
  }
  return datasets.filter((dataset) => dataset.kind === kind).map((one) => [{ dataset: one.name }, label(one)]);
}

/** A reopened run names the version that it ran on. */
export function referenceCaption({ dataset, version, job_id: id }) {
  if (id) return t("Run {id}", { id: shortId(id) });
  if (!dataset) return undefined;
  const values = { name: datasetName(dataset), version };
  if (!stored(dataset)) return t("{name} (deleted)", values);
  if (!version) return values.name;
  const isNewest = stored(dataset).version === version;
  return isNewest ? t("{name}, version {version}", values) : t("{name}, version {version} (not the newest)", values);
}

export const datasetField = (label, kind, options) =>
  select(label, () => datasetChoices(kind), { caption: referenceCaption, ...options });

export function jobChoices(...analyses) {
  const label = (job) => `${job.label ?? words(job.analysis)}, ${moment(job.created_at)} (${shortId(job.id)})`;
  return jobs.filter((job) => analyses.includes(job.analysis)).map((job) => [job.id, label(job)]);
}

export const jobField = (label, analyses, options) =>
  select(label, () => jobChoices(...analyses), { caption: (id) => referenceCaption({ job_id: id }), ...options });

export const startRun = (analysis, request, label) =>
  send("POST", withQuery(`v1/analyses/${analysis}`, { label }), request);
