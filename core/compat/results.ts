/**
 * A result in the shape that each return type asks for.
 * @module
 */
import { misuse } from "../api/misuse.ts";
import { NodeVector, TreeNode } from "../tree/node.ts";
import { ArrayItem } from "../values/array.ts";
import { type Atomic, double, isAtomic, isNumeric, typeOf } from "../values/atomic/atomic.ts";
import { xs } from "../values/types/atomic_types.ts";
import { atomize, effectiveBooleanValue } from "../values/atomize.ts";
import { fail } from "../base/error.ts";
import { arrayOf, type Item, type Items } from "../values/items.ts";
import { atomicToString } from "../values/atomic/lexical.ts";
import { MapItem } from "../values/map.ts";
import { describe } from "../values/types/matching.ts";
import { toDouble } from "../values/atomic/numbers.ts";
import { ReturnType } from "./types.ts";
import type { Conversions } from "./values.ts";

const isNode = (item: Item): boolean => item instanceof TreeNode;
const isNumber = (item: Item | undefined): item is Atomic => isAtomic(item) && isNumeric(item);

export function shapeResult(items: Items, returnType: ReturnType, conversions: Conversions): unknown {
  const convert = (all: Items): unknown[] => arrayOf(all).map((item) => conversions.fromItem(item));
  const expect = (what: string, holds: boolean): void => {
    if (!holds) fail("XPTY0004", `Expected XPath to resolve to ${what}, but got ${describe(items)}`);
  };
  const first = items.at(0);
  switch (returnType) {
    case ReturnType.BOOLEAN:
      return effectiveBooleanValue(items);
    case ReturnType.NUMBER:
      return isNumber(first) ? toDouble(first) : NaN;
    case ReturnType.NUMBERS:
      expect("numbers", arrayOf(items).every(isNumber));
      return convert(items);
    case ReturnType.STRING:
      return atomizedStrings(items, inExponentForm).join(" ");
    case ReturnType.STRINGS:
      return atomizedStrings(items, String);
    case ReturnType.FIRST_NODE:
      expect("a node", first === undefined || isNode(first));
      return first === undefined ? null : conversions.fromItem(first);
    case ReturnType.NODES:
      expect("nodes", arrayOf(items).every(isNode));
      return convert(items);
    case ReturnType.MAP:
      expect("one map", items.length === 1 && first instanceof MapItem);
      return conversions.fromItem(first!);
    case ReturnType.ARRAY:
      expect("one array", items.length === 1 && first instanceof ArrayItem);
      return conversions.fromItem(first!);
    case ReturnType.ALL_RESULTS:
      return convert(items);
    case ReturnType.ASYNC_ITERATOR:
      return oneByOne(convert(items));
    case ReturnType.ANY: {
      const isKept = (items.length === 1 && (first instanceof MapItem || first instanceof ArrayItem)) ||
        arrayOf(items).every((item) => item instanceof TreeNode && item.kind !== "attribute");
      const values = convert(isKept ? items : atomize(items));
      return items.length === 1 ? values[0] : values;
    }
    default:
      return misuse("The return type", "one of evaluateXPath's constants", returnType);
  }
}

/** fontoxpath writes a double much as JavaScript does: a million is `1000000`, where XPath has `1.0E6`. */
function atomizedStrings(items: Items, writeDouble: (value: number) => string): string[] {
  if (items instanceof NodeVector) return items.strings();
  return arrayOf(atomize(items)).map((atomic) =>
    typeOf(atomic) === xs.double ? writeDouble(toDouble(atomic)) : atomicToString(atomic)
  );
}

function inExponentForm(value: number): string {
  return Number.isFinite(value) && value !== 0 ? String(value).replace(/e\+?/, "E") : atomicToString(double(value));
}

async function* oneByOne(values: readonly unknown[]): AsyncIterableIterator<unknown> {
  yield* values;
}
