/** Compiled queries that need XPath 3.1, on a parsed document. */
import { compareQueries } from "./compare.ts";
import { fonto, saxon } from "./engines.ts";
import { workloadRows } from "./workload.ts";

compareQueries("xpath31", workloadRows("xpath31"), [saxon, fonto]);
