// The request for an inspection interval.

import { get, getAll, url } from "../api.js";
import { failure, fill, hint, liveRegion } from "../dom.js";
import { t } from "../language.js";
import { folded, grid, group, keyed, list, record } from "./composites.js";
import { date, number, select, text, wholeNumbers } from "./controls.js";
import { peek } from "./faults.js";
import { formsOf, isSet } from "./schema.js";
import { datasetChoices, datasetField, jobChoices, referenceCaption } from "./sources.js";
import { whereToUpload } from "./stock-fields.js";

const required = true;
const unless = (value) => t("If left empty: {value}.", { value });
const usually = (value) => t("Default: {value}", { value });

function memberChoices() {
  const found = jobChoices("corrosion-limits").map(([id, label]) => [{ job_id: id }, label]);
  return [...datasetChoices("members"), ...found];
}

function groupField({ schema, fieldsOf }) {
  const [form] = formsOf(schema.properties.groups.additionalProperties);
  return (name) => {
    const title = t("Group {name}", { name });
    function layout({ deterioration, ...rest }, others, value) {
      const isOpen = Object.keys(rest).some((key) => isSet(value[key], form.properties[key]));
      return group(
        title,
        deterioration,
        folded(t("Corrosion rates and readings"), isOpen, grid(Object.values(rest))),
        others,
      );
    }
    return record(fieldsOf(form), { title, layout });
  };
}

const FIELDS = {
  members: select(t("Members"), memberChoices, { required, caption: referenceCaption }),
  fault_tree: datasetField(t("Fault tree"), "fault_tree", {
    blank: t("None"),
    hint: t("With none, the bridge fails when any one member does."),
  }),
  readings: datasetField(t("Readings"), "readings", {
    blank: t("None"),
    hint: t("What was measured or rated on single members."),
  }),
  year_built: number(t("Year built"), { hint: t("It gives an age to the members that have none.") }),
  as_of: date(t("Date to count from"), { hint: t("Today if left empty.") }),
  loads: keyed((name) => number(t("Load {name}", { name }), { required }), {
    empty: t("Choose the members to see their loads."),
    stray: (name) => t("No member has a limit for the load “{name}”.", { name }),
  }),
  costs: record({
    inspection: number(t("Inspection cost"), { required, hint: t("One inspection of the whole bridge.") }),
    repair: number(t("Repair cost"), { required, hint: t("One member found past its limit.") }),
    reconstruction: number(t("Reconstruction cost"), { required, hint: t("The loss if the bridge fails.") }),
    preventive_repair: number(t("Preventive repair cost"), {
      hint: t("For renewal with a trigger. As a repair if empty."),
    }),
    initial: number(t("Initial cost"), { hint: t("Paid once, at the start.") }),
    periodic: list(
      t("Periodic cost"),
      record({
        name: text(t("Work"), { required }),
        cost: number(t("Cost each time"), { required }),
        every_years: number(t("Years between"), { required }),
      }),
    ),
  }),
  discount_rate: number(t("Discount rate"), { required, hint: t("A fraction a year: 4% is 0.04.") }),
  horizon_years: number(t("Horizon in years"), { hint: unless(300) }),
  intervals_years: wholeNumbers(t("Intervals to compare"), { hint: t("In years, such as 1-10, 15. If empty, 1-50.") }),
  first_inspection: select(
    t("First inspection"),
    [["best", t("In the cheapest year")], ...[1, 2, 3, 4, 5].map((year) => [year, t("In year {year}", { year })])],
    { blank: t("After one interval"), hint: t("A bridge in service often needs one early look.") },
  ),
  repair_model: select(
    t("Repair model"),
    [
      ["renewal", t("Renewal")],
      ["reset", t("Reset")],
    ],
    {
      blank: usually(t("Reset")),
      hint: t(
        "Renewal replaces only the members found worn, at full price. Reset is the published model, for comparison.",
      ),
    },
  ),
  trigger_fraction: number(t("Renewal trigger"), {
    hint: t("The fraction of its thickness lost at which a member is renewed."),
  }),
  risk_limit: record(
    {
      annual_risk: number(t("Highest yearly risk"), {
        hint: t("A probability of failure. It rules out riskier intervals."),
      }),
      statistic: select(
        t("The limit applies to"),
        [
          ["mean", t("The mean year")],
          ["max", t("The worst year")],
        ],
        { blank: usually(t("The mean year")) },
      ),
    },
    { optional: true },
  ),
};

async function membersOf(source) {
  if (source === undefined || Array.isArray(source)) return source ?? [];
  if (source.job_id) return (await get(url`v1/jobs/${source.job_id}/result`)).members;
  return getAll(url`v1/datasets/${source.dataset}/rows`, { version: source.version });
}

function loadsOf(member) {
  if (member.limits) return Object.keys(member.limits);
  const limits = Object.keys(member).filter((column) => column.startsWith("limit_") && member[column] !== null);
  return limits.map((column) => column.slice("limit_".length));
}

export function intervalForm(tools) {
  const found = liveRegion();
  let followed;

  async function discover(form) {
    const { members: source, load_positions: positions } = peek(form) ?? {};
    const key = JSON.stringify([source, positions]);
    if (key === followed) return;
    followed = key;
    const members = await membersOf(source).catch((error) => void fill(found, failure(error)));
    if (!members || key !== followed) return;
    const loadOfCase = new Map(
      Object.entries(positions ?? {}).flatMap(([load, cases]) => [cases].flat().map((name) => [name, load])),
    );
    const groups = [...new Set(members.map((member) => member.group))];
    const loads = [...new Set(members.flatMap(loadsOf).map((name) => loadOfCase.get(name) ?? name))];
    form.parts.groups.setKeys(groups);
    form.parts.loads.setKeys(loads);
    const counts = { members: members.length, groups: groups.length, loads: loads.length };
    fill(
      found,
      members.length > 0 && hint(t("Members: {members}. Groups: {groups}. Loads with a limit: {loads}.", counts)),
    );
  }

  const groups = keyed(groupField(tools), {
    empty: t("Choose the members to see their groups."),
    stray: (name) => t("No member is in the group “{name}”.", { name }),
  });
  const sections = [
    {
      title: t("Bridge"),
      keys: ["members", "readings", "fault_tree", "year_built", "as_of"],
      after: [found, whereToUpload()],
    },
    { title: t("How each group of members deteriorates"), keys: ["groups"] },
    {
      title: t("Loads"),
      about: t("The probability of each in a year: 1 if it is always there, 0.01 for once a century."),
      keys: ["loads"],
    },
    {
      title: t("Costs"),
      about: t("All in one unit of money, which is also the answer's."),
      keys: ["currency", "costs"],
    },
    {
      title: t("Comparison"),
      keys: ["discount_rate", "horizon_years", "intervals_years", "first_inspection", "risk_limit"],
    },
    { title: t("Repairs"), keys: ["repair_model", "trigger_fraction"] },
  ];
  return { fields: { ...FIELDS, groups }, sections, discover };
}
