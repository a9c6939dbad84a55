import { spend } from "../../base/budget.ts";
import { DateTime, daysInMonth } from "../../values/atomic/date_time.ts";
import { Decimal } from "../../values/atomic/decimal.ts";
import { fail, quote } from "../../base/error.ts";
import { collapseWhitespace } from "../../base/whitespace.ts";
import { type Builtin, define } from "../define.ts";
import { DAY_NAMES, MONTH_NAMES } from "../format/english.ts";

/** Parsing the dates of mail and HTTP (F&O 3.1, section 9.9). */
export const ietfDateFunctions: readonly Builtin[] = [
  define(
    "fn:parse-ietf-date($value as xs:string?) as xs:dateTime?",
    (text?: string) => text === undefined ? undefined : parseIetfDate(text),
  ),
];

/** Hours east of UTC. */
const ZONES = new Map(
  Object.entries({ ut: 0, utc: 0, gmt: 0, est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 }),
);

let grammar: readonly RegExp[] | undefined;

/** The two orders of the fields, that of RFC 822 and that of `asctime`, over text whose white space is collapsed. */
function buildGrammar(): RegExp[] {
  const weekday = `(?:(?:${DAY_NAMES.map((name) => `${name}|${name.slice(0, 3)}`).join("|")}),? )?`;
  const day = "(?<day>\\d\\d?)";
  const month = "(?<month>[a-z]{3})";
  const year = "(?<year>\\d\\d(?:\\d\\d)?)";
  const separator = "(?: | ?- ?)";
  const zoneName = [...ZONES.keys()].join("|");
  const offset = `(?<sign>[+-])(?<zoneHours>\\d\\d?):?(?<zoneMinutes>\\d\\d)?(?: ?\\( ?(?:${zoneName}) ?\\))?`;
  const time = "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d(?:\\.\\d+)?))?" +
    `(?: ?(?:(?<zone>${zoneName})|${offset}))?`;
  return [`${day}${separator}${month}${separator}${year} ${time}`, `${month}${separator}${day} ${time} ${year}`]
    .map((fields) => new RegExp(`^${weekday}${fields}$`, "i"));
}

function parseIetfDate(text: string): DateTime {
  const refuse = (reason: string): never => fail("FORG0010", `Invalid IETF date ${quote(text)}: ${reason}`);
  spend(text.length >> 2);
  const [mail, asctime] = grammar ??= buildGrammar();
  const collapsed = collapseWhitespace(text);
  const fields: Partial<Record<string, string>> = (mail.exec(collapsed) ?? asctime.exec(collapsed))?.groups ??
    refuse('expected a form like "Wed, 06 Jun 1994 07:29:35 GMT"');
  const field = (name: string): number => Number(fields[name] ?? 0);

  const year = field("year") + (fields.year!.length === 2 ? 1900 : 0);
  const month = MONTH_NAMES.findIndex((name) => name.toLowerCase().startsWith(fields.month!.toLowerCase())) + 1;
  const day = field("day");
  if (month === 0 || day === 0 || day > daysInMonth(year, month)) refuse("there is no such day");

  const hour = field("hour");
  const minute = field("minute");
  const second = Decimal.parse(fields.second ?? "0")!;
  const isEndOfDay = hour === 24 && minute === 0 && second.sign === 0;
  if ((hour > 23 && !isEndOfDay) || minute > 59 || Number(second.toInteger()) > 59) refuse("there is no such time");

  const offset = field("zoneHours") * 60 + field("zoneMinutes");
  if (field("zoneMinutes") > 59 || offset > 14 * 60) refuse("there is no such timezone");
  const named = ZONES.get(fields.zone?.toLowerCase() ?? "") ?? 0;
  const timezone = named * 60 + (fields.sign === "-" ? -offset : offset);
  // Adding nothing turns 24:00 into the start of the next day.
  return new DateTime(year, month, day, hour, minute, second, timezone).addSeconds(Decimal.ZERO);
}
