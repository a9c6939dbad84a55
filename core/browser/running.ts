/**
 * Compiling and running a stylesheet in the way of a browser: leniently, on copies of DOM nodes, with a console.
 * @module
 */
import { evaluate } from "../api/evaluate.ts";
import type { XmlNode } from "../api/node.ts";
import type { Resolver } from "../api/options.ts";
import type { DomNode } from "../tree/dom/dom.ts";
import type { Stylesheet, StylesheetOptions, TransformOptions } from "../xslt/mod.ts";
import { documentOfNode, type HostNode, pageUrl, XHTML } from "./host_dom.ts";
import { type SerializedResult, serializedResultOf } from "./results.ts";

export function baseUriOf(node: DomNode): string | undefined {
  const uri = (node as HostNode).baseURI ?? documentOfNode(node).documentURI;
  return uri && uri !== "about:blank" ? uri : pageUrl();
}

/** To a browser's XSLT, the elements of an HTML document are in no namespace. */
const COPY_OF_HTML = `declare function local:copy($node) {
  typeswitch ($node)
    case document-node() return $node/node() ! local:copy(.)
    case element() return
      element { if (namespace-uri($node) = "${XHTML}") then local-name($node) else node-name($node) } {
        $node/@*, $node/node() ! local:copy(.)
      }
    default return $node
};
document { local:copy(.) }`;

/**
 * A document that holds a copy of the node, which is its root even if the node is an element. It has no document URI:
 * all that a page parses have the page's, so `document("")` could not tell the stylesheet from the source.
 */
export function documentAround(node: DomNode): XmlNode {
  const copy = documentOfNode(node).contentType === "text/html" ? COPY_OF_HTML : "document { . }";
  return evaluate(copy, node, { language: "xquery", baseUri: baseUriOf(node) }).first() as XmlNode;
}

export function compileOptions(baseUri: string | undefined, resolve: Resolver | undefined): StylesheetOptions {
  return { baseUri, resolve, lenient: true, onWarning: ({ message }) => console.warn(message) };
}

/** `method` is for a stylesheet that declares none. */
export function runStylesheet(
  stylesheet: Stylesheet,
  source: DomNode,
  options: Pick<TransformOptions, "resolve" | "variables" | "limits">,
  method?: "html",
): SerializedResult {
  return serializedResultOf(stylesheet.transform(documentAround(source), {
    ...options,
    serialization: {
      "omit-xml-declaration": true,
      standalone: "omit",
      "include-content-type": false,
      ...method && !stylesheet.outputMethod && { method },
    },
    onMessage: ({ stringValue }) => console.log(stringValue),
    onWarning: ({ message }) => console.warn(message),
  }));
}
