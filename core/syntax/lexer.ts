import {
  APOSTROPHE,
  ASTERISK,
  codeAt,
  COLON,
  digitsEnd,
  DOT,
  EQUALS,
  GREATER_THAN,
  HASH,
  HYPHEN,
  isDigit,
  LEFT_BRACE,
  LEFT_PARENTHESIS,
  LESS_THAN,
  PLUS,
  QUOTE,
  RIGHT_PARENTHESIS,
  SLASH,
} from "../base/characters.ts";
import { fail, quote } from "../base/error.ts";
import { isXmlCharacter } from "../base/names.ts";
import type { Source, Span } from "../base/source.ts";
import { collapseWhitespace } from "../base/whitespace.ts";
import { nameEnd, spaceEnd } from "./characters.ts";

// deno-fmt-ignore
const SINGLE_SYMBOLS = [
  "(", ")", "[", "]", "{", "}", ",", ";", "$", "@", "#", "%", "?", "+", "-", "*", "/", "!", "=", "<", ">", "|", ":", ".",
] as const;

type DoubleSymbol = "//" | ".." | "::" | ":=" | "!=" | "<=" | ">=" | "<<" | ">>" | "=>" | "||" | "(#";

/** A symbol is its own token. Keywords are names: only the parser can tell them apart. */
export type Token =
  | typeof SINGLE_SYMBOLS[number]
  | DoubleSymbol
  | "``["
  | "name"
  | "wildcard"
  | "string"
  | "integer"
  | "decimal"
  | "double"
  | "invalid"
  | "end";

const SYMBOL_BY_CODE: Token[] = new Array(0x80).fill("invalid");
for (const symbol of SINGLE_SYMBOLS) SYMBOL_BY_CODE[symbol.charCodeAt(0)] = symbol;

const REFERENCE = /&(?:(lt|gt|amp|quot|apos)|#([0-9]+)|#x([0-9a-fA-F]+));/y;
const ENTITIES: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

/** A static error that waits until the whole text is known to be grammatical. */
export interface Objection {
  readonly code: string;
  readonly description: string;
  readonly at: Span;
  readonly hint?: string;
}

/**
 * Holds one token at a time, in its own fields. It never reads past that token, so the parser can take over the
 * characters that follow, as it must in direct constructors, and hand them back with {@link scanFrom}.
 */
export class Lexer {
  readonly text: string;
  token: Token = "end";
  start = 0;
  end = 0;
  /** The token if it is an NCName, and so may be a keyword; otherwise `""`. */
  word = "";
  /** The parts of a name or wildcard, of which one may be `"*"`. `uri` is that of `Q{uri}local`. */
  prefix = "";
  local = "";
  uri: string | undefined = undefined;
  /** What a string literal stands for. */
  value = "";
  /** The first error that is not one of syntax. */
  objection: Objection | undefined = undefined;

  /** In XPath 1.0 a name may follow a number without a space, as in `10div 2`. */
  constructor(readonly source: Source, readonly xquery: boolean, private readonly isXPath1: boolean = false) {
    this.text = source.text;
  }

  span(start: number = this.start, end: number = this.end): Span {
    return { source: this.source, start, end };
  }

  /** The token as it is written. */
  get image(): string {
    return this.text.slice(this.start, this.end);
  }

  syntaxError(description: string, at: Span = this.span(), hint?: string): never {
    fail("XPST0003", description, { at, hint });
  }

  /** Notes a static error and lets parsing go on, since a syntax error further on takes precedence. */
  object(code: string, description: string, at: Span = this.span(), hint?: string): void {
    this.objection ??= { code, description, at, hint };
  }

  advance(): void {
    this.scanFrom(this.end);
  }

  /** The first character of the next token. */
  peek(): number {
    return codeAt(this.text, this.skipIgnorable(this.end));
  }

  /** Whether the next token starts with these characters. */
  precedes(characters: string): boolean {
    return this.text.startsWith(characters, this.skipIgnorable(this.end));
  }

  /** The next token if it is an NCName; otherwise `""`. */
  peekWord(): string {
    const start = this.skipIgnorable(this.end);
    return this.text.slice(start, nameEnd(this.text, start));
  }

  /** Makes the first token at or after `offset` the current one. */
  scanFrom(offset: number): void {
    const { text } = this;
    const start = this.start = this.skipIgnorable(offset);
    this.word = "";
    if (start >= text.length) return this.#emit("end", start);
    const end = nameEnd(text, start);
    if (end > start) return this.#scanName(start, end);
    const code = text.charCodeAt(start);
    const next = codeAt(text, start + 1);
    if (isDigit(code) || (code === DOT && isDigit(next))) return this.#scanNumber(start);
    if (code === QUOTE || code === APOSTROPHE) return this.#scanString(start);
    if (code === ASTERISK && next === COLON) {
      const localEnd = nameEnd(text, start + 2);
      if (localEnd > start + 2) return this.#emitName("*", text.slice(start + 2, localEnd), undefined, localEnd);
    }
    const single = code < 0x80 ? SYMBOL_BY_CODE[code] : "invalid";
    const double = this.#doubleSymbol(single, next);
    if (double !== undefined) this.#emit(double, start + 2);
    else if (single !== "invalid") this.#emit(single, start + 1);
    else if (this.xquery && text.startsWith("``[", start)) this.#emit("``[", start + 3);
    else this.#emit("invalid", start + (text.codePointAt(start)! > 0xffff ? 2 : 1));
  }

  /** The offset after any white space and comments. */
  skipIgnorable(offset: number): number {
    const { text } = this;
    for (;;) {
      offset = spaceEnd(text, offset);
      if (codeAt(text, offset) !== LEFT_PARENTHESIS || codeAt(text, offset + 1) !== COLON) return offset;
      offset = this.#commentEnd(offset);
    }
  }

  /** The character that the entity or character reference at `offset` stands for. It ends at the next `;`. */
  reference(offset: number): string {
    REFERENCE.lastIndex = offset;
    const [written, entity, decimal, hexadecimal] = REFERENCE.exec(this.text) ?? this.syntaxError(
      'Expected a character reference or one of &lt; &gt; &amp; &quot; &apos; at "&"',
      this.span(offset, offset + 1),
      "Write &amp; for an ampersand.",
    );
    if (entity !== undefined) return ENTITIES[entity];
    const codePoint = decimal === undefined ? parseInt(hexadecimal, 16) : Number(decimal);
    if (codePoint <= 0x10ffff && isXmlCharacter(codePoint)) return String.fromCodePoint(codePoint);
    this.object("XQST0090", `${quote(written)} is not an XML character`, this.span(offset, offset + written.length));
    return "\ufffd";
  }

  #emit(token: Token, end: number): void {
    this.token = token;
    this.end = end;
  }

  #emitName(prefix: string, local: string, uri: string | undefined, end: number): void {
    this.prefix = prefix;
    this.local = local;
    this.uri = uri;
    this.#emit(prefix === "*" || local === "*" ? "wildcard" : "name", end);
  }

  #doubleSymbol(first: Token, next: number): DoubleSymbol | undefined {
    switch (next) {
      case EQUALS:
        return first === ":" ? ":=" : first === "!" ? "!=" : first === "<" ? "<=" : first === ">" ? ">=" : undefined;
      case GREATER_THAN:
        return first === "=" ? "=>" : first === ">" ? ">>" : undefined;
      case LESS_THAN:
        return first === "<" ? "<<" : undefined;
      case SLASH:
        return first === "/" ? "//" : undefined;
      case DOT:
        return first === "." ? ".." : undefined;
      case COLON:
        return first === ":" ? "::" : undefined;
      case HASH:
        return first === "(" && this.xquery ? "(#" : undefined;
      default:
        return first === "|" && SYMBOL_BY_CODE[next] === "|" ? "||" : undefined;
    }
  }

  #commentEnd(start: number): number {
    const { text } = this;
    let open = 0;
    for (let i = start; i + 1 < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code === LEFT_PARENTHESIS && text.charCodeAt(i + 1) === COLON) {
        open++;
        i++;
      } else if (code === COLON && text.charCodeAt(i + 1) === RIGHT_PARENTHESIS) {
        i++;
        if (--open === 0) return i + 1;
      }
    }
    this.syntaxError(
      "The comment is never closed",
      this.span(start, start + 2),
      'Comments nest: each "(:" needs a ":)".',
    );
  }

  /** The local part, or `*`, at `start`; `""` if there is neither. */
  #localPart(start: number): string {
    return codeAt(this.text, start) === ASTERISK ? "*" : this.text.slice(start, nameEnd(this.text, start));
  }

  #scanName(start: number, end: number): void {
    const first = this.text.slice(start, end);
    const next = codeAt(this.text, end);
    if (next === LEFT_BRACE && first === "Q") return this.#scanBracedName(end + 1);
    const local = next === COLON ? this.#localPart(end + 1) : "";
    if (local !== "") return this.#emitName(first, local, undefined, end + 1 + local.length);
    this.#emitName("", this.word = first, undefined, end);
  }

  #scanBracedName(uriStart: number): void {
    const close = this.text.indexOf("}", uriStart);
    const local = close < 0 ? "" : this.#localPart(close + 1);
    if (local === "" || this.text.lastIndexOf("{", close) >= uriStart) {
      this.syntaxError("Expected a name of the form Q{uri}local", this.span(this.start, uriStart));
    }
    this.#emitName("", local, collapseWhitespace(this.#expand(uriStart, close)), close + 1 + local.length);
  }

  #scanNumber(start: number): void {
    const { text } = this;
    let token: Token = "integer";
    let end = digitsEnd(text, start);
    if (codeAt(text, end) === DOT) {
      token = "decimal";
      end = digitsEnd(text, end + 1);
    }
    if (text[end] === "e" || text[end] === "E") {
      const sign = codeAt(text, end + 1);
      const digits = sign === PLUS || sign === HYPHEN ? end + 2 : end + 1;
      if (isDigit(codeAt(text, digits))) {
        token = "double";
        end = digitsEnd(text, digits);
      }
    }
    const adjoining = nameEnd(text, end);
    if (adjoining > end && !this.isXPath1) {
      this.syntaxError(
        `${quote(text.slice(start, adjoining))} is not a number`,
        this.span(start, adjoining),
        "Put a space between a number and a name.",
      );
    }
    this.#emit(token, end);
  }

  #scanString(start: number): void {
    const { text } = this;
    const delimiter = text[start];
    let value = "";
    for (let from = start + 1;;) {
      const close = text.indexOf(delimiter, from);
      if (close < 0) {
        const hint = `End it with ${delimiter}. Inside it, write ${delimiter} twice; a backslash escapes nothing.`;
        this.syntaxError("The string is never closed", this.span(start, text.length), hint);
      }
      value += this.#expand(from, close);
      if (codeAt(text, close + 1) !== text.charCodeAt(start)) {
        this.value = value;
        return this.#emit("string", close + 1);
      }
      value += delimiter;
      from = close + 2;
    }
  }

  /** A substring of a literal, with references replaced in XQuery. */
  #expand(start: number, end: number): string {
    const written = this.text.slice(start, end);
    if (!this.xquery || !written.includes("&")) return written;
    return written.replace(/&[^&;]*;?/g, (_, offset: number) => this.reference(start + offset));
  }
}
