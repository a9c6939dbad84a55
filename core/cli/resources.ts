/**
 * What expressions, stylesheets and documents can read: local files, found through XML catalogs.
 * @module
 */
import { existsSync } from "node:fs";
import process from "node:process";
import {
  catalog,
  type ParseOptions,
  parseXml,
  type Resolver,
  type Resource,
  type ResourceKind,
  type ResourceRequest,
} from "../../mod.ts";
import type { CommandLine } from "./arguments.ts";
import { collectionItem, filesOfCollection } from "./input/collections.ts";
import { pathOf, readLocal, readNamed, uriOf } from "./files.ts";
import { advise, isAllowed, pathFor, Refusal, warn } from "./terminal.ts";

const SYSTEM_CATALOG = "/etc/xml/catalog";

/** The entities that have been reported as unread. */
const reported = new Set<string>();

/** For what is read as a program, whose own DTD and entities need no option. */
export function programResolver(invocation: CommandLine): Resolver {
  return throughCatalogs(
    invocation,
    (uri, kind) => kind === "entity" ? readEntity(uri, invocation) : read(uri, kind, invocation),
  );
}

/** The bytes and the URI of a program that an operand names: by its path, or by a URI that catalogs may map. */
export function readProgram(operand: string, invocation: CommandLine): [Uint8Array, string] {
  if (!/^(https?|file|urn):/i.test(operand)) return [readNamed(operand), uriOf(operand)];
  let uri = operand;
  const bytes = programResolver(invocation)(operand, "document", { redirect: (to) => void (uri = String(to)) });
  if (bytes === undefined) throw new Refusal(`${pathFor(uri)}: No such file`);
  return [bytes as Uint8Array, uri];
}

/** Serves `doc()`, `unparsed-text()` and their kin, and the entities and inclusions of documents. */
export function dataResolver(invocation: CommandLine): Resolver {
  const resolve = programResolver(invocation);
  return (uri, kind, request) => {
    if (kind === "entity" && !invocation.has("load-dtd")) {
      return invocation.command === "transform"
        ? reportUnread(uri, "Add --load-dtd to read it.", invocation)
        : undefined;
    }
    if (kind !== "document" || !(invocation.has("xinclude") || invocation.has("recover"))) {
      return resolve(uri, kind, request);
    }
    let baseUri = uri;
    const bytes = resolve(uri, kind, { redirect: (to) => void (baseUri = String(to)) }) as Uint8Array | undefined;
    return bytes && parseXml(bytes, { ...readingOptions(invocation), baseUri });
  };
}

/** How every document is parsed. */
export function readingOptions(invocation: CommandLine): ParseOptions {
  let entities: Resolver | undefined;
  let parts: Resolver | undefined;
  return {
    strict: invocation.has("strict"),
    recover: invocation.has("recover"),
    onWarning: warn,
    xinclude: invocation.has("xinclude"),
    stripIgnorableWhitespace: invocation.has("strip-ignorable"),
    resolve: (uri, kind, request) =>
      (kind === "entity" ? entities ??= dataResolver(invocation) : parts ??= programResolver(invocation))(
        uri,
        kind,
        request,
      ),
    limits: { bytes: Infinity },
  };
}

function read(uri: string, kind: ResourceKind, invocation: CommandLine): Resource | undefined {
  if (kind === "uri-collection") return filesOfCollection(uri, "*");
  if (kind !== "collection") return readLocal(uri);
  return filesOfCollection(uri, "*.([xX][mM][lL]|[xX][mM][lL].gz)")?.map((file) =>
    collectionItem(file, readingOptions(invocation))
  );
}

function readEntity(uri: string, invocation: CommandLine): Uint8Array | undefined {
  if (pathOf(uri) === undefined) {
    return reportUnread(uri, "Nothing is fetched: map it to a local file with --catalog.", invocation);
  }
  return readLocal(uri) ?? reportUnread(uri, "There is no such file.", invocation);
}

/** A DTD may give attributes their defaults and make them IDs, so a result can be wrong without it. */
function reportUnread(uri: string, advice: string, invocation: CommandLine): undefined {
  if (invocation.has("novalid")) return;
  if (!reported.has(uri)) advise(`The DTD or entity ${pathFor(uri)} was not read. ${advice}`);
  reported.add(uri);
}

/** The catalogs of `--catalog` and the environment come first. The system's is only for what is no local file. */
function throughCatalogs(invocation: CommandLine, resolve: Resolver): Resolver {
  const variable = "XML_CATALOG_FILES";
  const listed = isAllowed({ name: "env", variable }) ? process.env[variable] : undefined;
  const paths = invocation.values("catalog");
  paths.forEach(readNamed);
  const system = listed === undefined && isAllowed({ name: "read", path: SYSTEM_CATALOG })
    ? chained([uriOf(SYSTEM_CATALOG)], resolve)
    : resolve;
  const unmapped: Resolver = (uri, kind, request) => {
    const path = pathOf(uri);
    return (path !== undefined && existsSync(path) ? resolve : system)(uri, kind, request);
  };
  const uris = (listed?.match(/\S+/g) ?? []).map((entry) => /^file:/i.test(entry) ? entry : uriOf(entry));
  return chained([...paths.map(uriOf), ...uris], unmapped);
}

/** A resolver that tries some catalogs in order. They are read when it is first used. */
function chained(uris: readonly string[], resolve: Resolver): Resolver {
  if (uris.length === 0) return resolve;
  const links = uris.map((uri) => `<nextCatalog catalog="${uri.replace(/[&<"]/g, encodeURIComponent)}"/>`);
  const xml = `<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">${links.join("")}</catalog>`;
  // Further catalogs come with no request. One that is not local is left out, like one that is missing.
  const read = (uri: string, kind: ResourceKind, request?: ResourceRequest): ReturnType<Resolver> =>
    request !== undefined ? resolve(uri, kind, request) : pathOf(uri) === undefined ? undefined : readLocal(uri);
  let resolver: Resolver | undefined;
  return (uri, kind, request) => (resolver ??= catalog(xml, { resolve: read }))(uri, kind, request);
}
