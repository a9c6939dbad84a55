/**
 * `xsl:copy` and `xsl:copy-of`.
 * @module
 */
import { fail } from "../../base/error.ts";
import { andThen, later } from "../../base/suspension.ts";
import { type Resumable, SUSPENDED } from "../../base/task.ts";
import { contextItem, emptySequence } from "../../expr/build.ts";
import type { Expr } from "../../expr/expr.ts";
import { CONDITIONAL, ONCE } from "../../expr/operands.ts";
import { CREATES_NODES, ON_EVALUATION } from "../../expr/properties.ts";
import { type Frame, type Visit, visitItems } from "../../run/code.ts";
import type { Content } from "../../run/construct/content.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { unparsedEntities } from "../../tree/unparsed_entities.ts";
import { type Item, itemsOf } from "../../values/items.ts";
import { ANY_ELEMENT, ANY_ITEM, type NodeKind, one, optional } from "../../values/types/sequence_type.ts";
import {
  apply,
  choice,
  forEach,
  instruction,
  operandOf,
  optionalFocus,
  sequence,
  treatAs,
  writing,
} from "../compile/expressions.ts";
import { expression, type Lowerings, optionalExpression } from "../compile/lowering.ts";
import { inner, refocused, type Scope } from "../compile/scope.ts";
import { sequenceConstructor } from "../compile/sequence_constructor.ts";
import { nodesOrString } from "../dialect/conversions.ts";
import type { StyleElement } from "../read/element.ts";
import { copyAccumulators } from "../run/accumulators.ts";
import { copyItem, copyOf, copyWithEntities, endCopy, startCopy } from "../run/copies.ts";
import { eachValidated, preservesTypes, retyped, validatedItem, validationAskedBy } from "../typed/validation.ts";
import { attributeSetsUsedBy } from "./invocations.ts";
import { constructorContext } from "./nodes.ts";

function hasEntities(item: Item | undefined): item is TreeNode {
  return item instanceof TreeNode && item.kind === "document" && unparsedEntities(item.table).size > 0;
}

function copy(element: StyleElement, scope: Scope): Expr {
  const { at } = element;
  const context = constructorContext(element);
  const keepsNamespaces = element.flag("copy-namespaces") ?? true;
  /** Returns the kind of the node, if it has content and so must be ended. */
  const start = (item: Item | undefined, content: Content, evaluation: Evaluation): NodeKind | undefined => {
    if (item === undefined) fail("XTTE0945", `${element.name} needs a context item, but there is none`);
    const kind = item instanceof TreeNode ? item.kind : undefined;
    if (kind !== "element" && kind !== "document") {
      return void copyItem(item, content, evaluation, context.preserveTypes);
    }
    startCopy(item as TreeNode, content, context, keepsNamespaces);
    return kind;
  };
  const forms = writing(({ operands }, compiler) => {
    const [item, body] = [operandOf(operands[0], compiler), compiler.write(operands[1])];
    const copyDocument = (original: TreeNode, frame: Frame, content: Content): Resumable<void> =>
      andThen(copyWithEntities(original, context, (inside) => body(frame, inside)), (copy) => content.item(copy));
    return (frame, content) => {
      const original = item.read(frame) as Item | undefined;
      if (!content.isInsideNode && hasEntities(original)) return copyDocument(original, frame, content);
      const kind = start(original, content, frame.evaluation);
      if (kind === undefined) return;
      return body(frame, content) === SUSPENDED ? later(endCopy, kind, content) : endCopy(kind, content);
    };
  });
  const row = instruction({
    name: "copy",
    depends: CREATES_NODES | ON_EVALUATION,
    usage: (operand) => operand === 0 ? ONCE : CONDITIONAL,
    type: ([{ item }]) => one(item.kind === "node" ? { kind: "node", nodeKind: item.nodeKind } : item),
    forms,
  });
  const select = optionalExpression(element, "select", scope);
  const within = select === undefined ? inner(scope) : refocused(scope);
  const isElement: Expr = { kind: "instanceOf", at, operand: contextItem(at), type: one(ANY_ELEMENT) };
  const sets = attributeSetsUsedBy(element, within).map((set) => choice(isElement, set, emptySequence(at)));
  const body = sequence([...sets, sequenceConstructor(element, within)], at);
  const copied = eachValidated(element, apply(row, [optionalFocus(at), body], at));
  return select === undefined
    ? copied
    : forEach(treatAs(select, optional(ANY_ITEM), "XTTE3180", `What ${element.name} selects`), copied);
}

function copyOfItems(element: StyleElement, scope: Scope): Expr {
  const keepsNamespaces = element.flag("copy-namespaces") ?? true;
  const keepsAccumulators = element.flag("copy-accumulators") ?? false;
  const keepsTypes = preservesTypes(element);
  const validation = validationAskedBy(element);
  const copiesInPlace = keepsNamespaces && validation === undefined;
  const write = (item: Item, content: Content, evaluation: Evaluation): void => {
    if (!(item instanceof TreeNode) || (content.isInsideNode && copiesInPlace)) {
      return copyItem(item, content, evaluation, keepsTypes);
    }
    let copy = copyOf(item, evaluation, keepsTypes, keepsNamespaces, element.context.baseUri);
    if (validation !== undefined) copy = validatedItem(copy, validation, evaluation) as TreeNode;
    content.item(keepsAccumulators ? copyAccumulators(item, copy, evaluation) : copy);
  };
  // In XSLT 1.0 a string is copied as text, so no space comes between it and the one before.
  const { dialect1 } = element.context;
  const forms = writing(({ operands }, compiler) => {
    if (!compiler.isPaced) {
      const select = compiler.value(operands[0]);
      return (frame, content) => {
        if (dialect1) content.separate();
        visitItems(itemsOf(select(frame)), (item) => write(item, content, frame.evaluation));
      };
    }
    const each = compiler.each(operands[0]);
    return (frame, content) => {
      if (dialect1) content.separate();
      // Types need a look at the whole copy, and only a tree holds them, which is never full.
      const isPaced = content.isInsideNode && copiesInPlace && !content.keepsTypes;
      const visit: Visit = (item) =>
        isPaced && !(keepsTypes && item instanceof TreeNode && item.kind === "attribute")
          ? content.pacedItem(item)
          : (write(item, content, frame.evaluation), content.pauseIfFull());
      return andThen(each(frame, visit), () => {});
    };
  });
  const row = instruction({
    name: "copy-of",
    depends: CREATES_NODES | ON_EVALUATION,
    type: ([type]) => element.context.typed && !keepsTypes ? retyped(type) : type,
    forms,
  });
  return apply(row, [nodesOrString(expression(element, "select", scope), element.context)], element.at);
}

export const copyInstructions: Lowerings = { "copy": copy, "copy-of": copyOfItems };
