import assert from "node:assert/strict";
import * as fc from "fast-check";
import { isValidUri, resolveUri } from "../../core/base/uri.ts";

Deno.test("plain references resolve as they do for URL", async () => {
  const path = fc.array(fc.constantFrom("a", "b.xml", ".", "..", "..c"), { maxLength: 5 }).map((all) => all.join("/"));
  const references = fc.tuple(fc.constantFrom("", "/", "//other/"), path, fc.constantFrom("", "?x/../y", "#f"));
  const bases = fc.constantFrom("http://example.org/a/b/c?q#g", "http://example.org/a/");
  const property = fc.property(references.map((parts) => parts.join("")), bases, (reference, base) => {
    assert.equal(resolveUri(reference, base), new URL(reference, base).href);
  });
  await fc.assert(property, { seed: 7, numRuns: 500 });
});

Deno.test("resolving neither escapes nor normalizes", () => {
  assert.equal(resolveUri("é f", "HTTP://Example.org:80"), "HTTP://Example.org:80/é f");
  assert.equal(resolveUri("urn:a:b", "no base"), "urn:a:b");
});

Deno.test("unusable references and bases are refused", () => {
  for (const text of [":", "1a:b", "%zz", "a#b#c", "http://host:port/"]) assert.equal(isValidUri(text), false, text);
  assert.equal(resolveUri("a", "relative/base"), undefined);
  assert.equal(resolveUri("a", "urn:isbn:1"), undefined);
});
