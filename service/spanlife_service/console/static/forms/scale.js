// The field for a rating scale.

import { t } from "../language.js";
import { isObject, list, record, variant } from "./composites.js";
import { constant, isTexts, lines, number, text } from "./controls.js";
import { SCALES } from "./words.js";

const required = true;

const band = record({
  label: text(t("Name"), { required }),
  min: number(t("Lowest score"), { hint: t("For the worst state, the lowest possible, such as 0.") }),
  ratings: lines(t("Or its ratings"), { hint: t("One on each line.") }),
});

const KINDS = [
  ...Object.entries(SCALES).map(([name, label]) => ({ label, fits: (value) => value === name, field: constant(name) })),
  {
    label: t("A list of ratings"),
    fits: isTexts,
    field: lines(t("Ratings|values"), { required, hint: t("One on each line, from best to worst.") }),
  },
  {
    label: t("Bands of a score"),
    fits: (value) => Array.isArray(value) && value.every(isObject),
    field: list(t("State"), band, { hint: t("Add the states from best to worst.") }),
  },
];

export const ratingScale = (options) => variant(t("Rating scale"), KINDS, options);
