/**
 * Sequence types, kind tests and the targets of casts.
 * @module
 */
import { LEFT_PARENTHESIS } from "../base/characters.ts";
import type { Expr } from "../expr/expr.ts";
import { schemaTypeNamed } from "../values/types/annotations.ts";
import { AtomicType, atomicTypeNamed, LIST_TYPES, type SchemaType, xs } from "../values/types/atomic_types.ts";
import { quote } from "../base/error.ts";
import { isNCName } from "../base/names.ts";
import { NS, type QName } from "../base/qname.ts";
import {
  ANY_ARRAY,
  ANY_FUNCTION,
  ANY_ITEM,
  ANY_MAP,
  ANY_NODE,
  EMPTY_SEQUENCE,
  type ItemType,
  type NodeTest,
  ONE,
  ONE_OR_MORE,
  OPTIONAL,
  type SequenceType,
  ZERO_OR_MORE,
} from "../values/types/sequence_type.ts";
import type { Span } from "../base/source.ts";
import { collapseWhitespace } from "../base/whitespace.ts";
import { parseAnnotations } from "./functions.ts";
import { NESTED, type Parser } from "./parser.ts";

/** For each kind test, what reads the part between its parentheses. */
const KIND_TESTS: ReadonlyMap<string, (parser: Parser) => NodeTest> = new Map<string, (parser: Parser) => NodeTest>([
  ["node", () => ANY_NODE],
  ["text", () => ({ kind: "node", nodeKind: "text" })],
  ["comment", () => ({ kind: "node", nodeKind: "comment" })],
  ["namespace-node", () => ({ kind: "node", nodeKind: "namespace" })],
  ["processing-instruction", parseTargetTest],
  ["document-node", parseDocumentTest],
  ["element", (parser) => parseNamedTest(parser, "element")],
  ["attribute", (parser) => parseNamedTest(parser, "attribute")],
  ["schema-element", (parser) => parseSchemaTest(parser, "element")],
  ["schema-attribute", (parser) => parseSchemaTest(parser, "attribute")],
]);

export function isKindTestName(word: string): boolean {
  return KIND_TESTS.has(word);
}

/** `as SequenceType`, if it is there. */
export function parseTypeDeclaration(parser: Parser): SequenceType | undefined {
  return parser.acceptWord("as") ? parseType(parser) : undefined;
}

export function parseType(parser: Parser): SequenceType {
  if (parser.isWord("empty-sequence") && parser.peek() === LEFT_PARENTHESIS) {
    parser.advance();
    parser.close(")", parser.open("("));
    return EMPTY_SEQUENCE;
  }
  const item = parseItemType(parser);
  // The occurrence-indicators constraint: these symbols bind to the type even where an operator would make sense.
  if (parser.accept("?")) return { item, occurs: OPTIONAL };
  if (parser.accept("*")) return { item, occurs: ZERO_OR_MORE };
  return { item, occurs: parser.accept("+") ? ONE_OR_MORE : ONE };
}

export function parseItemType(parser: Parser): ItemType {
  if (parser.is("name") && parser.peek() !== LEFT_PARENTHESIS) return parseAtomicType(parser);
  if (isKindTestName(parser.word)) return parseKindTest(parser);
  const { depth } = parser;
  const outer = parser.enter(NESTED);
  const type = parseCompoundType(parser);
  parser.leave(depth, outer);
  return type;
}

function parseCompoundType(parser: Parser): ItemType {
  if (parser.isWord("function") || (parser.xquery && parser.is("%"))) return parseFunctionTest(parser);
  const { word } = parser;
  if (word === "item" || word === "map" || word === "array") parser.advance();
  else if (!parser.is("(")) parser.expected("a type");
  const opening = parser.open("(");
  let type = ANY_ITEM;
  if (word === "") type = parseItemType(parser);
  else if (word === "array") type = parser.accept("*") ? ANY_ARRAY : { kind: "array", member: parseType(parser) };
  else if (word === "map") type = parser.accept("*") ? ANY_MAP : parseEntryTypes(parser);
  parser.close(")", opening);
  return type;
}

function parseEntryTypes(parser: Parser): ItemType {
  const key = parseAtomicType(parser);
  parser.expect(",");
  return { kind: "map", key, value: parseType(parser) };
}

function parseFunctionTest(parser: Parser): ItemType {
  parseAnnotations(parser);
  parser.expectWord("function");
  const opening = parser.open("(");
  if (parser.accept("*")) {
    parser.close(")", opening);
    return ANY_FUNCTION;
  }
  const parameters: SequenceType[] = [];
  if (!parser.is(")")) {
    do parameters.push(parseType(parser)); while (parser.accept(","));
  }
  parser.close(")", opening);
  parser.expectWord("as");
  return { kind: "function", signature: { parameters, result: parseType(parser) } };
}

function parseAtomicType(parser: Parser): AtomicType {
  const at = parser.span();
  return atomicType(parser, parser.name(parser.elementNamespace), "XPST0051", at);
}

function atomicType(parser: Parser, name: QName, code: string, at: Span): AtomicType {
  const named = typeNamed(parser, name);
  if (named instanceof AtomicType) return named;
  const type = atomicTypeNamed(name.local);
  const isTest = isKindTestName(name.local) || name.local === "item";
  const hint = type !== undefined ? `Did you mean ${type}?` : isTest ? `Did you mean ${name.local}()?` : undefined;
  parser.object(code, `${name.display} is not an atomic type`, at, hint);
  return xs.error;
}

function typeNamed({ context }: Parser, name: QName): SchemaType | undefined {
  return name.uri === NS.xs ? schemaTypeNamed(name.local) : context.schemas?.type(name);
}

/** What follows `cast as` or `castable as`. */
export function parseCast(parser: Parser, operand: Expr, castable: boolean, at: Span): Expr {
  const { context } = parser;
  const place = parser.span();
  const name = parser.name(parser.elementNamespace);
  const optional = parser.accept("?");
  const cast = { kind: "cast", at, operand, target: xs.error, list: false, optional, castable, context } as const;
  if (name.uri === NS.xs) {
    const item = LIST_TYPES.get(name.local);
    if (item !== undefined) return { ...cast, target: item, list: true };
    if (name.local === "NOTATION" || name.local === "anyAtomicType" || name.local === "anySimpleType") {
      parser.object("XPST0080", `Nothing can be cast to the abstract type xs:${name.local}`, place);
    }
  }
  return context.schemas?.castTo(name, cast) ?? { ...cast, target: atomicType(parser, name, "XQST0052", place) };
}

export function parseKindTest(parser: Parser): NodeTest {
  const parseContent = KIND_TESTS.get(parser.word)!;
  parser.advance();
  const opening = parser.open("(");
  const test = parseContent(parser);
  parser.close(")", opening);
  return test;
}

function parseTargetTest(parser: Parser): NodeTest {
  const nodeKind = "processing-instruction";
  if (parser.is(")")) return { kind: "node", nodeKind };
  const at = parser.span();
  const local = parser.is("string") ? collapseWhitespace(parser.string()) : parser.ncName();
  if (!isNCName(local)) parser.object("XPTY0004", `${quote(local)} cannot be a processing instruction's target`, at);
  return { kind: "node", nodeKind, uri: "", local };
}

function parseDocumentTest(parser: Parser): NodeTest {
  if (!parser.isWord("element") && !parser.isWord("schema-element")) return { kind: "node", nodeKind: "document" };
  return { kind: "node", nodeKind: "document", element: parseKindTest(parser) };
}

function parseNamedTest(parser: Parser, nodeKind: "element" | "attribute"): NodeTest {
  if (parser.is(")")) return { kind: "node", nodeKind };
  const name = parser.accept("*") ? undefined : parser.name(nodeKind === "element" ? parser.elementNamespace : "");
  const test: NodeTest = { kind: "node", nodeKind, uri: name?.uri, local: name?.local };
  if (!parser.accept(",")) return test;
  const at = parser.span();
  const typeName = parser.name(parser.elementNamespace);
  const annotation = typeNamed(parser, typeName);
  if (annotation === undefined) parser.object("XPST0008", `Unknown schema type ${typeName.display}`, at);
  return { ...test, annotation, refusesNil: nodeKind === "element" && !parser.accept("?") };
}

function parseSchemaTest(parser: Parser, nodeKind: "element" | "attribute"): NodeTest {
  const at = parser.span();
  const name = parser.name(nodeKind === "element" ? parser.elementNamespace : "");
  const test = parser.context.schemas?.declarationTest(nodeKind, name);
  if (test === undefined) parser.object("XPST0008", `No schema declares ${name.display}`, at);
  return test ?? ANY_NODE;
}
