// A run in a few words.

import { prose } from "../dom.js";
import { words } from "../format.js";
import { t } from "../language.js";
import { headline } from "../results/headline.js";
import { datasetName } from "./sources.js";

const LONGEST_ERROR = 160;

export const runName = (job) => job.label ?? words(job.analysis);

export function dataUsed({ datasets }) {
  return datasets
    .map(({ name, version }) => t("{name}, version {version}", { name: datasetName(name), version }))
    .join(", ");
}

export function shortAnswer({ analysis, key_figures: figures, error }) {
  if (!error) return headline(analysis, figures);
  return prose(error.message.length > LONGEST_ERROR ? `${error.message.slice(0, LONGEST_ERROR)}…` : error.message);
}
