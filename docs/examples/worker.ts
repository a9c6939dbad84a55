// A Cloudflare Worker. POST /?q=… queries the body. With a KV namespace bound as DOCUMENTS, PUT /name stores the body
// as a snapshot and GET /name?q=… queries that. Put your own authorization in front of PUT.
import { restore, snapshot } from "@xylem/xpath";
import { answer, parseBody, refuse } from "./answer.ts";

interface Store {
  get(key: string, type: "arrayBuffer"): Promise<ArrayBuffer | null>;
  put(key: string, value: Uint8Array): Promise<void>;
}

export default {
  async fetch(request: Request, { DOCUMENTS }: { DOCUMENTS?: Store }): Promise<Response> {
    const name = new URL(request.url).pathname.slice(1);
    try {
      if (name === "") return await answer(request, await parseBody(request));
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
