// Figures and times, as people read them.

import { language, locale, t } from "./language.js";

export { spelt, words } from "./names.js";

const DAY = new Intl.DateTimeFormat(locale, { day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

export function figure(value) {
  if (value === null) return t("n/a"); // "None" would read as a count of 0.
  if (typeof value === "boolean") return value ? t("Yes") : t("No");
  if (typeof value !== "number") return String(value);
  const size = Math.abs(value);
  if (size > 0 && size < 1e-4) return value.toExponential(2);
  return value.toLocaleString(locale, size < 1000 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 0 });
}

/** A rate such as inspections a year, whose fraction matters only when it is small. */
export const roughly = (value) => figure(value < 10 ? Number(value.toFixed(1)) : Math.round(value));

export function percent(share) {
  if (share === null) return t("n/a");
  if (share < 1 && share > 0.9995) return `>${percent(0.999)}`; // "100%" would read as certain.
  const digits = share > 0 && share < 0.001 ? { maximumSignificantDigits: 1 } : { maximumFractionDigits: 1 };
  return share.toLocaleString(locale, { style: "percent", ...digits });
}

/** 12.3M, or 1230万. Costs are in the request's own unit, so there is no currency sign. */
export function compact(value, maximumSignificantDigits = 3) {
  if (value === null) return t("n/a");
  return value.toLocaleString(language, { notation: "compact", maximumSignificantDigits });
}

/** A key figure of a result, in the form that its name calls for. */
export function keyFigure(name, value) {
  if (typeof value !== "number") return figure(value);
  if (/(?<!per)_year$/.test(name)) return String(value); // A calendar year takes no thousands mark.
  if (/_per_year$|life.*_years$/.test(name)) return figure(Number(value.toFixed(1)));
  return /share|_fraction$|^saving$/.test(name) ? percent(value) : figure(value);
}

/** A date such as 2024-05-31, which is the same day in every time zone. */
export const day = (date) => DAY.format(new Date(date));

/** A month such as 2024-05. */
export const month = (text) =>
  new Date(text).toLocaleDateString(locale, { month: "long", year: "numeric", timeZone: "UTC" });

/** In the browser's zone, unless another is named. */
export function moment(time, timeZone) {
  const style = { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit" };
  return new Date(time).toLocaleString(locale, { ...style, timeZone, timeZoneName: "short" });
}

export const shortId = (id) => id.slice(0, 8);
