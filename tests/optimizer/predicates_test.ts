import assert from "node:assert/strict";
import { compile, parseXml } from "../../mod.ts";
import { examples } from "../support/examples.ts";

const DOCUMENT = parseXml(`<r>
  <a n="1"><f>true</f><s><id> vAt </id></s></a>
  <a n="2"><f>0</f><s><id>@[\`{</id></s></a>
  <a n="3"><s/></a>
  <b n="4"><f> false </f><s><id>straße</id></s></b>
  <c n="5"><f>1</f><f>false</f><s><id>x</id></s><s><id>y</id></s></c>
  <d n="6"><f>falsy</f></d>
</r>`);

examples("predicates on booleans and case give the same in the kernel and where it declines", {}, DOCUMENT)`
  //a[f = true()]/number(@n) = 1 → true()
  string-join(//a[f = false()]/@n) → "2"
  string-join(//a[false() < f]/@n) → "1"
  string-join(//a[f != true()]/@n) → "2"
  string-join((//b | //c)[f = false()]/@n) → "45"
  //d[f = false()] → FORG0001
  string-join(//a[s/normalize-space(upper-case(id)) = "VAT"]/@n) → "1"
  string-join(//a[lower-case(s/id) = upper-case(s/id)]/@n) → "23"
  string-join(//a[lower-case(s/id) = (" vat ", "@[${"`"}{")]/@n) → "12"
  string-join(//b[upper-case(s/id) = "STRASSE"]/@n) → "4"
  string-join(//c[s/upper-case(id) = "Y"]/@n) → "5"
  string-join(//c[s/position() = 2]/@n) → "5"
  string-join(//a[s/(not(id))]/@n) → "3"
  string-join(//a[f/(. = "0")]/@n) → "2"
  //c[s/(id = "x")] → FORG0006
`;

Deno.test("such predicates run in the kernel", () => {
  for (const predicate of ["f = false()", "s/normalize-space(upper-case(id)) = 'VAT'", "s/(lower-case(id) = 'x')"]) {
    assert.doesNotMatch(compile(`//a[${predicate}]`).explain(), /^\s*(filter|map)/m, predicate);
  }
});

Deno.test("more paths than fit in the kernel's area run on documents with many names", () => {
  const paths = Array.from({ length: 3000 }, (_, i) => compile(`count(/r/*:n${i}${"/self::*".repeat(4)})`));
  for (const names of [900, 30, 1500]) {
    const elements = Array.from({ length: names }, (_, i) => `<n${i}/>${i % 7 === 0 ? `<n${i} xmlns="urn:n"/>` : ""}`);
    const document = parseXml(`<r>${elements.join("")}</r>`);
    paths.forEach((path, i) => assert.equal(path.first(document), i >= names ? 0 : i % 7 === 0 ? 2 : 1));
  }
});

Deno.test("a rare child among very many is found the same before and after its name is indexed", () => {
  const line = (i) => `<line>${"<part/>".repeat(20)}${i % 1000 === 0 ? "<note>deep</note>" : ""}</line>`;
  const lines = (from) => Array.from({ length: 4000 }, (_, i) => line(from + i)).join("");
  const document = parseXml(`<r><note>a</note>${lines(1)}<note>b</note>${lines(2)}<note>c</note>${lines(3)}</r>`);
  for (let run = 0; run < 5; run++) {
    assert.equal(compile("/r/note").string(document), "a b c");
    assert.equal(compile("/r/line[5000]/following-sibling::note").string(document), "c");
    assert.equal(compile("count(/r/part)").first(document), 0);
  }
});

examples("a part that begins with a space is found at its first place", {})`
  ("AB ", "XAB AB ", " AB ", "") ! contains(., " AB ") → false(), true(), true(), false()
  ("xa a a", " a", "a", "aa") ! substring-before(. || "!", " a") → "xa", "", "", ""
  (" ", "  ", " b") ! substring-after("a  b c", .) → " b c", "b c", " c"
`;
