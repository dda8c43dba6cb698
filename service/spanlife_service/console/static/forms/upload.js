// Uploading a file of any kind, and settling how it is read.

import { upload, url } from "../api.js";
import { actions, el, fill, hint, liveRegion, whileBusy } from "../dom.js";
import { t } from "../language.js";
import { go } from "../navigation.js";
import { grid, record, tagged, variant } from "./composites.js";
import { file, select, storedName } from "./controls.js";
import { Place, refusal, sendChecked } from "./faults.js";
import {
  anyOptions,
  columnPointer,
  needsColumns,
  pointAtOption,
  previewFile,
  requireUnchanged,
  withColumns,
} from "./reading.js";
import { isExample, refuseTakenName } from "./sources.js";
import { KINDS } from "./words.js";

const required = true;

function target(datasets) {
  const own = datasets.filter((dataset) => !isExample(dataset)).map(({ name }) => [name, name]);
  const existing = { name: select(t("Dataset"), own, { required }) };
  const fresh = tagged("mode", "new", t("A new dataset"), {
    name: storedName(t("Name"), { required, hint: t("In any script, with no spaces.") }),
    kind: select(t("What it holds"), Object.entries(KINDS), { required }),
  });
  const changes = [
    tagged("mode", "append", t("More rows for a dataset"), existing),
    tagged("mode", "replace", t("A replacement for a dataset"), existing),
  ];
  return variant(t("Store as"), [fresh, ...(own.length ? changes : [])], { start: true, required });
}

/** With `appendTo`, it starts as an append to that dataset. */
export function uploadForm(datasets, appendTo) {
  const about = t("CSV, Excel, JSON, GeoJSON, Parquet or a national inventory, as you keep it.");
  const columns = el("div", { class: "wide" });
  const fields = record(
    { file: file(t("File"), { required, wide: true, hint: about }), target: target(datasets), options: anyOptions },
    { layout: (nodes) => grid(nodes.file, nodes.target, columns, nodes.options) },
  )({ target: appendTo && { mode: "append", name: appendTo } });
  const [status, send] = [liveRegion(), el("button", { class: "primary" }, t("Upload"))];
  let pointer;

  function showPointer(shown) {
    pointer = shown;
    fill(columns, pointer?.node);
  }
  async function explained(error, chosen, kind, options) {
    if (kind === "inspections" && error.faults?.some(needsColumns)) {
      const { first_rows: firstRows } = await previewFile(chosen, options);
      showPointer(firstRows && columnPointer(firstRows, options, true));
      if (pointer)
        return refusal("", t("Some columns were not recognised. Point at the bridge's ID, the date and the rating."));
    }
    const located = (fault) =>
      fault.parameter === "name" ? { ...fault, pointer: "/target/name" } : pointAtOption(fault);
    return Object.assign(error, { faults: error.faults?.map(located) });
  }
  async function store({ file: chosen, target: { mode, name, kind } }, options) {
    if (mode === "new") await refuseTakenName(name, "/target/name");
    await requireUnchanged(chosen, "/file");
    const isNew = await upload(name, chosen, { kind, ...options }, mode === "append").catch(async (error) => {
      throw await explained(error, chosen, kind ?? datasets.find((dataset) => dataset.name === name).kind, options);
    });
    const outcome = isNew
      ? t("{name} is stored. Check below that it was read as you meant.", { name: chosen.name })
      : t("{name} repeats the last upload, so nothing changed.", { name: chosen.name });
    go(url`#/datasets/${name}`, outcome);
  }
  function submit(event) {
    event.preventDefault();
    whileBusy(send, status, () => {
      const place = new Place();
      const given = fields.read(place);
      const options = withColumns(given?.options, pointer?.read(place.child("columns")));
      fill(status, hint(t("Uploading and reading the file…")));
      return sendChecked(form, status, place, () => store(given, options));
    });
  }
  fields.parts.file.node.addEventListener("change", () => showPointer(null));
  const form = el("form", { novalidate: true, submit }, fields.node, actions(send), status);
  return form;
}
