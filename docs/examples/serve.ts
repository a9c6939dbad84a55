// deno serve docs/examples/serve.ts
// curl --data-binary @docs/examples/library.xml 'localhost:8000/?q=count(//*)'
import { answer, parseBody, refuse } from "./answer.ts";

export default {
  async fetch(request: Request): Promise<Response> {
    try {
      return await answer(request, await parseBody(request));
    } catch (error) {
      return refuse(error);
    }
  },
};
