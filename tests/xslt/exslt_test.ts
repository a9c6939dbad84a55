import assert from "node:assert/strict";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { parseXml } from "../../mod.ts";

const PREFIXES = Object.entries({
  exsl: "http://exslt.org/common",
  func: "http://exslt.org/functions",
  dyn: "http://exslt.org/dynamic",
  str: "http://exslt.org/strings",
  set: "http://exslt.org/sets",
  math: "http://exslt.org/math",
  date: "http://exslt.org/dates-and-times",
  regexp: "http://exslt.org/regular-expressions",
  saxon6: "http://icl.com/saxon",
  saxon: "http://saxon.sf.net/",
  my: "urn:my",
}).map(([prefix, uri]) => `xmlns:${prefix}="${uri}"`).join(" ");
const SOURCE = parseXml("<r><n id='a'>4</n><n id='b'>2</n><n id='c'>4</n><s>oak</s><s>o</s></r>");
const NOW = { now: new Date("2024-03-09T10:20:30.4Z"), timezone: "+01:00" };

function sheet(body, declarations = "", options?) {
  return compileStylesheet(
    `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" ${PREFIXES}
      extension-element-prefixes="exsl func" exclude-result-prefixes="#all"><xsl:output method="text"/>${declarations}
      <xsl:template match="/">${body}</xsl:template></xsl:stylesheet>`,
    options,
  );
}

/** Shows each item of an expression, with a comma between them. */
function show(expression) {
  return `<xsl:for-each select="${expression.replaceAll("&", "&amp;").replaceAll("<", "&lt;")}">` +
    `<xsl:if test="position() > 1">,</xsl:if><xsl:value-of select="."/></xsl:for-each>`;
}

function check(rows, declarations = "", options = {}) {
  for (const [expression, expected] of rows) {
    const result = sheet(show(expression), declarations).transform(SOURCE, { ...NOW, ...options });
    assert.equal(result.serialize(), expected, expression);
  }
}

Deno.test("EXSLT Common tells the types of XSLT 1.0 apart", () => {
  check([
    ["exsl:node-set($tree)/a", "x"],
    ["exsl:node-set(2000000 * number(1))/self::text()", "2000000"],
    ["exsl:object-type(exsl:node-set($tree)), exsl:object-type($tree)", "node-set,RTF"],
    ["exsl:object-type(/), exsl:object-type(/none)", "node-set,node-set"],
    ["exsl:object-type(1), exsl:object-type(''), exsl:object-type(1 = 1)", "number,string,boolean"],
  ], "<xsl:variable name='tree'><a>x</a></xsl:variable>");
});

Deno.test("EXSLT Sets and Math", () => {
  check([
    ["set:distinct(//n)/@id", "a,b"],
    ["set:difference(//n, //n[2])/@id, set:intersection(//n, //n[2] | //s)/@id", "a,c,b"],
    ["set:has-same-node(//n, //*), set:has-same-node(//n, //s)", "true,false"],
    ["set:leading(//n, //n[position() > 1])/@id, set:trailing(//n, //n[1])/@id", "a,b,c"],
    ["count(set:leading(//n, /none)), count(set:trailing(//n, /r))", "3,0"],
    ["math:max(//n), math:min(//n), math:max(/r/*), math:min(/none)", "4,2,NaN,NaN"],
    ["math:highest(//n)/@id, math:lowest(//n)/@id, math:highest(/r/*)", "a,c,b"],
    ["math:power(//n, 2), math:sqrt('9'), math:abs(-2), math:atan2(0, 1), math:log(/none)", "16,3,2,0,NaN"],
    ["math:constant('PI', 4), math:constant('E', 1), math:constant('X', 3)", "3.14,2,NaN"],
    ["count(set:distinct(//n)) + floor(math:random())", "2"],
  ]);
});

Deno.test("EXSLT Strings", () => {
  check([
    ["str:tokenize(' a&#9;b  c')".replace("&#9;", " "), "a,b,c"],
    ["str:tokenize('a;𝄞b', '𝄞;'), str:tokenize('x𝄞', '')", "a,b,x,𝄞"],
    ["str:split('--a----b-c', '--'), name(str:split('a b')[1]/following-sibling::*)", "a,b-c,token"],
    ["str:replace('an oak or so', //s, //n)", "an 4 2r s2"],
    ["str:replace('aaa', 'a', 'aa'), str:replace('foo', '', '-'), str:replace('a', 'a', '') = ''", "aaaaaa,f-o-o,true"],
    ["str:concat(//n), str:padding(5, '𝄞b'), str:padding(2), str:padding(-1)", "424,𝄞b𝄞b𝄞,  ,"],
    ["str:align('ab', '-----', 'center'), str:align('ab', '---', 'right'), str:align('abc', '--')", "-ab--,-ab,ab"],
    ["str:encode-uri('a/é #', true()), str:encode-uri('a/b?c=%', false())", "a%2F%C3%A9%20%23,a/b?c=%25"],
    ["str:decode-uri('%C3%A9%zz'), str:decode-uri('%ff')", "é%zz,"],
  ]);
  assert.throws(() => sheet(show("str:padding(1 div 0)")).transform(SOURCE), { code: "XPDY0130" });
});

Deno.test("EXSLT's regular expressions give the same under a limit on steps", () => {
  const rows = [
    [
      String.raw`regexp:test('a/B', '^\w\/b$', 'i'), regexp:test('é', '\w'), regexp:test('é', '[\W]')`,
      "true,false,true",
    ],
    [String.raw`regexp:match('on 2024-03', '(\d+)-(x)?([\d]{2})')`, "2024-03,2024,,03"],
    [String.raw`regexp:match('a1 b22', '\d+', 'g'), count(regexp:match('a', 'b'))`, "1,22,0"],
    [String.raw`regexp:replace('a-b c-d', '(\w)-(\w)', 'g', '$2$1$$$&$3')`, "ba$a-b$3 dc$c-d$3"],
    [String.raw`regexp:replace('aa', 'a', '', 'b'), regexp:replace('a𝄞', 'x*', 'g', '-')`, "ba,-a-𝄞-"],
    [String.raw`regexp:test('{a]', '{\x61]')`, "true"],
  ];
  check(rows);
  check(rows, "", { limits: { steps: 1e6 } });
  const boundary = sheet(show(String.raw`regexp:test('a b', '\bb(?!c)')`));
  assert.equal(boundary.transform(SOURCE).serialize(), "true");
  assert.throws(() => boundary.transform(SOURCE, { limits: { steps: 1e6 } }), /under a limit on steps/);
  assert.throws(() => sheet(show("regexp:test('a', '(')")).transform(SOURCE), { code: "FORX0002" });
  const slow = sheet(show("regexp:test(str:padding(60, 'a'), '(a|aa)+\\1b')"));
  assert.throws(() => slow.transform(SOURCE, { limits: { steps: 1e5 } }), { code: "XPDY0130" });
});

Deno.test("EXSLT Dates and Times", () => {
  check([
    [
      "date:date-time(), date:date(), date:time(), date:year()",
      "2024-03-09T11:20:30+01:00,2024-03-09+01:00,11:20:30+01:00,2024",
    ],
    ["date:year(/none), date:year('2023-02-29'), date:month-name('10:00:00'), date:leap-year('x')", "NaN,NaN,,NaN"],
    [
      "date:month-abbreviation('--09--'), date:day-name('2024-03-09'), date:day-in-week('2024-03-10')",
      "Sep,Saturday,1",
    ],
    ["date:week-in-year('2021-01-03'), date:week-in-month('2024-09-02'), date:day-in-year('2024-12-31')", "53,2,366"],
    ["date:leap-year('-0001'), date:add('-0001', 'P1Y')", "true,0001"],
    [
      "date:add('2020-01-31', 'P1M'), date:add('2020', 'P1M'), date:add('2020-01', '-PT1S')",
      "2020-02-29,2020-02,2019-12-31T23:59:59Z",
    ],
    ["date:difference('2024-03-01', '2024-02-28T23:00:00'), date:difference('1999', '2001-07')", "-P2D,P2Y"],
    [
      "date:add-duration('P1D', '-PT24H'), date:add-duration('P1M', '-P1D'), date:sum(str:split('PT50M PT20M'))",
      "P0D,,PT1H10M",
    ],
    [
      "date:duration(90061.5), date:seconds('PT1M.5S'), date:seconds('1970-01-01+01:00'), date:seconds('P1M')",
      "P1DT1H1M1.5S,60.5,-3600,NaN",
    ],
    [
      "date:format-date('2024-03-09T15:04:05.25-05:00', 'EEE, d MMMM yy hh:mm:ss.SSS a Z')",
      "Sat, 9 March 24 03:04:05.250 PM -0500",
    ],
    ["date:format-date('2024-03', 'MM/dd/yyyy ''at'''), date:format-date('x', 'y')", "03//2024 at,"],
    ["date:parse-date('Sat, 09 Mar 2024 3:04 PM +0100', 'EEE, dd MMM yyyy h:mm a Z')", "2024-03-09T15:04:00+01:00"],
    [
      "date:parse-date('240309', 'yyMMdd'), date:parse-date('9', 'd'), date:parse-date('30.2.2024', 'd.M.y')",
      "2024-03-09,---09,",
    ],
  ]);
});

Deno.test("dyn:evaluate sees the variables, the focus and the keys of its caller", () => {
  const declarations = `<xsl:variable name="g" select="dyn:evaluate('$h + 1')"/><xsl:variable name="h" select="1"/>
    <xsl:key name="k" match="n" use="@id"/>`;
  check([
    ["for $x in 5 return dyn:evaluate('$x * $g')", "10"],
    ["//n[dyn:evaluate('position() = last() and current()/r')]/@id", "c"],
    ["dyn:evaluate('key(''k'', ''b'')'), count(dyn:evaluate(''))", "2,0"],
    ["dyn:map(//n, '. * position()'), name(dyn:map(/r, '1 = 1')), dyn:map(//n, '..')/name()", "4,4,12,exsl:boolean,r"],
    ["dyn:sum(//n, '. + 1'), dyn:max(//s, 'string-length()'), dyn:min(//n, '-.')", "13,3,-4"],
    ["count(dyn:closure(//n[1], 'following-sibling::*[1]'))", "4"],
    ["saxon6:evaluate('$h'), saxon6:eval(saxon6:expression('name(*)')), saxon:evaluate('$p1 + $p2', 1, 2)", "1,r,3"],
  ], declarations);
  const local = sheet(`<xsl:variable name="h" select="7"/>${show("dyn:evaluate('$h')")}`, declarations);
  assert.equal(local.transform(SOURCE).serialize(), "7");
});

Deno.test("dyn:evaluate warns of a wrong expression, and obeys the switch and the limits", () => {
  const warnings = [];
  check([["count(dyn:evaluate('1 +'))", "0"]], "", { onWarning: ({ code }) => warnings.push(code) });
  assert.deepEqual(warnings, ["XPST0003"]);
  const available = show("function-available('dyn:map'), function-available('saxon:evaluate')");
  assert.equal(sheet(available).transform(SOURCE).serialize(), "true,true");
  assert.equal(sheet(available, "", { dynamicEvaluation: false }).transform(SOURCE).serialize(), "false,false");
  assert.throws(() => sheet(show("dyn:evaluate('1')"), "", { dynamicEvaluation: false }).transform(SOURCE));
  const endless = sheet(show("for $e in 'dyn:evaluate($e)' return dyn:evaluate($e)"));
  assert.throws(() => endless.transform(SOURCE, { limits: { depth: 500 } }), { code: "XPDY0130" });
});

const FUNCTIONS = `
  <func:function name="my:where"><func:result select="concat(@id, position(), '/', last())"/></func:function>
  <func:function name="my:add"><xsl:param name="a" select="1"/><xsl:param name="b" select="$a * 10"/>
    <func:result select="$a + $b"/></func:function>
  <func:function name="my:depth"><xsl:param name="n"/><xsl:choose>
    <xsl:when test="$n = 0"><func:result select="0"/></xsl:when>
    <xsl:otherwise><func:result select="1 + my:depth($n - 1)"/></xsl:otherwise></xsl:choose></func:function>
  <func:function name="my:tree"><func:result><a>x</a></func:result></func:function>
  <func:function name="my:each"><xsl:param name="of"/>
    <xsl:for-each select="$of"><func:result select="."/></xsl:for-each></func:function>
  <func:function name="my:read"><func:result select="document('other.xml')/*"/></func:function>
  <func:function name="my:stray"><b/></func:function>`;

Deno.test("func:function keeps the focus, and has optional parameters", async () => {
  check([
    ["//n/my:where()", "a1/3,b2/3,c3/3"],
    ["my:add(), my:add(2), my:add(2, 3)", "11,22,5"],
    ["my:depth(2500)", "2500"],
    ["exsl:object-type(my:tree()), my:each(//n[2])/@id, my:each(/none) = ''", "RTF,b,true"],
    [
      "function-available('my:add'), element-available('func:result'), element-available('func:function')",
      "true,true,false",
    ],
  ], FUNCTIONS);
  assert.throws(() => sheet(show("my:each(//n)"), FUNCTIONS).transform(SOURCE), /more than one result/);
  assert.throws(() => sheet(show("my:stray()"), FUNCTIONS).transform(SOURCE), /outside func:result/);
  assert.throws(() => sheet("<func:result/>"), { code: "XTSE0010" });
  const waiting = sheet(show("dyn:map(//s, 'string(my:read())')"), FUNCTIONS);
  const result = await waiting.transformAsync(SOURCE, { resolve: () => Promise.resolve("<o>far</o>") });
  assert.equal(result.serialize(), "far,far");
});

Deno.test("exsl:document makes result documents, inside variables and inside each other", () => {
  const { documents } = sheet(`
    <xsl:variable name="unused"><exsl:document href="a/{name(*)}.xml" doctype-system="" omit-xml-declaration="yes">
      <a/><exsl:document href="b.txt" method="text">first</exsl:document>
    </exsl:document></xsl:variable>
    <exsl:document href="a/b.txt" method="text">second</exsl:document>`).transform(SOURCE);
  assert.deepEqual([...documents].map(([uri, document]) => [uri, document.serialize().trim()]), [
    ["a/b.txt", "second"],
    ["a/r.xml", "<a/>"],
  ]);
  check([["element-available('exsl:document'), element-available('exsl:other')", "true,false"]]);
});
