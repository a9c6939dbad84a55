/**
 * The caller's DOM, as much of it as Xylem reads.
 * @module
 */

/** A node of a W3C DOM, such as slimdom's, @xmldom/xmldom's or a browser's. */
export interface DomNode {
  readonly nodeType: number;
}

/** The properties of the DOM standard. Each kind of node has some of them. */
export interface DomProperties extends DomNode {
  readonly nodeName: string;
  readonly name?: string;
  readonly localName?: string | null;
  readonly prefix?: string | null;
  readonly namespaceURI?: string | null;
  readonly target?: string;
  readonly data?: string;
  readonly value?: string;
  readonly documentURI?: string;
  readonly contentType?: string;
  readonly createElement?: (name: string) => DomProperties;
  readonly evaluate?: unknown;
  readonly attributes?: ArrayLike<DomNode>;
  readonly childNodes?: ArrayLike<DomNode>;
  readonly ownerDocument?: DomNode | null;
  readonly ownerElement?: DomNode | null;
  readonly parentNode?: DomNode | null;
  readonly firstChild?: DomNode | null;
  readonly lastChild?: DomNode | null;
  readonly nextSibling?: DomNode | null;
  readonly previousSibling?: DomNode | null;
}

/** The values of `nodeType`. */
export enum DomType {
  Element = 1,
  Attribute = 2,
  Text = 3,
  Cdata = 4,
  ProcessingInstruction = 7,
  Comment = 8,
  Document = 9,
  Doctype = 10,
  Fragment = 11,
}

/** How the shape and content of a DOM are read. Names are always read from the nodes. */
export interface DomReader {
  /** Whether neighbouring text nodes and CDATA sections become one node, as the data model requires. */
  readonly joinsText: boolean;
  /** A DOM does not say which attributes are IDs. With this, those named `id` are, and `idref` refers to them. */
  readonly guessesIds: boolean;
  /** Whether it reads only what a `MutationObserver` watches. */
  readonly isStandard: boolean;
  parent(node: DomNode): DomNode | null | undefined;
  children(node: DomNode): ArrayLike<DomNode>;
  attributes(element: DomNode): ArrayLike<DomNode>;
  data(node: DomNode): string;
}

export const STANDARD_READER: DomReader = {
  joinsText: true,
  guessesIds: false,
  isStandard: true,
  parent: (node: DomProperties) => node.nodeType === DomType.Attribute ? node.ownerElement : node.parentNode,
  children(node: DomProperties): ArrayLike<DomNode> {
    const children: DomNode[] = [];
    for (let child = node.firstChild; child; child = (child as DomProperties).nextSibling) children.push(child);
    // In linkedom, a document type has no siblings.
    return children[0]?.nodeType === DomType.Doctype ? node.childNodes ?? children : children;
  },
  attributes: (element: DomProperties) => element.attributes ?? [],
  data: (node: DomProperties) => (node.nodeType === DomType.Attribute ? node.value : node.data) ?? "",
};

/** A plain object is a map, whatever its keys are. */
export function isDomNode(value: unknown): value is DomNode {
  const { nodeType, nodeName } = Object(value) as Partial<DomProperties>;
  if (typeof nodeType !== "number" || typeof nodeName !== "string") return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype !== null && prototype !== Object.prototype;
}
