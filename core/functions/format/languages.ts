/**
 * The names of months, days, eras and halves of the day in languages other than English, from Intl.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { LruCache } from "../../base/lru.ts";

const STEPS_TO_FIND_NAME = 2000;
const languages = new LruCache<string, DateLanguage | null>(32);

/** `undefined` for a language that Intl does not know, or a tag that is malformed. */
export function findDateLanguage(tag: string): DateLanguage | undefined {
  if (tag.length > 64) return undefined;
  let language = languages.get(tag);
  if (language === undefined) {
    spend(STEPS_TO_FIND_NAME);
    try {
      // Systems write de_DE for de-DE.
      const [locale] = Intl.DateTimeFormat.supportedLocalesOf(tag.replaceAll("_", "-"));
      language = locale === undefined ? null : new DateLanguage(locale);
    } catch {
      language = null;
    }
    languages.set(tag, language);
  }
  return language ?? undefined;
}

export class DateLanguage {
  readonly #names = new Map<string, string>();

  constructor(readonly locale: string) {}

  /** Many languages inflect the month beside a day. Where it is then a bare numeral, as in Japanese, it is not used. */
  month(month: number, style: "long" | "short", isBesideDay: boolean): string {
    const time = Date.UTC(2001, month - 1);
    const inflected = isBesideDay ? this.#name(time, { month: style, day: "numeric" }, "month") : "";
    return /\p{L}/u.test(inflected) ? inflected : this.#name(time, { month: style });
  }

  /** From 1 for Monday, as the first of January 2001 was. */
  weekday(day: number, style: "long" | "short"): string {
    return this.#name(Date.UTC(2001, 0, day), { weekday: style });
  }

  halfOfDay(isMorning: boolean): string {
    return this.#name(Date.UTC(2001, 0, 1, isMorning ? 9 : 15), { hour: "numeric", hour12: true }, "dayPeriod");
  }

  era(isCommon: boolean): string {
    return this.#name(Date.UTC(isCommon ? 2001 : -2001, 0), { era: "short", year: "numeric" }, "era");
  }

  /** One part of a time as Intl formats it, or all of it. */
  #name(time: number, options: Intl.DateTimeFormatOptions, part?: string): string {
    const key = `${time} ${Object.entries(options)}`;
    let name = this.#names.get(key);
    if (name === undefined) {
      spend(STEPS_TO_FIND_NAME);
      const format = new Intl.DateTimeFormat(this.locale, { ...options, timeZone: "UTC", calendar: "gregory" });
      const parts = format.formatToParts(time).filter(({ type }) => type === (part ?? type));
      this.#names.set(key, name = parts.map(({ value }) => value).join(""));
    }
    return name;
  }
}
