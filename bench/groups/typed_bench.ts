/** Filters and sums on a validated document, beside the fastest way to write each for the same document untyped. */
import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { compile, parseXml } from "../../mod.ts";

const schema = compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:simpleType name="money"><xs:restriction base="xs:decimal"><xs:fractionDigits value="2"/></xs:restriction></xs:simpleType>
  <xs:element name="sales"><xs:complexType><xs:sequence><xs:element name="sale" maxOccurs="unbounded"><xs:complexType>
    <xs:sequence><xs:element name="day" type="xs:date"/></xs:sequence>
    <xs:attribute name="price" type="money"/><xs:attribute name="count" type="xs:int"/>
  </xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element></xs:schema>`);

const sales = Array.from({ length: 100_000 }, (_, i) => {
  const day = new Date(Date.UTC(2020, 0, 1 + i * 7 % 1461)).toISOString().slice(0, 10);
  return `<sale price="${(i * 37 % 20_000 / 100).toFixed(2)}" count="${1 + i % 5}"><day>${day}</day></sale>`;
});
const untyped = parseXml(`<sales>${sales.join("")}</sales>`);
const typed = schema.validate(untyped);

const DAY = '"2022-01-01"';
const QUERIES = {
  "filter on decimals": "count(//sale[@price > 99.5])",
  "filter on dates": `count(//sale[day >= xs:date(${DAY})])`,
  "sum of decimals": "sum(//sale/@price)",
  "filter and sum": `sum(//sale[day >= xs:date(${DAY})][@price > 99.5]/@price)`,
  "sum of products": "sum(//sale/(@price * @count))",
};

for (const [name, source] of Object.entries(QUERIES)) {
  // Untyped dates are compared as text, which is far quicker than casting them.
  const [plain, aware] = [compile(source.replace(`xs:date(${DAY})`, DAY)), compile(source, { schemas: [schema] })];
  assert.ok(Math.abs(aware.evaluate(typed).number() - plain.evaluate(untyped).number()) < 0.001);
  const group = `typed: ${name}`;
  Deno.bench({ group, name: "untyped", baseline: true, fn: () => void plain.evaluate(untyped) });
  Deno.bench({ group, name: "typed", fn: () => void aware.evaluate(typed) });
}
