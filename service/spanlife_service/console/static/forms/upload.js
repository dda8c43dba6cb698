// Uploading a file, and settling how it is read.

import { ServiceError, upload } from "../api.js";
import { actions, el, fill, hint, liveRegion, whileBusy } from "../dom.js";
import { go } from "../navigation.js";
import { folded, grid, record, tagged, variant } from "./composites.js";
import { file, lines, select, storedName, text } from "./controls.js";
import { Place, sendChecked } from "./faults.js";
import { EXAMPLE_PREFIX, isExample, listDatasets } from "./sources.js";

const required = true;
const blank = "Tell from the file";

export const KINDS = {
  inspections: "Inspection records",
  members: "Members of one bridge",
  readings: "Readings of members",
  counts: "Counts of ratings by age",
  fault_tree: "Fault tree",
  bridges: "Bridges, for earthquakes",
  hazard_curves: "Seismic hazard curves",
};

const choice = (label, labels, options) => select(label, Object.entries(labels), { blank, ...options });

const OPTIONS = {
  date_order: choice("Date order", { dmy: "Day, month, year", mdy: "Month, day, year", ymd: "Year, month, day" }),
  decimal: choice("Decimal mark", { point: "Point: 1,234.5", comma: "Comma: 1.234,5" }),
  on_error: choice("Damaged rows", { skip: "Leave them out" }, { blank: "Refuse the file" }),
  column: lines("Column names", {
    hint: "One on each line: the field, a colon, your heading. As in asset_id:BridgeNo. Give asset_id twice for an ID in two columns.",
  }),
  missing: lines("Marks for not rated", { hint: "Values that stand for no rating, one on each line." }),
  date: text("Date of the survey", { hint: "For rows with no date, as 2024-06-30." }),
  row_ids: choice("Bridge IDs", { true: "Each row is a bridge" }, { blank: "From a column" }),
  same_day: choice(
    "Two ratings on one day",
    { worst: "Keep the worst", lowest: "Keep the lowest", highest: "Keep the highest", last: "Keep the later row" },
    { blank: "Keep the worst, if the scale is known" },
  ),
  interval_unit: choice("Unit of intervals", { years: "Years", months: "Months", days: "Days" }),
  sheet: text("Sheet", { hint: "Of a workbook, or the file inside a zip archive." }),
  encoding: text("Encoding", { hint: "Such as cp932 or cp1252." }),
  values: choice("A hazard file's numbers", { annual_rates: "Yearly rates", probabilities: "Probabilities" }),
  unit: choice("A hazard file's unit", { g: "g", gal: "gal" }),
};

function target(datasets) {
  const own = datasets.filter((dataset) => !isExample(dataset)).map(({ name }) => [name, name]);
  const existing = { name: select("Dataset", own, { required }) };
  const fresh = tagged("mode", "new", "A new dataset", {
    name: storedName("Name", { required, hint: "Letters, digits and hyphens, with no spaces." }),
    kind: select("What it holds", Object.entries(KINDS), { required }),
  });
  const changes = [
    tagged("mode", "append", "More rows for a dataset", existing),
    tagged("mode", "replace", "A replacement for a dataset", existing),
  ];
  return variant("Store as", [fresh, ...(own.length ? changes : [])], { start: true, required });
}

async function refuseTakenName(name) {
  let message;
  if (isExample({ name })) message = `Names that start with “${EXAMPLE_PREFIX}” are the examples'; choose another.`;
  else if ((await listDatasets()).some((dataset) => dataset.name === name)) {
    message = "A dataset has this name. Choose another, or store the file as more rows or as a replacement.";
  }
  if (message) throw new ServiceError(message, 422, [{ pointer: "/target/name", message }]);
}

/** A refusal names the option that settles it, as `date_order=dmy`. */
function pointAtOption(fault) {
  const named = [...fault.message.matchAll(/`(\w+)[=`]/g)].map((match) => match[1]);
  const option = [fault.parameter, fault.pointer?.slice(1), ...named].find((name) => Object.hasOwn(OPTIONS, name));
  return { ...fault, pointer: option ? `/options/${option}` : undefined };
}

async function store({ file: chosen, target: { mode, name, kind }, options }) {
  if (mode === "new") await refuseTakenName(name);
  try {
    await chosen.slice(0, 1).arrayBuffer();
  } catch {
    const message = "The file has changed or moved since you chose it. Choose it again.";
    throw new ServiceError(message, 422, [{ pointer: "/file", message }]);
  }
  const isNew = await upload(name, chosen, { kind, ...options }, mode === "append").catch((error) => {
    throw Object.assign(error, { faults: error.faults?.map(pointAtOption) });
  });
  const outcome = isNew
    ? "is stored. Check below that it was read as you meant"
    : "repeats the last upload, so nothing changed";
  go(`#/datasets/${name}`, `${chosen.name} ${outcome}.`);
}

/** With `appendTo`, it starts as an append to that dataset. */
export function uploadForm(datasets, appendTo) {
  const about = "CSV, Excel, JSON, GeoJSON, Parquet or a national inventory, as you keep it.";
  const options = record(OPTIONS, { layout: (nodes) => folded("Reading options", false, grid(Object.values(nodes))) });
  const fields = record({
    file: file("File", { required, wide: true, hint: about }),
    target: target(datasets),
    options,
  });
  const { node, read } = fields({ target: appendTo && { mode: "append", name: appendTo } });
  const [status, send] = [liveRegion(), el("button", { class: "primary" }, "Upload")];

  function submit(event) {
    event.preventDefault();
    whileBusy(send, status, () => {
      const place = new Place();
      const given = read(place);
      fill(status, hint("Uploading and reading the file…"));
      return sendChecked(form, status, place, () => store(given));
    });
  }
  const form = el("form", { novalidate: true, submit }, grid(node), actions(send), status);
  return form;
}
