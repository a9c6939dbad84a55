import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { messagesOf, withModel, xsd, XSI } from "../support/schemas.ts";

const order = compileSchema(xsd(
  `<xs:element name="order"><xs:complexType>
    <xs:sequence>
      <xs:element name="buyer"/><xs:element name="date" type="xs:date"/><xs:element name="note" minOccurs="0"/>
      <xs:element name="line" maxOccurs="3"><xs:complexType>
        <xs:attribute name="quantity" type="xs:positiveInteger" use="required"/>
        <xs:attribute name="unit"><xs:simpleType><xs:restriction base="xs:token">
          <xs:enumeration value="metre"/><xs:enumeration value="piece"/>
        </xs:restriction></xs:simpleType></xs:attribute>
      </xs:complexType></xs:element>
      <xs:element name="total" type="xs:decimal"/>
    </xs:sequence>
  </xs:complexType></xs:element>`,
  'targetNamespace="urn:o" elementFormDefault="qualified"',
));

const PARTS = {
  b: "<buyer/>",
  d: "<date>2020-01-01</date>",
  n: "<note/>",
  l: '<line quantity="1"/>',
  t: "<total>1</total>",
};
const said = (parts, ...others) =>
  messagesOf(
    order,
    `<order xmlns="urn:o" ${XSI}>${[...parts].map((part) => PARTS[part] ?? others[part]).join("")}</order>`,
  );

Deno.test("a failure has its constraint, its place and its node", () => {
  const { valid, failures: [{ node, ...failure }] } = order.check(
    `<order xmlns="urn:o">\n<buyer/>\n  <date>soon</date></order>`,
    { maxFailures: 1 },
  );
  assert.deepEqual([valid, node.name, failure], [false, "date", {
    id: "cvc-datatype-valid",
    flag: "error",
    test: "",
    message: 'In <date>, "soon" is not a valid xs:date',
    path: "/Q{urn:o}order[1]/Q{urn:o}date[1]",
    line: 3,
    column: 3,
  }]);
});

Deno.test("a wrong child is named with what was expected, and with its likely cause", () => {
  assert.deepEqual(said("bdlt"), []);
  assert.deepEqual(said("blt"), ["<line> is not allowed here in <order>. Expected <date>."]);
  assert.deepEqual(said("bdt"), [
    "<total> is not allowed here in <order>. Expected <note> or <line>. It can come after <line>.",
  ]);
  assert.deepEqual(said("bdl"), [
    "<order> is incomplete. Expected <line> or <total> after <line>. It needs at least <total>.",
  ]);
  assert.deepEqual(said("bdlllllt"), ["<line> occurs too often in <order>. Expected <total>."]);
  assert.deepEqual(said("0dlt", "<byuer/>"), [
    "<byuer> is not allowed in <order>. Expected <buyer>. Did you mean <buyer>?",
  ]);
  assert.deepEqual(said("0dlt", '<buyer xmlns=""/>'), [
    "<buyer> is not allowed in <order>. Expected <buyer>. It is in no namespace, and should be in the namespace urn:o.",
  ]);
  assert.deepEqual(messagesOf(order, "<order/>"), [
    "The schema declares no element order. It is in no namespace, and should be in the namespace urn:o.",
  ]);
});

Deno.test("an element that is dropped, doubled or moved is one failure", () => {
  const parts = [..."bdnlt"];
  const variants = parts.flatMap((part, i) => [
    parts.toSpliced(i, 1),
    parts.toSpliced(i, 0, part),
    ...parts.map((_, to) => parts.toSpliced(i, 1).toSpliced(to, 0, part)),
  ]).map((each) => each.join(""));
  const counts = variants.map((variant) => [variant, said(variant).length]);
  assert.deepEqual(counts, variants.map((variant) => [variant, /^bdn?l+t$/.test(variant) ? 0 : 1]));
});

Deno.test("a check goes on after a failure, in the same element and in its children", () => {
  assert.deepEqual(said("b0d1l2", "<odd><date>x</date></odd>", '<line quantity="0"/>', "<sum/>"), [
    "<odd> is not allowed in <order>. Expected <date>.",
    'In the attribute quantity, "0" is not a valid xs:positiveInteger',
    "<sum> is not allowed in <order>. Expected <line> or <total>.",
  ]);
});

Deno.test("attributes and values are named with what was meant", () => {
  assert.deepEqual(said("bd0t", "<line/>"), ["<line> needs the attribute quantity"]);
  assert.deepEqual(said("bd0t", '<line quantiy="1"/>'), [
    "The attribute quantiy is not allowed on <line>. Expected quantity or unit. Did you mean quantity?",
  ]);
  assert.deepEqual(said("bd0t", '<line quantity="1" unit="meter"/>'), [
    'In the attribute unit, "meter" does not satisfy the facet enumeration "metre", "piece". Did you mean "metre"?',
  ]);
  assert.deepEqual(said("bd0t", '<line quantity="1">two</line>'), ['<line> must be empty, but it has the text "two"']);
  assert.deepEqual(said("bdl0", '<total xsi:type="xs:date">2020-01-01</total>'), [
    "The type xs:date is not derived from the type of <total>",
  ]);
});

Deno.test("keys and IDs are named with their values", () => {
  const schema = compileSchema(xsd(`<xs:element name="r">
    <xs:complexType><xs:sequence><xs:element name="e" maxOccurs="9"><xs:complexType>
      <xs:attribute name="k" type="xs:decimal"/><xs:attribute name="to" type="xs:int"/><xs:attribute name="see" type="xs:IDREF"/>
    </xs:complexType></xs:element></xs:sequence></xs:complexType>
    <xs:key name="number"><xs:selector xpath="e"/><xs:field xpath="@k"/></xs:key>
    <xs:keyref name="link" refer="number"><xs:selector xpath="e"/><xs:field xpath="@to"/></xs:keyref>
  </xs:element>`));
  assert.deepEqual(messagesOf(schema, '<r><e k="1" to="2"/><e k="1.0" to="3"/><e k="2" see="a"/><e/></r>'), [
    'The key number has the value "1.0" twice',
    'The keyref link has the value "3", which the key number does not have',
    'No element has the ID "a"',
    "The key number has the field @k, which is missing in <e>",
  ]);
});

Deno.test("a fault in a schema is named with its place", () => {
  const refused = (body, message, options = undefined) =>
    assert.throws(() => withModel(`\n${body}`, "", { baseUri: "file:///s.xsd", ...options }), {
      code: "XYLM0006",
      message,
    });
  refused(
    '<xs:sequence minOcurs="0"/>',
    /attribute "minOcurs"\n {2}in file:\/\/\/s\.xsd:2:1\nDid you mean minOccurs\?/,
  );
  refused('<xs:attribute name="a"/><xs:sequence/>', /<xs:sequence> cannot be here.*:2:25\nExpected: attribute/s);
  refused('<xs:attribute name="a" type="xs:integr"/>', /no type xs:integr.*Did you mean integer\?/s);
  refused('<xs:assert test="1"/>', /part of XSD 1\.1/, { version: "1.0" });
  refused('<xs:sequence><xs:element name="a" minOccurs="0"/><xs:element name="a"/></xs:sequence>', /ambiguous: <a>/);
  const restriction = xsd(
    `<xs:complexType name="b"><xs:sequence><xs:element name="a" maxOccurs="2"/></xs:sequence></xs:complexType>
    <xs:complexType name="d"><xs:complexContent><xs:restriction base="b">
      <xs:sequence><xs:element name="a" maxOccurs="3"/></xs:sequence>
    </xs:restriction></xs:complexContent></xs:complexType>`,
  );
  assert.throws(() => compileSchema(restriction), {
    line: 2,
    message: /restriction of b: it allows <a> after <a>, <a>, where/,
  });
});
