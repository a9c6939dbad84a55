/**
 * FLWOR and quantified expressions. Each clause becomes an expression that holds the clauses after it.
 * @module
 */
import { emptySequence, letIn, newVariable } from "../../expr/build.ts";
import type { Expr, SortKey, TupleOperation, Variable } from "../../expr/expr.ts";
import { findCollation } from "../../expr/static_context.ts";
import type { Collation } from "../../values/compare/collation.ts";
import { quote } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { parseExprSingle } from "../expressions.ts";
import { atomicKey, atomizing, type Clause, nest } from "../lowering.ts";
import type { Parser } from "../parser.ts";
import { parseTypeDeclaration } from "../types.ts";

/** The clauses of one FLWOR so far, and the variables that they bind. */
class TupleStream {
  clauses: Clause[] = [];
  #bound: Variable[] = [];

  constructor(readonly parser: Parser) {}

  add(clause: Clause, ...variables: (Variable | undefined)[]): void {
    this.clauses.push(clause);
    for (const variable of variables) if (variable?.name !== undefined) this.#bound.push(variable);
    this.parser.descend();
  }

  /** The names in scope, by key. */
  visible(): Map<string, QName> {
    return new Map(this.#bound.map(({ name }) => [name!.key, name!]));
  }

  /** Makes the clauses so far the stream of a `tuples`, which binds their names afresh for the clauses to come. */
  collect(operation: TupleOperation, keys: Expr[], keyVariables: Variable[], at: Span, position?: Variable): void {
    const carried = this.visible();
    for (const variable of [...keyVariables, position]) {
      if (variable?.name !== undefined) carried.delete(variable.name.key);
    }
    const names = [...carried.values()];
    const members = [...keys, ...names.map((name): Expr => ({ kind: "variableName", at, name }))];
    const variables = [...keyVariables, ...names.map((name) => newVariable(name))];
    const stream = nest(this.clauses, { kind: "tuple", at, members });
    this.parser.wrap();
    this.clauses = [];
    this.#bound = variables.filter(({ name }) => name !== undefined);
    this.add((body) => ({ kind: "tuples", at, operation, stream, variables, position, body }), position);
  }
}

export function startsWindow(parser: Parser): boolean {
  if (!parser.xquery || !parser.isWord("for")) return false;
  const next = parser.peekWord();
  return next === "tumbling" || next === "sliding";
}

/** In XPath, only one `for` or `let` clause comes before the `return`. */
export function parseFlwor(parser: Parser): Expr {
  const stream = new TupleStream(parser);
  do parseClause(parser, stream); while (parser.xquery && !parser.isWord("return"));
  if (parser.isWord("for") || parser.isWord("let")) {
    parser.expected('"return"', `In XPath each clause has its own "return": write "return ${parser.word}".`);
  }
  parser.expectWord("return");
  return nest(stream.clauses, parseExprSingle(parser));
}

export function parseQuantified(parser: Parser): Expr {
  const quantifier = parser.isWord("some") ? "some" : "every";
  const at = parser.take();
  const clauses: Clause[] = [];
  do {
    const variable = parseBinding(parser);
    parser.expectWord("in");
    const base = parseExprSingle(parser);
    clauses.push((condition) => ({ kind: "quantified", at, quantifier, variable, base, condition }));
    parser.descend();
  } while (parser.accept(","));
  parser.expectWord("satisfies");
  return nest(clauses, parseExprSingle(parser));
}

function parseClause(parser: Parser, stream: TupleStream): void {
  const at = parser.span();
  if (parser.acceptWord("for")) {
    if (parser.word !== "") return parseWindow(parser, stream, at);
    do parseFor(parser, stream); while (parser.accept(","));
  } else if (parser.acceptWord("let")) {
    do parseLet(parser, stream); while (parser.accept(","));
  } else if (parser.acceptWord("where")) {
    const condition = parseExprSingle(parser);
    stream.add((then) => ({ kind: "if", at, condition, then, otherwise: emptySequence(at) }));
  } else if (parser.acceptWord("stable") || parser.isWord("order")) parseOrderBy(parser, stream, at);
  else if (parser.acceptWord("group")) parseGroupBy(parser, stream, at);
  else if (parser.acceptWord("count")) {
    stream.collect({ kind: "count" }, [], [], at, newVariable(parser.variableName()));
  } else parser.expected('"return" or another clause');
}

/** `$name`, with a type in XQuery. */
function parseBinding(parser: Parser): Variable {
  return newVariable(parser.variableName(), parser.xquery ? parseTypeDeclaration(parser) : undefined);
}

/** The span of the `$name` that starts at the current token. */
function bindingSpan(parser: Parser): Span {
  const { start } = parser;
  parser.advance();
  const at = parser.span(start);
  parser.scanFrom(start);
  return at;
}

function parseFor(parser: Parser, stream: TupleStream): void {
  const at = bindingSpan(parser);
  const variable = parseBinding(parser);
  const allowingEmpty = parser.xquery && parser.acceptWord("allowing");
  if (allowingEmpty) parser.expectWord("empty");
  const position = parser.xquery && parser.acceptWord("at") ? newVariable(parser.variableName()) : undefined;
  if (position?.name?.equals(variable.name!)) {
    parser.object("XQST0089", `$${variable.name!.display} names both the item and its position`, at);
  }
  parser.expectWord("in");
  const base = parseExprSingle(parser);
  stream.add((body) => ({ kind: "for", at, variable, position, allowingEmpty, base, body }), variable, position);
}

function parseLet(parser: Parser, stream: TupleStream): void {
  const at = bindingSpan(parser);
  const variable = parseBinding(parser);
  parser.expect(":=");
  const value = parseExprSingle(parser);
  stream.add((body) => letIn(variable, value, body, at), variable);
}

function parseWindow(parser: Parser, stream: TupleStream, at: Span): void {
  const sliding = parser.choose("tumbling", "sliding") === "sliding";
  parser.expectWord("window");
  const variable = parseBinding(parser);
  parser.expectWord("in");
  const base = parseExprSingle(parser);
  parser.expectWord("start");
  const [first, start] = parseWindowCondition(parser);
  const onlyEnd = parser.acceptWord("only");
  const hasEnd = sliding || onlyEnd || parser.isWord("end");
  if (hasEnd) parser.expectWord("end");
  const [last, end] = hasEnd ? parseWindowCondition(parser) : [first.map(() => newVariable()), undefined];
  const variables = [variable, ...first, ...last];
  const keys = variables.flatMap(({ name }) => name?.key ?? []);
  const repeated = keys.find((key, index) => keys.indexOf(key) < index);
  if (repeated !== undefined) parser.object("XQST0103", `The window has two variables named $${repeated}`, at);
  stream.add(
    (body) => ({ kind: "window", at, sliding, onlyEnd, variable, first, last, base, start, end, body }),
    ...variables,
  );
}

function parseWindowCondition(parser: Parser): [Variable[], Expr] {
  const variables = [newVariable(parser.is("$") ? parser.variableName() : undefined)];
  for (const word of ["at", "previous", "next"]) {
    variables.push(newVariable(parser.acceptWord(word) ? parser.variableName() : undefined));
  }
  parser.expectWord("when");
  return [variables, parseExprSingle(parser)];
}

/** Sorting is always stable, so `stable` changes nothing. */
function parseOrderBy(parser: Parser, stream: TupleStream, at: Span): void {
  parser.expectWord("order");
  parser.expectWord("by");
  const values: Expr[] = [];
  const keys: SortKey[] = [];
  do {
    values.push(atomicKey(parseExprSingle(parser), "A sort key"));
    const descending = !parser.acceptWord("ascending") && parser.acceptWord("descending");
    const emptyGreatest = parser.acceptWord("empty")
      ? parser.choose("greatest", "least") === "greatest"
      : parser.emptyGreatest;
    keys.push({ descending, emptyGreatest, collation: parseCollation(parser) });
  } while (parser.accept(","));
  stream.collect({ kind: "order", keys }, values, values.map(() => newVariable()), at);
}

function parseGroupBy(parser: Parser, stream: TupleStream, at: Span): void {
  parser.expectWord("by");
  const visible = stream.visible();
  const keys: Expr[] = [];
  const variables: Variable[] = [];
  const collations: Collation[] = [];
  do {
    const at = bindingSpan(parser);
    const variable = parseBinding(parser);
    const name = variable.name!;
    if (variable.declared !== undefined || parser.is(":=")) {
      parser.expect(":=");
      const value = atomizing(parseExprSingle(parser));
      stream.add((body) => letIn(variable, value, body, at), variable);
      visible.set(name.key, name);
    } else if (!visible.has(name.key)) {
      parser.object("XQST0094", `No earlier clause of this FLWOR binds the grouping variable $${name.display}`, at);
    }
    keys.push(atomicKey({ kind: "variableName", at, name }, "A grouping key"));
    variables.push(newVariable(name));
    collations.push(parseCollation(parser));
  } while (parser.accept(","));
  stream.collect({ kind: "group", collations }, keys, variables, at);
}

function parseCollation(parser: Parser): Collation {
  const { context } = parser;
  if (!parser.acceptWord("collation")) return context.collation;
  const at = parser.span();
  const uri = parser.uriLiteral();
  const collation = findCollation(context, uri);
  if (collation === undefined) parser.object("XQST0076", `Unknown collation ${quote(uri)}`, at);
  return collation ?? context.collation;
}
