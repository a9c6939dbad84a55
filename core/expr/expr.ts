/**
 * The expression tree: one immutable union for XPath, XQuery and XSLT. `operands.ts` says how each kind uses its
 * operands. The parsers lower what is only shorthand, so there is no kind for `where`, `switch` or `=>`.
 * @module
 */
import type { Namespaces, QName } from "../base/qname.ts";
import type { Span } from "../base/source.ts";
import type { Axis, Sideways } from "../tree/axes.ts";
import type { PathProgram } from "../tree/paths/program.ts";
import type { ArithmeticOperator } from "../values/atomic/arithmetic.ts";
import type { Collation } from "../values/compare/collation.ts";
import type { ComparisonOperator } from "../values/compare/compare.ts";
import type { Items } from "../values/items.ts";
import type { AtomicType } from "../values/types/atomic_types.ts";
import type { Purpose } from "../values/types/conversion.ts";
import type { ItemType, NodeKind, NodeTest, SequenceType } from "../values/types/sequence_type.ts";
import type { GlobalVariable, NativeFunction, UserFunction } from "./declarations.ts";
import type { Instruction } from "./operands.ts";
import type { Properties } from "./properties.ts";
import type { StaticContext } from "./static_context.ts";

/** A local variable. The object is its identity: the expression that binds it and those that use it share it. */
export interface Variable {
  /** Absent for a variable that no source text can name. */
  readonly name?: QName;
  readonly declared?: SequenceType;
  /** What the type checker knows of its value. */
  type: SequenceType;
}

/** When the value of a `let` is computed. An `indexed` one is remembered, and searched through an index. */
export type LetStrategy = "at once" | "lazily" | "lazily and remembered" | "indexed";

export interface SortKey {
  readonly descending: boolean;
  readonly emptyGreatest: boolean;
  readonly collation: Collation;
}

/**
 * What a `tuples` expression does with its stream. Sort keys and grouping keys are the first members of a tuple. An
 * `incremental` sort finds each tuple only when it is wanted.
 */
export type TupleOperation =
  | { readonly kind: "order"; readonly keys: readonly SortKey[]; readonly incremental?: boolean }
  | { readonly kind: "group"; readonly collations: readonly Collation[] }
  | { readonly kind: "count" };

/** The rules of a comparison: those of `eq`, of `=`, of `=` in compatibility mode, or of `=` in XPath 1.0 itself. */
export type ComparisonKind = "value" | "general" | "compatible" | "xpath1";

export type OrderOperator = Exclude<ComparisonOperator, "eq" | "ne">;

/** `keys[key] operator probes[key]`, in an `indexed` expression. */
export interface Criterion {
  readonly key: number;
  readonly operator: "eq" | OrderOperator;
  readonly rules: ComparisonKind;
}

export type UpdateOperation =
  | "insert into"
  | "insert as first"
  | "insert as last"
  | "insert before"
  | "insert after"
  | "delete"
  | "replace node"
  | "replace value"
  | "rename";

/** The fields of each kind of expression. */
interface Kinds {
  // Names as the parsers leave them. Binding replaces these three.
  variableName: { name: QName };
  /** `name#arity` */
  functionName: { name: QName; arity: number; context: StaticContext };
  /** The last `keywords.length` arguments are passed by name. */
  namedCall: { name: QName; args: readonly Expr[]; keywords: readonly QName[]; context: StaticContext };

  literal: { value: Items };
  sequence: { items: readonly Expr[] };
  range: { first: Expr; last: Expr; context: StaticContext };
  variable: { variable: Variable };
  global: { declaration: GlobalVariable };

  /** `.`, with the type that the type checker found for it. */
  contextItem: { itemType: ItemType };
  position: Record<never, never>;
  last: Record<never, never>;
  /** A leading `/`: the document node above `origin`. */
  root: { origin: Expr };
  /** An axis step from the node `origin`, which the parsers set to `.`. Predicates count along the axis. */
  step: { origin: Expr; axis: Axis; test: NodeTest; predicates: readonly Expr[] };
  /** `base/body` */
  path: { base: Expr; body: Expr };
  /** `base ! body` */
  map: { base: Expr; body: Expr };
  filter: { base: Expr; predicate: Expr };
  combine: { operator: "union" | "intersect" | "except"; left: Expr; right: Expr };
  /**
   * The items of `base` that meet all the criteria of one of the `alternatives`, found through indexes; `plain` gives
   * the same without, or for further tests to narrow down, more. Both see the value of `source` as `variable`, and
   * `base` depends on nothing else. With an `axis`, the source is its origin, `base` is the same for all origins under
   * one parent or root, and only what lies on the axis is found. Then `predicates` apply to that, and count along that axis, or
   * else among the children of each parent.
   */
  indexed: {
    source: Expr;
    variable: Variable;
    base: Expr;
    axis?: Sideways;
    keys: readonly Expr[];
    probes: readonly Expr[];
    alternatives: readonly (readonly Criterion[])[];
    /** What is wanted of the items that are found. A sum is that of their last key. */
    gives: "items" | "positions" | "existence" | "count" | "sum";
    plain: Expr;
    predicates: readonly Expr[];
  };
  /** `value` depends only on `source`, which it sees as `variable`, and is computed again only when that changes. */
  remembered: { source: Expr; variable: Variable; value: Expr };
  /** A path that runs in the kernel from the nodes of `base`. Where the kernel declines, `fallback` gives the same. */
  kernel: {
    base: Expr;
    program: PathProgram;
    parameters: readonly Expr[];
    type: SequenceType;
    fallback: (base: Expr) => Expr;
  };

  arithmetic: { operator: ArithmeticOperator; left: Expr; right: Expr; context: StaticContext };
  unary: { operator: "+" | "-"; operand: Expr; context: StaticContext };
  valueComparison: { operator: ComparisonOperator; left: Expr; right: Expr; context: StaticContext };
  generalComparison: { operator: ComparisonOperator; left: Expr; right: Expr; context: StaticContext };
  nodeComparison: { operator: "is" | "<<" | ">>"; left: Expr; right: Expr };
  logical: { operator: "and" | "or"; left: Expr; right: Expr };

  if: { condition: Expr; then: Expr; otherwise: Expr };
  let: { variable: Variable; value: Expr; body: Expr; strategy: LetStrategy };
  for: { variable: Variable; position?: Variable; allowingEmpty: boolean; base: Expr; body: Expr };
  quantified: { quantifier: "some" | "every"; variable: Variable; base: Expr; condition: Expr };
  /** `first` and `last` each hold four variables: the item, its position, the previous item and the next. */
  window: {
    sliding: boolean;
    onlyEnd: boolean;
    variable: Variable;
    first: readonly Variable[];
    last: readonly Variable[];
    base: Expr;
    start: Expr;
    end?: Expr;
    body: Expr;
  };
  /** One tuple of a FLWOR's stream. It stands where the `return` of the clauses inside `tuples.stream` would. */
  tuple: { members: readonly Expr[] };
  /** `order by`, `group by` or `count`: binds `variables` to the members of each resulting tuple in turn. */
  tuples: { operation: TupleOperation; stream: Expr; variables: readonly Variable[]; position?: Variable; body: Expr };
  /** `handlers[i]` catches `codes[i]`. `variables` are those of {@link ERROR_VARIABLES}, in that order. */
  try: {
    body: Expr;
    codes: readonly (readonly NodeTest[])[];
    handlers: readonly Expr[];
    /** Whether it also catches the error of an attribute that its result puts where none can go. */
    checksPlace?: boolean;
    variables: readonly Variable[];
  };

  instanceOf: { operand: Expr; type: SequenceType };
  /** `treat as`, and every check that the type checker could not prove needless. */
  check: { operand: Expr; type: SequenceType; purpose: Purpose };
  /** Where each node gives one value, which is untyped or a string. */
  atomize: { operand: Expr };
  /** Atomization where nodes may have types. What reads nodes by their text, in place of `atomize`, leaves it alone. */
  typedValue: { operand: Expr };
  /** The function conversion rules between atomizing and checking: untyped values, promotion, function coercion. */
  convert: { operand: Expr; target: ItemType; purpose: Purpose };
  /** The conversion of a function's result, where that is a call's. It waits, so the call stays a tail call. */
  result: { operand: Expr; type: SequenceType; purpose: Purpose };
  /** `cast as`, or `castable as`. With `list`, `target` is the item type of a list type. */
  cast: {
    operand: Expr;
    target: AtomicType;
    list: boolean;
    optional: boolean;
    castable: boolean;
    context: StaticContext;
  };

  call: { definition: NativeFunction | UserFunction; args: readonly Expr[]; context: StaticContext };
  /** With `updating`, it is `invoke updating`. */
  dynamicCall: { target: Expr; args: readonly Expr[]; updating?: boolean };
  /** A call with placeholders: `args[i]` is argument number `positions[i]`, from 0, of `arity`. */
  partial: { target: Expr; args: readonly Expr[]; positions: readonly number[]; arity: number };
  /** An inline function. With `name` it stands for a named reference, whose body sees the focus around it. */
  function: { name?: QName; parameters: readonly Variable[]; result?: SequenceType; body: Expr; updating?: boolean };
  mapConstructor: { keys: readonly Expr[]; values: readonly Expr[] };
  /** `[a, b]`, or with `curly`, `array { a }`, whose one operand gives a member for each item. */
  arrayConstructor: { curly: boolean; members: readonly Expr[] };
  /** `base?key`; `base?*` has no key. */
  lookup: { base: Expr; key?: Expr };

  /** A string: each part is atomized and joined by spaces, and the parts are run together. */
  template: { parts: readonly Expr[] };
  /**
   * Atomic values are joined by spaces only within one member of `content`. A `nested` element is written directly
   * inside another's tags, so it is not a copy, and the copy-namespaces mode does not apply to it.
   */
  element: { name: Expr; namespaces: Namespaces; content: readonly Expr[]; context: StaticContext; nested?: boolean };
  document: { content: Expr; context: StaticContext };
  /** Any other node constructor. `content` is atomized and joined by spaces. */
  leaf: { nodeKind: Exclude<NodeKind, "document" | "element">; name?: Expr; content: Expr; context: StaticContext };

  /** `source` is what is inserted, the replacement, or the new name. */
  update: { operation: UpdateOperation; target: Expr; source?: Expr; context: StaticContext };
  /** `copy $variables := sources modify change return body`. Each source sees the variables before its own. */
  modify: {
    variables: readonly Variable[];
    sources: readonly Expr[];
    change: Expr;
    body: Expr;
    context: StaticContext;
  };

  /** A construct that a front end defines for itself. */
  instruction: { instruction: Instruction; operands: readonly Expr[]; variables: readonly Variable[] };
}

export type Kind = keyof Kinds;

/** An expression of one kind, or of any of several. */
export type ExprOf<K extends Kind> = {
  [Each in K]: Readonly<Kinds[Each]> & {
    readonly kind: Each;
    readonly at: Span;
    /** A cache that belongs to `propertiesOf`. A changed copy must not keep it: use `rebuild`. */
    properties?: Properties;
  };
}[K];

export type Expr = ExprOf<Kind>;

/** The local names, in the `err` namespace, of the variables that a `catch` clause binds. */
export const ERROR_VARIABLES: readonly string[] = [
  "code",
  "description",
  "value",
  "module",
  "line-number",
  "column-number",
  "additional",
];
