/** Random queries and stylesheets, run once with a host that answers synchronously and once with one that waits. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { compile, library, parseXml } from "../../mod.ts";
import { module } from "../support/stylesheets.ts";

const SOURCE = parseXml(
  "<r><a n='1'><b n='2'/>x</a><a n='2'/><b n='3'>y<a n='1'/></b><a n='3'/><a n='2'/><a n='1'/></r>",
);
const NOW = new Date(0);

/** Each `%` of a template is a smaller text of the same kind, and each `#` a number that tells the calls apart. */
function texts(leaves, templates, other?) {
  const fill = (template, smaller) =>
    fc.tuple(...[...template.matchAll(/[%§]/g)].map(([mark]) => mark === "%" ? smaller : other))
      .map((parts) => template.replace(/[%§]/g, () => parts.shift()));
  const upTo = (depth) => {
    if (depth === 0) return fc.constantFrom(...leaves);
    const smaller = upTo(depth - 1);
    return fc.oneof(
      smaller,
      fc.oneof(...templates.map((each) => fill(each, smaller))),
      fc.oneof(...templates.map((each) => fill(each, smaller))),
    );
  };
  return upTo(other === undefined ? 3 : 2);
}

function numbered(text) {
  let count = 0;
  return text.replace(/#(?![a\d])/g, () => ++count);
}

const WAITING = ["h:f(#, (1, 2))", "h:f(#, ())", "h:f(#, $v)", "h:pure(#)", "doc('d#')/d", "doc('d0')/d", "$global"];
const LEAVES = [...WAITING, "1", "$v", "$source//a", "unparsed-text('t#')", "doc-available('none#')", "h:f(#, 'fail')"];
const XPATH = [
  "(%, %)",
  "h:f(#, %)",
  "trace(%, '#')",
  "(for $v in % return %)",
  "(let $v := % return %)",
  "(let $v := % return if (exists(%)) then ($v, $v) else %)",
  "(% ! (., %))",
  "(%)[exists(%)]",
  "(%)[count(%)]",
  "(%)[position() = count(%)]",
  "(%)[2]",
  "head(%)",
  "subsequence(%, count(%), count(%))",
  "(count(%) + count(%))",
  "(exists(%) and empty(%))",
  "(exists(%) or exists(%))",
  "(some $v in % satisfies exists(%))",
  "(every $v in % satisfies exists(%))",
  "(data(%) ! string() = data(%) ! string())",
  "string-join(%)",
  "map { 1: %, 2: % }?(count(%))[1 idiv count(.)]",
  "[%, %]?*",
  "fold-left(%, %, function($s, $v) { $s, % })",
  "sort(%, (), function($v) { count(%) })",
  "filter(%, function($v) { exists(%) })",
  "array:for-each(array { % }, function($v) { % })?*",
  "(function($v) { % })(%)",
  "$source//a[@n = count(%)]",
  "$source//a/preceding::*[exists(%)][1]",
  "(for $i in 1 to 6 return $source//a[h:pure(@n) = $i mod 3 + count(%)])",
  "xylem:evaluate('h:f(0, $v)', map { 'with-params': map { 'v': % } })",
  "(1 idiv count(%), %)",
];
const XQUERY = [
  "<e>{ % }<f k='{ % }'/>{ % }</e>",
  "(let $n := <n/> return (%, h:f(#, $n) is $n, ($n | <m>{ % }</m> | <o/>) ! name()))",
  "(for $v at $i in % let $w := % order by count(%) descending count $c return ($c, $w, %))",
  "(for $v in % group by $k := count(%) return ($k, $v))",
  "(for $v allowing empty in % return %)",
  "(for sliding window $v in % start when exists(%) only end when empty(%) return count($v))",
  "(for tumbling window $v in % start when exists(%) return %)",
  "(try { % } catch * { $err:code, % })",
  "(copy $c := <c>{ % }</c> modify insert node <i>{ % }</i> into $c return ($c, %))",
  "local:memo(%)",
  "local:down(3, %)",
  "(typeswitch (%) case node()+ return % default return %)",
];
const PROLOG = `declare variable $source external; declare variable $v := 0;
  declare variable $global := <g>{ h:f(-1, 1) }</g>;
  declare %xylem:memo function local:memo($v) { <m>{ h:f(-2, count($v)) }</m> };
  declare function local:down($n, $v) { if ($n = 0) then $v else (h:f(-3, $n), local:down($n - 1, $v), <u/>) };`;

const INSTRUCTIONS = [
  '<e k="{§}">%</e>',
  "% %",
  '<xsl:for-each select="§">%</xsl:for-each>',
  '<xsl:for-each select="$source//a"><xsl:sort select="count(§)"/>%</xsl:for-each>',
  '<xsl:for-each-group select="$source//a" group-by="count(§)">%</xsl:for-each-group>',
  '<xsl:iterate select="§"><xsl:param name="v" select="§"/>%</xsl:iterate>',
  '<xsl:if test="exists(§)">%</xsl:if>',
  '<w><xsl:variable name="v">%</xsl:variable>%<xsl:copy-of select="$v"/></w>',
  "<xsl:message>%</xsl:message>",
  "<xsl:result-document href=\"{h:f(#, 'o#')}\">%</xsl:result-document>",
  "<xsl:try>%<xsl:catch>%</xsl:catch></xsl:try>",
  '<xsl:call-template name="t"><xsl:with-param name="p">%</xsl:with-param></xsl:call-template>',
  "<s>%<xsl:on-empty>%</xsl:on-empty></s>",
  '<xsl:for-each select="$source/r"><xsl:copy>%</xsl:copy></xsl:for-each>',
];
const INSTRUCTION_LEAVES = [
  ...WAITING.map((each) => `<xsl:copy-of select="${each}"/>`),
  '<xsl:apply-templates select="$source"/>',
  '<xsl:call-template name="t"/>',
  `<xsl:copy-of select="key('k', '1', $source), document(('d1', 'd#', 'd2'))"/>`,
  '<xsl:for-each select="$source//b"><xsl:number level="multiple" count="*[h:pure(@n)]"/>{accumulator-after("c")}</xsl:for-each>',
];
const DECLARATIONS = `<xsl:param name="source"/><xsl:variable name="v" select="0"/>
  <xsl:variable name="global"><g>{h:f(-1, 1)}</g></xsl:variable>
  <xsl:mode warning-on-no-match="yes"/>
  <xsl:key name="k" match="a[h:f(-2, @n)]" use="h:f(-3, @n)"/>
  <xsl:accumulator name="c" initial-value="h:f(-4, 0)"><xsl:accumulator-rule match="a[h:pure(@n)]" select="h:f(-5, $value + 1)"/></xsl:accumulator>
  <xsl:template name="t" as="item()*"><xsl:param name="p" select="h:f(-6, 1)"/><t><xsl:copy-of select="$p"/></t></xsl:template>
  <xsl:template match="a[h:f(-7, @n) = 1]" priority="2"><one><xsl:next-match/></one></xsl:template>
  <xsl:template match="a[$global][doc(@n)]">{@n}<xsl:apply-templates/></xsl:template>`;

/** Runs with a host whose calls are logged, and which returns a promise whenever `waits` says so. */
async function observe(waits, run) {
  const log = [];
  let isBusy = false;
  const answering = (kind, answer) => (...args) => {
    assert.ok(!isBusy, "the host was called while a promise was pending");
    log.push(`${kind} ${args.flat().join()}`);
    if (!waits(log.length)) return answer(...args);
    isBusy = true;
    return Promise.resolve().then(() => (isBusy = false, answer(...args)));
  };
  const echo = (_, value) => value[0] === "fail" ? assert.fail("as asked") : value;
  const host = library("h").define("f($call as xs:integer, $value)", answering("f", echo))
    .define("pure($value as xs:string?)", answering("pure", (value) => value), { pure: true });
  const options = {
    now: NOW,
    variables: { source: SOURCE },
    resolve: answering("resolve", (uri) => uri.startsWith("none") ? undefined : `<d>${uri}</d>`),
    ...Object.fromEntries(
      ["trace", "onMessage", "onWarning", "onDocument"].map((name) => [name, answering(name, () => {})]),
    ),
  };
  try {
    return { result: await run(host, options), log };
  } catch (error) {
    if (error.code === undefined || error.code.startsWith("XPST") || error.code.startsWith("XTSE")) throw error;
    return { error: `${error.code} at ${error.line}:${error.column}`, log };
  }
}

/** `ways` are pairs of a run that never waits and of the one that must be like it. */
async function agree(text, mask, ways) {
  for (const [plain, waiting] of ways) {
    const expected = await observe(() => false, plain);
    assert.deepEqual(await observe((call) => mask >> call % 8 & 1, waiting), expected, text);
  }
}

const textOf = (stream) => new Response(stream).text();
const masks = fc.constantFrom(255, 255, 170, 18);
const RUNS = Number(Deno.env.get("RUNS") ?? 1);

Deno.test("a query gives the same results, nodes, errors and calls of the host whether or not it waits", () =>
  fc.assert(
    fc.asyncProperty(texts([...LEAVES, "<l/>"], [...XPATH, ...XQUERY]), masks, fc.boolean(), (body, mask, optimize) => {
      const text = numbered(body).replace(/h:pure\((\d+)\)/g, "h:pure(string(count($$source) + $1))");
      const query = (host) =>
        compile(PROLOG + text, { language: "xquery", namespaces: { h: "h" }, functions: [host], optimize });
      const shown = (result) => result.serialize({ method: "adaptive" });
      const stream = (host, options) =>
        textOf(query(host).stream(null, { ...options, serialization: { method: "adaptive" } }));
      return agree(text, mask, [
        [
          (host, options) => shown(query(host).evaluate(null, options)),
          async (host, options) => shown(await query(host).evaluateAsync(null, options)),
        ],
        [stream, stream],
      ]);
    }),
    { seed: 13, numRuns: 200 * RUNS, endOnFailure: true },
  ));

Deno.test("a stylesheet gives the same results, messages and calls of the host whether or not it waits", () =>
  fc.assert(
    fc.asyncProperty(texts(INSTRUCTION_LEAVES, INSTRUCTIONS, fc.constantFrom(...LEAVES)), masks, (body, mask) => {
      const text = numbered(body).replace(/h:pure\((\d+)\)/g, "h:pure(string(count($$source) + $1))");
      const xsl = module(
        `${DECLARATIONS}<xsl:template name="xsl:initial-template">${text}</xsl:template>`,
        'version="3.0" expand-text="yes" xmlns:h="h"',
      );
      const sheet = (host) => compileStylesheet(xsl, { functions: [host] });
      const stream = (host, options) => textOf(sheet(host).stream(null, options));
      return agree(text, mask, [
        [
          (host, options) => sheet(host).transform(null, options).serialize(),
          async (host, options) => (await sheet(host).transformAsync(null, options)).serialize(),
        ],
        [stream, stream],
      ]);
    }),
    { seed: 13, numRuns: 60 * RUNS, endOnFailure: true },
  ));
