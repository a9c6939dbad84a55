/**
 * The document type declaration and its subsets (sections 2.8 and 3.4).
 * @module
 */
import type { Source } from "../../base/source.ts";
import { Malformed, malformed } from "../malformed.ts";
import { parser, symbolFor } from "../reader_kernel.ts";
import {
  type AttributeListEntry,
  readAttributeList,
  readElement,
  readEntity,
  readExternalId,
  readNotation,
} from "./declarations.ts";
import type { Entities, Entity } from "./entities.ts";
import { Scanner } from "./scanner.ts";

type Attributes = Map<string, AttributeListEntry>;

/** What brackets and `>` mean nothing in, by how it opens and closes. */
const OPAQUE = [['"', '"'], ["'", "'"], ["<!--", "-->"], ["<?", "?>"]];

/** The end of the declaration that begins at `start`, if it is before `end`. */
export function findDoctypeEnd(bytes: Uint8Array, start: number, end: number): number | undefined {
  let at = start;
  const take = (token: string): boolean => {
    for (let i = 0; i < token.length; i++) if (bytes[at + i] !== token.charCodeAt(i)) return false;
    at += token.length;
    return true;
  };
  let isInSubset = false;
  while (at < end) {
    const opaque = OPAQUE.find(([opener]) => take(opener));
    if (opaque !== undefined) {
      while (at < end && !take(opaque[1])) at++;
    } else if (take("[")) isInSubset = true;
    else if (take("]")) isInSubset = false;
    else if (!isInSubset && take(">")) return at;
    else at++;
  }
}

/** Reads a whole declaration. Its entities go to `entities`, and its attribute lists to the reader at work. */
export function readDoctype(source: Source, entities: Entities): void {
  const scanner = new Scanner(source.text, entities);
  const attributes: Attributes = new Map();
  try {
    readDeclaration(scanner, attributes);
  } catch (error) {
    if (error instanceof Malformed) {
      const { frames, frame } = scanner;
      error.description += entities.context(entities.open.length < frames.length ? frame.position : undefined);
      error.at = { source, start: frames[0].position, end: frames[0].position };
      entities.open.length = 0;
    }
    throw error;
  }
  for (const { element, name, type, value } of [...attributes.values()].reverse()) {
    if (type === 0 && value === undefined) continue;
    parser.declareAttribute(symbolFor(element), symbolFor(name), type, value === undefined ? 0 : symbolFor(value));
  }
}

/** Production 28. The internal subset is read first, so that its declarations win. */
function readDeclaration(scanner: Scanner, attributes: Attributes): void {
  const { entities } = scanner;
  scanner.expect("<!DOCTYPE");
  scanner.space();
  scanner.qName();
  let subset: Entity | undefined;
  if (scanner.skipSpace() && !scanner.sees("[") && !scanner.sees(">")) {
    subset = { label: "the external subset", ...readExternalId(scanner, entities.options.baseUri) };
    entities.hasOutsideParts = true;
    scanner.skipSpace();
  }
  if (scanner.take("[")) {
    readSubset(scanner, attributes);
    scanner.expect("]");
    scanner.skipSpace();
  }
  if (!scanner.sees(">")) scanner.expected('">"');
  if (subset !== undefined) include(scanner, subset, attributes);
}

/** Reads an entity that holds whole declarations, or notes that it could not be read. */
function include(scanner: Scanner, entity: Entity, attributes: Attributes): void {
  const { entities, floor } = scanner;
  if (!entities.load(entity)) {
    entities.unread ??= entity;
    return;
  }
  scanner.enter(entity);
  scanner.floor = scanner.frames.length;
  readSubset(scanner, attributes);
  if (!scanner.isAtEnd) scanner.expected("a declaration");
  scanner.leave();
  scanner.floor = floor;
}

function readSubset(scanner: Scanner, attributes: Attributes): void {
  let openSections = 0;
  while (true) {
    scanner.skipPlainSpace();
    if (scanner.sees("%")) {
      const entity = scanner.parameterEntity();
      if (entity !== undefined) include(scanner, entity, attributes);
    } else if (scanner.take("<!--")) {
      scanner.takeThrough("--", "comment");
      if (!scanner.take(">")) malformed('A comment cannot hold "--"');
    } else if (scanner.take("<?")) readInstruction(scanner);
    else if (scanner.take("<![")) openSections += readSectionStart(scanner) ? 1 : 0;
    else if (scanner.take("<!")) readMarkupDeclaration(scanner, attributes);
    else if (openSections > 0) {
      scanner.expect("]]>");
      openSections--;
    } else return;
  }
}

function readMarkupDeclaration(scanner: Scanner, attributes: Attributes): void {
  const keyword = scanner.keyword("ELEMENT", "ATTLIST", "ENTITY", "NOTATION");
  scanner.space();
  if (keyword === "ELEMENT") readElement(scanner);
  else if (keyword === "ATTLIST") readAttributeList(scanner, attributes);
  else if (keyword === "ENTITY") readEntity(scanner);
  else readNotation(scanner);
  scanner.skipSpace();
  scanner.expect(">");
}

/** The data model has no place for a processing instruction in the DTD. */
function readInstruction(scanner: Scanner): void {
  if (/^xml$/i.test(scanner.ncName())) malformed("An XML declaration is allowed only at the very start");
  if (!/^(?:[ \t\n\r]|$)/.test(scanner.takeThrough("?>", "processing instruction"))) {
    malformed("The target of a processing instruction must be followed by white space");
  }
}

/** Returns whether the conditional section is included. An ignored one is skipped to its end. */
function readSectionStart(scanner: Scanner): boolean {
  if (scanner.floor === 1) malformed("The internal subset cannot hold a conditional section or a CDATA section");
  scanner.skipSpace();
  const keyword = scanner.keyword("INCLUDE", "IGNORE");
  scanner.skipSpace();
  scanner.expect("[");
  if (keyword === "INCLUDE") return true;
  for (let depth = 1; depth > 0;) {
    if (scanner.take("<![")) depth++;
    else if (scanner.take("]]>")) depth--;
    else if (!scanner.isAtEnd) scanner.frame.position++;
    else if (!scanner.skipPlainSpace()) scanner.expected('"]]>"');
  }
  return false;
}
