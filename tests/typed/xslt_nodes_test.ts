import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { evaluate, parseXml } from "../../mod.ts";
import { order, schema, XML, XPATH } from "./orders.ts";
import { main, moduleOf, sheetOf, textOf } from "./stylesheets.ts";

const rule = (match, text, more = "") => `<xsl:template match="${match}" ${more}>${text}</xsl:template>`;
const applying = (select, more = "") => `<xsl:apply-templates select="${select}" ${more}/>`;

Deno.test("patterns go by types and substitution groups, with their priorities", () => {
  const rules = rule("schema-element(note)", "S") + rule("element(line, rushLine)", "R") + rule("line | note", "n") +
    rule("element(*, xs:date)", "D") + rule("attribute(*, xs:decimal)", "d") + rule("* | @*", "-");
  assert.equal(textOf(applying("//line, //line/*, //due, //line[1]/(@sku, @price, @count)"), rules), "nRSSD--dd");
  assert.equal(textOf(applying("//line/*"), rule("element(*, rushLine)/*", "R") + rule("*", "-")), "-R");
});

Deno.test("a typed mode takes typed nodes, and reads a first name as schema-element", () => {
  const rules = rule("note", "N", 'mode="#all"') + rule("*", "-", 'mode="#all"');
  const run = (typed, more = "", source = order) =>
    sheetOf(`<xsl:mode name="m" typed="${typed}"/>${main(applying("//line/*", 'mode="m"'))}${rules}${more}`)
      .transform(source).string();
  assert.deepEqual(["strict", "lax", "yes", "unspecified"].map((typed) => run(typed)), ["NN", "NN", "N-", "N-"]);
  assert.throws(() => run("yes", "", parseXml(XML)), { code: "XTTE3100" });
  assert.throws(() => run("no"), { code: "XTTE3110" });
  assert.throws(() => run("strict", rule("//due", "", 'mode="#all"')), { code: "XTSE3105" });
  assert.equal(run("lax", rule("due", "", 'mode="m"')), "NN");
  assert.equal(run("strict", rule("element(note)", "E", 'mode="m"') + rule("order/due", "", 'mode="m"')), "EN");
});

Deno.test("text is made of typed values", () => {
  assert.equal(textOf("{//@price}|{//@gift}|{//due}|{(//@price)[1]}"), "0.1 10.2|false|2030-01-31|0.1");
  assert.equal(
    textOf('<xsl:value-of select="//@sizes, //due, //note/text()" separator="/"/>'),
    "1/B2/3/2030-01-31/Fragile",
  );
  assert.equal(textOf('<xsl:value-of select="(//@sizes)[1]" separator="/"/>'), "1/B2/3");
  assert.equal(sheetOf(main('<a b="{//line[1]/@price}"/>')).transform(order).serialize(), '<a b="0.1"/>');
  assert.throws(() => textOf("{order}"), { code: "FOTY0012" });
  assert.equal(textOf(applying("//@price")), "0.1010.20");
});

Deno.test("keys, sorting, grouping and numbering use typed values", () => {
  const source = schema.validate(`<order xmlns="urn:o"><line price="10.0" sizes="1 02"/><line price="9" sizes="2"/>
    <line price="10" count="04"/></order>`);
  const run = (body) =>
    sheetOf(
      `<xsl:key name="p" match="element(*, line)" use="@price"/><xsl:key name="s" match="line" use="@sizes"/>${
        main(body)
      }`,
    )
      .transform(source).string();
  assert.equal(run("{count(key('p', 10)), count(key('p', '10')), count(key('s', 2))}"), "2 0 2");
  assert.equal(
    run('<xsl:for-each select="//line"><xsl:sort select="@price"/>{string(@price)};</xsl:for-each>'),
    "9;10.0;10;",
  );
  const groups = (by) =>
    run(
      `<xsl:for-each-group select="//line" ${by}>{current-grouping-key()}:{count(current-group())};</xsl:for-each-group>`,
    );
  assert.deepEqual(['group-by="@price"', 'group-by="@sizes"'].map(groups), ["10:2;9:1;", "1:1;2:2;"]);
  assert.equal(run('<xsl:number value="//line[3]/@count" format="i"/>'), "iv");
  assert.equal(
    run('<xsl:for-each select="//line"><xsl:number count="element(*, line)[@price eq 10]"/>;</xsl:for-each>'),
    "1;;2;",
  );
});

Deno.test("a fragment identifier finds an ID by its type", () => {
  const sheet = sheetOf(main("{document('x#b')/@sku, document('x#n7')/name()}"));
  assert.equal(sheet.transform(order, { resolve: () => order }).string(), "B2 number");
});

Deno.test("rules that compare one attribute find the members of a list", () => {
  const rules = ["n7", "x", "y", "z"].map((id) => rule(`line[@after = '${id}']`, id)).join("") + rule("line", "-");
  assert.equal(textOf(applying("//line"), rules), "-n7");
});

Deno.test("the dialect 1.0 reads typed nodes by their text", () => {
  const select =
    "concat(//o:line/@price, '|', //o:line[@price = '0.10']/@count * 2, '|', count(//o:line[@sizes = 'B2']))";
  const xsl = `<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:o="urn:o">
    <xsl:value-of select="${select}"/>|<xsl:value-of select="//o:line/@price"/>|<xsl:value-of select="*"/></a>`;
  assert.equal(
    compileStylesheet(xsl, { schemas: [] }).transform(order).string(),
    `0.10|6|0|0.10|${order.stringValue}`,
  );
});

Deno.test("input-type-annotations strips types but not IDs, and xsl:strip-space no typed text", () => {
  const body = "{sum(//@price), id('n7')/name(), idref('a')/name(), //due[1] instance of element(*, xs:untyped)}";
  assert.equal(textOf(body), "10.3 number after false");
  assert.equal(textOf(body, "", 'input-type-annotations="strip"'), "10.299999999999999 number after true");
  const spaced = compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="a"/>
    <xs:element name="n" type="xs:int"/><xs:element name="s" type="xs:string"/>
    <xs:element name="t"><xs:complexType mixed="true"><xs:assert test=". = ' '"/></xs:complexType></xs:element>
  </xs:schema>`).validate("<a> <s> </s> <t> </t> <n>07</n></a>");
  const xsl = moduleOf(`<xsl:strip-space elements="*"/>${main("{//text()/../name(), //*:n}")}`);
  assert.equal(compileStylesheet(xsl, { schemas: [] }).transform(spaced).string(), "s t n 7");
});

Deno.test("whole subtrees are copied with the types that node after node would get", () => {
  const TYPES = `string-join(//(* | @*) ! (name() || (
    if (. instance of element(*, xs:untyped) or . instance of attribute(*, xs:untypedAtomic)) then "-"
    else if (. instance of element(*, line) or . instance of attribute(*, xs:anySimpleType)) then "+" else "?")), " ")`;
  const identity = rule("@* | node()", `<xsl:copy>${applying("@* | node()")}</xsl:copy>`);
  const outcomes = new Set();
  for (const validation of ["strip", "preserve"]) {
    for (const [onNoMatch, rules] of [["shallow-copy", ""], ["deep-copy", ""], ["text-only-copy", identity]]) {
      for (const around of ["", 'xsl:validation="strip"', 'xsl:validation="preserve"']) {
        for (const lines of [1, 2, 7]) {
          const source = schema.validate(
            `<order xmlns="urn:o">${'<line price="1"><note>a</note></line>'.repeat(lines)}</order>`,
          );
          // A mode that looks for a second match takes no shortcut.
          const [fast, plain] = ["no", "yes"].map((slow) => {
            const mode = `<xsl:mode on-no-match="${onNoMatch}" warning-on-multiple-match="${slow}"/>`;
            const root = around && main(`<w ${around}><xsl:apply-templates/></w>`);
            const result = sheetOf(mode + rules + root, `default-validation="${validation}"`).transform(source);
            return evaluate(TYPES, result, XPATH).string();
          });
          assert.equal(fast, plain);
          if (lines === 1 && around === "") outcomes.add(fast);
        }
      }
    }
  }
  assert.deepEqual([...outcomes].sort(), [
    "order- line- price- count- note-",
    "order? line+ price+ count+ note?",
    "order? line? price+ count+ note?",
  ]);
  const [fast, plain] = ["no", "yes"].map((slow) => {
    const sheet = sheetOf(`<xsl:mode on-no-match="shallow-copy" warning-on-multiple-match="${slow}"/>`);
    return evaluate(TYPES, sheet.transform(order), XPATH).string();
  });
  assert.equal(fast, plain);
  assert.match(fast, /price\+ xsi:type- within\+/);
});
