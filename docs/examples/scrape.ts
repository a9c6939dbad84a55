// deno serve docs/examples/scrape.ts
// curl --data-binary @page.html -H 'content-type: text/html' 'localhost:8000/?url=https://example.com/'
// It runs unchanged as a Cloudflare Worker.
import { compile } from "@xylem/xpath";
import { parseHtml } from "@xylem/xpath/html";
import { MEMORY_LIMITS, refuse } from "./answer.ts";

const PAGE_LIMITS = { bytes: 500_000, depth: 500, attributes: 500, entityExpansion: 10_000 };

const summary = compile(
  `map {
    "title": normalize-space((//meta[@property = "og:title"]/@content, //title)[1]),
    "headings": array { //(h1 | h2 | h3) ! normalize-space() },
    "links": array { //a[@href] ! map { "text": normalize-space(), "href": string(@href) } },
    "base": base-uri()
  }`,
  { limits: { ...MEMORY_LIMITS, steps: 5_000_000 } },
);

interface Summary {
  title: string;
  headings: string[];
  links: { text: string; href: string }[];
  base?: string;
}

/** The body, or as much of it as shows that it is too large. */
async function readBody({ body }: Request): Promise<Uint8Array> {
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    chunks.push(chunk);
    if ((size += chunk.length) > PAGE_LIMITS.bytes) break;
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export default {
  /** Answers with the title, the headings and the links of the posted page. `?url=` says where the page is from. */
  async fetch(request: Request): Promise<Response> {
    try {
      using page = parseHtml(await readBody(request), {
        baseUri: new URL(request.url).searchParams.get("url") ?? undefined,
        encoding: request.headers.get("content-type")?.match(/charset="?([^\s";]+)/i)?.[1],
        limits: PAGE_LIMITS,
      });
      const { base, ...found }: Summary = JSON.parse(summary.evaluate(page).serialize({ method: "json" }));
      for (const link of found.links) link.href = URL.parse(link.href, base || undefined)?.href ?? link.href;
      return Response.json(found);
    } catch (error) {
      return refuse(error);
    }
  },
};
