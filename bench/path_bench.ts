/** Compiled XPath 1.0 paths on a parsed document. */
import { compareQueries } from "./compare.ts";
import { fonto, libxml2, saxon } from "./engines.ts";
import { workloadRows } from "./workload.ts";

compareQueries("path", workloadRows("path"), [libxml2, saxon, fonto]);
