// A Cloudflare Worker. POST /?q=… queries the body. With a KV namespace bound as DOCUMENTS, PUT /name stores the body
// as a snapshot and GET /name?q=… queries that. Put your own authorization in front of PUT.
// POST /name checks the body against the rules under that key, which `xylem compile invoice.sch -o name` wrote.
import { restore, snapshot } from "@xylem/xpath";
import { restoreSchematron, type Schematron } from "@xylem/xpath/rules";
import { answer, MEMORY_LIMITS, parseBody, refuse } from "./answer.ts";

interface Store {
  get(key: string, type: "arrayBuffer"): Promise<ArrayBuffer | null>;
  put(key: string, value: Uint8Array): Promise<void>;
}

/** An instance restores each set of rules once, so put a new version under a new name. */
const restoredRules = new Map<string, Schematron>();

async function check(request: Request, name: string, store: Store | undefined): Promise<Response> {
  if (!restoredRules.has(name)) {
    const stored = await store?.get(name, "arrayBuffer");
    if (!stored) return new Response("No such rules\n", { status: 404 });
    restoredRules.set(name, restoreSchematron(stored, { limits: { ...MEMORY_LIMITS, steps: 5_000_000 } }));
  }
  const document = await parseBody(request);
  try {
    const { valid, failures } = restoredRules.get(name)!.check(document);
    return Response.json(failures.map(({ id, message }) => ({ id, message })), { status: valid ? 200 : 422 });
  } finally {
    document.dispose();
  }
}

export default {
  async fetch(request: Request, { DOCUMENTS }: { DOCUMENTS?: Store }): Promise<Response> {
    const name = new URL(request.url).pathname.slice(1);
    try {
      if (name === "") return await answer(request, await parseBody(request));
      if (request.method === "POST") return await check(request, name, DOCUMENTS);
      if (request.method === "PUT" && DOCUMENTS !== undefined) {
        const document = await parseBody(request);
        const bytes = snapshot(document);
        document.dispose();
        await DOCUMENTS.put(name, bytes);
        return new Response(null, { status: 204 });
      }
      const stored = await DOCUMENTS?.get(name, "arrayBuffer");
      return stored ? await answer(request, restore(stored)) : new Response("No such document\n", { status: 404 });
    } catch (error) {
      return refuse(error);
    }
  },
};
