/** The playground without a browser: what its worker answers, and its links. `tests/packages/playground.ts` has the page. */
import assert from "node:assert/strict";
import { EXAMPLES } from "../../tools/playground/examples.ts";
import { fragmentOf, jobOf } from "../../tools/playground/link.ts";
import { runJob } from "../../tools/playground/worker/run.ts";
import { module } from "../support/stylesheets.ts";

const run = (language, program, document = "<a>\n<b c='1'>t</b></a>", format = "xml") =>
  runJob({ language, program, document, format });
const listed = ({ result }) => result.entries.map(({ label, text }) => `${label}: ${text}`);

Deno.test("each example gives what it is there to show", () => {
  const expected = {
    "Find elements": /^element: <name>Lady fern.*Christmas rose<\/name>$/s,
    "Add up values": /^xs:string: €698\.75$/,
    "Build JSON": /"name": "Lavender",\s+"price": 6\b/,
    "Scrape a web page": /^@href: \/seeds\/radish\n@href: \/seeds\/pea$/,
    "Query JSON": /Tue: frost at -1.5 °C\n.*Wed/,
    "Group and sort": /<bed light="shade" plants="35">\s+<name>Christmas rose/,
    "Update a document": /^: <nursery>(?!.*Lily).*<price>4.80</s,
    "Draw a tree by recursion": /^element: <svg .*<line y2="-70"/s,
    "Make a web page": /<s>Lily of the valley<\/s> is sold out/,
    "Copy with changes": /^(?!.*latin).*<price currency="EUR">8.50/s,
    "Turn an HTML table into CSV": /Crop,Where,Weeks\nRadish,outdoors,4\n/,
    "Validate an order": /^(?=.*cvc-assertion)(?=.*"0")(?=.*"lavender")/s,
    "Check business rules": /^quantity: .*\nbulk: 120 .*\ntotal: The lines add up to 745.5.$/,
    "Lint a web page": /^language: .*\nalt: Describe lady-fern.jpg .*\nlink-text: /,
  };
  assert.deepEqual(EXAMPLES.map(({ title }) => title), Object.keys(expected));
  for (const example of EXAMPLES) {
    const outcome = runJob(example);
    assert.equal(outcome.problem, undefined, example.title);
    assert.match(listed(outcome).join("\n"), expected[example.title]);
  }
});

Deno.test("items of every kind are labelled, and only the document's own nodes are matches", () => {
  const outcome = run(
    "xquery",
    "//@c, //b/text(), <n/>, 1.5, xs:date('2020-01-02'), ['a/b'], map { 1: (1, 2) }, abs#1",
  );
  assert.deepEqual(listed(outcome).map((text) => text.replace(/\s+/g, " ")), [
    "@c: 1",
    "text: t",
    "element: <n/>",
    "xs:decimal: 1.5",
    "xs:date: 2020-01-02",
    'array: [ "a/b" ]',
    "map: map{1:(1,2)}",
    "function: fn:abs#1",
  ]);
  assert.deepEqual(outcome.result.matches.map(({ line, column }) => [line, column]), [[2, 4], [2, 10]]);
});

Deno.test("an error is placed in the text that has it", () => {
  const place = (...job) => Object.values(run(...job).problem.place ?? {}).join(" ");
  assert.equal(place("xpath", "1 +\n uper-case('a')"), "program 2 2 9");
  assert.match(place("xquery", "\n\n1 div count(//x)"), /^program 3 /);
  assert.match(
    place("xslt", module('\n<xsl:template match="/"><xsl:value-of select="$x"/></xsl:template>')),
    /^program 2 /,
  );
  assert.match(place("xslt", "<a>\n</b>"), /^program 2 /);
  assert.match(
    place(
      "schematron",
      "<schema xmlns='http://purl.oclc.org/dsdl/schematron'>\n<pattern><rule context='['/></pattern></schema>",
    ),
    /^program 2 /,
  );
  assert.match(
    place("schema", "<schema xmlns='http://www.w3.org/2001/XMLSchema'>\n<element name='a' type='b'/></schema>"),
    /^program 2 /,
  );
  assert.match(place("xpath", "1", "<a>\n</b>"), /^document 2 /);
  assert.match(place("xpath", "1", "[1,\n]", "json"), /^document 2 /);
  assert.doesNotMatch(place("xpath", "parse-xml('&#10;&#10;<a>')"), /^document/);
});

Deno.test("a run is bounded, reads nothing, and cuts what is too long to show", () => {
  assert.match(run("xpath", "count((1 to 100000000000)[. mod 7 = 9])").problem.message, /"steps"/);
  assert.match(run("xpath", "doc('other.xml')").problem.message, /reads nothing but its document/);
  const { summary, entries } = run("xpath", "1 to 100000").result;
  assert.deepEqual([summary, entries.length], ["100,000 items, 200 shown", 200]);
  assert.match(listed(run("xpath", "string-join((1 to 300000) ! 'x')"))[0], /x… \(100,000 more characters\)$/);
});

Deno.test("a schema checks the structure too", () => {
  const { program } = EXAMPLES.find(({ language }) => language === "schema");
  const { verdict, entries } = run("schema", program, "<order placed='2024-01-01'>\n<total>1</total></order>").result;
  assert.deepEqual([verdict, entries[0].place.line], ["invalid", 2]);
  assert.match(entries[0].text, /line/);
});

Deno.test("the root's namespaces are bound, and notes say what happened", () => {
  const feed = "<feed xmlns='urn:f' xmlns:m='urn:m'><id/><m:x/></feed>";
  assert.deepEqual(listed(run("xpath", "count(//id | //m:x)", feed)), ["xs:integer: 2"]);
  assert.match(run("xquery", "//id", feed).result.notes[0], /urn:f/);
  assert.deepEqual(run("xpath", "trace(7, 'n')").result.notes, ["trace: n 7"]);
});

Deno.test("a link gives back its job, and a damaged one gives none", async () => {
  const job = { language: "xslt", program: "é😀\n#%", format: "html", document: "\0<p>" };
  const fragment = await fragmentOf(job);
  assert.match(fragment, /^[\w-]+$/);
  assert.deepEqual(await jobOf(fragment), job);
  const others = [{ ...job, language: "constructor" }, { ...job, program: 1 }, {
    ...job,
    document: " ".repeat(2 ** 25),
  }];
  for (const damaged of ["", "%", fragment.slice(0, -40), ...await Promise.all(others.map(fragmentOf))]) {
    assert.equal(await jobOf(damaged), undefined);
  }
});
