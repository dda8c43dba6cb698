// Two runs side by side: their answers, the settings that differ, and the warnings that only one has.

import { get, url, withQuery } from "../api.js";
import { actions, card, el, hint, link, notice, page, table, warnings } from "../dom.js";
import { grid, isEmpty } from "../forms/composites.js";
import { select } from "../forms/controls.js";
import { peek } from "../forms/faults.js";
import { dataUsed, runName } from "../forms/runs.js";
import { labelOf, loadWords } from "../forms/schema-words.js";
import { figure, keyFigure, moment, shortId, words } from "../format.js";
import { t, tn } from "../language.js";
import { go } from "../navigation.js";

const OFFERED = 100;
const MOST_SETTINGS = 60;
const LONG_LIST = 12;
const SIDES = [t("Run A"), t("Run B")];

async function load(id) {
  const [job, request] = await Promise.all([get(url`v1/jobs/${id}`), get(url`v1/jobs/${id}/request`)]);
  return { job, request, result: await get(url`v1/jobs/${id}/result`) };
}

export async function compareView({ a, b }) {
  const [first, second] = await Promise.all([a && load(a), b && load(b), loadWords()]);
  const query = { analysis: first?.job.analysis, status: "succeeded", limit: OFFERED };
  const { items } = await get(withQuery("v1/jobs", query));
  const title = t("Compare two runs");
  if (!first || !second) return page(title, t("Choose the two runs."), chooser(items, first, second));
  const isMixed = first.job.analysis !== second.job.analysis;
  return page(
    title,
    isMixed ? null : words(first.job.analysis),
    isMixed &&
      notice("warning", t("These are runs of different analyses, so even figures of one name may not mean the same.")),
    card(t("Answers"), answers(first, second)),
    !isMixed && card(t("Settings that differ"), settings(first.request, second.request)),
    sharedWarnings(first, second),
    ownWarnings(t("Warnings of run A only"), first, second),
    ownWarnings(t("Warnings of run B only"), second, first),
    chooser(items, first, second),
  );
}

function chooser(jobs, ...runs) {
  const known = [...jobs, ...runs.filter(Boolean).map(({ job }) => job)];
  const choices = known.map((job) => [job.id, `${runName(job)}, ${moment(job.created_at)} (${shortId(job.id)})`]);
  const fields = SIDES.map((side, index) => select(side, choices, { required: true })(runs[index]?.job.id));
  function submit(event) {
    event.preventDefault();
    const [a, b] = fields.map(peek);
    go(url`#/compare?a=${a}&b=${b}`);
  }
  const form = el(
    "form",
    { submit },
    grid(fields.map((field) => field.node)),
    actions(el("button", { class: "primary" }, t("Compare"))),
  );
  form.firstChild.classList.add("halves");
  const advice =
    jobs.length < 2 &&
    hint(t("There is no other run to compare with. Open this one in its form, change a setting and run it."));
  return card(runs.every(Boolean) && t("Compare others"), advice, form);
}

function difference(name, before, after) {
  if (typeof before !== "number" || typeof after !== "number") return "";
  if (keyFigure(name, before) === keyFigure(name, after)) return t("Same");
  const size = keyFigure(name, Math.abs(after - before));
  return (after > before ? "+" : "−") + (size.endsWith("%") ? t("{size} points", { size: size.slice(0, -1) }) : size);
}

function answers(...runs) {
  const [before, after] = runs.map(({ result }) => result.key_figures);
  const figures = Object.keys({ ...before, ...after }).map((name) => {
    const pair = [before[name] ?? null, after[name] ?? null];
    return [words(name), ...pair.map((value) => keyFigure(name, value)), difference(name, ...pair)];
  });
  const heads = runs.map(({ job }, index) => [
    SIDES[index],
    el("div", {}, link(url`#/jobs/${job.id}`, runName(job))),
    hint([dataUsed(job), moment(job.created_at)].filter(Boolean).join(" · ")),
  ]);
  const shown = table(t("Answers"), [t("Figure"), ...heads, t("B less A")], figures);
  shown.classList.add("side-by-side");
  return shown;
}

/** Each `[path, before, after]` at which two values differ. A list of plain values counts as one. */
function differences(before, after, path = []) {
  const [one, other] = [before ?? null, after ?? null];
  if (JSON.stringify(one) === JSON.stringify(other)) return [];
  const isOpened = (value) =>
    value === null ||
    (typeof value === "object" && !(Array.isArray(value) && value.some((part) => typeof part !== "object")));
  if (!isOpened(one) || !isOpened(other) || (isEmpty(one) && isEmpty(other))) return [[path, one, other]];
  const keys = Object.keys({ ...one, ...other });
  if (keys.length > LONG_LIST && one?.length !== other?.length) return [[path, one, other]];
  const step = (key) => (Array.isArray(one ?? other) ? Number(key) + 1 : key);
  return keys.flatMap((key) => differences(one?.[key], other?.[key], [...path, step(key)]));
}

function setting(value) {
  if (value === null) return t("Not given");
  if (isEmpty(value)) return t("None");
  if (Array.isArray(value))
    return value.length > LONG_LIST
      ? tn(value.length, "{count} entry", "{count} entries")
      : value.map(setting).join("; ");
  if (typeof value === "object") return JSON.stringify(value);
  // Settings are never rounded, or two that differ could look alike.
  return typeof value === "number"
    ? value.toLocaleString("en", { maximumSignificantDigits: 15, useGrouping: Math.abs(value) >= 10_000 })
    : figure(value);
}

function settings(before, after) {
  const found = differences(before, after);
  if (!found.length) return hint(t("None: both had the same settings and the same data."));
  const name = (path) =>
    path.map((step) => (typeof step === "number" ? t("no. {number}", { number: step }) : labelOf(step))).join(" › ");
  const rows = found.slice(0, MOST_SETTINGS).map(([path, ...pair]) => [name(path), ...pair.map(setting)]);
  const rest = found.length - rows.length;
  const shown = table(t("Settings that differ"), [t("Setting"), ...SIDES], rows);
  shown.classList.add("side-by-side");
  return [shown, rest > 0 && hint(tn(rest, "{count} more differs.", "{count} more differ."))];
}

function sharedWarnings(...runs) {
  const [first, second] = runs.map(({ result }) => result.warnings);
  const isShared = ({ code, severity }) => severity === "action" && second.some((other) => other.code === code);
  const count = first.filter(isShared).length;
  const advice = tn(
    count,
    "Both runs have {count} warning that needs action. Open a run to read it.",
    "Both runs have {count} warnings that need action. Open a run to read them.",
  );
  return count > 0 && notice("warning", advice);
}

function ownWarnings(title, run, other) {
  const shared = new Set(other.result.warnings.map(({ code }) => code));
  const own = run.result.warnings.filter(({ code }) => !shared.has(code));
  return own.length > 0 && card(title, el("div", { class: "untitled" }, warnings(own)));
}
