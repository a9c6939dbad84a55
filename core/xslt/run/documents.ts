/**
 * The documents that a stylesheet reads.
 * @module
 */
import { recover } from "../../base/budget.ts";
import { fail, quote } from "../../base/error.ts";
import { LruCache } from "../../base/lru.ts";
import { isNCName } from "../../base/names.ts";
import { retry } from "../../base/retry.ts";
import { andThen, gather } from "../../base/suspension.ts";
import type { Resumable } from "../../base/task.ts";
import { isAbsoluteUri, resolveUri } from "../../base/uri.ts";
import type { Call } from "../../expr/dynamic_context.ts";
import type { StaticContext } from "../../expr/static_context.ts";
import { readDocument } from "../../functions/context/resources.ts";
import { isCatchable } from "../../run/errors.ts";
import { TreeNode } from "../../tree/node.ts";
import { documentOrder } from "../../tree/order.ts";
import { atomicToString } from "../../values/atomic/lexical.ts";
import { atomize } from "../../values/atomize.ts";
import type { Item, Items } from "../../values/items.ts";
import { holdsValueOf } from "../../values/types/annotations.ts";
import { xs } from "../../values/types/atomic_types.ts";
import { ANY_ELEMENT } from "../../values/types/sequence_type.ts";
import type { Package } from "../compile/package.ts";

/** The documents that an evaluation has without asking the host, such as its source, by URI. */
export const knownDocuments = (): Map<string, TreeNode> => new Map();

/** By base and reference. A stylesheet may ask for the same few documents thousands of times. */
const recentlyResolved = new LruCache<string | undefined, LruCache<string, string>>(64);
const LONGEST_REMEMBERED = 256;

export function absolute(reference: string, base: string | undefined): string {
  if (base === undefined || isAbsoluteUri(reference)) return reference;
  if (reference.length + base.length > LONGEST_REMEMBERED) return resolveUri(reference, base) ?? reference;
  let known = recentlyResolved.get(base);
  if (known === undefined) recentlyResolved.set(base, known = new LruCache(16));
  let uri = known.get(reference);
  if (uri === undefined) known.set(reference, uri = resolveUri(reference, base) ?? reference);
  return uri;
}

export function elementWithId(document: TreeNode, id: string): TreeNode | undefined {
  for (const element of document.select("descendant", ANY_ELEMENT)) {
    for (const node of [element, ...element.attributes()]) {
      if ((node.isId || holdsValueOf(node.typeAnnotation, xs.ID)) && node.stringValue === id) return element;
    }
  }
}

/** `fn:doc`, with white space stripped. The stylesheet's own modules need no `resolve`. */
export function sourceDocument(declared: Package, call: Call, reference: string): TreeNode {
  const uri = absolute(reference, call.staticContext.baseUri);
  const known = call.dynamicContext.state(knownDocuments);
  let document = known.get(uri) ?? declared.modules.get(uri);
  if (document === undefined) known.set(uri, document = readDocument(call, reference));
  return declared.stripper?.strip(document) ?? document;
}

/** The document that a URI names, or the element that its fragment does. */
export function nodeAt(declared: Package, call: Call, uri: string): TreeNode | undefined {
  if (!uri.includes("#")) return sourceDocument(declared, call, uri);
  const [address, fragment] = uri.split("#");
  if (fragment !== undefined && !isNCName(fragment)) fail("XTDE1160", `The fragment of ${quote(uri)} is not a name`);
  const document = sourceDocument(declared, call, address);
  return fragment === undefined ? document : elementWithId(document, fragment);
}

/** XSLT 1.0 gives no node for a document that cannot be read (section 12.1). */
function nodeOrNothingAt(declared: Package, call: Call, uri: string): TreeNode | undefined {
  try {
    return nodeAt(declared, call, uri);
  } catch (error) {
    if (!isCatchable(error) || !/^(FODC000[25]|XTDE1160)$/.test(error.code)) throw error;
    return recover(error.code, error.description, call.at);
  }
}

/** By the static context of its calls: the one reference that `document()` had last, and the node that it gave. */
const latestDocuments = (): Map<StaticContext, { reference: Item; found: Items<TreeNode> }> => new Map();

function isSameReference(a: Item | undefined, b: Item): boolean {
  return a instanceof TreeNode && b instanceof TreeNode ? a.isSame(b) : typeof a === "string" && a === b;
}

/** `fn:document`. A stylesheet often asks for one document again and again, as for a table of translations. */
export function documentsAt(
  declared: Package,
  call: Call,
  references: Items,
  baseNode?: TreeNode,
): Resumable<Items<TreeNode>> {
  if (references.length !== 1 || baseNode !== undefined) return readDocuments(declared, call, references, baseNode);
  const reference = references.at(0)!;
  const latest = call.dynamicContext.state(latestDocuments);
  const known = latest.get(call.staticContext);
  if (isSameReference(known?.reference, reference)) return known!.found;
  return andThen(readDocuments(declared, call, references), (found) => {
    // Each failure is reported.
    if (found.length > 0) latest.set(call.staticContext, { reference, found });
    return found;
  });
}

function readDocuments(
  declared: Package,
  call: Call,
  references: Items,
  baseNode?: TreeNode,
): Resumable<Items<TreeNode>> {
  const uris: string[] = [];
  for (const item of references) {
    const origin = baseNode ?? (item instanceof TreeNode ? item : undefined);
    for (const atomic of atomize(item)) {
      const reference = atomicToString(atomic);
      const base = origin?.baseUri();
      if (origin !== undefined && base === undefined && origin.parent() === undefined && !isAbsoluteUri(reference)) {
        fail("XTDE1162", `There is no base URI to resolve ${quote(reference)} against`);
      }
      uris.push(absolute(reference, base));
    }
  }
  const read = call.staticContext.dialect1 ? nodeOrNothingAt : nodeAt;
  const nodes = gather(uris.length, (i) => retry(() => read(declared, call, uris[i])));
  return andThen(nodes, (found) => documentOrder(found.filter((node) => node !== undefined)));
}
