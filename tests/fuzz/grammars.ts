/**
 * Random texts. A grammar maps a symbol to its productions, in which `«symbol»` stands for another. The first
 * production of each symbol leads to an end.
 * @module
 */
import { builtInFunctions } from "../../mod.ts";
import type { Random } from "./random.ts";

export type Grammar = Readonly<Record<string, readonly string[]>>;

export function generate(grammar: Grammar, symbol: string, random: Random, depth: number): string {
  const productions = grammar[symbol];
  const chosen = random.pick(productions);
  return (depth <= 0 && chosen.includes("«") ? productions[0] : chosen)
    .replace(/«(\w+)»/g, (_, inner) => generate(grammar, inner, random, depth - 1));
}

/** The literal pieces of a grammar, to put in wrong places. */
export function fragmentsOf(grammar: Grammar): string[] {
  return [...Object.values(grammar).flat().flatMap((each) => each.split(/«\w+»/)), "\0", "\ud800", "\uffff", "\r", "𝄞"];
}

/** Productions are written with ` ¦ ` or a line break between them. */
function rules([text]: TemplateStringsArray): string[] {
  return text.trim().split(/\s+¦\s+|\n\s*/);
}

export const XML: Grammar = {
  start: ["«element»", "«declaration»«element»«misc»", "«doctype»«element»", "«declaration»«misc»«doctype»«element»"],
  declaration: rules`<?xml version="1.0"?> ¦ <?xml version='1.0' encoding='«encoding»' standalone='yes'?>`,
  encoding: rules`UTF-8 ¦ utf-16 ¦ ISO-8859-1 ¦ us-ascii ¦ shift_jis`,
  doctype: rules`<!DOCTYPE a> ¦ <!DOCTYPE a SYSTEM "a.dtd" [«subset»]> ¦ <!DOCTYPE a [<!ENTITY e "«value»">«subset»]>`,
  subset: rules`<!ENTITY f "x"> ¦ «subset»«subset» ¦ <!ENTITY f "«content»"> ¦ <!ENTITY % p "«subset»">%p; ¦ «misc»
    <!ATTLIST a x «type» "«value»"> ¦ <!ATTLIST b xmlns:p CDATA #FIXED "urn:q"> ¦ <!ELEMENT a (b|(c,a?)*)+>
    <!ELEMENT b (#PCDATA|a)*> ¦ <!NOTATION n PUBLIC "n"> ¦ <!ENTITY u SYSTEM "u" NDATA n> ¦ <![INCLUDE[«subset»]]>`,
  type: rules`CDATA ¦ ID ¦ IDREFS ¦ NMTOKENS ¦ (x|y)`,
  element: rules`<a/> ¦ <a«attributes»>«content»</a> ¦ <b«attributes»>«content»«content»</b> ¦ <é«attributes»/>
    <p:c xmlns:p='urn:p'«attributes»>«content»</p:c>`,
  attributes: ["", " x='«value»'", ' y="«value»"«attributes»', " xmlns='«value»'", " xml:id=' i '", " p:x='«value»'"],
  content: ["t", "«element»", "«element»«content»", "«value»«content»", "«misc»", "<![CDATA[«value»<]]>"],
  misc: [" ", "\r\n", "<!--«value»-->", "<?pi «value»?>"],
  value: [
    "v",
    "«value»«value»",
    "&amp;",
    "&#13;",
    "&#x1D11E;",
    "&e;",
    "&f;",
    "é€𝄞",
    "\t\r\n",
    "]]",
    "sixteen-and-more-",
  ],
};

export const JSON_TEXT: Grammar = {
  start: ["0", "«string»", "«number»", "[«members»]", "{«entries»}", " «start»\n", "[]", "{}", "true", "false", "null"],
  members: ["1", "«start»", "«start»,«members»"],
  entries: ['"a":1', "«string»:«start»", "«string» : «start»,«entries»"],
  string: ['""', '"«characters»"', '"__proto__"'],
  characters: ["a", "«characters»«characters»", "\\n", '\\"', "\\\\", "\\u0000", "\\ud834", "\\udd1e", "\\/", "é𝄞"],
  number: rules`1 ¦ -0 ¦ 1.5 ¦ 1e400 ¦ -2.5E-7 ¦ 12345678901234567890`,
};

export const REGEX: Grammar = {
  start: ["a", "«piece»", "«piece»«start»", "«piece»«start»", "«start»|«start»", "^«start»", "«start»$"],
  piece: ["b", "«atom»", "«atom»«quantifier»"],
  quantifier: rules`* ¦ + ¦ ? ¦ *? ¦ +? ¦ ?? ¦ {2} ¦ {0,2} ¦ {1,}? ¦ {0}`,
  atom:
    rules`a ¦ B ¦ . ¦ 𝄞 ¦ («start») ¦ («start») ¦ (?:«start») ¦ («start»|) ¦ [«class»] ¦ [^«class»] ¦ \\1 ¦ «escape»`,
  class: rules`ab ¦ a-z ¦ «escape» ¦ «class»«class» ¦ «class»-[«class»] ¦ 𝄞 ¦ K`,
  escape: rules`\\d ¦ \\s ¦ \\W ¦ \\i ¦ \\C ¦ \\n ¦ \\. ¦ \\p{Lu} ¦ \\P{L} ¦ \\p{IsBasicLatin}`,
};

/** The symbol whose texts are likely to have a type. */
function symbolFor(type: string): string {
  const symbols = Object.entries({
    function: "function",
    map: "map",
    array: "array",
    "node|element": "nodes",
    string: "string",
    "integer|double|numeric|decimal": "number",
    "date|time|uration|QName": "typed",
  });
  return symbols.find(([pattern]) => new RegExp(pattern).test(type))?.[1] ?? "any";
}

/** Calls of each built-in function, with the fewest and with the most arguments, by the symbol for their result. */
function calls(): [string, string][] {
  return builtInFunctions().list().flatMap(({ signature, arity: [least] }) => {
    const name = signature.slice(0, signature.indexOf("("));
    const args = signature.split(/\$[\w-]+ as /).slice(1).map((type) => `«${symbolFor(type.split(/\) as /)[0])}»`);
    const result = symbolFor(signature.slice(signature.lastIndexOf(") as ")));
    if (/random|generate-id/.test(name)) return [];
    return [args, args.slice(0, least)].map((given): [string, string] => [result, `${name}(${given.join(", ")})`]);
  });
}

const CALLS = calls();
const callsGiving = (symbol: string): string[] => CALLS.filter(([result]) => result === symbol).map(([, call]) => call);

export const XQUERY: Grammar = {
  start: rules`«any» ¦ «any» ¦ «call» ¦ declare function local:f($v as «type») as «type» { «any» }; local:f(«any»)
    declare variable $g := «any»; declare function local:r($v, $w) { if ($w > 0) then local:r(«any», $w - 1) else $v }; local:r($g, «number»)`,
  any: rules`() ¦ $v ¦ $w ¦ . ¦ «number» ¦ «string» ¦ «nodes» ¦ «typed» ¦ «map» ¦ «array» ¦ «boolean» ¦ «call» ¦ «call»
    («any», «any») ¦ («any»)[«any»] ¦ («any» ! «any») ¦ («number» to «number») ¦ («flwor») ¦ («flwor») ¦ «function»(«any»)
    (if («boolean») then «any» else «any») ¦ (try { «any» } catch * { $err:code }) ¦ («any» cast as «atomic»?)
    («any» treat as «type») ¦ «map»?* ¦ «array»?(«number») ¦ («typed» «arithmetic» «typed») ¦ («typed» * «number»)
    (typeswitch («any») case $v as «type» return «any» default return «any») ¦ «atomic»(«string»)
    (switch («any») case «any» return «any» default return «any») ¦ «nodes»/«call»`,
  call: ["true()", ...CALLS.map(([, call]) => call)],
  flwor:
    rules`for $v in «any» return «any» ¦ let $w := «any» «clause» return «any» ¦ for $v at $w in «any» «clause» «clause» return «any»`,
  clause:
    rules`where $v ¦ where «boolean» ¦ order by «any» descending ¦ group by $w := «any» ¦ count $w ¦ let $v := «any»
    for $w allowing empty in «any» ¦ for sliding window $v in «any» start $w when «boolean» end when «boolean»`,
  boolean:
    rules`true() ¦ («any» «comparison» «any») ¦ («number» «comparison» «number») ¦ («nodes» «comparison» «string»)
    («boolean» and «boolean») ¦ («boolean» or «nodes») ¦ not(«any») ¦ («any» instance of «type») ¦ («nodes»[1] << «nodes»[1])
    («any» castable as «atomic») ¦ (some $v in «any» satisfies «boolean») ¦ («typed» «comparison» «typed»)`,
  comparison: rules`= ¦ != ¦ < ¦ >= ¦ eq ¦ lt`,
  arithmetic: rules`+ ¦ - ¦ * ¦ div ¦ idiv ¦ mod`,
  number:
    rules`1 ¦ 0 ¦ 2 ¦ 3 ¦ -1 ¦ 2.5 ¦ 1e0 ¦ -0e0 ¦ 1e308 ¦ 5e-324 ¦ 40 ¦ 2147483648 ¦ 9007199254740993 ¦ -99999999999999999999999
    xs:double('NaN') ¦ xs:float('-INF') ¦ 0.000000000000000000001 ¦ position() ¦ last() ¦ count(«any») ¦ «numberCall»
    («number» «arithmetic» «number») ¦ («number» «arithmetic» «number») ¦ (-«number»)`,
  numberCall: ["1", ...callsGiving("number")],
  string:
    rules`'a' ¦ '' ¦ ' 1 ' ¦ 'é𝄞 b' ¦ '(a)|b+' ¦ '$1' ¦ 'i' ¦ '#,##0.0e0' ¦ 'Ww;o' ¦ '[Y,2-9][MNn][D1o] [h]:[f001] [ZN]' ¦ 'p:a'
    '{"a":[1,null]}' ¦ '<a x="1">t</a>' ¦ 'http://a/b?c#d' ¦ '2030-02-28' ¦ 'P1Y2DT3S' ¦ '1 + .' ¦ 'NFKD' ¦ '__proto__' ¦ 'en'
    'http://www.w3.org/2013/collation/UCA?strength=primary' ¦ («any» || «string») ¦ string(«number») ¦ «stringCall» ¦ «stringCall»`,
  stringCall: ["'a'", ...callsGiving("string")],
  typed:
    rules`xs:date('2030-01-31') ¦ xs:dateTime('-0001-12-31T24:00:00+14:00') ¦ xs:time('23:59:59.999Z') ¦ xs:gDay('---31')
    xs:dateTime('99999999-12-31T23:59:59Z') ¦ xs:dayTimeDuration('-PT0.001S') ¦ xs:dayTimeDuration('P99999999999D')
    xs:yearMonthDuration('P1Y1M') ¦ xs:QName('fn:concat') ¦ xs:hexBinary('00ff') ¦ xs:untypedAtomic('1') ¦ «typedCall»`,
  typedCall: ["()", ...callsGiving("typed")],
  nodes:
    rules`$d ¦ $d//a ¦ $d//@x ¦ $d//node() ¦ «nodes»/«step» ¦ «nodes»//«step» ¦ («nodes»)[«any»] ¦ («nodes» | «nodes») ¦ «step»
    («nodes» except «nodes») ¦ <a x="{«any»}">{«any»}</a> ¦ element {«string»} {«any»} ¦ attribute y {«any»} ¦ text {«any»}
    document {«any»} ¦ comment {«any»} ¦ namespace p {«string»} ¦ «nodesCall»
    (copy $v := «nodes»[1] modify («update», «update») return $v)`,
  update: rules`() ¦ delete nodes $v//«step» ¦ insert nodes «any» into $v ¦ rename node $v as «string»
    replace node ($v//«step»)[1] with «any» ¦ replace value of node ($v//«step»)[1] with «any»`,
  nodesCall: ["$d", ...callsGiving("nodes")],
  step:
    rules`* ¦ a ¦ @* ¦ .. ¦ text() ¦ «axis»::«test» ¦ «axis»::«test»[«boolean»] ¦ «axis»::«test»[«number»] ¦ *[@x = «any»]`,
  axis:
    rules`child ¦ descendant ¦ ancestor-or-self ¦ following ¦ preceding ¦ following-sibling ¦ preceding-sibling ¦ self`,
  test: rules`* ¦ a ¦ *:b ¦ node() ¦ comment() ¦ element(b)`,
  map:
    rules`map {} ¦ map { «string»: «any» } ¦ map { 1: «any», 'a': «any» } ¦ map { «option»: «any» } ¦ map { «option»: true() }
    map { 'method': «method», 'indent': true() } ¦ «mapCall»`,
  option:
    rules`'duplicates' ¦ 'escape' ¦ 'fallback' ¦ 'context-item' ¦ 'with-params' ¦ 'as' ¦ 'item-separator' ¦ 'encoding'`,
  method: rules`'xml' ¦ 'html' ¦ 'xhtml' ¦ 'json' ¦ 'adaptive' ¦ 'text'`,
  mapCall: ["map {}", ...callsGiving("map")],
  array: rules`[] ¦ [«any», «any»] ¦ array { «any» } ¦ «arrayCall»`,
  arrayCall: ["[]", ...callsGiving("array")],
  function:
    rules`string#1 ¦ function($v) { «any» } ¦ function($v, $w) { «any» } ¦ function($v as «type») as «type» { «any» }
    function($v) { «boolean» } ¦ concat(?, «any») ¦ concat#2 ¦ «map» ¦ «array»`,
  type:
    rules`item()* ¦ «atomic» ¦ «atomic»* ¦ node()* ¦ element(a)? ¦ map(xs:string, «type») ¦ array(«type») ¦ function(«type») as «type»`,
  atomic:
    rules`xs:string ¦ xs:integer ¦ xs:double ¦ xs:decimal ¦ xs:float ¦ xs:byte ¦ xs:boolean ¦ xs:date ¦ xs:gYear ¦ xs:duration
    xs:QName ¦ xs:NCName ¦ xs:anyURI ¦ xs:base64Binary ¦ xs:untypedAtomic ¦ xs:numeric`,
};
