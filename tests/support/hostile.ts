/**
 * Queries that try to exhaust the engine, each with the limit that must refuse it.
 * @module
 */
import { DEFAULT_LIMITS } from "../../core/base/budget.ts";
import { evaluate, type Limits } from "../../mod.ts";

/** The limit, the query, and the method of its result that is called. */
export type Hostile = readonly [limit: string, query: string, method?: Reading];
type Reading = "strings" | "numbers" | "serialize" | "toArray" | "first";

/** The `memory` that docs/security.md gives for a small host. The default is meant for a large one. */
const SMALL_MEMORY = 50_000_000;

const doubled = (seed: string, step: string, times: number = 60): string =>
  `fold-left(1 to ${times}, ${seed}, function($a, $i) { ${step} })`;
/** A text of 2 ^ `power` copies. */
const repeated = (text: string, power: number): string => doubled(`'${text}'`, "$a || $a", power);
const ARRAYS = doubled("[1]", "[$a, $a]");
const EMPTY_ARRAYS = doubled("[]", "[$a, $a]");
const MAPS = doubled("map {}", "map { 'a': $a, 'b': $a }");
const ENDLESS = "(1 to 100000000000)";
const ENTITIES = Array.from({ length: 12 }, (_, i) => `<!ENTITY e${i + 1} "${`&amp;e${i};`.repeat(10)}">`).join("");

/** The default limits, halved `halvings` times. A case that `memory` is to refuse has a small one. */
function limitsFor([limit]: Hostile, halvings: number): Limits {
  const { items, bytes, memory } = DEFAULT_LIMITS;
  return {
    items: items >> halvings,
    bytes: bytes >> halvings,
    memory: (limit === "memory" ? SMALL_MEMORY : memory) >> halvings,
  };
}

/** The name of the limit that refuses a case, or else what happened to it. */
export function refusalOf(hostile: Hostile, halvings: number): string {
  const [, query, method] = hostile;
  try {
    const result = evaluate(query, undefined, { language: "xquery", limits: limitsFor(hostile, halvings) });
    if (method !== undefined) result[method]();
    return "no refusal";
  } catch (error) {
    return /^XylemError: XPDY0130: .*the limit "(\w+)"/.exec(String(error))?.[1] ?? String(error);
  }
}

/** The cases, by title, in the sizes that suit limits that are halved `halvings` times. */
export function hostileQueries(halvings: number): Readonly<Record<string, Hostile>> {
  const long = (text: string, power: number): string => repeated(text, power - halvings);
  const many = `(1 to ${DEFAULT_LIMITS.items >> halvings})`;
  return {
    "a string that doubles": ["bytes", repeated("x", 60)],
    "a wide string that doubles and is read": ["bytes", doubled("'€uro'", "upper-case($a || $a)")],
    "a string joined with itself": ["bytes", doubled("'x'", "string-join(($a, $a, $a))")],
    "a string that replace squares": ["bytes", doubled("'xx'", "replace($a, 'x', $a)")],
    "a string that normalization lengthens": ["bytes", `normalize-unicode(${long("ﷺ", 24)}, 'NFKD')`],
    "a string that escaping lengthens": ["bytes", `encode-for-uri(${long("€", 24)})`],
    "a string that serializing lengthens": ["bytes", `serialize(text { ${long("&amp;", 24)} })`],
    "a string split into tokens": ["items", `tokenize(${long("ab ", 23)})`],
    "a string split by a pattern": ["items", `tokenize(${long("ab,", 23)}, ',')`],
    "a string split into code points": ["items", `string-to-codepoints(${long("𝄞", 23)})`],
    "many long strings": ["memory", `let $s := ${long("x", 20)} return ${many} ! upper-case($s || .)`],
    "many short strings": ["memory", `${many} ! ('item number ' || .)`],
    "a long string many times": ["memory", `let $s := ${long("x", 20)} return (1 to 1000) ! $s`, "strings"],
    "an integer that is squared": ["bytes", doubled("3", "$a * $a")],
    "a decimal that is squared": ["bytes", doubled("1.1", "$a * $a")],
    "an integer of many digits": ["bytes", `xs:integer(${repeated("7", 24)})`],
    "a range as the result": ["items", ENDLESS],
    "a sequence that doubles": ["items", doubled("1", "$a, $a")],
    "many integers": ["items", `${ENDLESS} ! (. + 1)`],
    "many integers, of a number that is not known": ["items", `${ENDLESS} ! (. + 1)[. > 0]`],
    "many doubles": ["memory", `${many} ! (. * 1.5e0)`],
    "many decimals": ["memory", `${many} ! (. div 8)`],
    "many dates": ["memory", `${many} ! (xs:dateTime('2030-01-01T00:00:00') + . * xs:dayTimeDuration('PT1.5S'))`],
    "many maps": ["memory", `${many} ! map { 'a': ., 'b': . }`],
    "many arrays": ["memory", `for-each(${many}, function($i) { [$i] })`],
    "many functions": ["memory", `for $i in ${many} return function() { $i }`],
    "many long sequences": ["memory", `for $i in ${many} return array { (1 to 10000) ! (. + $i) }`],
    "many tuples to sort": ["memory", `for $i in ${many} order by -$i return $i`],
    "a map that grows": ["memory", `fold-left(${many}, map {}, function($m, $i) { map:put($m, $i, $i) })`],
    "a chain that grows in tail calls": ["memory", "declare function local:f($a) { local:f([$a]) }; local:f(1)"],
    "a long string in each of many calls": [
      "memory",
      `declare function local:f($s) { 1 + local:f(upper-case($s || 'x')) + string-length($s) }; local:f(${
        long("x", 20)
      })`,
    ],
    "a memo that grows": ["memory", `declare %xylem:memo function local:f($i) { $i }; ${many}[local:f(.) = 0]`],
    "shared arrays, atomized": ["items", `data(${ARRAYS})`],
    "shared empty arrays, atomized": ["items", `data(${EMPTY_ARRAYS})`],
    "shared arrays, flattened": ["items", `array:flatten(${EMPTY_ARRAYS})`],
    "shared arrays, as content": ["items", `<a>{ ${EMPTY_ARRAYS} }</a>`],
    "shared arrays, compared": ["items", `deep-equal(${ARRAYS}, ${ARRAYS})`],
    "shared arrays, serialized as XML": ["items", EMPTY_ARRAYS, "serialize"],
    "shared arrays, serialized as JSON": ["items", `serialize(${ARRAYS}, map { 'method': 'json' })`],
    "shared arrays, read as numbers": ["items", ARRAYS, "numbers"],
    "shared arrays, handed to JavaScript": ["memory", ARRAYS, "toArray"],
    "shared maps, handed to JavaScript": ["memory", MAPS, "first"],
    "shared maps, searched": ["items", `map:find(${MAPS}, 'c')`],
    "shared maps, as the value of an error": ["memory", `error((), 'no', ${MAPS})`],
    "a tree that doubles": ["bytes", doubled("<a/>", "<a>{ $a, $a }</a>")],
    "a tree of many elements": ["bytes", `<a>{ ${ENDLESS} ! <b/> }</a>`],
    "a tree of many names": ["bytes", `<a>{ ${ENDLESS} ! element { 'n' || . } {} }</a>`],
    "a tree of many attributes": ["bytes", `<a>{ ${ENDLESS} ! attribute { 'n' || . } {} }</a>`],
    "a tree of much text": ["bytes", `let $s := ${long("€", 20)} return <a>{ ${ENDLESS} ! $s }</a>`],
    "many trees": ["memory", `${many} ! <a>{ . }</a>`],
    "a tree of long names, serialized": [
      "bytes",
      `let $n := QName('', ${repeated("n", 10)}) return <a>{ (1 to 100000) ! element { $n } {} }</a>`,
      "serialize",
    ],
    "the text of nested elements": [
      "memory",
      `${doubled(`<a>{ ${long("x", 20)} }</a>`, "<a>{ $a }</a>", 200)}//a`,
      "strings",
    ],
    "a large document": ["bytes", `parse-xml('<a>' || ${long("<b/>x", 23)} || '</a>')`],
    "many documents": [
      "memory",
      `let $s := '<a>' || ${long("<b/>", 15)} || '</a>' return ${many} ! parse-xml($s)`,
    ],
    "many small documents": ["memory", `${many} ! parse-xml('<a/>')`],
    "entities in a document": [
      "entityExpansion",
      `parse-xml('<!DOCTYPE a [<!ENTITY e0 "x">${ENTITIES}]><a>&amp;e12;</a>')`,
    ],
    "wide JSON": ["memory", `parse-json('[' || ${long("{},", 23)} || '1]')`],
    "endless recursion": ["depth", "declare function local:f($n) { 1 + local:f($n + 1) }; local:f(0)"],
    "endless dynamic evaluation": [
      "depth",
      `let $e := 'xylem:evaluate($e, map { "with-params": map { "e": $e } })' return xylem:evaluate($e, map { 'with-params': map { 'e': $e } })`,
    ],
    "a function of many arguments": ["memory", `function-lookup(xs:QName('fn:concat'), count(${many}))`],
  };
}
