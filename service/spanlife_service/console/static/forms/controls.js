// Fields with one control each.
//
// A field is a function from a starting value to `{node, read(place)}`. `read` gives the JSON value, or undefined if
// the field is empty, and tells its `Place` (faults.js) what is wrong.

import { el, fill, prose } from "../dom.js";
import { figure } from "../format.js";
import { t, tn } from "../language.js";
import { parseJson, parseName, parseNumber, parseNumbers, parseWholeNumbers } from "./parsing.js";

let controls = 0;

/** Options of every control: `hint`, `required`, `wide`, and `plain` if leaving it empty is a choice like any other. */
export function labelled(label, control, { hint, required, wide, plain } = {}) {
  control.id = `control-${++controls}`;
  control.required = Boolean(required);
  const help = hint && el("p", { class: "hint", id: `${control.id}-hint` }, prose(hint));
  if (help) control.setAttribute("aria-describedby", help.id);
  const optional = !required && !plain && el("span", {}, " ", t("(optional)"));
  const caption = el("label", { for: control.id }, label, optional);
  return el("div", { class: wide ? "field wide" : "field" }, caption, control, help || null);
}

/** `suggest()` gives texts to offer. Any other may still be typed. */
function suggestions(control, suggest) {
  const offered = el("datalist", { id: `${control.id}-list` });
  control.setAttribute("list", offered.id);
  control.addEventListener("focus", () =>
    fill(
      offered,
      suggest().map((value) => el("option", { value })),
    ),
  );
  return offered;
}

function typed(label, options, control, shown, parse) {
  control.value = shown;
  const node = labelled(label, control, options);
  if (options?.suggest && control.matches("input")) node.append(suggestions(control, options.suggest));
  function read(place) {
    place.isAt(node);
    const text = control.value.trim();
    try {
      if (control.validity.badInput) throw new SyntaxError(t("This is incomplete; finish it, or clear it."));
      if (text) return parse(text);
      if (options?.required) place.lacks(t("Fill this in."));
    } catch (error) {
      place.refuse(error.message);
    }
    return undefined;
  }
  return { node, read };
}

/** Where `fits` says that a control cannot hold the starting value, that is shown as JSON, and so is not lost. */
function kind({ control, fits, show = String, parse }) {
  return (label, options) => (value) => {
    if (value !== undefined && !fits(value)) return json(label, options)(value);
    const shown = value === undefined ? "" : show(value);
    return typed(label, options, control(shown, options), shown, parse);
  };
}

const line = (_, options) => el("input", { type: options?.type ?? "text", autocomplete: "off", spellcheck: "false" });
const box = (shown) =>
  el("textarea", { rows: Math.min(Math.max(shown.split("\n").length, 2), 14), spellcheck: "false" });
const listOf = (fits) => (value) => Array.isArray(value) && value.length > 0 && value.every(fits);
const splitLines = (text) =>
  text
    .split("\n")
    .map((one) => one.trim())
    .filter(Boolean);
const commas = (values) => values.join(", ");

/** A list of rows takes a line for each. */
function showJson(value) {
  if (!listOf((one) => typeof one === "object")(value)) return JSON.stringify(value, null, 2);
  return `[\n${value.map((row) => `  ${JSON.stringify(row)}`).join(",\n")}\n]`;
}

export const isText = (value) => typeof value === "string";
const isLine = (value) => isText(value) && value !== "" && value === value.trim() && !value.includes("\n");
export const isTexts = listOf(isLine);
export const isNumbers = listOf(Number.isFinite);
const isCounts = listOf((value) => Number.isInteger(value) && value > 0);

export const text = kind({ control: line, fits: isLine, parse: String });
export const number = kind({ control: line, fits: Number.isFinite, parse: parseNumber });
export const numbers = kind({ control: line, fits: isNumbers, show: commas, parse: parseNumbers });
export const wholeNumbers = kind({ control: line, fits: isCounts, show: commas, parse: parseWholeNumbers });
export const lines = kind({ control: box, fits: isTexts, show: (values) => values.join("\n"), parse: splitLines });
export const json = kind({ control: box, fits: () => true, show: showJson, parse: parseJson });
export const date = (label, options) => text(label, { ...options, type: "date" });

/** Of a dataset or a schedule. */
export const storedName = kind({ control: line, fits: isText, parse: parseName });

export const matrix = kind({
  control: box,
  fits: listOf(isNumbers),
  show: (rows) => rows.map(commas).join("\n"),
  parse: (given) => splitLines(given).map(parseNumbers),
});

/** A number that is repeated with its thousands marked, since a zero too many is easily missed. */
export const money = (label, options) => (value) => {
  const field = number(label, options)(value);
  const [control, echo] = [field.node.querySelector("input"), el("span", { class: "echo" })];
  function repeat() {
    try {
      const amount = parseNumber(control.value.trim());
      fill(echo, amount >= 10_000 && `= ${figure(amount)}`);
    } catch {
      fill(echo);
    }
  }
  if (control) {
    control.after(echo);
    control.addEventListener("input", repeat);
    repeat();
  }
  return field;
};

function asGiven(value) {
  if (Array.isArray(value)) return tn(value.length, "{count} row, as given", "{count} rows, as given");
  return t("As given: {value}", { value: JSON.stringify(value).slice(0, 80) });
}

/**
 * `choices` are pairs of a JSON value and its label, or a function for them that `refreshChoices` calls again.
 * A starting value that is not among them becomes one more, which the option `caption(value)` may label.
 * The option `blank` labels the empty choice.
 */
export const select =
  (label, choices, options = {}) =>
  (value) => {
    const control = el("select");
    const start = JSON.stringify(value) ?? "";
    function offer(chosen) {
      const listed = typeof choices === "function" ? choices() : choices;
      const pairs = new Map(listed.map(([one, caption]) => [JSON.stringify(one), caption]));
      for (const other of [start, chosen].filter((one) => one && !pairs.has(one))) {
        pairs.set(other, options.caption?.(JSON.parse(other)) ?? asGiven(JSON.parse(other)));
      }
      const blank = options.required && chosen ? [] : [["", options.blank ?? t("Choose…")]];
      fill(
        control,
        [...blank, ...pairs].map(([one, caption]) => el("option", { value: one }, caption)),
      ).value = chosen;
    }
    offer(start);
    control.addEventListener("refresh", () => offer(control.value));
    const node = labelled(label, control, { plain: Boolean(options.blank), ...options });
    function read(place) {
      place.isAt(node);
      if (!control.value && options.required) place.lacks(t("Choose one."));
      return control.value ? JSON.parse(control.value) : undefined;
    }
    return { node, read };
  };

export function refreshChoices(node) {
  for (const control of node.querySelectorAll("select")) control.dispatchEvent(new Event("refresh"));
}

/** The option `usual` is what the service assumes, so that need not be sent. */
export const checkbox =
  (label, { usual = false, ...options } = {}) =>
  (value) => {
    const control = el("input", { type: "checkbox", checked: value ?? usual });
    const node = labelled(label, control, { plain: true, ...options });
    node.classList.add("check");
    node.prepend(control);
    function read(place) {
      place.isAt(node);
      return value === undefined && control.checked === usual ? undefined : control.checked;
    }
    return { node, read };
  };

export const file = (label, options) => () => {
  const control = el("input", { type: "file" });
  const node = labelled(label, control, options);
  function read(place) {
    place.isAt(node);
    if (!control.files.length) place.lacks(t("Choose a file."));
    return control.files[0];
  }
  return { node, read };
};

export const constant = (value) => () => ({ node: el("div", { class: "flat" }), read: () => value });
