import { keyFigure, roughly } from "../format.js";
import { t, tn } from "../language.js";

const LINES = {
  "inspection-plan": (raw) =>
    tn(raw.assets, "{count} bridge, {yearly} inspections a year", "{count} bridges, {yearly} inspections a year", {
      yearly: roughly(raw.inspections_per_year),
    }),
  "repair-programme": (raw, shown) =>
    tn(raw.projects, "{count} project, with {poor} poor at the end", "{count} projects, with {poor} poor at the end", {
      poor: shown.final_poor_share,
    }),
  "repair-policy": (_, shown) => t("The best policy has a life-cycle cost of {cost}", { cost: shown.life_cycle_cost }),
  "inspection-interval"({ optimal_interval_years: years, first_inspection_years: first }) {
    if (years === null) return t("No interval that was compared meets the risk limit");
    if (!first) return tn(years, "The optimal interval is {count} year", "The optimal interval is {count} years");
    return tn(
      years,
      "Inspect first in year {first}, then every year",
      "Inspect first in year {first}, then every {count} years",
      { first },
    );
  },
  "deterioration-fit": life,
  "condition-forecast": (raw, shown) =>
    raw.repair_year === null ? life(raw, shown) : t("Repair falls due in year {year}", { year: shown.repair_year }),
  "maintenance-schedule"({ inspection_years: years }) {
    if (years === null) return t("No schedule that was found meets the caps");
    return years ? t("Inspect in years {years}", { years }) : t("It costs least never to inspect");
  },
  "corrosion-life": ({ shortest_lived_member: member }, shown) =>
    member === null
      ? t("No member has a median life within the horizon")
      : t("The shortest median life is {years} years, in the member “{member}”", {
          years: shown.shortest_median_life_years,
          member,
        }),
  "corrosion-limits": ({ lowest_limit_member: member }, shown) =>
    member === null
      ? t("No member has a limit")
      : t("The lowest limit is {share} of the thickness, in the member “{member}”", {
          share: shown.lowest_limit_fraction,
          member,
        }),
  "fault-tree": (_, shown) => t("The top event has a probability of {chance}", { chance: shown.top_probability }),
  fragility: (raw) =>
    tn(
      Object.keys(raw).length / 2,
      "Fragility curves for {count} failure mode",
      "Fragility curves for {count} failure modes",
    ),
  "seismic-risk": (_, shown) => t("The expected loss is {loss}", { loss: shown.expected_loss }),
  "retrofit-priority": (raw) =>
    raw.bridges_worth_retrofitting === 0
      ? t("No retrofit saves more than it costs")
      : t("Retrofit {bridge} first", { bridge: raw.first_bridge }),
};

function life(raw, shown) {
  if (raw.expected_life_years === null) return t("The model may never reach its last state");
  return t("The expected life is {years} years", { years: shown.expected_life_years });
}

/** A run's answer in one line, with no full stop. Null until it has succeeded. */
export function headline(analysis, keyFigures) {
  if (!keyFigures || !Object.hasOwn(LINES, analysis)) return null;
  const shown = Object.entries(keyFigures).map(([name, value]) => [name, keyFigure(name, value)]);
  return LINES[analysis](keyFigures, Object.fromEntries(shown));
}
