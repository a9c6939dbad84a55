/**
 * fontoxpath's facades as readers of a DOM.
 * @module
 */
import { type DomProperties, type DomReader, STANDARD_READER } from "../tree/dom/dom.ts";
import type { Attr, Element, IDomFacade, Node } from "./types.ts";

const properties = (node: Node): DomProperties => node as DomProperties;

/** The default facade, which reads the properties of the DOM standard. */
export const domFacade: IDomFacade = {
  getAllAttributes: (node) => Array.from(STANDARD_READER.attributes(node)) as Attr[],
  getAttribute: (node, name) => domFacade.getAllAttributes(node).find((each) => each.name === name)?.value ?? null,
  getChildNodes: (node) => Array.from(STANDARD_READER.children(node)),
  getData: (node) => STANDARD_READER.data(node),
  getFirstChild: (node) => properties(node).firstChild ?? null,
  getLastChild: (node) => properties(node).lastChild ?? null,
  getNextSibling: (node) => properties(node).nextSibling ?? null,
  getParentNode: (node) => STANDARD_READER.parent(node) ?? null,
  getPreviousSibling: (node) => properties(node).previousSibling ?? null,
};

/** fontoxpath takes each text node and CDATA section as a node of its own, and an attribute named `id` as an ID. */
const MANNER = { joinsText: false, guessesIds: true };
const readers = new WeakMap<IDomFacade, DomReader>([[domFacade, { ...STANDARD_READER, ...MANNER }]]);

/** The same facade gives the same reader, by which the copy of a held tree is found again. */
export function readerOf(facade: IDomFacade): DomReader {
  let reader = readers.get(facade);
  if (reader !== undefined) return reader;
  reader = {
    ...MANNER,
    isStandard: false,
    parent: (node) => facade.getParentNode(node, null) ?? properties(node).ownerElement,
    children: (node) => facade.getChildNodes(node, null),
    attributes: (element) => facade.getAllAttributes(element as Element, null),
    data: (node) => facade.getData(node as Attr),
  };
  readers.set(facade, reader);
  return reader;
}
