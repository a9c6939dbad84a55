/**
 * `date:format-date()` and `date:parse-date()`, whose patterns are those of Java's `SimpleDateFormat`, in English.
 * @module
 */
import { checkMemory, spend } from "../../base/budget.ts";
import { DAY_NAMES, MONTH_NAMES } from "../../functions/format/english.ts";
import { dateComponent } from "../../functions/format/format_date.ts";
import type { DateTime } from "../../values/atomic/date_time.ts";
import { type CalendarFamily, timezoneToString } from "../../values/atomic/date_time_lexical.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { readMoment, writeMoment, writtenYear } from "./date_values.ts";

/** A run of one letter, or quoted text, in which two apostrophes are one. */
const PIECE = /([A-Za-z])\1*|'(?:[^']|'')*'|[^A-Za-z']+/g;

/** The letters that a value of each form has something for. */
const LETTERS: Readonly<Record<CalendarFamily, string>> = {
  dateTime: "GyMdDEFwWaHkKhmsS",
  date: "GyMdDEFwW",
  time: "aHkKhmsS",
  gYearMonth: "GyM",
  gYear: "Gy",
  gMonthDay: "Md",
  gMonth: "M",
  gDay: "d",
};

/** Weeks begin on Monday, and the first is the one with the first day of the month. */
export function weekInMonth(value: DateTime): number {
  return Math.floor((value.day - dateComponent("F", value) + 6) / 7) + 1;
}

function piecesOf(pattern: string): string[] {
  spend(pattern.length);
  checkMemory(32 * pattern.length);
  return pattern.match(PIECE) ?? [];
}

function isField(piece: string): boolean {
  return /^[A-Za-z]/.test(piece);
}

function unquoted(piece: string): string {
  return piece[0] !== "'" ? piece : piece.slice(1, -1).replaceAll("''", "'") || "'";
}

/** A field that the value lacks is left out, but a date has the time 00:00:00. */
export function formatWithPattern(text: string, pattern: string): string | undefined {
  const moment = readMoment(text);
  if (moment === undefined) return undefined;
  const letters = `${LETTERS[moment.family === "date" ? "dateTime" : moment.family]}zZ`;
  return piecesOf(pattern).map((piece) =>
    !isField(piece) ? unquoted(piece) : letters.includes(piece[0]) ? formatField(piece, moment.value) : ""
  ).join("");
}

function formatField({ 0: letter, length }: string, value: DateTime): string {
  const { month, hour, second, timezone } = value;
  const named = (name: string): string => length > 3 ? name : name.slice(0, 3);
  const year = writtenYear(value);
  if (letter === "G") return year < 0 ? "BC" : "AD";
  if (letter === "a") return hour < 12 ? "AM" : "PM";
  if (letter === "E") return named(DAY_NAMES[dateComponent("F", value) - 1]);
  if (letter === "M" && length > 2) return named(MONTH_NAMES[month - 1]);
  if (letter === "z" || letter === "Z") {
    if (timezone === undefined) return "";
    const offset = timezone === 0 ? "" : timezoneToString(timezone);
    return letter === "z" ? `UTC${offset}` : offset.replace(":", "") || "+0000";
  }
  const numbers: Record<string, number> = {
    y: length === 2 ? Math.abs(year) % 100 : Math.abs(year),
    M: month,
    d: value.day,
    D: dateComponent("d", value),
    F: Math.ceil(value.day / 7),
    w: dateComponent("W", value),
    W: weekInMonth(value),
    H: hour,
    k: hour || 24,
    K: hour % 12,
    h: hour % 12 || 12,
    m: value.minute,
    s: Number(second.toInteger()),
    S: Number(second.multiply(Decimal.fromInteger(1000)).toInteger()) % 1000,
  };
  return String(numbers[letter]).padStart(length, "0");
}

/** The result has the most precise form for which the pattern has the fields. */
export function parseWithPattern(text: string, pattern: string): string | undefined {
  const fields = readFields(text, piecesOf(pattern));
  if (fields === undefined) return undefined;
  const pad = (number: number | undefined, width: number = 2): string | undefined =>
    number?.toString().padStart(width, "0");
  const { G, y, M, d, a = 0, H, k, K, h = K, m = 0, s = 0, S, z } = fields;
  const hour = H ?? (k !== undefined ? k % 24 : h !== undefined ? h % 12 + 12 * a : undefined);
  const time = hour === undefined ? undefined : `${pad(hour)}:${pad(m)}:${pad(s)}${S ? `.${pad(S, 3)}` : ""}`;
  const year = y === undefined ? "-" : (G === 0 ? "-" : "") + pad(y, 4);
  const date = [year, pad(M) ?? "", pad(d) ?? ""].join("-").replace(/-+$/, "");
  const written = date === "" ? time : time !== undefined && y && M && d ? `${date}T${time}` : date;
  const moment = written && readMoment(written + (z === undefined ? "" : timezoneToString(z)));
  return moment ? writeMoment(moment) : undefined;
}

/** The number for each letter. A name counts from 0, but a month from 1. */
function readFields(text: string, pieces: readonly string[]): Partial<Record<string, number>> | undefined {
  const fields: Record<string, number> = {};
  let rest = text;
  for (const [i, piece] of pieces.entries()) {
    const [letter] = piece;
    const names = { G: ["BC", "AD"], a: ["AM", "PM"], E: DAY_NAMES, M: piece.length > 2 && MONTH_NAMES }[letter];
    let taken: string | undefined;
    if (!isField(piece)) taken = rest.startsWith(unquoted(piece)) ? unquoted(piece) : undefined;
    else if (names) {
      const spellings = [...names, ...names.map((name) => name.slice(0, 3))];
      const index = spellings.findIndex((name) => rest.slice(0, name.length).toLowerCase() === name.toLowerCase());
      taken = spellings[index];
      fields[letter] = index % names.length + (letter === "M" ? 1 : 0);
    } else if (letter === "z" || letter === "Z") {
      const [zone, sign, hours = 0, minutes = 0] = /^(?:UTC?|GMT|Z)?(?:([-+])(\d\d):?(\d\d))?/.exec(rest)!;
      taken = zone || undefined;
      fields.z = (sign === "-" ? -1 : 1) * (60 * Number(hours) + Number(minutes));
    } else {
      // Only its width ends a number that another follows directly.
      taken = /^\d+/.exec(rest.slice(0, isField(pieces[i + 1] ?? "") ? piece.length : 10))?.[0];
      // A year of two digits is one of 1969 to 2068, as in POSIX.
      const century = piece === "yy" && taken?.length === 2 ? (Number(taken) < 69 ? 2000 : 1900) : 0;
      fields[letter] = century + Number(taken);
    }
    if (taken === undefined) return undefined;
    rest = rest.slice(taken.length);
  }
  return rest === "" ? fields : undefined;
}
