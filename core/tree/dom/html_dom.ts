/**
 * The DOM of an HTML document, with the names that a browser would give it.
 * @module
 */
import { NS, QName } from "../../base/qname.ts";
import { type DomProperties, DomType } from "./dom.ts";

const FOREIGN_ROOTS = new Map([["svg", "http://www.w3.org/2000/svg"], ["math", "http://www.w3.org/1998/Math/MathML"]]);
/** The elements of SVG and MathML whose children are HTML again. */
const INTEGRATION_POINT = /^(?:foreignobject|desc|title|m[ions]|mtext)$/i;

export function documentOf(node: DomProperties): DomProperties | undefined {
  return (node.nodeType === DomType.Document ? node : node.ownerDocument) as DomProperties | undefined;
}

/** linkedom and deno-dom have no `contentType`, but only in HTML does a new element get its name in capitals. */
export function isHtmlDocument(document: DomProperties | undefined): boolean {
  const type = document?.contentType;
  return type === undefined ? document?.createElement?.("a").nodeName === "A" : type === "text/html";
}

/** happy-dom, linkedom and deno-dom each give some elements a wrong namespace, or none. This is HTML's parser's. */
export function parsedName(name: QName, parent: QName | undefined): QName {
  const isForeign = parent !== undefined && parent.uri !== NS.xhtml;
  const uri = isForeign && !INTEGRATION_POINT.test(parent.local)
    ? parent.uri
    : FOREIGN_ROOTS.get(name.local) ?? (isForeign ? NS.xhtml : name.uri || NS.xhtml);
  return new QName(uri, name.toString());
}
