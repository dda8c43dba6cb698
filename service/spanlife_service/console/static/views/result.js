// A finished run: its answer and chart, its warnings, its rows, and what can be taken away.

import { url } from "../api.js";
import { actions, card, el, hint, warnings } from "../dom.js";
import { listed, t } from "../language.js";
import { changesOf } from "../results/changes.js";
import { budgetOffer, decisions } from "../results/decisions.js";
import { downloads } from "../results/downloads.js";
import { explorer } from "../results/explorer.js";
import { otherAnswer } from "../results/others.js";
import { linkButton } from "../results/parts.js";
import { planAnswer, planViews } from "../results/plan.js";
import { budgetsCard, programmeAnswer, programmeViews } from "../results/programme.js";
import { loadRun } from "../results/runs.js";
import { plainViews } from "../results/tables.js";

const ANSWERS = { "inspection-plan": planAnswer, "repair-programme": programmeAnswer };
const answerOf = (run, reveal) => (ANSWERS[run.job.analysis] ?? otherAnswer)(run, reveal);

/** The short form, for a page that shows several runs. */
export async function resultPanel(job) {
  const run = await loadRun(job);
  const whole = linkButton(url`#/jobs/${job.id}`, t("Open the whole result"));
  return [await answerOf(run), warnings(run.result.warnings), actions(whole), downloads(run)];
}

export async function resultSections(run, given, signal) {
  const { job, result } = run;
  const decided = job.analysis === "repair-programme" && decisions(run);
  const own = decided ? programmeViews(run, decided.buttons) : job.analysis === "inspection-plan" ? planViews(run) : [];
  const [said, others, changes] = await Promise.all([
    answerOf(run, (state) => rows.reveal(state)),
    plainViews(run, own),
    result.changes && changesOf(run),
  ]);
  const rows = explorer(run, own.length ? t("Bridges") : t("Tables"), own, others, given, signal);
  const used = result.provenance.datasets.map(({ name, version }) =>
    t("{name} (version {version})", { name, version }),
  );
  return [
    el("section", { class: "card" }, said),
    warnings(result.warnings),
    changes && card(t("Since the last run"), changes),
    decided && budgetsCard(run, budgetOffer(run)),
    rows.node,
    decided && decided.node,
    card(
      t("Report and files"),
      downloads(run),
      used.length > 0 && hint(t("Data used: {datasets}.", { datasets: listed(used) })),
    ),
  ];
}
