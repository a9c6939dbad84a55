/**
 * Copies a DOM tree into a node table, remembering which node each row came from.
 * @module
 */
import { IS_ID, IS_IDREFS } from "../../../wasm/layout.ts";
import { asciiLowerCase, NS, QName } from "../../base/qname.ts";
import { NO_NAMESPACES } from "../../values/receiver.ts";
import { TreeBuilder } from "../builder.ts";
import { type DomNode, type DomProperties, type DomReader, DomType } from "./dom.ts";
import { documentOf, isHtmlDocument, parsedName } from "./html_dom.ts";
import { TreeNode } from "../node.ts";

const ID_FLAGS = new Map([["id", IS_ID], ["idref", IS_IDREFS]]);

/** A document or element whose children are being copied. */
interface Open {
  readonly isDocument: boolean;
  readonly name: QName | undefined;
  readonly children: ArrayLike<DomNode>;
  next: number;
  /** The prefixes that it declares, each with the namespace that it had outside. */
  readonly shadowed: ReadonlyMap<string, string>;
}

/** A DOM tree as it was at one moment. */
export class DomCopy {
  readonly #builder: TreeBuilder;
  /** Whether it is HTML in a DOM that is no full model of a browser's, which shows in that it has no XPath. */
  readonly #isLooseHtml: boolean;
  /** By row. A namespace declaration has no node. */
  readonly #nodes: (DomNode | undefined)[] = [];
  /** Text nodes that have joined the one before them, with its row. */
  readonly #joined: [DomNode, number][] = [];
  readonly #scope = new Map([["xml", NS.xml as string]]);
  readonly #open: Open[] = [];
  #inText = false;
  #rows: Map<DomNode, number> | undefined;
  #searches = 0;

  /** Copies the subtree of the last of `lineage`, and those before it, its ancestors, without their other children. */
  constructor(readonly reader: DomReader, lineage: readonly DomNode[]) {
    const document = documentOf(lineage[0] as DomProperties);
    const isHtml = isHtmlDocument(document);
    this.#builder = new TreeBuilder(isHtml);
    this.#isLooseHtml = isHtml && !document!.evaluate;
    const open = this.#open;
    const visit = (node: DomNode): void => this.#visit(node as DomProperties, lineage[open.length + 1]);
    visit(lineage[0]);
    while (open.length > 0) {
      const parent = open[open.length - 1];
      if (parent.next < parent.children.length) visit(parent.children[parent.next++]);
      else this.#close();
    }
    const { documentURI } = lineage[0] as DomProperties;
    const uri = documentURI === "about:blank" ? undefined : documentURI ?? undefined;
    const { table } = this.#builder.finish(uri);
    table.documentUri = uri;
    table.domNodes = this.#nodes;
  }

  find(node: DomNode): TreeNode | undefined {
    // Most copies are asked for one node, which a scan finds much sooner than an index could be built.
    let row = this.#searches++ < 4 ? this.#nodes.indexOf(node) : -1;
    if (row < 0) row = (this.#rows ??= this.#index()).get(node) ?? -1;
    return row < 0 ? undefined : new TreeNode(this.#builder.table, row);
  }

  #index(): Map<DomNode, number> {
    const rows = new Map(this.#joined);
    this.#nodes.forEach((node, row) => node && rows.set(node, row));
    return rows;
  }

  #visit(node: DomProperties, only: DomNode | undefined): void {
    const builder = this.#builder;
    const { reader } = this;
    switch (node.nodeType) {
      case DomType.Text:
      case DomType.Cdata:
        return this.#text(node);
      case DomType.Element: {
        const name = this.#isLooseHtml ? parsedName(nameOf(node), this.#open.at(-1)?.name) : nameOf(node);
        return this.#enter(node, only, this.#startElement(node, name), name);
      }
      case DomType.Document:
      case DomType.Fragment:
        builder.startDocument();
        this.#add(node);
        return this.#enter(node, only, NO_NAMESPACES);
      case DomType.Attribute:
        builder.attribute(nameOf(node), reader.data(node));
        return this.#add(node);
      case DomType.Comment:
        builder.comment(reader.data(node));
        return this.#add(node);
      case DomType.ProcessingInstruction: {
        const target = node.target ?? node.nodeName;
        // @xmldom/xmldom keeps the XML declaration as a processing instruction.
        if (target === "xml" && reader.joinsText) return;
        builder.processingInstruction(target, reader.data(node));
        return this.#add(node);
      }
    }
  }

  #add(node: DomNode | undefined): void {
    this.#nodes.push(node);
    this.#inText = false;
  }

  #text(node: DomNode): void {
    const text = this.reader.data(node);
    const parent = this.#open[this.#open.length - 1];
    if (this.#inText && this.reader.joinsText) this.#joined.push([node, this.#nodes.length - 1]);
    else {
      // @xmldom/xmldom also keeps the white space around the document element.
      const isNothing = parent?.isDocument ? text.trim() === "" : parent !== undefined && text === "";
      if (isNothing && this.reader.joinsText) return;
      this.#builder.endText();
      this.#add(node);
      this.#inText = true;
    }
    this.#builder.text(text);
  }

  #enter(node: DomNode, only: DomNode | undefined, shadowed: Open["shadowed"], name?: QName): void {
    // In a browser, the content of a template is not among its children.
    const isTemplate = this.#isLooseHtml && name?.local === "template";
    const children = only !== undefined ? [only] : isTemplate ? [] : this.reader.children(node);
    this.#open.push({ isDocument: node.nodeType === DomType.Document, name, children, next: 0, shadowed });
  }

  #close(): void {
    const { shadowed } = this.#open.pop()!;
    if (shadowed.size > 0) { for (const [prefix, uri] of shadowed) this.#scope.set(prefix, uri); }
    this.#builder.endElement();
    this.#inText = false;
  }

  /** A DOM that a program built need not declare the namespaces that it uses, and may even contradict them. */
  #startElement(element: DomProperties, name: QName): Open["shadowed"] {
    const builder = this.#builder;
    const scope = this.#scope;
    const { isHtml } = builder.table;
    builder.startElement(name, NO_NAMESPACES);
    this.#add(element);
    let shadowed: Map<string, string> | undefined;
    const declare = (prefix: string, uri: string, evenIfInScope = false): void => {
      const outer = scope.get(prefix) ?? "";
      if (outer === uri && !evenIfInScope) return;
      (shadowed ??= new Map()).set(prefix, outer);
      scope.set(prefix, uri);
      builder.namespace(prefix, uri);
      this.#add(undefined);
    };

    const all = this.reader.attributes(element);
    const attributes: [DomNode, QName][] = [];
    for (let i = 0; i < all.length; i++) {
      const attribute = all[i] as DomProperties;
      // happy-dom's attributes have an empty `nodeName`.
      const nodeName = attribute.nodeName || attribute.name!;
      if (isHtml && name.uri === NS.xhtml && !attribute.namespaceURI) {
        const own = new QName("", asciiLowerCase(nodeName));
        // Of those that differ only in case, which linkedom keeps, the first counts.
        if (own.local === nodeName && !this.#isLooseHtml || !attributes.some(([, other]) => other.equals(own))) {
          attributes.push([attribute, own]);
        }
      } else if (nodeName !== "xmlns" && !nodeName.startsWith("xmlns:")) {
        attributes.push([attribute, nameOf(attribute)]);
      } else {
        const prefix = nodeName.slice("xmlns:".length);
        declare(prefix, prefix === name.prefix ? name.uri : this.reader.data(attribute));
      }
    }
    // The kernel leaves an element with a declaration to the serializer, which knows not to write HTML's `xmlns`.
    declare(name.prefix, name.uri, isHtml && !shadowed && attributes.some(([, { key }]) => key === "xmlns"));
    for (const attribute of attributes) {
      const { uri, local, prefix } = attribute[1];
      if (uri === "" || (prefix !== "" && scope.get(prefix) === uri)) continue;
      let free = uri === NS.xml ? "xml" : prefix;
      for (let n = 1; free === "" || (scope.get(free) || uri) !== uri; n++) free = `ns${n}`;
      declare(free, uri);
      attribute[1] = new QName(uri, local, free);
    }
    for (const [attribute, attributeName] of attributes) {
      if (this.reader.guessesIds || (isHtml && attributeName.key === "id")) {
        builder.flags = ID_FLAGS.get(attributeName.key) ?? 0;
      }
      builder.attribute(attributeName, this.reader.data(attribute));
      this.#add(attribute);
    }
    return shadowed ?? NO_NAMESPACES;
  }
}

function nameOf(node: DomProperties): QName {
  return new QName(node.namespaceURI ?? "", node.localName ?? node.nodeName, node.prefix ?? "");
}
