// Recursion to the default limit `depth`, by every route and with costly work at each level. Every platform runs it.
const DEPTH = 2900;

/** Each level compiles a new regular expression, which takes more of the stack than anything else that it could do. */
const WORK = "matches('a', '((((' || $n || '|[\\w-[b]]+)*)*)?)')";
const NESTED = (call) => `${"0 + sum((0, ".repeat(40)}${call}${"))".repeat(40)}`;
const function_ = (step, start = DEPTH) =>
  `declare function local:f($n) { if ($n = 0) then 0 else number(${WORK}) + (${step}) }; local:f(${start}) + ${
    DEPTH - start
  }`;

const QUERIES = {
  function: function_("local:f($n - 1)"),
  nested: function_(NESTED("local:f($n - 1)")),
  ordered: function_("for $i in (1, 2) order by $i where $i = 1 return local:f($n - $i)"),
  predicate: function_("count((1 to $n)[1][local:f($n - 1) ge 0]) * ($n - 1)"),
  constructor: function_("<a b='{ local:f($n - 1) }'/>/@b"),
  try: function_("try { local:f($n - 1) } catch err:FOAR0001 { 0 }"),
  update: function_("copy $c := <a/> modify insert node local:f($n - 1) into $c return $c"),
  fold: function_("fold-left(1, 0, function($sum, $i) { local:f($n - $i) })", DEPTH / 2),
  sort: function_("count(sort(1, (), function($i) { local:f($n - $i) })) * ($n - 1)", DEPTH / 2),
  dynamic: function_("xylem:evaluate('local:f(' || $n - 1 || ')')", DEPTH / 2),
  updating:
    `declare updating function local:u($n, $c) { if ($n = 0) then () else (local:u($n - 1, $c), insert node <b/> into $c) };
    copy $c := <a/> modify local:u(${DEPTH}, $c) return count($c/b)`,
};

const template = (step, more = "") =>
  `<xsl:stylesheet version="3.0" expand-text="yes" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:f="urn:f">${more}
    <xsl:template name="xsl:initial-template"><xsl:variable name="all"><xsl:apply-templates select="${DEPTH}"/></xsl:variable>{string-length($all)}</xsl:template>
    <xsl:template match=".[. = 0]" priority="2"/>
    <xsl:template match="."><xsl:variable name="n" select="."/>${step}{number(${WORK})}</xsl:template>
  </xsl:stylesheet>`;
const NEXT = '<xsl:apply-templates select="$n - 1"/>';

const STYLESHEETS = {
  template: template(`<e>${NEXT}</e>`),
  variable: template(`<xsl:variable name="v">${NEXT}</xsl:variable>{$v}`),
  sorted: template(
    `<xsl:for-each select="1"><xsl:sort select="."/><xsl:try>${NEXT}<xsl:catch errors="none"/></xsl:try></xsl:for-each>`,
  ),
};

/** The routes that do not come back with the depth, and what they gave instead. */
export async function recursionFaults({ mod, xslt }) {
  const runs = [
    ...Object.entries(QUERIES).flatMap(([name, text]) => {
      const query = mod.compile(text, { language: "xquery" });
      return [[name, () => query.evaluate()], [`${name}, waiting`, () => query.evaluateAsync()]];
    }),
    ...Object.entries(STYLESHEETS).flatMap(([name, text]) => {
      const sheet = xslt.compileStylesheet(text);
      return [[name, () => sheet.transform()], [`${name}, streamed`, () => new Response(sheet.stream()).text()]];
    }),
  ];
  const faults = [];
  for (const [name, run] of runs) {
    const result = String(await Promise.resolve().then(run).catch((error) => error));
    if (result !== String(DEPTH)) faults.push(`${name}: ${result.slice(0, 200)}`);
  }
  return faults;
}
