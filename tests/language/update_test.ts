import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compile, compileModule, evaluate, type Expression, parseXml } from "../../mod.ts";

const query = (source: string): Expression => compile(source, { language: "xquery" });
const updated = (source: string, xml: string): string => query(source).update(parseXml(xml)).join("|");
const run = (source: string): string => query(source).evaluate().serialize();

Deno.test("each updating expression makes its change", () => {
  const xml = '<r a="1"><b>x</b><!--c--><?p d?></r>';
  const cases: [source: string, expected: string][] = [
    ["insert node <n/> into /r", '<r a="1"><b>x</b><!--c--><?p d?><n/></r>'],
    ["insert nodes (attribute z {2}, 1, [2]) as first into /r", '<r a="1" z="2">1 2<b>x</b><!--c--><?p d?></r>'],
    ["insert node document { <n/> } before //b", '<r a="1"><n/><b>x</b><!--c--><?p d?></r>'],
    ["insert node attribute z {2} after //b", '<r a="1" z="2"><b>x</b><!--c--><?p d?></r>'],
    ["delete nodes (//@a, //b, //comment())", "<r><?p d?></r>"],
    ["replace node //b with (<n/>, 't')", '<r a="1"><n/>t<!--c--><?p d?></r>'],
    ["replace node //@a with (attribute y {1}, attribute z {2})", '<r y="1" z="2"><b>x</b><!--c--><?p d?></r>'],
    ["replace value of node /r with (1, 2)", '<r a="1">1 2</r>'],
    ["for $n in (//@a, /r/node()) return replace value of node $n with 'v'", '<r a="v"><b>v</b><!--v--><?p v?></r>'],
    [
      "for $n in (//@a, //b, //processing-instruction()) return rename node $n as 'n'",
      '<r n="1"><n>x</n><!--c--><?n d?></r>',
    ],
  ];
  for (const [source, expected] of cases) assert.equal(updated(source, xml), expected, source);
});

Deno.test("updates apply in the standard's order, not the query's", () => {
  const xml = "<r><b/></r>";
  assert.equal(updated("delete node //b, insert node <n/> after //b, insert node <i/> into //b", xml), "<r><n/></r>");
  assert.equal(updated("delete node //b, replace node //b with <n/>", xml), "<r><n/></r>");
  assert.equal(updated("insert node <z/> as last into /r, insert node <y/> into /r", xml), "<r><b/><y/><z/></r>");
  assert.equal(updated("replace value of node /r with 'v', insert node <n/> before //b", xml), "<r>v</r>");
  assert.equal(updated("rename node //@a as 'b', rename node //@b as 'a'", '<r a="1" b="2"/>'), '<r b="1" a="2"/>');
});

Deno.test("neighbouring text is joined, and empty text goes", () => {
  const change = query("delete node //b, replace value of node //c/text() with ''");
  const [document] = change.update(parseXml("<r>1<b/>2<c>3</c></r>"));
  assert.deepEqual(evaluate("//text()", document).strings(), ["12"]);
});

Deno.test("update() returns new documents that keep their URIs, then the stored ones", () => {
  const [a, b, c] = ["a", "b", "c"].map((name) => parseXml(`<${name}><x/></${name}>`, { baseUri: `mem:/${name}` }));
  const change = compile("put($b/*, 'copy'), delete nodes ($b, $a)//x, if ($c/y) then delete node $c/* else ()", {
    language: "xquery",
    baseUri: "mem:/",
    variableTypes: { a: "node()", b: "node()", c: "node()" },
  });
  const results = change.update(null, { variables: { a, b, c } });
  assert.deepEqual(results.map((each) => `${each.kind} ${each.documentUri} ${each}`), [
    "document mem:/a <a/>",
    "document mem:/b <b/>",
    "document mem:/copy <b/>",
  ]);
  assert.equal(evaluate("base-uri(/*)", results[0]).string(), "mem:/a");
  assert.equal(`${a}`, "<a><x/></a>");
  assert.deepEqual(query("delete nodes //none").update(a), []);
});

Deno.test("a failed update changes nothing", () => {
  const document = parseXml("<r><b/></r>");
  const change = query("delete node //b, rename node /r as 'x',\n rename node /r as 'y'");
  assert.throws(() => change.update(document), { code: "XUDY0015", line: 2 });
  assert.equal(`${document}`, "<r><b/></r>");
});

Deno.test("a caught error takes back the updates of its try", () => {
  const source = "delete node //a, try { delete node //b, error() } catch * { delete node //c }";
  assert.equal(updated(source, "<r><a/><b/><c/></r>"), "<r><b/></r>");
});

Deno.test("only update() runs an updating query, and it runs no other", () => {
  const change = query("delete node /*");
  assert.deepEqual([change.updating, query("copy $c := <a/> modify () return $c").updating], [true, false]);
  for (const method of ["evaluate", "first", "test", "string", "iterate", "events", "stream"] as const) {
    assert.throws(() => change[method](parseXml("<r/>")), { code: "XYLM0001", message: /update\(\)/ }, method);
  }
  assert.throws(() => query("1").update(), { code: "XYLM0001", message: /evaluate\(\)/ });
  assert.deepEqual(query("()").update(), []);
});

Deno.test("an updating expression in the wrong place is a static error", () => {
  const misplaced = [
    "1, delete node .",
    "count(delete node .)",
    "let $x := delete node . return ()",
    "if (.) then delete node . else 1",
    "//a ! (delete node .)",
    "<a>{ put(., 'u') }</a>",
    "declare variable $v := delete node .; 1",
    "declare function local:f($n) { delete node $n }; 1",
    "function($n) { delete node $n }",
    "copy $c := . modify () return delete node $c",
  ];
  for (const source of misplaced) assert.throws(() => query(source), { code: "XUST0001" }, source);
  for (const source of ["declare updating function local:f() { 1 }; 1", ". transform with { 1 }"]) {
    assert.throws(() => query(source), { code: "XUST0002" }, source);
  }
  assert.ok(query("if (.) then delete node . else ((), error())").updating);
  assert.throws(() => evaluate(`xylem:evaluate("put(parse-xml('<a/>'), 'u')")`), { code: "XUST0001" });
});

Deno.test("targets, sources and conflicts have their standard errors", () => {
  const errors: Record<string, string> = {
    XUTY0004: "insert nodes (<n/>, //@a) into /r",
    XUTY0005: "insert node <n/> into //*",
    XUTY0006: "insert node <n/> after //@a",
    XUTY0007: "delete node 1",
    XUTY0008: "replace node . with <n/>",
    XUDY0009: "replace node <a/> with <n/>",
    XUTY0010: "replace node //b with //@a",
    XUTY0011: "replace node //@a with <n/>",
    XUTY0012: "rename node . as 'n'",
    XUTY0013: "delete node copy $c := //* modify () return $c",
    XUDY0014: "delete node copy $c := . modify delete node //b return $c",
    XUDY0016: "for $i in 1 to 2 return replace node //b with $i",
    XUDY0017: "for $i in 1 to 2 return replace value of node //b with $i",
    XUDY0021: "insert node //@a into /r, delete node /r",
    XUTY0022: "insert node //@a into .",
    XUDY0023: "rename node //b as QName('other', 'p:b')",
    XUDY0024: "rename node /r as QName('1', 'q:r'), rename node //@a as QName('2', 'q:a')",
    XUDY0027: "rename node //none as 'n'",
    XUDY0029: "insert node <n/> after <a/>",
    XUDY0030: "insert node //@a after /r",
    XUDY0031: "put(., 'u'), put(/r, 'u')",
    XUDY0037: "delete node . transform with { put(., 'u') }",
    XQDY0072: "replace value of node comment {''} with '--'",
    FOUP0001: "put(//@a, 'u')",
    FOUP0002: "put(., 'a<b')",
  };
  for (const [code, source] of Object.entries(errors)) {
    assert.throws(() => updated(source, '<r a="1" xmlns:p="u"><b/></r>'), { code }, source);
  }
});

Deno.test("copy and transform with change only their copies", () => {
  assert.equal(
    run(`let $a := <a><b/></a>
      return (copy $c := $a, $d := $c/b modify (rename node $c as 'c', insert node $c into $d) return ($c, $d), $a)`),
    "<c><b/></c><b><a><b/></a></b><a><b/></a>",
  );
  assert.equal(run("(<a/> transform with { rename node . as 'b' }) instance of element(a)"), "false");
  assert.equal(run("<r>{ attribute a {1} transform with { rename node . as 'b' } }</r>"), '<r b="1"/>');
  assert.equal(run("let $a := <a/> return $a is ($a transform with {})"), "false");
});

Deno.test("updating functions are called statically, dynamically and from XPath", () => {
  const prolog = `declare %updating function local:drop($n as node(), $name) { delete nodes $n//*[name() = $name] };
    declare function local:typed($f as function(node(), xs:string) as item()*) { $f };`;
  const attempt = (body: string): string => updated(prolog + body, "<r><b/></r>");
  assert.equal(attempt("local:drop(., 'b')"), "<r/>");
  assert.equal(attempt("invoke updating (local:typed(local:drop#2)(?, 'b'))(.)"), "<r/>");
  assert.equal(attempt("invoke updating (%updating function($n) { delete node $n })(//b)"), "<r/>");
  for (const body of ["delete node local:drop#2(., 'b')", "delete node for-each(., local:drop(?, 'b'))"]) {
    assert.throws(() => attempt(body), { code: "XUDY0038" }, body);
  }
  assert.throws(() => attempt("invoke updating count#1(.)"), { code: "XUDY0038" });
  const edits = compileModule("module namespace e = 'e'; declare updating function e:drop($n) { delete node $n };");
  assert.equal(compile("Q{e}drop(//b)", { functions: [edits] }).update(parseXml("<r><b/></r>")).join(), "<r/>");
});

Deno.test("new names bring their namespaces, and old nodes keep theirs", () => {
  assert.equal(updated("rename node /r as QName('u', 'r')", "<r><b/></r>"), '<r xmlns="u"><b xmlns=""/></r>');
  assert.equal(updated("insert node <n/> into /*", '<r xmlns="u"/>'), '<r xmlns="u"><n xmlns=""/></r>');
  const prefixes = (mode: string): string =>
    run(`declare copy-namespaces preserve, ${mode};
      sort(in-scope-prefixes((<r><b/></r> transform with { insert node attribute { QName('u', 'p:a') } {} into . })/b))`);
  assert.deepEqual([prefixes("inherit"), prefixes("no-inherit")], ["p xml", "xml"]);
});

Deno.test("IDs outlive an update, and depth is no obstacle", () => {
  const source = "<!DOCTYPE r [<!ATTLIST b k ID #IMPLIED>]><r><a/><b k='x'/></r>";
  assert.equal(evaluate("name(id('x'))", query("delete node //a").update(parseXml(source))[0]).string(), "b");
  const deep = parseXml(`${"<a>".repeat(20_000)}${"</a>".repeat(20_000)}`, { limits: { depth: Infinity } });
  const [renamed] = query("for $a in //a return rename node $a as 'b'").update(deep);
  assert.equal(evaluate("count(//b)", renamed).number(), 20_000);
});

Deno.test("an update gives what rebuilding the tree gives", async () => {
  const { tree } = fc.letrec<{ tree: string }>((again) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.constant("t"),
      fc.tuple(fc.subarray([..."bafldr"]), fc.array(again("tree"), { maxLength: 3 }))
        .map(([marks, children]) => `<e m="${marks.join("")}">${children.join("")}</e>`),
    ),
  }));
  const change = query(`for $e in //e, $mark in string-to-codepoints($e/@m) ! codepoints-to-string(.)
    return switch ($mark)
      case 'b' return insert node 'B' before $e case 'a' return insert node <A/> after $e
      case 'f' return insert node <F/> as first into $e case 'l' return insert node 'L' as last into $e
      case 'd' return delete node $e default return replace node $e with <R/>, rename node /* as 'top'`);
  const rebuild = query(`declare function local:f($e) {
      if ($e/self::text()) then $e else let $has := contains($e/@m, ?) return (
        text { 'B' }[$has('b')],
        if ($has('r')) then <R/> else if ($has('d')) then ()
        else <e>{ $e/@m, <F/>[$has('f')], $e/node() ! local:f(.), text { 'L' }[$has('l')] }</e>,
        <A/>[$has('a')])
    }; document { <top>{ /*/node() ! local:f(.) }</top> }`);
  await fc.assert(
    fc.property(fc.array(tree, { maxLength: 4 }), (trees) => {
      const document = parseXml(`<r>${trees.join("")}</r>`);
      const variables = { a: change.update(document), b: rebuild.evaluate(document) };
      return evaluate("deep-equal($a, $b)", null, { variables }).boolean();
    }),
    { seed: 4, numRuns: 200 },
  );
});
