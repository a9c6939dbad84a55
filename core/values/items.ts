/**
 * Items and sequences of them.
 * @module
 */
import { checkItems, filling, spend } from "../base/budget.ts";
import type { Namespaces, QName } from "../base/qname.ts";
import type { Resumable } from "../base/task.ts";
import type { ArrayItem } from "./array.ts";
import type { Atomic } from "./atomic/atomic.ts";
import type { MapItem } from "./map.ts";
import type { TypeAnnotation } from "./types/annotations.ts";
import type { NodeKind, NodeTest, Signature } from "./types/sequence_type.ts";

export type Item = Atomic | NodeItem | FunctionItem;

/** An immutable sequence. An array is one; so are ranges and runs of nodes, which hold no object per item. */
export interface Items<Member = Item> extends Iterable<Member> {
  readonly length: number;
  /** `index` counts from 0 and is never negative. */
  at(index: number): Member | undefined;
  /** `start` and `end` are never negative; they may lie past the end. */
  slice(start: number, end?: number): Items<Member>;
}

/** A sequence in whichever form is at hand: one item needs no array, and `undefined` is empty. */
export type Value = Item | Items | undefined;

export const EMPTY: readonly never[] = [];

/** A node, as far as types and atomization need to know it. */
export abstract class NodeItem {
  abstract readonly kind: NodeKind;
  abstract readonly name: QName | undefined;
  abstract readonly stringValue: string;
  /** The typed value of a node that has no {@link typeAnnotation}. For any node, use `atomize`. */
  abstract readonly typedValue: Atomic;
  /** `undefined` for an untyped node. */
  abstract readonly typeAnnotation: TypeAnnotation | undefined;
  abstract children(): Items<NodeItem>;
  abstract namespaces(): Namespaces;

  /** Whether it passes the part of a test that is about names. */
  hasName({ uri, local }: NodeTest): boolean {
    const { name } = this;
    return (local === undefined || name?.local === local) && (uri === undefined || name?.uri === uri);
  }
}

/** A function, map or array. */
export abstract class FunctionItem {
  abstract readonly name: QName | undefined;
  abstract readonly signature: Signature;

  /** Tells maps and arrays from other functions, for the code that their classes are themselves built on. */
  get functionKind(): "function" | "map" | "array" {
    return "function";
  }

  get arity(): number {
    return this.signature.parameters.length;
  }

  /** The caller gives exactly `arity` arguments, and the array with them; the function checks and converts them. */
  abstract call(args: Value[]): Resumable<Value>;
}

/** A sequence that makes its items when they are asked for. */
export abstract class VirtualItems<Member = Item> implements Items<Member> {
  abstract readonly length: number;
  abstract at(index: number): Member | undefined;
  abstract slice(start: number, end?: number): Items<Member>;

  toArray(): Member[] {
    return mapItems(this, (item) => item);
  }

  [Symbol.iterator](): Iterator<Member> {
    let index = 0;
    return {
      next: () => {
        spend(1);
        return index < this.length ? { done: false, value: this.at(index++)! } : { done: true, value: undefined };
      },
    };
  }
}

export function isMapItem(item: Item): item is MapItem {
  return item instanceof FunctionItem && item.functionKind === "map";
}

export function isArrayItem(item: Item): item is ArrayItem {
  return item instanceof FunctionItem && item.functionKind === "array";
}

export function isItems(value: Value): value is Items {
  return typeof value === "object" && (Array.isArray(value) || value instanceof VirtualItems);
}

export function itemsOf(value: Value): Items {
  return value === undefined ? EMPTY : isItems(value) ? value : [value];
}

export function firstOf(value: Value): Item | undefined {
  if (typeof value !== "object") return value;
  return Array.isArray(value) ? value[0] : value instanceof VirtualItems ? value.at(0) : value as Item;
}

/** The item of a value that has exactly one. */
export function soleItem(value: Value): Item | undefined {
  return lengthOf(value) === 1 ? firstOf(value) : undefined;
}

export function lengthOf(value: Value): number {
  return value === undefined ? 0 : isItems(value) ? value.length : 1;
}

/** The items as an array, which may be the sequence itself. */
export function arrayOf<Member>(items: Items<Member>): readonly Member[] {
  return Array.isArray(items) ? items : (items as VirtualItems<Member>).toArray();
}

/** `Array.prototype.map`, within the limits. */
export function mapItems<Member, Result>(
  items: Items<Member>,
  action: (item: Member, index: number) => Result,
): Result[] {
  checkItems(items.length);
  return filling(new Array<Result>(items.length), (results) => {
    for (let i = 0; i < results.length; i++) {
      spend(1);
      results[i] = action(items.at(i)!, i);
    }
  });
}

/** Adds the items of `value` to a sequence that is being built. */
export function appendTo(target: Item[], value: Value): void {
  if (value === undefined) return;
  if (!isItems(value)) {
    checkItems(target.push(value));
    return;
  }
  checkItems(target.length + value.length);
  if (Array.isArray(value)) {
    spend(value.length);
    for (let i = 0; i < value.length; i++) target.push(value[i]);
    return;
  }
  for (let i = 0; i < value.length; i++) {
    spend(1);
    target.push(value.at(i)!);
  }
}
