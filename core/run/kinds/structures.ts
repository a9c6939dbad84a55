/**
 * Maps, arrays and lookups in them.
 * @module
 */
import { spend } from "../../base/budget.ts";
import { fail, locate } from "../../base/error.ts";
import { ArrayItem } from "../../values/array.ts";
import type { Atomic } from "../../values/atomic/atomic.ts";
import { appendTo, arrayOf, firstOf, type Item, type Items, itemsOf, lengthOf } from "../../values/items.ts";
import { MapBuilder, MapItem } from "../../values/map.ts";
import { describe } from "../../values/types/matching.ts";
import type { Kinds } from "../code.ts";
import { Operand, readAll } from "../operand.ts";

export const structureKinds: Kinds<"mapConstructor" | "arrayConstructor" | "lookup"> = {
  mapConstructor: {
    item(expr, compiler) {
      const entries = expr.keys.map((key, i) => ({ key: compiler.item(key), value: compiler.value(expr.values[i]) }));
      if (entries.length === 1) {
        const [{ key, value }] = entries;
        return (frame) => MapItem.of(key(frame) as Atomic, value(frame));
      }
      const values = entries.map(({ value }) => value);
      const hasFixedKeys = expr.keys.every(({ kind }) => kind === "literal");
      let keys: MapBuilder | undefined;
      return (frame) => {
        if (keys !== undefined) return keys.buildWith(values, frame);
        const builder = new MapBuilder();
        for (let i = 0; i < entries.length; i++) {
          const key = entries[i].key(frame) as Atomic;
          if (!builder.add(key, hasFixedKeys ? undefined : values[i](frame))) {
            fail("XQDY0137", `The map has the key ${describe(key)} twice`, { at: expr.keys[i].at });
          }
        }
        return hasFixedKeys ? (keys = builder).buildWith(values, frame) : builder.build();
      };
    },
  },
  arrayConstructor: {
    item({ curly, members }, compiler) {
      const operands = members.map((member) => Operand.of(member, compiler));
      if (!curly) return (frame) => ArrayItem.of(readAll(operands, frame));
      return (frame) => ArrayItem.of(arrayOf(itemsOf(operands[0]?.read(frame))).slice());
    },
  },
  lookup: {
    value({ base, key, at }, compiler) {
      const [containers, keysOf] = [Operand.of(base, compiler), key && Operand.of(key, compiler)];
      return (frame) => {
        try {
          const value = containers.read(frame);
          if (lengthOf(value) === 0) return undefined;
          const keys = keysOf?.read(frame);
          if (value instanceof MapItem && typeof keys === "string") return spend(1), value.get(keys);
          if (lengthOf(value) === 1 && lengthOf(keys) === 1) return containerOf(firstOf(value)!).call([firstOf(keys)]);
          return lookUpAll(itemsOf(value), keysOf && itemsOf(keys));
        } catch (error) {
          throw locate(error, at);
        }
      };
    },
  },
};

function containerOf(item: Item): MapItem | ArrayItem {
  if (item instanceof MapItem || item instanceof ArrayItem) return item;
  return fail("XPTY0004", `The left side of "?" must be a map or an array, but is ${describe(item)}`);
}

/** Without keys, all the values. */
function lookUpAll(containers: Items, keys: Items | undefined): Item[] {
  const found: Item[] = [];
  for (let i = 0; i < containers.length; i++) {
    const container = containerOf(containers.at(i)!);
    spend(1 + (keys?.length ?? container.size));
    if (keys !== undefined) {
      for (let j = 0; j < keys.length; j++) appendTo(found, container.call([keys.at(j)]));
    } else if (container instanceof MapItem) container.mapEntries((_, value) => appendTo(found, value));
    else for (const member of container.members()) appendTo(found, member);
  }
  return found;
}
