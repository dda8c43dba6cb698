// One file of inspections before it is stored: what was recognised in it, or what the user must settle.

import { actions, bullets, button, el, facts, failure, fill, hint, liveRegion, notice, warnings } from "../dom.js";
import { day, figure } from "../format.js";
import { t } from "../language.js";
import { folded, grid } from "./composites.js";
import { Place, clearFaults, markFaults, peek } from "./faults.js";
import {
  FIELD_NAMES,
  columnPointer,
  inspectionOptions,
  needsColumns,
  pointAtOption,
  previewFile,
  withColumns,
} from "./reading.js";
import { SCALES, formatName, skipReason } from "./words.js";

const PAIRS = t(
  "This file holds pairs of ratings with no dates, so it cannot say when a bridge is due. To fit a model to it, store it under Data.",
);

/** `state` is "reading", "ready" or "refused"; `onChange` is called when that changes. */
export function fileCheck(file, onChange, onRemove) {
  const [badge, verdict, tools] = [el("span"), liveRegion(), el("div")];
  const [options, asked] = [inspectionOptions(), grid()];
  asked.classList.add("asked");
  const remover = button(t("Remove"), onRemove, {
    class: "link",
    "aria-label": t("Remove: {name}", { name: file.name }),
  });
  const heading = el("h3", { tabindex: -1 }, file.name);
  const node = el(
    "form",
    { class: "file", novalidate: true, submit },
    el("div", { class: "file-head" }, heading, badge, remover),
    verdict,
    tools,
  );
  const check = { file, node, options: {}, state: "reading", preview: null };
  let pointer = null;
  let pointed, applied;
  const toolState = () => JSON.stringify([peek(options), pointer && peek(pointer)]);

  function setState(state) {
    check.state = state;
    applied = toolState();
    const [tone, label] = {
      reading: ["running", t("Reading…")],
      ready: ["succeeded", t("Recognised")],
      refused: ["failed", t("Needs your help")],
    }[state];
    badge.className = `status ${tone}`;
    fill(badge, label);
    onChange();
  }

  function submit(event) {
    event.preventDefault();
    if (check.state === "reading") return;
    clearFaults(node);
    const place = new Place();
    const given = options.read(place.child("options"));
    // Another sheet or encoding has other headings.
    const isSameTable = ["sheet", "encoding"].every((option) => given?.[option] === check.options[option]);
    if (!isSameTable) pointed = undefined;
    else if (pointer) pointed = pointer.read(place.child("columns"));
    if (place.faults.length) {
      markFaults(place.faults, place);
      return node.querySelector("[aria-invalid]").focus();
    }
    heading.focus();
    read(withColumns(given, pointed));
  }

  async function read(given) {
    check.options = given;
    setState("reading");
    fill(verdict, el("progress", { "aria-label": t("Reading…") }));
    try {
      check.preview = await previewFile(file, given);
    } catch (error) {
      check.preview = { errors: error.faults?.length ? error.faults : [{ message: error.message }] };
    }
    const { report, errors } = check.preview;
    const isUsable = Boolean(report) && report.assets !== null;
    drawTools(errors.some(needsColumns));
    fill(verdict, isUsable ? recognised(check.preview) : report ? failure({ message: PAIRS }) : refused(errors));
    setState(isUsable ? "ready" : "refused");
  }

  function drawTools(lacksColumns) {
    const { report, first_rows: firstRows } = check.preview;
    const canPoint = firstRows && (report || lacksColumns || pointed);
    pointer = canPoint ? columnPointer(firstRows, check.options, lacksColumns) : null;
    const again = el(
      "button",
      { class: !report && "primary" },
      lacksColumns ? t("Use these columns") : t("Read it again"),
    );
    const doubts = (report?.warnings ?? []).filter(({ severity }) => severity === "action").map(pointAtOption);
    const settleable = doubts.filter(({ pointer: option }) => option && option !== "/options/column");
    bringOut(settleable);
    const parts = [pointer?.node, asked, options.node, actions(again)];
    fill(tools, report ? folded(t("Not right? Change how it is read"), settleable.length > 0, parts) : parts);
  }

  /** The option that settles a fault comes out from among the dozen that do not. */
  function bringOut(faults) {
    const place = new Place();
    options.read(place.child("options"));
    asked.append(...faults.map((fault) => place.nodes.get(fault.pointer)).filter(Boolean));
    return place;
  }

  function refused(errors) {
    if (pointer && errors.every(needsColumns)) {
      return notice(
        "warning",
        t("Some columns were not recognised. Point at the bridge's ID, the date and the rating."),
      );
    }
    const faults = errors.map(pointAtOption);
    const place = bringOut(faults);
    return notice("error", bullets(markFaults(faults, place)));
  }

  /** Whether the tools hold a change that the file has not been read with. */
  check.isStale = () => toolState() !== applied;
  check.start = () => read({});
  return check;
}

function recognised({ report, first_date: first, last_date: last, scale, first_rows: firstRows }) {
  const columns = Object.entries(FIELD_NAMES).filter(([field]) => firstRows && report.columns[field]);
  const skipped = report.skipped.filter(({ reason }) => reason !== "empty");
  const counts = skipped.map(({ reason, count }) => `${skipReason(reason)}: ${figure(count)}`);
  return [
    facts([
      [t("Format"), formatName(report.format)],
      [t("Bridges|count"), figure(report.assets)],
      [t("Inspected"), last && (first === last ? day(last) : `${day(first)} – ${day(last)}`)],
      [t("Rating scale"), SCALES[scale] ?? t("Not recognised")],
      ...columns.map(([field, name]) => [t("Column for: {name}", { name }), report.columns[field]]),
    ]),
    counts.length > 0 && hint(t("Rows left out. {counts}", { counts: counts.join(" · ") })),
    warnings(report.warnings),
  ];
}
