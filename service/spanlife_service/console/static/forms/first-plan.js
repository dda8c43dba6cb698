// The few settings of a first plan. They follow what the files suggest, until the user changes them.

import { el, fill } from "../dom.js";
import { percent } from "../format.js";
import { listed, t } from "../language.js";
import { grid, record, variant } from "./composites.js";
import { checkbox, constant, date, select, text, wholeNumbers } from "./controls.js";
import { peek } from "./faults.js";
import { presetOf } from "./presets.js";
import { ratingScale } from "./scale.js";
import { REGULATIONS } from "./words.js";

const RISKS = [0.01, 0.02, 0.05, 0.1, 0.2];
const RATINGS_SHOWN = 12;

const law = variant(
  t("Regulation"),
  [
    ...Object.entries(REGULATIONS).map(([name, label]) => {
      return { label, fits: (value) => value.regulation?.name === name, field: constant({ regulation: { name } }) };
    }),
    {
      label: t("None"),
      fits: () => true,
      field: record({
        allowed_months: wholeNumbers(t("Allowed intervals, in months"), {
          required: true,
          hint: t("List only those that your law allows."),
        }),
      }),
    },
  ],
  { start: true, hint: t("No bridge gets a longer interval than it allows.") },
);

const objective = select(
  t("Risk limit"),
  [
    ...RISKS.map((risk) => [{ type: "risk_limit", max_probability: risk }, percent(risk)]),
    [{ type: "legal_minimum" }, t("None: the legal minimum")],
  ],
  {
    required: true,
    hint: t("The highest chance that a bridge turns poor between two inspections. The preset is only an example."),
  },
);

function fields(sources, preset) {
  const unread = sources.filter(({ scale }) => scale === null).flatMap(({ ratings }) => ratings);
  const ratings = listed([...new Set(unread)].slice(0, RATINGS_SHOWN));
  const scale = unread.length
    ? { required: true, hint: t("Say which ratings are better. Among those found are {ratings}.", { ratings }) }
    : { blank: t("Tell from the ratings") };
  const dateHint = preset.stock.as_of
    ? t("Preset to the latest inspection in the data. Empty it to plan from today.")
    : t("Later inspections are left out. Today if left empty.");
  return {
    law,
    objective,
    as_of: date(t("Date of the plan"), { hint: dateHint }),
    ...((unread.length || !preset.plan.regulation) && {
      states: ratingScale(scale),
      limit_state: text(t("Limit state"), {
        hint: t("The rating that must not go unnoticed. If left empty, the regulation's, or else the worst."),
      }),
    }),
    retire_missing: checkbox(t("Leave out bridges that the newest inventory no longer lists"), { wide: true }),
  };
}

/** `follow(sources)` takes the files and the dataset as `presetOf` does. `read` gives a part of the request. */
export function firstPlanSettings() {
  const node = el("div");
  const edited = new Set();
  let form, followed;

  function follow(sources) {
    if (JSON.stringify(sources) === followed) return;
    followed = JSON.stringify(sources);
    const preset = presetOf(sources);
    const { objective: aim, ...rule } = preset.plan;
    const shown = fields(sources, preset);
    const own = [...edited]
      .filter((key) => key in shown && key in form.parts)
      .map((key) => [key, peek(form.parts[key])]);
    form = record(shown)({ ...preset.stock, law: rule, objective: aim, ...Object.fromEntries(own) });
    for (const [key, part] of Object.entries(form.parts)) part.node.addEventListener("input", () => edited.add(key));
    fill(node, grid(form.node));
  }
  function read(place) {
    const { law: rule, ...request } = form.read(place);
    place.child("law").alsoAt(place.child("regulation"));
    place.child("law").child("allowed_months").alsoAt(place.child("allowed_months"));
    return { ...rule, ...request };
  }
  return { node, follow, read };
}
