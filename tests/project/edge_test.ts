import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { serveSite } from "../../docs/examples/feed.ts";
import { module } from "../support/stylesheets.ts";
import { check, checkExample, checkScraper, post, REQUESTS, withServer } from "../support/edge_requests.ts";

function serve(file, flags, use) {
  const path = fileURLToPath(new URL(file, import.meta.url));
  const command = [Deno.execPath(), "serve", "--no-check", "--host=127.0.0.1", "--port=0", ...flags, path];
  return withServer(command, /127\.0\.0\.1:(\d+)/, use);
}

Deno.test("the deno serve example streams answers, and refuses bad input with a 400", () =>
  serve("../../docs/examples/serve.ts", [], async (origin) => {
    await checkExample(origin);
    const late = await post(origin, "<a/>", "(1 to 200000) ! (1 idiv (. - 200000))");
    assert.equal(late.status, 200, "the answer has begun before its end is computed");
    await assert.rejects(late.text(), "an error after the first byte must not look like the end");
    await check(origin, REQUESTS[0](1));
  }));

Deno.test("the scrape example answers with the title, headings and links of a posted page", () =>
  serve("../../docs/examples/scrape.ts", [], checkScraper));

Deno.test("the check example answers with the failures of a posted document", () =>
  serve("../../docs/examples/check.ts", ["-R"], async (origin) => {
    const send = (body, query = "") => fetch(`${origin}/${query}`, { method: "POST", body });
    const good = await send('<library><book id="a"><author/></book></library>');
    assert.deepEqual([good.status, await good.json()], [200, { valid: true, failures: [] }]);
    const unsigned = '<library><book id="a"><title>&lt;b></title></book></library>';
    const bad = await send(unsigned);
    assert.deepEqual([bad.status, (await bad.json()).failures], [422, [
      { id: "has-author", flag: "fatal", message: '"<b>" has no author.', path: "/Q{}library[1]/Q{}book[1]" },
    ]]);
    assert.match(await (await send(unsigned, "?svrl")).text(), /<svrl:failed-assert id="has-author".*"&lt;b&gt;"/s);
    const broken = await send("<library>");
    assert.deepEqual([broken.status, (await broken.text()).slice(0, 8)], [400, "FODC0006"]);
    const flood = await send(`<library>${"<book/>".repeat(60_000)}</library>`);
    assert.deepEqual([flood.status, (await flood.text()).slice(0, 8)], [400, "XPDY0130"]);
  }));

Deno.test("the invoice example checks a posted invoice against its schema and its rules", () =>
  serve("../../docs/examples/invoice.ts", ["-R"], async (origin) => {
    const send = async (quantity, total) => {
      const body = `<invoice><buyer/>\n<line quantity="${quantity}" price="2.50"/><total>${total}</total></invoice>`;
      const response = await fetch(origin, { method: "POST", body });
      return [response.status, ...(await response.json()).failures.map(({ id, line }) => `${id} ${line}`)];
    };
    assert.deepEqual(await send(3, 7.5), [200]);
    assert.deepEqual(await send("three", 7.5), [422, "cvc-datatype-valid 2"]);
    assert.deepEqual(await send(3, 8), [422, "total 1"]);
  }));

Deno.test("the deno serve example answers 10,000 requests, 32 at a time, in flat memory", () =>
  serve("../fixtures/measured_server.ts", ["--v8-flags=--expose-gc"], async (origin) => {
    let sent = 0;
    const memoryAfter = async (total) => {
      await Promise.all(Array.from({ length: 32 }, async () => {
        while (sent < total) await check(origin, REQUESTS[sent % REQUESTS.length](sent++));
      }));
      return (await fetch(`${origin}/memory`)).json();
    };
    // By the first reading the kernel's cache of documents is full. The documents after it add up to 70 MB.
    const warm = await memoryAfter(4000);
    const final = await memoryAfter(10_000);
    const growth = (measure) => (final[measure] - warm[measure]) / 2 ** 20;
    assert.ok(growth("heapUsed") < 8, `the heap grew by ${growth("heapUsed")} MB`);
    assert.ok(growth("external") < 16, `buffers grew by ${growth("external")} MB`);
    assert.ok(growth("rss") < 48, `the process grew by ${growth("rss")} MB`);
  }));

Deno.test("the feed example applies xml-stylesheet for a browser, and leaves the feed to anyone else", async () => {
  const listen = (handler) => Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handler);
  let foreignRequests = 0;
  const foreign = listen(() => (foreignRequests++, new Response("")));
  const feed = (href) => `<?xml-stylesheet type="text/xsl" href="${href}"?><rss><title>&lt;é></title></rss>`;
  const files = {
    "/news/feed.xml": feed("../feed.xsl?a&amp;b"),
    "/feed.xsl?a&b": module('<xsl:import href="page.xsl"/>', 'version="1.0"'),
    "/page.xsl": module('<xsl:template match="/"><html><h1><xsl:value-of select="."/></h1></html></xsl:template>'),
    "/plain.xml": "<rss/>",
    "/broken.xml": feed("absent.xsl"),
    "/foreign.xml": feed(`http://127.0.0.1:${foreign.addr.port}/feed.xsl`),
  };
  const site = listen(({ url }) => {
    const file = files[new URL(url).pathname + new URL(url).search];
    return new Response(file, { status: file ? 200 : 404, headers: { "content-type": "application/xml" } });
  });
  const get = async (path, accept = "text/html") => {
    const request = new Request(`http://127.0.0.1${path}`, { headers: { accept } });
    const response = await serveSite(request, `http://127.0.0.1:${site.addr.port}`);
    return [response.status, response.headers.get("content-type"), await response.text()];
  };
  try {
    const [, type, page] = await get("/news/feed.xml");
    assert.equal(type, "text/html; charset=utf-8");
    assert.match(page, /<h1>&lt;é&gt;<\/h1>/);
    assert.deepEqual(await get("/news/feed.xml", "*/*"), [200, "application/xml", files["/news/feed.xml"]]);
    for (const path of ["/plain.xml", "/broken.xml", "/foreign.xml"]) {
      assert.deepEqual(await get(path), [200, "application/xml", files[path]]);
    }
    assert.equal((await get(`//127.0.0.1:${foreign.addr.port}/`))[0], 404);
    assert.equal(foreignRequests, 0);
  } finally {
    await Promise.all([site.shutdown(), foreign.shutdown()]);
  }
});
