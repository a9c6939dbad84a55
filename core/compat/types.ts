/**
 * The types and constants of fontoxpath's interface.
 * @module
 */

/** Where fontoxpath's own declarations leave a type open, programs written against them rely on that. */
// deno-lint-ignore no-explicit-any
export type Unchecked = any;

export type Node = { nodeType: number };
export type Element = Node & {
  localName: string;
  namespaceURI: string | null;
  nodeName: string;
  prefix: string | null;
};
export type Attr = Element & { name: string; value: string };
export type CharacterData = Node & { data: string };
export type Text = CharacterData;
export type CDATASection = CharacterData;
export type Comment = CharacterData;
export type ProcessingInstruction = CharacterData & { nodeName: string; target: string };
export type Document = Node & ISimpleNodesFactory & {
  implementation: { createDocument(namespaceURI: null, qualifiedName: null, documentType: null): Document };
};

/** A hint that a facade may ignore. Xylem never passes one. */
export type Bucket = string;

/** How a DOM is read. Xylem calls `getParentNode`, `getChildNodes`, `getAllAttributes` and `getData`. */
export interface IDomFacade {
  getAllAttributes(node: Element, bucket?: Bucket | null): Attr[];
  getAttribute(node: Element, attributeName: string): string | null;
  getChildNodes(node: Node, bucket?: Bucket | null): Node[];
  getData(node: Attr | CharacterData): string;
  getFirstChild(node: Node, bucket?: Bucket | null): Node | null;
  getLastChild(node: Node, bucket?: Bucket | null): Node | null;
  getNextSibling(node: Node, bucket?: Bucket | null): Node | null;
  getParentNode(node: Node, bucket?: Bucket | null): Node | null;
  getPreviousSibling(node: Node, bucket?: Bucket | null): Node | null;
}

export interface ISimpleNodesFactory {
  createAttributeNS(namespaceURI: string | null, name: string): Attr;
  createCDATASection(contents: string): CDATASection;
  createComment(contents: string): Comment;
  createElementNS(namespaceURI: string | null, name: string): Element;
  createProcessingInstruction(target: string, data: string): ProcessingInstruction;
  createTextNode(contents: string): Text;
}

/** Makes the nodes that a query constructs. */
export interface INodesFactory extends ISimpleNodesFactory {
  createDocument(): Document;
}

/** Puts constructed nodes together. Xylem calls `insertBefore` and `setAttributeNS`. */
export interface IDocumentWriter {
  insertBefore(parent: Element | Document, newNode: Node, referenceNode: Node | null): void;
  removeAttributeNS(node: Element, namespace: string | null, name: string): void;
  removeChild(parent: Element | Document, child: Node): void;
  setAttributeNS(node: Element, namespace: string | null, name: string, value: string): void;
  setData(node: Node, data: string): void;
}

export enum Language {
  XPATH_3_1_LANGUAGE = "XPath3.1",
  XQUERY_3_1_LANGUAGE = "XQuery3.1",
  XQUERY_UPDATE_3_1_LANGUAGE = "XQueryUpdate3.1",
}

export enum ReturnType {
  ANY = 0,
  NUMBER = 1,
  STRING = 2,
  BOOLEAN = 3,
  NODES = 7,
  FIRST_NODE = 9,
  STRINGS = 10,
  MAP = 11,
  ARRAY = 12,
  NUMBERS = 13,
  ALL_RESULTS = 14,
  ASYNC_ITERATOR = 99,
}

/** What each return type gives. */
export interface IReturnTypes<T extends Node> {
  [ReturnType.ANY]: Unchecked;
  [ReturnType.NUMBER]: number;
  [ReturnType.STRING]: string;
  [ReturnType.BOOLEAN]: boolean;
  [ReturnType.NODES]: T[];
  [ReturnType.FIRST_NODE]: T | null;
  [ReturnType.STRINGS]: string[];
  [ReturnType.MAP]: Record<string, Unchecked>;
  [ReturnType.ARRAY]: Unchecked[];
  [ReturnType.NUMBERS]: number[];
  [ReturnType.ALL_RESULTS]: (T | string | Date | boolean | number | Unchecked[] | Record<string, Unchecked>)[];
  [ReturnType.ASYNC_ITERATOR]: AsyncIterableIterator<Unchecked>;
}

export type EvaluableExpression = string;
export type ValidValue = string | number | boolean | object | Date;
export type ValidValueSequence = ValidValue | ValidValue[] | null;
export type LexicalQualifiedName = { localName: string; prefix: string };
export type ResolvedQualifiedName = { localName: string; namespaceURI: string };
export type FunctionNameResolver = (name: LexicalQualifiedName, arity: number) => ResolvedQualifiedName | null;
export type NamespaceResolver = (prefix: string) => string | null | undefined;
export type Logger = { trace: (message: string) => void };
export type XMLSerializer = { serializeToString: (root: Node) => string };

export type Options = {
  /** Passed to each custom function. */
  currentContext?: Unchecked;
  /** Has no effect: every error shows its place. */
  debug?: boolean;
  defaultFunctionNamespaceURI?: string;
  disableCache?: boolean;
  documentWriter?: IDocumentWriter;
  functionNameResolver?: FunctionNameResolver;
  language?: Language;
  /** Gets the messages of `fn:trace`. The default is the console. */
  logger?: Logger;
  /** Prefix to the namespace of a registered module. */
  moduleImports?: Record<string, string>;
  /** The default asks the context node. */
  namespaceResolver?: NamespaceResolver;
  /** The default is the document of the context node. */
  nodesFactory?: INodesFactory;
  /** Has no effect: `fn:serialize` needs no help. */
  xmlSerializer?: XMLSerializer;
};

/** The first argument of a custom function. */
export interface CustomFunctionContext {
  currentContext: Unchecked;
  domFacade: IDomFacade;
}
