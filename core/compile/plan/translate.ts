/**
 * Expressions as the kernel's steps and terms. Each method gives `undefined` for what the kernel does not know.
 * @module
 */
import { AS_IN_XPATH_1, BY_TYPE, BY_TYPE_UNCAST, EQUAL, GREATER, LESS, Op, UNORDERED } from "../../../wasm/opcodes.ts";
import type { Expr, ExprOf } from "../../expr/expr.ts";
import { atomizedType } from "../../expr/inference.ts";
import {
  CALLS_OUT,
  depends,
  givesNodes,
  HAS_EFFECTS,
  isAtMostOne,
  isPositional,
  isTextual,
  mayBeNumber,
  ON_FOCUS,
  staticType,
} from "../../expr/properties.ts";
import { asXPath1CallOf, literalItem, standardName } from "../../expr/recognize.ts";
import { type Axis, isSideways } from "../../tree/axes.ts";
import { isKernelStep } from "../../tree/node.ts";
import type { ParameterKind, Path, Predicates, Step, Term } from "../../tree/paths/program.ts";
import { toValueList } from "../../tree/paths/value_list.ts";
import { CODEPOINT_COLLATION } from "../../values/compare/collation.ts";
import type { ComparisonOperator } from "../../values/compare/compare.ts";
import { type AtomicType, xs } from "../../values/types/atomic_types.ts";
import {
  ANY_ITEM,
  ANY_NODE,
  type NodeTest,
  ONE,
  one,
  OPTIONAL,
  optional,
  ZERO,
} from "../../values/types/sequence_type.ts";
import { isItemSubtype, isSubtype, overlaps } from "../../values/types/subtyping.ts";
import { builtInCall } from "../rewrites/rewrite.ts";
import { filteringSideways, isFarthest } from "./sideways.ts";

const RELATIONS: Readonly<Record<ComparisonOperator, number>> = {
  eq: EQUAL,
  ne: LESS | GREATER | UNORDERED,
  lt: LESS,
  le: LESS | EQUAL,
  gt: GREATER,
  ge: GREATER | EQUAL,
};
const STRING_TESTS: Readonly<Record<string, Op>> = {
  "contains": Op.Contains,
  "starts-with": Op.StartsWith,
  "ends-with": Op.EndsWith,
};
const STRING_FUNCTIONS: ReadonlyMap<string | undefined, Op> = new Map([
  ["string", Op.String],
  ["name", Op.Name],
  ["local-name", Op.LocalName],
  ["normalize-space", Op.NormalizeSpace],
  ["upper-case", Op.UpperCase],
  ["lower-case", Op.LowerCase],
]);
/** The operations that take a string, and not a path. */
const OF_STRINGS: readonly Op[] = [Op.NormalizeSpace, Op.UpperCase, Op.LowerCase];
const ARITHMETIC: Readonly<Record<string, Op>> = {
  "+": Op.Add,
  "-": Op.Subtract,
  "*": Op.Multiply,
  "div": Op.Divide,
  "mod": Op.Modulo,
};
const POSITION: Term = { op: Op.Position };

/** Translates the pieces of one program, and collects its parameters: the parts that do not depend on the focus. */
export class Translator {
  readonly parameters: Expr[] = [];
  readonly kinds: ParameterKind[] = [];
  hasPredicates = false;
  /** How many terms so far make their string in the kernel's one scratch buffer. */
  #buffered = 0;

  constructor(readonly takesPredicates: boolean) {}

  /** A path from the context item. Unless that is a `single` node, nothing in it may count over the whole result. */
  path(expr: Expr, single: boolean): Path | undefined {
    return this.#attempt(() => this.#path(expr, single));
  }

  step(axis: Axis, test: NodeTest, predicates: readonly Expr[]): Step | undefined {
    if (axis === "namespace" || !isKernelStep(axis, test)) return undefined;
    if (predicates.length === 0) return { move: axis, test };
    const translated = this.#attempt(() => this.#predicates(predicates));
    if (translated === undefined) return undefined;
    const takesLast = predicates[0].kind === "last" && isSideways(axis);
    return { move: axis, test, ...translated, filter: takesLast ? isFarthest(axis, test) : translated.filter };
  }

  whole(predicate: Expr): Step | undefined {
    const translated = this.#attempt(() => this.#predicates([predicate]));
    return translated && { move: "whole", ...translated };
  }

  /** A translation that fails leaves no parameters behind. */
  #attempt<Result>(translate: () => Result | undefined): Result | undefined {
    const count = this.parameters.length;
    const result = translate();
    if (result === undefined) this.parameters.length = this.kinds.length = count;
    return result;
  }

  #path(expr: Expr, single: boolean): Path | undefined {
    const then = (first: Expr, rest: () => Path | Step | undefined): Path | undefined => {
      const before = this.#path(first, single);
      const after = before && rest();
      return after && before!.concat(after);
    };
    switch (expr.kind) {
      case "contextItem":
        return [];
      case "check":
        return expr.operand.kind === "contextItem" && expr.type.item === ANY_NODE ? [] : undefined;
      case "root":
        return then(expr.origin, () => ({ move: "root" }));
      case "step":
        return then(expr.origin, () => this.step(expr.axis, expr.test, expr.predicates));
      case "path":
        return then(expr.base, () => this.#path(expr.body, false));
      case "filter":
        return single || !isPositional(expr.predicate) ? then(expr.base, () => this.whole(expr.predicate)) : undefined;
      case "combine": {
        const left = expr.operator === "union" ? this.#path(expr.left, single) : undefined;
        const right = left && this.#path(expr.right, single);
        return right && [{ move: "union", paths: [left!, right] }];
      }
      default:
        return undefined;
    }
  }

  #predicates(predicates: readonly Expr[]): Predicates | undefined {
    if (!this.takesPredicates) return undefined;
    let filter: Term | undefined;
    const positional: Term[] = [];
    for (const predicate of predicates) {
      const term = mayBeNumber(predicate) ? this.#atPosition(predicate) : this.#condition(predicate);
      if (term === undefined) return undefined;
      if (positional.length > 0 || isPositional(predicate)) positional.push(term);
      else filter = filter === undefined ? term : { op: Op.And, operands: [filter, term] };
    }
    this.hasPredicates = true;
    return { filter, positional, reach: positional.length === 0 ? undefined : reachOf(positional[0]) };
  }

  #atPosition(predicate: Expr): Term | undefined {
    const number = isAtMostOne(predicate) && isItemSubtype(staticType(predicate).item, xs.numeric)
      ? this.#number(predicate) ?? this.#values(predicate, "exact numbers")
      : undefined;
    return number && { op: Op.Compare, operands: [POSITION, number], detail: EQUAL };
  }

  #condition(expr: Expr): Term | undefined {
    if (givesNodes(expr)) return this.#exists(expr);
    switch (expr.kind) {
      case "logical":
        return withOperands(
          expr.operator === "and" ? Op.And : Op.Or,
          this.#condition(expr.left),
          this.#condition(expr.right),
        );
      case "generalComparison":
      case "valueComparison":
        return this.#comparison(expr);
      case "call":
        return this.#attempt(() => this.#test(expr)) ?? this.#truth(expr);
      case "map":
        return this.#attempt(() => this.#ofNode(expr)) ?? this.#truth(expr);
      default:
        return this.#truth(expr);
    }
  }

  /** `A/(condition)`, which has an effective boolean value only while `A` is one node at most. */
  #ofNode({ base, body }: ExprOf<"map">): Term | undefined {
    const node = isSubtype(staticType(body), optional(xs.boolean)) ? this.#withPath(Op.OfNode, base) : undefined;
    const condition = node && this.#condition(body);
    return condition && { ...node!, operands: [condition] };
  }

  /** The effective boolean value of a string or an integer, or of anything that does not depend on the focus. */
  #truth(expr: Expr): Term | undefined {
    if (!depends(expr, ON_FOCUS)) {
      return withOperands(Op.NonZero, this.#parameter(builtInCall("boolean", [expr], expr.at), "truth"));
    }
    if (expr.kind === "call" && isSubtype(staticType(expr), one(xs.integer))) {
      return withOperands(Op.NonZero, this.#number(expr));
    }
    const string = this.#string(expr);
    return string && isNotEmpty(string);
  }

  /** Two strings that the kernel must hold at once. Only one of them can be in its buffer. */
  #stringPair(left: Term | undefined, second: Expr): (Term | undefined)[] {
    const before = this.#buffered;
    const right = left && this.#text(second);
    return right && isBuffered(left!) && this.#buffered > before ? [undefined] : [left, right];
  }

  #text(expr: Expr): Term | undefined {
    return this.#string(expr) ?? this.#values(expr, "strings");
  }

  #test(call: ExprOf<"call">): Term | undefined {
    const name = standardName(call) ?? "";
    const [first, second, collation] = call.args;
    if (name === "boolean") return this.#condition(first);
    if (name === "not") return withOperands(Op.Not, this.#condition(first));
    if (name === "exists") return this.#exists(first);
    if (name === "empty") return withOperands(Op.Not, this.#exists(first));
    if (!Object.hasOwn(STRING_TESTS, name) || call.context.collation !== CODEPOINT_COLLATION) return undefined;
    if (collation !== undefined && staticType(collation).occurs !== ZERO) return undefined;
    return withOperands(STRING_TESTS[name], ...this.#stringPair(this.#text(first), second));
  }

  #comparison(expr: ExprOf<"generalComparison" | "valueComparison">): Term | undefined {
    const { context, operator } = expr;
    if (context.collation !== CODEPOINT_COLLATION || (context.xpath1 && context.typed)) return undefined;
    const relation = RELATIONS[operator];
    const general = expr.kind === "generalComparison";
    // The kernel would try all of a list for each node, where a closure sorts it once.
    if (operator !== "eq" && [expr.left, expr.right].some(isListOfNodes)) return undefined;
    if (general && context.xpath1 && context.dialect1) {
      return this.#attempt(() => this.#compareInXPath1(expr.left, expr.right, relation)) ??
        this.#compareInXPath1(expr.right, expr.left, mirror(relation));
    }
    if (general && context.xpath1 && !isUnchangedByCompatibility(expr)) return undefined;
    return this.#attempt(() => this.#compare(expr.left, expr.right, relation, general)) ??
      this.#compare(expr.right, expr.left, mirror(relation), general);
  }

  #compare(left: Expr, right: Expr, detail: number, general: boolean): Term | undefined {
    const compare = (a: Term, b: Term | undefined): Term | undefined =>
      b && { op: Op.Compare, operands: [a, b], detail };
    const typed = typedNodes(left, general);
    if (typed !== undefined) return this.#compareByType(typed, right, detail, general);
    const nodes = general ? this.#nodes(left) : undefined;
    if (nodes !== undefined) {
      const truth = literalItem(right);
      if (typeof truth === "boolean") return compare({ ...nodes, op: Op.Boolean }, { op: Op.Values, values: [+truth] });
      const other = this.#nodes(right) ?? this.#string(right) ?? this.#number(right) ??
        this.#values(right, "strings or numbers");
      if (other?.op === Op.Values) {
        return filteringSideways(nodes.path!, (path) => compare({ op: Op.Nodes, path }, other)!);
      }
      // The kernel can stop early only in the path on the right.
      const swaps = other?.op === Op.Nodes && isSideways(nodes.path![0]?.move);
      return swaps ? { op: Op.Compare, operands: [other, nodes], detail: mirror(detail) } : compare(nodes, other);
    }
    const string = this.#string(left);
    if (string !== undefined) return compare(string, this.#stringPair(string, right)[1]);
    const number = this.#number(left);
    const isDouble = isItemSubtype(staticType(left).item, xs.double);
    const kind = !isDouble ? "exact numbers" : general ? "castable numbers" : "numbers";
    return number && compare(number, this.#number(right) ?? this.#values(right, kind));
  }

  /** Nodes that may have types, against values that do not depend on the focus. */
  #compareByType(nodes: Expr, right: Expr, relation: number, general: boolean): Term | undefined {
    const path = this.#withPath(Op.Nodes, nodes)?.path;
    const values = path &&
      (right.kind === "literal" && this.#values(right, "typed values") || this.#parameter(right, "typed values"));
    if (values === undefined) return undefined;
    const compare = (path: Path): Term => ({
      op: Op.Compare,
      operands: [{ op: Op.Nodes, path, detail: general ? BY_TYPE : BY_TYPE_UNCAST }, values],
      detail: relation,
    });
    return general || isAtMostOne(nodes)
      ? filteringSideways(path!, compare)
      : { op: Op.OfNode, path, operands: [compare([])] };
  }

  /** What the type checker left of XPath 1.0: nodes against a number, or either against a value of unknown type. */
  #compareInXPath1(left: Expr, right: Expr, detail: number): Term | undefined {
    const isEquality = detail === RELATIONS.eq || detail === RELATIONS.ne;
    const compare = (a: Term, b: Term): Term => ({ op: Op.Compare, operands: [a, b], detail });
    const nodes = this.#nodes(left);
    if (nodes === undefined) {
      const string = isEquality && isSubtype(staticType(left), one(xs.string)) ? this.#string(left) : undefined;
      const own = string ?? (staticType(left).occurs === ONE ? this.#number(left) : undefined);
      const other = own && this.#values(right, string === undefined ? "numbers" : "strings");
      return other && compare(own!, other);
    }
    const other = this.#number(right) ?? this.#values(right, isEquality ? "strings or numbers" : "numbers");
    const withNodes = (path: Path): Term => compare({ op: Op.Nodes, path, detail: AS_IN_XPATH_1 }, other!);
    return other && (other.op === Op.Values ? filteringSideways(nodes.path!, withNodes) : withNodes(nodes.path!));
  }

  #withPath(op: Op, expr: Expr): Term | undefined {
    const path = givesNodes(expr) ? this.path(expr, true) : undefined;
    return path && { op, path };
  }

  #exists(expr: Expr): Term | undefined {
    const whole = this.#withPath(Op.Exists, expr);
    return whole && filteringSideways(whole.path!, (path) => ({ op: Op.Exists, path }));
  }

  #nodes(expr: Expr): Term | undefined {
    return this.#withPath(Op.Nodes, expr.kind === "atomize" ? expr.operand : expr);
  }

  /** A term on the one node, if any, of a path that has been checked and atomized for use as an argument. */
  #onOneNode(op: Op, arg: Expr): Term | undefined {
    let expr = arg;
    while (true) {
      const name = standardName(expr);
      if (expr.kind === "atomize" || isCheckForOne(expr)) expr = expr.operand;
      else if (expr.kind !== "call") break;
      else if (name === "zero-or-one") expr = expr.args[0];
      else if (name === "exactly-one" && (op === Op.Double || op === Op.RequiredDouble)) {
        return this.#onOneNode(Op.RequiredDouble, expr.args[0]);
      } else break;
    }
    return this.#withPath(op, expr);
  }

  #string(expr: Expr): Term | undefined {
    const converted = expr.kind === "check" && expr.type.occurs === OPTIONAL ? expr.operand : undefined;
    if (converted?.kind === "convert" && converted.target === xs.string && converted.operand.kind === "typedValue") {
      const string = this.#withPath(Op.String, converted.operand.operand);
      return string && { ...string, detail: BY_TYPE };
    }
    if (expr.kind === "convert") {
      return expr.target === xs.string && isAtMostOne(expr) ? this.#onOneNode(Op.String, expr.operand) : undefined;
    }
    if (expr.kind !== "call") return undefined;
    const op = STRING_FUNCTIONS.get(standardName(expr));
    if (op === undefined) return undefined;
    const [arg] = expr.args;
    if (isBuffered({ op })) this.#buffered++;
    if (OF_STRINGS.includes(op)) return withOperands(op, this.#string(arg));
    const node = arg.kind === "check" && givesNodes(arg.operand) && arg.type.occurs === OPTIONAL ? arg.operand : arg;
    return withOperands(Op.OrEmpty, this.#withPath(op, node));
  }

  #number(expr: Expr): Term | undefined {
    switch (expr.kind) {
      case "position":
        return POSITION;
      case "last":
        return { op: Op.Last };
      case "convert":
        if (expr.target !== xs.double || !isAtMostOne(expr)) return undefined;
        return this.#onOneNode(Op.Double, expr.operand) ?? this.#number(expr.operand);
      case "arithmetic":
        return depends(expr, ON_FOCUS) ? this.#attempt(() => this.#arithmetic(expr)) : undefined;
      case "call": {
        const name = standardName(expr);
        const [first, second] = expr.args;
        if (name === "count") return this.#withPath(Op.Count, first);
        if (name === "number") return this.#onOneNode(Op.Number, first);
        if (asXPath1CallOf("number", expr)) {
          const number = this.#withPath(Op.Number, first);
          return number && { ...number, detail: AS_IN_XPATH_1 };
        }
        if (name === "string-length") return withOperands(Op.StringLength, this.#string(first));
        if (name === "sum" && literalItem(second) === 0 && first.kind === "atomize") {
          return this.#withPath(Op.Sum, first.operand);
        }
      }
    }
    return undefined;
  }

  /** The kernel's numbers are doubles, so it does the arithmetic of doubles, and of integers while that is exact. */
  #arithmetic(expr: ExprOf<"arithmetic">): Term | undefined {
    const { item } = staticType(expr);
    const op = ARITHMETIC[expr.operator];
    if (op === undefined || expr.context.xpath1 || (item !== xs.integer && (item !== xs.double || op === Op.Modulo))) {
      return undefined;
    }
    const kind = item === xs.integer ? "exact numbers" : "numbers";
    const [left, right] = [expr.left, expr.right].map((operand) =>
      this.#number(operand) ?? this.#values(operand, kind)
    );
    return left && right && { op, operands: [left, right], detail: item === xs.integer ? 1 : 0 };
  }

  /** What does not depend on the focus is computed before the kernel runs. */
  #values(expr: Expr, kind: ParameterKind): Term | undefined {
    if (expr.kind === "literal") {
      const values = toValueList(expr.value, kind);
      return values && { op: Op.Values, values };
    }
    const { item } = staticType(expr);
    const mayFit = item.kind === "node" || PARAMETER_TYPES[kind].some((type) => overlaps(item, type));
    return mayFit ? this.#parameter(expr, kind) : undefined;
  }

  #parameter(expr: Expr, kind: ParameterKind): Term | undefined {
    if (depends(expr, ON_FOCUS | HAS_EFFECTS | CALLS_OUT)) return undefined;
    this.kinds.push(kind);
    return { op: Op.Values, parameter: this.parameters.push(expr) - 1 };
  }
}

const NUMBER_TYPES = [xs.decimal, xs.double];
const PARAMETER_TYPES: Readonly<Record<ParameterKind, readonly AtomicType[]>> = {
  "strings": [xs.string, xs.untypedAtomic, xs.anyURI],
  "numbers": NUMBER_TYPES,
  "strings or numbers": [xs.string, xs.untypedAtomic, ...NUMBER_TYPES],
  "exact numbers": NUMBER_TYPES,
  "castable numbers": [xs.untypedAtomic, ...NUMBER_TYPES],
  "typed values": [],
  "truth": [xs.boolean],
};

function mirror(relation: number): number {
  return (relation & ~(LESS | GREATER)) | (relation & LESS ? GREATER : 0) | (relation & GREATER ? LESS : 0);
}

/** Whether a string has any character. Normalized, it has if the original is not blank. */
function isNotEmpty(string: Term): Term {
  return string.op === Op.NormalizeSpace
    ? { op: Op.NotBlank, operands: string.operands }
    : { op: Op.NonZero, operands: [{ op: Op.StringLength, operands: [string] }] };
}

/** The nodes, if an operand of a comparison is their typed values. A value comparison checks that there is one at most. */
function typedNodes(operand: Expr, general: boolean): Expr | undefined {
  const isCheck = !general && operand.kind === "check" && operand.type.item === xs.anyAtomicType &&
    operand.type.occurs === OPTIONAL;
  const values = isCheck ? operand.operand : operand;
  return values.kind === "typedValue" ? values.operand : undefined;
}

function isCheckForOne(expr: Expr): expr is ExprOf<"check"> {
  return expr.kind === "check" && expr.type.item === ANY_ITEM && expr.type.occurs === OPTIONAL;
}

function isBuffered({ op, operands }: Term): boolean {
  return op === Op.OrEmpty ? isBuffered(operands![0]) : op === Op.Name || OF_STRINGS.includes(op);
}

/** The compatibility mode differs unless nodes are tested for equality with strings, or compared with numbers that they spell. */
function isUnchangedByCompatibility(
  { left, right, operator }: ExprOf<"generalComparison" | "valueComparison">,
): boolean {
  if (isTextual(left) && isTextual(right)) return operator === "eq" || operator === "ne";
  const isNumber = (expr: Expr): boolean => isItemSubtype(staticType(expr).item, xs.numeric);
  const isUntypedNodes = (expr: Expr): boolean =>
    givesNodes(expr) && atomizedType(staticType(expr)).item === xs.untypedAtomic;
  return [left, right].every((side) => isNumber(side) || isUntypedNodes(side));
}

function isListOfNodes(expr: Expr): boolean {
  const isUntyped = givesNodes(expr) || staticType(expr).item === xs.untypedAtomic;
  return isUntyped && !isAtMostOne(expr) && !depends(expr, ON_FOCUS);
}

function withOperands(op: Op, ...operands: (Term | undefined)[]): Term | undefined {
  return operands.includes(undefined) ? undefined : { op, operands: operands as Term[] };
}

/** The last position at which a condition can hold, where a constant bounds it. */
function reachOf({ op, operands = [], detail = 0 }: Term): number | undefined {
  if (op === Op.And || op === Op.Or) {
    const reaches = operands.map((operand) => reachOf(operand) ?? Infinity);
    const reach = op === Op.And ? Math.min(...reaches) : Math.max(...reaches);
    return reach === Infinity || operands.some(usesSize) ? undefined : reach;
  }
  if (op !== Op.Compare || operands[0].op !== Op.Position || detail & GREATER) return undefined;
  const bounds: readonly (string | number)[] = operands[1].values ?? [];
  const bound = bounds.reduce((most: number, each) => Math.max(most, typeof each === "number" ? each : NaN), 0);
  return bound >= 1 ? Math.floor(bound) : undefined;
}

function usesSize({ op, operands = [] }: Term): boolean {
  return op === Op.Last || operands.some(usesSize);
}
