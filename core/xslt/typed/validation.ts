/**
 * What the attributes `validation`, `type` and `default-validation` ask of an instruction (XSLT 3.0, section 25.4).
 * @module
 */
import type { Expr } from "../../expr/expr.ts";
import { CREATES_NODES, ON_EVALUATION } from "../../expr/properties.ts";
import type { InstructionValidation } from "../../expr/schemas.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { type Item, itemsOf, mapItems, type Value } from "../../values/items.ts";
import type { SequenceType } from "../../values/types/sequence_type.ts";
import { apply, computed } from "../compile/expressions.ts";
import { parseName, type StyleElement } from "../read/element.ts";

/** Whether the nodes that an instruction copies keep their types. */
export function preservesTypes(element: StyleElement): boolean {
  if (!element.context.typed || element.has(element.keyOf("type"))) return false;
  return (element.token(element.keyOf("validation")) ?? element.settings.defaultValidation) === "preserve";
}

/** `undefined` if the instruction validates nothing. */
export function validationAskedBy(element: StyleElement): InstructionValidation | undefined {
  const { context: { schemas, namespaces }, at } = element;
  if (schemas === undefined) return undefined;
  const type = element.get(element.keyOf("type"));
  const mode = type === undefined
    ? element.token(element.keyOf("validation"))
    : parseName(type, element.settings.namespaces, (reason) => element.fail("XTSE1520", reason), namespaces.get(""));
  if (mode !== "strict" && mode !== "lax" && typeof mode !== "object") return undefined;
  return schemas.instructionValidation(mode, at, element.kind === "attribute");
}

/** The one node that an instruction constructs, validated if it says so. */
export function validatedNode(element: StyleElement, constructor: Expr): Expr {
  return validationAskedBy(element)?.expr(constructor) ?? constructor;
}

/** Only documents, elements and attributes are validated. */
export function validatedItem(item: Item, validation: InstructionValidation, evaluation: Evaluation): Item {
  const isTypable = item instanceof TreeNode && ["document", "element", "attribute"].includes(item.kind);
  return isTypable ? validation.run(item, evaluation) : item;
}

/** Like {@link validatedNode}, for any items. */
export function eachValidated(element: StyleElement, items: Expr): Expr {
  const validation = validationAskedBy(element);
  if (validation === undefined) return items;
  const row = computed(
    "validate each",
    ([type]) => retyped(type),
    ({ evaluation }, value: Value) => mapItems(itemsOf(value), (item) => validatedItem(item, validation, evaluation)),
    CREATES_NODES | ON_EVALUATION,
  );
  return apply(row, [items], element.at);
}

/** What is still known of copies that get other types than their originals have. */
export function retyped(type: SequenceType): SequenceType {
  const { item, occurs } = type;
  if (item.kind !== "node") return type;
  return { item: { kind: "node", nodeKind: item.nodeKind, uri: item.uri, local: item.local }, occurs };
}
