/**
 * XQuery's constructors in XML syntax. They are read by character: `parser.end` is the offset reached, and tokens are
 * scanned only inside braces.
 * @module
 */
import { AMPERSAND, codeAt, LEFT_BRACE, LESS_THAN, RIGHT_BRACE } from "../../base/characters.ts";
import { literal } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { quote } from "../../base/error.ts";
import { type Namespaces, NS, QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { collapseWhitespace, isWhitespace } from "../../base/whitespace.ts";
import { nameEnd, qualifiedNameEnd, spaceEnd } from "../characters.ts";
import { leaf, nameLiteral } from "../constructors.ts";
import { parseUpTo } from "../expressions.ts";
import { NESTED, type Parser } from "../parser.ts";

/** A name as it is written. It cannot be resolved until the whole start tag is read. */
interface Tag {
  readonly written: string;
  readonly at: Span;
}

interface Attribute extends Tag {
  /** Literal text, or enclosed expressions. */
  readonly parts: readonly (string | Expr)[];
}

export function parseDirectConstructor(parser: Parser): Expr {
  parser.end = parser.start;
  const node = readNode(parser, false);
  parser.advance();
  return node;
}

function sees(parser: Parser, characters: string): boolean {
  return parser.text.startsWith(characters, parser.end);
}

function skip(parser: Parser, characters: string): boolean {
  const found = sees(parser, characters);
  if (found) parser.end += characters.length;
  return found;
}

function skipSpace(parser: Parser): boolean {
  const { end } = parser;
  parser.end = spaceEnd(parser.text, end);
  return parser.end > end;
}

function expected(parser: Parser, what: string, hint?: string): never {
  parser.start = parser.end++;
  parser.token = parser.start < parser.text.length ? "invalid" : "end";
  parser.expected(what, hint);
}

function readName(parser: Parser, endOf: typeof nameEnd = qualifiedNameEnd): Tag {
  const start = parser.end;
  parser.end = endOf(parser.text, start);
  if (parser.end === start) expected(parser, "a name");
  return { written: parser.text.slice(start, parser.end), at: parser.span(start) };
}

/** The text up to a delimiter, which closes what began at `at`. */
function readUntil(parser: Parser, delimiter: string, at: Span): string {
  const start = parser.end;
  const end = parser.text.indexOf(delimiter, start);
  if (end < 0) parser.syntaxError(`Expected a closing "${delimiter}", but found the end of the text`, at);
  parser.end = end + delimiter.length;
  return parser.text.slice(start, end);
}

/** The text up to the next brace, `<`, `&` or `delimiter`. */
function readPlainText(parser: Parser, delimiter: number): string {
  const { text, end: start } = parser;
  let end = start;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (code === delimiter || code === LESS_THAN || code === AMPERSAND) break;
    if (code === LEFT_BRACE || code === RIGHT_BRACE) break;
  }
  parser.end = end;
  return text.slice(start, end);
}

/** The character that a reference or a doubled brace stands for, if one comes next. */
function readEscape(parser: Parser): string | undefined {
  if (skip(parser, "{{")) return "{";
  if (skip(parser, "}}")) return "}";
  if (sees(parser, "}")) expected(parser, "text", 'Write "}}" for a brace.');
  if (!sees(parser, "&")) return undefined;
  const character = parser.reference(parser.end);
  parser.end = parser.text.indexOf(";", parser.end) + 1;
  return character;
}

function readEnclosed(parser: Parser): Expr {
  const opening = parser.end;
  parser.scanFrom(opening + 1);
  return parseUpTo(parser, "}", opening);
}

function readNode(parser: Parser, nested: boolean): Expr {
  const start = parser.end;
  if (skip(parser, "<!--")) return readComment(parser, parser.span(start));
  if (skip(parser, "<?")) return readProcessingInstruction(parser);
  parser.end++;
  const { depth, context, constructorNamespaces } = parser;
  const outer = parser.enter(NESTED);
  const element = readElement(parser, nested);
  parser.leave(depth, outer);
  parser.context = context;
  parser.constructorNamespaces = constructorNamespaces;
  return element;
}

function readComment(parser: Parser, at: Span): Expr {
  const content = readUntil(parser, "--", at);
  if (!skip(parser, ">")) expected(parser, '">"', 'A comment cannot contain "--".');
  return leaf(parser, "comment", undefined, literal(content, at), at);
}

function readProcessingInstruction(parser: Parser): Expr {
  const { written, at } = readName(parser, nameEnd);
  if (written.toLowerCase() === "xml") parser.syntaxError(`A processing instruction cannot be named ${written}`, at);
  if (!skipSpace(parser) && !sees(parser, "?>")) expected(parser, 'a space or "?>"');
  return leaf(parser, "processing-instruction", literal(written, at), literal(readUntil(parser, "?>", at), at), at);
}

function readElement(parser: Parser, nested: boolean): Expr {
  const tag = readName(parser);
  const content = attributeNodes(parser, readStartTag(parser));
  const { at } = tag;
  const name = nameLiteral(resolve(parser, tag, parser.elementNamespace), at);
  if (!skip(parser, "/>")) {
    if (!skip(parser, ">")) expected(parser, '">" or "/>"');
    readContent(parser, tag, content);
    const endTag = readName(parser);
    if (endTag.written !== tag.written) {
      parser.object("XQST0118", `Expected </${tag.written}>, but found </${endTag.written}>`, endTag.at);
    }
    skipSpace(parser);
    if (!skip(parser, ">")) expected(parser, '">"');
  }
  const { constructorNamespaces: namespaces, context } = parser;
  return { kind: "element", at, name, namespaces, content, context, nested };
}

function resolve(parser: Parser, { written, at }: Tag, unprefixed: string): QName {
  const colon = written.indexOf(":");
  if (colon < 0) return new QName(unprefixed, written);
  const prefix = written.slice(0, colon);
  return new QName(parser.resolvePrefix(prefix, at.start), written.slice(colon + 1), prefix);
}

/**
 * Reads the attributes, and brings the namespace declarations among them into scope.
 *
 * A declaration also governs expressions in the attributes before it, which must then be read again. Only the
 * outermost start tag does that, for all the tags inside it, so no text is read more than twice.
 */
function readStartTag(parser: Parser): Attribute[] {
  if (!skipSpaceBeforeAttribute(parser)) return [];
  if (parser.lateDeclarations !== undefined) return readAttributes(parser, parser.lateDeclarations);
  const { end, context, constructorNamespaces, objection } = parser;
  const late = parser.lateDeclarations = new Map();
  let attributes = readAttributes(parser, late);
  if (late.size > 0) {
    Object.assign(parser, { end, context, constructorNamespaces, objection });
    attributes = readAttributes(parser, late);
  }
  parser.lateDeclarations = undefined;
  return attributes;
}

function skipSpaceBeforeAttribute(parser: Parser): boolean {
  return skipSpace(parser) && nameEnd(parser.text, parser.end) > parser.end;
}

function readAttributes(parser: Parser, late: Map<number, Namespaces>): Attribute[] {
  const start = parser.end;
  const attributes: Attribute[] = [];
  const declarations = new Map<string, string>();
  /** Whether the scope is set, as it must be before the first enclosed expression. */
  let inScope = false;
  const enterScope = (): void => {
    if (!inScope) declare(parser, late.get(start) ?? declarations);
    inScope = true;
  };
  do {
    const { written, at } = readName(parser);
    const attribute = { written, at, parts: readAttributeValue(parser, enterScope) };
    if (written === "xmlns" || written.startsWith("xmlns:")) {
      addDeclaration(parser, attribute, declarations);
      if (inScope) late.set(start, late.get(start) ?? declarations);
    } else attributes.push(attribute);
  } while (skipSpaceBeforeAttribute(parser));
  enterScope();
  return attributes;
}

function readAttributeValue(parser: Parser, beforeExpression: () => void): (string | Expr)[] {
  skipSpace(parser);
  if (!skip(parser, "=")) expected(parser, '"="');
  skipSpace(parser);
  const delimiter = parser.text[parser.end];
  if (!skip(parser, '"') && !skip(parser, "'")) expected(parser, "a value in quotes");
  const parts: (string | Expr)[] = [];
  let characters = "";
  for (;;) {
    characters += readPlainText(parser, codeAt(delimiter, 0)).replace(/[\t\n]/g, " ");
    const escaped = skip(parser, delimiter + delimiter) ? delimiter : readEscape(parser);
    if (escaped !== undefined) {
      characters += escaped;
      continue;
    }
    if (characters !== "") parts.push(characters);
    characters = "";
    if (skip(parser, delimiter)) return parts;
    if (!sees(parser, "{")) expected(parser, `a closing ${delimiter}`, 'In an attribute, write &lt; for "<".');
    beforeExpression();
    parts.push(readEnclosed(parser));
  }
}

function addDeclaration(parser: Parser, { written, at, parts }: Attribute, declarations: Map<string, string>): void {
  const prefix = written.slice("xmlns:".length);
  const [value = ""] = parts;
  if (typeof value !== "string" || parts.length > 1) {
    return parser.object("XQST0022", `The value of ${written} cannot contain an expression`, at);
  }
  const uri = collapseWhitespace(value);
  if (declarations.has(prefix)) parser.object("XQST0071", `${written} appears twice`, at);
  if (prefix === "xmlns" || uri === NS.xmlns || (prefix === "xml") !== (uri === NS.xml)) {
    parser.object("XQST0070", `${written} cannot be bound to ${quote(uri)}`, at);
  }
  if (prefix !== "" && uri === "") parser.object("XQST0085", `The prefix ${quote(prefix)} cannot be undeclared`, at);
  declarations.set(prefix, uri);
}

function declare(parser: Parser, declarations: Namespaces): void {
  if (declarations.size === 0) return;
  const namespaces = parser.extendNamespaces(parser.context.namespaces, declarations);
  if (namespaces.get("") === "") namespaces.delete("");
  parser.context = { ...parser.context, namespaces };
  parser.constructorNamespaces = parser.extendNamespaces(parser.constructorNamespaces, declarations);
}

function attributeNodes(parser: Parser, attributes: readonly Attribute[]): Expr[] {
  const keys = new Set<string>();
  return attributes.map((attribute) => {
    const { written, at, parts } = attribute;
    const name = resolve(parser, attribute, "");
    if (keys.has(name.key)) parser.object("XQST0040", `The attribute ${written} appears twice`, at);
    keys.add(name.key);
    const value: Expr = parts.every((part) => typeof part === "string")
      ? literal(parts.join(""), at)
      : { kind: "template", at, parts: parts.map((part) => typeof part === "string" ? literal(part, at) : part) };
    return leaf(parser, "attribute", nameLiteral(name, at), value, at);
  });
}

/** Adds to `content` everything up to the `</` of the end tag. */
function readContent(parser: Parser, tag: Tag, content: Expr[]): void {
  for (;;) {
    const start = parser.end;
    const characters = readCharacters(parser);
    if (characters !== "") {
      const at = parser.span(start);
      content.push(leaf(parser, "text", undefined, literal(characters, at), at));
    }
    if (skip(parser, "</")) return;
    if (sees(parser, "<")) content.push(readNode(parser, true));
    else if (sees(parser, "{")) content.push(readEnclosed(parser));
    else parser.syntaxError(`Expected </${tag.written}>, but found the end of the text`, tag.at);
  }
}

/** The text up to the next tag or expression; `""` for boundary white space that is to be stripped. */
function readCharacters(parser: Parser): string {
  let characters = readPlainText(parser, LESS_THAN);
  let significant = parser.preserveBoundarySpace || !isWhitespace(characters);
  for (;;) {
    const start = parser.end;
    const escaped = skip(parser, "<![CDATA[") ? readUntil(parser, "]]>", parser.span(start)) : readEscape(parser);
    if (escaped === undefined) return significant ? characters : "";
    significant = true;
    characters += escaped + readPlainText(parser, LESS_THAN);
  }
}
