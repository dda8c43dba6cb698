// Any table of a result, under the headings that its workbook has.

import { get, url, withQuery } from "../api.js";
import { figure, spelt } from "../format.js";
import { language } from "../language.js";

async function headings(path, names) {
  return language === "en" ? names.map(spelt) : get(withQuery(`console/headings/${path}`, { name: names }));
}

function column(key, heading) {
  const isYear = /(^|_)year$/.test(key) && !key.endsWith("per_year");
  const cell = ({ [key]: value }) => (value === null ? null : isYear ? String(value) : figure(value));
  return { key, heading, cell };
}

/** Views for the explorer, of the tables that `own` does not show. */
export async function plainViews({ job, result }, own = []) {
  const tables = Object.keys(result.tables).filter((table) => !own.some((view) => view.table === table));
  const names = await headings(url`${job.analysis}`, tables);
  return tables.map((table, index) => ({
    table,
    name: names[index],
    columns: async (keys) =>
      (await headings(url`${job.analysis}/${table}`, keys)).map((text, at) => column(keys[at], text)),
  }));
}
