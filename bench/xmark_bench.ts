/** XMark's twenty XQuery queries, compiled, on a parsed document, with the result serialized. */
import { compareQueries } from "./compare.ts";
import { fonto } from "./engines.ts";
import { xmarkRows } from "./workload.ts";

compareQueries("xmark", xmarkRows(), [fonto]);
