// Where checked files go, and storing them there.

import { get, upload, url } from "../api.js";
import { el, fill } from "../dom.js";
import { t } from "../language.js";
import { flat, tagged, variant } from "./composites.js";
import { select, storedName } from "./controls.js";
import { peek, refusal } from "./faults.js";
import { asName } from "./parsing.js";
import { requireUnchanged } from "./reading.js";
import { freeName, ownStocks, refuseTakenName } from "./sources.js";

const required = true;

function targetField(stocks) {
  const fresh = tagged("mode", "new", t("A new stock"), {
    name: storedName(t("Name of the stock"), { required, hint: t("In any script, with no spaces.") }),
  });
  const names = stocks.map(({ name }) => [name, name]);
  const more = tagged("mode", "append", t("More records for a stock"), {
    name: select(t("Stock"), names, { required }),
  });
  return stocks.length ? variant(t("Store as"), [fresh, more], { start: true, required }) : fresh.field;
}

/** It suggests a name from the files, until the user gives one. `existing` is a stock to add them to. */
export function stockTarget(existing) {
  const node = flat();
  const stocks = ownStocks();
  let field, suggested;
  let isEdited = Boolean(existing);
  node.addEventListener("input", () => (isEdited = true));

  function show(value) {
    field = targetField(existing && !stocks.length ? [{ name: existing }] : stocks)(value);
    fill(node, field.node);
  }
  function suggest(checks) {
    const places = new Set(checks.map(({ preview }) => preview.place));
    const [place] = places.size === 1 ? places : [];
    const name = freeName(asName(place ?? checks[0].file.name.split(".")[0]) || "stock");
    if (!isEdited && name !== suggested) show({ mode: "new", name: (suggested = name) });
  }
  show(existing && { mode: "append", name: existing });
  return {
    node: el("div", { class: "grid" }, node),
    suggest,
    read: (place) => field.read(place),
    now: () => peek(field),
  };
}

/** Remembers what it has stored, so that a second try, after any refusal, goes on where the first stopped. */
export function stockStorer() {
  const stored = new Map();
  const created = new Set();
  const isSame = (one, other) => one?.file === other?.file && one?.options === other?.options;

  /** Resolves to the warnings that need action and arose only from putting the files together. */
  return async function store({ mode, name }, checks, onFile) {
    if (mode === "new" && !created.has(name)) await refuseTakenName(name, "/target/name");
    const byDate = (a, b) => (a.preview.last_date ?? "").localeCompare(b.preview.last_date ?? "");
    const files = checks.toSorted(byDate).map(({ file, options }) => ({ file, options }));
    let done = stored.get(name) ?? [];
    if (mode === "new" && !done.every((one, index) => isSame(one, files[index]))) done = [];
    stored.set(name, done);

    const seen = new Set(checks.flatMap(({ preview }) => preview.report.warnings.map(({ message }) => message)));
    const doubts = [];
    for (const one of files.filter((each) => !done.some((other) => isSame(each, other)))) {
      onFile(one.file);
      await requireUnchanged(one.file);
      const isAppended = mode === "append" || done.length > 0;
      await upload(name, one.file, { kind: "inspections", ...one.options }, isAppended).catch((error) => {
        const isOfName = error.faults?.some((fault) => fault.parameter === "name");
        throw isOfName ? refusal("/target/name", error.message) : refusal("", `${one.file.name}: ${error.message}`);
      });
      done.push(one);
      if (mode === "new") created.add(name);
      const { warnings } = isAppended ? await get(url`v1/datasets/${name}`) : { warnings: [] };
      const isNew = ({ message, message_id: id }) => !seen.has(message) && id !== "reader.earlier_upload";
      doubts.push(...warnings.filter((warning) => warning.severity === "action" && isNew(warning)));
    }
    return doubts;
  };
}
