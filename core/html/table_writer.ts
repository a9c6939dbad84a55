/**
 * From parse5's tree to a node table. That tree cannot be skipped, since HTML's parser moves nodes that it has placed.
 * @module
 */
import { IS_ID } from "../../wasm/layout.ts";
import { NS, QName } from "../base/qname.ts";
import { TreeBuilder } from "../tree/builder.ts";
import type { TreeNode } from "../tree/node.ts";
import { NO_NAMESPACES } from "../values/receiver.ts";
import type { Locations } from "./locations.ts";
import type { Parsed } from "./parse5.ts";
import type { ParsedAttribute } from "./parser.ts";

/** A small page then fits without its table having to grow. */
const FIRST_CAPACITY = 2048;

/** A document or element whose children are being written. */
interface Open {
  readonly children: readonly Parsed.ChildNode[];
  next: number;
  readonly namespace: string;
}

export class TableWriter {
  readonly #builder = new TreeBuilder(true, FIRST_CAPACITY);
  /** The builder numbers a name that it has met before, as the same object, without a search. */
  readonly #elementNames = new Map<string, QName>();
  readonly #attributeNames = new Map<string, QName>();
  /** The `href` of the first `base` element that has one. */
  baseReference: string | undefined;

  constructor(private readonly keepsTemplateContent: boolean, private readonly locations: Locations | undefined) {}

  write(document: Parsed.Document): TreeNode {
    const builder = this.#builder;
    builder.startDocument();
    this.locations?.note(builder.lastRow, undefined);
    const outer: Open[] = [];
    let open: Open | undefined = { children: document.childNodes, next: 0, namespace: "" };
    while (open !== undefined) {
      if (open.next === open.children.length) {
        builder.endElement();
        open = outer.pop();
        continue;
      }
      const node: Parsed.ChildNode = open.children[open.next++];
      if ((node as Parsed.Element).tagName !== undefined) {
        const element = node as Parsed.Element;
        this.#startElement(element, open.namespace);
        const content = this.keepsTemplateContent ? (element as Partial<Parsed.Template>).content : undefined;
        outer.push(open);
        open = { children: (content ?? element).childNodes, next: 0, namespace: element.namespaceURI };
        continue;
      }
      if (node.nodeName === "#text") builder.text((node as Parsed.TextNode).value);
      else if ("data" in node) builder.comment(node.data);
      this.locations?.note(builder.lastRow, node.sourceCodeLocation);
    }
    const root = builder.finish();
    this.locations?.addTo(root.table);
    return root;
  }

  #startElement(element: Parsed.Element, outerNamespace: string): void {
    const builder = this.#builder;
    const { tagName, namespaceURI, attrs: attributes, sourceCodeLocation: location } = element;
    builder.startElement(nameIn(this.#elementNames, namespaceURI, tagName, ""), NO_NAMESPACES);
    let hasXmlns = false;
    let linkPrefix: ParsedAttribute | undefined;
    for (const attribute of attributes) {
      hasXmlns ||= attribute.name === "xmlns" && attribute.namespace === undefined;
      if (attribute.prefix === "xlink") linkPrefix = attribute;
    }
    // The kernel leaves an element with a declaration to the serializer, which knows not to write HTML's `xmlns`.
    if (namespaceURI !== outerNamespace || hasXmlns) builder.namespace("", namespaceURI);
    if (linkPrefix !== undefined) builder.namespace("xlink", linkPrefix.namespace!);
    this.locations?.note(builder.lastRow, location);
    for (const { name, value, namespace = "", prefix = "" } of attributes) {
      if (namespace === NS.xmlns) continue;
      if (name === "id") builder.flags = IS_ID;
      else if (name === "href" && tagName === "base" && namespaceURI === NS.xhtml) this.baseReference ??= value;
      const qname = nameIn(this.#attributeNames, namespace, name, prefix);
      builder.attribute(qname, value);
      this.locations?.note(builder.lastRow, location?.attrs?.[qname.toString().toLowerCase()]);
    }
  }
}

/** `known` has the last name with each local part. In HTML, each namespace has one prefix. */
function nameIn(known: Map<string, QName>, uri: string, local: string, prefix: string): QName {
  let name = known.get(local);
  if (name?.uri !== uri) known.set(local, name = new QName(uri, local, prefix));
  return name;
}
