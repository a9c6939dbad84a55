/**
 * What is known of an expression before it runs. It is worked out on demand and kept on the expression.
 * @module
 */
import { isSideways, isUpward } from "../tree/axes.ts";
import { xs } from "../values/types/atomic_types.ts";
import { MANY, type SequenceType } from "../values/types/sequence_type.ts";
import { isItemSubtype, overlaps } from "../values/types/subtyping.ts";
import type { Expr, Variable } from "./expr.ts";
import { inferType } from "./inference.ts";
import { FOCUS, forEachOperand, LOOP } from "./operands.ts";
import {
  CALLS_OUT,
  CREATES_NODES,
  HAS_EFFECTS,
  HOLDS_DOCUMENT,
  HOLDS_FIXED,
  HOLDS_INNER_ROOT,
  HOLDS_INVARIANT,
  HOLDS_LET,
  HOLDS_PRODUCER,
  HOLDS_ROOT,
  MAY_WAIT,
  ON_EVALUATION,
  ON_FOCUS,
  ON_ITEM,
  ON_POSITION,
  ON_SIZE,
  READS_IDENTITY,
  UNKNOWN_CALL,
} from "./property_bits.ts";
import { isRoot } from "./recognize.ts";

export * from "./property_bits.ts";

export interface Properties {
  readonly type: SequenceType;
  /** The bits of `property_bits.ts` that say what it depends on or does. */
  readonly depends: number;
  /** The local variables that it uses and does not bind. */
  readonly variables: readonly Variable[];
  /** The number of expressions in it. */
  readonly size: number;
  /** The `HOLDS_` bits, by which a pass skips what it has no business in. */
  readonly holds: number;
  /** Set by the optimizer once no local rule applies anywhere in it. */
  isSimplified: boolean;
}

const NO_VARIABLES: readonly Variable[] = [];

export function propertiesOf(expr: Expr): Properties {
  return expr.properties ??= analyze(expr);
}

export function staticType(expr: Expr): SequenceType {
  return propertiesOf(expr).type;
}

/** Whether any of the bits applies. */
export function depends(expr: Expr, bits: number): boolean {
  return (propertiesOf(expr).depends & bits) !== 0;
}

export function holds(expr: Expr, bits: number): boolean {
  return (propertiesOf(expr).holds & bits) !== 0;
}

export function uses(expr: Expr, variable: Variable): boolean {
  return propertiesOf(expr).variables.includes(variable);
}

export function isAtMostOne(expr: Expr): boolean {
  return (staticType(expr).occurs & MANY) === 0;
}

export function givesNodes(expr: Expr): boolean {
  return staticType(expr).item.kind === "node";
}

/** Whether it gives only nodes, or only strings. */
export function isTextual(expr: Expr): boolean {
  return givesNodes(expr) || isItemSubtype(staticType(expr).item, xs.string);
}

/** Whether a predicate's verdict may depend on the position of the item. */
export function isPositional(predicate: Expr): boolean {
  return depends(predicate, ON_POSITION | ON_SIZE) || mayBeNumber(predicate);
}

export function mayBeNumber(expr: Expr): boolean {
  const { item } = staticType(expr);
  return item.kind === "atomic"
    ? overlaps(item, xs.double) || overlaps(item, xs.float) || overlaps(item, xs.decimal)
    : item.kind === "item";
}

/** Whether the value is sure to be nodes in document order, without duplicates. */
export function isInDocumentOrder(expr: Expr): boolean {
  if (!givesNodes(expr)) return false;
  if (expr.kind === "filter" || expr.kind === "indexed") return isInDocumentOrder(expr.base);
  if (expr.kind === "remembered") return isInDocumentOrder(expr.value);
  return isAtMostOne(expr) || expr.kind === "step" || expr.kind === "path" || expr.kind === "combine";
}

function analyze(expr: Expr): Properties {
  // Up to so many, a search costs less than a set.
  const FEW_VARIABLES = 32;
  let bits = ownDependencies(expr);
  let variables = expr.kind === "variable" ? [expr.variable] : NO_VARIABLES;
  let merged: Set<Variable> | undefined;
  let size = 1;
  let held = expr.kind === "let" ? HOLDS_LET : expr.kind === "root" ? HOLDS_ROOT : 0;
  if (isRoot(expr) || expr.kind === "global") held |= HOLDS_DOCUMENT;
  forEachOperand(expr, (operand, usage, bound) => {
    const inner = propertiesOf(operand);
    bits |= usage & FOCUS ? inner.depends & ~ON_FOCUS : inner.depends;
    size += inner.size;
    held |= usage & LOOP ? inner.holds | HOLDS_PRODUCER : inner.holds;
    if (usage & FOCUS && inner.holds & HOLDS_ROOT) held |= HOLDS_INNER_ROOT | HOLDS_INVARIANT;
    if (usage & LOOP && (inner.holds & HOLDS_FIXED || !(usage & FOCUS))) held |= HOLDS_INVARIANT;
    if (inner.variables.length === 0) return;
    const free = without(inner.variables, bound);
    if (variables.length === 0) variables = free;
    else if (merged === undefined && variables.length + free.length <= FEW_VARIABLES) {
      variables = union(variables, free);
    } else for (const variable of free) (merged ??= new Set(variables)).add(variable);
  });
  if (expr.kind === "function") bits &= ~MAY_WAIT;
  const type = inferType(expr, staticType);
  if ((bits & (CREATES_NODES | READS_IDENTITY)) === CREATES_NODES && isItemSubtype(type.item, xs.anyAtomicType)) {
    bits &= ~CREATES_NODES;
  }
  if (!(bits & ON_FOCUS) && (size > 1 || expr.kind === "call")) held |= HOLDS_FIXED;
  if (expr.kind === "step" && (isUpward(expr.axis) || isSideways(expr.axis))) held |= HOLDS_FIXED;
  if (isProducer(expr, type)) held |= HOLDS_PRODUCER;
  if (merged !== undefined) variables = [...merged];
  return { type, depends: bits, variables, size, holds: held, isSimplified: false };
}

function isProducer(expr: Expr, { item, occurs }: SequenceType): boolean {
  if (expr.kind === "call") return expr.definition.kind === "user" || item.kind !== "atomic" || (occurs & MANY) !== 0;
  // A function that is passed on may be called.
  return expr.kind === "dynamicCall" || expr.kind === "instruction" || item.kind === "function";
}

function union(these: readonly Variable[], those: readonly Variable[]): readonly Variable[] {
  let all: Variable[] | undefined;
  for (let i = 0; i < those.length; i++) if (!these.includes(those[i])) (all ??= these.slice()).push(those[i]);
  return all ?? these;
}

function without(variables: readonly Variable[], bound: readonly Variable[]): readonly Variable[] {
  if (bound.length === 0) return variables;
  if (bound.length === 1) {
    return variables.includes(bound[0]) ? variables.filter((each) => each !== bound[0]) : variables;
  }
  const excluded = new Set(bound);
  return variables.filter((variable) => !excluded.has(variable));
}

function ownDependencies(expr: Expr): number {
  switch (expr.kind) {
    case "contextItem":
      return ON_ITEM;
    case "position":
      return ON_POSITION;
    case "last":
      return ON_SIZE;
    case "global": {
      const { mayWait, value, load } = expr.declaration;
      return ON_EVALUATION | (mayWait ?? (value ?? load) !== undefined ? MAY_WAIT : 0);
    }
    case "function":
    case "partial":
      return ON_EVALUATION;
    case "element":
    case "document":
    case "leaf":
    case "modify":
      return CREATES_NODES;
    case "update":
      return HAS_EFFECTS;
    case "instruction":
      return expr.instruction.depends;
    case "dynamicCall": {
      const { kind } = staticType(expr.target).item;
      return kind === "map" || kind === "array" ? 0 : UNKNOWN_CALL;
    }
    case "call": {
      const { definition } = expr;
      if (definition.kind === "user") {
        return (definition.depends ?? UNKNOWN_CALL) | ON_EVALUATION | CALLS_OUT | MAY_WAIT;
      }
      // A function that arrives as an argument is called, so what it does counts, unless it is written in place.
      const callsUnknown = expr.args.some((arg) => staticType(arg).item.kind === "function" && !isWrittenInPlace(arg));
      return (callsUnknown ? UNKNOWN_CALL : 0) | (definition.contextual && !definition.isStatic ? ON_EVALUATION : 0) |
        (definition.focus ? ON_FOCUS : 0) | (definition.waits ? MAY_WAIT : 0) |
        (definition.createsNodes ? CREATES_NODES : 0) |
        (definition.effects || definition.updating ? HAS_EFFECTS : 0) | (definition.readsIdentity ? READS_IDENTITY : 0);
    }
    default:
      return 0;
  }
}

function isWrittenInPlace(expr: Expr): boolean {
  return expr.kind === "check" || expr.kind === "convert" ? isWrittenInPlace(expr.operand) : expr.kind === "function";
}
