/**
 * What Intl knows of the timezones of places: the `$place` argument of the date and time formats.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { LruCache } from "../../base/lru.ts";

/** Each variety of English has abbreviations only for the zones near it. */
const LOCALES = ["en-US", "en-GB", "en-IN", "en-AU"];

/** The zones whose names stand for an offset when the place does not settle it. */
const FAMILIAR_ZONES = [
  "America/New_York",
  "America/Chicago",
  "America/Denver",
  "America/Los_Angeles",
  "America/Anchorage",
  "Pacific/Honolulu",
  "Etc/GMT",
  "Europe/London",
  "Europe/Paris",
  "Europe/Athens",
  "Asia/Kolkata",
];

/** The range of a JavaScript date. */
const MAX_MILLISECONDS = 8.64e15;
const STEPS_TO_CREATE_FORMAT = 2000;
const STEPS_TO_FORMAT = 50;

/** `null` records a zone that Intl does not know. */
const formats = new LruCache<string, Intl.DateTimeFormat | null>(128);

function describeZone(zone: string, time: number, locale: string, style: "short" | "longOffset"): string | undefined {
  if (!/^[\w/+-]{3,40}$/.test(zone)) return undefined;
  const key = `${locale} ${style} ${zone}`;
  let format = formats.get(key);
  if (format === undefined) {
    spend(STEPS_TO_CREATE_FORMAT);
    try {
      format = new Intl.DateTimeFormat(locale, { timeZone: zone, timeZoneName: style });
    } catch {
      format = null;
    }
    formats.set(key, format);
  }
  spend(STEPS_TO_FORMAT);
  const parts = format?.formatToParts(Math.max(-MAX_MILLISECONDS, Math.min(time, MAX_MILLISECONDS)));
  return parts?.find(({ type }) => type === "timeZoneName")?.value;
}

/** The offset in minutes of an IANA zone at a time in milliseconds since 1970; `undefined` for any other place. */
export function offsetAt(place: string, time: number): number | undefined {
  const description = describeZone(place, time, LOCALES[0], "longOffset");
  if (description === undefined) return undefined;
  const [, sign, hours = "0", minutes = "0"] = /([+-])(\d+):(\d+)/.exec(description) ?? [];
  const offset = Number(hours) * 60 + Number(minutes);
  return sign === "-" ? 0 - offset : offset;
}

/** The abbreviation, such as CEST, for an offset at a time, in an IANA zone, in a country, or anywhere. */
export function timezoneName(offset: number, time: number, place = ""): string | undefined {
  const zones = offsetAt(place, time) === undefined ? [...zonesOfCountry(place), ...FAMILIAR_ZONES] : [place];
  for (const zone of zones) {
    if (offsetAt(zone, time) !== offset) continue;
    for (const locale of LOCALES) {
      const name = describeZone(zone, time, locale, "short")!;
      if (/^[A-Z]+$/i.test(name)) return name;
    }
  }
  return offset === 0 ? "GMT" : undefined;
}

/** The familiar ones come first. Older engines have a property where newer ones have a method. */
function zonesOfCountry(code: string): string[] {
  if (!/^[a-z]{2}$/i.test(code)) return [];
  const locale: Intl.Locale & { getTimeZones?(): string[] | undefined; timeZones?: string[] } = new Intl.Locale(
    `und-${code}`,
  );
  const zones = locale.getTimeZones?.() ?? locale.timeZones ?? [];
  return [...FAMILIAR_ZONES.filter((zone) => zones.includes(zone)), ...zones];
}
