/**
 * Sequence types as data: item types, node tests and cardinalities.
 * @module
 */
import { type AtomicType, type SchemaType, xs } from "./atomic_types.ts";
import { MANY, type Occurs, ONE, OPTIONAL, ZERO, ZERO_OR_MORE } from "./occurs.ts";

export * from "./occurs.ts";

export type NodeKind =
  | "document"
  | "element"
  | "attribute"
  | "text"
  | "comment"
  | "processing-instruction"
  | "namespace";

/** A kind test or name test. What is absent is not tested. */
export interface NodeTest {
  readonly kind: "node";
  readonly nodeKind?: NodeKind;
  readonly uri?: string;
  readonly local?: string;
  /** Set where `local` only narrows a search for a name with a colon. In HTML that is all one local name, so it is ignored. */
  readonly isLocalXmlOnly?: boolean;
  /** The `T` of `element(N, T)` and `attribute(N, T)`. */
  readonly annotation?: SchemaType;
  /** Whether `T` has no `?`. */
  readonly refusesNil?: boolean;
  /** For `schema-element(N)` and `schema-attribute(N)`: `N`, and a test for each declaration that may stand for it. */
  readonly declared?: { readonly name: string; readonly substitutes: readonly NodeTest[] };
  /** The `E` of `document-node(E)`. */
  readonly element?: NodeTest;
}

export type NameTest = Pick<NodeTest, "uri" | "local" | "isLocalXmlOnly">;

export interface Signature {
  readonly parameters: readonly SequenceType[];
  readonly result: SequenceType;
}

export type ItemType =
  | { readonly kind: "item" }
  | AtomicType
  | NodeTest
  | { readonly kind: "function"; readonly signature?: Signature }
  | { readonly kind: "map"; readonly key: AtomicType; readonly value: SequenceType }
  | { readonly kind: "array"; readonly member: SequenceType };

export interface SequenceType {
  readonly item: ItemType;
  readonly occurs: Occurs;
}

export const one = (item: ItemType): SequenceType => ({ item, occurs: ONE });
export const optional = (item: ItemType): SequenceType => ({ item, occurs: OPTIONAL });
export const zeroOrMore = (item: ItemType): SequenceType => ({ item, occurs: ZERO_OR_MORE });

export const ANY_ITEM: ItemType = { kind: "item" };
export const ANY_NODE: NodeTest = { kind: "node" };

export const ANY_ELEMENT: NodeTest = { kind: "node", nodeKind: "element" };
export const ANY_SEQUENCE: SequenceType = zeroOrMore(ANY_ITEM);
export const EMPTY_SEQUENCE: SequenceType = { item: xs.error, occurs: ZERO };
export const ANY_FUNCTION: ItemType = { kind: "function" };
export const ANY_MAP: ItemType = { kind: "map", key: xs.anyAtomicType, value: ANY_SEQUENCE };
export const ANY_ARRAY: ItemType = { kind: "array", member: ANY_SEQUENCE };

/** The type as XPath writes it. */
export function formatType({ item, occurs }: SequenceType): string {
  if (occurs === ZERO) return "empty-sequence()";
  const indicator = occurs & MANY ? (occurs & ZERO ? "*" : "+") : occurs & ZERO ? "?" : "";
  const ambiguous = indicator !== "" && item.kind === "function" && item.signature !== undefined;
  return (ambiguous ? `(${formatItemType(item)})` : formatItemType(item)) + indicator;
}

export function formatItemType(type: ItemType): string {
  switch (type.kind) {
    case "item":
      return "item()";
    case "atomic":
      return type.toString();
    case "node":
      return formatNodeTest(type);
    case "function":
      if (type.signature === undefined) return "function(*)";
      return `function(${type.signature.parameters.map(formatType).join(", ")}) as ${
        formatType(type.signature.result)
      }`;
    case "map":
      return type === ANY_MAP ? "map(*)" : `map(${type.key}, ${formatType(type.value)})`;
    case "array":
      return type === ANY_ARRAY ? "array(*)" : `array(${formatType(type.member)})`;
  }
}

/** The name part of a test: `title`, `Q{uri}title`, `*:title`, `Q{uri}*` or `*`. */
export function formatNameTest({ uri, local }: NodeTest): string {
  if (uri === undefined) return local === undefined ? "*" : `*:${local}`;
  return uri === "" && local !== undefined ? local : `Q{${uri}}${local ?? "*"}`;
}

function formatNodeTest(test: NodeTest): string {
  const { nodeKind = "node", annotation, element } = test;
  if (nodeKind === "document") return `document-node(${element === undefined ? "" : formatNodeTest(element)})`;
  if (nodeKind === "namespace") return "namespace-node()";
  if (test.declared !== undefined) return `schema-${nodeKind}(${test.declared.name})`;
  const name = formatNameTest(test);
  return `${nodeKind}(${annotation !== undefined ? `${name}, ${annotation}` : name === "*" ? "" : name})`;
}
