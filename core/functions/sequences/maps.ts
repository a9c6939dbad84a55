import { checkItems, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { type FunctionItem, isItems, type Items, type Value } from "../../values/items.ts";
import { MapBuilder, type MapEntry, MapItem } from "../../values/map.ts";
import { IntegerRange } from "../../values/range.ts";
import { concatenate } from "../../values/shared_items.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { describe } from "../../values/types/matching.ts";
import { ANY_SEQUENCE, ZERO, zeroOrMore } from "../../values/types/sequence_type.ts";
import { type Builtin, define } from "../define.ts";
import { OptionsMap } from "../options.ts";
import { joinResults, RETURNS_CALL_RESULTS } from "./higher_order.ts";
import { unwrap } from "./sequences.ts";

const DUPLICATES = ["use-first", "use-last", "use-any", "combine", "reject"] as const;

/** Functions on maps (F&O 3.1, section 17.1). */
export const mapFunctions: readonly Builtin[] = [
  define("map:merge($maps as map(*)*, $options as map(*) := ()) as map(*)", merge),
  define("map:size($map as map(*)) as xs:integer", (map: MapItem) => map.size),
  define("map:keys($map as map(*)) as xs:anyAtomicType*", (map: MapItem) => entriesOf(map).map(({ key }) => key), {
    infer: ([{ item }]) => zeroOrMore(item.kind === "map" ? item.key : xs.anyAtomicType),
  }),
  define(
    "map:contains($map as map(*), $key as xs:anyAtomicType) as xs:boolean",
    (map: MapItem, key: Atomic) => map.has(key),
  ),
  define("map:get($map as map(*), $key as xs:anyAtomicType) as item()*", (map: MapItem, key: Atomic) => map.get(key), {
    infer: ([{ item }]) => item.kind === "map" ? { ...item.value, occurs: item.value.occurs | ZERO } : ANY_SEQUENCE,
  }),
  define("map:find($input as item()*, $key as xs:anyAtomicType) as array(*)", find),
  define(
    "map:put($map as map(*), $key as xs:anyAtomicType, $value as item()*) as map(*)",
    (map: MapItem, key: Atomic, value: Items) => map.put(key, unwrap(value)),
  ),
  define("map:entry($key as xs:anyAtomicType, $value as item()*) as map(*)", (key: Atomic, value: Items) => {
    const map = new MapBuilder();
    map.set(key, unwrap(value));
    return map.build();
  }),
  define("map:remove($map as map(*), $keys as xs:anyAtomicType*) as map(*)", (map: MapItem, keys: Items<Atomic>) => {
    spend(keys.length);
    for (let i = 0; i < keys.length; i++) map = map.remove(keys.at(i)!);
    return map;
  }),
  define(
    "map:for-each($map as map(*), $action as function(xs:anyAtomicType, item()*) as item()*) as item()*",
    (map: MapItem, action: FunctionItem) => {
      const entries = entriesOf(map);
      return joinResults(entries.length, (i) => action.call([entries[i].key, entries[i].value]));
    },
    RETURNS_CALL_RESULTS,
  ),
];

function entriesOf(map: MapItem): readonly MapEntry[] {
  spend(map.size + 1);
  return map.entries();
}

function merge(maps: Items<MapItem>, options?: MapItem): MapItem {
  const duplicates = new OptionsMap(options).choice("duplicates", DUPLICATES, "FOJS0005") ?? "use-first";
  const keepsFirst = duplicates === "use-first" || duplicates === "use-any";
  const resolve = (earlier: Value, { key, value }: MapEntry): Value => {
    if (duplicates === "reject") fail("FOJS0003", `The key ${describe(key)} is in more than one of the maps`);
    return duplicates === "combine" ? unwrap(concatenate([earlier, value])) : value;
  };

  // A few entries are added to a large first map without copying it, so that merging in a fold is not quadratic.
  let merged = maps.at(0) ?? MapItem.EMPTY;
  let added = 0;
  for (let i = 1; i < maps.length && added <= merged.size; i++) added += maps.at(i)!.size;
  if (added <= merged.size) {
    for (let i = 1; i < maps.length; i++) {
      for (const entry of entriesOf(maps.at(i)!)) {
        if (!merged.has(entry.key)) merged = merged.put(entry.key, entry.value);
        else if (!keepsFirst) merged = merged.put(entry.key, resolve(merged.get(entry.key), entry));
      }
    }
    return merged;
  }

  const builder = new MapBuilder();
  for (let i = 0; i < maps.length; i++) {
    for (const entry of entriesOf(maps.at(i)!)) {
      const earlier = builder.get(entry.key);
      if (earlier === undefined) builder.set(entry.key, entry.value);
      else if (!keepsFirst) builder.set(entry.key, resolve(earlier.value, entry));
    }
  }
  return builder.build();
}

/** Searches depth first, with a stack of its own, since the nesting may be as deep as a JSON text likes. */
function find(input: Items, key: Atomic): ArrayItem {
  const found: Value[] = [];
  const pending: Value[] = [input];
  let visited = 0;
  while (pending.length > 0) {
    const value = pending.pop();
    let inside: Items<Value>;
    if (value instanceof MapItem) {
      if (value.has(key)) checkItems(found.push(value.get(key)));
      inside = value.entries().map((entry) => entry.value);
    } else if (value instanceof ArrayItem) inside = value.members();
    else if (isItems(value) && !(value instanceof IntegerRange)) inside = value;
    else continue;
    spend(inside.length);
    checkItems(visited += inside.length);
    for (let i = inside.length - 1; i >= 0; i--) pending.push(inside.at(i));
  }
  return ArrayItem.of(found);
}
