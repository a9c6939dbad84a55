import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { fine, Folder, MAIN } from "../support/command.ts";

const POM = '<project xmlns="urn:pom"><version>1</version></project>\n';
const SHEET = `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:param name="v"/><xsl:template match="."><xsl:value-of select="$v, .[. instance of array(*)]?*?id"/></xsl:template>
</xsl:stylesheet>`;

Deno.test("a file where the expression belongs gets the command that was meant", () => {
  using folder = new Folder({ "q.xq": "1", "s.xsl": SHEET, "f.xml": "<a.xsl>x</a.xsl>" });
  for (
    const [args, meant] of [
      [["q.xq", "f.xml"], "xylem query q.xq f.xml"],
      [["./s.xsl", "f.xml"], "xylem transform ./s.xsl f.xml"],
      [["f.xml", "//a"], "xylem EXPRESSION f.xml"],
    ]
  ) {
    const { out, err, status } = folder.run(args);
    assert.deepEqual([out, err.split("Write: ")[1], status], ["", `${meant}\n`, 2]);
  }
  assert.match(folder.run(["missing.xq", "f.xml"]).err, /no file missing\.xq/);
  assert.deepEqual(folder.run(["a.xsl", "f.xml"]), fine("<a.xsl>x</a.xsl>\n"));
});

Deno.test("an update that a default namespace defeats says so", () => {
  using folder = new Folder({ "pom.xml": POM });
  const { out, err } = folder.run(["-q", "delete node //version", "pom.xml"]);
  assert.equal(out, POM);
  assert.match(err, /default namespace urn:pom[^]*--default-ns/);
  assert.match(folder.run(["-q", "replace value of node //version with 2", "pom.xml"]).err, /--default-ns[^]*XUDY0027/);
  assert.deepEqual(folder.run(["-q", "delete node //absent", "pom.xml"]), fine(POM));
});

Deno.test("a numeral of --var that would be written otherwise is pointed out, once", () => {
  using folder = new Folder({ "a.xml": "<a/>", "s.xsl": SHEET });
  const err = "xylem: --var v=1.10 is the number 1.1. To keep it as it is written, use --string v=1.10.\n";
  for (const [command, out] of [[["$v"], "1.1\n1.1\n"], [["transform", "s.xsl"], "1.11.1"]]) {
    const outcome = folder.run([...command, "--var", "v=1.10", "--var", "w=2.5", "a.xml", "a.xml"]);
    assert.deepEqual([outcome.out.replace(/<\?xml.*?>/g, ""), outcome.err], [out, err]);
  }
});

Deno.test("hints name flags, not JavaScript's options", () => {
  using folder = new Folder({
    "a.xml": "<a>R&D</a>",
    "j.xml": "<a/>",
    "deep.xsl": SHEET.replace("<xsl:value-of", '<a><xsl:apply-templates select="."/></a>$&'),
    "s.xsl": SHEET,
    "l.xml": Buffer.from([60, 0xe9]),
  });
  for (
    const [args, flag] of [
      [["$v"], /--var NAME=VALUE/],
      [["-q", "declare variable $v external; $v"], /--var NAME=VALUE/],
      [["p:a", "j.xml"], /--ns PREFIX=URI/],
      [["-r", "p:a", ".", "j.xml"], /--ns PREFIX=URI/],
      [[".", "a.xml"], /use --recover/],
      [[".", "l.xml"], /--encoding/],
      [["-q", "import module namespace m = 'urn:m'; 1"], /at "module\.xqm"/],
      [["--input", "xml", "."], /--input json/],
      [["transform", "deep.xsl", "j.xml"], /--maxdepth/],
    ]
  ) {
    const { err } = folder.run(args, "{}");
    assert.match(err, flag);
    assert.doesNotMatch(err, /`|\b(evaluate|compile)\(\)/);
  }
});

Deno.test("--encoding and --recover read what is otherwise an error", () => {
  using folder = new Folder({ "a.xml": Buffer.from("<a>\n\x80&nbsp;&</a>", "latin1"), "b.xml": "<b>&</b>" });
  const { out, err, status } = folder.run(["--encoding", "cp1252", "--recover", "a || doc('b.xml')", "a.xml"]);
  assert.deepEqual([out, status], ["\n€\xa0&&\n", 0]);
  assert.deepEqual(err.match(/\w\.xml:\d:\d/g), ["a.xml:2:2", "a.xml:2:8", "b.xml:1:4"]);
  assert.deepEqual(folder.run(["a"], "<?xml version='1.1'?><a>&#27;</a>"), fine("<a>&#x1B;</a>\n"));
});

Deno.test("each line of JSON Lines is an input, and JSON's numbers stay as they were", () => {
  const lines = '\ufeff{"id": 12345678}\r\n\r\n{"id": "1E7"}';
  const files = { "a.jsonl": lines, "w.ndjson": Buffer.from(lines, "utf16le"), "s.xsl": SHEET, "d/e.jsonl": lines };
  using folder = new Folder(files);
  assert.deepEqual(folder.run(["?id", "a.jsonl", "w.ndjson", "-"], lines), fine("12345678\n1E7\n".repeat(3)));
  assert.deepEqual(folder.run(["count(collection('d?select=*'))"]), fine("2\n"));
  assert.match(folder.run(["transform", "s.xsl"], '{"id":1}\n{"id":2}').out, / 1 2$/);
  const { out, err, status } = folder.run(["--input", "jsonl", "."], `"${"x".repeat(200_000)}"\n{]\n3`);
  assert.deepEqual([out.length, status], [200_001, 2]);
  assert.match(err, /Line 2: /);
  assert.match(folder.run(["."], '{\n"a": }').err, /Invalid JSON at line 2/);
});

Deno.test("the REPL takes an expression of several lines, help and exit", () => {
  using folder = new Folder();
  const typed = [
    "for $i in 1 to 2",
    "return (",
    "$i * 2)",
    ":let s := 'a",
    " b'",
    "$s",
    "1 +",
    "",
    "help",
    "exit",
    "9",
  ];
  const { out, err } = folder.run(["repl"], typed.join("\n"));
  assert.match(out, /^2\n4\na\n b\nType an expression[^9]*$/);
  assert.equal(err.match(/XPST0003/g).length, 1);
  assert.match(folder.run(["repl"], "(1,").err, /XPST0003/);
});

/** util-linux's `script` gives a command a terminal. */
const SCRIPT = "/usr/bin/script";

Deno.test("in the REPL, Ctrl-C drops what has been typed", {
  ignore: Deno.build.os !== "linux" || !existsSync(SCRIPT),
}, async () => {
  const command = `"${Deno.execPath()}" run --no-config -R "${MAIN}" repl`;
  const child = spawn(SCRIPT, ["-qec", command, "/dev/null"], { timeout: 60_000 });
  const steps = [["xylem> ", "(1,\r"], ["... ", "oops"], ["oops", "\x03"], ["xylem> ", "6 * 7\r"], [
    "xylem> ",
    "exit\r",
  ]];
  let [all, recent] = ["", ""];
  child.stdout.on("data", (data) => {
    [all, recent] = [all + data, recent + data];
    if (steps.length === 0 || !recent.includes(steps[0][0])) return;
    recent = "";
    child.stdin.write(steps.shift()[1]);
  });
  assert.equal(await new Promise((resolve) => child.on("close", resolve)), 0);
  assert.match(all, /\n42\r?\n/);
  assert.doesNotMatch(all, /XPST/);
});
