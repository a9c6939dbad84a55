/**
 * The expressions that choose a branch: `if`, `switch`, `typeswitch` and `try`.
 * @module
 */
import { LEFT_PARENTHESIS } from "../base/characters.ts";
import { letIn, newVariable, reference, standardCall } from "../expr/build.ts";
import { ERROR_VARIABLES, type Expr, type Variable } from "../expr/expr.ts";
import { NS, QName } from "../base/qname.ts";
import type { NodeTest, SequenceType } from "../values/types/sequence_type.ts";
import { parseBracketed, parseEnclosedExpr, parseExprSingle } from "./expressions.ts";
import {
  atomicKey,
  atomizing,
  balanced,
  balancedDepth,
  type Clause,
  ifClause,
  nest,
  OPTIONAL_ATOMIC,
} from "./lowering.ts";
import type { Parser } from "./parser.ts";
import { parseNameTest } from "./paths.ts";
import { parseType } from "./types.ts";

export function parseIf(parser: Parser): Expr {
  const branches: Clause[] = [];
  for (;; parser.descend()) {
    const at = parser.take();
    const condition = parseBracketed(parser, "(", ")");
    parser.expectWord("then");
    branches.push(ifClause(condition, parseExprSingle(parser), at));
    if (!parser.acceptWord("else")) parser.expected('"else"', 'Every "if" has an "else": write "else ()" for nothing.');
    if (!parser.isWord("if") || parser.peek() !== LEFT_PARENTHESIS) return nest(branches, parseExprSingle(parser));
  }
}

/** `switch (E) case A return X …` → `let $e := data(E) return if (deep-equal($e, A)) then X else …` */
export function parseSwitch(parser: Parser): Expr {
  const at = parser.take();
  const operand = atomizing(parseBracketed(parser, "(", ")"));
  const variable = newVariable(undefined, OPTIONAL_ATOMIC);
  const branches: Clause[] = [];
  do {
    const tests: Expr[] = [];
    parser.expectWord("case");
    do {
      const key = atomicKey(parseExprSingle(parser), "The operand of a case");
      tests.push(standardCall("deep-equal", [reference(variable, key.at), key], parser.context, key.at));
    } while (parser.acceptWord("case"));
    parser.expectWord("return");
    branches.push(caseClause(parser, tests, parseExprSingle(parser)));
  } while (parser.isWord("case"));
  parser.expectWord("default");
  parser.expectWord("return");
  return letIn(variable, operand, nest(branches, parseExprSingle(parser)), at);
}

/** `typeswitch (E) case $v as T return X …` → `let $e := E return if ($e instance of T) then let $v := $e …` */
export function parseTypeswitch(parser: Parser): Expr {
  const at = parser.take();
  const operand = parseBracketed(parser, "(", ")");
  const variable = newVariable();
  const branches: Clause[] = [];
  do {
    parser.expectWord("case");
    const name = parser.is("$") ? parser.variableName() : undefined;
    if (name !== undefined) parser.expectWord("as");
    const at = parser.span();
    const types: SequenceType[] = [];
    do types.push(parseType(parser)); while (parser.accept("|"));
    const tests = types.map((type): Expr => ({ kind: "instanceOf", at, operand: reference(variable, at), type }));
    const result = parseCaseResult(parser, variable, name, types.length === 1 ? types[0] : undefined);
    branches.push(caseClause(parser, tests, result));
  } while (parser.isWord("case"));
  parser.expectWord("default");
  const otherwise = parseCaseResult(parser, variable, parser.is("$") ? parser.variableName() : undefined);
  return letIn(variable, operand, nest(branches, otherwise), at);
}

function parseCaseResult(parser: Parser, operand: Variable, name?: QName, type?: SequenceType): Expr {
  const at = parser.span();
  parser.expectWord("return");
  const result = parseExprSingle(parser);
  return name === undefined ? result : letIn(newVariable(name, type), reference(operand, at), result, at);
}

/** The branch that is taken if any of the tests holds. */
function caseClause(parser: Parser, tests: readonly Expr[], result: Expr): Clause {
  parser.wrap(balancedDepth(tests.length));
  parser.descend();
  return ifClause(balanced("or", tests, tests.map((test) => test.at)), result, tests[0].at);
}

export function parseTry(parser: Parser): Expr {
  const at = parser.take();
  const body = parseEnclosedExpr(parser);
  const codes: NodeTest[][] = [];
  const handlers: Expr[] = [];
  parser.expectWord("catch");
  do {
    const tests: NodeTest[] = [];
    do tests.push(parseNameTest(parser, undefined)); while (parser.accept("|"));
    codes.push(tests);
    handlers.push(parseEnclosedExpr(parser));
  } while (parser.acceptWord("catch"));
  const variables = ERROR_VARIABLES.map((local) => newVariable(new QName(NS.err, local, "err")));
  return { kind: "try", at, body, codes, handlers, variables };
}
