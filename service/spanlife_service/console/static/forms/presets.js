// What a stock's data say about how to plan it.

import { get, url, withQuery } from "../api.js";

const LAWS = { nbi: "us_nbis", snbi: "us_nbis", infobridge: "us_nbis", xroad: "japan" };
const RISK_LIMITS = { us_nbis: 0.05, japan: 0.1 };
const GRADES = ["I", "II", "III", "IV"];

/** A stock's file or dataset, in the terms that `presetOf` takes. */
export async function sourceOfDataset(name) {
  const about = await get(url`v1/datasets/${name}`);
  if (about.kind !== "inspections" || about.assets === null) return { about };
  const latest = { sort: "-date", max: `date:${new Date().toISOString().slice(0, 10)}`, limit: 50 };
  const { items } = await get(withQuery(url`v1/datasets/${name}/rows`, latest));
  const isGraded = items.length > 0 && items.every(({ rating }) => GRADES.includes(rating));
  return { about, format: about.format, lastDate: items[0]?.date, scale: isGraded ? "japan" : undefined };
}

/**
 * From `{format, scale, lastDate}` of each file. Only a national inventory lists every bridge as of one date, so only
 * there does a bridge's absence mean that it is gone.
 */
export function presetOf(sources) {
  const laws = new Set(sources.map(({ format, scale }) => LAWS[format] ?? (scale === "japan" ? "japan" : null)));
  const [law] = laws.size === 1 ? laws : [];
  const dates = sources.map(({ lastDate }) => lastDate).filter(Boolean);
  const isInventory = sources.length > 0 && sources.every(({ format }) => Object.hasOwn(LAWS, format));
  return {
    stock: isInventory ? { as_of: dates.sort().at(-1), retire_missing: true } : {},
    plan: {
      ...(law ? { regulation: { name: law } } : { allowed_months: [12, 24, 36, 48, 60] }),
      objective: { type: "risk_limit", max_probability: RISK_LIMITS[law] ?? 0.05 },
    },
  };
}
