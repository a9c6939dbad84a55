/**
 * Compares strings by Unicode code points, as the default collation does.
 * @module
 */
import { spend } from "../../base/budget.ts";

/** Orders by code points. JavaScript's `<` orders by UTF-16 units, which puts U+10000 before U+E000. */
export function compareCodepoints(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  let i = 0;
  while (i < shared && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  if (i >= 16) spend(i >> 4);
  // Where the strings differ only in the second half of a surrogate pair, those halves are in the right order.
  return i === shared ? Math.sign(a.length - b.length) : a.codePointAt(i)! < b.codePointAt(i)! ? -1 : 1;
}

/** `a === b`, which is work only where the lengths are the same. */
export function isSameText(a: string, b: string): boolean {
  if (a.length >= 256 && a.length === b.length) spend(a.length >> 8);
  return a === b;
}
