import assert from "node:assert/strict";
import * as fc from "fast-check";
import fontoxpath from "fontoxpath";
import { parseXmlDocument } from "slimdom";
import { compile, parseXml } from "../../mod.ts";
import { documents, NAMES, NAMESPACES, text } from "../support/random_xml.ts";

const axis = fc.constantFrom(
  "child",
  "child",
  "descendant",
  "descendant-or-self",
  "self",
  "parent",
  "ancestor",
  "ancestor-or-self",
  "following",
  "following-sibling",
  "preceding",
  "preceding-sibling",
);
const test = fc.constantFrom(...NAMES, "*", "*", "*", "*:a", "p:*", "node()", "text()", "comment()", "missing");
const relation = fc.constantFrom("=", "!=", "<", "<=", ">", ">=");
const small = fc.integer({ min: 1, max: 3 });
const attribute = fc.constantFrom("@x", "@y", "@*");

function steps(depth) {
  const plain = text`${axis}::${test}`;
  if (depth === 0) return plain;
  const predicates = fc.array(predicate(depth - 1), { maxLength: 2 }).map((each) =>
    each.map((it) => `[${it}]`).join("")
  );
  const step = text`${plain}${predicates}`;
  return fc.oneof(
    step,
    step,
    text`${step}/${step}`,
    text`(${step} | ${plain})`,
    text`(${fc.constantFrom("child", "descendant")}::${test}/${plain})${predicates}`,
  );
}

function predicate(depth) {
  const path = steps(depth);
  const condition = fc.oneof(
    path,
    attribute,
    text`not(${path})`,
    text`${path}/${attribute} ${relation} ${small}`,
    text`${small} ${relation} ${attribute}`,
    text`${attribute} ${relation} ${path}/${attribute}`,
    text`@x = //b/@y`,
    text`${path}/@y = ${attribute}`,
    text`count(preceding-sibling::${test}) ${relation} ${small}`,
    text`@x div 2 ${relation} 1`,
    text`${path} = ('t', '1', '12', 'é𝄞')`,
    text`count(${path}) ${relation} ${small}`,
    text`sum(${path}/@x) ${relation} ${small}`,
    text`${fc.constantFrom("contains", "starts-with", "ends-with")}(., ${fc.constantFrom("'1'", "'t2'", "''", "'𝄞'")})`,
    text`string-length(.) ${relation} ${small}`,
    text`${fc.constantFrom("local-name()", "name()", "normalize-space()")} = ${
      fc.constantFrom("'a'", "'p:a'", "'t'", "name(..)")
    }`,
    fc.constantFrom("normalize-space()", "string(@x)", "count(*) and 1", "(1 = 2 or @y)", "reverse((2, 'a'))[last()]"),
    text`@x * 2 ${relation} @y + 1`,
    text`position() ${relation} ${small}`,
    text`position() mod 2 = 0`,
    text`upper-case(.) = 'T'`,
    text`${path}/${fc.constantFrom("lower-case(upper-case(name()))", "string(@x)")} = ${
      fc.constantFrom("'p:a'", "'1'")
    }`,
    text`(${path})[1]/(@x = 1)`,
  );
  return fc.oneof(
    small,
    fc.constantFrom("last()", "last() - 1"),
    condition,
    condition,
    text`${condition} ${fc.constantFrom("and", "or")} ${condition}`,
  );
}

const path = text`${fc.constantFrom("/r/", "//", "//*/", "//b/", "//text()/")}${steps(2)}`;
const paths = fc.oneof(path, path, text`(${path})[${predicate(0)}]`, text`${path}/@x`, text`${path}/@y/ancestor::*`);

/** Names a node by its place. */
const PLACE = `string-join(ancestor-or-self::node() ! (name() || count(preceding-sibling::node())), "/")`;

function selectedByFontoxpath(source, xml) {
  const options = { namespaceResolver: (prefix) => NAMESPACES[prefix] ?? null };
  const nodes = fontoxpath.evaluateXPathToNodes(source, parseXmlDocument(xml), null, null, options);
  // It leaves some paths with a reverse axis in parentheses out of order.
  const inOrder = [...new Set(nodes)].sort((a, b) =>
    a.compareDocumentPosition(b) & a.DOCUMENT_POSITION_FOLLOWING ? -1 : 1
  );
  return inOrder.map((node) => fontoxpath.evaluateXPathToString(PLACE, node));
}

Deno.test("random paths on random documents select what fontoxpath selects", async () => {
  let found = 0;
  await fc.assert(
    fc.property(documents(), paths, (xml, source) => {
      const expected = selectedByFontoxpath(source, xml);
      const document = parseXml(xml);
      found += Math.sign(expected.length);
      for (const optimize of [true, false]) {
        const options = { namespaces: NAMESPACES, optimize };
        assert.deepEqual(compile(`(${source}) ! ${PLACE}`, options).evaluate(document).strings(), expected);
        const expression = compile(source, options);
        assert.equal(expression.test(document), expected.length > 0);
        assert.ok(
          expression.first(document)?.isSameNode(expression.evaluate(document).first()) ?? expected.length === 0,
        );
      }
    }),
    { seed: 20261221, numRuns: Number(Deno.env.get("RUNS") ?? 600) },
  );
  assert.ok(found > 100, `only ${found} paths selected anything`);
});
