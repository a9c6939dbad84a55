/**
 * The facets by which the built-in derived types restrict their primitive types (XSD 1.1 part 2, section 3.4).
 * @module
 */
import type { Integer } from "./atomic.ts";
import { type AtomicType, xs } from "../types/atomic_types.ts";
import { isName, isNCName, isNmtoken } from "../../base/names.ts";
import { collapseWhitespace } from "../../base/whitespace.ts";

export const INTEGER_BOUNDS: ReadonlyMap<AtomicType, readonly [least: Integer, greatest: Integer]> = new Map([
  [xs.nonPositiveInteger, [-Infinity, 0]],
  [xs.negativeInteger, [-Infinity, -1]],
  [xs.long, [-(2n ** 63n), 2n ** 63n - 1n]],
  [xs.int, [-(2 ** 31), 2 ** 31 - 1]],
  [xs.short, [-32768, 32767]],
  [xs.byte, [-128, 127]],
  [xs.nonNegativeInteger, [0, Infinity]],
  [xs.positiveInteger, [1, Infinity]],
  [xs.unsignedLong, [0, 2n ** 64n - 1n]],
  [xs.unsignedInt, [0, 2 ** 32 - 1]],
  [xs.unsignedShort, [0, 65535]],
  [xs.unsignedByte, [0, 255]],
]);

/** The integer, if it is in the range of the type. */
export function restrictInteger(value: Integer | undefined, type: AtomicType): Integer | undefined {
  if (value === undefined || type === xs.integer) return value;
  const [least, greatest] = INTEGER_BOUNDS.get(type)!;
  return value >= least && value <= greatest ? value : undefined;
}

/** The text with its white space as the type wants it, if it then matches the type's pattern. */
export function restrictString(text: string, type: AtomicType): string | undefined {
  if (type === xs.string) return text;
  if (type === xs.normalizedString) return text.replace(/[\t\n\r]/g, " ");
  const token = collapseWhitespace(text);
  return matchesPattern(token, type) ? token : undefined;
}

function matchesPattern(token: string, type: AtomicType): boolean {
  if (type === xs.language) return /^[A-Za-z]{1,8}(?:-|$)/.test(token) && !/-(?![A-Za-z\d]{1,8}(?:-|$))/.test(token);
  if (type === xs.NMTOKEN) return isNmtoken(token);
  if (type === xs.Name) return isName(token);
  return type === xs.token || isNCName(token);
}
