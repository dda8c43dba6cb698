// The pages that take data in and start runs.

import { analysisView } from "./views/analysis.js";
import { datasetView } from "./views/dataset.js";
import { datasetsView } from "./views/datasets.js";
import { exampleView, examplesView } from "./views/examples.js";
import { jobsView } from "./views/jobs.js";
import { schedulesView } from "./views/schedules.js";

export const FORM_ROUTES = {
  datasets: datasetsView,
  "datasets/:name": ({ name }) => datasetView(name),
  examples: examplesView,
  "examples/:name": ({ name }) => exampleView(name),
  interval: () => analysisView("inspection-interval"),
  plan: () => analysisView("inspection-plan"),
  jobs: (_, signal) => jobsView(signal),
  schedules: (_, signal) => schedulesView(signal),
};
