// The options that settle how a file is read, and pointing at its columns.

import { call, withQuery } from "../api.js";
import { el, hint, table } from "../dom.js";
import { t } from "../language.js";
import { folded, grid, record } from "./composites.js";
import { date, lines, select, text } from "./controls.js";
import { peek, refusal } from "./faults.js";

const choice = (label, labels, blank = t("Tell from the file")) => select(label, Object.entries(labels), { blank });

const OPTIONS = {
  date_order: choice(t("Date order"), {
    dmy: t("Day, month, year"),
    mdy: t("Month, day, year"),
    ymd: t("Year, month, day"),
  }),
  decimal: choice(t("Decimal mark"), { point: t("Point: 1,234.5"), comma: t("Comma: 1.234,5") }),
  on_error: choice(t("Damaged rows"), { skip: t("Leave them out") }, t("Refuse the file")),
  same_day: choice(
    t("Two ratings on one day"),
    {
      worst: t("Keep the worst"),
      lowest: t("Keep the lowest"),
      highest: t("Keep the highest"),
      last: t("Keep the later row"),
    },
    t("The worst, if that is known"),
  ),
  sheet: text(t("Sheet"), { hint: t("Of a workbook, or the file inside a zip archive.") }),
  encoding: text(t("Encoding"), { hint: t("Such as cp932 or cp1252.") }),
  date: date(t("Date of the survey"), { hint: t("For rows with no date.") }),
  row_ids: choice(t("Bridge IDs"), { true: t("Each row is a bridge") }, t("From a column")),
  interval_unit: choice(t("Unit of intervals"), { years: t("Years|unit"), months: t("Months"), days: t("Days") }),
  missing: lines(t("Marks for not rated"), { hint: t("Values that stand for no rating, one on each line.") }),
  column: lines(t("Other column names"), {
    hint: t("One on each line: the field, a colon, your heading. As in `traffic:ADT`."),
  }),
};
const HAZARD_OPTIONS = {
  values: choice(t("A hazard file's numbers"), { annual_rates: t("Yearly rates"), probabilities: t("Probabilities") }),
  unit: choice(t("A hazard file's unit"), { g: "g", gal: "gal" }),
};

export const FIELD_NAMES = {
  asset_id: t("Bridge ID"),
  date: t("Inspection date"),
  rating: t("Rating"),
  component: t("Component"),
  year_built: t("Year built"),
};

const inFold = { layout: (nodes) => folded(t("Reading options"), false, grid(Object.values(nodes))) };
export const inspectionOptions = record(OPTIONS, inFold);
export const anyOptions = record({ ...OPTIONS, ...HAZARD_OPTIONS }, inFold);

export const optionName = (option) => (OPTIONS[option] ?? HAZARD_OPTIONS[option])?.().node.firstChild.firstChild.data;

/** A refusal names the option that settles it, as `date_order=dmy`. */
export function pointAtOption(fault) {
  const named = [...fault.message.matchAll(/`(\w+)[=`]/g)].map((match) => match[1]);
  const isOption = (name) => Object.hasOwn(OPTIONS, name) || Object.hasOwn(HAZARD_OPTIONS, name);
  const option = [fault.parameter, fault.pointer?.slice(1), ...named].find(isOption);
  return { ...fault, pointer: option ? `/options/${option}` : undefined };
}

export const needsColumns = (fault) => ["reader.lacks_columns", "reader.ambiguous_columns"].includes(fault.message_id);

/** A browser reads a file only as it sends it, and would report a changed one as a fault of the network. */
export async function requireUnchanged(file, pointer) {
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch(() => {
      throw refusal(
        pointer,
        t("{name} has changed or moved since you chose it. Choose it again.", { name: file.name }),
      );
    });
}

export async function previewFile(file, options) {
  await requireUnchanged(file);
  return (await call(withQuery("v1/previews", options), { method: "POST", body: file })).json();
}

/** The reading options, with the columns that `columnPointer` gave. */
export function withColumns(options = {}, { column = [], ...pointed } = {}) {
  return { ...options, ...pointed, column: [...column, ...(options.column ?? [])] };
}

/**
 * A file's first rows, and a choice of column for each field. It reads as reading options.
 * `given` are the options that the file was last read with. With `isRefused`, ID, date and rating must be chosen.
 */
export function columnPointer({ headings, rows, recognised, suggested }, given, isRefused) {
  const columns = [...new Set(headings)].map((heading) => [heading, heading]);
  const needed = isRefused ? { required: true } : { blank: t("Tell from the file") };
  const none = { blank: t("None") };
  const parts = (given.column ?? []).filter((one) => one.startsWith("asset_id:")).length;
  const only = (field) => (recognised[field]?.length === 1 ? recognised[field][0] : suggested[field]);
  const fields = record({
    asset_id: select(FIELD_NAMES.asset_id, [...columns, [false, t("None: each row is a bridge")]], needed),
    date: select(FIELD_NAMES.date, [...columns, [false, t("None: one date for all rows")]], needed),
    survey: date(t("Date of all rows"), { required: true }),
    rating: select(FIELD_NAMES.rating, columns, needed),
    second: select(t("Second part of the ID"), columns, { ...none, hint: t("If numbers repeat between districts.") }),
    component: select(FIELD_NAMES.component, columns, { blank: t("Tell from the file") }),
    year_built: select(FIELD_NAMES.year_built, columns, { blank: t("Tell from the file") }),
  })({
    ...Object.fromEntries(Object.keys(FIELD_NAMES).map((field) => [field, only(field)])),
    ...(parts === 2 && { asset_id: recognised.asset_id?.[0], second: recognised.asset_id?.[1] }),
    ...(given.row_ids && { asset_id: false }),
    ...(given.date && !recognised.date && { date: false, survey: given.date }),
  });
  const shown = table(t("First rows"), headings, rows);
  shown.classList.add("raw");

  function draw() {
    const chosen = peek(fields) ?? {};
    fields.parts.survey.node.hidden = chosen.date !== false;
    for (const [index, cell] of shown.querySelectorAll("th").entries()) {
      const field = Object.keys(chosen).find((name) => name !== "survey" && chosen[name] === headings[index]);
      const role = field && el("span", { class: "role" }, FIELD_NAMES[field] ?? FIELD_NAMES.asset_id);
      cell.replaceChildren(role ?? "", headings[index]);
      for (const row of shown.querySelectorAll("tr")) row.cells[index].classList.toggle("pointed", Boolean(field));
    }
  }
  function read(place) {
    const own = place.aside();
    const { survey, second, ...chosen } = fields.read(own) ?? {};
    place.faults.push(...own.faults.filter((fault) => chosen.date === false || !fault.pointer.endsWith("/survey")));
    const pairs = [...Object.entries(chosen), ["asset_id", chosen.asset_id && second]].filter(([, heading]) => heading);
    for (const [index, [field, heading]] of pairs.entries()) {
      const isTwice = pairs.slice(0, index).some(([, earlier]) => earlier === heading);
      const key = chosen[field] === heading ? field : "second";
      if (isTwice) place.child(key).refuse(t("This column is chosen for something else too."));
    }
    return {
      column: pairs.map((pair) => pair.join(":")),
      ...(chosen.asset_id === false && { row_ids: true }),
      ...(chosen.date === false && { date: survey }),
    };
  }
  const guess = Object.keys(suggested).length > 0 && hint(t("Some choices are guesses. Check them against the rows."));
  const node = el("div", { class: "pointer", change: draw }, shown, guess, grid(fields.node));
  draw();
  return { node, read };
}
