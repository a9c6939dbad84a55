/**
 * The functions of EXSLT's module Common, and the conversions of XPath 1.0 that the other modules share.
 * @module
 */
import { checkItems } from "../../base/budget.ts";
import type { QName } from "../../base/qname.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import { type Builtin, define, defineContextual } from "../../functions/define.ts";
import { TextDocument } from "../../run/construct/text_document.ts";
import type { Evaluation } from "../../run/evaluation.ts";
import { TreeNode } from "../../tree/node.ts";
import { isAtomic, isNumeric } from "../../values/atomic/atomic.ts";
import { type Item, type Items, mapItems } from "../../values/items.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { itemToNumber1, itemToString1 } from "../dialect/xpath1_functions.ts";
import { newText } from "../run/copies.ts";

/**
 * A result tree fragment is a document here, and so is what `node-set()` makes of it. Only `object-type()` tells them
 * apart, by the object that stands for the node.
 */
const convertedFragments = new WeakSet<TreeNode>();

function isFragment(item: Item | undefined): item is TreeNode {
  return item instanceof TreeNode && (item instanceof TextDocument || item.table.isShared) &&
    item.kind === "document" && !convertedFragments.has(item);
}

function asNode(item: Item, evaluation: Evaluation): TreeNode {
  if (!(item instanceof TreeNode)) return newText(itemToString1(item), evaluation);
  if (!isFragment(item)) return item;
  const root = new TreeNode(item.table, item.index);
  convertedFragments.add(root);
  return root;
}

export function nodeSetFunction(): Builtin {
  return defineContextual(
    "node-set($object as item()*) as node()*",
    ({ dynamicContext }, items: Items) => mapItems(items, (item) => asNode(item, dynamicContext as Evaluation)),
    { createsNodes: true },
  );
}

export function commonFunctions(): Builtin[] {
  return [nodeSetFunction(), define("object-type($object as item()*) as xs:string", objectType)];
}

export function objectType(items: Items): string {
  const item = items.at(0);
  if (item === undefined || item instanceof TreeNode) {
    return items.length === 1 && isFragment(item) ? "RTF" : "node-set";
  }
  if (items.length > 1 || !isAtomic(item)) return "external";
  return typeof item === "boolean" ? "boolean" : isNumeric(item) ? "number" : "string";
}

/** `number()` of each item. */
export function numbersOf(items: Items): number[] {
  return mapItems(items, itemToNumber1);
}

/** Elements that hold these texts, as siblings in a new document. */
export function textElements(
  { dynamicContext }: Call,
  texts: Iterable<string>,
  nameAt: (index: number) => QName,
): Items<TreeNode> {
  const evaluation = dynamicContext as Evaluation;
  const builder = evaluation.takeBuilder();
  let count = 0;
  builder.startDocument();
  for (const text of texts) {
    const name = nameAt(count);
    checkItems(++count);
    builder.startElement(name, name.uri === "" ? NO_NAMESPACES : new Map([[name.prefix, name.uri]]));
    if (text !== "") builder.text(text);
    builder.endElement();
  }
  builder.endDocument();
  const document = builder.finish();
  evaluation.giveBack(builder);
  return document.children();
}
