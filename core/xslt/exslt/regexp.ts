/**
 * EXSLT's module Regular Expressions, whose syntax is JavaScript's. A `RegExp` cannot be stopped, so under a limit on
 * steps a pattern is rewritten for XPath's matcher, which has no look-around and no `\b`.
 * @module
 */
import { currentBudget, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { LruCache } from "../../base/lru.ts";
import { QName } from "../../base/qname.ts";
import { replaceMatches, TextBuilder } from "../../base/text_builder.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { type Builtin, define, defineContextual } from "../../functions/define.ts";
import { compileRegex, groupText } from "../../functions/regex/mod.ts";
import type { Spans } from "../../functions/regex/tree.ts";
import { unitsOf } from "../../functions/strings/code_points.ts";
import type { Items } from "../../values/items.ts";
import { textElements } from "./common.ts";

/** The first match at or after an offset. */
type Finder = (text: string, from: number) => Spans | undefined;

const MATCH = new QName("", "match");
const XPATH_ESCAPES: Readonly<Record<string, string>> = {
  "\\d": "[0-9]",
  "\\D": "[^0-9]",
  "\\w": "[0-9A-Z_a-z]",
  "\\W": "[^0-9A-Z_a-z]",
  "\\s": "[\\s\\p{Z}\ufeff]",
  "\\S": "[^\\s\\p{Z}\ufeff]",
};
const ESCAPE = /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[pP]\{\w+\}|.)/su;
const TERM = new RegExp(`${ESCAPE.source}|\\[(?:\\\\.|[^\\]\\\\])*\\]|\\{\\d+,?\\d*\\}|[\\]{}]`, "gsu");
const CLASS_MEMBER = new RegExp(`${ESCAPE.source}|\\[`, "gsu");

const regExps = new LruCache<string, RegExp>(64);

export function regexpFunctions(): Builtin[] {
  const subject = "$string as xs:string?, $regexp as xs:string";
  return [
    define(
      `test(${subject}, $flags as xs:string? := "") as xs:boolean`,
      (text: string = "", pattern: string, flags: string = "") => finderOf(pattern, flags)(text, 0) !== undefined,
    ),
    defineContextual(`match(${subject}, $flags as xs:string? := "") as element(match)*`, match, { createsNodes: true }),
    define(`replace(${subject}, $flags as xs:string?, $replacement as xs:string?) as xs:string`, replace),
  ];
}

/** With the flag `g` there is an element for each match, and otherwise one for the first and for each of its groups. */
function match(call: Call, text: string = "", pattern: string, flags: string = ""): Items {
  function* texts(): Iterable<string> {
    for (const spans of matchesOf(text, pattern, flags)) {
      const count = flags.includes("g") ? 1 : spans.length / 2;
      for (let group = 0; group < count; group++) yield groupText(text, spans, group);
    }
  }
  return textElements(call, texts(), () => MATCH);
}

function replace(text: string = "", pattern: string, flags: string = "", replacement: string = ""): string {
  const result = new TextBuilder();
  let done = 0;
  for (const spans of matchesOf(text, pattern, flags)) {
    const substitute = (reference: string): string => {
      if (reference === "$$") return "$";
      if (reference === "$&") return groupText(text, spans, 0);
      const group = Number(reference.slice(1));
      if (group > 0 && group < spans.length / 2) return groupText(text, spans, group);
      return reference.length > 2 ? substitute(reference.slice(0, 2)) + reference[2] : reference;
    };
    result.add(text.slice(done, spans[0]) + replaceMatches(replacement, /\$(?:[$&]|\d\d?)/g, substitute));
    done = spans[1];
  }
  result.add(text.slice(done));
  return result.toString();
}

function* matchesOf(text: string, pattern: string, flags: string): Iterable<Spans> {
  const find = finderOf(pattern, flags);
  for (let spans = find(text, 0); spans !== undefined;) {
    yield spans;
    const [start, end] = spans as number[];
    const next: number = end > start ? end : end + unitsOf(text.codePointAt(end) ?? 0);
    spans = flags.includes("g") && next <= text.length ? find(text, next) : undefined;
  }
}

function finderOf(pattern: string, flags: string): Finder {
  const modes = [..."ims"].filter((flag) => flags.includes(flag)).join("");
  if (currentBudget().steps !== Infinity) {
    spend(pattern.length);
    const regex = compileRegex(inXPathSyntax(pattern), modes);
    return (text, from) => regex.find(text, from);
  }
  const key = `${modes}/${pattern}`;
  const regExp = regExps.get(key) ?? newRegExp(pattern, `dg${modes}`);
  if (pattern.length < 1000) regExps.set(key, regExp);
  return (text, from) => {
    regExp.lastIndex = from;
    return regExp.exec(text)?.indices?.flatMap((span) => span ?? [-1, -1]);
  };
}

/** The flag `u` keeps surrogate pairs whole, but forbids the needless escapes that older patterns have. */
function newRegExp(pattern: string, flags: string): RegExp {
  let reason = "";
  for (const unicode of ["u", ""]) {
    try {
      return new RegExp(pattern, flags + unicode);
    } catch (error) {
      reason = (error as Error).message.split(": ").at(-1)!;
    }
  }
  return fail("FORX0002", `Invalid regular expression ${quote(pattern)}: ${reason}`);
}

function inXPathSyntax(pattern: string): string {
  const refuse = (what: string): never =>
    fail("FORX0002", `The regular expression ${quote(pattern)} cannot have ${what} under a limit on steps`);
  const literal = (character: string): string => character.replace(/[\\|.^$?*+{}()[\]-]/, "\\$&");
  const escape = (text: string): string => {
    if (/^\\[ux]../.test(text)) return literal(String.fromCharCode(parseInt(text.slice(2), 16)));
    if (/^\\[bBcfkv0]/.test(text)) refuse(text);
    return XPATH_ESCAPES[text] ?? (/^\\([nrt1-9]|[pP]\{)/.test(text) ? text : literal(text.slice(1)));
  };
  const member = (text: string): string => {
    if (/^\\[DWS]/.test(text)) return text === "\\W" ? "\0-/:-@\\[-\\^`\\{-\u{10ffff}" : text;
    return text === "[" ? "\\[" : escape(text).replace(/^\[(.+)\]$/, "$1");
  };
  return pattern.replace(TERM, (term) => {
    if (term[0] === "\\") return escape(term);
    if (term[0] === "[") return `[${term.slice(1, -1).replace(CLASS_MEMBER, member)}]`;
    return term.length === 1 ? literal(term) : term;
  });
}
