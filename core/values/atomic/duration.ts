/**
 * Durations, and their lexical forms.
 * @module
 */
import { type AtomicType, xs } from "../types/atomic_types.ts";
import { Decimal } from "./decimal.ts";
import { fail } from "../../base/error.ts";

const MOST_SECONDS = 2 ** 63;

/** A value of `xs:duration` or a subtype. Its two parts never have opposite signs. */
export class Duration {
  readonly months: number;

  /** Raises `FODT0002` for more than 2 ^ 53 months or 2 ^ 63 seconds. */
  constructor(months: number, readonly seconds: Decimal) {
    if (!Number.isSafeInteger(months)) overflow(`${months} months`);
    if (Math.abs(seconds.toNumber()) > MOST_SECONDS) overflow(`${seconds.toNumber()} seconds`);
    this.months = months + 0;
  }

  /** Drops the part that the type lacks. */
  as(type: AtomicType): Duration {
    if (type === xs.yearMonthDuration) return new Duration(this.months, Decimal.ZERO);
    return type === xs.dayTimeDuration ? new Duration(0, this.seconds) : this;
  }

  negate(): Duration {
    return new Duration(-this.months, this.seconds.negate());
  }
}

function overflow(amount: string): never {
  return fail("FODT0002", `A duration of ${amount} overflows`);
}

/** A `T` and the whole must each be followed by at least one component. */
const LEXICAL_FORM =
  /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;

const SECONDS_IN = { D: 86400, H: 3600, M: 60 } as const;

/** Reads the lexical form of one of the three duration types, with no white space around it. */
export function parseDuration(text: string, type: AtomicType): Duration | undefined {
  const match = LEXICAL_FORM.exec(text);
  if (match === null) return undefined;
  const [, minus, years, months, days, time, hours, minutes, seconds] = match;
  if (type === xs.dayTimeDuration && (years ?? months) !== undefined) return undefined;
  if (type === xs.yearMonthDuration && (days ?? time) !== undefined) return undefined;
  const inSeconds = (count: string | undefined, unit: number): Decimal =>
    count === undefined ? Decimal.ZERO : Decimal.parse(count)!.multiply(Decimal.fromInteger(unit));
  const duration = new Duration(
    Number(years ?? 0) * 12 + Number(months ?? 0),
    inSeconds(days, SECONDS_IN.D).add(inSeconds(hours, SECONDS_IN.H)).add(inSeconds(minutes, SECONDS_IN.M))
      .add(inSeconds(seconds, 1)),
  );
  return minus === undefined ? duration : duration.negate();
}

/** The canonical form. The type decides only how zero is written. */
export function durationToString({ months, seconds }: Duration, type: AtomicType): string {
  if (months === 0 && seconds.sign === 0) return type === xs.yearMonthDuration ? "P0M" : "PT0S";
  const component = (count: number | bigint, designator: string): string => count ? `${count}${designator}` : "";
  let rest = seconds.abs();
  const take = (designator: keyof typeof SECONDS_IN): string => {
    const unit = Decimal.fromInteger(SECONDS_IN[designator]);
    const count = rest.integerDivide(unit);
    rest = rest.modulo(unit);
    return component(count, designator);
  };
  const allMonths = Math.abs(months);
  const date = component(Math.floor(allMonths / 12), "Y") + component(allMonths % 12, "M") + take("D");
  const time = take("H") + take("M") + (rest.sign === 0 ? "" : `${rest}S`);
  return `${months < 0 || seconds.sign < 0 ? "-" : ""}P${date}${time === "" ? "" : `T${time}`}`;
}
