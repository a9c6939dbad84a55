/** Compiled queries that need XPath 3.1, on a parsed document. */
import { compareQueries } from "../support/compare.ts";
import { fonto, saxon } from "../support/engines.ts";
import { workloadRows } from "../support/workload.ts";

compareQueries("xpath31", workloadRows("xpath31"), [saxon, fonto]);
