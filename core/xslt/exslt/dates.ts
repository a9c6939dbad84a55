/**
 * EXSLT's module Dates and Times. An argument in the wrong form gives NaN or the empty string, never an error.
 * @module
 */
import type { Call } from "../../expr/dynamic_context.ts";
import { type Builtin, define, defineContextual } from "../../functions/define.ts";
import { DAY_NAMES, MONTH_NAMES } from "../../functions/format/english.ts";
import { dateComponent } from "../../functions/format/format_date.ts";
import { attempt } from "../../run/errors.ts";
import { type Atomic, double } from "../../values/atomic/atomic.ts";
import { DateTime, daysInMonth } from "../../values/atomic/date_time.ts";
import type { CalendarFamily } from "../../values/atomic/date_time_lexical.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { Duration } from "../../values/atomic/duration.ts";
import { parseScientific } from "../../values/atomic/lexical.ts";
import { stringValue } from "../../values/atomize.ts";
import { type Items, mapItems } from "../../values/items.ts";
import { formatWithPattern, parseWithPattern, weekInMonth } from "./date_patterns.ts";
import {
  DATED,
  type Moment,
  readDuration,
  readMoment,
  writeDuration,
  writeMoment,
  writtenYear,
} from "./date_values.ts";

type Families = readonly CalendarFamily[];

const DAYS: Families = ["dateTime", "date"];
const TIMES: Families = ["dateTime", "time"];
const MONTHS: Families = [...DAYS, "gYearMonth", "gMonth", "gMonthDay"];

export function dateModuleFunctions(): Builtin[] {
  const number = (name: string, families: Families, read: (value: DateTime) => number): Builtin =>
    part(name, "xs:double", families, read, NaN);
  const text = (name: string, families: Families, read: (value: DateTime) => string): Builtin =>
    part(name, "xs:string", families, read, "");
  const ofTwo = (name: string, body: (a: string, b: string) => string | undefined): Builtin =>
    define(
      `${name}($first as xs:string?, $second as xs:string?) as xs:string`,
      (a: string = "", b: string = "") => attempt(() => body(a, b), undefined) ?? "",
    );
  return [
    defineContextual("date-time() as xs:string", (call) => writeMoment(now(call))),
    text("date", DAYS, (value) => writeMoment({ family: "date", value })),
    text("time", TIMES, (value) => writeMoment({ family: "time", value })),
    number("year", DATED, writtenYear),
    part<Atomic>("leap-year", "xs:anyAtomicType", DATED, ({ year }) => daysInMonth(year, 2) === 29, double(NaN)),
    number("month-in-year", MONTHS, ({ month }) => month),
    text("month-name", MONTHS, ({ month }) => MONTH_NAMES[month - 1]),
    text("month-abbreviation", MONTHS, ({ month }) => MONTH_NAMES[month - 1].slice(0, 3)),
    number("week-in-year", DAYS, (value) => dateComponent("W", value)),
    number("week-in-month", DAYS, weekInMonth),
    number("day-in-year", DAYS, (value) => dateComponent("d", value)),
    number("day-in-month", [...DAYS, "gMonthDay", "gDay"], ({ day }) => day),
    number("day-of-week-in-month", DAYS, ({ day }) => Math.ceil(day / 7)),
    number("day-in-week", DAYS, (value) => dateComponent("F", value) % 7 + 1),
    text("day-name", DAYS, (value) => DAY_NAMES[dateComponent("F", value) - 1]),
    text("day-abbreviation", DAYS, (value) => DAY_NAMES[dateComponent("F", value) - 1].slice(0, 3)),
    number("hour-in-day", TIMES, ({ hour }) => hour),
    number("minute-in-hour", TIMES, ({ minute }) => minute),
    number("second-in-minute", TIMES, ({ second }) => second.toNumber()),
    ofTwo("add", add),
    ofTwo("add-duration", (a, b) => sum([a, b])),
    ofTwo("difference", difference),
    ofTwo("format-date", formatWithPattern),
    ofTwo("parse-date", parseWithPattern),
    define(
      "sum($durations as item()*) as xs:string",
      (items: Items) => attempt(sum, mapItems(items, stringValue)) ?? "",
    ),
    defineContextual("seconds($string as xs:string := ()) as xs:double", seconds),
    defineContextual(
      "duration($seconds as xs:double := ()) as xs:string",
      (call, count: number = seconds(call)) =>
        Math.abs(count) < 2 ** 63 ? writeDuration(new Duration(0, parseScientific(String(count)))) : "",
    ),
  ];
}

function now({ dynamicContext }: Call): Moment {
  const { year, month, day, hour, minute, second, timezone } = dynamicContext.now;
  return {
    family: "dateTime",
    value: new DateTime(year, month, day, hour, minute, second.round(0, "floor"), timezone),
  };
}

/** A function of a date in one of some forms, or of the present. */
function part<Part>(
  name: string,
  type: string,
  families: Families,
  read: (value: DateTime) => Part,
  otherwise: Part,
): Builtin {
  return defineContextual(`${name}($date-time as xs:string := ()) as ${type}`, (call, text?: string) => {
    const moment = text === undefined ? now(call) : readMoment(text);
    return moment !== undefined && families.includes(moment.family) ? read(moment.value) : otherwise;
  });
}

function dated(text: string): Moment | undefined {
  const moment = readMoment(text);
  return moment && DATED.includes(moment.family) ? moment : undefined;
}

/** The result keeps the form of the date, unless it needs a more precise one. */
function add(date: string, length: string): string | undefined {
  const [start, duration] = [dated(date), readDuration(length)];
  if (start === undefined || duration === undefined) return undefined;
  const value = start.value.addMonths(duration.months).addSeconds(duration.seconds);
  const family = DATED.slice(DATED.indexOf(start.family)).find((each) => value.as(each).compare(value, 0) === 0)!;
  return writeMoment({ family, value: family === "dateTime" ? value.adjustTo(value.timezone ?? 0) : value });
}

/** Months and days cannot be set off against each other, so there is no sum where their signs differ. */
function sum(texts: readonly string[]): string | undefined {
  let [months, seconds] = [0, Decimal.ZERO];
  for (const text of texts) {
    const duration = readDuration(text);
    if (duration === undefined) return undefined;
    [months, seconds] = [months + duration.months, seconds.add(duration.seconds)];
    if (months * seconds.sign < 0) return undefined;
  }
  return texts.length === 0 ? undefined : writeDuration(new Duration(months, seconds));
}

/** Both are cut to the less precise form. */
function difference(from: string, to: string): string | undefined {
  const [first, second] = [dated(from), dated(to)];
  if (first === undefined || second === undefined) return undefined;
  const family = DATED.find((each) => each === first.family || each === second.family)!;
  const [start, end] = [first.value.as(family), second.value.as(family)];
  return writeDuration(
    DAYS.includes(family)
      ? new Duration(0, end.toInstant(0).subtract(start.toInstant(0)))
      : new Duration(12 * (end.year - start.year) + end.month - start.month, Decimal.ZERO),
  );
}

/** The length of a duration, or the time since 1970 began. */
function seconds(call: Call, text?: string): number {
  const moment = text === undefined ? now(call) : dated(text);
  if (moment !== undefined) return moment.value.toInstant(0).toNumber();
  const duration = readDuration(text!);
  return duration?.months === 0 ? duration.seconds.toNumber() : NaN;
}
