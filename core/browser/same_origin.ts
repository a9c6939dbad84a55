/**
 * Resolvers that read from the page's own origin, as the browser's XSLT did, and from nowhere else.
 * @module
 */
import type { ResourceKind } from "../api/options.ts";
import { pageUrl } from "./host_dom.ts";

type Fetched = string | { readonly bytes: Uint8Array; readonly encoding?: string };

function requireOwnOrigin(uri: string): string {
  const base = pageUrl();
  if (base === undefined) throw new Error(`There is no page, so ${uri} must be supplied through \`resolve\``);
  const { origin, href } = new URL(uri, base);
  // Files and sandboxed frames have an origin that equals no other.
  if (origin !== "null" && origin === (globalThis as { origin?: string }).origin) return href;
  throw new Error(`${href} is not of the page's own origin`);
}

function charsetOf(contentType: string | null): string | undefined {
  return /;\s*charset="?([\w.:-]+)/i.exec(contentType ?? "")?.[1];
}

function isFound(status: number, uri: string): boolean {
  if (status === 404 || status === 410) return false;
  if (status >= 200 && status < 300) return true;
  throw new Error(`The server answered ${uri} with the status ${status}`);
}

export async function fetchFromOrigin(uri: string, kind: ResourceKind): Promise<Fetched | undefined> {
  if (kind.endsWith("collection")) return undefined;
  const response = await fetch(requireOwnOrigin(uri), { mode: "same-origin" });
  const bytes = new Uint8Array(await response.arrayBuffer());
  return isFound(response.status, uri)
    ? { bytes, encoding: charsetOf(response.headers.get("content-type")) }
    : undefined;
}

interface SynchronousRequest {
  readonly status: number;
  readonly responseText: string;
  readonly responseURL: string;
  open(method: string, url: string, isAsync: false): void;
  overrideMimeType(type: string): void;
  send(): void;
  getResponseHeader(name: string): string | null;
}

/** Blocks until it has the answer, since the methods of `XSLTProcessor` cannot wait. */
export function requestFromOrigin(uri: string, kind: ResourceKind): Fetched | undefined {
  if (kind.endsWith("collection")) return undefined;
  const request = new (globalThis as unknown as { XMLHttpRequest: new () => SynchronousRequest }).XMLHttpRequest();
  request.open("GET", requireOwnOrigin(uri), false);
  // A synchronous request gives only text. In this encoding the bytes from 0x80 on are the characters from U+F780 on.
  request.overrideMimeType("text/plain; charset=x-user-defined");
  request.send();
  requireOwnOrigin(request.responseURL);
  if (!isFound(request.status, uri)) return undefined;
  const text = request.responseText;
  // A byte-order mark overrides that encoding, and then the text is decoded already.
  if (/[\x80-\uf77f\uf800-\uffff]/.test(text) || !/[\uf780-\uf7ff]/.test(text)) return text;
  const bytes = Uint8Array.from(text, (character) => character.charCodeAt(0));
  return { bytes, encoding: charsetOf(request.getResponseHeader("content-type")) };
}
