import assert from "node:assert/strict";
import { compileAssertions } from "../../core/rules/mod.ts";
import { library, parseXml } from "../../mod.ts";

const schema = (body, attributes = "") =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const ids = (rules, xml, options?) => rules.check(xml, options).failures.map(({ id }) => id);

const RANGE = `
  <xs:complexType name="range">
    <xs:attribute name="min" type="xs:integer" default="0"/>
    <xs:attribute name="max" type="xs:integer"/>
    <xs:assert id="order" test="@min le @max"/>
  </xs:complexType>`;

/** Rules for `<a>`, whose content is of the simple type with this body. */
const simple = (body) =>
  compileAssertions(schema(`<xs:element name="a"><xs:simpleType>${body}</xs:simpleType></xs:element>`));

Deno.test("an assertion compares typed values, with defaults filled in", () => {
  const rules = compileAssertions(schema(`${RANGE}<xs:element name="r" type="range"/>`));
  assert.deepEqual(rules.check('<r min="9" max="10"/>'), { valid: true, failures: [] });
  assert.deepEqual(ids(rules, '<r max="-1"/>'), ["order"]);
  const { valid, failures: [{ node, ...failure }] } = rules.check('\n <r min="10" max="9"/>');
  assert.deepEqual([valid, node.name, node.line, node.column], [false, "r", 2, 2]);
  assert.deepEqual(failure, {
    id: "order",
    flag: "error",
    message: "<r> does not satisfy @min le @max",
    test: "@min le @max",
    path: "/Q{}r[1]",
  });
});

Deno.test("every failure is reported, in document order, and an error is a failure that carries it", () => {
  const rules = compileAssertions(schema(`${RANGE}
    <xs:element name="list"><xs:complexType>
      <xs:sequence><xs:element name="r" type="range" maxOccurs="unbounded"/></xs:sequence>
      <xs:assert id="share" test="1 idiv (count(r) - 3)" xmlns:x="http://xerces.apache.org" x:message="Not three"/>
    </xs:complexType></xs:element>`));
  const { failures } = rules.check('<list><r min="2" max="1"/><r max="1"/><r min="x" max="1"/></list>');
  assert.deepEqual(failures.map(({ id, path, error }) => [id, path, error?.code]), [
    ["share", "/Q{}list[1]", "FOAR0001"],
    ["order", "/Q{}list[1]/Q{}r[1]", undefined],
    ["order", "/Q{}list[1]/Q{}r[3]", "XPTY0004"],
    ["cvc-datatype-valid", "/Q{}list[1]/Q{}r[3]/@min", undefined],
  ]);
  assert.match(failures[0].message, /^Not three \(FOAR0001: /);
});

Deno.test("an assertion sees only its element's subtree, without comments and processing instructions", () => {
  const rules = compileAssertions(schema(`
    <xs:element name="n"><xs:complexType mixed="true">
      <xs:sequence><xs:element ref="n" minOccurs="0" maxOccurs="2"/></xs:sequence>
      <xs:assert id="alone" test="empty((.., following::*, preceding::*, following-sibling::node())) and root() is ."/>
      <xs:assert id="bare" test="empty(.//comment() | .//processing-instruction())"/>
      <xs:assert id="below" test="every $n in n satisfies $n/.. is ."/>
      <xs:assert id="small" test="count(.//n) lt 3"/>
    </xs:complexType></xs:element>`));
  assert.deepEqual(ids(rules, "<n><!--c--><n><?p?></n><n/></n>"), []);
  assert.deepEqual(ids(rules, "<n><n><n/></n><n/></n>"), ["small"]);
});

Deno.test("nested elements are checked in linear work", () => {
  const rules = compileAssertions(schema(`
    <xs:element name="n"><xs:complexType>
      <xs:sequence><xs:element ref="n" minOccurs="0"/></xs:sequence>
      <xs:assert id="child" test="n"/>
    </xs:complexType></xs:element>`));
  const depth = 5000;
  const document = parseXml("<n>".repeat(depth) + "</n>".repeat(depth), { limits: { depth } });
  assert.deepEqual(ids(rules, document, { limits: { steps: 50 * depth } }), ["child"]);
  assert.throws(() => rules.check(document, { limits: { steps: depth / 2 } }), { code: "XPDY0130" });
});

Deno.test("assertions are inherited, and xsi:type, nil and substitution groups choose the type", () => {
  const rules = compileAssertions(schema(`${RANGE}
    <xs:complexType name="narrow"><xs:complexContent><xs:extension base="range">
      <xs:assert id="narrow" test="@max - @min lt 10"/>
    </xs:extension></xs:complexContent></xs:complexType>
    <xs:element name="r" type="range"/>
    <xs:element name="s" type="narrow" substitutionGroup="r"/>
    <xs:group name="parts"><xs:choice>
      <xs:element ref="r"/><xs:element name="count" type="xs:int" nillable="true"/>
    </xs:choice></xs:group>
    <xs:element name="list"><xs:complexType>
      <xs:group ref="parts" maxOccurs="unbounded"/>
      <xs:assert id="nil" test="every $c in count satisfies nilled($c) or data($c) instance of xs:int"/>
    </xs:complexType></xs:element>`));
  assert.deepEqual(ids(rules, `<list ${XSI}><r max="50"/><count xsi:nil="true"/><count>1</count></list>`), []);
  assert.deepEqual(ids(rules, '<list><s max="50"/><s max="-1"/></list>'), ["narrow", "order"]);
  assert.deepEqual(ids(rules, `<r ${XSI} xsi:type="narrow" max="50"/>`), ["narrow"]);
  assert.deepEqual(ids(rules, `<s ${XSI} xsi:type="range" max="1"/>`), ["cvc-elt"]);
  assert.deepEqual(ids(rules, `<r ${XSI} xsi:nil="true" max="1"/>`), ["cvc-elt"]);
  assert.deepEqual(ids(rules, "<unknown/>"), ["cvc-elt"]);
});

Deno.test("a type alternative chooses the type by the attributes", () => {
  const rules = compileAssertions(schema(`
    <xs:element name="v" type="xs:anyType"><xs:alternative test="@kind = 'range'" type="range"/></xs:element>${RANGE}`));
  assert.deepEqual(ids(rules, '<v kind="range" max="-1"/>'), ["order"]);
  assert.deepEqual(ids(rules, '<v kind="other" max="-1"/>'), []);
});

Deno.test("simple types are checked with their facets, lists, unions and $value", () => {
  const even = '<xs:assertion id="even" test="$value mod 2 = 0"/>';
  const bounded = simple(`<xs:restriction base="xs:int"><xs:maxExclusive value="10"/>${even}</xs:restriction>`);
  assert.deepEqual(["<a> 8 </a>", "<a>11</a>", "<a>x</a>", "<a><b/></a>"].map((xml) => ids(bounded, xml)), [
    [],
    ["cvc-maxExclusive-valid", "even"],
    ["cvc-datatype-valid"],
    ["cvc-type"],
  ]);
  const list = simple(`<xs:restriction>
    <xs:simpleType><xs:list><xs:simpleType><xs:union memberTypes="xs:date xs:decimal"/></xs:simpleType></xs:list></xs:simpleType>
    <xs:maxLength value="3"/><xs:assertion id="dated" test="$value[1] instance of xs:date"/>
  </xs:restriction>`);
  assert.deepEqual(["<a>2030-01-31 1.5</a>", "<a>1 2 3 4</a>", "<a>2030-01-31 x</a>"].map((xml) => ids(list, xml)), [
    [],
    ["cvc-maxLength-valid", "dated"],
    ["cvc-datatype-valid"],
  ]);
  const code = simple(`<xs:restriction base="xs:decimal">
    <xs:pattern value="\\d\\.\\d+"/><xs:enumeration value="1.5"/><xs:fractionDigits value="1"/>
  </xs:restriction>`);
  assert.deepEqual(ids(code, "<a>1.50</a>"), []);
  assert.deepEqual(ids(code, "<a>11.55</a>").sort(), [
    "cvc-enumeration-valid",
    "cvc-fractionDigits-valid",
    "cvc-pattern-valid",
  ]);
});

Deno.test("includes and imports come through resolve, with the schema's namespaces and xpathDefaultNamespace", () => {
  const files = {
    "https://example.com/xsd/range.xsd": schema(RANGE),
    "https://example.com/money.xsd": schema('<xs:element name="sum" type="xs:decimal"/>', 'targetNamespace="urn:m"'),
  };
  const main = schema(
    `<xs:include schemaLocation="range.xsd"/><xs:import namespace="urn:m" schemaLocation="../money.xsd"/>
    <xs:element name="order"><xs:complexType>
      <xs:sequence><xs:element name="r" type="range"/><xs:element ref="m:sum"/></xs:sequence>
      <xs:assert id="within" test="m:sum le r/@max"/>
    </xs:complexType></xs:element>`,
    `targetNamespace="urn:o" xmlns="urn:o" xmlns:m="urn:m" elementFormDefault="qualified" xpathDefaultNamespace="##targetNamespace"`,
  );
  const baseUri = "https://example.com/xsd/main.xsd";
  const rules = compileAssertions(main, { baseUri, resolve: (uri) => files[uri] });
  const order = (sum) => `<order xmlns="urn:o"><r max="10"/><sum xmlns="urn:m">${sum}</sum></order>`;
  assert.deepEqual([ids(rules, order("9.5")), ids(rules, order("10.5"))], [[], ["within"]]);
  assert.throws(() => compileAssertions(main, { baseUri }), {
    code: "XYLM0006",
    message: /range\.xsd.*resolve/s,
    line: 1,
  });
});

Deno.test("content models and identity constraints are not checked", () => {
  const rules = compileAssertions(schema(`<xs:element name="a">
    <xs:complexType><xs:sequence><xs:element name="b"/></xs:sequence><xs:attribute name="c" use="required"/></xs:complexType>
    <xs:unique name="u"><xs:selector xpath="z"/><xs:field xpath="."/></xs:unique>
  </xs:element>`));
  assert.equal(rules.check("<a><z>1</z><z>1</z></a>").valid, true);
});

Deno.test("an assertion may call the host's functions, and reads no document", () => {
  const functions = [library("urn:h").define("known($code as xs:string) as xs:boolean", (code) => code === "EUR")];
  const rules = compileAssertions(
    schema(
      `<xs:element name="a"><xs:complexType><xs:attribute name="c" type="xs:string"/>
        <xs:assert id="known" test="h:known(@c)"/><xs:assert id="closed" test="not(doc-available('other.xml'))"/>
      </xs:complexType></xs:element>`,
      'xmlns:h="urn:h"',
    ),
    { functions, resolve: () => "<other/>" },
  );
  assert.deepEqual([ids(rules, '<a c="EUR"/>'), ids(rules, '<a c="XXX"/>')], [[], ["known"]]);
});

Deno.test("a wrong schema is refused with its place", () => {
  const refused = (body, expected) =>
    assert.throws(() => compileAssertions(schema(body), { baseUri: "file:///s.xsd" }), expected);
  refused('\n<xs:element name="a" type="missing"/>', {
    code: "XYLM0006",
    message: /no type missing\n {2}in file:\/\/\/s\.xsd:2:1/,
  });
  refused('<xs:simpleType name="t"><xs:restriction base="t"/></xs:simpleType>', { message: /depends on itself/ });
  refused('<xs:complexType name="t">\n\n<xs:assert test="1 +"/></xs:complexType>', { code: "XPST0003", line: 3 });
  refused('<xs:complexType name="t"><xs:assert test="$other"/></xs:complexType>', { code: "XPST0008" });
  assert.throws(() => compileAssertions("<schema/>"), { message: /must begin with xs:schema/ });
  assert.throws(() => compileAssertions(1 as never), { code: "XYLM0001" });
  assert.throws(() => compileAssertions(schema("")).check({} as never), { code: "XYLM0001" });
});

Deno.test("an abstract element or type cannot be used as it is", () => {
  const rules = compileAssertions(schema(`
    <xs:complexType name="shape" abstract="true"/>
    <xs:complexType name="dot"><xs:complexContent><xs:extension base="shape"/></xs:complexContent></xs:complexType>
    <xs:element name="s" type="shape"/>
    <xs:element name="head" abstract="true"/><xs:element name="member" substitutionGroup="head"/>`));
  const found = ["<s/>", `<s ${XSI} xsi:type="dot"/>`, "<head/>", "<member/>"].map((xml) => ids(rules, xml));
  assert.deepEqual(found, [["cvc-type"], [], ["cvc-elt"], []]);
});

Deno.test("an import that cannot be read matters only if it is needed, and that of xml.xsd never is", () => {
  const resolve = () => assert.fail("offline");
  const importing = (namespace, use) =>
    schema(`<xs:import namespace="${namespace}" schemaLocation="https://example.com/other.xsd"/>
      <xs:element name="r" xmlns:o="urn:o"><xs:complexType>${use}<xs:assert test="@xml:lang"/></xs:complexType></xs:element>`);
  const xml = importing("http://www.w3.org/XML/1998/namespace", '<xs:attributeGroup ref="xml:specialAttrs"/>');
  const rules = compileAssertions(xml, { resolve });
  assert.deepEqual([ids(rules, '<r xml:lang="en"/>'), ids(rules, "<r/>", null)], [[], ["cvc-assertion"]]);
  const other = importing("urn:o", '<xs:attribute ref="o:a"/>');
  assert.throws(() => compileAssertions(other, { resolve }), { code: "XYLM0006", message: /other\.xsd/ });
});
