// A job's answer, its warnings, and what can be taken away. Files are fetched, since a link cannot carry the key.

import { call, get } from "../api.js";
import { actions, el, facts, fill, hint, link, liveRegion, notice, taskButton, warnings } from "../dom.js";
import { counted, keyFigure, shortId, words } from "../format.js";

const LANGUAGES = { en: "English", ja: "Japanese" };

const ANSWERS = {
  "inspection-interval"({ optimal_interval_years: best, near_optimal_intervals_years: near }) {
    if (best === null) return "No interval that was compared meets the risk limit.";
    const others = near.filter((years) => years !== best);
    const listed = [...others.slice(0, -1), counted(others.at(-1), "year")].join(", ");
    const band = others.length ? ` Within 1% of its cost: ${listed}.` : "";
    return `The optimal interval is ${counted(best, "year")}.${band}`;
  },
  "inspection-plan"({ summary, capacity, provenance }) {
    const yearly = counted(Number(summary.inspections_per_year.toFixed(1)), "inspection");
    const over = capacity?.feasible === false ? " That is over the capacity: the caps allow no fewer." : "";
    const bridges = counted(summary.assets, "bridge");
    return `As of ${provenance.as_of}, the plan for ${bridges} takes ${yearly} a year.${over}`;
  },
};

export async function resultPanel(job) {
  const result = await get(`v1/jobs/${job.id}/result`);
  const answer = ANSWERS[job.analysis]?.(result);
  const figures = Object.entries(result.key_figures).map(([name, value]) => [words(name), keyFigure(name, value)]);
  const used = result.provenance.datasets.map(({ name, version }) => `${name} (version ${version})`);
  return [
    answer && el("p", { class: "answer" }, answer),
    facts(figures),
    result.changes?.previous_job_id && notice("info", el("strong", {}, "Since the last run: "), result.changes.summary),
    warnings(result.warnings),
    takeaways(job, result.tables),
    used.length > 0 && hint(`Data used: ${used.join(", ")}.`),
  ];
}

function takeaways(job, tables) {
  const status = liveRegion();
  const fileName = (ending) => `${job.analysis}-${shortId(job.id)}-${ending}`;

  async function fetched(path, what) {
    fill(status, hint(`Preparing the ${what}…`));
    return URL.createObjectURL(await (await call(`v1/jobs/${job.id}/${path}`)).blob());
  }
  async function download(path, what) {
    const [href, name] = [await fetched(path, what), fileName(path.split("/").pop())];
    el("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    fill(status, hint(`Downloaded ${name}.`));
  }
  async function openReport(language) {
    const href = await fetched(`report?lang=${language}`, "report");
    const again = Object.assign(link(href, "Open it"), { target: "_blank" });
    const save = el("a", { href, download: fileName(`${language}.html`) }, "save it as a file");
    // A browser may block a tab that opens this long after the click, so the links stay.
    fill(
      status,
      notice("info", `The ${LANGUAGES[language]} report is ready. `, again, " in a new tab, or ", save, "."),
    );
    again.click();
  }

  const reports = Object.entries(LANGUAGES).map(([code, language]) => {
    return taskButton(`Report in ${language}`, status, () => openReport(code), { class: "primary" });
  });
  const workbook = taskButton("Download the workbook", status, () => download("result.xlsx", "workbook"));
  const files = Object.entries(tables).map(([name, rows]) => {
    const save = () => download(`tables/${name}.csv`, "table");
    return taskButton(`${name}.csv (${counted(rows, "row")})`, status, save);
  });
  const csv = files.length > 0 && el("details", {}, el("summary", {}, "Tables as CSV"), actions(files));
  return [actions(reports, workbook), status, csv];
}
