import { checkItems, spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import type { MemoryMeter } from "../../base/memory_meter.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { type FunctionItem, isItems, type Items, type Value } from "../../values/items.ts";
import { MapBuilder, MapItem } from "../../values/map.ts";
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
  define("map:keys($map as map(*)) as xs:anyAtomicType*", (map: MapItem) => mapEntries(map, (key) => key), {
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
  define(
    "map:entry($key as xs:anyAtomicType, $value as item()*) as map(*)",
    (key: Atomic, value: Items) => MapItem.of(key, unwrap(value)),
  ),
  define("map:remove($map as map(*), $keys as xs:anyAtomicType*) as map(*)", (map: MapItem, keys: Items<Atomic>) => {
    spend(keys.length);
    for (let i = 0; i < keys.length; i++) map = map.remove(keys.at(i)!);
    return map;
  }),
  define(
    "map:for-each($map as map(*), $action as function(xs:anyAtomicType, item()*) as item()*) as item()*",
    (map: MapItem, action: FunctionItem) => {
      const entries = mapEntries(map, (key, value) => [key, value]);
      return joinResults(entries.length, (i) => action.call(entries[i].slice()));
    },
    RETURNS_CALL_RESULTS,
  ),
];

function mapEntries<Result>(map: MapItem, read: (key: Atomic, value: Value) => Result): Result[] {
  spend(map.size + 1);
  return map.mapEntries(read);
}

function merge(maps: Items<MapItem>, options?: MapItem): MapItem {
  const merger = new MapMerger(options);
  for (let i = 0; i < maps.length; i++) merger.add(maps.at(i)!);
  return merger.finish();
}

/** `map:merge`, which takes the maps one at a time. */
export class MapMerger {
  readonly #duplicates: typeof DUPLICATES[number];
  #first: MapItem | undefined;
  /** The maps after the first, as long as they have fewer entries than it has. */
  #others: MapItem[] = [];
  #added = 0;
  #builder: MapBuilder | undefined;

  constructor(options: MapItem | undefined) {
    this.#duplicates = new OptionsMap(options).choice("duplicates", DUPLICATES, "FOJS0005") ?? "use-first";
  }

  add(map: MapItem): void {
    if (this.#builder !== undefined) return void mapEntries(map, this.#addEntry);
    if (this.#first === undefined) return void (this.#first = map);
    checkItems(this.#others.push(map));
    if ((this.#added += map.size) <= this.#first.size) return;
    this.#builder = new MapBuilder();
    for (const earlier of [this.#first, ...this.#others.splice(0)]) this.add(earlier);
  }

  finish(): MapItem {
    if (this.#builder !== undefined) return this.#builder.build();
    // A few entries are added to a large first map without copying it, so that merging in a fold is not quadratic.
    let merged = this.#first ?? MapItem.EMPTY;
    for (const other of this.#others) {
      spend(other.size + 1);
      for (const { key, value } of other.entries()) {
        if (!merged.has(key)) merged = merged.put(key, value);
        else if (!this.#keepsFirst) merged = merged.put(key, this.#resolve(key, merged.get(key), value));
      }
    }
    return merged;
  }

  measure(meter: MemoryMeter): number {
    meter.add([this.#first, this.#others, this.#builder]);
    return 128;
  }

  get #keepsFirst(): boolean {
    return this.#duplicates === "use-first" || this.#duplicates === "use-any";
  }

  readonly #addEntry = (key: Atomic, value: Value): void => {
    const builder = this.#builder!;
    if (!builder.add(key, value) && !this.#keepsFirst) builder.set(key, this.#resolve(key, builder.get(key), value));
  };

  #resolve(key: Atomic, earlier: Value, later: Value): Value {
    if (this.#duplicates === "reject") fail("FOJS0003", `The key ${describe(key)} is in more than one of the maps`);
    return this.#duplicates === "combine" ? unwrap(concatenate([earlier, later])) : later;
  }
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
      inside = value.mapEntries((_, held) => held);
    } else if (value instanceof ArrayItem) inside = value.members();
    else if (isItems(value) && !(value instanceof IntegerRange)) inside = value;
    else continue;
    spend(inside.length);
    checkItems(visited += inside.length);
    for (let i = inside.length - 1; i >= 0; i--) pending.push(inside.at(i));
  }
  return ArrayItem.of(found);
}
