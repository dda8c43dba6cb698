// The pages that take data in and start runs.

import { analysesView, analysisView } from "./views/analysis.js";
import { compareView } from "./views/compare.js";
import { datasetView } from "./views/dataset.js";
import { datasetsView } from "./views/datasets.js";
import { exampleView, examplesView } from "./views/examples.js";
import { jobsView } from "./views/jobs.js";
import { schedulesView } from "./views/schedules.js";
import { stepsView } from "./views/steps.js";

export const FORM_ROUTES = {
  start: stepsView,
  analyses: analysesView,
  "analyses/:analysis": analysisView,
  // Release 0.1's addresses, which may be bookmarked.
  interval: () => analysisView({ analysis: "inspection-interval" }),
  plan: () => analysisView({ analysis: "inspection-plan" }),
  jobs: jobsView,
  compare: compareView,
  schedules: schedulesView,
  datasets: datasetsView,
  "datasets/:name": datasetView,
  examples: examplesView,
  "examples/:name": ({ name }) => exampleView(name),
};
