// Any table of a result, under the headings that its workbook has.

import { get, url, withQuery } from "../api.js";
import { figure, spelt } from "../format.js";
import { language } from "../language.js";

async function headings(path, names) {
  return language === "en" ? names.map(spelt) : get(withQuery(`console/headings/${path}`, { name: names }));
}

function column([key, first], heading) {
  const isYear = /(^|_)year$/.test(key) && !key.endsWith("per_year");
  const cell = ({ [key]: value }) => (value === null ? null : isYear ? String(value) : figure(value));
  return { key, heading, cell, number: typeof first === "number" };
}

/** Views for the explorer, of the tables that `own` does not show. */
export async function plainViews({ job, result }, own = []) {
  const tables = Object.keys(result.tables).filter((table) => !own.some((view) => view.table === table));
  const names = await headings(url`${job.analysis}`, tables);
  return tables.map((table, index) => ({
    table,
    name: names[index],
    async columns(row) {
      const texts = await headings(url`${job.analysis}/${table}`, Object.keys(row));
      return Object.entries(row).map((cell, at) => column(cell, texts[at]));
    },
  }));
}
