/** Compiled XPath 1.0 paths on a parsed document. */
import { compareQueries } from "../support/compare.ts";
import { fonto, libxml2, saxon } from "../support/engines.ts";
import { workloadRows } from "../support/workload.ts";

compareQueries("path", workloadRows("path"), [libxml2, saxon, fonto]);
