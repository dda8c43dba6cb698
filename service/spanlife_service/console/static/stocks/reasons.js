// Why a bridge is due when it is, and why it has its repair or none, in sentences.

import { bullets, el, failure, fill, hint, notice } from "../dom.js";
import { day, figure, month, percent } from "../format.js";
import { listed, sentences, t } from "../language.js";
import { term } from "../names.js";
import { answer } from "../results/parts.js";
import { months, unplannedReason } from "../results/plan.js";
import { treatmentName, yearName } from "../results/programme.js";
import { moneyOf } from "../results/runs.js";

/** By `bound_by`: what stopped a longer interval. */
const BOUNDS = {
  at_limit: (values) =>
    t("It gets the shortest interval, {interval}, because it is already at the limit state.", values),
  risk_unknown: (values) =>
    t("It gets the shortest interval, {interval}, because the data give no way to estimate its risk.", values),
  regulation: (values) => t("It gets {interval} because the regulation allows it no more than {cap}.", values),
  max_months: (values) => t("It gets {interval} because you capped every bridge at {cap}.", values),
  rule: (values) => t("It gets {interval} because a rule of yours caps it at {cap}.", values),
  longest_allowed: (values) => t("It gets {interval}, which is the longest interval on offer.", values),
  legal_minimum: (values) => t("It gets {interval}, which is the longest that the caps allow.", values),
  total_cost: (values) =>
    t("It gets {interval} because that has the least yearly cost of inspections and unnoticed damage.", values),
  capacity: (values) =>
    t("It gets {interval} because that is the best use of the inspections that you can make.", values),
  risk_limit: (values, row) =>
    row.over_risk_limit
      ? t("It gets the shortest interval, {interval}, and even then it may be over {limit}.", values)
      : t("It gets {interval} because a longer interval could take it over {limit}.", values),
};

/** `rows` holds the bridge's rows of the plan's tables. `visits` promises those of its calendar, the largest. */
export function inspectionReason(plan, { assets: [row], unplanned, retired, reasons }, visits) {
  if (unplanned.length)
    return notice(
      "warning",
      t("It got no plan, but still needs inspecting. Reason: {reason}.", { reason: unplannedReason(unplanned[0]) }),
    );
  if (!row)
    return el("p", {}, retired.length ? t("It is retired, so it has no plan.") : t("This run does not include it."));
  const { max_probability: limit } = plan.request.objective;
  const values = {
    interval: months(row.interval_months),
    cap: row.cap_months && months(row.cap_months),
    limit: typeof limit === "number" ? t("your risk limit of {share}", { share: percent(limit) }) : t("its risk limit"),
  };
  const criteria = ["regulation", "rule"].includes(row.bound_by)
    ? (row.cap_reasons?.split(", ") ?? []).filter((one) => one !== "legal_maximum")
    : [];
  const date = day(row.due_date);
  return [
    answer(row.overdue ? t("Overdue: it was due on {date}", { date }) : t("Due on {date}", { date })),
    el("p", { class: "reason" }, BOUNDS[row.bound_by](values, row)),
    criteria.length > 0 && bullets(criteria.map((one) => term("caps", one))),
    el("p", {}, risk(row, plan.request.objective)),
    calendarLine(visits),
    reasons.length > 0 &&
      hint(
        t("Its rate of deterioration against a typical bridge with its rating: {factors}.", {
          factors: listed(reasons.map(factor)),
        }),
      ),
  ];
}

function calendarLine(visits) {
  const line = el("div");
  const said = ([visit]) =>
    visit && el("p", {}, t("The levelled calendar has it in {month}.", { month: month(visit.month) }));
  visits.then(said, failure).then((content) => fill(line, content));
  return line;
}

function risk(row, objective) {
  const rated = {
    rating: row.rating,
    component: term("components", row.governing_component),
    date: day(row.last_inspection),
  };
  const chances = { chance: percent(row.probability), upper: percent(row.probability_upper ?? null) };
  const hasBound = row.probability_upper > row.probability;
  return sentences(
    row.governing_component === "bridge"
      ? t("It was last inspected on {date}, and is rated {rating}.", rated)
      : t("It was last inspected on {date}, and its {component} is rated {rating}.", rated),
    !row.at_limit &&
      row.probability !== null &&
      (hasBound
        ? t(
            "Its chance of reaching the limit state by the due date is {chance}, with an upper bound of {upper}.",
            chances,
          )
        : t("Its chance of reaching the limit state by the due date is {chance}.", { chance: chances.chance })),
    row.probability_of_last_state > 0 &&
      t(
        "It is already at the limit state, so what counts is its chance of the last state by the due date, which is {chance}.",
        {
          chance: percent(row.probability_of_last_state),
        },
      ),
    row.bound_by === "risk_limit" &&
      objective.applies_to === "upper_bound" &&
      t("The risk limit applies to the upper bound of that chance."),
    row.closed && t("It is closed to traffic."),
  );
}

function factor({ factor: name, value, rate_ratio: ratio }) {
  const isPlain = value !== null && !["location", "other_components"].includes(name);
  const shown = { true: t("Yes"), false: t("No") }[value] ?? value;
  return t("{text} ({unit})", {
    text: term("attributes", name) + (isPlain ? `: ${shown}` : ""),
    unit: `×${figure(Number(ratio.toFixed(2)))}`,
  });
}

/** `planned` is the bridge's row of the inspection plan, if it has one. */
export function repairReason(programme, rows, planned) {
  const [[project], [missed]] = [rows.projects, rows.missed_deadlines];
  const left = rows.left_out[0] ?? rows.unplanned[0];
  const { said } = moneyOf(programme);
  const why = ({ reason }) => ({ reason: term("repair_reasons", reason) });
  const work = (treatment, year) => ({
    treatment: treatmentName(programme, treatment),
    year: yearName(programme, year),
  });
  const chosen = project && [
    answer(t("{treatment} in {year}", work(project.treatment, project.year))),
    el(
      "p",
      {},
      sentences(
        t("It costs {cost}, for a benefit of {benefit}.", { cost: said(project.cost), benefit: said(project.benefit) }),
        t("Reason: {reason}.", why(project)),
      ),
    ),
    project.alternative_treatment &&
      hint(
        t("Next best: {work}.", {
          work: t("{treatment} in {year}", work(project.alternative_treatment, project.alternative_year)),
        }),
      ),
  ];
  return [
    chosen ?? answer(t("No project in this programme")),
    !project && left && el("p", {}, t("Reason: {reason}.", why(left))),
    !project &&
      left?.best_treatment &&
      hint(
        t("Its best treatment would be {treatment}, at {cost}.", {
          treatment: treatmentName(programme, left.best_treatment),
          cost: said(left.best_cost),
        }),
      ),
    isCritical(project ?? left, programme) &&
      project?.year !== 1 &&
      notice(
        "error",
        t(
          "It is in critical condition, and gets no work in the first year. The programme weighs cost, not safety: check that the bridge is closed, restricted or safe to wait.",
        ),
      ),
    missed && notice("warning", sentences(t("It misses its deadline."), t("Reason: {reason}.", why(missed)))),
    planned?.repair_due &&
      el("p", {}, t("Under the regulation it should be repaired by {date}.", { date: day(planned.repair_due) })),
    programme.result.terms.starter &&
      (project || left?.best_treatment) &&
      hint(t("The costs of the treatments are assumed, not your own.")),
  ];
}

/** As the programme's own warning has it: an NBI rating of 2 or less, or the last state of another scale. */
function isCritical(row, { result }) {
  const last = result.terms.states.at(-1);
  return Boolean(row?.rating) && (last === "poor" ? Number(row.rating) <= 2 : row.rating === last);
}
