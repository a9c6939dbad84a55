import assert from "node:assert/strict";
import { type CompileOptions, evaluate, library } from "../../mod.ts";
import { examples, type Table } from "../support/examples.ts";

const MODULES = new Map<string, string | string[]>([
  [
    "urn:m",
    `module namespace m = "urn:m";
    declare variable $m:rate as xs:integer external := 2;
    declare variable $m:node := <n/>;
    declare %private variable $m:secret := 1;
    declare function m:scale($x, $by := $m:rate) { $x * $by + m:zero() };
    declare %private function m:zero() { 0 };`,
  ],
  [
    "urn:even",
    `module namespace e = "urn:even"; import module namespace o = "urn:odd";
    declare function e:even($n) { $n = 0 or o:odd($n - 1) };`,
  ],
  [
    "urn:odd",
    `module namespace o = "urn:odd"; import module namespace e = "urn:even";
    declare function o:odd($n) { $n != 0 and e:even($n - 1) };`,
  ],
  ["urn:parts", [
    `module namespace p = "urn:parts"; declare variable $p:a := 1;`,
    `module namespace p = "urn:parts"; import module namespace p = "urn:parts"; declare variable $p:b := $p:a + 1;`,
  ]],
  [
    "urn:focus",
    `module namespace f = "urn:focus"; declare context item as node() external;
    declare variable $f:name := name(.);`,
  ],
  [
    "urn:world",
    `module namespace w = "urn:world";
    declare variable $w:doc := doc("urn:doc"); declare variable $w:now := current-dateTime();`,
  ],
  ["urn:broken", `module namespace b = "urn:broken"; declare variable $b:v := $unknown;`],
  ["urn:failing", `module namespace f = "urn:failing"; declare variable $f:v := 1 div 0;`],
  ["urn:endless", `module namespace e = "urn:endless"; declare variable $e:v := load-xquery-module("urn:endless");`],
  ["urn:work", `module namespace w = "urn:work"; declare variable $w:v := count((1 to 3000)[string() = "7"]);`],
  ["urn:host", `module namespace h = "urn:host"; declare function h:twice($n) external;`],
]);

const OPTIONS: CompileOptions = { language: "xquery", resolveModule: (namespace) => MODULES.get(namespace) };

function xquery(title: string): Table {
  return examples(title, {
    ...OPTIONS,
    functions: [library("urn:host").define("twice($n as xs:integer) as xs:integer", (n) => 2 * n)],
    resolve: () => "<d/>",
  });
}

xquery("FLWOR clauses")`
  for $x at $i in ("a", "b") let $y := $x || $i where $i > 1 return $y → "b2"
  for $x allowing empty at $i in () return ($i, count($x)) → 0, 0
  for $x in (3, 1, 2) order by $x descending count $n where $n < 3 return $x → 3, 2
  for $x in ([2], [], [xs:double("NaN")], [1]) order by $x?* empty greatest return string($x?*) → "1", "2", "NaN", ""
  for $x in (<a>10</a>, <a>9</a>) order by $x return string($x) → "10", "9"
  for $x in ("b1", "a2", "b0") stable order by substring($x, 1, 1) return $x → "a2", "b1", "b0"
  for $x in 1 to 5 let $y := $x * 10 group by $k := $x mod 2 order by $k return [$k, $y] → [0,(20,40)], [1,(10,30,50)]
  for $x in (1, 1e0, "1", <a>1</a>) group by $k := $x return count($x) → 2, 2
  for $x in ("a", "A") group by $x collation "http://www.w3.org/2013/collation/UCA?strength=1" return $x → "a"
  for $a in 1 to 2 let $b := $a for $c in () group by $a return 1 → ()
  for tumbling window $w in 1 to 5 start at $s when $s mod 2 = 1 return [$w] → [(1,2)], [(3,4)], [5]
  for sliding window $w in 1 to 4 start at $s when true() only end at $e when $e - $s = 2 return sum($w) → 6, 9
  for tumbling window $w in (1, 2, 5) start previous $p when true() end $e next $n when $n != $e + 1 return [$p, $w]
    → [(),(1,2)], [2,5]
  for $x in (1, "a") order by $x return $x             → XPTY0004
  for $x in 1 group by $k := (1, 2) return $k          → XPTY0004
  let $x as xs:double := 1 return $x                   → XPTY0004
  for $x as xs:integer allowing empty in () return 1   → XPTY0004
  for $x at $x in 1 return 1                           → XQST0089
  let $y := 1 return for $x in 1 group by $y return 1  → XQST0094
`;

xquery("node and string constructors")`
  <a b="{1, 2}{3}">{1, 2}{3} <c/> &#32;{{</a>          → <a b="1 23">1 23<c/>  {</a>
  declare boundary-space preserve; <a> {1} </a>        → <a> 1 </a>
  element { "a" } { attribute b {}, "", "", text { "x" }, [1, [2]], document { <c/> } } → <a b=""> x1 2<c/></a>
  text {}, count(text { "" }), count(<a>{ text { "" } }</a>/node()), count(<a>x{ "y" }</a>/node()) → 1, 0, 1
  processing-instruction p { " x" }, comment { 1, 2 }  → <?p x?>, <!--1 2-->
  let $b := <b/> return (<a>{ $b }</a>/b is $b, $b is $b, exists($b/..)) → false(), true(), false()
  count((for $i in 1 to 3 return <a/>)/.), count(distinct-values((1 to 3) ! generate-id(<a/>))) → 3, 3
  <a xml:base="http://h/x/"><b xml:base="y"/></a>/b/base-uri() → "http://h/x/y"
  ${"``[a`{ 1, 2 }`{b}]``"}                            → "a1 2{b}"
  <a>{ <b/>, attribute c {} }</a>                      → XQTY0024
  <a b="">{ attribute b {} }</a>                       → XQDY0025
  <a>{ map {} }</a>                                    → XQTY0105
  element { "1" } {}                                   → XQDY0074
  comment { "-" }                                      → XQDY0072
  <a></b>                                              → XQST0118
  <a/>/(/)                                             → XPDY0050
`;

xquery("namespaces of constructed elements")`
  <a b="{ namespace-uri(<p:c/>) }" xmlns:p="u"/>       → <a xmlns:p="u" b="u"/>
  <a xmlns="u">{ element { QName("", "b") } {} }</a>   → <a xmlns="u"><b xmlns=""/></a>
  <a>{ namespace p { "u" }, attribute { QName("v", "p:b") } {} }</a>/@*/namespace-uri() → "v"
  <a xmlns:p="u"><b/></a>/b/sort(in-scope-prefixes(.)) → "p", "xml"
  declare namespace p = "u"; <p:a><b/></p:a>/b/in-scope-prefixes(.) → "xml"
  declare namespace p = "u"; <p:a><p:b><c/></p:b></p:a>//c/in-scope-prefixes(.) → "xml"
  declare namespace p = "u"; <p:a>{ <b><c/></b> }</p:a>//c/sort(in-scope-prefixes(.)) → "p", "xml"
  declare namespace p = "u"; <p:a><b><p:c/></b></p:a>  → <p:a xmlns:p="u"><b><p:c/></b></p:a>
  declare copy-namespaces no-preserve, inherit; <a><b xmlns:p="u"/>{ <c><d xmlns:p="u"/></c> }</a>
    → <a><b xmlns:p="u"/><c><d/></c></a>
  declare copy-namespaces preserve, no-inherit; let $b := <b/> return <a xmlns:p="u">{ $b }</a>/b/in-scope-prefixes(.)
    → "xml"
  <a xmlns:p="u">{ namespace p { "v" } }</a>           → XQDY0102
`;

xquery("switch, typeswitch and try")`
  for $x in (1, "a", <a>b</a>) return switch ($x) case "a" case "b" return "text" case 1e0 return "one" default return 0
    → "one", "text", "text"
  switch (()) case 1 return 1 case () return "empty" default return 0 → "empty"
  (1, <a/>, 1e0) ! (typeswitch (.) case $n as xs:integer return $n + 1 case text() | element() return 0 default $d return $d)
    → 2, 0, 1.0e0
  typeswitch (1) case $s as xs:string return $s + 1 default return 0 → 0
  try { 1 div 0 } catch err:XPTY0004 { 1 } catch *:FOAR0001 { $err:code } → Q{http://www.w3.org/2005/xqt-errors}FOAR0001
  try { error(QName("u", "e"), "why", (1, 2)) } catch Q{u}* { $err:description, $err:value } → "why", 1, 2
  <a>{ try { <b/>, error() } catch * { <c/> } }</a>    → <a><c/></a>
  let $x := 1 div 0 return try { $x } catch * { 0 }    → FOAR0001
  declare variable $x := 1 div 0; try { $x } catch * { 0 } → FOAR0001
  switch ((1, 2)) case 1 return 1 default return 0     → XPTY0004
`;

xquery("the prolog")`
  declare variable $a := $b + local:f(); declare variable $b := 1; declare function local:f() { $b }; $a → 2
  declare variable $a external := 1; declare context item := <c/>; $a, name() → 1, "c"
  declare function local:f($n as xs:double) as xs:string { xs:anyURI("u" || $n) }; local:f(<a>1</a>) → "u1"
  declare function local:f($a, $b := 2) { $a - $b }; local:f(5), local:f(b := 1, a := 3) → 3, 2
  declare function local:f($n) { if ($n = 0) then 1 else ("a", local:f($n - 1)) }; local:f(1) → "a", 1
  declare default element namespace "u"; declare default function namespace "v"; declare function f() { <a/> }; f()
    → <a xmlns="u"/>
  declare default order empty greatest; for $x in ([], [1]) order by $x?* return $x → [1], []
  declare decimal-format d decimal-separator = "," grouping-separator = "."; format-number(1234.5, "#.##0,0", "d")
    → "1.234,5"
  declare base-uri "http://h/a/"; resolve-uri("b")     → "http://h/a/b"
  declare variable $a := local:f(0); declare function local:f($n) { if ($n) then $a else 1 }; $a → 1
  declare variable $a := local:f(1); declare function local:f($n) { if ($n) then $a else 1 }; $a → XQDY0054
  declare variable $a := local:f(); declare function local:f() { $a }; 1 → XQDY0054
  declare variable $a external; $a                     → XPDY0002
  declare function local:f() as xs:integer { <a>x</a> }; local:f() → FORG0001
  declare function local:f() { 1 }; declare function local:f() { 2 }; 1 → XQST0034
  xquery version "9.0"; 1                              → XQST0031
  import schema "u"; 1                                 → XQST0009
  validate { <a/> }                                    → XQST0075
`;

xquery("library modules")`
  import module namespace m = "urn:m"; m:scale(4), $m:node is $m:node → 8, true()
  import module namespace e = "urn:even"; e:even(10), e:even(7) → true(), false()
  import module namespace p = "urn:parts"; $p:b        → 2
  import module namespace m = "urn:m"; m:zero()        → XPST0017
  import module namespace m = "urn:m"; $m:secret       → XPST0008
  import module namespace e = "urn:even"; Q{urn:odd}odd(1) → XPST0017
  import module namespace n = "urn:none"; 1            → XQST0059
  import module namespace m = "urn:m" at "%zz"; 1      → XQST0046
  declare namespace m = "urn:m"; import module namespace m = "urn:m"; 1 → XQST0033
`;

xquery("fn:load-xquery-module")`
  load-xquery-module("urn:m") ! (?variables, ?functions) ! sort(map:keys(.) ! local-name-from-QName(.))
    → "node", "rate", "scale"
  load-xquery-module("urn:m")?functions?* ! (?1(4), ?2(4, 3)) → 8, 12
  import module namespace m = "urn:m";
    let $loaded := load-xquery-module("urn:m", map { "variables": map { xs:QName("m:rate"): 10 } })
    return ($loaded?functions?*?1(4), m:scale(4), $loaded?variables(xs:QName("m:node")) is $m:node)
    → 40, 8, false()
  sort(load-xquery-module("urn:parts")?variables?*), load-xquery-module("urn:even")?functions?*?1(4) → 1, 2, true()
  load-xquery-module("urn:focus", map { "context-item": <c/> })?variables?* → "c"
  load-xquery-module("urn:world")?variables ! (.(QName("urn:world", "doc")) is doc("urn:doc"),
    .(QName("urn:world", "now")) eq current-dateTime()) → true(), true()
  load-xquery-module("urn:host")?functions?*?1(4)      → 8
  try { load-xquery-module("urn:failing") } catch err:FOAR0001 { "caught" } → "caught"
  declare context item := <c/>; load-xquery-module("urn:focus") → XPDY0002
  load-xquery-module("")                               → FOQM0001
  load-xquery-module("urn:none")                       → FOQM0002
  load-xquery-module("urn:broken")                     → FOQM0003
  load-xquery-module("urn:focus", map { "context-item": 1 }) → FOQM0005
  load-xquery-module("urn:m", map { "variables": map { QName("urn:m", "rate"): "2" } }) → FOQM0005
  load-xquery-module("urn:m", map { "xquery-version": 9.0 }) → FOQM0006
  load-xquery-module("urn:m", map { "variables": map { "rate": 2 } }) → XPTY0004
  load-xquery-module("urn:endless")                    → XPDY0130
`;

Deno.test("loaded modules spend the caller's steps, from XPath too", () => {
  const load = (times: number): number =>
    evaluate(`sum((1 to ${times}) ! load-xquery-module("urn:work")?variables?*)`, undefined, {
      resolveModule: OPTIONS.resolveModule,
      limits: { steps: 50_000 },
    }).number();
  assert.equal(load(1), 1);
  assert.throws(() => load(50), { code: "XPDY0130", message: /"steps"/ });
});
