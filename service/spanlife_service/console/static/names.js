// What the API's names for analyses, statuses and key figures are called on the page.

import { t } from "./language.js";

const ANALYSES = {
  "inspection-plan": t("Inspection plan"),
  "repair-programme": t("Repair programme"),
  "repair-policy": t("Repair policy"),
  "deterioration-fit": t("Deterioration fit"),
  "condition-forecast": t("Condition forecast"),
  "inspection-interval": t("Inspection interval"),
  "maintenance-schedule": t("Maintenance schedule"),
  "corrosion-life": t("Corrosion life"),
  "corrosion-limits": t("Corrosion limits"),
  "fault-tree": t("Fault tree"),
  fragility: t("Fragility"),
  "seismic-risk": t("Seismic risk"),
  "retrofit-priority": t("Retrofit priority"),
};

const STATUSES = {
  queued: t("Queued"),
  running: t("Running"),
  succeeded: t("Succeeded"),
  failed: t("Failed"),
  cancelled: t("Cancelled"),
};

const KEY_FIGURES = {
  assets: t("Bridges planned"),
  unplanned: t("Bridges left out"),
  at_limit: t("At the limit state"),
  over_risk_limit: t("Over the risk limit"),
  risk_unknown: t("Risk unknown"),
  overdue: t("Overdue"),
  inspections_per_year: t("Inspections a year"),
  unnoticed_years_per_year: t("Bridge-years at the limit unnoticed, a year"),
  life_cycle_cost: t("Life-cycle cost"),
  spending: t("Spending"),
  final_poor_share: t("Poor at the end"),
  saving: t("Saving"),
  projects: t("Projects"),
  programme_cost: t("Cost of the programme"),
  benefit: t("Benefit"),
  poor_left_out: t("Poor bridges with no project"),
  deadlines_missed: t("Deadlines missed"),
  target_budget: t("Yearly budget that meets the target"),
  expected_life_years: t("Expected life, in years"),
  expected_life_lower_years: t("Lower confidence limit, in years"),
  expected_life_upper_years: t("Upper confidence limit, in years"),
  log_likelihood: t("Log-likelihood"),
  repair_year: t("Year of repair"),
  final_mean_score: t("Mean score at the end"),
  final_share_in_last_state: t("In the worst state at the end"),
  optimal_interval_years: t("Optimal interval, in years"),
  total_cost: t("Total cost"),
  mean_annual_risk: t("Mean yearly risk"),
  max_annual_risk: t("Risk in the worst year"),
  inspection_years: t("Years of inspection"),
  max_annual_damage_probability: t("Chance of damage in the worst year"),
  proven_optimal: t("Proven optimal"),
  lowest_limit_fraction: t("Lowest limit of section loss"),
  lowest_limit_member: t("Member with the lowest limit"),
  lowest_limit_load: t("Load with the lowest limit"),
  highest_utilisation: t("Highest utilisation"),
  shortest_median_life_years: t("Shortest median life, in years"),
  shortest_lived_member: t("Member with the shortest life"),
  top_probability: t("Probability of the top event"),
  most_critical_event: t("Most critical event"),
  expected_loss: t("Expected loss"),
  highest_probability: t("Highest chance of damage"),
  highest_probability_bridge: t("Bridge most likely to be damaged"),
  first_bridge: t("First bridge to retrofit"),
  first_bridge_dlcc: t("First bridge's saving in life-cycle cost"),
  bridges_worth_retrofitting: t("Bridges worth retrofitting"),
  total_dlcc: t("Total saving in life-cycle cost"),
};

const NAMES = new Map(Object.entries({ ...ANALYSES, ...STATUSES, ...KEY_FIGURES }));

/** A name that is not listed here is only spelt out, so it stays in English. */
export function words(name) {
  if (NAMES.has(name)) return NAMES.get(name);
  const [, mode, end] = name.match(/^(.+)_(first|last)_mean$/) ?? [];
  if (end === "first") return t("Mean chance of {mode}, at the first intensity", { mode });
  if (end === "last") return t("Mean chance of {mode}, at the last intensity", { mode });
  const text = name.replace(/_years$/, " (years)").replace(/[_-]/g, " ");
  return text.charAt(0).toUpperCase() + text.slice(1);
}
