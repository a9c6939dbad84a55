/** From bytes to a document, and then freeing it. */
import { parseXml, snapshot } from "../../mod.ts";
import { compare, withTree } from "../support/compare.ts";
import { fonto, libxml2, saxon } from "../support/engines.ts";
import { note } from "../support/targets.ts";
import { workloadDocuments } from "../support/workload.ts";

const FINGERPRINT = "concat(count(//*), ' ', count(//@*), ' ', normalize-space(/*))";

for (const { name, bytes } of workloadDocuments()) {
  const [xml, table] = [bytes, snapshot(parseXml(bytes))].map(({ length }) => (length / 1e6).toFixed(2));
  note(`parse: ${name} is ${xml} MB, and its table ${table} MB`);
  compare("parse", { name }, [libxml2, saxon, fonto], (engine) => ({
    ways: [() => withTree(engine, bytes, (tree) => engine.runOnce(FINGERPRINT, tree))],
    timed: () => withTree(engine, bytes, () => {}),
  }));
}
