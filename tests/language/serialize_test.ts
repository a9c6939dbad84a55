import assert from "node:assert/strict";
import {
  createSerializer,
  encodeChunk,
  type SerializationParameters,
  serialize,
  type Serializer,
} from "../../core/serialize/mod.ts";
import {
  checkParameters,
  parametersFromElement,
  parametersFromMap,
  parametersFromText,
} from "../../core/serialize/parameters.ts";
import { parseDocument } from "../../core/xml/parse.ts";
import { ArrayItem } from "../../core/values/array.ts";
import { type Atomic, double, untyped } from "../../core/values/atomic/atomic.ts";
import type { Value } from "../../core/values/items.ts";
import { MapItem } from "../../core/values/map.ts";
import { NS, QName } from "../../core/base/qname.ts";

type Content = string | ((serializer: Serializer) => void);

const BINDINGS: Record<string, string> = { xml: NS.xml, h: NS.xhtml, p: "urn:p" };

function nameOf(lexical: string): QName {
  const [prefix, local] = lexical.split(":");
  return local === undefined ? new QName("", prefix) : new QName(BINDINGS[prefix], local, prefix);
}

function send(serializer: Serializer, content: Content[]): void {
  for (const part of content) typeof part === "string" ? serializer.text(part) : part(serializer);
}

function element(lexical: string, attributes: Record<string, string> = {}, ...content: Content[]): Content {
  return (serializer) => {
    const name = nameOf(lexical);
    serializer.startElement(name, new Map(name.prefix === "" ? [] : [[name.prefix, name.uri]]));
    for (const [key, value] of Object.entries(attributes)) serializer.attribute(nameOf(key), value);
    send(serializer, content);
    serializer.endElement();
  };
}

function written(parameters: SerializationParameters, ...content: Content[]): string {
  let result = "";
  const serializer = createSerializer(parameters, (chunk) => result += chunk);
  send(serializer, content);
  serializer.end();
  return result;
}

function mapOf(...entries: [Atomic, Value][]): MapItem {
  return entries.reduce((map, [key, value]) => map.put(key, value), MapItem.EMPTY);
}

Deno.test("XML escapes markup and what a parser would normalize", () => {
  assert.equal(
    written({}, element("a", { b: '<"\n\t&' }, "]]>\r\n<&\u2028😀", element("p:c"))),
    '<a b="&lt;&quot;&#xA;&#x9;&amp;">]]&gt;&#xD;\n&lt;&amp;&#x2028;😀<p:c xmlns:p="urn:p"/></a>',
  );
  for (const text of ["\x01", "\ud800", "\uffff"]) assert.throws(() => serialize([text]), { code: "SERE0006" });
});

Deno.test("sequence normalization flattens arrays and separates items", () => {
  assert.equal(serialize([1, ArrayItem.of([[2, 3], undefined, ArrayItem.of(["<"])])]), "1 2 3 &lt;");
  assert.equal(written({ "item-separator": "|" }, "a", element("b", {}, "c", "d"), "e"), "a|<b>cd</b>|e");
  assert.throws(() => serialize([MapItem.EMPTY]), { code: "SENR0001" });
  assert.throws(() => written({}, (serializer) => serializer.attribute(nameOf("a"), "")), { code: "SENR0001" });
});

Deno.test("declarations, and parameters that contradict each other", () => {
  assert.equal(
    written({ standalone: true, "doctype-system": "a.dtd", indent: true }, element("a")),
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n<!DOCTYPE a SYSTEM "a.dtd">\n<a/>',
  );
  const refused: [SerializationParameters, string][] = [
    [{ standalone: true }, "SEPM0004"],
    [{ standalone: true, "omit-xml-declaration": true }, "SEPM0009"],
    [{ "undeclare-prefixes": true }, "SEPM0010"],
    [{ encoding: "klingon" }, "SESU0007"],
    [{ "normalization-form": "NFX" }, "SESU0011"],
    [{ version: "2.0" }, "SESU0013"],
  ];
  for (const [parameters, code] of refused) {
    assert.throws(() => written(parameters, element("a"), element("b")), { code });
  }
});

Deno.test("indentation leaves mixed content and preserved space alone", () => {
  const mixed = element("p", {}, element("b", {}, element("i")), " ", element("b"), "text");
  const preserved = element("q", { "xml:space": "preserve" }, element("b"));
  assert.equal(
    written({ indent: true }, element("a", {}, " ", element("b", {}, element("c", {}, " ")), mixed, preserved)),
    '<a>\n  <b>\n    <c> </c>\n  </b>\n  <p><b><i/></b> <b/>text</p>\n  <q xml:space="preserve"><b/></q>\n</a>',
  );
});

Deno.test("CDATA sections and normalization work across pieces of text", () => {
  assert.equal(
    written({ "cdata-section-elements": ["a"], encoding: "US-ASCII" }, element("a", {}, "x]", "]", ">é<")),
    "<a><![CDATA[x]]]]><![CDATA[>]]>&#xE9;<![CDATA[<]]></a>",
  );
  assert.equal(written({ "normalization-form": "NFC" }, element("a", {}, "ce", "\u0301")), "<a>c\u00e9</a>");
});

Deno.test("what a character map gives is not escaped", () => {
  assert.equal(serialize(["«&»"], { "use-character-maps": { "«": "<%", "»": "%>" } }), "<%&amp;%>");
});

Deno.test("HTML has void elements, minimized attributes, escaped URIs and one content type", () => {
  const head = element("head", {}, element("meta", { "http-equiv": "content-type" }), element("meta", { name: "n" }));
  const body = element("body", {}, element("BR"), element("a", { href: "é?a&b", hidden: "hidden", title: "<" }));
  assert.equal(
    written({ method: "html" }, element("html", {}, head, body)),
    '<!DOCTYPE html><html><head><meta http-equiv="Content-Type" content="text/html; charset=UTF-8"><meta name="n"></head>' +
      '<body><BR><a href="%C3%A9?a&amp;b" hidden title="<"></a></body></html>',
  );
  assert.throws(() => serialize(["\x80"], { method: "html", version: "4.0" }), { code: "SERE0014" });
});

Deno.test("text cannot end the HTML script or comment that holds it", () => {
  assert.equal(
    written({ method: "html" }, element("script", {}, "a < b && '</scr", "IPT>'"), "<", (out) => out.comment("><b>")),
    "<script>a < b && '<\\/scrIPT>'</script>&lt;<!-- ><b>-->",
  );
});

Deno.test("HTML is indented only around blocks", () => {
  assert.equal(
    written(
      { method: "html", indent: true },
      element("div", {}, element("p", {}, element("b"), element("i")), element("hr")),
    ),
    "<div>\n  <p><b></b><i></i></p>\n  <hr>\n</div>",
  );
});

Deno.test("XHTML 5 drops the prefixes that an HTML parser would not know", () => {
  assert.equal(
    written({ method: "xhtml", "html-version": 5 }, element("h:p", {}, element("h:br"), element("b"))),
    `<p xmlns="${NS.xhtml}"><br /><b xmlns=""></b></p>`,
  );
});

Deno.test("JSON", () => {
  const value = mapOf(["a", ArrayItem.of([1, true, undefined, '"/\n'])], [2, MapItem.EMPTY]);
  assert.equal(serialize([value], { method: "json" }), '{"a":[1,true,null,"\\"\\/\\n"],"2":{}}');
  const indented = serialize([mapOf(["a", ArrayItem.of([1, 2])])], { method: "json", indent: true });
  assert.equal(indented, JSON.stringify({ a: [1, 2] }, null, 2));
  assert.equal(written({ method: "json", encoding: "US-ASCII" }, element("a", {}, "😀")), '"<a>\\uD83D\\uDE00<\\/a>"');
  assert.throws(() => serialize([double(NaN)], { method: "json" }), { code: "SERE0020" });
  assert.throws(() => serialize([mapOf([1, 1], ["1", 1])], { method: "json" }), { code: "SERE0022" });
  assert.throws(() => serialize([1, 2], { method: "json" }), { code: "SERE0023" });
});

Deno.test("the adaptive method writes items as a query would", () => {
  const items = ['a"b', double(100), mapOf([true, [1, 2]]), ArrayItem.of([undefined])];
  assert.equal(serialize(items, { method: "adaptive" }), '"a""b"\n1.0e2\nmap{true():(1,2)}\n[()]');
});

Deno.test("deep nesting needs no stack", () => {
  let nested = ArrayItem.of([1]);
  for (let i = 1; i < 50_000; i++) nested = ArrayItem.of([nested]);
  assert.equal(serialize([nested]), "1");
  for (const method of ["json", "adaptive"] as const) assert.equal(serialize([nested], { method }).length, 100_001);
});

Deno.test("every method emits as it goes, in chunks of bounded size", () => {
  const row = element("p", {}, "0123456789");
  for (const method of ["xml", "xhtml", "html", "text", "json", "adaptive"] as const) {
    const lengths: number[] = [];
    const serializer = createSerializer({ method, indent: true }, (chunk) => lengths.push(chunk.length));
    serializer.startElement(nameOf("div"), new Map());
    for (let i = 0; i < 30_000; i++) send(serializer, [row]);
    assert.ok(lengths.length >= 8 && Math.max(...lengths) < 100_000, method);
  }
});

Deno.test("bytes are in the output encoding, with one byte-order mark", () => {
  const utf16 = encodeChunk({ encoding: "UTF-16" });
  assert.deepEqual([...utf16("a"), ...utf16("b")], [0xfe, 0xff, 0, 0x61, 0, 0x62]);
  assert.deepEqual([...encodeChunk({ encoding: "windows-1252" })("€é")], [0x80, 0xe9]);
  assert.equal(serialize(["€é"], { encoding: "ISO-8859-1" }), "&#x20AC;é");
  assert.throws(() => written({ encoding: "US-ASCII" }, element("é")), { code: "SERE0008" });
});

Deno.test("parameters are checked in each form", () => {
  const namespaces = new Map([["", "urn:d"], ["p", "urn:p"]]);
  assert.deepEqual(
    parametersFromText([{ name: "suppress-indentation", value: " a p:b Q{}c ", namespaces }]),
    { "suppress-indentation": ["Q{urn:d}a", "Q{urn:p}b", "c"] },
  );
  assert.throws(() => parametersFromText([{ name: "indent", value: "maybe", namespaces }]), { code: "SEPM0016" });
  assert.equal(parametersFromMap(mapOf(["indent", untyped("true")], ["other", 1])).indent, true);
  assert.throws(() => parametersFromMap(mapOf(["indent", "yes"])), { code: "XPTY0004" });
  assert.deepEqual(checkParameters({ indent: "yes", "html-version": 5 }), { indent: true, "html-version": 5 });
  assert.throws(() => checkParameters({ omitXmlDeclaration: true }), /Did you mean "omit-xml-declaration"/);
});

Deno.test("a parsed node is written with the namespaces that it inherits", () => {
  const xml = '<a xmlns="urn:d"><b c="1&amp;"><!--d--><?e f?><g xmlns="">h</g></b></a>';
  const document = parseDocument(xml);
  const inner = document.children().at(0)!.children().at(0)!;
  assert.equal(serialize([document]), xml);
  assert.equal(serialize([inner]), '<b xmlns="urn:d" c="1&amp;"><!--d--><?e f?><g xmlns="">h</g></b>');
  assert.equal(serialize(inner.attributes(), { method: "adaptive" }), 'c="1&amp;"');
  assert.throws(() => serialize(inner.attributes()), { code: "SENR0001" });
});

Deno.test("parameters are read from an element", () => {
  const read = (content: string): SerializationParameters =>
    parametersFromElement(
      parseDocument(`<serialization-parameters xmlns="${NS.output}">${content}</serialization-parameters>`).children()
        .at(0)!,
    );
  const mapping = '<character-map character="$" map-string="£"/>';
  assert.deepEqual(
    read(`<indent value=" yes "/> <x xmlns="urn:x"/> <use-character-maps>${mapping}</use-character-maps>`),
    { indent: true, "use-character-maps": new Map([["$", "£"]]) },
  );
  assert.throws(() => read('<indent value="maybe"/>'), { code: "SEPM0017" });
  assert.throws(() => read(`<use-character-maps>${mapping}${mapping}</use-character-maps>`), { code: "SEPM0018" });
  assert.throws(() => read('<indent value="no"/><indent value="no"/>'), { code: "SEPM0019" });
});
