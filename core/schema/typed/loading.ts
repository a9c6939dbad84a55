/**
 * Reading the schema at the locations that an import names.
 * @module
 */
import { awaitHost } from "../../api/hosting/host_calls.ts";
import { askResolver } from "../../api/hosting/text_resource.ts";
import { XmlNode } from "../../api/node.ts";
import { fail, quote, XylemError } from "../../base/error.ts";
import { settle } from "../../base/retry.ts";
import type { Span } from "../../base/source.ts";
import { resolveAgainst } from "../../base/uri.ts";
import type { SchemaComponents } from "../components.ts";
import type { SchemaSupply } from "./scope.ts";

/** `undefined` if there is no way to load a schema, or `resolve` has none of the locations. */
export function loadSchemaAt(
  { load, resolve }: SchemaSupply,
  namespace: string,
  hints: readonly string[],
  importer: string | undefined,
  at: Span,
): SchemaComponents | undefined {
  if (load === undefined) return undefined;
  const ask = (subject: string, call: () => unknown, code?: string): unknown =>
    settle(() => awaitHost(subject, call, code));
  const sources = [...new Set(hints.map((hint) => resolveAgainst(hint, importer)))].flatMap((baseUri) => {
    const [answer, request] = askResolver(ask, resolve, [baseUri, "document"], "XQST0059");
    const found = answer instanceof XmlNode ? answer : request.text(answer, "document");
    if (found === undefined) return [];
    const isDescribed = typeof found === "object" && "bytes" in found;
    return { source: isDescribed ? found.bytes : found, baseUri: isDescribed && found.baseUri || baseUri };
  });
  if (sources.length === 0) return undefined;
  let schema: SchemaComponents;
  try {
    schema = load(sources);
  } catch (error) {
    if (!(error instanceof XylemError) || error.code === "XPDY0130") throw error;
    const description = `The schema for ${quote(namespace)} cannot be imported`;
    fail(error.code === "XYLM0006" ? "XQST0012" : "XQST0059", description, { at, hint: error.message, cause: error });
  }
  if (schema.namespaces.has(namespace)) return schema;
  return fail("XQST0059", `The schema at ${quote(sources[0].baseUri)} is not one for ${quote(namespace)}`, { at });
}
