import { type CompileOptions, type EvaluateOptions, parseXml } from "../../mod.ts";
import { examples, type Table } from "../support/examples.ts";

const shop = parseXml(
  `<!DOCTYPE shop [<!ATTLIST item id ID #IMPLIED see IDREFS #IMPLIED>]>` +
    `<shop xml:lang="en-GB" xmlns:t="urn:tax"><?sort by price?>` +
    `<item id="a" price="12.50" see="c"><name>Fern</name><t:rate>20</t:rate></item>` +
    `<item id="b" price="4"><name>Moss</name><!--sold out--></item>` +
    `<item id="c" price="30" see="a b"><name>Ivy</name><name>Hedera</name></item></shop>`,
  { baseUri: "https://example.org/shop/stock.xml" },
);

const RESOURCES = new Map<string, string | Uint8Array>([
  ["https://example.org/a.xml", "<a>1</a>"],
  ["https://example.org/bad.xml", "<a>"],
  ["https://example.org/a.txt", "one\r\ntwo\n"],
  ["https://example.org/a.json", '{"k": [1, null]}'],
  ["https://example.org/latin.txt", new Uint8Array([0x63, 0xe9])],
]);

const OPTIONS: CompileOptions & EvaluateOptions = {
  namespaces: { t: "urn:tax" },
  baseUri: "https://example.org/",
  now: new Date("2030-06-15T12:00:00Z"),
  timezone: "-05:00",
  collations: { "urn:blind": (a, b) => a.toLowerCase().localeCompare(b.toLowerCase(), "en") },
  resolve: (uri) => RESOURCES.get(uri),
};

function xpath(title: string, options?: CompileOptions): Table {
  return examples(title, { ...OPTIONS, ...options }, shop);
}

xpath("paths give nodes in document order, and count along the axis")`
  //item[2]/name/string()                              → "Moss"
  //name[1]/string()                                   → "Fern", "Moss", "Ivy"
  (//name)[last()]/string()                            → "Hedera"
  //item[3]/preceding-sibling::*[1]/@id                → id="b"
  (//item[3]/preceding-sibling::*)[1]/@id              → id="a"
  //t:rate/ancestor::*/name()                          → "shop", "item"
  //t:rate/following::name[2]/string()                 → "Ivy"
  //item[2]/@price/following::*[1]/string()            → "Moss"
  //item[2]/@price/preceding::*[1]/name()              → "t:rate"
  (//item[3], //item[1])/@id                           → id="a", id="c"
  (//item[3], //item[1]) ! @id                         → id="c", id="a"
  //name/../@price/number()                            → 1.25e1, 4.0e0, 3.0e1
  (//item except //item[@see])/@id                     → id="b"
  (//item[@price > 5] intersect //item[name[2]])/@id   → id="c"
  //item[position() = (1, 3)][2]/@id                   → id="c"
  //item[1.5], //item[0], //item[xs:double("NaN")]     → ()
  //item[2e0]/@id                                      → id="b"
  //item[count(name)]/@id                              → id="a"
  //*:rate/name(), //Q{urn:tax}*/name()                → "t:rate", "t:rate"
  //comment()/data(), //processing-instruction(sort)/data() → "sold out", "by price"
  sort(/shop/namespace::*/name())                      → "t", "xml"
  /shop/namespace::t/../name()                         → "shop"
  //item[1] << //item[2], //item[1] is id("a")         → true(), true()
  //item/(name, 1)                                     → XPTY0018
  //item/(name, 1)/..                                  → XPTY0019
  1/a                                                  → XPTY0019
  1 ! a                                                → XPTY0020
  //item is //item                                     → XPTY0004
  //item[(1, 2)]                                       → FORG0006
  //q:a                                                → XPST0081
`;

xpath("numbers follow XPath's rules, not JavaScript's")`
  0.1 + 0.2, 0.1e0 + 0.2e0                             → 0.3, 3.0000000000000004e-1
  9007199254740992 + 1, -9007199254740991 - 2          → 9007199254740993, -9007199254740993
  123456789012345678901234567890 mod 97                → 52
  7 div 2, 7 idiv 2, -7 idiv 2, -7 mod 2, 7.5 mod 2    → 3.5, 3, -3, -1, 1.5
  1 div 3                                              → 0.333333333333333333
  (1e0 div 0, -1e0 div 0, 0e0 div 0, -0e0, 0 * -1) ! string() → "INF", "-INF", "NaN", "-0", "0"
  (1e6, 999999e0, 1e-6, 1e-7, xs:float(0.1)) ! string() → "1.0E6", "999999", "0.000001", "1.0E-7", "0.1"
  round(2.5), round(-2.5), round(1250, -2), round(1.005, 2) → 3, -2, 1300, 1.01
  round-half-to-even(2.5), round-half-to-even(35.425e0, 2) → 2, 3.542e1
  string(round(-0.4e0)), floor(-0.5), ceiling(-0.5), abs(xs:byte(-128)) → "-0", -1, 0, 128
  sum(//@price), sum(()), sum((), ()), avg((1, 2))     → 4.65e1, 0, 1.5
  max((1, 2.5, xs:float(2))) instance of xs:float      → true()
  string(min((1, xs:double("NaN")))), max(("a", xs:anyURI("b"))) → "NaN", "b"
  (number("0x10"), number(""), number("Infinity"), number(" 1 ")) ! string() → "NaN", "NaN", "NaN", "1"
  math:pow(-1, xs:double("INF")), math:sqrt(4), math:exp10(-1) → 1.0e0, 2.0e0, 1.0e-1
  count(1 to 10000000000), 3 to 1, () + 1              → 10000000000
  1 div 0                                              → FOAR0001
  xs:double("INF") idiv 1                              → FOAR0002
  "1" + 1                                              → XPTY0004
  //item[1]/name + 1                                   → FORG0001
  sum((1, "2"))                                        → FORG0006
  1 to 2.0                                             → XPTY0004
`;

xpath("comparisons convert only what is untyped")`
  //@price = 4, //@price != 4, () = (), //@price = "4.0" → true(), true(), false(), false()
  //item[1]/@price lt //item[2]/@price, //item[1]/@price < 5 → true(), false()
  9007199254740993 eq 9007199254740992, 9007199254740993 eq 9007199254740992e0 → false(), true()
  xs:float(0.1) eq 0.1, xs:float(0.1) eq 0.1e0         → true(), false()
  xs:untypedAtomic("1") = true(), xs:untypedAtomic("P1Y") = xs:yearMonthDuration("P12M") → true(), true()
  codepoints-to-string(65533) lt codepoints-to-string(65536) → true()
  xs:hexBinary("00") lt xs:hexBinary("0000"), QName("u", "a:x") eq QName("u", "b:x") → true(), true()
  deep-equal((1, xs:double("NaN")), (1.0, xs:float("NaN"))), deep-equal(1, "1") → true(), false()
  distinct-values((1, 1.0, 1e0, "1", xs:untypedAtomic("1"))) → 1, "1"
  index-of((1, "1", 1e0), 1), () eq 1                  → 1, 3
  //@price eq "4"                                      → XPTY0004
  //item[2]/@price eq 4                                → XPTY0004
  xs:duration("P1D") lt xs:duration("P2D")             → XPTY0004
  deep-equal(abs#1, abs#1)                             → FOTY0015
`;

xpath("casts and type tests")`
  xs:integer(" +12 "), xs:integer(-2.9e0), xs:boolean("0"), xs:decimal(0.5e0) → 12, -2, false(), 0.5
  "1e2" castable as xs:decimal, 256 castable as xs:unsignedByte, () castable as xs:int? → false(), false(), true()
  xs:token(" a  b "), xs:NMTOKENS("a b")               → "a b", "a", "b"
  xs:base64Binary(xs:hexBinary("ff00"))                → xs:base64Binary("/wA=")
  xs:numeric("1") instance of xs:double, xs:QName("t:a") → true(), Q{urn:tax}a
  1 instance of xs:decimal, 1.0 instance of xs:integer, -xs:byte(1) instance of xs:byte → true(), false(), false()
  (/) instance of document-node(element(shop)), //@id instance of attribute(id, xs:untypedAtomic)+ → true(), true()
  map { 1: "a" } instance of map(xs:integer, xs:string), [1, ()] instance of array(xs:integer) → true(), false()
  map { 1: 2 } instance of function(xs:string) as xs:integer? → true()
  name#1 instance of function(element()) as item(), name#1 instance of function(item()) as item() → true(), false()
  xs:date("2030-02-29")                                → FORG0001
  xs:integer(xs:double("NaN"))                         → FOCA0002
  xs:date(1)                                           → XPTY0004
  "a" treat as xs:integer                              → XPDY0050
  1 cast as xs:anyAtomicType                           → XPST0080
`;

xpath("a static type never changes a result")`
  (1, if (//item) then error() else ())                → FOER0000
  (1, 2, error())                                      → FOER0000
  for $i in (1, 2) return ($i, //item treat as empty-sequence()) → XPDY0050
  if (//none) then 1 + "a" else 2                      → 2
  (for $n in (1, 1.5, 1e0, xs:float(1)) return ($n + 1) instance of xs:decimal) → true(), true(), false(), false()
  (4 div 2) instance of xs:integer, (4e0 idiv 2) instance of xs:integer → false(), true()
  sum(//none) instance of xs:integer, sum(//@price) instance of xs:double → true(), true()
  sum(//none, "none"), avg(//none), max(//@price)      → "none", 3.0e1
  data(//comment()) instance of xs:string, data((//node())[2]) instance of xs:string → true(), true()
  data([1, (2, 3)]), count(data([])), [2] + 1, [] + 1  → 1, 2, 3, 0, 3
  let $n := (1, 2)[. > 5] return (7, 8)[$n]            → ()
  for $p in (2, "x", true()) return count((7, 8)[$p])  → 1, 2, 2
  count(//name/..), count(//item/self::node()), count(/shop/@*/self::*) → 3, 3, 0
  function($x as xs:double) { $x }(1), function($x as xs:decimal) { $x }(1) instance of xs:integer → 1.0e0, true()
  function($x as xs:numeric) { $x }(//item[2]/@price), function() as xs:string { xs:anyURI("u") }() → 4.0e0, "u"
  abs(//item[2]/@price), round(if (//item) then 1.5 else 1e0) → 4.0e0, 2
  count(distinct-values(for $i in 1 to 3 return generate-id(parse-xml("<a/>")))) → 3
`;

xpath("what is remembered of a value's type does not pass to one that differs")`
  let $m := map:merge((1 to 99) ! map { .: . })
    return ($m, map:put($m, 0, 0), map:put($m, 1, "a"), map:put($m, "a", 1), map:remove(map:put($m, 1, ()), 1))
    ! (. instance of map(xs:integer, xs:integer))      → true(), true(), false(), false(), true()
  let $m := map:merge((1 to 99) ! map { .: . }) treat as map(xs:integer, xs:integer)
    return (map:put($m, 0, 0), map:put($m, 1, "a"), map:put($m, "a", 1)) ! (. instance of map(xs:decimal, xs:decimal))
    → true(), false(), false()
  let $a := array { 1 to 99 } treat as array(xs:integer)
    return (array:append($a, 1), array:append($a, "a"), array:put($a, 1, ()), array:join((["a"], $a)), array:tail($a))
    ! (. instance of array(xs:integer))                → true(), false(), false(), false(), true()
  let $s := ("a", (1 to 99) ! ., "b"), $inner := subsequence($s, 2, 99)
    return ($inner instance of xs:integer+, tail($s) instance of xs:integer+, subsequence($s, 1, 50) instance of xs:integer+,
      tail($inner) instance of xs:integer+, function($d as xs:double*) { $d[1] }($inner))
    → true(), false(), false(), true(), 1.0e0
`;

xpath("strings are sequences of code points")`
  string-length("a😀"), substring("😀ab", 2, 1), string-to-codepoints("😀") → 2, "a", 128512
  substring("12345", 1.5, 2.6), substring("12345", -1e0 div 0, 1e0 div 0) → "234", ""
  translate("a😀c", "😀ca", "x"), upper-case("ß")       → "x", "SS"
  string-length(normalize-space(codepoints-to-string((32, 160, 9)))) → 1
  " a  b " ! (string-length(), normalize-space()), 123 ! string-length() → 6, "a b", 3
  1 || () || "a", string-join(1 to 3, "-")             → "1a", "1-2-3"
  contains-token("a  b", " b "), compare("a", "B"), compare("a", "B", "urn:blind") → true(), 1, -1
  substring-after("banana", "A", "urn:blind"), ends-with("banana", "NA", "urn:blind") → "nana", true()
  contains("résumé", "SUME", "http://www.w3.org/2013/collation/UCA?strength=primary") → true()
  sort(("a10", "a9"), "http://www.w3.org/2013/collation/UCA?numeric=yes") → "a9", "a10"
  matches("e", "[a-z-[aeiou]]"), matches("٣", "^\d$"), matches("λ", "\p{IsGreek}") → false(), true(), true()
  replace("abc", "(b)", "[$1\$]"), replace("a.b", ".", "$", "q"), matches("ab", "a b", "x") → "a[b$]c", "a$b", true()
  tokenize(" a b "), tokenize(",a", ",")               → "a", "b", "", "a"
  analyze-string("a1", "(\d)")/*/local-name()          → "non-match", "match"
  encode-for-uri("a b/é!"), resolve-uri("../x", "http://h/a/b/c") → "a%20b%2F%C3%A9%21", "http://h/a/x"
  tokenize("a", "b*")                                  → FORX0003
  matches("a", "(?=a)")                                → FORX0002
  codepoints-to-string(0)                              → FOCH0001
  compare("a", "b", "urn:none")                        → FOCH0002
  contains("a1", "1", "http://www.w3.org/2013/collation/UCA?numeric=yes") → FOCH0004
  upper-case(//name)                                   → XPTY0004
`;

xpath("dates, times and durations")`
  current-dateTime(), string(implicit-timezone())      → xs:dateTime("2030-06-15T07:00:00-05:00"), "-PT5H"
  adjust-time-to-timezone(xs:time("10:00:00-07:00"))   → xs:time("12:00:00-05:00")
  adjust-date-to-timezone(xs:date("2030-01-01Z"))      → xs:date("2029-12-31-05:00")
  adjust-dateTime-to-timezone(xs:dateTime("2030-01-01T00:00:00Z"), ()) → xs:dateTime("2030-01-01T00:00:00")
  xs:date("2032-01-31") + xs:yearMonthDuration("P1M")  → xs:date("2032-02-29")
  xs:date("2008-05-12") + xs:yearMonthDuration("P5000000000Y") → xs:date("5000002008-05-12")
  string(xs:date("0001-01-01") - xs:date("-0001-01-01")) → "P731D"
  xs:dateTime("2030-12-31T24:00:00"), xs:time("07:00:00") eq xs:time("12:00:00Z") → xs:dateTime("2031-01-01T00:00:00"), true()
  string(xs:dayTimeDuration("PT1H") * 2.1), xs:yearMonthDuration("P1Y") div xs:yearMonthDuration("P8M") → "PT2H6M", 1.5
  hours-from-duration(xs:duration("-PT49H")), seconds-from-time(xs:time("00:00:01.25")) → -1, 1.25
  parse-ietf-date("Wed, 06 Jun 94 07:29:35 EST")       → xs:dateTime("1994-06-06T07:29:35-05:00")
  dateTime(xs:date("2030-01-01Z"), xs:time("00:00:00+01:00")) → FORG0008
  adjust-time-to-timezone(current-time(), xs:dayTimeDuration("PT15H")) → FODT0003
  xs:date("10000000000-01-01")                         → FODT0001
`;

xpath("formatting")`
  format-number(1234567.895, "#,##0.00"), format-number(-0.5, "0%;(0%)") → "1,234,567.90", "(50%)"
  format-number(12345, "0.0e0"), format-number((), "0"), format-number(0.1, "#.#") → "1.2e4", "NaN", ".1"
  format-integer(1999, "I"), format-integer(28, "a"), format-integer(21, "Ww;o"), format-integer(-5, "001") → "MCMXCIX", "ab", "Twenty-First", "-005"
  format-date(xs:date("2030-06-01"), "[FNn], [D1o] [MNn,*-3] [Y], week [W]") → "Saturday, 1st Jun 2030, week 22"
  format-time(xs:time("13:05:09.5+05:30"), "[h]:[m] [P] [s].[f001] [Z]") → "1:05 pm 09.500 +05:30"
  format-date(current-date(), "[H]")                   → FOFD1350
  format-number(1, "0.0.0")                            → FODF1310
`;

xpath("sequences, maps, arrays and functions")`
  subsequence(1 to 5, 1.5, 2), remove(1 to 3, 2), insert-before(1, 9, 2), reverse(1 to 2) → 2, 3, 1, 3, 1, 2, 2, 1
  some $a in (1, 2), $b in (2, 3) satisfies $a = $b, every $a in () satisfies false() → true(), true()
  map { 1: "a" }(1e0), map { "1": 1 }(1), map { xs:double("NaN"): 2 }(xs:float("NaN")) → "a", 2
  map:merge((map { 1: 1 }, map { 1: 2 }))?1, map:merge((map { 1: 1 }, map { 1: 2 }), map { "duplicates": "combine" })?1 → 1, 1, 2
  let $m := map { "a": 1 } return (map:put($m, "a", 2)?a, $m?a, map:size(map:remove($m, "a"))) → 2, 1, 0
  map { "__proto__": 1 }?__proto__, map {}?constructor, map:find([map { "k": 1 }, [map { "k": 2 }]], "k") → 1, [1,2]
  [(1, 2), ()], array { 1, (2, 3) }, [[1], [2]]?*?1, ([1], [2])[?1 = 2] → [(1,2),()], [1,2,3], 1, 2, [2]
  array:insert-before([1, 3], 2, 2) => array:remove(1) => array:reverse(), array:flatten([1, [2]]) → [3,2], 1, 2
  fold-left(1 to 3, "", concat#2), fold-right(1 to 3, (), function($x, $r) { $r, $x }) → "123", 3, 2, 1
  sort(//item, (), function($i) { number($i/@price) }) ! string(@id) → "b", "a", "c"
  for-each-pair(1 to 3, 4 to 5, function($a, $b) { $a * $b }), filter(1 to 2, map { 1: false(), 2: true() }) → 4, 10, 2
  substring(?, 2)("abc"), apply(concat#3, [1, 2, 3]), (for $i in 1 to 2 return function() { $i }) ! .() → "bc", "123", 1, 2
  (//item ! position#0) ! .(), //item[2]/name/function-lookup(xs:QName("fn:string-length"), 0)() → 1, 2, 3, 4
  function-arity(concat#50000), function-name(substring(?, 1)) → 50000
  map { 1: 1, 1.0: 2 }                                 → XQDY0137
  [1](2)                                               → FOAY0001
  [1]?a                                                → XPTY0004
  filter(1, function($x) { 1 })                        → XPTY0004
  function() { . }()                                   → XPDY0002
  string(map {})                                       → FOTY0014
  exactly-one(())                                      → FORG0005
`;

xpath("nodes, JSON and resources")`
  id("c a")/@id, idref("a")/../@id, //name[1][lang("en")] => count() → id="a", id="c", id="c", 3
  path(//item[3]/name[2]/text()), base-uri(//item[1])  → "/Q{}shop[1]/Q{}item[3]/Q{}name[2]/text()[1]", "https://example.org/shop/stock.xml"
  innermost(//item[2]/ancestor-or-self::*)/name(), resolve-QName("t:a", /shop) → "item", Q{urn:tax}a
  serialize(parse-xml("<a xmlns:p='u'><p:b xmlns:p='u'>&lt;</p:b></a>")) → "<a xmlns:p=""u""><p:b>&lt;</p:b></a>"
  parse-xml-fragment("a<b/>")/node() => count()        → 2
  parse-json('{"a": [1, "\u00e9", null], "a": 2}')     → map{"a":[1.0e0,"é",()]}
  xml-to-json(json-to-xml('{"a\n": [1.0, true]}'))     → "{""a\n"":[1,true]}"
  serialize(map { "a": [1, "/"] }, map { "method": "json" }) → "{""a"":[1,""\/""]}"
  doc("a.xml") is doc("a.xml"), doc-available("bad.xml"), json-doc("a.json")?k?1 → true(), false(), 1.0e0
  unparsed-text-lines("a.txt"), unparsed-text("latin.txt", "iso-8859-1") → "one", "two", "cé"
  parse-json("[1,]")                                   → FOJS0001
  parse-json(string-join((1 to 100000) ! "["))         → FOJS0001
  parse-xml("<a>")                                     → FODC0006
  doc("none.xml")                                      → FODC0002
  unparsed-text("latin.txt", "utf-8")                  → FOUT1190
`;

xpath("XPath 1.0 compatibility mode", { xpath1: true })`
  string(//name), name(//item), concat(//name, //@price), string-length(12.50) → "Fern", "item", "Fern12.50", 4
  substring("abc", "2"), substring(12345, true(), //item[2]/@price), contains(true(), "ru") → "bc", "1234", true()
  round("1.5"), floor(true()), ceiling(//@price), round(1.5) → 2.0e0, 1.0e0, 1.3e1, 2
  (round(//none), floor(//name), //none + 1, -"a", 1 div 0) ! string() → "NaN", "NaN", "NaN", "NaN", "INF"
  format-number("a", "0"), format-number(//@price, "0.0") → "NaN", "12.5"
  "1" + true(), //@price * 2, -//@price                → 2.0e0, 2.5e1, -1.25e1
  "10" < "9", "1.0" = 1, "1.0" = "1", //name = 1, //name != 1 → false(), true(), false(), false(), true()
  //none = false(), //name = true(), "false" = true(), 2 = true(), 2 > true() → true(), true(), true(), true(), false()
  //item[@see = false()]/@id, //item[name = true()] => count() → id="b", 3
  //item[@price > "5"]/@id, //item[name > 1]           → id="a", id="c"
  //item[@price < ../item[1]/@price]/@id               → id="b"
  //item[starts-with(name, "H")], //item[contains(name, "v")]/@id → id="c"
  //item[1 + "1"]/@id, (1, 5) to 2, compare((), "a")   → id="b", 1, 2
  string(xs:date("2030-01-02") - xs:date("2030-01-01")), sum(//@price) → "P1D", 4.65e1
`;
