import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { SourceMerger } from "../../core/cli/edit/merge.ts";
import { compile, parseXml } from "../../mod.ts";
import { fine, Folder } from "../support/command.ts";

const POM = `<?xml version="1.0" encoding="UTF-8"?>
<!-- Licence -->

<!DOCTYPE project [<!ENTITY org "Fern > Co"><!ATTLIST name lang CDATA "en"><!-- it's ] -->]>
<project xmlns='urn:pom'
         id = 'p'>
  <version>1.0</version>
  <name>&org; &#169;</name>
  <script><![CDATA[a < b]]></script>
  <empty></empty><flag />
</project>
`;

/** Without the check that the command makes afterwards, which would hide a wrong merge. */
function merged(source, update) {
  const before = parseXml(source);
  const [after = before] = compile(update, { language: "xquery" }).update(before);
  const text = new SourceMerger(source).merge(`${before}`, `${after}`, { indent: false, mergesRoot: true });
  return { text, after };
}

Deno.test("an update changes only the text that it is about", () => {
  for (
    const [update, old, changed] of [
      ["replace value of node //*:version with '2&amp;'", ">1.0<", ">2&amp;<"],
      ['replace value of node //@id with "it\'s"', "'p'", "'it&apos;s'"],
      ["delete node //@id", "\n         id = 'p'", ""],
      ["insert node attribute n { 1 } into //*:flag", "<flag />", '<flag n="1" />'],
      ["insert node 'x' into //*:flag", "<flag />", "<flag>x</flag>"],
      ["insert node '!' into //*:name", "&#169;", "&#169;!"],
      ["replace value of node //*:script with 'c > d'", "a < b", "c > d"],
      ["replace value of node //*:script with ']]>'", "<![CDATA[a < b]]>", "]]&gt;"],
      ["rename node //*:empty as QName('urn:pom', 'void')", "<empty></empty>", "<void></void>"],
      ["delete node //*:version", "<version>1.0</version>", ""],
      ["insert node <new xmlns='urn:pom'/> before //*:flag", "<flag", "<new/><flag"],
      ["delete node /comment()", "\n<!-- Licence -->", ""],
      ["insert node <!--end--> after /*", "</project>", "</project>\n<!--end-->"],
    ]
  ) {
    for (const convert of [(text) => text, (text) => text.replaceAll("\n", "\r\n")]) {
      assert.equal(merged(convert(POM), update).text, convert(POM.replace(old, changed)), update);
    }
  }
});

Deno.test("the merged text always parses to the updated document", async () => {
  const leaf = fc.constantFrom(
    "t",
    "&#38;",
    "&e;",
    "&m;",
    "<![CDATA[<]]>",
    "<![CDATA[]]>",
    "<!-->-->",
    "<?p >?>",
    "\n ",
  );
  const attributes = fc.constantFrom("", " k='>'", '\n k="1" p:k="&e;" ', " xmlns:p='urn:p'", " xmlns='urn:d'");
  const { element } = fc.letrec((tie) => ({
    element: fc.tuple(fc.constantFrom("a", "b", "p:a"), attributes, fc.array(tie("node"), { maxLength: 4 }))
      .map(([name, written, content]) => `<${name}${written}>${content.join("")}</${name} >`),
    node: fc.oneof({ maxDepth: 3 }, leaf, tie("element"), attributes.map((written) => `<b${written}/>`)),
  }));
  const update = fc.constantFrom(
    "delete node $n",
    "insert node <a k='2'/> before $n",
    "insert node 't' after $n",
    "replace value of node $n with 'v'",
    "replace node $n with $n/node()",
    "for $e in $n/self::* return rename node $e as QName(namespace-uri($e), name($e) || 'c')",
    "delete node $n/@*",
  );
  const property = fc.property(element, update, fc.integer({ min: 2, max: 5 }), (body, change, step) => {
    const source = `<!DOCTYPE r [<!ENTITY e "x"><!ENTITY m "<b/>">]><r xmlns:p="urn:p">${body}</r>`;
    const { text, after } = merged(source, `for $n in (/r//node())[position() mod ${step} = 1] return ${change}`);
    assert.equal(`${parseXml(text)}`, `${parseXml(`${after}`)}`);
  });
  await fc.assert(property, { seed: 19, numRuns: 400 });
});

const BUMP = ["-qd", "replace value of node /project/version with '2.0'"];

Deno.test("an update and --indent / print the prolog, CDATA sections and references as they were", () => {
  using folder = new Folder({ "pom.xml": POM });
  assert.deepEqual(folder.run([...BUMP, "pom.xml"]), fine(POM.replace(">1.0<", ">2.0<")));
  assert.deepEqual(folder.run(["-q", "delete node doc('pom.xml')//*:flag"]), fine(POM.replace("<flag />", "")));
  assert.deepEqual(
    folder.run(["--indent", "/"], `<?xml version='1.1'?><!DOCTYPE a SYSTEM "a.dtd"><a><b><![CDATA[<]]>&#27;</b></a>`),
    fine(`<?xml version='1.1'?>\n<!DOCTYPE a SYSTEM "a.dtd">\n<a>\n  <b><![CDATA[<]]>&#27;</b>\n</a>\n`),
  );
  const repaired = folder.run(["--recover", "--indent", "/"], "<?xml version='1.0'?>\n<a>R&D</a>");
  assert.equal(repaired.out, "<?xml version='1.0'?>\n<a>R&amp;D</a>\n");
});

Deno.test("--in-place keeps a file's encoding, compression, mode and links", () => {
  const latin = (text) => Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?><a b="é">${text}</a>`, "latin1");
  const wide = (text) => Buffer.from(`\ufeff<a>${text}</a>`, "utf16le");
  using folder = new Folder({ "l.xml": latin("x"), "w.xml": wide("x"), "z.gz": gzipSync("<a>x</a>") });
  folder.permissions = "-RW";
  const at = (name) => join(folder.path, name);
  chmodSync(at("l.xml"), 0o640);
  symlinkSync("l.xml", at("link.xml"));
  const { ino } = statSync(at("w.xml"));
  const update = ["-q", "--in-place", "replace value of node /a with 'ü€'"];
  assert.deepEqual(folder.run([...update, "link.xml", "w.xml", "z.gz"]), fine(""));
  assert.deepEqual(readFileSync(at("l.xml")), latin("ü&#x20AC;"));
  assert.deepEqual(readFileSync(at("w.xml")), wide("ü€"));
  assert.equal(`${gunzipSync(readFileSync(at("z.gz")))}`, "<a>ü€</a>");
  assert.equal(statSync(at("l.xml")).mode & 0o777, 0o640);
  assert.ok(lstatSync(at("link.xml")).isSymbolicLink());
  assert.notEqual(statSync(at("w.xml")).ino, ino, "the file is replaced, not written over");
  assert.deepEqual(readdirSync(folder.path).sort(), ["l.xml", "link.xml", "w.xml", "z.gz"]);
});

Deno.test("a failure leaves the file of --in-place or -o as it was", () => {
  using folder = new Folder({ "pom.xml": POM, "other.xml": "<a/>", "bad.xml": "<a>", "out.txt": "old" });
  folder.permissions = "-RW";
  const read = (name) => readFileSync(join(folder.path, name), "utf8");
  for (
    const [args, message] of [
      [["-q", "--in-place", "delete node /*", "pom.xml"], /not be well-formed/],
      [["-q", "--in-place", "delete node (//*:flag, doc('other.xml')/a)", "pom.xml"], /also changes other\.xml/],
      [["--in-place", "//*:version", "pom.xml"], /not one document/],
      [["-q", "--in-place", "delete node /*/*"], /needs the names/],
      [["-o", "out.txt", "name(*)", "pom.xml", "bad.xml"], /bad\.xml/],
    ]
  ) {
    const { out, err, status } = folder.run(args);
    assert.match(err, message);
    assert.deepEqual([out, status, read("pom.xml"), read("other.xml"), read("out.txt")], ["", 2, POM, "<a/>", "old"]);
  }
  assert.deepEqual(folder.run(["-o", "out.txt", "name(*)", "pom.xml", "other.xml"]), fine(""));
  assert.equal(read("out.txt"), "project\na\n");
  assert.deepEqual(folder.run([...BUMP, "-o", "pom.xml", "pom.xml"]), fine(""));
  assert.equal(read("pom.xml"), POM.replace(">1.0<", ">2.0<"));
});
