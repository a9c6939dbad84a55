/**
 * Everyday ways to set one node against many, each of which is quadratic if it is run as it is written, and the kinds of
 * loop in which they run.
 * @module
 */
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { compile } from "../../mod.ts";

/**
 * Records `i`, with a heading `h` for each ten. `@n` and `@id` differ from one to the next, `@g` has few values, and
 * `@m` and `@ref` refer to others. `valueOf(n, name)` gives the number behind each.
 */
export function recordsOf(size, valueOf) {
  const record = (n) => {
    const [name, of] = [n % 10 === 0 ? "h" : "i", (attribute) => valueOf(n, attribute)];
    return `<${name} n="${of("n")}" m="${of("m") * 7 % size}" to="${of("to") + 2}" id="k${of("id")}" ` +
      `ref="k${of("ref") * 7 % size}" g="${of("g") % 7}" d="${2000 + of("d")}-01-01"><k>${
        of("k")
      }</k><k>x${n}</k></${name}>`;
  };
  return `<r>${Array.from({ length: size }, (_, n) => record(n)).join("")}</r>`;
}

/**
 * An idiom is an expression on the record `.`, which is also `$x`. `$all` has all records, `$some` the headings, and
 * `$p` is the record's position. It is marked if it is only for later versions, for XQuery, or an XSLT instruction.
 */
export const IDIOMS = {
  positions: [
    ["count(following-sibling::i[position() < 4])"],
    ["count(preceding-sibling::i[position() > 1 and position() <= 3])"],
    ["count(following::k[position() = 1 or position() = 3])"],
    ["count(following-sibling::i[position() = (1 to 3)])"],
    ["count(preceding::k[position() = (2, 4)])"],
    ["count(following-sibling::i[position() <= $x/@g])"],
    ["count(following-sibling::*[translate(name(), 'i', 'I') = 'I'][position() < 3])"],
    ["count((following-sibling::i)[position() < 4])"],
    ["string(preceding-sibling::h[@n mod 1000 = 0][1]/@n)"],
    ["string(preceding::i[$p - 1]/@n)"],
    ["string(following-sibling::i[last() - 1]/@n)"],
    ["string(/r/i[$p]/@n)"],
    ["string(../i[$p + 1]/@n)"],
    ["string((//i)[$p]/@n)"],
    ["string(../i[last()]/@n)"],
    ["count(/r/i[position() >= $p and position() < $p + 3])"],
    ["string($all[position() = $x/@n]/@id)"],
    ["string($all[last() - $p]/@id)"],
    ["index-of($all/@id, string(@ref))"],
    ["index-of(/r/*/@id, string(@ref))"],
  ],
  "sideways axes": [
    ["not(k = preceding::k)"],
    ["not(@id = preceding-sibling::i/@id)"],
    ["not(following::i/@id = @ref)"],
    ["k[not(. = ../preceding-sibling::*/k)]"],
    ["@n > following-sibling::i/@n", "1.0"],
    ["preceding-sibling::i/number(@n) > @n"],
    ["count(preceding-sibling::i[@n = $x/@m])"],
    ["count(preceding-sibling::i[@g = $x/@g])"],
    ["count(preceding::*[@g = $x/@g])"],
    ["not(preceding-sibling::i[@g = $x/@g and @m = $x/@m])"],
    ["string(following-sibling::i[@g = $x/@g][1]/@n)"],
    ["string(preceding-sibling::i[@n > number($x/@n)][1]/@n)"],
    ["string(preceding-sibling::i[@g = $x/@g][contains(@id, substring($x/@id, 1, 1))][1]/@n)"],
    ["count(preceding-sibling::i)"],
    ["count(following-sibling::i)"],
    ["count(preceding::k) + count(following::*)"],
    ["sum(preceding-sibling::i/@n)"],
    ["sum(preceding-sibling::i[@g = $x/@g]/@m)"],
    ["count(following-sibling::i[generate-id(preceding-sibling::h[1]) = generate-id($x)])"],
    ["count(following-sibling::i[preceding-sibling::h[1] is $x])"],
  ],
  joins: [
    ["/r/*[@id = $x/@ref]/@n"],
    ["//h[@n = number($x/@m)]/@id"],
    ["$all[@id = $x/@ref]/@n"],
    ["(//h | //i)[@id = $x/@ref]/@n"],
    ["generate-id() = generate-id(../i[@g = $x/@g][1])"],
    ["count(../i[@g = $x/@g])"],
    ["@ref = $some/@id"],
    ["@ref = /r/h/@id"],
    ["count(/r/i[number(@n) > $x/@m * 2])"],
    ["count(../i[@n <= $x/@n])"],
    ["boolean($all[@n > $x/@n + 0])"],
    ["string(($all[@n > $x/@n + 0])[1]/@id)"],
    ["not(../i/@n > @n)"],
    ["count(/r/i[@n >= $x/@m - 2 and @n < $x/@m + 2])"],
    ["count(/r/i[@n <= $p and $p < @to])"],
    ["count(/r/i[@g = $x/@g][@n < $p])"],
    ["count(/r/i[@d < xs:date($x/@d)])", "later"],
    ["/r/*[@id = $x/@ref or @ref = $x/@id]/@n"],
    ["/r/*[@id = $x/@ref and k or @n = $p]/@n"],
    ["count(for $a in $all[@n > $p] return 1)"],
    ["for $b at $j in /r/* where $b/@id = $x/@ref return $j", "XQuery"],
    ["for $b at $j in $all where $j = $p return $b/@id", "XQuery"],
    ["for $b in $all let $n := number($b/@n) where $n >= $p and $n < $p + 2 return ($n, $n)", "XQuery"],
    ["for $b in $all, $c in $all where $c/@id = $b/@ref and $b/@id = $x/@ref return $c/@n", "XQuery"],
    ["some $id in $all/string(@id) satisfies $id = $x/@ref"],
  ],
  "sets and totals": [
    ["boolean(. intersect $some)"],
    ["boolean(. except /r/h)"],
    ["count(. | $some) = count($some)"],
    ["count(. | ../h) = count(../h)"],
    ["some $h in $all satisfies $h is $x"],
    ["@n div sum(/r/i/@n)"],
    ["@n div sum($all/@n)"],
    ["count(//k) - count(../i)"],
    ["count(//h[contains(@id, '40')])"],
  ],
  "xsl:number": [
    ['<xsl:variable name="g" select="string(@g)"/><xsl:number count="*[@g = $g]"/>', "XSLT"],
    ['<xsl:number count="*[@g = $x/@g]" level="any"/>', "XSLT"],
    ['<xsl:number count="*[@id = $x/@id]" level="multiple"/>', "XSLT"],
    ['<xsl:variable name="name" select="name()"/><xsl:number count="r/*[starts-with(name(), $name)]"/>', "XSLT"],
    ['<xsl:variable name="g" select="number(@g)"/><xsl:number count="*[@g != $g]" level="any" from="r"/>', "XSLT"],
  ],
};

const LETS = "let $all := /r/*, $some := /r/h return";

function query(source, options) {
  return (more) => {
    const compiled = compile(source, { ...options, ...more });
    return (document) => compiled.evaluate(document).strings().join(" ");
  };
}

function stylesheet(version, declarations, dialect) {
  return (options) => {
    const sheet = compileStylesheet(
      `<xsl:stylesheet version="${version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        xmlns:xs="http://www.w3.org/2001/XMLSchema"><xsl:output method="text"/>${declarations}</xsl:stylesheet>`,
      { ...options, dialect },
    );
    return (document) => sheet.transform(document).serialize();
  };
}

/** Pairs of a label and a function that takes options, compiles, and gives a function from a document to its answer. */
export function everyLoopOf([idiom, only]) {
  const loop = `${LETS} for $p in 1 to count($all), $x in $all[$p] return $x ! (${idiom})`;
  const call = `declare function local:f($x, $p, $all, $some, $again) {
      if ($again) then local:f($x, $p, $all, $some, false()) else $x ! (${idiom}) };
    ${LETS} $all ! local:f(., position(), $all, $some, false())`;
  const body = `<xsl:variable name="x" select="."/><xsl:variable name="p" select="position()"/>` +
    (only === "XSLT"
      ? idiom
      : `<xsl:value-of select="${idiom.replaceAll("<", "&lt;").replaceAll("$x", "current()")}"/>`) +
    "<xsl:text> </xsl:text>";
  const globals = `<xsl:variable name="all" select="/r/*"/><xsl:variable name="some" select="/r/h"/>`;
  const parameters = `<xsl:with-param name="all" select="*"/><xsl:with-param name="some" select="h"/>`;
  const sheets = {
    "xsl:for-each": `${globals}<xsl:template match="r"><xsl:for-each select="*">${body}</xsl:for-each></xsl:template>`,
    "a template": `${globals}<xsl:template match="r/*">${body}</xsl:template>`,
    "a template with parameters": `<xsl:template match="r"><xsl:apply-templates>${parameters}</xsl:apply-templates>
      </xsl:template><xsl:template match="r/*"><xsl:param name="all"/><xsl:param name="some"/>${body}</xsl:template>`,
  };
  const versions = only === "XQuery" ? [] : only === "later" ? ["3.0"] : only === "1.0" ? ["1.0"] : ["1.0", "3.0"];
  const isLater = only !== "XSLT" && only !== "1.0";
  return [
    ...isLater
      ? [["a loop", query(loop, { language: "xquery" })], ["a function", query(call, { language: "xquery" })]]
      : [],
    ...only !== "XSLT" && versions.includes("1.0") ? [["XPath 1.0", query(loop, { xpath1: true })]] : [],
    ...versions.includes("1.0")
      ? [["a template in compatibility mode", stylesheet("1.0", sheets["a template"], "3.0")]]
      : [],
    ...versions.flatMap((version) =>
      Object.entries(sheets).map(([name, sheet]) => [`${name} in XSLT ${version}`, stylesheet(version, sheet)])
    ),
  ].map(([name, prepare]) => [`${idiom}, in ${name}`, prepare]);
}
