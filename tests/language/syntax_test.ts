import assert from "node:assert/strict";
import * as fc from "fast-check";
import type { Module } from "../../core/expr/declarations.ts";
import type { Expr, Variable } from "../../core/expr/expr.ts";
import { forEachOperand } from "../../core/expr/operands.ts";
import { BARE_CONTEXT, type StaticContext } from "../../core/expr/static_context.ts";
import { parseEnclosed, parseModule, parseSequenceType, parseSignature } from "../../core/syntax/mod.ts";
import type { Atomic } from "../../core/values/atomic/atomic.ts";
import { LimitError } from "../../core/base/budget.ts";
import { XylemError } from "../../core/base/error.ts";
import { atomicToString } from "../../core/values/atomic/lexical.ts";
import { NS } from "../../core/base/qname.ts";
import { formatItemType, formatType } from "../../core/values/types/sequence_type.ts";

const XQUERY: StaticContext = { ...BARE_CONTEXT, language: "xquery" };
const xpath = (text: string): Module => parseModule({ text }, BARE_CONTEXT);
const xquery = (text: string): Module => parseModule({ text }, XQUERY);

const variable = ({ name }: Variable): string => `$${name?.key ?? "_"}`;

/** The tree in prefix notation. An operand in which variables are bound is preceded by them. */
function show(expr: Expr): string {
  if (expr.kind === "literal") {
    const item = expr.value.at(0) as Atomic | undefined;
    return item === undefined ? "()" : typeof item === "string" ? JSON.stringify(item) : atomicToString(item);
  }
  if (expr.kind === "contextItem") return ".";
  if (expr.kind === "variableName") return `$${expr.name.key}`;
  if (expr.kind === "variable") return variable(expr.variable);
  if (expr.kind === "functionName") return `${expr.name.display}#${expr.arity}`;
  const parts = [label(expr)];
  forEachOperand(expr, (operand, _, bound) => {
    if (bound.length > 0) parts.push(`[${bound.map(variable).join(" ")}]`);
    if (expr.kind !== "step" || operand !== expr.origin) parts.push(show(operand));
  });
  return parts.length === 1 ? parts[0] : `(${parts.join(" ")})`;
}

function label(expr: Expr): string {
  if (expr.kind === "step") return `${expr.axis}::${formatItemType(expr.test)}`;
  if (expr.kind === "namedCall") return [expr.name.display, ...expr.keywords].join(":=");
  if (expr.kind === "leaf") return expr.nodeKind;
  if (expr.kind === "update") return expr.operation;
  if (expr.kind === "tuples") return expr.operation.kind;
  return "operator" in expr ? expr.operator : expr.kind;
}

function assertTrees(parse: typeof xpath, cases: Record<string, string>): void {
  for (const [text, tree] of Object.entries(cases)) assert.equal(show(parse(text).body!), tree, text);
}

function assertErrors(parse: typeof xpath, cases: Record<string, string[]>): void {
  for (const [code, texts] of Object.entries(cases)) {
    for (const text of texts) assert.throws(() => parse(text), { code }, text);
  }
}

function heightOf(expr: Expr): number {
  let below = 0;
  forEachOperand(expr, (operand) => below = Math.max(below, heightOf(operand)));
  return below + 1;
}

Deno.test("operators bind by precedence, and chains lean left", () => {
  assertTrees(xpath, {
    "1 - 2 - 3 * 4": "(- (- 1 2) (* 3 4))",
    "1 or 2 and 3 = 4 || 5 to 6": "(or 1 (and 2 (eq 3 (concat 4 (range 5 6)))))",
    "1 or 2 or 3 or 4": "(or (or 1 2) (or 3 4))",
    "1 || 2 || 3": "(concat 1 2 3)",
    "$a | $b union $c except $d": "(union (union $a $b) (except $c $d))",
    "-$a ! $b => abs() cast as xs:int": "(cast (abs (- (map $a $b))))",
    "- -1": "(+ 1)",
    "4 treat as item() + - 5": "(- (check 4) 5)",
    "div div div": "(div child::element(div) child::element(div))",
    "* * *": "(* child::element() child::element())",
  });
});

Deno.test("literals keep their exact values", () => {
  assertTrees(xpath, {
    "12345678901234567890, .50, 1., 1e2, 'it''s &amp;' (: a (: b :) :)":
      `(sequence 12345678901234567890 0.5 1 100 "it's &amp;")`,
  });
  assertTrees(xquery, { "'&lt;&#65;&#x1F600;a\r\nb'": '"<A😀a\\nb"' });
});

Deno.test("paths are spelled out", () => {
  assertTrees(xpath, {
    "/": "(root .)",
    "//é/@b": "(path (path (path (root .) descendant-or-self::node()) child::element(é)) attribute::attribute(b))",
    "..[1][2]": "(parent::node() 1 2)",
    "(*:a)[1]": "(filter child::element(*:a) 1)",
    "attribute()": "attribute::attribute()",
    "ancestor :: Q{ u }*": "ancestor::element(Q{u}*)",
    "/ < 5": "(lt (root .) 5)",
  });
  assertTrees(xquery, {
    "declare default element namespace 'u'; a/@b": "(path child::element(Q{u}a) attribute::attribute(b))",
  });
});

Deno.test("calls, lookups and keyword arguments", () => {
  assertTrees(xpath, {
    "f(1, rate := 2)": "(f:=rate 1 2)",
    "f(?, 1)": "(partial f#2 1)",
    "f(?, rate := 2)": "(let 2 [$_] (function [$_] (f:=rate $_ $_)))",
    "1 => $f(2)": "(dynamicCall $f 1 2)",
    "f(?a)?*?1": '(lookup (lookup (f (lookup . "a"))) 1)',
    "map { $m?a:b }": '(mapConstructor (lookup $m "a") child::element(b))',
  });
});

Deno.test("FLWOR clauses nest, and sorting, grouping and counting rebind their variables", () => {
  assertTrees(xquery, {
    "for $a at $i in 1, $b in 2 where 3 return 4": "(for 1 [$a $i] (for 2 [$b] (if 3 4 ())))",
    "for $a in 1 let $a := 2 order by 3 return 4":
      "(order (for 1 [$a] (let 2 [$a] (tuple (check (atomize 3)) $a))) [$_ $a] 4)",
    "for $a in 1 group by $k := 2 count $c return 3":
      "(count (group (for 1 [$a] (let (atomize 2) [$k] (tuple (check (atomize $k)) $a))) [$k $a] (tuple $k $a)) " +
      "[$k $a $c] 3)",
    "for tumbling window $w in 1 start $s next $n when 2 return 3":
      "(window 1 [$s $_ $_ $n] 2 [$s $_ $_ $n $_ $_ $_ $_ $w] 3)",
  });
});

Deno.test("switch, typeswitch and updates are lowered", () => {
  assertTrees(xquery, {
    "switch (1) case 2 return 3 default return 4":
      "(let (atomize 1) [$_] (if (deep-equal $_ (check (atomize 2))) 3 4))",
    "typeswitch (1) case $v as text() | comment() return 2 default return 3":
      "(let 1 [$_] (if (or (instanceOf $_) (instanceOf $_)) (let $_ [$v] 2) 3))",
    "(# xs:p any ( text #) { ordered { 1 } }": "1",
    "insert node 1 as last into 2": "(insert as last 1 2)",
    "$a transform with { delete node . }": "(modify $a [$_] (map $_ (delete .)) [$_] $_)",
  });
});

Deno.test("constructors", () => {
  assertTrees(xquery, {
    "<a b='x\n{1}' c='&#10;'''> <d/> {2} {{ </a>":
      `(element a (attribute b (template "x " 1)) (attribute c "\\n'") (element d) 2 (text " { "))`,
    "<a> <![CDATA[]]> </a>": '(element a (text "  "))',
    "declare boundary-space preserve; <a> </a>": '(element a (text " "))',
    "<a>{1}'(:</a>": `(element a 1 (text "'(:"))`,
    "<?p  q?>, <!--c-->": '(sequence (processing-instruction "p" "q") (comment "c"))',
    "element div { }, element div 2": "(sequence (element div ()) (div child::element(element) 2))",
    "``[a`{1}`'b]``": `(template "a" 1 "'b")`,
  });
});

Deno.test("a namespace declaration governs the attributes before it, at any depth", () => {
  assertTrees(xquery, {
    "<a b='{p:c}' xmlns:p='u'/>": "(element a (attribute b (template child::element(Q{u}c))))",
  });
  let text = "p:c";
  for (let i = 0; i < 60; i++) text = `<a b="{${text}}" xmlns:p="u${i}"/>`;
  assert.match(show(xquery(text).body!), /Q\{u0\}c/);
  const outer = xquery("<a xmlns='u' xmlns:p='v'><b xmlns=''/></a>").body!;
  assert.ok(outer.kind === "element" && outer.content[0].kind === "element");
  assert.deepEqual([...outer.content[0].namespaces], [["", ""], ["p", "v"]]);
  assertErrors(xquery, { XPST0081: ["<a xmlns:p='u'/>, p:b"] });
});

Deno.test("a prolog's declarations are collected, and the caller's context is left alone", () => {
  const module = xquery(`
    module namespace m = "urn:m";
    import module "urn:n" at "a.xq", "b.xq";
    declare base-uri "http://example.com/";
    declare default decimal-format digit = "x";
    declare %private variable $m:v as xs:int external := 1;
    declare %xylem:memo function m:f($a, $b := 2) as xs:int { $a };
    declare updating function m:f() external;`);
  assert.equal(module.namespace, "urn:m");
  assert.deepEqual(module.imports[0].hints, ["a.xq", "b.xq"]);
  assert.equal(module.context.baseUri, "http://example.com/");
  assert.deepEqual(module.context.decimalFormats.get(""), { digit: "x" });
  assert.deepEqual(module.variables.map((v) => [v.isPrivate, v.external, show(v.value!)]), [[true, true, "1"]]);
  assert.deepEqual(module.functions.map((f) => [f.memo, f.updating, f.body?.kind]), [
    [true, false, "variableName"],
    [false, true, undefined],
  ]);
  assert.ok(!XQUERY.namespaces.has("m") && !XQUERY.namespaces.has("local") && XQUERY.decimalFormats.size === 0);
});

Deno.test("XQuery's own syntax is refused in XPath", () => {
  const texts = [
    "<a/>",
    "text { 1 }",
    "``[a]``",
    "for $a at $i in 1 return 2",
    "let $a as item() := 1 return 2",
    "for $a in 1 let $b := 2 return 3",
    "try { 1 } catch * { 2 }",
    "switch (1) case 1 return 2 default return 3",
    "declare variable $a := 1; 2",
    "%xylem:memo function() { 1 }",
    "delete node a",
    "a transform with { }",
  ];
  for (const text of texts) assert.ok(xquery(text).body);
  assertErrors(xpath, { XPST0003: texts });
});

Deno.test("static errors have the standard's codes, and syntax errors come first", () => {
  assertErrors(xquery, {
    XPST0003: ["", "1 = 2 = 3", "10div 3", "/ * 5", "item()", "f(a := 1, 2)", "$f(a := 1)", "p:a +", "namespace::*"],
    XPST0008: ["schema-element(a)", "element(a, xs:nothing)"],
    XPST0051: ["1 instance of integer"],
    XPST0080: ["1 cast as xs:NOTATION"],
    XQST0009: ["import schema 'u'; 1"],
    XQST0022: ["<a xmlns='{1}'/>"],
    XQST0034: ["declare function local:f($a, $b := 1) { 1 }; declare function local:f($a) { 2 }; 3"],
    XQST0040: ["<a p:b='' q:b='' xmlns:p='u' xmlns:q='u'/>"],
    XQST0045: ["declare function f() { 1 }; 1", "%unknown function() { 1 }"],
    XQST0052: ["1 cast as xs:nothing"],
    XQST0057: ["import schema namespace p = ''; 1"],
    XQST0090: ["'&#0;'", "<a>&#99999999999;</a>"],
    XQST0094: ["for $a in 1 return for $b in 2 group by $a return 3"],
    XQST0097: ["declare default decimal-format zero-digit = '1'; 1"],
    XQST0098: ["declare default decimal-format digit = '5'; 1"],
    XQST0118: ["<a></b>"],
    XQST0134: ["namespace-node()"],
    XQST0148: ["declare function local:f($a := 1, $b) { 1 }; 1"],
    XUST0003: ["declare revalidation lax; declare revalidation lax; 1"],
    XUST0026: ["declare revalidation strict; 1"],
  });
});

Deno.test("an error shows its place and suggests a mend", () => {
  const cases: [string, number, RegExp][] = [
    ["a == 1", 4, /Expected an expression, but found "="[^]*Compare with "="/],
    ["a && b", 3, /Write "and"/],
    ["a[!b]", 3, /not\(…\)/],
    ["a = 'b", 5, /string is never closed/],
    ["a (: b", 3, /comment is never closed/],
    ["f(a[1]", 7, /Expected "\)"[^]*line 1, column 2/],
    ["a/svg:b", 3, /namespaces: \{ "svg"/],
  ];
  for (const [text, column, message] of cases) assert.throws(() => xpath(text), { line: 1, column, message }, text);
});

Deno.test("types, signatures and enclosed expressions are parsed on their own", () => {
  for (
    const text of ["map(xs:string, array(node()+))?", "(function(xs:int) as item()*)+", "document-node(element(a))"]
  ) {
    assert.equal(formatType(parseSequenceType(text, BARE_CONTEXT)), text);
  }
  const { name, parameters, result, variadic } = parseSignature("f($a, $b as xs:int? := ., ...)", BARE_CONTEXT);
  assert.deepEqual([name.uri, formatType(result), variadic], [NS.fn, "item()*", true]);
  assert.deepEqual(parameters.map((p) => [formatType(p.type), p.default?.kind]), [
    ["item()*", undefined],
    ["xs:int?", "contextItem"],
  ]);
  const { expr, end } = parseEnclosed({ text: "a{'}'}'b" }, 2, BARE_CONTEXT);
  assert.deepEqual([show(expr), end], ['"}"', 6]);
  assert.equal(show(parseEnclosed({ text: "{ (: :) }" }, 1, BARE_CONTEXT).expr), "()");
});

Deno.test("nesting is limited, and a link of a chain counts a quarter", () => {
  const nestings = [["(", ")"], ["f(", ")"], ["a[", "]"], ["map { 1: ", "}"], ["<a>", "</a>"], ["function() {", "}"]];
  for (const [left, right] of nestings) {
    assert.ok(xquery(`${left.repeat(500)}1${right.repeat(500)}`).body);
    assert.throws(() => xquery(`${left.repeat(501)}1${right.repeat(501)}`), LimitError);
  }
  const chains = [
    (n: number) => `a${" + a".repeat(n)}`,
    (n: number) => `a${"/a".repeat(n)}`,
    (n: number) => `$a${"[1]".repeat(n)}`,
    (n: number) => `${"let $a := 1 ".repeat(n)}return 1`,
    (n: number) => `${"if (1) then 2 else ".repeat(n)}3`,
  ];
  for (const chain of chains) {
    assert.ok(xquery(chain(1900)).body);
    assert.throws(() => xquery(chain(2100)), LimitError);
  }
  const links = " + 1".repeat(1500);
  assert.throws(() => xpath(`(1${links})${links}`), LimitError);
  assert.throws(() => xpath(`. instance of ${"array(".repeat(600)}`), LimitError);
  assert.throws(() => parseModule({ text: "(".repeat(1e5) }, XQUERY, { nesting: Infinity }), LimitError);
  assert.throws(() => parseModule({ text: "1 + 2" }, XQUERY, { length: 4 }), { code: "XPDY0130", column: 5 });
});

Deno.test("long runs of associative operators make shallow trees", () => {
  for (const operator of ["or", "and", "|", "||", ","]) {
    assert.ok(heightOf(xpath(new Array(10_000).fill("a/b[1]").join(` ${operator} `)).body!) < 20, operator);
  }
});

Deno.test("any run of tokens parses or raises a located error", async () => {
  const tokens =
    '( ) [ ] { } < > </ /> <a a b:c =" " \' $a , : := ? * / 1 .e & (: (# #) ``[ `{ Q{ for in return element %';
  const texts = fc.array(fc.constantFrom(" ", ...tokens.split(" ")), { maxLength: 10 }).map((parts) => parts.join(""));
  const property = fc.property(texts, fc.constantFrom(xpath, xquery), (text, parse) => {
    try {
      return parse(text).body !== undefined;
    } catch (error) {
      return error instanceof XylemError && error.line === 1;
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 3000 });
});
