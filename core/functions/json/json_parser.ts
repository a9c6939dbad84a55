/**
 * A parser for JSON (RFC 7159) that reports events. It keeps its own stack, so nesting has no limit.
 * @module
 */
import { LimitError, spend } from "../../base/budget.ts";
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
const CLOSERS = { map: "}", array: "]" } as const;

/** As deep as elements may nest by default. */
const DEEPEST = 2 ** 17;

const TAB = 0x09;
const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const DELETE = 0x7f;

class JsonParser {
  #offset: number;

  constructor(readonly text: string, readonly decode: (content: string) => string, readonly handler: JsonHandler) {
    this.#offset = text.startsWith("\ufeff") ? 1 : 0;
  }

  parse(): void {
    const open: JsonContainer[] = [];
    do {
      spend(1);
      const key = open.at(-1) === "map" ? this.#key() : undefined;
      const next = this.#peek();
      if (next === "{" || next === "[") {
        const container = next === "{" ? "map" : "array";
        this.#offset++;
        spend(3);
        if (open.push(container) > DEEPEST) throw new LimitError("JSON is nested too deeply", "depth", DEEPEST);
        this.handler.start(container, key);
        if (this.#peek() !== CLOSERS[container]) continue;
      } else this.#scalar(next, key);
      while (open.length > 0 && !this.#accept(",")) {
        const closer = CLOSERS[open.pop()!];
        if (!this.#accept(closer)) this.#expected(`"," or "${closer}"`);
        this.handler.end();
      }
    } while (open.length > 0);
    if (this.#peek() !== undefined) this.#expected("the end of the text");
  }

  #key(): string {
    if (this.#peek() !== '"') this.#expected("a key in double quotes");
    const key = this.#string();
    if (!this.#accept(":")) this.#expected('":"');
    return key;
  }

  #scalar(first: string | undefined, key: string | undefined): void {
    if (first === '"') return this.handler.scalar("string", this.#string(), key);
    const start = this.#offset;
    const word = first === "t" ? "true" : first === "f" ? "false" : "null";
    if (this.text.startsWith(word, start)) {
      this.#offset += word.length;
      return this.handler.scalar(word === "null" ? "null" : "boolean", word, key);
    }
    this.#skip(NUMBER, "a value");
    this.handler.scalar("number", this.text.slice(start, this.#offset), key);
  }

  #string(): string {
    const { text } = this;
    const start = ++this.#offset;
    let plain = true;
    for (let code; (code = text.charCodeAt(this.#offset)) !== QUOTE;) {
      // Past the end of the text the code is NaN, which fails this test too.
      if (!(code >= SPACE)) this.#expected("a closing quote, or an escape for a control character");
      if (code === BACKSLASH) this.#skip(ESCAPE, "a valid escape");
      else this.#offset++;
      if (code === BACKSLASH || code >= DELETE) plain = false;
    }
    const content = text.slice(start, this.#offset++);
    return plain ? content : this.decode(content);
  }

  /** The next character that is not white space. */
  #peek(): string | undefined {
    let code = this.text.charCodeAt(this.#offset);
    while (code === SPACE || code === LINE_FEED || code === CARRIAGE_RETURN || code === TAB) {
      code = this.text.charCodeAt(++this.#offset);
    }
    return this.text[this.#offset];
  }

  #accept(character: string): boolean {
    if (this.#peek() !== character) return false;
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
