/**
 * Nodes that a query constructed or parsed, made into nodes of the caller's DOM.
 * @module
 */
import { misuse } from "../api/misuse.ts";
import { documentOf } from "../tree/dom/html_dom.ts";
import { TreeNode } from "../tree/node.ts";
import { fail } from "../base/error.ts";
import { NS } from "../base/qname.ts";
import type { Document, Element, IDocumentWriter, IDomFacade, INodesFactory, Node, Options } from "./types.ts";

type Writer = Pick<IDocumentWriter, "insertBefore" | "setAttributeNS">;

interface Writable {
  insertBefore(child: Node, reference: Node | null): void;
  setAttributeNS(namespace: string | null, name: string, value: string): void;
}

const STANDARD_WRITER: Writer = {
  insertBefore: (parent, child, reference) => (parent as Node as Node & Writable).insertBefore(child, reference),
  setAttributeNS: (element, uri, name, value) => (element as Element & Writable).setAttributeNS(uri, name, value),
};

/** A tree is made whole and once, so that its nodes keep their relations. */
export class ConstructedNodes {
  readonly #made = new Map<TreeNode["table"], Map<number, Node>>();

  constructor(readonly context: unknown, readonly facade: IDomFacade, readonly options: Options) {}

  domNode(node: TreeNode): Node {
    const { table, index, kind, name } = node;
    if (kind === "namespace") fail("XPTY0004", "A DOM has no namespace nodes, so one cannot be returned");
    const made = this.#made.get(table) ?? new Map<number, Node>();
    this.#made.set(table, made);
    if (!made.has(index)) this.#makeTree(node.root(), made);
    if (made.has(index)) return made.get(index)!;
    // A writer makes the attributes of an element itself.
    return this.facade.getAllAttributes(made.get(table.parent(index)) as Element)
      .find(({ localName, namespaceURI }) => localName === name!.local && (namespaceURI ?? "") === name!.uri)!;
  }

  #makeTree({ table, index: root }: TreeNode, made: Map<number, Node>): void {
    if (made.has(root)) return;
    const { nodesFactory, documentWriter: writer = STANDARD_WRITER } = this.options;
    const document = factoryOf(this.context);
    const factory = nodesFactory ?? document ??
      misuse("Without a context node, the option nodesFactory", "given to a query that makes nodes", undefined);
    const newDocument = (): Node =>
      nodesFactory?.createDocument() ?? document!.implementation.createDocument(null, null, null);
    for (let row = root, end = table.end(root); row < end; row++) {
      const node = new TreeNode(table, row);
      const parent = made.get(table.parent(row)) as Element | undefined;
      if (node.kind === "namespace") declare(node, parent!, writer);
      else if (node.kind === "attribute" && parent !== undefined) {
        writer.setAttributeNS(parent, node.name!.uri || null, String(node.name), node.stringValue);
      } else {
        const created = node.kind === "document" ? newDocument() : create(node, factory);
        made.set(row, created);
        if (parent !== undefined) writer.insertBefore(parent, created, null);
      }
    }
  }
}

function factoryOf(context: unknown): Document | undefined {
  const document = documentOf(Object(context)) as Partial<Document> | undefined;
  return document?.createElementNS === undefined ? undefined : document as Document;
}

/** A DOM's names carry their namespaces, so an element's own needs no declaration. */
function declare({ name, stringValue: uri }: TreeNode, element: Element, writer: Writer): void {
  const prefix = name?.local ?? "";
  if (prefix === (element.prefix ?? "") || uri === "") return;
  writer.setAttributeNS(element, NS.xmlns, prefix === "" ? "xmlns" : `xmlns:${prefix}`, uri);
}

function create(node: TreeNode, factory: Omit<INodesFactory, "createDocument">): Node {
  const { name } = node;
  switch (node.kind) {
    case "element":
      return factory.createElementNS(name!.uri || null, String(name));
    case "attribute":
      return Object.assign(factory.createAttributeNS(name!.uri || null, String(name)), { value: node.stringValue });
    case "comment":
      return factory.createComment(node.stringValue);
    case "processing-instruction":
      return factory.createProcessingInstruction(name!.local, node.stringValue);
    default:
      return factory.createTextNode(node.stringValue);
  }
}
