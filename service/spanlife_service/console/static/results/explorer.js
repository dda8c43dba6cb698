// A result's rows as a map and a table, which one search and one set of filters drive together.
// What is chosen is kept in the address, so that Back and a bookmark return to it.

import { get, withQuery } from "../api.js";
import { legend } from "../charts/chart.js";
import { button, el, failure, fill, hint, liveRegion, redraw } from "../dom.js";
import { figure } from "../format.js";
import { t, tn } from "../language.js";
import { keepInAddress, whenShown } from "../navigation.js";
import { download } from "./downloads.js";
import { bridgeAddress, rowsOf, tablePath } from "./runs.js";

const PAGE = 20;
const TYPING_MS = 250;

/**
 * `views` get a button each, and `more` share a list. A view shows one `table`, under a `name`. It may have:
 * - `columns`, as `{key, heading, cell(row), number}`, or an async function of the table's first row that gives them;
 * - `filters`, as `{key, label, options: [[id, text, query]]}`, and `sort`, its first order;
 * - `colours`, as `{key, label, kinds}`: the ways to colour a map.
 * Whatever names a column that the table lacks is left out, as it may be in a result of an earlier release.
 */
export function explorer(run, title, views, more, given, signal) {
  const [tabbed, others] = [views, more].map((some) => some.filter((view) => run.result.tables[view.table] > 0));
  const offered = [...tabbed, ...others];
  const [body, tabs] = [el("div", {}, hint(t("Loading…"))), el("div", { class: "flat" })];
  const list = el(
    "select",
    { "aria-label": t("Table"), change: () => choose({ table: list.value }) },
    tabbed.length > 0 && el("option", { value: "", disabled: true }, t("Other tables")),
    others.map(({ table, name }) => el("option", { value: table }, name)),
  );
  const chooser = el("div", { class: "tabs" }, tabs, others.length > 0 && list);
  const node = el("section", { class: "card explorer" }, el("h2", { tabindex: -1 }, title), chooser, body);
  let leaving;
  signal.addEventListener("abort", () => leaving?.abort());

  async function open(state) {
    leaving?.abort();
    const { signal: own } = (leaving = new AbortController());
    const view = offered.find(({ table }) => table === state.table) ?? offered[0];
    const tab = ({ table, name }) =>
      button([name, " ", el("span", { class: "count" }, figure(run.result.tables[table]))], () => choose({ table }), {
        "aria-pressed": String(table === view.table),
      });
    redraw(tabs, offered.length > 1 && tabbed.map(tab));
    list.value = others.includes(view) ? view.table : "";
    try {
      const shown = await viewOf(run, view, { ...state, table: view.table }, own);
      if (!own.aborted) fill(body, shown);
    } catch (error) {
      if (!own.aborted) fill(body, failure(error));
    }
  }
  function choose(state) {
    keepInAddress(state);
    return open(state);
  }

  if (offered.length) Promise.all([open(given), whenShown(node)]).then(() => given.table && node.scrollIntoView());
  return {
    node: offered.length > 0 && node,
    /** Shows these rows, and takes the user there. */
    async reveal(state) {
      await choose(state);
      node.scrollIntoView();
      node.firstChild.focus({ preventScroll: true });
    },
  };
}

async function viewOf(run, view, state, signal) {
  const [sample] = await rowsOf(run, view.table, { limit: 1 });
  const present = (list = []) => list.filter(({ key }) => key === undefined || key in sample);
  const columns = Array.isArray(view.columns) ? present(view.columns) : await view.columns(sample);
  const [filters, colours] = [present(view.filters), "latitude" in sample ? present(view.colours) : []];
  const [path, trouble, count] = [tablePath(run, view.table), liveRegion(), el("span", { role: "status" })];
  const [grid, paging] = [
    el("div", { class: "scrolls", role: "region", "aria-label": view.name, tabindex: 0 }),
    el("div"),
  ];
  const fail = (error) => fill(trouble, failure(error));
  const map = colours.length > 0 && mapOf(run, path, colours, state, fail, signal);
  let turn = 0;

  const order = () => [state.sort, view.sort].find((sort) => sort?.replace(/^-/, "") in sample);
  function query() {
    const chosen = filters.map(({ key, options }) => options.find(([id]) => id === state[key])?.[2] ?? {});
    const all = (name) => chosen.flatMap((one) => one[name] ?? []);
    return { search: state.search || null, filter: all("filter"), min: all("min"), max: all("max") };
  }

  const isWhole = () => Object.values(query()).every((part) => !part?.length);

  /** `cursors` lead to this page, one for each page before it. */
  async function showPage(cursors = [], known = isWhole() ? run.result.tables[view.table] : undefined) {
    const own = ++turn;
    const wanted = { ...query(), sort: order(), limit: PAGE, cursor: cursors.at(-1), count: known === undefined };
    grid.ariaBusy = "true";
    const page = await get(withQuery(path, wanted)).catch((error) => void fail(error));
    if (own !== turn) return;
    grid.ariaBusy = null;
    if (!page) return;
    const [total, first] = [known ?? page.total, cursors.length * PAGE];
    const range = { first: figure(first + 1), last: figure(first + page.items.length), total: figure(total) };
    const turning = (label, to) => button(label, () => to && showPage(to, total), { "aria-disabled": !to && "true" });
    fill(trouble);
    fill(count, total ? t("{first}–{last} of {total}", range) : t("Nothing matches."));
    redraw(grid, total > 0 && rowsTable(columns, page.items, order(), (sort) => change({ sort }, false), map));
    redraw(
      paging,
      total > PAGE && [
        turning(t("Previous page"), cursors.length > 0 && cursors.slice(0, -1)),
        turning(t("Next page"), page.next_cursor && [...cursors, page.next_cursor]),
      ],
    );
  }

  function change(changes, movesMap = true) {
    if (signal.aborted) return;
    keepInAddress(Object.assign(state, changes));
    showPage();
    if (map && movesMap) map.show(query());
  }

  const choice = (key, label, options) =>
    labelled(
      label,
      el(
        "select",
        { change: ({ target }) => change({ [key]: target.value }) },
        options.map(([id, text]) => el("option", { value: id, selected: id === state[key] }, text)),
      ),
    );
  let typing;
  function typed({ target }) {
    clearTimeout(typing);
    typing = setTimeout(() => change({ search: target.value.trim() }), TYPING_MS);
  }
  const controls = [
    Object.values(sample).some((value) => typeof value === "string") &&
      labelled(
        t("Search by name or ID"),
        el("input", { type: "search", value: state.search, maxlength: 200, input: typed }),
      ),
    filters.map(({ key, label, options }) => choice(key, label, [["", t("All")], ...options])),
    colours.length > 1 &&
      el(
        "div",
        { class: "colouring" },
        choice(
          "colour",
          t("Colour the map by"),
          colours.map(({ key, label }) => [key, label]),
        ),
      ),
  ];
  const save = download(run, t("Download these rows"), trouble, () =>
    withQuery(`tables/${view.table}.csv`, { ...query(), sort: order() }),
  );

  await showPage();
  if (map) map.show(query());
  return [
    view.about && hint(view.about),
    el("div", { class: "filters" }, controls),
    map && map.node,
    trouble,
    grid,
    el("div", { class: "actions paging" }, count, paging, save),
  ];
}

let labels = 0;

function labelled(text, control) {
  control.id = `explorer-${++labels}`;
  return el("div", {}, el("label", { for: control.id }, text), control);
}

function rowsTable(columns, rows, sort, sortBy, map) {
  const style = ({ number }) => number && "number";
  function heading(column) {
    const direction = { [column.key]: "ascending", [`-${column.key}`]: "descending" }[sort];
    const next = direction === "ascending" ? `-${column.key}` : column.key;
    const content = column.key ? button(column.heading, () => sortBy(next)) : column.heading;
    return el("th", { scope: "col", class: style(column), "aria-sort": column.key && direction }, content);
  }
  function line(row) {
    const [mark, unmark] = [() => map && map.mark(row), () => map && map.mark(null)];
    const cells = columns.map((one) => el("td", { class: style(one), "data-heading": one.heading }, one.cell(row)));
    return el("tr", { mouseenter: mark, focusin: mark, mouseleave: unmark, focusout: unmark }, cells);
  }
  const head = el("thead", {}, el("tr", {}, columns.map(heading)));
  return el(
    "table",
    { class: columns[0].key === "asset_id" && map ? "rows stacks" : "rows" },
    head,
    el("tbody", {}, rows.map(line)),
  );
}

/** The table never waits for the map. */
function mapOf(run, path, colours, state, fail, signal) {
  const [canvas, below] = [
    el("div", { class: "map", role: "region", "aria-label": t("Map") }),
    el("div", { class: "map-key" }),
  ];
  const loading = Promise.all([import("../map/rows.js"), whenShown(canvas)]).then(([{ rowsMap }]) =>
    rowsMap(canvas, (id) => bridgeAddress(run, id), fail, signal),
  );
  let turn = 0;
  async function show(query) {
    const [own, { key, kinds }] = [++turn, colours.find((one) => one.key === state.colour) ?? colours[0]];
    const { total, placed } = await (await loading).show(`${path}/map`, { ...query, by: key }, kinds);
    if (own !== turn) return;
    const lacking = total - placed;
    if (placed === 0 && total === run.result.tables[state.table]) canvas.hidden = true;
    if (canvas.hidden) return fill(below, hint(t("No bridge here has coordinates, so there is no map.")));
    fill(
      below,
      legend([...kinds.values()]),
      lacking > 0 &&
        hint(
          tn(
            lacking,
            "{count} bridge has no coordinates, so it is only in the table.",
            "{count} bridges have no coordinates, so they are only in the table.",
          ),
        ),
    );
  }
  return {
    node: [canvas, below],
    show: (query) => show(query).catch(fail),
    mark: (row) =>
      loading.then(
        (map) => map.mark(row),
        () => {},
      ),
  };
}
