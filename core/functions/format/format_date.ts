import { checkBytes, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import type { Namespaces } from "../../base/qname.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { type DateTime, daysFromCivil, daysInMonth } from "../../values/atomic/date_time.ts";
import { type Builtin, defineContextual } from "../define.ts";
import { codePointLength } from "../strings/code_points.ts";
import { cachePictures, resolveEQName } from "./arguments.ts";
import { type Component, type Marker, parseDatePicture } from "./date_picture.ts";
import { type DigitPattern, formatDigits, formatFraction, withoutTrailingZeros } from "./digits.ts";
import { DAY_NAMES, MONTH_NAMES } from "./english.ts";
import { type DateLanguage, findDateLanguage } from "./languages.ts";
import { DECIMAL, formatInteger } from "./numbering.ts";
import { offsetAt, timezoneName } from "./places.ts";

/** Formatting dates and times (F&O 3.1, section 9.8), in the Gregorian calendar. */
export const formatDateFunctions: readonly Builtin[] = [
  ...defineFormat("dateTime", ""),
  ...defineFormat("date", "HhPmsf"),
  ...defineFormat("time", "YMDdFWwE"),
];

/** The calendars that the specification lists. */
const CALENDARS = /^(A[DHMPS]|AME|BE|C[BELS]|EE|FE|ISO|JE|K[EY]|M[ES]|NS|OS|RS|S[EHS]|TE|V[ES])$/;
const GREGORIAN_CALENDARS = ["AD", "CE", "ISO"];

/** From twelve hours west to twelve hours east. */
const MILITARY_ZONES = "YXWVUTSRQPONZABCDEFGHIKLM";

/** What the markers of one call show. */
interface Subject {
  readonly value: DateTime;
  readonly calendar: string;
  readonly place: string | undefined;
  /** Absent for English. */
  readonly language: DateLanguage | undefined;
  readonly hasDay: boolean;
}

const parsePicture = cachePictures(parseDatePicture);

/** `lacking` holds the specifiers of the components that the type does not have. */
function defineFormat(type: string, lacking: string): Builtin[] {
  function format(
    call: Call,
    value: DateTime | undefined,
    picture: string,
    language?: string,
    calendarName?: string,
    place?: string,
  ): string | undefined {
    if (value === undefined) return undefined;
    const calendar = findCalendar(calendarName, call.staticContext.namespaces);
    const parts = parsePicture(picture);
    const markers = !language || /^en([-_]|$)/i.test(language) ? [] : parts.filter((part) => typeof part !== "string");
    const hasWords = markers.some(isWord);
    const subject = {
      value: adjustToPlace(value, place),
      calendar: calendar ?? "AD",
      place,
      // Intl spells no numbers, and a date is not written in two languages.
      language: hasWords && !markers.some(isSpelledNumber) ? findDateLanguage(language!) : undefined,
      hasDay: markers.some(({ component }) => component === "D"),
    };
    // A fallback to another calendar or language must show in the result.
    let result = calendar === undefined ? "[Calendar: AD]" : "";
    if (hasWords && subject.language === undefined) result += "[Language: en]";
    for (const part of parts) {
      if (typeof part !== "string" && lacking.includes(part.component)) {
        fail("FOFD1350", `The picture ${quote(picture)} asks for [${part.component}], which an xs:${type} lacks`);
      }
      const text = typeof part === "string" ? part : formatMarker(part, subject);
      checkBytes(result.length + text.length);
      spend(1 + (text.length >> 4));
      result += text;
    }
    return result;
  }
  const head = `fn:format-${type}($value as xs:${type}?, $picture as xs:string`;
  return ["", ", $language as xs:string?, $calendar as xs:string?, $place as xs:string?"]
    .map((rest) => defineContextual(`${head}${rest}) as xs:string?`, format));
}

function isSpelledNumber({ token }: Marker): boolean {
  return /^w/i.test(token);
}

/** Whether what a marker shows depends on the language. */
function isWord(marker: Marker): boolean {
  if (marker.numbering === undefined) return "MFPE".includes(marker.component);
  return marker.modifier === "o" || isSpelledNumber(marker);
}

/** The designator of the calendar; `undefined` if the name is valid but the calendar is not supported. */
function findCalendar(text: string | undefined, namespaces: Namespaces): string | undefined {
  if (text === undefined) return "AD";
  const name = resolveEQName(text, namespaces);
  if (name === undefined || (name.uri === "" && !CALENDARS.test(name.local))) {
    fail("FOFD1340", `Unknown calendar ${quote(text)}`);
  }
  return GREGORIAN_CALENDARS.includes(name.key) ? name.key : undefined;
}

function millisecondsOf(value: DateTime): number {
  return value.toInstant(0).toNumber() * 1000;
}

function adjustToPlace(value: DateTime, place: string | undefined): DateTime {
  if (place === undefined || value.timezone === undefined) return value;
  const offset = offsetAt(place, millisecondsOf(value));
  return offset === undefined ? value : value.adjustTo(offset);
}

function formatMarker(marker: Marker, subject: Subject): string {
  const { component, numbering, minWidth, maxWidth } = marker;
  if (component === "Z" || component === "z") return formatTimezone(marker, subject);
  const { language } = subject;
  if (numbering === undefined) {
    const foreign = language && foreignName(marker, subject, language);
    if (foreign !== undefined) return pad(inCase(foreign, marker.token, language!.locale), minWidth);
    const name = nameOf(component, subject);
    // English abbreviates to three letters, where the width allows that.
    const length = name.length > maxWidth ? Math.min(Math.max(minWidth, 3), maxWidth) : name.length;
    return pad(inCase(name.slice(0, length), marker.token), minWidth);
  }
  if (component === "f") {
    const fraction = subject.value.second.toString().split(".")[1] ?? "";
    return formatFraction(withoutTrailingZeros(fraction.slice(0, maxWidth)), numbering as DigitPattern);
  }
  const number = dateComponent(component, subject.value);
  // Where a language's ordinals are not known, the specification has the cardinal written.
  const isOrdinal = marker.modifier === "o" && language === undefined;
  const text = formatInteger(component === "Y" ? number % 10 ** maxWidth : number, numbering, isOrdinal);
  return pad(text, minWidth);
}

function inCase(name: string, token: string, locale?: string): string {
  const capitals = token === "N" ? name.length : token === "n" ? 0 : 1;
  const start = name.slice(0, capitals);
  const rest = name.slice(capitals);
  return locale === undefined
    ? start.toUpperCase() + rest.toLowerCase()
    : start.toLocaleUpperCase(locale) + rest.toLocaleLowerCase(locale);
}

/** A name that is too long gives way to the language's abbreviation, which is cut if it is still too long. */
function foreignName(marker: Marker, { value, calendar, hasDay }: Subject, language: DateLanguage): string | undefined {
  const { component, minWidth, maxWidth } = marker;
  const nameIn = (style: "long" | "short"): string | undefined => {
    if (component === "M") return language.month(value.month, style, hasDay);
    if (component === "F") return language.weekday(dayOfWeek(value), style);
    if (component === "P") return language.halfOfDay(value.hour < 12);
    return component === "E" && calendar !== "ISO" ? language.era(value.year > 0) : undefined;
  };
  const full = nameIn("long");
  if (full === undefined || codePointLength(full) <= maxWidth) return full;
  const short = nameIn("short")!.replace(/\.$/, "");
  return [...codePointLength(short) < minWidth ? full : short].slice(0, maxWidth).join("");
}

function pad(text: string, width: number): string {
  if (width === 1) return text;
  checkBytes(width);
  return text + " ".repeat(Math.max(width - codePointLength(text), 0));
}

function nameOf(component: Component, { value, calendar }: Subject): string {
  switch (component) {
    case "M":
      return MONTH_NAMES[value.month - 1];
    case "F":
      return DAY_NAMES[dayOfWeek(value) - 1];
    case "P":
      return value.hour < 12 ? "am" : "pm";
    case "E":
      if (calendar === "ISO") return value.year < 0 ? "-" : "";
      return value.year > 0 ? calendar : calendar === "CE" ? "BCE" : "BC";
    default:
      return calendar;
  }
}

/** Weeks are those of ISO 8601: the first of a year or month is the one with its first Thursday. */
export function dateComponent(component: Component, value: DateTime): number {
  const { year, month, day, hour } = value;
  switch (component) {
    case "Y":
      return Math.abs(year);
    case "M":
      return month;
    case "D":
      return day;
    case "d":
      return dayOfYear(year, month, day);
    case "F":
      return dayOfWeek(value);
    case "W": {
      const thursday = dayOfYear(year, month, day) + 4 - dayOfWeek(value);
      if (thursday > dayOfYear(year, 12, 31)) return 1;
      return Math.ceil((thursday < 1 ? thursday + dayOfYear(year - 1, 12, 31) : thursday) / 7);
    }
    case "w": {
      const thursday = day + 4 - dayOfWeek(value);
      return Math.ceil((thursday < 1 ? thursday + daysInMonth(year, month === 1 ? 12 : month - 1) : thursday) / 7);
    }
    case "H":
      return hour;
    case "h":
      return hour % 12 || 12;
    case "m":
      return value.minute;
    default:
      return Number(value.second.toInteger());
  }
}

function dayOfYear(year: number, month: number, day: number): number {
  return daysFromCivil(year, month, day) - daysFromCivil(year, 1, 1) + 1;
}

/** From 1 for Monday. Day 0, the first of 1970, was a Thursday. */
function dayOfWeek({ year, month, day }: DateTime): number {
  return (daysFromCivil(year, month, day) % 7 + 10) % 7 + 1;
}

/** F&O 3.1, section 9.8.4.6. Widths do not apply. */
function formatTimezone({ component, token, modifier, numbering }: Marker, { value, place }: Subject): string {
  const { timezone } = value;
  if (timezone === undefined) return token === "Z" ? "J" : "";
  if (numbering === undefined) {
    const name = token === "Z"
      ? MILITARY_ZONES[timezone / 60 + 12]
      : timezoneName(timezone, millisecondsOf(value), place);
    if (name !== undefined) return token === "n" ? name.toLowerCase() : name;
  }
  if (timezone === 0 && modifier === "t") return "Z";
  const pattern = typeof numbering === "object" ? numbering : undefined;
  return (component === "z" ? "GMT" : "") + (timezone < 0 ? "-" : "+") + formatOffset(Math.abs(timezone), pattern);
}

const HOURS_AND_MINUTES: DigitPattern = { ...DECIMAL, mandatory: 4, signs: 4, separators: new Map([[2, ":"]]) };

function formatOffset(offset: number, pattern = HOURS_AND_MINUTES): string {
  const hours = String(Math.floor(offset / 60));
  const minutes = String(offset % 60).padStart(2, "0");
  if (pattern.signs > 2 || pattern.separators.size > 0) {
    return formatDigits(hours + minutes, { ...pattern, interval: undefined });
  }
  return formatDigits(hours, pattern) + (minutes === "00" ? "" : `:${formatDigits(minutes, pattern)}`);
}
