/**
 * Dates and durations as EXSLT writes them: in the forms of XML Schema 1.0, which has no year 0.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { attempt } from "../../run/errors.ts";
import { DateTime } from "../../values/atomic/date_time.ts";
import { type CalendarFamily, dateTimeToString, parseDateTime } from "../../values/atomic/date_time_lexical.ts";
import { Duration, durationToString, parseDuration } from "../../values/atomic/duration.ts";
import { xs } from "../../values/types/atomic_types.ts";

/** A date or time, with the form that it was written in. */
export interface Moment {
  readonly family: CalendarFamily;
  readonly value: DateTime;
}

/** The forms that have a year, from the least precise. */
export const DATED: readonly CalendarFamily[] = ["gYear", "gYearMonth", "date", "dateTime"];
const UNDATED: readonly CalendarFamily[] = ["time", "gMonthDay", "gDay", "gMonth"];
const SECOND_DIGITS = 9;
const LONGEST = 100;

export function readMoment(written: string): Moment | undefined {
  spend(20);
  if (written.length > LONGEST || /^-?0000(?!\d)|(^|T)24:/.test(written)) return undefined;
  const text = written
    .replace(/^-(\d{4}|[1-9]\d{4,})(?!\d)/, (_, year) => `-${String(year - 1).padStart(4, "0")}`)
    .replace(/^(--\d\d)--/, "$1");
  for (const family of [...DATED, ...UNDATED]) {
    const value = attempt(() => parseDateTime(text, family), undefined);
    if (value !== undefined) return { family, value };
  }
}

export function writtenYear({ year }: DateTime): number {
  return year > 0 ? year : year - 1;
}

export function writeMoment({ family, value }: Moment): string {
  const { month, day, hour, minute, timezone } = value;
  const second = value.second.round(SECOND_DIGITS, "floor");
  return dateTimeToString(new DateTime(writtenYear(value), month, day, hour, minute, second, timezone), family);
}

/** The seconds may lack a digit on either side of their point. */
export function readDuration(text: string): Duration | undefined {
  spend(20);
  if (text.length > LONGEST) return undefined;
  return attempt(
    () => parseDuration(text.replace(/(?<!\d)\.(?=\d)/, "0.").replace(/(\d)\.S/, "$1S"), xs.duration),
    undefined,
  );
}

export function writeDuration({ months, seconds }: Duration): string {
  const rounded = new Duration(months, seconds.round(SECOND_DIGITS, "half-even"));
  return months === 0 && rounded.seconds.sign === 0 ? "P0D" : durationToString(rounded, xs.duration);
}
