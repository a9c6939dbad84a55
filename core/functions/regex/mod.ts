/**
 * The regular expressions of XPath and XML Schema.
 *
 * A pattern runs as a RegExp where that gives the right answer. It runs on the backtracking matcher when the steps of
 * the evaluation are limited, when RegExp would capture differently, and when it is too much for RegExp.
 * @module
 */
import { checkItems, currentBudget, filling, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { LruCache } from "../../base/lru.ts";
import { TextBuilder } from "../../base/text_builder.ts";
import { MOST_SPLIT_AT_ONCE } from "../../base/whitespace.ts";
import { unitsOf } from "../strings/code_points.ts";
import { Backtracker } from "./backtrack.ts";
import { Flag, parseFlags, parseRegex } from "./parse.ts";
import { parseReplacement, type Replacement } from "./replacement.ts";
import { capturesAlike, compilesQuickly, toRegExpSource } from "./translate.ts";
import { literalOf, matchesEmpty, type ParsedRegex, type Spans } from "./tree.ts";

export type { Regex, Spans };

/** The cache is bounded in characters, since a matcher takes hundreds of bytes for each. */
const CACHED_CHARACTERS = 2 ** 14;
/** What a pattern takes apart from its characters, counted as characters. */
const PATTERN_WEIGHT = 32;
const MAX_CACHED_LENGTH = 8192;
const CACHED_REPLACEMENTS = 8;
const MAX_CACHED_REPLACEMENT = 256;
const SHORT_TEXT = 256;

/** By pattern, then by flags, so that a look-up builds no key. */
const compiled = new LruCache<string, Regex[]>(CACHED_CHARACTERS);

/** The regular expression of `fn:matches`. Raises FORX0001 for bad flags and FORX0002 for a bad pattern. */
export function compileRegex(pattern: string, flags = ""): Regex {
  return compile(pattern, parseFlags(flags));
}

/** A pattern facet: it must match the whole text, and has no anchors, back-references or reluctant quantifiers. */
export function compileSchemaPattern(pattern: string): Regex {
  return compile(pattern, Flag.schema);
}

function compile(pattern: string, flags: number): Regex {
  if (pattern.length > MAX_CACHED_LENGTH) return new Regex(pattern, flags);
  const byFlags = compiled.get(pattern) ?? [];
  if (byFlags[flags] === undefined) {
    byFlags[flags] = new Regex(pattern, flags);
    compiled.set(pattern, byFlags, byFlags.reduce((weight) => weight + PATTERN_WEIGHT + pattern.length, 0));
  }
  return byFlags[flags];
}

/** A compiled regular expression. It keeps no position between calls, so it can be shared. */
class Regex {
  /** For each group, the number of the group around it. Group 0 is the whole match. */
  readonly parents: readonly number[];
  readonly #source: string;
  readonly #flags: number;
  readonly #pattern: ParsedRegex;
  readonly #matchesEmpty: boolean;
  readonly #capturesAlike: boolean;
  readonly #literal: string | undefined;
  #suitsRegExp: boolean;
  #plain: RegExp | undefined;
  #capturing: RegExp | undefined;
  #indexed: RegExp | undefined;
  #backtracker: Backtracker | undefined;
  #replacements: LruCache<string, Replacement> | undefined;

  constructor(source: string, flags: number) {
    const pattern = parseRegex(source, flags);
    this.parents = pattern.parents;
    this.#source = source;
    this.#flags = flags;
    this.#pattern = pattern;
    this.#matchesEmpty = matchesEmpty(pattern.root);
    this.#literal = literalOf(pattern.root);
    this.#capturesAlike = capturesAlike(pattern.root);
    this.#suitsRegExp = (this.#capturesAlike || !pattern.hasBackReferences) && compilesQuickly(pattern.root);
  }

  /** Whether some part of the text matches. */
  test(text: string): boolean {
    if (this.#mayUseRegExp()) {
      try {
        return (this.#plain ??= this.#toRegExp("", this.#pattern.hasBackReferences)).test(text);
      } catch {
        this.#suitsRegExp = false;
      }
    }
    return this.find(text) !== undefined;
  }

  /** The first match that starts at or after the UTF-16 offset `from`. */
  find(text: string, from = 0): Spans | undefined {
    if (this.#capturesAlike && this.#mayUseRegExp()) {
      try {
        const regExp = this.#indexed ??= this.#toRegExp(this.parents.length > 1 ? "dg" : "g", true);
        regExp.lastIndex = from;
        return spansOf(regExp.exec(text));
      } catch {
        this.#suitsRegExp = false;
      }
    }
    return (this.#backtracker ??= new Backtracker(this.#pattern)).find(text, from);
  }

  /**
   * Reports the matches and the non-empty substrings between them, in order. After a zero-length match the search
   * moves on by one character, as `xsl:analyze-string` requires.
   */
  analyze(text: string, onMatch: (spans: Spans) => void, onNonMatch: (substring: string) => void): void {
    let done = 0;
    for (let spans = this.find(text); spans !== undefined;) {
      const [start, end] = spans;
      if (start > done) onNonMatch(text.slice(done, start));
      onMatch(spans);
      done = end;
      spans = this.find(text, end > start ? end : end + unitsOf(text.codePointAt(end) ?? 0));
    }
    if (done < text.length) onNonMatch(text.slice(done));
  }

  /** Raises FORX0003 if the pattern matches the zero-length string. */
  requireNonEmpty(): this {
    if (this.#matchesEmpty) fail("FORX0003", `The regular expression ${quote(this.#source)} matches the empty string`);
    return this;
  }

  /** `fn:replace` */
  replace(text: string, replacement: string): string {
    this.requireNonEmpty();
    const { parts, template } = this.#replacement(replacement);
    // Each character is at most one match, and is copied at most once for each part.
    const isSurelySmall = text.length <= MOST_SPLIT_AT_ONCE &&
      text.length * (replacement.length + 1) <= currentBudget().limits.bytes;
    let replaced: string | undefined;
    if (template !== undefined && isSurelySmall && this.#capturesAlike && this.#mayUseRegExp()) {
      try {
        const regExp = this.#capturing ??= this.#toRegExp("g", true);
        const isShortWithGroups = text.length <= SHORT_TEXT && template.includes("$");
        replaced = isShortWithGroups ? replaceEach(text, regExp, parts) : text.replace(regExp, template);
      } catch {
        this.#suitsRegExp = false;
      }
    }
    if (replaced !== undefined) return (spend(replaced.length >> 4), replaced);
    const result = new TextBuilder();
    const append = (piece: string): void => result.add(piece);
    this.analyze(text, (spans) => {
      for (const part of parts) append(typeof part === "string" ? part : groupText(text, spans, part));
    }, append);
    return result.toString();
  }

  /** `fn:tokenize` */
  tokenize(text: string): string[] {
    this.requireNonEmpty();
    if (text === "") return [];
    // `split` would put the captured groups among the tokens.
    const isSurelyFew = text.length < Math.min(currentBudget().limits.items, MOST_SPLIT_AT_ONCE);
    spend(text.length >> 2);
    if (isSurelyFew && this.#literal !== undefined) return splitAt(text, this.#literal);
    if (!this.#pattern.hasBackReferences && this.#mayUseRegExp()) {
      let count = 1;
      try {
        if (isSurelyFew) return text.split(this.#plain ??= this.#toRegExp("", false));
        // Too many tokens are refused before any is made.
        for (const separator = this.#toRegExp("g", false); separator.test(text);) count++;
      } catch {
        this.#suitsRegExp = false;
      }
      checkItems(count);
    }
    return filling(
      [""],
      (tokens) =>
        this.analyze(
          text,
          () => (spend(1), checkItems(tokens.push(""))),
          (substring) => tokens[tokens.length - 1] = substring,
        ),
    );
  }

  /** RegExp cannot be stopped. It may also throw, when it is made or run, if the pattern or its stack is too large. */
  #mayUseRegExp(): boolean {
    return this.#suitsRegExp && currentBudget().steps === Infinity;
  }

  #toRegExp(flags: string, captures: boolean): RegExp {
    return new RegExp(toRegExpSource(this.#pattern.root, captures), `${flags}u`);
  }

  #replacement(text: string): Replacement {
    const cache = this.#replacements ??= new LruCache(CACHED_REPLACEMENTS);
    let replacement = cache.get(text);
    if (replacement === undefined) {
      replacement = parseReplacement(text, this.parents.length - 1, (this.#flags & Flag.literal) !== 0);
      if (text.length <= MAX_CACHED_REPLACEMENT) cache.set(text, replacement);
    }
    return replacement;
  }
}

/** Twice as fast as `String.split`, which leaves compiled code. */
function splitAt(text: string, separator: string): string[] {
  const tokens: string[] = [];
  let done = 0;
  for (let next; (next = text.indexOf(separator, done)) >= 0; done = next + separator.length) {
    tokens.push(text.slice(done, next));
  }
  tokens.push(text.slice(done));
  return tokens;
}

/** V8 parses a template that names groups anew for each call, which costs more than a few matches do. */
function replaceEach(text: string, regExp: RegExp, parts: Replacement["parts"]): string {
  let replaced = "";
  let done = regExp.lastIndex = 0;
  for (let match; (match = regExp.exec(text)) !== null; done = regExp.lastIndex) {
    replaced += text.slice(done, match.index);
    for (const part of parts) replaced += typeof part === "string" ? part : match[part] ?? "";
  }
  return replaced + text.slice(done);
}

/** What a group took: the zero-length string if it took no part or does not exist. */
export function groupText(text: string, spans: Spans, group: number): string {
  return spans[2 * group] >= 0 ? text.slice(spans[2 * group], spans[2 * group + 1]) : "";
}

function spansOf(match: RegExpExecArray | null): Spans | undefined {
  if (match === null) return undefined;
  if (match.indices === undefined) return [match.index, match.index + match[0].length];
  const spans: number[] = [];
  for (const span of match.indices) spans.push(span?.[0] ?? -1, span?.[1] ?? -1);
  return spans;
}
