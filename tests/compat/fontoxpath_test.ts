/** The same calls go through fontoxpath and through Xylem's version of it. */
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { DOMParser } from "@xmldom/xmldom";
import theirs from "fontoxpath";
import { Document, parseXmlDocument, serializeToWellFormedString } from "slimdom";
import ours, * as named from "../../core/compat/fontoxpath.ts";

const XML =
  `<r xmlns:p="urn:p" xml:lang="en" a="1" b="2"><x id="i">1</x><x>2<![CDATA[c]]>d</x><p:y><z idref="i"/></p:y><!--c--><?t d?></r>`;
const document = parseXmlDocument(XML);
const root = document.documentElement;
const XQUERY = { language: theirs.evaluateXPath.XQUERY_3_1_LANGUAGE };

const identities = new Map();

/** Nodes become numbers, so that a deep comparison asks for the very same node. */
function comparable(value) {
  if (value?.nodeType) return `node ${identities.get(value) ?? identities.set(value, identities.size).get(value)}`;
  if (Array.isArray(value)) return value.map(comparable);
  if (value === null || typeof value !== "object" || value instanceof Date) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, comparable(member)]));
}

function outcome(call, engine) {
  try {
    return { value: comparable(call(engine)) };
  } catch (error) {
    // A slip in a test, or in Xylem, must not pass as agreement.
    if (engine === ours && error.name !== "XylemError") throw error;
    return { code: /^[A-Z]{4}\d{4}/.exec(error.message)?.[0] };
  }
}

/** Both return the same, or both throw, with the same code where fontoxpath gives one. */
function agreeOrFail(call, label = String(call)) {
  const [expected, actual] = [outcome(call, theirs), outcome(call, ours)];
  if ("code" in expected && expected.code === undefined) assert.ok("code" in actual, `${label} should throw`);
  else assert.deepEqual({ label, ...actual }, { label, ...expected });
  return expected;
}

function agree(call, label = String(call)) {
  assert.ok("value" in agreeOrFail(call, label), `${label} throws`);
}

const all = (engine, query, context, variables, options, facade) =>
  engine.evaluateXPath(query, context, facade, variables, engine.evaluateXPath.ALL_RESULTS_TYPE, options);

const QUERIES = [
  ...[
    "()",
    "1",
    "1.5",
    "1e0 div 0",
    "1e6, 1e21, 1e-7, -0e0",
    "'3'",
    "''",
    "true()",
    "(1, 2)",
    "(1, 'a')",
    "xs:untypedAtomic('3')",
  ],
  ...["/", "x[1]", "x", "@a", "@a, @b", "x[1], 1", "1, x[1]", "x[1], @a", "x[2]/text()", "p:y/z/..", "node()"],
  ...["map { 'a': 1, 'b': (), 'c': ., 'd': @a, 1: [1] }", "map { 'a': (1, 2) }", "map {}, map {}"],
  ...["[1, (), @a, [2]]", "[(1, 2)]", "[1], [2]", "xs:hexBinary('0A')", "1 +", "nothing()", "q:x", "error()"],
];

Deno.test("every return type and its function agree on every kind of result", () => {
  const functions = "Array Boolean FirstNode Map Nodes Number Numbers String Strings".split(" ");
  const types = Object.keys(ours.evaluateXPath).filter((key) => key.endsWith("_TYPE") && !key.startsWith("ASYNC"));
  assert.equal(types.length, 11);
  for (const query of QUERIES) {
    agreeOrFail((f) => f.evaluateXPath(query, root), query);
    for (const name of functions) agreeOrFail((f) => f[`evaluateXPathTo${name}`](query, root), `${name} ${query}`);
    for (const type of types) {
      agreeOrFail((f) => f.evaluateXPath(query, root, null, null, f.evaluateXPath[type]), `${type} ${query}`);
    }
  }
});

Deno.test("the constants and the default export agree", () => {
  for (const key of Object.keys(ours.evaluateXPath)) assert.equal(ours.evaluateXPath[key], theirs.evaluateXPath[key]);
  for (const key of Object.keys(ours.Language)) assert.equal(ours.Language[key], theirs.Language[key]);
  for (const key of ["ANY", "NODES", "ALL_RESULTS"]) assert.equal(ours.ReturnType[key], theirs.ReturnType[key]);
  assert.equal(ours.evaluateXPath, named.evaluateXPath);
  assert.deepEqual(Object.keys(named).filter((name) => !(name in theirs)), ["default", "holdDom"]);
});

Deno.test("evaluateXPathToAsyncIterator agrees", async () => {
  const query = "1, @a, [1], xs:date('2020-01-01')";
  const items = async (f) => comparable(await Array.fromAsync(f.evaluateXPathToAsyncIterator(query, root)));
  assert.deepEqual(await items(ours), await items(theirs));
});

Deno.test("dates, names and variables agree", () => {
  agree((f) => all(f, "xs:dateTime('2020-01-02T03:04:05+01:00'), xs:time('03:04:05'), xs:gYear('2020')"));
  agree((f) => all(f, "xs:QName('p:a')", root));
  const query = "$v, $v ! (. instance of xs:double, . instance of array(*), . instance of xs:dateTime)";
  for (const v of [1, "a", false, [1, [2]], [], null, { a: 1, b: null, c: undefined }, new Date(5000), [root], root]) {
    agree((f) => all(f, query, null, { v }), JSON.stringify(comparable(v)));
  }
  for (const v of [undefined, () => 1]) agreeOrFail((f) => all(f, "$v", null, { v }));
  for (const context of [1, "a", [1], { a: 1 }]) agree((f) => all(f, ".", context));
  agree((f) => all(f, "$v is x[1], count(* | $v)", root, { v: root.firstChild }));
  agree((f) => all(f, "declare variable $v external; $v + 1", null, { v: 1 }, XQUERY));
});

Deno.test("createTypedValueFactory agrees", () => {
  const query = "$v, $v ! (. instance of xs:double, . instance of xs:integer, . instance of xs:date)";
  const typed = (f, type, value) => all(f, query, null, { v: f.createTypedValueFactory(type)(value, f.domFacade) });
  // deno-fmt-ignore
  const taken = [
    ["xs:integer", 1.5], ["xs:integer", "3"], ["xs:integer*", [1, 2]], ["xs:integer?", null], ["xs:string", 1],
    ["xs:boolean", 0], ["xs:decimal", 0.1], ["xs:double", 2], ["xs:numeric", 1], ["xs:date", new Date(86_400_000)],
    ["xs:time", new Date(5000)], ["item()*", [1, [2]]], ["item()", [1]], ["map(*)", { a: 1 }], ["node()+", [root]],
  ];
  for (const [type, value] of taken) agree((f) => typed(f, type, value), type);
  for (const [type, value] of [["xs:integer", null], ["xs:double", "x"], ["node()", 1], ["xs:integer*", 1]]) {
    assert.ok("code" in agreeOrFail((f) => typed(f, type, value), type));
  }
});

Deno.test("namespaces agree", () => {
  const other = parseXmlDocument(`<r xmlns="urn:d" xmlns:p="urn:other"><x/><p:y/></r>`);
  for (const context of [document, root.firstChild.firstChild, other]) agree((f) => all(f, "//x, //p:y", context));
  for (const uri of ["urn:p", "urn:d"]) {
    const namespaceResolver = (prefix) => prefix === "" ? null : uri;
    for (const context of [document, other]) {
      agree((f) => all(f, "//x, //descendant::n:*, xs:string(1), 'a:b'", context, null, { namespaceResolver }));
    }
  }
  agree((f) =>
    all(f, "pi()", null, null, { defaultFunctionNamespaceURI: "http://www.w3.org/2005/xpath-functions/math" })
  );
  const functionNameResolver = ({ localName }) =>
    localName === "size" ? { namespaceURI: "http://www.w3.org/2005/xpath-functions", localName: "count" } : null;
  agree((f) => all(f, "size(x), any:size(*), fn:true()", root, null, { functionNameResolver }));
});

Deno.test("custom functions agree", () => {
  for (const f of [theirs, ours]) {
    const define = (localName, ...rest) => f.registerCustomXPathFunction({ namespaceURI: "urn:f", localName }, ...rest);
    define("show", ["xs:string?", "xs:integer*", "map(*)"], "xs:string", (_, ...args) => JSON.stringify(args));
    define("up", ["node()"], "node()?", ({ domFacade }, node) => domFacade.getParentNode(node));
    define("current", [], "item()", ({ currentContext }) => currentContext);
    define("halves", ["xs:double"], "xs:integer*", (_, n) => [n / 2, n / 2]);
    define("next", ["xs:date"], "xs:date", (_, date) => new Date(date.getTime() + 86_400_000));
    define("nested", ["node()"], "xs:string", (_, node) => f.evaluateXPathToString("Q{urn:f}up(.)/name()", node));
    define("boom", [], "item()", () => assert.fail("boom"));
    f.registerCustomXPathFunction("my:twice", ["xs:string"], "xs:string", (_, text) => text + text);
  }
  const options = { currentContext: root.lastChild, namespaceResolver: (prefix) => prefix === "f" ? "urn:f" : null };
  const queries = [
    "f:show((), (1, 2), map { 'a': [1] }), f:show(@id, (), map {})",
    "f:up(.), f:up(@id) is ., f:up(.)/*",
    "f:current(), f:nested(.), f:current()/..",
    "f:halves(4) ! (., . instance of xs:integer), f:next(xs:date('2020-01-01')), my:twice('a'), ('b') ! my:twice#1(.)",
  ];
  for (const query of queries) agree((f) => all(f, query, root.firstChild, null, options), query);
  for (const f of [theirs, ours]) assert.throws(() => all(f, "f:boom()", null, null, options), /boom/);
  agreeOrFail((f) => f.registerCustomXPathFunction({ namespaceURI: "", localName: "a" }, [], "item()", () => 1));
});

Deno.test("modules agree", () => {
  const modules = [
    `module namespace m = "urn:m"; declare variable $m:n := 2; declare %public function m:a($x) { m:b($x) * $m:n };`,
    `module namespace m = "urn:m"; import module namespace o = "urn:o"; declare %public function m:b($x) { o:c($x) };`,
    `module namespace o = "urn:o"; declare %public function o:c($x) { count($x/../*) };
     declare %private function o:hidden() { 1 };`,
  ];
  for (const source of modules) agree((f) => f.registerXQueryModule(source));
  agree((f) => f.finalizeModuleRegistration());
  agree((f) => all(f, `import module namespace m = "urn:m"; m:a(.)`, root.firstChild, null, XQUERY));
  agree((f) => all(f, "k:a(.), $k:n", root.firstChild, null, { moduleImports: { k: "urn:m" } }));
  assert.equal(
    agreeOrFail((f) => all(f, "k:hidden()", null, null, { moduleImports: { k: "urn:o" } })).code,
    "XPST0017",
  );
  assert.ok("code" in agreeOrFail((f) => f.registerXQueryModule("1 + 1")));
});

Deno.test("constructed nodes agree, and belong to the caller's DOM", () => {
  const build = (f, query, context = root, options = {}) =>
    f.evaluateXPathToNodes(query, context, null, null, { ...XQUERY, ...options });
  const queries = [
    "<a n='{@a}'>t{x[1]}<!--c--><?p d?></a>",
    "<q:a xmlns:q='urn:q'><q:b/></q:a>",
    "text { 'a' }, comment { 'b' }, <a><b/></a>/b",
  ];
  // fontoxpath copies an element without the declarations that it does not use, and XQuery keeps them.
  const bare = parseXmlDocument("<r a='1'><x id='i'>1</x></r>").documentElement;
  for (const query of queries) {
    agree((f) => build(f, query, bare).map((node) => serializeToWellFormedString(node)), query);
  }
  agree((f) => build(f, "attribute a { 1 }, <a b='2'/>/@b").map(({ name, value }) => [name, value]));
  agree((f) => build(f, "<a/>")[0].ownerDocument);
  const nodesFactory = new Document();
  agree((f) => build(f, "<a/>", null, { nodesFactory })[0].ownerDocument);
  const [a, b] = build(ours, "let $a := <a><b/></a> return ($a, $a/b)");
  assert.equal(b.parentNode, a);
  assert.equal(build(ours, "parse-xml('<a/>')")[0].documentElement.nodeName, "a");
  assert.ok("code" in agreeOrFail((f) => build(f, "<a/>", null)));
});

Deno.test("a document writer puts constructed nodes together", () => {
  const documentWriter = {
    insertBefore: (parent, child, reference) => parent.insertBefore(child, reference),
    setAttributeNS: (element, uri, name, value) => element.setAttributeNS(uri, name, `written ${value}`),
  };
  const build = (f) =>
    serializeToWellFormedString(all(f, "<a n='1'><b/></a>", root, null, { ...XQUERY, documentWriter })[0]);
  assert.deepEqual(agreeOrFail(build), { value: '<a n="written 1"><b/></a>' });
});

Deno.test("a copy may be changed, but not the caller's DOM", () => {
  const options = { language: theirs.Language.XQUERY_UPDATE_3_1_LANGUAGE };
  agree((f) => all(f, "(copy $r := . modify delete node $r/x return count($r/*)), count(*)", root, null, options));
  assert.equal(agreeOrFail((f) => all(f, "delete node x", root, null, options)).code, "XUST0001");
});

Deno.test("the differences are those that docs/fontoxpath.md lists", () => {
  const both = (query) => [theirs, ours].map((f) => outcome((engine) => engine.evaluateXPath(query, root), f));
  assert.deepEqual(both("0.1 + 0.2 = 0.3"), [{ value: false }, { value: true }]);
  assert.deepEqual(both("if (false()) then 1 + 'a' else 2"), [{ code: "XPTY0004" }, { value: 2 }]);
  assert.deepEqual(both("format-number(1.5, '0.00')"), [{ code: "XPST0017" }, { value: "1.50" }]);
  assert.deepEqual(both("doc('a.xml')"), [{ code: "XPST0017" }, { code: "FODC0002" }]);
  assert.equal(ours.evaluateXPath("xs:dayTimeDuration('PT1H')"), "PT1H");
  assert.equal(ours.evaluateXPath("xylem:evaluate('$n + 1', map { 'with-params': map { xs:QName('n'): 1 } })"), 2);
  const page = readFileSync(new URL("../../docs/fontoxpath.md", import.meta.url), "utf8");
  assert.deepEqual(Object.keys(theirs).filter((name) => !(name in ours) && !page.includes(`\`${name}\``)), []);
});

Deno.test("the default facade agrees, and so does one that hides and rewrites", () => {
  for (const method of ["getChildNodes", "getFirstChild", "getLastChild", "getNextSibling", "getPreviousSibling"]) {
    agree((f) => f.domFacade[method](root.childNodes[1]), method);
  }
  agree((f) => [f.domFacade.getAllAttributes(root), f.domFacade.getAttribute(root, "a")]);
  agree((f) => [f.domFacade.getData(root.attributes[2]), f.domFacade.getParentNode(root.attributes[2])]);
  const shown = (node) => node.childNodes.filter((child) => child.localName !== "y");
  const sibling = (node, step) =>
    node.parentNode && shown(node.parentNode)[shown(node.parentNode).indexOf(node) + step];
  const facade = {
    getAllAttributes: (node) => node.attributes.filter(({ name }) => name !== "b"),
    getAttribute: (node, name) => node.getAttribute(name),
    getChildNodes: shown,
    getData: (node) => (node.data ?? node.value).toUpperCase(),
    getFirstChild: (node) => shown(node)[0] ?? null,
    getLastChild: (node) => shown(node).at(-1) ?? null,
    getNextSibling: (node) => sibling(node, 1) ?? null,
    getPreviousSibling: (node) => sibling(node, -1) ?? null,
    getParentNode: (node) => node.parentNode ?? node.ownerElement ?? null,
  };
  agree((f) => all(f, "//*, @a, @b, string(x[2]), x[2]/following-sibling::node()", root, null, null, facade));
});

Deno.test("the logger gets the same messages", () => {
  agree((f) => {
    const messages = [];
    all(f, "trace((1, 'a', x[1]), 'label')", root, null, { logger: { trace: (message) => messages.push(message) } });
    return messages;
  });
});

Deno.test("changes between calls are seen, in slimdom and @xmldom/xmldom", () => {
  for (const changing of [parseXmlDocument(XML), new DOMParser().parseFromString(XML, "text/xml")]) {
    const element = changing.documentElement;
    const changes = [
      () => element.setAttribute("a", "9"),
      () => element.firstChild.firstChild.data = "new",
      () => element.appendChild(changing.createElement("x")),
      () => element.removeChild(element.firstChild),
    ];
    for (const change of changes) {
      change();
      for (const query of ["x, x/string(), string(@a)", "//x"]) agree((f) => all(f, query, element));
    }
  }
});

Deno.test("only an expression that stays in the subtree is spared the rest of the DOM", () => {
  const read = new Set();
  const facade = { ...ours.domFacade, getChildNodes: (node) => (read.add(node.nodeName), node.childNodes) };
  const readBy = (query, variables) => {
    read.clear();
    const expected = all(theirs, query, root.childNodes[2], variables, XQUERY);
    assert.deepEqual(comparable(all(ours, query, root.childNodes[2], variables, XQUERY, facade)), comparable(expected));
    return [...read].join();
  };
  for (const query of ["z", ".//*[not(@a)] ! name()", "lang('en')"]) assert.equal(readBy(query), "p:y,z");
  const roaming = [
    ...[
      "../x",
      "/r/x",
      "root()/*/x",
      "preceding::x",
      "path(z)",
      "id('i')",
      "idref('i')/ancestor-or-self::*/name()",
      "for-each(., root#1)//x",
    ],
    "declare function local:f($n) { $n/../x }; local:f(.)",
    "function-lookup(xs:QName('fn:root'), 1)(.)//x",
  ];
  for (const query of roaming) assert.match(readBy(query), /x/, query);
  assert.match(readBy("z << $v", { v: root.lastChild }), /x/);
  using _hold = ours.holdDom(document);
  assert.match(readBy("z"), /x/);
  assert.equal(readBy("../x"), "");
});
