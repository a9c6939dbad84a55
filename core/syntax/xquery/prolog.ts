/**
 * XQuery modules, and the second part of their prolog: variables, functions, the context item and options.
 * @module
 */
import type {
  ContextItemDeclaration,
  GlobalVariable,
  Module,
  OutputDeclaration,
  UserFunction,
} from "../../expr/declarations.ts";
import type { Expr } from "../../expr/expr.ts";
import { quote } from "../../base/error.ts";
import { NS, type QName } from "../../base/qname.ts";
import { hasDomain } from "../../serialize/parameters.ts";
import { ANY_ITEM, ANY_SEQUENCE } from "../../values/types/sequence_type.ts";
import type { Span } from "../../base/source.ts";
import { parseFunctionName } from "../calls.ts";
import { parseEnclosedExpr, parseExpr, parseExprSingle } from "../expressions.ts";
import {
  type Annotations,
  parseAnnotations,
  parseParameters,
  parseResultType,
  RESERVED_NAMESPACES,
} from "../functions.ts";
import type { Parser } from "../parser.ts";
import { Setters, startsSetter } from "./setters.ts";
import { parseItemType, parseTypeDeclaration } from "../types.ts";

const VERSIONS: readonly string[] = ["1.0", "3.0", "3.1"];
const DECLARATIONS: readonly string[] = ["variable", "function", "updating", "context", "option"];

/** What a module has declared so far. The maps are by `QName.key`. */
interface Prolog {
  readonly namespace: string | undefined;
  readonly variables: Map<string, GlobalVariable>;
  readonly functions: UserFunction[];
  readonly overloads: Map<string, UserFunction[]>;
  readonly output: Map<string, OutputDeclaration>;
  contextItem?: ContextItemDeclaration;
}

export function parseXQueryModule(parser: Parser): Module {
  if (parser.isWord("xquery") && /^(version|encoding)$/.test(parser.peekWord())) parseVersion(parser);
  const isLibrary = parser.isWord("module") && parser.peekWord() === "namespace";
  const setters = isLibrary || startsSetter(parser) ? new Setters(parser) : undefined;
  let namespace: string | undefined;
  if (isLibrary) {
    parser.advance();
    namespace = setters!.parseModuleDeclaration();
    parser.expect(";");
  }
  setters?.parseAll();
  const prolog: Prolog = { namespace, variables: new Map(), functions: [], overloads: new Map(), output: new Map() };
  while (parser.isWord("declare") && (parser.precedes("%") || DECLARATIONS.includes(parser.peekWord()))) {
    parser.advance();
    parseDeclaration(parser, prolog);
    parser.expect(";");
  }
  if (startsSetter(parser)) {
    parser.syntaxError("Imports, namespace declarations and setters come before variables, functions and options");
  }
  if (isLibrary && !parser.is("end")) parser.expected("a declaration", "A library module has no query body.");
  return {
    namespace,
    context: parser.context,
    imports: [...setters?.imports.values() ?? []],
    variables: [...prolog.variables.values()],
    functions: prolog.functions,
    contextItem: prolog.contextItem,
    output: [...prolog.output.values()],
    body: isLibrary ? undefined : parseExpr(parser),
  };
}

function parseVersion(parser: Parser): void {
  parser.advance();
  if (parser.acceptWord("version")) {
    const at = parser.span();
    const version = parser.string();
    if (!VERSIONS.includes(version)) parser.object("XQST0031", `XQuery ${quote(version)} is not supported`, at);
  }
  if (parser.acceptWord("encoding")) {
    const at = parser.span();
    const encoding = parser.string();
    if (!/^[A-Za-z][\w.-]*$/.test(encoding)) parser.object("XQST0087", `${quote(encoding)} is not an encoding`, at);
  }
  parser.expect(";");
}

function parseDeclaration(parser: Parser, prolog: Prolog): void {
  if (parser.isWord("context")) return parseContextItem(parser, prolog);
  if (parser.acceptWord("option")) return parseOption(parser, prolog);
  const annotations = parseAnnotations(parser, true);
  const isVariable = parser.choose("variable", "function") === "variable";
  if (annotations.visibility.length > 1) {
    parser.object(isVariable ? "XQST0116" : "XQST0106", "Only one %public or %private is allowed");
  }
  if (isVariable) parseVariable(parser, prolog, annotations);
  else parseFunction(parser, prolog, annotations);
}

function checkTargetNamespace(parser: Parser, { namespace }: Prolog, name: QName, at: Span): void {
  if (namespace === undefined || name.uri === namespace) return;
  parser.object("XQST0048", `${name.display} is not in the module's namespace, ${quote(namespace)}`, at);
}

/** `:= E`, `external` or `external := E` */
function parseInitializer(parser: Parser): { external: boolean; value: Expr | undefined } {
  const external = parser.acceptWord("external");
  if (!external && !parser.is(":=")) parser.expected('":=" or "external"');
  return { external, value: parser.accept(":=") ? parseExprSingle(parser) : undefined };
}

function parseVariable(parser: Parser, prolog: Prolog, { visibility, category }: Annotations): void {
  const at = parser.span(parser.open("$"));
  const name = parser.name("");
  if (category.length > 0) parser.object("XUST0032", `A variable cannot be %${category[0]}`, at);
  checkTargetNamespace(parser, prolog, name, at);
  if (prolog.variables.has(name.key)) parser.object("XQST0049", `$${name.display} is declared twice`, at);
  const declared = parseTypeDeclaration(parser);
  const isPrivate = visibility[0] === "private";
  prolog.variables.set(name.key, { name, at, declared, isPrivate, ...parseInitializer(parser) });
}

function parseFunction(parser: Parser, prolog: Prolog, { visibility, category, memo }: Annotations): void {
  const at = parser.span();
  const name = parseFunctionName(parser);
  const hint = prolog.namespace === undefined ? `Name it local:${name.local}.` : "Give it the module's prefix.";
  if (name.uri === "") parser.object("XQST0060", `The function ${name.local} is in no namespace`, at, hint);
  if (RESERVED_NAMESPACES.has(name.uri)) {
    parser.object("XQST0045", `The function ${name.display} is in a reserved namespace`, at, hint);
  }
  checkTargetNamespace(parser, prolog, name, at);
  const updating = category[0] === "updating";
  const { parameters, variables } = parseParameters(parser, "declaration");
  addFunction(parser, prolog, {
    kind: "user",
    at,
    name,
    parameters,
    variables,
    result: parseResultType(parser, updating) ?? ANY_SEQUENCE,
    body: parser.acceptWord("external") ? undefined : parseEnclosedExpr(parser),
    context: parser.context,
    isPrivate: visibility[0] === "private",
    memo: memo && !updating,
    updating,
  });
}

function addFunction(parser: Parser, prolog: Prolog, declared: UserFunction): void {
  const { name, at } = declared;
  const overloads = prolog.overloads.get(name.key) ?? [];
  if (
    declared.parameters.length === 1 && parser.context.schemas?.type(name) && parser.context.functions.bind(name, 1)
  ) {
    parser.object("XQST0034", `The function ${name.display}#1 is the constructor of an imported type`, at);
  }
  for (const other of overloads) {
    const arity = Math.max(leastArity(declared), leastArity(other));
    if (arity <= Math.min(declared.parameters.length, other.parameters.length)) {
      return parser.object("XQST0034", `The function ${name.display}#${arity} is declared twice`, at);
    }
  }
  prolog.overloads.set(name.key, [...overloads, declared]);
  prolog.functions.push(declared);
}

function leastArity({ parameters }: UserFunction): number {
  return parameters.findLastIndex((parameter) => parameter.default === undefined) + 1;
}

function parseContextItem(parser: Parser, prolog: Prolog): void {
  const at = parser.take();
  parser.expectWord("item");
  if (prolog.contextItem !== undefined) parser.object("XQST0099", "The context item is declared twice", at);
  const type = parser.acceptWord("as") ? parseItemType(parser) : ANY_ITEM;
  prolog.contextItem = { at, type, ...parseInitializer(parser) };
  if (prolog.namespace !== undefined && prolog.contextItem.value !== undefined) {
    parser.object("XQST0113", "A library module cannot give the context item a value", at);
  }
}

/** Any option but an output declaration is unknown, and so ignored. */
function parseOption(parser: Parser, { namespace, output }: Prolog): void {
  const at = parser.span();
  const { uri, local: name } = parser.name(NS.xquery);
  const value = parser.string();
  if (uri !== NS.output) return;
  if (namespace !== undefined) parser.object("XQST0108", "A library module cannot have an output declaration", at);
  if (!hasDomain(name) && name !== "parameter-document") {
    parser.object("XQST0109", `${name} is not an output option`, at);
  }
  if (output.has(name)) parser.object("XQST0110", `The output option ${name} is declared twice`, at);
  output.set(name, { at, name, value, namespaces: parser.context.namespaces });
}
