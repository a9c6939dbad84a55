// What both edge examples do with a request: evaluate its expression, within limits, and stream the result.
import { compile, type ParseOptions, parseXmlStream, type XmlNode, XylemError } from "@xylem/xpath";

// With these limits, six of the costliest requests at once add less than 128 MB. A byte of XML can take ten in memory.
const DOCUMENT_LIMITS = { bytes: 250_000, depth: 500, attributes: 500, entityExpansion: 10_000 };
export const MEMORY_LIMITS = { items: 100_000, bytes: 1_000_000, memory: 2_000_000 };
const QUERY_LIMITS = { ...MEMORY_LIMITS, length: 2000, steps: 2_000_000, depth: 200 };

// The caller chooses what the result says, so no browser may take it for a page.
const headers = { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff" };

export function parseBody(request: Request, options?: ParseOptions): Promise<XmlNode> {
  return parseXmlStream(request.body ?? new Blob().stream(), { ...options, limits: DOCUMENT_LIMITS });
}

/** Answers the expression in `?q=`, one item a line, or with `&method=json` as JSON. Then it disposes the document. */
export async function answer(request: Request, document: XmlNode): Promise<Response> {
  const chunks = chunksOfAnswer(new URL(request.url).searchParams, document);
  // The status cannot change once a byte is sent, so compute the first chunk now. A later error cuts the response off.
  const first = await chunks.next();
  const forward = (controller: ReadableStreamDefaultController, { done, value }: typeof first): void =>
    done ? controller.close() : controller.enqueue(value);
  const body = new ReadableStream({
    start: (controller) => forward(controller, first),
    pull: async (controller) => forward(controller, await chunks.next()),
    cancel: async () => void await chunks.return(),
  });
  return new Response(body, { headers });
}

async function* chunksOfAnswer(parameters: URLSearchParams, document: XmlNode): AsyncGenerator<Uint8Array, void> {
  try {
    const query = compile(parameters.get("q") ?? "", { limits: QUERY_LIMITS });
    const method = parameters.get("method") === "json" ? "json" : "xml";
    yield* query.stream(document, { serialization: { method, "item-separator": "\n" } });
  } finally {
    // The collector would free it too, but not before many more had piled up.
    document.dispose();
  }
}

/** Bad XML, a bad expression and a passed limit are the caller's fault. Anything else is the server's. */
export function refuse(error: unknown): Response {
  if (!(error instanceof XylemError)) throw error;
  return new Response(`${error.message}\n`, { status: 400, headers });
}
