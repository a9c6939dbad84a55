/** What an asynchronous run promises beyond its result: inputs, callbacks, signals, and compiling from afar. */
import assert from "node:assert/strict";
import { compileAssertionsAsync, compileSchematronAsync } from "../../core/rules/mod.ts";
import { compileStylesheetAsync } from "../../core/xslt/mod.ts";
import { compile, compileAsync, compileModuleAsync, evaluate, library, parseXml } from "../../mod.ts";
import { main, module, sheet, streamed } from "../support/stylesheets.ts";

const soon = (value?) => new Promise((resolve) => setTimeout(() => resolve(value), 1));
const resolve = () => soon("<d/>");

Deno.test("variables and options are taken at the call", async () => {
  const query = compile("count(doc('d')), $n, $list, environment-variable('E')", {
    variableTypes: { n: "xs:integer", list: "item()*" },
  });
  const stylesheet = sheet(
    `<xsl:param name="n"/><xsl:param name="list"/>${main("{count(doc('d')), $n, $list, environment-variable('E')}")}`,
  );
  for (
    const run of [
      async (options) => (await query.evaluateAsync(null, options)).string(),
      (options) => streamed(query, null, options),
      async (options) => (await stylesheet.transformAsync(null, options)).string(),
      (options) => streamed(stylesheet, null, options),
    ]
  ) {
    const options = { resolve, variables: { n: 0, list: [] }, environment: { E: "" } };
    const runs = [1, 2, 3].map((n) => {
      options.variables.n = options.variables.list[0] = n;
      options.environment.E = `e${n}`;
      return run(options);
    });
    options.resolve = undefined;
    assert.deepEqual(await Promise.all(runs), ["1 1 1 e1", "1 2 2 e2", "1 3 3 e3"]);
  }
  const variables = { n: 1 };
  const items = compile("$n", { variableTypes: { n: "item()" } }).iterate(null, { variables });
  variables.n = 2;
  assert.deepEqual([...items], [1]);
});

const TALKATIVE = sheet(`<xsl:mode warning-on-no-match="yes"/><xsl:template match="/">
  <xsl:message>m</xsl:message><xsl:result-document href="d"><d/></xsl:result-document><xsl:apply-templates/>
</xsl:template>`);
const CALLBACKS = ["onMessage", "onDocument", "onWarning"];

Deno.test("callbacks are awaited, one after another, before the run ends", async () => {
  for (const run of [(...args) => TALKATIVE.transformAsync(...args), (...args) => streamed(TALKATIVE, ...args)]) {
    const log = [];
    const slow = (name) => async () => (log.push(`${name}?`), await soon(), log.push(`${name}!`));
    await run(parseXml("<a><b/></a>"), Object.fromEntries(CALLBACKS.map((name) => [name, slow(name)])));
    assert.deepEqual(log, [...CALLBACKS, "onWarning"].flatMap((name) => [`${name}?`, `${name}!`]));
  }
});

Deno.test("a callback's rejection fails an asynchronous run, and its promise a synchronous one", async () => {
  const cause = new Error("disk full");
  for (const name of CALLBACKS) {
    const options = { [name]: () => soon().then(() => Promise.reject(cause)) };
    await assert.rejects(TALKATIVE.transformAsync(parseXml("<a/>"), options), { code: "XYLM0003", cause });
    assert.throws(() => TALKATIVE.transform(parseXml("<a/>"), { [name]: () => Promise.reject(cause) }), {
      code: "XYLM0004",
    });
  }
  assert.throws(() => evaluate("trace(1)", null, { trace: () => Promise.resolve() }), { code: "XYLM0004" });
});

Deno.test("a signal ends a run that waits for ever, and no query can catch that", async () => {
  const query = compile("try { doc('d') } catch * { 'caught' }", { language: "xquery" });
  const stylesheet = sheet(main("<xsl:try select=\"doc('d')\"><xsl:catch>caught</xsl:catch></xsl:try>"));
  const runs = [
    (options) => query.evaluateAsync(null, options),
    (options) => streamed(query, null, options),
    (options) => stylesheet.transformAsync(null, options),
    (options) => compileStylesheetAsync(module('<xsl:import href="a"/>'), options),
  ];
  for (const run of runs) {
    const [controller, reason] = [new AbortController(), new Error("enough")];
    const result = run({ signal: controller.signal, resolve: () => new Promise(() => {}) });
    controller.abort(reason);
    await assert.rejects(result, (error) => error === reason);
    await assert.rejects(run({ signal: controller.signal, resolve: assert.fail }), (error) => error === reason);
  }
  await assert.rejects(query.evaluateAsync(null, { signal: "stop" }), { code: "XYLM0001" });
});

Deno.test("a cancelled stream calls the host no more", async () => {
  let calls = 0;
  const stream = compile("(1 to 9) ! doc(string())").stream(null, { resolve: () => (calls++, resolve()) });
  const reader = stream.getReader();
  const read = reader.read();
  await reader.cancel();
  await Promise.all([read, soon(), soon().then(soon)]);
  assert.ok(calls <= 1, `${calls} calls`);
});

Deno.test("waiting repeats no work, so the step limit sees it all", async () => {
  const host = library("h").define("f($n as xs:integer) as xs:integer", (n) => Promise.resolve(n + 1));
  const folded = compile("fold-left(1 to 5000, 0, function($sum, $i) { Q{h}f($sum) })", { functions: [host] });
  assert.equal((await folded.evaluateAsync(null, { limits: { steps: 50_000 } })).number(), 5000);
  await assert.rejects(folded.evaluateAsync(null, { limits: { steps: 5000 } }), { code: "XPDY0130" });
});

Deno.test("stylesheets, rules and queries compile from files that have to be fetched, each once", async () => {
  const SCH = 'xmlns="http://purl.oclc.org/dsdl/schematron"';
  const XSD = 'xmlns="http://www.w3.org/2001/XMLSchema"';
  const files = {
    "a.xsl": module(
      `<xsl:include href="b.xsl"/><xsl:include href="no.xsl" use-when="false()"/><xsl:include href="c.xsl" use-when="doc('flag')"/>`,
    ),
    "b.xsl": `<!DOCTYPE x [<!ENTITY e SYSTEM "e">]>${module(main("&e;{$c}"))}`,
    "c.xsl": module('<xsl:variable name="c">C</xsl:variable>'),
    "e": "E",
    "flag": "<on/>",
    "p.sch": `<pattern ${SCH}><rule context="a"><assert test="b">no b</assert></rule></pattern>`,
    "t.xsd": `<schema ${XSD}><element name="a"><complexType><assert test="b"/></complexType></element></schema>`,
    "urn:m": "module namespace m = 'urn:m'; import module namespace n = 'urn:n'; declare function m:f() { n:g() };",
    "urn:n": "module namespace n = 'urn:n'; declare function n:g() { 7 };",
  };
  const asked = [];
  const resolve = (uri) => (asked.push(uri), soon(files[uri.split("/").at(-1)]));
  const options = { resolve, resolveModule: resolve };
  assert.equal(
    (await compileStylesheetAsync(module('<xsl:import href="a.xsl"/>'), options)).transform().string(),
    "EC",
  );
  assert.deepEqual(asked.splice(0), ["a.xsl", "b.xsl", "e", "flag", "c.xsl"]);
  const rules = await compileSchematronAsync(`<schema ${SCH}><include href="p.sch"/></schema>`, options);
  const assertions = await compileAssertionsAsync(`<schema ${XSD}><include schemaLocation="t.xsd"/></schema>`, options);
  assert.deepEqual([rules, assertions].map((each) => each.check(parseXml("<a/>")).failures.length), [1, 1]);
  const query = await compileAsync("import module namespace m = 'urn:m'; m:f()", { ...options, language: "xquery" });
  assert.equal(query.first(), 7);
  assert.deepEqual(asked, ["p.sch", "t.xsd", "urn:m", "urn:n"]);
  assert.ok((await compileModuleAsync(files["urn:m"], options)).available("f"));
  const loaded = compile("load-xquery-module('urn:m')?functions?*?0()", options);
  assert.equal((await loaded.evaluateAsync()).number(), 7);
  await assert.rejects(compileStylesheetAsync(module('<xsl:import href="gone"/>'), options), {
    code: "XTSE0165",
    message: /gone/,
  });
});
