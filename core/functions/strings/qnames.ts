import type { TreeNode } from "../../tree/node.ts";
import { fail, quote } from "../../base/error.ts";
import { splitQName } from "../../base/names.ts";
import { QName } from "../../base/qname.ts";
import { trimWhitespace } from "../../base/whitespace.ts";
import { type Builtin, define } from "../define.ts";

/** Functions related to QNames (F&O 3.1, section 10). */
export const qnameFunctions: readonly Builtin[] = [
  define(
    "fn:resolve-QName($qname as xs:string?, $element as element()) as xs:QName?",
    (lexical: string | undefined, element: TreeNode) => {
      if (lexical === undefined) return undefined;
      const [prefix, local] = partsOf(trimWhitespace(lexical));
      const uri = element.namespaces().get(prefix) ?? "";
      if (uri === "" && prefix !== "") {
        fail("FONS0004", `The prefix ${quote(prefix)} is not in scope on <${element.name}>`);
      }
      return new QName(uri, local, prefix);
    },
  ),
  define(
    "fn:QName($paramURI as xs:string?, $paramQName as xs:string) as xs:QName",
    (uri: string = "", lexical: string) => {
      const [prefix, local] = partsOf(lexical);
      if (uri === "" && prefix !== "") fail("FOCA0002", `The name ${quote(lexical)} has a prefix but no namespace`);
      return new QName(uri, local, prefix);
    },
  ),
  define("fn:prefix-from-QName($arg as xs:QName?) as xs:NCName?", (name?: QName) => name?.prefix || undefined),
  define("fn:local-name-from-QName($arg as xs:QName?) as xs:NCName?", (name?: QName) => name?.local),
  define("fn:namespace-uri-from-QName($arg as xs:QName?) as xs:anyURI?", (name?: QName) => name?.uri),
  define(
    "fn:namespace-uri-for-prefix($prefix as xs:string?, $element as element()) as xs:anyURI?",
    (prefix: string = "", element: TreeNode) => element.namespaces().get(prefix),
  ),
  define(
    "fn:in-scope-prefixes($element as element()) as xs:string*",
    (element: TreeNode) => [...element.namespaces().keys()],
  ),
];

function partsOf(lexical: string): readonly [prefix: string, local: string] {
  return splitQName(lexical) ?? fail("FOCA0002", `${quote(lexical)} is not a valid QName`);
}
