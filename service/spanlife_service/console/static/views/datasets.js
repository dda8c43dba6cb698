import { url } from "../api.js";
import { card, hint, link, page, table } from "../dom.js";
import { listDatasets } from "../forms/sources.js";
import { uploadForm } from "../forms/upload.js";
import { KINDS } from "../forms/words.js";
import { figure, moment } from "../format.js";
import { t } from "../language.js";

export async function datasetsView() {
  const datasets = await listDatasets();
  const rows = datasets.map(({ name, kind, rows: count, version, created_at: created }) => [
    [link(url`#/datasets/${name}`, name), hint(t("Version {version}, {time}", { version, time: moment(created) }))],
    KINDS[kind] ?? kind,
    figure(count),
  ]);
  const listing = table(t("Datasets"), [t("Name"), t("Holds"), t("Rows")], rows);
  listing.classList.add("last-is-number");
  const lead = t("The files that the analyses read. To plan from inspection files at once, {link}.", {
    link: link("#/start", t("start here")),
  });
  return page(
    t("Data"),
    lead,
    card(t("Upload a file"), uploadForm(datasets)),
    card(t("Datasets"), rows.length ? listing : hint(t("There are none yet."))),
  );
}
