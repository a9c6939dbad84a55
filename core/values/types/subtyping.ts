/**
 * How types relate to each other (XPath 3.1, section 2.5.6).
 * @module
 */
import { NS } from "../../base/qname.ts";
import { ANY_SCHEMA_TYPE, typeDerives } from "./annotations.ts";
import { type AtomicType, xs } from "./atomic_types.ts";
import {
  ANY_ARRAY,
  ANY_FUNCTION,
  ANY_ITEM,
  ANY_MAP,
  ANY_NODE,
  type ItemType,
  type NodeTest,
  one,
  type SequenceType,
  type Signature,
  ZERO,
} from "./sequence_type.ts";

/** Whether every value of `sub` is a value of `type`. */
export function isSubtype(sub: SequenceType, type: SequenceType): boolean {
  const occurs = sub.item === xs.error ? sub.occurs & ZERO : sub.occurs;
  return (occurs & ~type.occurs) === 0 && isItemSubtype(sub.item, type.item);
}

export function isItemSubtype(sub: ItemType, type: ItemType): boolean {
  if (sub === type || sub === xs.error) return true;
  switch (type.kind) {
    case "item":
      return true;
    case "atomic":
      return sub.kind === "atomic" && sub.derivesFrom(type);
    case "node":
      return sub.kind === "node" && isNodeSubtype(sub, type);
    case "map":
      return sub.kind === "map" && sub.key.derivesFrom(type.key) && isSubtype(sub.value, type.value);
    case "array":
      return sub.kind === "array" && isSubtype(sub.member, type.member);
    case "function": {
      if (type.signature === undefined) return isFunctionType(sub);
      const signature = signatureOf(sub);
      return signature !== undefined && isSignatureSubtype(signature, type.signature);
    }
  }
}

export function isSignatureSubtype(sub: Signature, type: Signature): boolean {
  return sub.parameters.length === type.parameters.length && isSubtype(sub.result, type.result) &&
    type.parameters.every((parameter, i) => isSubtype(parameter, sub.parameters[i]));
}

function isNodeSubtype(sub: NodeTest, test: NodeTest): boolean {
  if (test.declared !== undefined) {
    const { substitutes } = test.declared;
    return sub.declared?.substitutes.every((each) => substitutes.some((other) => isNodeSubtype(each, other))) === true;
  }
  return (test.nodeKind === undefined || test.nodeKind === sub.nodeKind) &&
    (test.uri === undefined || test.uri === sub.uri) &&
    (test.local === undefined || test.local === sub.local) &&
    (test.annotation === undefined || typeDerives(sub.annotation ?? ANY_SCHEMA_TYPE, test.annotation)) &&
    (!test.refusesNil || sub.refusesNil === true) &&
    (test.element === undefined || (sub.element !== undefined && isNodeSubtype(sub.element, test.element)));
}

export function isFunctionType(type: ItemType): boolean {
  return type.kind === "function" || type.kind === "map" || type.kind === "array";
}

/** The signature that all items of the type have, if there is one. */
export function signatureOf(type: ItemType): Signature | undefined {
  if (type.kind === "array") return { parameters: [one(xs.integer)], result: type.member };
  if (type.kind === "map") {
    return { parameters: [one(xs.anyAtomicType)], result: { item: type.value.item, occurs: type.value.occurs | ZERO } };
  }
  return type.kind === "function" ? type.signature : undefined;
}

/** Whether some item could be of both types. It errs towards yes. */
export function overlaps(a: ItemType, b: ItemType): boolean {
  if (a.kind === "item" || b.kind === "item") return true;
  if (a.kind === "atomic" && b.kind === "atomic") {
    return a.derivesFrom(b) || b.derivesFrom(a) || a.members !== undefined || b.members !== undefined;
  }
  if (a.kind === "node" && b.kind === "node") {
    const agree = (x?: string, y?: string): boolean => x === undefined || y === undefined || x === y;
    // In HTML, a name in no namespace matches one of XHTML, and in either case.
    return agree(a.nodeKind, b.nodeKind) && agree(a.uri?.replace(NS.xhtml, ""), b.uri?.replace(NS.xhtml, "")) &&
      agree(a.local?.toLowerCase(), b.local?.toLowerCase());
  }
  return isFunctionType(a) && isFunctionType(b) &&
    (a.kind === b.kind || a.kind === "function" || b.kind === "function");
}

/** A type that covers both. */
export function commonType(a: ItemType, b: ItemType): ItemType {
  if (isItemSubtype(a, b)) return b;
  if (isItemSubtype(b, a)) return a;
  if (a.kind === "atomic" && b.kind === "atomic") return commonAtomicType(a, b);
  if (a.kind === "node" && b.kind === "node") {
    return a.nodeKind === b.nodeKind ? { kind: "node", nodeKind: a.nodeKind } : ANY_NODE;
  }
  if (a.kind === "map" && b.kind === "map") return ANY_MAP;
  if (a.kind === "array" && b.kind === "array") return ANY_ARRAY;
  return isFunctionType(a) && isFunctionType(b) ? ANY_FUNCTION : ANY_ITEM;
}

function commonAtomicType(a: AtomicType, b: AtomicType): AtomicType {
  let common = a;
  while (!b.derivesFrom(common)) common = common.base!;
  return common === xs.anyAtomicType && a.derivesFrom(xs.numeric) && b.derivesFrom(xs.numeric) ? xs.numeric : common;
}
