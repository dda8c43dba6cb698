// What the forms for a stock share: its data, its scale, its date and its models.

import { get, url, withQuery } from "../api.js";
import { failure, fill, hint, link, liveRegion } from "../dom.js";
import { t } from "../language.js";
import { isObject, named, record, titled, variant } from "./composites.js";
import { checkbox, date, lines, number, refreshChoices, select, text } from "./controls.js";
import { peek } from "./faults.js";
import { ratingScale } from "./scale.js";
import { datasetField } from "./sources.js";

const required = true;
const RECORD_COLUMNS = ["asset_id", "component", "date", "rating"];
const SAMPLE = 100;

/** Follows the inspections that a form has chosen, and knows their columns and components. */
export function stockFinder() {
  const status = liveRegion();
  let [rows, followed] = [[], undefined];

  async function follow(form) {
    const request = peek(form) ?? {};
    const source = request.inspections ?? request.model?.inspections;
    const key = JSON.stringify(source);
    if (key === followed) return;
    followed = key;
    try {
      const path =
        source?.dataset &&
        withQuery(url`v1/datasets/${source.dataset}/rows`, { version: source.version, limit: SAMPLE });
      const found = path ? (await get(path)).items : (source ?? []);
      if (key !== followed) return;
      rows = found;
      fill(status);
      refreshChoices(form.node);
    } catch (error) {
      followed = undefined;
      fill(status, failure(error));
    }
  }
  const columns = () => [...new Set(rows.flatMap(Object.keys))].filter((name) => !RECORD_COLUMNS.includes(name));
  const components = () => [...new Set(rows.map((row) => row.component).filter(Boolean))];
  return { follow, columns, components, status };
}

export const whereToUpload = () =>
  hint(t("To use other files, {link}.", { link: link("#/datasets", t("upload them under Data")) }));

export const fromColumn = (stock) =>
  record({
    column: select(t("Column"), () => stock.columns().map((name) => [name, name]), { required }),
    factor: number(t("Multiplied by"), { hint: t("If left empty: {value}.", { value: 1 }) }),
    default: number(t("Fallback value"), {
      hint: t("For a bridge with none. If left empty, that bridge is left out."),
    }),
    values: named(t("Class"), t("Value in the column"), number(t("Number for it"), { required }), {
      hint: t("For a column of classes, such as road types, give each class a number."),
    }),
  });

/** A number for all bridges, or for each from one of the stock's columns. */
export function perBridge(label, about, stock, options) {
  const kinds = [
    { label: t("The same for every bridge"), fits: Number.isFinite, field: number(label, { hint: about, ...options }) },
    { label: t("From a column"), fits: isObject, field: fromColumn(stock) },
  ];
  return titled(label, variant(t("Given as"), kinds, { start: true, required }));
}

export function stockFields({ schema, property }) {
  const model = property("model", schema.properties.components.anyOf[0].additionalProperties, required);
  const isNeeded = schema.required?.includes("inspections");
  return {
    inspections: datasetField(
      t("Stock"),
      "inspections",
      isNeeded ? { required } : { blank: t("None: one typical bridge") },
    ),
    as_of: date(t("Start date"), { hint: t("Later inspections are left out. Today if left empty.") }),
    retire_missing: checkbox(t("Leave out bridges that the newest inventory no longer lists"), { wide: true }),
    states: ratingScale({ blank: t("Tell from the ratings") }),
    limit_state: text(t("Limit state"), {
      hint: t("The rating from which a bridge counts as poor. If left empty, the usual one."),
    }),
    retired: lines(t("Retired bridges"), { hint: t("One ID on each line. They are left out.") }),
    components: named(t("Component model"), t("Component name"), model, {
      hint: t("A model is fitted to each component. If you add any here, only those components are used."),
    }),
  };
}

export const MODEL_SECTION = {
  title: t("Ratings and deterioration"),
  keys: ["states", "limit_state", "retired", "components"],
  folded: true,
};

/** A stored request repeats the stock in each model that is fitted to it. Left there, they would not follow a change. */
export function withoutRepeatedStock(request) {
  if (!isObject(request.components) || !request.inspections) return request;
  const isRepeat = (model) =>
    JSON.stringify(model.inspections) === JSON.stringify(request.inspections) && !model.counts && !model.ages;
  const models = Object.entries(request.components).map(([name, model]) => {
    return [name, isRepeat(model) ? { ...model, inspections: undefined } : model];
  });
  return { ...request, components: Object.fromEntries(models) };
}
