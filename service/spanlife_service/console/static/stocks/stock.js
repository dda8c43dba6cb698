// A stock's page: its condition, its latest plan and programme, and what changed overnight.

import { get, getAll, url } from "../api.js";
import { actions, card, el, hint, link, titledPage } from "../dom.js";
import { moment, words } from "../format.js";
import { t, tn } from "../language.js";
import { go } from "../navigation.js";
import { changesOf } from "../results/changes.js";
import { columnsOf, linkButton } from "../results/parts.js";
import { planSentence, planTiles } from "../results/plan.js";
import { programmeSentence, programmeTiles } from "../results/programme.js";
import { latestRun, loadRun } from "../results/runs.js";
import { jobError } from "../views/progress.js";
import { conditionOverview, staleNotice } from "./condition.js";

export async function stockView({ name }) {
  const [dataset, plan, programme, overnight] = await Promise.all([
    get(url`v1/datasets/${name}`),
    latestRun(name, "inspection-plan"),
    latestRun(name, "repair-programme"),
    scheduledChanges(name),
  ]);
  const newPlan = url`#/start?dataset=${name}`;
  const newProgramme = url`#/analyses/repair-programme?dataset=${name}` + (plan ? url`&plan=${plan.job.id}` : "");
  const heading = {
    above: [link("#/", t("Stocks"))],
    title: dataset.name,
    lead: tn(
      dataset.assets ?? 0,
      "The data hold {count} bridge, past or present. Version {version} was uploaded {time}.",
      "The data hold {count} bridges, past and present. Version {version} was uploaded {time}.",
      { version: dataset.version, time: moment(dataset.created_at) },
    ),
    buttons: [linkButton(url`#/datasets/${name}`, t("See or add data"))],
  };

  function latest(run, title, sentence, tiles, [opening, making], address) {
    if (!run) return card(title, hint(t("There is none yet.")), actions(linkButton(address, making, true)));
    const page = url`#/jobs/${run.job.id}`;
    const urgent = run.result.warnings.filter(({ severity }) => severity === "action").length;
    return card(
      title,
      hint([run.job.label, moment(run.job.created_at)].filter(Boolean).join(" · ")),
      staleNotice(run, dataset),
      el("p", {}, sentence(run)),
      tiles(run, (state) => go(`${page}?${new URLSearchParams(state)}`)),
      urgent > 0 &&
        el("p", { class: "fault" }, tn(urgent, "{count} warning needs action.", "{count} warnings need action.")),
      actions(linkButton(page, opening, true), linkButton(address, making)),
    );
  }
  const condition = plan?.result.condition?.length
    ? [
        hint(t("Each bridge counts by its worst component, as last rated. The figures are those of the latest plan.")),
        conditionOverview(plan.result),
      ]
    : hint(t("Make a plan to see the shares of good, fair and poor bridges."));
  return titledPage(
    heading,
    card(t("Condition"), condition),
    columnsOf(
      latest(
        plan,
        t("Latest inspection plan"),
        planSentence,
        planTiles,
        [t("Open the plan"), t("Make a plan")],
        newPlan,
      ),
      latest(
        programme,
        t("Latest repair programme"),
        programmeSentence,
        programmeTiles,
        [t("Open the programme"), t("Make a repair programme")],
        newProgramme,
      ),
    ),
    card(t("What changed overnight"), overnight.length ? overnight : noSchedule(plan)),
  );
}

function noSchedule(plan) {
  const form =
    plan &&
    link(url`#/analyses/inspection-plan?job=${plan.job.id}`, t("Open the plan in its form to run it every night."));
  return hint(t("No schedule runs on this stock."), " ", form);
}

async function scheduledChanges(name) {
  const own = (await getAll("v1/schedules")).filter(({ request }) => request.inspections?.dataset === name);
  return Promise.all(
    own.map(async ({ name: schedule, analysis, last_job: last, last_success: success }) => [
      el("h3", {}, `${words(analysis)}: ${schedule}`),
      last?.error && jobError(last.error),
      success
        ? [hint(link(url`#/jobs/${success.id}`, moment(success.created_at))), await changesOf(await loadRun(success))]
        : hint(t("No run has succeeded yet.")),
    ]),
  );
}
