/** What a server does for one request: parse a small document, run one compiled query, free the document. */
import { compare, withTree } from "../support/compare.ts";
import { fonto, libxml2, saxon } from "../support/engines.ts";
import { workloadRows } from "../support/workload.ts";

for (const row of workloadRows("request")) {
  compare("request", row, [libxml2, saxon, fonto], (engine) => ({
    ways: engine.prepare(row).map((way) => () => withTree(engine, row.document.bytes, way)),
  }));
}
