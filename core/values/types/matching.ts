/**
 * Whether a value is an instance of a type (XPath 3.1, section 2.5.5).
 * @module
 */
import { checkItems, spend } from "../../base/budget.ts";
import { quote } from "../../base/error.ts";
import { isAtomic, typeOf } from "../atomic/atomic.ts";
import { atomicToString } from "../atomic/lexical.ts";
import {
  firstOf,
  FunctionItem,
  isArrayItem,
  isItems,
  isMapItem,
  type Item,
  lengthOf,
  NodeItem,
  type Value,
} from "../items.ts";
import { IntegerRange } from "../range.ts";
import { SharedItems } from "../shared_items.ts";
import { typeDerives, UNTYPED } from "./annotations.ts";
import { xs } from "./atomic_types.ts";
import {
  ANY_ARRAY,
  ANY_MAP,
  formatItemType,
  type ItemType,
  MANY,
  type NodeTest,
  type Occurs,
  ONE,
  type SequenceType,
  type Signature,
  ZERO,
} from "./sequence_type.ts";
import { isItemSubtype, isSignatureSubtype, isSubtype } from "./subtyping.ts";

export function occursOf(length: number): Occurs {
  return length === 0 ? ZERO : length === 1 ? ONE : MANY;
}

export function matches(value: Value, type: SequenceType): boolean {
  if (value === undefined) return (type.occurs & ZERO) !== 0;
  if (!isItems(value)) return (type.occurs & ONE) !== 0 && itemMatches(value, type.item);
  if (!(type.occurs & occursOf(value.length))) return false;
  if (type.item.kind === "item") return true;
  if (value instanceof IntegerRange) return isItemSubtype(xs.integer, type.item);
  if (value instanceof SharedItems) return isSharedOf(value, type.item);
  spend(value.length);
  for (let i = 0; i < value.length; i++) if (!itemMatches(value.at(i)!, type.item)) return false;
  return true;
}

/**
 * Whether the value is a shared sequence of items of the type. The answer is remembered, so that a declared type does
 * not make appending, or taking tails, quadratic.
 */
export function isSharedOf(value: Value, type: ItemType): boolean {
  return value instanceof SharedItems && value.every(type, (item) => itemMatches(item, type));
}

export function itemMatches(item: Item, type: ItemType): boolean {
  switch (type.kind) {
    case "item":
      return true;
    case "atomic":
      return isAtomic(item) && typeOf(item).derivesFrom(type);
    case "node":
      return item instanceof NodeItem && nodeMatches(item, type);
    case "map":
      return isMapItem(item) && (type === ANY_MAP || item.isOf(type));
    case "array":
      return isArrayItem(item) && (type === ANY_ARRAY || item.holdsOnly(type.member));
    case "function":
      return item instanceof FunctionItem && (type.signature === undefined || functionMatches(item, type.signature));
  }
}

/** How many members the outermost call of {@link every} has visited. Shared ones are visited again and again. */
let visited = 0;

export function every<Member>(members: readonly Member[], test: (member: Member) => boolean): boolean {
  const isOutermost = visited === 0;
  try {
    spend(members.length);
    checkItems(visited += members.length);
    return members.every(test);
  } finally {
    if (isOutermost) visited = 0;
  }
}

export function nodeMatches(node: NodeItem, test: NodeTest): boolean {
  if (test.nodeKind !== undefined && node.kind !== test.nodeKind) return false;
  if ((test.local ?? test.uri) !== undefined && !node.hasName(test)) return false;
  if (test.declared !== undefined) return test.declared.substitutes.some((each) => nodeMatches(node, each));
  if (test.annotation !== undefined) {
    const { type = node.kind === "element" ? UNTYPED : xs.untypedAtomic, isNilled } = node.typeAnnotation ?? {};
    return typeDerives(type, test.annotation) && !(isNilled && test.refusesNil);
  }
  if (test.element === undefined) return true;
  const content = [...node.children()].filter(({ kind }) => kind === "element" || kind === "text");
  return content.length === 1 && nodeMatches(content[0], test.element);
}

/** A map or array is a function whose result type is that of the values it holds. */
function functionMatches(item: FunctionItem, signature: Signature): boolean {
  if (!(isMapItem(item) || isArrayItem(item))) return isSignatureSubtype(item.signature, signature);
  const { parameters, result } = signature;
  if (parameters.length !== 1 || !isSubtype(parameters[0], item.signature.parameters[0])) return false;
  if (isArrayItem(item)) return item.holdsOnly(result);
  return matches(undefined, result) && every(item.entries(), ({ value }) => matches(value, result));
}

/** The most specific type that is known of an item without looking inside it. */
export function itemTypeOf(item: Item): ItemType {
  if (isAtomic(item)) return typeOf(item);
  if (item instanceof NodeItem) {
    return { kind: "node", nodeKind: item.kind, uri: item.name?.uri, local: item.name?.local };
  }
  if (isMapItem(item)) return ANY_MAP;
  return isArrayItem(item) ? ANY_ARRAY : { kind: "function", signature: item.signature };
}

/** A value as an error message names it: `xs:string "abc"`, `element(title)`, `a sequence of 3 items`. */
export function describe(value: Value): string {
  const length = lengthOf(value);
  if (length !== 1) return length === 0 ? "an empty sequence" : `a sequence of ${length} items`;
  const item = firstOf(value)!;
  const type = formatItemType(itemTypeOf(item));
  return isAtomic(item) ? `${type} ${quote(atomicToString(item))}` : type;
}
