/**
 * Functions that build dates and times, take their components and adjust their timezones.
 * @module
 */
import { type Payload, Typed } from "../../values/atomic/atomic.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { Duration } from "../../values/atomic/duration.ts";
import { fail } from "../../base/error.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { type Builtin, define } from "../define.ts";

type CalendarType = "dateTime" | "date" | "time";

const DATED: readonly CalendarType[] = ["dateTime", "date"];
const TIMED: readonly CalendarType[] = ["dateTime", "time"];
const ALL: readonly CalendarType[] = ["dateTime", "date", "time"];

/** Functions on dates and times (F&O 3.1, sections 9.3, 9.5 and 9.6). */
export const dateFunctions: readonly Builtin[] = [
  define(
    "fn:dateTime($arg1 as xs:date?, $arg2 as xs:time?) as xs:dateTime?",
    (date?: DateTime, time?: DateTime) => date && time && combine(date, time),
  ),
  ...component("year", DATED, "integer", ({ year }) => year),
  ...component("month", DATED, "integer", ({ month }) => month),
  ...component("day", DATED, "integer", ({ day }) => day),
  ...component("hours", TIMED, "integer", ({ hour }) => hour),
  ...component("minutes", TIMED, "integer", ({ minute }) => minute),
  ...component("seconds", TIMED, "decimal", ({ second }) => second),
  ...component(
    "timezone",
    ALL,
    "dayTimeDuration",
    ({ timezone }) => timezone === undefined ? undefined : timezoneToDuration(timezone),
  ),
  ...ALL.map((type) =>
    define(
      `fn:adjust-${type}-to-timezone($arg as xs:${type}?, $timezone as xs:dayTimeDuration? := fn:implicit-timezone()) as xs:${type}?`,
      (value?: DateTime, timezone?: Duration) => value?.adjustTo(timezone && durationToTimezone(timezone)).as(type),
    )
  ),
];

/** One function for each of the types that have the component. */
function component(
  name: string,
  types: readonly CalendarType[],
  result: string,
  read: (value: DateTime) => Payload | undefined,
): Builtin[] {
  return types.map((type) =>
    define(`fn:${name}-from-${type}($arg as xs:${type}?) as xs:${result}?`, (value?: DateTime) => value && read(value))
  );
}

function combine(date: DateTime, time: DateTime): DateTime {
  const timezone = date.timezone ?? time.timezone;
  if (time.timezone !== undefined && time.timezone !== timezone) {
    const both = `${atomicToString(new Typed(xs.date, date))} and ${atomicToString(new Typed(xs.time, time))}`;
    fail("FORG0008", `${both} are in different timezones`);
  }
  return new DateTime(date.year, date.month, date.day, time.hour, time.minute, time.second, timezone);
}

export function timezoneToDuration(minutes: number): Duration {
  return new Duration(0, Decimal.fromInteger(minutes * 60));
}

function durationToTimezone(duration: Duration): number {
  // The farthest that a timezone may be from UTC, in minutes.
  const MAX_TIMEZONE = 14 * 60;
  const minutes = duration.seconds.toNumber() / 60;
  if (duration.seconds.isInteger() && Number.isInteger(minutes) && Math.abs(minutes) <= MAX_TIMEZONE) return minutes;
  return fail("FODT0003", `${atomicToString(new Typed(xs.dayTimeDuration, duration))} is not a valid timezone`, {
    hint: "A timezone is a whole number of minutes from -PT14H to PT14H.",
  });
}
