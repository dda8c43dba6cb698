// Each analysis: the question that it answers, its written form if it has one, and what that form starts with.

import { t } from "../language.js";
import { fitForm } from "./fit.js";
import { intervalForm } from "./interval.js";
import { planForm } from "./plan.js";
import { policyForm, programmeForm } from "./repair.js";

export const TOPICS = {
  stock: t("A stock of bridges"),
  bridge: t("One bridge"),
  earthquakes: t("Earthquakes"),
  other: t("Other analyses"),
};

// The API's own default counts only the first damage, which understates the loss, and must stay for older programs.
const EVERY_EVENT = { lcc_formula: "every_event" };

/** `start` is laid over an empty request where there is a written `form`, and otherwise over the API's example. */
export const CATALOGUE = {
  "inspection-plan": {
    topic: "stock",
    about: t("When to inspect each bridge next, and the workload that follows."),
    verb: t("Make the plan"),
    form: planForm,
  },
  "repair-programme": {
    topic: "stock",
    about: t("Which bridges to repair in which year. It needs only a stock and a budget."),
    verb: t("Make the programme"),
    form: programmeForm,
  },
  "repair-policy": {
    topic: "stock",
    about: t("The best treatment at each rating, and what it saves over waiting."),
    verb: t("Find the policy"),
    form: policyForm,
  },
  "deterioration-fit": {
    topic: "stock",
    about: t("How fast your bridges deteriorate, and how far that estimate can be trusted."),
    verb: t("Fit the model"),
    form: fitForm,
    start: { model: { method: "stock" } },
  },
  "condition-forecast": { topic: "stock", about: t("The share in each rating, year by year, if nothing is repaired.") },
  "inspection-interval": {
    topic: "bridge",
    about: t("The interval with the least cost of inspections, repairs and the risk of failure."),
    verb: t("Find the interval"),
    form: intervalForm,
    start: { repair_model: "renewal", trigger_fraction: 0.1 },
  },
  "corrosion-life": { topic: "bridge", about: t("When each steel member is likely to corrode to its limit.") },
  "corrosion-limits": { topic: "bridge", about: t("How much of its thickness each member of a truss can lose.") },
  "fault-tree": { topic: "bridge", about: t("The chance that the bridge fails, and the members that matter most.") },
  "seismic-risk": {
    topic: "earthquakes",
    about: t("Each bridge's chance of damage, and the loss to expect."),
    start: EVERY_EVENT,
  },
  "retrofit-priority": {
    topic: "earthquakes",
    about: t("Which bridges are worth retrofitting, and in what order."),
    start: EVERY_EVENT,
  },
  fragility: { topic: "earthquakes", about: t("A pier's chance of damage at each level of shaking, as it corrodes.") },
  "maintenance-schedule": {
    topic: "earthquakes",
    about: t("The years in which to inspect and repair a corroding pier."),
  },
};
