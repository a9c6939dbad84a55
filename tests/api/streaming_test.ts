import assert from "node:assert/strict";
import { compile, type EvaluateOptions, type Expression, parseXml, type XmlEvent } from "../../mod.ts";

const query = (source: string): Expression => compile(source, { language: "xquery" });

function brief(event: XmlEvent): string {
  return [event.type, "name" in event ? event.name : [], "value" in event ? JSON.stringify(event.value) : []].flat()
    .join(" ");
}

/** Options whose `trace` counts how far an evaluation has come. */
function counting(): EvaluateOptions & { count: number } {
  const options = { count: 0, trace: (): number => options.count++ };
  return options;
}

Deno.test("write and events give the same events", () => {
  const expression = query(`declare function local:b($n) { <b>{ $n/@*, 1, 2 }</b> };
    <a><!--c--><?p d?>{ local:b(/*), /*/* }</a>, 3, 4, map { 'k': 1 }`);
  const document = parseXml("<r x='y'><s>t</s></r>");
  const pushed: string[] = [];
  expression.write((event) => pushed.push(brief(event)), document);
  assert.equal(
    pushed.join(","),
    'start a,comment "c",processing-instruction p "d",start b,attribute x "y",text "1",text " 2",end b,' +
      'start s,text "t",end s,end a,text "3",text " 4",item {"k":1}',
  );
  assert.deepEqual([...expression.events(document)].map(brief), pushed);
});

Deno.test("a receiver takes the events that it has methods for, and what it throws is the cause", () => {
  const seen: unknown[] = [];
  const expression = query("<p:a xmlns:p='u' b='1'>t</p:a>");
  expression.write({
    start: (name, { namespaceUri, namespaces }) => seen.push(name, namespaceUri, namespaces),
    attribute: (name, value) => seen.push(name, value),
  });
  assert.deepEqual(seen, ["p:a", "u", { p: "u" }, "b", "1"]);
  const cause = new Error("full");
  assert.throws(() => expression.write(() => assert.fail(cause)), { code: "XYLM0003", cause });
});

Deno.test("no tree is built for a result that comes through function calls", async () => {
  const options = { limits: { bytes: 20_000, items: 1000 } };
  for (const type of ["", "as element(row)*", "as element()+"]) {
    const expression = query(`declare function local:rows($n) ${type} { for $i in 1 to $n return local:row($i) };
      declare function local:row($i) as element(row) { <row id="{ $i }"/> }; <rows>{ local:rows(5000) }</rows>`);
    assert.throws(() => expression.evaluate(null, options), { code: "XPDY0130" });
    let events = 0;
    expression.write(() => events++, null, options);
    assert.deepEqual([events, [...expression.events(null, options)].length], [15_002, 15_002], type);
    assert.equal(await new Response(expression.stream(null, options)).text(), expression.evaluate().serialize());
  }
});

Deno.test("a declared type is still checked when the result is streamed", () => {
  for (const body of ["(1 to $n)[. lt 0] ! <a/>", "(1 to $n) ! element { 'b' || '' } {}", "(1 to $n) ! (<a/>, .)"]) {
    const expression = query(`declare function local:f($n) as element(a)+ { ${body} }; <r>{ local:f(2) }</r>`);
    assert.throws(() => expression.write({}), { code: "XPTY0004" }, body);
    assert.throws(() => [...expression.events()], { code: "XPTY0004" }, body);
  }
});

Deno.test("stream computes only what is read", async () => {
  const bodies = ["<a>{ trace($i) }</a>", "trace($i)", "text { trace($i) }", "comment { trace($i) }", "local:f($i)"];
  for (const body of bodies) {
    const options = counting();
    const endless =
      `declare function local:f($i) { <a>{ trace($i) }</a> }; <r>{ for $i in 1 to 1000000 return ${body} }</r>`;
    const reader = query(endless).stream(null, options).getReader();
    await new Promise((resolve) => setTimeout(resolve));
    assert.equal(options.count, 0);
    await reader.read();
    const afterOne = options.count;
    await new Promise((resolve) => setTimeout(resolve));
    assert.ok(afterOne > 0 && afterOne < 20_000 && options.count === afterOne, `${body}: ${options.count}`);
    await reader.cancel();
  }
});

Deno.test("a large document is streamed in pieces", async () => {
  const xml = `<r>${"<a>é</a>".repeat(50_000)}</r>`;
  const chunks = await Array.fromAsync(compile(".").stream(parseXml(xml)));
  assert.ok(chunks.every((chunk) => chunk.length < 65_536));
  assert.equal(await new Blob(chunks as BlobPart[]).text(), xml);
});

Deno.test("iterate and events are lazy, and give what comes before an error", () => {
  const options = counting();
  const [first, second] = query("(1 to 1000000000) ! trace(.)").iterate(null, options);
  assert.deepEqual([first, second, options.count], [1, 2, 2]);
  const seen: string[] = [];
  assert.throws(() => {
    for (const event of query("<a><b>{ 1, error() }</b></a>").events()) seen.push(brief(event));
  }, { code: "FOER0000" });
  assert.deepEqual(seen, ["start a", "start b", 'text "1"']);
});

Deno.test("stream follows the output declarations, and a failure errors it", async () => {
  const page = query(`declare namespace output = "http://www.w3.org/2010/xslt-xquery-serialization";
    declare option output:method "text"; <a>é</a>`);
  assert.equal(await new Response(page.stream()).text(), "é");
  const latin = page.stream(null, { serialization: { encoding: "iso-8859-1" } });
  assert.deepEqual([...await new Response(latin).bytes()], [0xe9]);
  assert.equal(await new Response(query("()").stream()).text(), "");
  await assert.rejects(new Response(query("<a>{ error() }</a>").stream()).text(), { code: "FOER0000" });
});

Deno.test("a 200 MB result is streamed in under 100 MB of memory", async () => {
  const source = `declare function local:row($i as xs:integer) as element(row) {
      <row id="{ $i }"><name>Item { $i }</name><note>${"words ".repeat(30)}</note></row>
    }; <rows>{ for $i in 1 to 900000 return local:row($i) }</rows>`;
  const program = `import { compile } from "${import.meta.resolve("../../mod.ts")}";
    let [bytes, peak] = [0, 0];
    for await (const chunk of compile(Deno.args[0], { language: "xquery" }).stream()) {
      bytes += chunk.length;
      peak = Math.max(peak, Deno.memoryUsage().rss);
    }
    console.log(JSON.stringify({ bytes, peak }));`;
  const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["eval", program, source], stderr: "inherit" })
    .output();
  const { bytes, peak } = JSON.parse(new TextDecoder().decode(stdout));
  assert.ok(bytes > 200e6 && peak < 100e6, `${bytes} bytes in ${peak}`);
});
