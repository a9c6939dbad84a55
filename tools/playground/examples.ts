/**
 * The examples. The first of each language is what the page shows for it at first.
 * @module
 */
import type { Job } from "./protocol.ts";

export interface Example extends Job {
  readonly title: string;
}

const NURSERY = {
  format: "xml",
  document: `<nursery>
  <plant id="p1" light="shade" stock="14">
    <name>Lady fern</name>
    <latin>Athyrium filix-femina</latin>
    <price>8.50</price>
  </plant>
  <plant id="p2" light="sun" stock="32">
    <name>Lavender</name>
    <latin>Lavandula angustifolia</latin>
    <price>6.00</price>
  </plant>
  <plant id="p3" light="shade" stock="0">
    <name>Lily of the valley</name>
    <latin>Convallaria majalis</latin>
    <price>4.25</price>
  </plant>
  <plant id="p4" light="sun" stock="5">
    <name>Fig</name>
    <latin>Ficus carica</latin>
    <price>24.00</price>
  </plant>
  <plant id="p5" light="shade" stock="21">
    <name>Christmas rose</name>
    <latin>Helleborus niger</latin>
    <price>12.75</price>
  </plant>
</nursery>
`,
} as const;

const ORDER = {
  format: "xml",
  document: `<order placed="2024-04-12" delivery="2024-04-09">
  <line plant="p1" quantity="3" price="8.50"/>
  <line plant="p4" quantity="0" price="24.00"/>
  <line plant="lavender" quantity="120" price="6.00"/>
  <total>745.00</total>
</order>
`,
} as const;

const PAGE = {
  format: "html",
  document: `<!doctype html>
<title>Sowing calendar</title>
<nav><a href=/>Home</a> <a href=/seeds>Seeds</a></nav>

<h1>What to sow in April</h1>
<table class=calendar>
  <tr><th>Crop<th>Where<th>Weeks
  <tr><td><a href=/seeds/radish>Radish</a><td>outdoors<td>4
  <tr><td><a href=/seeds/tomato>Tomato</a><td>indoors<td>18
  <tr><td><a href=/seeds/pea>Pea</a><td>outdoors<td>12
  <tr><td><a href=/seeds/basil>Basil</a><td>indoors<td>8
</table>
<p>Frost is still possible &mdash; keep fleece at hand.
`,
} as const;

const WEATHER = {
  format: "json",
  document: `{
  "station": "Greenhouse 2",
  "readings": [
    { "day": "Mon", "low": 4.5, "high": 17 },
    { "day": "Tue", "low": -1.5, "high": 11 },
    { "day": "Wed", "low": -0.5, "high": 12.5 },
    { "day": "Thu", "low": 6, "high": 21 }
  ]
}
`,
} as const;

const STYLESHEET = `<xsl:stylesheet version="3.0" expand-text="yes"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform">`;

export const EXAMPLES: readonly Example[] = [{
  title: "Find elements",
  language: "xpath",
  ...NURSERY,
  program: `//plant[@light = "shade" and price < 15]/name`,
}, {
  title: "Add up values",
  language: "xpath",
  ...NURSERY,
  program: `sum(//plant ! (@stock * price))\n  => format-number("€#,##0.00")`,
}, {
  title: "Build JSON",
  language: "xpath",
  ...NURSERY,
  program: `array {
  //plant[@stock > 10] ! map {
    "name": string(name), "price": number(price)
  }
}`,
}, {
  title: "Scrape a web page",
  language: "xpath",
  ...PAGE,
  program: `//table//tr[td[2] = "outdoors"]//a/@href`,
}, {
  title: "Query JSON",
  language: "xpath",
  ...WEATHER,
  program: `?readings?*[?low < 0] ! (?day || ": frost at " || ?low || " °C")`,
}, {
  title: "Group and sort",
  language: "xquery",
  ...NURSERY,
  program: `for $plant in //plant
group by $light := $plant/@light
order by $light
return
  <bed light="{ $light }" plants="{ sum($plant/@stock) }">{
    sort($plant/name)
  }</bed>`,
}, {
  title: "Update a document",
  language: "xquery",
  ...NURSERY,
  program: `delete node //plant[@stock = 0],

for $price in //plant[@stock > 20]/price
return replace value of node $price
  with format-number($price * 0.8, "0.00")`,
}, {
  title: "Draw a tree by recursion",
  language: "xquery",
  format: "xml",
  document: `<!-- Change the numbers, and watch it grow. -->\n<tree depth="9" spread="24" shrink="0.76" lean="5"/>\n`,
  program: `declare variable $tree := /tree;

declare function local:branch($depth, $length) {
  <line y2="{ -$length }" stroke-width="{ $length div 9 }"
    stroke="{ if ($depth > 3) then 'sienna' else 'seagreen' }"/>,
  for $side in (-1, 1)[$depth > 0]
  let $angle := $side * $tree/@spread + $tree/@lean
  return
    <g transform="translate(0 { -$length }) rotate({ $angle })">{
      local:branch($depth - 1, $length * $tree/@shrink)
    }</g>
};

<svg viewBox="-200 -290 400 300" stroke-linecap="round"
  style="width: 100%; height: 90vh">{
  local:branch(xs:integer($tree/@depth), 70)
}</svg>`,
}, {
  title: "Make a web page",
  language: "xslt",
  ...NURSERY,
  program: `${STYLESHEET}
  <xsl:template match="/nursery">
    <html>
      <body style="font: 15px/1.5 system-ui; margin: 1em 1.5em">
        <xsl:for-each-group select="plant" group-by="@light">
          <h3 style="color: seagreen">For {current-grouping-key()}</h3>
          <ul><xsl:apply-templates select="current-group()"/></ul>
        </xsl:for-each-group>
      </body>
    </html>
  </xsl:template>

  <xsl:template match="plant">
    <li><b>{name}</b>, <i>{latin}</i>, €{price}</li>
  </xsl:template>

  <xsl:template match="plant[@stock = 0]">
    <li style="color: gray"><s>{name}</s> is sold out</li>
  </xsl:template>
</xsl:stylesheet>
`,
}, {
  title: "Copy with changes",
  language: "xslt",
  ...NURSERY,
  program: `${STYLESHEET}
  <xsl:output indent="yes"/>
  <xsl:strip-space elements="*"/>
  <xsl:mode on-no-match="shallow-copy"/>

  <xsl:template match="latin | plant[@stock = 0]"/>

  <xsl:template match="price">
    <price currency="EUR">{.}</price>
  </xsl:template>
</xsl:stylesheet>
`,
}, {
  title: "Turn an HTML table into CSV",
  language: "xslt",
  ...PAGE,
  program: `${STYLESHEET}
  <xsl:output method="text"/>

  <xsl:template match="/">
    <xsl:for-each select="//table//tr">
      <xsl:value-of select="* ! normalize-space()" separator=","/>
      <xsl:text>&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
`,
}, {
  title: "Validate an order",
  language: "schema",
  ...ORDER,
  program: `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="order">
    <xs:complexType>
      <xs:sequence>
        <xs:element name="line" type="Line" maxOccurs="unbounded"/>
        <xs:element name="total" type="xs:decimal"/>
      </xs:sequence>
      <xs:attribute name="placed" type="xs:date" use="required"/>
      <xs:attribute name="delivery" type="xs:date"/>
      <xs:assert test="not(@delivery lt @placed)"/>
    </xs:complexType>
  </xs:element>

  <xs:complexType name="Line">
    <xs:attribute name="plant" type="PlantId" use="required"/>
    <xs:attribute name="quantity" type="xs:positiveInteger"/>
    <xs:attribute name="price" type="xs:decimal"/>
  </xs:complexType>

  <xs:simpleType name="PlantId">
    <xs:restriction base="xs:token">
      <xs:pattern value="p[0-9]+"/>
    </xs:restriction>
  </xs:simpleType>
</xs:schema>
`,
}, {
  title: "Check business rules",
  language: "schematron",
  ...ORDER,
  program: `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt3">
  <pattern>
    <rule context="total">
      <let name="sum" value="sum(../line/(@quantity * @price))"/>
      <assert id="total" test=". = $sum">
        The lines add up to <value-of select="$sum"/>.
      </assert>
    </rule>
    <rule context="@quantity">
      <assert id="quantity" test=". > 0">Order at least one.</assert>
      <report id="bulk" test=". > 100" flag="warning">
        <value-of select="."/> plants need a pallet.
      </report>
    </rule>
  </pattern>
</schema>
`,
}, {
  title: "Lint a web page",
  language: "schematron",
  format: "html",
  document: `<!doctype html>
<html>
<title>Ferns</title>
<h1>Ferns</h1>
<img src=lady-fern.jpg>
<p>To see how they spread, <a href=/spores>click here</a>.
<img src=spores.jpg alt="Spores under a frond">
`,
  program: `<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt3">
  <pattern>
    <rule context="html">
      <assert id="language" test="@lang">State the page's language.</assert>
    </rule>
    <rule context="img">
      <assert id="alt" test="@alt">
        Describe <value-of select="@src"/> in an alt attribute.
      </assert>
    </rule>
    <rule context="a">
      <report id="link-text" test="matches(., 'here$')" flag="warning">
        "<value-of select="."/>" does not say where the link leads.
      </report>
    </rule>
  </pattern>
</schema>
`,
}];
