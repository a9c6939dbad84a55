/**
 * Xylem's own functions, which look at the static context or evaluate in it.
 * @module
 */
import { NO_ROW } from "../../../wasm/layout.ts";
import { spend } from "../../base/budget.ts";
import { parseEQName } from "../../base/eqname.ts";
import { fail } from "../../base/error.ts";
import { getOrCreate, LruCache } from "../../base/lru.ts";
import { type Namespaces, QName, STANDARD_NAMESPACES } from "../../base/qname.ts";
import type { Resumable } from "../../base/task.ts";
import { resolveIfPossible } from "../../base/uri.ts";
import { acceptsArity } from "../../expr/declarations.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { Target } from "../../expr/runtime.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { parseSequenceType } from "../../syntax/mod.ts";
import type { TreeNode } from "../../tree/node.ts";
import { declarationsOf } from "../../tree/send.ts";
import { type Atomic, type Integer, payloadOf } from "../../values/atomic/atomic.ts";
import { firstOf, type Item, type Value } from "../../values/items.ts";
import type { MapItem } from "../../values/map.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { convertValue, typeError } from "../../values/types/conversion.ts";
import { describe } from "../../values/types/matching.ts";
import {
  ANY_ELEMENT,
  ANY_ITEM,
  ANY_MAP,
  ANY_NODE,
  optional,
  type SequenceType,
} from "../../values/types/sequence_type.ts";
import { type Builtin, defineContextual } from "../define.ts";

export const dynamicFunctions: readonly Builtin[] = [
  // The target may call anything that its caller can.
  defineContextual("xylem:evaluate($xpath as xs:string, $options as map(*)? := ()) as item()*", evaluate, {
    effects: true,
    createsNodes: true,
    waits: true,
  }),
  defineContextual(
    "xylem:function-available($name as xs:anyAtomicType, $arity as xs:integer? := ()) as xs:boolean",
    ({ staticContext }: Call, written: Atomic, arity?: Integer) => {
      const name = nameFrom(
        written,
        staticContext.namespaces,
        staticContext.functionNamespace,
        "The name of a function",
      );
      return isFunctionAvailable(staticContext, name, arity === undefined ? undefined : Number(arity));
    },
  ),
];

export function isFunctionAvailable({ functions }: StaticContext, name: QName, arity?: number): boolean {
  if (arity !== undefined) return arity >= 0 && functions.bind(name, arity) !== undefined;
  const all = functions.list();
  spend(all.length);
  return all.some((definition) =>
    definition.name.equals(name) && acceptsArity(definition, definition.parameters.length)
  );
}

/** The namespaces in scope on a node, or on the element that it belongs to, over those that are always bound. */
export function namespacesOf(node: TreeNode): Namespaces {
  const element = node.kind === "document"
    ? node.select("child", ANY_ELEMENT).at(0)
    : node.kind === "element"
    ? node
    : node.parent();
  if (element === undefined) return STANDARD_NAMESPACES;
  // Elements that declare nothing share the scope of an ancestor.
  const { table } = element;
  let row = element.index;
  for (; declarationsOf(table, row).size === 0 && table.parent(row) !== NO_ROW; row = table.parent(row)) spend(1);
  return getOrCreate(
    table.derived(recentScopes),
    row,
    () => new Map([...STANDARD_NAMESPACES, ...element.namespaces()]),
  );
}

function recentScopes(): LruCache<number, Namespaces> {
  return new LruCache(16);
}

const OPTIONS = new Map<string, SequenceType>([
  ["context-item", optional(ANY_ITEM)],
  ["with-params", optional(ANY_MAP)],
  ["namespace-context", optional(ANY_NODE)],
  ["base-uri", optional(xs.string)],
  ["as", optional(xs.string)],
]);

interface EvaluateOptions {
  "context-item"?: Item;
  "with-params"?: MapItem;
  "namespace-context"?: TreeNode;
  "base-uri"?: Atomic;
  as?: Atomic;
}

function readOptions(map: MapItem | undefined): EvaluateOptions {
  const options: Record<string, Item | undefined> = {};
  for (const { key, value } of map?.entries() ?? []) {
    const name = payloadOf<string>(key);
    const type = OPTIONS.get(name) ?? fail("XPTY0004", `xylem:evaluate() has no option ${describe(key)}`, {
      hint: `Its options are ${[...OPTIONS.keys()].join(", ")}.`,
    });
    options[name] = firstOf(convertValue(value, type, typeError(`The option ${name}`)));
  }
  return options;
}

function evaluate(call: Call, text: string, map?: MapItem): Resumable<Value> {
  const options = readOptions(map);
  const { "namespace-context": node, "base-uri": base, as } = options;
  let context = call.staticContext;
  if (node !== undefined) context = { ...context, namespaces: namespacesOf(node) };
  if (base !== undefined) {
    context = { ...context, baseUri: resolveIfPossible(payloadOf<string>(base), context.baseUri) };
  }
  const target: Target = {
    text,
    context,
    contextItem: options["context-item"],
    parameters: options["with-params"]?.entries().map(({ key, value }) => ({
      name: nameFrom(key, call.staticContext.namespaces, "", "The name of a parameter"),
      value,
    })) ?? [],
    as: as === undefined ? undefined : parseSequenceType(payloadOf<string>(as), call.staticContext),
  };
  return call.dynamicContext.runtime.evaluate(target, call);
}

/** A QName, or a string in the form `local`, `prefix:local` or `Q{uri}local`. */
function nameFrom(atomic: Atomic, namespaces: Namespaces, unprefixed: string, subject: string): QName {
  const payload = payloadOf(atomic);
  if (payload instanceof QName) return payload;
  const text = typeof payload === "string" ? payload : "";
  return parseEQName(text, namespaces, unprefixed, "FONS0004") ??
    fail("XPTY0004", `${subject} cannot be ${describe(atomic)}`);
}
