/**
 * The static type of each kind of expression, from those of its operands.
 * @module
 */
import { QName } from "../base/qname.ts";
import { arithmeticType } from "../values/atomic/arithmetic.ts";
import { Typed } from "../values/atomic/atomic.ts";
import type { Items } from "../values/items.ts";
import { IntegerRange } from "../values/range.ts";
import { type AtomicType, xs } from "../values/types/atomic_types.ts";
import { itemTypeOf, occursOf } from "../values/types/matching.ts";
import {
  ANY_ARRAY,
  ANY_FUNCTION,
  ANY_ITEM,
  ANY_MAP,
  ANY_SEQUENCE,
  EMPTY_SEQUENCE,
  type ItemType,
  MANY,
  type NodeKind,
  type Occurs,
  ONE,
  one,
  ONE_OR_MORE,
  OPTIONAL,
  type SequenceType,
  ZERO,
  ZERO_OR_MORE,
  zeroOrMore,
} from "../values/types/sequence_type.ts";
import { commonType, isItemSubtype, overlaps, signatureOf } from "../values/types/subtyping.ts";
import type { Expr, ExprOf } from "./expr.ts";

type TypeOf = (expr: Expr) => SequenceType;

const BOOLEAN = one(xs.boolean);
const INTEGER = one(xs.integer);

export function inferType(expr: Expr, typeOf: TypeOf): SequenceType {
  switch (expr.kind) {
    case "variableName":
    case "functionName":
    case "namedCall":
      return ANY_SEQUENCE;
    case "literal":
      return typeOfItems(expr.value);
    case "sequence":
      // An operand that always fails counts as items to come, since a reader may stop at those before it.
      return expr.items.map(typeOf).reduce(
        (a, b) => ({ item: commonType(a.item, b.item), occurs: plus(a.occurs, b.occurs || ZERO_OR_MORE) }),
        EMPTY_SEQUENCE,
      );
    case "range":
      return zeroOrMore(xs.integer);
    case "variable":
      return expr.variable.type;
    case "global":
      return expr.declaration.declared ?? expr.declaration.inferred ?? ANY_SEQUENCE;
    case "contextItem":
      return one(expr.itemType);
    case "position":
    case "last":
      return INTEGER;
    case "root":
    case "document":
      return one(nodeOfKind("document"));
    case "step":
      return stepType(expr, typeOf);
    case "path":
    case "map": {
      const { item, occurs } = repeated(typeOf(expr.base).occurs, typeOf(expr.body));
      // Duplicates go, so many may become one.
      return { item, occurs: expr.kind === "path" && occurs & MANY ? occurs | ONE : occurs };
    }
    case "filter": {
      const { item, occurs } = typeOf(expr.base);
      return { item, occurs: picksOne(expr.predicate, typeOf) ? OPTIONAL : someOf(occurs) };
    }
    case "indexed":
      return expr.gives === "items" ? zeroOrMore(typeOf(expr.base).item) : typeOf(expr.plain);
    case "remembered":
      return typeOf(expr.value);
    case "combine": {
      const left = typeOf(expr.left);
      if (expr.operator !== "union") return { item: left.item, occurs: someOf(left.occurs) };
      return zeroOrMore(commonType(left.item, typeOf(expr.right).item));
    }
    case "kernel":
    case "result":
      return expr.type;
    case "arithmetic": {
      if (expr.context.xpath1) return one(xs.anyAtomicType);
      const left = typeOf(expr.left);
      const right = typeOf(expr.right);
      const item = arithmeticType(expr.operator, atomicPart(left), atomicPart(right)) ?? xs.anyAtomicType;
      return { item, occurs: ONE | ((left.occurs | right.occurs) & ZERO) };
    }
    case "unary": {
      const operand = typeOf(expr.operand);
      const item = [xs.integer, xs.decimal, xs.double].find((type) => isItemSubtype(operand.item, type));
      return expr.context.xpath1
        ? one(xs.numeric)
        : { item: item ?? xs.numeric, occurs: ONE | (operand.occurs & ZERO) };
    }
    case "valueComparison":
    case "nodeComparison":
      return { item: xs.boolean, occurs: ONE | ((typeOf(expr.left).occurs | typeOf(expr.right).occurs) & ZERO) };
    case "generalComparison":
    case "logical":
    case "quantified":
    case "instanceOf":
      return BOOLEAN;
    case "if":
      return either(typeOf(expr.then), typeOf(expr.otherwise));
    case "let":
    case "modify":
      return typeOf(expr.body);
    case "for": {
      const { occurs } = typeOf(expr.base);
      return repeated(expr.allowingEmpty && occurs & ZERO ? occurs | ONE : occurs, typeOf(expr.body));
    }
    case "window":
    case "tuples":
      return repeated(ZERO_OR_MORE, typeOf(expr.body));
    case "try":
      return expr.handlers.map(typeOf).reduce(either, typeOf(expr.body));
    case "check": {
      const operand = typeOf(expr.operand);
      const item = isItemSubtype(operand.item, expr.type.item) ? operand.item : expr.type.item;
      return { item, occurs: operand.occurs & expr.type.occurs };
    }
    case "atomize":
      return atomizedType(typeOf(expr.operand));
    case "typedValue":
      return zeroOrMore(xs.anyAtomicType);
    case "convert": {
      const { item, occurs } = typeOf(expr.operand);
      return { item: convertedType(item, expr.target), occurs };
    }
    case "cast": {
      if (expr.castable) return BOOLEAN;
      const mayBeEmpty = expr.optional ? typeOf(expr.operand).occurs & ZERO : 0;
      return { item: expr.target, occurs: expr.list ? ZERO_OR_MORE : ONE | mayBeEmpty };
    }
    case "call": {
      const { definition } = expr;
      const narrower = definition.kind === "user" ? definition.inferred : definition.infer?.(expr.args.map(typeOf));
      return narrower ?? definition.result;
    }
    case "dynamicCall":
      return signatureOf(typeOf(expr.target).item)?.result ?? ANY_SEQUENCE;
    case "partial":
      return one(ANY_FUNCTION);
    case "function": {
      const parameters = expr.parameters.map((parameter) => parameter.declared ?? ANY_SEQUENCE);
      return one({ kind: "function", signature: { parameters, result: expr.result ?? ANY_SEQUENCE } });
    }
    case "mapConstructor":
      return one(ANY_MAP);
    case "arrayConstructor":
    case "tuple":
      return one(ANY_ARRAY);
    case "lookup":
      return ANY_SEQUENCE;
    case "template":
      return one(xs.string);
    case "element":
      return one(constructedType("element", expr.name));
    case "leaf": {
      const mayBeEmpty = expr.nodeKind === "text" ? typeOf(expr.content).occurs & ZERO : 0;
      return { item: constructedType(expr.nodeKind, expr.name), occurs: ONE | mayBeEmpty };
    }
    case "update":
      return EMPTY_SEQUENCE;
    case "instruction":
      return expr.instruction.type(expr.operands.map(typeOf));
  }
}

function typeOfItems(items: Items): SequenceType {
  const occurs = occursOf(items.length);
  if (items instanceof IntegerRange) return { item: xs.integer, occurs };
  let item: ItemType = xs.error;
  for (let i = 0; i < items.length; i++) item = commonType(item, itemTypeOf(items.at(i)!));
  return { item, occurs };
}

function nodeOfKind(nodeKind: NodeKind): ItemType {
  return { kind: "node", nodeKind };
}

function constructedType(nodeKind: NodeKind, name: Expr | undefined): ItemType {
  const written = name?.kind === "literal" ? name.value.at(0) : undefined;
  if (!(written instanceof Typed && written.value instanceof QName)) return nodeOfKind(nodeKind);
  return { kind: "node", nodeKind, uri: written.value.uri, local: written.value.local };
}

function stepType({ origin, axis, test, predicates }: ExprOf<"step">, typeOf: TypeOf): SequenceType {
  const named = axis === "attribute" && test.local !== undefined && test.uri !== undefined;
  const single = named || axis === "self" || axis === "parent" || predicates.some((each) => picksOne(each, typeOf));
  const implied = axis === "attribute" || axis === "namespace"
    ? nodeOfKind(axis)
    : axis === "self"
    ? typeOf(origin).item
    : test;
  return {
    item: test.nodeKind === undefined && implied.kind === "node" ? implied : test,
    occurs: single ? OPTIONAL : ZERO_OR_MORE,
  };
}

/** Whether a predicate is one number that is the same for every item. */
function picksOne(predicate: Expr, typeOf: TypeOf): boolean {
  const { kind } = predicate;
  const { item, occurs } = typeOf(predicate);
  return (kind === "literal" || kind === "variable" || kind === "last") && !(occurs & MANY) &&
    isItemSubtype(item, xs.numeric);
}

function atomicPart({ item }: SequenceType): AtomicType {
  return item.kind === "atomic" ? item : xs.anyAtomicType;
}

export function atomizedType(type: SequenceType): SequenceType {
  const { item, occurs } = type;
  if (item.kind === "atomic") return type;
  if (item.kind !== "node") return zeroOrMore(xs.anyAtomicType);
  const kind = item.nodeKind;
  const isString = kind === "comment" || kind === "processing-instruction" || kind === "namespace";
  return { item: kind === undefined ? xs.anyAtomicType : isString ? xs.string : xs.untypedAtomic, occurs };
}

/** The types whose values the function conversion rules turn into `target`. */
export function convertibleTypes(target: AtomicType): readonly AtomicType[] {
  if (target === xs.double) return [xs.untypedAtomic, xs.decimal, xs.float];
  if (target === xs.float) return [xs.untypedAtomic, xs.decimal];
  return target === xs.string ? [xs.untypedAtomic, xs.anyURI] : [xs.untypedAtomic];
}

function convertedType(item: ItemType, target: ItemType): ItemType {
  if (target.kind !== "atomic") return isItemSubtype(item, ANY_FUNCTION) ? target : ANY_ITEM;
  if (target === xs.numeric && item === xs.untypedAtomic) return xs.double;
  const all = convertibleTypes(target).some((type) => isItemSubtype(item, type)) ||
    (target === xs.double && item === xs.numeric);
  return all ? target : overlaps(item, target) ? commonType(item, target) : xs.anyAtomicType;
}

export function either(a: SequenceType, b: SequenceType): SequenceType {
  return { item: commonType(a.item, b.item), occurs: a.occurs | b.occurs };
}

/** The lengths that a part of such a sequence may have. */
function someOf(occurs: Occurs): Occurs {
  return occurs & MANY ? ZERO_OR_MORE : occurs | ZERO;
}

/** The lengths of one sequence followed by another. */
function plus(a: Occurs, b: Occurs): Occurs {
  return (a & ZERO ? b : 0) | (b & ZERO ? a : 0) | (a & ONE_OR_MORE && b & ONE_OR_MORE ? MANY : 0);
}

/** The type of `body` repeated `times` times. */
function repeated(times: Occurs, body: SequenceType): SequenceType {
  const { item, occurs } = body;
  return { item, occurs: (times & ZERO) | (times & ONE ? occurs : 0) | (times & MANY ? plus(occurs, occurs) : 0) };
}
