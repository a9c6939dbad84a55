// ORIGIN=https://example.org deno serve --allow-env=ORIGIN --allow-net=example.org docs/examples/feed.ts
// Stands in front of a site. A browser that asks for a feed gets the result of the feed's xml-stylesheet instruction,
// and a feed reader gets the feed as it is.
import { evaluate, parseXml, XylemError } from "@xylem/xpath";
import { compileStylesheetAsync } from "@xylem/xpath/xslt";

const LIMITS = { steps: 20_000_000, bytes: 10_000_000 };
const HAS_STYLESHEET = `/processing-instruction(xml-stylesheet)[matches(., 'type\\s*=\\s*.[a-z]+/x(sl|ml)')]`;
const MEDIA_TYPES: Record<string, string> = { html: "text/html", xhtml: "application/xhtml+xml", text: "text/plain" };

async function styled(feed: Uint8Array, baseUri: URL): Promise<Response | undefined> {
  // As in a browser, a stylesheet reads only from the feed's own origin.
  const resolve = async (uri: string): Promise<Uint8Array | undefined> => {
    if (new URL(uri).origin !== baseUri.origin) return undefined;
    const response = await fetch(uri, { redirect: "manual" });
    const bytes = await response.bytes();
    return response.ok ? bytes : undefined;
  };
  const document = parseXml(feed, { baseUri: baseUri.href });
  if (!evaluate(HAS_STYLESHEET, document).boolean()) return undefined;
  // A document with the instruction stands for the stylesheet that it names.
  const stylesheet = await compileStylesheetAsync(document, { resolve, lenient: true, limits: LIMITS });
  const result = await stylesheet.transformAsync(document, { resolve, serialization: { encoding: "UTF-8" } });
  const type = MEDIA_TYPES[result.serialization.method ?? "xml"] ?? "application/xml";
  return new Response(result.serialize(), { headers: { "content-type": `${type}; charset=utf-8`, vary: "accept" } });
}

export async function serveSite(request: Request, origin: string): Promise<Response> {
  if (request.method !== "GET") return new Response(null, { status: 405, headers: { allow: "GET" } });
  const { pathname, search } = new URL(request.url);
  const url = Object.assign(new URL(origin), { pathname, search });
  const upstream = await fetch(url, { redirect: "manual" });
  const type = upstream.headers.get("content-type") ?? "";
  if (upstream.status !== 200 || !/[/+]xml\b/.test(type)) return upstream;
  const feed = await upstream.bytes();
  try {
    const page = request.headers.get("accept")?.includes("text/html") ? await styled(feed, url) : undefined;
    if (page !== undefined) return page;
  } catch (error) {
    // A broken stylesheet must not take the feed away.
    if (!(error instanceof XylemError)) throw error;
    console.error(error.message);
  }
  return new Response(feed, { headers: { "content-type": type, vary: "accept" } });
}

// In a Cloudflare Worker, take the origin from the second argument of fetch().
export default { fetch: (request: Request): Promise<Response> => serveSite(request, Deno.env.get("ORIGIN")!) };
