/**
 * The grammar of regular expressions: XML Schema 1.1 part 2, appendix G, with the additions of F&O 3.1, section 5.6.1.
 * @module
 */
import { checkMemory, spend } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { NAME_CHARACTER, NAME_START } from "../../base/names.ts";
import { blockRanges } from "./blocks.ts";
import { caseVariants } from "./case_variants.ts";
import { complementOf, NO_ESCAPES, setOf, unionOf } from "./character_sets.ts";
import type { CharacterSet, CodePointRange, Members, ParsedRegex, RegexTerm } from "./tree.ts";

/** The flags `s`, `m`, `i`, `x` and `q` as bits. `schema` selects the grammar of XML Schema alone. */
export const Flag = { dotAll: 1, multiline: 2, ignoreCase: 4, extended: 8, literal: 16, schema: 32 } as const;

const CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;
const QUANTITY = /\{(\d+)(,?)(\d*)\}/y;
const PROPERTY = /\{([^}]*)\}/y;

const CONTROL_ESCAPES = new Map([["n", 0xA], ["r", 0xD], ["t", 0x9]]);
/** A capital is the complement of its small letter. */
const CLASS_ESCAPES = new Map<string, Members>([
  ["s", { ranges: [[0x9, 0xA], [0xD, 0xD], [0x20, 0x20]], escapes: NO_ESCAPES }],
  ["d", { ranges: [], escapes: ["\\p{Nd}"] }],
  ["w", { ranges: [], escapes: ["\\p{L}\\p{M}\\p{N}\\p{S}"] }],
  ["i", { ranges: [], escapes: [`:${NAME_START}`] }],
  ["c", { ranges: [], escapes: [`:${NAME_CHARACTER}`] }],
]);
const ANY_CHARACTER = setOf({ ranges: [], escapes: NO_ESCAPES }, true);
const NOT_LINE_END = setOf({ ranges: [[0xA, 0xA], [0xD, 0xD]], escapes: NO_ESCAPES }, true);

/** What it takes to parse a pattern and make its matcher. */
const STEPS_PER_PATTERN = 40;
const STEPS_PER_CHARACTER = 8;
const STEPS_PER_CASE_VARIANT = 4;
const BYTES_PER_CHARACTER = 400;

export function parseFlags(flags: string): number {
  let bits = 0;
  for (let i = 0; i < flags.length; i++) {
    const bit = "smixq".indexOf(flags[i]);
    if (bit < 0) {
      fail("FORX0001", `Invalid regular expression flags ${quote(flags)}`, { hint: "The flags are s, m, i, x and q." });
    }
    bits |= 1 << bit;
  }
  return bits;
}

export function parseRegex(pattern: string, flags: number): ParsedRegex {
  spend(STEPS_PER_PATTERN + STEPS_PER_CHARACTER * pattern.length);
  checkMemory(BYTES_PER_CHARACTER * pattern.length);
  return new PatternParser(pattern, flags).parse();
}

/** The `x` flag: white space goes before anything is parsed, except within character classes. */
function removeWhitespace(pattern: string): string {
  let kept = "";
  let depth = 0;
  let escaped = false;
  for (const character of pattern) {
    if (depth === 0 && " \t\n\r".includes(character)) continue;
    kept += character;
    if (!escaped && character === "[") depth++;
    if (!escaped && character === "]") depth--;
    escaped = !escaped && character === "\\";
  }
  return kept;
}

class PatternParser {
  readonly #text: string;
  readonly #parents = [0];
  readonly #closed = new Set<number>();
  #offset = 0;
  #depth = 0;
  #group = 0;
  #hasBackReferences = false;

  constructor(readonly pattern: string, readonly flags: number) {
    this.#text = this.#has(Flag.extended) && !this.#has(Flag.literal) ? removeWhitespace(pattern) : pattern;
  }

  parse(): ParsedRegex {
    let root = this.#has(Flag.literal) ? this.#literal() : this.#choice();
    if (this.#peek() !== "") this.#fail('a ")" has no "("');
    if (this.#has(Flag.schema)) {
      const terms: RegexTerm[] = [{ kind: "anchor", anchor: "start" }, root, { kind: "anchor", anchor: "end" }];
      root = { kind: "sequence", terms };
    }
    return { root, parents: this.#parents, hasBackReferences: this.#hasBackReferences };
  }

  #literal(): RegexTerm {
    const terms: RegexTerm[] = [];
    while (this.#peek() !== "") terms.push(this.#character(this.#next()));
    return { kind: "sequence", terms };
  }

  #choice(): RegexTerm {
    const terms = [this.#branch()];
    while (this.#take("|")) terms.push(this.#branch());
    return terms.length === 1 ? terms[0] : { kind: "choice", terms };
  }

  #branch(): RegexTerm {
    const terms: RegexTerm[] = [];
    while (this.#peek() !== "" && this.#peek() !== "|" && this.#peek() !== ")") terms.push(this.#piece());
    return terms.length === 1 ? terms[0] : { kind: "sequence", terms };
  }

  #piece(): RegexTerm {
    const body = this.#atom();
    const bounds = this.#quantifier();
    if (bounds === undefined) return body;
    const greedy = this.#has(Flag.schema) || !this.#take("?");
    return { kind: "repeat", body, min: bounds[0], max: bounds[1], greedy };
  }

  #quantifier(): [min: number, max: number] | undefined {
    // No string is this long, so a greater count means the same.
    const MAX_COUNT = 2 ** 30;
    if (this.#take("?")) return [0, 1];
    if (this.#take("*")) return [0, Infinity];
    if (this.#take("+")) return [1, Infinity];
    if (this.#peek() !== "{") return undefined;
    const [quantity, least, comma, most] = this.#match(QUANTITY) ?? this.#fail("expected {n}, {n,} or {n,m}");
    const min = Number(least);
    const max = comma === "" ? min : most === "" ? Infinity : Number(most);
    if (min > max) this.#fail(`the bounds of ${quantity} are out of order`);
    return [Math.min(min, MAX_COUNT), max > MAX_COUNT ? Infinity : max];
  }

  #atom(): RegexTerm {
    const xpath = !this.#has(Flag.schema);
    const multiline = this.#has(Flag.multiline);
    if (this.#take("(")) return this.#nested(() => this.#parenthesized());
    if (this.#take("[")) return this.#characterClass();
    if (this.#take(".")) return this.#has(Flag.dotAll) ? ANY_CHARACTER : NOT_LINE_END;
    if (xpath && this.#take("^")) return { kind: "anchor", anchor: multiline ? "lineStart" : "start" };
    if (xpath && this.#take("$")) return { kind: "anchor", anchor: multiline ? "lineEnd" : "end" };
    if (this.#take("\\")) {
      if (xpath && /[1-9]/.test(this.#peek())) return this.#backReference();
      const escape = this.#escape();
      return typeof escape === "number" ? this.#character(escape) : setOf(escape);
    }
    const character = this.#peek();
    if ("?*+{".includes(character)) this.#fail(`"${character}" has nothing to repeat`);
    if ("]}".includes(character)) this.#fail(`"${character}" must be escaped`);
    return this.#character(this.#next());
  }

  #parenthesized(): RegexTerm {
    const outer = this.#group;
    const captures = this.#has(Flag.schema) || !this.#take("?:");
    if (captures && this.#peek() === "?") this.#fail('"(?" starts only "(?:"; there is no look-around or inline flag');
    const number = this.#group = captures ? this.#parents.push(outer) - 1 : outer;
    const body = this.#choice();
    if (!this.#take(")")) this.#fail('a "(" is not closed');
    this.#group = outer;
    if (!captures) return body;
    this.#closed.add(number);
    return { kind: "group", number, body };
  }

  /** A further digit belongs to the number only if that many groups have been opened. */
  #backReference(): RegexTerm {
    let digits = "";
    do digits += this.#text[this.#offset++]; while (
      /\d/.test(this.#peek()) && Number(digits + this.#peek()) < this.#parents.length
    );
    const number = Number(digits);
    if (!this.#closed.has(number)) this.#fail(`\\${number} does not refer to a group that ends before it`);
    this.#hasBackReferences = true;
    return { kind: "backReference", number, ignoreCase: this.#has(Flag.ignoreCase) };
  }

  /** What follows a backslash: the code point of one character, or the members of a class. */
  #escape(): number | Members {
    if (this.#peek() === "") this.#fail("it ends with a backslash");
    const codePoint = this.#next();
    const letter = String.fromCodePoint(codePoint);
    if ("\\|.-^?*+{}()[]".includes(letter) || (letter === "$" && !this.#has(Flag.schema))) return codePoint;
    const control = CONTROL_ESCAPES.get(letter);
    if (control !== undefined) return control;
    const small = /[A-Z]/.test(letter) ? letter.toLowerCase() : letter;
    const members = small === "p" ? this.#property() : CLASS_ESCAPES.get(small);
    if (members === undefined) this.#fail(`there is no escape \\${letter}`);
    return letter === small ? members : complementOf(members);
  }

  #property(): Members {
    const [, name] = this.#match(PROPERTY) ?? this.#fail("expected a name in braces after \\p or \\P");
    if (CATEGORY.test(name)) return { ranges: [], escapes: [`\\p{${name}}`] };
    const ranges = name.startsWith("Is") ? blockRanges(name.slice(2)) : undefined;
    if (ranges === undefined) this.#fail(`${quote(name)} is not a Unicode category or block`);
    return unionOf([{ ranges, escapes: NO_ESCAPES }]);
  }

  /** What follows a "[". */
  #characterClass(): CharacterSet {
    const negated = this.#take("^");
    const parts = [this.#classPart()];
    while (this.#peek() !== "]" && !this.#sees("-[")) parts.push(this.#classPart());
    const subtracted = this.#take("-[") ? this.#nested(() => this.#characterClass()) : undefined;
    if (!this.#take("]")) this.#fail("a subtraction must end its character class");
    return setOf(parts.length === 1 ? parts[0] : unionOf(parts), negated, subtracted);
  }

  #classPart(): Members {
    const startsWithHyphen = this.#peek() === "-";
    const first = this.#classMember();
    if (typeof first !== "number") return first;
    if (this.#sees("-[") || this.#sees("-]") || this.#sees("--[") || !this.#take("-")) return this.#range(first, first);
    if (startsWithHyphen || this.#peek() === "-") this.#fail('a "-" that bounds a range must be escaped');
    const last = this.#classMember();
    if (typeof last !== "number") this.#fail("a range must end with a single character");
    if (last < first) this.#fail(`the range ${quote(String.fromCodePoint(first, 0x2D, last))} is out of order`);
    return this.#range(first, last);
  }

  #classMember(): number | Members {
    const character = this.#peek();
    if (character === "") this.#fail('a "[" is not closed');
    if (character === "[" || character === "]") this.#fail(`"${character}" must be escaped here`);
    return this.#take("\\") ? this.#escape() : this.#next();
  }

  /** Only characters and ranges take in their case variants; escapes such as `\p{Lu}` do not. */
  #range(first: number, last: number): Members {
    const members: Members = { ranges: [[first, last]], escapes: NO_ESCAPES };
    if (!this.#has(Flag.ignoreCase)) return members;
    const variants = caseVariants(first, last).map((variant): CodePointRange => [variant, variant]);
    spend(STEPS_PER_CASE_VARIANT * (4 + variants.length));
    return variants.length === 0 ? members : unionOf([members, { ranges: variants, escapes: NO_ESCAPES }]);
  }

  #character(codePoint: number): RegexTerm {
    return setOf(this.#range(codePoint, codePoint));
  }

  #nested<Parsed>(parse: () => Parsed): Parsed {
    // Every pass over the tree recurses, so its depth is bounded.
    const MAX_NESTING = 250;
    if (++this.#depth > MAX_NESTING) {
      fail("XPDY0130", `The regular expression ${quote(this.pattern)} nests more than ${MAX_NESTING} deep`);
    }
    const parsed = parse();
    this.#depth--;
    return parsed;
  }

  #has(flag: number): boolean {
    return (this.flags & flag) !== 0;
  }

  #peek(): string {
    return this.#text.charAt(this.#offset);
  }

  #next(): number {
    const codePoint = this.#text.codePointAt(this.#offset)!;
    this.#offset += codePoint > 0xFFFF ? 2 : 1;
    return codePoint;
  }

  #sees(token: string): boolean {
    return this.#text.startsWith(token, this.#offset);
  }

  #take(token: string): boolean {
    const found = this.#sees(token);
    if (found) this.#offset += token.length;
    return found;
  }

  #match(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#offset;
    const match = token.exec(this.#text);
    if (match !== null) this.#offset = token.lastIndex;
    return match;
  }

  #fail(reason: string): never {
    fail("FORX0002", `Invalid regular expression ${quote(this.pattern)}: ${reason}`);
  }
}
