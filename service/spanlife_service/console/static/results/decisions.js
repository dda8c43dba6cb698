// Pinning and barring a programme's projects, and running it again with them. The run on the page never changes.

import { getAll, send, url, withQuery } from "../api.js";
import { actions, button, el, hint, link, liveRegion, redraw, taskButton } from "../dom.js";
import { t, tn } from "../language.js";
import { go } from "../navigation.js";
import { treatmentName, yearName } from "./programme.js";
import { bridgeAddress, tablePath } from "./runs.js";

const LISTED = 50;
const OTHER_BUDGETS = [0.5, 0.75, 1.5, 2];

/** By job. They outlast a visit to a bridge's page. */
const drafts = new Map();

async function runAgain({ job, request }, changes) {
  const path = withQuery(`v1/analyses/${job.analysis}`, { label: job.label });
  go(url`#/jobs/${(await send("POST", path, { ...request, ...changes })).id}`);
}

/** A button that runs the programme again beside smaller and larger budgets. */
export function budgetOffer(run) {
  const { years } = run.result;
  const mean = years.reduce((sum, { budget }) => sum + budget, 0) / years.length;
  const compare_budgets = OTHER_BUDGETS.map((factor) => Number((factor * mean).toPrecision(3)));
  const status = liveRegion();
  return (
    mean > 0 && [
      actions(taskButton(t("Compare with half to twice the budget"), status, () => runAgain(run, { compare_budgets }))),
      status,
    ]
  );
}

export function decisions(run) {
  const { job, request, result } = run;
  if (!drafts.has(job.id))
    drafts.set(job.id, {
      ...structuredClone({ committed: request.committed ?? [], barred: request.barred ?? [] }),
      names: new Map(),
    });
  const draft = drafts.get(job.id);
  const [list, status, waiting] = [el("div"), liveRegion(), el("div", { class: "waiting", role: "status" })];
  const toggles = new Set();
  const has = (kind, id) => draft[kind].some((one) => one.asset_id === id);
  const isChanged = () =>
    ["committed", "barred"].some((kind) => JSON.stringify(draft[kind]) !== JSON.stringify(request[kind] ?? []));

  /** A bridge that is pinned is no longer barred, and the other way round. */
  function toggle(kind, row, project) {
    const had = has(kind, row.asset_id);
    for (const one of had ? [kind] : ["committed", "barred"])
      draft[one] = draft[one].filter((entry) => entry.asset_id !== row.asset_id);
    if (!had) draft[kind].push({ asset_id: row.asset_id, ...project });
    draft.names.set(row.asset_id, row.name);
    draw();
  }

  function entry(kind, project) {
    const name = draft.names.get(project.asset_id) ?? project.asset_id;
    const isPin = kind === "committed";
    function choice(key, label, options, any) {
      function change({ target }) {
        project[key] = options[target.selectedIndex - (isPin ? 0 : 1)]?.[0] ?? null;
        delete project.cost; // An agreed price was for the project as it stood.
        drawWaiting();
      }
      const all = isPin ? options : [[null, any], ...options];
      return el(
        "select",
        { "aria-label": `${label}: ${name}`, change },
        all.map(([value, text]) => el("option", { selected: value === (project[key] ?? null) }, text)),
      );
    }
    function drop() {
      draft[kind] = draft[kind].filter((one) => one !== project);
      draw();
      heading.focus();
    }
    return el(
      "li",
      {},
      el(
        "span",
        {},
        el("strong", {}, isPin ? t("Pinned") : t("Barred")),
        " ",
        link(bridgeAddress(run, project.asset_id), name),
      ),
      choice(
        "treatment",
        t("Treatment"),
        result.terms.treatments.map((one) => [one.name, treatmentName(run, one.name)]),
        t("Every treatment"),
      ),
      choice(
        "year",
        t("Year"),
        result.years.map(({ year }) => [year, yearName(run, year)]),
        t("Every year"),
      ),
      button(t("Remove"), drop, { "aria-label": `${t("Remove")}: ${name}` }),
    );
  }

  /** With the present projects as `previous`, the rest of the programme moves only where that matters. */
  async function again() {
    const projects = await getAll(tablePath(run, "projects"));
    const previous = projects.map(({ asset_id, treatment, calendar_year }) => ({ asset_id, treatment, calendar_year }));
    await runAgain(run, { committed: draft.committed, barred: draft.barred, previous });
  }

  function drawWaiting() {
    const counts = { pinned: draft.committed.length, barred: draft.barred.length };
    redraw(
      waiting,
      isChanged() && [
        el(
          "span",
          {},
          t("Pinned: {pinned}. Barred: {barred}. The figures above do not include your changes yet.", counts),
        ),
        taskButton(t("Run again"), status, again, { class: "primary" }),
        status,
      ],
    );
  }

  function draw() {
    const all = ["committed", "barred"].flatMap((kind) =>
      draft[kind].slice(-LISTED).map((project) => entry(kind, project)),
    );
    const unlisted = draft.committed.length + draft.barred.length - all.length;
    redraw(
      list,
      all.length > 0 && el("ul", { class: "decisions" }, all),
      unlisted > 0 &&
        hint(tn(unlisted, "{count} more is not listed, and stays.", "{count} more are not listed, and stay.")),
    );
    for (const one of toggles) {
      if (one.node.isConnected) one.node.ariaPressed = String(has(one.kind, one.id));
      else toggles.delete(one);
    }
    drawWaiting();
  }

  function buttons(row, { treatment, year, isChosen }) {
    function one(kind, label, project) {
      const state = {
        "aria-pressed": String(has(kind, row.asset_id)),
        "aria-label": `${label}: ${row.name ?? row.asset_id}`,
        class: "small",
      };
      const node = button(label, () => toggle(kind, row, project), state);
      toggles.add({ node, kind, id: row.asset_id });
      return node;
    }
    const pinned = { treatment: treatment ?? result.terms.treatments[0].name, year: year ?? 1 };
    return el(
      "span",
      { class: "unbroken" },
      one("committed", t("Pin"), pinned),
      " ",
      isChosen && one("barred", t("Bar|verb"), {}),
    );
  }

  const heading = el("h2", { tabindex: -1 }, t("Your decisions"));
  const about = hint(
    t(
      "A pinned project stands whatever the budget says, and a barred one is never chosen. Running again makes a new run from the same data, and keeps this one.",
    ),
  );
  draw();
  return { buttons, node: [el("section", { class: "card" }, heading, about, list), waiting] };
}
