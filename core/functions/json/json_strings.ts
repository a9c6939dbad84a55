/**
 * The escapes of JSON strings, in both directions.
 * @module
 */
// deno-lint-ignore-file no-control-regex
import { fail, quote } from "../../base/error.ts";
import { isXmlCharacter } from "../../base/names.ts";
import { replaceMatches } from "../../base/text_builder.ts";
import { jsonEscapeOf, SHORT_CHARACTERS, SHORT_LETTERS } from "../../serialize/json.ts";

/** One escape, or the two of a surrogate pair, or a bare character that is a control or not allowed in XML. */
const ESCAPE_OR_SPECIAL = /\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\.|[\x7f-\x9f\ud800-\udfff\ufffe\uffff]/gu;
const NEEDS_ESCAPE = /["\\/\x00-\x1f\x7f-\x9f]/g;
const ESCAPE_OR_NEEDS_ONE = /\\u[\da-fA-F]{4}|\\["\\/bfnrt]|["\\/\x00-\x1f\x7f-\x9f]/g;

/** The characters of a string's valid content. `fallback` replaces the escape of one that XML does not allow. */
export function unescapeJson(content: string, fallback: (escape: string) => string): string {
  return replaceMatches(content, ESCAPE_OR_SPECIAL, (match) => {
    const character = characterOf(match);
    if (isXmlCharacter(character.codePointAt(0)!)) return character;
    return fallback(match[0] === "\\" ? match : jsonEscapeOf(character));
  });
}

/** A string's valid content with just the special characters escaped, as the option `escape` asks. */
export function normalizeJsonEscapes(content: string): string {
  return replaceMatches(content, ESCAPE_OR_SPECIAL, (match) => {
    const character = characterOf(match);
    const code = character.codePointAt(0)!;
    const special = code < 0x20 || (code >= 0x7f && code <= 0x9f) || character === "\\" || !isXmlCharacter(code);
    return special ? jsonEscapeOf(character) : character;
  });
}

/** The content of a JSON string for `text`. Where the text is `escaped` already, its escapes are checked and kept. */
export function escapeJson(text: string, escaped: boolean): string {
  if (!escaped) return replaceMatches(text, NEEDS_ESCAPE, jsonEscapeOf);
  return replaceMatches(text, ESCAPE_OR_NEEDS_ONE, (match, offset: number) => {
    if (match === "\\") fail("FOJS0007", `Invalid JSON escape at the start of ${quote(text.slice(offset))}`);
    return match.length > 1 ? match : jsonEscapeOf(match);
  });
}

function characterOf(match: string): string {
  if (match[0] !== "\\") return match;
  if (match[1] !== "u") return SHORT_CHARACTERS[SHORT_LETTERS.indexOf(match[1])];
  const unit = String.fromCharCode(parseInt(match.slice(2, 6), 16));
  return match.length > 6 ? unit + characterOf(match.slice(6)) : unit;
}
