// Labels and hints for the fields of a schema.
//
// In English they come from the fields' names and descriptions. ja/schema/fields.json gives the Japanese for each name,
// choice and description, and a test finds any that it lacks.

import { get } from "../api.js";
import { language, t } from "../language.js";
import { defaultOf, descriptionOf } from "./schema.js";

const UNITS = {
  mm_per_year: "mm a year",
  mg_m2_day: "mg/m² a day",
  mm2: "mm²",
  mm: "mm",
  km: "km",
  m: "m",
  kn: "kN",
  mpa: "MPa",
  c: "°C",
  pct: "%",
  degrees: "degrees",
  years: "years",
  months: "months",
};
const UNIT = new RegExp(`_(${Object.keys(UNITS).join("|")})$`);
const WORDS = {
  id: "ID",
  cov: "coefficient of variation",
  sd: "standard deviation",
  ln: "of the logarithm",
  max: "highest",
  so2: "SO₂",
  lcc: "life-cycle cost",
};

/** Where spelling out the name is not enough. */
const LABELS = {
  allowed_months: "Allowed intervals (months)",
  as_of: "Date",
  include_closed: "Also for closed bridges",
  restores: "What it restores",
  when: "When it may be used",
  where: "Bridges that qualify",
  committed: "Pinned projects",
  barred: "Barred projects",
  previous: "Projects of an earlier programme",
  must_treat: "Ratings that must be treated",
  treat: "Treatment by rating",
  ignore: "Covariates to ignore",
  prior: "Fit to start from",
  retire_missing: "Leave out bridges that are no longer listed",
  caps_missing: "Also cap bridges with no value",
  backtest: "Test the model on past inspections",
  corroded_years: "Years of corrosion",
  asset_id: "Bridge ID",
  component: "Component",
  default: "For all others",
  hazards: "Yearly rates",
  job_id: "Earlier run",
  max: "At most",
  max_months: "Longest interval (months)",
  min: "At least",
  model: "Deterioration model",
  seed: "Random seed",
  title: "Title of the report",
  currency: "Unit of money",
  within_years: "Within (years)",
  every_years: "Years between",
};

const CHOICES = {
  stock: "Fit to a stock's records (recommended)",
  exponential_hazard: "Fit to repeated inspections",
  aggregate: "Fit to counts of ratings by age",
  uneven_intervals: "Fit a matrix to uneven intervals",
  simple_count: "Count transitions",
  transition_years: "Fit to mean ages in each rating",
  moment_matching: "Fit to ages at repair",
  hazards: "Known yearly rates",
  matrix: "Known transition matrix",
  job: "An earlier fit",
  as_of: "The start of the programme",
  inspection: "The last inspection",
  count: "Number of bridges",
  nhs_deck_area: "Deck area on the National Highway System",
  bpt: "Brownian passage time",
  sato_eq23: "Sato's equation 23",
  monte_carlo: "Monte Carlo",
  atleast: "At least",
  g: "g",
  gal: "gal",
};

let japanese = { labels: {}, choices: {}, hints: {}, examples: {} };
let loaded;

export async function loadWords() {
  if (language === "ja") japanese = loaded ??= await get("console/static/ja/schema/fields.json");
}

const own = (object, key) => (Object.hasOwn(object, key) ? object[key] : undefined);

function spelt(name) {
  const [ending = "", unit] = name.match(UNIT) ?? [];
  const words = name.slice(0, name.length - ending.length).split("_");
  const text = words.map((word) => own(WORDS, word) ?? word).join(" ");
  return text.charAt(0).toUpperCase() + text.slice(1) + (unit ? ` (${UNITS[unit]})` : "");
}

export const labelOf = (name) => own(japanese.labels, name) ?? own(LABELS, name) ?? spelt(name);
export const choiceOf = (value) => own(japanese.choices, value) ?? own(CHOICES, value) ?? spelt(String(value));
export const exampleWords = (name) => own(japanese.examples, name);
const translated = (english) => own(japanese.hints, english) ?? english;

/** What one entry of a list is called. */
export const nounOf = (label) =>
  label
    .replace(/ ?[(（].*/, "")
    .replace(/ies$/, "y")
    .replace(/(?<!s)s$/, "");

export function hintOf(schema, { withDefault = true } = {}) {
  const usual = withDefault ? defaultOf(schema) : undefined;
  const isShort =
    ["number", "string"].includes(typeof usual) ||
    (Array.isArray(usual) && usual.length <= 12 && usual.every(Number.isFinite));
  const fallback = isShort && t("If left empty: {value}.", { value: [usual].flat().join(", ") });
  return [translated(descriptionOf(schema)).replace(/\s+/g, " "), fallback].filter(Boolean).join(" ") || undefined;
}
