// From files to a plan in three steps: drop them in, confirm what was recognised, press Plan.

import { url } from "../api.js";
import {
  actions,
  el,
  facts,
  failure,
  fill,
  hint,
  link,
  liveRegion,
  notice,
  page,
  warnings,
  whileBusy,
} from "../dom.js";
import { dropZone } from "../forms/drop-zone.js";
import { Place, refusal, sendChecked } from "../forms/faults.js";
import { fileCheck } from "../forms/file-check.js";
import { firstPlanSettings } from "../forms/first-plan.js";
import { sourceOfDataset } from "../forms/presets.js";
import { listDatasets, startRun } from "../forms/sources.js";
import { stockStorer, stockTarget } from "../forms/stock-storing.js";
import { formatName } from "../forms/words.js";
import { day, figure } from "../format.js";
import { t } from "../language.js";
import { go } from "../navigation.js";
import { openInForm } from "./analysis.js";

/** Files that were dropped in stay while the user visits other views. */
let draft = null;

export async function stepsView({ dataset }) {
  await listDatasets();
  if (!draft?.hasFiles() || draft.dataset !== dataset) {
    const existing = dataset && (await sourceOfDataset(dataset));
    if (existing && !existing.format)
      throw new Error(t("“{name}” holds no dated inspections to plan from.", { name: dataset }));
    draft = build(dataset, existing);
  }
  return draft.view;
}

function step(number, title, ...children) {
  const heading = el("h2", {}, el("span", { class: "step-number" }, number), " ", title);
  return el("section", { class: "card step" }, heading, ...children);
}

function storedStock({ about, lastDate }) {
  const head = el("div", { class: "file-head" }, el("h3", {}, link(url`#/stocks/${about.name}`, about.name)));
  const pairs = [
    [t("Format"), formatName(about.format)],
    [t("Bridges|count"), figure(about.assets)],
    [t("Latest inspection"), lastDate && day(lastDate)],
  ];
  return el("div", { class: "file" }, head, facts(pairs));
}

/** Files of two years may share a name, so only a refused one gives way to another of its name. */
function isReplacedBy({ file, state }, other) {
  return (
    file.name === other.name &&
    (state === "refused" || (file.size === other.size && file.lastModified === other.lastModified))
  );
}

function sourceOf({ preview: { report, scale, last_date: lastDate, ratings } }) {
  return { format: report.format, scale, lastDate, ratings };
}

function build(dataset, opened) {
  const [files, waiting, status] = [el("div"), liveRegion(), liveRegion()];
  const [target, settings, store] = [stockTarget(dataset), firstPlanSettings(), stockStorer()];
  let [checks, existing, finding] = [[], opened, null];

  function take(chosen) {
    for (const file of chosen) {
      const twin = checks.find((check) => isReplacedBy(check, file));
      if (twin) forget(twin);
      const check = fileCheck(file, refresh, () => {
        forget(check);
        zone.querySelector("input").focus();
      });
      checks.push(check);
      files.append(check.node);
      check.start();
    }
  }
  function forget(check) {
    checks = checks.filter((other) => other !== check);
    check.node.remove();
    refresh();
  }

  function obstacle() {
    if (!checks.length && !opened) return t("Drop in a file first.");
    if (checks.some(({ state }) => state === "reading")) return t("The files are being read.");
    if (checks.some(({ state }) => state === "refused")) return t("Settle or remove each file that needs your help.");
    const scales = new Set(checks.map(({ preview }) => preview.scale).filter(Boolean));
    return scales.size > 1 && t("These files are rated on different scales. Plan each as a stock of its own.");
  }
  function refresh() {
    const cause = obstacle();
    second.classList.toggle("waiting", !checks.length && !opened);
    third.classList.toggle("waiting", Boolean(cause));
    form.hidden = Boolean(cause);
    target.node.hidden = !checks.length;
    fill(waiting, cause && hint(cause));
    fill(status);
    if (cause) return;
    if (checks.length) target.suggest(checks);
    settings.follow([checks.length ? existing : opened, ...checks.map(sourceOf)].filter(Boolean));
  }
  async function followTarget() {
    const { mode, name } = target.now();
    const stock = mode === "append" ? name : undefined;
    if (stock === existing?.about.name) return;
    try {
      existing = stock && (await sourceOfDataset(stock));
      refresh();
    } catch (error) {
      fill(status, failure(error));
    }
  }

  /** Stores the files, and hands the plan's request to `use`. */
  async function finish(use) {
    await finding;
    const place = new Place();
    const where = checks.length ? target.read(place.child("target")) : { mode: "append", name: dataset };
    const request = { inspections: { dataset: where.name }, ...settings.read(place) };
    await sendChecked(form, status, place, async () => {
      const stale = checks.find((check) => check.isStale());
      if (stale)
        throw refusal("", t("You changed how {name} is read. Press “Read it again” first.", { name: stale.file.name }));
      const doubts = await store(where, checks, ({ name }) => fill(status, hint(t("Storing {name}…", { name }))));
      if (doubts.length) {
        const advice = t("The files are stored. Read this, then press the button again to go on.");
        return fill(status, notice("info", advice), warnings(doubts));
      }
      fill(status);
      await use(request);
      draft = null;
    });
  }
  async function plan(request) {
    const job = await startRun("inspection-plan", request);
    go(url`#/jobs/${job.id}`);
  }
  const more = el("button", { value: "more" }, t("More settings"));
  function submit(event) {
    event.preventDefault();
    const use = event.submitter === more ? (request) => openInForm("inspection-plan", { request }) : plan;
    whileBusy(form, status, () => finish(use));
  }

  const about = t(
    "National Bridge Inventory files, an xROAD export, or your own CSV or Excel table with an ID, a date and a rating. Two years or more give a better forecast.",
  );
  const zone = dropZone(about, take);
  const buttons = actions(el("button", { class: "primary large" }, t("Plan|verb")), more);
  const form = el("form", { novalidate: true, submit }, target.node, settings.node, buttons);
  target.node.addEventListener("change", () => (finding = followTarget()));
  const example = link("#/examples/generated-state", t("try a generated stock"));
  const first = step(
    1,
    opened ? t("Add newer files, if you have any") : t("Drop in your inspection files"),
    zone,
    !opened && hint(t("With no file at hand, {example}.", { example })),
  );
  const second = step(2, t("Check what was recognised"), opened && storedStock(opened), files);
  const third = step(3, t("Plan the inspections"), waiting, form, status);
  const lead = t(
    "Get each bridge's next inspection date, and the reason for it. Nothing is stored until the last step.",
  );
  const view = page(t("New inspection plan"), lead, first, second, third);
  // A file that misses the zone would otherwise replace the page.
  view.addEventListener("dragover", (event) => event.preventDefault());
  view.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    zone.classList.remove("over");
    take([...event.dataTransfer.files]);
  });
  refresh();
  return { view, dataset, hasFiles: () => checks.length > 0 };
}
