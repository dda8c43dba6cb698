// Turning a request into a schedule, and a cron line into words.

import { getAll, send, url } from "../api.js";
import { locale, t } from "../language.js";
import { go } from "../navigation.js";
import { isObject, record, variant } from "./composites.js";
import { checkbox, select, storedName, text } from "./controls.js";

const required = true;
const SIMPLE = /^(\d+) (\d+) (\*|\d+) \* (\*|[0-7])$/;
// 7 January 2001 was a Sunday, which is day 0 in a cron line.
const WEEKDAYS = Array.from({ length: 7 }, (_, day) => [
  day,
  new Date(2001, 0, 7 + day).toLocaleString(locale, { weekday: "long" }),
]);
const DAYS = Array.from({ length: 28 }, (_, index) => [index + 1, String(index + 1)]);

/** `{time}`, with a `weekday` or a `day` of the month, for a cron line that is no more than that. */
function timing(cron) {
  const [, minute, hour, day, weekday] = cron.match(SIMPLE) ?? [];
  if (!hour || (day !== "*" && weekday !== "*")) return null;
  const time = `${hour.padStart(2, "0")}:${minute.padStart(2, "0")}`;
  return { time, ...(day !== "*" && { day: Number(day) }), ...(weekday !== "*" && { weekday: weekday % 7 }) };
}

export function cronInWords(cron) {
  const { time, day, weekday } = timing(cron) ?? {};
  if (!time) return t("On the cron line {cron}", { cron });
  if (day) return t("On day {day} of each month at {time}", { day, time });
  return weekday === undefined
    ? t("Daily at {time}", { time })
    : t("Every {weekday} at {time}", { weekday: WEEKDAYS[weekday][1], time });
}

function repeating(label, fields) {
  const keys = [...Object.keys(fields), "time"].sort().join();
  function field(cron) {
    const inner = record({ ...fields, time: text(t("Time of day"), { required, type: "time" }) })(
      cron ? timing(cron) : { time: "02:00" },
    );
    function read(place) {
      const { time = "0:0", day = "*", weekday = "*" } = inner.read(place) ?? {};
      const [hour, minute] = time.split(":").map(Number);
      return `${minute} ${hour} ${day} * ${weekday}`;
    }
    return { node: inner.node, read };
  }
  return {
    label,
    field,
    fits: (cron) =>
      Object.keys(timing(cron) ?? {})
        .sort()
        .join() === keys,
  };
}

const REPEATS = [
  repeating(t("Every day"), {}),
  repeating(t("Every week"), { weekday: select(t("Day of the week"), WEEKDAYS, { required }) }),
  repeating(t("Every month"), { day: select(t("Day of the month"), DAYS, { required }) }),
  {
    label: t("By a cron line"),
    fits: () => true,
    field: text(t("Cron line"), { required, hint: t("Minute, hour, day, month and weekday.") }),
  },
];

const FIELDS = record({
  name: storedName(t("Schedule name"), { required }),
  cron: variant(t("How often"), REPEATS, { start: true }),
  timezone: text(t("Time zone"), {
    required,
    suggest: () => Intl.supportedValuesOf("timeZone"),
    hint: t("Such as Asia/Tokyo or America/Chicago."),
  }),
  follows: checkbox(t("Use the newest data and that day's date in each run"), {
    wide: true,
    hint: t("Otherwise a date or a dataset version in the form stays fixed, and later inspections are left out."),
  }),
});

/** Whether a request is tied to a date, or to a version of a dataset. */
export const isFixed = (request) => JSON.stringify(following(request)) !== JSON.stringify(request);

function following(value, isRequest = true) {
  if (Array.isArray(value)) return value.map((part) => following(part, false));
  if (!isObject(value)) return value;
  const isPin = ([key, part]) => part && (key === "version" ? "dataset" in value : key === "as_of" && isRequest);
  const kept = Object.entries(value).filter((pair) => !isPin(pair));
  return Object.fromEntries(kept.map(([key, part]) => [key, following(part, false)]));
}

export function nightlyFields({ name, cron, timezone, request } = {}) {
  const zone = timezone ?? Intl.DateTimeFormat().resolvedOptions().timeZone;
  return FIELDS({ name, cron, timezone: zone, follows: !request || !isFixed(request) });
}

export async function saveSchedule({ name, follows, ...when }, analysis, request, replaces) {
  const isTaken = name !== replaces && (await getAll("v1/schedules")).some((schedule) => schedule.name === name);
  if (isTaken && !confirm(t("Replace the schedule “{name}”?", { name }))) return false;
  // Without `previous`, a repair programme keeps to the schedule's own last run.
  const saved = follows ? { ...following(request), previous: undefined } : request;
  await send("PUT", url`v1/schedules/${name}`, { ...when, analysis, request: saved });
  go("#/schedules", t("The schedule “{name}” is saved.", { name }));
  return true;
}
