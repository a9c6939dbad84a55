/**
 * A parser for JSON (RFC 7159) that reports events. It keeps its own stack, so nesting has no limit.
 * @module
 */
import { LimitError, spend } from "../../base/budget.ts";
import {
  BACKSLASH,
  CARRIAGE_RETURN,
  COLON,
  COMMA,
  DELETE,
  LEFT_BRACE,
  LEFT_BRACKET,
  LINE_FEED,
  NINE_DIGIT,
  QUOTE,
  RIGHT_BRACE,
  RIGHT_BRACKET,
  SPACE,
  TAB,
} from "../../base/characters.ts";
import { fail, quote } from "../../base/error.ts";

export type JsonContainer = "map" | "array";

/** Takes a JSON text as events. Each value comes with its `key` if it is in an object. */
export interface JsonHandler {
  start(container: JsonContainer, key: string | undefined): void;
  end(): void;
  /** `text` is a string's content, or else the literal as it was written. */
  scalar(type: "string" | "number" | "boolean" | "null", text: string, key: string | undefined): void;
}

/** Parses `text`, or raises `FOJS0001`. `decode` is given the content of each string that is not plain text. */
export function parseJson(text: string, decode: (content: string) => string, handler: JsonHandler): void {
  spend(text.length >> 4);
  new JsonParser(text, decode, handler).parse();
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

const END_OF_TEXT = -1;

class JsonParser {
  #offset: number;

  constructor(readonly text: string, readonly decode: (content: string) => string, readonly handler: JsonHandler) {
    this.#offset = text.startsWith("\ufeff") ? 1 : 0;
  }

  parse(): void {
    // As deep as elements may nest by default.
    const DEEPEST = 2 ** 17;
    // What will close each open container.
    const open: number[] = [];
    do {
      spend(1);
      const key = open.length > 0 && open[open.length - 1] === RIGHT_BRACE ? this.#key() : undefined;
      const next = this.#peek();
      if (next === LEFT_BRACE || next === LEFT_BRACKET) {
        const closer = next === LEFT_BRACE ? RIGHT_BRACE : RIGHT_BRACKET;
        this.#offset++;
        spend(3);
        if (open.push(closer) > DEEPEST) throw new LimitError("JSON is nested too deeply", "depth", DEEPEST);
        this.handler.start(next === LEFT_BRACE ? "map" : "array", key);
        if (this.#peek() !== closer) continue;
      } else this.#scalar(next, key);
      while (open.length > 0 && !this.#accept(COMMA)) {
        const closer = open.pop()!;
        if (!this.#accept(closer)) this.#expected(`"," or "${String.fromCharCode(closer)}"`);
        this.handler.end();
      }
    } while (open.length > 0);
    if (this.#peek() !== END_OF_TEXT) this.#expected("the end of the text");
  }

  #key(): string {
    if (this.#peek() !== QUOTE) this.#expected("a key in double quotes");
    const key = this.#string();
    if (!this.#accept(COLON)) this.#expected('":"');
    return key;
  }

  #scalar(first: number, key: string | undefined): void {
    if (first === QUOTE) return this.handler.scalar("string", this.#string(), key);
    const { text } = this;
    const start = this.#offset;
    if (first > NINE_DIGIT) {
      const word = text[start] === "t" ? "true" : text[start] === "f" ? "false" : "null";
      if (!text.startsWith(word, start)) this.#expected("a value");
      this.#offset += word.length;
      return this.handler.scalar(word === "null" ? "null" : "boolean", word, key);
    }
    this.#skip(NUMBER, "a value");
    this.handler.scalar("number", text.slice(start, this.#offset), key);
  }

  #string(): string {
    const { text } = this;
    const start = this.#offset + 1;
    let end = start;
    let plain = true;
    for (let code; (code = end < text.length ? text.charCodeAt(end) : END_OF_TEXT) !== QUOTE; end++) {
      if (code >= SPACE && code < DELETE && code !== BACKSLASH) continue;
      plain = false;
      this.#offset = end;
      if (code < SPACE) this.#expected("a closing quote, or an escape for a control character");
      if (code !== BACKSLASH) continue;
      this.#skip(ESCAPE, "a valid escape");
      end = this.#offset - 1;
    }
    this.#offset = end + 1;
    return plain ? text.slice(start, end) : this.decode(text.slice(start, end));
  }

  /** The next code unit that is not white space. */
  #peek(): number {
    for (const { text } = this; this.#offset < text.length; this.#offset++) {
      const code = text.charCodeAt(this.#offset);
      if (code > SPACE || (code !== SPACE && code !== LINE_FEED && code !== CARRIAGE_RETURN && code !== TAB)) {
        return code;
      }
    }
    return END_OF_TEXT;
  }

  #accept(code: number): boolean {
    if (this.#peek() !== code) return false;
    this.#offset++;
    return true;
  }

  #skip(pattern: RegExp, what: string): void {
    pattern.lastIndex = this.#offset;
    if (!pattern.test(this.text)) this.#expected(what);
    this.#offset = pattern.lastIndex;
  }

  #expected(what: string): never {
    const { text } = this;
    let line = 1;
    let column = 1;
    for (const character of text.slice(0, this.#offset)) {
      if (character === "\n") line++;
      column = character === "\n" ? 1 : column + 1;
    }
    const found = this.#offset < text.length
      ? quote(text.slice(this.#offset, this.#offset + 12))
      : "the end of the text";
    return fail("FOJS0001", `Invalid JSON at line ${line}, column ${column}: expected ${what}, but found ${found}`);
  }
}
