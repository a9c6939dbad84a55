/**
 * The tokenizer for DTDs.
 * @module
 */
import { isNCName, NAME_CHARACTER, splitQName } from "../../base/names.ts";
import { isSpace } from "../../base/whitespace.ts";
import { describeCharacter, malformed, shorten } from "../malformed.ts";
import type { Entities, Entity } from "./entities.ts";

/** A text being read: the document type declaration, the external subset or a parameter entity. */
interface Frame {
  readonly text: string;
  position: number;
  readonly baseUri: string | undefined;
  /** It is an external entity or is read from within one, so references may occur inside its declarations. */
  readonly isExternal: boolean;
}

const ASCII_NAME = /[\w.:-]+/y;
const NAME_END = new RegExp(`[^:${NAME_CHARACTER}]|$`, "gu");

/** The tokens of a DTD, with parameter entities expanded between them. No token spans two entities. */
export class Scanner {
  /** The document's own text comes first. */
  readonly frames: Frame[];
  frame: Frame;
  /** How many frames the declaration being read may not leave. */
  floor = 1;

  constructor(text: string, readonly entities: Entities) {
    this.frame = { text, position: 0, baseUri: entities.options.baseUri, isExternal: false };
    this.frames = [this.frame];
  }

  get isAtEnd(): boolean {
    return this.frame.position === this.frame.text.length;
  }

  enter(entity: Entity): void {
    const { baseUri, isExternal } = this.frame;
    const text = this.entities.enter(entity);
    this.frame = {
      text,
      position: 0,
      baseUri: entity.uri ?? baseUri,
      isExternal: isExternal || entity.uri !== undefined,
    };
    this.frames.push(this.frame);
  }

  leave(): void {
    this.entities.open.pop();
    this.frames.pop();
    this.frame = this.frames.at(-1)!;
  }

  sees(token: string): boolean {
    return this.frame.text.startsWith(token, this.frame.position);
  }

  seesQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  take(token: string): boolean {
    if (!this.sees(token)) return false;
    this.frame.position += token.length;
    return true;
  }

  expect(token: string): void {
    if (!this.take(token)) this.expected(`"${token}"`);
  }

  expected(what: string): never {
    const { text, position } = this.frame;
    return malformed(`Expected ${what} in the DTD but found ${describeCharacter(text.slice(position, position + 2))}`);
  }

  /** The name characters that come next, if any. */
  #takeName(): string {
    const { text, position } = this.frame;
    ASCII_NAME.lastIndex = position;
    let end = ASCII_NAME.test(text) ? ASCII_NAME.lastIndex : position;
    if (text.charCodeAt(end) >= 0x80) {
      NAME_END.lastIndex = end;
      end = NAME_END.exec(text)!.index;
    }
    return text.slice(position, this.frame.position = end);
  }

  /** Returns whether there was any white space. */
  #takeSpace(): boolean {
    const { frame } = this;
    const { text, position } = frame;
    while (frame.position < text.length && isSpace(text.charCodeAt(frame.position))) frame.position++;
    return frame.position > position;
  }

  /** The text up to a delimiter, which is passed too. */
  takeThrough(delimiter: string, what: string): string {
    const { text, position } = this.frame;
    const end = text.indexOf(delimiter, position);
    if (end < 0) malformed(`The ${what} has no closing ${delimiter}`);
    this.frame.position = end + delimiter.length;
    return text.slice(position, end);
  }

  /** Skips white space and the ends of entities, and returns whether there was any. */
  skipPlainSpace(): boolean {
    let skipped = this.#takeSpace();
    while (this.isAtEnd && this.frames.length > this.floor) {
      this.leave();
      this.#takeSpace();
      skipped = true;
    }
    return skipped;
  }

  /** The same inside a declaration, where a parameter entity's text comes with a space on each side (section 4.4.8). */
  skipSpace(): boolean {
    let skipped = this.skipPlainSpace();
    while (this.sees("%") && /[^ \t\n\r%]/.test(this.frame.text.charAt(this.frame.position + 1))) {
      this.checkReferenceInDeclaration();
      const entity = this.parameterEntity();
      if (entity !== undefined) this.enter(entity);
      this.skipPlainSpace();
      skipped = true;
    }
    return skipped;
  }

  space(): void {
    if (!this.skipSpace()) this.expected("white space");
  }

  checkReferenceInDeclaration(): void {
    if (!this.frame.isExternal) malformed("In the internal subset, a parameter entity cannot be inside a declaration");
  }

  /** Reads `%name;`. */
  parameterEntity(): Entity | undefined {
    this.expect("%");
    const name = this.ncName();
    this.expect(";");
    this.entities.hasOutsideParts = true;
    return this.entities.find(`%${name};`);
  }

  nameToken(): string {
    return this.#takeName() || this.expected("a name");
  }

  ncName(): string {
    return this.#name(isNCName, "a name without a colon");
  }

  qName(): string {
    return this.#name((name) => splitQName(name) !== undefined, "a qualified name");
  }

  keyword(...keywords: string[]): string {
    return this.#name((name) => keywords.includes(name), keywords.join(" or "));
  }

  #name(isAllowed: (name: string) => boolean, what: string): string {
    const name = this.#takeName() || this.expected(what);
    if (isAllowed(name)) return name;
    this.frame.position -= name.length;
    return malformed(`Expected ${what} in the DTD but found ${shorten(name)}`);
  }

  literal(): string {
    if (!this.seesQuote()) this.expected("a quoted literal");
    return this.takeThrough(this.frame.text[this.frame.position++], "literal");
  }
}
