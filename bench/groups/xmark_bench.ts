/** XMark's twenty XQuery queries, compiled, on a parsed document, with the result serialized. */
import { compareQueries } from "../support/compare.ts";
import { fonto } from "../support/engines.ts";
import { xmarkRows } from "../support/workload.ts";

compareQueries("xmark", xmarkRows(), [fonto]);
