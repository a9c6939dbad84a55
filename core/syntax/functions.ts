/**
 * What declared, inline and built-in functions share: annotations, parameters and the result type.
 * @module
 */
import { newVariable } from "../expr/build.ts";
import type { FunctionHead, Parameter } from "../expr/declarations.ts";
import type { Expr, Variable } from "../expr/expr.ts";
import { NS } from "../base/qname.ts";
import { ANY_SEQUENCE, type SequenceType } from "../values/types/sequence_type.ts";
import { parseEnclosedExpr, parseExprSingle } from "./expressions.ts";
import type { Parser } from "./parser.ts";
import { parseLiteral } from "./primaries.ts";
import { parseTypeDeclaration } from "./types.ts";

/** The namespaces in which a query may declare neither functions nor annotations. */
export const RESERVED_NAMESPACES: ReadonlySet<string> = new Set(
  [NS.xml, NS.xs, NS.xsi, NS.fn, NS.math, NS.map, NS.array, NS.xquery],
);

/** The annotations that mean something here. Each list holds what was written, so that repeats can be told. */
export interface Annotations {
  readonly visibility: string[];
  readonly category: string[];
  memo: boolean;
}

export interface ParameterList {
  readonly parameters: Parameter[];
  /** One for each parameter. */
  readonly variables: Variable[];
  readonly variadic: boolean;
}

/** In a declaration, the bare keyword `updating` stands for `%updating`. */
export function parseAnnotations(parser: Parser, inDeclaration = false): Annotations {
  const annotations: Annotations = { visibility: [], category: [], memo: false };
  for (;;) {
    if (inDeclaration && parser.acceptWord("updating")) annotations.category.push("updating");
    else if (parser.accept("%")) parseAnnotation(parser, annotations);
    else return annotations;
  }
}

function parseAnnotation(parser: Parser, annotations: Annotations): void {
  const at = parser.span();
  const written = parser.image;
  const { uri, local } = parser.name(NS.xquery);
  if (uri === NS.xquery && (local === "public" || local === "private")) annotations.visibility.push(local);
  else if (uri === NS.xquery && (local === "updating" || local === "simple")) annotations.category.push(local);
  else if (uri === NS.xylem && local === "memo") annotations.memo = true;
  else if (RESERVED_NAMESPACES.has(uri)) parser.object("XQST0045", `%${written} is in a reserved namespace`, at);
  if (annotations.category.length > 1) parser.object("XUST0033", "Only one %updating or %simple is allowed", at);
  if (!parser.is("(")) return;
  const opening = parser.open("(");
  do if (parseLiteral(parser) === undefined) parser.expected("a string or a number"); while (parser.accept(","));
  parser.close(")", opening);
}

/** An inline function's parameters have no defaults, and only a signature can end in `...`. */
export function parseParameters(parser: Parser, owner: "inline" | "declaration" | "signature"): ParameterList {
  const parameters: Parameter[] = [];
  const variables: Variable[] = [];
  const keys = new Set<string>();
  const opening = parser.open("(");
  let variadic = false;
  if (!parser.is(")")) {
    do {
      variadic = owner === "signature" && parameters.length > 0 && parser.text.startsWith("...", parser.start);
      if (variadic) {
        parser.scanFrom(parser.start + 3);
        break;
      }
      const at = parser.span(parser.open("$"));
      const name = parser.name("");
      if (keys.has(name.key)) parser.object("XQST0039", `Two parameters are named $${name.display}`, at);
      keys.add(name.key);
      const declared = parseTypeDeclaration(parser);
      const type = declared ?? ANY_SEQUENCE;
      const optional = owner !== "inline" && parser.accept(":=");
      if (!optional && parameters.at(-1)?.default !== undefined) {
        parser.object("XQST0148", `$${name.display} needs a default, as the parameter before it has one`, at);
      }
      parameters.push(optional ? { name, type, default: parseExprSingle(parser) } : { name, type });
      variables.push(newVariable(name, declared));
    } while (parser.accept(","));
  }
  parser.close(")", opening);
  return { parameters, variables, variadic };
}

export function parseResultType(parser: Parser, updating: boolean): SequenceType | undefined {
  if (updating && parser.isWord("as")) parser.object("XUST0028", "An updating function cannot declare a result type");
  return parseTypeDeclaration(parser);
}

export function parseInlineFunction(parser: Parser): Expr {
  const { visibility, category } = parseAnnotations(parser);
  const at = parser.span();
  if (visibility.length > 0) parser.object("XQST0125", `An inline function cannot be %${visibility[0]}`, at);
  parser.expectWord("function");
  const updating = category[0] === "updating";
  const parameters = parseParameters(parser, "inline").variables;
  const result = parseResultType(parser, updating);
  return { kind: "function", at, parameters, result, body: parseEnclosedExpr(parser), updating };
}

export function parseFunctionHead(parser: Parser): FunctionHead {
  const name = parser.name(parser.context.functionNamespace);
  const { parameters, variadic } = parseParameters(parser, "signature");
  return { name, parameters, result: parseTypeDeclaration(parser) ?? ANY_SEQUENCE, variadic };
}
