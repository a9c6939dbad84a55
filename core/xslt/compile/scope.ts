/**
 * XSLT's additions to the dynamic context. Within a template they are ordinary variables. What one template passes on
 * to the next is an {@link Invocation} in a variable too, so nothing is saved or restored, and the optimizer sees
 * every dependency.
 * @module
 */
import { fail, quote } from "../../base/error.ts";
import type { Measurable, MemoryMeter } from "../../base/memory_meter.ts";
import { NS, QName } from "../../base/qname.ts";
import type { Span } from "../../base/source.ts";
import { contextItem, emptySequence, letIn, literal, newVariable, reference } from "../../expr/build.ts";
import type { Expr, ExprOf, Variable } from "../../expr/expr.ts";
import { mapOperands } from "../../expr/operands.ts";
import { Operand } from "../../run/operand.ts";
import type { TreeNode } from "../../tree/node.ts";
import { type Atomic, type Integer, Typed } from "../../values/atomic/atomic.ts";
import type { Items, Value } from "../../values/items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_SEQUENCE, one, optional, zeroOrMore } from "../../values/types/sequence_type.ts";
import { EXTENSION_NAMESPACES } from "../exslt/namespaces.ts";
import type { Mode } from "../match/modes.ts";
import type { Template } from "../run/template.ts";
import type { Compilation } from "./compilation.ts";
import {
  apply,
  asItem,
  coerce,
  computed,
  first,
  fromItem,
  instruction,
  INTERNAL_OBJECT,
  raise,
  STRING,
} from "./expressions.ts";

/** Values by `QName.key`. */
export class ParameterValues extends Map<string, Value> implements Measurable {
  measuredBy = 0;

  measure(meter: MemoryMeter): number {
    for (const value of this.values()) meter.add(value);
    return 64 + 32 * this.size;
  }
}

/** The parts of the dynamic context that pass from one template to the next. It is not changed once it is passed on. */
export class Invocation implements Measurable {
  mode: Mode | undefined;
  tunnel: ParameterValues | undefined;
  group: Value;
  /** In a box, since a composite key may be empty. */
  groupingKey: { readonly value: Value } | undefined;
  captured: { readonly groups: readonly string[] } | undefined;
  /** Whether the output goes to a variable or the like, and not to a final result. */
  isTemporary = true;
  outputUri: string | undefined;

  copy(): Invocation {
    const copy = new Invocation();
    copy.mode = this.mode;
    copy.tunnel = this.tunnel;
    copy.group = this.group;
    copy.groupingKey = this.groupingKey;
    copy.captured = this.captured;
    copy.isTemporary = this.isTemporary;
    copy.outputUri = this.outputUri;
    return copy;
  }

  inMode(mode: Mode): Invocation {
    if (this.mode === mode) return this;
    const copy = this.copy();
    copy.mode = mode;
    return copy;
  }

  inTemporaryOutput(): Invocation {
    if (this.isTemporary && this.outputUri === undefined) return this;
    const copy = this.copy();
    copy.isTemporary = true;
    copy.outputUri = undefined;
    return copy;
  }

  measure(meter: MemoryMeter): number {
    meter.add(this.tunnel);
    return 96;
  }
}

type InvocationPart = Exclude<keyof Invocation, "copy" | "inMode" | "inTemporaryOutput" | "measure">;

/** What a function, a global variable or a pattern begins with. */
export const NO_INVOCATION: Invocation = new Invocation();

/** The place of an instruction, as the compiler knows it. */
export interface Scope {
  readonly compilation: Compilation;
  /** For XSLT inside another language: the meaning of an element of that language. */
  readonly lowerForeign?: (element: TreeNode) => Expr | undefined;
  /** The variables of the enclosing template, if there is one. */
  readonly invocation?: Variable;
  readonly rule?: Variable;
  /** The parts of the invocation that enclosing instructions have changed. */
  readonly changes?: { readonly [Part in InvocationPart]?: Expr };
  readonly merge?: { readonly group: Expr; readonly key: Expr; readonly bySource: Expr };
  /** The template that has nothing left to do after this instruction. */
  readonly tailOf?: Template;
  /** The same for the body of an `xsl:iterate`. */
  readonly iteration?: { readonly control: Variable; readonly parameters: readonly Variable[] };
  readonly place?: "pattern" | "function";
}

/** The scope of an instruction after which there is more to do. */
export function inner(scope: Scope): Scope {
  return scope.tailOf === undefined && scope.iteration === undefined
    ? scope
    : { ...scope, tailOf: undefined, iteration: undefined };
}

/** The scope under a new focus, where there is no current template rule. */
export function refocused(scope: Scope): Scope {
  return { ...inner(scope), rule: undefined, place: undefined };
}

export function changed(scope: Scope, changes: Scope["changes"]): Scope {
  return { ...inner(scope), changes: { ...scope.changes, ...changes } };
}

export function temporary(scope: Scope, at: Span): Scope {
  return changed(scope, { isTemporary: literal(true, at), outputUri: emptySequence(at) });
}

export function variableOrNothing(variable: Variable | undefined, at: Span): Expr {
  return variable === undefined ? emptySequence(at) : reference(variable, at);
}

const IN_TEMPORARY_OUTPUT = instruction({
  name: "temporary output",
  type: () => INTERNAL_OBJECT,
  forms: {
    item({ operands }, compiler) {
      const outer = Operand.of(operands[0], compiler, "item");
      return (frame) => asItem(fromItem<Invocation | undefined>(outer.read(frame))?.inTemporaryOutput());
    },
  },
});

/** The invocation to pass on from here. Nothing stands for {@link NO_INVOCATION}. */
export function invocationOf({ invocation, changes }: Scope, at: Span): Expr {
  const received = variableOrNothing(invocation, at);
  if (changes === undefined) return received;
  const parts = Object.keys(changes);
  if (parts.length === 2 && changes.isTemporary !== undefined && changes.outputUri?.kind === "literal") {
    return invocation === undefined ? received : apply(IN_TEMPORARY_OUTPUT, [received], at);
  }
  const change = computed("invocation", INTERNAL_OBJECT, (_, outer: Invocation = NO_INVOCATION, ...values: Value[]) => {
    const result = outer.copy() as unknown as Record<string, unknown>;
    parts.forEach((part, i) => result[part] = values[i]);
    return asItem(result);
  });
  return apply(change, [received, ...Object.values(changes)], at);
}

export function partOf(scope: Scope, part: InvocationPart, at: Span): Expr {
  const type = part === "group" ? ANY_SEQUENCE : INTERNAL_OBJECT;
  return scope.changes?.[part] ?? apply(
    computed(part, type, (_, invocation: Invocation = NO_INVOCATION) => invocation[part] as Value),
    [variableOrNothing(scope.invocation, at)],
    at,
  );
}

const GROUP = computed("current-group", ANY_SEQUENCE, (_, group: Value) => group ?? noGroup());
const KEY = computed(
  "current-grouping-key",
  zeroOrMore(xs.anyAtomicType),
  (_, key: Invocation["groupingKey"]) => (key ?? noGroupingKey()).value,
);
const REGEX_GROUP = computed(
  "regex-group",
  STRING,
  (_, captured: Invocation["captured"], index: Integer) => captured?.groups[Number(index)] ?? "",
);
const OUTPUT_URI = computed(
  "current-output-uri",
  optional(xs.anyURI),
  (_, uri?: string): Atomic | undefined => uri === undefined ? undefined : new Typed(xs.anyURI, uri),
);
const MERGE_GROUP = computed(
  "current-merge-group",
  ANY_SEQUENCE,
  (_, bySource: ReadonlyMap<string, Items>, name: string) =>
    bySource.get(name) ?? fail("XTDE3490", `There is no merge source named ${quote(name)}`),
);

const noGroup = (): never => fail("XTDE1061", "There is no current group");
const noGroupingKey = (): never => fail("XTDE1071", "There is no current grouping key");

/** The codes for calling these in a pattern. */
const NOT_IN_PATTERNS: ReadonlyMap<string, string> = new Map([
  ["current-group", "XTSE1060"],
  ["current-grouping-key", "XTSE1070"],
  ["current-merge-group", "XTSE3470"],
  ["current-merge-key", "XTSE3500"],
]);

/** What a call of one of the functions that read the scope stands for. */
function expand({ name: { local }, args, at }: ExprOf<"namedCall">, scope: Scope): Expr | undefined {
  const code = scope.place === "pattern" ? NOT_IN_PATTERNS.get(local) : undefined;
  if (code !== undefined) fail(code, `A pattern cannot call ${local}()`, { at });
  const purpose = { code: "XPTY0004", subject: `The argument of ${local}()` };
  const { merge } = scope;
  switch (`${local}#${args.length}`) {
    case "current-group#0":
      return scope.changes?.group ?? apply(GROUP, [partOf(scope, "group", at)], at);
    case "current-grouping-key#0":
      return apply(KEY, [partOf(scope, "groupingKey", at)], at);
    case "regex-group#1":
      return apply(REGEX_GROUP, [partOf(scope, "captured", at), coerce(args[0], one(xs.integer), purpose)], at);
    case "current-output-uri#0":
      return apply(OUTPUT_URI, [partOf(scope, "outputUri", at)], at);
    case "current-merge-group#0":
      return merge?.group;
    case "current-merge-group#1":
      return merge && apply(MERGE_GROUP, [merge.bySource, coerce(args[0], STRING, purpose)], at);
    case "current-merge-key#0":
      return merge?.key;
  }
}

/** The variable that `current()` becomes. No expression can write its name. */
export const CURRENT_ITEM: QName = new QName(NS.xylem, "current()");

/** Makes `current()` a variable in an expression that is not yet bound, and with a scope, its like too. */
export function withCurrent(root: Expr, scope?: Scope): Expr {
  let current: Variable | undefined;
  const visit = (outer: Expr, scope: Scope | undefined): Expr => {
    // An inline function does not keep the current group and the like.
    const within = outer.kind === "function" && scope !== undefined ? { compilation: scope.compilation } : scope;
    const expr = mapOperands(outer, (operand) => visit(operand, within));
    if (expr.kind !== "namedCall") return expr;
    const { name, args, context, at } = expr;
    if (name.uri !== NS.fn) {
      // The expression that it evaluates may call current().
      if (name.uri === EXTENSION_NAMESPACES.dyn && context.xpath1) current ??= newVariable(CURRENT_ITEM);
      // XSLT 1.0 lets a stylesheet name an extension function that it never calls.
      const isMissing = context.xpath1 && name.uri !== "" && context.functions.bind(name, args.length) === undefined;
      return isMissing ? raise("XTDE1425", `The function ${name.display}() is not available`, at) : expr;
    }
    if (name.local !== "current" || args.length > 0) {
      const firstOnly = context.xpath1 && name.local === "regex-group";
      return (scope && expand(firstOnly ? { ...expr, args: args.map(first) } : expr, scope)) ?? expr;
    }
    return scope?.place === "function" ? expr : reference(current ??= newVariable(CURRENT_ITEM), at);
  };
  const body = visit(root, scope);
  return current === undefined ? body : letIn(current, contextItem(root.at), body, root.at);
}
