/**
 * The four markup declarations. Each function begins after its keyword and the space, and stops before the `>`.
 * @module
 */
import { IS_ID, IS_IDREFS } from "../../../wasm/layout.ts";
import { IS_TOKENIZED } from "../../../wasm/parse_status.ts";
import { resolveIfPossible } from "../../base/uri.ts";
import { describeCharacter, malformed } from "../malformed.ts";
import type { Scanner } from "./scanner.ts";

export interface AttributeListEntry {
  readonly element: string;
  readonly name: string;
  /** `IS_TOKENIZED`, `IS_ID` and `IS_IDREFS`. */
  readonly type: number;
  readonly value: string | undefined;
}

const ATTRIBUTE_TYPES = ["CDATA", "ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS", "NOTATION"];

/** Production 45. A parser that does not validate needs to know only whether the element may hold text. */
export function readElement(scanner: Scanner): void {
  const name = scanner.qName();
  scanner.space();
  if (!scanner.take("(")) return void scanner.keyword("EMPTY", "ANY");
  scanner.skipSpace();
  if (!scanner.take("#PCDATA")) {
    scanner.entities.withElementContent.add(name);
    return readChildren(scanner);
  }
  const hasElements = readAlternatives(scanner, () => scanner.qName());
  if (!scanner.take("*") && hasElements) scanner.expected('"*"');
}

/** The rest of `(a | b | c)` after its first member. Returns whether there are others. */
function readAlternatives(scanner: Scanner, readMember: () => void): boolean {
  for (let hasOthers = false;; hasOthers = true) {
    scanner.skipSpace();
    if (scanner.take(")")) return hasOthers;
    if (!scanner.take("|")) scanner.expected('"|" or ")"');
    scanner.skipSpace();
    readMember();
  }
}

/** Production 47 after its first parenthesis. */
function readChildren(scanner: Scanner): void {
  /** For each open group, the separators that it may still use. */
  const groups = ["|,"];
  while (true) {
    for (scanner.skipSpace(); scanner.take("("); scanner.skipSpace()) groups.push("|,");
    scanner.qName();
    while (true) {
      if (!scanner.take("?") && !scanner.take("*")) scanner.take("+");
      if (groups.length === 0) return;
      scanner.skipSpace();
      if (!scanner.take(")")) break;
      groups.pop();
    }
    const allowed = [...groups.pop()!];
    groups.push(allowed.find((separator) => scanner.take(separator)) ?? scanner.expected(`"${allowed[0]}" or ")"`));
  }
}

/** Production 52. The first declaration of an attribute is the one that counts. */
export function readAttributeList(scanner: Scanner, declarations: Map<string, AttributeListEntry>): void {
  const element = scanner.qName();
  while (scanner.skipSpace() && !scanner.sees(">")) {
    const name = scanner.qName();
    scanner.space();
    const type = readAttributeType(scanner);
    scanner.space();
    const value = readDefault(scanner);
    const key = `${element} ${name}`;
    if (scanner.entities.takesDeclarations && !declarations.has(key)) {
      declarations.set(key, { element, name, type, value });
    }
  }
}

function readAttributeType(scanner: Scanner): number {
  if (scanner.sees("(")) return readEnumeration(scanner, () => scanner.nameToken());
  const type = scanner.keyword(...ATTRIBUTE_TYPES);
  if (type === "CDATA") return 0;
  if (type !== "NOTATION") return IS_TOKENIZED | (type === "ID" ? IS_ID : type.startsWith("IDREF") ? IS_IDREFS : 0);
  scanner.space();
  return readEnumeration(scanner, () => scanner.ncName());
}

function readEnumeration(scanner: Scanner, readMember: () => void): number {
  scanner.expect("(");
  scanner.skipSpace();
  readMember();
  readAlternatives(scanner, readMember);
  return IS_TOKENIZED;
}

function readDefault(scanner: Scanner): string | undefined {
  if (scanner.take("#")) {
    if (scanner.keyword("REQUIRED", "IMPLIED", "FIXED") !== "FIXED") return undefined;
    scanner.space();
  }
  const { entities } = scanner;
  const literal = scanner.literal();
  // An ignored default is still checked, but the entities that it names need not be known.
  return entities.attributeValue(
    entities.takesDeclarations
      ? literal
      : literal.replace(/&[^\s&;]*;/g, (match) => entities.characterOf(match) ? match : ""),
  );
}

/** Production 70. */
export function readEntity(scanner: Scanner): void {
  const { entities, frame: { baseUri }, floor } = scanner;
  const isParameter = scanner.take("%");
  if (isParameter) scanner.space();
  const label = `${isParameter ? "%" : "&"}${scanner.ncName()};`;
  const isDeclaredOutside = floor > 1;
  scanner.space();
  if (scanner.seesQuote()) {
    return entities.declare({ label, isDeclaredOutside, text: replacementText(scanner, scanner.literal()) });
  }
  const identifiers = readExternalId(scanner, baseUri);
  let notation: string | undefined;
  if (scanner.skipSpace() && !isParameter && scanner.take("NDATA")) {
    scanner.space();
    notation = scanner.ncName();
  }
  entities.declare({ label, isDeclaredOutside, notation, ...identifiers });
}

/** Section 4.5: characters and parameter entities are expanded now, and general entities when the text is used. */
function replacementText(scanner: Scanner, literal: string): string {
  const { entities } = scanner;
  return literal.replace(/[&%][^\s&%;]*;?/g, (reference) => {
    const character = entities.characterOf(reference);
    if (reference[0] === "&") return character ?? reference;
    scanner.checkReferenceInDeclaration();
    const entity = entities.find(reference);
    if (entity === undefined) return "";
    const text = replacementText(scanner, entities.enter(entity));
    entities.open.pop();
    return text;
  });
}

/** Production 82. */
export function readNotation(scanner: Scanner): void {
  scanner.ncName();
  scanner.space();
  const isPublic = readPublicId(scanner) !== undefined;
  if (!isPublic || (scanner.skipSpace() && scanner.seesQuote())) scanner.literal();
}

/** Production 75. */
export function readExternalId(scanner: Scanner, baseUri: string | undefined): { uri: string; publicId?: string } {
  const publicId = readPublicId(scanner);
  if (publicId !== undefined) scanner.space();
  const systemId = scanner.literal();
  return { uri: resolveIfPossible(systemId, baseUri), publicId };
}

/** Reads `SYSTEM` and a space, or `PUBLIC` and its identifier. */
function readPublicId(scanner: Scanner): string | undefined {
  const keyword = scanner.keyword("SYSTEM", "PUBLIC");
  scanner.space();
  if (keyword === "SYSTEM") return undefined;
  const id = scanner.literal();
  const bad = /[^ \r\n\w\-'()+,./:=?;!*#@$%]/u.exec(id);
  if (bad !== null) malformed(`A public identifier cannot hold ${describeCharacter(bad[0])}`);
  return id.replace(/\s+/g, " ").trim();
}
