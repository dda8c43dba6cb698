// The request for an inspection interval.

import { get, getAll } from "../api.js";
import { card, el, failure, fill, hint, link, liveRegion } from "../dom.js";
import { counted } from "../format.js";
import { grid, keyed, list, record } from "./composites.js";
import { number, select, text, wholeNumbers } from "./controls.js";
import { deterioration } from "./deterioration.js";
import { peek } from "./faults.js";
import { datasetChoices, jobChoices } from "./sources.js";

const required = true;
const BLANK_FORM = { repair_model: "renewal", trigger_fraction: 0.1 };

function memberChoices() {
  const found = jobChoices("corrosion-limits").map(([id, label]) => [{ job_id: id }, label]);
  return [...datasetChoices("members"), ...found];
}

const group = (name) => (value) => {
  const model = deterioration({ required: !value?.alpha });
  const error = number("Error of a reading in mm", {
    hint: "Its standard deviation, such as 0.25. Needed once a member has a measured loss.",
  });
  return record({ deterioration: model, reading_sd_mm: error }, { title: `Group ${name}`, more: true })(value);
};

const FIELDS = {
  members: select("Members", memberChoices, { required }),
  fault_tree: select("Fault tree", () => datasetChoices("fault_tree"), {
    blank: "None",
    hint: "With none, the bridge fails when any one member does.",
  }),
  readings: select("Readings", () => datasetChoices("readings"), {
    blank: "None",
    hint: "What was measured or rated on single members.",
  }),
  year_built: number("Year built", { hint: "It gives an age to the members that have none." }),
  as_of: text("Date to count from", { type: "date", hint: "Today if left empty." }),
  groups: keyed(group, { empty: "Choose the members to see their groups.", stray: "No member is in the group" }),
  loads: keyed((name) => number(`Load ${name}`, { required }), {
    empty: "Choose the members to see their loads.",
    stray: "No member has a limit for the load",
  }),
  costs: record({
    inspection: number("Inspection cost", { required, hint: "One inspection of the whole bridge." }),
    repair: number("Repair cost", { required, hint: "One member found past its limit." }),
    reconstruction: number("Reconstruction cost", { required, hint: "The loss if the bridge fails." }),
    preventive_repair: number("Preventive repair cost", { hint: "For renewal with a trigger. As a repair if empty." }),
    initial: number("Initial cost", { hint: "Paid once, at the start." }),
    periodic: list("Periodic cost", {
      name: text("Work", { required }),
      cost: number("Cost each time", { required }),
      every_years: number("Years between", { required }),
    }),
  }),
  currency: text("Unit of money", { hint: "Such as USD or thousand yen. The report shows it." }),
  discount_rate: number("Discount rate", { required, hint: "A fraction a year: 4% is 0.04." }),
  horizon_years: number("Horizon in years", { hint: "300 if left empty." }),
  intervals_years: wholeNumbers("Intervals to compare", { hint: "In years, such as 1-10, 15. If empty, 1-50." }),
  first_inspection: select(
    "First inspection",
    [["best", "In the cheapest year"], ...[1, 2, 3, 4, 5].map((year) => [year, `In year ${year}`])],
    { blank: "Default: after one interval", hint: "A bridge in service often needs one early look." },
  ),
  repair_model: select(
    "Repair model",
    [
      ["renewal", "Renewal"],
      ["reset", "Reset"],
    ],
    {
      blank: "Default: reset",
      hint: "Renewal replaces only the members found worn, at full price. Reset is the published model, for comparison.",
    },
  ),
  trigger_fraction: number("Renewal trigger", {
    hint: "The fraction of its thickness lost at which a member is renewed.",
  }),
  risk_limit: record(
    {
      annual_risk: number("Highest yearly risk", { hint: "A probability of failure. It rules out riskier intervals." }),
      statistic: select(
        "That limit applies to",
        [
          ["mean", "The mean year"],
          ["max", "The worst year"],
        ],
        {
          blank: "Default: the mean year",
        },
      ),
    },
    { optional: true },
  ),
};

function layout(nodes, others, found) {
  const where = hint("Upload members, readings, counts and fault trees under ", link("#/datasets", "Data"), ".");
  return el(
    "div",
    {},
    card("Bridge", where, grid(nodes.members, nodes.readings, nodes.fault_tree, nodes.year_built, nodes.as_of), found),
    card("How each group of members deteriorates", nodes.groups),
    card(
      "Loads",
      hint("The probability of each in a year: 1 if it is always there, 0.01 for once a century."),
      nodes.loads,
    ),
    card("Costs", hint("All in one unit of money, which is also the answer's."), grid(nodes.currency, nodes.costs)),
    card(
      "Comparison",
      grid(nodes.discount_rate, nodes.horizon_years, nodes.intervals_years, nodes.first_inspection, nodes.risk_limit),
    ),
    card("Repairs", grid(nodes.repair_model, nodes.trigger_fraction)),
    others,
  );
}

async function membersOf(source) {
  if (source === undefined || Array.isArray(source)) return source ?? [];
  if (source.job_id) return (await get(`v1/jobs/${source.job_id}/result`)).members;
  return getAll(`v1/datasets/${source.dataset}/rows`, { version: source.version });
}

function loadsOf(member) {
  if (member.limits) return Object.keys(member.limits);
  const limits = Object.keys(member).filter((column) => column.startsWith("limit_") && member[column] !== null);
  return limits.map((column) => column.slice("limit_".length));
}

export function intervalForm(given) {
  const request = Object.keys(given ?? {}).length ? given : BLANK_FORM;
  const found = liveRegion();
  const form = record(FIELDS, { layout: (nodes, others) => layout(nodes, others, found), more: true })(request);
  const positions = Object.entries(request.load_positions ?? {});
  const loadOfCase = new Map(positions.flatMap(([load, cases]) => [cases].flat().map((name) => [name, load])));
  let latest;

  async function discover() {
    const asked = (latest = membersOf(peek(form.parts.members)));
    const members = await asked.catch((error) => void fill(found, failure(error)));
    if (!members || asked !== latest) return;
    const groups = [...new Set(members.map((member) => member.group))];
    const loads = [...new Set(members.flatMap(loadsOf).map((name) => loadOfCase.get(name) ?? name))];
    form.parts.groups.setKeys(groups);
    form.parts.loads.setKeys(loads);
    const counts = [counted(members.length, "member"), counted(groups.length, "group"), counted(loads.length, "load")];
    fill(found, members.length > 0 && hint(`Found ${counts[0]} in ${counts[1]}, with limits for ${counts[2]}.`));
  }
  form.parts.members.node.addEventListener("change", discover);
  return { ...form, discover };
}
