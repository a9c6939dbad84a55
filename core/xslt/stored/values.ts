/**
 * The values of static expressions, as JSON.
 * @module
 */
import { splitQName } from "../../base/names.ts";
import { QName } from "../../base/qname.ts";
import type { ArchiveWriter, NodeReference } from "../../tree/archive.ts";
import { TreeNode } from "../../tree/node.ts";
import { ArrayItem } from "../../values/array.ts";
import { type Atomic, isAtomic, payloadOf, Typed, typeOf } from "../../values/atomic/atomic.ts";
import { castText } from "../../values/atomic/cast.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { arrayOf, type Item, itemsOf, type Value } from "../../values/items.ts";
import { MapBuilder, MapItem } from "../../values/map.ts";
import { atomicTypeNamed } from "../../values/types/atomic_types.ts";

/** A string or a boolean stands for itself. Any other atomic value has the local name of its type and its text. */
type StoredItem =
  | string
  | boolean
  | { readonly type: string; readonly text: string; readonly uri?: string }
  | { readonly node: NodeReference }
  | { readonly array: readonly StoredValue[] }
  | { readonly map: readonly (readonly [key: StoredItem, value: StoredValue])[] };

export type StoredValue = readonly StoredItem[];

/** Whether it holds no function, no namespace node and no value of a schema's type, at any depth. */
export function isStorable(value: Value): boolean {
  return arrayOf(itemsOf(value)).every((item) => {
    if (item instanceof TreeNode) return item.kind !== "namespace";
    if (item instanceof ArrayItem) return item.members().every(isStorable);
    if (item instanceof MapItem) return item.entries().every(({ key, value }) => isStorable(key) && isStorable(value));
    return isAtomic(item) && atomicTypeNamed(typeOf(item).name) === typeOf(item);
  });
}

export function storeValue(value: Value, archive: ArchiveWriter): StoredValue {
  const store = (item: Item): StoredItem => {
    if (typeof item === "string" || typeof item === "boolean") return item;
    if (item instanceof TreeNode) return { node: archive.add(item) };
    if (item instanceof ArrayItem) return { array: item.members().map((member) => storeValue(member, archive)) };
    if (item instanceof MapItem) {
      return { map: item.entries().map(({ key, value }) => [store(key), storeValue(value, archive)]) };
    }
    const atomic = item as Atomic;
    const payload = payloadOf(atomic);
    const uri = payload instanceof QName ? payload.uri : undefined;
    return { type: typeOf(atomic).name, text: atomicToString(atomic), uri };
  };
  return arrayOf(itemsOf(value)).map(store);
}

export function restoreValue(stored: StoredValue, nodeAt: (reference: NodeReference) => TreeNode): Item[] {
  const restore = (item: StoredItem): Item => {
    if (typeof item !== "object") return item;
    if ("node" in item) return nodeAt(item.node);
    if ("array" in item) return ArrayItem.of(item.array.map((member) => restoreValue(member, nodeAt)));
    if ("map" in item) {
      const map = new MapBuilder();
      for (const [key, value] of item.map) map.set(restore(key) as Atomic, restoreValue(value, nodeAt));
      return map.build();
    }
    const type = atomicTypeNamed(item.type)!;
    if (item.uri === undefined) return castText(item.text, type);
    const [prefix, local] = splitQName(item.text)!;
    return new Typed(type, new QName(item.uri, local, prefix));
  };
  return stored.map(restore);
}
