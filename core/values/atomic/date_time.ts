/**
 * Dates and times in the proleptic Gregorian calendar, which in XSD 1.1 has a year 0.
 * @module
 */
import { fail } from "../../base/error.ts";
import type { Family } from "../types/atomic_types.ts";
import { Decimal } from "./decimal.ts";
import { multiplyIntegers } from "./integers.ts";

/** At this year a count of minutes is still a safe integer. */
const LAST_YEAR = 9_999_999_999;
/** The year of a type that has none. It is a leap year, so that `--02-29` exists. */
const REFERENCE_YEAR = 1972;
const MINUTES_PER_DAY = 1440;

/**
 * A value of any of the eight calendar types. The fields that its type lacks hold the reference values by which F&O 3.1
 * (section 9.4) compares them, so one comparison serves all.
 */
export class DateTime {
  /** Raises `FODT0001` for a year of more than ten digits. */
  constructor(
    readonly year: number,
    readonly month: number,
    readonly day: number,
    readonly hour: number,
    readonly minute: number,
    readonly second: Decimal,
    /** Minutes east of UTC. */
    readonly timezone: number | undefined,
  ) {
    if (!(Math.abs(year) <= LAST_YEAR)) fail("FODT0001", `The year ${year} is beyond ±${LAST_YEAR}`);
  }

  /** That instant as a clock in the timezone shows it. Without a timezone, the clock shows UTC. */
  static fromEpochMilliseconds(milliseconds: number, timezone: number | undefined): DateTime {
    return fromLocalMinutes(timezone ?? 0, Decimal.ZERO, timezone).addSeconds(Decimal.of(Math.floor(milliseconds), 3));
  }

  /** Seconds since 1970-01-01T00:00:00Z. */
  toInstant(implicitTimezone: number): Decimal {
    return Decimal.fromInteger(multiplyIntegers(this.#utcMinutes(implicitTimezone), 60)).add(this.second);
  }

  /** Negative, zero or positive as this instant is before, at or after the other. */
  compare(other: DateTime, implicitTimezone: number): number {
    return this.#utcMinutes(implicitTimezone) - other.#utcMinutes(implicitTimezone) ||
      this.second.compare(other.second);
  }

  /** `fn:adjust-dateTime-to-timezone`: the same instant if both timezones are present, else the same clock reading. */
  adjustTo(timezone: number | undefined): DateTime {
    const shift = timezone === undefined || this.timezone === undefined ? 0 : timezone - this.timezone;
    return fromLocalMinutes(this.#localMinutes() + shift, this.second, timezone);
  }

  /** Resets the fields that the family lacks. */
  as(family: Family): DateTime {
    if (family === "dateTime") return this;
    const { year, month, day, timezone } = this;
    if (family === "time") return new DateTime(REFERENCE_YEAR, 12, 31, this.hour, this.minute, this.second, timezone);
    const hasYear = family === "date" || family === "gYearMonth" || family === "gYear";
    const hasDay = family === "date" || family === "gMonthDay" || family === "gDay";
    return new DateTime(
      hasYear ? year : REFERENCE_YEAR,
      family === "gYear" ? 1 : family === "gDay" ? 12 : month,
      hasDay ? day : 1,
      0,
      0,
      Decimal.ZERO,
      timezone,
    );
  }

  /** A day that the new month lacks becomes its last day. */
  addMonths(months: number): DateTime {
    const total = this.year * 12 + this.month - 1 + months;
    const year = Math.floor(total / 12);
    const month = total - year * 12 + 1;
    const day = Math.min(this.day, daysInMonth(year, month));
    return new DateTime(year, month, day, this.hour, this.minute, this.second, this.timezone);
  }

  addSeconds(seconds: Decimal): DateTime {
    const sixty = Decimal.fromInteger(60);
    const total = this.second.add(seconds);
    const rest = total.modulo(sixty);
    const borrow = rest.sign < 0;
    const minutes = this.#localMinutes() + Number(total.integerDivide(sixty)) - (borrow ? 1 : 0);
    return fromLocalMinutes(minutes, borrow ? rest.add(sixty) : rest, this.timezone);
  }

  #localMinutes(): number {
    return daysFromCivil(this.year, this.month, this.day) * MINUTES_PER_DAY + this.hour * 60 + this.minute;
  }

  #utcMinutes(implicitTimezone: number): number {
    return this.#localMinutes() - (this.timezone ?? implicitTimezone);
  }
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** Days since 1970-01-01. */
export function daysFromCivil(year: number, month: number, day: number): number {
  // From 0000-03-01, where an era begins, to 1970-01-01.
  const DAYS_TO_EPOCH = 719_468;
  // Counted from March, a year ends with its leap day, and every five months have 153 days.
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1 - DAYS_TO_EPOCH;
}

function fromLocalMinutes(minutes: number, second: Decimal, timezone: number | undefined): DateTime {
  // The calendar repeats every 400 years.
  const DAYS_PER_ERA = 146_097;
  const days = Math.floor(minutes / MINUTES_PER_DAY);
  const time = minutes - days * MINUTES_PER_DAY;
  // No year begins two days before years of the average length would have it, so this is the year or the next.
  let year = 1970 + Math.floor((days + 2) * 400 / DAYS_PER_ERA);
  if (daysFromCivil(year, 1, 1) > days) year--;
  let month = Math.floor((days - daysFromCivil(year, 1, 1)) / 31) + 1;
  if (month < 12 && daysFromCivil(year, month + 1, 1) <= days) month++;
  const day = days - daysFromCivil(year, month, 1) + 1;
  return new DateTime(year, month, day, Math.floor(time / 60), time % 60, second, timezone);
}
