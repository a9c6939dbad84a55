import assert from "node:assert/strict";
import { parseXmlDocument } from "slimdom";
import { compileSchematron } from "../../core/rules/mod.ts";
import { evaluate, library, parseXml } from "../../mod.ts";

const SCH = 'xmlns="http://purl.oclc.org/dsdl/schematron"';
const schema = (body, attributes = 'queryBinding="xslt2"') =>
  `<schema ${SCH} xmlns:xsl="http://www.w3.org/1999/XSL/Transform" ${attributes}>${body}</schema>`;
const rule = (context, body) => `<pattern><rule context="${context}">${body}</rule></pattern>`;
const say = (select) => `<report test="true()"><value-of select="${select}"/></report>`;

/** The messages of a check, which must be the same with the optimizer and without. */
function messages(sch, xml, options = {}, checkOptions = {}) {
  const [optimized, plain] = [true, false].map((optimize) =>
    compileSchematron(sch, { ...options, optimize }).check(xml, checkOptions).failures.map(({ message }) => message)
  );
  assert.deepEqual(optimized, plain);
  return optimized;
}

const ORDER = '<order currency="EUR">\n<line id="a" qty="2"/>\n<line id="b" qty="0"><!--late--><?p?>x</line></order>';

Deno.test("a false assert and a true report are failures, with their place, flag and message", () => {
  const rules = compileSchematron(schema(`
    <pattern id="lines"><rule context="line" flag="warning" role="stock">
      <assert id="qty" flag="fatal" test="@qty > 0" diagnostics="d" properties="p">
        <name/> <value-of select="@id"/> needs <emph>some</emph> <name path="name(@qty)"/>.</assert>
      <report test="@qty = 2" subject="@qty"/>
    </rule></pattern>
    <diagnostics><diagnostic id="d">It has <value-of select="@qty"/>.</diagnostic></diagnostics>
    <properties><property id="p">BT-129</property></properties>`));
  const { valid, failures, firedRules } = rules.check(ORDER);
  assert.deepEqual([valid, firedRules, failures.map(({ node }) => node.line)], [false, 2, [2, 3]]);
  const common = { role: "stock", pattern: "lines" };
  assert.deepEqual(failures.map(({ node: _, ...rest }) => rest), [{
    ...common,
    kind: "report",
    id: undefined,
    flag: "warning",
    message: "@qty = 2 is true",
    test: "@qty = 2",
    path: "/Q{}order[1]/Q{}line[1]/@qty",
    diagnostics: {},
    properties: {},
  }, {
    ...common,
    kind: "assert",
    id: "qty",
    flag: "fatal",
    message: "line b needs some qty.",
    test: "@qty > 0",
    path: "/Q{}order[1]/Q{}line[2]",
    diagnostics: { d: "It has 0." },
    properties: { p: "BT-129" },
  }]);
  assert.deepEqual(rules.check('<line qty="1"/>'), { valid: true, failures: [] });
  assert.equal(rules.check(parseXml(ORDER).children[0].children[1]).failures.length, 1, "an element is checked alone");
});

Deno.test("of each pattern, the first rule that matches a node fires", () => {
  const rules = (...contexts) =>
    `<pattern>${
      contexts.map((each) => `<rule context="${each}"><report test="1">${each}</report></rule>`).join("")
    }</pattern>`;
  const sch = schema(
    rules("line[2]", "*[@id] | line", "order/line", "*") +
      rules("/", "@qty[. = 0]", "comment()", "processing-instruction(p)", "line/text()", "x:line") +
      '<ns prefix="x" uri="urn:x"/>',
  );
  assert.deepEqual(messages(sch, ORDER), [
    "/",
    "*",
    "*[@id] | line",
    "line[2]",
    "@qty[. = 0]",
    "comment()",
    "processing-instruction(p)",
    "line/text()",
  ]);
  assert.deepEqual(messages(sch, '<line xmlns="urn:x"/>'), ["/", "*", "x:line"]);
});

Deno.test("a phase chooses patterns and has variables of its own", () => {
  const sch = schema(
    `<let name="v" value="'schema'"/>
    <phase id="quick"><let name="v" value="'phase'"/><active pattern="a"/></phase>
    <phase id="other"><active pattern="b"/></phase>
    <pattern id="a"><rule context="/">${say("'a', $v")}</rule></pattern>
    <pattern id="b"><rule context="/">${say("'b', $v")}</rule></pattern>`,
    'queryBinding="xslt2" defaultPhase="quick"',
  );
  assert.deepEqual(messages(sch, ORDER), ["a phase"]);
  assert.deepEqual(messages(sch, ORDER, { phase: "other" }, { variables: { v: "caller" } }), ["b caller"]);
  assert.deepEqual(messages(sch, ORDER, { phase: "#ALL" }), ["a schema", "b schema"]);
  assert.throws(() => compileSchematron(sch, { phase: "quik" }), { code: "XYLM0006", message: /Did you mean quick/ });
});

Deno.test("variables see the document or the rule's node, and may hold elements", () => {
  const sch = schema(`
    <let name="total" value="sum($lines/@qty)"/>
    <let name="units"><u xmlns="" for="a">box of <xsl:value-of select="$total"/></u></let>
    <pattern><let name="lines" value="order/line"/><rule context="line">
      <let name="id" value="@id"/><let name="total" as="xs:integer" value="@qty"/>
      <let name="twice" value="$total * 2"/><let name="unused" value="error()"/>
      ${say("$id, $twice instance of xs:integer, $twice, $units/u[@for = $id]")}
    </rule></pattern>`);
  assert.deepEqual(messages(sch, ORDER), ["a true 4 box of 2", "b true 0"]);
});

Deno.test("abstract patterns and rules are filled in, by whole names", () => {
  const instance = (item, most) =>
    `<pattern is-a="bounded"><param name="item " value="${item}"/><param name="n" value="@qty"/>
      <param name="n-most" value="${most}"/></pattern>`;
  const sch = schema(`
    <pattern abstract="true" id="bounded"><let name="most" value="$n-most"/>
      <rule abstract="true" id="base"><assert test="$n le string($most)"><value-of select="$n, $most"/></assert></rule>
      <rule context="$item"><extends rule="base"/></rule>
    </pattern>${instance("line[1]", 1)}${instance("line", -1)}`);
  assert.deepEqual(messages(sch, ORDER), ["2 1", "2 -1", "0 -1"]);
});

Deno.test("include and extends read files through resolve, each relative to the one that names it", () => {
  const files = {
    "https://example.com/a/pattern.sch": `<pattern ${SCH}><include href="../all.sch#r"/></pattern>`,
    "https://example.com/all.sch": schema(
      '<pattern><rule id="r" context="/"><extends href="b/rule.sch"/></rule></pattern>',
    ),
    "https://example.com/b/rule.sch": `<rule ${SCH}>${say("document('codes.xml'), name(document('')/*)")}</rule>`,
    "https://example.com/b/codes.xml": "<c>EUR</c>",
    "https://example.com/loop.sch": `<pattern ${SCH}><include href="loop.sch"/></pattern>`,
  };
  const options = { baseUri: "https://example.com/main.sch", resolve: (uri) => files[uri] };
  assert.deepEqual(messages(schema('<include href="a/pattern.sch"/>'), ORDER, options), ["EUR rule"]);
  assert.throws(() => compileSchematron(schema('<include href="loop.sch"/>'), options), { message: /leads back/ });
  assert.throws(() => compileSchematron(schema('<include href="a/pattern.sch"/>')), {
    message: /Cannot find.*resolve/s,
  });
});

Deno.test("a pattern may check other documents", () => {
  const sch = schema(`<pattern documents="//line/@id"><rule context="part">${say("., /part/@n")}</rule></pattern>`);
  const document = parseXml(ORDER, { baseUri: "https://example.com/order.xml" });
  const resolve = (uri) => `<part n="${uri.at(-1)}">${uri}</part>`;
  assert.deepEqual(messages(sch, document, {}, { resolve }), ["https://example.com/a a", "https://example.com/b b"]);
  const [{ error, node }, ...others] = compileSchematron(sch).check(document).failures;
  assert.deepEqual([error?.code, node.isSameNode(document), others], ["FODC0002", true, []]);
});

Deno.test("the query binding chooses the rules of XPath 1.0 or those of today", () => {
  const body = rule("order", say("line/@id") + say("'1' + line/@qty"));
  for (const binding of ["", 'queryBinding="xslt"', 'queryBinding="xpath"']) {
    assert.deepEqual(messages(schema(body, binding), ORDER), ["a", "3"]);
  }
  for (const binding of ["xslt2", "XSLT3", "xpath2", "xpath31"]) {
    const [all, sum] = compileSchematron(schema(body, `queryBinding="${binding}"`)).check(ORDER).failures;
    assert.deepEqual([all.message, sum.error?.code], ["a b", "XPTY0004"]);
  }
  assert.throws(() => compileSchematron(schema("", 'queryBinding="stx"')), { message: /query binding "stx"/ });
});

Deno.test("rules may use current(), keys, functions and instructions of XSLT, and the host's functions", () => {
  const sch = schema(`
    <ns prefix="u" uri="urn:u"/><ns prefix="h" uri="urn:h"/>
    <let name="factor" value="10"/>
    <xsl:key name="by-id" match="line" use="@id"/>
    <xsl:function name="u:scaled" as="xs:integer"><xsl:param name="n" as="xs:integer"/>
      <xsl:sequence select="if ($n = 0) then 0 else $factor + u:scaled($n - 1)"/>
    </xsl:function>
    ${
    rule(
      "key('by-id', 'a')",
      `<xsl:variable name="others" select="../line[@id != current()/@id]"/>
      ${say("u:scaled(@qty), $others/@id, h:twice(@id)")}
      <report test="1"><xsl:for-each select="../line"><xsl:variable name="n" select="position()"/>
        <value-of select="$n"/>=<name/></xsl:for-each></report>`,
    )
  }`);
  const functions = [library("urn:h").define("twice($s as xs:string) as xs:string", (text) => text + text)];
  assert.deepEqual(messages(sch, ORDER, { functions }), ["20 b aa", "1=line 2=line"]);
});

Deno.test("an error is a failure of its assertion alone, but a limit ends the check", () => {
  const sch = schema(rule(
    "line",
    `<let name="share" value="4 idiv @qty"/>
    <assert id="type" test="'a' + 1"/><report id="let" test="$share = 9">Nine</report>
    <assert id="message" test="@qty = 2">Only <value-of select="$share"/></assert><assert id="fine" test="@id"/>`,
  ));
  const rules = compileSchematron(sch);
  const { failures } = rules.check(ORDER);
  assert.deepEqual(failures.map(({ id, error }) => `${id} ${error?.code}`), [
    "type XPTY0004",
    "type XPTY0004",
    "let FOAR0001",
    "message FOAR0001",
  ]);
  assert.match(failures[2].message, /^Nine \(FOAR0001: /);
  const endless = compileSchematron(
    schema(rule("/", '<assert test="(1 to 1000000000)[string() = name(current())]"/>')),
  );
  assert.throws(() => endless.check(ORDER, { limits: { steps: 10_000 } }), { code: "XPDY0130" });
  assert.throws(() => rules.check(ORDER, { limits: { items: 3 } }), { code: "XPDY0130" });
});

Deno.test("wrong rules are refused when they are compiled, with their place", () => {
  const refused = (body, expected) =>
    assert.throws(() => compileSchematron(schema(body), { baseUri: "file:///r.sch" }), expected);
  refused(rule("never", '\n  <assert test="1 +"/>'), { code: "XPST0003", message: /r\.sch:2:20/ });
  refused(rule("never", '<assert test="exsts(a)"/>'), { code: "XPST0017", message: /Did you mean exists/ });
  refused(rule("never", say("$nothing")), { code: "XPST0008", message: /\^$/ });
  refused(rule("p:never", ""), { code: "XPST0081", message: /with <ns>/ });
  refused(rule("..", ""), { code: "XTSE0340" });
  refused(rule("a", "<assert/>"), { code: "XYLM0006", message: /needs the attribute "test"/ });
  refused(rule("a", '<asert test="1"/>'), { message: /cannot hold <asert>/ });
  refused(rule("a", '<assert test="1" diagnostics="d"/>'), { message: /no diagnostic "d"/ });
  refused(rule("a", '<let name="v" value="1"/><let name="v" value="2"/>'), { message: /\$v is declared twice/ });
  refused('<pattern><rule context="a" visit-each="b"/></pattern>', { message: /"visit-each" is not supported/ });
  refused('<pattern is-a="none"/>', { message: /no abstract pattern "none"/ });
  refused(
    '<pattern><rule abstract="true" id="r"><extends rule="r"/></rule><rule context="a"><extends rule="r"/></rule></pattern>',
    {
      message: /leads back/,
    },
  );
  assert.throws(() => compileSchematron('<schema xmlns="http://www.ascc.net/xml/schematron"/>'), { message: /purl/ });
  assert.throws(() => compileSchematron("<schema"), { code: "FODC0006" });
});

Deno.test("rules that double at each level are refused", () => {
  const levels = Array.from(
    { length: 40 },
    (_, i) => `<rule abstract="true" id="r${i}">${`<extends rule="r${i + 1}"/>`.repeat(2)}</rule>`,
  );
  const sch = schema(
    `<pattern>${
      levels.join("")
    }<rule abstract="true" id="r40"/><rule context="/"><extends rule="r0"/></rule></pattern>`,
  );
  assert.throws(() => compileSchematron(sch), { code: "XPDY0130" });
});

Deno.test("a test gives its verdict whether or not the document has the names in it", () => {
  const tests = [
    "a/b",
    "not(a/b)",
    "empty(//b/@c)",
    "exists((a | b)/b)",
    "count(a/b) = 0",
    "1 > count(.//b)",
    "count(b) le 1",
  ];
  const combined = tests.flatMap((x) => [x, ...tests.flatMap((y) => [`${x} or ${y}`, `not(${x} and ${y})`])]);
  combined.push("$other//z", "not($other/z)", "not(a/$other/z)", "not(namespace::xml)");
  const body = combined.map((test) => `<assert test="${test}"/><report test="${test}"/>`).join("");
  const sch = schema(`<let name="other"><z xmlns=""/></let>${rule("/r", body)}`);
  for (const xml of ["<r/>", "<r><a/></r>", "<r><b/><b/></r>", "<r><a><b/></a></r>", '<r><b c=""><b/></b></r>']) {
    assert.equal(messages(sch, xml).length, combined.length);
  }
});

Deno.test("absolute paths and joins in a rule for each line take linear work", () => {
  const rules = compileSchematron(schema(`
    <let name="all" value="//line"/>
    ${
    rule(
      "line[not(/order/void)]",
      `<let name="order" value="/order"/><let name="id" value="@id"/>
      <assert id="share" test="@qty * 2 le sum(//line/@qty)"/>
      <assert id="count" test="count($order/line) gt 1"/>
      <assert id="unique" test="count(/order/line[@id = current()/@id]) = 1"/>
      <assert id="known" test="$all[@id = $id]"/>`,
    )
  }`));
  const order = (lines, last) =>
    `<order>${Array.from({ length: lines }, (_, i) => `<line id="n${i}" qty="1"/>`).join("")}${last}</order>`;
  const ids = (xml) => rules.check(xml, { limits: { steps: 200 * 3000 } }).failures.map(({ id }) => id);
  assert.deepEqual(ids(order(3000, '<line id="n7" qty="1"/>')), ["unique", "unique"]);
  assert.deepEqual(ids(order(1, "")), ["share", "count"], "nothing is kept from the document before");
});

Deno.test("SVRL has the active patterns, the fired rules and the failures, and text stays text", () => {
  const rules = compileSchematron(schema(
    `<title>Orders</title><ns prefix="x" uri="urn:x"/>
    <pattern id="p"><rule id="r" context="line">
      <assert id="q" flag="fatal" test="@qty > 0" diagnostics="d" properties="copy">No <emph><value-of select="."/></emph></assert>
    </rule></pattern>
    ${rule("order", '<report test="1" see="https://example.com/help">Seen</report><report test="error()"/>')}
    <diagnostics><diagnostic id="d" xml:lang="de">Null</diagnostic></diagnostics>
    <properties><property id="copy"><xsl:copy-of select="."/></property></properties>`,
    'queryBinding="xslt2" schemaVersion="7"',
  ));
  const document = parseXml('<order><line qty="1"/><line qty="0">&lt;b>&amp;</line></order>');
  const report = rules.check(document);
  document.dispose();
  const svrl = parseXml(report.toSvrl());
  const found = (path) => evaluate(path, svrl, { namespaces: { "": "http://purl.oclc.org/dsdl/svrl" } }).strings();
  assert.deepEqual(found("/schematron-output/(@*, */local-name())[. instance of xs:string]"), [
    "ns-prefix-in-attribute-values",
    "active-pattern",
    "fired-rule",
    "fired-rule",
    "failed-assert",
    "active-pattern",
    "fired-rule",
    "successful-report",
    "failed-assert",
  ]);
  assert.deepEqual(found("/*/@*, //failed-assert[1] ! (@*, text, text/emph)"), [
    "Orders",
    "7",
    "q",
    "/Q{}order[1]/Q{}line[2]",
    "@qty > 0",
    "fatal",
    "No <b>&",
    "<b>&",
  ]);
  assert.deepEqual(found("//diagnostic-reference/text/@xml:lang, //property-reference/text/*:line/@qty, //@see"), [
    "de",
    "0",
    "https://example.com/help",
  ]);
  assert.match(found("//failed-assert[2]/text")[0], /FOER0000/);
});

Deno.test("XInclude brings in rules, and is never passed over", () => {
  const including = (more) => schema(`<include xmlns="http://www.w3.org/2001/XInclude" href="p.sch" ${more}/>`);
  const resolve = () => `<pattern ${SCH}><rule context="line">${say("@id")}</rule></pattern>`;
  assert.deepEqual(messages(including(""), ORDER, { resolve }), ["a", "b"]);
  assert.throws(() => compileSchematron(including("")), { code: "XYLM0006", message: /Cannot find/ });
  assert.throws(() => compileSchematron(including('xpointer="p"'), { resolve }), { message: /whole XML file/ });
});

Deno.test("a DOM or a result can be checked, and a DOM's nodes come back as themselves", () => {
  const rules = compileSchematron(schema(rule("line[@qty = 0]", say("@id"))), null);
  const dom = parseXmlDocument(ORDER);
  assert.equal(rules.check(dom, null).failures[0].node, dom.documentElement.lastChild);
  assert.equal(rules.check(evaluate("/*", parseXml(ORDER))).failures[0].message, "b");
  assert.throws(() => rules.check(evaluate("//line", parseXml(ORDER))), { code: "XYLM0001" });
});

Deno.test("what the ISO skeleton allows is accepted, unless the rules are compiled as strict", () => {
  const schemaOf = (content, binding = "xslt2") =>
    `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="${binding}">${content}</schema>`;
  const named = (id) => `<rule abstract="true" id="named"><assert id="${id}" test="@name"/></rule>`;
  const user = '<rule context="a"><extends rule="named"/></rule>';
  const testing = (test) => `<pattern><rule context="a"><report id="seen" test="${test}"/></rule></pattern>`;
  const idsOf = (schema) => compileSchematron(schema).check("<a>1</a>").failures.map(({ id }) => id);
  for (
    const [schema, id] of [
      [schemaOf(`<pattern>${user}</pattern><pattern>${named("other")}</pattern>`), "other"],
      [schemaOf(testing(". castable as xsd:integer")), "seen"],
      [schemaOf(testing("str:concat(.) = 1"), "exslt"), "seen"],
    ]
  ) {
    assert.deepEqual(idsOf(schema), [id]);
    assert.throws(() => compileSchematron(schema, { strict: true }));
  }
  assert.deepEqual(idsOf(schemaOf(`<pattern>${named("other")}</pattern><pattern>${named("own")}${user}</pattern>`)), [
    "own",
  ]);
});

Deno.test("a test about a child of an element holds in small and large documents that have both names", () => {
  const rules = compileSchematron(`<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
    <pattern><rule context="/r">
      <report id="child" test="a/b"/><report id="attribute" test="a/@b"/><report id="below" test="a//b"/>
    </rule></pattern></schema>`);
  for (const filler of ["", "<f/>".repeat(11_000)]) {
    const found = (xml) => rules.check(`<r>${xml}${filler}</r>`).failures.map(({ id }) => id).join();
    assert.deepEqual(["<a/><b/>", "<a><b/></a>", "<a b=''/>", "<a><c><b/></c></a>"].map(found), [
      "",
      "child,below",
      "attribute",
      "below",
    ]);
  }
});
