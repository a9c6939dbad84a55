/** The kernel's comparisons and sums of typed nodes, against the same on their atomic values. */
import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { compile, evaluate, XylemError } from "../../mod.ts";
import { forSeeds, times } from "../support/model_tree.ts";

const ZONES = ["", "", "Z", "+14:00", "-05:30", "+01:00"];
const DAYS = ["2024-02-29", "2024-03-01", "2023-12-31", "2024-01-01", "1900-03-01", "0001-01-01", "0000-02-01"];
const RARE_DAYS = ["12024-01-01", "-0044-03-15"];
const TIMES = ["00:00:00", "24:00:00", "23:59:59.999", "18:30:00.5", "18:30:00.50", "10:00:00"];
const EXACT = ["0", "-0", "+7", "007", "-3", "999999999999999"];
const zoned = (texts) => (random) => random.pick(texts) + random.pick(ZONES);
const among = (texts) => (random) => random.pick(texts);

/** For each type, its usual texts, and those at the edge of what the kernel takes. */
const TYPES = {
  decimal: [among([...EXACT, "0.1", ".10", "7.", "-2.675"]), among(["0.10000000000000001", "9007199254740993"])],
  integer: [among(EXACT), among(["9007199254740992", "9007199254740993"])],
  double: [among(["0.1", "-0", "7e0", "-3"]), among(["NaN", "INF", "-INF"])],
  float: [among(["0.1", "7"]), among(["NaN"])],
  boolean: [among(["0", "1", "true", "false"]), among([" true "])],
  token: [among(["7", " a  b", "a b", ""]), among(["é"])],
  anyURI: [among(["7", "a b"]), among([""])],
  date: [zoned(DAYS), zoned(RARE_DAYS)],
  dateTime: [(random) => `${random.pick(DAYS)}T${zoned(TIMES)(random)}`, zoned(["2024-01-01T18:30:00.5001"])],
};
const NAMES = Object.keys(TYPES);

const schema = compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="r"><xs:complexType><xs:sequence><xs:element name="e" maxOccurs="unbounded"><xs:complexType>
    <xs:sequence><xs:element name="v" type="xs:anySimpleType" nillable="true" minOccurs="0" maxOccurs="2"/></xs:sequence>
    <xs:attribute name="i"/>
  </xs:complexType></xs:element></xs:sequence></xs:complexType></xs:element></xs:schema>`);

const compiled = new Map();

function outcome(source, document, options) {
  if (!compiled.has(source)) {
    compiled.set(source, compile(source, { schemas: [schema], variableTypes: { x: "item()*" } }));
  }
  try {
    return compiled.get(source).evaluate(document, options).serialize({ method: "adaptive" });
  } catch (error) {
    return error instanceof XylemError ? "an error" : assert.fail(error);
  }
}

Deno.test("the kernel compares and adds typed nodes as their values are compared and added", () =>
  forSeeds(150, (random) => {
    const [usual, other] = [random.pick(NAMES), random.pick(NAMES)];
    const oddity = random.pick([6, 40, 1000]);
    const value = () => {
      const type = random.below(oddity) === 0 ? other : usual;
      return [type, TYPES[type][+(random.below(oddity) === 0)](random)];
    };
    const element = ([type, text]) =>
      random.below(10) === 0
        ? '<v xsi:nil="true"/>'
        : `<v${random.below(oddity) === 0 ? "" : ` xsi:type="xs:${type}"`}>${text}</v>`;
    const rows = times(12, (i) => `<e i="${i}">${element(value())}${random.below(oddity) ? "" : element(value())}</e>`);
    const document = schema.validate(
      `<r xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">${
        rows.join("")
      }</r>`,
    );
    const x = evaluate(
      `(${times(random.pick([1, 1, 1, 0, 2]), value).map(([type, text]) => `xs:${type}("${text}")`)})`,
    );
    const options = { variables: { x }, timezone: random.pick(["Z", "+01:00", "-05:30"]) };
    const tests = ["=", "!=", "<", ">=", "eq", "le"].map((operator) => `V ${operator} $x`);
    for (
      const form of [
        ...[...tests, "$x > V", "V = 7", "V > 0.1", "contains(V, 'a')"].map((test) => `//e[${test}]/string(@i)`),
        "sum(//V)",
      ]
    ) {
      const plain = outcome(form.replace("//V", "//v ! data()").replace("V", "data(v)"), document, options);
      // The order in which nodes are tested decides which errors are met.
      if (plain === "an error" && form.includes(" $x") && !/eq|le/.test(form)) continue;
      assert.equal(outcome(form.replace("V", "v"), document, options), plain, `${form} with ${x} on ${document}`);
    }
  }));

Deno.test("those comparisons run in the kernel", () => {
  const plan = (source) => compile(source, { schemas: [schema] }).explain();
  for (const test of ["v > 1.5", "v ge xs:date('2024-01-01')", "@i = 'a'", "starts-with(v, 'a')"]) {
    assert.match(plan(`//e[${test}]`), /^kernel .*e\[.*\]/, test);
  }
  assert.doesNotMatch(plan("//e[data(v) > 1.5]"), /^kernel/);
});
