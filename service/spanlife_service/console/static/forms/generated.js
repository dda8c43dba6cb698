// Makes a field from a schema, so that every field of every request has a control.

import { hint, prose } from "../dom.js";
import { t } from "../language.js";
import {
  flat,
  folded,
  grid,
  group,
  isEmpty,
  list,
  named,
  orElse,
  record,
  showingEmpty,
  tagged,
  titled,
  variant,
} from "./composites.js";
import {
  checkbox,
  constant,
  date,
  json,
  lines,
  matrix,
  number,
  numbers,
  select,
  text,
  wholeNumbers,
} from "./controls.js";
import { ratingScale } from "./scale.js";
import { choiceOf, hintOf, labelOf, nounOf } from "./schema-words.js";
import { defaultOf, formsOf, hasForm, isNullable, isSet, tagOf } from "./schema.js";
import { datasetField, jobField } from "./sources.js";

/** More optional fields than this are folded away. */
const MOST_SPARE = 2;
/** Optional in the schema only because there is a choice between them, or because most data need none. */
const NEVER_FOLDED = ["counts", "inspections", "ages", "component", "states", "cov"];
const FIRST_METHODS = ["stock", "exponential_hazard", "aggregate", "job"];

const isNumeric = (form) => form.type === "number" || form.type === "integer";
const isScalar = (form) => !["array", "object"].includes(form.type);
const isFreeRows = (form) =>
  form.type === "array" && formsOf(form.items).every((row) => row.type === "object" && !row.properties);

/** `stock` gives the `columns()` and `components()` of the chosen data, where the form has any. */
export function generator(stock) {
  /** The field of each property of an object's schema. */
  function fieldsOf(form) {
    const [tag] = tagOf(form) ?? [];
    const properties = Object.entries(form.properties).filter(([key]) => key !== tag);
    return Object.fromEntries(
      properties.map(([key, schema]) => [key, property(key, schema, form.required?.includes(key), form)]),
    );
  }

  function property(key, schema, required, parent) {
    const [label, forms] = [labelOf(key), formsOf(schema)];
    const options = { required, hint: hintOf(schema) };
    if (key === "states" && forms.some((form) => form.enum)) return ratingScale({ blank: t("Tell from the data") });
    if (key === "job_id") return jobField(label, parent["x-analyses"], options);
    if (key === "column") return select(label, () => stock.columns().map((name) => [name, name]), options);
    if (key === "component") return text(label, { ...options, suggest: stock.components });
    const field = fieldOf(schema, label, options);
    if (required) return field;
    if (forms.length === 1 && forms[0].properties && isNullable(schema) && !forms[0]["x-kind"]) return field;
    if (!isNullable(schema) && defaultOf(schema) === undefined) return field;
    // Here an empty list overrules a default, so it must be seen.
    return showingEmpty((value) => (value && isEmpty(value) ? json(label, options)(value) : field(value)));
  }

  function fieldOf(schema, label, options) {
    const forms = formsOf(schema);
    const reference = forms.find((form) => form["x-kind"]);
    if (reference && forms.length === 2 && forms.some(isFreeRows))
      return datasetField(label, reference["x-kind"], options);
    if (forms.length > 1) return oneOf(forms, schema, label, options);
    const [form] = forms;
    if (!form.properties || isBareReference(form)) return single(form, schema, label, options);
    if (options.required || !isNullable(schema))
      return object(form, { title: label, about: options.hint, optional: !options.required });
    const kinds = [{ label: t("Yes"), fits: () => true, field: orElse({}, object(form)) }];
    return showingEmpty(titled(label, variant(t("Use it"), kinds, { blank: t("No"), hint: options.hint })));
  }

  function oneOf(forms, schema, label, options) {
    const rank = (form) => (form["x-kind"] ? -9 : (FIRST_METHODS.indexOf(tagOf(form)?.[1]) + 1 || 9) - 9);
    // A map takes any object, so it must not be given one that a fellow form describes.
    const isOfOther = (value, form) =>
      !form.properties && forms.some((other) => other.properties && hasForm(value, other));
    const kinds = forms
      .toSorted((a, b) => rank(a) - rank(b))
      .flatMap((form) => {
        const [key, tag] = tagOf(form) ?? [];
        const constants = form.enum ?? ("const" in form && [form.const]);
        if (key) return tagged(key, tag, choiceOf(tag), fieldsOf(form), { layout: foldingSpare(form) });
        if (constants) return constants.map((one) => fixed(one, choiceOf(one)));
        if (form.type === "boolean") return [fixed(true, t("Yes")), fixed(false, t("No"))];
        const isWhole = form.properties && !isBareReference(form);
        const field = isWhole ? orElse({}, object(form)) : single(form, {}, label, { required: true, untitled: true });
        return { label: formName(form), fits: (value) => hasForm(value, form) && !isOfOther(value, form), field };
      });
    const isByTag = forms.every(tagOf);
    const start = options.required && !isByTag;
    const blank = options.required ? undefined : t("Not given");
    return titled(label, variant(isByTag ? t("Method") : t("Given as"), kinds, { ...options, start, blank }));
  }

  function single(form, schema, label, options) {
    const plainHint = { ...options, hint: hintOf(schema, { withDefault: false }) ?? options.hint };
    const usual = defaultOf(schema);
    if (form["x-kind"]) return datasetField(label, form["x-kind"], options);
    if (form["x-analyses"]) return record({ job_id: jobField(label, form["x-analyses"], options) });
    if (form.enum) {
      const blank = usual
        ? t("Default: {value}", { value: choiceOf(usual) })
        : options.required
          ? undefined
          : t("Not given");
      return select(
        label,
        form.enum.map((one) => [one, choiceOf(one)]),
        { ...plainHint, blank },
      );
    }
    if (form.type === "boolean") {
      if (usual !== undefined) return checkbox(label, { ...plainHint, usual });
      return select(
        label,
        [
          [true, t("Yes")],
          [false, t("No")],
        ],
        options,
      );
    }
    if (isNumeric(form)) return number(label, options);
    if (form.type === "string") return (form.format === "date" ? date : text)(label, options);
    if (form.type === "array" && form.items) return array(form, label, options);
    if (typeof form.additionalProperties !== "object") return json(label, { ...options, wide: true });
    const empty = formsOf(form.additionalProperties).every((one) => one.type === "array") ? [] : undefined;
    const value = entry(form.additionalProperties, { required: !empty, plain: true });
    return named(nounOf(label), t("Name"), value, { ...heading(label, options), empty });
  }

  function array(form, label, options) {
    const items = formsOf(form.items);
    const withHint = (how) => ({ ...options, hint: [options.hint, how].filter(Boolean).join(" ") });
    if (items.every((one) => one.type === "integer" && one.minimum >= 1))
      return wholeNumbers(label, withHint(t("Such as 1-5, 10.")));
    if (items.every(isNumeric)) return numbers(label, withHint(t("With commas between.")));
    if (items.every(isScalar)) return lines(label, withHint(t("One on each line.")));
    const isMatrix = items.every((one) => one.type === "array" && formsOf(one.items).every(isNumeric));
    if (isMatrix) return matrix(label, withHint(t("One row on each line.")));
    if (isFreeRows(form)) return json(label, { ...options, wide: true });
    return list(nounOf(label), entry(form.items, { required: true }), heading(label, options));
  }

  /** An entry of a list has its title already. */
  function entry(schema, options) {
    const [form, ...others] = formsOf(schema);
    return form.properties && !others.length
      ? object(form)
      : fieldOf(schema, t("Value"), { ...options, untitled: true });
  }

  function object(form, { title, about, optional } = {}) {
    // Made only when it is used, as a schema may hold itself.
    return (value) => {
      const fields = fieldsOf(form);
      if (form["x-kind"]) return referenceWithSettings(form, fields)(value);
      const inner = foldingSpare(form);
      const layout = (...parts) =>
        title ? group(title, about && hint(prose(about)), inner(...parts)) : inner(...parts);
      return record(fields, { title, layout, optional })(value);
    };
  }

  return { fieldsOf, property };
}

const heading = (label, { untitled, hint: about }) => ({ title: untitled ? undefined : label, hint: about });

const fixed = (value, label) => ({ label, fits: (given) => given === value, field: constant(value) });

const isBareReference = (form) =>
  Boolean(form["x-kind"] || form["x-analyses"]) &&
  Object.keys(form.properties).every((key) => ["dataset", "version", "job_id"].includes(key));

/** A dataset and its version are one choice, beside fields such as the site of a hazard curve. */
function referenceWithSettings(form, { dataset: _, version: __, ...settings }) {
  return ({ dataset, version, ...given } = {}) => {
    const choice = datasetField(t("Dataset"), form["x-kind"], { required: true })(dataset && { dataset, version });
    const rest = record(settings)(given);
    const read = (place) => ({ ...rest.read(place), ...choice.read(place) });
    return { node: flat(choice.node, rest.node), read };
  };
}

export const isProminent = (key, value, form) =>
  form.required?.includes(key) || NEVER_FOLDED.includes(key) || isSet(value[key], form.properties[key]);

function foldingSpare(form) {
  return (nodes, others, value) => {
    // Single controls come first, so that they share rows.
    const order = (key) => 2 * !nodes[key].matches(".field") + isOptional(key, form);
    const keys = Object.keys(nodes).toSorted((a, b) => order(a) - order(b));
    const spare = keys.filter((key) => !isProminent(key, value, form));
    const hidden = spare.length > MOST_SPARE ? spare : [];
    const fold = hidden.length > 0 && folded(t("More settings"), false, grid(hidden.map((key) => nodes[key])));
    return flat(
      keys.filter((key) => !hidden.includes(key)).map((key) => nodes[key]),
      fold,
      others,
    );
  };
}

const isOptional = (key, form) => !form.required?.includes(key);

function formName(form) {
  if (form["x-kind"]) return t("From a dataset");
  if (form["x-analyses"]) return t("From an earlier run");
  if (form.properties?.column) return t("From a column");
  if (form.properties) return t("Entered here");
  if (isNumeric(form)) return t("One number");
  return { string: t("Text"), array: t("A list"), object: t("One for each name") }[form.type];
}
