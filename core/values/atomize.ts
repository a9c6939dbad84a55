/**
 * The three ways in which XPath reduces a value: to atomic values, to a string, to a boolean.
 * @module
 */
import { checkItems, filling, spend } from "../base/budget.ts";
import { fail } from "../base/error.ts";
import { splitOnWhitespace } from "../base/whitespace.ts";
import { type Atomic, isAtomic, payloadOf, Typed } from "./atomic/atomic.ts";
import { castText } from "./atomic/cast.ts";
import { Decimal } from "./atomic/decimal.ts";
import { atomicToString } from "./atomic/lexical.ts";
import { isArrayItem, isItems, type Item, type Items, itemsOf, NodeItem, type Value } from "./items.ts";
import { IntegerRange } from "./range.ts";
import type { TypeAnnotation } from "./types/annotations.ts";
import { type AtomicType, xs } from "./types/atomic_types.ts";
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
      const value = atomizeValue(item);
      if (isAtomic(value)) atoms.push(value);
      else atomizeInto(atoms, itemsOf(value), 0);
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
  if (!(value instanceof NodeItem)) return atomize(value);
  const { typeAnnotation } = value;
  return typeAnnotation === undefined ? value.typedValue : annotatedValue(value, typeAnnotation);
}

/** The typed value of a node that has a type (XDM 3.1, section 3.3.1.2). Its text is known to be valid. */
function annotatedValue(
  node: NodeItem,
  { content, isNilled, valueTypes }: TypeAnnotation,
): Atomic | Atomic[] | undefined {
  if (isNilled || content === "empty") return undefined;
  if (content === "atomic") return readValid(node.stringValue, valueTypes[0], node);
  if (content === "mixed") return node.typedValue;
  if (content !== "list") fail("FOTY0012", `There is no typed value of ${describe(node)}, which holds only elements`);
  return splitOnWhitespace(node.stringValue).map((text, i) =>
    readValid(text, valueTypes[i] ?? valueTypes.at(-1), node)
  );
}

function readValid(text: string, type: AtomicType, node: NodeItem): Atomic {
  const { family, builtIn } = type;
  const isName = family === "QName" || family === "NOTATION";
  const atomic = isName ? castText(text, xs.QName, node.namespaces()) : castText(text, builtIn);
  return type === builtIn && !isName ? atomic : new Typed(type, payloadOf(atomic));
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
