import assert from "node:assert/strict";
import * as fc from "fast-check";
import { LimitError } from "../../core/base/budget.ts";
import { XylemError } from "../../core/base/error.ts";
import { kernel } from "../../core/tree/kernel/kernel.ts";
import { TreeNode } from "../../core/tree/node.ts";
import { unparsedEntities } from "../../core/tree/unparsed_entities.ts";
import { decodeTextFile } from "../../core/xml/encoding.ts";
import { parseDocument, parseFragment, type ParseOptions, type XmlInput } from "../../core/xml/parse.ts";
import { XmlReader } from "../../core/xml/reader.ts";
import { Section } from "../../wasm/layout.ts";
import { canonicalXml } from "../conformance/xmlconf_canonical.ts";

const SEED = 20;

const utf8 = (text: string): Uint8Array => new TextEncoder().encode(text);
const latin1 = (text: string): Uint8Array => Uint8Array.from(text, (character) => character.charCodeAt(0));
const repeat = (count: number, piece: (i: number) => string): string =>
  Array.from({ length: count }, (_, i) => piece(i)).join("");

function utf16(text: string, isLittleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let i = 0; i < text.length; i++) view.setUint16(2 * i, text.charCodeAt(i), isLittleEndian);
  return new Uint8Array(view.buffer);
}

function canonical(input: XmlInput, options?: ParseOptions): string {
  return canonicalXml(parseDocument(input, options));
}

function nodesOf({ table }: TreeNode): TreeNode[] {
  return Array.from({ length: table.rows }, (_, row) => new TreeNode(table, row));
}

function placeOfNode({ table, index }: TreeNode): string {
  return `${table.cell(Section.Lines, index)}:${table.cell(Section.Columns, index)}`;
}

function errorOf(input: XmlInput, options?: ParseOptions): XylemError {
  try {
    parseDocument(input, options);
  } catch (error) {
    assert.ok(error instanceof XylemError, String(error));
    return error;
  }
  return assert.fail("the document was accepted");
}

function assertRefused(input: XmlInput, cause: RegExp, place?: string, options?: ParseOptions): void {
  const error = errorOf(input, options);
  assert.equal(error.code, "FODC0006");
  assert.match(error.message, cause);
  if (place !== undefined) assert.equal(`${error.line}:${error.column}`, place, error.message);
}

function withFiles(files: Record<string, XmlInput>): ParseOptions {
  return { baseUri: "file:///d/doc.xml", resolveEntity: (uri) => files[uri.slice("file:///d/".length)] };
}

/** Every row with its place, or the error with its own. */
function outcomeOf(chunks: readonly (string | Uint8Array)[]): string {
  try {
    const reader = new XmlReader({ locations: true });
    for (const chunk of chunks.slice(0, -1)) reader.write(chunk);
    const document = reader.end(chunks.at(-1));
    const rows = nodesOf(document).map((node) =>
      [node.kind, node.name?.key, node.stringValue, node.parent()?.index, placeOfNode(node)].join()
    );
    document.table.dispose();
    return rows.join("\n");
  } catch (error) {
    if (!(error instanceof XylemError)) throw error;
    return `${error.code} at ${error.line}:${error.column}`;
  }
}

function split(input: string | Uint8Array, size: number): (string | Uint8Array)[] {
  return Array.from({ length: Math.ceil(input.length / size) }, (_, i) => input.slice(i * size, (i + 1) * size));
}

/** Where the allocator puts a large block, which moves up if anything is left behind. */
function topOfHeap(): number {
  const address = kernel.allocate(2 ** 24);
  kernel.release(address);
  return address;
}

const SAMPLE = `<?xml version="1.0"?>\r
<!DOCTYPE r [<!ENTITY e "<i a='&f;'>]x</i>"><!ENTITY f "é f"><!-- ]> ' --><!ATTLIST c t NMTOKENS " 1  2 ">]>
<?p d?><r xmlns="u" xmlns:n="v" n:a='>"&f;' b="x\r\ny">t]]&gt;\r\r\n&e;&#x1F600;😀日本語<![CDATA[<c>]]]]>
<!-- it's <c> --><c/><n:a-name-of-more-than-sixteen-bytes ></n:a-name-of-more-than-sixteen-bytes ></r>
`;

// This comes first, while the heap has no gaps in which a leak could hide.
Deno.test("a reader that fails, ends or is aborted leaves no memory behind", () => {
  const large = `<!DOCTYPE a [<!ENTITY e "x">]><a b="&e;">&e;${repeat(20_000, (i) => `<b${i} c="d"/>`)}`;
  const before = topOfHeap();
  for (let i = 0; i < 3; i++) {
    errorOf(large);
    parseDocument(`${large}</a>`).table.dispose();
    const reader = new XmlReader();
    reader.write(large);
    reader.abort();
  }
  assert.equal(topOfHeap(), before);
});

Deno.test("text, CDATA and references join into one node, and no text node is empty", () => {
  const nodes = nodesOf(parseDocument("<a>x<![CDATA[<y>]]>&amp;&#x41;&#66;<b><![CDATA[]]></b><!--c--><?p  d ?></a>"));
  assert.deepEqual(nodes.slice(2).map((node) => [node.kind, node.stringValue]), [
    ["text", "x<y>&AB"],
    ["element", ""],
    ["comment", "c"],
    ["processing-instruction", "d "],
  ]);
});

Deno.test("line ends and attribute values are normalized, but not what a reference gives", () => {
  assert.equal(
    canonical(`<a b="1\r\n2\t3&#10;&#9;" xml:id="  x  y ">1\r\n2\r3&#13;</a>`),
    `<a b="1 2 3&#10;&#9;" xml:id="x y">1&#10;2&#10;3&#13;</a>`,
  );
});

Deno.test("names take the namespaces in scope, wherever in the tag they are declared", () => {
  const document = parseDocument(`<a p:a="" xmlns="u" a="" xmlns:p="v"><p:a xmlns:p="w"/><a xmlns=""/><p:a/><a/></a>`);
  const names = nodesOf(document).filter(({ kind }) => kind === "element" || kind === "attribute");
  assert.deepEqual(names.map(({ name }) => name!.key), ["Q{u}a", "Q{v}a", "a", "Q{w}a", "a", "Q{v}a", "Q{u}a"]);
  assert.equal(names[0].name, names[6].name);
  assert.equal(names[2].name, names[4].name);
});

Deno.test("a name is not taken for the one that came at the same place before", () => {
  const xml = '<r><a></a><b></b><a></a><bc></bc><a></a><b></b><a></a><b:c xmlns:b="u"></b:c></r>';
  assert.equal(canonical(xml), xml);
});

Deno.test("a malformed document is refused with its cause and place", () => {
  const cases: [xml: string, cause: RegExp, place: string][] = [
    ["", /no root element/, "1:1"],
    ["<a>\n é<b></a>", /<\/a> does not match the open element <b>/, "2:6"],
    ["<a></ab>", /<\/ab> does not match/, "1:4"],
    ["<a>\r\n<b>", /<b> is still open/, "2:4"],
    ["<a/></a>", /<\/a> has no start tag/, "1:5"],
    ["<a/><b/>", /<b> is a second root/, "1:5"],
    ["<a/>x", /after the end of the root/, "1:5"],
    ["<a><p:b/></a>", /prefix p is not declared/, "1:5"],
    ["<a><b xmlns:p='u'/><b p:c=''/></a>", /prefix p is not declared/, "1:23"],
    ["<a b='' b=''/>", /attribute b is given twice/, "1:9"],
    ["<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", /q:b is given twice/, "1:35"],
    ["<a xmlns:p=''/>", /cannot be bound to the empty string/, "1:4"],
    ["<a xmlns:xml='u'/>", /reserved/, "1:4"],
    ["<a:b:c/>", /cannot have ":"/, "1:5"],
    ["<a×/>", /U\+00D7/, "1:3"],
    ["<a>1 < 2</a>", /&lt;/, "1:7"],
    ["<a b=c/>", /quoted value for the attribute b/, "1:6"],
    ["<a b='1'c='2'/>", /white space/, "1:9"],
    ["<a b='<'/>", /attribute b holds a "<"/, "1:7"],
    ["<a>R&D</a>", /&amp;/, "1:5"],
    ["<a>&nbsp;</a>", /&nbsp; is not declared/, "1:4"],
    ["<a b='&x;'/>", /&x; is not declared/, "1:7"],
    ["<a>&#0;</a>", /&#0; is not to a character/, "1:4"],
    ["<a>&#4294967361;</a>", /is not to a character/, "1:4"],
    ["<a>]]></a>", /cannot hold "]]>"/, "1:4"],
    ["<a><!-- -- --></a>", /cannot hold "--"/, "1:9"],
    ["<a><![CDATA[</a>", /CDATA section has no closing/, "1:4"],
    ["<a>\x01</a>", /U\+0001/, "1:4"],
    ["<a>\0</a>", /U\+0000/, "1:4"],
    ["<a>\uffff</a>", /U\+FFFF/, "1:4"],
    ["<a>x\ud800</a>", /lone surrogate U\+D800/, "1:5"],
    ["<?xml encoding='UTF-8'?><a/>", /XML declaration .* is malformed/, "1:1"],
    ["<a><?xml version='1.0'?></a>", /very start/, "1:4"],
    ["<!DOCTYPE a [\n<!ELEMENT a (b,c|d)>]><a/>", /Expected "," or "\)"/, "2:17"],
    ["<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>", /<b> is still open \(in &e;\)/, "2:4"],
    ["<!DOCTYPE a [<!ENTITY e '&e;'>]><a>&e;</a>", /&e; refers to itself/, "1:36"],
    ['{"a": 1}', /JSON/, "1:1"],
    ["<!doctype html><p>", /HTML/, "1:1"],
    ["<html><p class=x>", /HTML/, "1:16"],
  ];
  for (const [xml, cause, place] of cases) assertRefused(xml, cause, place);
});

Deno.test("an error far into a document has its line, column and caret", () => {
  const error = errorOf(`<a>${"<b>é</b>\n".repeat(20_000)}${"é".repeat(50_000)}<c></a>`, { documentUri: "urn:d" });
  assert.deepEqual([error.uri, error.line, error.column], ["urn:d", 20_001, 50_004]);
  assert.match(error.message, /é<c><\/a>\n +\| +\^\^\^/);
});

Deno.test("locations are recorded only when asked for", () => {
  const xml = "<a>\n  <b é='1'\n c='2'/>text<!---->\n</a>";
  const places = nodesOf(parseDocument(xml, { locations: true })).map(placeOfNode);
  assert.deepEqual(places, ["1:1", "1:1", "1:4", "2:3", "2:6", "3:2", "3:9", "3:13", "3:20"]);
  assert.equal(parseDocument(xml).table.has(Section.Lines), false);
});

Deno.test("a file gives the same tree however it was saved", () => {
  const body = "<a b='é'>\r\nçà</a>";
  const declared = (encoding: string): string => `<?xml version="1.0" encoding="${encoding}"?>${body}`;
  const inputs: XmlInput[] = [
    utf8(body),
    utf8(`\ufeff${body}`),
    `\ufeff${body}`,
    declared("Shift_JIS"),
    utf8(`\r\n\n${declared("utf-8")}`),
    latin1(declared("ISO-8859-1")),
    latin1(`\n${declared("windows-1252")}`),
    utf16(`\ufeff${declared("UTF-16")}`, true),
    utf16(`\ufeff${declared("UTF-8")}`, false),
    utf16(declared("UTF-16LE"), true),
    utf16(declared("UTF-16BE"), false),
    { bytes: latin1(declared("UTF-8")), encoding: "latin1" },
  ];
  for (const input of inputs) assert.equal(canonical(input), '<a b="é">&#10;çà</a>');
  const text = (encoding: string, bytes: string): string =>
    parseDocument(latin1(`<?xml version="1.0" encoding="${encoding}"?><a>${bytes}</a>`)).stringValue;
  assert.equal(text("Shift_JIS", "\x93\xfa\x96\x7b"), "日本");
  assert.equal(text("windows-1252", "\x80"), "€");
  assert.equal(text("ISO-8859-1", "\x80"), "\x80");
});

Deno.test("strict refuses the slips", () => {
  assertRefused("\n<?xml version='1.0'?><a/>", /white space before/, "2:1", { strict: true });
  const contradicted = utf16("\ufeff<?xml version='1.0' encoding='UTF-8'?><a/>", true);
  assertRefused(contradicted, /says UTF-8, but the bytes are in UTF-16LE/, "1:1", { strict: true });
});

Deno.test("bytes that are not in their encoding are named, never replaced", () => {
  const declared = (encoding: string, rest: string): Uint8Array =>
    latin1(`<?xml version="1.0" encoding="${encoding}"?>\n${rest}`);
  assertRefused(latin1("<a>caf\xe9</a>"), /byte 0xE9 .* UTF-8/, "1:7");
  assertRefused(latin1("<a/>\xe2\x82"), /byte 0xE2/, "1:5");
  assertRefused(declared("US-ASCII", "<a>\xe9</a>"), /byte 0xE9 .* US-ASCII/, "2:4");
  assertRefused(declared("Shift_JIS", "<a>\x93\xfa\x93 </a>"), /byte 0x93 .* Shift_JIS/, "2:5");
  assertRefused(declared("UTF-16", "<a/>"), /not in UTF-16/, "1:31");
  assertRefused(declared("klingon", "<a/>"), /"klingon" is not supported/, "1:31");
  assertRefused(utf16("\ufeff<a>\udc00</a>", true), /UTF-16LE/, "1:4");
  assertRefused(utf16("\ufeff<a/> ", true).slice(0, -1), /ends in the middle/, "1:5");
  assertRefused(latin1("\x1f\x8b\x08\0"), /gzip/, "1:1");
});

Deno.test("the check of UTF-8 agrees with the platform's decoder", async () => {
  const edges = [
    0x41,
    0x80,
    0x8f,
    0x90,
    0x9f,
    0xa0,
    0xbd,
    0xbe,
    0xbf,
    0xc0,
    0xc1,
    0xc2,
    0xe0,
    0xed,
    0xef,
    0xf0,
    0xf4,
    0xf5,
  ];
  const padding = fc.string({
    unit: fc.constantFrom("a", "é", "日", "😀", "\u0800", "\ud7ff", "\ufffd"),
    maxLength: 12,
  });
  const suspect = fc.array(fc.constantFrom(...edges), { maxLength: 4 });
  await fc.assert(
    fc.property(padding, suspect, padding, (before, middle, after) => {
      const bytes = Uint8Array.from([...utf8(`<a>${before}`), ...middle, ...utf8(`${after}</a>`)]);
      const text = new TextDecoder().decode(bytes);
      const isValid = utf8(text).join() === bytes.join() && !/[\ufffe\uffff]/.test(text);
      if (isValid) assert.equal(parseDocument(bytes).stringValue, text.slice(3, -4));
      else assertRefused(bytes, /byte 0x|U\+FFF[EF]/);
    }),
    { seed: SEED, numRuns: 3000 },
  );
});

Deno.test("decodeTextFile takes the mark first, and places a bad byte", () => {
  assert.equal(decodeTextFile(utf16("\ufeffé", false), "latin1"), "é");
  assert.equal(decodeTextFile(latin1("é"), "latin1"), "é");
  assert.equal(decodeTextFile(utf8("é".repeat(70_001))), "é".repeat(70_001));
  assert.throws(() => decodeTextFile(latin1("a\nb\xff")), { code: "FOUT1190", line: 2, column: 2, message: /0xFF/ });
  assert.throws(() => decodeTextFile(latin1("a"), "klingon"), { code: "FOUT1190" });
});

Deno.test("the internal subset gives entities, defaults and types", () => {
  const document = parseDocument(
    `<!DOCTYPE a [
      <!ENTITY % p "<!ENTITY e '<n:b>&f;</n:b>'>"> %p; <!ENTITY f "1&#38;#60;&#10;2"> <!ENTITY f "ignored">
      <!ATTLIST a xmlns:n CDATA #FIXED "u" i ID #IMPLIED r IDREFS " x  y " c CDATA " &f; ">
      <!NOTATION png SYSTEM "png"> <!ENTITY logo PUBLIC "-//L" "logo.png" NDATA png>
    ]><a i=" x ">&e;</a>`,
    { baseUri: "file:///d/" },
  );
  assert.equal(canonicalXml(document), '<a c=" 1&lt; 2 " i="x" r="x y" xmlns:n="u"><n:b>1&lt;&#10;2</n:b></a>');
  assert.deepEqual(nodesOf(document).filter((node) => node.isId).map((node) => node.name!.local), ["i"]);
  assert.deepEqual(nodesOf(document).filter((node) => node.isIdrefs).map((node) => node.name!.local), ["r"]);
  assert.deepEqual([...unparsedEntities(document.table)], [["logo", { uri: "file:///d/logo.png", publicId: "-//L" }]]);
});

Deno.test("external entities come only through resolveEntity", () => {
  const xml = '<!DOCTYPE a SYSTEM "s/a.dtd"><a>&e;</a>';
  const options = withFiles({
    "s/a.dtd": '<!ENTITY % on "INCLUDE"><![IGNORE[<![x]]>]]><![%on;[<!ENTITY e SYSTEM "e.xml">]]>',
    "s/e.xml": latin1('<?xml encoding="ISO-8859-1"?><b>é</b>'),
  });
  const document = parseDocument(xml, options);
  assert.equal(canonicalXml(document), "<a><b>é</b></a>");
  assert.deepEqual(nodesOf(document).slice(1, 3).map((node) => node.baseUri()), [
    "file:///d/doc.xml",
    "file:///d/s/e.xml",
  ]);

  assert.equal(canonical('<!DOCTYPE a SYSTEM "a.dtd"><a/>'), "<a></a>");
  assertRefused(xml, /&e; may be declared in "s\/a.dtd", which could not be read/, "1:33");
  const general = '<!DOCTYPE a [<!ENTITY e SYSTEM "e.xml">]><a>&e;</a>';
  assertRefused(general, /&e; could not be read from "e.xml"/, "1:45");
  assertRefused(general, /in &e; at file:\/\/\/d\/e.xml:2/, "1:45", withFiles({ "e.xml": "<b>\n</c>" }));
});

Deno.test("resolveEntity may parse, and what it throws comes out as it is", () => {
  const xml = '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a>1&e;3</a>';
  const resolveEntity = (): string => {
    errorOf("<x>");
    return parseDocument(`<x>2${"<y/>".repeat(50_000)}</x>`).stringValue;
  };
  assert.equal(canonical(xml, { resolveEntity }), "<a>123</a>");
  const thrown = new XylemError("FODC0002", "Offline");
  assert.equal(errorOf(xml, { resolveEntity: () => assert.fail(thrown) }), thrown);
  assert.equal(thrown.line, undefined);
});

Deno.test("a fragment is any content, after an optional text declaration", () => {
  assert.equal(canonicalXml(parseFragment('<?xml encoding="x"?> t<a/><b/>')), " t<a></a><b></b>");
  assert.equal(parseFragment("").table.rows, 1);
  for (const text of ['<?xml version="1.0"?>', "<!DOCTYPE a><a/>", "<a>", "</a>"]) {
    assert.throws(() => parseFragment(text), { code: "FODC0006" });
  }
});

Deno.test("each limit admits a document at it and refuses one past it", () => {
  const cases = [
    ["bytes", "<a>é</a>", 9],
    ["bytes", utf16("<a/>", true), 8],
    ["depth", "<a><a><a/></a><a/></a>", 3],
    ["attributes", "<a b='' xmlns='u'><a c='' d=''/></a>", 2],
    ["entityExpansion", "<!DOCTYPE a [<!ENTITY e '12345'>]><a b='&e;'>&e;</a>", 10],
  ] as const;
  for (const [limit, xml, value] of cases) {
    parseDocument(xml, { limits: { [limit]: value } });
    const error = errorOf(xml, { limits: { [limit]: value - 1 } });
    assert.ok(error instanceof LimitError && error.description.includes(`"${limit}"`), error.message);
  }
});

Deno.test("the default limits stop every kind of expansion", () => {
  const laughs = `<!ENTITY e0 "">${repeat(20, (i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(10)}">`)}`;
  const documents = [
    `<!DOCTYPE a [${laughs}]><a>&e20;</a>`,
    `<!DOCTYPE a [${laughs}]><a b="&e20;"/>`,
    `<!DOCTYPE a [${laughs.replaceAll("ENTITY", "ENTITY %").replaceAll("&", "&#37;")}%e20;]><a/>`,
    `<!DOCTYPE a [<!ATTLIST b ${repeat(1000, (i) => ` c${i} CDATA ""`)}>]><a>${"<b/>".repeat(5000)}</a>`,
    `<!DOCTYPE a [${repeat(5000, (i) => `<!ENTITY e${i} "&e${i + 1};">`)}]><a>&e0;</a>`,
  ];
  for (const xml of documents) assert.ok(errorOf(xml) instanceof LimitError);
});

Deno.test("every part of the table grows as it must", () => {
  const count = 30_000;
  const declarations = repeat(count, (i) => ` xmlns:p${i}="u${i}"`);
  const wide = parseDocument(`<a${declarations}${repeat(count, (i) => ` p${i}:b="${i}"`)}/>`);
  assert.equal(new TreeNode(wide.table, 1).attribute(`u${count - 1}`, "b"), `${count - 1}`);
  assert.equal(parseDocument(`${"<a>".repeat(100_000)}x${"</a>".repeat(100_000)}`).table.end(100_000), 100_002);
  const long = "é".repeat(3000);
  assert.equal(
    canonical(`<!DOCTYPE a [<!ENTITY e "${long}">]><a>${'<b c="&e;-&e;">&e;</b>'.repeat(50)}</a>`),
    `<a>${`<b c="${long}-${long}">${long}</b>`.repeat(50)}</a>`,
  );
});

Deno.test("chunks may be split anywhere", () => {
  const sjis = latin1('<?xml version="1.0" encoding="Shift_JIS"?><a>\x93\xfa\x96\x7b</a>');
  const long = `<a b="${">".repeat(900)}"><!--${"<c>".repeat(900)}--></a>`;
  for (const input of [SAMPLE, utf8(SAMPLE), utf8(`\ufeff${SAMPLE}`), utf16(`\ufeff${SAMPLE}`, true), sjis, long]) {
    const whole = outcomeOf([input]);
    assert.match(whole, /^document/);
    for (let size = 1; size < 40; size++) assert.equal(outcomeOf(split(input, size)), whole);
  }
});

Deno.test("a damaged document gives one tree or one error, whole or in chunks", async () => {
  const sample = utf8(SAMPLE);
  const edit = fc.tuple(
    fc.nat(sample.length),
    fc.nat(3),
    fc.array(fc.constantFrom(...utf8("<>&;'\"]-?!/:= x%é\r\0")), { maxLength: 2 }),
  );
  await fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), fc.integer({ min: 1, max: 60 }), (edits, size) => {
      const bytes = [...sample];
      for (const [at, removed, added] of edits) bytes.splice(at, removed, ...added);
      const damaged = Uint8Array.from(bytes);
      assert.equal(outcomeOf(split(damaged, size)), outcomeOf([damaged]));
    }),
    { seed: SEED, numRuns: 2000 },
  );
});

Deno.test("readers may take turns", () => {
  const readers = [new XmlReader(), new XmlReader()];
  const texts = [SAMPLE, SAMPLE.replaceAll("é", "è").replace('"u"', '"w"')];
  for (let i = 0; i < SAMPLE.length; i += 7) readers.forEach((reader, n) => reader.write(texts[n].slice(i, i + 7)));
  assert.deepEqual(readers.map((reader) => canonicalXml(reader.end())), texts.map((text) => canonical(text)));
  assert.throws(() => readers[0].write("<a/>"), XylemError);
});
