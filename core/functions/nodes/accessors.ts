import type { TreeNode } from "../../tree/node.ts";
import { atomize, stringValue } from "../../values/atomize.ts";
import type { Item, Items } from "../../values/items.ts";
import { type Builtin, define } from "../define.ts";

/** Accessors (F&O 3.1, section 2). */
export const accessorFunctions: readonly Builtin[] = [
  define("fn:node-name($arg as node()? := .) as xs:QName?", (node?: TreeNode) => node?.name),
  // Only validation against a schema makes an element nilled.
  define(
    "fn:nilled($arg as node()? := .) as xs:boolean?",
    (node?: TreeNode) => node?.kind === "element" ? node.typeAnnotation?.isNilled ?? false : undefined,
  ),
  define("fn:string($arg as item()? := .) as xs:string", (item?: Item) => item === undefined ? "" : stringValue(item)),
  define("fn:data($arg as item()* := .) as xs:anyAtomicType*", (items: Items) => atomize(items)),
  define("fn:base-uri($arg as node()? := .) as xs:anyURI?", (node?: TreeNode) => node?.baseUri()),
  define("fn:document-uri($arg as node()? := .) as xs:anyURI?", (node?: TreeNode) => node?.documentUri()),
];
