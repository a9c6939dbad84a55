/**
 * Binding: each name becomes the variable or function that it means.
 * @module
 */
import { checkMemory } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { nearest } from "../../base/suggest.ts";
import { newVariable, OMITTED, rebuild, reference } from "../../expr/build.ts";
import {
  acceptsArity,
  type FunctionDefinition,
  type Globals,
  parameterAt,
  type VariablesInScope,
} from "../../expr/declarations.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { withFreshVariables } from "../../expr/substitute.ts";
import { BUILT_IN_FUNCTIONS } from "../../functions/mod.ts";

export const NO_GLOBALS: Globals = new Map();

/**
 * `locals` are in scope throughout, as a function's parameters are. `onUnknown` gives what stands for a reference to a
 * variable or function that there is not.
 */
export function bind(
  root: Expr,
  globals: Globals,
  locals: readonly Variable[] = [],
  onUnknown?: (error: unknown, at: Span) => Expr,
): Expr {
  const scope = [...locals];
  const variables = { locals: scope, globals };
  const visitOperand = (operand: Expr, _usage: number, bound: readonly Variable[]): Expr => {
    if (bound.length === 0) return visit(operand);
    for (const variable of bound) scope.push(variable);
    const result = visit(operand);
    scope.length -= bound.length;
    return result;
  };
  const visit = (expr: Expr): Expr => {
    if (onUnknown === undefined || (expr.kind !== "variableName" && expr.kind !== "namedCall")) return resolve(expr);
    try {
      return resolve(expr);
    } catch (error) {
      return onUnknown(error, expr.at);
    }
  };
  const resolve = (expr: Expr): Expr => {
    switch (expr.kind) {
      case "variableName":
        return bindVariable(expr, scope, globals);
      case "functionName":
        return functionReference(findFunction(expr, expr.arity), expr.arity, expr.context, expr.at);
      case "namedCall": {
        const definition = findFunction(expr, expr.args.length);
        const args = arrange(definition, mapOperands(expr, visitOperand));
        return callOf(definition, args, expr.context, expr.at, variables);
      }
      default:
        return mapOperands(expr, visitOperand);
    }
  };
  return visit(root);
}

function bindVariable({ name, at }: ExprOf<"variableName">, scope: readonly Variable[], globals: Globals): Expr {
  const variable = scope.findLast((each) => each.name?.equals(name));
  if (variable !== undefined) return reference(variable, at);
  const declaration = globals.get(name.key);
  if (declaration !== undefined) return { kind: "global", at, declaration };
  const near = nearest(name.key, [...scope.flatMap((each) => each.name?.key ?? []), ...globals.keys()]);
  const isInXmlFile = at.source.line !== undefined;
  const hint = near !== undefined
    ? `Did you mean $${near}?`
    : isInXmlFile
    ? undefined
    : "Give evaluate() its value in `variables`, or declare it to compile() in `variableTypes`.";
  return fail("XPST0008", `Unknown variable $${name.display}`, { at, hint, suggestion: near });
}

type Named = Pick<ExprOf<"namedCall">, "name" | "context" | "at">;

export function findFunction({ name, context, at }: Named, arity: number): FunctionDefinition {
  const definition = context.functions.bind(name, arity);
  if (definition !== undefined) return definition;
  const description = `Unknown function ${name.display}() with ${arity} argument${arity === 1 ? "" : "s"}`;
  return fail("XPST0017", description, { at, hint: whyUnknown(name, context) });
}

function whyUnknown(name: QName, { functions, namespaces }: StaticContext): string | undefined {
  const hidden = functions.whyHidden?.(name);
  if (hidden !== undefined) return hidden;
  const known = functions.list();
  const namesakes = known.filter((definition) => definition.name.equals(name));
  if (namesakes.length > 0) {
    const most = Math.max(...namesakes.map(({ parameters }) => parameters.length));
    const arities = Array.from({ length: most + 1 }, (_, arity) => arity)
      .filter((arity) => namesakes.some((definition) => acceptsArity(definition, arity)));
    return `It takes ${[...arities, ...namesakes.some(({ variadic }) => variadic) ? ["more"] : []].join(" or ")}.`;
  }
  const near = nearest(name.local, known.filter((each) => each.name.uri === name.uri).map((each) => each.name.local));
  if (near !== undefined) return `Did you mean ${name.prefix === "" ? "" : `${name.prefix}:`}${near}()?`;
  const elsewhere = known.find((definition) => definition.name.local === name.local);
  if (elsewhere === undefined) return undefined;
  const prefix = [...namespaces].find(([prefix, uri]) => prefix !== "" && uri === elsewhere.name.uri)?.[0];
  return `Did you mean ${prefix === undefined ? elsewhere.name.key : `${prefix}:${name.local}`}()?`;
}

/** The arguments in the order of the parameters, with a gap for each that was left out. */
function arrange(
  definition: FunctionDefinition,
  { args, keywords, at }: ExprOf<"namedCall">,
): readonly (Expr | undefined)[] {
  if (keywords.length === 0) return args;
  const positional = args.length - keywords.length;
  const arranged: (Expr | undefined)[] = args.slice(0, positional);
  const { name, parameters } = definition;
  keywords.forEach((keyword, i) => {
    const index = parameters.findIndex((parameter) => parameter.name.equals(keyword));
    if (index < 0) {
      const hint = `Its parameters are ${parameters.map((parameter) => `$${parameter.name}`).join(", ")}.`;
      fail("XPST0017", `${name.display}() has no parameter $${keyword}`, { at, hint });
    }
    if (arranged[index] !== undefined) {
      fail("XPST0017", `The argument $${keyword} of ${name.display}() is given twice`, { at });
    }
    arranged[index] = args[positional + i];
  });
  return arranged;
}

/** The defaults that are being bound, so that one which needs itself is an error and not an endless loop. */
const openDefaults = new Set<Expr>();

/** A call in which each argument that is missing has its default. */
export function callOf(
  definition: FunctionDefinition,
  given: readonly (Expr | undefined)[],
  context: StaticContext,
  at: Span,
  variables: VariablesInScope = { locals: [], globals: NO_GLOBALS },
): Expr {
  const args = given.slice() as Expr[];
  definition.parameters.forEach(({ name, default: fallback }, i) => {
    if (args[i] !== undefined) return;
    if (fallback === undefined) {
      return fail("XPST0017", `${definition.name.display}() needs its argument $${name}`, { at });
    }
    if (openDefaults.has(fallback)) fail("XPST0017", `The default of $${name} needs itself`, { at });
    openDefaults.add(fallback);
    try {
      args[i] = definition.kind === "user"
        ? withFreshVariables(bind(fallback, definition.globals ?? NO_GLOBALS))
        : nativeDefault(fallback, at);
    } finally {
      openDefaults.delete(fallback);
    }
  });
  return definition.kind === "shorthand"
    ? definition.expand(args, context, at, variables)
    : { kind: "call", at, definition, args, context };
}

/** A signature's default sees the built-in functions. Its errors point at the call, which is all that the user wrote. */
function nativeDefault(fallback: Expr, at: Span): Expr {
  if (fallback.kind === "literal" && fallback.value.length === 0) return { kind: "literal", at, value: OMITTED };
  const place = (each: Expr): Expr => {
    const copy = rebuild(mapOperands(each, place), { at });
    if (copy.kind !== "namedCall" && copy.kind !== "functionName") return copy;
    return rebuild(copy, { context: { ...copy.context, functions: BUILT_IN_FUNCTIONS } });
  };
  return withFreshVariables(bind(place(fallback), NO_GLOBALS));
}

/** `name#arity`: a function that passes its arguments on, under the focus of the place where it was named. */
export function functionReference(
  definition: FunctionDefinition,
  arity: number,
  context: StaticContext,
  at: Span,
): Expr {
  // What each parameter of a function item takes, once it is compiled.
  const PARAMETER_SIZE = 2000;
  checkMemory(arity * PARAMETER_SIZE);
  const parameters = Array.from({ length: arity }, (_, i) => newVariable(undefined, parameterAt(definition, i).type));
  const body = callOf(definition, parameters.map((parameter) => reference(parameter, at)), context, at);
  const updating = definition.kind !== "shorthand" && definition.updating;
  return { kind: "function", at, name: definition.name, parameters, result: definition.result, body, updating };
}
