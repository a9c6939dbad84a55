/**
 * The lexical forms of the eight calendar types (XSD 1.1 part 2, sections 3.3.7 to 3.3.14).
 * @module
 */
import { codeAt, digitsEnd, isDigit, ZERO_DIGIT } from "../../base/characters.ts";
import type { Family } from "../types/atomic_types.ts";
import { DateTime, daysInMonth } from "./date_time.ts";
import { Decimal } from "./decimal.ts";

/** The letters `Y M D h m s` stand for fields, and other characters for themselves. A timezone may follow. */
const LAYOUTS = {
  dateTime: "Y-M-DTh:m:s",
  date: "Y-M-D",
  time: "h:m:s",
  gYearMonth: "Y-M",
  gYear: "Y",
  gMonthDay: "--M-D",
  gDay: "---D",
  gMonth: "--M",
} as const;

export type CalendarFamily = Family & keyof typeof LAYOUTS;

/** Reads a value that has no white space around it. */
export function parseDateTime(text: string, family: CalendarFamily): DateTime | undefined {
  const layout = LAYOUTS[family];
  // The defaults rule out no day of the month. A field that is malformed becomes NaN, and fails its range check.
  let year = 0, month = 1, day = 1, hour = 0, minute = 0, second = Decimal.ZERO;
  let at = 0;
  for (let i = 0; i < layout.length; i++) {
    const symbol = layout[i];
    let end = at + 2;
    if (symbol === "Y") {
      const start = text[0] === "-" ? 1 : 0;
      end = digitsEnd(text, start);
      if (end - start < 4 || (end - start > 4 && text[start] === "0")) return undefined;
      year = Number(text.slice(0, end)) + 0;
    } else if (symbol === "M") month = twoDigits(text, at);
    else if (symbol === "D") day = twoDigits(text, at);
    else if (symbol === "h") hour = twoDigits(text, at);
    else if (symbol === "m") minute = twoDigits(text, at);
    else if (symbol === "s") {
      if (text[end] === "." && isDigit(codeAt(text, end + 1))) end = digitsEnd(text, end + 1);
      if (!(twoDigits(text, at) < 60)) return undefined;
      second = Decimal.parse(text.slice(at, end))!;
    } else if (text[at] === symbol) end = at + 1;
    else return undefined;
    at = end;
  }
  const timezone = at < text.length ? parseTimezone(text.slice(at)) : undefined;
  const endOfDay = hour === 24 && minute === 0 && second.sign === 0;
  const valid = month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month) &&
    (hour < 24 || endOfDay) && minute < 60 && (timezone !== undefined || at === text.length);
  if (!valid) return undefined;
  const value = new DateTime(year, month, day, hour, minute, second, timezone);
  // Adding nothing carries 24:00:00 into the next day.
  return (endOfDay ? value.addSeconds(Decimal.ZERO) : value).as(family);
}

/** Reads `Z` or `±hh:mm` as minutes east of UTC. */
export function parseTimezone(text: string): number | undefined {
  // No timezone is further than this many minutes from UTC.
  const WIDEST_TIMEZONE = 14 * 60;
  if (text === "Z") return 0;
  if (text.length !== 6 || (text[0] !== "+" && text[0] !== "-") || text[3] !== ":") return undefined;
  const minutes = twoDigits(text, 4);
  const offset = twoDigits(text, 1) * 60 + minutes;
  if (!(minutes < 60 && offset <= WIDEST_TIMEZONE)) return undefined;
  return text[0] === "-" ? 0 - offset : offset;
}

export function dateTimeToString(value: DateTime, family: CalendarFamily): string {
  let text = "";
  for (const symbol of LAYOUTS[family]) text += fieldToString(value, symbol);
  return value.timezone === undefined ? text : text + timezoneToString(value.timezone);
}

export function timezoneToString(timezone: number): string {
  const offset = Math.abs(timezone);
  return offset === 0 ? "Z" : `${timezone < 0 ? "-" : "+"}${pad(Math.floor(offset / 60))}:${pad(offset % 60)}`;
}

function fieldToString(value: DateTime, symbol: string): string {
  switch (symbol) {
    case "Y":
      return (value.year < 0 ? "-" : "") + pad(Math.abs(value.year), 4);
    case "M":
      return pad(value.month);
    case "D":
      return pad(value.day);
    case "h":
      return pad(value.hour);
    case "m":
      return pad(value.minute);
    case "s":
      return (value.second.toInteger() < 10 ? "0" : "") + value.second.toString();
    default:
      return symbol;
  }
}

function pad(value: number, width: number = 2): string {
  return String(value).padStart(width, "0");
}

function twoDigits(text: string, at: number): number {
  const tens = codeAt(text, at);
  const units = codeAt(text, at + 1);
  return isDigit(tens) && isDigit(units) ? (tens - ZERO_DIGIT) * 10 + units - ZERO_DIGIT : NaN;
}
