/**
 * What the host's `resolve` is told of a file or an entity, and the check of the text that it returns.
 * @module
 */
import type { TextResource } from "../../expr/dynamic_context.ts";
import { misuse } from "../misuse.ts";
import type { Resolver, ResourceKind, ResourceRequest } from "../options.ts";
import { type callHost, isPromise } from "./host_calls.ts";

/** One call of `resolve`. */
export class HostRequest implements ResourceRequest {
  #baseUri: string | undefined;

  constructor(readonly publicId?: string) {}

  readonly redirect = (uri: string | URL): void => void (this.#baseUri = String(uri));

  /** What `resolve` returned, checked, with the URI that it said it came from. */
  text(answer: unknown, kind: string): TextResource | undefined {
    const resource = textResource(answer, kind);
    const baseUri = this.#baseUri;
    if (resource === undefined || baseUri === undefined || kind === "text") return resource;
    if (typeof resource === "string") return { bytes: new TextEncoder().encode(resource), encoding: "UTF-8", baseUri };
    return resource instanceof Uint8Array ? { bytes: resource, baseUri } : { ...resource, baseUri };
  }
}

/** Calls `resolve` through `ask`. That may give an answer again after a wait, so the request comes with the answer. */
export function askResolver(
  ask: typeof callHost,
  resolve: Resolver | undefined,
  [uri, kind, publicId]: [string, ResourceKind, string?],
  code: string,
): [unknown, HostRequest] {
  const request = new HostRequest(publicId);
  const paired = (answer: unknown): unknown => isPromise(answer) ? answer.then(paired) : [answer, request];
  return ask("resolve", () => paired(resolve?.(uri, kind, request)), code) as [unknown, HostRequest];
}

/** What `resolve` returned, checked. */
export function textResource(answer: unknown, kind: string): TextResource | undefined {
  if (answer === undefined || answer === null) return undefined;
  const isText = typeof answer === "string" || answer instanceof Uint8Array ||
    (answer as { bytes?: unknown }).bytes instanceof Uint8Array;
  return isText
    ? answer as TextResource
    : misuse(`What resolve returns for the kind "${kind}"`, "a string, a Uint8Array or { bytes, encoding }", answer);
}
