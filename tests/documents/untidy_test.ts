import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseFragment } from "parse5";
import { evaluate, parseXml, parseXmlStream, records, restore, rootNamespaces, snapshot } from "../../mod.ts";

const utf8 = (text) => new TextEncoder().encode(text);
const latin1 = (text) => Uint8Array.from(text, (character) => character.charCodeAt(0));

async function* inPieces(whole, size) {
  for (let at = 0; at < whole.length; at += size) yield whole.slice(at, at + size);
}

/** What `read` gives for the text and its bytes, whole and in pieces, which must all agree. */
async function everyWay(xml, read) {
  const expected = await read((options) => parseXml(xml, options));
  assert.deepEqual(await read((options) => parseXml(utf8(xml), options)), expected);
  for (const whole of [xml, utf8(xml)]) {
    for (const size of [1, 7]) {
      assert.deepEqual(await read((options) => parseXmlStream(inPieces(whole, size), options)), expected);
    }
  }
  return expected;
}

const recovering = (xml) =>
  everyWay(xml, async (parse) => {
    const warnings = [];
    const document = await parse({
      recover: true,
      onWarning: ({ line, column }) => warnings.push(`${line}:${column}`),
    });
    return [document.toString(), ...warnings.sort()];
  });

Deno.test("the option encoding overrides the declaration, and only a byte-order mark overrides it", async () => {
  const bytes = latin1("<?xml version='1.0' encoding='UTF-8'?><a xmlns:p='\xe9'>\x80 caf\xe9</a>");
  const options = { encoding: "windows-1252" };
  assert.throws(() => parseXml(bytes), { code: "FODC0006" });
  assert.equal(parseXml(bytes, options).stringValue, "€ café");
  assert.equal((await parseXmlStream(inPieces(bytes, 1), options)).stringValue, "€ café");
  assert.equal((await records(inPieces(bytes, 3), "a", options).next()).value.stringValue, "€ café");
  assert.equal(rootNamespaces(bytes, options).p, "é");
  assert.equal(parseXml(utf8("\ufeff<a>é</a>"), options).stringValue, "é");
  assert.equal(parseXml("<a>é</a>", options).stringValue, "é");
  assert.equal(parseXml(utf8("<a>é</a>"), { encoding: null }).stringValue, "é");
  const including = latin1(`<a>\xe9<include xmlns="http://www.w3.org/2001/XInclude" href="b"/></a>`);
  assert.equal(parseXml(including, { ...options, xinclude: true, resolve: () => utf8("<b>é</b>") }).stringValue, "éé");
  assert.throws(() => parseXml(bytes, { encoding: "klingon" }), { code: "FODC0006", message: /"klingon"/ });
  assert.throws(() => parseXml(bytes, { encoding: 8 }), { code: "XYLM0001" });
});

Deno.test("recover reads what feeds get wrong, and reports each place", async () => {
  assert.deepEqual(await recovering(`<a href="?x=1&y=2">\r\nR&D &&amp; &#; AT&T; &</a>`), [
    `<a href="?x=1&amp;y=2">\nR&amp;D &amp;&amp; &amp;#; AT&amp;T; &amp;</a>`,
    ...["1:14", "2:12", "2:18", "2:2", "2:22", "2:5"],
  ]);
  assert.deepEqual(await recovering(`<a b="&eacute;\x01">&nbsp;&nbsp;\r\n😀\x0b\0&#8;<![CDATA[&\x1b]]><!--&--></a>`), [
    `<a b="é\ufffd">\xa0\xa0\n😀\ufffd\ufffd\ufffd&amp;\ufffd<!--&--></a>`,
    ...["1:15", "1:18", "1:24", "1:7", "2:18", "2:2", "2:3", "2:4"],
  ]);
  const declared = `<!DOCTYPE a [<!ENTITY nbsp "own"><!ENTITY e "&copy;&#38;">]><a>&nbsp;&e;</a>`;
  assert.deepEqual(await recovering(declared), ["<a>own©&amp;</a>", "1:70", "1:70"]);
});

Deno.test("without recover each of those is an error that names it, and with it other faults still are", () => {
  for (const text of ["R&D", "&nbsp;", "\x0b", "&#8;"]) {
    assert.throws(() => parseXml(`<a>${text}</a>`), { code: "FODC0006", message: /the option recover/ });
  }
  const warnings = [];
  const options = { recover: true, onWarning: (warning) => warnings.push(warning.description) };
  assert.throws(() => parseXml("<a>&</b>", options), { code: "FODC0006", message: /does not match/ });
  assert.equal(warnings.length, 1);
  assert.throws(() => parseXml(latin1("<a>\xe9</a>"), options), { message: /byte 0xE9/ });
});

Deno.test("warnings leave locations right, and their callback may parse or throw", () => {
  const onWarning = () => assert.equal(parseXml("<b>&</b>", { recover: true }).stringValue, "&");
  const xml = `<r>${'\n<a\n b="&" c="&nbsp;\x01"/>'.repeat(5000)}</r>`;
  const document = parseXml(xml, { recover: true, locations: true, onWarning });
  const places = evaluate("//a[last()] ! (., @*)", document).map(({ line, column }) => [line, column]);
  assert.deepEqual(places, [[10_000, 1], [10_001, 2], [10_001, 8]]);
  const rethrow = (warning) => {
    throw warning;
  };
  assert.throws(() => parseXml(xml, { recover: true, onWarning: rethrow }), { code: "FODC0006", line: 3 });
});

Deno.test("recover gives what the repaired document gives, with a warning for each repair", async () => {
  const REPAIRS = { "& ": "&amp; ", "&x=": "&amp;x=", "&euro;": "€", "\x02": "\ufffd", "&#0;": "\ufffd" };
  const pieces = fc.array(
    fc.constantFrom(...Object.keys(REPAIRS), "&lt;", "&#65;", "\r", "\n", "é😀", "x".repeat(300)),
  );
  const property = fc.asyncProperty(pieces, pieces, async (value, text) => {
    const xmlOf = (change) => `<a b="${value.map(change).join("")}">${text.map(change).join("")}</a>`;
    const [xml, ...warnings] = await recovering(xmlOf((piece) => piece));
    assert.equal(xml, parseXml(xmlOf((piece) => REPAIRS[piece] ?? piece)).toString());
    assert.equal(warnings.length, [...value, ...text].filter((piece) => piece in REPAIRS).length);
  });
  await fc.assert(property, { seed: 19, numRuns: 40 });
});

Deno.test("XHTML's entities need no DTD, and a DTD that is there wins", () => {
  const page = (doctype, text) => `<!DOCTYPE html ${doctype}><html title="${text}">${text}</html>`;
  const XHTML = `PUBLIC "-//W3C//DTD XHTML 1.1//EN" "xhtml11.dtd"`;
  const text = "&nbsp;&yuml;&OElig;&Rho;&Sigma;&sigmaf;&piv;&mdash;&euro;&hArr;&there4;&sube;&rfloor;&diams;";
  const expected = parseFragment(text).childNodes[0].value;
  for (const doctype of [XHTML, `SYSTEM "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd"`]) {
    assert.deepEqual(evaluate("html, html/@title", parseXml(page(doctype, text))).strings(), [expected, expected]);
  }
  assert.equal(parseXml(page(XHTML, "&nbsp;"), { resolve: () => '<!ENTITY nbsp "dtd">' }).stringValue, "dtd");
  assert.throws(() => parseXml(page(XHTML, "&other;")), { message: /may be declared in/ });
  assert.throws(() => parseXml(page(`SYSTEM "html/own.dtd"`, "&nbsp;")), { message: /may be declared in/ });
});

Deno.test("XML 1.1 has references to controls, more line ends, and prefixes that are undeclared", async () => {
  const strings = (xml, source) => everyWay(xml, async (parse) => evaluate(source, await parse()).strings());
  const body = `<a b="&#1;\x85">&#x1b;[1m\r\x85\x85\u2028\r\n&#x85;</a>`;
  assert.deepEqual(await strings(`\ufeff<?xml version='1.1'?>${body}`, "//@b, a"), ["\x01 ", "\x1b[1m\n\n\n\n\x85"]);
  assert.deepEqual(await strings(`<?xml version='1.0'?><a v="1.1">\x85\u2028</a>`, "a"), ["\x85\u2028"]);
  assert.throws(() => parseXml(`<?xml version='1.0'?>${body}`), { code: "FODC0006" });

  const parse = (xml, options) => parseXml(`<?xml version="1.1"?>${xml}`, options);
  assert.equal(parse(`<!DOCTYPE a [<!ENTITY e "&#7;">]><a>&e;</a>`).stringValue, "\x07");
  assert.equal(restore(snapshot(parse("<a b='&#2;'>&#27;</a>"))).toString(), '<a b="&#x2;">&#x1B;</a>');
  assert.throws(() => evaluate("/", parse("<a>&#27;</a>")).serialize(), { code: "SERE0006", message: /"1\.1"/ });
  const undeclared = parse(`<a xmlns:p="u"><b xmlns:p="" xmlns:q=""/><p:c/></a>`);
  assert.deepEqual(evaluate("//* ! count(namespace::*)", undeclared).numbers(), [2, 1, 2]);
  for (const xml of ["<a>&#0;</a>", "<a>\x01</a>", `<a xmlns:p="u"><p:b xmlns:p=""/></a>`, `<a xmlns:p="" p:b=""/>`]) {
    assert.throws(() => parse(xml), { code: "FODC0006" }, xml);
  }
  assert.throws(() => parse("<a>\x80</a>", { strict: true }), { message: /U\+0080/ });
});
