/**
 * White space as XML has it: space, tab, line feed and carriage return. JavaScript's `trim` and `\s` take more.
 * @module
 */
import { checkItems, checkMemory, spend } from "./budget.ts";
import { replaceMatches, SHORT_ENOUGH } from "./text_builder.ts";

/** The engine cannot be stopped while it splits a text, whose tokens may take 20 times its size. */
export const MOST_SPLIT_AT_ONCE = 2 ** 21;
const TOKEN_SIZE = 40;

export function isSpace(unit: number): boolean {
  return unit <= 0x20 && (unit === 0x20 || unit === 0x0a || unit === 0x09 || unit === 0x0d);
}

/** Whether the text holds nothing but white space, as the empty string does. */
export function isWhitespace(text: string): boolean {
  return !/[^ \t\n\r]/.test(text);
}

export function trimWhitespace(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && isSpace(text.charCodeAt(start))) start++;
  while (start < end && isSpace(text.charCodeAt(end - 1))) end--;
  return end - start === text.length ? text : text.slice(start, end);
}

/** `fn:normalize-space` */
export function collapseWhitespace(text: string): string {
  const trimmed = trimWhitespace(text);
  if (!/[\t\n\r]| {2}/.test(trimmed)) return trimmed;
  const irregular = /[ \t\n\r]{2,}|[\t\n\r]/g;
  return text.length <= SHORT_ENOUGH ? trimmed.replace(irregular, " ") : replaceMatches(trimmed, irregular, () => " ");
}

/** The tokens of the text, none of them empty. */
export function splitOnWhitespace(text: string): string[] {
  if (text.length > MOST_SPLIT_AT_ONCE) {
    let count = 0;
    for (let i = 0; i < text.length; i++) {
      if (!isSpace(text.charCodeAt(i)) && (i === 0 || isSpace(text.charCodeAt(i - 1)))) count++;
    }
    spend(count);
    checkItems(count);
    checkMemory(count * TOKEN_SIZE);
  }
  return text.match(/[^ \t\n\r]+/g) ?? [];
}
