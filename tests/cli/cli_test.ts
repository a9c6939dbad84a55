import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { completer } from "../../core/cli/completion.ts";
import { HELP } from "../../core/cli/help.ts";
import { OPTIONS } from "../../core/cli/arguments.ts";
import { parseXml } from "../../mod.ts";
import { fine, Folder, MAIN } from "../support/command.ts";

const LIBRARY = readFileSync(new URL("../../docs/examples/library.xml", import.meta.url));
const ATOM = '<feed xmlns="urn:atom" xmlns:m="urn:m"><entry m:n="1"><title>A</title></entry><entry m:n="2"/></feed>';

Deno.test("it prints one item a line: elements as XML, other nodes and atomic values as text", () => {
  using folder = new Folder({ "a.xml": '<a k="x&amp;y"><b>1 &lt; 2</b><!--c--></a>' });
  const items = "/a/b, //@k, //b/text(), //comment(), 1.50, true(), [1, 'x'], abs#1";
  assert.deepEqual(
    folder.run([items, "a.xml"]),
    fine('<b>1 &lt; 2</b>\nx&y\n1 < 2\n<!--c-->\n1.5\ntrue\n[1,"x"]\nfn:abs#1\n'),
  );
  assert.deepEqual(folder.run(["-tH0", "//b", "a.xml"]), fine("a.xml:1 < 2\0"));
  assert.deepEqual(folder.run(["--indent", "/"], "<a><b/></a>"), fine("<a>\n  <b/>\n</a>\n"));
  assert.deepEqual(
    folder.run(["--json", "//b, 2, map { 'k': (//@k, 1) }", "a.xml"]).out.trim().split("\n").map((line) =>
      JSON.parse(line)
    ),
    ["<b>1 &lt; 2</b>", 2, { k: ["x&y", 1] }],
  );
  assert.deepEqual(folder.run(["-1 + 3"]), fine("2\n"));
});

Deno.test("it reads files and standard input, gzipped or not, XML or JSON", () => {
  using folder = new Folder({
    "a.xml.gz": Buffer.concat([gzipSync("<a>o"), gzipSync("ne</a>")]),
    "b.xml": Buffer.from("\ufeff<b>twö</b>", "utf16le"),
    "c.json": '"three"',
  });
  assert.deepEqual(
    folder.run(["string()", "a.xml.gz", "b.xml", "c.json", "-"], gzipSync("<d>four</d>")),
    fine("one\ntwö\nthree\nfour\n"),
  );
  assert.deepEqual(folder.run(["sum(?n?*)"], '\ufeff {"n": [1, 2]}'), fine("3\n"));
  assert.deepEqual(folder.run(["--input=json", ". + 1"], "41"), fine("42\n"));
});

Deno.test("a bad file is reported by name, and does not stop the rest", () => {
  using folder = new Folder({
    "good.xml": "<a/>",
    "bad.xml": "<a>\n<b></a>",
    "cut.gz": gzipSync(LIBRARY).subarray(0, 100),
    "bad.json": "{1}",
    "empty.xml": "",
    "sub/x": "",
  });
  const { out, err, status } = folder.run([
    "count(*)",
    "bad.xml",
    "none.xml",
    "cut.gz",
    "bad.json",
    "empty.xml",
    "sub",
    "good.xml",
  ]);
  assert.deepEqual([out, status], ["1\n", 2]);
  for (
    const part of [
      "bad.xml:2:4",
      "none.xml: No such file",
      "cut.gz: The gzip",
      "bad.json: FOJS0001",
      "empty.xml: The input is empty",
      "sub: It is a directory",
    ]
  ) {
    assert.ok(err.includes(part), `${part} is not in ${err}`);
  }
  assert.doesNotMatch(err, /^ +at /m);
});

Deno.test("a mistake in the expression or the options is reported once, with status 2", () => {
  using folder = new Folder({ "a.xml": "<a/>" });
  const cases: [string[], RegExp][] = [
    [
      ["uper-case(.)", "a.xml", "a.xml"],
      /^xylem: XPST0017.*\n {2}1 \| uper-case\(\.\)\n.*\^\nDid you mean upper-case\(\)\?\n$/,
    ],
    [["--indnet", "."], /Did you mean --indent/],
    [["--xpath", "."], /needs no option/],
    [["--var", "x", "."], /NAME=VALUE/],
    [["explain", "--json", "."], /does not apply/],
    [["query", "none.xq"], /none.xq: No such file/],
    [["p:a", "a.xml"], /XPST0081/],
    [[], /expression is missing/],
  ];
  for (const [args, message] of cases) {
    const { out, err, status } = folder.run(args);
    assert.deepEqual([out, status], ["", 2]);
    assert.match(err, message);
  }
});

Deno.test("--exit-status tells whether anything was found", () => {
  using folder = new Folder();
  const statuses = [["//b"], ["-e", "//b"], ["-e", "exists(b)"], ["-e", "/a"]].map((args) =>
    folder.run(args, "<a/>").status
  );
  assert.deepEqual(statuses, [0, 1, 1, 0]);
});

Deno.test("a numeral in --var is a number, unless a type is declared or it has a leading zero", () => {
  using folder = new Folder({ "l.xml": LIBRARY, "q.xq": "declare variable $v as xs:string external; $v" });
  assert.deepEqual(
    folder.run(["-v", "min=10", "-v", "z=007", "count(//book[price > $min]), $z", "l.xml"]),
    fine("3\n007\n"),
  );
  assert.deepEqual(folder.run(["query", "q.xq", "--var", "v=1.10"]), fine("1.10\n"));
  assert.match(folder.run(["-v", "id=1", "//book[@id = $id]", "l.xml"]).err, /use --string id=1/);
  assert.deepEqual(folder.run(["--string", "id=1", "count(//book[@id = $id])", "l.xml"]), fine("0\n"));
});

Deno.test("prefixes come from each file's root element, under --ns", () => {
  using folder = new Folder({ "a.xml": ATOM, "b.xml": '<r xmlns:m="urn:other" m:n="5"/>' });
  assert.deepEqual(folder.run(["sum(//@m:n)", "a.xml", "b.xml"]), fine("3\n5\n"));
  assert.deepEqual(folder.run(["--ns", "m=urn:other", "sum(//@m:n)", "a.xml", "b.xml"]), fine("0\n5\n"));
});

Deno.test("when only a default namespace kept it from matching, it says so, and the mend works", () => {
  using folder = new Folder({ "a.xml": ATOM, "inner.xml": '<s:e xmlns:s="urn:s"><b xmlns="urn:b"/></s:e>' });
  const { out, err, status } = folder.run(["count(//entry)", "a.xml", "a.xml"]);
  assert.deepEqual([out, status, err.match(/--default-ns or --ns '=urn:atom'/g)?.length], ["0\n0\n", 0, 1]);
  assert.deepEqual(folder.run(["--default-ns", "count(//entry)", "a.xml"]), fine("2\n"));
  assert.deepEqual(folder.run(["--ns", "=urn:atom", "count(//entry)", "a.xml"]), fine("2\n"));
  assert.match(folder.run(["/s:e/b", "inner.xml"]).err, /Add --ns '=urn:b'/);
  assert.deepEqual(folder.run(["//absent", "a.xml"]), fine(""));
});

Deno.test("--records runs the expression on each element", () => {
  using folder = new Folder();
  assert.deepEqual(folder.run(["-d", "--records", "/feed/entry", "@m:n || title"], gzipSync(ATOM)), fine("1A\n2\n"));
  assert.match(folder.run(["-r", "/feed/entry", "title"], ATOM).err, /default namespace urn:atom/);
  assert.match(folder.run(["-r", "/feed/item", "."], ATOM).err, /No element matches/);
  const { out, status } = folder.run(["-r", "entry", "@m:n"], ATOM.replace("</feed>", "</fed>"));
  assert.deepEqual([out, status], ["1\n2\n", 2]);
});

Deno.test("a large input, of which only a part is kept, gives the same answer and the same advice", () => {
  const entry = `<entry m:n="1"><title>${"x".repeat(1000)}</title></entry>`;
  using folder = new Folder({ "a.xml": `<feed xmlns="urn:atom" xmlns:m="urn:m">${entry.repeat(20_000)}</feed>` });
  assert.deepEqual(folder.run(["sum(//@m:n)", "a.xml"]), fine("20000\n"));
  assert.match(folder.run(["//entry/@m:n", "a.xml"]).err, /default namespace urn:atom/);
});

Deno.test("a query reads modules and documents beside it, and keeps its output declarations", () => {
  using folder = new Folder({
    "q/main.xq": `import module namespace m = "urn:m" at "lib/m.xqm";
      m:twice(doc("n.xml")), count(collection(".")), unparsed-text("t.txt"), doc-available("none.xml"), name(*)`,
    "q/lib/m.xqm": '\ufeffmodule namespace m = "urn:m"; declare function m:twice($n) { 2 * $n };',
    "q/n.xml": "<n>21</n>",
    "q/t.txt": "text",
    "out.xq": `declare namespace output = "http://www.w3.org/2010/xslt-xquery-serialization";
      declare option output:method "text"; declare option output:item-separator ","; 1, <a>2</a>`,
  });
  assert.deepEqual(folder.run(["query", "q/main.xq"], "<in/>"), fine("42\n1\ntext\nfalse\nin\n"));
  assert.deepEqual(folder.run(["query", "out.xq"]), fine("1,2"));
  assert.deepEqual(folder.run(["string(doc('q/n.xml'))"]), fine("21\n"));
  assert.match(folder.run(["doc('urn:elsewhere')"]).err, /not a local file/);
  assert.deepEqual(folder.run(["-q", "delete node //b"], "<a><b/><c/></a>"), fine("<a><c/></a>\n"));
  assert.deepEqual(folder.run(["-q", "delete node //b"], "<a/>"), fine("<a/>\n"));
});

Deno.test("an external entity is read only with --load-dtd", () => {
  using folder = new Folder({ "a.xml": '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>', "e.txt": "private" });
  assert.doesNotMatch(folder.run(["string()", "a.xml"]).out, /private/);
  assert.doesNotMatch(folder.run(["string(doc('a.xml'))"]).out, /private/);
  assert.deepEqual(folder.run(["--load-dtd", "string()", "a.xml"]), fine("private\n"));
});

Deno.test("explain shows the plan and the type", () => {
  using folder = new Folder();
  assert.match(folder.run(["explain", "count(//a[b])"]).out, /kernel .*a\[.*type: xs:integer\n$/s);
});

Deno.test("a closed pipe ends it quietly", async () => {
  const args = ["run", "--no-config", MAIN, "1 to 100000000"];
  const child = new Deno.Command(Deno.execPath(), { args, stdout: "piped", stderr: "piped" }).spawn();
  for await (const _ of child.stdout) break;
  assert.deepEqual([await new Response(child.stderr).text(), (await child.status).code], ["", 0]);
});

Deno.test("the REPL keeps its document, variables and namespaces, and goes on after an error", () => {
  using folder = new Folder({ "l.xml": LIBRARY, "a.xml": ATOM });
  const lines = [
    ":let $b := //book",
    "1 +",
    "",
    ":load a.xml",
    ":ns =urn:atom",
    "count($b), count(//entry)",
    ":quit",
    "9",
  ];
  const { out, err, status } = folder.run(["repl", "l.xml"], lines.join("\n"));
  assert.deepEqual([out, status], ["4\n2\n", 2]);
  assert.match(err, /^xylem: XPST0003/);
});

Deno.test("the REPL completes names", () => {
  const complete = completer({ document: parseXml(LIBRARY), variables: new Map([["min", 1]]) }, [":load", ":let"]);
  assert.deepEqual(complete("//book/t"), [["title"], "t"]);
  assert.deepEqual(complete("//book[@y"), [["@year"], "@y"]);
  assert.deepEqual(complete("child::au"), [["author"], "au"]);
  assert.deepEqual(complete("1 + $m"), [["$min"], "$m"]);
  assert.deepEqual(complete("(upper"), [["upper-case("], "upper"]);
  assert.deepEqual(complete("map:ke"), [["map:keys("], "map:ke"]);
  assert.deepEqual(complete(":lo"), [[":load"], ":lo"]);
});

Deno.test("the help and the documentation name every option", () => {
  using folder = new Folder();
  assert.deepEqual(folder.run(["--help"]), fine(HELP));
  assert.match(folder.run(["--version"]).out, /^xylem \d+\.\d+\.\d+\n$/);
  const page = readFileSync(new URL("../../docs/command-line.md", import.meta.url), "utf8");
  assert.deepEqual(Object.keys(OPTIONS).filter((name) => !page.includes(`\`--${name}`)), []);
});

Deno.test("a long result of mixed kinds is printed as a short one is", () => {
  using folder = new Folder({ "a.xml": `<r>${'<a n="/\x85&quot;"/>x/y<b/><b/>'.repeat(500)}</r>` });
  const expression = "//a ! (., @n, following-sibling::node()[position() < 4], 1, [@n])";
  for (const options of [["-H"], ["--json"], ["--text", "-0"]]) {
    const first = folder.run([...options, `subsequence(${expression}, 1, 7)`, "a.xml"]).out;
    assert.equal(folder.run([...options, expression, "a.xml"]).out, first.repeat(500));
  }
  const [attribute, string] = folder.run(["--json", "//a[1]/@n ! (., string())", "a.xml"]).out.split("\n");
  assert.deepEqual([attribute, JSON.parse(attribute)], [string, '/\x85"']);
});
