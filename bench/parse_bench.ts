/** From bytes to a document, and then freeing it. */
import { compare, withTree } from "./compare.ts";
import { fonto, libxml2, saxon } from "./engines.ts";
import { workloadDocuments } from "./workload.ts";

const FINGERPRINT = "concat(count(//*), ' ', count(//@*), ' ', normalize-space(/*))";

for (const { name, bytes } of workloadDocuments()) {
  compare("parse", { name }, [libxml2, saxon, fonto], (engine) => ({
    ways: [() => withTree(engine, bytes, (tree) => engine.runOnce(FINGERPRINT, tree))],
    timed: () => withTree(engine, bytes, () => {}),
  }));
}
