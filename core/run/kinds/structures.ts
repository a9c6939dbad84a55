/**
 * Maps, arrays and lookups in them.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail } from "../../base/error.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { appendTo, arrayOf, type Item, type Items, itemsOf, type Value } from "../../values/items.ts";
import { MapBuilder, MapItem } from "../../values/map.ts";
import { describe } from "../../values/types/matching.ts";
import type { Kinds } from "../code.ts";
import { located } from "../errors.ts";

export const structureKinds: Kinds<"mapConstructor" | "arrayConstructor" | "lookup"> = {
  mapConstructor: {
    item(expr, compiler) {
      const entries = expr.keys.map((key, i) => ({ key: compiler.item(key), value: compiler.value(expr.values[i]) }));
      return (frame) => {
        const builder = new MapBuilder();
        for (let i = 0; i < entries.length; i++) {
          const key = entries[i].key(frame) as Atomic;
          if (builder.get(key) !== undefined) {
            fail("XQDY0137", `The map has the key ${describe(key)} twice`, { at: expr.keys[i].at });
          }
          builder.set(key, entries[i].value(frame));
        }
        return builder.build();
      };
    },
  },
  arrayConstructor: {
    item({ curly, members }, compiler) {
      const codes = members.map((member) => compiler.value(member));
      if (!curly) return (frame) => ArrayItem.of(codes.map((code) => code(frame)));
      return (frame) => ArrayItem.of(arrayOf(itemsOf(codes[0]?.(frame))).slice());
    },
  },
  lookup: {
    value({ base, key, at }, compiler) {
      const [code, keysOf] = [compiler.value(base), key && compiler.value(key)];
      return located(at, (frame) => {
        const containers = itemsOf(code(frame));
        if (containers.length === 0) return undefined;
        const keys = keysOf && itemsOf(keysOf(frame)) as Items<Atomic>;
        if (containers.length === 1 && keys?.length === 1) return containerOf(containers.at(0)!).call([keys.at(0)]);
        const found: Item[] = [];
        for (const item of containers) {
          const values = lookUp(containerOf(item), keys);
          spend(1 + values.length);
          for (const value of values) appendTo(found, value);
        }
        return found;
      });
    },
  },
};

function containerOf(item: Item): MapItem | ArrayItem {
  if (item instanceof MapItem || item instanceof ArrayItem) return item;
  return fail("XPTY0004", `The left side of "?" must be a map or an array, but is ${describe(item)}`);
}

/** Without keys, all the values. */
function lookUp(container: MapItem | ArrayItem, keys: Items<Atomic> | undefined): readonly Value[] {
  if (keys !== undefined) return arrayOf(keys).map((key) => container.call([key]));
  return container instanceof ArrayItem ? container.members() : container.entries().map(({ value }) => value);
}
