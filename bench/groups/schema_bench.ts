/** Checking published documents against their XML Schemas, from bytes to a verdict, and compiling with a first check. */
import assert from "node:assert/strict";
import { compileSchema } from "../../core/schema/mod.ts";
import { hasPublishedSchemas, libxml2Objection, publishedSchemas } from "../../tests/support/published_schemas.ts";
import { KEYED_SCHEMA, keyedDocument } from "../support/keyed_feed.ts";
import { isWanted, note } from "../support/targets.ts";

if (!hasPublishedSchemas) note("schema: ../shared is absent, so there are no published schemas to time");

for (const { name, documents, compile, compileInLibxml2 } of hasPublishedSchemas ? publishedSchemas() : []) {
  const warm = `schema: ${name}, ${documents.length} documents`;
  if (isWanted(warm)) {
    const [schema, validator] = [compile(), compileInLibxml2()];
    const ours = (): void => documents.forEach((bytes) => assert.ok(schema.check(bytes).valid));
    const theirs = (): void =>
      documents.forEach((bytes) => assert.ok(libxml2Objection(validator, bytes) === undefined));
    Deno.bench({ group: warm, name: "libxml2-wasm", fn: theirs });
    Deno.bench({ group: warm, name: "Xylem", baseline: true, fn: ours });
  }

  const group = `new schema: ${name}, with a first check`;
  if (!isWanted(group)) continue;
  const [first] = documents;
  // libxml2 takes seconds over JATS.
  const runs = name.startsWith("jats") ? { n: 2, warmup: 0 } : {};
  Deno.bench({
    group,
    name: "libxml2-wasm",
    ...runs,
    fn() {
      using validator = compileInLibxml2();
      assert.equal(libxml2Objection(validator, first), undefined);
    },
  });
  Deno.bench({ group, name: "Xylem", baseline: true, fn: () => assert.ok(compile().check(first).valid) });
}

if (isWanted("keys and keyrefs")) {
  const schema = compileSchema(KEYED_SCHEMA);
  for (const items of [10_000, 100_000]) {
    const bytes = keyedDocument(items);
    const name = `${items.toLocaleString("en")} items`;
    Deno.bench({
      group: "keys and keyrefs",
      name,
      baseline: items === 10_000,
      fn: () => assert.ok(schema.check(bytes).valid),
    });
  }
}
