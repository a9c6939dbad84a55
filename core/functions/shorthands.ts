/**
 * The functions whose calls are expressions in disguise: the constructor functions, `position()` and `last()`.
 * @module
 */
import type { FunctionSource, ShorthandFunction } from "../expr/declarations.ts";
import { atomicTypeNamed, LIST_TYPES, xs } from "../values/types/atomic_types.ts";
import { NS, QName } from "../base/qname.ts";
import { one, optional, zeroOrMore } from "../values/types/sequence_type.ts";

const CONSTRUCTOR_PARAMETERS = [{ name: new QName("", "arg"), type: optional(xs.anyAtomicType) }];

/** `xs:T($arg)` is `$arg cast as xs:T?` (F&O 3.1, section 18). */
function constructorFunction(local: string): ShorthandFunction | undefined {
  const list = LIST_TYPES.has(local);
  const target = LIST_TYPES.get(local) ?? atomicTypeNamed(local);
  if (target === undefined || target === xs.anyAtomicType || target === xs.NOTATION) return undefined;
  return {
    kind: "shorthand",
    name: new QName(NS.xs, local, "xs"),
    parameters: CONSTRUCTOR_PARAMETERS,
    result: list ? zeroOrMore(target) : optional(target),
    expand: ([operand], context, at) => ({
      kind: "cast",
      at,
      operand,
      target,
      list,
      optional: true,
      castable: false,
      context,
    }),
  };
}

function focusFunction(kind: "position" | "last"): ShorthandFunction {
  const name = new QName(NS.fn, kind, "fn");
  return {
    kind: "shorthand",
    name,
    parameters: [],
    result: one(xs.integer),
    expand: (_args, _context, at) => ({ kind, at }),
  };
}

export const shorthandFunctions: FunctionSource = {
  bind({ uri, local }, arity) {
    if (uri === NS.xs) return arity === 1 ? constructorFunction(local) : undefined;
    return arity === 0 && uri === NS.fn && (local === "position" || local === "last")
      ? focusFunction(local)
      : undefined;
  },
  list: () => [
    focusFunction("position"),
    focusFunction("last"),
    ...[...Object.keys(xs), ...LIST_TYPES.keys()].flatMap((local) => constructorFunction(local) ?? []),
  ],
};
