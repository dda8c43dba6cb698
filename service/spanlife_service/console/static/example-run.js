// Prepares an example's requests: stores its datasets, and runs the steps that later ones borrow from.

import { call, get, upload } from "./api.js";
import { EXAMPLE_PREFIX, listDatasets, startRun } from "./forms/sources.js";
import { t } from "./language.js";

/** `watch(step, job)` shows a job, and resolves to it when it has ended. */
export function exampleRun(example, watch) {
  const path = (file) => `console/examples/${example.name}/${encodeURIComponent(file)}`;
  const jobIds = new Map();
  const names = new Map();

  /** A name is used only if it is free or holds these very files already, so nothing is ever overwritten. */
  async function storeDatasets() {
    const stored = new Map((await listDatasets()).map(({ name, sha256 }) => [name, sha256]));
    for (const [own, sha256] of Object.entries(example.dataset_sha256)) {
      const wanted = `${EXAMPLE_PREFIX}${example.name}.${own}`;
      let name = wanted;
      for (let copy = 2; stored.has(name) && stored.get(name) !== sha256; copy++) name = `${wanted}-${copy}`;
      const files = stored.has(name) ? [] : example.datasets.filter((dataset) => dataset.name === own);
      for (const [index, { file, kind, options }] of files.entries()) {
        await upload(name, await (await call(path(file))).blob(), { kind, ...options }, index > 0);
      }
      names.set(own, name);
    }
  }

  async function resolved(value, key) {
    if (key === "dataset" && names.has(value)) return names.get(value);
    const lender = key === "job_id" && example.steps.find((step) => step.name === value);
    if (lender) return jobIds.get(lender) ?? run(lender);
    if (typeof value !== "object" || value === null) return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const [inner, part] of Object.entries(value)) copy[inner] = await resolved(part, inner);
    return copy;
  }

  const requestOf = async (step) => resolved(await get(path(step.request)));

  async function run(step) {
    const job = await watch(
      step,
      await startRun(step.analysis, await requestOf(step), `${example.title} (${step.name})`),
    );
    if (job.status !== "succeeded")
      throw new Error(t("The step “{name}” did not succeed, so the example stopped.", { name: step.name }));
    jobIds.set(step, job.id);
    return job.id;
  }

  return {
    async runAll() {
      await storeDatasets();
      for (const step of example.steps) await run(step);
    },
    async prepare(step) {
      await storeDatasets();
      return requestOf(step);
    },
  };
}
