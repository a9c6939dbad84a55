/**
 * As much of the host's DOM and window as results need. The library is compiled without TypeScript's types for the DOM.
 * @module
 */
import type { DomNode, DomProperties } from "../tree/dom/dom.ts";

export const XHTML = "http://www.w3.org/1999/xhtml";

export interface HostNode extends DomProperties {
  readonly baseURI?: string;
  readonly childNodes: ArrayLike<HostNode>;
  readonly ownerDocument?: HostDocument | null;
  textContent: string | null;
  appendChild(child: HostNode): HostNode;
}

export interface HostElement extends HostNode {
  readonly attributes: ArrayLike<DomProperties>;
  innerHTML: string;
  getAttribute(name: string): string | null;
  setAttributeNS(namespace: string | null, name: string, value: string): void;
  querySelectorAll(selector: string): Iterable<HostElement>;
  replaceWith(node: HostNode): void;
}

export interface HostDocument extends HostNode {
  readonly contentType?: string;
  readonly documentElement: HostElement;
  readonly implementation: {
    createDocument(namespace: null, name: string, doctype: null): HostDocument;
  };
  createDocumentFragment(): HostNode;
  createElementNS(namespace: string | null, name: string): HostElement;
  createTextNode(text: string): HostNode;
  createComment(text: string): HostNode;
  createProcessingInstruction(target: string, data: string): HostNode;
  createRange(): { selectNodeContents(node: HostNode): void; createContextualFragment(markup: string): HostNode };
  importNode<Kind extends HostNode>(node: Kind, deep: boolean): Kind;
}

export interface HostParser {
  parseFromString(markup: string, type: string): HostDocument;
}

export interface HostWindow {
  readonly Node?: abstract new () => unknown;
  readonly DOMParser?: new () => HostParser;
}

export function documentOfNode(node: DomNode): HostDocument {
  return (node as HostNode).ownerDocument ?? node as HostDocument;
}

/** The parser that makes nodes like those of `document`, if its DOM is a window's. */
export function parserFor(document: HostDocument): HostParser | undefined {
  const windows = [(document as { defaultView?: HostWindow | null }).defaultView, globalThis as HostWindow];
  const window = windows.find((each) => each?.DOMParser && each.Node && document instanceof each.Node);
  return window ? new window.DOMParser!() : undefined;
}

/** The address of the page, where there is one. */
export function pageUrl(): string | undefined {
  const { document, location } = globalThis as { document?: { baseURI: string }; location?: { href: string } };
  return document?.baseURI ?? location?.href;
}
