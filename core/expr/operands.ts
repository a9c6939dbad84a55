/**
 * The operand table: for each kind of expression, what its operands are and how each is used. Traversal, scoping,
 * dependencies, hoisting, tail calls and printing all derive from it.
 * @module
 */
import type { SequenceType } from "../values/types/sequence_type.ts";
import { forgetProperties } from "./build.ts";
import type { Expr, ExprOf, Kind, Variable } from "./expr.ts";
import {
  ATOMIZED,
  BRANCH,
  CONDITIONAL,
  FOCUS,
  ONCE,
  PASSED,
  REPEATED,
  RETURNED,
  SEALED,
  TAIL,
  TESTED,
  type Usage,
} from "./usage.ts";

export * from "./usage.ts";

/** The meaning of an `instruction` expression, which is its own row of the table. */
export interface Instruction {
  readonly name: string;
  /** Dependency bits of its own (see `properties.ts`), beside those of its operands. */
  readonly depends: number;
  usage(operand: number): Usage;
  /** Whether the expression's `variables` are in scope in that operand. */
  binds?(operand: number): boolean;
  /** Whether any focus that it sets, and any node that it gives, is in the tree of its own context node. */
  readonly staysInTree?: boolean;
  /** Whether it gives the items of its first operand, in another order. */
  readonly reorders?: boolean;
  /** Adds checks and conversions to its operands, once they have their types. `typed` is that of the static context. */
  check?(expr: ExprOf<"instruction">, typed?: boolean): Expr;
  /** The result type, from the types of the operands. */
  type(operands: readonly SequenceType[]): SequenceType;
}

/** A usage, or where it takes more to say, functions of the expression and of the operand's index in its field. */
type Role<E> = Usage | {
  readonly usage: Usage | ((expr: E, index: number) => Usage);
  readonly binds?: (expr: E, index: number) => readonly Variable[];
};

type OperandField<E> = { [F in keyof E]-?: NonNullable<E[F]> extends Expr | readonly Expr[] ? F : never }[keyof E];

const NONE: readonly Variable[] = [];
const withPosition = (variables: readonly Variable[], position?: Variable): readonly Variable[] =>
  position === undefined ? variables : [...variables, position];

/** Operands are listed in the order of evaluation. The type makes a forgotten operand a compile error. */
const OPERANDS: { readonly [K in Kind]: { readonly [F in OperandField<ExprOf<K>>]: Role<ExprOf<K>> } } = {
  variableName: {},
  functionName: {},
  namedCall: { args: ONCE },
  literal: {},
  sequence: { items: RETURNED },
  range: { first: ATOMIZED, last: ATOMIZED },
  variable: {},
  global: {},
  contextItem: {},
  position: {},
  last: {},
  root: { origin: ONCE },
  step: { origin: ONCE, predicates: REPEATED | FOCUS },
  path: { base: ONCE, body: REPEATED | FOCUS | PASSED },
  map: { base: ONCE, body: REPEATED | FOCUS | PASSED },
  filter: { base: PASSED, predicate: REPEATED | FOCUS },
  combine: { left: PASSED, right: PASSED },
  indexed: {
    source: ONCE,
    base: { usage: SEALED | PASSED, binds: (e) => [e.variable] },
    keys: REPEATED | SEALED | FOCUS | ATOMIZED,
    probes: CONDITIONAL | ATOMIZED,
    plain: { usage: SEALED | PASSED, binds: (e) => [e.variable] },
    predicates: REPEATED | FOCUS,
  },
  remembered: { source: ONCE, value: { usage: SEALED | PASSED, binds: (e) => [e.variable] } },
  kernel: { base: ONCE, parameters: ATOMIZED | CONDITIONAL },
  arithmetic: { left: ATOMIZED, right: ATOMIZED },
  unary: { operand: ATOMIZED },
  valueComparison: { left: ATOMIZED, right: ATOMIZED },
  generalComparison: { left: ATOMIZED, right: ATOMIZED },
  nodeComparison: { left: ONCE, right: ONCE },
  logical: { left: TESTED, right: TESTED | CONDITIONAL },
  if: { condition: TESTED, then: BRANCH, otherwise: BRANCH },
  let: { value: ONCE, body: { usage: TAIL | RETURNED, binds: (e) => [e.variable] } },
  for: { base: ONCE, body: { usage: REPEATED | RETURNED, binds: (e) => withPosition([e.variable], e.position) } },
  quantified: { base: ONCE, condition: { usage: REPEATED | TESTED, binds: (e) => [e.variable] } },
  window: {
    base: ONCE,
    start: { usage: REPEATED | TESTED, binds: (e) => e.first },
    end: { usage: REPEATED | TESTED, binds: (e) => [...e.first, ...e.last] },
    body: { usage: REPEATED | RETURNED, binds: (e) => [...e.first, ...e.last, e.variable] },
  },
  tuple: { members: ONCE },
  tuples: { stream: ONCE, body: { usage: REPEATED | RETURNED, binds: (e) => withPosition(e.variables, e.position) } },
  try: { body: SEALED | RETURNED, handlers: { usage: CONDITIONAL | RETURNED, binds: (e) => e.variables } },
  instanceOf: { operand: ONCE },
  check: { operand: PASSED },
  atomize: { operand: ATOMIZED },
  typedValue: { operand: ATOMIZED },
  convert: { operand: ONCE },
  result: { operand: TAIL },
  cast: { operand: ATOMIZED },
  call: { args: ONCE },
  dynamicCall: { target: ONCE, args: ONCE },
  partial: { target: ONCE, args: ONCE },
  function: {
    body: { usage: (e) => REPEATED | SEALED | (e.name === undefined ? FOCUS : 0), binds: (e) => e.parameters },
  },
  mapConstructor: { keys: ATOMIZED, values: ONCE },
  arrayConstructor: { members: ONCE },
  lookup: { base: ONCE, key: ATOMIZED | CONDITIONAL },
  template: { parts: ATOMIZED },
  element: { name: ATOMIZED, content: ONCE },
  document: { content: ONCE },
  leaf: { name: ATOMIZED, content: ATOMIZED },
  update: { source: ONCE, target: ONCE },
  modify: {
    sources: { usage: ONCE, binds: (e, index) => e.variables.slice(0, index) },
    change: { usage: SEALED, binds: (e) => e.variables },
    body: { usage: PASSED, binds: (e) => e.variables },
  },
  instruction: {
    operands: {
      usage: (e, index) => e.instruction.usage(index),
      binds: (e, index) => e.instruction.binds?.(index) ? e.variables : NONE,
    },
  },
};

/** One entry of the table, in a single shape. */
interface Operand {
  readonly field: string;
  readonly usage: Usage | ((expr: Expr, index: number) => Usage);
  readonly binds: ((expr: Expr, index: number) => readonly Variable[]) | undefined;
}

const ROWS: ReadonlyMap<string, readonly Operand[]> = new Map(
  Object.entries(OPERANDS as Record<string, Record<string, Role<Expr>>>).map(([kind, row]) => [
    kind,
    Object.entries(row).map(([field, role]): Operand =>
      typeof role === "number"
        ? { field, usage: role, binds: undefined }
        : { field, usage: role.usage, binds: role.binds }
    ),
  ]),
);

type Fields = Record<string, Expr | Expr[] | undefined>;

/** Called with an operand, how it is used, and the variables that the expression binds in it. */
export type Visitor<Result> = (operand: Expr, usage: Usage, bound: readonly Variable[]) => Result;

// These two run for every node in every pass, mostly before the engine has optimized anything, and so make no calls
// that they can avoid.

export function forEachOperand(expr: Expr, visit: Visitor<void>): void {
  const row = ROWS.get(expr.kind)!;
  for (let column = 0; column < row.length; column++) {
    const { field, usage, binds } = row[column];
    const held = (expr as unknown as Fields)[field];
    if (held === undefined) continue;
    const isList = Array.isArray(held);
    for (let i = 0, count = isList ? held.length : 1; i < count; i++) {
      visit(isList ? held[i] : held, typeof usage === "number" ? usage : usage(expr, i), binds?.(expr, i) ?? NONE);
    }
  }
}

/** The expression with each operand replaced: the same object where none changed. */
export function mapOperands<E extends Expr>(expr: E, replace: Visitor<Expr>): E {
  const row = ROWS.get(expr.kind)!;
  let copy: Fields | undefined;
  for (let column = 0; column < row.length; column++) {
    const { field, usage, binds } = row[column];
    const held = (expr as unknown as Fields)[field];
    if (held === undefined) continue;
    const isList = Array.isArray(held);
    let replaced = held;
    for (let i = 0, count = isList ? held.length : 1; i < count; i++) {
      const given = isList ? held[i] : held;
      const operand = replace(given, typeof usage === "number" ? usage : usage(expr, i), binds?.(expr, i) ?? NONE);
      if (operand === given) continue;
      if (!isList) replaced = operand;
      else ((replaced === held ? replaced = held.slice() : replaced) as Expr[])[i] = operand;
    }
    if (replaced !== held) (copy ??= forgetProperties({ ...expr }) as unknown as Fields)[field] = replaced;
  }
  return copy === undefined ? expr : copy as unknown as E;
}
