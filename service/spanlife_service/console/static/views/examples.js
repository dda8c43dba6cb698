import { get } from "../api.js";
import { actions, card, el, fill, hint, link, liveRegion, page, taskButton } from "../dom.js";
import { exampleRun } from "../example-run.js";
import { CATALOGUE } from "../forms/catalogue.js";
import { exampleWords, loadWords } from "../forms/schema-words.js";
import { words } from "../format.js";
import { t } from "../language.js";
import { openInForm } from "./analysis.js";
import { watchJob } from "./progress.js";

/** An example goes on running, and keeps its answers, while the user visits other views. */
const opened = new Map();

async function listExamples() {
  const [examples] = await Promise.all([get("console/examples"), loadWords()]);
  return examples.map((example) => ({ ...example, ...exampleWords(example.name) }));
}

export async function examplesView() {
  const rank = ({ steps }) => Object.keys(CATALOGUE).indexOf(steps[0].analysis);
  const examples = (await listExamples()).sort((a, b) => rank(a) - rank(b));
  const cards = examples.map((example) => {
    const analyses = [...new Set(example.steps.map((step) => words(step.analysis)))].join(" · ");
    const summary = el("p", {}, example.about.split(/(?<=\.)(?<!et al\.) |(?<=。)/)[0]);
    return card(link(`#/examples/${example.name}`, example.title), summary, hint(analyses));
  });
  const lead = t("Worked cases that come with Spanlife. Each step also opens in its form, for you to change.");
  return page(t("Examples"), lead, el("div", { class: "cards" }, cards));
}

export async function exampleView(name) {
  if (!opened.has(name)) {
    const example = (await listExamples()).find((one) => one.name === name);
    if (!example) throw new Error(t("There is no example “{name}”.", { name }));
    opened.set(name, build(example));
  }
  return opened.get(name);
}

function build(example) {
  const status = liveRegion();
  const panels = new Map(example.steps.map((step) => [step, el("div", {}, hint(t("Not run yet.")))]));
  function watch(step, job) {
    const { node, ended } = watchJob(job);
    fill(status, hint(t("Running the step “{name}”…", { name: step.name })));
    fill(panels.get(step), node);
    return ended;
  }
  async function runAll() {
    fill(status, hint(t("Storing the example's data…")));
    await exampleRun(example, watch).runAll();
    fill(status, hint(t("Every step has run.")));
  }

  function formButton(step) {
    const own = liveRegion();
    async function open() {
      fill(own, hint(t("Preparing its data…")));
      const request = await exampleRun(example, watch).prepare(step);
      const source = link(`#/examples/${example.name}`, example.title);
      const origin = t("Filled in from the example {source}. Its data, costs, caps and dates are not your own.", {
        source,
      });
      for (const region of [status, own]) fill(region);
      if (view.isConnected) openInForm(step.analysis, { request, origin });
    }
    return [
      actions(taskButton(t("Open in the form"), own, open, { "aria-label": `${t("Open in the form")}: ${step.name}` })),
      own,
    ];
  }

  const steps = example.steps.map((step, index) => {
    const title = `${index + 1}. ${words(step.analysis)}: ${step.name}`;
    return card(title, panels.get(step), formButton(step));
  });
  const start = taskButton(t("Run the example"), status, runAll, { class: "primary" });
  const view = page(example.title, example.about, actions(start, status), steps);
  return view;
}
