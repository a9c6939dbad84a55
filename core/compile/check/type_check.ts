/**
 * Type checking: gives variables and the context item their static types, and makes every conversion explicit.
 * @module
 */
import { fail } from "../../base/error.ts";
import { contextItem, OMITTED, rebuild } from "../../expr/build.ts";
import { type GlobalVariable, parameterAt, setCode, type UserFunction } from "../../expr/declarations.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { atomizedType } from "../../expr/inference.ts";
import { ATOMIZED, CONDITIONAL, FOCUS, mapOperands, PASSED, SEALED, TAIL } from "../../expr/operands.ts";
import { depends, MAY_WAIT, ON_FOCUS, propertiesOf, staticType } from "../../expr/properties.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { arithmeticType } from "../../values/atomic/arithmetic.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import { ArgumentPurpose, type Purpose, typeError } from "../../values/types/conversion.ts";
import {
  ANY_FUNCTION,
  ANY_ITEM,
  ANY_NODE,
  ANY_SEQUENCE,
  type ItemType,
  ONE,
  one,
  ONE_OR_MORE,
  OPTIONAL,
  optional,
  type SequenceType,
  ZERO,
  zeroOrMore,
} from "../../values/types/sequence_type.ts";
import { isSubtype } from "../../values/types/subtyping.ts";
import { atomized, checked, compatible, converted, mayHaveTypes } from "./coerce.ts";

/** Where an expression stands. */
interface Setting {
  /** The type of the context item. */
  readonly focus: ItemType;
  /** Whether it is evaluated whenever its function or query is, so that a type error in it is inevitable. */
  readonly certain: boolean;
  /** How many declarations are being checked around it, each because the one before uses it. */
  readonly depth: number;
  /** Whether nodes may have types. */
  readonly typed: boolean | undefined;
}

const NODE = one(ANY_NODE);
const NODES = zeroOrMore(ANY_NODE);
const ATOMIC = one(xs.anyAtomicType);
const OPTIONAL_ATOMIC = optional(xs.anyAtomicType);
const STEP_ORIGIN: Purpose = { code: "XPTY0020", subject: "The context item of a step" };
const PATH_BASE: Purpose = { code: "XPTY0019", subject: 'The left side of "/"' };

const operandOf = (operator: string): Purpose => typeError(`An operand of "${operator}"`);

/** Without `certain`, no type error is reported before the expression runs. */
export function typeCheck(
  expr: Expr,
  { typed, schemas }: Pick<StaticContext, "typed" | "schemas">,
  focus: ItemType = ANY_ITEM,
  certain: boolean = true,
): Expr {
  const result = visit(expr, { focus, certain, depth: 0, typed });
  schemas?.inspect(result);
  return result;
}

/** Whatever is about to run a declaration calls this too, for one that is compiled only when it is reached. */
export function checkDeclaration(declaration: UserFunction | GlobalVariable, depth: number = 0): void {
  // Declarations are checked when first used, for their inferred types, but only this deep: the rest come in turn.
  const MOST_NESTED_DECLARATIONS = 20;
  if (depth >= MOST_NESTED_DECLARATIONS || declaration.isEntered) return;
  declaration.isEntered = true;
  const { load, context } = declaration;
  const setting = { focus: ANY_ITEM, certain: load === undefined, depth: depth + 1, typed: context?.typed };
  try {
    if (load !== undefined) setCode(declaration, load());
    if ("kind" in declaration) checkFunction(declaration, setting);
    else checkGlobal(declaration, setting);
    const code = "kind" in declaration ? declaration.body : declaration.value;
    if (code !== undefined) context?.schemas?.inspect(code);
  } catch (error) {
    if (load === undefined) throw error;
    // A limit may have ended this run, and the next must not find the code half checked.
    setCode(declaration, undefined);
    declaration.isEntered = false;
    throw error;
  }
}

function checkFunction(definition: UserFunction, setting: Setting): void {
  if (definition.body === undefined) return;
  const purpose = definition.resultPurpose ?? typeError(`The result of ${definition.name.display}()`);
  const body = definition.body = convertedResult(
    visit(definition.body, setting),
    definition.result,
    purpose,
    setting,
  );
  const { type, depends } = propertiesOf(body);
  definition.inferred = isSubtype(type, definition.result) ? type : definition.result;
  definition.depends = depends & ~ON_FOCUS;
}

function checkGlobal(declaration: GlobalVariable, setting: Setting): void {
  const { name, declared, value, external } = declaration;
  if (value === undefined) return;
  declaration.value = checked(
    visit(value, setting),
    declared ?? ANY_SEQUENCE,
    typeError(`The value of $${name.display}`),
    false,
  );
  declaration.mayWait = depends(declaration.value, MAY_WAIT);
  if (!external) declaration.inferred = staticType(declaration.value);
}

/** Converts a function's result in each branch that gives it, so that the tail calls among them stay tail calls. */
function convertedResult(expr: Expr, type: SequenceType, purpose: Purpose, setting: Setting): Expr {
  if (isSubtype(staticType(expr), type) && type.item.kind !== "function") return expr;
  if (expr.kind === "dynamicCall" || (expr.kind === "call" && expr.definition.kind === "user")) {
    return { kind: "result", at: expr.at, operand: expr, type, purpose };
  }
  let hasTail = false;
  const branches = mapOperands(expr, (operand, usage) => {
    if (!(usage & TAIL)) return operand;
    hasTail = true;
    return convertedResult(operand, type, purpose, uncertain(setting));
  });
  return hasTail ? branches : converted(expr, type, purpose, setting.certain, setting.typed);
}

function visit(expr: Expr, setting: Setting): Expr {
  switch (expr.kind) {
    case "literal":
    case "variable":
      return expr;
    case "contextItem":
      return contextItem(expr.at, setting.focus);
    case "global":
      checkDeclaration(expr.declaration, setting.depth);
      return expr;
    case "step": {
      const origin = checked(visit(expr.origin, setting), NODE, STEP_ORIGIN, setting.certain);
      const step: Expr = { kind: "step", at: expr.at, origin, axis: expr.axis, test: expr.test, predicates: [] };
      if (expr.predicates.length === 0) return step;
      return rebuild(step, { predicates: expr.predicates.map((predicate) => visit(predicate, within(step, setting))) });
    }
    case "path": {
      const base = pathBase(visit(expr.base, setting), setting.certain);
      return { kind: "path", at: expr.at, base, body: visit(expr.body, within(base, setting)) };
    }
    case "map": {
      const base = visit(expr.base, setting);
      return { kind: "map", at: expr.at, base, body: visit(expr.body, within(base, setting)) };
    }
    case "filter": {
      const base = visit(expr.base, setting);
      return { kind: "filter", at: expr.at, base, predicate: visit(expr.predicate, within(base, setting)) };
    }
    case "let": {
      const value = bindTo(expr.variable, visit(expr.value, setting), setting);
      return rebuild(expr, { value, body: visit(expr.body, setting) });
    }
    case "for": {
      if (expr.position !== undefined) expr.position.type = one(xs.integer);
      const base = bindEach(expr.variable, visit(expr.base, setting), expr.allowingEmpty);
      return rebuild(expr, { base, body: visit(expr.body, uncertain(setting)) });
    }
    case "quantified": {
      const base = bindEach(expr.variable, visit(expr.base, setting), false);
      return rebuild(expr, { base, condition: visit(expr.condition, uncertain(setting)) });
    }
    case "window": {
      const base = visit(expr.base, setting);
      typeWindowVariables(expr, staticType(base).item);
      return mapOperands(expr, (operand) => operand === expr.base ? base : visit(operand, uncertain(setting)));
    }
    case "tuples": {
      const stream = checkTuples(visit(expr.stream, setting), expr, uncertain(setting));
      return rebuild(expr, { stream, body: visit(expr.body, uncertain(setting)) });
    }
    case "modify": {
      const sources = expr.sources.map((source, i) => bindCopy(expr.variables[i], visit(source, setting)));
      return rebuild(expr, {
        sources,
        change: visit(expr.change, uncertain(setting)),
        body: visit(expr.body, setting),
      });
    }
    default:
      return finish(visitOperands(expr, setting), setting);
  }
}

const uncertain = (setting: Setting, focus: ItemType = setting.focus): Setting => ({
  focus,
  certain: false,
  depth: setting.depth,
  typed: setting.typed,
});
const within = (base: Expr, setting: Setting): Setting => uncertain(setting, staticType(base).item);

/** In `A/B/C`, `B` is not the last step, so anything but nodes from it is `XPTY0019`, even beside nodes. */
function pathBase(base: Expr, certain: boolean): Expr {
  if (base.kind !== "path") return checked(base, NODES, PATH_BASE, certain);
  return rebuild(base, { body: checked(base.body, NODES, PATH_BASE, false) });
}

function visitOperands(expr: Expr, setting: Setting): Expr {
  // In XPath 1.0 mode a comparison with a boolean does not atomize.
  const atomizes = expr.kind !== "atomize" && !(expr.kind === "generalComparison" && expr.context.xpath1);
  return mapOperands(expr, (operand, usage) => {
    const inner = usage & FOCUS
      ? uncertain(setting, ANY_ITEM)
      : usage & (CONDITIONAL | SEALED)
      ? uncertain(setting)
      : setting;
    const result = visit(operand, inner);
    return usage & ATOMIZED && atomizes && !takesOneValue(expr) ? atomized(result, setting.typed) : result;
  });
}

/** The kinds for which {@link finish} atomizes, together with a check for one value. */
function takesOneValue({ kind }: Expr): boolean {
  return kind === "range" || kind === "arithmetic" || kind === "unary" || kind === "valueComparison" || kind === "cast";
}

/** Adds what an expression requires of its operands, which have been checked themselves. */
function finish(expr: Expr, setting: Setting): Expr {
  const { certain, depth, typed } = setting;
  switch (expr.kind) {
    case "root":
      return rebuild(expr, { origin: checked(expr.origin, NODE, STEP_ORIGIN, certain) });
    case "range": {
      const type = optional(xs.integer);
      const first = (operand: Expr): Expr => expr.context.xpath1 ? compatible(operand, type, expr.context) : operand;
      return mapOperands(expr, (operand) => converted(first(operand), type, operandOf("to"), certain, typed));
    }
    case "combine":
      return mapOperands(expr, (operand) => checked(operand, NODES, operandOf(expr.operator), certain));
    case "nodeComparison":
      return mapOperands(expr, (operand) => checked(operand, optional(ANY_NODE), operandOf(expr.operator), certain));
    case "generalComparison":
      return (expr.context.xpath1 && !typed && expr.context.dialect1?.comparison(expr)) || expr;
    case "valueComparison":
      return mapOperands(expr, (operand) => oneValue(operand, xs.string, operandOf(expr.operator), setting));
    case "unary":
    case "arithmetic": {
      if (expr.context.xpath1) {
        return expr.context.dialect1?.arithmetic(expr) ?? mapOperands(expr, (operand) => atomized(operand, typed));
      }
      const result = mapOperands(expr, (operand) => oneValue(operand, xs.double, operandOf(expr.operator), setting));
      if (certain && result.kind === "arithmetic") checkOperator(result);
      return result;
    }
    case "check":
      return checked(expr.operand, expr.type, expr.purpose, false);
    case "atomize":
      return atomized(expr.operand, typed);
    case "cast": {
      const type = expr.optional ? OPTIONAL_ATOMIC : ATOMIC;
      const purpose = typeError("The operand of a cast");
      return rebuild(expr, {
        operand: expr.castable ? atomized(expr.operand, typed) : converted(expr.operand, type, purpose, certain, typed),
      });
    }
    case "call": {
      if (expr.definition.kind === "user") checkDeclaration(expr.definition, depth);
      const call = (expr.context.xpath1 && expr.context.dialect1?.call(expr)) || expr;
      return call.kind === "call" && call.definition === expr.definition ? checkCall(call, setting) : call;
    }
    case "dynamicCall":
    case "partial":
      return rebuild(expr, { target: checked(expr.target, one(ANY_FUNCTION), typeError("What is called"), certain) });
    case "function":
      if (expr.result === undefined) return expr;
      return rebuild(expr, {
        body: convertedResult(expr.body, expr.result, typeError("The function's result"), uncertain(setting)),
      });
    case "mapConstructor":
      return rebuild(expr, {
        keys: expr.keys.map((key) => checked(key, ATOMIC, typeError("The key of a map entry"), certain)),
      });
    case "instruction":
      return expr.instruction.check?.(expr, typed) ?? expr;
    default:
      return expr;
  }
}

/** An operand that is one atomic value at most. If it is sure to be untyped, it is converted to what the operator would. */
function oneValue(operand: Expr, untypedAs: AtomicType, purpose: Purpose, { certain, typed }: Setting): Expr {
  const { item } = staticType(operand);
  const isUntyped = item === xs.untypedAtomic ||
    (atomizedType(one(item)).item === xs.untypedAtomic && !mayHaveTypes(operand, typed));
  return converted(operand, isUntyped ? optional(untypedAs) : OPTIONAL_ATOMIC, purpose, certain, typed);
}

function checkOperator({ operator, left, right, at }: ExprOf<"arithmetic">): void {
  const a = staticType(left);
  const b = staticType(right);
  if (a.occurs !== ONE || b.occurs !== ONE || a.item.kind !== "atomic" || b.item.kind !== "atomic") return;
  if (a.item === xs.error || b.item === xs.error || arithmeticType(operator, a.item, b.item) !== undefined) return;
  const hint = operator === "+" && (a.item === xs.string || b.item === xs.string) ? "Join strings with ||." : undefined;
  fail("XPTY0004", `"${operator}" is not defined for ${a.item} and ${b.item}`, { at, hint });
}

function checkCall(expr: ExprOf<"call">, { certain, typed }: Setting): Expr {
  const { definition, context } = expr;
  const args = expr.args.map((arg, i) => {
    if (arg.kind === "literal" && arg.value === OMITTED) return arg;
    const { type } = parameterAt(definition, i);
    if (definition.kind === "native" && needsNoCoercion(arg, type)) return arg;
    const purpose = new ArgumentPurpose(i, definition.name);
    return converted(context.xpath1 ? compatible(arg, type, context) : arg, type, purpose, certain, typed);
  });
  return { kind: "call", at: expr.at, definition, args, context };
}

/** Coercion would only give the function another signature, and a native function does not ask for that. */
function needsNoCoercion(arg: Expr, type: SequenceType): boolean {
  const signature = type.item.kind === "function" ? type.item.signature : undefined;
  return signature !== undefined && isSubtype(staticType(arg), type) &&
    !signature.parameters.some(({ item }) => item.kind === "atomic" || item.kind === "function");
}

function purposeOf({ name }: Variable): Purpose {
  return typeError(name === undefined ? "The value" : `The value of $${name.display}`);
}

function bindTo(variable: Variable, value: Expr, { certain }: Setting): Expr {
  const result = variable.declared === undefined
    ? value
    : checked(value, variable.declared, purposeOf(variable), certain);
  variable.type = staticType(result);
  return result;
}

/** Types a variable that takes each item of `base` in turn, or with `allowingEmpty`, no item if there is none. */
function bindEach(variable: Variable, base: Expr, allowingEmpty: boolean): Expr {
  const { declared = ANY_SEQUENCE } = variable;
  const mayBeEmpty = !allowingEmpty || declared.occurs & ZERO;
  const occurs = (mayBeEmpty ? ZERO : 0) | (declared.occurs & ONE ? ONE_OR_MORE : 0);
  const result = checked(base, { item: declared.item, occurs }, purposeOf(variable), false);
  variable.type = { item: staticType(result).item, occurs: allowingEmpty ? OPTIONAL : ONE };
  return result;
}

/** A copy keeps its kind, but it may be renamed. */
function bindCopy(variable: Variable, source: Expr): Expr {
  const result = checked(source, NODE, { code: "XUTY0013", subject: "What is copied" }, false);
  const { item } = staticType(result);
  variable.type = item.kind === "node" ? one({ kind: "node", nodeKind: item.nodeKind }) : NODE;
  return result;
}

function typeWindowVariables({ variable, first, last }: ExprOf<"window">, item: ItemType): void {
  variable.type = variable.declared ?? { item, occurs: ONE_OR_MORE };
  for (const variables of [first, last]) {
    const types = [one(item), one(xs.integer), optional(item), optional(item)];
    variables.forEach((each, i) => each.type = types[i]);
  }
}

/** Finds the `tuple` that a stream returns, makes its keys single atomic values, and types the variables after it. */
function checkTuples(stream: Expr, tuples: ExprOf<"tuples">, setting: Setting): Expr {
  const { operation, variables, position } = tuples;
  if (position !== undefined) position.type = one(xs.integer);
  if (stream.kind !== "tuple") {
    return mapOperands(stream, (operand, usage) => usage & PASSED ? checkTuples(operand, tuples, setting) : operand);
  }
  const grouping = operation.kind === "group";
  const keyCount = grouping ? operation.collations.length : operation.kind === "order" ? operation.keys.length : 0;
  const purpose = typeError(grouping ? "A grouping key" : "A sort key");
  const members = stream.members.map((member, i) =>
    i >= keyCount
      ? member
      : grouping
      ? converted(member, OPTIONAL_ATOMIC, purpose, false, setting.typed)
      : oneValue(member, xs.string, purpose, setting)
  );
  members.forEach((member, i) => {
    const type = staticType(member);
    variables[i].type = grouping && i >= keyCount ? zeroOrMore(type.item) : type;
  });
  return rebuild(stream, { members });
}
