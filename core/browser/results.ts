/**
 * From a result to nodes of the host's DOM. As in a browser, the result is serialized and parsed again, so that
 * `disable-output-escaping` and HTML's implied elements take effect.
 * @module
 */
import { parseXml } from "../api/documents.ts";
import { XmlNode } from "../api/node.ts";
import type { Sequence } from "../api/sequence.ts";
import { NS } from "../base/qname.ts";
import { DomType } from "../tree/dom/dom.ts";
import type { ResultDocument } from "../xslt/mod.ts";
import {
  documentOfNode,
  type HostDocument,
  type HostElement,
  type HostNode,
  type HostParser,
  parserFor,
  XHTML,
} from "./host_dom.ts";

/** A result as it was serialized, without an XML declaration. */
export interface SerializedResult {
  readonly method: "html" | "xml" | "text";
  readonly text: string;
  readonly result: Sequence;
}

/** The result is never made bytes, so it can hold any character, whatever `xsl:output` says. */
const AS_STRING = { encoding: "UTF-8" };

const TAG_END = `(?:\\s(?:[^>"']|"[^"]*"|'[^']*')*)?>`;
const UP_TO_HEAD = new RegExp(`^(?:\\s|<![^>]*>|<\\?[^>]*>)*<html${TAG_END}\\s*<head${TAG_END}(\\n?)`, "i");

/** A browser ends the document type with a line feed, and names the encoding in the short way, if the head does not. */
function asBrowsersWrite(result: ResultDocument): string {
  const text = result.serialize(AS_STRING).replace(/^(<!DOCTYPE[^>]*>)\n?/i, "$1\n");
  const [start, lineFeed] = UP_TO_HEAD.exec(text) ?? [];
  if (start === undefined) return text;
  const rest = text.slice(start.length);
  if (/<meta\s[^<>]*\bcharset\s*=/i.test(rest.split(/<\/head>/i, 1)[0])) return text;
  return `${start}<meta charset="${result.serialization.encoding ?? "UTF-8"}">${lineFeed}${rest}`;
}

export function serializedResultOf(result: ResultDocument): SerializedResult {
  const { method = "xml" } = result.serialization;
  const text = method === "html" ? asBrowsersWrite(result) : result.serialize(AS_STRING);
  // A browser drops the line feed that ends a result.
  return {
    method: method === "html" ? method : method === "xml" || method === "xhtml" ? "xml" : "text",
    text: text.endsWith("\n") ? text.slice(0, -1) : text,
    result,
  };
}

/** Copies nodes into `parent`. With `isHtml`, elements that have no namespace become those of HTML. */
function appendCopies(nodes: readonly XmlNode[], parent: HostNode, isHtml: boolean): void {
  const document = documentOfNode(parent);
  const pending = nodes.map((node): [XmlNode, HostNode] => [node, parent]);
  for (const [node, into] of pending) {
    const { kind, name } = node;
    if (kind === "document") { for (const child of node.children) pending.push([child, into]); }
    else if (kind === "comment") into.appendChild(document.createComment(node.stringValue));
    else if (kind === "processing-instruction") {
      into.appendChild(document.createProcessingInstruction(name, node.stringValue));
    } else if (kind === "element") {
      const element = into.appendChild(elementLike(node, document, isHtml));
      for (const child of node.children) pending.push([child, element]);
    } else if (into !== document) into.appendChild(document.createTextNode(node.stringValue));
  }
}

function elementLike(node: XmlNode, document: HostDocument, isHtml: boolean): HostElement {
  const element = isHtml && node.namespaceUri === ""
    ? document.createElementNS(XHTML, node.name.toLowerCase())
    : document.createElementNS(node.namespaceUri || null, node.name);
  const outer = node.parent?.kind === "element" ? node.parent.namespaces : {};
  for (const [prefix, uri] of Object.entries(node.namespaces)) {
    if (prefix === "xml" || outer[prefix] === uri) continue;
    element.setAttributeNS(NS.xmlns, prefix === "" ? "xmlns" : `xmlns:${prefix}`, uri);
  }
  for (const { namespaceUri, name, stringValue } of node.attributes) {
    element.setAttributeNS(namespaceUri || null, name, stringValue);
  }
  return element;
}

/** A DOM without a parser of HTML gets the result's own nodes. */
function appendHtml({ result }: SerializedResult, parent: HostNode): void {
  appendCopies([...result].filter((item) => item instanceof XmlNode), parent, true);
}

/** A browser's parser does not throw, but puts an element into the document. Xylem's then says what is wrong. */
function parsedXml(text: string, parser: HostParser): HostDocument {
  const document = parser.parseFromString(text, "application/xml");
  const hasError = document.documentElement?.localName === "parsererror" ||
    [...document.documentElement?.querySelectorAll("parsererror") ?? []].length > 0;
  if (hasError) parseXml(text, { strict: true });
  return document;
}

const DOCTYPE = /^((?:\s|<!--.*?-->|<\?.*?\?>)*)<!DOCTYPE(?:[^>"']|"[^"]*"|'[^']*')*>\n?/is;

export function toFragment(markup: SerializedResult, owner: HostDocument): HostNode {
  const { method, text } = markup;
  const parser = parserFor(owner);
  const fragment = owner.createDocumentFragment();
  if (method === "text") fragment.appendChild(owner.createTextNode(text));
  else if (method === "html" && parser !== undefined) {
    // Unlike `innerHTML`, a range leaves scripts to run when they are inserted.
    const page = owner.contentType === "text/html" ? owner : parser.parseFromString("", "text/html");
    const range = page.createRange();
    range.selectNodeContents(page.createElementNS(XHTML, "body"));
    fragment.appendChild(range.createContextualFragment(text));
  } else if (method === "html") appendHtml(markup, fragment);
  else {
    const wrapped = `<fragment>${text.replace(DOCTYPE, "$1")}</fragment>`;
    if (parser === undefined) appendCopies(parseXml(wrapped).children[0].children, fragment, false);
    else {
      const { childNodes } = parsedXml(wrapped, parser).documentElement;
      for (const child of Array.from(childNodes)) fragment.appendChild(owner.importNode(child, true));
    }
  }
  return fragment;
}

/** The page in which browsers show the result of the text method. */
function textPage(text: string): string {
  const escaped = text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("]]>", "]]&gt;");
  return '<!DOCTYPE html PUBLIC "-//W3C//DTD XHTML 1.0 Strict//EN" "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd">' +
    `<html xmlns="${XHTML}">\n<head><title></title></head>\n<body>\n<pre>${escaped}</pre>\n</body>\n</html>`;
}

/** A new document, of the same DOM as `like`. */
export function toDocument(markup: SerializedResult, like: HostDocument): HostDocument {
  const { method, text } = markup;
  const parser = parserFor(like);
  if (parser !== undefined && method === "html") return parser.parseFromString(text, "text/html");
  if (parser !== undefined) {
    return method === "xml"
      ? parser.parseFromString(text, "application/xml")
      : parser.parseFromString(textPage(text), "application/xhtml+xml");
  }
  const document = like.implementation.createDocument(null, "", null);
  if (method !== "html") appendCopies([parseXml(method === "xml" ? text : textPage(text))], document, false);
  else {
    const content = toFragment(markup, document);
    const elements = Array.from(content.childNodes).filter(({ nodeType }) => nodeType === DomType.Element);
    if (elements.length === 1 && elements[0].localName === "html") document.appendChild(elements[0]);
    else {
      const [html, head, body] = ["html", "head", "body"].map((name) => document.createElementNS(XHTML, name));
      document.appendChild(html).appendChild(head);
      html.appendChild(body).appendChild(content);
    }
  }
  return document;
}
