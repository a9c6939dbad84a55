import assert from "node:assert/strict";
import * as xylem from "../../mod.ts";
import { compileStylesheet } from "../../core/xslt/mod.ts";
import { encodingFaults } from "../packages/encodings.js";
import { examples } from "../support/examples.ts";

const { evaluate, parseXml } = xylem;

examples("dates are written in the language that is asked for", {
  variables: { d: evaluate("xs:dateTime('2021-08-09T14:05:00')") },
})`
  format-dateTime($d, '[FNn] [D] [Mn] [Y]', 'fr', (), ()) → "Lundi 9 août 2021"
  format-dateTime($d, '[FNn,*-2], [D1o]. [MN,3-3]', 'de_AT', (), ()) → "Mo, 9. AUG"
  format-dateTime($d, '[D] [Mn]', 'ru', (), ()) → "9 августа"
  format-dateTime($d, '[Mn] [Y]', 'ru', (), ()) → "август 2021"
  format-dateTime($d, '[MNn][D]日 [P]', 'ja', (), ()) → "8月9日 午後"
  format-dateTime($d, '[FN]', 'tr', (), ()) → "PAZARTESİ"
  format-dateTime($d, '[Mn]', 'th', (), ()) → "สิงหาคม"
  format-dateTime($d, '[Y] [En]', 'de', (), ()) → "2021 n. chr."
  format-date(xs:date('2021-07-01'), '[Mn,*-4]', 'fr', (), ()) → "juil"
  format-dateTime($d, '[D1o] [MNn]', 'en-GB', (), ()) → "9th August"
  format-dateTime($d, '[D01]/[M01] [H01]:[m01] [YI]', 'fr', (), ()) → "09/08 14:05 MMXXI"
  format-dateTime($d, '[D01]/[M01]', 'xib', (), ()) → "09/08"
  format-dateTime($d, '[MNn]', 'xib', (), ()) → "[Language: en]August"
  format-dateTime($d, '[D1o]', 'not a tag', (), ()) → "[Language: en]9th"
  format-dateTime($d, '[Dw] [MNn]', 'fr', (), ()) → "[Language: en]nine August"
`;

Deno.test("JSON output writes doubles as JavaScript does, and keeps the digits of other numbers", () => {
  const numbers = [12345678, 1e6, -1234567.5, 1e21, 1.5e300, 1e-6, 1.5e-7, 0.5, 2 ** 53];
  const json = (source, context) => evaluate(source, context).serialize({ method: "json" });
  assert.equal(json("parse-json(.)", JSON.stringify(numbers)), JSON.stringify(numbers));
  assert.equal(
    json("[xs:float(1.1e7), 123456789012345678901234567890, 0.1234567890123456789]"),
    "[11000000,123456789012345678901234567890,0.1234567890123456789]",
  );
});

Deno.test("a page declares one charset, which is the one that it is written in", () => {
  const charsets = (page) => [...page.matchAll(/charset="?([\w-]+)/gi)].map(([, name]) => name);
  const page = `<html><head><title>t</title><meta CHARSET="utf-8"/></head></html>`;
  for (const method of ["html", "xhtml"]) {
    const parameters = { method, "html-version": 5, encoding: "Shift_JIS" };
    const result = evaluate("/", parseXml(page));
    assert.deepEqual(charsets(result.serialize(parameters)), ["Shift_JIS"]);
    assert.deepEqual(charsets(result.serialize({ ...parameters, "include-content-type": false })), ["utf-8"]);
  }
  for (const version of ["1.0", "3.0"]) {
    const sheet = compileStylesheet(
      `<xsl:stylesheet version="${version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
      <xsl:output method="html" encoding="Shift_JIS"/><xsl:template match="/">${page}</xsl:template></xsl:stylesheet>`,
    );
    assert.deepEqual(charsets(sheet.transform(parseXml("<a/>")).serialize()), ["Shift_JIS"]);
  }
});

Deno.test("legacy encodings are read and written, with references for what they lack", async () => {
  assert.deepEqual(await encodingFaults(xylem), []);
  assert.equal(evaluate("'똠한'").serialize({ encoding: "EUC-KR" }), "&#xB620;한");
  assert.throws(() => evaluate("'é'").serialize({ method: "text", encoding: "Shift_JIS" }), { code: "SERE0008" });
  assert.throws(() => evaluate("1").serialize({ encoding: "ISO-2022-JP" }), { code: "SESU0007" });
});
