/**
 * The entities of one document: their declarations, their text, and the rules on referring to them (section 4).
 * @module
 */
import { LimitError, spend } from "../../base/budget.ts";
import { NOT_XML_CHARACTER } from "../../base/characters.ts";
import { quote } from "../../base/error.ts";
import { isNCName, isXmlCharacter } from "../../base/names.ts";
import { placeOf } from "../../base/source.ts";
import { ChunkDecoder, detectEncoding, ENCODING_HINT, type InputEncoding, type XmlInput } from "../encoding.ts";
import { describeForbidden, malformed, RECOVER_HINT, shorten } from "../malformed.ts";
import { AMPERSAND_HINT } from "../parse_errors.ts";
import type { ReaderOptions } from "../parse_options.ts";
import { parser } from "../reader_kernel.ts";
import { checkDeclaredEncoding, LINE_ENDS_1_1, parseXmlDeclaration } from "../xml_declaration.ts";
import { htmlCharacter } from "./html_entities.ts";

export interface Entity {
  /** `&name;` or `%name;`, or the words for the external subset. */
  readonly label: string;
  /** The replacement text. An external entity has none until it is read. */
  text?: string;
  /** The system identifier of an external entity, resolved if there is a base, or where it was found instead. */
  uri?: string;
  readonly publicId?: string;
  /** Only an unparsed entity has one. */
  readonly notation?: string;
  /** It is declared in the external subset or in a parameter entity. */
  readonly isDeclaredOutside?: boolean;
  /** How many lines its text declaration took from the start of `text`. */
  skippedLines?: number;
  /** The replacement text in the kernel, once content has needed it. */
  symbol?: number;
}

export interface EntityListener {
  /** An external entity of this length is read. */
  countInput(length: number): void;
  /** The caller's code has run, and may have put another reader to work. */
  resume(): void;
  /** The reference that is being read is wrong, and the reader goes on. */
  warn(description: string): void;
}

/** Entities are expanded by recursion, so their nesting has a fixed bound. */
const DEEPEST_NESTING = 100;
const PREDEFINED = new Map([["&lt;", "<"], ["&gt;", ">"], ["&amp;", "&"], ["&apos;", "'"], ["&quot;", '"']]);
const RESOLVE_HINT = 'External entities and DTDs are read only through the option "resolve".';

/** The public or system identifier of a DTD that declares HTML's entities. */
const HTML_DTD = /^-\/\/.*\b(?:X?HTML|RSS 0\.91)|^https?:\/\/www\.w3\.org\/.*html/;

export class Entities {
  /** By label, which keeps general and parameter entities apart. */
  readonly declared: Map<string, Entity> = new Map();
  /** Those being expanded, outermost first. A fault leaves them here, for its message. */
  readonly open: Entity[] = [];
  /** The names of the elements that are declared to hold only elements. */
  readonly withElementContent: Set<string> = new Set();
  /** The DTD has an external subset or refers to a parameter entity. */
  hasOutsideParts = false;
  /** The first such part that could not be read. */
  unread: Entity | undefined;
  readonly #listener: EntityListener;
  readonly #version: string | undefined;

  constructor(
    listener: EntityListener,
    readonly options: ReaderOptions,
    version: string | undefined,
    readonly isStandalone: boolean,
  ) {
    this.#listener = listener;
    this.#version = version;
  }

  /** What could not be read may have declared the same names first, so later declarations are ignored (section 5.1). */
  get takesDeclarations(): boolean {
    return this.unread === undefined || this.isStandalone;
  }

  declare(entity: Entity): void {
    if (this.takesDeclarations && !this.declared.has(entity.label)) this.declared.set(entity.label, entity);
  }

  /** The parsed entity of a reference, or `undefined` where its absence makes the document no worse than invalid. */
  find(label: string): Entity | undefined {
    const entity = this.declared.get(label);
    const mustBeInside = this.isStandalone && (this.open.length === 0 || this.open[0].label[0] === "&");
    if (entity?.notation !== undefined) {
      malformed(`The entity ${shorten(label)} is unparsed, and cannot be referred to`);
    }
    if (entity?.isDeclaredOutside && mustBeInside) {
      malformed(`A standalone document must declare the entity ${shorten(label)} in its internal subset`);
    }
    if (entity !== undefined) return entity;
    const character = htmlCharacter(label);
    const { publicId = "", uri = "" } = this.unread ?? {};
    if (character !== undefined && !mustBeInside && (HTML_DTD.test(publicId) || HTML_DTD.test(uri))) {
      return this.declared.set(label, { label, text: character }).get(label);
    }
    if (this.options.recover && label[0] === "&") {
      this.#listener.warn(
        `The entity ${shorten(label)} is not declared, and is read as ${character ? "in HTML" : "text"}`,
      );
      return { label, text: character ?? `&#38;${label.slice(1)}` };
    }
    if (mustBeInside || !this.hasOutsideParts) {
      const hint = 'XML predefines only &lt; &gt; &amp; &apos; and &quot;. Write others by number, as in "&#160;".' +
        (character === undefined ? "" : `\n${RECOVER_HINT}`);
      malformed(`The entity ${shorten(label)} is not declared`, hint);
    }
    if (this.unread !== undefined && label[0] === "&") {
      const place = JSON.stringify(uri);
      malformed(`The entity ${shorten(label)} may be declared in ${place}, which could not be read`, RESOLVE_HINT);
    }
  }

  /** Checks what should be a reference, and returns its character if it is a character reference. */
  characterOf(reference: string): string | undefined {
    const number = /^&#(\d+|x[\da-fA-F]+);$/.exec(reference)?.[1];
    if (number !== undefined) {
      const code = Number(`0${number}`);
      const isAllowed = isXmlCharacter(code) || (this.#version === "1.1" && code > 0 && code < 0x20);
      if (!isAllowed) malformed(`The reference ${shorten(reference)} is not to a character that XML allows`);
      return String.fromCodePoint(code);
    }
    if (reference.endsWith(";") && isNCName(reference.slice(1, -1))) return undefined;
    return malformed(`${quote(reference)} is not a reference`, reference[0] === "&" ? AMPERSAND_HINT : undefined);
  }

  /** Begins to expand an entity and returns its text. The caller takes it off {@link open} when it is done. */
  enter(entity: Entity): string {
    const { label } = entity;
    if (this.open.includes(entity)) malformed(`The entity ${shorten(label)} refers to itself`);
    if (this.open.length === DEEPEST_NESTING) {
      throw new LimitError("Entities are nested too deeply", "entity nesting", DEEPEST_NESTING);
    }
    if (!this.load(entity)) {
      malformed(`The entity ${shorten(label)} could not be read from ${JSON.stringify(entity.uri)}`, RESOLVE_HINT);
    }
    const text = entity.text!;
    spend(1 + (text.length >> 4));
    parser.chargeExpansion(text.length);
    this.open.push(entity);
    return text;
  }

  /** Reads an external entity unless that is done, and returns whether its text is there. */
  load(entity: Entity): boolean {
    if (entity.text !== undefined) return true;
    const input = this.options.resolveEntity?.(entity.uri!, entity.publicId);
    this.#listener.resume();
    if (input === undefined) return false;
    if (typeof input === "object" && "baseUri" in input) entity.uri = input.baseUri ?? entity.uri;
    this.open.push(entity);
    this.#decode(entity, input);
    this.open.pop();
    return true;
  }

  #decode(entity: Entity, input: XmlInput): void {
    let text: string;
    let encoding: InputEncoding | undefined;
    let fault: string | undefined;
    if (typeof input === "string") {
      this.#listener.countInput(input.length);
      text = input.replace(/^\ufeff/, "");
    } else {
      const { bytes, encoding: stated } = ArrayBuffer.isView(input) ? { bytes: input, encoding: undefined } : input;
      this.#listener.countInput(bytes.length);
      encoding = detectEncoding(bytes, stated);
      const decoder = new ChunkDecoder(encoding.name);
      text = decoder.decode(bytes.subarray(encoding.skip), true);
      fault = decoder.fault;
    }
    text = text.replace(this.#version === "1.1" ? LINE_ENDS_1_1 : /\r\n?/g, "\n");
    const bad = text.search(NOT_XML_CHARACTER);
    if (bad >= 0) malformed(`${describeForbidden(text[bad])}, on line ${lineAt(text, bad)}`);
    if (fault !== undefined) malformed(`${fault}, on line ${lineAt(text, text.length)}`, ENCODING_HINT);

    const start = this.options.strict ? 0 : text.search(/[^ \t\n]|$/);
    const end = /^<\?xml[ \t\n?]/.test(text.slice(start, start + 6)) ? text.indexOf("?>") + 2 : 0;
    if (end > 0) {
      const declaration = parseXmlDeclaration(text.slice(start, end > 1 ? end : undefined), true);
      if (this.options.strict) checkDeclaredEncoding(declaration, encoding);
      if (declaration.version === "1.1" && this.#version !== "1.1") malformed("An XML 1.0 document cannot use XML 1.1");
    }
    entity.skippedLines = lineAt(text, end) - 1;
    entity.text = text.slice(end);
  }

  /** Expands the references in an attribute value, and normalizes it as section 3.3.3 says for CDATA. */
  attributeValue(text: string): string {
    return text.replace(/[\t\n\r<]|&[^\s&;]*;?/g, (match) => {
      if (match === "<") malformed('An attribute value cannot hold a "<"');
      if (match[0] !== "&") return " ";
      return PREDEFINED.get(match) ?? this.characterOf(match) ?? this.inAttribute(this.find(match));
    });
  }

  /** What a reference to an entity stands for in an attribute value. */
  inAttribute(entity: Entity | undefined): string {
    if (entity === undefined) return "";
    if (entity.uri !== undefined) {
      malformed(`An attribute value cannot refer to the external entity ${shorten(entity.label)}`);
    }
    const value = this.attributeValue(this.enter(entity));
    this.open.pop();
    return value;
  }

  /** The end of a message, which names the innermost open entity, and in an external one the line of `offset`. */
  context(offset: number | undefined): string {
    const entity = this.open.at(-1);
    if (entity === undefined) return "";
    const { label, uri, text, skippedLines = 0 } = entity;
    const line = text === undefined || offset === undefined ? "" : `:${lineAt(text, offset) + skippedLines}`;
    return ` (in ${shorten(label)}${uri === undefined ? "" : ` at ${uri}${line}`})`;
  }
}

function lineAt(text: string, offset: number): number {
  return placeOf({ source: { text }, start: offset, end: offset }).line;
}
