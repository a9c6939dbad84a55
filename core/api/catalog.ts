/**
 * OASIS XML Catalogs 1.1.
 * @module
 */
import { fail } from "../base/error.ts";
import { isAbsoluteUri, resolveAgainst } from "../base/uri.ts";
import { collapseWhitespace } from "../base/whitespace.ts";
import { ANY_ELEMENT, ANY_NODE } from "../values/types/sequence_type.ts";
import type { XmlInput } from "../xml/encoding.ts";
import { parseDocument } from "../xml/parse.ts";
import { isPromise } from "./hosting/host_calls.ts";
import { textResource } from "./hosting/text_resource.ts";
import { misuse } from "./misuse.ts";
import { treeNodeOf, XmlNode } from "./node.ts";
import type { Resolver, ResourceKind, ResourceRequest } from "./options.ts";

const CATALOG_NAMESPACE = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/** The names of the entries that apply to one kind of identifier: for the whole, its start, its end, and delegation. */
type Steps = readonly (string | undefined)[];
const SYSTEM: Steps = ["system", "rewriteSystem", "systemSuffix", "delegateSystem"];
const PUBLIC: Steps = ["public", undefined, undefined, "delegatePublic"];
const URI: Steps = ["uri", "rewriteURI", "uriSuffix", "delegateURI"];

const KEY_ATTRIBUTE = /^(name|(system|public)Id(StartString|Suffix)?|uri(StartString|Suffix))$/;
const TARGET_ATTRIBUTE = /^(uri|rewritePrefix|catalog)$/;
/** How a `urn:publicid:` writes the characters of a public identifier (RFC 3151). */
const URN_CHARACTERS: Readonly<Record<string, string>> = { "+": " ", ":": "//", ";": "::" };

interface Entry {
  readonly kind: string;
  readonly key: string;
  readonly target: string;
}

/** An identifier, and the entries that may map it. */
type Query = readonly [string, Steps];
/** Work that yields the answers of `resolve`, and gets them back once they are no promises. */
type Search<Result> = Generator<unknown, Result, unknown>;

/** Where a catalog is, and how to read what it leads to. */
export interface CatalogOptions {
  /** The catalog's URI, against which the relative URIs in it are resolved. */
  readonly baseUri?: string | URL;
  /** Gets each URI after it has been mapped, and those of further catalogs, with the kind `"document"`. */
  readonly resolve?: Resolver;
}

/**
 * Reads an OASIS XML catalog, and gives a `resolve` that maps URIs and public identifiers before it asks yours.
 *
 * ```ts
 * import { catalog, evaluate } from "@xylem/xpath";
 *
 * const files = new Map([["file:///data/rates.xml", "<rate>1.1</rate>"]]);
 * const resolve = catalog(
 *   `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
 *     <rewriteURI uriStartString="https://example.org/" rewritePrefix="data/"/>
 *   </catalog>`,
 *   { baseUri: "file:///catalog.xml", resolve: (uri) => files.get(uri) },
 * );
 * console.assert(evaluate("doc('https://example.org/rates.xml')", null, { resolve }).number() === 1.1);
 * ```
 */
export function catalog(xml: string | Uint8Array | XmlNode, options?: CatalogOptions): Resolver {
  const { baseUri, resolve } = options ?? {};
  if (typeof xml !== "string" && !(xml instanceof Uint8Array) && !(xml instanceof XmlNode)) {
    misuse("A catalog", "a string, a Uint8Array or an XmlNode", xml);
  }
  const first = entriesOf(xml, baseUri?.toString());
  const others = new Map<string, readonly Entry[]>();

  /** Section 7: `null` means that delegation found nothing, which ends the search. */
  function* lookUp(
    entries: readonly Entry[],
    queries: readonly Query[],
    seen: Set<string>,
  ): Search<string | null | undefined> {
    for (const query of queries) {
      const [id, [whole, start, end, delegation]] = query;
      const longest = (kind: string | undefined, test: (key: string) => boolean): Entry[] =>
        entries.filter((entry) => entry.kind === kind && test(entry.key)).sort((a, b) => b.key.length - a.key.length);
      const [rewrite] = longest(start, (key) => id.startsWith(key));
      const found = longest(whole, (key) => id === key)[0]?.target ??
        (rewrite && rewrite.target + id.slice(rewrite.key.length)) ??
        longest(end, (key) => id.endsWith(key))[0]?.target;
      if (found !== undefined) return found;
      const delegates = longest(delegation, (key) => id.startsWith(key));
      if (delegates.length > 0) return (yield* lookUpIn(delegates, [query], seen)) ?? null;
    }
    return yield* lookUpIn(entries.filter(({ kind }) => kind === "nextCatalog"), queries, seen);
  }

  function* lookUpIn(
    links: readonly Entry[],
    queries: readonly Query[],
    seen: Set<string>,
  ): Search<string | null | undefined> {
    for (const { target } of links) {
      if (seen.has(target)) continue;
      seen.add(target);
      if (!others.has(target)) {
        const answer = yield resolve?.(target, "document");
        const source = answer instanceof XmlNode ? answer : textResource(answer, "document");
        others.set(target, source === undefined ? [] : entriesOf(source, target));
      }
      const found = yield* lookUp(others.get(target)!, queries, seen);
      if (found !== undefined) return found;
    }
  }

  function* answer(uri: string, kind: ResourceKind, request?: ResourceRequest): Search<unknown> {
    const urn = /^urn:publicid:(.*)/is.exec(uri)?.[1];
    const publicId = request?.publicId ?? urn?.replace(/[+:;]/g, (mark) => URN_CHARACTERS[mark])
      .replace(/%[2-7][\da-f]/gi, decodeURIComponent);
    const id = normalized(uri);
    const asEntity: Query[] = publicId === undefined ? [[id, SYSTEM]] : [[id, SYSTEM], [publicId, PUBLIC]];
    // Catalogs in use list stylesheets as system identifiers too, and DTDs as URIs, since libxml2 tries both.
    const searches = [asEntity, [[id, URI] as const], asEntity.slice(1)];
    for (const queries of kind === "entity" ? searches : [searches[1], asEntity]) {
      const mapped = queries.length === 0 ? undefined : yield* lookUp(first, queries, new Set());
      if (!mapped) continue;
      request?.redirect(mapped);
      return resolve?.(mapped, kind, request);
    }
    return resolve?.(uri, kind, request);
  }

  return (uri, kind, request) => finished(answer(uri, kind, request)) as ReturnType<Resolver>;
}

/** The result of a search, which is a promise only if it had to wait for one. */
function finished(search: Search<unknown>, answer?: unknown): unknown {
  for (let step = search.next(answer);; step = search.next(step.value)) {
    if (step.done) return step.value;
    if (isPromise(step.value)) return step.value.then((value) => finished(search, value));
  }
}

/** Section 6.3: identifiers are compared with their foreign characters escaped. */
function normalized(uri: string): string {
  return uri.toWellFormed().replace(/[^!-~]+|["<>\\^`{|}]/gu, encodeURIComponent);
}

function entriesOf(source: XmlInput | XmlNode, uri: string | undefined): Entry[] {
  const top = source instanceof XmlNode ? treeNodeOf(source) : parseDocument(source, { baseUri: uri });
  const elements = top.select("descendant-or-self", ANY_ELEMENT);
  if (elements.at(0)?.name?.key !== `Q{${CATALOG_NAMESPACE}}catalog`) {
    fail("FODC0006", `${uri ?? "The document"} is not an XML catalog`, {
      hint: `Its root must be <catalog xmlns="${CATALOG_NAMESPACE}">.`,
    });
  }
  return [...elements].flatMap((element) => {
    const valueOf = (pattern: RegExp): string | undefined =>
      [...element.attributes()].find(({ name }) => pattern.test(name!.key))?.stringValue;
    const [{ uri: namespace, local: kind }, key = "", reference] = [
      element.name!,
      valueOf(KEY_ATTRIBUTE),
      valueOf(TARGET_ATTRIBUTE),
    ];
    if (namespace !== CATALOG_NAMESPACE || reference === undefined) return [];
    const base = element.baseUri() ?? uri;
    const target = resolveAgainst(reference, base);
    if (!PUBLIC.includes(kind)) {
      // An identifier is absolute by the time it is looked up, so a relative one can only be matched as a suffix.
      const isRelative = kind === "system" && !isAbsoluteUri(key);
      const entry = { kind, key: normalized(key), target };
      return isRelative ? [entry, { kind: "systemSuffix", key: `/${entry.key}`, target }] : [entry];
    }
    // A document always gives a system identifier beside a public one, so these entries never apply under "system".
    const preference = [...element.select("ancestor", ANY_NODE)].map((each) => each.attribute("", "prefer"));
    return preference.findLast(Boolean) === "system" ? [] : [{ kind, key: collapseWhitespace(key), target }];
  });
}
