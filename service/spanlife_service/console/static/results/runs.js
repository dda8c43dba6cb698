// A finished run with all that its pages need, and how a stock finds its own.

import { get, url, withQuery } from "../api.js";
import { link } from "../dom.js";
import { compact, figure, moment } from "../format.js";
import { t } from "../language.js";

const SEARCHED = 50;

/** `stock` is the dataset and version whose bridges it is about, if it is about a stored stock. */
export async function loadRun(job) {
  const [result, request] = await Promise.all([
    get(url`v1/jobs/${job.id}/result`),
    get(url`v1/jobs/${job.id}/request`),
  ]);
  const { dataset: name, version } = request.inspections ?? {};
  return { job, result, request, stock: name ? { name, version } : null };
}

/** A run may use a dataset only to fit a model for another stock, and that is not its plan. */
export async function latestRun(dataset, analysis) {
  const { items } = await get(withQuery("v1/jobs", { dataset, analysis, status: "succeeded", limit: SEARCHED }));
  for (const job of items) {
    const run = await loadRun(job);
    if (run.stock?.name === dataset) return run;
  }
  return null;
}

export const tablePath = ({ job }, table) => url`v1/jobs/${job.id}/tables/${table}`;

/** A result of an earlier release may lack the table. */
export async function rowsOf(run, table, query) {
  return run.result.tables[table] ? (await get(withQuery(tablePath(run, table), query))).items : [];
}

export function bridgeAddress({ job, stock }, id) {
  return stock ? url`#/stocks/${stock.name}/bridges/${id}?job=${job.id}` : url`#/jobs/${job.id}/bridges/${id}`;
}

export const runLink = ({ job }) => link(url`#/jobs/${job.id}`, job.label ?? moment(job.created_at));

/** `exact(amount)` has no unit. An amount in a unit such as 百万円 is not scaled again. */
export function moneyOf({ request, result }) {
  const given = request.currency ?? result.terms?.currency;
  const unit = { JPY: t("JPY"), 円: t("JPY"), USD: t("USD") }[given] ?? given;
  const short = /[千万億]|thousand|illion|000/i.test(unit ?? "") ? figure : compact;
  return {
    short,
    said: (amount) => (unit ? t("{amount} {unit}", { amount: short(amount), unit }) : short(amount)),
    heading: (text) => (unit ? t("{text} ({unit})", { text, unit }) : text),
  };
}
