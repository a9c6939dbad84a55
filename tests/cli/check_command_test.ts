import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { evaluate, parseXml } from "../../mod.ts";
import { fine, Folder } from "../support/command.ts";

const example = (name) => readFileSync(new URL(`../../docs/examples/${name}`, import.meta.url));
const SCH = 'xmlns="http://purl.oclc.org/dsdl/schematron"';
const FILES = {
  "library.sch": example("library.sch"),
  "library.xml": example("library.xml"),
  "good.xml": '<library><book id="a"><author/></book></library>',
  "bad.xml": '<library>\n <book id="a"><title>Two\nlines</title></book></library>',
};

Deno.test("xylem check prints a line for each failure, and its status says whether there was one", () => {
  using folder = new Folder(FILES);
  assert.deepEqual(folder.run(["check", "library.sch", "good.xml"]), fine(""));
  assert.deepEqual(folder.run(["check", "library.sch", "bad.xml", "good.xml", "library.xml"]), {
    out: 'bad.xml:2:2: fatal has-author "Two lines" has no author.\n' +
      "library.xml:19:3: warning too-old A book of 1682 may not be lent.\n",
    err: "",
    status: 1,
  });
  const broken = folder.run(["check", "library.sch", "missing.xml", "-", "bad.xml"], "<library>");
  assert.match(broken.err, /missing\.xml: No such file.*standard input.*FODC0006/s);
  assert.deepEqual([broken.out.startsWith("bad.xml:2:2"), broken.status], [true, 2]);
  assert.match(folder.run(["check", "library.sch"], '<book xmlns="urn:other"/>').err, /No rule applies/);
});

Deno.test("xylem check writes JSON or SVRL", () => {
  using folder = new Folder(FILES);
  const [good, bad] = folder.run(["check", "--json", "library.sch", "good.xml", "bad.xml"]).out.trim().split("\n")
    .map((line) => JSON.parse(line));
  assert.deepEqual(good, { file: "good.xml", valid: true, failures: [] });
  const [{ id, line, column, path }] = bad.failures;
  assert.deepEqual([bad.valid, id, line, column, path], [false, "has-author", 2, 2, "/Q{}library[1]/Q{}book[1]"]);
  const { out, status } = folder.run(["check", "--svrl", "library.sch", "bad.xml"]);
  assert.deepEqual([evaluate("//*:failed-assert/@id", parseXml(out)).strings(), status], [["has-author"], 1]);
});

Deno.test("xylem check takes a phase and variables, and reads the files that the rules name", () => {
  using folder = new Folder({
    "rules/main.sch": `<schema ${SCH}><let name="most" value="9"/><phase id="size"><active pattern="p"/></phase>
      <include href="p.sch"/><pattern><rule context="/"><assert test="0"/></rule></pattern></schema>`,
    "rules/p.sch": `<pattern ${SCH} id="p" documents="/*/@part">
      <rule context="n"><assert role="info" test=". &lt;= $most">Too many</assert></rule></pattern>`,
    "rules/wrong.sch": `<schema ${SCH}>\n<pattern><rule context="a["/></pattern></schema>`,
    "a.xml": '<a part="b.xml"/>',
    "b.xml": "\n<n>5</n>",
  });
  const run = (...options) => folder.run(["check", "rules/main.sch", "a.xml", "--phase", "size", ...options]);
  assert.deepEqual(run(), fine(""));
  assert.match(run("--var", "most=4").out, /^b\.xml:\d+:\d+: info - Too many\n$/);
  const { err, status } = folder.run(["check", "rules/wrong.sch", "a.xml"]);
  assert.match(err, /in rules.wrong\.sch:2:\d+/);
  assert.equal(status, 2);
});

const LIST = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="list"><complexType>
  <sequence><element name="n" type="int" maxOccurs="unbounded"/></sequence>
</complexType></element></schema>`;
const SHORT = `<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
  <rule context="list"><assert id="short" test="count(n) &lt; 2">Too long</assert></rule>
</pattern></schema>`;

Deno.test("xylem check takes a schema and Schematron together, as sources or stored, for many files", () => {
  const documents = { "a.xml": "<list><n>1</n></list>", "b.xml": "<list><n>x</n><n>2</n></list>", "c.xml": "<list/>" };
  using folder = new Folder({ "s.xsd": LIST, "r.sch": SHORT, ...documents });
  folder.permissions = "-RW";
  assert.equal(folder.run(["compile", "s.xsd", "-o", "s.stored"]).err, "");
  for (const rules of [["s.xsd", "r.sch"], ["r.sch", "s.stored"], ["--schema", "s.xsd", "r.sch"]]) {
    const { out, status } = folder.run(["check", ...rules, ...Object.keys(documents)]);
    assert.deepEqual([out.split("\n"), status], [[
      'b.xml:1:7: error cvc-datatype-valid In <n>, "x" is not a valid xs:int',
      "b.xml:1:1: error short Too long",
      "c.xml:1:1: error cvc-complex-type <list> is incomplete. Expected <n>.",
      "",
    ], 1]);
  }
  assert.equal(folder.run(["check", "--schema", "s.stored", "a.xml"]).status, 0);
  assert.match(folder.run(["check", "s.xsd", "r.sch"]).out, /^r\.sch:1:1: error cvc-elt /, "rules can be checked too");
});

Deno.test("xylem check reads a large file as a stream, and ends at --max-failures", () => {
  const filler = "<n>1</n>\n".repeat(2_000_000);
  using folder = new Folder({ "s.xsd": LIST, "big.xml": `<list>\n${filler}<n>x</n><n>y</n><n>z</n></list>` });
  const { out, err, status } = folder.run(["check", "--json", "--max-failures", "2", "s.xsd", "big.xml"]);
  const { truncated, failures } = JSON.parse(out);
  assert.deepEqual([status, truncated, failures.map(({ line, path }) => [line, path])], [1, true, [
    [2_000_002, "/Q{}list[1]/Q{}n[2000001]"],
    [2_000_002, "/Q{}list[1]/Q{}n[2000002]"],
  ]]);
  assert.match(err, /--max-failures/);
});

Deno.test("xylem check names a fault in a schema, and an option that is not for one", () => {
  using folder = new Folder({ "s.xsd": LIST, "wrong.xsd": LIST.replace("int", "itn") });
  const { err, status } = folder.run(["check", "wrong.xsd"], "<list/>");
  assert.match(err, /no type .*itn.*wrong\.xsd:2:13.*Did you mean int\?/s);
  assert.equal(status, 2);
  assert.match(folder.run(["check", "--svrl", "s.xsd"], "<n>1</n>").err, /only to Schematron/);
});
