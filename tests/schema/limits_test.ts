/** Schemas and documents that would take long or much memory if counts were unrolled or patterns backtracked. */
import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { idsOf, inChunks, withModel, xsd } from "../support/schemas.ts";

const within = (steps) => ({ limits: { steps } });
const counted = (min, max, inner = undefined) =>
  inner
    ? `<xs:sequence minOccurs="${min}" maxOccurs="${max}">${inner}</xs:sequence>`
    : `<xs:element name="a" minOccurs="${min}" maxOccurs="${max}"/>`;
const many = (count) => `<r>${"<a/>".repeat(count)}</r>`;
const patterned = (pattern) =>
  compileSchema(xsd(`<xs:element name="r"><xs:simpleType>
    <xs:restriction base="xs:string"><xs:pattern value="${pattern}"/></xs:restriction>
  </xs:simpleType></xs:element>`));
const chain = (count, link) => Array.from({ length: count }, (_, i) => link(i)).join("");

Deno.test("large and nested counts cost nothing to compile, and are counted exactly", () => {
  const large = withModel(counted(1, 1, counted(20_000, 1_000_000)), "", within(5000));
  assert.deepEqual([19_999, 20_000].map((count) => large.check(many(count), within(20 * count)).valid), [false, true]);
  const nested = withModel(counted(1, 1000, counted(1, 1000, counted(1, 1000))), "", within(5000));
  assert.ok(nested.check(many(5000), within(1_000_000)).valid);
  const exact = withModel(counted(1, 70, counted(1, 100)));
  assert.deepEqual([7000, 7001].map((count) => exact.check(many(count)).valid), [true, false]);
});

Deno.test("a pattern takes linear time", () => {
  for (const pattern of ["(a*)*b", "(a|aa)+b", "(a{1,100}){1,1000}b", "a{1,1000000}b"]) {
    const text = "a".repeat(20_000);
    assert.deepEqual(idsOf(patterned(pattern), `<r>${text}</r>`, within(3_000_000)), ["cvc-pattern-valid"], pattern);
    assert.ok(patterned(pattern).check(`<r>${text}b</r>`, within(3_000_000)).valid, pattern);
  }
});

Deno.test("what cannot be had cheaply meets a stated limit", () => {
  const limited = (work, message) => assert.throws(work, { code: "XPDY0130", message });
  limited(() => patterned(".*a.{5000}").check(`<r>${"a".repeat(5000)}</r>`), /more than 1000 ways/);
  const derivation = (i) =>
    `<xs:simpleType name="t${i + 1}"><xs:restriction base="${i ? `t${i}` : "xs:int"}"/></xs:simpleType>`;
  limited(() => compileSchema(xsd(chain(5000, derivation))), /more than 500 deep/);
  limited(() => compileSchema(xsd(chain(5000, (i) => derivation(4999 - i)))), /more than 500 deep/);
  const doubling = (i) =>
    `<xs:group name="g${i}"><xs:sequence>${`<xs:group ref="g${i + 1}"/>`.repeat(2)}</xs:sequence></xs:group>`;
  const last = '<xs:group name="g40"><xs:sequence><xs:element name="a"/></xs:sequence></xs:group>';
  limited(() => withModel('<xs:group ref="g0"/>', chain(40, doubling) + last), /more than 100000 particles/);
  limited(() => withModel(chain(20_000, () => "<xs:sequence>") + chain(20_000, () => "</xs:sequence>")), /deep/);
});

Deno.test("unions that double at each level take linear time", () => {
  const union = (facet) => (i) =>
    `<xs:simpleType name="u${i}"><xs:union memberTypes="v${i + 1} v${i + 1} w${i + 1}"/></xs:simpleType>` +
    [..."vw"].map((name) =>
      `<xs:simpleType name="${name}${i}"><xs:restriction base="u${i}">${facet}</xs:restriction></xs:simpleType>`
    ).join("");
  for (const facet of ["", '<xs:pattern value=".*"/>']) {
    const ends = [..."vw"].map((name) =>
      `<xs:simpleType name="${name}50"><xs:restriction base="xs:int"/></xs:simpleType>`
    );
    const schema = compileSchema(xsd(`<xs:element name="r" type="u0"/>${chain(50, union(facet))}${ends.join("")}`));
    assert.deepEqual(["1", "x"].map((text) => schema.check(`<r>${text}</r>`, within(100_000)).valid), [true, false]);
  }
});

Deno.test("circular definitions are refused", () => {
  const circular = (body) =>
    assert.throws(() => compileSchema(xsd(body)), { code: "XYLM0006", message: /depends on itself/ });
  circular(
    '<xs:simpleType name="a"><xs:union memberTypes="b"/></xs:simpleType><xs:simpleType name="b"><xs:list itemType="a"/></xs:simpleType>',
  );
  circular('<xs:complexType name="a"><xs:complexContent><xs:extension base="a"/></xs:complexContent></xs:complexType>');
  circular('<xs:group name="g"><xs:choice><xs:group ref="g"/></xs:choice></xs:group>');
  circular('<xs:element name="a" substitutionGroup="b"/><xs:element name="b" substitutionGroup="a"/>');
});

Deno.test("ten times the keys and references take ten times the steps", () => {
  const schema = compileSchema(xsd(`<xs:element name="r">
    <xs:complexType><xs:sequence><xs:element name="e" maxOccurs="unbounded"><xs:complexType>
      <xs:attribute name="k" type="xs:int"/><xs:attribute name="to" type="xs:int"/>
    </xs:complexType></xs:element></xs:sequence></xs:complexType>
    <xs:key name="k"><xs:selector xpath=".//e"/><xs:field xpath="@k"/></xs:key>
    <xs:keyref name="to" refer="k"><xs:selector xpath="e"/><xs:field xpath="@to"/></xs:keyref>
  </xs:element>`));
  const document = (count) => `<r>${chain(count, (i) => `<e k="${i}" to="${count - 1 - i}"/>`)}</r>`;
  for (const count of [1000, 10_000]) {
    assert.ok(schema.check(document(count), within(40 * count)).valid);
    assert.throws(() => schema.check(document(count), within(4 * count)), { code: "XPDY0130" });
  }
});

Deno.test("the limits hold in the kernel, in a stream, and while compiling", async () => {
  const schema = withModel(counted(1, 1, counted(0, "unbounded")));
  assert.throws(() => schema.check(many(10_000), within(1000)), { code: "XPDY0130" });
  assert.throws(() => schema.check("<r><a><b/></a></r>", { limits: { depth: 2 } }), { code: "XPDY0130" });
  await assert.rejects(schema.checkStream(inChunks(many(10_000), 100), within(1000)), { code: "XPDY0130" });
  assert.throws(() => compileSchema(xsd(chain(1000, (i) => `<xs:element name="e${i}"/>`)), within(1000)), {
    code: "XPDY0130",
  });
});
