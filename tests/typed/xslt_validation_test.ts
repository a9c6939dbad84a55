import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { evaluate, parseXml } from "../../mod.ts";
import { order, XML, XPATH } from "./orders.ts";
import { about, main, moduleOf, sheetOf, textOf } from "./stylesheets.ts";

Deno.test("every instruction that has validation and type gives typed nodes", () => {
  const line = '<o:line price="0.10"/>';
  const untyped = `<xsl:variable name="u" as="element()">${line}</xsl:variable>`;
  for (const how of ['validation="strict"', 'validation="lax"', 'type="line"']) {
    for (
      const instructions of [
        `<o:line xsl:${how} price="0.10"/>`,
        `<xsl:element name="o:{'line'}" ${how}><xsl:attribute name="price">0.10</xsl:attribute></xsl:element>`,
        `<xsl:document ${how}>${line}</xsl:document>`,
        `${untyped}<xsl:copy-of select="$u" ${how}/>`,
        `${untyped}<xsl:copy select="$u" ${how}><xsl:copy-of select="@*"/></xsl:copy>`,
      ]
    ) {
      assert.equal(
        about(instructions, "$v/descendant-or-self::element(*, line)/(@price * 3, @count + 1)"),
        "0.3 2",
        instructions,
      );
    }
    const { documents } = sheetOf(main(`<xsl:result-document href="a" ${how}>${line}</xsl:result-document>`)).transform(
      order,
    );
    assert.equal(evaluate("line/@price * 3", documents.get("a"), XPATH).string(), "0.3");
  }
  for (const how of ['validation="strict"', 'type="sku"']) {
    const attribute = `<xsl:attribute name="o:code" ${how}> A1 </xsl:attribute>`;
    assert.equal(about(attribute, "data($v) instance of sku, string($v)"), "true A1");
  }
  const reading = sheetOf(main(`<xsl:source-document href="x" validation="strict">{sum(//@price)}</xsl:source-document>
    <xsl:merge><xsl:merge-source for-each-source="'x'" select="//line" validation="lax"><xsl:merge-key select="@price"/>
    </xsl:merge-source><xsl:merge-action>;{@price}</xsl:merge-action></xsl:merge>`));
  assert.equal(reading.transform(order, { resolve: () => XML }).string(), "10.3;0.1;10.2");
});

Deno.test("validation fails with XSLT's codes", () => {
  const cases = {
    XTTE1510: '<o:line xsl:validation="strict" price="{-1}"/>',
    XTTE1512: `<xsl:element name="{'other'}" validation="strict"/>`,
    XTTE1515: '<o:line xsl:validation="lax" price="free"/>',
    XTTE1535: '<xsl:copy-of select="(//@sku)[1]" type="line"/>',
    XTTE1540: '<a xsl:type="even">3</a>',
    XTTE1545: '<a><xsl:attribute name="b" type="xs:QName">c</xsl:attribute></a>',
    XTTE1550: '<xsl:document validation="lax"><a/><a/></xsl:document>',
    XTTE1555: '<xsl:document validation="strict"><o:line after="nothing"/></xsl:document>',
    XTTE0950: '<a><xsl:copy-of select="//@xsi:type" validation="preserve"/></a>',
    XTSE1505: '<a xsl:type="xs:int" xsl:validation="lax"/>',
    XTSE1520: '<a xsl:type="mony"/>',
    XTSE1530: '<xsl:attribute name="a" type="line"/>',
  };
  for (const [code, body] of Object.entries(cases)) assert.throws(() => textOf(body), { code, line: 3 }, code);
  assert.equal(about('<o:line xsl:validation="strict" after="nothing"/>', "$v/@after"), "nothing");
  assert.equal(
    about(
      '<a xsl:validation="strict" xsi:type="o:money" xmlns:o="urn:o"><xsl:namespace name="o">urn:o</xsl:namespace>0.1</a>',
      "$v * 3",
    ),
    "0.3",
  );
});

Deno.test("a copy keeps its types only where every constructor around it preserves them", () => {
  const typed = "$v//@price ! (data() instance of money)";
  const copy = '<xsl:copy-of select="//line[1]"/>';
  assert.equal(about(copy, typed), "false");
  assert.equal(about(copy, typed, 'default-validation="preserve"'), "true");
  assert.equal(
    about(`<a>${copy}</a>`, `${typed}, $v instance of element(*, xs:untyped)`, 'default-validation="preserve"'),
    "true false",
  );
  assert.equal(about(`<a xsl:validation="strip"><b>${copy}</b></a>`, typed, 'default-validation="preserve"'), "false");
  assert.equal(about(`<a xsl:validation="preserve">${copy}</a>`, typed), "false");
  assert.equal(about('<a><o:line xsl:validation="strict" price="1"/></a>', typed), "false");
  assert.equal(
    about(
      '<xsl:copy-of select="//line[1]" validation="preserve" copy-namespaces="no"/>',
      `${typed}, $v instance of element(*, line)`,
    ),
    "true true",
  );
  assert.equal(about('<xsl:sequence select="copy-of(//line[1]), snapshot(//line[2]/*)/.."/>', typed), "true true");
  // The first attribute of a temporary tree comes before the tree has a table.
  const tree =
    '<xsl:variable name="t"><a xsl:validation="preserve"><xsl:attribute name="n" type="xs:int">07</xsl:attribute></a></xsl:variable>';
  assert.equal(textOf(`${tree}{$t/*/@n}`), "7");
  // What is known of an original does not hold of its stripped copy.
  const stripped =
    '<xsl:variable name="v" as="element(*, line)"><xsl:copy-of select="(//line)[1] treat as element(*, line)"/></xsl:variable>';
  assert.throws(() => textOf(`${stripped}{name($v)}`), { code: "XTTE0570" });
});

Deno.test("types are kept however the items of an instruction are gathered, in a stream too", async () => {
  const line = '<xsl:copy-of select="(//line)[1]"/>';
  const makers = [
    `<xsl:copy select="*">${line}</xsl:copy>`,
    '<xsl:copy select="(//line)[1]"><xsl:copy-of select="@*"/></xsl:copy>',
    '<a><xsl:sequence select="(//line)[1]"/></a>',
    '<xsl:call-template name="t"/>',
    `<xsl:where-populated><a>${line}</a></xsl:where-populated>`,
    `<a>${line}<xsl:on-empty>none</xsl:on-empty></a>`,
    `<xsl:try><a>${line}</a><xsl:catch/></xsl:try>`,
    `<xsl:iterate select="."><a>${line}</a></xsl:iterate>`,
  ];
  for (const maker of makers) {
    for (const as of ["", 'as="node()"']) {
      const sheet = sheetOf(
        `<xsl:output method="text"/><xsl:template name="t"><a>${line}</a></xsl:template>` +
          main(`<xsl:variable name="v" ${as}>${maker}</xsl:variable>{$v//@price * 3}`),
        'default-validation="preserve"',
      );
      assert.deepEqual([sheet.transform(order).string(), await new Response(sheet.stream(order)).text()], [
        "0.3",
        "0.3",
      ], maker);
    }
  }
});

Deno.test("a copy that is validated has the accumulators of its original, whose white space it lacks", () => {
  const sheet = sheetOf(`<xsl:mode use-accumulators="n"/><xsl:accumulator name="n" initial-value="0">
      <xsl:accumulator-rule match="line" select="$value + 1"/></xsl:accumulator>${
    main(`<xsl:variable name="v" as="node()"><xsl:copy-of select="*" copy-accumulators="yes" validation="strict"/>
      </xsl:variable><xsl:value-of select="$v/line/accumulator-before('n')"/>`)
  }`);
  assert.equal(sheet.transform(parseXml(XML)).string(), "1 2");
});

Deno.test("a restriction of a union derives from it", () => {
  const inline = `<xsl:import-schema><xs:schema targetNamespace="urn:f">
    <xs:simpleType name="u"><xs:union memberTypes="xs:int xs:date"/></xs:simpleType>
    <xs:simpleType name="r"><xs:restriction base="f:u"/></xs:simpleType></xs:schema></xsl:import-schema>`;
  const body = main('<xsl:variable name="v" as="element(*, f:u)"><a xsl:type="f:r">01</a></xsl:variable>{$v}');
  assert.equal(
    compileStylesheet(moduleOf(inline + body), { loadSchema: compileSchema }).transform(order).string(),
    "1",
  );
});

Deno.test("validation leaves comments in their places, asks for no entities, and knows xml:lang", () => {
  assert.equal(
    about('<a xsl:type="xs:int">1<xsl:comment>c</xsl:comment>2</a>', "$v/node() ! string(), $v + 1"),
    "1 c 2 13",
  );
  assert.equal(
    about('<xsl:document type="xs:ENTITY"><a>e</a></xsl:document>', "data($v/*) instance of xs:ENTITY"),
    "true",
  );
  const lang = (value) => `<a><xsl:attribute name="xml:lang" validation="strict">${value}</xsl:attribute></a>`;
  const xml = '<xsl:import-schema namespace="http://www.w3.org/XML/1998/namespace"/>';
  assert.equal(textOf(lang("en-GB") + lang(""), xml), "");
  assert.throws(() => textOf(lang("not one"), xml), { code: "XTTE1510" });
});

Deno.test("a constructor that can never be valid is an error when compiling, unless it is caught", () => {
  const unused = (body) => `<xsl:template name="unused">\n${body}</xsl:template>`;
  const wrong = '<o:order xsl:validation="strict"><xsl:for-each select="*"><o:lien/></xsl:for-each></o:order>';
  assert.throws(() => sheetOf(unused(wrong)), { code: "XTTE1510", line: 4, message: /Did you mean line\?/ });
  assert.throws(() => sheetOf(unused('<a xsl:type="line" prise="1"/>')), { code: "XTTE1540", message: /price\?/ });
  assert.throws(() => sheetOf(unused('<o:ordre xsl:validation="strict"/>')), { code: "XTTE1512" });
  assert.throws(() => sheetOf(unused('<xsl:result-document validation="lax">a<b/></xsl:result-document>')), {
    code: "XTTE1550",
  });
  assert.equal(textOf(`<xsl:try>${wrong}<xsl:catch>caught</xsl:catch></xsl:try>`), "caught");
});

Deno.test("a step that the matched type rules out is a warning", () => {
  const warningsOf = (declarations) => {
    const warnings = [];
    sheetOf(declarations, "", {
      onWarning: ({ code, message }) => warnings.push(`${code} ${message.split("\n").at(-1)}`),
    });
    return warnings;
  };
  const expected = ["XPST0005 Did you mean price?"];
  assert.deepEqual(warningsOf('<xsl:template match="schema-element(order)">{line/@prise}</xsl:template>'), expected);
  assert.deepEqual(
    warningsOf('<xsl:mode typed="strict"/><xsl:template match="line">{@prise, @within}</xsl:template>'),
    expected,
  );
  assert.deepEqual(
    warningsOf('<xsl:function name="f:f"><xsl:param name="p" as="element(*, line)"/>{$p/@prise}</xsl:function>'),
    expected,
  );
  const sorting = '<xsl:for-each select="line"><xsl:sort select="@sku"/>{@prise}</xsl:for-each>';
  assert.deepEqual(
    warningsOf(`<xsl:template name="t"><xsl:context-item as="schema-element(order)"/>${sorting}</xsl:template>`),
    expected,
  );
  assert.deepEqual(warningsOf('<xsl:template match="line">{@prise}</xsl:template>'), []);
});

Deno.test("content that its parent validates in the same way is validated once", () => {
  const schema = compileSchema(`<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
    <xs:element name="a"><xs:complexType><xs:sequence><xs:element ref="b"/></xs:sequence></xs:complexType></xs:element>
    <xs:element name="b"><xs:complexType><xs:assert test="trace(true(), 'b')"/></xs:complexType></xs:element>
  </xs:schema>`);
  const validations = (inner) => {
    let count = 0;
    const xsl = moduleOf(`<xsl:import-schema/>${main(`<a xsl:validation="strict">${inner}</a>`)}`);
    compileStylesheet(xsl, { schemas: [schema] }).transform(order, { trace: () => count++ });
    return count;
  };
  assert.equal(validations('<b xsl:validation="strict"/>'), 1);
  assert.equal(validations(`<xsl:element name="{substring('bb', count(*) + 1)}" validation="strict"/>`), 2);
});

Deno.test("validation nests deeply, waits and streams", async () => {
  const sheet = sheetOf(
    `${main('<xsl:call-template name="t"><xsl:with-param name="n" select="300"/></xsl:call-template>')}
    <xsl:template name="t"><xsl:param name="n"/><a xsl:validation="lax"><xsl:choose>
      <xsl:when test="$n = 0"><o:line xsl:validation="strict" price="{unparsed-text('p')}"/></xsl:when>
      <xsl:otherwise><xsl:call-template name="t"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template></xsl:otherwise>
    </xsl:choose></a></xsl:template>`,
  );
  const options = { resolve: () => Promise.resolve("0.1") };
  const result = await sheet.transformAsync(order, options);
  assert.equal(evaluate("count(//*), //@price * 3", result, XPATH).map(String).join(), "302,0.3");
  assert.equal(await new Response(sheet.stream(order, options)).text(), result.serialize());
});
