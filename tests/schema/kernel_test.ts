/** The kernel and the stream must each report just what the plain walk over a whole tree does. */
import assert from "node:assert/strict";
import * as fc from "fast-check";
import { compileSchema } from "../../core/schema/mod.ts";
import { inChunks, outline, randomSource, xsd, XSI } from "../support/schemas.ts";

const facets = (...pairs) => pairs.map((pair) => `<xs:${pair.replace("=", ' value="')}"/>`).join("");
const restricted = (base, ...pairs) => `<xs:restriction base="${base}">${facets(...pairs)}</xs:restriction>`;

const NUMBERS =
  ("0 -0 +0 1 -1 +1 007 1. .5 . - 1.5 1.50 1.55 0.05 9.99 10 10.0 99.999 127 128 -128 -129 255 256 1e1 INF " +
    "2147483647 2147483648 9223372036854775807 9223372036854775808 0.1 0.10000000000000001 0.09999999999999999 1,5")
    .split(" ");
const DATES = ("2020-02-28 2020-02-29 2021-02-29 2020-02-30 2020-04-30 2020-04-31 2020-12-31Z 2020-13-01 0000-01-01 " +
  "2020-01-00 2020-01-01+14:00 2020-01-01+14:01 2020-01-01T24:00:00 2020-01-01T23:59:60 2020-01-01T10:00:00.5-05:00 " +
  "2020-01-01T10:00:00. 10:00:00 10:60:00 2020 2020-06 P1Y PT1S P1D PT P -P3M").split(" ");
const WORDS = [
  "",
  " ",
  "a",
  "ab",
  "abc",
  "abcd",
  "a b",
  "a  b",
  "a\tb",
  "é",
  "éé",
  "𝄞𝄞𝄞",
  "1a",
  "a:b",
  "en-GB",
  "en-",
  "true",
  "True",
  "a#b#c",
  "%zz",
  ":",
];
const BINARIES = [
  "",
  "QQ==",
  "QR==",
  "QUI=",
  "QUJ=",
  "QUJD",
  "QU JD",
  "QUJD\nQUJDQUJDQUJDQUJD",
  "QUJ",
  "Q===",
  "====",
  "QQ= =",
  "Q+/9",
  "QU-D",
  "QUJD{UJD",
  "0aF1",
  "0aF",
];

const TYPES = [
  ..."decimal integer byte unsignedByte int long positiveInteger negativeInteger double float".split(" ").map((
    name,
  ) => [restricted(`xs:${name}`), NUMBERS]),
  ...[
    ["minInclusive=0.1"],
    ["minExclusive=0.1"],
    ["maxExclusive=10"],
    ["maxInclusive=9.99"],
    ["totalDigits=2"],
    ["fractionDigits=1"],
    ["pattern=\\d+"],
    ["enumeration=1.5"],
  ]
    .map((pairs) => [restricted("xs:decimal", ...pairs), NUMBERS]),
  ...["double", "float"].flatMap((name) =>
    ["minExclusive=0", "maxInclusive=0.1"].map((pair) => [restricted(`xs:${name}`, pair), NUMBERS])
  ),
  ..."date dateTime time gYear gYearMonth duration".split(" ").map((name) => [restricted(`xs:${name}`), DATES]),
  [restricted("xs:date", "maxExclusive=2020-04-30"), DATES],
  ..."boolean language NMTOKEN Name NCName anyURI NMTOKENS QName".split(" ").map((
    name,
  ) => [restricted(`xs:${name}`), WORDS]),
  ...["string", "normalizedString", "token", "NMTOKENS"].flatMap((name) =>
    ["length=3", "minLength=2", "maxLength=2", "pattern=a b|.", "enumeration=a b"].map((
      pair,
    ) => [restricted(`xs:${name}`, pair), WORDS])
  ),
  ...["base64Binary", "hexBinary"].flatMap((name) =>
    [[], ["length=2"], ["maxLength=1"]].map((pairs) => [restricted(`xs:${name}`, ...pairs), BINARIES])
  ),
  ['<xs:list itemType="xs:byte"/>', [...NUMBERS, "1 2", "1 200", " 1\n2 "]],
  ['<xs:union memberTypes="xs:byte xs:date xs:language"/>', [...NUMBERS, ...DATES, ...WORDS]],
];

Deno.test("the kernel proves no value that its type does not have", () => {
  const verdicts = [0, 0];
  for (const version of ["1.0", "1.1"]) {
    for (const [body, texts] of TYPES) {
      const source = xsd(`<xs:simpleType name="t">${body}</xs:simpleType>
        <xs:element name="r"><xs:complexType><xs:sequence><xs:element name="v" type="t" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:element>`);
      const padded = texts.flatMap((text) => [text, ` ${text}\n`, text]);
      const document = `<r>${padded.map((text) => `<v>${text}</v>`).join("")}</r>`;
      const [fast, plain] = [true, false].map((optimize) =>
        compileSchema(source, { version, optimize }).check(document, { maxFailures: Infinity })
      );
      assert.deepEqual(outline(fast), outline(plain), body);
      verdicts[0] += plain.failures.length;
      verdicts[1] += padded.length - plain.failures.length;
    }
  }
  assert.ok(verdicts.every((count) => count > 1000), String(verdicts));
});

const SHOP = xsd(`
  <xs:element name="shop"><xs:complexType><xs:choice maxOccurs="unbounded">
    <xs:element ref="item"/><xs:element name="shelf" type="shelf"/><xs:element name="details" type="details"/>
    <xs:element name="note" type="note"/><xs:element name="gap"><xs:complexType/></xs:element>
    <xs:element name="range" type="range"/><xs:any namespace="urn:lax" processContents="lax"/><xs:any namespace="urn:skip" processContents="skip"/>
    <xs:element name="keyed" type="shelf">
      <xs:key name="code"><xs:selector xpath=".//item"/><xs:field xpath="name"/></xs:key>
      <xs:keyref name="like" refer="code"><xs:selector xpath="item"/><xs:field xpath="@like"/></xs:keyref>
    </xs:element>
  </xs:choice></xs:complexType></xs:element>
  <xs:element name="item" type="item" nillable="true"/>
  <xs:element name="plant" type="item" substitutionGroup="item"/>
  <xs:complexType name="item">
    <xs:sequence><xs:element name="name" type="xs:token"/><xs:element name="price" type="xs:decimal" default="1" minOccurs="0" maxOccurs="2"/></xs:sequence>
    <xs:attribute name="id" type="xs:ID"/><xs:attribute name="see" type="xs:IDREFS"/><xs:attribute name="like" type="xs:token"/>
    <xs:attribute name="unit" type="xs:int" fixed="1"/>
  </xs:complexType>
  <xs:complexType name="gift"><xs:complexContent><xs:extension base="item">
    <xs:attribute name="for" use="required"/>
  </xs:extension></xs:complexContent></xs:complexType>
  <xs:complexType name="shelf"><xs:sequence>
    <xs:element ref="item" minOccurs="0" maxOccurs="3"/><xs:element name="shelf" type="shelf" minOccurs="0"/>
  </xs:sequence></xs:complexType>
  <xs:complexType name="details"><xs:all><xs:element name="name"/><xs:element name="price" type="xs:int" minOccurs="0"/></xs:all></xs:complexType>
  <xs:complexType name="note" mixed="true"><xs:sequence><xs:element name="name" type="xs:QName" minOccurs="0"/></xs:sequence></xs:complexType>
  <xs:complexType name="range"><xs:sequence><xs:element name="price" type="xs:int" maxOccurs="2"/></xs:sequence>
    <xs:assert test="price[1] le price[last()]"/>
  </xs:complexType>`);

/** Mostly valid, with every kind of fault now and then. */
function shop(random) {
  const pick = (...options) => options[random(options.length)];
  const rarely = (text) => random(14) === 0 ? text : "";
  const some = (most, make) => Array.from({ length: random(most + 1) }, make).join(pick("", "\n", "<!--c-->"));
  const name = () => `<name>${pick("a", "b", "c", "d", "e<?p?>f", "xs:g", "h:i")}</name>`;
  const price = () => `<price>${rarely("x") || pick("1", " 2 ", "3", "")}</price>`;
  const attributes = () =>
    rarely(` id="i${random(6)}"`) + rarely(` see="i${random(6)} i0"`) + rarely(' like="b"') +
    rarely(` unit="${pick("01", "2")}"`) +
    rarely(` xsi:type="${pick("gift", "shelf")}"${pick(' for="me"', "")}`) + rarely(' xsi:nil="true"') +
    rarely(' odd=""');
  const item = () => {
    const tag = pick("item", "item", "plant");
    return `<${tag}${attributes()}>${
      random(15) ? name() + some(2, price) + rarely(price()) + rarely("text") : ""
    }</${tag}>`;
  };
  const shelf = (tag = "shelf") => `<${tag}>${some(3, item)}${rarely("<stray/>")}${random(3) ? "" : shelf()}</${tag}>`;
  const part = () =>
    pick(
      item,
      shelf,
      () => shelf("keyed"),
      () => `<details>${pick(name() + price(), price() + name(), name(), price(), name() + name(), "")}</details>`,
      () => `<note>some ${rarely(name())} text</note>`,
      () => `<gap>${rarely(" ")}${rarely(name())}</gap>`,
      () => `<range>${price()}${price()}</range>`,
      () => `<x:other xmlns:x="urn:${pick("lax", "skip")}" a="b">${item()}text</x:other>`,
    )();
  return `<?xml version="1.0"?>\n<!--before--><shop ${XSI}>${part()}${some(5, part)}</shop>`;
}

Deno.test("the kernel and a stream find the failures that the plain walk finds", async () => {
  const [fast, plain] = [true, false].map((optimize) => compileSchema(SHOP, { optimize }));
  const kinds = new Set();
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(1, 7, 60, 400), async (seed, size) => {
      const document = shop(randomSource(seed));
      const expected = plain.check(document);
      assert.deepEqual(outline(fast.check(document)), outline(expected), document);
      assert.deepEqual(outline(await fast.checkStream(inChunks(document, size))), outline(expected), document);
      for (const { id } of expected.valid ? [{ id: "valid" }] : expected.failures) kinds.add(id);
    }),
    { seed: 20, numRuns: 500 },
  );
  assert.deepEqual([...kinds].sort(), [
    ...[
      "cvc-assertion",
      "cvc-au",
      "cvc-complex-type",
      "cvc-datatype-valid",
      "cvc-elt",
      "cvc-id",
      "cvc-identity-constraint",
    ],
    "valid",
  ]);
});

Deno.test("what the kernel has learnt of one xsi:type holds only where the prefix means the same", () => {
  const source = xsd(`<xs:element name="r"><xs:complexType><xs:choice maxOccurs="unbounded">
    <xs:element ref="r"/><xs:element name="v" type="xs:decimal" nillable="true"/>
  </xs:choice></xs:complexType></xs:element><xs:simpleType name="int"><xs:restriction base="xs:byte"/></xs:simpleType>`);
  const XS = "http://www.w3.org/2001/XMLSchema";
  const typings = ["p:int", "int", " p:int ", ":int", "q:int", "p:", "p:int:int", ""].map((name) =>
    `xsi:type="${name}"`
  );
  const attributes = [...typings, 'xsi:nil="true"', 'xsi:nil="0"', 'xsi:nil="1" xsi:type="int"', 'xsi:typo="p:int"'];
  const values = attributes.flatMap((each) => ["1", "1000", "1.5", ""].map((text) => `<v ${each}>${text}</v>`)).join(
    "",
  );
  const deep = `${"<r>".repeat(40)}${values}${"</r>".repeat(40)}`;
  const document = `<r ${XSI} xmlns:p="${XS}">${values}<r xmlns:p="urn:other">${values}</r>${deep}${values}</r>`;
  const [fast, plain] = [true, false].map((optimize) =>
    compileSchema(source, { optimize }).check(document, { maxFailures: Infinity })
  );
  assert.deepEqual(outline(fast), outline(plain));
  assert.ok(plain.failures.length > 100 && plain.failures.length < 4 * 4 * attributes.length);
});

Deno.test("a document deeper than the kernel goes is checked to the bottom", () => {
  const schema = compileSchema(SHOP);
  const nested = (inner) => `<shop>${"<shelf>".repeat(2000)}${inner}${"</shelf>".repeat(2000)}</shop>`;
  assert.ok(schema.check(nested("<item><name/></item>")).valid);
  assert.deepEqual(schema.check(nested("<item/>")).failures.map(({ column }) => column), [14_007]);
});

Deno.test("a check goes on when its names have filled the kernel's arena", () => {
  const names = Array.from({ length: 120_000 }, (_, i) => `<x:n${i} a${i}=""/>`);
  const item = (id) => `<item id="${id}"><name/></item>`;
  const document = `<shop xmlns:x="urn:lax">${item("a")}${names.join("")}${item("b")}${item("a")}</shop>`;
  assert.deepEqual(compileSchema(SHOP).check(document).failures.map(({ path }) => path), [
    "/Q{}shop[1]/Q{}item[3]/@id",
  ]);
});

Deno.test("the schema's kernel writes nothing to the memory that it is given until it is told where", async () => {
  const memory = new WebAssembly.Memory({ initial: 1 });
  new Uint8Array(memory.buffer).fill(7);
  const { default: module } = await import("../../wasm/schema_module.ts");
  new WebAssembly.Instance(module, { env: { memory }, host: new Proxy({}, { get: () => () => {} }) });
  assert.ok(new Uint8Array(memory.buffer).every((byte) => byte === 7));
});
