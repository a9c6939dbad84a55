/**
 * White space as XML has it: space, tab, line feed and carriage return. JavaScript's `trim` and `\s` take more.
 * @module
 */

function isSpace(unit: number): boolean {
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
  return trimWhitespace(text).replace(/[ \t\n\r]{2,}|[\t\n\r]/g, " ");
}

/** The tokens of the text, none of them empty. */
export function splitOnWhitespace(text: string): string[] {
  return text.match(/[^ \t\n\r]+/g) ?? [];
}
