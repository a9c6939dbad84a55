/**
 * The three ways in which XPath reduces a value: to atomic values, to a string, to a boolean.
 * @module
 */
import { checkItems, filling, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import { type Atomic, isAtomic, Typed } from "./atomic/atomic.ts";
import { Decimal } from "./atomic/decimal.ts";
import { atomicToString } from "./atomic/lexical.ts";
import { isArrayItem, isItems, type Item, type Items, itemsOf, NodeItem, type Value } from "./items.ts";
import { IntegerRange } from "./range.ts";
import { xs } from "./types/atomic_types.ts";
import { describe, isSharedOf } from "./types/matching.ts";

/** `fn:data` */
export function atomize(value: Value): Items<Atomic> {
  if (value instanceof IntegerRange || isSharedOf(value, xs.anyAtomicType)) return value as Items<Atomic>;
  return filling<Atomic[]>([], (atoms) => atomizeInto(atoms, itemsOf(value), 0));
}

/** Returns how many members of arrays have been visited. Arrays that share their members may have very many. */
function atomizeInto(atoms: Atomic[], items: Items, members: number): number {
  checkItems(atoms.length + items.length);
  for (let i = 0; i < items.length; i++) {
    spend(1);
    const item = items.at(i)!;
    if (isAtomic(item)) atoms.push(item);
    else if (item instanceof NodeItem) {
      const { validated } = item;
      if (validated === undefined) atoms.push(item.typedValue);
      else atomizeInto(atoms, validated.atoms ?? fail("FOTY0012", `There is no typed value of ${describe(item)}`), 0);
    } else if (isArrayItem(item)) {
      checkItems(members += item.size);
      spend(item.size);
      for (const member of item.members()) members = atomizeInto(atoms, itemsOf(member), members);
    } else fail("FOTY0013", `Cannot atomize ${describe(item)}`);
  }
  return members;
}

/** Like {@link atomize}, but one atomic value or node needs no array. */
export function atomizeValue(value: Value): Atomic | Items<Atomic> | undefined {
  if (typeof value !== "object" || value instanceof Typed) return value;
  return value instanceof NodeItem && value.validated === undefined ? value.typedValue : atomize(value);
}

/** `fn:string` */
export function stringValue(item: Item): string {
  if (typeof item === "string") return item;
  if (item instanceof NodeItem) return item.stringValue;
  return isAtomic(item) ? atomicToString(item) : fail("FOTY0014", `There is no string value of ${describe(item)}`);
}

/** `fn:boolean` (XPath 3.1, section 2.4.3) */
export function effectiveBooleanValue(value: Value): boolean {
  if (typeof value !== "object") return Boolean(value);
  if (value instanceof NodeItem) return true;
  if (isItems(value)) {
    if (value.length <= 1) return effectiveBooleanValue(value.at(0));
    if (value.at(0) instanceof NodeItem) return true;
  } else if (value instanceof Typed) {
    const payload = value.value;
    if (typeof payload !== "object") return Boolean(payload);
    if (payload instanceof Decimal) return payload.sign !== 0;
  }
  return fail("FORG0006", `There is no effective boolean value of ${describe(value)}`);
}
