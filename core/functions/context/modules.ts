import { fail } from "../../base/error.ts";
import type { QName } from "../../base/qname.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { LoadedModule } from "../../expr/runtime.ts";
import { type Atomic, payloadOf, Typed } from "../../values/atomic/atomic.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { toDouble } from "../../values/atomic/numbers.ts";
import { firstOf, itemsOf } from "../../values/items.ts";
import { MapBuilder, MapItem } from "../../values/map.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_ITEM, ANY_SEQUENCE, type ItemType, optional, zeroOrMore } from "../../values/types/sequence_type.ts";
import { type Builtin, defineContextual } from "../define.ts";
import { OptionsMap } from "../options.ts";

const BY_NAME: ItemType = { kind: "map", key: xs.QName, value: ANY_SEQUENCE };

/** Dynamic loading (F&O 3.1, section 16.3). */
export const moduleFunctions: readonly Builtin[] = [
  defineContextual(
    "fn:load-xquery-module($module-uri as xs:string, $options as map(*) := ()) as map(*)",
    (call, namespace: string, options?: MapItem) => toMap(load(call, namespace, new OptionsMap(options))),
    // A module's initializers may call anything that its loader can.
    { effects: true, createsNodes: true, waits: true },
  ),
];

function load(call: Call, namespace: string, options: OptionsMap): LoadedModule {
  if (namespace === "") fail("FOQM0001", "The namespace of a module cannot be empty");
  const version = options.item<Atomic>("xquery-version", xs.decimal);
  if (version !== undefined && toDouble(version) > 3.1) {
    fail("FOQM0006", `XQuery ${atomicToString(version)} is not supported`);
  }
  // There are no vendor options, but their type is still checked.
  options.item("vendor-options", BY_NAME);
  const hints = itemsOf(options.value("location-hints", zeroOrMore(xs.string)));
  const variables = options.item<MapItem>("variables", BY_NAME)?.entries() ?? [];
  return call.dynamicContext.runtime.loadModule({
    namespace,
    hints: Array.from(hints, (hint) => payloadOf<string>(hint as Atomic)),
    contextItem: firstOf(options.value("context-item", optional(ANY_ITEM))),
    variables: new Map(variables.map(({ key, value }) => [payloadOf<QName>(key).key, value])),
  }, call);
}

function toMap(module: LoadedModule): MapItem {
  const variables = new MapBuilder();
  const functions = new MapBuilder();
  for (const { name, value } of module.variables) variables.set(new Typed(xs.QName, name), value);
  for (const item of module.functions) {
    const name = new Typed(xs.QName, item.name!);
    functions.set(name, (functions.get(name) as MapItem | undefined ?? MapItem.EMPTY).put(item.arity, item));
  }
  return MapItem.EMPTY.put("variables", variables.build()).put("functions", functions.build());
}
