// The requests for a repair programme and a repair policy.

import { actions, button, hint } from "../dom.js";
import { t } from "../language.js";
import { flat, folded, grid, isObject, list, named, record, showingEmpty, variant } from "./composites.js";
import {
  checkbox,
  constant,
  isNumbers,
  json,
  lines,
  money,
  number,
  numbers,
  select,
  text,
  wholeNumbers,
} from "./controls.js";
import { peek } from "./faults.js";
import { formsOf } from "./schema.js";
import { MODEL_SECTION, fromColumn, perBridge, stockFields } from "./stock-fields.js";

const required = true;
const unless = (value) => t("If left empty: {value}.", { value });
const STARTERS = { nbi: t("Starter set, in US dollars"), japan: t("Starter set, in yen") };
const ASSUMED = t(
  "The starter treatments and their costs are assumptions. Put in your own before you rely on the sums.",
);

const byRating = (noun, label, options) => named(noun, t("Worst rating"), money(label, { required }), options);

const FIXED_COST = money(t("Fixed cost"), { hint: t("For each bridge, whatever its size.") });

function unitCost(form, stock) {
  const one = money(t("Cost for each unit of size"), { hint: t("Such as a square metre of deck.") });
  const byState = byRating(t("Unit cost"), t("Cost"), { hint: t("A rating that is not listed costs nothing.") });
  const kinds = [
    { label: t("One number"), fits: Number.isFinite, field: one },
    { label: t("One for each rating"), fits: (value) => isObject(value) && !value.column, field: byState },
  ];
  if (formsOf(form.properties.cost_per_unit).some((each) => each.properties?.column)) {
    kinds.push({ label: t("From a column"), fits: isObject, field: fromColumn(stock) });
  }
  return variant(t("Unit cost"), kinds, { start: true });
}

function treatments({ schema, fieldsOf, stock }) {
  const [form] = formsOf(formsOf(schema.properties.treatments).find((one) => one.items).items);
  const component = (suggestion) => ({ suggest: () => [suggestion, ...stock.components()] });
  const generated = fieldsOf(form);
  const fields = {
    ...generated,
    name: text(t("Name"), { required }),
    cost_per_unit: unitCost(form, stock),
    fixed_cost: (value) => (isObject(value) ? generated.fixed_cost : FIXED_COST)(value),
    restores: named(t("Effect"), t("Component"), text(t("Rating afterwards"), { required }), {
      title: t("What it restores"),
      hint: t("Name a component, or write “all” for every one."),
      key: component("all"),
    }),
    when: named(
      t("Condition|of use"),
      t("Component"),
      lines(t("Ratings|values"), { required, hint: t("One on each line.") }),
      {
        title: t("When it may be used"),
        hint: t("Name a component, or write “worst” for the worst one. With none, it may always be used."),
        key: component("worst"),
      },
    ),
  };
  function layout({ name, fixed_cost: fixed, cost_per_unit: perUnit, ...rules }, others, value) {
    const fold = folded(t("What it does, and when"), !value.restores, grid(Object.values(rules)));
    return flat(name, fixed, perUnit, fold, others);
  }
  const treatment = record(fields, { layout });
  const starters = Object.entries(STARTERS).map(([name, label]) => ({
    label,
    fits: (value) => value === name,
    field: constant(name),
  }));
  const own = (value) => list(t("Treatment"), treatment)(value ?? [{}]);
  return variant(t("Treatments"), [...starters, { label: t("Your own"), fits: Array.isArray, field: own }], {
    blank: t("The starter set for the scale"),
  });
}

function sharedFields(tools) {
  const cost = byRating(t("Cost of a state"), t("Cost a year"), {
    title: t("Cost of bad condition"),
    hint: t("What a year in each state costs, for each unit of size. With none, the starter set's."),
  });
  return {
    ...stockFields(tools),
    treatments: treatments(tools),
    size: perBridge(
      t("Size of a bridge"),
      t("If left empty, its deck area in m² with a starter set, and otherwise 1."),
      tools.stock,
      {},
    ),
    condition_cost: showingEmpty((value) =>
      (isObject(value) && !Object.keys(value).length ? json(t("Cost of bad condition")) : cost)(value),
    ),
    discount_rate: number(t("Discount rate"), { hint: `${t("A fraction a year: 4% is 0.04.")} ${unless(0.04)}` }),
  };
}

/** A starter set, as a run's result spells it out, in the form of a request. */
function asOwn({ treatments: used, condition_cost: conditionCost, currency }) {
  const own = used.map(({ name, restores, when, fixed_cost: fixed, cost_per_unit: prices }) => {
    const [first, ...others] = Object.values(prices);
    return {
      name,
      restores,
      when,
      fixed_cost: fixed,
      cost_per_unit: others.every((one) => one === first) ? first : prices,
    };
  });
  return { treatments: own, condition_cost: conditionCost, currency };
}

function budget({ schema, property }) {
  const split = formsOf(schema.properties.budget_per_year).find((form) => form.properties);
  const about = t("In US dollars for NBI ratings and in yen for Japanese ones, unless you give your own costs.");
  const kinds = [
    {
      label: t("The same each year"),
      fits: Number.isFinite,
      field: money(t("Budget a year"), { hint: about, plain: true }),
    },
    {
      label: t("Year by year"),
      fits: isNumbers,
      field: numbers(t("Budgets"), { required, hint: t("One for each year, with commas between.") }),
    },
    { label: t("By district or class"), fits: isObject, field: property("budget_per_year", split, required) },
  ];
  return variant(t("Budget"), kinds, { start: true });
}

export function programmeForm(tools) {
  const { stock, restart, request, earlier } = tools;
  let current;
  function copyStarter() {
    const now = peek(current);
    const own = asOwn(earlier.terms);
    // The starter set's deadlines for the worst bridges would go with it.
    const hadAssumed = now.starter_deadlines !== false && !now.deadlines?.length && !now.target;
    if (hadAssumed && earlier.deadlines) own.deadlines = earlier.deadlines.rules;
    restart({
      ...now,
      ...own,
      condition_cost: now.condition_cost ?? own.condition_cost,
      size: now.size ?? { column: "deck_area_m2" },
    });
  }
  const canCopy = earlier?.terms.starter && !Array.isArray(request.treatments);
  const copying = canCopy ? actions(button(t("Edit the starter set's costs"), copyStarter)) : null;
  const howToCopy = !earlier && hint(t("To start from the starter set, run once, then open that run in its form."));

  const fields = {
    ...sharedFields(tools),
    budget_per_year: budget(tools),
    programme_years: number(t("Years of the programme"), { hint: `${t("Up to 15.")} ${unless(10)}` }),
    compare_budgets: numbers(t("Other budgets to compare"), { hint: t("Yearly budgets, with commas between.") }),
    objective: select(
      t("Aim"),
      [
        ["condition", t("The best condition")],
        ["total_cost", t("Least total cost")],
      ],
      { blank: t("Default: {value}", { value: t("The best condition") }) },
    ),
    starter_deadlines: checkbox(t("Treat the worst bridges within the starter set's deadlines"), {
      usual: true,
      wide: true,
      hint: t(
        "1 year for grade IV or an NBI rating of 2 or less, and 5 years for grade III. They lapse if you give your own treatments, deadlines or target.",
      ),
    }),
    importance: perBridge(
      t("Importance"),
      `${t("It multiplies a bridge's cost of bad condition.")} ${unless(1)}`,
      stock,
      {},
    ),
  };
  const sections = [
    {
      title: t("Stock and budget"),
      keys: ["inspections", "budget_per_year", "as_of", "programme_years", "compare_budgets", "retire_missing"],
      after: [stock.status, !Array.isArray(request.treatments) && hint(ASSUMED)],
    },
    {
      title: t("Aim, target and deadlines"),
      keys: ["objective", "starter_deadlines", "deadlines", "target", "importance"],
      folded: true,
    },
    {
      title: t("Treatments and costs"),
      keys: ["currency", "discount_rate", "inflation_rate", "treatments", "size", "condition_cost"],
      after: [copying, howToCopy],
      folded: true,
    },
    { title: t("Pinned and barred projects"), keys: ["committed", "barred"], folded: true },
    MODEL_SECTION,
  ];
  return { fields, sections, discover: (form) => (current = form) };
}

export function policyForm(tools) {
  const starters = t("If left empty, the starter set's.");
  const fields = {
    ...sharedFields(tools),
    inspection_cost: money(t("Inspection cost"), { hint: `${t("One inspection of the whole bridge.")} ${starters}` }),
    allowed_years: wholeNumbers(t("Allowed intervals, in years"), { hint: `${t("Such as 1-5, 10.")} ${starters}` }),
    horizon_years: number(t("Years to show"), { hint: unless(50) }),
  };
  const sections = [
    {
      title: t("Stock"),
      keys: ["inspections", "as_of", "horizon_years", "retire_missing"],
      after: [tools.stock.status, !Array.isArray(tools.request.treatments) && hint(ASSUMED)],
    },
    { title: t("Inspections and duties"), keys: ["inspection_cost", "allowed_years", "must_treat"] },
    {
      title: t("Treatments and costs"),
      keys: ["currency", "discount_rate", "treatments", "size", "condition_cost"],
      folded: true,
    },
    { title: t("Your own rules, to compare"), keys: ["policies"], folded: true },
    MODEL_SECTION,
  ];
  return { fields, sections };
}
