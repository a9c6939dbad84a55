// What both edge examples do with a request: evaluate its expression, within limits, and stream the result.
import { compile, parseXmlStream, type XmlNode, XylemError } from "@xylem/xpath";

const DOCUMENT_LIMITS = { bytes: 5_000_000, depth: 500, entityExpansion: 100_000 };
const QUERY_LIMITS = { length: 10_000, steps: 5_000_000, depth: 200, items: 500_000, bytes: 5_000_000 };
// The caller chooses what the result says, so no browser may take it for a page.
const headers = { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff" };

export function parseBody(request: Request): Promise<XmlNode> {
  return parseXmlStream(request.body ?? new Blob().stream(), { limits: DOCUMENT_LIMITS });
}

/** Answers the expression in `?q=`, one item a line, or with `&method=json` as JSON. */
export async function answer(request: Request, document: XmlNode): Promise<Response> {
  const parameters = new URL(request.url).searchParams;
  const query = compile(parameters.get("q") ?? "", { limits: QUERY_LIMITS });
  const method = parameters.get("method") === "json" ? "json" : "xml";
  const reader = query.stream(document, { serialization: { method, "item-separator": "\n" } }).getReader();

  // The status cannot change once a byte is sent, so compute the first chunk now. A later error cuts the response off.
  const first = await reader.read();
  const forward = (controller: ReadableStreamDefaultController, { done, value }: typeof first): void =>
    done ? controller.close() : controller.enqueue(value);
  const body = new ReadableStream({
    start: (controller) => forward(controller, first),
    pull: async (controller) => forward(controller, await reader.read()),
    cancel: (reason) => reader.cancel(reason),
  });
  return new Response(body, { headers });
}

/** Bad XML, a bad expression and a passed limit are the caller's fault. Anything else is the server's. */
export function refuse(error: unknown): Response {
  if (!(error instanceof XylemError)) throw error;
  return new Response(`${error.message}\n`, { status: 400, headers });
}
