/**
 * EXSLT's module Strings.
 * @module
 */
import { checkBytes, checkMemory, spend } from "../../base/budget.ts";
import { QName } from "../../base/qname.ts";
import { replaceMatches, TextBuilder } from "../../base/text_builder.ts";
import { type Builtin, define, defineContextual } from "../../functions/define.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { effectiveBooleanValue } from "../../values/atomize.ts";
import { type Items, mapItems } from "../../values/items.ts";
import { itemToString1 } from "../dialect/xpath1_functions.ts";
import { newText } from "../run/copies.ts";
import { textElements } from "./common.ts";

const TOKEN = new QName("", "token");
/** What is escaped: all but RFC 2396's unreserved characters, or all but those and its reserved ones. */
const NOT_UNRESERVED = /[^\w.!~*'()@-]{1,999}/gu;
const NOT_IN_URIS = /[^\w.!~*'()@;/?:&=+$,[\]-]{1,999}/gu;
const ESCAPES = /(?:%[\da-f]{2})+/gi;

export function stringModuleFunctions(): Builtin[] {
  const splitting = (head: string, tokensOf: (text: string, by: string) => Iterable<string>): Builtin =>
    defineContextual(`${head} as element(token)*`, (call, text: string = "", by: string = "") => {
      spend((text.length + by.length) >> 2);
      return textElements(call, by === "" ? text : tokensOf(text, by), () => TOKEN);
    }, { createsNodes: true });
  return [
    splitting('tokenize($string as xs:string?, $delimiters as xs:string? := " \t\r\n")', tokenize),
    splitting('split($string as xs:string?, $pattern as xs:string? := " ")', split),
    defineContextual(
      "replace($string as xs:string?, $search as item()*, $replace as item()*) as text()",
      ({ dynamicContext }, text: string = "", search: Items, replacements: Items) =>
        newText(
          replace(text, mapItems(search, itemToString1), mapItems(replacements, itemToString1)),
          dynamicContext as Evaluation,
        ),
      { createsNodes: true },
    ),
    define("concat($nodes as item()*) as xs:string", concat),
    define('padding($length as xs:double?, $string as xs:string? := " ") as xs:string', padding),
    define('align($string as xs:string?, $padding as xs:string?, $alignment as xs:string? := "") as xs:string', align),
    define(
      'encode-uri($string as xs:string?, $escape-reserved as item()*, $encoding as xs:string? := "UTF-8") as xs:string',
      encodeUri,
    ),
    define('decode-uri($string as xs:string?, $encoding as xs:string? := "UTF-8") as xs:string', decodeUri),
  ];
}

function* tokenize(text: string, delimiters: string): Iterable<string> {
  const separators = new Set(delimiters);
  let [start, end] = [0, 0];
  for (const character of text) {
    if (separators.has(character)) {
      if (end > start) yield text.slice(start, end);
      start = end + character.length;
    }
    end += character.length;
  }
  if (end > start) yield text.slice(start);
}

function* split(text: string, separator: string): Iterable<string> {
  for (let start = 0, end; start < text.length; start = end + separator.length) {
    end = text.indexOf(separator, start);
    if (end < 0) end = text.length;
    if (end > start) yield text.slice(start, end);
  }
}

/** At each place the longest search string wins. An empty one matches between any two characters that stay. */
function replace(text: string, searches: readonly string[], replacements: readonly string[]): string {
  const rules = searches.map((search, i) => ({ search, replacement: replacements[i] ?? "", next: -1 }))
    .sort((a, b) => b.search.length - a.search.length);
  const filler = rules.find(({ search }) => search === "")?.replacement;
  const result = new TextBuilder();
  const keep = (substring: string): void => {
    if (!filler) return result.add(substring);
    let before = "";
    for (const character of substring) {
      result.add(before + character);
      before = filler;
    }
  };
  for (let done = 0;;) {
    let first: typeof rules[number] | undefined;
    spend(rules.length);
    for (const rule of rules) {
      if (rule.next < done) {
        const found = rule.search === "" ? -1 : text.indexOf(rule.search, done);
        spend(((found < 0 ? text.length : found) - done) >> 4);
        rule.next = found < 0 ? Infinity : found;
      }
      if (rule.next < (first?.next ?? Infinity)) first = rule;
    }
    keep(text.slice(done, first?.next));
    if (first === undefined) return result.toString();
    result.add(first.replacement);
    done = first.next + first.search.length;
  }
}

function concat(items: Items): string {
  const result = new TextBuilder();
  for (const item of items) result.add(itemToString1(item));
  return result.toString();
}

function charactersOf(text: string): string[] {
  spend(text.length >> 2);
  checkMemory(16 * text.length);
  return [...text];
}

function padding(length: number = 0, unit: string = ""): string {
  if (!(length >= 1)) return "";
  const characters = charactersOf(unit || " ");
  const count = Math.floor(length / characters.length);
  checkBytes(count * (unit.length || 1));
  spend(Math.floor(length / 16));
  return (unit || " ").repeat(count) + characters.slice(0, length % characters.length).join("");
}

function align(text: string = "", background: string = "", alignment: string = ""): string {
  const [characters, result] = [charactersOf(text), charactersOf(background)];
  const room = Math.max(0, result.length - characters.length);
  const start = alignment === "right" ? room : alignment === "center" ? room >> 1 : 0;
  return result.map((character, i) => characters[i - start] ?? character).join("");
}

/** EXSLT gives the empty string for an encoding that a processor lacks. */
function isUtf8(encoding: string | undefined): boolean {
  return encoding?.toUpperCase() === "UTF-8";
}

function encodeUri(text: string = "", escapesReserved: Items, encoding?: string): string {
  spend(text.length >> 4);
  const escaped = effectiveBooleanValue(escapesReserved) ? NOT_UNRESERVED : NOT_IN_URIS;
  return isUtf8(encoding) ? replaceMatches(text, escaped, (run) => encodeURIComponent(run.toWellFormed())) : "";
}

function decodeUri(text: string = "", encoding?: string): string {
  spend(text.length >> 4);
  try {
    return isUtf8(encoding) ? replaceMatches(text, ESCAPES, decodeURIComponent) : "";
  } catch (error) {
    if (error instanceof URIError) return "";
    throw error;
  }
}
