// The request for an inspection plan.

import { button, el, fill, hint } from "../dom.js";
import { day } from "../format.js";
import { locale, t } from "../language.js";
import { isObject, orElse, record, showingEmpty, tagged, variant } from "./composites.js";
import { checkbox, constant, date, number, select, wholeNumbers } from "./controls.js";
import { peek } from "./faults.js";
import { presetOf, sourceOfDataset } from "./presets.js";
import { MODEL_SECTION, perBridge, stockFields, whereToUpload } from "./stock-fields.js";
import { REGULATIONS, formatName } from "./words.js";

const required = true;

const MONTHS = Array.from({ length: 12 }, (_, index) => [
  index + 1,
  new Date(2001, index).toLocaleString(locale, { month: "long" }),
]);

const regulation = variant(
  t("Regulation"),
  [
    tagged("name", "us_nbis", REGULATIONS.us_nbis, {
      assume_unrecorded_criteria: checkbox(t("I have checked the criteria that the files do not record"), {
        wide: true,
        hint: t("Channel protection, permit loads and fatigue details. More bridges may then get 48 months."),
      }),
    }),
    tagged("name", "japan", REGULATIONS.japan, {}),
  ],
  { blank: t("None"), hint: t("A preset is an aid. Your approved policy governs.") },
);

function objective(stock) {
  const amount = (label, about, options = { required }) => perBridge(label, about, stock, options);
  const kinds = [
    tagged("type", "risk_limit", t("Keep within a risk limit"), {
      applies_to: select(
        t("The limit applies to"),
        [
          ["upper_bound", t("The upper bound")],
          ["estimate", t("The best estimate")],
        ],
        { blank: t("Default: {value}", { value: t("The upper bound") }) },
      ),
      max_probability: amount(
        t("Highest probability"),
        t("Of reaching the limit state between inspections: 5% is 0.05."),
      ),
    }),
    tagged("type", "total_cost", t("Least total cost"), {
      inspection_cost: amount(t("Inspection cost"), t("One inspection, in any one unit of money.")),
      undetected_cost_per_year: amount(
        t("Cost of an unnoticed year"),
        t("A year at the limit state before it is found."),
      ),
    }),
    tagged("type", "capacity", t("Least risk within a capacity"), {
      inspections_per_year: number(t("Inspections a year"), {
        required,
        hint: t("The most that you can do, on average."),
      }),
      importance: amount(t("Importance"), t("The weight of a bridge's unnoticed years. 1 if left empty."), {}),
    }),
    tagged("type", "legal_minimum", t("The legal minimum"), {}),
  ];
  return variant(t("Aim"), kinds, { required });
}

function calendar(stock) {
  const settings = record({
    months: wholeNumbers(t("Months of the inspection season"), {
      hint: t("Such as 5-10 for May to October. All if left empty."),
    }),
    inspections_per_year: number(t("Most inspections in one year"), {
      hint: t("If left empty, the years are made as even as they can be."),
    }),
    season_months: number(t("Months that a visit may move"), {
      hint: t("From the month of the last inspection. 1 if left empty; 6 allows any month."),
    }),
    inspection_cost: perBridge(
      t("Cost of one visit"),
      t("If left empty, the aim's, or else all count alike."),
      stock,
      {},
    ),
  });
  const kinds = [
    { label: t("Yes, with these settings"), fits: isObject, field: orElse({}, settings) },
    { label: t("No"), fits: (value) => value === null, field: constant(null) },
  ];
  const about = {
    blank: t("Yes, if there is a regulation"),
    hint: t("It gives each inspection a month, and evens out the years."),
  };
  return showingEmpty(variant(t("Make a calendar"), kinds, about), { nullToo: true });
}

export function planForm(tools) {
  const { stock, restart, request } = tools;
  const offer = el("div");
  let offered = request.inspections?.dataset;

  /** Choosing another stock overwrites nothing, but offers what its files suggest. */
  async function discover(form) {
    const { dataset } = peek(form.parts.inspections) ?? {};
    if (dataset === offered) return;
    offered = dataset;
    fill(offer);
    const source = dataset && (await sourceOfDataset(dataset).catch(() => null));
    const preset = source?.lastDate && presetOf([source]);
    if (dataset !== offered || !preset?.stock.as_of) return;
    function use() {
      const now = peek(form);
      restart({ ...preset.plan, ...now, ...preset.stock, regulation: preset.plan.regulation });
    }
    const found = t("{format}, with inspections up to {date}.", {
      format: formatName(source.format),
      date: day(source.lastDate),
    });
    fill(offer, hint(found, " ", button(t("Use its regulation and date"), use, { class: "link" })));
  }

  const fields = {
    ...stockFields(tools),
    as_of: date(t("Date of the plan"), { hint: t("Later inspections are left out. Today if left empty.") }),
    objective: objective(stock),
    regulation,
    allowed_months: wholeNumbers(t("Allowed intervals, in months"), {
      hint: t("With commas between. Needed unless there is a regulation."),
    }),
    max_months: number(t("Your own cap, in months"), { hint: t("For every bridge.") }),
    calendar: calendar(stock),
    horizon_years: number(t("Years to plan"), { hint: t("If left empty: {value}.", { value: 10 }) }),
    fiscal_year_start_month: select(t("The year starts in"), MONTHS, { blank: t("January, or April in Japan") }),
  };
  const sections = [
    {
      title: t("Stock"),
      keys: ["inspections", "as_of", "retire_missing"],
      after: [offer, stock.status, whereToUpload()],
    },
    { title: t("Law and intervals"), keys: ["regulation", "allowed_months", "max_months"] },
    { title: t("Objective"), keys: ["objective"] },
    { title: t("Calendar"), keys: ["horizon_years", "fiscal_year_start_month", "calendar"] },
    { title: t("Shorter intervals for some bridges"), keys: ["rules"], folded: true },
    MODEL_SECTION,
  ];
  return { fields, sections, discover };
}
