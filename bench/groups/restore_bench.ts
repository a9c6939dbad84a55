/** From a snapshot to a document, beside parsing the same document. Both free it. */
import assert from "node:assert/strict";
import { parseXml, restore, snapshot } from "../../mod.ts";
import { workloadDocuments } from "../support/workload.ts";

for (const { name, bytes } of workloadDocuments()) {
  const stored = snapshot(parseXml(bytes));
  assert.equal(restore(stored).toString(), parseXml(bytes).toString());
  const group = `restore: ${name}`;
  Deno.bench({ group, name: "restore", baseline: true, fn: () => restore(stored).dispose() });
  Deno.bench({ group, name: "parseXml", fn: () => parseXml(bytes).dispose() });
}
