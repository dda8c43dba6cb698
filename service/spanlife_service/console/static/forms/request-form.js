// The form for one analysis's request: the fields written for it, and the rest made from its schema.

import { card, el, hint } from "../dom.js";
import { t } from "../language.js";
import { grid, record } from "./composites.js";
import { generator, isProminent } from "./generated.js";
import { formsOf, isSet, requestSchema } from "./schema.js";
import { stockFinder } from "./stock-fields.js";

const REPORT = ["title", "currency"];
const ALWAYS_SHOWN = ["sources", "hazard_curve", "deterioration", "programme", "readings"];

const section = (title, open, ...children) =>
  el("details", { class: "card section", open }, el("summary", {}, title), ...children);

/**
 * `written(tools)` gives what is written for the analysis, all of it optional:
 * - `fields`, which replace the generated ones;
 * - `sections`, each `{title, about, keys, after, folded}`. A folded one opens if the request sets a field of it;
 * - `discover(form)`, which looks at the chosen data whenever a choice changes.
 */
export function requestForm(analysis, written, request, tools) {
  const schema = requestSchema(analysis);
  const stock = stockFinder();
  const made = generator(stock);
  const {
    fields,
    sections = byProminence(schema, request),
    discover,
  } = written?.({ stock, schema, request, ...tools, ...made }) ?? {};

  function layout(nodes, others) {
    const placed = sections.flatMap(({ keys }) => keys);
    const rest = {
      title: t("More settings"),
      keys: Object.keys(nodes).filter((key) => !placed.includes(key)),
      folded: true,
      after: others,
    };
    const cards = [...sections, rest].map(({ title, about, keys, after, folded }) => {
      const parts = [about && hint(about), grid(keys.map((key) => nodes[key])), after];
      const holdsSetting = keys.some(
        (key) => !REPORT.includes(key) && isSet(request[key], schema.properties[key] ?? {}),
      );
      return folded ? section(title, holdsSetting, parts) : card(title, parts);
    });
    return el("div", {}, cards);
  }
  const form = record({ ...made.fieldsOf(schema), ...fields }, { layout })(request);
  const look = () => Promise.all([stock.follow(form), discover?.(form)]);
  form.node.addEventListener("change", (event) => event.target.matches("select") && look());
  return { ...form, discover: look };
}

/** The single values share a card, and each larger part has its own. */
function byProminence(schema, request) {
  const isShown = (key) => !REPORT.includes(key) && (ALWAYS_SHOWN.includes(key) || isProminent(key, request, schema));
  const keys = Object.keys(schema.properties).filter(isShown);
  const isPart = (key) => formsOf(schema.properties[key]).some(holdsFields);
  const singles = keys.filter((key) => !isPart(key));
  const parts = keys.filter(isPart).map((key) => ({ keys: [key] }));
  return singles.length ? [{ title: t("Inputs"), keys: singles }, ...parts] : parts;
}

const holdsFields = (form) => form.type === "object" || Boolean(form.items && formsOf(form.items).some(holdsFields));
