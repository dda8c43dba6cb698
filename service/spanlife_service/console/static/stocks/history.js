// A bridge's ratings over time, running on into the forecast of its governing component.

import { PALETTE, chart } from "../charts/chart.js";
import { el, table } from "../dom.js";
import { day } from "../format.js";
import { sentences, t } from "../language.js";
import { term } from "../names.js";
import { capital } from "../results/parts.js";

const HALF_A_ROW = 0.3;

const yearOf = (date) => 1970 + new Date(date) / (365.2425 * 86_400_000);
const partName = (component) => capital(term("components", component));
const unique = (values) => [...new Set(values)];

/** As the engine reads a rating: by the states' lists, then by their bands, then by their labels. −1 if it is on none. */
function stateOf({ states }, rating) {
  const listed = states.findIndex((state) => state.ratings.includes(rating));
  if (listed >= 0) return listed;
  const bands = states.filter(({ min }) => min !== null && min <= Number(rating)).sort((a, b) => b.min - a.min);
  return bands.length ? states.indexOf(bands[0]) : states.findIndex((state) => state.label === rating);
}

/** With no model, nothing says which end of the ratings is the good one, so they are only put in order. */
function plainScale(records) {
  const ratings = unique(records.map(({ rating }) => rating)).sort((a, b) =>
    b.localeCompare(a, "en", { numeric: true }),
  );
  const isNumbered = ratings.every((rating) => Number.isFinite(Number(rating)));
  return {
    states: (isNumbered ? ratings : ratings.reverse()).map((label) => ({ label, ratings: [label], min: null })),
  };
}

export function historyChart(given, plan, { assets: [row], forecast: [forecast] }) {
  const governing = row?.governing_component;
  const records =
    given.length || !forecast ? given : [{ component: governing, date: forecast.rated_on, rating: row.rating }];
  if (!records.length) return null;
  const models = plan?.result.components ?? [];
  const main = models.find(({ component }) => component === (governing ?? records[0].component));
  const scale = main?.model?.scale ?? plainScale(records);
  const labels = scale.states.map(({ label }) => label);
  // A component on a scale of its own cannot share the axis. The table has it.
  const sharesAxis = (name) =>
    !main?.model || String(models.find(({ component }) => component === name)?.model?.states) === String(labels);
  const parts = unique(records.map(({ component }) => component))
    .filter(sharesAxis)
    .sort((a, b) => (b === governing) - (a === governing));

  const series = parts.flatMap((component, index) => {
    // Ratings that coincide are set a little apart, so that none is hidden.
    const shift = Math.ceil(index / 2) * (index % 2 ? 0.09 : -0.09);
    const points = records
      .filter((record) => record.component === component && stateOf(scale, record.rating) >= 0)
      .map(({ date, rating }) => ({
        x: yearOf(date),
        y: stateOf(scale, rating) + shift,
        label: index === 0 && labels[stateOf(scale, rating)] !== rating && rating,
        tip: `${partName(component)} · ${day(date)} · ${rating}`,
      }));
    const style = { colour: PALETTE[index % PALETTE.length], points };
    return [
      { mark: "line", width: index ? 1.25 : 2.25, ...style },
      { mark: "dots", name: partName(component), radius: index ? 3.5 : 5, ...style },
    ];
  });
  const ahead = forecast && main?.model ? forecastSeries(forecast, stateOf(scale, row.rating)) : [];
  const years = [...series, ...ahead].flatMap(({ points }) => points.map(({ x }) => x));
  const rules = row ? [{ at: yearOf(row.due_date), label: t("Due") }] : [];
  const span = [...years, ...rules.map(({ at }) => at)];
  const limit = main?.model ? labels.indexOf(main.limit_state) : -1;
  return chart({
    title: ahead.length ? t("{component}, with no repair", { component: partName(governing) }) : t("Ratings"),
    height: 290,
    x: {
      format: String,
      whole: true,
      rules,
      domain: [Math.floor(Math.min(...span) - 0.5), Math.ceil(Math.max(...span) + 0.5)],
    },
    y: {
      ticks: [...labels.keys()],
      format: (state) => term("states", labels[state]),
      domain: [labels.length - 0.5, -0.5],
      zone: limit > 0 && limit - 0.5,
    },
    series: [...ahead.slice(0, 1), ...series, ...ahead.slice(1)],
    note: sentences(
      limit > 0 && t("The red zone is the limit state."),
      ahead.length > 0 &&
        t(
          "The band shows chance under the best estimate of the rates. It leaves out the doubt about those rates, and sudden damage.",
        ),
      row && !ahead.length && row.at_limit && t("There is no forecast past the limit state."),
    ),
  });
}

function forecastSeries(forecast, state) {
  const start = { x: yearOf(forecast.rated_on), mean: state, best: state, worst: state };
  const years = Object.keys(forecast).flatMap((key) => key.match(/^mean_after_(\d+)$/)?.[1] ?? []);
  const later = years.map((after) => {
    const [mean, best, worst] = ["mean", "best", "worst"].map((name) => forecast[`${name}_after_${after}`]);
    return { x: start.x + Number(after), mean, best, worst };
  });
  const times = [start, ...later];
  // States only worsen, so between two times the band holds the earlier best and the later worst.
  const band = later.flatMap(({ x, worst }, index) => {
    const edges = { y: times[index].best - HALF_A_ROW, from: worst + HALF_A_ROW };
    return [
      { x: times[index].x, ...edges },
      { x, ...edges },
    ];
  });
  return [
    { mark: "band", name: t("At least 8 in 10 such bridges"), colour: PALETTE[0], points: band },
    {
      mark: "line",
      name: t("Expected"),
      colour: PALETTE[0],
      dashed: true,
      points: times.map(({ x, mean }) => ({ x, y: mean })),
    },
  ];
}

export function historyTable(records) {
  const parts = unique(records.map(({ component }) => component));
  const rating = (date, component) => records.find((one) => one.date === date && one.component === component)?.rating;
  const rows = unique(records.map(({ date }) => date))
    .reverse()
    .map((date) => [day(date), ...parts.map((part) => rating(date, part))]);
  return el(
    "details",
    {},
    el("summary", {}, t("The ratings as a table")),
    table(t("Ratings"), [t("Date"), ...parts.map(partName)], rows),
  );
}
