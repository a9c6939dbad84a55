import { checkBytes, checkItems, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { isXmlCharacter } from "../../base/names.ts";
import { bytesOfText, normalizeText, SHORT_ENOUGH } from "../../base/text_builder.ts";
import { collapseWhitespace, splitOnWhitespace, trimWhitespace } from "../../base/whitespace.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { Atomic, Integer } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { CODEPOINT_COLLATION, type Collation, indexOf } from "../../values/compare/collation.ts";
import { arrayOf, type Items } from "../../values/items.ts";
import { type Builtin, define, defineContextual } from "../define.ts";
import { codePointLength, codePointsOf, sliceCodePoints, stringOfCodePoints } from "./code_points.ts";
import { collationKey } from "./collation_keys.ts";
import { translate } from "./translate.ts";

/** Functions on strings, but for those that use regular expressions (F&O 3.1, sections 5.2 to 5.5). */
export const stringFunctions: readonly Builtin[] = [
  define("fn:codepoints-to-string($arg as xs:integer*) as xs:string", codepointsToString),
  define("fn:string-to-codepoints($arg as xs:string?) as xs:integer*", (text: string = "") => {
    checkItems(text.length / 2);
    checkItems(codePointLength(text));
    spend(text.length);
    return codePointsOf(text);
  }),

  defineContextual(
    "fn:compare($comparand1 as xs:string?, $comparand2 as xs:string?, $collation as xs:string := ()) as xs:integer?",
    (call, a?: string, b?: string, uri?: string) => {
      const collation = collationOf(call, uri);
      if (a === undefined || b === undefined) return undefined;
      const order = collation.compare(read(a), b);
      return order < 0 ? -1 : order > 0 ? 1 : 0;
    },
  ),
  define(
    "fn:codepoint-equal($comparand1 as xs:string?, $comparand2 as xs:string?) as xs:boolean?",
    (a?: string, b?: string) => a === undefined || b === undefined ? undefined : read(a) === b,
  ),
  defineContextual(
    "fn:collation-key($key as xs:string, $collation as xs:string := ()) as xs:base64Binary",
    (call, key: string, uri?: string) => collationKey(key, collationOf(call, uri), call.dynamicContext),
  ),
  defineContextual(
    "fn:contains-token($input as xs:string*, $token as xs:string, $collation as xs:string := ()) as xs:boolean",
    (call, input: Items<string>, token: string, uri?: string) =>
      containsToken(input, trimWhitespace(read(token)), collationOf(call, uri)),
  ),

  define("fn:concat($arg1 as xs:anyAtomicType?, $arg2 as xs:anyAtomicType?, ...) as xs:string", concat),
  define('fn:string-join($arg1 as xs:anyAtomicType*, $arg2 as xs:string := "") as xs:string', stringJoin),
  define(
    "fn:substring($sourceString as xs:string?, $start as xs:double, $length as xs:double := ()) as xs:string",
    substring,
  ),
  define(
    "fn:string-length($arg as xs:string? := fn:string(.)) as xs:integer",
    (text: string = "") => codePointLength(text),
  ),
  define(
    "fn:normalize-space($arg as xs:string? := fn:string(.)) as xs:string",
    (text: string = "") => collapseWhitespace(read(text)),
  ),
  define(
    'fn:normalize-unicode($arg as xs:string?, $normalizationForm as xs:string := "NFC") as xs:string',
    normalizeUnicode,
  ),
  define("fn:upper-case($arg as xs:string?) as xs:string", (text: string = "") => convert(text, toUpperCase)),
  define("fn:lower-case($arg as xs:string?) as xs:string", (text: string = "") => convert(text, toLowerCase)),
  define(
    "fn:translate($arg as xs:string?, $mapString as xs:string, $transString as xs:string) as xs:string",
    translate,
  ),

  defineSearch(
    "contains",
    "xs:boolean",
    (text = "", part = "") => indexOf(text, part) >= 0,
    (text, part, collation) => collation.find(text, part, "first") !== undefined,
  ),
  defineSearch(
    "starts-with",
    "xs:boolean",
    (text = "", part = "") => text.startsWith(read(part)),
    (text, part, collation) => collation.find(text, part, "start") !== undefined,
  ),
  defineSearch(
    "ends-with",
    "xs:boolean",
    (text = "", part = "") => text.endsWith(read(part)),
    (text, part, collation) => collation.find(text, part, "end") !== undefined,
  ),
  defineSearch(
    "substring-before",
    "xs:string",
    (text = "", part = "") => text.slice(0, Math.max(indexOf(text, part), 0)),
    (text, part, collation) => text.slice(0, collation.find(text, part, "first")?.[0] ?? 0),
  ),
  defineSearch(
    "substring-after",
    "xs:string",
    (text = "", part = "") => {
      const start = indexOf(text, part);
      return start < 0 ? "" : text.slice(start + part.length);
    },
    (text, part, collation) => text.slice(collation.find(text, part, "first")?.[1] ?? text.length),
  ),
];

/** A function of section 5.5. The zero-length string is found at the start under any collation. */
function defineSearch<Result>(
  name: string,
  type: string,
  byCodePoints: (text?: string, part?: string) => Result,
  byCollation: (text: string, part: string, collation: Collation) => Result,
): Builtin {
  return defineContextual(
    `fn:${name}($arg1 as xs:string?, $arg2 as xs:string?, $collation as xs:string := ()) as ${type}`,
    (call, text: string = "", part: string = "", uri?: string) => {
      const collation = collationOf(call, uri);
      if (collation === CODEPOINT_COLLATION || part === "") return byCodePoints(text, part);
      return byCollation(read(text), part, collation);
    },
    { byCodePoints },
  );
}

function collationOf(call: Call, uri: string | undefined): Collation {
  return uri === undefined ? call.staticContext.collation : call.rules(uri).collation;
}

/** Charges for one pass over the text. */
function read(text: string): string {
  spend(text.length >> 4);
  return text;
}

function codepointsToString(codePoints: Items<Integer>): string {
  spend(codePoints.length);
  for (let i = 0; i < codePoints.length; i++) {
    const codePoint = codePoints.at(i)!;
    if (typeof codePoint !== "number" || !isXmlCharacter(codePoint)) {
      fail("FOCH0001", `${codePoint} is not the code point of an XML character`);
    }
  }
  checkBytes(codePoints.length);
  return stringOfCodePoints(arrayOf(codePoints as Items<number>));
}

function containsToken(input: Items<string>, token: string, collation: Collation): boolean {
  if (token === "") return false;
  for (const text of input) {
    spend(1 + (text.length >> 2));
    if (collation === CODEPOINT_COLLATION && indexOf(text, token) < 0) continue;
    if (splitOnWhitespace(text).some((candidate) => collation.compare(candidate, token) === 0)) return true;
  }
  return false;
}

function concat(...atomics: (Atomic | undefined)[]): string {
  let result = "";
  for (const atomic of atomics) {
    if (atomic === undefined) continue;
    const text = typeof atomic === "string" ? atomic : atomicToString(atomic);
    checkBytes(result.length + text.length);
    result += text;
  }
  return read(result);
}

function stringJoin(atomics: Items<Atomic>, separator: string): string {
  const FEW_PARTS = 3;
  checkItems(atomics.length);
  spend(atomics.length);
  // The engine's `join` is slow to start, but a long chain of `+` takes more memory.
  const texts = atomics.length > FEW_PARTS ? new Array<string>(atomics.length) : undefined;
  let joined = "";
  let length = -separator.length;
  for (let i = 0; i < atomics.length; i++) {
    const atomic = atomics.at(i)!;
    const text = typeof atomic === "string" ? atomic : atomicToString(atomic);
    checkBytes(length += separator.length + text.length);
    if (texts !== undefined) texts[i] = text;
    else joined = i === 0 ? text : joined + separator + text;
  }
  spend(Math.max(length, 0) >> 4);
  return texts?.join(separator) ?? joined;
}

/** `Math.round` rounds as `fn:round` does. A NaN, given or made from two infinities, selects nothing. */
function substring(text: string = "", start: number, length?: number): string {
  const first = Math.round(start);
  const from = Math.max(first - 1, 0);
  const to = length === undefined ? Infinity : first - 1 + Math.round(length);
  return from < to ? sliceCodePoints(text, from, to) : "";
}

function toUpperCase(text: string): string {
  return text.toUpperCase();
}

function toLowerCase(text: string): string {
  return text.toLowerCase();
}

/** Applies a Unicode conversion, which may lengthen the text by a factor that is not known beforehand. */
function convert(text: string, conversion: (text: string) => string): string {
  if (text.length > SHORT_ENOUGH) checkBytes(bytesOfText(text));
  const result = conversion(read(text));
  checkBytes(result.length);
  return result;
}

function normalizeUnicode(text: string | undefined, name: string): string {
  if (text === undefined) return "";
  const form = trimWhitespace(name).toUpperCase();
  if (form === "") return text;
  if (!/^NFK?[CD]$/.test(form)) {
    fail("FOCH0003", `Unsupported normalization form ${quote(name)}`, { hint: "Use NFC, NFD, NFKC or NFKD." });
  }
  return convert(text, (text) => normalizeText(text, form));
}
