import { get, url } from "../api.js";
import { card, link, page } from "../dom.js";
import { moment, shortId, words } from "../format.js";
import { formOfJob } from "./analysis.js";
import { watchJob } from "./progress.js";

export async function jobView({ id }, signal) {
  const job = await get(url`v1/jobs/${id}`);
  const form = formOfJob(job);
  const lead = [`Job ${shortId(id)}, submitted ${moment(job.created_at)}. `, form && link(form, "Back to the form")];
  return page(words(job.analysis), lead, card(null, watchJob(job, signal).node));
}
