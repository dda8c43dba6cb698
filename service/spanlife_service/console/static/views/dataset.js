// How a dataset's latest file was read, and what can be done with it.

import { get, remove, url, withQuery } from "../api.js";
import { actions, card, el, facts, hint, liveRegion, page, table, taskButton, warnings } from "../dom.js";
import { optionName } from "../forms/reading.js";
import { isExample } from "../forms/sources.js";
import { uploadForm } from "../forms/upload.js";
import { KINDS, formatName, skipReason } from "../forms/words.js";
import { figure, moment, words } from "../format.js";
import { t, tn } from "../language.js";
import { go } from "../navigation.js";

const SEPARATORS = { ",": t("Comma"), ";": t("Semicolon"), "\t": t("Tab"), "|": t("Bar|sign") };
const USES = {
  inspections: ["inspection-plan", "repair-programme", "repair-policy", "deterioration-fit"],
  counts: ["deterioration-fit", "condition-forecast"],
  members: ["inspection-interval", "corrosion-life"],
  readings: ["inspection-interval", "corrosion-life"],
  fault_tree: ["fault-tree", "inspection-interval"],
  bridges: ["seismic-risk", "retrofit-priority"],
  hazard_curves: ["seismic-risk", "maintenance-schedule"],
};

export async function datasetView({ name }) {
  const dataset = await get(url`v1/datasets/${name}`);
  const { items } = await get(withQuery(url`v1/datasets/${name}/rows`, { limit: 10, version: dataset.version }));
  const status = liveRegion();
  async function drop() {
    if (!confirm(t("Delete every version of “{name}”? Schedules that use it will fail.", { name }))) return;
    await remove(url`v1/datasets/${name}`);
    go("#/datasets", t("The dataset “{name}” is deleted.", { name }));
  }
  const values = {
    kind: KINDS[dataset.kind] ?? dataset.kind,
    version: dataset.version,
    time: moment(dataset.created_at),
  };
  return page(
    t("Dataset {name}", { name }),
    dataset.appended
      ? t("{kind}. Version {version}, appended {time}.", values)
      : t("{kind}. Version {version}, uploaded {time}.", values),
    uses(dataset),
    warnings(dataset.warnings),
    card(t("How the file was read"), reading(dataset), skipped(dataset.skipped), columns(dataset.columns)),
    card(t("First rows"), firstRows(items)),
    !isExample(dataset) && card(t("Add another file"), uploadForm([dataset], name)),
    actions(taskButton(t("Delete this dataset"), status, drop)),
    status,
  );
}

function uses({ name, kind, assets }) {
  const arePairs = kind === "inspections" && assets === null;
  const forms = (arePairs ? USES.counts : (USES[kind] ?? [])).map((analysis) => [
    url`#/analyses/${analysis}?dataset=${name}`,
    words(analysis),
  ]);
  const stock = assets === null ? [] : [[url`#/stocks/${name}`, t("The stock's page")]];
  const links = [...forms, ...stock].map(([href, label]) => el("a", { href, class: "button" }, label));
  return links.length > 0 && card(t("Use it for"), actions(links));
}

function reading(dataset) {
  const isSet = ([, value]) => value === true || (value?.length > 0 && value !== "refuse");
  const options = Object.entries(dataset.options).filter(isSet);
  return facts([
    [t("Rows in the dataset"), figure(dataset.rows)],
    [t("Bridges with a rating"), dataset.assets && figure(dataset.assets)],
    [t("Format"), formatName(dataset.format)],
    [t("Encoding"), dataset.encoding],
    [t("Separator"), SEPARATORS[dataset.separator] ?? dataset.separator],
    [t("Sheet"), dataset.sheet],
    [t("Headings on line"), dataset.header_line],
    ...options.map(([option, value]) => [
      optionName(option) ?? option,
      value === true ? t("Each row is a bridge") : [value].flat().join(", "),
    ]),
  ]);
}

function skipped(reasons) {
  const firstLines = ({ count, lines }) => lines.join(", ") + (lines.length && count > lines.length ? ", …" : "");
  const rows = reasons.map((entry) => [skipReason(entry.reason), entry.count, firstLines(entry)]);
  const title = t("Skipped rows");
  return [
    el("h3", {}, title),
    rows.length ? table(title, [t("Reason"), t("Rows"), t("Lines")], rows) : hint(t("None")),
  ];
}

function columns(sources) {
  const rows = Object.entries(sources).map(([column, heading]) => [heading, column]);
  const listing = table(t("Columns"), [t("In your file"), t("Read as")], rows);
  return (
    rows.length > 0 &&
    el("details", { open: rows.length <= 8, class: "spaced" }, el("summary", {}, t("Columns")), listing)
  );
}

function firstRows(items) {
  if (!items.length) return hint(t("The dataset has no rows."));
  const cell = (value) => (value === null || typeof value === "number" ? value : String(value));
  const headings = Object.keys(items[0]);
  const rows = table(
    t("First rows"),
    headings,
    items.map((item) => headings.map((heading) => cell(item[heading]))),
  );
  rows.classList.add("raw");
  return [
    hint(
      tn(items.length, "The first row, as the analyses see it.", "The first {count} rows, as the analyses see them."),
    ),
    rows,
  ];
}
