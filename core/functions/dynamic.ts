/**
 * Xylem's own functions, which look at the static context or evaluate in it.
 * @module
 */
import { acceptsArity } from "../expr/declarations.ts";
import type { Call } from "../expr/dynamic_context.ts";
import type { Target } from "../expr/runtime.ts";
import type { StaticContext } from "../expr/static_context.ts";
import { parseSequenceType } from "../syntax/mod.ts";
import type { TreeNode } from "../tree/node.ts";
import { type Atomic, type Integer, payloadOf } from "../values/atomic.ts";
import { xs } from "../values/atomic_types.ts";
import { spend } from "../values/budget.ts";
import { convertValue } from "../values/conversion.ts";
import { fail } from "../values/error.ts";
import type { Item, Value } from "../values/items.ts";
import type { MapItem } from "../values/map.ts";
import { describe } from "../values/matching.ts";
import { isNCName, splitQName } from "../values/names.ts";
import { type Namespaces, QName, STANDARD_NAMESPACES } from "../values/qname.ts";
import { ANY_ITEM, ANY_MAP, ANY_NODE, type ItemType, optional } from "../values/sequence_type.ts";
import { resolveUri } from "../values/uri.ts";
import { type Builtin, defineContextual } from "./define.ts";

export const dynamicFunctions: readonly Builtin[] = [
  // The target may call anything that its caller can.
  defineContextual("xylem:evaluate($xpath as xs:string, $options as map(*)? := ()) as item()*", evaluate, {
    effects: true,
    createsNodes: true,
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
    ? node.select("child", { kind: "node", nodeKind: "element" }).at(0)
    : node.kind === "element"
    ? node
    : node.parent();
  return new Map([...STANDARD_NAMESPACES, ...element?.namespaces() ?? []]);
}

const OPTIONS = ["context-item", "with-params", "namespace-context", "base-uri", "as"];

function evaluate(call: Call, text: string, options?: MapItem): Value {
  for (const { key } of options?.entries() ?? []) {
    if (OPTIONS.includes(payloadOf<string>(key))) continue;
    fail("XPTY0004", `xylem:evaluate() has no option ${describe(key)}`, {
      hint: `Its options are ${OPTIONS.join(", ")}.`,
    });
  }
  const option = <Kind>(name: string, type: ItemType): Kind | undefined => {
    const value = options?.get(name);
    return value === undefined
      ? undefined
      : convertValue(value, optional(type), { code: "XPTY0004", subject: `The option ${name}` }) as Kind;
  };
  let context = call.staticContext;
  const [node, base, as] = [
    option<TreeNode>("namespace-context", ANY_NODE),
    option<Atomic>("base-uri", xs.string),
    option<Atomic>("as", xs.string),
  ];
  if (node !== undefined) context = { ...context, namespaces: namespacesOf(node) };
  if (base !== undefined) {
    const uri = payloadOf<string>(base);
    context = { ...context, baseUri: (context.baseUri && resolveUri(uri, context.baseUri)) || uri };
  }
  const target: Target = {
    text,
    context,
    contextItem: option<Item>("context-item", ANY_ITEM),
    parameters: option<MapItem>("with-params", ANY_MAP)?.entries().map(({ key, value }) => ({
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
  if (text.startsWith("Q{") && isNCName(QName.fromKey(text).local)) return QName.fromKey(text);
  const [prefix, local] = splitQName(text) ?? fail("XPTY0004", `${subject} cannot be ${describe(atomic)}`);
  const uri = prefix === ""
    ? unprefixed
    : namespaces.get(prefix) ?? fail("FONS0004", `The prefix of ${text} is not declared`);
  return new QName(uri, local, prefix);
}
